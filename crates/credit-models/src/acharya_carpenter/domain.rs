//! The times and states at which a solution will be read.

use credit_math::{Allowed, InputError};

use super::AcharyaCarpenter;

/// The most times at which a solution can be kept.
const MAX_TIMES: usize = 1000;

/// Where a [`Solution`](super::Solution) will be read. The default is today, near today's state.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct SolutionDomain {
    pub(super) times: Vec<f64>,
    pub(super) short_rates: Option<[f64; 2]>,
    pub(super) firm_values: Option<[f64; 2]>,
}

impl SolutionDomain {
    /// Keeps the solution at these times as well as today, in years.
    pub fn times(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { times: times.into_iter().collect(), ..self }
    }

    /// Makes the grid hold this range of short rates.
    pub fn short_rates(self, low: f64, high: f64) -> Self {
        Self { short_rates: Some([low, high]), ..self }
    }

    /// Makes the grid hold this range of firm values, in money.
    pub fn firm_values(self, low: f64, high: f64) -> Self {
        Self { firm_values: Some([low, high]), ..self }
    }

    pub(super) fn check(&self, model: &AcharyaCarpenter) -> Result<(), InputError> {
        model.check_put_window()?;
        if self.times.len() > MAX_TIMES {
            return Err(InputError::new(
                "times",
                format!("{} long", self.times.len()),
                format!("at most {MAX_TIMES} long"),
            ));
        }
        for &time in &self.times {
            Allowed::at_least(0.0).at_most(model.flows.maturity()).check("times", time)?;
        }
        if let Some([low, high]) = self.short_rates {
            Allowed::above(-1.0).below(1.0).as_rate().check("short_rates", low)?;
            Allowed::at_least(low).below(1.0).as_rate().check("short_rates", high)?;
        }
        if let Some([low, high]) = self.firm_values {
            model.check_firm_value("firm_values", low)?;
            model.check_firm_value("firm_values", Allowed::at_least(low).check("firm_values", high)?)?;
        }
        Ok(())
    }
}
