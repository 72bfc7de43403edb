//! One Modified Craig–Sneyd step, shared by the backward and the forward solver.

use std::ops::Range;

use credit_math::simd::{Kernel, Pack, Simd, dispatch};
use ndarray::{Array2, ArrayView1, ArrayView2, ArrayViewMut1};

use super::axis::{Axis, Edge, Stencil};
use super::kernel::{ColumnSolver, RowSolver, Sink, TermWeights, apply, packs};
use super::layout::{BAND, Field, Layout};
use super::operator::{Coefficients, Operator};

/// The least θ for which Modified Craig–Sneyd is stable at every correlation.
const THETA: f64 = 1.0 / 3.0;

/// One step in time, by the Modified Craig–Sneyd scheme (in 't Hout and Welfert, 2009) with θ = ⅓.
///
/// The operator is `A = Ax + Ay + Axy`, with discounting in `Ax`. `P` projects onto the bounds, `c` is the income,
/// and `λ` is the bounds' multiplier (Ikonen and Toivanen, 2004). From the values `U`, a step of length `Δ` is
///
/// ```text
/// predictor  Y₀ = U + Δ(AU + c + λ)
///            Y₁ = Y₀ + θΔ Ay(Y₁ − U)      Y₂ = Y₁ + θΔ Ax(Y₂ − U)
///            λ′ = λ + (P(Y₂ − Δλ) − Y₂)/Δ, but kept between 0 and λ
///            V  = Y₂ + Δ(λ′ − λ)
/// corrector  Z₀ = U + Δ(AU + c + λ′) + θΔ Axy(V − U) + (½ − θ)Δ A(V − U)
///            Z₁ = Z₀ + θΔ Ay(Z₁ − U)      Z₂ = Z₁ + θΔ Ax(Z₂ − U)
///            U′ = P(Z₂ − Δλ′)             λ″ = λ′ + (U′ − Z₂)/Δ
/// ```
///
/// The predictor may release a bound but never tighten one. It turns a ripple on a fine grid into its opposite at twice
/// the size, which only the corrector undoes, and a multiplier that took that in would grow from step to step.
///
/// On a barrier, `Y₁` and `Z₁` are its value plus `Δ` times the multiplier. A damped step has θ = 1, no corrector, and
/// `Y₂` in place of `Z₂`.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Step {
    pub(super) length: f64,
    income: f64,
    barrier: f64,
    damped: bool,
}

impl Step {
    /// A step of `length` years.
    pub fn new(length: f64) -> Self {
        Self { length, income: 0.0, barrier: 0.0, damped: false }
    }

    /// What the claim pays per year as a steady stream. The default is 0.
    pub fn income(self, income: f64) -> Self {
        Self { income, ..self }
    }

    /// The value on an [`Edge::Barrier`] when the step is done. The default is 0.
    pub fn barrier(self, barrier: f64) -> Self {
        Self { barrier, ..self }
    }

    /// Makes the step fully implicit. That is first order, but smooths a jump or a spike.
    pub fn damped(self, damped: bool) -> Self {
        Self { damped, ..self }
    }
}

/// The state of a solve, and its work space.
#[derive(Debug)]
pub(super) struct Adi {
    pub x: Axis,
    pub y: Axis,
    pub layout: Layout,
    pub values: Field,
    /// The rate per year at which the constraint last had to move each value.
    pub multiplier: Field,
    operator: Operator,
    explicit: Field,
    change: Field,
    /// The row above, as the solve along `x` left it.
    solved: Field,
    along_x: ColumnSolver,
    along_y: RowSolver,
    /// The row whose value is given.
    pub barrier_row: Option<usize>,
    /// Whether the predictor is projected and renews the multiplier. If not, `V = Y₂` and `λ′ = λ`.
    pub renews: bool,
    /// The weight that the solvers were factored for, until the operator changes.
    factored: Option<f64>,
}

/// `P`, which moves the values back inside a constraint.
pub(super) trait Projection {
    /// Whether the nodes that it moves are known beforehand. The step is then linear, and `λ′` needs no limit.
    const IS_LINEAR: bool = false;

    /// The nearest allowed values for the vector that starts at `column` of `row`.
    fn project<S: Simd>(&self, simd: S, row: usize, column: usize, free: Pack<S>) -> Pack<S>;
}

impl Adi {
    pub fn new(x: Axis, y: Axis, adjoint: bool) -> Self {
        let layout = Layout::new(x.nodes.len(), y.nodes.len());
        Self {
            operator: Operator::new(&x, layout, adjoint),
            barrier_row: (x.lower == Edge::Barrier && !adjoint).then_some(0),
            renews: true,
            x,
            y,
            layout,
            values: layout.zeros(),
            multiplier: layout.zeros(),
            explicit: layout.zeros(),
            change: layout.zeros(),
            solved: Field::zeros(layout.stride),
            along_x: ColumnSolver::new(layout),
            along_y: RowSolver::new(layout),
            factored: None,
        }
    }

    pub fn step(&mut self, step: Step, at: impl Fn(f64) -> Coefficients, projection: impl Projection) {
        if self.operator.update(&self.y, at) {
            self.factored = None;
        }
        dispatch(Advance { adi: self, step, projection });
    }

    /// Replaces the differences along `x` in one row.
    pub fn set_stencils(&mut self, row: usize, slope: Stencil, curvature: Stencil) {
        self.operator.slope[row] = slope;
        self.operator.curvature[row] = curvature;
        self.factored = None;
    }

    pub fn values(&self) -> Array2<f64> {
        let mut values = Array2::zeros((self.layout.rows, self.layout.columns));
        for (i, mut row) in values.rows_mut().into_iter().enumerate() {
            row.assign(&ArrayView1::from(&self.values[self.layout.row(i)]));
        }
        values
    }

    /// Like indexing, it panics if `values` has another shape than the grid.
    pub fn restart(&mut self, values: ArrayView2<'_, f64>) {
        self.multiplier.fill(0.0);
        for i in 0..self.layout.rows {
            ArrayViewMut1::from(&mut self.values[self.layout.row(i)]).assign(&values.row(i));
        }
    }

    /// Solves along `y` for `rows` of the change, and starts the solve along `x`.
    #[inline(always)]
    fn solve_upward<S: Simd>(&mut self, simd: S, step: Step, rows: Range<usize>) {
        self.along_y.solve(simd, self.layout, rows.clone(), &mut self.change);
        if let Some(row) = self.barrier_row.filter(|row| rows.contains(row)) {
            for at in self.layout.row(row) {
                self.change[at] = step.barrier - self.values[at] + step.length * self.multiplier[at];
            }
        }
        self.along_x.eliminate(simd, self.layout, rows, &mut self.change);
    }

    /// Finishes the predictor's solve along `x`, and leaves the multiplier as it is.
    #[inline(always)]
    fn substitute(&mut self) {
        let width = self.layout.stride;
        for start in (0..self.layout.rows - 1).rev().map(|row| self.layout.start(row)) {
            let (row, solved) = self.change[start..][..2 * width].split_at_mut(width);
            let terms = self.along_x.above[start..].iter().zip(&*solved);
            row.iter_mut().zip(terms).for_each(|(change, (carry, above))| *change += carry * above);
        }
    }

    /// Finishes the solve along `x`, projects the changed values, and renews the multiplier.
    ///
    /// After the `PREDICTOR` stage the values stay, and the corrector gets the new multiplier. That
    /// halves its lag behind a moving boundary, and cuts the time error about four times.
    #[inline(always)]
    fn solve_downward<S: Simd, P: Projection, const PREDICTOR: bool>(
        &mut self,
        simd: S,
        dt: f64,
        projection: &P,
    ) {
        let width = self.layout.stride;
        let zero = Pack::splat(simd, 0.0);
        let per_year = 1.0 / dt;
        let solved = &mut self.solved[..width];
        solved.fill(0.0);
        for row in (0..self.layout.rows).rev() {
            let start = self.layout.start(row);
            let values = &mut self.values[start..][..width];
            let multiplier = &mut self.multiplier[start..][..width];
            let change = &mut self.change[start..][..width];
            let explicit = &mut self.explicit[start..][..width];
            let carries = &self.along_x.above[start..][..width];
            for at in packs::<S>(width) {
                let carry = Pack::load(simd, carries, at);
                let moved = Pack::load(simd, solved, at).mul_add(carry, Pack::load(simd, change, at));
                moved.store(solved, at);
                let value = Pack::load(simd, values, at);
                // What the bound pushed the value by in the last step, `Δλ`, and what it does now.
                let old_push = Pack::load(simd, multiplier, at) * dt;
                let free = value + (moved - old_push);
                let kept = projection.project(simd, row, at, free);
                let mut push = kept - free;
                if PREDICTOR && !P::IS_LINEAR {
                    push = old_push.max(zero).min(old_push.min(zero).max(push));
                }
                (push * per_year).store(multiplier, at);
                if PREDICTOR {
                    (Pack::load(simd, explicit, at) + (push - old_push)).store(explicit, at);
                    (moved + (push - old_push)).store(change, at);
                } else {
                    kept.store(values, at);
                }
            }
        }
    }
}

/// Takes `Y₀ − U`, which starts from the multiplier and the income. One copy is solved, and one kept for `Z₀`.
struct Explicit<'a> {
    multiplier: &'a [f64],
    copies: [&'a mut [f64]; 2],
    step: Step,
}

impl Sink for Explicit<'_> {
    #[inline(always)]
    fn put<S: Simd>(&mut self, simd: S, at: usize, finish: impl FnOnce(Pack<S>) -> Pack<S>) {
        let [first, second] = &mut self.copies;
        let (first, second) = (&mut first[at..at + Pack::<S>::LANES], &mut second[at..at + Pack::<S>::LANES]);
        let sum = finish((Pack::load(simd, self.multiplier, at) + self.step.income) * self.step.length);
        sum.store(first, 0);
        sum.store(second, 0);
    }
}

struct Advance<'a, P> {
    adi: &'a mut Adi,
    step: Step,
    projection: P,
}

impl<P: Projection> Kernel for Advance<'_, P> {
    type Output = ();

    /// The stages of [`Step`] are written for the change from `U`, which needs the operator only twice.
    /// Each stage goes up the grid a band at a time, while the band is in the cache, and back down.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { adi, step, projection } = self;
        let layout = adi.layout;
        let dt = step.length;
        let weight = if step.damped { dt } else { THETA * dt };
        let bands = (0..layout.rows).step_by(BAND).map(|first| first..layout.rows.min(first + BAND));
        let stale = adi.factored.replace(weight) != Some(weight);
        if stale {
            adi.along_y.factor(&adi.operator, layout, weight);
        }

        let weights = TermWeights { axial: dt, cross: dt };
        for rows in bands.clone() {
            let size = adi.values.len();
            let mut sink = Explicit {
                multiplier: &adi.multiplier[..size],
                copies: [&mut adi.explicit[..size], &mut adi.change[..size]],
                step,
            };
            apply(simd, &adi.operator, layout, rows.clone(), weights, &adi.values, &mut sink);
            if stale {
                adi.along_x.factor(simd, &adi.operator, layout, rows.clone(), weight);
            }
            adi.solve_upward(simd, step, rows);
        }
        if !step.damped {
            match adi.renews {
                true => adi.solve_downward::<S, P, true>(simd, dt, &projection),
                false => adi.substitute(),
            }
            // The corrector's change is built in place on the explicit part, beside the predictor's.
            std::mem::swap(&mut adi.change, &mut adi.explicit);
            let weights = TermWeights { axial: (0.5 - THETA) * dt, cross: 0.5 * dt };
            for rows in bands {
                apply(simd, &adi.operator, layout, rows.clone(), weights, &adi.explicit, &mut *adi.change);
                adi.solve_upward(simd, step, rows);
            }
        }
        adi.solve_downward::<S, P, false>(simd, dt, &projection);
    }
}
