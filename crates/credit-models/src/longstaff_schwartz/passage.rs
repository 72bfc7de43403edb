//! The accurate engine's grid: the two-factor first-passage problem itself.
//!
//! Equation A1 depends on time only through the years that remain. So one sweep in that variable,
//! from 0 to the longest maturity, passes through every shorter one, for every starting state at once.
//! The factors are `x = ln X` and the short rate. A fitted curve brings the date back into the
//! equation, so then each maturity has its own sweep.

use credit_instruments::SAME_TIME;
use credit_lattice::adi::{Axis, Backward, Bounds, Coefficients, Edge, Local, Probe, Spacing, Step};
use credit_math::InputError;
use credit_math::interpolate::Window;
use credit_math::special::{affine_b, affine_b_square_integral};
use credit_rates::ShortRate;
use rayon::prelude::*;

use super::LongstaffSchwartz;
use super::payments::Sloped;
use crate::State;
use crate::grids::{self, RateBand};

/// The grid's size at a multiplier of 1. The solution is far smoother in the rate than in `x`.
const FIRM_INTERVALS: usize = 12;
const RATE_NODES: usize = 4;
const STEPS: usize = 12;

/// How many standard deviations the grid reaches above the richest firm, and the most in `x`, which keeps `X` finite.
const REACH: f64 = 3.0;
const MAX_REACH: f64 = 200.0;

/// The most nodes in a grid: about 100 MB of work space.
const MAX_NODES: usize = 1_600_000;

/// What reading the solution at one point costs in each step, in node updates.
const READING_COST: usize = 30;

/// The first steps are implicit (Rannacher), to damp the jump at the threshold.
const DAMPED_STEPS: usize = 2;

/// The measure that a probability is taken under.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    /// For each maturity, the one whose numeraire is the riskless zero of that maturity.
    Forward,
    RiskNeutral,
}

/// What to solve for.
#[derive(Debug, Clone)]
pub(super) struct Problem {
    model: LongstaffSchwartz,
    measure: Measure,
    horizon: f64,
    /// The points at which the solution is wanted.
    points: Vec<[f64; 2]>,
    /// The distinct years from a floating reset to its payment.
    lags: Vec<f64>,
    firm_spacing: Spacing,
    band: RateBand,
    /// The size of the drift in `x` over the likely rates.
    drift: f64,
}

/// One sweep's readings.
#[derive(Debug, Clone)]
pub(super) struct TimeSweep {
    start: f64,
    /// The root of the time since the start, at each step. Steps are even in it.
    roots: Vec<f64>,
    /// For each step, the reading at each point.
    readings: Vec<Vec<Local>>,
}

impl TimeSweep {
    pub fn at(&self, point: usize, time: f64) -> Sloped {
        let window = Window::around(&self.roots, (time - self.start).max(0.0).sqrt(), 6);
        let value = window.value(|k| self.readings[k][point].value);
        Sloped { value, slope: window.value(|k| self.readings[k][point].y_slope) }
    }
}

/// The solution on one grid.
#[derive(Debug, Clone)]
pub(super) struct Solved {
    /// The probability of surviving.
    pub survival: TimeSweep,
    /// One for each lag.
    floating: Vec<TimeSweep>,
}

impl Solved {
    /// The mean of the short rate at `reset`, counted only on survival to `maturity`; `None` if nothing floats.
    pub fn surviving_rate(&self, point: usize, reset: f64, maturity: f64) -> Option<Sloped> {
        let gap = |sweep: &&TimeSweep| (sweep.start - (maturity - reset)).abs();
        Some(self.floating.iter().min_by(|a, b| gap(a).total_cmp(&gap(b)))?.at(point, maturity))
    }
}

impl Problem {
    pub fn new(
        model: &LongstaffSchwartz,
        measure: Measure,
        states: &[State],
        horizon: f64,
        mut lags: Vec<f64>,
    ) -> Result<Self, InputError> {
        let shift = model.rates.shift(0.0);
        let point =
            |state: &State| Ok([model.distance(state.firm_value)?.max(0.0), state.short_rate - shift]);
        let points: Vec<[f64; 2]> = states.iter().map(point).collect::<Result<_, InputError>>()?;
        let range = |k: usize| {
            [f64::min, f64::max].map(|pick| points.iter().map(|p| p[k]).reduce(pick).unwrap_or(0.0))
        };
        let ([nearest, farthest], [least, most]) = (range(0), range(1));
        lags.sort_by(f64::total_cmp);
        lags.dedup_by(|later, earlier| *later - *earlier <= SAME_TIME);

        let LongstaffSchwartz { rates, firm, .. } = model;
        let horizon = horizon.max(1e-9);
        let speed = rates.mean_reversion();
        let band = RateBand::new(rates, [least, most], horizon);
        let shifts = grids::range(rates, horizon, ShortRate::shift);
        let low = band.likely[0] + shifts[0];

        let own = firm.volatility() * horizon.sqrt();
        let deviation =
            (own + rates.volatility() * affine_b_square_integral(speed, horizon).sqrt()).max(1e-4);
        let cross = (firm.rate_correlation() * firm.volatility() * rates.volatility()).abs()
            * affine_b(speed, horizon);
        let fall = (firm.payout() + 0.5 * firm.volatility().powi(2) + cross - low).max(0.0) * horizon;
        let drift = band.drift(firm.payout() - shifts[0]).max(band.drift(firm.payout() - shifts[1])) + cross;
        // A firm that drifts away from the threshold leaves a thin layer of risk beside it.
        let layer =
            (firm.volatility().powi(2) / drift).min(0.5 * nearest.max(0.02 * deviation)).min(deviation);
        let top = farthest + (REACH * deviation + fall).min(MAX_REACH);
        let firm_spacing = Spacing::new(0.0, top).cluster(0.0, layer.max(1e-4 * top));
        Ok(Self { model: model.clone(), measure, horizon, points, lags, firm_spacing, band, drift })
    }

    /// The time steps at a multiplier of 1.
    pub fn steps(&self) -> usize {
        STEPS * if self.band.still { 2 } else { 1 }
    }

    fn nodes(&self, multiplier: usize) -> [usize; 2] {
        if self.band.still {
            [2 * FIRM_INTERVALS * multiplier, 8]
        } else {
            [FIRM_INTERVALS * multiplier, RATE_NODES * multiplier]
        }
    }

    /// The greatest multiplier whose grid fits in memory, and whose sweeps need at most `work` node updates.
    pub fn finest_within(&self, work: f64) -> usize {
        let fits = |&multiplier: &usize| {
            let nodes: usize = self.nodes(multiplier).iter().product();
            let per_step = (nodes + READING_COST * self.points.len()) * (1 + 2 * self.lags.len());
            nodes <= MAX_NODES && per_step as f64 * (self.steps() * multiplier) as f64 <= work
        };
        (2..10).flat_map(|power| [2 << power, 3 << power]).take_while(fits).last().unwrap_or(6)
    }

    pub fn solve(&self, multiplier: usize) -> Result<Solved, InputError> {
        let [firm_intervals, rate_nodes] = self.nodes(multiplier);
        let x = Axis::logarithmic(self.firm_spacing.nodes(firm_intervals), Edge::Barrier, Edge::Flat)?;
        let x = x.stabilised(self.drift, self.model.firm.volatility());
        let y = self.band.axis(rate_nodes)?;
        let alive = || Backward::new(x.clone(), y.clone(), |i, _| f64::from(i > 0));
        let steps = self.steps() * multiplier;
        let floating = |&lag: &f64| {
            let mut survival = alive();
            self.sweep(&mut survival, [0.0, lag], steps / 2);
            // At the reset the claim becomes the short rate times the probability of surviving the lag.
            let survival = survival.surface();
            let shift = self.model.rates.shift(self.horizon - lag);
            let paid = |i: usize, j: usize| survival.values()[[i, j]] * (y.nodes()[j] + shift);
            self.sweep(&mut Backward::new(x.clone(), y.clone(), paid), [lag, self.horizon], steps)
        };
        Ok(Solved {
            survival: self.sweep(&mut alive(), [0.0, self.horizon], steps),
            floating: self.lags.par_iter().map(floating).collect(),
        })
    }

    /// Solves, in the time `τ` that remains and with `b = η B(τ)` the numeraire's volatility,
    ///
    /// ```text
    /// f_τ = (r − payout − ρσb) X f_X + ½σ²X² f_XX + (α − βr − ηb) f_r + ½η² f_rr + ρση X f_Xr
    /// ```
    ///
    /// Steps lengthen with the root of time, since the jump at the threshold smooths out at that pace.
    fn sweep(&self, value: &mut Backward, [start, end]: [f64; 2], steps: usize) -> TimeSweep {
        let probes: Vec<Probe> = self.points.iter().map(|&point| value.probe(point)).collect();
        let read = |value: &Backward| probes.iter().map(|probe| value.read(probe)).collect();
        let steps = if end - start > 1e-12 { steps } else { 0 };
        let roots: Vec<f64> =
            (0..=steps).map(|k| (end - start).max(0.0).sqrt() * k as f64 / steps.max(1) as f64).collect();
        let mut readings = vec![read(value)];
        let LongstaffSchwartz { rates, firm, .. } = &self.model;
        for (k, ends) in roots.array_windows().enumerate() {
            let [from, to] = ends.map(|root| start + root * root);
            let zero_volatility = match self.measure {
                Measure::Forward => rates.volatility() * affine_b(rates.mean_reversion(), 0.5 * (from + to)),
                Measure::RiskNeutral => 0.0,
            };
            let drift_offset = firm.payout() + firm.rate_correlation() * firm.volatility() * zero_volatility
                - grids::mean_shift(rates, [self.horizon - to, self.horizon - from]);
            let coefficients = |rate: f64| {
                Coefficients::default()
                    .x(rate - drift_offset, firm.volatility())
                    .y(rates.drift(rate) - rates.volatility() * zero_volatility, rates.volatility())
                    .correlation(firm.rate_correlation())
            };
            value.step(Step::new(to - from).damped(k < DAMPED_STEPS), coefficients, Bounds::default());
            readings.push(read(value));
        }
        TimeSweep { start, roots, readings }
    }
}
