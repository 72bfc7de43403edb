//! One claim's pricing problem on the grid: its axes, coefficients and constraints.
//!
//! The factors are `x`, the log of the firm's value per 100 of face, and the short rate's `y`.

use credit_instruments::CashFlows;
use credit_lattice::Goal;
use credit_lattice::grid::{Axis, Coefficients, Edge, Spacing};
use credit_math::InputError;
use credit_math::special::decay_square_integral;
use credit_rates::ShortRate;

use super::{AcharyaCarpenter, Claim, SolutionDomain};
use crate::grids::{self, RateAxis, Timeline};
use crate::{Method, riskless};

/// How many standard deviations the firm's axis reaches past both today's value and the debt.
const REACH: f64 = 4.0;

/// The most nodes in a grid: about 100 MB of work space.
const MAX_NODES: f64 = 1.6e6;

/// The most node updates that refining to a tolerance may spend on one grid: a few seconds.
const MAX_WORK: f64 = 1e9;

/// The grid's size at a fineness of 1.
#[derive(Debug, Clone, Copy)]
struct Size {
    firm_intervals: usize,
    rate_vectors: usize,
    steps: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Problem {
    model: AcharyaCarpenter,
    /// The claim's own cash flows, without the calls if it has none.
    pub flows: CashFlows,
    pub defaultable: bool,
    pub rate_axis: RateAxis,
    pub timeline: Timeline,
    /// The threshold, per 100, if the grid ends on it. One that is out of reach is left out.
    pub barrier: Option<f64>,
    firm_spacing: Spacing,
    size: Size,
    /// The times, besides today, at which the surface is kept.
    kept: usize,
}

impl Problem {
    pub fn new(model: &AcharyaCarpenter, claim: Claim, domain: &SolutionDomain) -> Self {
        let flows = if claim.is_callable() { model.flows.clone() } else { model.flows.straight() };
        let rate_axis = RateAxis::new(&model.rates, flows.maturity(), domain.short_rates);
        let steps = 16 + (0.6 * flows.maturity()).min(32.0) as usize;
        let size = match (claim.is_defaultable(), rate_axis.is_still()) {
            (false, _) => Size { firm_intervals: 0, rate_vectors: 3, steps: 2 * steps },
            (true, true) => Size { firm_intervals: 64, rate_vectors: 1, steps: 2 * steps },
            (true, false) => Size { firm_intervals: 24, rate_vectors: 1, steps },
        };
        let (firm_spacing, barrier) = firm_spacing(model, domain, size.firm_intervals.max(2));
        Self {
            model: model.clone(),
            timeline: Timeline::new(&flows, &domain.times, size.steps),
            flows,
            defaultable: claim.is_defaultable(),
            rate_axis,
            barrier: barrier.filter(|_| claim.is_defaultable()),
            firm_spacing,
            size,
            kept: domain.times.len(),
        }
    }

    /// The axes of `x` and `y`. A `conserving` grid loses no probability at its ends.
    pub fn axes(&self, fineness: usize, conserving: bool) -> Result<(Axis, Axis), InputError> {
        let y = self.rate_axis.axis(self.size.rate_vectors * fineness)?;
        if !self.defaultable {
            return Ok((Axis::point(0.0), y));
        }
        let lower = match (self.barrier, self.model.threshold) {
            (Some(_), _) => Edge::Barrier,
            (None, None) if !conserving => Edge::Proportional,
            (None, _) => Edge::Flat,
        };
        let nodes = self.firm_spacing.nodes(self.size.firm_intervals * fineness);
        let firm = self.model.firm;
        let [low, high] = self.rate_axis.likely().map(|rate| (rate - firm.payout()).abs());
        Ok((Axis::logarithmic(nodes, lower, Edge::Flat)?.stabilised(low.max(high), firm.volatility()), y))
    }

    /// For each `y` during a step: the short rate and the coefficients, all but the discounting.
    pub fn dynamics(&self, step: [f64; 2]) -> impl Fn(f64) -> (f64, Coefficients) {
        let (rates, firm) = (self.rate_axis.dynamics(step), self.model.firm);
        move |y| {
            let (rate, coefficients) = rates(y);
            (
                rate,
                coefficients.x(rate - firm.payout(), firm.volatility()).correlation(firm.rate_correlation()),
            )
        }
    }

    /// Whether the issuer may choose to default on this claim between payments.
    pub fn defaults_at_any_time(&self) -> bool {
        self.defaultable && self.model.defaults_at_any_time()
    }

    /// Whether a firm that is not worth the payment at event `index` defaults on it.
    pub fn defaults_at(&self, index: usize) -> bool {
        let at_maturity = index + 1 == self.flows.events().len();
        self.defaultable
            && (at_maturity || self.flows.events()[index].coupon > 0.0)
            && self.model.defaults_on_payment(at_maturity)
    }

    /// When to stop refining.
    pub fn goal(&self, method: &Method) -> Result<Goal, InputError> {
        let steps = self.timeline.steps();
        Ok(match method.steps_up_to(steps * self.finest_within(8.0 * MAX_WORK))? {
            Some(wanted) => Goal::fineness(wanted.div_ceil(steps)),
            None => Goal::tolerance(method.tolerance(), self.finest_within(MAX_WORK)),
        })
    }

    /// The greatest fineness, a power of two, whose grid fits in memory and needs at most `work` updates.
    pub fn finest_within(&self, work: f64) -> usize {
        let fits = |fineness: &usize| {
            let vectors = if self.rate_axis.is_still() { 1 } else { self.size.rate_vectors * fineness };
            let nodes = ((self.size.firm_intervals * fineness).max(8) * 8 * vectors) as f64;
            nodes * (1.0 + self.kept as f64 / 12.0) <= MAX_NODES
                && nodes * (self.timeline.steps() * fineness) as f64 <= work
        };
        (3..12).map(|power| 1 << power).take_while(fits).last().unwrap_or(6)
    }
}

/// The spacing of `x`, and the threshold if the axis starts on it.
fn firm_spacing(model: &AcharyaCarpenter, domain: &SolutionDomain, parts: usize) -> (Spacing, Option<f64>) {
    let (flows, rates, firm) = (&model.flows, &model.rates, &model.firm);
    let maturity = flows.maturity();
    let today = model.per_100(firm.value()).ln();
    let [least, most] = domain.firm_values.map_or([today; 2], |range| range.map(|v| model.per_100(v).ln()));
    let host = riskless::price_and_slope(flows, rates, 0.0, rates.short_rate())[0].ln();
    let par = 100f64.ln();

    let [least_rate, most_rate] = grids::range(rates, maturity, ShortRate::mean);
    let highest_factor = grids::range(&rates.unshifted(), maturity, ShortRate::mean)[1];
    let own = firm.volatility() * maturity.sqrt();
    let from_rates =
        rates.diffusion(highest_factor) * decay_square_integral(rates.mean_reversion(), maturity).sqrt();
    let deviation = (own + from_rates).max(1e-4);
    let fall = (firm.payout() - least_rate).max(0.0) * maturity;
    let rise = (most_rate - firm.payout()).max(0.0) * maturity;

    // The edges' assumptions hold to within the firm's value below, and its reciprocal above.
    let mut debt = host.min(par);
    if flows.continuous_coupon() > 0.0 && firm.payout() > 0.0 {
        debt = debt.min((0.5 * flows.continuous_coupon() / firm.payout()).ln().max(0.0));
    }
    let lower = today.min(least).min(debt) - (REACH * deviation + rise.max(fall + 0.5 * own * own)).min(16.0);
    let threshold = model.threshold.map(f64::ln).filter(|&level| level > lower);
    let highest = [today, most, host, par, threshold.unwrap_or(par)].into_iter().fold(f64::MIN, f64::max);
    let upper = highest + (REACH * deviation + fall + 0.5 * own * own).min(24.0);

    let width = (0.4 * deviation).min(0.2);
    let centre = today.max(threshold.unwrap_or(today));
    let spacing = Spacing::new(threshold.unwrap_or(lower), upper)
        .cluster(centre, width.max(0.2 * (most - least)))
        .cluster(threshold.unwrap_or(par), width);
    match threshold {
        Some(_) => (spacing, model.threshold),
        None => (spacing.through(today, parts), None),
    }
}
