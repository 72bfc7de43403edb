//! Joins a user's files into the inputs of the papers' studies.

pub mod bonds;
mod columns;
pub mod spreads;

pub(crate) use columns::read_folder;
pub use columns::{YieldUnit, column};
