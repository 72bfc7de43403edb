//! The paper engine: least-squares Monte Carlo on all paths, with the paper's basis and Uglum's override.

use std::sync::atomic::AtomicBool;

use credit_instruments::{CashFlows, SAME_TIME};
use credit_math::lanewise::{exp, greater};
use credit_math::simd::vectorised;
use credit_math::special::affine_b;
use credit_math::{Allowed, Estimate, InputError};
use credit_mc::least_squares::{Regress, Rule, Stopping, View};
use credit_mc::{BLOCK, Block, Goal, Shocks, Simulation, SquareRootStep};

use super::dynamics::{Dynamics, State, ZeroLoadings};
use super::factors::OwnFactor;
use super::schedule::Schedule;
use crate::reduced_form::Redemption;
use crate::{Error, Method};

/// The paths that the rule is fitted on at least, and by default priced on.
const PAPER_PATHS: usize = 10_000;

/// The steps of all paths that one core takes in a second, and the most that `paths` may ask for.
const WORK_PER_SECOND: f64 = 2e8;
const MAX_FIXED_WORK: f64 = 5e10;

/// The dual bound starts this many inner paths from each call date of each outer one, so its dates are limited.
const OUTER_PATHS: usize = 2048;
const INNER_PATHS: usize = 512;
const MAX_DUAL_DATES: f64 = 40.0;

/// The longest step, in years, for factors that revert slowly. The discount rate is integrated by the trapezoidal rule.
const LONGEST_STEP: f64 = 0.25;

/// The pull of `x` on `η` counts as a speed this many times as great, since a step takes `x` at its mean.
const COUPLING_WEIGHT: f64 = 2.0;

/// The most zeros in the basis. Further ones would only be dropped as dependent.
const MAX_ZEROS: usize = 20;

/// A later date of the bond, seen from a call date.
struct Later {
    zero: ZeroLoadings,
    payment: f64,
    call: Option<f64>,
    in_basis: bool,
}

/// The way to a call date from the one before.
struct Leg {
    /// The bond's event that the call date is.
    event: usize,
    steps: usize,
    length: f64,
    variance: SquareRootStep,
    amount: f64,
    /// Last first.
    later: Vec<Later>,
}

/// What the paths give for the calls after today.
pub(super) struct Simulated {
    pub value: Estimate,
    /// The probability of a call on each of the bond's events. Empty unless asked for.
    pub by_event: Vec<Redemption>,
    pub steps: usize,
    pub paths: usize,
}

/// The issuer's right to buy the straight bond. The state is the four factors and the log discount factor.
pub(super) struct CallRight<'a> {
    flows: &'a CashFlows,
    cancel: &'a AtomicBool,
    dynamics: &'a Dynamics,
    start: State,
    legs: Vec<Leg>,
}

impl<'a> CallRight<'a> {
    /// `None` if there is nothing to call after today.
    pub fn new(
        flows: &'a CashFlows,
        dynamics: &'a Dynamics,
        start: State,
        cancel: &'a AtomicBool,
    ) -> Result<Option<Self>, InputError> {
        if let Some(term) = super::allowed::NOT_SIMULATED.into_iter().find(|&term| flows.has(term)) {
            let allowed = format!(
                "left out under the paper engine and its dual bound, which value the issuer's calls at a price and at \
                 once; {} need the accurate engine",
                term.description()
            );
            return Err(InputError::new(term.key(), "given", allowed));
        }
        let schedule = Schedule::on_own_dates(flows);
        let calls: Vec<_> = schedule.dates.iter().flat_map(|date| date.decision.opportunities()).collect();
        let payments: Vec<(f64, f64)> = flows.payments().collect();
        let mut times: Vec<f64> =
            payments.iter().map(|due| due.0).chain(calls.iter().map(|call| call.paid)).collect();
        times.sort_by(|a, b| b.total_cmp(a));
        times.dedup();

        let p = dynamics.rates.parameters();
        let fastest = p.mean_reversion.max(p.variance_reversion).max(dynamics.pricing.factor.speed);
        let own = dynamics.pricing.own_or_still();
        let fastest = fastest.max(own.factor.speed).max(COUPLING_WEIGHT * own.coupling.abs());
        let longest = LONGEST_STEP / fastest.max(1.0);
        let mut legs = Vec::new();
        for (k, call) in calls.iter().enumerate() {
            let span = call.paid - k.checked_sub(1).map_or(0.0, |before| calls[before].paid);
            // A half year that is a few days over gets no extra step.
            let steps = (span / longest - 0.05).ceil().max(1.0);
            let left = times.partition_point(|&time| time > call.paid + SAME_TIME);
            let later = |(n, &time): (usize, &f64)| Later {
                zero: dynamics.zero(time - call.paid),
                payment: payments.iter().find(|due| due.0 == time).map_or(0.0, |due| due.1),
                call: calls.iter().find(|call| call.paid == time).map(|call| call.amount),
                in_basis: n.is_multiple_of(left.div_ceil(MAX_ZEROS)) || n + 1 == left,
            };
            legs.push(Leg {
                event: call.event,
                steps: steps as usize,
                length: span / steps,
                variance: SquareRootStep::new(
                    [p.variance_reversion, p.long_run_variance, 1.0],
                    span / steps,
                )?,
                amount: call.amount,
                later: times[..left].iter().enumerate().map(later).collect(),
            });
        }
        Ok((!legs.is_empty()).then_some(Self { flows, cancel, dynamics, start, legs }))
    }

    fn steps(&self) -> usize {
        self.legs.iter().map(|leg| leg.steps).sum()
    }

    /// One path's arithmetic, counted in steps.
    pub fn work(&self) -> f64 {
        self.legs.iter().map(|leg| leg.steps + leg.later.len()).sum::<usize>() as f64
    }

    /// The most paths whose arithmetic is within `work`.
    fn paths_within(&self, work: f64) -> usize {
        (work / self.work()).max(1.0) as usize
    }

    /// The factors that have shocks.
    fn factors(&self) -> usize {
        self.dynamics.pricing.last_factor() + 1
    }

    fn simulation(&self, seed: u64) -> Simulation<'a> {
        Simulation::new(self.factors(), self.steps()).antithetic().seed(seed).cancel_on(self.cancel)
    }

    fn fit(&self, method: &Method) -> Result<(Rule<'_, Self, 5>, Simulation<'a>), InputError> {
        if let Some(steps) = method.steps {
            return Err(InputError::new("method.steps", steps, "left out of a simulation; set method.paths"));
        }
        let simulation = self.simulation(method.seed);
        let usual = if method.tolerance.is_some() { 5 * PAPER_PATHS } else { PAPER_PATHS };
        let paths = method.paths.map_or(usual, |paths| paths.clamp(PAPER_PATHS, 10 * PAPER_PATHS));
        Ok((Rule::fit(self, &simulation, paths, Regress::All)?, simulation))
    }

    /// The right's value under the fitted rule, on fresh paths.
    pub fn value(&self, method: &Method, with_probabilities: bool) -> Result<Simulated, Error> {
        let (rule, simulation) = self.fit(method)?;
        let goal = match (method.paths_up_to(self.paths_within(MAX_FIXED_WORK))?, method.tolerance) {
            (None, Some(tolerance)) => {
                Goal::standard_error(tolerance).at_most(self.paths_within(method.affordable(WORK_PER_SECOND)))
            }
            (paths, _) => Goal::paths(paths.unwrap_or(PAPER_PATHS)),
        };
        let outcome = rule.value(&simulation, goal)?;
        let mut by_event = Vec::new();
        if with_probabilities {
            let never = Estimate::exact(0.0);
            by_event.extend(self.flows.events().iter().map(|event| Redemption {
                time: event.time,
                call: never,
                put: never,
            }));
            for (leg, probability) in self.legs.iter().zip(rule.probabilities(&simulation, outcome.paths)) {
                by_event[leg.event].call = probability;
            }
        }
        Ok(Simulated { value: outcome.value, by_event, steps: self.steps(), paths: outcome.paths })
    }

    /// The same from another `start`, with a rule that is fitted on as many `paths` as it is valued on.
    pub fn value_from(&mut self, start: State, paths: usize, seed: u64) -> Result<Estimate, InputError> {
        self.start = start;
        let simulation = self.simulation(seed);
        Ok(Rule::fit(self, &simulation, paths, Regress::All)?.value(&simulation, Goal::paths(paths))?.value)
    }

    /// The most that a better rule could add to that (Andersen and Broadie, 2004).
    pub fn duality_gap(&self, method: &Method) -> Result<Estimate, InputError> {
        Allowed::FINITE
            .at_most(MAX_DUAL_DATES)
            .check("the number of call dates, for a dual bound,", self.legs.len() as f64)?;
        let (rule, simulation) = self.fit(method)?;
        rule.duality_gap(&simulation, Goal::paths(OUTER_PATHS), INNER_PATHS)
    }
}

impl Stopping<5> for CallRight<'_> {
    fn dates(&self) -> usize {
        self.legs.len()
    }

    fn start(&self) -> [f64; 5] {
        [self.start[0], self.start[1], self.start[2], self.start[3], 0.0]
    }

    /// `v` takes Andersen's step. With `v̄` its mean over the step, the others are Gaussian, and `η` moves as `x` does,
    /// with `c` less the coupling times the mean of `x`:
    ///
    /// ```text
    /// y′ = y + B(Krr)·(a + b·v̄ − Krr·y) + σ√(v̄·B(2Krr))·Z₂        x′ = e^(−κ·Δt)·x + c·B(κ) + Σ√B(2κ)·Z₃
    /// ```
    fn advance(&self, date: usize, [v, y, x, own, log]: &mut [Block; 5], shocks: &mut Shocks<'_>) {
        let leg = &self.legs[date];
        let p = self.dynamics.rates.parameters();
        let factor = self.dynamics.pricing.factor;
        let [constant, by_variance] = self.dynamics.drift();
        let discount = self.dynamics.discount();
        let span = affine_b(p.mean_reversion, leg.length);
        let rate_variance = p.volatility.powi(2) * affine_b(2.0 * p.mean_reversion, leg.length);
        let [shift, deviation] = factor.moments(0.0, leg.length);
        let kept = (-factor.speed * leg.length).exp();
        let OwnFactor { factor: apart, coupling } = self.dynamics.pricing.own_or_still();
        let [own_shift, own_deviation] = apart.moments(0.0, leg.length);
        let own_kept = (-apart.speed * leg.length).exp();
        let pull = 0.5 * coupling * affine_b(apart.speed, leg.length);
        let mut normals = [[0.0; BLOCK]; 4];
        for _ in 0..leg.steps {
            normals[..self.factors()]
                .iter_mut()
                .enumerate()
                .for_each(|(factor, normals)| shocks.draw(factor, normals));
            let before = *v;
            leg.variance.apply_to(v, &normals[0]);
            vectorised(
                #[inline(always)]
                || {
                    for k in 0..BLOCK {
                        let mean = 0.5 * (before[k] + v[k]);
                        let next_y = y[k]
                            + span * (constant + by_variance * mean - p.mean_reversion * y[k])
                            + (rate_variance * mean).sqrt() * normals[1][k];
                        let next_x = kept * x[k] + shift + deviation * normals[2][k];
                        let next_own = own_kept * own[k] + own_shift - pull * (x[k] + next_x)
                            + own_deviation * normals[3][k];
                        let ends = discount[1] * (y[k] + next_y) + x[k] + next_x + own[k] + next_own;
                        log[k] -= leg.length * (discount[0] * mean + 0.5 * ends);
                        (y[k], x[k], own[k]) = (next_y, next_x, next_own);
                    }
                },
            );
        }
    }

    /// The gain from calling is the straight bond less the call. By Uglum's override the issuer waits wherever
    /// committing now to a later call is worth more.
    fn observe(&self, date: usize, [v, y, x, own, log]: &[Block; 5], view: &mut View) {
        let leg = &self.legs[date];
        view.basis.resize(1, 1.0);
        vectorised(
            #[inline(always)]
            || {
                // `after` is the value of the payments after the date in hand. Never calling is worth 0.
                let [mut after, mut best, mut zero] = [[0.0; BLOCK]; 3];
                for &Later { zero: loadings, payment, call, in_basis } in &leg.later {
                    let [mut square, mut cube] = [[0.0; BLOCK]; 2];
                    for k in 0..BLOCK {
                        zero[k] = exp(loadings.log_at([v[k], y[k], x[k], own[k]]));
                        best[k] = greater(best[k], after[k] - call.unwrap_or(1e100) * zero[k]);
                        after[k] += payment * zero[k];
                        (square[k], cube[k]) = (zero[k] * zero[k], zero[k] * zero[k] * zero[k]);
                    }
                    if in_basis {
                        [zero, square, cube].into_iter().for_each(|power| view.basis.push(power));
                    }
                }
                for k in 0..BLOCK {
                    (view.payoff[k], view.discount[k]) = (after[k] - leg.amount, exp(log[k]));
                    zero[k] *= view.basis[1][k];
                }
                // The product of the shortest and the longest.
                view.basis.push(zero);
                view.commitment = best;
            },
        );
    }
}
