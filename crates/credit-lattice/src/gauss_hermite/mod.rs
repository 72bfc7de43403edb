//! Exact steps between dates for one or two Gaussian factors, on a mesh that is new on each date.
//!
//! On each date the factors are given as two independent standard normal variables. Values may have
//! kinks along the first, `x`, which has evenly spaced nodes and is summed by the trapezoidal rule. They
//! must be smooth in the second, `y`, and are a polynomial through a few Gauss–Hermite nodes. No time step
//! lies between two dates, so a date can be anywhere.
//!
//! ```
//! use credit_lattice::gauss_hermite::{StepMoments, Mesh, Transition};
//!
//! // The expected lesser of 0 and a standard normal variable is −1/√(2π).
//! let mesh = Mesh::new([-6.0, 6.0], 0.25, 1);
//! let mut values: Vec<f64> = mesh.x().collect();
//! mesh.cap(&mut values, |_| 0.0, None);
//! let step = Transition::new(&Mesh::point(), &mesh, &StepMoments::new([[0.0; 3]; 2], [1.0, 0.0, 0.0]));
//! assert!((step.back(&values)[0] + 0.3989423).abs() < 1e-6);
//! ```

mod kinks;
mod polynomial;
mod transition;

use credit_math::lanewise::greater;
use credit_math::simd::vectorised;
pub use kinks::Kink;
pub use polynomial::MAX_ROWS;
pub use transition::{StepMoments, Transition};

use crate::gaussian::SignChange;

/// One date's nodes. Values on it are a row along `x` for each `y`, one after another.
#[derive(Debug, Clone)]
pub struct Mesh {
    first: f64,
    spacing: f64,
    columns: usize,
    y: &'static [f64],
}

impl Mesh {
    /// Nodes `spacing` apart that cover `range`, one of them at 0, in 1 to [`MAX_ROWS`] `rows`.
    pub fn new(range: [f64; 2], spacing: f64, rows: usize) -> Self {
        let first = (range[0] / spacing).floor();
        let columns = ((range[1] / spacing).ceil() - first) as usize + 1;
        Self { first: first * spacing, spacing, columns, y: &polynomial::rule(rows).nodes }
    }

    /// The single node of a date on which both factors are known.
    pub fn point() -> Self {
        Self::new([0.0; 2], 1.0, 1)
    }

    /// The distance between the nodes of `x`.
    pub fn spacing(&self) -> f64 {
        self.spacing
    }

    /// The number of values on it.
    pub fn nodes(&self) -> usize {
        self.columns * self.y.len()
    }

    /// The nodes of `x`.
    pub fn x(&self) -> impl Iterator<Item = f64> {
        (0..self.columns).map(|i| self.first + self.spacing * i as f64)
    }

    /// `a + b·x + c·y` at each node.
    pub fn linear(&self, [a, b, c]: [f64; 3]) -> impl Iterator<Item = f64> {
        self.y.iter().flat_map(move |y| self.x().map(move |x| a + b * x + c * y))
    }

    /// Adds `exp(a + b·x + c·y)` to each value.
    pub fn add_exponential(&self, values: &mut [f64], exponent: [f64; 3]) {
        self.add_scaled_exponential(values, 1.0, exponent);
    }

    /// Adds `factor` times that.
    pub fn add_scaled_exponential(&self, values: &mut [f64], factor: f64, [a, b, c]: [f64; 3]) {
        // Four geometric series side by side spare an exponential for each node.
        let ratio = (b * self.spacing).exp();
        let start = a + b * self.first;
        for (row, y) in values.chunks_mut(self.columns).zip(self.y) {
            let first = factor * (start + c * y).exp();
            let mut terms = [0, 1, 2, 3].map(|k| first * ratio.powi(k));
            let stride = ratio.powi(4);
            let (fours, rest) = row.as_chunks_mut::<4>();
            for four in fours {
                *four = std::array::from_fn(|k| four[k] + terms[k]);
                terms = terms.map(|term| term * stride);
            }
            rest.iter_mut().zip(terms).for_each(|(value, term)| *value += term);
        }
    }

    /// Lowers each value to the `ceiling` of its index, and adds to `shares` its weight in a sum over where that happens.
    ///
    /// The nodes beside a kink are corrected so that sums stay right to eighth order. They overshoot to do so.
    pub fn cap(&self, values: &mut [f64], ceiling: impl Fn(usize) -> f64, shares: Option<&mut [f64]>) {
        let excess: Vec<f64> = values.iter().enumerate().map(|(k, value)| value - ceiling(k)).collect();
        self.add_positive_part(values, -1.0, &excess, shares);
    }

    /// Adds `factor` times the positive part of `excess`, corrected in the same way.
    pub fn add_positive_part(
        &self,
        values: &mut [f64],
        factor: f64,
        excess: &[f64],
        mut shares: Option<&mut [f64]>,
    ) {
        add_at_nodes(values, factor, excess, shares.as_deref_mut());
        self.correct(values, factor, excess, shares, |_| true);
    }

    /// Makes that correction at each change of sign in `excess` whose place, in nodes, `counts`.
    fn correct(
        &self,
        values: &mut [f64],
        factor: f64,
        excess: &[f64],
        mut shares: Option<&mut [f64]>,
        counts: impl Fn(f64) -> bool,
    ) {
        for (row, start) in excess.chunks(self.columns).zip((0..).step_by(self.columns)) {
            let changes = SignChange::along(row).filter(|change| counts(start as f64 + change.place()));
            for (i, correction) in changes.flat_map(SignChange::corrections) {
                values[start + i] += factor * correction * row[i];
                shares.iter_mut().for_each(|shares| shares[start + i] += correction);
            }
        }
    }
}

/// Adds `factor` times the positive part of `excess` node by node, and 1 to the `shares` where there is one.
fn add_at_nodes(values: &mut [f64], factor: f64, excess: &[f64], shares: Option<&mut [f64]>) {
    vectorised(
        #[inline(always)]
        || {
            for (value, &excess) in values.iter_mut().zip(excess) {
                *value += factor * greater(excess, 0.0);
            }
        },
    );
    if let Some(shares) = shares {
        shares.iter_mut().zip(excess).for_each(|(share, &excess)| *share += f64::from(excess > 0.0));
    }
}
