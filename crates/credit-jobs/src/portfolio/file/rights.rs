//! A row's calls and its put.

use credit_models::prelude::*;

use super::cells::{Cells, USUAL_YEARS_BACK};
use super::coupon::Coupon;
use super::joined::Joined;
use super::terms::Terms;
use super::words::{self, Exercise, mentions};
use crate::portfolio::remarks::Remark;

/// No last period is longer than this many years.
const LONGEST_LAST_PERIOD: f64 = 2.0;

/// A coupon that is moved off a closed day takes a call with it, by no more than this many years.
const LONGEST_MOVE: f64 = 5.0 / 365.0;

/// No make-whole clause waits more than this many years to start.
const LONGEST_WAIT: f64 = 1.0;

const BLANK_CALL_PRICE: Remark = Remark::doubt("a call's price is blank, so it is 100");
const BLANK_PUT_PRICE: Remark = Remark::assumed("the put has no price, so it is at 100");
const CALL_STANDS: Remark = Remark::doubt(
    "the make-whole clause runs until the call date and the call stands, which corrects the result of earlier \
     versions; if the bond has no call but the clause, give it a call type of \"Make Whole\"",
);
const ENDS_IN_CLAUSE: Remark = Remark::doubt(
    "the schedule's last entry has a make-whole spread, so it starts a clause that runs to maturity and is no call at \
     its price; if it is such a call, leave its spread out",
);
const ZERO_SPREAD: Remark = Remark::assumed(
    "a make-whole spread of 0 in the schedule means no clause; a call type of \"Make Whole\" makes it one",
);
const CLAUSE_RUNS_ON: Remark = Remark::doubt(
    "the call date is past and is taken for the start of the make-whole clause; if the bond is callable at its call \
     price now, leave the spread out",
);
const NO_CALL_DATE: Remark = Remark::doubt(
    "the bond is marked as callable but has no call date, so it is priced without a call; give one, or --calls",
);
const NO_PUT_DATE: Remark =
    Remark::doubt("the bond is marked as putable but has no put date, so it is priced without a put");
const UNKNOWN_TYPE: Remark =
    Remark::doubt("the call type is not a known one, so the call is on the days that --call-dates allows");
const AT_RESETS: Remark =
    Remark::assumed("once the coupon floats, calls are only on days when the index is set");

/// One entry of a call schedule.
#[derive(Debug, Clone, Copy)]
struct Entry {
    start: DateOrYears,
    price: f64,
    make_whole: Option<f64>,
    exercise: Option<Exercise>,
}

impl Entry {
    fn on(&self, day: DateOrYears) -> Call {
        self.make_whole.into_iter().fold(Call::on(day, self.price), Call::make_whole)
    }

    fn starting(&self, day: DateOrYears) -> Call {
        self.make_whole.into_iter().fold(Call::starting(day, self.price), Call::make_whole)
    }
}

/// The make-whole spread as a decimal. A plain yes is a spread of 0.
fn make_whole(cells: Cells<'_>) -> Result<Option<f64>, InputError> {
    let spread = match cells.text("make_whole").and_then(words::yes_or_no) {
        Some(has_clause) => has_clause.then_some(0.0),
        None => cells.spread("make_whole")?,
    };
    Ok(spread.or(cells.text("call_type").is_some_and(words::is_make_whole).then_some(0.0)))
}

/// Where times are in years, a 0 beside a price is today. Anywhere else it is a spreadsheet's empty date.
fn start(
    cells: Cells<'_>,
    [date, price]: [&str; 2],
    terms: &Terms,
) -> Result<Option<DateOrYears>, InputError> {
    if words::is_no_call(cells.row.raw(date)) {
        return Ok(None);
    }
    let is_in_years = matches!(terms.maturity, DateOrYears::Years(years) if years.is_finite());
    if is_in_years
        && cells.row.number(date) == Ok(Some(0.0))
        && cells.price(price)?.is_some_and(|own| own > 0.0)
    {
        return Ok(Some(0.0.into()));
    }
    cells.moment(date, USUAL_YEARS_BACK).map(|day| day.filter(|_| !cells.is_zero_date(date)))
}

fn call_price(cells: Cells<'_>, key: &str, remarks: &mut Vec<Remark>) -> Result<f64, InputError> {
    let price =
        if cells.row.raw(key).eq_ignore_ascii_case("par") { Some(100.0) } else { cells.price(key)? };
    let price = price.filter(|&price| price != 0.0);
    remarks.extend((price.is_none() && cells.row.column_name(key).is_some()).then_some(BLANK_CALL_PRICE));
    Ok(price.unwrap_or(100.0))
}

/// A bond's calls, as its row or its schedule gives them.
pub struct Calls(Vec<Entry>);

impl Calls {
    /// A schedule takes the place of the row's own call.
    pub fn read(
        cells: Cells<'_>,
        terms: &Terms,
        schedule: Option<&Joined>,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, InputError> {
        let discrete = (cells.flag("call_discrete") == Some(true)).then_some(Exercise::Bermudan);
        let exercise = cells.text("call_type").and_then(Exercise::of).or(discrete);
        let says_alone = |own: Cells<'_>| own.text("call_type").is_some_and(words::is_make_whole_alone);
        let mut is_alone = says_alone(cells);
        let entry = |own: Cells<'_>| {
            let Some(start) = start(own, ["date", "price"], terms)? else {
                return if own.is_zero_date("date") {
                    Ok(None)
                } else {
                    Err(InputError::missing("date", "given"))
                };
            };
            is_alone |= says_alone(own);
            let is_none = own.row.number("make_whole") == Ok(Some(0.0))
                && !own.text("call_type").or(cells.text("call_type")).is_some_and(words::is_make_whole_alone);
            remarks.extend(is_none.then_some(ZERO_SPREAD));
            let make_whole = make_whole(own)?.filter(|_| !is_none);
            let exercise =
                own.text("call_type").and_then(Exercise::of).or(exercise.filter(|_| make_whole.is_none()));
            Ok(Some(Entry { start, price: call_price(own, "price", remarks)?, make_whole, exercise }))
        };
        let listed = schedule.map(|table| table.entries(cells.row, cells.options, entry));
        match listed.transpose()?.filter(|entries| !entries.is_empty()) {
            Some(entries) if is_alone => Ok(Self(entries)),
            Some(entries) => Ok(Self::of_schedule(entries, cells, exercise, remarks)),
            None => Self::of_row(cells, terms, exercise, remarks),
        }
    }

    /// An entry with a spread starts a clause. But one spread beside every entry is the bond's own, as in its row.
    fn of_schedule(
        mut entries: Vec<Entry>,
        cells: Cells<'_>,
        exercise: Option<Exercise>,
        remarks: &mut Vec<Remark>,
    ) -> Self {
        let wait = |entry: &Entry| cells.years_to(entry.start);
        let last = entries.iter().max_by(|a, b| wait(a).total_cmp(&wait(b)));
        let Some(spread) = last.filter(|last| wait(last) > 0.0).and_then(|last| last.make_whole) else {
            return Self(entries);
        };
        let first = entries.iter().map(wait).fold(f64::INFINITY, f64::min);
        let is_call =
            |entry: &Entry| entry.price > 100.0 || wait(entry) > LONGEST_WAIT || wait(entry) > first.max(0.0);
        if entries.iter().any(|entry| entry.make_whole != Some(spread)) || !entries.iter().any(is_call) {
            remarks.push(ENDS_IN_CLAUSE);
            return Self(entries);
        }
        for entry in entries.iter_mut().filter(|entry| is_call(entry)) {
            entry.make_whole = None;
            entry.exercise = entry.exercise.or(exercise);
        }
        if first > 0.0 && entries.iter().all(|entry| entry.make_whole.is_none()) {
            let start = cells.options.date.into();
            entries.push(Entry { start, price: 100.0, make_whole: Some(spread), exercise: None });
        }
        remarks.push(CALL_STANDS);
        Self(entries)
    }

    fn of_row(
        cells: Cells<'_>,
        terms: &Terms,
        exercise: Option<Exercise>,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, InputError> {
        let plain = |start: DateOrYears, price: f64| Entry { start, price, make_whole: None, exercise };
        let clause = |start: DateOrYears, price: f64, spread| Entry {
            start,
            price,
            make_whole: Some(spread),
            exercise: None,
        };
        let is_future = |day: DateOrYears| cells.years_to(day) > 0.0;
        let spread = make_whole(cells)?;
        let par_date = cells.moment("par_call_date", USUAL_YEARS_BACK)?;
        let mut entries = Vec::new();
        match start(cells, ["call_date", "call_price"], terms)? {
            Some(start) => {
                let price = call_price(cells, "call_price", remarks)?;
                let is_par_call = Some(start) == par_date;
                let is_alone = cells.text("call_type").is_some_and(words::is_make_whole_alone);
                // A clause has a floor of par, so a past date with a premium is that of a call that has taken over.
                let has_taken_over =
                    price > 100.0 || exercise.is_some() || cells.row.number("make_whole") == Ok(Some(0.0));
                match spread.filter(|_| !is_par_call) {
                    Some(spread) if is_alone => entries.push(clause(start, price, spread)),
                    Some(spread) if !is_future(start) && !has_taken_over => {
                        remarks.extend(par_date.is_none().then_some(CLAUSE_RUNS_ON));
                        entries.push(clause(start, price, spread));
                    }
                    _ => {
                        remarks.extend((spread.is_some() && !is_par_call).then_some(CALL_STANDS));
                        entries.push(plain(start, price));
                    }
                }
            }
            None if spread.is_some() || par_date.is_some() || cells.is_zero_date("call_date") => {}
            None if cells.row.number("call_price")?.is_some_and(|price| price != 0.0) => {
                return Err(InputError::missing("call_date", "given with a call price"));
            }
            None => {}
        }
        let is_later =
            |&day: &DateOrYears| entries.iter().all(|own| cells.years_to(day) > cells.years_to(own.start));
        entries.extend(par_date.filter(is_later).map(|day| plain(day, 100.0)));
        if let Some(spread) = spread
            && entries.iter().all(|own| own.make_whole.is_none() && is_future(own.start))
        {
            entries.push(clause(cells.options.date.into(), 100.0, spread));
        }
        Ok(Self(entries))
    }

    /// The day of the first call that is not make-whole.
    pub fn first_plain(&self) -> Option<DateOrYears> {
        self.0.iter().find(|entry| entry.make_whole.is_none()).map(|entry| entry.start)
    }

    pub fn add_par_call(&mut self, start: Date) {
        self.0.push(Entry { start: start.into(), price: 100.0, make_whole: None, exercise: None });
    }

    /// Drops those that do not come before `end`.
    pub fn end_at(&mut self, cells: Cells<'_>, end: DateOrYears) {
        self.0.retain(|entry| cells.years_to(entry.start) < cells.years_to(end));
    }

    /// The `bond` with these calls, on the days that their types and the options allow.
    pub fn lay_on(
        &self,
        bond: BondBuilder,
        cells: Cells<'_>,
        terms: &Terms,
        coupon: &Coupon,
        remarks: &mut Vec<Remark>,
    ) -> Result<BondBuilder, InputError> {
        if self.0.is_empty() {
            let is_marked = cells.flag("callable") == Some(true) || is_type(cells, "call");
            remarks.extend(is_marked.then_some(NO_CALL_DATE));
            return Ok(bond);
        }
        remarks
            .extend(cells.text("call_type").filter(|text| !words::is_call_type(text)).map(|_| UNKNOWN_TYPE));
        let days = self.days(cells, coupon, remarks);
        let time = |day: DateOrYears| cells.years_to(day);
        let until = |entry: &Entry| {
            let later =
                self.0.iter().map(|other| time(other.start)).filter(|&other| other > time(entry.start));
            later.fold(f64::INFINITY, f64::min)
        };
        // The cycle is worked out only for the few entries that need it.
        let straight = bond.clone();
        let cycle = || straight.clone().build()?.resolve(Some(cells.options.date));
        let mut bond = bond
            .call_dates(days)
            .notice_days(cells.days("notice_days")?.unwrap_or(cells.options.notice_days));
        for entry in &self.0 {
            let start = entry.start;
            let is_plain = entry.make_whole.is_none();
            let switch = coupon.switch.filter(|&switch| time(switch) > time(start).max(0.0));
            let calls = match (days, switch) {
                _ if entry.exercise == Some(Exercise::European) => vec![entry.on(start)],
                // An entry that is replaced at the switch keeps all its days before then.
                (CallDates::Reset, Some(switch)) if is_plain && until(entry) > time(switch) => {
                    vec![entry.starting(start), entry.starting(switch)]
                }
                (CallDates::Coupon, _) if is_plain => {
                    let is_near_end = time(terms.maturity) - time(start) < LONGEST_LAST_PERIOD;
                    let is_bermudan = entry.exercise == Some(Exercise::Bermudan);
                    match time(start) > 0.0 && (is_near_end || is_bermudan) {
                        true => on_coupon_dates(entry, until(entry), cells, terms, &cycle()?),
                        false => vec![entry.starting(start)],
                    }
                }
                _ => vec![entry.starting(start)],
            };
            bond = calls.into_iter().fold(bond, BondBuilder::call);
        }
        Ok(bond)
    }

    /// The days on which a call that stays open can be used.
    fn days(&self, cells: Cells<'_>, coupon: &Coupon, remarks: &mut Vec<Remark>) -> CallDates {
        let has = |exercise: Exercise| self.0.iter().any(|entry| entry.exercise == Some(exercise));
        let asked = match cells.options.call_dates {
            _ if has(Exercise::AtResets) => CallDates::Reset,
            _ if has(Exercise::Bermudan) => CallDates::Coupon,
            usual => usual,
        };
        let last = self.0.iter().max_by(|a, b| cells.years_to(a.start).total_cmp(&cells.years_to(b.start)));
        let stays_open = last.is_some_and(|last| last.exercise != Some(Exercise::European));
        match asked {
            CallDates::Reset if coupon.floating.is_none() => CallDates::Coupon,
            CallDates::Any | CallDates::Coupon if coupon.floating.is_some() && stays_open => {
                remarks.push(AT_RESETS);
                CallDates::Reset
            }
            asked => asked,
        }
    }
}

/// The years from the valuation date to each coupon of `flows`, with its day.
fn coupon_days(cells: Cells<'_>, flows: &CashFlows) -> impl Iterator<Item = (f64, DateOrYears)> {
    let days = flows.periods().iter().map(|period| period.date.map_or(period.end.into(), DateOrYears::Date));
    days.map(move |day| (cells.years_to(day), day))
}

/// A call on coupon dates. It keeps its own first day if it is Bermudan, or if no coupon date is left for it.
fn on_coupon_dates(
    entry: &Entry,
    until: f64,
    cells: Cells<'_>,
    terms: &Terms,
    flows: &CashFlows,
) -> Vec<Call> {
    let start = cells.years_to(entry.start);
    let mut before_maturity = coupon_days(cells, flows).take(flows.periods().len().saturating_sub(1));
    let slack = if terms.business_day == BusinessDay::Unadjusted { 0.0 } else { LONGEST_MOVE };
    let is_off_cycle = |time: f64| time - start > slack;
    match before_maturity.find(|&(time, _)| time >= start - slack) {
        None => vec![entry.on(entry.start)],
        Some((time, day)) if entry.exercise == Some(Exercise::Bermudan) && is_off_cycle(time) => {
            [entry.on(entry.start)].into_iter().chain((time < until).then(|| entry.starting(day))).collect()
        }
        Some(_) => vec![entry.starting(entry.start)],
    }
}

/// Whether the row's type of maturity, such as `CALL/PUT`, has this word.
fn is_type(cells: Cells<'_>, word: &str) -> bool {
    cells
        .text("maturity_type")
        .is_some_and(|text| mentions(text, &[word]) && !mentions(text, &["non", "not"]))
}

/// The `bond` with the row's put, which is on its own day alone.
pub fn with_put(
    bond: BondBuilder,
    cells: Cells<'_>,
    remarks: &mut Vec<Remark>,
) -> Result<BondBuilder, InputError> {
    if is_type(cells, "conv") && !is_type(cells, "conventional") {
        let allowed =
            "that of a bond with no conversion; --column maturity_type= prices it as if it had none";
        return Err(cells.refusal("maturity_type", allowed));
    }
    let Some(day) = cells.moment("put_date", USUAL_YEARS_BACK)? else {
        remarks.extend(is_type(cells, "put").then_some(NO_PUT_DATE));
        return Ok(bond);
    };
    let price = cells.price("put_price")?;
    remarks.extend(price.is_none().then_some(BLANK_PUT_PRICE));
    Ok(bond.put(Put::on(day, price.unwrap_or(100.0))))
}
