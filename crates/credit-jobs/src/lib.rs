#![doc = include_str!("../README.md")]

mod destination;
mod error;
pub mod estimate;
mod format;
mod job;
mod monitor;
pub mod portfolio;
pub mod source;
pub mod sweep;

pub use credit_models::results::{Cell, Key, Report, Unit};
pub use destination::{Destination, Layout};
pub use error::Error;
pub use format::{Format, Record};
pub use job::{Job, Payment, PaymentSchedule, Wanted, schema};
pub use monitor::{Monitor, Note};
pub use source::{CurveSource, Source};
/// The crates below this one, whose types it takes and gives.
pub use {credit_io as io, credit_models as models};

/// Every result key of every model and command, with its meaning, unit and label.
pub fn dictionary() -> impl Iterator<Item = &'static Key> {
    let tables = [
        models::results::shared::ALL,
        format::KEYS,
        job::PAYMENT_KEYS,
        portfolio::KEYS,
        estimate::KEYS,
        estimate::RATES_KEYS,
    ];
    tables.into_iter().chain(models::registry::MODELS.iter().map(|model| model.results)).flatten()
}
