#![doc = include_str!("../README.md")]

mod acharya_carpenter;
mod berndt;
mod cao_wei;
mod chen_geske;
pub mod data;
mod exhibit;
mod longstaff_schwartz;
mod page;
mod report;
mod text;

use std::path::Path;

use credit_math::InputError;
pub use page::write_report;
use rayon::prelude::*;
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

impl Error {
    /// Whether the fault lies in an input, so that the user can mend it.
    pub fn is_input(&self) -> bool {
        match self {
            Self::Input(_) | Self::Model(credit_models::Error::Input(_)) => true,
            Self::Model(_) => false,
            Self::Io(error) => error.is_input(),
        }
    }
}

/// A paper that can be reproduced.
#[derive(Debug, Clone, Copy)]
pub struct Paper {
    name: &'static str,
    reproduce: fn(Option<&Path>) -> Result<Report, Error>,
}

impl Paper {
    /// Every paper, in the order of the report.
    pub fn all() -> Vec<Self> {
        vec![
            Self { name: acharya_carpenter::NAME, reproduce: |_| acharya_carpenter::reproduce() },
            Self { name: longstaff_schwartz::NAME, reproduce: longstaff_schwartz::reproduce },
            Self { name: chen_geske::NAME, reproduce: |_| chen_geske::reproduce() },
            Self { name: cao_wei::NAME, reproduce: |_| cao_wei::reproduce() },
            Self { name: berndt::NAME, reproduce: berndt::reproduce },
        ]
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

    /// Computes every exhibit. Those that rest on private data use simulated data, labelled so.
    pub fn reproduce(&self) -> Result<Report, Error> {
        (self.reproduce)(None)
    }
}

/// Reproduces the paper of this name, or else all of them, in parallel. With `data`, the empirical exhibits are
/// made from the files in that folder.
pub fn reproduce(paper: Option<&str>, data: Option<&Path>) -> Result<Vec<Report>, Error> {
    let papers = paper.map_or(Ok(Paper::all()), |name| Paper::named(name).map(|paper| vec![paper]))?;
    data.map(data::tables_in).transpose()?;
    papers.par_iter().with_max_len(1).map(|paper| (paper.reproduce)(data)).collect()
}
