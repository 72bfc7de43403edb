//! The terms that not every model can price, and the one place where they are refused.

use credit_math::InputError;

use crate::CashFlows;

/// A term of a bond beyond a zero's. Each model lists those that it takes, so a new one is refused until then.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::VariantArray)]
#[non_exhaustive]
pub enum Term {
    /// A coupon that follows the model's own short rate, or a zero's yield.
    FloatingCoupon,
    /// The issuer's right to redeem.
    Call,
    /// The holder's right to redeem.
    Put,
    /// A call that must be announced in advance.
    Notice,
    /// A call that pays the value of the remaining payments.
    MakeWhole,
    /// A fixed coupon other than 0.
    FixedCoupon,
    /// That coupon paid as a steady stream.
    ContinuousCoupon,
    /// A coupon that follows a market index, from the start or after a switch, within any floor and cap.
    IndexedCoupon,
    /// A coupon or a margin that changes on agreed dates.
    CouponSteps,
    /// Principal that is repaid before maturity.
    SinkingFund,
    /// No maturity.
    Perpetual,
}

impl Term {
    /// Every term.
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    /// The job key that states it, which is also the field of a refusal.
    pub fn key(self) -> &'static str {
        self.names().0
    }

    /// What it is called in a sentence, such as "make-whole calls".
    pub fn description(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::FloatingCoupon => ("bond.floating", "floating coupons"),
            Self::IndexedCoupon => ("bond.floating.index", "coupons on a market index"),
            Self::CouponSteps => ("bond.coupon_steps", "coupon steps"),
            Self::SinkingFund => ("bond.sinking_fund", "sinking funds"),
            Self::Perpetual => ("bond.maturity", "perpetuals"),
            Self::Call => ("bond.calls", "calls"),
            Self::Put => ("bond.puts", "puts"),
            Self::Notice => ("bond.notice_days", "notice periods"),
            Self::MakeWhole => ("bond.calls.make_whole", "make-whole calls"),
            Self::FixedCoupon => ("bond.coupon", "fixed coupons"),
            Self::ContinuousCoupon => ("bond.frequency", "continuous coupons"),
        }
    }
}

impl CashFlows {
    /// Whether `term` still bears on the bond. A call whose day has passed does not.
    pub fn has(&self, term: Term) -> bool {
        match term {
            Term::FloatingCoupon => self.floating.is_some_and(|floating| floating.index.is_none()),
            Term::IndexedCoupon => self.floating.is_some_and(|floating| floating.index.is_some()),
            Term::CouponSteps => self.periods.array_windows().any(|[a, b]| match (a.margin, b.margin) {
                (None, None) => a.rate != b.rate,
                (margin, next) => margin.zip(next).is_some_and(|(margin, next)| margin != next),
            }),
            Term::SinkingFund => self.principal() != self.events[0].outstanding,
            Term::Perpetual => self.is_perpetual(),
            Term::Call => self.is_callable(),
            Term::Put => self.is_putable(),
            Term::Notice => self.notice > 0.0 && self.is_callable(),
            Term::MakeWhole => self.events.iter().any(|event| event.make_whole.is_some()),
            Term::FixedCoupon => {
                self.coupon_rate != 0.0 && self.periods.first().is_none_or(|first| first.margin.is_none())
            }
            Term::ContinuousCoupon => self.continuous_coupon() > 0.0,
        }
    }

    /// Refuses any term that the bond has and that is not among those `taken`.
    pub fn require_only(&self, taken: &[Term]) -> Result<(), InputError> {
        let Some(&term) = Term::ALL.iter().find(|&&term| self.has(term) && !taken.contains(&term)) else {
            return Ok(());
        };
        let (value, remedy) = match term {
            Term::FixedCoupon => (self.coupon_rate.to_string(), "0"),
            Term::ContinuousCoupon => ("\"continuous\"".to_owned(), "a number"),
            Term::Perpetual => ("\"perpetual\"".to_owned(), "a date or a number of years"),
            _ => ("given".to_owned(), "left out"),
        };
        let allowed = format!("{remedy}, since this model has no {}", term.description());
        Err(InputError::new(term.key(), value, allowed))
    }
}
