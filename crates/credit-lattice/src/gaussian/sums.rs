//! Rows of weights, and the vector kernel that applies them.

use std::ops::RangeInclusive;

use credit_math::simd::{Kernel, Pack, Simd, dispatch};

/// How many standard deviations each weighted sum reaches. What is left out weighs 2e-9.
const REACH: f64 = 6.0;

/// Weights for the neighbours from the offset `first` on.
#[derive(Debug, Clone)]
pub(super) struct Taps {
    pub first: isize,
    pub weights: Vec<f64>,
}

impl Taps {
    /// A normal density at whole numbers, scaled to add up to 1.
    pub fn normal(mean: f64, deviation: f64) -> Self {
        Self::normal_within(mean, deviation, isize::MIN..=isize::MAX, 1.0)
    }

    /// The part of it within `range`, scaled to add up to `total`.
    pub fn normal_within(mean: f64, deviation: f64, range: RangeInclusive<isize>, total: f64) -> Self {
        let mean = mean.clamp(*range.start() as f64, *range.end() as f64);
        let first = ((mean - REACH * deviation).floor() as isize).max(*range.start());
        let last = ((mean + REACH * deviation).ceil() as isize).min(*range.end());
        // Each ratio of neighbours is the last one times a constant, which spares an exponential a weight.
        let exponent = -0.5 / (deviation * deviation);
        let growth = (2.0 * exponent).exp();
        let mut ratio = (exponent * (2.0 * (first as f64 - mean) + 1.0)).exp();
        let mut weight = 1.0;
        let mut weights = vec![0.0; (first..=last).count()];
        for place in &mut weights {
            *place = weight;
            weight *= ratio;
            ratio *= growth;
        }
        let scale = total / weights.iter().sum::<f64>();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        Self { first, weights }
    }

    pub fn mirrored(&self) -> Self {
        let weights = self.weights.iter().rev().copied().collect();
        Self { first: 1 - self.first - self.weights.len() as isize, weights }
    }

    /// The columns of a square banded matrix whose rows are `rows`.
    pub fn transposed(rows: &[Self]) -> Vec<Self> {
        let column = |k: usize| {
            let entry = |row: &Self| row.weights.get((k as isize - row.first) as usize).copied();
            let first = rows.iter().position(|row| entry(row).is_some()).unwrap_or(0);
            Self { first: first as isize, weights: rows[first..].iter().map_while(entry).collect() }
        };
        (0..rows.len()).map(column).collect()
    }
}

/// Sets `out[i]` to the sum over `k` of `weights[k] · source[i + k·stride]`.
pub(super) fn weighted_sums(out: &mut [f64], source: &[f64], stride: usize, weights: &[f64]) {
    dispatch(WeightedSums { out, source, stride, weights });
}

struct WeightedSums<'a> {
    out: &'a mut [f64],
    source: &'a [f64],
    stride: usize,
    weights: &'a [f64],
}

impl WeightedSums<'_> {
    /// Does `N` vectors at a time. The last block overlaps the one before, so nothing is left over.
    #[inline(always)]
    fn in_blocks<S: Simd, const N: usize>(self, simd: S) {
        let width = N * Pack::<S>::LANES;
        for at in (0..self.out.len()).step_by(width) {
            let at = at.min(self.out.len() - width);
            let mut sums = [Pack::splat(simd, 0.0); N];
            for (k, &weight) in self.weights.iter().enumerate() {
                let block = &self.source[at + k * self.stride..][..width];
                let weight = Pack::splat(simd, weight);
                for (n, sum) in sums.iter_mut().enumerate() {
                    *sum = Pack::load(simd, block, n * Pack::<S>::LANES).mul_add(weight, *sum);
                }
            }
            for (n, sum) in sums.iter().enumerate() {
                sum.store(self.out, at + n * Pack::<S>::LANES);
            }
        }
    }
}

impl Kernel for WeightedSums<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.out.len() >= 4 * Pack::<S>::LANES {
            return self.in_blocks::<S, 4>(simd);
        }
        for (i, out) in self.out.iter_mut().enumerate() {
            let term = |(k, weight): (usize, &f64)| weight * self.source[i + k * self.stride];
            *out = self.weights.iter().enumerate().map(term).sum();
        }
    }
}
