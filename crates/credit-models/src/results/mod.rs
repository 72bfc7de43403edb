//! Results by key: what each key means, and the report that holds them.

mod accuracy;
mod common;
mod key;
mod report;
pub mod shared;

pub(crate) use accuracy::{Effort, GRID_REMEDY};
pub use common::LIKELY_SPREADS;
pub use key::{Key, Unit, lowercase};
pub use report::{Cell, Entry, Report, Section};
