//! The vectorised passes that make up a step. A vector always holds neighbouring grid lines.

use std::ops::Range;

use credit_math::simd::{MAX_LANES, Pack, Packs, Simd, transpose};

use super::axis::Stencil;
use super::field::{BAND, Field, Layout};
use super::operator::{Diagonals, Operator};

#[inline(always)]
fn dot<S: Simd>(weights: [Pack<S>; 3], values: [Pack<S>; 3]) -> Pack<S> {
    weights[2].mul_add(values[2], weights[1].mul_add(values[1], weights[0] * values[0]))
}

#[inline(always)]
fn dot_onto<S: Simd>(weights: [Pack<S>; 3], values: [Pack<S>; 3], sum: Pack<S>) -> Pack<S> {
    weights[2].mul_add(values[2], weights[1].mul_add(values[1], weights[0].mul_add(values[0], sum)))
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

/// What the operator's result is added to, and where the sum goes.
pub(super) trait Sink {
    /// `finish` adds the result for the vector at `at` to a base.
    fn put<S: Simd>(&mut self, simd: S, at: usize, finish: impl FnOnce(Pack<S>) -> Pack<S>);
}

/// Adds onto what is there.
impl Sink for [f64] {
    #[inline(always)]
    fn put<S: Simd>(&mut self, simd: S, at: usize, finish: impl FnOnce(Pack<S>) -> Pack<S>) {
        let place = &mut self[at..at + Pack::<S>::LANES];
        finish(Pack::load(simd, place, 0)).store(place, 0);
    }
}

/// Applies the operator to `values`. The cross term is weighted by `cross`, and the terms along each axis by `axial`.
#[inline(always)]
pub(super) fn apply<S: Simd>(
    simd: S,
    operator: &Operator,
    layout: Layout,
    rows: Range<usize>,
    [axial, cross]: [f64; 2],
    values: &[f64],
    sink: &mut (impl Sink + ?Sized),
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
        let (below, row) = (beside(simd, values, at - width), beside(simd, values, at));
        let (mut value_below, mut value_here, mut sideways) = (below[1], row[1], dot(along_y, row));
        let (mut flux_below, mut flux_here) = (dot(flux, below), dot(flux, row));
        for (slope, curvature) in slopes.iter().zip(curvatures) {
            let above = beside(simd, values, at + width);
            let flux_above = dot(flux, above);
            sink.put(
                simd,
                at,
                #[inline(always)]
                |base| {
                    let bend = dot(splat(simd, *curvature), [value_below, value_here, above[1]]);
                    let moved = dot_onto(splat(simd, *slope), [flux_below, flux_here, flux_above], sideways);
                    half_variance.mul_add(bend, base) + moved
                },
            );
            (value_below, value_here, sideways) = (value_here, above[1], dot(along_y, above));
            (flux_below, flux_here, at) = (flux_here, flux_above, at + width);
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
        Self { factors: vec![[0.0; 3]; layout.stride], block: Field::zeros(layout.stride * BAND) }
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

    /// Solves `rows` in place. Tiles are transposed so that each lane holds one row. Each node waits for the one
    /// beside it, so two tiles go together, and one is worked on while the other waits.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, layout: Layout, rows: Range<usize>, values: &mut [f64]) {
        let (lanes, zero) = (Pack::<S>::LANES, Pack::splat(simd, 0.0));
        let count = layout.stride / lanes;
        for first_row in rows.step_by(2 * lanes) {
            let (mut both, mut carried) =
                (Packs::new(simd, &mut values[layout.start(first_row)..], 2 * lanes * count), [zero; 2]);
            let tiles = self.factors.chunks_exact(lanes).zip(self.block.chunks_exact_mut(2 * lanes * lanes));
            for (index, (factors, saved)) in tiles.enumerate() {
                for half in 0..2 {
                    // Read through its index at each node, the carry would wait for memory.
                    let (mut tile, mut carry) = ([zero; MAX_LANES], carried[half]);
                    for k in 0..lanes {
                        tile[k] = both.get((half * lanes + k) * count + index);
                    }
                    transpose(&mut tile);
                    for k in 0..lanes {
                        carry = carry.mul_add(Pack::splat(simd, factors[k][0]), tile[k] * factors[k][1]);
                        carry.store(saved, (half * lanes + k) * lanes);
                    }
                    carried[half] = carry;
                }
            }
            carried = [zero; 2];
            let tiles = self.factors.chunks_exact(lanes).zip(self.block.chunks_exact(2 * lanes * lanes));
            for (index, (factors, saved)) in tiles.enumerate().rev() {
                for half in 0..2 {
                    let mut tile = [zero; MAX_LANES];
                    for k in (0..lanes).rev() {
                        carried[half] = carried[half].mul_add(
                            Pack::splat(simd, factors[k][2]),
                            Pack::load(simd, saved, (half * lanes + k) * lanes),
                        );
                        tile[k] = carried[half];
                    }
                    transpose(&mut tile);
                    for k in 0..lanes {
                        both.set((half * lanes + k) * count + index, tile[k]);
                    }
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
