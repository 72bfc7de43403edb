//! The few lattices that one estimate rests on, and the error that their differences show.

use std::sync::Arc;

use credit_instruments::contract::Contract;
use credit_lattice::high_order_estimate;
use credit_math::{Estimate, InputError};

use super::ReducedForm;
use super::factors::Factors;
use super::lattice::{Lattice, Market};

/// The share of a number that the meshes' ends can miss.
const EDGES: f64 = 2e-8;

/// Beside a term in `1/n`, the error on `n` dates to a tick has one in this power of `1/n`.
const PRICE_ORDER: f64 = 1.5;
const PROBABILITY_ORDER: f64 = 0.5;

/// The extrapolation in the dates is itself doubted by `0.1 / n` of its size, and by no less than 3%.
const EXTRAPOLATION_SHARE: f64 = 0.1;
const LEAST_EXTRAPOLATION_SHARE: f64 = 0.03;

/// Doubling the dates should halve the change in a price. If more than this share of it is left, the issuer is close
/// to calling today and the first step is still too long to show it.
const UNSETTLED_RATIO: f64 = 0.75;
/// Many such changes are then still to come.
const CHANGES_TO_COME: f64 = 15.0;

/// How fine a set of lattices is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Resolution {
    /// The level of the densest mesh, from 2.
    pub mesh: usize,
    /// The decisions to each tick of a window, on the lattices with the fewest.
    pub dates: usize,
}

/// A lattice, and its neighbours at other resolutions; or something read from each of them.
#[derive(Debug, Clone)]
pub(super) struct LatticeSet<T = Lattice> {
    pub resolution: Resolution,
    base: T,
    /// On meshes two levels coarser, and one; `None` for a bond with no options, which needs no mesh.
    coarser_meshes: Option<[T; 2]>,
    /// On twice and four times the dates; `None` for a bond with no windows.
    more_dates: Option<[T; 2]>,
}

/// A number with the two sources of its error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    pub mesh_error: f64,
    pub date_error: f64,
}

impl Reading {
    pub fn estimate(self) -> Estimate {
        Estimate::new(self.value, self.mesh_error + self.date_error)
    }
}

impl LatticeSet {
    pub fn new(
        model: &ReducedForm,
        contract: &Contract,
        rate_volatility: f64,
        resolution: Resolution,
    ) -> Result<Self, InputError> {
        let factors = Factors::new(model, rate_volatility);
        let layers =
            |multiple: usize| model.layers(contract, &factors, multiple * resolution.dates).map(Arc::from);
        let base_layers = layers(1)?;
        let coarser = |by: usize| Lattice::new(factors, &base_layers, resolution.mesh - by);
        let with_dates = |multiple: usize| Lattice::new(factors, &layers(multiple)?, resolution.mesh);
        let has_options = model.flows.is_callable() || model.flows.is_putable();
        Ok(Self {
            resolution,
            base: coarser(0)?,
            coarser_meshes: if has_options { Some([coarser(2)?, coarser(1)?]) } else { None },
            more_dates: if contract.has_windows() { Some([with_dates(2)?, with_dates(4)?]) } else { None },
        })
    }

    /// The dirty price on each lattice.
    pub fn prices(&self, market: Market<'_>) -> LatticeSet<f64> {
        self.map(|lattice| lattice.price(market))
    }

    /// The dirty price, without the work for its error.
    pub fn price(&self, market: Market<'_>) -> f64 {
        let base = self.base.price(market);
        let more = self.more_dates.as_ref().map(|more| more.each_ref().map(|lattice| lattice.price(market)));
        more.map_or(base, |more| limit(base, more, self.resolution.dates, PRICE_ORDER).value)
    }

    /// The dates after today on the lattice that has the most.
    pub fn steps(&self) -> usize {
        self.more_dates.as_ref().map_or(&self.base, |[_, most]| most).steps()
    }
}

impl<T> LatticeSet<T> {
    pub fn map<U>(&self, read: impl Fn(&T) -> U) -> LatticeSet<U> {
        self.zip(self, |own, _| read(own))
    }

    /// Combines two readings of the same lattices.
    pub fn zip<S, U>(&self, other: &LatticeSet<S>, formula: impl Fn(&T, &S) -> U) -> LatticeSet<U> {
        let pairs = |own: &Option<[T; 2]>, other: &Option<[S; 2]>| {
            own.as_ref().zip(other.as_ref()).map(|(own, other)| [0, 1].map(|k| formula(&own[k], &other[k])))
        };
        LatticeSet {
            resolution: self.resolution,
            base: formula(&self.base, &other.base),
            coarser_meshes: pairs(&self.coarser_meshes, &other.coarser_meshes),
            more_dates: pairs(&self.more_dates, &other.more_dates),
        }
    }
}

impl LatticeSet<f64> {
    fn reading(&self, order: f64) -> Reading {
        let base = self.base;
        let meshes = self
            .coarser_meshes
            .map(|[coarse, middle]| high_order_estimate([coarse, middle, base], EDGES * base.abs()));
        let dates = self
            .more_dates
            .map_or(Estimate::exact(base), |more| limit(base, more, self.resolution.dates, order));
        Reading {
            value: dates.value,
            mesh_error: meshes.map_or(0.0, |meshes| meshes.error),
            date_error: dates.error,
        }
    }

    /// The number, if it is a price.
    pub fn price(&self) -> Reading {
        let mut reading = self.reading(PRICE_ORDER);
        if let Some([middle, fine]) = self.more_dates
            && (middle - fine).abs() > UNSETTLED_RATIO * (self.base - middle).abs()
        {
            reading.date_error += CHANGES_TO_COME * (middle - fine).abs();
        }
        reading
    }

    /// The number, if it is a price's sensitivity.
    pub fn sensitivity(&self) -> Estimate {
        self.reading(PRICE_ORDER).estimate()
    }

    /// The number, if it is a probability.
    pub fn probability(&self) -> Estimate {
        self.reading(PROBABILITY_ORDER).estimate().clamp(0.0, 1.0)
    }
}

/// The limit of `u(n) = u + a/n + b/n^order` from its values on `n`, `2n` and `4n` dates, and its error.
fn limit(coarse: f64, [middle, fine]: [f64; 2], n: usize, order: f64) -> Estimate {
    // Each of these is free of the term in 1/n.
    let rival = 2.0 * middle - coarse;
    let better = 2.0 * fine - middle;
    let value = better + (better - rival) / (order.exp2() - 1.0);
    let share = (EXTRAPOLATION_SHARE / n as f64).max(LEAST_EXTRAPOLATION_SHARE);
    Estimate::new(value, (value - better).abs() + share * (value - fine).abs())
}
