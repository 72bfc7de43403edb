//! Each date's log price as a Chebyshev polynomial in the short spread, and its inverse.

use credit_math::InputError;
use credit_math::chebyshev::Chebyshev;
use credit_math::interpolate::Window;
use rayon::prelude::*;

use super::PriceHistory;
use crate::berndt::grid::Grid;
use crate::berndt::mesh::{MeshSpec, Span};
use crate::berndt::spread::Pricing;
use crate::invert::Search;

/// The grid's nodes to a deviation while searching, and for the check on its error.
pub(super) const DENSITY: f64 = 0.8;
pub(super) const FINE_DENSITY: f64 = 1.2;

/// The nodes of each date's polynomial, which must follow the bend where a call comes into the money.
const NODES: usize = 28;

/// A price with a spread duration below this, in years, says nothing of the spread.
const LEAST_DURATION: f64 = 1e-3;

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
            let limits @ [low, high] = curve.interval();
            let stride = (high - low) / 8.0;
            let search = Search { guess: low.midpoint(high), stride, limits, precision: 1e-12 };
            let spread = search.root(|spread| Ok::<_, usize>(log - curve.at(spread)[0]))?.ok_or(index)?;
            let slope = -curve.at(spread)[1];
            if slope > LEAST_DURATION { Ok((spread, log + slope.ln())) } else { Err(index) }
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
        let (Some(first), Some(last)) = (history.schedule.dates.first(), history.schedule.dates.last())
        else {
            return Ok(Self { history, brackets, grid: None });
        };
        let dated = history.observations.iter().zip(&history.times).zip(&brackets);
        let starts = dated.flat_map(|((observation, &time), bracket)| {
            bracket.map(|spread| (time, around.state(&observation.rates, spread)))
        });
        // The rate must be resolved even if the spread happens to offset it here.
        let planned = Pricing { loadings: [around.loadings[0], around.loadings[1].max(-0.4)], ..around };
        let span = Span { horizon: last.time, gap: 0.5, term: history.flows.maturity() - first.time };
        let plan = MeshSpec::new(&history.dynamics(planned)?, &starts.collect::<Vec<_>>(), span);
        let grid = Grid::new(&plan, density);
        let steps = grid.generator(&history.dynamics(around)?, true).steps(last.time) + history.times.len();
        if (steps * grid.mesh.shape().iter().product::<usize>()) as f64 > MAX_WORK {
            let found = "too long or too volatile for the grid";
            return Err(InputError::new("the history", found, "shorter, or sampled less often"));
        }
        Ok(Self { history, brackets, grid: Some(grid) })
    }

    pub fn curves(&self, pricing: Pricing) -> Result<Curves, InputError> {
        let history = self.history;
        let dynamics = history.dynamics(pricing)?;
        // For each date: the two factors of the curve, the third factor at each node, and the bond there.
        let mut places = Vec::new();
        let mut prices = Vec::new();
        for (index, &time) in history.times.iter().enumerate() {
            let [v, y, offset] = pricing.state(&history.observations[index].rates, 0.0);
            let spreads = Vec::from_iter(Chebyshev::nodes(self.brackets[index], NODES).map(|s| s + offset));
            prices.push(history.schedule.straight(&dynamics, time, [v, y], &spreads));
            places.push(([v, y], spreads));
        }
        if let Some(grid) = &self.grid {
            let read = |index: usize, option: &ndarray::Array3<f64>| {
                let options = grid.mesh.along(option, places[index].0, &places[index].1);
                prices[index].iter_mut().zip(options).for_each(|(price, option)| *price -= option);
            };
            grid.roll_back(&dynamics, &history.schedule, &history.times, read, drop);
        }
        let curve = |(prices, &bracket): (Vec<f64>, &[f64; 2])| {
            Chebyshev::through(bracket, &prices.into_iter().map(f64::ln).collect::<Vec<_>>())
        };
        Ok(Curves(prices.into_iter().zip(&self.brackets).map(curve).collect()))
    }
}

/// Curves over a box of the rate loading and the volatility, which are all that prices depend on under the paper's restrictions.
pub(super) struct Table {
    loading: Side,
    volatility: Side,
    /// By loading, and then by volatility.
    curves: Vec<Curves>,
}

/// One side of that box. A side of no width takes one node.
struct Side {
    limits: [f64; 2],
    nodes: Vec<f64>,
}

impl Side {
    fn new(low: f64, high: f64) -> Self {
        let count = if low == high { 1 } else { TABLE_NODES };
        Self { limits: [low, high], nodes: Chebyshev::nodes([low, high], count).collect() }
    }

    fn holds(&self, value: f64) -> bool {
        (self.limits[0] - 1e-12..=self.limits[1] + 1e-12).contains(&value)
    }
}

impl Table {
    /// The box with these opposite corners.
    pub fn new(pricer: &Pricer<'_>, around: Pricing, [low, high]: [Pricing; 2]) -> Result<Self, InputError> {
        let loading = Side::new(low.loadings[1], high.loadings[1]);
        let volatility = Side::new(low.factor.volatility, high.factor.volatility);
        let columns = volatility.nodes.len();
        let at = |n: usize| {
            let mut pricing = around;
            pricing.loadings[1] = loading.nodes[n / columns];
            pricing.factor.volatility = volatility.nodes[n % columns];
            pricer.curves(pricing)
        };
        let curves = (0..loading.nodes.len() * columns).into_par_iter().map(at).collect::<Result<_, _>>()?;
        Ok(Self { loading, volatility, curves })
    }

    pub fn holds(&self, pricing: Pricing) -> bool {
        self.loading.holds(pricing.loadings[1]) && self.volatility.holds(pricing.factor.volatility)
    }

    pub fn curves(&self, pricing: Pricing) -> Curves {
        let down = Window::around(&self.loading.nodes, pricing.loadings[1], TABLE_NODES);
        let across = Window::around(&self.volatility.nodes, pricing.factor.volatility, TABLE_NODES);
        let mut weights = Vec::new();
        for ((_, a), row) in down.weights().zip(self.curves.chunks(self.volatility.nodes.len())) {
            weights.extend(across.weights().map(|(j, b)| (a * b, &row[j])));
        }
        let date =
            |k: usize| Chebyshev::blend(weights.iter().map(|(weight, curves)| (*weight, &curves.0[k])));
        Curves((0..self.curves[0].0.len()).filter_map(date).collect())
    }
}
