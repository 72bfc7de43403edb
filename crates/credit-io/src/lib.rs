#![doc = include_str!("../README.md")]

mod cells;
#[cfg(feature = "charts")]
pub mod chart;
pub mod curve;
pub mod digits;
mod error;
pub mod files;
pub mod history;
pub mod html;
mod limits;
pub mod names;
pub mod records;
pub mod table;
pub mod text;
#[cfg(feature = "xlsx")]
pub mod xlsx;

pub use cells::{Conventions, DateOrder, DecimalMark, Input, SheetChoice, Spread, YieldUnit, loose};
pub use credit_math::{Estimate, InputError};
pub use error::Error;
pub use jiff::civil::Date;
pub use limits::MAX_MEGABYTES;
