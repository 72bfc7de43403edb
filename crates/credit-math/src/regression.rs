//! Least squares, with ordinary and Newey–West standard errors.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use ndarray_linalg::krylov::{Strategy, mgs};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{Allowed, InputError};

/// A column is dependent if less than this share of its length is left after the ones before it.
const DEPENDENT: f64 = 1e-9;

/// One coefficient's precision under one assumption about the errors.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Precision {
    /// The standard error.
    pub standard_error: f64,
    /// The coefficient over its standard error; `None` if the fit is perfect.
    pub t: Option<f64>,
    /// The two-sided p-value from Student's t on the residual degrees of freedom.
    pub p_value: Option<f64>,
}

/// One estimated coefficient.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coefficient {
    /// The estimate.
    pub value: f64,
    /// If the errors are independent with one variance, which is estimated with divisor `n − k`.
    pub ordinary: Precision,
    /// By Newey and West (1987): Bartlett weights, no prewhitening and no small-sample factor.
    pub newey_west: Precision,
}

/// A least-squares fit with an intercept.
///
/// ```
/// use credit_math::regression::Regression;
///
/// let fit = Regression::fit(&[1.0, 3.1, 4.9, 7.0], &[("time", &[0.0, 1.0, 2.0, 3.0])], None)?;
/// assert!((fit.coefficients[1].value - 1.98).abs() < 1e-12);
/// # Ok::<(), credit_math::InputError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Regression {
    /// The intercept, then one for each regressor.
    pub coefficients: Vec<Coefficient>,
    /// The share of the variance that is explained.
    pub r_squared: f64,
    /// The same, adjusted for the number of coefficients.
    pub adjusted_r_squared: f64,
    /// The number of observations.
    pub observations: usize,
    /// The lags in the Newey–West errors.
    pub lags: usize,
}

impl Regression {
    /// Regresses `response` on a constant and the named `regressors`, all in time order.
    ///
    /// Without `lags`, the Newey–West errors use `⌊4 (n/100)^(2/9)⌋`.
    pub fn fit(
        response: &[f64],
        regressors: &[(&str, &[f64])],
        lags: Option<usize>,
    ) -> Result<Self, InputError> {
        let count = response.len();
        let width = regressors.len() + 1;
        check(response, regressors)?;
        let lags = lags.unwrap_or((4.0 * (count as f64 / 100.0).powf(2.0 / 9.0)) as usize);
        if lags >= count {
            return Err(InputError::new("lags", lags, format!("below the {count} observations")));
        }
        let mut design =
            Array2::from_shape_fn((count, width), |(t, k)| if k == 0 { 1.0 } else { regressors[k - 1].1[t] });
        let lengths = design.map_axis(Axis(0), |column| column.dot(&column).sqrt().max(f64::MIN_POSITIVE));
        design /= &lengths;
        let (q, r) = mgs(design.axis_iter(Axis(1)), count, DEPENDENT, Strategy::Terminate);
        if q.ncols() < width {
            let (name, _) = regressors[q.ncols() - 1];
            let found = "constant or a mix of the other regressors";
            return Err(InputError::new(name, found, "free to vary on its own"));
        }

        // With X = QR the coefficients are R⁻¹Qᵀy, so row k of R⁻¹Qᵀ holds each observation's weight w in coefficient k.
        let mut influence = q.t().to_owned();
        for k in (0..width).rev() {
            let row: Array1<f64> = (k + 1..width)
                .fold(influence.row(k).to_owned(), |row, m| row - r[[k, m]] * &influence.row(m));
            influence.row_mut(k).assign(&(row / r[[k, k]]));
        }
        let response = ArrayView1::from(response);
        let residuals = &response - &q.dot(&q.t().dot(&response));
        let unexplained = residuals.dot(&residuals);
        let freedom = (count - width) as f64;
        // The variance is s² Σw², or Γ₀ + 2 Σ (1 − l/(lags + 1)) Γₗ with Γₗ = Σₜ wₜeₜ wₜ₊ₗeₜ₊ₗ.
        let coefficient = |(row, length): (ArrayView1<'_, f64>, &f64)| {
            let weights = &row / *length;
            let value = weights.dot(&response);
            let scores = (&weights * &residuals).to_vec();
            let lagged = |lag: usize| -> f64 { scores.iter().zip(&scores[lag..]).map(|(a, b)| a * b).sum() };
            let serial: f64 =
                (1..=lags).map(|lag| (1.0 - lag as f64 / (lags + 1) as f64) * lagged(lag)).sum();
            Coefficient {
                value,
                ordinary: Precision::new(value, weights.dot(&weights) * unexplained / freedom, freedom),
                newey_west: Precision::new(value, lagged(0) + 2.0 * serial, freedom),
            }
        };
        let r_squared = 1.0 - unexplained / (response.var(0.0) * count as f64);
        Ok(Self {
            coefficients: influence.rows().into_iter().zip(&lengths).map(coefficient).collect(),
            r_squared,
            adjusted_r_squared: 1.0 - (1.0 - r_squared) * (count - 1) as f64 / freedom,
            observations: count,
            lags,
        })
    }
}

fn check(response: &[f64], regressors: &[(&str, &[f64])]) -> Result<(), InputError> {
    let count = response.len();
    let least = regressors.len() + 2;
    if count < least {
        return Err(InputError::new("the number of observations", count, format!("at least {least}")));
    }
    for (name, values) in regressors.iter().chain([&("the response", response)]) {
        if values.len() != count {
            let allowed = format!("{count} long, like the response");
            return Err(InputError::new(*name, format!("{} long", values.len()), allowed));
        }
        for &value in *values {
            Allowed::at_least(-1e100).at_most(1e100).check(name, value)?;
        }
    }
    if ArrayView1::from(response).var(0.0) == 0.0 {
        return Err(InputError::new("the response", "constant", "varying, or there is nothing to explain"));
    }
    Ok(())
}

impl Precision {
    fn new(value: f64, variance: f64, freedom: f64) -> Self {
        let standard_error = variance.max(0.0).sqrt();
        let t = Some(value / standard_error).filter(|t| t.is_finite());
        let p_value = t.zip(StudentsT::new(0.0, 1.0, freedom).ok()).map(|(t, law)| 2.0 * law.sf(t.abs()));
        Self { standard_error, t, p_value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_statsmodels() {
        let series = |f: fn(f64) -> f64| -> Vec<f64> { (0..40).map(|t| f(f64::from(t))).collect() };
        let (a, b) = (series(|t| (0.7 * t).sin()), series(|t| 1e-4 * (t * t).cos()));
        let y = series(|t| 0.3 - 2.0 * (0.7 * t).sin() + 0.5 * (t * t).cos() + (0.02 * t * t).sin());
        let fit = Regression::fit(&y, &[("a", &a), ("b", &b)], None).unwrap();
        // The value, its ordinary error and p-value, and its HAC error with three lags and no correction.
        let expected = [
            [4.1531819686e-01, 1.1505458828e-01, 9.0267419769e-04, 1.3200120124e-01],
            [-1.8533869837e+00, 1.5269386558e-01, 1.8156814352e-14, 2.1367967500e-01],
            [3.7303618203e+03, 1.5914929352e+03, 2.4561284697e-02, 1.1514119312e+03],
        ];
        for (ours, theirs) in fit.coefficients.iter().zip(expected) {
            let Coefficient { value, ordinary, newey_west } = *ours;
            let ours = [value, ordinary.standard_error, ordinary.p_value.unwrap(), newey_west.standard_error];
            assert!(ours.iter().zip(theirs).all(|(a, b)| (a / b - 1.0).abs() < 1e-8), "{ours:?}");
        }
        assert!((fit.adjusted_r_squared - 0.794344139503).abs() < 1e-10);
    }

    #[test]
    fn a_regressor_that_adds_nothing_is_named() {
        let (y, a) = ([1.0, 4.0, 2.0, 8.0, 5.0], [1.0, 2.0, 3.0, 4.0, 6.0]);
        for b in [a.map(|x| 3.0 - 2.0 * x), [7.0; 5], [0.0; 5], [1.0, f64::NAN, 0.0, 0.0, 0.0]] {
            assert_eq!(Regression::fit(&y, &[("a", &a), ("b", &b)], None).unwrap_err().field(), "b");
        }
        assert!(Regression::fit(&y[..2], &[("a", &a[..2])], None).is_err());
    }
}
