//! Marks a bond's events with the calls and puts that can be used on and between them.

use credit_math::InputError;

use crate::call::ScheduleEntry;
use crate::contract::Right;
use crate::period::{Accrual, PAR};
use crate::schedule::Schedule;
use crate::{Bond, CallDates, Date, DateOrYears, Event, MakeWhole, Reset, SAME_TIME};

/// An entry of a schedule, with when it is paid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TimedEntry {
    pub time: f64,
    /// The same as a date, if it has one.
    pub paid: DateOrYears,
    pub entry: ScheduleEntry,
    /// Its place in the bond's list.
    index: usize,
    /// The days on which it can be used, if it stays open.
    days: CallDates,
}

/// A schedule of calls or of puts, in order.
pub(crate) struct Rights {
    right: Right,
    pub entries: Vec<TimedEntry>,
}

/// What one right allows at an event.
#[derive(Default)]
struct Marks {
    price: Option<f64>,
    window_price: Option<f64>,
    accrual: Option<Accrual>,
}

impl Rights {
    /// The bond's schedule of this `right`, in years from `today`. None of it may come after `maturity`.
    pub fn of(bond: &Bond, right: Right, today: Option<Date>, maturity: f64) -> Result<Self, InputError> {
        let mut rights = Self { right, entries: Vec::new() };
        let listed: Vec<ScheduleEntry> = match right {
            Right::Call => bond.calls.iter().map(|call| call.0).collect(),
            Right::Put => bond.puts.iter().map(|put| put.0).collect(),
        };
        for (index, entry) in listed.into_iter().enumerate() {
            let field = entry.field(rights.list(), index);
            let paid = bond.paid(entry.moment);
            let time = paid.time(&field, today)?;
            if bond.is_perpetual() && time > 0.75 * maturity {
                return Err(InputError::new(
                    field,
                    entry.moment,
                    format!("within {:.0} years", 0.75 * maturity),
                ));
            }
            if time > maturity + SAME_TIME {
                let allowed = format!("no later than the maturity, {}", bond.maturity);
                return Err(InputError::new(field, entry.moment, allowed));
            }
            let worth_using = if right == Right::Call { entry.price < PAR } else { entry.price > PAR };
            if time >= maturity - SAME_TIME && worth_using {
                let allowed = "before the maturity, when the bond is repaid at 100";
                return Err(InputError::new(field, entry.moment, allowed));
            }
            rights.entries.push(TimedEntry { time, paid, entry, index, days: bond.call_dates });
        }
        rights.entries.sort_by(|a, b| a.time.total_cmp(&b.time));
        if let Some([first, second]) =
            rights.entries.array_windows().find(|[a, b]| b.time - a.time <= SAME_TIME)
        {
            let allowed = format!("a different day from {}", rights.field(first));
            return Err(InputError::new(rights.field(second), second.paid, allowed));
        }
        // An entry that has ended by the switch has no reset to be limited to, as with a make-whole clause.
        if let Some(switch) = bond.switch().filter(|_| bond.call_dates == CallDates::Reset) {
            let switch = bond.paid(switch).time("bond.floating.from", today)?;
            let ended = rights.split_at(switch).0.len().saturating_sub(1);
            rights.entries[..ended].iter_mut().for_each(|timed| timed.days = CallDates::Any);
        }
        Ok(rights)
    }

    /// What `call_dates` takes from the entries that are still to open, in words, once the `events` are marked.
    pub fn passed_over(&self, events: &[Event], schedule: &Schedule) -> Vec<String> {
        let last = events[events.len() - 1].time;
        let ends = self.entries.iter().skip(1).map(|next| next.time).chain([last]);
        let floats_from = schedule.periods.iter().find(|period| period.margin.is_some());
        let loss = |(timed, end): (&TimedEntry, f64)| {
            let [from, to] =
                [timed.time, end].map(|time| events.partition_point(|own| own.time < time - SAME_TIME));
            let price =
                |event: &&Event| if self.right == Right::Call { event.call_price } else { event.put_price };
            let entry = format!("{} is {}", self.field(timed), timed.entry.moment);
            let is_fixed = floats_from.is_some_and(|period| timed.time < period.start - SAME_TIME);
            match events[from..to].iter().find(|event| price(event).is_some()) {
                None => Some(format!("{entry}, but bond.call_dates leaves it no day, so it is passed over")),
                Some(first) if timed.days == CallDates::Reset && is_fixed => Some(format!(
                    "{entry}, but bond.call_dates makes it wait until {}; to keep the days before, add an entry from then",
                    first.moment
                )),
                Some(_) => None,
            }
        };
        let is_limited = |(timed, _): &(&TimedEntry, f64)| {
            timed.entry.stays_open
                && timed.days != CallDates::Any
                && (0.0..last - SAME_TIME).contains(&timed.time)
        };
        self.entries.iter().zip(ends).filter(is_limited).filter_map(loss).collect()
    }

    fn list(&self) -> &'static str {
        if self.right == Right::Call { "calls" } else { "puts" }
    }

    fn field(&self, timed: &TimedEntry) -> String {
        timed.entry.field(self.list(), timed.index)
    }

    /// The entries that have begun by `time`, and the others.
    fn split_at(&self, time: f64) -> (&[TimedEntry], &[TimedEntry]) {
        self.entries.split_at(self.entries.partition_point(|timed| timed.time <= time + SAME_TIME))
    }

    /// The price at which the right stays open for ever, if it does.
    pub fn lasting_price(&self) -> Option<f64> {
        self.entries.last().filter(|last| last.entry.stays_open).map(|last| last.entry.price)
    }

    /// Marks each of `events` but the last.
    pub fn mark(
        &self,
        events: &mut [Event],
        bond: &Bond,
        schedule: &Schedule,
        resets: &[Reset],
    ) -> Result<(), InputError> {
        for index in 0..events.len() - 1 {
            let event = events[index];
            let Some(timed) = self.split_at(event.time).0.last() else { continue };
            let Marks { price, window_price, accrual } = self.marks(timed, &event, bond, schedule);
            if price.is_none() {
                continue;
            }
            let until = if window_price.is_some() { events[index + 1].time } else { event.time };
            self.check_resets(timed, [event.time, until], resets, events)?;
            events[index] = match self.right {
                Right::Call => {
                    let make_whole = self.make_whole(timed, events, bond, resets)?;
                    Event { call_price: price, window_price, call_accrual: accrual, make_whole, ..event }
                }
                Right::Put => {
                    Event { put_price: price, put_window_price: window_price, put_accrual: accrual, ..event }
                }
            };
        }
        Ok(())
    }

    /// What the entry that is in force allows at `event`.
    fn marks(&self, timed: &TimedEntry, event: &Event, bond: &Bond, schedule: &Schedule) -> Marks {
        let ScheduleEntry { price, stays_open, moment: due, .. } = timed.entry;
        let is_own_day = event.time - timed.time <= SAME_TIME;
        // Today counts as a coupon date if a period starts today, unless that is the issue.
        let is_issue = event.time == 0.0 && bond.issue_date.map(DateOrYears::Date) == Some(event.moment);
        let starting = schedule.periods.binary_search_by(|period| period.start.total_cmp(&event.time));
        let starting = starting.ok().filter(|_| !is_issue).map(|index| &schedule.periods[index]);
        let is_window = stays_open && timed.days == CallDates::Any;
        let is_usable = match timed.days {
            _ if !stays_open => is_own_day,
            CallDates::Any => true,
            CallDates::Coupon => starting.is_some(),
            CallDates::Reset => starting.is_some_and(|period| period.starts_with_reset),
        };
        // A redemption that is moved off a closed day earns nothing for the move. Within a window it can also be
        // made for the open day itself.
        let accrual = match due {
            DateOrYears::Date(due) if is_own_day && timed.paid != due.into() && !bond.adjusted_accrual => {
                let suits = |moved: &Accrual| (moved.interest < event.accrued) == (self.right == Right::Call);
                schedule.accrual_when_due(due, event.time).filter(|moved| !is_window || suits(moved))
            }
            _ => None,
        };
        Marks { price: is_usable.then_some(price), window_price: is_window.then_some(price), accrual }
    }

    /// Between a reset and its last coupon, the bond's value depends on where the index was set as well as on where
    /// rates are. No engine keeps that, so the right may not be used from `start` to `end` if that reaches there.
    fn check_resets(
        &self,
        timed: &TimedEntry,
        [start, end]: [f64; 2],
        resets: &[Reset],
        events: &[Event],
    ) -> Result<(), InputError> {
        let before = resets[..resets.partition_point(|reset| reset.time < end - SAME_TIME)].last();
        let Some(reset) = before.filter(|reset| reset.last_paid() > start + SAME_TIME) else { return Ok(()) };
        // The next reset, or else this one.
        let near =
            if reset.last_paid() < events[events.len() - 1].time { reset.last_paid() } else { reset.time };
        let near = events[events.partition_point(|event| event.time < near - SAME_TIME)].moment;
        let allowed = match timed.entry.stays_open {
            true => format!(
                "usable only on days when the index is set, such as {near}, once the coupon floats; set \
                 bond.call_dates to \"reset\""
            ),
            false => format!("a day on which the index is set, such as {near}, once the coupon floats"),
        };
        Err(InputError::new(self.field(timed), timed.entry.moment, allowed))
    }

    /// The clause that is in force today, with its call's price, though `call_dates` may keep it for other days.
    pub fn make_whole_today(
        &self,
        events: &[Event],
        bond: &Bond,
        resets: &[Reset],
    ) -> Option<(MakeWhole, f64)> {
        let timed =
            self.split_at(0.0).0.last().filter(|timed| timed.entry.stays_open || timed.time >= -SAME_TIME)?;
        Some((self.make_whole(timed, events, bond, resets).ok()??, timed.entry.price))
    }

    /// A clause's payments run to the next entry that has none, or else to maturity.
    fn make_whole(
        &self,
        timed: &TimedEntry,
        events: &[Event],
        bond: &Bond,
        resets: &[Reset],
    ) -> Result<Option<MakeWhole>, InputError> {
        let Some(spread) = timed.entry.make_whole else { return Ok(None) };
        let last = events.len() - 1;
        let clause = match self.split_at(timed.time).1.iter().find(|later| later.entry.make_whole.is_none()) {
            Some(plain) if plain.time < events[last].time - SAME_TIME => {
                let until = events.partition_point(|event| event.time < plain.time - SAME_TIME);
                MakeWhole { spread, until, price: plain.entry.price }
            }
            _ => MakeWhole { spread, until: last, price: PAR },
        };
        let allowed =
            if resets.first().is_some_and(|reset| reset.time < events[clause.until].time - SAME_TIME) {
                "followed by a plain call no later than the switch, since it discounts fixed payments"
            } else if bond.is_perpetual() && clause.until == last {
                "followed by a plain call, since a perpetual's payments have no end"
            } else {
                return Ok(Some(clause));
            };
        Err(InputError::new(format!("bond.calls[{}].make_whole", timed.index), spread, allowed))
    }
}
