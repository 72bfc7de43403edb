#![doc = include_str!("../README.md")]

pub mod barrier;
mod random;
mod sample;
mod shocks;
mod simulation;
mod sobol;
mod steps;

pub use random::Stream;
pub use sample::Sample;
pub use shocks::Shocks;
pub use simulation::{Goal, Progress, Simulation};
pub use steps::{GaussianStep, SquareRootStep};

/// The paths that move together.
pub const BLOCK: usize = 64;

/// One number for each of them.
pub type Block = [f64; BLOCK];
