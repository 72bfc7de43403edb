//! One step between two meshes.

use credit_math::lanewise::exp;
use credit_math::simd::{Kernel, MAX_LANES, Pack, Simd, dispatch, vectorised};

use super::{Mesh, polynomial};

/// How many standard deviations each sum reaches. What is left out weighs 1e-8, and at two nodes to a deviation
/// the terms just fit in three vectors.
const REACH: f64 = 5.75;

/// The conditional moments of one step from `(x, y)` to `(x′, y′)`.
#[derive(Debug, Clone, Copy)]
pub struct StepMoments {
    means: [[f64; 3]; 2],
    deviation: f64,
    /// The slope of `y′` on `x′`, and the variance that is left.
    regression_slope: f64,
    residual_variance: f64,
}

impl StepMoments {
    /// Each of `x′` and `y′` has a mean `a + b·x + c·y`. The `covariance` is `[xx, xy, yy]`, with `xx` positive.
    pub fn new(means: [[f64; 3]; 2], covariance: [f64; 3]) -> Self {
        let [xx, xy, yy] = covariance;
        let residual_variance = (yy - xy * xy / xx).max(0.0);
        Self { means, deviation: xx.sqrt(), regression_slope: xy / xx, residual_variance }
    }

    /// The standard deviation of `x′`. The later mesh needs about two nodes to it.
    pub fn deviation(&self) -> f64 {
        self.deviation
    }

    /// The slope of the mean of `x′` in `x`. A step is far quicker to set up if the spacing grows by just this factor.
    pub fn persistence(&self) -> f64 {
        self.means[0][1]
    }
}

/// The sum that gives one node of the earlier mesh.
#[derive(Debug, Clone, Copy)]
struct Sum {
    /// Where it starts in a padded row of the later mesh, and in the weights.
    column: u32,
    weights: u32,
    /// The mean of `y′` at its first term.
    y: f64,
}

/// One step's weights, for `u(x, y) = Σₖ wₖ q(x′ₖ, mₖ)`. `wₖ` is the normal density of `x′` at its node `k`, `mₖ` is the
/// mean of `y′` given that node, and `q` is the later values' polynomial in `y′`, averaged over the residual variance.
#[derive(Debug, Clone)]
pub struct Transition {
    sums: Vec<Sum>,
    weights: Vec<f64>,
    /// The terms in each sum, a whole number of vectors.
    taps: usize,
    /// How far the mean of `y′` has moved at each term.
    y_shifts: Vec<f64>,
    /// From the values at the later mesh's `y` to the coefficients of their mean over `y′`.
    basis: Vec<f64>,
    rows: usize,
    columns: usize,
    /// The nodes that are added below each row, and its length with those above.
    below: usize,
    padded: usize,
}

impl Transition {
    /// The step from the mesh `from` to the mesh `to`.
    pub fn new(from: &Mesh, to: &Mesh, moments: &StepMoments) -> Self {
        let deviation = moments.deviation / to.spacing;
        let rows = to.y.len();
        let taps = ((2.0 * REACH * deviation) as usize + 1).next_multiple_of(MAX_LANES);
        // If the means are a node apart, every sum of a row has the same weights.
        let shared = (moments.persistence() * from.spacing / to.spacing - 1.0).abs() < 1e-12;
        let mut sums = Vec::with_capacity(from.nodes());
        let mut weights = Vec::new();
        let mut starts = Vec::new();
        // The first term of a sum, and its distance from the mean, in nodes.
        let (mut start, mut offset) = (0.0, 0.0);
        for &y in from.y {
            for (i, x) in from.x().enumerate() {
                let [x_mean, y_mean] = moments.means.map(|[a, b, c]| a + b * x + c * y);
                start += 1.0;
                if i == 0 || !shared {
                    let centre = (x_mean - to.first) / to.spacing;
                    start = (centre - 0.5 * (taps - 1) as f64).round();
                    offset = start - centre;
                    push_normal(&mut weights, taps, offset / deviation, deviation.recip());
                }
                // Past the mesh's ends the values are flat, so every such sum is the same.
                starts.push(start.clamp(-(taps as f64), to.columns as f64) as isize);
                let y = y_mean + moments.regression_slope * offset * to.spacing;
                sums.push(Sum { column: 0, weights: (weights.len() - taps) as u32, y });
            }
        }
        let y_shift = moments.regression_slope * to.spacing;
        let [least, most] =
            starts.iter().fold([0, 0], |[least, most], &start| [start.min(least), start.max(most)]);
        sums.iter_mut().zip(starts).for_each(|(sum, start)| sum.column = (start - least) as u32);
        Self {
            sums,
            weights,
            taps,
            y_shifts: (0..if rows > 1 { taps } else { 0 }).map(|k| y_shift * k as f64).collect(),
            basis: polynomial::rule(rows).smoothed(moments.residual_variance),
            rows,
            columns: to.columns,
            below: least.unsigned_abs(),
            padded: (most as usize + taps).max(to.columns) + least.unsigned_abs(),
        }
    }

    /// The expectation of `values`, which are on the later mesh and flat beyond it.
    pub fn back(&self, values: &[f64]) -> Vec<f64> {
        let (mut coefficients, mut out) = (vec![0.0; self.rows * self.padded], vec![0.0; self.sums.len()]);
        dispatch(Back { step: self, values, coefficients: &mut coefficients, out: &mut out });
        out
    }

    /// The transpose: it carries `mass` from the earlier mesh to the later.
    pub fn forward(&self, mass: &[f64]) -> Vec<f64> {
        let mut moments = vec![0.0; self.rows * self.padded];
        let mut terms = vec![0.0; self.taps];
        vectorised(
            #[inline(always)]
            || {
                for (sum, &mass) in self.sums.iter().zip(mass) {
                    let weights = &self.weights[sum.weights as usize..][..self.taps];
                    terms.iter_mut().zip(weights).for_each(|(term, weight)| *term = mass * weight);
                    for row in moments.chunks_exact_mut(self.padded) {
                        let row = &mut row[sum.column as usize..];
                        row.iter_mut().zip(&terms).for_each(|(moment, term)| *moment += term);
                        terms.iter_mut().zip(&self.y_shifts).for_each(|(term, shift)| *term *= sum.y + shift);
                    }
                }
            },
        );
        let mut out = vec![0.0; self.rows * self.columns];
        for (row, basis) in out.chunks_mut(self.columns).zip(self.basis.chunks(self.rows)) {
            for (moments, weight) in moments.chunks(self.padded).zip(basis) {
                for (i, moment) in moments.iter().enumerate() {
                    row[i.saturating_sub(self.below).min(self.columns - 1)] += weight * moment;
                }
            }
        }
        out
    }
}

/// Appends a normal density at `count` points, from `first` in steps of `stride`, scaled to add up to 1.
fn push_normal(weights: &mut Vec<f64>, count: usize, first: f64, stride: f64) {
    let from = weights.len();
    weights.resize(from + count, 0.0);
    vectorised(
        #[inline(always)]
        || {
            let (chunks, mut totals) = (weights[from..].as_chunks_mut::<MAX_LANES>().0, [0.0; MAX_LANES]);
            for (index, chunk) in chunks.iter_mut().enumerate() {
                let start = first + stride * (index * MAX_LANES) as f64;
                for k in 0..MAX_LANES {
                    let z = start + stride * k as f64;
                    chunk[k] = exp(-0.5 * z * z);
                    totals[k] += chunk[k];
                }
            }
            let scale = totals.iter().sum::<f64>().recip();
            chunks.as_flattened_mut().iter_mut().for_each(|weight| *weight *= scale);
        },
    );
}

struct Back<'a> {
    step: &'a Transition,
    values: &'a [f64],
    coefficients: &'a mut [f64],
    out: &'a mut [f64],
}

impl Kernel for Back<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { step, values, coefficients, out } = self;
        for (power, padded) in coefficients.chunks_exact_mut(step.padded).enumerate() {
            let (below, rest) = padded.split_at_mut(step.below);
            let (inside, above) = rest.split_at_mut(step.columns);
            for (row, basis) in values.chunks_exact(step.columns).zip(step.basis.chunks_exact(step.rows)) {
                let weight = basis[power];
                inside.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
            }
            below.fill(inside[0]);
            above.fill(inside[step.columns - 1]);
        }
        let (lower, highest) = coefficients.split_at((step.rows - 1) * step.padded);
        for (out, sum) in out.iter_mut().zip(&step.sums) {
            let column = sum.column as usize;
            let mut total = Pack::splat(simd, 0.0);
            let weights = step.weights[sum.weights as usize..][..step.taps].chunks_exact(Pack::<S>::LANES);
            let terms = weights.zip(highest[column..][..step.taps].chunks_exact(Pack::<S>::LANES));
            for (index, (weights, highest)) in terms.enumerate() {
                let at = index * Pack::<S>::LANES;
                let mut value = Pack::load(simd, highest, 0);
                if step.rows > 1 {
                    let y = Pack::load(simd, &step.y_shifts, at) + sum.y;
                    for power in (0..step.rows - 1).rev() {
                        value = value.mul_add(y, Pack::load(simd, lower, power * step.padded + column + at));
                    }
                }
                total = value.mul_add(Pack::load(simd, weights, 0), total);
            }
            *out = total.sum();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps() -> impl Iterator<Item = (Mesh, Mesh, Transition)> {
        let moments = StepMoments::new([[0.1, 0.8, 0.2], [-0.05, 0.1, 0.6]], [0.3, 0.2, 0.5]);
        [0.25, 0.21].into_iter().map(move |spacing| {
            let (from, to) = (Mesh::new([-1.0, 1.0], spacing, 5), Mesh::new([-7.0, 7.0], 0.2, 11));
            let step = Transition::new(&from, &to, &moments);
            (from, to, step)
        })
    }

    #[test]
    fn an_exponential_has_its_closed_form_expectation_with_shared_weights_or_not() {
        for (from, to, step) in steps() {
            let (mut values, mut truth) = (vec![0.0; to.nodes()], vec![0.0; from.nodes()]);
            to.add_exponential(&mut values, [0.0, 0.5, -0.3]);
            let variance = 0.25 * 0.3 - 0.3 * 0.2 + 0.09 * 0.5;
            from.add_exponential(&mut truth, [0.065 + 0.5 * variance, 0.37, -0.08]);
            let ours = step.back(&values);
            assert!(ours.iter().zip(truth).all(|(ours, truth)| (ours / truth - 1.0).abs() < 1e-7));
        }
    }

    #[test]
    fn forward_is_the_transpose_of_back() {
        for (from, to, step) in steps() {
            let noise = |count: usize| (0..count).map(|k| ((k * k) as f64).sin()).collect::<Vec<f64>>();
            let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
            let (values, mass) = (noise(to.nodes()), noise(from.nodes()));
            assert!((dot(&step.forward(&mass), &values) - dot(&mass, &step.back(&values))).abs() < 1e-10);
        }
    }
}
