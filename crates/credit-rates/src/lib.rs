#![doc = include_str!("../README.md")]

mod affine;
mod builder;
mod curve;
pub mod history;
mod short_rate;
mod stored;

pub use affine::{AffineParameters, AffineRates, Exponents, Measure};
pub use builder::ShortRateBuilder;
pub use credit_math::{Estimate, InputError};
pub use curve::{Compounding, Curve};
pub use short_rate::{RateKind, ShortRate, ZeroCurvePoint};
