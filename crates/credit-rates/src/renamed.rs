//! Earlier names, which programs may still use.

pub use crate::AffineZero as ZeroCurvePoint;
