#![doc = include_str!("../README.md")]

mod default_rule;
mod firm;
pub mod merton;

pub use credit_math::InputError;
pub use default_rule::{DefaultRule, Shortfall};
pub use firm::{Firm, FirmBuilder};
