//! Each date's log price as a Chebyshev polynomial in the short spread, and its inverse.

use credit_math::InputError;
use credit_math::chebyshev::Chebyshev;
use credit_math::interpolate::Window;
use rayon::prelude::*;

use super::pricer::Pricer;
use crate::berndt::dynamics::Pricing;
use crate::invert::Search;

/// A price with a spread duration below this, in years, says nothing of the spread.
const LEAST_DURATION: f64 = 1e-3;

/// The nodes along each parameter of a [`Table`].
const TABLE_NODES: usize = 6;

/// A polynomial for each date.
#[derive(Clone)]
pub(super) struct Curves(pub Vec<Chebyshev>);

/// What prices imply on each date.
pub(super) struct Implied {
    pub spreads: Vec<f64>,
    /// The log of the Jacobian: how fast the dirty price falls with the spread.
    pub log_slopes: Vec<f64>,
}

impl Curves {
    /// The weighted sum of curves on the same brackets.
    pub fn blend(terms: &[(f64, &Self)]) -> Self {
        let date = |k: usize| Chebyshev::blend(terms.iter().map(|(weight, curves)| (*weight, &curves.0[k])));
        Self((0..terms.first().map_or(0, |(_, curves)| curves.0.len())).filter_map(date).collect())
    }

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
            pricer.curves(pricing, &[])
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
        Curves::blend(&weights)
    }
}
