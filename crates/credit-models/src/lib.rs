#![doc = include_str!("../README.md")]

pub mod acharya_carpenter;
mod error;
mod grids;
mod method;
mod riskless;

pub use error::Error;
pub use method::{Engine, Method};

/// What it takes to price a bond, from this crate and the ones below it.
pub mod prelude {
    pub use credit_firm::{DefaultRule, Firm, Shortfall};
    pub use credit_instruments::{Bond, Call, CallDates, CashFlows, Date, DayCount, Frequency, date};
    pub use credit_math::{Estimate, InputError};
    pub use credit_rates::ShortRate;

    pub use crate::acharya_carpenter::AcharyaCarpenter;
    pub use crate::{Engine, Method};
}
