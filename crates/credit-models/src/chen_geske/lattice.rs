//! The paper engine for random rates: the explicit–implicit lattice of Section 8.3.
//!
//! With `x = ln(V/V₀)`, the factor `R = r − (ργ/σ)x` is independent of `x`. Each step moves `R` one jump
//! up or down, and then takes an implicit step in `x`. The drift of `R` depends on `r`, and so on `x`,
//! which is why its probabilities are kept for every node.

use credit_math::InputError;
use credit_rates::ShortRate;
use ndarray::{ArrayViewMut1, azip, s};

use super::ChenGeske;
use super::scheme::{Field, Scheme, Today};
use super::tree::Steps;

/// How many standard deviations the lattice reaches, and the most in `x`, beyond which no debt feels the firm.
const REACH: f64 = 5.0;
const MAX_REACH: f64 = 60.0;

/// The most nodes in one step, and the most node updates in one sweep.
const MAX_NODES: f64 = 1e6;
const MAX_WORK: f64 = 4e9;

/// Nearer to ±1, `R` has too little randomness of its own for its jumps to carry its drift.
const MAX_CORRELATION: f64 = 0.99;

/// One step's numbers at each node. Even and odd steps have different values of `R`.
struct Layer {
    /// The probability that `R` jumps up.
    up: Field,
    /// The implicit step in `x`.
    undiscounted: System,
    discounted: System,
}

/// Tridiagonal systems down each column, factored.
struct System {
    below: Field,
    inverse: Field,
    above: Field,
}

impl System {
    /// `(1 + interest + d + u) fᵢ − d fᵢ₋₁ − u fᵢ₊₁ = fᵢ(next)`, where `d` and `u` are `½ ∓ skew`, and 0 at the ends.
    fn new(skew: &Field, interest: impl Fn([usize; 2]) -> f64) -> Self {
        let [mut below, mut inverse, mut above] = [(); 3].map(|()| Field::zeros(skew.dim()));
        for ((i, j), lean) in skew.indexed_iter() {
            let (down, up) =
                if i == 0 || i + 1 == skew.nrows() { (0.0, 0.0) } else { (0.5 - lean, 0.5 + lean) };
            let carried = if i == 0 { 0.0 } else { down * above[[i - 1, j]] };
            let pivot = 1.0 / (1.0 + interest([i, j]) + down + up - carried);
            below[[i, j]] = down * pivot;
            inverse[[i, j]] = pivot;
            above[[i, j]] = up * pivot;
        }
        Self { below, inverse, above }
    }

    /// Solves the systems in place, or their transposes.
    fn solve(&self, values: &mut Field, transposed: bool) {
        let rows = values.nrows();
        let (down, up) = if transposed { (&self.above, &self.below) } else { (&self.below, &self.above) };
        let carry = |values: &mut Field, from: usize, to: usize, weights: &Field| {
            let (from_row, to_row) = values.multi_slice_mut((s![from, ..], s![to, ..]));
            let weights = weights.row(if transposed { from } else { to });
            azip!((to in to_row, from in &from_row, weight in weights) *to += weight * from);
        };
        if !transposed {
            *values *= &self.inverse;
        }
        (1..rows).for_each(|i| carry(values, i - 1, i, down));
        (1..rows).rev().for_each(|i| carry(values, i, i - 1, up));
        if transposed {
            *values *= &self.inverse;
        }
    }
}

pub(super) struct Lattice {
    rates: ShortRate,
    steps: Steps,
    layers: [Layer; 2],
    assets: Field,
    /// Today's node.
    origin: [usize; 2],
    /// The gap between nodes in `x`, and the size of a jump of `R`.
    gap: f64,
    jump: f64,
    /// `ργ/σ`, the slope of the regression of `r` on `x`.
    regression_slope: f64,
}

/// The spacing of a lattice's nodes, and how many there are on either side of today's.
struct Extent {
    gap: f64,
    jump: f64,
    regression_slope: f64,
    half_rows: f64,
    half_columns: f64,
}

impl Extent {
    fn new(model: &ChenGeske, rates: &ShortRate, count: usize) -> Result<Self, InputError> {
        let firm = model.firm;
        let volatility = firm.volatility();
        let correlation = firm.rate_correlation();
        let dt = Steps::new(model, count).length;
        let horizon = model.horizon();
        if correlation.abs() > MAX_CORRELATION {
            let allowed = format!("from -{MAX_CORRELATION} to {MAX_CORRELATION} for the paper engine");
            return Err(InputError::new("firm.rate_correlation", correlation, allowed));
        }
        let regression_slope = correlation * rates.volatility() / volatility;
        // The paper gives no spacing for x; this is the binomial tree's.
        let gap = volatility * dt.sqrt();
        let jump = rates.volatility() * ((1.0 - correlation * correlation) * dt).sqrt();
        let travel = (rates.mean_integral(horizon) - firm.payout() * horizon).abs()
            + 0.5 * volatility * volatility * horizon;
        let deviation = firm.log_variance(rates, horizon)?.sqrt().max(volatility * horizon.sqrt());
        let reach = (REACH * deviation + travel).min(MAX_REACH);
        let rate_reach = REACH * rates.variance(horizon).sqrt()
            + (rates.mean(horizon) - rates.short_rate()).abs()
            + regression_slope.abs() * reach;
        let half_rows = (reach / gap).ceil() + 1.0;
        let half_columns = (0.5 * rate_reach / jump).min(0.5 * count as f64).ceil() + 1.0;
        Ok(Self { gap, jump, regression_slope, half_rows, half_columns })
    }

    fn fits(&self, count: usize, sweeps: usize) -> bool {
        let nodes = 4.0 * self.half_rows * self.half_columns;
        nodes <= MAX_NODES && nodes * (count * sweeps) as f64 <= MAX_WORK
    }
}

impl Lattice {
    /// Whether one of `count` steps would be small enough. Any other fault is left for `new` to name.
    pub fn fits(model: &ChenGeske, count: usize, sweeps: usize) -> bool {
        let extent = model.unshifted().and_then(|rates| Extent::new(model, &rates, count));
        extent.ok().is_none_or(|extent| extent.fits(count, sweeps))
    }

    pub fn new(model: &ChenGeske, count: usize, sweeps: usize) -> Result<Self, InputError> {
        let rates = model.unshifted()?;
        let steps = Steps::new(model, count);
        let firm = model.firm;
        let volatility = firm.volatility();
        let dt = steps.length;
        let extent = Extent::new(model, &rates, count)?;
        if !extent.fits(count, sweeps) {
            let allowed = "fewer, or the lattice is too large; the accurate engine needs far less";
            return Err(InputError::new("method.steps", count, allowed));
        }
        let Extent { gap, jump, regression_slope, half_rows, half_columns } = extent;
        let origin = [half_rows as usize, half_columns as usize];
        let shape = (2 * origin[0] + 1, 2 * origin[1] + 1);
        let x = |i: usize| (i as f64 - half_rows) * gap;
        let layer = |parity: f64| {
            let factor = |j: usize| rates.short_rate() + (2.0 * (j as f64 - half_columns) + parity) * jump;
            let rate = Field::from_shape_fn(shape, |(i, j)| factor(j) + regression_slope * x(i));
            let drift = rate.mapv(|rate| rate - firm.payout() - 0.5 * volatility * volatility);
            // Equation 44. Past the bounds of equation 45 the probability stays at 0 or 1.
            let up = (rate.mapv(|rate| rates.drift(rate)) - regression_slope * &drift)
                .mapv(|drift| (0.5 + 0.5 * drift * dt / jump).clamp(0.0, 1.0));
            let skew = drift.mapv(|drift| 0.5 * drift * dt / gap);
            let discounted = System::new(&skew, |node| rate[node] * dt);
            Layer { up, undiscounted: System::new(&skew, |_| 0.0), discounted }
        };
        let layers = [layer(0.0), layer(1.0)];
        let assets = Field::from_shape_fn(shape, |(i, _)| model.per_100(firm.value()) * x(i).exp());
        Ok(Self { rates, steps, layers, assets, origin, gap, jump, regression_slope })
    }

    /// The columns of the next step that a move down and a move up lead to.
    fn targets(&self, step: usize, column: usize) -> [usize; 2] {
        if step.is_multiple_of(2) {
            [column.saturating_sub(1), column]
        } else {
            [column, (column + 1).min(2 * self.origin[1])]
        }
    }
}

impl Scheme for Lattice {
    fn rates(&self) -> &ShortRate {
        &self.rates
    }

    fn assets(&self, _: usize) -> Field {
        self.assets.clone()
    }

    fn back(&self, date: usize, values: &Field) -> Field {
        let mut values = values.clone();
        let last = values.ncols() - 1;
        let mut padded = vec![0.0; last + 3];
        for step in self.steps.to(date).rev() {
            let layer = &self.layers[step % 2];
            for (row, up) in values.rows_mut().into_iter().zip(layer.up.rows()) {
                ArrayViewMut1::from(&mut padded[1..=last + 1]).assign(&row);
                (padded[0], padded[last + 2]) = (row[0], row[last]);
                let [lower, upper] = [0, 1].map(|k| &padded[step % 2 + k..][..=last]);
                azip!((value in row, up in up, low in lower, high in upper) *value = low + up * (high - low));
            }
            layer.discounted.solve(&mut values, false);
        }
        values
    }

    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field {
        let spike = || Field::from_shape_fn(self.assets.dim(), |(i, j)| f64::from([i, j] == self.origin));
        self.steps.to(date).fold(mass.cloned().unwrap_or_else(spike), |mut mass, step| {
            let layer = &self.layers[step % 2];
            let system = if discounted { &layer.discounted } else { &layer.undiscounted };
            system.solve(&mut mass, true);
            let mut next = Field::zeros(mass.dim());
            for ((i, j), &here) in mass.indexed_iter() {
                let [down, up] = self.targets(step, j);
                next[[i, down]] += here * (1.0 - layer.up[[i, j]]);
                next[[i, up]] += here * layer.up[[i, j]];
            }
            next
        })
    }

    fn today(&self, values: &Field) -> Today {
        let [i, j] = self.origin;
        let rate_slope = (values[[i, j + 1]] - values[[i, j - 1]]) / (4.0 * self.jump);
        let along_x = (values[[i + 1, j]] - values[[i - 1, j]]) / (2.0 * self.gap);
        Today { value: values[[i, j]], firm_slope: along_x - self.regression_slope * rate_slope, rate_slope }
    }
}
