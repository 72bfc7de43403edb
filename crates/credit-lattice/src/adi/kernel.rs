//! The vectorised passes that make up a step. A vector always holds neighbouring grid lines.

use std::ops::Range;

use credit_math::simd::{MAX_LANES, Pack, Packs, Simd, transpose};

use super::axis::Stencil;
use super::layout::{BAND, Field, Layout};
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
fn with_neighbours<S: Simd>(simd: S, values: &[f64], at: usize) -> [Pack<S>; 3] {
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

/// The weights of the terms along each axis, and of the cross term.
#[derive(Clone, Copy)]
pub(super) struct TermWeights {
    pub axial: f64,
    pub cross: f64,
}

/// Adds `(axial·(Ax + Ay) + cross·Axy)·values` to `sink`. It walks up each column, carrying the last two rows' sums.
#[inline(always)]
pub(super) fn apply<S: Simd>(
    simd: S,
    operator: &Operator,
    layout: Layout,
    rows: Range<usize>,
    TermWeights { axial, cross }: TermWeights,
    values: &[f64],
    sink: &mut (impl Sink + ?Sized),
) {
    let (slopes, curvatures) = (&operator.slope[rows.clone()], &operator.curvature[rows.clone()]);
    let width = layout.stride;
    let start = layout.start(rows.start);
    for column in packs::<S>(width) {
        let mut along_y = scaled(simd, &operator.along_y, column, axial);
        along_y[1] = along_y[1] - Pack::load(simd, &operator.discount, column) * axial;
        let half_variance = Pack::load(simd, &operator.half_variance, column) * axial;
        // The drift and the cross term both go through the slope in x, so they share one stencil.
        let mut flux = scaled(simd, &operator.cross, column, cross);
        flux[1] = flux[1] + Pack::load(simd, &operator.drift, column) * axial;

        let mut at = start + column;
        let (below, row) = (with_neighbours(simd, values, at - width), with_neighbours(simd, values, at));
        let mut value_below = below[1];
        let mut value_here = row[1];
        let mut sideways = dot(along_y, row);
        let (mut flux_below, mut flux_here) = (dot(flux, below), dot(flux, row));
        for (slope, curvature) in slopes.iter().zip(curvatures) {
            let above = with_neighbours(simd, values, at + width);
            let flux_above = dot(flux, above);
            sink.put(
                simd,
                at,
                #[inline(always)]
                |base| {
                    let diffusion = dot(splat(simd, *curvature), [value_below, value_here, above[1]]);
                    let moved = dot_onto(splat(simd, *slope), [flux_below, flux_here, flux_above], sideways);
                    half_variance.mul_add(diffusion, base) + moved
                },
            );
            (value_below, value_here, sideways) = (value_here, above[1], dot(along_y, above));
            (flux_below, flux_here, at) = (flux_here, flux_above, at + width);
        }
    }
}

/// One node of Thomas's algorithm for a tridiagonal system with the right side `b`:
/// upward, `zⱼ = inverse·bⱼ + below·zⱼ₋₁`; then downward, `uⱼ = zⱼ + above·uⱼ₊₁`.
#[derive(Debug, Clone, Default)]
struct Pivot {
    below: f64,
    inverse: f64,
    above: f64,
}

/// Thomas's algorithm for `1 − weight·Ay`, whose pivots every row shares.
#[derive(Debug)]
pub(super) struct RowSolver {
    pivots: Vec<Pivot>,
    /// A block of rows, transposed.
    block: Field,
}

impl RowSolver {
    pub fn new(layout: Layout) -> Self {
        Self { pivots: vec![Pivot::default(); layout.stride], block: Field::zeros(layout.stride * BAND) }
    }

    pub fn factor(&mut self, operator: &Operator, layout: Layout, weight: f64) {
        let mut carry = 0.0;
        for (j, pivot) in self.pivots[..layout.columns].iter_mut().enumerate() {
            let [below, centre, above] = [0, 1, 2].map(|k| weight * operator.along_y[k][j]);
            let inverse = 1.0 / (1.0 - centre - below * carry);
            carry = above * inverse;
            *pivot = Pivot { below: below * inverse, inverse, above: carry };
        }
    }

    /// Solves `rows` in place. Tiles are transposed so that each lane holds one row. Each node waits for the one
    /// beside it, so two tiles go together, and one is worked on while the other waits.
    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, layout: Layout, rows: Range<usize>, values: &mut [f64]) {
        let lanes = Pack::<S>::LANES;
        let zero = Pack::splat(simd, 0.0);
        let count = layout.stride / lanes;
        for first_row in rows.step_by(2 * lanes) {
            let (mut both, mut carried) =
                (Packs::new(simd, &mut values[layout.start(first_row)..], 2 * lanes * count), [zero; 2]);
            let tiles = self.pivots.chunks_exact(lanes).zip(self.block.chunks_exact_mut(2 * lanes * lanes));
            for (index, (pivots, saved)) in tiles.enumerate() {
                for half in 0..2 {
                    // Read through its index at each node, the carry would wait for memory.
                    let (mut tile, mut carry) = ([zero; MAX_LANES], carried[half]);
                    for k in 0..lanes {
                        tile[k] = both.get((half * lanes + k) * count + index);
                    }
                    transpose(&mut tile);
                    for k in 0..lanes {
                        carry =
                            carry.mul_add(Pack::splat(simd, pivots[k].below), tile[k] * pivots[k].inverse);
                        carry.store(saved, (half * lanes + k) * lanes);
                    }
                    carried[half] = carry;
                }
            }
            carried = [zero; 2];
            let tiles = self.pivots.chunks_exact(lanes).zip(self.block.chunks_exact(2 * lanes * lanes));
            for (index, (pivots, saved)) in tiles.enumerate().rev() {
                for half in 0..2 {
                    let mut tile = [zero; MAX_LANES];
                    for k in (0..lanes).rev() {
                        let upward = Pack::load(simd, saved, (half * lanes + k) * lanes);
                        carried[half] = carried[half].mul_add(Pack::splat(simd, pivots[k].above), upward);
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

/// The same for `1 − weight·Ax`, with a [`Pivot`] for every node, stored by part.
#[derive(Debug)]
pub(super) struct ColumnSolver {
    inverse: Field,
    below: Field,
    pub above: Field,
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
        let one = Pack::splat(simd, 1.0);
        let weights = Pack::splat(simd, weight);
        let width = layout.stride;
        let discount = &operator.discount[..width];
        let (drift, half_variance) = (&operator.drift[..width], &operator.half_variance[..width]);
        for row in rows {
            let (slope, curvature) = (operator.slope[row], operator.curvature[row]);
            let slope = splat(simd, [weight * slope[0], weight * slope[1], weight * slope[2]]);
            let diffusion =
                splat(simd, [weight * curvature[0], weight * curvature[1], weight * curvature[2]]);
            let start = layout.start(row);
            let (carries, above) = self.above[start - width..][..2 * width].split_at_mut(width);
            let (inverses, belows) = (&mut self.inverse[start..][..width], &mut self.below[start..][..width]);
            for at in packs::<S>(width) {
                let (drift, half) = (Pack::load(simd, drift, at), Pack::load(simd, half_variance, at));
                let below = drift.mul_add(slope[0], half * diffusion[0]);
                let centre = Pack::load(simd, discount, at).mul_add(weights, one)
                    - drift.mul_add(slope[1], half * diffusion[1]);
                let inverse = one / (centre - below * Pack::load(simd, carries, at));
                inverse.store(inverses, at);
                (below * inverse).store(belows, at);
                (drift.mul_add(slope[2], half * diffusion[2]) * inverse).store(above, at);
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
}

/// The offset of each vector in a row of `width` values.
#[inline(always)]
pub(super) fn packs<S: Simd>(width: usize) -> impl Iterator<Item = usize> {
    (0..width / Pack::<S>::LANES).map(|index| index * Pack::<S>::LANES)
}
