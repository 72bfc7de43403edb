//! What can go wrong with a file or a chart.

use std::path::{Path, PathBuf};

/// What can go wrong with a file or a chart.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input could not be read.
    #[error("cannot read {name}: {source}")]
    Read {
        /// The file's name.
        name: String,
        /// The cause.
        source: std::io::Error,
    },
    /// An input was read, but is not what it should be.
    #[error("{name}: {problem}")]
    Content {
        /// The file's name.
        name: String,
        /// What is wrong, and where.
        problem: String,
    },
    /// A choice of column or unit does not fit the files.
    #[error(transparent)]
    Input(#[from] credit_math::InputError),
    /// An output could not be written.
    #[error("cannot write {}: {source}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: std::io::Error,
    },
    /// A chart could not be drawn.
    #[error("cannot draw the chart: {0}")]
    Chart(String),
}

impl Error {
    /// Whether the fault lies in an input, so that the user can mend it.
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Read { .. } | Self::Content { .. } | Self::Input(_))
    }

    pub(crate) fn unwritable(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Write { path: path.to_owned(), source }
    }

    pub(crate) fn content(name: &str, problem: impl Into<String>) -> Self {
        Self::Content { name: name.to_owned(), problem: problem.into() }
    }
}
