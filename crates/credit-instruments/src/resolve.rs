//! Turns a bond's terms into cash flows. This is the one place where dates become times.

use credit_math::InputError;

use crate::bond::MAX_YEARS;
use crate::schedule::Schedule;
use crate::time::SAME_TIME;
use crate::{Bond, Call, CallDates, CashFlows, Date, Event, Frequency, Moment};

impl Bond {
    /// The cash flows that remain after the valuation date, which is needed if any term is a date.
    ///
    /// Settlement is on the valuation date, and a coupon due that day belongs to the seller.
    pub fn resolve(&self, valuation: Option<Date>) -> Result<CashFlows, InputError> {
        let maturity = self.maturity.time("bond.maturity", valuation)?;
        if !(0.0..=MAX_YEARS).contains(&maturity) {
            let allowed = format!("from the valuation date to {MAX_YEARS} years after it");
            return Err(InputError::new("bond.maturity", self.maturity, allowed));
        }
        if let Some((valuation, issue)) = valuation.zip(self.issue_date).filter(|(now, issue)| now < issue) {
            return Err(InputError::new(
                "valuation_date",
                valuation,
                format!("on or after the issue date, {issue}"),
            ));
        }
        let schedule = match (self.frequency, self.maturity, valuation) {
            (Frequency::Continuous, ..) => Schedule::empty(),
            (Frequency::PerYear(count), Moment::Date(date), Some(valuation)) => {
                Schedule::dated(self, date, count, valuation)?
            }
            (Frequency::PerYear(count), ..) => Schedule::in_years(maturity, count),
        };
        let calls = self.timed_calls(valuation, maturity)?;
        let mut events = self.events(&schedule, &calls, valuation, maturity);
        self.mark_calls(&mut events, &schedule, &calls, valuation);
        Ok(CashFlows {
            face: self.face,
            coupon_rate: self.coupon,
            floating: self.floating,
            frequency: self.frequency,
            valuation,
            periods: schedule.periods,
            events,
        })
    }

    /// The call entries with their times, in order.
    fn timed_calls(&self, valuation: Option<Date>, maturity: f64) -> Result<Vec<(f64, Call)>, InputError> {
        let mut calls = Vec::new();
        for (index, call) in self.calls.iter().enumerate() {
            let time = call.moment.time(&call.field(index), valuation)?;
            if time > maturity + SAME_TIME {
                let allowed = format!("no later than the maturity, {}", self.maturity);
                return Err(InputError::new(call.field(index), call.moment, allowed));
            }
            if time >= maturity - SAME_TIME && call.price < 100.0 {
                let allowed = "before the maturity, when the bond is repaid at 100";
                return Err(InputError::new(call.field(index), call.moment, allowed));
            }
            calls.push((time, index, *call));
        }
        calls.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = calls.windows(2).find(|pair| pair[1].0 - pair[0].0 <= SAME_TIME) {
            let (_, index, call) = pair[1];
            let allowed = format!("a different day from {}", pair[0].2.field(pair[0].1));
            return Err(InputError::new(call.field(index), call.moment, allowed));
        }
        Ok(calls.into_iter().map(|(time, _, call)| (time, call)).collect())
    }

    /// An event for today, each coupon date, each call entry and maturity, with no calls marked.
    fn events(
        &self,
        schedule: &Schedule,
        calls: &[(f64, Call)],
        valuation: Option<Date>,
        maturity: f64,
    ) -> Vec<Event> {
        let mut moments = vec![(0.0, valuation.map_or(Moment::Years(0.0), Moment::Date))];
        let coupon_dates = schedule.periods.iter().map(|period| (period.end, period.date));
        moments
            .extend(coupon_dates.map(|(time, date)| (time, date.map_or(Moment::Years(time), Moment::Date))));
        if schedule.periods.is_empty() && maturity > SAME_TIME {
            moments.push((maturity, self.maturity));
        }
        for &(time, call) in calls.iter().filter(|(time, _)| *time > 0.0) {
            let place = moments.partition_point(|moment| moment.0 < time - SAME_TIME);
            if moments.get(place).is_some_and(|moment| moment.0 > time + SAME_TIME) {
                moments.insert(place, (time, call.moment));
            }
        }
        let mut periods = schedule.periods.iter().peekable();
        let mut elapsed = -schedule.accrued(moments[0].1, 0.0);
        let event = |(time, moment): (f64, Moment)| {
            let ended = periods.next_if(|period| period.end == time).map_or(0.0, |period| period.fraction);
            let accrued = schedule.accrued(moment, time);
            elapsed += ended;
            Event {
                time,
                moment,
                coupon: 100.0 * self.coupon * ended,
                accrued: 100.0 * self.coupon * accrued,
                accrued_years: accrued,
                call_price: None,
                window_price: None,
                yield_time: if self.frequency == Frequency::Continuous { time } else { elapsed + accrued },
            }
        };
        moments.into_iter().map(event).collect()
    }

    fn mark_calls(
        &self,
        events: &mut [Event],
        schedule: &Schedule,
        calls: &[(f64, Call)],
        valuation: Option<Date>,
    ) {
        let last = events.len() - 1;
        for event in &mut events[..last] {
            let begun = calls.partition_point(|(time, _)| *time <= event.time + SAME_TIME);
            let Some(&(start, call)) = calls[..begun].last() else { continue };
            // Today counts as a coupon date if a period starts today, unless that is the issue.
            let on_coupon_date = schedule.periods.iter().any(|period| period.start == event.time)
                && (event.time > 0.0 || self.issue_date.is_none() || self.issue_date != valuation);
            let usable = match (call.stays_open, self.call_dates) {
                (false, _) => event.time - start <= SAME_TIME,
                (true, CallDates::Coupon) => on_coupon_date,
                (true, CallDates::Any) => true,
            };
            event.call_price = usable.then_some(call.price);
            event.window_price = (call.stays_open && self.call_dates == CallDates::Any).then_some(call.price);
        }
    }
}
