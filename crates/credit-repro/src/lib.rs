#![doc = include_str!("../README.md")]

mod acharya_carpenter;
mod comparison;
mod exhibit;
mod page;
mod panel;
mod report;

use credit_math::InputError;
pub use page::write_report;
pub use report::{Report, scoreboard};

/// Why a reproduction stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A model gave no answer.
    #[error(transparent)]
    Model(#[from] credit_models::Error),
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] credit_io::Error),
}

/// A paper that can be reproduced.
#[derive(Debug, Clone, Copy)]
pub struct Paper {
    name: &'static str,
    reproduce: fn() -> Result<Report, Error>,
}

impl Paper {
    /// Every paper, in the order of the report.
    pub fn all() -> Vec<Self> {
        vec![Self { name: acharya_carpenter::NAME, reproduce: acharya_carpenter::reproduce }]
    }

    /// The paper with this name, such as `acharya-carpenter`.
    pub fn named(name: &str) -> Result<Self, InputError> {
        Self::all().into_iter().find(|paper| paper.name == name).ok_or_else(|| {
            let names: Vec<&str> = Self::all().iter().map(Self::name).collect();
            InputError::new("the paper", format!("{name:?}"), format!("one of {}", names.join(", ")))
        })
    }

    /// The name that [`Paper::named`] takes. Every snapshot's name starts with it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Computes every exhibit.
    pub fn reproduce(&self) -> Result<Report, Error> {
        (self.reproduce)()
    }
}
