//! The terms that every bond has: when it matures, and when and how its coupons accrue.

use credit_io::names::Heading;
use credit_models::prelude::*;

use super::cells::{Cells, ISSUE_YEARS_BACK, MATURITY_YEARS_BACK, USUAL_YEARS_BACK};
use super::words::{self, has_word, mentions};
use crate::portfolio::remarks::Remark;

pub const PERPETUAL: DateOrYears = DateOrYears::Years(f64::INFINITY);

pub const DAY_COUNTS: &str =
    "one of 30/360, 30E/360, Act/360, Act/365F, Act/Act ICMA, Act/Act ISDA, 30E/360 ISDA";

/// Bonds in these currencies mostly pay once a year.
const ANNUAL_CURRENCIES: [&str; 7] = ["EUR", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK"];

const BLANK_FREQUENCY: Remark = Remark::assumed("the frequency is blank, so it is that of --frequency");
const BLANK_DAY_COUNT: Remark = Remark::assumed("the day count is blank, so it is that of --day-count");
const NOT_SEMIANNUAL: Remark = Remark::doubt(
    "two coupons a year are assumed, though bonds in that currency mostly pay one; set --frequency or add a column",
);
const NOT_THIRTY_360: Remark = Remark::doubt(
    "30/360 is assumed, though bonds that are not in dollars mostly use Act/Act; set --day-count or add a column",
);
const UNKNOWN_CALENDAR: Remark =
    Remark::doubt("the calendar is not a known one, so that of --calendar stands in");
const UNKNOWN_BUSINESS_DAY: Remark =
    Remark::doubt("the business-day convention is not a known one, so that of --business-day stands in");
const DUMMY_MATURITY: Remark =
    Remark::assumed("the bond is marked as perpetual, so its maturity is not used");
const CYCLE_FROM_CALL: Remark = Remark::assumed(
    "a perpetual has no issue or coupon date, so its coupons are taken to fall on its call date",
);
const PREVIOUS_COUPON: Remark = Remark::assumed(
    "the last coupon date is past, so it is taken for the previous coupon and not for the last regular one",
);
const OFF_CYCLE: Remark = Remark::assumed(
    "the first coupon is off the maturity's cycle, so it sets the cycle and the last coupon is odd",
);
const UNDATED: Remark =
    Remark::doubt("the maturity is not a date, so the dates of the first and last coupons are not used");

/// A bond with one fixed coupon and no options, on which its other terms are laid.
#[derive(Debug, Clone, Copy)]
pub struct Terms {
    pub maturity: DateOrYears,
    pub coupon: f64,
    pub frequency: Frequency,
    pub issue_date: Option<Date>,
    pub first_coupon_date: Option<Date>,
    pub last_coupon_date: Option<Date>,
    pub business_day: BusinessDay,
    pub day_count: DayCount,
    pub end_of_month: bool,
    pub ex_coupon_days: u32,
    pub settlement_days: u32,
    pub calendar: Calendar,
}

/// The day that is `months` after `date`. A month's last day gives another.
pub fn months_after(date: Date, months: i32) -> Option<Date> {
    let count = 12 * i32::from(date.year()) + i32::from(date.month()) - 1 + months;
    let first = Date::new(count.div_euclid(12).try_into().ok()?, count.rem_euclid(12) as i8 + 1, 1).ok()?;
    let day = if date == date.last_of_month() { 31 } else { date.day() };
    Date::new(first.year(), first.month(), day.min(first.days_in_month())).ok()
}

pub fn maturity(cells: Cells<'_>, remarks: &mut Vec<Remark>) -> Result<DateOrYears, InputError> {
    let says_so = |text: &str| mentions(text, &["perp", "undated"]);
    // Vendors whose files must have a date write one that will never come.
    let never =
        |text: &str| says_so(text) || (text.len() > 6 && has_word(text, &["9999", "2999", "99991231"]));
    if cells.text("maturity").is_some_and(never) {
        return Ok(PERPETUAL);
    }
    if cells.flag("perpetual") == Some(true) || cells.text("maturity_type").is_some_and(says_so) {
        remarks.extend(cells.text("maturity").map(|_| DUMMY_MATURITY));
        return Ok(PERPETUAL);
    }
    let missing = || InputError::missing("maturity", "given, as a date or as \"perpetual\"");
    cells.moment("maturity", MATURITY_YEARS_BACK)?.ok_or_else(missing)
}

/// Interest may run from before the day of issue, as when a bond is reopened.
fn start_of_interest(cells: Cells<'_>) -> Result<Option<Date>, InputError> {
    let mut dates = ["accrual_date", "issue_date", "issued"].into_iter();
    dates.find_map(|key| cells.date(key, ISSUE_YEARS_BACK).transpose()).transpose()
}

/// The frequency in the column with this `key`, whose header may say that it is in months.
pub fn frequency(cells: Cells<'_>, key: &str) -> Result<Option<Frequency>, InputError> {
    match cells.row.number(key) {
        Ok(Some(months)) if cells.units.of(key) == 12.0 => words::every(months / 12.0)
            .map(Some)
            .ok_or_else(|| cells.refusal(key, "1, 2, 3, 4, 6 or 12 months")),
        _ => cells.word(key, words::frequency, "the coupons per year"),
    }
}

impl Terms {
    /// `coupon` is the fixed rate, and `is_zero` whether the bond pays no interest at all.
    pub fn read(
        cells: Cells<'_>,
        maturity: DateOrYears,
        coupon: f64,
        is_zero: bool,
        remarks: &mut Vec<Remark>,
    ) -> Result<Self, InputError> {
        let options = cells.options;
        let never_pays = |text: &str| text == "0" || mentions(text, &["zero", "maturity"]);
        let frequency = match is_zero && cells.text("frequency").is_some_and(never_pays) {
            true => None,
            false => frequency(cells, "frequency")?,
        };
        let day_count = cells.word("day_count", words::day_count, DAY_COUNTS)?;
        let calendar = cells.text("calendar").map(words::calendar);
        let business_day = cells.text("business_day").map(words::business_day);
        remarks.extend((calendar == Some(None)).then_some(UNKNOWN_CALENDAR));
        remarks.extend((business_day == Some(None)).then_some(UNKNOWN_BUSINESS_DAY));
        remark_on_defaults(cells, frequency.is_none() && !is_zero, day_count.is_none(), remarks);
        let keeps_its_day = cells.text("day_count").is_some_and(|text| mentions(text, &["noneom"]));
        let mut terms = Self {
            maturity,
            coupon,
            frequency: frequency.unwrap_or(options.frequency),
            day_count: day_count.unwrap_or(options.day_count),
            issue_date: start_of_interest(cells)?,
            first_coupon_date: cells.date("first_coupon_date", ISSUE_YEARS_BACK - 2)?,
            last_coupon_date: cells.date("last_coupon_date", MATURITY_YEARS_BACK)?,
            end_of_month: cells.flag("end_of_month").unwrap_or(!keeps_its_day),
            ex_coupon_days: cells.days("ex_coupon_days")?.unwrap_or(options.ex_coupon_days),
            settlement_days: cells.days("settlement_days")?.unwrap_or(options.settlement_days),
            calendar: calendar.flatten().unwrap_or(options.calendar),
            business_day: business_day.flatten().unwrap_or(options.business_day),
        };
        match maturity {
            DateOrYears::Date(maturity) => terms.settle_odd_coupons(cells, maturity, remarks),
            PERPETUAL => terms.settle_cycle(cells, remarks)?,
            DateOrYears::Years(_) => {
                remarks.extend(terms.first_coupon_date.or(terms.last_coupon_date).map(|_| UNDATED));
                terms = Self { issue_date: None, first_coupon_date: None, last_coupon_date: None, ..terms };
            }
        }
        Ok(terms)
    }

    /// The months in a regular period.
    pub fn period_months(&self) -> Option<i32> {
        match self.frequency {
            Frequency::PerYear(count @ 1..=12) => Some(12 / count as i32),
            _ => None,
        }
    }

    /// "Last coupon" is also what vendors call the coupon that was last paid, and the one at maturity.
    fn settle_odd_coupons(&mut self, cells: Cells<'_>, maturity: Date, remarks: &mut Vec<Remark>) {
        let Some(period) = self.period_months() else { return };
        self.last_coupon_date = self.last_coupon_date.filter(|&last| last != maturity);
        if let Some(last) = self.last_coupon_date.filter(|&last| last <= cells.options.date) {
            let name = cells.row.column_name("last_coupon_date").unwrap_or_default();
            let is_plain = Heading::new(name).has(&["penultimate", "regular"]);
            if !is_plain && months_after(last, period).is_some_and(|next| next < maturity) {
                self.last_coupon_date = None;
                remarks.push(PREVIOUS_COUPON);
            }
        }
        if let (Some(first), None) = (self.first_coupon_date, self.last_coupon_date) {
            let months = i32::from(maturity.month() - first.month());
            let is_same_day = first.day() == maturity.day() || first.day().min(maturity.day()) >= 28;
            let is_off = months % period != 0 || !is_same_day;
            remarks.extend((is_off && cells.text("switch_date").is_none()).then_some(OFF_CYCLE));
        }
    }

    /// A perpetual's coupons count from some date that is given. Any coupon's will do, and a call's nearly always is one.
    fn settle_cycle(&mut self, cells: Cells<'_>, remarks: &mut Vec<Remark>) -> Result<(), InputError> {
        let today = cells.options.date;
        let previous = self.last_coupon_date.take().filter(|&previous| previous <= today);
        self.first_coupon_date = self.first_coupon_date.or(previous);
        if self.first_coupon_date.or(self.issue_date).is_some() || cells.text("switch_date").is_some() {
            return Ok(());
        }
        if let Some(DateOrYears::Date(call)) = cells.moment("call_date", USUAL_YEARS_BACK)? {
            self.first_coupon_date =
                months_after(call, 12 * i32::from((today.year() - 1 - call.year()).min(0)));
            remarks.push(CYCLE_FROM_CALL);
        }
        Ok(())
    }

    pub fn builder(&self) -> BondBuilder {
        let bond = Bond::maturing(self.maturity)
            .coupon(self.coupon)
            .frequency(self.frequency)
            .day_count(self.day_count)
            .end_of_month(self.end_of_month)
            .ex_coupon_days(self.ex_coupon_days)
            .settlement_days(self.settlement_days)
            .calendar(self.calendar)
            .business_day(self.business_day);
        let bond = self.issue_date.into_iter().fold(bond, BondBuilder::issue_date);
        let bond = self.first_coupon_date.into_iter().fold(bond, BondBuilder::first_coupon_date);
        self.last_coupon_date.into_iter().fold(bond, BondBuilder::last_coupon_date)
    }
}

/// A file with no such column at all is told of once, and not in each row.
fn remark_on_defaults(
    cells: Cells<'_>,
    lacks_frequency: bool,
    lacks_day_count: bool,
    remarks: &mut Vec<Remark>,
) {
    let has_column = |key: &str| cells.row.column_name(key).is_some();
    remarks.extend((lacks_frequency && has_column("frequency")).then_some(BLANK_FREQUENCY));
    remarks.extend((lacks_day_count && has_column("day_count")).then_some(BLANK_DAY_COUNT));
    let is_foreign = |code: &&str| code.len() == 3 && !code.eq_ignore_ascii_case("USD") && *code != "US$";
    let Some(currency) = cells.text("currency").filter(is_foreign) else { return };
    let is_semiannual = lacks_frequency && cells.options.frequency == Frequency::PerYear(2);
    remarks.extend((is_semiannual && has_word(currency, &ANNUAL_CURRENCIES)).then_some(NOT_SEMIANNUAL));
    remarks.extend(
        (lacks_day_count && cells.options.day_count == DayCount::Thirty360).then_some(NOT_THIRTY_360),
    );
}
