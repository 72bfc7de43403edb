#![doc = include_str!("../README.md")]

pub mod binomial;
pub mod gaussian;
pub mod grid;
mod ladder;

pub use ladder::{Goal, Ladder};
