//! Fits of models to histories. Each one's options are named after the flags of `credit estimate`.

mod berndt;
mod berndt_files;
mod equity;
mod keys;
mod longstaff_schwartz;
mod merton;
mod rates;
mod tables;

pub use berndt::{Berndt, Stage};
pub use credit_repro::data::bonds::Selection as PriceSelection;
pub use credit_repro::data::spreads::Selection as YieldSelection;
pub(crate) use keys::KEYS;
pub use longstaff_schwartz::{LongstaffSchwartz, SpreadStudy};
pub use merton::{AssetPath, Given, Merton};
pub(crate) use rates::KEYS as RATES_KEYS;
pub use rates::Rates;
pub use tables::name_parts;

/// A fit as its model gives it, and its results by key.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fitted<T> {
    /// The fit.
    pub fit: T,
    /// Its results.
    pub report: crate::Report,
}
