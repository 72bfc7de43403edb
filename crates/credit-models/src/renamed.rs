//! The former names of public items, which keep old programs compiling.

pub use crate::acharya_carpenter::SolutionDomain as Coverage;
