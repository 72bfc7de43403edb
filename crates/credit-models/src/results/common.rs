//! The results that several models work out in the same way.

use credit_instruments::{CashFlows, Term};
use credit_math::Estimate;

use super::report::{Cell, Report};
use super::shared::*;
use crate::Caller;
use crate::desk::{DeskNumbers, Government};
use crate::reduced_form::Redemption;

/// An implied spread outside this range more often comes from a slip than from the market.
pub const LIKELY_SPREADS: std::ops::Range<f64> = -0.02..0.5;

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

/// A `formula` of the `clean` price, with the error that the price's own gives it.
pub(crate) fn of_price(clean: Estimate, formula: impl Fn(f64) -> Option<f64>) -> Option<Estimate> {
    Estimate::propagate([clean], |[price]| formula(price).unwrap_or(f64::NAN))
}

/// The street yield to maturity at a `clean` price.
pub(crate) fn street_yield(flows: &CashFlows, clean: Estimate) -> Option<Estimate> {
    of_price(clean, |price| Some(flows.street_yield(price).ok()?.rate))
}

impl Report {
    /// The clean price, the accrued interest and their sum.
    pub(crate) fn prices(&mut self, clean: Estimate, accrued: f64) {
        self.put(PRICE, clean);
        self.put(ACCRUED, accrued);
        self.put(PRICE_WITH_ACCRUED, clean + Estimate::exact(accrued));
    }

    /// A section of all that follows from the bond's terms and its `clean` price, and a warning of each thing that was
    /// assumed about those terms. A floater's `flows` must be projected. People are shown the street yields.
    pub(crate) fn yields(&mut self, flows: &CashFlows, clean: Estimate, government: &dyn Government) {
        let desk = DeskNumbers::against(flows, clean, government);
        let has_call = flows.is_callable();
        let no_time =
            if flows.is_perpetual() && desk.street_yield_to_worst.is_some() { "never" } else { "undefined" };
        self.section("Yields");
        self.put(YIELD.unlabelled(), of_price(clean, |price| flows.yield_to_maturity(price).ok()));
        self.put(
            YIELD_TO_WORST.unlabelled(),
            of_price(clean, |price| Some(flows.yield_to_worst(price).ok()?.rate)),
        );
        self.put(STREET_YIELD, desk.street_yield);
        self.put(STREET_YIELD_TO_WORST.shown_if(has_call), desk.street_yield_to_worst);
        let date = desk.worst_date.map(|date| date.to_string());
        self.put(WORST_DATE.shown_if(has_call && date.is_some()), date);
        let time = desk.worst_time.map_or(Cell::Absent(no_time), Cell::from);
        self.put(WORST_TIME.shown_if(has_call && desk.worst_date.is_none()), time);
        self.put(GOVERNMENT_YIELD.unlabelled(), desk.government_yield);
        self.put(G_SPREAD, desk.g_spread);
        self.put(MODIFIED_DURATION, desk.modified_duration);
        self.put(MACAULAY_DURATION, desk.macaulay_duration);
        self.put(MODIFIED_DURATION_TO_WORST.shown_if(has_call), desk.modified_duration_to_worst);
        self.put(MAKE_WHOLE_PRICE.shown_if(desk.make_whole_price.is_some()), desk.make_whole_price);
        self.principal(flows);
        self.warnings.extend_from_slice(flows.assumptions());
    }

    /// The factor and the average life, which people are shown only for a sinking fund.
    fn principal(&mut self, flows: &CashFlows) {
        let sinks = flows.has(Term::SinkingFund) || flows.factor() < 1.0;
        self.put(FACTOR.shown_if(sinks), flows.factor());
        self.put(AVERAGE_LIFE.shown_if(sinks), flows.average_life());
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
            Some(Ok(duration)) => duration.into(),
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
}
