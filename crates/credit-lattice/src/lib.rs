#![doc = include_str!("../README.md")]

pub mod adi;
pub mod binomial;
pub mod explicit_3d;
pub mod gauss_hermite;
pub mod gaussian;
mod refinement;
mod renamed;

pub use credit_math::{Estimate, InputError};
pub use refinement::{
    Goal, HighOrderRefinement, Refinement, high_order_density, high_order_estimate, refine,
};
#[doc(hidden)]
pub use renamed::*;
