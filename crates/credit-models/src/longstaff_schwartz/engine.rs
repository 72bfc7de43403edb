//! Runs either engine. Everything that the model prices is linear in two moments of default, so both
//! engines supply just those, and share the rest.

use credit_lattice::{Goal, Ladder};
use credit_math::{Estimate, InputError};
use rayon::prelude::*;

use super::LongstaffSchwartz;
use super::passage::{Measure, Problem, Solved};
use super::recursion::{MAX_STEPS, PAPER_STEPS};
use crate::{Engine, Error, Method, State};

/// The most node updates that refining may spend on one grid, and that fixed steps may ask for.
const MAX_WORK: f64 = 5e8;
const MAX_FIXED_WORK: f64 = 4e9;

/// The most terms of the printed recursion that one call may ask for: about a minute.
const MAX_TERMS: f64 = 4e9;

/// The shift in the short rate for the printed recursion's slopes.
const SHIFT: f64 = 1e-6;

/// A payment of `fixed + floating · r(reset)` at `time`, if there is no default.
#[derive(Debug, Clone, Copy)]
pub(super) struct Payment {
    pub time: f64,
    pub fixed: f64,
    pub floating: f64,
    pub reset: f64,
}

impl Payment {
    pub fn fixed(time: f64, amount: f64) -> Self {
        Self { time, fixed: amount, floating: 0.0, reset: time }
    }
}

/// Payments whose loss in default is wanted as one number.
#[derive(Debug, Clone)]
pub(super) struct Bundle {
    /// An index into the states.
    pub state: usize,
    pub payments: Vec<Payment>,
    /// Whether the payments are discounted. If not, one payment of 1 gives a probability.
    pub discounted: bool,
    /// What an error in the loss counts for against the tolerance.
    pub weight: f64,
}

/// For each bundle, the value of what it pays after default and that value's slope in the short rate.
pub(super) struct Losses {
    pub values: Vec<[Estimate; 2]>,
    pub steps: usize,
}

/// A payment's forward mean on default, with its slope, turned into a bundle's terms.
fn discount(model: &LongstaffSchwartz, bundle: &Bundle, time: f64, [mean, slope]: [f64; 2]) -> [f64; 2] {
    if !bundle.discounted {
        return [mean, slope];
    }
    let zero = model.rates.zero(0.0, time);
    let price = zero.price(model.rates.short_rate());
    [price * mean, price * (slope - zero.loading() * mean)]
}

fn total(terms: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]])
}

impl LongstaffSchwartz {
    /// A payment's forward mean, with its slope in the short rate.
    fn promised(&self, payment: &Payment) -> [f64; 2] {
        let kept = (-self.rates.mean_reversion() * payment.reset).exp();
        [
            payment.fixed + payment.floating * self.forward_rate(payment.reset, payment.time),
            payment.floating * kept,
        ]
    }

    /// The bundle's value without default, with its slope.
    pub(super) fn riskless(&self, bundle: &Bundle) -> [f64; 2] {
        total(
            bundle
                .payments
                .iter()
                .map(|payment| discount(self, bundle, payment.time, self.promised(payment))),
        )
    }

    /// The recursion does not converge to the model, so its errors are its distances from the grid's values.
    pub(super) fn losses(
        &self,
        states: &[State],
        bundles: &[Bundle],
        method: &Method,
    ) -> Result<Losses, Error> {
        if method.engine == Engine::Accurate {
            return self.on_grid(Measure::Forward, states, bundles, method);
        }
        let terms = 1.5 * bundles.iter().map(|bundle| bundle.payments.len()).sum::<usize>() as f64;
        let most = ((MAX_TERMS / terms.max(1.0)).sqrt() as usize).clamp(PAPER_STEPS, MAX_STEPS);
        let steps = method.steps_up_to(most)?.unwrap_or(PAPER_STEPS);
        let reference =
            self.on_grid(Measure::Forward, states, bundles, &Method::default().with_tolerance(0.002)?)?;
        let printed = |(bundle, better): (&Bundle, &[Estimate; 2])| {
            let loss = self.started_at(states[bundle.state])?.printed_loss(bundle, steps)?;
            Ok([0, 1].map(|k| Estimate::beside(loss[k], better[k])))
        };
        let values =
            bundles.par_iter().zip(&reference.values).map(printed).collect::<Result<_, InputError>>()?;
        Ok(Losses { values, steps })
    }

    fn printed_loss(&self, bundle: &Bundle, steps: usize) -> Result<[f64; 2], InputError> {
        let shift = SHIFT.min(0.5 * (1.0 - self.rates.short_rate().abs()));
        let shifted = |by: f64| {
            self.started_at(State::new(self.rates.short_rate() + by, self.firm.value()))?.recursion(steps)
        };
        let recursions = [shifted(0.0)?, shifted(shift)?, shifted(-shift)?];
        let term = |payment: &Payment| {
            let [here, up, down] = recursions.each_ref().map(|recursion| {
                let moments = recursion.default_moments(payment.reset, payment.time);
                moments.map(|[chance, rate]| payment.fixed * chance + payment.floating * rate)
            });
            Ok(discount(self, bundle, payment.time, [here?, (up? - down?) / (2.0 * shift)]))
        };
        let terms: Vec<[f64; 2]> = bundle.payments.par_iter().map(term).collect::<Result<_, InputError>>()?;
        Ok(total(terms.into_iter()))
    }

    pub(super) fn on_grid(
        &self,
        measure: Measure,
        states: &[State],
        bundles: &[Bundle],
        method: &Method,
    ) -> Result<Losses, Error> {
        let models: Vec<Self> =
            states.iter().map(|&state| self.started_at(state)).collect::<Result<_, _>>()?;
        let payments = || bundles.iter().flat_map(|bundle| &bundle.payments);
        let mut horizons: Vec<f64> = payments().map(|payment| payment.time).chain([0.0]).collect();
        horizons.sort_by(|a, b| b.total_cmp(a));
        horizons.dedup();
        horizons.truncate(if self.rates.curve().is_some() { horizons.len().max(2) - 1 } else { 1 });
        // The march that a payment is read from: the shortest that reaches it.
        let place = |payment: &Payment| horizons.partition_point(|&horizon| horizon >= payment.time) - 1;
        let mut lags = vec![Vec::new(); horizons.len()];
        for payment in payments().filter(|payment| payment.floating != 0.0) {
            lags[place(payment)].push(payment.time - payment.reset);
        }
        let problem = |(&horizon, lags): (&f64, Vec<f64>)| Problem::new(self, measure, states, horizon, lags);
        let problems: Vec<Problem> = horizons.iter().zip(lags).map(problem).collect::<Result<_, _>>()?;
        let (problem, share) = (&problems[0], (problems.len() as f64).recip());
        let goal =
            match method.steps_up_to(problem.steps() * problem.finest_within(share * MAX_FIXED_WORK))? {
                Some(steps) => Goal::fineness(steps.div_ceil(problem.steps())),
                None => Goal::tolerance(method.tolerance(), problem.finest_within(share * MAX_WORK)),
            };
        let solve = |fineness: usize| {
            let solved: Vec<Solved> =
                problems.par_iter().map(|problem| problem.solve(fineness)).collect::<Result<_, _>>()?;
            let loss =
                |bundle: &Bundle| models[bundle.state].grid_loss(bundle, |payment| &solved[place(payment)]);
            let losses: Vec<[f64; 2]> = bundles.iter().map(loss).collect();
            if losses.as_flattened().iter().all(|loss| loss.is_finite()) {
                Ok(losses)
            } else {
                Err(Error::Numerical(
                    "the grid's values overflowed; the inputs are too extreme for this maturity".into(),
                ))
            }
        };
        let read = |ladder: &Ladder<Vec<[f64; 2]>>, index: usize, part: usize| {
            ladder.smooth_estimate(|losses| losses[index][part])
        };
        let worst = |ladder: &Ladder<_>| {
            bundles
                .iter()
                .enumerate()
                .map(|(index, bundle)| bundle.weight * read(ladder, index, 0).error)
                .fold(0.0, f64::max)
        };
        let ladder = Ladder::climb(goal, solve, worst)?;
        let bounded = |(index, bundle): (usize, &Bundle)| {
            let loss = read(&ladder, index, 0);
            let positive =
                bundle.payments.iter().all(|payment| payment.floating == 0.0 && payment.fixed >= 0.0);
            [
                if positive { loss.within(0.0, models[bundle.state].riskless(bundle)[0]) } else { loss },
                read(&ladder, index, 1),
            ]
        };
        Ok(Losses {
            values: bundles.iter().enumerate().map(bounded).collect(),
            steps: problem.steps() * ladder.fineness(),
        })
    }

    fn grid_loss<'a>(&self, bundle: &Bundle, solved: impl Fn(&Payment) -> &'a Solved) -> [f64; 2] {
        if self.ratio() <= 1.0 {
            return self.riskless(bundle);
        }
        let term = |payment: &Payment| {
            let (&Payment { time, fixed, floating, reset }, solved) = (payment, solved(payment));
            let (promised, survival) = (self.promised(payment), solved.survival(bundle.state, time));
            let rate =
                if floating == 0.0 { [0.0; 2] } else { solved.surviving_rate(bundle.state, reset, time) };
            discount(
                self,
                bundle,
                time,
                [0, 1].map(|k| promised[k] - fixed * survival[k] - floating * rate[k]),
            )
        };
        total(bundle.payments.iter().filter(|payment| payment.time > 0.0).map(term))
    }
}
