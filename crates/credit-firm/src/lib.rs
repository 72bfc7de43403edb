#![doc = include_str!("../README.md")]

#[doc(hidden)]
pub mod allowed;
pub mod black_cox;
pub mod briys_de_varenne;
pub mod calibration;
pub mod compound;
mod default_rule;
mod firm;
pub mod geske_johnson;
pub mod history;
pub mod johnson_stulz;
pub mod merton;
mod renamed;

pub use credit_math::{Estimate, InputError};
pub use credit_rates::ShortRate;
pub use default_rule::{DefaultRule, Shortfall};
pub use firm::{Firm, FirmBuilder};
