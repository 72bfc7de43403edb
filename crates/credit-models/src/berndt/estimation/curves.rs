//! Each date's log price as a Chebyshev polynomial in the short spread, and its inverse.

use credit_math::chebyshev::Chebyshev;
use credit_math::interpolate::Window;
use credit_math::{InputError, roots};
use rayon::prelude::*;

use super::PriceHistory;
use crate::berndt::grid::{Grid, Plan};
use crate::berndt::spread::Pricing;

const NODES: usize = 28;

/// The nodes along each parameter of a [`Table`].
const TABLE_NODES: usize = 6;

/// The most node updates in one pass.
const MAX_WORK: f64 = 2e9;

/// A polynomial for each date.
pub(super) struct Curves(pub Vec<Chebyshev>);

/// What prices imply on each date.
pub(super) struct Implied {
    pub spreads: Vec<f64>,
    /// The log of the Jacobian: how fast the dirty price falls with the spread.
    pub log_slopes: Vec<f64>,
}

impl Curves {
    /// The error is the first date whose price is outside its bracket, or on a flat part.
    pub fn invert(&self, log_prices: &[f64]) -> Result<Implied, usize> {
        let date = |(index, (curve, &log)): (usize, (&Chebyshev, &f64))| {
            let [low, high] = curve.interval();
            let spread = roots::increasing(
                |spread| log - curve.at(spread)[0],
                low.midpoint(high),
                (high - low) / 8.0,
                [low, high],
                1e-12,
            )
            .map_err(|_| index)?;
            let slope = -curve.at(spread)[1];
            if slope > 1e-3 { Ok((spread, log + slope.ln())) } else { Err(index) }
        };
        let (spreads, log_slopes) =
            self.0.iter().zip(log_prices).enumerate().map(date).collect::<Result<_, _>>()?;
        Ok(Implied { spreads, log_slopes })
    }
}

/// Prices every date at every spread in one backward pass. The grid stays the same for all parameters,
/// so the result is smooth in them.
pub(super) struct Pricer<'a> {
    history: &'a PriceHistory,
    brackets: Vec<[f64; 2]>,
    grid: Option<Grid>,
}

impl<'a> Pricer<'a> {
    /// A pricer for parameters near `around`, and for spreads within `width` of each date's centre.
    pub fn new(
        history: &'a PriceHistory,
        around: Pricing,
        (centres, width): (&[f64], f64),
        density: f64,
    ) -> Result<Self, InputError> {
        let brackets: Vec<[f64; 2]> = centres.iter().map(|centre| [centre - width, centre + width]).collect();
        let (Some(first), Some(last)) = (history.schedule.calls.first(), history.schedule.calls.last())
        else {
            return Ok(Self { history, brackets, grid: None });
        };
        let dated = history.observations.iter().zip(&history.times).zip(&brackets);
        let starts = dated.flat_map(|((observation, &time), bracket)| {
            bracket.map(|spread| (time, around.state(&observation.rates, spread)))
        });
        // The rate must be resolved even if the spread happens to offset it here.
        let planned = Pricing { loadings: [around.loadings[0], around.loadings[1].max(-0.4)], ..around };
        let plan = Plan::new(
            &history.dynamics(planned)?,
            &starts.collect::<Vec<_>>(),
            [last.time, 0.5, history.flows.maturity() - first.time],
        );
        let grid = plan.grid(density);
        let steps = grid.generator(&history.dynamics(around)?, true).steps(last.time) + history.times.len();
        if (steps * grid.cube.shape().iter().product::<usize>()) as f64 > MAX_WORK {
            return Err(InputError::new(
                "the history",
                "too long or too volatile for the grid",
                "shorter, or sampled less often",
            ));
        }
        Ok(Self { history, brackets, grid: Some(grid) })
    }

    pub fn curves(&self, pricing: Pricing) -> Result<Curves, InputError> {
        let (history, dynamics) = (self.history, self.history.dynamics(pricing)?);
        let place = |index: usize| {
            let [v, y, offset] = pricing.state(&history.observations[index].rates, 0.0);
            (
                [v, y],
                Chebyshev::nodes(self.brackets[index], NODES)
                    .map(|spread| spread + offset)
                    .collect::<Vec<f64>>(),
            )
        };
        let places: Vec<([f64; 2], Vec<f64>)> = (0..history.times.len()).map(place).collect();
        let mut prices: Vec<Vec<f64>> = places
            .iter()
            .zip(&history.times)
            .map(|((at, spreads), &time)| history.schedule.straight(&dynamics, time, *at, spreads))
            .collect();
        if let Some(grid) = &self.grid {
            let read = |index: usize, option: &ndarray::Array3<f64>| {
                prices[index]
                    .iter_mut()
                    .zip(grid.cube.along(option, places[index].0, &places[index].1))
                    .for_each(|(price, option)| *price -= option);
            };
            grid.roll_back(
                (&dynamics, &history.schedule),
                (&history.schedule.calls, &history.times),
                read,
                drop,
            );
        }
        let curve = |(prices, &bracket): (Vec<f64>, &[f64; 2])| {
            Chebyshev::through(bracket, &prices.into_iter().map(f64::ln).collect::<Vec<_>>())
        };
        Ok(Curves(prices.into_iter().zip(&self.brackets).map(curve).collect()))
    }
}

/// Curves over a box of the rate loading and the volatility, which are all that prices depend on under the paper's restrictions.
pub(super) struct Table {
    nodes: [Vec<f64>; 2],
    boxed: [[f64; 2]; 2],
    curves: Vec<Curves>,
}

impl Table {
    /// A side of no width takes one node.
    pub fn new(pricer: &Pricer<'_>, around: Pricing, boxed: [[f64; 2]; 2]) -> Result<Self, InputError> {
        let nodes: [Vec<f64>; 2] = boxed
            .map(|side| Chebyshev::nodes(side, if side[0] == side[1] { 1 } else { TABLE_NODES }).collect());
        let at = |n: usize| {
            let mut pricing = around;
            (pricing.loadings[1], pricing.factor.volatility) =
                (nodes[0][n / nodes[1].len()], nodes[1][n % nodes[1].len()]);
            pricer.curves(pricing)
        };
        Ok(Self {
            curves: (0..nodes[0].len() * nodes[1].len()).into_par_iter().map(at).collect::<Result<_, _>>()?,
            nodes,
            boxed,
        })
    }

    fn place(pricing: Pricing) -> [f64; 2] {
        [pricing.loadings[1], pricing.factor.volatility]
    }

    pub fn holds(&self, pricing: Pricing) -> bool {
        Self::place(pricing)
            .into_iter()
            .zip(self.boxed)
            .all(|(x, [low, high])| (low - 1e-12..=high + 1e-12).contains(&x))
    }

    pub fn curves(&self, pricing: Pricing) -> Curves {
        let [down, across] =
            [0, 1].map(|k| Window::around(&self.nodes[k], Self::place(pricing)[k], TABLE_NODES));
        let weights: Vec<(f64, &Curves)> = down
            .weights()
            .flat_map(|(i, a)| {
                across.weights().map(move |(j, b)| (a * b, &self.curves[i * self.nodes[1].len() + j]))
            })
            .collect();
        let date = |index: usize| {
            Chebyshev::blend(weights.iter().map(|(weight, curves)| (*weight, &curves.0[index])))
        };
        Curves((0..self.curves[0].0.len()).filter_map(date).collect())
    }
}
