//! Results by key: what each key means, and the report that holds them.

mod accuracy;
mod common;
mod effort;
mod key;
mod report;
pub mod shared;

pub(crate) use accuracy::GRID_REMEDY;
pub use common::LIKELY_SPREADS;
pub(crate) use common::{of_price, street_yield};
pub(crate) use effort::Effort;
pub use key::{Key, Unit, lowercase};
pub use report::{Cell, Entry, Report, Section};
