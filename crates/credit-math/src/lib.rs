#![doc = include_str!("../README.md")]

pub mod chebyshev;
mod check;
mod estimate;
pub mod interpolate;
pub mod lanewise;
pub mod multinormal;
pub mod optimise;
pub mod quadrature;
pub mod regression;
mod renamed;
pub mod roots;
pub mod simd;
pub mod special;

pub use check::{Allowed, InputError};
pub use estimate::Estimate;
