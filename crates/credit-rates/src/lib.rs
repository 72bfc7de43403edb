#![doc = include_str!("../README.md")]

mod affine;
#[doc(hidden)]
pub mod allowed;
mod builder;
mod curve;
pub mod history;
mod par;
mod renamed;
mod short_rate;
mod stored;

pub use affine::{AffineParameters, AffineRates, Exponents, Measure};
pub use builder::ShortRateBuilder;
pub use credit_math::{Estimate, InputError};
pub use curve::{Compounding, Curve};
pub use par::ParYield;
#[doc(hidden)]
pub use renamed::*;
pub use short_rate::{AffineZero, RateKind, ShortRate};
