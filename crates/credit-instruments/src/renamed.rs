//! The former names of public items, which keep old programs compiling.

use credit_math::InputError;

pub use crate::DateOrYears as Moment;
use crate::{Call, CashFlows, Put, Term};

#[doc(hidden)]
impl Call {
    pub fn from(start: impl Into<Moment>, price: f64) -> Self {
        Self::starting(start, price)
    }
}

#[doc(hidden)]
impl Put {
    pub fn from(start: impl Into<Moment>, price: f64) -> Self {
        Self::starting(start, price)
    }
}

#[doc(hidden)]
impl CashFlows {
    pub fn require_fixed(&self) -> Result<(), InputError> {
        self.refuse(&[Term::FloatingCoupon, Term::IndexedCoupon])
    }

    pub fn require_periodic(&self) -> Result<(), InputError> {
        self.refuse(&[Term::ContinuousCoupon])
    }

    pub fn require_straight(&self) -> Result<(), InputError> {
        self.refuse(&[Term::Call, Term::Put])
    }

    pub fn require_plain_calls(&self) -> Result<(), InputError> {
        self.refuse(&[Term::Put, Term::Notice, Term::MakeWhole])
    }

    fn refuse(&self, terms: &[Term]) -> Result<(), InputError> {
        self.require_only(&Term::ALL.iter().copied().filter(|term| !terms.contains(term)).collect::<Vec<_>>())
    }
}
