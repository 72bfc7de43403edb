//! The paper engine for random rates: the explicit–implicit lattice of Section 8.3.
//!
//! With `x = ln(V/V₀)`, the factor `R = r − (ργ/σ)x` is independent of `x`. Each step moves `R` one jump
//! up or down, and then takes an implicit step in `x`. The drift of `R` depends on `r`, and so on `x`,
//! which is why its probabilities are kept for every node.

use credit_math::InputError;
use credit_rates::ShortRate;
use ndarray::s;

use super::ChenGeske;
use super::tree::Steps;
use super::waterfall::{Field, Scheme};

/// How many standard deviations the lattice reaches.
const REACH: f64 = 5.0;

/// The most nodes in one step, and the most node updates in one sweep.
const MAX_NODES: f64 = 1e6;
const MAX_WORK: f64 = 4e9;

/// One step's numbers at each node. Even and odd steps have different values of `R`.
struct Layer {
    up: Field,
    /// The implicit step without and with discounting.
    systems: [System; 2],
}

/// Tridiagonal systems down each column, factored.
struct System {
    below: Field,
    inverse: Field,
    above: Field,
}

impl System {
    /// Solves the systems in place, or their transposes.
    fn solve(&self, values: &mut Field, transposed: bool) {
        let rows = values.nrows();
        let (down, up) = if transposed { (&self.above, &self.below) } else { (&self.below, &self.above) };
        let carry = |values: &mut Field, from: usize, to: usize, weights: &Field| {
            let (from_row, to_row) = values.multi_slice_mut((s![from, ..], s![to, ..]));
            let weights = weights.row(if transposed { from } else { to });
            ndarray::Zip::from(to_row)
                .and(&from_row)
                .and(weights)
                .for_each(|to, from, weight| *to += weight * from);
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
    /// The gaps in `x` and between jumps of `R`, and `ργ/σ`.
    gaps: [f64; 2],
    tilt: f64,
}

impl Lattice {
    pub fn new(model: &ChenGeske, count: usize, sweeps: usize) -> Result<Self, InputError> {
        let (rates, steps, firm) = (model.unshifted(false)?, Steps::new(model, count), model.firm);
        let (volatility, correlation, dt, horizon) =
            (firm.volatility(), firm.rate_correlation(), steps.length, model.horizon());
        if correlation.abs() > 0.99 {
            return Err(InputError::new(
                "firm.rate_correlation",
                correlation,
                "from -0.99 to 0.99 for the paper engine",
            ));
        }
        let tilt = correlation * rates.volatility() / volatility;
        // The paper gives no spacing for x; this is the binomial tree's.
        let gaps =
            [volatility * dt.sqrt(), rates.volatility() * ((1.0 - correlation * correlation) * dt).sqrt()];
        let travel = (rates.mean_integral(horizon) - firm.payout() * horizon).abs()
            + 0.5 * volatility * volatility * horizon;
        let reach = (REACH * firm.log_variance(&rates, horizon)?.sqrt().max(volatility * horizon.sqrt())
            + travel)
            .min(60.0);
        let rate_reach = REACH * rates.variance(horizon).sqrt()
            + (rates.mean(horizon) - rates.short_rate()).abs()
            + tilt.abs() * reach;
        let halves = [
            (reach / gaps[0]).ceil() + 1.0,
            (0.5 * rate_reach / gaps[1]).min(0.5 * count as f64).ceil() + 1.0,
        ];
        let nodes = 4.0 * halves[0] * halves[1];
        if nodes > MAX_NODES || nodes * (count * sweeps) as f64 > MAX_WORK {
            return Err(InputError::new(
                "method.steps",
                count,
                "fewer, or the lattice is too large; the accurate engine needs far less",
            ));
        }
        let origin = halves.map(|half| half as usize);
        let shape = (2 * origin[0] + 1, 2 * origin[1] + 1);
        let x = |i: usize| (i as f64 - halves[0]) * gaps[0];
        let layer = |parity: f64| {
            let rate = Field::from_shape_fn(shape, |(i, j)| {
                rates.short_rate() + (2.0 * (j as f64 - halves[1]) + parity) * gaps[1] + tilt * x(i)
            });
            let drift = rate.mapv(|rate| rate - firm.payout() - 0.5 * volatility * volatility);
            // Equation 44. Past the bounds of equation 45 the probability stays at 0 or 1.
            let up = (rate.mapv(|rate| rates.drift(rate)) - tilt * &drift)
                .mapv(|drift| (0.5 + 0.5 * drift * dt / gaps[1]).clamp(0.0, 1.0));
            let system = |discounted: f64| {
                let [mut below, mut inverse, mut above] = [(); 3].map(|()| Field::zeros(shape));
                for ((i, j), &rate) in rate.indexed_iter() {
                    let lean = 0.5 * drift[[i, j]] * dt / gaps[0];
                    let (down, up) =
                        if i == 0 || i + 1 == shape.0 { (0.0, 0.0) } else { (0.5 - lean, 0.5 + lean) };
                    let carried = if i == 0 { 0.0 } else { down * above[[i - 1, j]] };
                    let pivot = 1.0 / (1.0 + discounted * rate * dt + down + up - carried);
                    (below[[i, j]], inverse[[i, j]], above[[i, j]]) = (down * pivot, pivot, up * pivot);
                }
                System { below, inverse, above }
            };
            Layer { up, systems: [system(0.0), system(1.0)] }
        };
        let assets = Field::from_shape_fn(shape, |(i, _)| 100.0 * firm.value() / model.face() * x(i).exp());
        Ok(Self { layers: [layer(0.0), layer(1.0)], rates, steps, assets, origin, gaps, tilt })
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
            for (mut row, up) in values.rows_mut().into_iter().zip(layer.up.rows()) {
                ndarray::ArrayViewMut1::from(&mut padded[1..=last + 1]).assign(&row);
                (padded[0], padded[last + 2]) = (row[0], row[last]);
                let [lower, upper] = [0, 1].map(|k| &padded[step % 2 + k..][..=last]);
                ndarray::Zip::from(&mut row)
                    .and(up)
                    .and(lower)
                    .and(upper)
                    .for_each(|value, up, low, high| *value = low + up * (high - low));
            }
            layer.systems[1].solve(&mut values, false);
        }
        values
    }

    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field {
        let spike = || Field::from_shape_fn(self.assets.dim(), |(i, j)| f64::from([i, j] == self.origin));
        self.steps.to(date).fold(mass.cloned().unwrap_or_else(spike), |mut mass, step| {
            let (layer, mut next) = (&self.layers[step % 2], Field::zeros(mass.dim()));
            layer.systems[usize::from(discounted)].solve(&mut mass, true);
            for ((i, j), &here) in mass.indexed_iter() {
                let [down, up] = self.targets(step, j);
                next[[i, down]] += here * (1.0 - layer.up[[i, j]]);
                next[[i, up]] += here * layer.up[[i, j]];
            }
            next
        })
    }

    fn today(&self, values: &Field) -> [f64; 3] {
        let [i, j] = self.origin;
        let by_rate = (values[[i, j + 1]] - values[[i, j - 1]]) / (4.0 * self.gaps[1]);
        let along_x = (values[[i + 1, j]] - values[[i - 1, j]]) / (2.0 * self.gaps[0]);
        [values[[i, j]], along_x - self.tilt * by_rate, by_rate]
    }
}
