//! The vectorised passes that make up a step. A vector always holds neighbouring grid lines.

use std::ops::Range;

use credit_math::simd::{MAX_LANES, Pack, Simd, transpose};

use super::axis::Stencil;
use super::field::{Field, Layout};
use super::operator::{Diagonals, Operator};

#[inline(always)]
fn dot<S: Simd>(weights: [Pack<S>; 3], values: [Pack<S>; 3]) -> Pack<S> {
    weights[0].mul_add(values[0], weights[1].mul_add(values[1], weights[2] * values[2]))
}

#[inline(always)]
fn dot_onto<S: Simd>(weights: [Pack<S>; 3], values: [Pack<S>; 3], sum: Pack<S>) -> Pack<S> {
    weights[0].mul_add(values[0], weights[1].mul_add(values[1], weights[2].mul_add(values[2], sum)))
}

#[inline(always)]
fn splat<S: Simd>(simd: S, [below, centre, above]: Stencil) -> [Pack<S>; 3] {
    [Pack::splat(simd, below), Pack::splat(simd, centre), Pack::splat(simd, above)]
}

#[inline(always)]
fn scaled<S: Simd>(simd: S, diagonals: &Diagonals, column: usize, weight: f64) -> [Pack<S>; 3] {
    let [below, centre, above] = diagonals;
    [
        Pack::load(simd, below, column) * weight,
        Pack::load(simd, centre, column) * weight,
        Pack::load(simd, above, column) * weight,
    ]
}

/// The vector at `at`, and the same vector moved one column each way.
#[inline(always)]
fn beside<S: Simd>(simd: S, values: &[f64], at: usize) -> [Pack<S>; 3] {
    let near = &values[at - 1..][..Pack::<S>::LANES + 2];
    [Pack::load(simd, near, 0), Pack::load(simd, near, 1), Pack::load(simd, near, 2)]
}

/// Adds the operator applied to `values` onto `sum`. The cross term is weighted by `cross`, and the
/// terms along each axis by `axial`.
#[inline(always)]
pub(super) fn apply<S: Simd>(
    simd: S,
    operator: &Operator,
    layout: Layout,
    rows: Range<usize>,
    [axial, cross]: [f64; 2],
    values: &[f64],
    sum: &mut [f64],
) {
    let (slopes, curvatures) = (&operator.slope[rows.clone()], &operator.curvature[rows.clone()]);
    let (width, start) = (layout.stride, layout.start(rows.start));
    for column in packs::<S>(width) {
        let mut along_y = scaled(simd, &operator.along_y, column, axial);
        along_y[1] = along_y[1] - Pack::load(simd, &operator.discount, column) * axial;
        let half_variance = Pack::load(simd, &operator.half_variance, column) * axial;
        // The drift and the cross term both go through the slope in x, so they share one stencil.
        let mut flux = scaled(simd, &operator.cross, column, cross);
        flux[1] = flux[1] + Pack::load(simd, &operator.drift, column) * axial;

        let mut at = start + column;
        let (below, mut row) = (beside(simd, values, at - width), beside(simd, values, at));
        let (mut value_below, mut flux_below, mut flux_here) = (below[1], dot(flux, below), dot(flux, row));
        for (&slope, &curvature) in slopes.iter().zip(curvatures) {
            let above = beside(simd, values, at + width);
            let flux_above = dot(flux, above);
            let bend = dot(splat(simd, curvature), [value_below, row[1], above[1]]);
            let mut total = half_variance.mul_add(bend, Pack::load(simd, sum, at));
            total = dot_onto(along_y, row, total);
            dot_onto(splat(simd, slope), [flux_below, flux_here, flux_above], total).store(sum, at);
            (value_below, flux_below, flux_here, row) = (row[1], flux_here, flux_above, above);
            at += width;
        }
    }
}

/// The elimination of `1 − weight·A` along `y`, which every row shares.
#[derive(Debug)]
pub(super) struct RowSolver {
    /// For each column: the carry from below, the inverse pivot, and the carry from above.
    factors: Vec<Stencil>,
    /// A block of rows, transposed.
    block: Field,
}

impl RowSolver {
    pub fn new(layout: Layout) -> Self {
        Self { factors: vec![[0.0; 3]; layout.stride], block: Field::zeros(layout.stride * MAX_LANES) }
    }

    pub fn factor(&mut self, operator: &Operator, layout: Layout, weight: f64) {
        let mut carry = 0.0;
        for (j, factors) in self.factors[..layout.columns].iter_mut().enumerate() {
            let [below, centre, above] = [0, 1, 2].map(|k| weight * operator.along_y[k][j]);
            let inverse = 1.0 / (1.0 - centre - below * carry);
            carry = above * inverse;
            *factors = [below * inverse, inverse, carry];
        }
    }

    /// Solves `rows` in place. Blocks are transposed so that each lane holds one row.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, layout: Layout, rows: Range<usize>, values: &mut [f64]) {
        let lanes = Pack::<S>::LANES;
        let zero = Pack::splat(simd, 0.0);
        let block = &mut *self.block;
        for first_row in rows.step_by(lanes) {
            let start = layout.start(first_row);
            let mut tile = [zero; MAX_LANES];
            let mut carried = zero;
            for (index, factors) in self.factors.chunks_exact(lanes).enumerate() {
                let saved = &mut block[index * lanes * lanes..][..lanes * lanes];
                for (k, pack) in tile[..lanes].iter_mut().enumerate() {
                    *pack = Pack::load(simd, values, start + k * layout.stride + index * lanes);
                }
                transpose(&mut tile);
                for (k, &[below, inverse, _]) in factors[..lanes].iter().enumerate() {
                    carried = carried.mul_add(Pack::splat(simd, below), tile[k] * inverse);
                    carried.store(saved, k * lanes);
                }
            }
            carried = zero;
            for (index, factors) in self.factors.chunks_exact(lanes).enumerate().rev() {
                let saved = &block[index * lanes * lanes..][..lanes * lanes];
                for (k, &[_, _, above]) in factors[..lanes].iter().enumerate().rev() {
                    carried = carried.mul_add(Pack::splat(simd, above), Pack::load(simd, saved, k * lanes));
                    tile[k] = carried;
                }
                transpose(&mut tile);
                for (k, pack) in tile[..lanes].iter().enumerate() {
                    pack.store(values, start + k * layout.stride + index * lanes);
                }
            }
        }
    }
}

/// The elimination of `1 − weight·A` along `x`, which differs from column to column.
#[derive(Debug)]
pub(super) struct ColumnSolver {
    inverse: Field,
    below: Field,
    above: Field,
}

impl ColumnSolver {
    pub fn new(layout: Layout) -> Self {
        Self { inverse: layout.zeros(), below: layout.zeros(), above: layout.zeros() }
    }

    #[inline(always)]
    pub fn factor<S: Simd>(
        &mut self,
        simd: S,
        operator: &Operator,
        layout: Layout,
        rows: Range<usize>,
        weight: f64,
    ) {
        let (one, weights) = (Pack::splat(simd, 1.0), Pack::splat(simd, weight));
        let width = layout.stride;
        let discount = &operator.discount[..width];
        let (drift, half_variance) = (&operator.drift[..width], &operator.half_variance[..width]);
        for row in rows {
            let (slope, curvature) = (operator.slope[row], operator.curvature[row]);
            let slope = splat(simd, [weight * slope[0], weight * slope[1], weight * slope[2]]);
            let bend = splat(simd, [weight * curvature[0], weight * curvature[1], weight * curvature[2]]);
            let start = layout.start(row);
            let (carries, above) = self.above[start - width..][..2 * width].split_at_mut(width);
            let (inverses, belows) = (&mut self.inverse[start..][..width], &mut self.below[start..][..width]);
            for at in packs::<S>(width) {
                let (drift, half) = (Pack::load(simd, drift, at), Pack::load(simd, half_variance, at));
                let below = drift.mul_add(slope[0], half * bend[0]);
                let centre = Pack::load(simd, discount, at).mul_add(weights, one)
                    - drift.mul_add(slope[1], half * bend[1]);
                let inverse = one / (centre - below * Pack::load(simd, carries, at));
                inverse.store(inverses, at);
                (below * inverse).store(belows, at);
                (drift.mul_add(slope[2], half * bend[2]) * inverse).store(above, at);
            }
        }
    }

    /// The first half of the solve. The rows below must be done.
    #[inline(always)]
    pub fn eliminate<S: Simd>(&self, simd: S, layout: Layout, rows: Range<usize>, values: &mut [f64]) {
        let width = layout.stride;
        for start in rows.map(|row| layout.start(row)) {
            let (done, row) = values[start - width..][..2 * width].split_at_mut(width);
            let (inverse, below) = (&self.inverse[start..][..width], &self.below[start..][..width]);
            for at in packs::<S>(width) {
                let own = Pack::load(simd, row, at) * Pack::load(simd, inverse, at);
                Pack::load(simd, done, at).mul_add(Pack::load(simd, below, at), own).store(row, at);
            }
        }
    }

    /// For the row at `start`, the share of the solved row above that completes it.
    #[inline(always)]
    pub fn carries(&self, start: usize, width: usize) -> &[f64] {
        &self.above[start..][..width]
    }
}

/// The offset of each vector in a row of `width` values.
#[inline(always)]
pub(super) fn packs<S: Simd>(width: usize) -> impl Iterator<Item = usize> {
    (0..width / Pack::<S>::LANES).map(|index| index * Pack::<S>::LANES)
}
