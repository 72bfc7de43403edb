//! Why work gave no answer.

use credit_math::InputError;

/// Why work gave no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value cannot be used. Its field is a job's key, a column, or an option under its flag's name.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Other bad input: a key that does not exist, or a file that is missing or malformed.
    #[error("{message}")]
    Unreadable {
        /// The job's key, if the fault is in one.
        field: Option<String>,
        /// What is wrong, and any remedy.
        message: String,
    },
    /// The caller set its [flag](crate::Monitor::cancel_on).
    #[error("the work was cancelled")]
    Cancelled,
    /// The input is sound, but a method broke down or an output could not be written.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// The same, with a refusal of the input reworded.
    pub(crate) fn map_input(self, reword: impl FnOnce(InputError) -> InputError) -> Self {
        match self {
            Self::Input(error) => Self::Input(reword(error)),
            other => other,
        }
    }

    /// Whether the fault lies in an input, so that the user can mend it.
    pub fn is_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Unreadable { .. })
    }

    /// The key, column or option at fault, if there is one.
    pub fn field(&self) -> Option<&str> {
        match self {
            Self::Input(error) => Some(error.field()),
            Self::Unreadable { field, .. } => field.as_deref(),
            _ => None,
        }
    }
}

impl From<credit_io::Error> for Error {
    fn from(error: credit_io::Error) -> Self {
        match error {
            credit_io::Error::Input(error) => error.into(),
            _ if error.is_input() => Self::Unreadable { field: None, message: error.to_string() },
            _ => Self::Failed(error.to_string()),
        }
    }
}

impl From<credit_models::Error> for Error {
    fn from(error: credit_models::Error) -> Self {
        match error {
            credit_models::Error::Input(error) => error.into(),
            credit_models::Error::Unreadable { field, message } => {
                Self::Unreadable { field: Some(field), message }
            }
            other => Self::Failed(other.to_string()),
        }
    }
}

impl From<credit_repro::Error> for Error {
    fn from(error: credit_repro::Error) -> Self {
        match error {
            credit_repro::Error::Input(error) => error.into(),
            credit_repro::Error::Model(error) => error.into(),
            credit_repro::Error::Io(error) => error.into(),
            other => Self::Failed(other.to_string()),
        }
    }
}
