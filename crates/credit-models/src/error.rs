//! Why a model gave no answer.

use credit_math::InputError;

/// Why a model gave no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The inputs are valid, but the numerical method broke down on them.
    #[error("the numerical method failed: {0}")]
    Numerical(String),
    /// A job has a key that its model lacks, or names a file that cannot be read.
    #[error("{message}")]
    Unreadable {
        /// The key's dotted name.
        field: String,
        /// What is wrong, and any remedy.
        message: String,
    },
}
