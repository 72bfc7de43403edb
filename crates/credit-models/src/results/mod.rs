//! Results by key: what each key means, and the report that holds them.

mod common;
mod key;
mod report;
pub mod shared;

pub use common::LIKELY_SPREADS;
pub(crate) use common::{Effort, GRID_REMEDY};
pub use key::{Key, Unit, lowercase};
pub use report::{Cell, Entry, Report, Section};
