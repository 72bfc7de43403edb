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
}
