//! The two factors of a structural model.

use serde::{Deserialize, Serialize};

/// A value of both factors.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct State {
    /// The short rate, as a decimal.
    pub short_rate: f64,
    /// The firm's value, in money.
    pub firm_value: f64,
}

impl State {
    /// The state with this short rate and firm value.
    pub fn new(short_rate: f64, firm_value: f64) -> Self {
        Self { short_rate, firm_value }
    }
}
