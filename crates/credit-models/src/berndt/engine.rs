//! The accurate engine: refines the grids until a price or a duration meets its tolerance, and gives each its error.

use std::sync::atomic::Ordering;

use credit_instruments::Term;
use credit_instruments::contract::Right;
use credit_lattice::high_order_density;
use credit_math::Estimate;
use rayon::prelude::*;

use super::solve::{Endings, Pass, Problem};
use crate::method::duration_tolerance;
use crate::reduced_form::Redemption;
use crate::{Error, Method};

/// An error rests on at least two coarser levels, so a refinement starts at the third. Unless every kink is smoothed
/// it takes in up to `COARSER_LEVELS`, since a boundary's place between the nodes makes any few agree by chance.
const FIRST_LEVEL: usize = 2;
const COARSER_LEVELS: usize = 4;
const LAST_LEVEL: usize = 20;

/// The updates of a node that one core makes in a second.
pub(super) const WORK_PER_SECOND: f64 = 2.5e8;

/// A refinement starts from the finest level that takes no more work than this, a sixtieth of a second.
const SLIGHT_WORK: f64 = 4e6;

/// The most work that the first levels may take whatever the budget, and the most nodes in memory.
const MAX_FIXED_WORK: f64 = 1e10;
const MAX_NODES: f64 = 4e6;

/// What no refinement is sure to remove from a price, a duration and a probability.
const PRICE_FLOOR: f64 = 2e-5;
const DURATION_FLOOR: f64 = 2e-3;
const PROBABILITY_FLOOR: f64 = 1e-5;

/// In a window that is open today, a boundary near today's state can keep its place between the nodes through many
/// stages, so that their errors add up and do not cancel. An error is raised by this factor.
const OPEN_MARGIN: f64 = 1.4;

/// Probabilities are refined past the price's level until their errors add up to no more than this, or the second under a
/// window, within this share of the budget.
const PROBABILITY_GOAL: f64 = 0.01;
const WINDOW_PROBABILITY_GOAL: f64 = 0.05;
const PROBABILITY_SHARE: f64 = 0.06;

/// A level that moves a result by this many of its errors, and by more than the usual tolerance, has broken down.
const BREAKDOWN: f64 = 100.0;

/// The rise in rates behind a duration. It is small since the price bends sharply beside an exercise boundary.
const BUMP: f64 = 1e-6;

/// The level of a refinement, and what it gave.
#[derive(Debug, Clone, Copy)]
pub(super) struct Refined {
    pub estimate: Estimate,
    pub level: usize,
}

/// A way to work out a result: a pass, and what is added to today's value before anybody acts on it.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Trial {
    pass: Pass,
    lean: f64,
}

impl Trial {
    fn at(level: usize) -> Self {
        Self { pass: Pass { level, rise: 0.0, favoured: None }, lean: 0.0 }
    }
}

/// What is refined.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Aim {
    Price,
    Duration,
    Probabilities,
}

/// The first of the `trials`' `values`. An error of this `order` in the mesh is a known multiple of the gap to a coarser
/// level, and the greatest of those counts. So does the whole gap to a rival on the same level.
fn estimate(trials: &[Trial], values: &[f64], order: f64, floor: f64) -> Estimate {
    let error = |(trial, value): (&Trial, &f64)| match trials[0].pass.level - trial.pass.level {
        0 => (value - values[0]).abs(),
        levels => (value - values[0]).abs() / (high_order_density(levels).powf(order) - 1.0),
    };
    Estimate::new(values[0], trials.iter().zip(values).map(error).fold(0.0, f64::max) + floor)
}

impl Problem<'_> {
    /// The order of convergence that errors assume. A boundary that the mesh does not resolve between decisions leaves
    /// the second. One that lies on the kink between a make-whole amount and the call price, in a window, leaves the first.
    fn order(&self) -> f64 {
        let flows = &self.model.flows;
        if flows.has(Term::MakeWhole) && flows.has_call_window() { 1.0 } else { 2.0 }
    }

    /// The dirty price after today's decision, and the right that is used in it.
    fn outcome(&self, Trial { pass, lean }: Trial) -> (f64, Option<Right>) {
        let held = self.held(pass) + lean;
        let limits = self.outline.limits_today(&self.dynamics.shifted(pass.rise), self.state);
        let dirty = if held.is_finite() { limits.apply(held) } else { held };
        (dirty, (dirty != held).then_some(if dirty < held { Right::Call } else { Right::Put }))
    }

    /// This `level`, the coarser ones, and then its rivals.
    ///
    /// Levels that agree that somebody acts today give one result, however near the boundary is. So the finest is tried
    /// again with the doubt on the side of waiting: with that right favoured in an open window, and otherwise with
    /// today's value moved by its error.
    fn trials(&self, level: usize) -> Vec<Trial> {
        let coarser = if self.is_smooth(level) { FIRST_LEVEL } else { COARSER_LEVELS };
        let mut trials: Vec<Trial> = (level.saturating_sub(coarser)..=level).rev().map(Trial::at).collect();
        let held: Vec<f64> = trials.par_iter().map(|trial| self.held(trial.pass)).collect();
        let fine = Trial::at(level);
        let used = trials.iter().find_map(|&trial| self.outcome(trial).1);
        let is_open =
            |right: &Right| self.model.flows.contract(&[]).windows_at(0.0).any(|open| open.right == *right);
        if let Some(right) = used.filter(is_open) {
            trials.push(Trial { pass: Pass { favoured: Some(right), ..fine.pass }, ..fine });
        } else if used.is_some() || !self.is_open {
            let error = estimate(&trials, &held, self.order(), PRICE_FLOOR).error;
            let leaning = [-error, error].map(|lean| Trial { lean, ..fine });
            trials.extend(leaning.into_iter().filter(|&trial| self.outcome(trial).1 != self.outcome(fine).1));
        }
        trials
    }

    /// A result at one level, with no floor under its error if every trial has somebody act today.
    fn result(&self, level: usize, floor: f64, read: impl Fn(Trial) -> f64 + Sync) -> Estimate {
        let trials = self.trials(level);
        let values: Vec<f64> = trials.par_iter().map(|&trial| read(trial)).collect();
        let is_settled = trials.iter().all(|&trial| self.outcome(trial).1.is_some());
        let found = estimate(&trials, &values, self.order(), if is_settled { 0.0 } else { floor });
        let found = Estimate::new(found.value, found.error * if self.is_open { OPEN_MARGIN } else { 1.0 });
        if values.iter().all(|value| value.is_finite()) { found } else { Estimate::exact(f64::NAN) }
    }

    /// The passes that each level takes.
    fn passes(&self, aim: Aim) -> f64 {
        match aim {
            Aim::Price => 1.0,
            Aim::Duration => 2.0,
            Aim::Probabilities => 1.0 + 2.0 * self.staggers(),
        }
    }

    /// The level to start from, which `method.steps` may fix.
    fn first_level(&self, method: &Method, aim: Aim) -> Result<usize, Error> {
        let work = MAX_FIXED_WORK.max(method.affordable(WORK_PER_SECOND));
        let is_slight = |level: usize| self.size(level).work <= SLIGHT_WORK;
        let stays = |&level: &usize| match method.steps {
            Some(steps) => self.size(level).steps >= steps || !self.fits(level, work, aim),
            None => !is_slight(level + 1),
        };
        let level = (FIRST_LEVEL..LAST_LEVEL).find(stays).unwrap_or(LAST_LEVEL);
        if self.fits(level, work, aim) {
            return Ok(level);
        }
        if level > FIRST_LEVEL {
            method.steps_up_to(self.size(level - 1).steps)?;
        }
        let too_large =
            "the grid is too large for these volatilities, speeds and call dates; try the paper engine";
        Err(Error::Numerical(too_large.into()))
    }

    fn fits(&self, level: usize, work: f64, aim: Aim) -> bool {
        let size = self.size(level);
        size.work <= work && size.space + f64::from(aim == Aim::Probabilities) * size.regions <= MAX_NODES
    }

    /// Refines `result` until its error is within the `tolerance` for its value, or the budget is spent.
    fn refine(
        &self,
        method: &Method,
        aim: Aim,
        tolerance: impl Fn(f64) -> f64,
        result: impl Fn(usize) -> Estimate,
    ) -> Result<Refined, Error> {
        let checked = |level: usize| match self.model.cancel.load(Ordering::Relaxed) {
            true => Err(Error::Numerical("it was cancelled".into())),
            false => Ok(result(level)),
        };
        let level = self.first_level(method, aim)?;
        let first = Refined { estimate: checked(level)?, level };
        if !(first.estimate.value + first.estimate.error).is_finite() {
            return Err(Error::Numerical(
                "the values overflowed; the inputs are too extreme for this horizon".into(),
            ));
        }
        let mut left = method.affordable(WORK_PER_SECOND) / self.passes(aim)
            - (0..=level).map(|k| self.size(k).work).sum::<f64>();
        let improve = |best: &mut Refined| {
            let level = best.level + 1;
            if method.steps.is_some() || level > LAST_LEVEL || !self.fits(level, left, aim) {
                return Ok(false);
            }
            left -= self.size(level).work;
            let finer = checked(level)?;
            let gap = (finer.value - best.estimate.value).abs();
            let is_sound = gap <= (BREAKDOWN * best.estimate.error).max(Method::default().tolerance());
            if is_sound {
                *best = Refined {
                    estimate: Estimate::new(finer.value, finer.error.min(best.estimate.error + gap)),
                    level,
                };
            }
            Ok(is_sound)
        };
        credit_lattice::refine(
            first,
            1.0,
            |so_far| so_far.estimate.error / tolerance(so_far.estimate.value),
            improve,
        )
    }

    /// The dirty price on the coarsest grids, which is quick and has no error.
    pub fn rough_price(&self, method: &Method) -> Result<f64, Error> {
        self.first_level(method, Aim::Price)?;
        Ok(self.outcome(Trial::at(0)).0)
    }

    /// The dirty price.
    pub fn price(&self, method: &Method) -> Result<Refined, Error> {
        self.refine_price(method, Aim::Price)
    }

    fn refine_price(&self, method: &Method, aim: Aim) -> Result<Refined, Error> {
        let price = |level: usize| self.result(level, PRICE_FLOOR, |trial| self.outcome(trial).0);
        self.refine(method, aim, |_| method.tolerance(), price)
    }

    /// The dirty price's relative fall per unit rise in the zero rates. Only the `method`'s budget counts.
    pub fn duration(&self, method: &Method) -> Result<Estimate, Error> {
        let years = |trial: Trial| {
            let risen = Trial { pass: Pass { rise: BUMP, ..trial.pass }, ..trial };
            (self.outcome(trial).0 / self.outcome(risen).0).ln() / BUMP
        };
        let duration = |level: usize| self.result(level, DURATION_FLOOR, years);
        Ok(self
            .refine(&Method { steps: None, ..*method }, Aim::Duration, duration_tolerance, duration)?
            .estimate)
    }

    /// The probabilities of a call and of a put by event, on the grids that the price needs, or finer if that is quick.
    pub fn probabilities(&self, method: &Method) -> Result<Vec<Redemption>, Error> {
        let mut level = self.refine_price(method, Aim::Probabilities)?.level;
        let mut left =
            PROBABILITY_SHARE * method.affordable(WORK_PER_SECOND) / self.passes(Aim::Probabilities);
        let goal = if self.model.flows.contract(&[]).has_windows() {
            WINDOW_PROBABILITY_GOAL
        } else {
            PROBABILITY_GOAL
        };
        let mut known: Vec<(Trial, Endings)> = Vec::new();
        loop {
            let trials = self.trials(level);
            let endings = |trial: &Trial| match known.iter().find(|known| known.0 == *trial) {
                Some((_, endings)) => endings.clone(),
                None => self.endings_from_today(*trial),
            };
            let endings: Vec<Endings> = trials.par_iter().map(endings).collect();
            let found = self.redemptions(&trials, &endings)?;
            let error: f64 = found.iter().map(|event| event.call.error + event.put.error).sum();
            level += 1;
            let goes_on = error > goal && method.steps.is_none() && level <= LAST_LEVEL;
            if !(goes_on && self.fits(level, left, Aim::Probabilities)) {
                return Ok(found);
            }
            left -= self.size(level).work;
            known = trials.into_iter().zip(endings).collect();
        }
    }

    /// How the bond ends, with today's decision.
    fn endings_from_today(&self, trial: Trial) -> Endings {
        let used = self.outcome(trial).1;
        let Some(used) = self.outline.today.opportunities().find(|own| Some(own.right) == used) else {
            return self.endings(trial.pass);
        };
        let mut endings = Endings::none(self.model.flows.events().len());
        endings.add(used.right, used.event, 1.0);
        endings
    }

    /// Each event's probabilities with their errors, from each trial's `endings`.
    fn redemptions(&self, trials: &[Trial], endings: &[Endings]) -> Result<Vec<Redemption>, Error> {
        let flows = &self.model.flows;
        if !endings.iter().all(|found| found.calls.iter().chain(&found.puts).all(|p| p.is_finite())) {
            return Err(Error::Numerical("the probabilities overflowed; the inputs are too extreme".into()));
        }
        // A probability moves with the boundary's place, to which a price is blind, so it is an order less
        // accurate unless that place is found between the nodes.
        let order = if self.is_smooth(trials[0].pass.level) { 2.0 } else { 1.0 };
        let probability = |read: &dyn Fn(&Endings) -> f64| {
            let values: Vec<f64> = endings.iter().map(read).collect();
            let is_certain = values.iter().all(|&value| value == values[0] && value.fract() == 0.0);
            let found = estimate(trials, &values, order, if is_certain { 0.0 } else { PROBABILITY_FLOOR });
            Estimate::new(found.value, found.error.min(1.0)).clamp(0.0, 1.0)
        };
        let redemption = |k: usize| Redemption {
            time: flows.events()[k].time,
            call: probability(&|found| found.calls[k]),
            put: probability(&|found| found.puts[k]),
        };
        Ok((0..flows.events().len()).map(redemption).collect())
    }
}
