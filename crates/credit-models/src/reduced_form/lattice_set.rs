//! The few lattices that one estimate rests on, and the error that their differences show.

use std::sync::Arc;

use credit_instruments::contract::Contract;
use credit_lattice::high_order_estimate;
use credit_math::{Estimate, InputError};

use super::ReducedForm;
use super::clock::Clock;
use super::lattice::{Lattice, meshes};
use super::market::Market;

/// The share of a number that the meshes' ends can miss.
const EDGES: f64 = 2e-8;

/// Meshes that converge unevenly are doubted by this many times their last two changes.
const UNEVEN_CHANGES: f64 = 3.0;

/// Beside a term in `1/n`, the error on `n` dates to a tick has one in this power of `1/n`.
const PRICE_ORDER: f64 = 1.5;
const PROBABILITY_ORDER: f64 = 0.5;

/// The extrapolation in the dates is itself doubted by `0.1 / n` of its size, and by no less than 3%.
const EXTRAPOLATION_SHARE: f64 = 0.1;
const LEAST_EXTRAPOLATION_SHARE: f64 = 0.03;

/// Doubling the dates should halve the change in a price. If more than this share of it is left, the dates are still
/// too far apart to show when the right is used.
const UNSETTLED_RATIO: f64 = 0.75;
/// Many such changes may then be still to come.
const CHANGES_TO_COME: f64 = 15.0;

/// An exercise region can open or close between two dates of every lattice. A probability `p` is doubted for that by a
/// share of `√(p(1 − p)/n)`, which is greater for one period, since much of it only moves to the next.
const UNSEEN_IN_LIFE: f64 = 0.002;
const UNSEEN_IN_PERIOD: f64 = 0.012;

/// The time within which a probability counts an exercise.
#[derive(Debug, Clone, Copy)]
pub(super) enum Span {
    Life,
    /// From one of the bond's events to the next.
    Period,
}

/// How fine a set of lattices is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Resolution {
    /// The level of the densest mesh, from 2.
    pub mesh: usize,
    /// The decisions to each tick of a window, on the lattices with the fewest.
    pub dates: usize,
    pub clock: Clock,
}

/// A lattice, and its neighbours at other resolutions; or something read from each of them.
#[derive(Debug, Clone)]
pub(super) struct LatticeSet<T = Lattice> {
    pub resolution: Resolution,
    /// Whether the meshes converge so unevenly that a small last change proves little.
    is_uneven: bool,
    base: T,
    /// On meshes two levels coarser, and one; `None` for a bond with no options, which needs no mesh.
    coarser_meshes: Option<[T; 2]>,
    /// On twice and four times the dates; `None` for a bond with no windows.
    more_dates: Option<[T; 2]>,
    /// With today's exercise boundary moved by its error; `None` unless the lattices are [aligned](super::alignment).
    moved_boundary: Option<T>,
    /// With the value at the horizon moved by its doubt; `None` unless the bond is a perpetual.
    moved_tail: Option<T>,
}

/// A number with the sources of its error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    pub mesh_error: f64,
    pub date_error: f64,
    /// What a perpetual's horizon leaves, which no refinement lowers.
    pub tail_error: f64,
}

impl Reading {
    pub fn error(self) -> f64 {
        self.mesh_error + self.date_error + self.tail_error
    }

    pub fn estimate(self) -> Estimate {
        // Adding zero turns a negative zero into a plain one.
        Estimate::new(self.value + 0.0, self.error())
    }
}

impl LatticeSet {
    pub fn new(
        model: &ReducedForm,
        contract: &Contract,
        rate_volatility: f64,
        resolution: Resolution,
    ) -> Result<Self, InputError> {
        let factors = model.factors(rate_volatility);
        let layers = |multiple: usize| {
            model.layers(contract, &factors, resolution.clock, multiple * resolution.dates).map(Arc::from)
        };
        let base_layers = layers(1)?;
        let coarser = |by: usize| Lattice::new(factors, &base_layers, resolution.mesh - by);
        let with_dates = |multiple: usize| Lattice::new(factors, &layers(multiple)?, resolution.mesh);
        let base = coarser(0)?;
        Ok(Self {
            resolution,
            is_uneven: model.is_uneven(),
            coarser_meshes: if model.has_options() { Some([coarser(2)?, coarser(1)?]) } else { None },
            more_dates: if contract.has_windows() { Some([with_dates(2)?, with_dates(4)?]) } else { None },
            moved_boundary: None,
            moved_tail: model.flows.is_perpetual().then(|| base.doubting_tail()),
            base,
        })
    }

    /// The steps of the largest lattice of such a set, unless that is too large. It is quick, since it sets none up.
    pub fn size(
        model: &ReducedForm,
        contract: &Contract,
        resolution: Resolution,
    ) -> Result<usize, InputError> {
        let factors = model.factors(model.rates.volatility());
        let layers = model.layers(contract, &factors, resolution.clock, 4 * resolution.dates)?;
        Ok(meshes(&factors, &layers, resolution.mesh)?.len() - 1)
    }

    /// Offsets the rates of each lattice to put the boundary that `locate` finds on it at the limit of them all.
    /// `outward` is the sign of a rise in the rates that leads away from the exercise region.
    pub fn aligned(mut self, mut locate: impl FnMut(&Lattice) -> Option<f64>, outward: f64) -> Self {
        let Some([middle, fine]) = &mut self.more_dates else { return self };
        let [Some(on_base), Some(on_middle), Some(on_fine)] = [&self.base, middle, fine].map(&mut locate)
        else {
            return self;
        };
        let boundary = limit(on_base, [on_middle, on_fine], self.resolution.dates, PRICE_ORDER);
        middle.offset = on_middle - boundary.value;
        fine.offset = on_fine - boundary.value;
        self.base.offset = on_base - boundary.value;
        let alike = self.coarser_meshes.iter_mut().flatten().chain(&mut self.moved_tail);
        alike.for_each(|lattice| lattice.offset = self.base.offset);
        self.moved_boundary.insert(self.base.clone()).offset += outward * boundary.error;
        self
    }

    /// The same lattices with the offsets of `other`, which has the same resolution.
    pub fn aligned_like(mut self, other: &Self) -> Self {
        self.moved_boundary = Some(self.base.clone());
        self.zip(other, |own, other| {
            let mut lattice = own.clone();
            lattice.offset = other.offset;
            lattice
        })
    }

    /// The same lattices with no offsets.
    pub fn unaligned(&self) -> Self {
        let mut lattices = self.map(|lattice| {
            let mut lattice = lattice.clone();
            lattice.offset = 0.0;
            lattice
        });
        lattices.moved_boundary = None;
        lattices
    }

    /// The work of one pricing on each lattice.
    pub fn work(&self) -> f64 {
        let others = self.coarser_meshes.iter().chain(&self.more_dates).flatten().chain(&self.moved_boundary);
        others.chain(&self.moved_tail).chain([&self.base]).map(Lattice::work).sum()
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
        let single = |own: &Option<T>, other: &Option<S>| Some(formula(own.as_ref()?, other.as_ref()?));
        LatticeSet {
            resolution: self.resolution,
            is_uneven: self.is_uneven,
            base: formula(&self.base, &other.base),
            coarser_meshes: pairs(&self.coarser_meshes, &other.coarser_meshes),
            more_dates: pairs(&self.more_dates, &other.more_dates),
            moved_boundary: single(&self.moved_boundary, &other.moved_boundary),
            moved_tail: single(&self.moved_tail, &other.moved_tail),
        }
    }

    /// That of the lattice with the fewest dates.
    pub fn base(&self) -> &T {
        &self.base
    }

    pub fn is_aligned(&self) -> bool {
        self.moved_boundary.is_some()
    }
}

impl LatticeSet<f64> {
    fn reading(&self, order: f64) -> Reading {
        let base = self.base;
        let mesh_error = |[coarse, middle]: [f64; 2]| {
            let error = high_order_estimate([coarse, middle, base], EDGES * base.abs()).error;
            let changes = (base - middle).abs() + (middle - coarse).abs();
            if self.is_uneven { error.max(UNEVEN_CHANGES * changes) } else { error }
        };
        let dates = self
            .more_dates
            .map_or(Estimate::exact(base), |more| limit(base, more, self.resolution.dates, order));
        Reading {
            value: dates.value,
            mesh_error: self.coarser_meshes.map_or(0.0, mesh_error),
            date_error: dates.error + self.moved_boundary.map_or(0.0, |moved| (moved - base).abs()),
            tail_error: self.moved_tail.map_or(0.0, |moved| (moved - base).abs()),
        }
    }

    /// The number, if it is a price.
    pub fn price(&self) -> Reading {
        let mut reading = self.reading(PRICE_ORDER);
        if let Some([middle, fine]) = self.more_dates
            && !self.is_aligned()
            && (middle - fine).abs() > UNSETTLED_RATIO * (self.base - middle).abs()
        {
            reading.date_error += CHANGES_TO_COME * (middle - fine).abs();
        }
        reading
    }

    /// The number, if it is a price's sensitivity.
    pub fn sensitivity(&self) -> Reading {
        self.reading(PRICE_ORDER)
    }

    /// The number, if it is the probability of an exercise within this `span`.
    pub fn probability(&self, span: Span) -> Estimate {
        let Estimate { value, error, .. } = self.reading(PROBABILITY_ORDER).estimate().clamp(0.0, 1.0);
        let share = match span {
            _ if self.more_dates.is_none() => 0.0,
            Span::Life => UNSEEN_IN_LIFE,
            Span::Period => UNSEEN_IN_PERIOD,
        };
        Estimate::new(value, error + share * (value * (1.0 - value) / self.resolution.dates as f64).sqrt())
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
