//! Sorts every error into the user's to mend, or not.

use credit_math::InputError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Other(String),
}

impl Failure {
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Other(_) => 1,
        }
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<credit_io::Error> for Failure {
    fn from(error: credit_io::Error) -> Self {
        if error.is_input() { Self::Input(error.to_string()) } else { Self::Other(error.to_string()) }
    }
}

impl From<credit_models::Error> for Failure {
    fn from(error: credit_models::Error) -> Self {
        match error {
            credit_models::Error::Input(error) => error.into(),
            other => Self::Other(other.to_string()),
        }
    }
}

impl From<credit_repro::Error> for Failure {
    fn from(error: credit_repro::Error) -> Self {
        if error.is_input() { Self::Input(error.to_string()) } else { Self::Other(error.to_string()) }
    }
}
