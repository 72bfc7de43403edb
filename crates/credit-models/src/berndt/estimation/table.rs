//! A history's curves at a few values of the parameters, between which they are interpolated.

use credit_math::InputError;
use credit_math::chebyshev::Chebyshev;
use credit_math::interpolate::Window;
use rayon::prelude::*;

use super::curves::Curves;
use super::pricer::Pricer;
use crate::berndt::dynamics::Pricing;

/// The nodes along each parameter of a [`Table`].
const TABLE_NODES: usize = 6;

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
