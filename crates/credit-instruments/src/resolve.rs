//! Turns a bond's terms into cash flows. This is the one place where dates become times.

use credit_math::InputError;
use jiff::Span;

use crate::allowed::MAX_YEARS;
use crate::cash_flows::LastingRights;
use crate::contract::Right;
use crate::period::{Accrual, PAR};
use crate::rights::{Rights, TimedEntry};
use crate::schedule::Schedule;
use crate::time::{SAME_TIME, days};
use crate::{Bond, CashFlows, Date, DateOrYears, Event, Period, sinking_fund, steps};

/// The most days by which a trade may come before the bond's issue. A longer wait is more likely a slip.
const MAX_DAYS_TO_ISSUE: f64 = 366.0;

/// The days of notice that yields assume for a call that is already open and states none. Without any, the yield to a
/// call this instant would be infinite.
const ASSUMED_NOTICE: u32 = 30;

impl Bond {
    /// The day on which a trade made on `valuation` settles. A new issue settles no sooner than its issue date.
    pub fn settlement_date(&self, valuation: Date) -> Result<Date, InputError> {
        let usual = self.usual_settlement(valuation)?;
        let Some(issue) = self.issue_date.filter(|&issue| issue > usual) else { return Ok(usual) };
        if days(valuation, issue) > MAX_DAYS_TO_ISSUE {
            let allowed = format!("no more than a year before the issue date, {issue}");
            return Err(InputError::new("valuation_date", valuation, allowed));
        }
        Ok(issue)
    }

    pub(crate) fn usual_settlement(&self, valuation: Date) -> Result<Date, InputError> {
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
        let today = valuation.map(|date| self.settlement_date(date)).transpose()?;
        let maturity = self.years_to_maturity(today)?;
        let mut schedule = Schedule::new(self, today, maturity)?;
        let maturity = if self.is_perpetual() { schedule.horizon() } else { maturity };

        // What is owed: each period's rate or margin, its principal, and the index that it waits for.
        let periods = &mut schedule.periods;
        self.set_rates(periods, today, maturity)?;
        let factor =
            sinking_fund::apply(&self.sinking_fund, periods, |field, on| self.paid(on).time(field, today))?;
        let resets =
            self.floating.map(|floating| floating.resets(periods, floating.per_year(self.frequency)));
        let resets = resets.transpose()?.unwrap_or_default();

        // Who may do what.
        let calls = Rights::of(self, Right::Call, today, maturity)?;
        let puts = Rights::of(self, Right::Put, today, maturity)?;
        let entries = || calls.entries.iter().chain(&puts.entries);
        let mut events = self.events(&schedule, entries(), maturity);
        calls.mark(&mut events, self, &schedule, &resets)?;
        puts.mark(&mut events, self, &schedule, &resets)?;

        let mut assumptions = self.assumptions(valuation, today, &schedule.periods);
        assumptions
            .extend([&calls, &puts].into_iter().flat_map(|rights| rights.passed_over(&events, &schedule)));

        let lasting_rights = || LastingRights {
            call_price: calls.lasting_price(),
            put_price: puts.lasting_price(),
            settled: entries().map(|entry| entry.time).fold(last_change(&schedule.periods), f64::max),
        };
        let mut flows = CashFlows {
            face: self.face * factor,
            factor,
            coupon_rate: schedule.periods.first().map_or(self.coupon, |period| period.rate),
            floating: self.floating,
            frequency: self.frequency,
            day_count: self.day_count,
            valuation: today,
            notice: f64::from(self.notice_days) / 365.0,
            soonest_call: self.soonest_call(&schedule, today),
            make_whole_today: calls.make_whole_today(&events, self, &resets),
            lasting_rights: self.is_perpetual().then(lasting_rights),
            assumptions,
            periods: schedule.periods,
            resets,
            events,
        };
        // A sinking fund can repay everything before the stated maturity.
        if let Some(last) = flows.events.iter().position(|event| event.outstanding == 0.0) {
            flows.lasting_rights = None;
            flows.end_at(last);
        }
        Ok(flows)
    }

    /// They are infinite for a perpetual.
    fn years_to_maturity(&self, today: Option<Date>) -> Result<f64, InputError> {
        if self.is_perpetual() {
            return Ok(f64::INFINITY);
        }
        let maturity = self.paid(self.maturity).time("bond.maturity", today)?;
        if !(0.0..=MAX_YEARS).contains(&maturity) {
            let allowed = format!("from the valuation date to {MAX_YEARS} years after it");
            return Err(InputError::new("bond.maturity", self.maturity, allowed));
        }
        Ok(maturity)
    }

    /// Gives each fixed period its rate, and each floating one its margin.
    fn set_rates(
        &self,
        periods: &mut [Period],
        today: Option<Date>,
        maturity: f64,
    ) -> Result<(), InputError> {
        periods
            .iter_mut()
            .filter(|period| period.margin.is_none())
            .for_each(|period| period.rate = self.coupon);
        if self.coupon_steps.is_empty() {
            return Ok(());
        }
        let (end, name) = match self.is_perpetual() {
            true => (0.75 * maturity, format!("{:.0} years have passed", 0.75 * maturity)),
            false => {
                (self.maturity.time("bond.maturity", today)?, format!("the maturity, {}", self.maturity))
            }
        };
        let (fixed_until, fixed_name) = match self.switch() {
            Some(switch) => {
                (switch.time("bond.floating.from", today)?, format!("the coupon floats, on {switch}"))
            }
            None => (end, name.clone()),
        };
        steps::apply(&self.coupon_steps, periods, today, [(fixed_until, &fixed_name), (end, &name)])
    }

    /// An event for today, each coupon date, each of the `entries` and maturity, with no rights marked.
    fn events<'a>(
        &self,
        schedule: &Schedule,
        entries: impl Iterator<Item = &'a TimedEntry>,
        maturity: f64,
    ) -> Vec<Event> {
        let periods = &schedule.periods;
        let mut moments = vec![(0.0, schedule.now())];
        let coupon_date =
            |period: &Period| period.date.map_or(DateOrYears::Years(period.end), DateOrYears::Date);
        moments.extend(periods.iter().map(|period| (period.end, coupon_date(period))));
        if periods.is_empty() && maturity > SAME_TIME {
            moments.push((
                maturity,
                if self.is_perpetual() { maturity.into() } else { self.paid(self.maturity) },
            ));
        }
        for entry in entries.filter(|entry| entry.time > 0.0) {
            let place = moments.partition_point(|moment| moment.0 < entry.time - SAME_TIME);
            if moments.get(place).is_some_and(|moment| moment.0 > entry.time + SAME_TIME) {
                moments.insert(place, (entry.time, entry.paid));
            }
        }
        let event = |(time, moment): (f64, DateOrYears)| {
            let accrual = schedule.accrual(moment, time);
            let ended = periods[..accrual.period].last().filter(|period| period.end == time);
            let outstanding =
                periods.get(accrual.period).or(periods.last()).map_or(PAR, |period| period.principal);
            Event::new(
                time,
                moment,
                ended.map_or(0.0, |period| period.coupon_at(period.rate)),
                outstanding,
                accrual,
            )
        };
        moments.into_iter().map(event).collect()
    }

    /// When a call that is announced today is paid, and the accrual then.
    fn soonest_call(&self, schedule: &Schedule, today: Option<Date>) -> Option<(f64, Accrual)> {
        let days = if self.notice_days > 0 { self.notice_days } else { ASSUMED_NOTICE };
        let time = f64::from(days) / 365.0;
        let date = today.and_then(|today| today.checked_add(Span::new().days(days)).ok());
        (!self.calls.is_empty())
            .then(|| (time, schedule.accrual(date.map_or(time.into(), DateOrYears::Date), time)))
    }
}

/// When the last step, switch or repayment takes effect.
fn last_change(periods: &[Period]) -> f64 {
    let terms = |period: &Period| (period.margin.ok_or(period.rate), period.principal);
    periods
        .array_windows()
        .rfind(|[before, after]| terms(before) != terms(after))
        .map_or(0.0, |[_, after]| after.start)
}
