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

    /// The spread and the relative spread.
    fn spreads(&self) -> Option<[f64; 2]> {
        self.corporate.zip(self.benchmark).map(|(own, benchmark)| [own - benchmark, own / benchmark])
    }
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
            let mut divisors = period.treasury.into_iter().chain(period.benchmark);
            divisors.try_for_each(|rate| {
                Allowed::above(0.0).check("a Treasury yield, which equation 12 divides by,", rate).map(drop)
            })?;
            Allowed::FINITE.check("a corporate yield", period.corporate.unwrap_or(0.0))?;
        }
        let change = |pair: &[Observation]| {
            let (before, after, [from, to]) =
                (pair[0].spreads()?, pair[1].spreads()?, [pair[0].treasury?, pair[1].treasury?]);
            Some([
                after[0] - before[0],
                after[1] - before[1],
                to - from,
                to / from - 1.0,
                pair[1].equity_return?,
            ])
        };
        let changes: Vec<[f64; 5]> = history.windows(2).filter_map(change).collect();
        let [spread, relative, rate, relative_rate, equity] =
            [0, 1, 2, 3, 4].map(|k| changes.iter().map(|row| row[k]).collect::<Vec<_>>());
        let fit = |response: &[f64], rate: &[f64]| {
            Regression::fit(
                response,
                &[("the change in the Treasury yield", rate), ("the equity return", &equity)],
                lags,
            )
        };
        let (absolute, relative) = (fit(&spread, &rate)?, fit(&relative, &relative_rate)?);
        let levels = || history.iter().filter_map(Observation::spreads);
        Ok(Self {
            observations: levels().count(),
            spread: Summary::of(levels().map(|level| level[0])),
            relative_spread: Summary::of(levels().map(|level| level[1])),
            yield_change: Summary::of(rate.iter().copied()),
            absolute,
            relative,
            changes: rate.into_iter().zip(spread).collect(),
        })
    }
}
