//! Chebyshev interpolation on an interval.

use std::f64::consts::PI;

/// The polynomial through a function's values at the Chebyshev nodes of an interval.
///
/// ```
/// use credit_math::chebyshev::Chebyshev;
///
/// let values: Vec<f64> = Chebyshev::nodes([0.0, 2.0], 16).map(f64::exp).collect();
/// let [value, slope] = Chebyshev::through([0.0, 2.0], &values).at(0.3);
/// assert!((value - 0.3f64.exp()).abs() < 1e-13 && (slope - value).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Chebyshev {
    interval: [f64; 2],
    coefficients: Vec<f64>,
}

impl Chebyshev {
    /// The nodes, in increasing order.
    pub fn nodes([low, high]: [f64; 2], count: usize) -> impl Iterator<Item = f64> {
        let angles = (0..count).map(move |k| PI * (k as f64 + 0.5) / count as f64);
        angles.map(move |angle| low.midpoint(high) - 0.5 * (high - low) * angle.cos())
    }

    /// From the values at those nodes: `cⱼ = (2/n) Σₖ f(xₖ) Tⱼ(xₖ)`, with `Tⱼ₊₁ = 2x Tⱼ − Tⱼ₋₁`.
    pub fn through(interval: [f64; 2], values: &[f64]) -> Self {
        let mut coefficients = vec![0.0; values.len()];
        for (x, value) in Self::nodes([-1.0, 1.0], values.len()).zip(values) {
            let (mut term, mut next) = (1.0, x);
            for coefficient in &mut coefficients {
                *coefficient += 2.0 * value * term / values.len() as f64;
                (term, next) = (next, 2.0 * x * next - term);
            }
        }
        Self { interval, coefficients }
    }

    /// The weighted sum of polynomials of one degree, on the interval of the first.
    pub fn blend<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Option<Self> {
        let mut terms = terms.into_iter();
        let (weight, first) = terms.next()?;
        let mut coefficients: Vec<f64> = first.coefficients.iter().map(|c| weight * c).collect();
        for (weight, term) in terms {
            coefficients.iter_mut().zip(&term.coefficients).for_each(|(sum, c)| *sum += weight * c);
        }
        Some(Self { coefficients, ..*first })
    }

    /// The interval.
    pub fn interval(&self) -> [f64; 2] {
        self.interval
    }

    /// The value and the slope at `x`, by Clenshaw's recurrence `bⱼ = cⱼ + 2t bⱼ₊₁ − bⱼ₊₂` and its derivative.
    pub fn at(&self, x: f64) -> [f64; 2] {
        let [low, high] = self.interval;
        let t = (2.0 * x - low - high) / (high - low);
        let (mut sums, mut slopes) = ([0.0; 2], [0.0; 2]);
        for coefficient in self.coefficients.iter().skip(1).rev() {
            slopes = [2.0 * t * slopes[0] + (2.0 * sums[0] - slopes[1]), slopes[0]];
            sums = [2.0 * t * sums[0] + (coefficient - sums[1]), sums[0]];
        }
        let constant = 0.5 * self.coefficients.first().unwrap_or(&0.0);
        [constant + t * sums[0] - sums[1], (sums[0] + t * slopes[0] - slopes[1]) * 2.0 / (high - low)]
    }
}
