//! The paper's empirical study (Section IV): how credit spreads move with rates and with equity.
//!
//! ```
//! use credit_models::longstaff_schwartz::study::{Observation, Study};
//!
//! let month = |k: u8| {
//!     let (treasury, equity) = (7.0 + f64::from(k).sin(), 0.03 * f64::from(k * k).cos());
//!     Observation::default().corporate_yield(0.6 * treasury + 4.0).treasury_yield(treasury).equity_return(equity)
//! };
//! let study = Study::new(&(0..12).map(month).collect::<Vec<_>>(), None)?;
//! assert!((study.absolute.coefficients[1].value + 0.4).abs() < 1e-12);
//! # Ok::<(), credit_math::InputError>(())
//! ```

use credit_math::regression::Regression;
use credit_math::{Allowed, InputError};
use ndarray::Array1;
use serde::{Deserialize, Serialize};

/// One period's data. Yields are in percent, as in the paper. Whatever is not set is missing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Observation {
    corporate: Option<f64>,
    treasury: Option<f64>,
    benchmark: Option<f64>,
    equity_return: Option<f64>,
}

impl Observation {
    /// The corporate bonds' yield.
    pub fn corporate_yield(self, percent: impl Into<Option<f64>>) -> Self {
        Self { corporate: percent.into(), ..self }
    }

    /// The long Treasury yield, the paper's `Y`. The spread is taken over it too, unless a
    /// [`benchmark_yield`](Self::benchmark_yield) is set afterwards.
    pub fn treasury_yield(self, percent: impl Into<Option<f64>>) -> Self {
        let treasury = percent.into();
        Self { treasury, benchmark: treasury, ..self }
    }

    /// The Treasury yield of the corporate bonds' own maturity.
    pub fn benchmark_yield(self, percent: impl Into<Option<f64>>) -> Self {
        Self { benchmark: percent.into(), ..self }
    }

    /// The equity index's return since the period before, as a decimal: the paper's `I`.
    pub fn equity_return(self, decimal: impl Into<Option<f64>>) -> Self {
        Self { equity_return: decimal.into(), ..self }
    }

    fn spread(&self) -> Option<f64> {
        Some(self.corporate? - self.benchmark?)
    }

    fn relative_spread(&self) -> Option<f64> {
        Some(self.corporate? / self.benchmark?)
    }
}

/// The variables of equations 9 and 12 over one period.
struct Change {
    spread: f64,
    relative_spread: f64,
    treasury: f64,
    relative_treasury: f64,
    equity_return: f64,
}

/// A sample's mean, and its standard deviation with divisor `n − 1`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
}

impl Summary {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let values = Array1::from_iter(values);
        Self { mean: values.sum() / values.len() as f64, deviation: values.std(1.0) }
    }
}

/// One series' rows of Tables I to III.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Study {
    /// The periods that have a spread.
    pub observations: usize,
    /// The corporate yield less the benchmark, in percent.
    pub spread: Summary,
    /// The corporate yield over the benchmark.
    pub relative_spread: Summary,
    /// The changes in the Treasury yield that the regressions use, in percent.
    pub yield_change: Summary,
    /// Equation 9, `ΔS = a + b·ΔY + c·I`.
    pub absolute: Regression,
    /// Equation 12, `ΔR = a + b·ΔY/Y + c·I`.
    pub relative: Regression,
    /// Each `ΔY` and `ΔS`, in percent, for the scatter plots.
    pub changes: Vec<(f64, f64)>,
}

impl Study {
    /// Studies consecutive, equally spaced periods, oldest first. A change that needs a missing value is
    /// left out, so none spans a gap. `lags` is for the Newey–West errors, as in [`Regression::fit`].
    pub fn new(history: &[Observation], lags: Option<usize>) -> Result<Self, InputError> {
        for period in history {
            for rate in period.treasury.into_iter().chain(period.benchmark) {
                Allowed::above(0.0).check("a Treasury yield, which equation 12 divides by,", rate)?;
            }
            Allowed::FINITE.check("a corporate yield", period.corporate.unwrap_or(0.0))?;
        }
        let change = |[before, after]: &[Observation; 2]| {
            Some(Change {
                spread: after.spread()? - before.spread()?,
                relative_spread: after.relative_spread()? - before.relative_spread()?,
                treasury: after.treasury? - before.treasury?,
                relative_treasury: after.treasury? / before.treasury? - 1.0,
                equity_return: after.equity_return?,
            })
        };
        let changes: Vec<Change> = history.array_windows().filter_map(change).collect();
        let column = |read: fn(&Change) -> f64| changes.iter().map(read).collect::<Vec<f64>>();
        let equity = column(|change| change.equity_return);
        let fit = |response: Vec<f64>, rate: Vec<f64>| {
            let terms = [("the change in the Treasury yield", &rate[..]), ("the equity return", &equity)];
            Regression::fit(&response, &terms, lags)
        };
        Ok(Self {
            absolute: fit(column(|row| row.spread), column(|row| row.treasury))?,
            relative: fit(column(|row| row.relative_spread), column(|row| row.relative_treasury))?,
            observations: history.iter().filter_map(Observation::spread).count(),
            spread: Summary::of(history.iter().filter_map(Observation::spread)),
            relative_spread: Summary::of(history.iter().filter_map(Observation::relative_spread)),
            yield_change: Summary::of(changes.iter().map(|change| change.treasury)),
            changes: changes.iter().map(|change| (change.treasury, change.spread)).collect(),
        })
    }
}
