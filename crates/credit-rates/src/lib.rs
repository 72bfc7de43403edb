#![doc = include_str!("../README.md")]

mod builder;
mod short_rate;

pub use builder::ShortRateBuilder;
pub use credit_math::InputError;
pub use short_rate::{RateKind, ShortRate, ZeroCurvePoint};
