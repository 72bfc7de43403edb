#![doc = include_str!("../README.md")]

pub mod binomial;
pub mod cube;
pub mod gaussian;
pub mod grid;
mod ladder;
pub mod strip;

pub use credit_math::{Estimate, InputError};
pub use ladder::{Goal, Ladder, high_order_estimate};
