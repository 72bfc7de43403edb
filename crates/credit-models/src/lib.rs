#![doc = include_str!("../README.md")]

pub mod acharya_carpenter;
mod allowed;
pub mod berndt;
mod budget;
pub mod cao_wei;
pub mod chen_geske;
pub mod closed_form;
mod debt;
pub mod desk;
mod error;
mod ex_coupon;
mod grids;
mod invert;
mod job;
pub mod keys;
pub mod longstaff_schwartz;
mod method;
mod model;
mod quote;
pub mod reduced_form;
pub mod registry;
mod renamed;
pub mod results;
mod riskless;
mod state;

pub use credit_mc::Progress;
pub use debt::PromisedPayment;
pub use error::Error;
pub use method::{Engine, Method};
pub use model::{Caller, Model};
#[doc(hidden)]
pub use renamed::Debt;
pub use state::State;
/// The crates below this one, for what the [`prelude`] leaves out.
pub use {
    credit_firm as firm, credit_instruments as instruments, credit_math as math, credit_rates as rates,
};

/// What it takes to price a bond, from this crate and the ones below it.
pub mod prelude {
    pub use credit_firm::calibration::{Equity, ImpliedFirm};
    pub use credit_firm::compound::European;
    pub use credit_firm::{DefaultRule, Firm, Shortfall};
    #[doc(hidden)]
    pub use credit_instruments::Moment;
    pub use credit_instruments::{
        Bond, BondBuilder, BusinessDay, Calendar, Call, CallDates, CashFlows, Date, DateOrYears, DayCount,
        Floating, Frequency, Index, Put, Term, date,
    };
    pub use credit_math::{Estimate, InputError};
    pub use credit_rates::{AffineParameters, AffineRates, Compounding, Curve, Measure, RateKind, ShortRate};

    pub use crate::acharya_carpenter::AcharyaCarpenter;
    pub use crate::berndt::Berndt;
    pub use crate::cao_wei::CaoWei;
    pub use crate::chen_geske::ChenGeske;
    pub use crate::closed_form::ClosedForm;
    pub use crate::desk::DeskNumbers;
    pub use crate::longstaff_schwartz::{Issue, LongstaffSchwartz};
    pub use crate::reduced_form::{ReducedForm, Spread};
    #[doc(hidden)]
    pub use crate::renamed::Debt;
    pub use crate::{Engine, Method, PromisedPayment, State};
}
