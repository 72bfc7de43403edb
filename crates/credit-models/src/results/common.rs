//! The results that several models work out in the same way.

use credit_instruments::CashFlows;
use credit_math::Estimate;

use super::report::{Cell, Report};
use super::shared::*;
use crate::method::duration_tolerance;
use crate::reduced_form::Redemption;
use crate::{Caller, Engine, Method};

/// An implied spread outside this range more often comes from a slip than from the market.
pub const LIKELY_SPREADS: std::ops::Range<f64> = -0.02..0.5;

pub(crate) const GRID_REMEDY: &str = "the grid is as fine as method.budget or method.steps allows";

/// How a job was solved.
pub(crate) struct Effort {
    pub method: Method,
    pub steps: usize,
    /// The paths, if it was simulated.
    pub paths: Option<usize>,
    /// The name and the error of each price that the tolerance applies to.
    pub errors: Vec<(&'static str, f64)>,
}

/// The probability of each period, from the probability by each of `times`, which may be in any order.
fn marginal(times: &[f64], cumulative: &[Option<Estimate>]) -> Vec<Option<Estimate>> {
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    let mut marginal = cumulative.to_vec();
    for &[start, end] in order.array_windows() {
        marginal[end] = cumulative[end].zip(cumulative[start]).map(|(by_end, by_start)| by_end - by_start);
    }
    marginal
}

impl Report {
    /// The clean price, the accrued interest and their sum.
    pub(crate) fn prices(&mut self, clean: Estimate, accrued: f64) {
        self.put(PRICE, clean);
        self.put(ACCRUED, accrued);
        self.put(PRICE_WITH_ACCRUED, clean + Estimate::exact(accrued));
    }

    /// The yield at the `clean` price less that at the clean `riskless` price.
    pub(crate) fn yield_spread(&mut self, flows: &CashFlows, clean: Estimate, riskless: f64) {
        let yield_at = |price: f64| flows.yield_to_maturity(price).unwrap_or(f64::NAN);
        self.put(YIELD_SPREAD, Estimate::propagate([clean], |[price]| yield_at(price) - yield_at(riskless)));
    }

    /// It takes further solves, so it is left out unless it is wanted, and their failure spoils no other result.
    pub(crate) fn effective_duration<E: std::fmt::Display>(
        &mut self,
        caller: &dyn Caller,
        solve: impl FnOnce() -> Result<Option<Estimate>, E>,
    ) {
        let cell = match caller.wants(&EFFECTIVE_DURATION.name).then(solve) {
            Some(Ok(duration)) => {
                if let Some(Estimate { value, error, .. }) = duration {
                    let remedy = "the engine has reached its limit of work";
                    let tolerance = (1e3 * duration_tolerance(value)).ceil() / 1e3;
                    self.warn_if_missed(&EFFECTIVE_DURATION.name, error, tolerance, remedy);
                }
                duration.into()
            }
            Some(Err(error)) => {
                self.warn(format!("there is no effective_duration: on a shifted curve, {error}"));
                Cell::Absent("undefined")
            }
            None => Cell::Absent("not asked for"),
        };
        self.put(EFFECTIVE_DURATION, cell);
    }

    /// Default by date and by period, from its risk-neutral probability by each of `times`.
    pub(crate) fn defaults(&mut self, times: &[f64], cumulative: impl IntoIterator<Item = Option<Estimate>>) {
        let cumulative = Vec::from_iter(cumulative);
        self.list(TIMES, times, f64::clone);
        self.list(CUMULATIVE_DEFAULT_PROBABILITIES, &cumulative, Option::clone);
        self.list(MARGINAL_DEFAULT_PROBABILITIES, &marginal(times, &cumulative), Option::clone);
    }

    /// The call's date, from its probability by each of `times`.
    pub(crate) fn calls_by_date(&mut self, times: &[f64], cumulative: Vec<Option<Estimate>>) {
        self.list(CALL_TIMES, times, f64::clone);
        self.list(CUMULATIVE_CALL_PROBABILITIES, &cumulative, Option::clone);
        self.list(MARGINAL_CALL_PROBABILITIES, &marginal(times, &cumulative), Option::clone);
    }

    /// The same, and the put's, from their probabilities in each of the bond's periods.
    pub(crate) fn exercises_by_period(&mut self, periods: &[Redemption]) {
        let running = |read: fn(&Redemption) -> Estimate| -> Vec<Estimate> {
            let sums = periods.iter().scan(Estimate::exact(0.0), |sum, period| {
                *sum = *sum + read(period);
                Some(*sum)
            });
            sums.collect()
        };
        self.list(CALL_TIMES, periods, |period| period.time);
        self.list(CUMULATIVE_CALL_PROBABILITIES, &running(|period| period.call), Estimate::clone);
        self.list(MARGINAL_CALL_PROBABILITIES, periods, |period| period.call);
        self.list(CUMULATIVE_PUT_PROBABILITIES, &running(|period| period.put), Estimate::clone);
    }

    /// Warns where the probabilities of a call and of a put can be split in more than one way.
    pub(crate) fn warn_of_puts_within_notice(&mut self, flows: &CashFlows) {
        if flows.contract(&[]).has_put_within_notice() {
            self.warn(
                "a call that is announced just before a certain put changes nothing and may be counted as either, \
                 so the errors hold only for the sum of the probabilities of a call and a put",
            );
        }
    }

    /// Warns if the `error` of `what` exceeds the tolerance.
    pub(crate) fn warn_if_missed(&mut self, what: &str, error: f64, tolerance: f64, remedy: &str) {
        // Rounded up, so that it never reads as equal to the tolerance.
        let unit = 10f64.powf(error.log10().floor() - 1.0);
        let shown: f64 = format!("{:.1e}", (error / unit).ceil() * unit).parse().unwrap_or(error);
        self.warnings.extend((error > tolerance).then(|| {
            format!("{what} is only good to {shown:?}, which misses the tolerance of {tolerance:?}: {remedy}")
        }));
    }

    /// Says how the results were reached, in the title and in a section for programs, which is left open.
    pub(crate) fn solved(&mut self, Effort { method, steps, paths, errors }: Effort) {
        let (engine, remedy) = match (method.engine(), paths) {
            (Engine::Paper, _) => {
                ("paper", "that is the paper's own method; the accurate engine does better")
            }
            (_, Some(_)) => ("accurate", "that is as many paths as method.paths or the limit allows"),
            (_, None) => ("accurate", GRID_REMEDY),
        };
        let (worst, error) = errors.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        self.warn_if_missed(worst, error, method.tolerance(), remedy);
        self.for_programs();
        self.put(ENGINE, engine);
        self.put(STEPS, steps);
        self.put(TOLERANCE_MET, error <= method.tolerance());
        paths.into_iter().for_each(|paths| self.put(PATHS, paths));
        self.title = match (steps, paths) {
            (0, _) => "closed form".to_owned(),
            (_, Some(paths)) => {
                format!("{engine} engine, {paths} paths of {steps} steps; errors are standard errors")
            }
            _ => format!("{engine} engine, {steps} step{}", if steps == 1 { "" } else { "s" }),
        };
    }
}
