//! Turns a bond's terms into cash flows. This is the one place where dates become times.

use credit_math::InputError;

use crate::bond::MAX_YEARS;
use crate::call::ScheduleEntry;
use crate::cash_flows::PAR;
use crate::schedule::Schedule;
use crate::time::SAME_TIME;
use crate::{Bond, CallDates, CashFlows, Date, DateOrYears, Event, Frequency, MakeWhole};

/// A schedule's entries with their times, in order.
type Timed = Vec<(f64, ScheduleEntry)>;

impl Bond {
    /// The day on which a trade made on `valuation` settles.
    pub fn settlement_date(&self, valuation: Date) -> Result<Date, InputError> {
        let date = self.calendar.advance(valuation, self.settlement_days);
        date.ok_or_else(|| InputError::new("valuation_date", valuation, "an earlier date"))
    }

    /// The cash flows that remain after settlement. The valuation date is needed if any term is a date.
    ///
    /// Times count from settlement, and a coupon due that day belongs to the seller.
    pub fn resolve(&self, valuation: Option<Date>) -> Result<CashFlows, InputError> {
        if valuation.is_none() && self.settlement_days > 0 {
            return Err(InputError::missing("valuation_date", "given with bond.settlement_days"));
        }
        let valuation = valuation.map(|date| self.settlement_date(date)).transpose()?;
        let maturity = self.paid(self.maturity).time("bond.maturity", valuation)?;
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
            (Frequency::PerYear(count), DateOrYears::Date(date), Some(valuation)) => {
                Schedule::dated(self, date, count, valuation)?
            }
            (Frequency::PerYear(count), ..) => Schedule::in_years(maturity, count),
        };
        let calls = self.timed("calls", self.calls.iter().map(|call| call.0), valuation, maturity)?;
        let puts = self.timed("puts", self.puts.iter().map(|put| put.0), valuation, maturity)?;
        let mut events = self.events(&schedule, calls.iter().chain(&puts), valuation, maturity);
        self.mark(&mut events, &schedule, [&calls, &puts], valuation);
        Ok(CashFlows {
            face: self.face,
            coupon_rate: self.coupon,
            floating: self.floating,
            frequency: self.frequency,
            valuation,
            notice: f64::from(self.notice_days) / 365.0,
            periods: schedule.periods,
            events,
        })
    }

    /// When something due at `moment` is paid.
    fn paid(&self, moment: DateOrYears) -> DateOrYears {
        if let DateOrYears::Date(date) = moment { self.payment_date(date).into() } else { moment }
    }

    fn timed(
        &self,
        list: &str,
        rights: impl Iterator<Item = ScheduleEntry>,
        valuation: Option<Date>,
        maturity: f64,
    ) -> Result<Timed, InputError> {
        let mut timed = Vec::new();
        for (index, right) in rights.enumerate() {
            let (field, moment) = (right.field(list, index), self.paid(right.moment));
            let time = moment.time(&field, valuation)?;
            if time > maturity + SAME_TIME {
                let allowed = format!("no later than the maturity, {}", self.maturity);
                return Err(InputError::new(field, right.moment, allowed));
            }
            let worth_using = if list == "calls" { right.price < PAR } else { right.price > PAR };
            if time >= maturity - SAME_TIME && worth_using {
                let allowed = "before the maturity, when the bond is repaid at 100";
                return Err(InputError::new(field, right.moment, allowed));
            }
            timed.push((time, field, ScheduleEntry { moment, ..right }));
        }
        timed.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some([first, second]) = timed.array_windows().find(|[a, b]| b.0 - a.0 <= SAME_TIME) {
            return Err(InputError::new(
                &second.1,
                second.2.moment,
                format!("a different day from {}", first.1),
            ));
        }
        Ok(timed.into_iter().map(|(time, _, right)| (time, right)).collect())
    }

    /// An event for today, each coupon date, each entry and maturity, with no rights marked.
    fn events<'a>(
        &self,
        schedule: &Schedule,
        rights: impl Iterator<Item = &'a (f64, ScheduleEntry)>,
        valuation: Option<Date>,
        maturity: f64,
    ) -> Vec<Event> {
        let mut moments = vec![(0.0, valuation.map_or(DateOrYears::Years(0.0), DateOrYears::Date))];
        let coupon_dates = schedule.periods.iter().map(|period| (period.end, period.date));
        moments.extend(
            coupon_dates.map(|(time, date)| (time, date.map_or(DateOrYears::Years(time), DateOrYears::Date))),
        );
        if schedule.periods.is_empty() && maturity > SAME_TIME {
            moments.push((maturity, self.paid(self.maturity)));
        }
        for &(time, right) in rights.filter(|(time, _)| *time > 0.0) {
            let place = moments.partition_point(|moment| moment.0 < time - SAME_TIME);
            if moments.get(place).is_some_and(|moment| moment.0 > time + SAME_TIME) {
                moments.insert(place, (time, right.moment));
            }
        }
        let mut periods = schedule.periods.iter().peekable();
        let mut elapsed = -schedule.accrued(moments[0].1, 0.0);
        let event = |(time, moment): (f64, DateOrYears)| {
            let ended = periods.next_if(|period| period.end == time).map(|period| period.fraction);
            // A payment that waits for a business day earns nothing for the wait.
            let accrued = if ended.is_some() { 0.0 } else { schedule.accrued(moment, time) };
            elapsed += ended.unwrap_or(0.0);
            Event {
                time,
                moment,
                coupon: PAR * self.coupon * ended.unwrap_or(0.0),
                outstanding: PAR,
                accrued: PAR * self.coupon * accrued,
                accrued_years: accrued,
                call_price: None,
                window_price: None,
                make_whole: None,
                put_price: None,
                put_window_price: None,
                yield_time: if self.frequency == Frequency::Continuous { time } else { elapsed + accrued },
            }
        };
        moments.into_iter().map(event).collect()
    }

    fn mark(
        &self,
        events: &mut [Event],
        schedule: &Schedule,
        [calls, puts]: [&Timed; 2],
        valuation: Option<Date>,
    ) {
        let last = events.len() - 1;
        for index in 0..last {
            let time = events[index].time;
            let begun = |rights: &Timed| rights.partition_point(|(start, _)| *start <= time + SAME_TIME);
            // Today counts as a coupon date if a period starts today, unless that is the issue.
            let on_coupon_date = || {
                schedule.periods.binary_search_by(|period| period.start.total_cmp(&time)).is_ok()
                    && (time > 0.0 || self.issue_date.is_none() || self.issue_date != valuation)
            };
            // The price now, and until the next event.
            let prices = |&(start, right): &(f64, ScheduleEntry)| {
                let window = right.stays_open && self.call_dates == CallDates::Any;
                let usable =
                    window || if right.stays_open { on_coupon_date() } else { time - start <= SAME_TIME };
                (usable.then_some(right.price), window.then_some(right.price))
            };
            let (past, future) = calls.split_at(begun(calls));
            let make_whole = past.last().and_then(|(_, call)| call.make_whole).map(|spread| {
                match future.iter().find(|(_, call)| call.make_whole.is_none()) {
                    Some(&(start, call)) if start < events[last].time - SAME_TIME => {
                        let until = events.partition_point(|event| event.time < start - SAME_TIME);
                        MakeWhole { spread, until, price: call.price }
                    }
                    _ => MakeWhole { spread, until: last, price: PAR },
                }
            });
            let event = &mut events[index];
            (event.call_price, event.window_price) = past.last().map(prices).unwrap_or_default();
            (event.put_price, event.put_window_price) =
                puts[..begun(puts)].last().map(prices).unwrap_or_default();
            event.make_whole = make_whole.filter(|_| event.call_price.is_some());
        }
    }
}
