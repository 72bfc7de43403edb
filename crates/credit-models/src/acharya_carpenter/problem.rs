//! One claim's pricing problem on the grid: its axes, coefficients and constraints.
//!
//! With `x` the log of the firm's value per 100 of face, `γ` its payout and `c` a continuous coupon, the claim solves
//!
//! ```text
//! P_t + (r − γ − ½φ²) P_x + μ(r) P_r + ½φ² P_xx + ρφσ(r) P_xr + ½σ(r)² P_rr − r P + c = 0
//! ```
//!
//! wherever nobody acts. The grid's second coordinate `y` is the short rate less an origin that may move with time.

use credit_instruments::contract::{Contract, Opportunity, Stop};
use credit_instruments::{SAME_TIME, Term};
use credit_lattice::Goal;
use credit_lattice::adi::{Axis, Coefficients, Edge, Spacing};
use credit_math::InputError;
use credit_math::simd::MAX_LANES;
use credit_math::special::affine_b_square_integral;
use credit_rates::ShortRate;

use super::domain::SolutionDomain;
use super::redemption::Redemptions;
use super::threshold::{Level, Threshold};
use super::{AcharyaCarpenter, Claim};
use crate::grids::{self, RateAxis, Timeline};
use crate::{Method, riskless};

/// How many standard deviations the firm's axis reaches past both today's value and the debt.
const REACH: f64 = 4.0;

/// The edges' assumptions hold to within the firm's value below, and its reciprocal above. So the axis need never
/// reach further than this in the log, down and up.
const MAX_REACH: [f64; 2] = [16.0, 24.0];

/// Nodes cluster at today's value and at the debt, over this share of a standard deviation and at most this much in the log.
const CLUSTER_SHARE: f64 = 0.4;
const MAX_CLUSTER: f64 = 0.2;

/// The most nodes in a grid: about 100 MB of work space, which is as much as this many stored surfaces.
const MAX_NODES: f64 = 1.6e6;
const WORK_SURFACES: f64 = 12.0;

/// The node updates that one grid may take for each second of the budget. A core does about six times as many, but
/// there are three claims, and each has coarser grids before it.
const WORK_PER_SECOND: f64 = 4e7;
/// The most that `steps` may ask for.
const MAX_FIXED_WORK: f64 = 8e9;

/// However little the factors stray, drift and discounting spread a value's changes over this much of `x` and of `y`.
const LEAST_FIRM_SCALE: f64 = 0.05;
const LEAST_RATE_SCALE: f64 = 0.01;

/// The solver works on at least this many rows at a time.
const LEAST_ROWS: usize = 2 * MAX_LANES;

/// Beside an exercise boundary, the cells at today's state are this many times as fine.
const ZOOM: f64 = 16.0;

/// The axes whose nodes crowd closely around today's state, since an exercise boundary lies there at `time`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Focus {
    pub time: f64,
    pub on_firm: bool,
    pub on_rate: bool,
}

/// The grid's size at a multiplier of 1.
#[derive(Debug, Clone, Copy)]
struct Size {
    firm_intervals: usize,
    rate_vectors: usize,
    steps: usize,
}

impl Size {
    /// Sizes at which the errors from the axes and from time are about equal. One factor can afford more of each.
    /// An axis in `focus` gets the further nodes that keep its other cells as they are.
    fn new(defaultable: bool, rate_axis: &RateAxis, maturity: f64, focus: Focus) -> Self {
        let steps = 16 + (0.6 * maturity).min(32.0) as usize;
        let usual = match (defaultable, rate_axis.is_deterministic()) {
            (false, _) => Self { firm_intervals: 0, rate_vectors: 3, steps: 2 * steps },
            (true, true) => Self { firm_intervals: 64, rate_vectors: 1, steps: 2 * steps },
            (true, false) => Self { firm_intervals: 24, rate_vectors: 1, steps },
        };
        Self {
            firm_intervals: usual.firm_intervals + if focus.on_firm { usual.firm_intervals / 3 } else { 0 },
            rate_vectors: usual.rate_vectors * if focus.on_rate { 2 } else { 1 },
            ..usual
        }
    }
}

/// The axis of `x` from `start` until the threshold changes.
#[derive(Debug, Clone)]
struct FirmAxis {
    start: f64,
    spacing: Spacing,
    /// The threshold, per 100, if the axis ends on it. One that is out of reach is left out.
    barrier: Option<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Problem {
    pub model: AcharyaCarpenter,
    /// The claim's own contract, without the calls and puts if it has none.
    pub contract: Contract,
    pub defaultable: bool,
    pub rate_axis: RateAxis,
    pub timeline: Timeline,
    pub focus: Focus,
    /// What is added to every zero rate, with the grid held.
    pub rise: f64,
    /// In order, from today.
    firm_axes: Vec<FirmAxis>,
    size: Size,
    /// The times, besides today, at which the surface is stored.
    outputs: usize,
}

impl Problem {
    pub fn new(model: &AcharyaCarpenter, claim: Claim, domain: &SolutionDomain, focus: Focus) -> Self {
        let zoom = |is_on: bool| if is_on { ZOOM } else { 1.0 };
        let flows = if claim.is_callable() { &model.flows } else { &model.flows.straight() };
        let contract = grids::contract(flows, &model.rates);
        let rate_axis =
            RateAxis::new(&model.rates, flows.maturity(), domain.short_rates, zoom(focus.on_rate));
        let size = Size::new(claim.is_defaultable(), &rate_axis, flows.maturity(), focus);
        let threshold = model.threshold.as_ref().filter(|_| claim.is_defaultable());
        let levels = threshold.map_or(&[Level { start: 0.0, value: 0.0 }][..], Threshold::levels);
        let firm_axes = firm_axes(model, domain, levels, size.firm_intervals.max(2), zoom(focus.on_firm));
        let mut timeline = Timeline::new(&contract, &domain.times, size.steps);
        if focus.on_firm || focus.on_rate {
            timeline.shorten_toward(focus.time, ZOOM);
        } else if contract.windows_at(0.0).next().is_some()
            || claim.is_defaultable() && model.defaults_at_any_time()
        {
            timeline.shorten_toward(0.0, 1.0);
        }
        Self {
            model: model.clone(),
            timeline,
            focus,
            contract,
            defaultable: claim.is_defaultable(),
            rate_axis,
            rise: 0.0,
            firm_axes,
            size,
            outputs: domain.times.len(),
        }
    }

    fn firm_axis(&self, time: f64) -> &FirmAxis {
        &self.firm_axes
            [self.firm_axes.partition_point(|axis| axis.start <= time + SAME_TIME).saturating_sub(1)]
    }

    /// The threshold just after `time`, per 100, if the grid then ends on it.
    pub fn barrier(&self, time: f64) -> Option<f64> {
        self.firm_axis(time).barrier
    }

    /// The axes of `x` and `y` just after `time`. A `conserving` grid loses no probability at its ends.
    pub fn axes(&self, time: f64, multiplier: usize, conserving: bool) -> Result<(Axis, Axis), InputError> {
        let y = self.rate_axis.axis(self.size.rate_vectors * multiplier)?;
        if !self.defaultable {
            return Ok((Axis::point(0.0), y));
        }
        let lower = match (self.barrier(time), &self.model.threshold) {
            (Some(_), _) => Edge::Barrier,
            (None, None) if !conserving => Edge::Proportional,
            (None, _) => Edge::Flat,
        };
        let nodes = self.firm_axis(time).spacing.nodes(self.size.firm_intervals * multiplier);
        let firm = self.model.firm;
        let [low, high] = self.rate_axis.likely().map(|rate| (rate - firm.payout()).abs());
        Ok((Axis::logarithmic(nodes, lower, Edge::Flat)?.stabilised(low.max(high), firm.volatility()), y))
    }

    /// The equation's coefficients at each `y` during a step, with its term `− r P` only if `discounted`.
    pub fn coefficients(&self, step: [f64; 2], discounted: bool) -> impl Fn(f64) -> Coefficients {
        let rates = self.rate_axis.dynamics(step);
        let firm = self.model.firm;
        move |y| {
            let (rate, coefficients) = rates(y);
            let rate = rate + self.rise;
            let both =
                coefficients.x(rate - firm.payout(), firm.volatility()).correlation(firm.rate_correlation());
            if discounted { both.discount(rate) } else { both }
        }
    }

    /// What `opportunities` pay.
    pub fn redemptions(&self, opportunities: &[Opportunity]) -> Redemptions {
        Redemptions::new(&self.contract, opportunities, &self.model.rates, self.rise)
    }

    /// Whether default is the issuer's choice, so that the claim is never worth more than the firm.
    pub fn is_limited_by_firm(&self) -> bool {
        self.defaultable && self.model.threshold.is_none()
    }

    /// Whether the issuer may choose to default on this claim between payments.
    pub fn defaults_at_any_time(&self) -> bool {
        self.defaultable && self.model.defaults_at_any_time()
    }

    /// Whether anyone may end the claim between two stops.
    pub fn can_end_at_any_time(&self) -> bool {
        self.contract.has_windows() || self.defaults_at_any_time()
    }

    /// Whether a firm that is not worth the principal defaults on it, at maturity or when the bond is put.
    pub fn defaults_on_principal(&self) -> bool {
        self.defaultable && self.model.defaults_on_payment(true)
    }

    /// Whether a firm that is not worth what falls due at `stop` defaults on it.
    pub fn defaults_at(&self, stop: &Stop) -> bool {
        let due = stop.payment + self.model.sellers_coupon().due_at(stop.time);
        match stop.time == self.contract.flows().maturity() {
            true => self.defaults_on_principal(),
            false => due > 0.0 && self.is_limited_by_firm(),
        }
    }

    /// The widths along `x` and `y` of the cell that holds a point, if the claim can default.
    pub fn cells_at(&self, multiplier: usize, [firm, rate]: [f64; 2]) -> Result<[f64; 2], InputError> {
        let width = |axis: Axis, at: f64| {
            let nodes = axis.nodes();
            let upper = nodes.partition_point(|&node| node < at).clamp(1, nodes.len() - 1);
            nodes[upper] - nodes[upper - 1]
        };
        let (x, y) = self.axes(self.focus.time, multiplier, false)?;
        Ok([width(x, firm), width(y, rate)])
    }

    /// Today's `x` and `y`.
    pub fn today(&self) -> [f64; 2] {
        let model = &self.model;
        [model.per_100(model.firm.value()).ln(), model.rates.short_rate() - self.rate_axis.origin(0.0)]
    }

    /// The distances in `x` and in `y` over which the value changes: their standard deviations at maturity, unless
    /// those are small.
    pub fn scales(&self) -> [f64; 2] {
        let AcharyaCarpenter { flows, rates, firm, .. } = &self.model;
        let firm_deviation = firm.volatility() * flows.maturity().sqrt();
        let rate_deviation = rates.variance(flows.maturity()).sqrt();
        [firm_deviation.max(LEAST_FIRM_SCALE), rate_deviation.max(LEAST_RATE_SCALE)]
    }

    /// When to stop refining.
    pub fn goal(&self, method: &Method) -> Result<Goal, InputError> {
        let steps = self.timeline.steps();
        Ok(match method.steps_up_to(steps * self.finest_within(MAX_FIXED_WORK))? {
            Some(wanted) => Goal::multiplier(wanted.div_ceil(steps)),
            None => Goal::tolerance(method.tolerance(), self.finest(method)),
        })
    }

    /// The greatest multiplier that the method's budget pays for.
    pub fn finest(&self, method: &Method) -> usize {
        self.finest_within(method.affordable(WORK_PER_SECOND))
    }

    /// The greatest multiplier whose grid fits in memory and needs at most `work` updates.
    /// It is 6 at least, where every refinement starts.
    pub fn finest_within(&self, work: f64) -> usize {
        let fits = |multiplier: &usize| {
            let vectors =
                if self.rate_axis.is_deterministic() { 1 } else { self.size.rate_vectors * multiplier };
            let nodes =
                ((self.size.firm_intervals * multiplier).max(LEAST_ROWS) * MAX_LANES * vectors) as f64;
            nodes * (1.0 + self.outputs as f64 / WORK_SURFACES) <= MAX_NODES
                && nodes * (self.timeline.steps() * multiplier) as f64 <= work
        };
        (2..11).flat_map(|power| [2 << power, 3 << power]).take_while(fits).last().unwrap_or(6)
    }
}

/// An axis of `x` for each of the threshold's `levels`.
fn firm_axes(
    model: &AcharyaCarpenter,
    domain: &SolutionDomain,
    levels: &[Level],
    parts: usize,
    zoom: f64,
) -> Vec<FirmAxis> {
    let AcharyaCarpenter { flows, rates, firm, .. } = model;
    let maturity = flows.maturity();
    let today = model.per_100(firm.value()).ln();
    let [least, most] = domain.firm_values.map_or([today; 2], |range| range.map(|v| model.per_100(v).ln()));
    let host = riskless::price(flows, rates).ln();
    let par = flows.principal().ln();

    // How far `x` can stray by maturity, at random and by its drift.
    let [least_rate, most_rate] = grids::range(rates, maturity, ShortRate::mean);
    let [_, highest_factor] = grids::range(&rates.unshifted(), maturity, ShortRate::mean);
    let own = firm.volatility() * maturity.sqrt();
    let from_rates =
        rates.diffusion(highest_factor) * affine_b_square_integral(rates.mean_reversion(), maturity).sqrt();
    let deviation = (own + from_rates).max(1e-4);
    let fall = (firm.payout() - least_rate).max(0.0) * maturity;
    let rise = (most_rate - firm.payout()).max(0.0) * maturity;

    // A payout can keep the shareholders paying a continuous coupon until it covers about half of it.
    let mut debt = host.min(par);
    if flows.continuous_coupon() > 0.0 && firm.payout() > 0.0 {
        debt = debt.min((0.5 * flows.continuous_coupon() / firm.payout()).ln().max(0.0));
    }
    let below = (REACH * deviation + rise.max(fall + 0.5 * own * own)).min(MAX_REACH[0]);
    let lower = today.min(least).min(debt) - below;
    let thresholds = levels.iter().map(|level| level.value.ln());
    let highest = thresholds.chain([today, most, host, par]).fold(f64::MIN, f64::max);
    let upper = highest + (REACH * deviation + fall + 0.5 * own * own).min(MAX_REACH[1]);

    let width = (CLUSTER_SHARE * deviation).min(MAX_CLUSTER);
    // A sinking fund's default boundary falls with the principal, so the nodes crowd at its mean.
    let life = flows.average_life().filter(|_| flows.has(Term::SinkingFund));
    let mean_principal = life.map_or(par, |years| (100.0 * years / maturity).ln());
    let axis = |&Level { start, value }: &Level| {
        let threshold = Some(value.ln()).filter(|&level| level > lower);
        let centre = today.max(threshold.unwrap_or(today));
        let spacing = Spacing::new(threshold.unwrap_or(lower), upper)
            .cluster(centre, width.max(MAX_CLUSTER * (most - least)) / zoom)
            .cluster(threshold.unwrap_or(mean_principal), width);
        match threshold {
            Some(_) => FirmAxis { start, spacing, barrier: Some(value) },
            None => FirmAxis { start, spacing: spacing.through(today, parts), barrier: None },
        }
    };
    let mut axes: Vec<FirmAxis> = levels.iter().map(axis).collect();
    axes.dedup_by_key(|axis| axis.barrier);
    axes
}
