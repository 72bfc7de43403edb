//! The search for the likelihood's maximum, with as few pricings as it can.
//!
//! Pricing a callable bond's history is nearly all of the work, and its prices are far nearer to a quadratic in the
//! parameters than the likelihood is. So each round prices it at a few points, climbs the likelihood of the quadratic
//! through them as far as that is trusted, and checks the gain on the true prices. The quadratic also smooths over the
//! jumps in simulated prices, on which differences of the likelihood itself would fail.

use credit_math::optimise::Stop;
use credit_math::{Estimate, InputError};
use rayon::prelude::*;

use super::Estimator;
use super::curves::Curves;
use super::likelihood::{Optimum, same_pricing};
use super::parameters::{Parameter, Values};
use super::pricer::{Effort, Paths, Pricer};
use crate::berndt::LARGE_CONVEXITY;
use crate::berndt::dynamics::Pricing;
use crate::riskless::MAX_PRICE;
use crate::{Engine, Error};

/// How far a date's bracket reaches from a rough guess at its spread. The second is tried if the first misses it.
const FIRST_WIDTHS: [f64; 2] = [0.05, 0.15];

/// A pricer is laid out again once the log of the volatility has moved by more than this, or a spread by this share of
/// its bracket's reach.
const VOLATILITY_SLACK: f64 = 0.25;
const BRACKET_SLACK: f64 = 0.4;

/// How far a quadratic is trusted at first and at least, in the parameters' scales.
const FIRST_RADIUS: f64 = 3.0;
const LEAST_RADIUS: f64 = 0.02;

/// A round is accepted if it gains the first share of what it promised, and the next goes twice as far if it gains the second.
const POOR_SHARE: f64 = 0.1;
const GOOD_SHARE: f64 = 0.7;

/// A search that takes more rounds is lost. Most take three to six.
const MAX_ROUNDS: usize = 25;

/// A failure is put down to a lack of risk-neutral reversion only for a bond of more than this many years.
const LONG_BOND: f64 = 15.0;

/// The paths of the paper's engine, unless they are given.
const PATHS: usize = 2048;

/// What suits one engine.
#[derive(Clone, Copy)]
struct Tuning {
    /// How far a bracket reaches from a spread that is known.
    width: f64,
    /// The distance between a quadratic's points, in the parameters' scales.
    step: f64,
    /// A round that promises less log likelihood than this is the last. A gain of ½z² is a move of z standard errors.
    settled: f64,
}

const SMOOTH: Tuning = Tuning { width: 0.03, step: 0.1, settled: 0.005 };
const NOISY: Tuning = Tuning { width: 0.012, step: 0.7, settled: 0.1 };

/// The curves near one point, as a quadratic in the parameters that prices depend on.
struct Quadratic {
    centre: Values,
    /// Each parameter, with its step as it is searched for.
    steps: Vec<(Parameter, f64)>,
    middle: Curves,
    /// For each pair of them, and each alone as a pair with itself: a step up in both, and a step down.
    sides: Vec<([usize; 2], [Curves; 2])>,
}

impl Quadratic {
    /// With `Sᵢ = f(+i) + f(−i) − 2f` and `Sᵢⱼ` the same along a pair's diagonal, at `z` steps from the centre
    ///
    /// ```text
    /// f + Σ ½zᵢ·(f(+i) − f(−i)) + Σ ½zᵢ²·Sᵢ + Σ ½zᵢzⱼ·(Sᵢⱼ − Sᵢ − Sⱼ)
    /// ```
    fn curves(&self, values: &Values) -> Curves {
        let steps = |&(own, step): &(Parameter, f64)| {
            (own.searched(values[own]) - own.searched(self.centre[own])) / step
        };
        let z: Vec<f64> = self.steps.iter().map(steps).collect();
        let total: f64 = z.iter().sum();
        let mut terms = vec![(1.0, &self.middle)];
        for &([i, j], ref sides) in &self.sides {
            let slope = if i == j { 0.5 * z[i] } else { 0.0 };
            let bend = 0.5 * z[i] * if i == j { 2.0 * z[i] - total } else { z[j] };
            terms[0].0 -= 2.0 * bend;
            terms.extend([(bend + slope, &sides[0]), (bend - slope, &sides[1])]);
        }
        Curves::blend(&terms)
    }
}

/// A pricer, what it was laid out for, and its curves where the search stands.
struct Camp<'a> {
    pricer: Pricer<'a>,
    centres: Vec<f64>,
    width: f64,
    volatility: f64,
    curves: Curves,
    spreads: Vec<f64>,
    log_likelihood: f64,
}

/// The maximum, and the prices around it.
pub(super) struct Summit<'a> {
    pub best: Optimum,
    pub pricer: Pricer<'a>,
    /// `None` if prices are in closed form.
    quadratic: Option<Quadratic>,
    spreads: Vec<f64>,
}

/// The volatility of the factor that is fitted, with whatever it has been added to.
fn volatility(pricing: Pricing) -> f64 {
    pricing.own.map_or(pricing.factor, |own| own.factor).volatility
}

impl<'a> Estimator<'a> {
    fn effort(&self, seed: u64) -> Effort<'a> {
        match self.method.engine() {
            Engine::Paper => {
                Effort::Paths(Paths { count: self.method.paths.unwrap_or(PATHS), seed, cancel: self.cancel })
            }
            Engine::Accurate => Effort::Search,
        }
    }

    /// Prices the history at `values`, on brackets of this `width` around the `centres`.
    fn camp(
        &self,
        values: &Values,
        centres: &[f64],
        width: f64,
        effort: Effort<'a>,
    ) -> Result<Camp<'a>, InputError> {
        let pricer = self.pricer(values, (centres, width), effort)?;
        let curves = self.curves(&pricer, values)?;
        let implied =
            curves.invert(&self.history.log_prices()).map_err(|date| self.history.unreachable(date))?;
        let log_likelihood = self.log_likelihood(values, &implied);
        let volatility = volatility(self.pricing(values));
        Ok(Camp {
            pricer,
            centres: centres.to_vec(),
            width,
            volatility,
            curves,
            spreads: implied.spreads,
            log_likelihood,
        })
    }

    /// The same on the narrowest of these `widths` that holds every spread.
    fn camp_within(
        &self,
        values: &Values,
        centres: &[f64],
        widths: [f64; 2],
        effort: Effort<'a>,
    ) -> Result<Camp<'a>, InputError> {
        self.camp(values, centres, widths[0], effort)
            .or_else(|_| self.camp(values, centres, widths[1], effort))
    }

    /// The history's curves at `values` near the summit.
    pub(super) fn curves_near(&self, summit: &Summit<'_>, values: &Values) -> Option<Curves> {
        self.local_curves(&summit.pricer, summit.quadratic.as_ref(), values)
    }

    fn local_curves(
        &self,
        pricer: &Pricer<'_>,
        quadratic: Option<&Quadratic>,
        values: &Values,
    ) -> Option<Curves> {
        quadratic.map(|quadratic| quadratic.curves(values)).or_else(|| self.curves(pricer, values).ok())
    }

    fn quadratic(&self, camp: &Camp<'_>, centre: &Values, step: f64) -> Result<Quadratic, InputError> {
        let moved = |from: &Values, steps: &[(Parameter, f64)], sign: f64| {
            let mut values = *from;
            steps
                .iter()
                .for_each(|&(own, step)| values[own] = own.found(own.searched(from[own]) + sign * step));
            values
        };
        let free = self.restrictions.estimated().into_iter();
        let mut steps: Vec<_> = free.map(|own| (own, step * self.scale(own, centre))).collect();
        // One parameter can hide another at the centre, as a reversion of 0 hides the level that it is toward.
        let aside = moved(centre, &steps, 1.0);
        steps.retain(|&own| !same_pricing(&self.pricing(&aside), &self.pricing(&moved(&aside, &[own], 1.0))));
        let pairs: Vec<[usize; 2]> = (0..steps.len()).flat_map(|i| (0..=i).map(move |j| [i, j])).collect();
        let sides = |pair: [usize; 2]| {
            let side = |sign: f64| self.curves(&camp.pricer, &moved(centre, &pair.map(|k| steps[k]), sign));
            let (up, down) = rayon::join(|| side(1.0), || side(-1.0));
            Ok((pair, [up?, down?]))
        };
        let sides = pairs.into_par_iter().map(sides).collect::<Result<_, InputError>>()?;
        Ok(Quadratic { centre: *centre, steps, middle: camp.curves.clone(), sides })
    }

    /// Finds the maximum, or says what stands in its way.
    pub(super) fn search(&self) -> Result<Summit<'a>, Error> {
        // A price that no constant spread gives is itself at fault.
        let mut values = self.guess(&self.history.rough_spreads(Pricing::default(), &[])?);
        let summit = self.search_from(&mut values);
        self.check_cancelled()?;
        summit.map_err(|error| match &error {
            // These are refusals of the engine's own, which no reversion mends.
            Error::Input(input) if input.field().starts_with("bond.") || input.field().ends_with("paths") => {
                error
            }
            _ => self.too_long(&values, &error).map_or(error, Error::from),
        })
    }

    /// `values` follows the search, so that a failure can be explained.
    fn search_from(&self, values: &mut Values) -> Result<Summit<'a>, Error> {
        let effort = self.effort(self.method.seed);
        let log_prices = self.history.log_prices();
        let rough = self.history.rough_spreads(self.pricing(values), self.benchmark_spreads())?;
        let mut camp = self.camp_within(values, &rough, FIRST_WIDTHS, effort)?;
        let tuning = if camp.pricer.is_noisy() { NOISY } else { SMOOTH };
        let width = if camp.pricer.is_exact() { FIRST_WIDTHS[0] } else { tuning.width };
        let mut radius = FIRST_RADIUS;
        for round in 0..MAX_ROUNDS {
            let is_off = |spreads: &[f64], camp: &Camp<'_>| {
                spreads
                    .iter()
                    .zip(&camp.centres)
                    .any(|(spread, centre)| (spread - centre).abs() > BRACKET_SLACK * camp.width)
            };
            let growth = (volatility(self.pricing(values)) / camp.volatility).ln().abs();
            if (round == 0 && camp.width > width) || growth > VOLATILITY_SLACK || is_off(&camp.spreads, &camp)
            {
                camp = self.camp_within(
                    values,
                    &camp.spreads,
                    [width, camp.width.max(FIRST_WIDTHS[0])],
                    effort,
                )?;
            }
            let quadratic =
                (!camp.pricer.is_exact()).then(|| self.quadratic(&camp, values, tuning.step)).transpose()?;
            let priced: Vec<Parameter> =
                quadratic.iter().flat_map(|own| &own.steps).map(|step| step.0).collect();
            let start = *values;
            let distance = |to: &Values| {
                let own = |&own: &Parameter| {
                    (own.searched(to[own]) - own.searched(start[own])).abs() / self.scale(own, &start)
                };
                priced.iter().map(own).fold(0.0, f64::max)
            };
            loop {
                let limits = |own: Parameter| {
                    let reach =
                        if priced.contains(&own) { radius * self.scale(own, &start) } else { f64::INFINITY };
                    [-reach, reach].map(|side| own.searched(start[own]) + side)
                };
                let local = |values: &Values| self.local_curves(&camp.pricer, quadratic.as_ref(), values);
                let best = self.climb(start, limits, &log_prices, local);
                let promised = best.log_likelihood - camp.log_likelihood;
                let curves = self.curves(&camp.pricer, &best.values)?;
                let implied = curves.invert(&log_prices).ok();
                let is_hemmed = distance(&best.values) > 0.99 * radius;
                let is_free = implied.as_ref().is_some_and(|implied| !is_off(&implied.spreads, &camp));
                let is_last = camp.pricer.is_exact() || (promised < tuning.settled && !is_hemmed);
                if (is_last && is_free) || radius < LEAST_RADIUS || promised.is_nan() {
                    *values = best.values;
                    // A search that cannot move for its own limits says nothing of the parameters.
                    let stop = if is_hemmed { Stop::Stalled } else { best.stop };
                    let best = self.identified(Optimum { stop, ..best })?;
                    self.check_straight(values)?;
                    let spreads = implied.map_or(camp.spreads, |implied| implied.spreads);
                    return Ok(Summit { best, pricer: camp.pricer, quadratic, spreads });
                }
                let reached =
                    implied.map(|implied| (self.log_likelihood(&best.values, &implied), implied.spreads));
                let least = camp.log_likelihood + POOR_SHARE * promised - tuning.settled;
                let Some((log_likelihood, spreads)) = reached.filter(|reached| reached.0 >= least) else {
                    radius = distance(&best.values) / FIRST_RADIUS;
                    continue;
                };
                if is_hemmed && log_likelihood - camp.log_likelihood >= GOOD_SHARE * promised {
                    radius *= 2.0;
                }
                camp = Camp { curves, spreads, log_likelihood, ..camp };
                *values = best.values;
                break;
            }
        }
        self.identified(Optimum { values: *values, log_likelihood: camp.log_likelihood, stop: Stop::Stalled })
            .and_then(|_| Err(Error::Numerical("the optimiser did not converge".into())))
    }

    /// Refuses parameters at which the model would refuse the bond, at a spread of 0 on the first date.
    fn check_straight(&self, values: &Values) -> Result<(), InputError> {
        let dynamics = self.history.dynamics(self.pricing(values))?;
        let state = self.history.state(&dynamics.pricing, self.benchmark_spreads(), 0, 0.0);
        let worth = |(due, amount): (f64, f64)| amount * dynamics.zero(due).log_at(state).exp();
        let price: f64 = self.history.flows.payments().map(worth).sum();
        match price < MAX_PRICE {
            true => Ok(()),
            false => Err(InputError::new(
                "the bond without its calls",
                format!("worth {price:.1e} per 100"),
                "worth less than 1000 times its face",
            )),
        }
    }

    /// The cause of a `failure` at `values`, if it is a spread that wanders too far in the bond's life.
    fn too_long(&self, values: &Values, failure: &Error) -> Option<InputError> {
        let maturity = self.history.flows.maturity();
        let (fall, factor) = self.history.dynamics(self.pricing(values)).ok()?.convexity(maturity);
        let reversion = Parameter::RiskNeutralReversion;
        let found = format!(
            "{:.3}, so that a spread with this history's volatility of {:.2}% lowers the forward rate at {maturity:.0} years by {:.0}% \
             and the fit fails ({failure})",
            factor.speed,
            100.0 * factor.volatility,
            100.0 * fall
        );
        // With a speed of κ the fall is at most ½(Σ/κ)².
        let enough = (10.0 * factor.volatility / (2.0 * LARGE_CONVEXITY).sqrt()).ceil() / 10.0;
        let held = format!("--fix risk_neutral_reversion={enough}");
        let allowed = match self.restrictions.0[reversion].is_some() {
            true => format!("positive for so long a bond: add {held}, or --free risk_neutral_reversion"),
            false => format!("held at a positive value for so long a bond: use {held}"),
        };
        let is_cause = fall > LARGE_CONVEXITY && maturity > LONG_BOND;
        is_cause.then(|| InputError::new(reversion.name(), found, allowed))
    }

    /// Each date's spread at the summit, with the engine's error.
    pub(super) fn final_spreads(&self, summit: &Summit<'a>) -> Result<Vec<Estimate>, InputError> {
        let values = &summit.best.values;
        let spreads = |effort: Effort<'a>| {
            Ok::<_, InputError>(
                self.camp_within(values, &summit.spreads, [SMOOTH.width, FIRST_WIDTHS[1]], effort)?.spreads,
            )
        };
        let paired = |ours: &[f64], others: &[f64]| -> Vec<Estimate> {
            ours.iter().zip(others).map(|(&ours, other)| Estimate::new(ours, ours - other)).collect()
        };
        let on_grids = spreads(Effort::Fine).and_then(|fine| Ok(paired(&fine, &spreads(Effort::Search)?)));
        if !summit.pricer.is_noisy() {
            return on_grids;
        }
        // A fitted rule is not quite the best, which the grid shows and another seed does not.
        let against = |(&ours, better): (&f64, Estimate)| Estimate::with_error_against(ours, better);
        match on_grids {
            Ok(better) => Ok(summit.spreads.iter().zip(better).map(against).collect()),
            Err(_) => Ok(paired(&summit.spreads, &spreads(self.effort(self.method.seed.wrapping_add(1)))?)),
        }
    }
}
