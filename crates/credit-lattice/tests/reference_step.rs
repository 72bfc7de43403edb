//! The fused, vectorised step against the scheme's stages written out with dense matrices.

use credit_lattice::adi::{Axis, Backward, Bounds, Coefficients, Edge, Forward, Spacing, Step};
use ndarray::{Array1, Array2, Zip, linalg::kron, s};

/// More rows than one band, and columns that do not fill whole vectors.
const ROWS: usize = 19;
const COLUMNS: usize = 11;

const CORRELATION: f64 = -0.6;
const INCOME: f64 = 0.3;
const BARRIER: f64 = 0.25;

/// Each step's length and whether it is damped. A repeated length reuses the kernel's pivots.
const STEPS: [(f64, bool); 5] = [(0.05, true), (0.1, false), (0.1, false), (0.04, false), (0.07, true)];

fn x_nodes() -> Vec<f64> {
    Spacing::new(0.0, 3.0).cluster(1.0, 0.5).nodes(ROWS - 1)
}

fn y_nodes() -> Vec<f64> {
    Spacing::new(0.0, 1.0).cluster(0.2, 0.3).nodes(COLUMNS - 1)
}

fn axes(lower: Edge) -> (Axis, Axis) {
    let x = Axis::linear(x_nodes(), lower, Edge::Linear).unwrap();
    (x, Axis::linear(y_nodes(), Edge::Linear, Edge::Flat).unwrap())
}

fn x_drift(y: f64) -> f64 {
    0.2 - 0.5 * y
}

fn x_volatility(y: f64) -> f64 {
    0.4 + 0.3 * y
}

fn y_drift(y: f64) -> f64 {
    0.8 * (0.4 - y)
}

fn y_volatility(y: f64) -> f64 {
    0.3 * y.sqrt()
}

fn discount(y: f64) -> f64 {
    0.02 + 0.1 * y
}

fn coefficients(y: f64) -> Coefficients {
    let moving = Coefficients::default().x(x_drift(y), x_volatility(y)).y(y_drift(y), y_volatility(y));
    moving.correlation(CORRELATION).discount(discount(y))
}

/// The textbook first and second differences on uneven nodes. An end has a one-sided slope if it is linear, or none.
fn differences(nodes: &[f64], lower: Edge, upper: Edge) -> (Array2<f64>, Array2<f64>) {
    let count = nodes.len();
    let mut first = Array2::zeros((count, count));
    let mut second = Array2::zeros((count, count));
    for i in 1..count - 1 {
        let down = nodes[i] - nodes[i - 1];
        let up = nodes[i + 1] - nodes[i];
        first[[i, i - 1]] = -up / (down * (down + up));
        first[[i, i]] = (up - down) / (down * up);
        first[[i, i + 1]] = down / (up * (down + up));
        second[[i, i - 1]] = 2.0 / (down * (down + up));
        second[[i, i]] = -2.0 / (down * up);
        second[[i, i + 1]] = 2.0 / (up * (down + up));
    }
    for (edge, end, inner) in [(lower, 0, 1), (upper, count - 1, count - 2)] {
        if edge == Edge::Linear {
            first[[end, inner]] = 1.0 / (nodes[inner] - nodes[end]);
            first[[end, end]] = -first[[end, inner]];
        }
    }
    (first, second)
}

/// `(1 − weight·matrix)⁻¹ right`, by Gauss–Jordan elimination.
fn solve(matrix: &Array2<f64>, weight: f64, mut right: Array1<f64>) -> Array1<f64> {
    let mut system = Array2::<f64>::eye(right.len()) - weight * matrix;
    for k in 0..right.len() {
        let pivot_row = system.row(k).to_owned();
        for i in (0..right.len()).filter(|&i| i != k) {
            let factor = system[[i, k]] / pivot_row[k];
            system.row_mut(i).scaled_add(-factor, &pivot_row);
            right[i] -= factor * right[k];
        }
    }
    right / system.diag()
}

/// The scheme, with node `(i, j)` at index `i·COLUMNS + j`.
struct Reference {
    along_x: Array2<f64>,
    along_y: Array2<f64>,
    cross: Array2<f64>,
    income: f64,
    barrier: Option<f64>,
    values: Array1<f64>,
    multiplier: Array1<f64>,
}

impl Reference {
    fn backward(lower: Edge, values: Array2<f64>) -> Self {
        let (dx, dxx) = differences(&x_nodes(), lower, Edge::Linear);
        let (dy, dyy) = differences(&y_nodes(), Edge::Linear, Edge::Flat);
        let by_y = |of: fn(f64) -> f64| Array2::from_diag(&Array1::from(y_nodes()).mapv(of));
        let same_x = Array2::eye(ROWS);
        let mut covariance = by_y(|y| CORRELATION * x_volatility(y) * y_volatility(y));
        covariance[[0, 0]] = 0.0;
        covariance[[COLUMNS - 1, COLUMNS - 1]] = 0.0;
        Self {
            along_x: kron(&dx, &by_y(x_drift)) + kron(&dxx, &by_y(|y| 0.5 * x_volatility(y).powi(2)))
                - kron(&same_x, &by_y(discount)),
            along_y: kron(
                &same_x,
                &(by_y(y_drift).dot(&dy) + by_y(|y| 0.5 * y_volatility(y).powi(2)).dot(&dyy)),
            ),
            cross: kron(&dx, &covariance.dot(&dy)),
            income: INCOME,
            barrier: (lower == Edge::Barrier).then_some(BARRIER),
            values: values.into_iter().collect(),
            multiplier: Array1::zeros(ROWS * COLUMNS),
        }
    }

    fn transposed(self) -> Self {
        Self {
            along_x: self.along_x.reversed_axes(),
            along_y: self.along_y.reversed_axes(),
            cross: self.cross.reversed_axes(),
            income: 0.0,
            ..self
        }
    }

    fn step(&mut self, dt: f64, damped: bool, project: impl Fn(usize, f64) -> f64) {
        let theta = if damped { 1.0 } else { 1.0 / 3.0 };
        let whole = &self.along_x + &self.along_y + &self.cross;
        let u = &self.values;
        // From Y₀ or Z₀: the two implicit stages, the projection and the new multiplier.
        let finish = |start: Array1<f64>, multiplier: &Array1<f64>| {
            let mut first = solve(&self.along_y, theta * dt, start - theta * dt * self.along_y.dot(u));
            if let Some(barrier) = self.barrier {
                first.slice_mut(s![..COLUMNS]).assign(&(barrier + dt * &multiplier.slice(s![..COLUMNS])));
            }
            let second = solve(&self.along_x, theta * dt, first - theta * dt * self.along_x.dot(u));
            let projected =
                Array1::from_shape_fn(u.len(), |k| project(k / COLUMNS, second[k] - dt * multiplier[k]));
            let renewed = multiplier + (&projected - &second) / dt;
            (second, projected, renewed)
        };
        let explicit = |multiplier: &Array1<f64>| u + dt * (whole.dot(u) + self.income + multiplier);
        let (second, projected, renewed) = finish(explicit(&self.multiplier), &self.multiplier);
        (self.values, self.multiplier) = if damped {
            (projected, renewed)
        } else {
            let released = Zip::from(&renewed)
                .and(&self.multiplier)
                .map_collect(|new, &old| new.clamp(old.min(0.0), old.max(0.0)));
            let change = second + dt * (&released - &self.multiplier) - u;
            let correction = theta * dt * self.cross.dot(&change) + (0.5 - theta) * dt * whole.dot(&change);
            let (_, projected, renewed) = finish(explicit(&released) + correction, &released);
            (projected, renewed)
        };
    }

    fn assert_matches(&self, values: &Array2<f64>, case: &str) {
        for (k, (ours, plain)) in values.iter().zip(&self.values).enumerate() {
            assert!((ours - plain).abs() < 1e-12, "{case}, node {k}: {ours} against {plain}");
        }
    }
}

fn start() -> Array2<f64> {
    let (x, y) = (x_nodes(), y_nodes());
    Array2::from_shape_fn((ROWS, COLUMNS), |(i, j)| (2.0 * x[i] + 3.0 * y[j]).sin() + (x[i] - 1.0).abs())
}

#[test]
fn the_backward_step_is_the_scheme_with_or_without_bounds_and_a_barrier() {
    for (lower, width) in [(Edge::Linear, 1e9), (Edge::Flat, 0.5), (Edge::Barrier, 1e9), (Edge::Barrier, 0.5)]
    {
        let floor: Vec<f64> = x_nodes().iter().map(|x| 0.4 * x - width).collect();
        let ceiling: Vec<f64> = x_nodes().iter().map(|x| 0.4 * x + width).collect();
        let (x, y) = axes(lower);
        let payoff = start();
        let mut claim = Backward::new(x, y, |i, j| payoff[[i, j]]);
        let mut reference = Reference::backward(lower, payoff);
        let mut floor_binds = false;
        let mut ceiling_binds = false;
        for (k, (dt, damped)) in STEPS.into_iter().enumerate() {
            let step = Step::new(dt).income(INCOME).barrier(BARRIER).damped(damped);
            claim.step(step, coefficients, Bounds::default().floor(&floor).ceiling(&ceiling));
            reference.step(dt, damped, |row, value| value.clamp(floor[row], ceiling[row]));
            reference.assert_matches(&claim.values(), &format!("{lower:?} within {width}, step {k}"));
            floor_binds |= reference.multiplier.iter().any(|&rate| rate > 0.01);
            ceiling_binds |= reference.multiplier.iter().any(|&rate| rate < -0.01);
        }
        assert_eq!([floor_binds, ceiling_binds], [width < 1.0; 2], "only the near bounds bind, and both do");
    }
}

#[test]
fn the_forward_step_is_the_same_scheme_on_the_transposed_operator() {
    let (x, y) = axes(Edge::Flat);
    let mut mass = Forward::new(x, y, [1.0, 0.3]);
    let mut reference = Reference::backward(Edge::Flat, mass.values()).transposed();
    for (k, (dt, damped)) in STEPS.into_iter().enumerate() {
        mass.step(Step::new(dt).damped(damped), coefficients, None);
        reference.step(dt, damped, |_, value| value);
        reference.assert_matches(&mass.values(), &format!("step {k}"));
    }
}
