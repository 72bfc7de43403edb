#![doc = include_str!("../README.md")]

pub mod binomial;
pub mod cube;
pub mod gaussian;
pub mod grid;
mod refinement;
mod renamed;
pub mod strip;

pub use credit_math::{Estimate, InputError};
pub use refinement::{
    Goal, HighOrderRefinement, Refinement, high_order_density, high_order_estimate, refine,
};
#[doc(hidden)]
pub use renamed::*;
