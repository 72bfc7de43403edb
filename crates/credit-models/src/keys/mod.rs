//! The job tables that models share.

mod affine;
mod carry;
mod curve;
mod doubts;
mod firm;
mod market;
mod read;
pub(crate) mod rules;
mod sections;

pub use affine::AffineKeys;
pub(crate) use carry::{Unknown, at_price};
pub(crate) use curve::CurveKeys;
pub use curve::{CurveFile, Quoted, compounding};
pub use doubts::doubt_volatility;
pub(crate) use doubts::doubts;
pub(crate) use firm::FirmKeys;
pub(crate) use market::MarketKeys;
pub use read::read;
pub use sections::bond_of;
pub(crate) use sections::{MethodKeys, RatesKeys, ReportKeys, or_zero};
