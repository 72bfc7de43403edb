//! The search for the likelihood's maximum, with as few pricings as it can.
//!
//! Pricing a callable bond's history is nearly all of the work, and its prices are far nearer to a quadratic in the
//! parameters than the likelihood is. So each round prices it at a few points, climbs the likelihood of the quadratic
//! through them as far as that is trusted, and checks the gain on the true prices. The quadratic also smooths over the
//! jumps in simulated prices, on which differences of the likelihood itself would fail.

use credit_math::{Estimate, InputError};

use super::Estimator;
use super::curves::Curves;
use super::likelihood::Optimum;
use super::parameters::{Parameter, Values};
use super::pricer::{Effort, Paths, Pricer, simulated_bonds};
use super::quadratic::Quadratic;
use crate::berndt::dynamics::Pricing;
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

/// So is one that has had the usual rounds and this many seconds' worth of work. It is following a ridge.
const USUAL_ROUNDS: usize = 6;
const MAX_SECONDS: f64 = 8.0;

/// A negative risk-neutral reversion makes the spread's range grow exponentially. A grid follows it only while the log
/// of that growth over the bond's life is below this.
const MOST_GROWTH: f64 = 1.5;

/// The paths of the paper's engine, unless they are given.
const PATHS: usize = 2048;

/// What suits one engine.
#[derive(Clone, Copy)]
struct Tuning {
    /// How far a bracket reaches from a spread that is known.
    width: f64,
    /// The distance between a quadratic's points, in the parameters' scales. Over less, a grid's unevenness passes for curvature.
    step: f64,
    /// A round that promises less log likelihood than this is the last. A gain of ½z² is a move of z standard errors.
    settled: f64,
}

const SMOOTH: Tuning = Tuning { width: 0.03, step: 0.5, settled: 0.005 };
const NOISY: Tuning = Tuning { width: 0.012, step: 0.7, settled: 0.1 };

/// The history's prices at one trial of the parameters, and what they imply.
struct Point {
    curves: Curves,
    spreads: Vec<f64>,
    log_likelihood: f64,
}

/// A pricer, what it was laid out for, and where the search stands on it.
struct Layout<'a> {
    pricer: Pricer<'a>,
    centres: Vec<f64>,
    width: f64,
    volatility: f64,
    point: Point,
}

impl Layout<'_> {
    fn is_off_centre(&self) -> bool {
        let mut dates = self.point.spreads.iter().zip(&self.centres);
        dates.any(|(spread, centre)| (spread - centre).abs() > BRACKET_SLACK * self.width)
    }
}

/// What one round reached, and whether it gained so little that it can be the last.
struct Step {
    best: Optimum,
    point: Point,
    is_settled: bool,
}

/// The maximum, and the prices around it.
pub(super) struct Summit<'a> {
    pub best: Optimum,
    pub pricer: Pricer<'a>,
    /// `None` if prices are in closed form.
    quadratic: Option<Quadratic>,
    pub spreads: Vec<f64>,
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

    /// Refuses a bond that the engine does not take, before any failure is put down to the history.
    pub(super) fn check_engine(&self) -> Result<(), InputError> {
        match self.effort(self.method.seed) {
            Effort::Paths(paths) => simulated_bonds(self.history, Pricing::default(), paths).map(drop),
            _ => Ok(()),
        }
    }

    fn point(&self, pricer: &Pricer<'_>, values: &Values) -> Result<Point, InputError> {
        let curves = self.curves(pricer, values)?;
        let implied =
            curves.invert(&self.history.log_prices()).map_err(|date| self.history.unreachable(date))?;
        Ok(Point { curves, log_likelihood: self.log_likelihood(values, &implied), spreads: implied.spreads })
    }

    /// Prices the history at `values`, on brackets around the `centres` of the first of `widths` that holds every spread.
    fn layout_within(
        &self,
        values: &Values,
        centres: &[f64],
        widths: [f64; 2],
        effort: Effort<'a>,
    ) -> Result<Layout<'a>, InputError> {
        let layout = |width: f64| {
            let pricer = self.pricer(values, (centres, width), effort)?;
            let point = self.point(&pricer, values)?;
            Ok(Layout {
                pricer,
                centres: centres.to_vec(),
                width,
                volatility: volatility(self.pricing(values)),
                point,
            })
        };
        layout(widths[0]).or_else(|_: InputError| layout(widths[1]))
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

    /// Finds the maximum. `values` is the start, and follows the search so that a failure can be explained.
    pub(super) fn search(&self, values: &mut Values) -> Result<Summit<'a>, Error> {
        let effort = self.effort(self.method.seed);
        let rough = self.history.rough_spreads(self.pricing(values), self.benchmark_spreads())?;
        let mut layout = self.layout_within(values, &rough, FIRST_WIDTHS, effort)?;
        let is_exact = layout.pricer.is_exact();
        let tuning = if layout.pricer.is_noisy() { NOISY } else { SMOOTH };
        let width = if is_exact { FIRST_WIDTHS[0] } else { tuning.width };
        let mut radius = FIRST_RADIUS;
        let mut seconds = 0.0;
        for round in 0..MAX_ROUNDS {
            if round >= USUAL_ROUNDS && seconds > MAX_SECONDS {
                break;
            }
            let growth = (volatility(self.pricing(values)) / layout.volatility).ln().abs();
            if (round == 0 && layout.width > width) || growth > VOLATILITY_SLACK || layout.is_off_centre() {
                let widths = [width, layout.width.max(FIRST_WIDTHS[0])];
                layout = self.layout_within(values, &layout.point.spreads, widths, effort)?;
            }
            let quadratic = (!is_exact)
                .then(|| self.quadratic(&layout.pricer, values, &layout.point.curves, tuning.step));
            let quadratic = quadratic.transpose()?;
            seconds += layout.pricer.seconds(self.pricing(values))?
                * quadratic.as_ref().map_or(0, Quadratic::points) as f64;
            let Some(step) = self.round(&layout, quadratic.as_ref(), values, &mut radius, tuning)? else {
                break;
            };
            *values = step.best.values;
            layout.point = step.point;
            if (is_exact || step.is_settled) && !layout.is_off_centre() {
                let best = self.identified(step.best)?;
                return Ok(Summit { best, pricer: layout.pricer, quadratic, spreads: layout.point.spreads });
            }
        }
        Err(self.unconverged(values))
    }

    /// Climbs from `start` within the `radius`, which shrinks until the true prices bear the gain out, and grows if
    /// they do so well. `None` if they never do.
    fn round(
        &self,
        layout: &Layout<'_>,
        quadratic: Option<&Quadratic>,
        start: &Values,
        radius: &mut f64,
        tuning: Tuning,
    ) -> Result<Option<Step>, InputError> {
        let log_prices = self.history.log_prices();
        let is_priced = |own: &Parameter| quadratic.is_some_and(|quadratic| quadratic.has(*own));
        let priced: Vec<Parameter> = self.restrictions.estimated().into_iter().filter(is_priced).collect();
        let least_speed = -MOST_GROWTH / self.history.flows.maturity();
        while *radius >= LEAST_RADIUS {
            let limits = |own: Parameter| {
                let reach =
                    if priced.contains(&own) { *radius * self.scale(own, start) } else { f64::INFINITY };
                let [low, high] = [-reach, reach].map(|side| own.searched(start[own]) + side);
                let is_speed = own == Parameter::RiskNeutralReversion && priced.contains(&own);
                [if is_speed { low.max(least_speed.min(start[own])) } else { low }, high]
            };
            let local = |values: &Values| self.local_curves(&layout.pricer, quadratic, values);
            let best = self.climb(*start, limits, &log_prices, local);
            let moved = |&own: &Parameter| {
                (own.searched(best.values[own]) - own.searched(start[own])).abs() / self.scale(own, start)
            };
            let distance = priced.iter().map(moved).fold(0.0, f64::max);
            let is_hemmed = distance > 0.99 * *radius;
            let promised = best.log_likelihood - layout.point.log_likelihood;
            let reached = self.point(&layout.pricer, &best.values);
            self.check_cancelled()?;
            let gain =
                reached.as_ref().map_or(f64::NAN, |point| point.log_likelihood - layout.point.log_likelihood);
            let is_settled = promised < tuning.settled && !is_hemmed;
            if let Some(point) =
                reached.ok().filter(|_| is_settled || gain >= POOR_SHARE * promised - tuning.settled)
            {
                *radius *= if is_hemmed && gain >= GOOD_SHARE * promised { 2.0 } else { 1.0 };
                return Ok(Some(Step { best, point, is_settled }));
            }
            *radius = distance / FIRST_RADIUS;
        }
        Ok(None)
    }

    /// A simulated summit with the grid's prices around it, if there is a grid for it. The simulation's jumps would
    /// pass for curvature, and make the standard errors too small.
    pub(super) fn on_grid(&self, summit: &Summit<'a>) -> Option<Summit<'a>> {
        let values = Some(&summit.best.values).filter(|_| summit.pricer.is_noisy())?;
        let layout = self
            .layout_within(values, &summit.spreads, [SMOOTH.width, FIRST_WIDTHS[1]], Effort::Search)
            .ok()?;
        let quadratic = Some(self.quadratic(&layout.pricer, values, &layout.point.curves, SMOOTH.step).ok()?);
        Some(Summit { best: summit.best, pricer: layout.pricer, quadratic, spreads: layout.point.spreads })
    }

    /// Each date's spread at the summit, with the engine's error.
    pub(super) fn final_spreads(&self, summit: &Summit<'a>) -> Result<Vec<Estimate>, InputError> {
        let values = &summit.best.values;
        let spreads = |effort: Effort<'a>| {
            Ok::<_, InputError>(
                self.layout_within(values, &summit.spreads, [SMOOTH.width, FIRST_WIDTHS[1]], effort)?
                    .point
                    .spreads,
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
