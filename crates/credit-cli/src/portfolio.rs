//! `credit portfolio`.

use std::path::PathBuf;

use credit_instruments::keys::{BusinessDayName, CalendarName, CallDatesName};
use credit_io::curve::Kind;
use credit_io::table::Table;
use credit_io::{YieldUnit, digits};
use credit_jobs::portfolio::{Book, Holdings, MarginUnit, Portfolio, Row};
use credit_jobs::source::{CURVE_KINDS, YIELD_UNITS};
use credit_jobs::{Cell, CurveSource, Error, Layout, Report, Source};
use credit_models::prelude::*;

use crate::reading::{Reading, day, key_and_name, one_of, payments, rate};
use crate::render::for_people;
use crate::results::Results;
use crate::terminal::{tell, warn, watched};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  credit portfolio holdings.csv --curve treasury.csv --date 2024-12-31\n  \
    credit portfolio holdings.xlsx --curve 4% --date 2024-12-31 --rate-shifts -100bp,100bp --out risk.xlsx"
)]
pub struct Arguments {
    /// CSV, TSV or xlsx with a coupon, a maturity and a price, a yield or a market value for each bond; - is standard input
    file: PathBuf,
    /// The riskless curve: a file such as the US Treasury's, or one rate
    #[arg(long, value_name = "FILE|RATE", allow_hyphen_values = true)]
    curve: String,
    /// The valuation date
    #[arg(long, value_parser = day)]
    date: Date,
    /// Call schedules: a row of id, call date and call price for each entry
    #[arg(long, value_name = "FILE")]
    calls: Option<PathBuf>,
    /// Coupon steps: a row of id, date, and coupon or margin for each
    #[arg(long, value_name = "FILE")]
    coupon_steps: Option<PathBuf>,
    /// Sinking funds: a row of id, date, and amount per 100 or factor for each repayment
    #[arg(long, value_name = "FILE")]
    sinking_fund: Option<PathBuf>,
    /// Prices or yields, joined to the holdings by id and date
    #[arg(long, value_name = "FILE")]
    prices: Option<PathBuf>,
    /// Infer par calls, switch dates and long first coupons from the file's own yields, durations and market values
    #[arg(long)]
    infer_terms: bool,
    #[command(flatten)]
    results: Results,
    /// Also write the totals to this file
    #[arg(long, value_name = "FILE")]
    totals: Option<PathBuf>,
    /// Reprice after each of these shifts in every zero rate
    #[arg(long, value_name = "SHIFT,...", value_delimiter = ',', value_parser = rate, allow_hyphen_values = true)]
    rate_shifts: Vec<f64>,
    /// Reprice after each of these shifts in every spread
    #[arg(long, value_name = "SHIFT,...", value_delimiter = ',', value_parser = rate, allow_hyphen_values = true)]
    spread_shifts: Vec<f64>,
    /// Add key-rate durations
    #[arg(long)]
    key_rates: bool,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    reading: Reading,
    /// The holdings' sheet, by name or number [default: the first that has the columns]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The call schedules' sheet
    #[arg(long, value_name = "NAME", requires = "calls")]
    calls_sheet: Option<String>,
    /// The coupon steps' sheet
    #[arg(long, value_name = "NAME", requires = "coupon_steps")]
    coupon_steps_sheet: Option<String>,
    /// The sinking funds' sheet
    #[arg(long, value_name = "NAME", requires = "sinking_fund")]
    sinking_fund_sheet: Option<String>,
    /// The prices' sheet
    #[arg(long, value_name = "NAME", requires = "prices")]
    prices_sheet: Option<String>,
    /// Take a field such as id, coupon, maturity, price, face or call_date from this column, or from none if NAME
    /// is empty. A key that is not known gets the list of all
    #[arg(long, value_name = "KEY=NAME", value_parser = key_and_name)]
    column: Vec<(String, String)>,
    /// The same in --calls: id, date, price, make_whole or call_type
    #[arg(long, value_name = "KEY=NAME", value_parser = key_and_name, requires = "calls")]
    calls_column: Vec<(String, String)>,
    /// The same in --coupon-steps: id, date, coupon or margin
    #[arg(long, value_name = "KEY=NAME", value_parser = key_and_name, requires = "coupon_steps")]
    coupon_steps_column: Vec<(String, String)>,
    /// The same in --sinking-fund: id, date, amount or factor
    #[arg(long, value_name = "KEY=NAME", value_parser = key_and_name, requires = "sinking_fund")]
    sinking_fund_column: Vec<(String, String)>,
    /// The same in --prices: id, date, price, dirty_price, yield or yield_to_worst
    #[arg(long, value_name = "KEY=NAME", value_parser = key_and_name, requires = "prices")]
    prices_column: Vec<(String, String)>,
    /// The unit of floating coupons' margins that show none [default: by their size]
    #[arg(long, value_parser = one_of(MarginUnit::NAMES))]
    margin_unit: Option<MarginUnit>,
    /// The unit of coupons that have no percent sign
    #[arg(long, value_parser = one_of(YIELD_UNITS))]
    coupon_unit: Option<YieldUnit>,
    /// The face that prices, call prices and put prices are quoted on
    #[arg(long, value_name = "FACE")]
    per: Option<f64>,
    /// The prices, or the market values that give them, include accrued interest
    #[arg(long)]
    dirty: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Model")]
struct ModelFlags {
    /// Hull–White's mean reversion, per year
    #[arg(long, default_value = "0.03", value_parser = rate)]
    mean_reversion: f64,
    /// The short rate's volatility, per root year
    #[arg(long, default_value = "0.01", value_parser = rate)]
    volatility: f64,
    /// The share of its value that a bond loses in default, for the default probability
    #[arg(long, default_value = "0.6", value_parser = rate)]
    loss: f64,
    /// The error wanted in each price, per 100
    #[arg(long, default_value_t = 0.005)]
    tolerance: f64,
    /// The row of the curve file [default: --date]
    #[arg(long, value_name = "DATE", value_parser = day)]
    curve_date: Option<Date>,
    /// What the curve file holds [default: par yields, or what its column's name says]
    #[arg(long, value_parser = one_of(CURVE_KINDS))]
    curve_kind: Option<Kind>,
    /// The curve's sheet [default: --sheet if the holdings are no workbook, or the first that has a curve]
    #[arg(long, value_name = "NAME")]
    curve_sheet: Option<String>,
    /// Name a column of the curve file. The keys are date, maturity, par, zero, discount, and tenors such as 10Y;
    /// unit=months gives the unit of bare numbers, and series=TEXT picks one of several curves
    #[arg(long, value_name = "KEY=NAME", value_parser = key_and_name)]
    curve_column: Vec<(String, String)>,
    /// How often the curve's rates compound [default: 2 for par yields, and otherwise continuous]
    #[arg(long, value_name = "N|continuous", value_parser = payments)]
    compounding: Option<Frequency>,
    /// How often oas and z_spread compound [default: continuous]
    #[arg(long, value_name = "N|continuous", value_parser = payments)]
    spread_compounding: Option<Frequency>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Terms that the file does not give")]
struct Terms {
    /// Whether a bond is callable on any day from its call date, on coupon dates only, or when its index is set
    #[arg(long, default_value = "any", value_parser = one_of(CallDatesName::NAMES))]
    call_dates: CallDates,
    /// The calendar days of notice before a call
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=366))]
    notice_days: u32,
    /// Coupons per year
    #[arg(long, default_value = "2", value_parser = payments)]
    frequency: Frequency,
    /// 30/360, 30E/360, "30E/360 ISDA", Act/360, Act/365F, Act/Act or "Act/Act ISDA"
    #[arg(long, default_value = "30/360")]
    day_count: DayCount,
    /// Business days from --date to settlement
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=30))]
    settlement_days: u32,
    /// The business days before a coupon from which it stays with the seller
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=15))]
    ex_coupon_days: u32,
    /// The business days
    #[arg(long, default_value = "weekends", value_parser = one_of(CalendarName::NAMES))]
    calendar: Calendar,
    /// How payments move off days that are not
    #[arg(long, default_value = "unadjusted", value_parser = one_of(BusinessDayName::NAMES))]
    business_day: BusinessDay,
}

impl Arguments {
    fn portfolio(&self) -> Portfolio {
        let (holdings, curve) = (Source::from(&self.file), Source::from(&self.curve));
        let mut sheet = self.sheet.clone();
        let is_for_curve = curve.is_named_as_workbook() && !holdings.is_named_as_workbook();
        let curve_sheet = self.model.curve_sheet.clone().or_else(|| sheet.take_if(|_| is_for_curve));
        let curve = curve.sheet(curve_sheet).columns(self.model.curve_column.clone());
        let curve = rate(&self.curve).map_or(CurveSource::File(curve), CurveSource::Flat);
        let holdings = holdings.sheet(sheet);
        let mut portfolio = Portfolio::new(Holdings::File(holdings), curve, self.date);
        let table = |path: &Option<PathBuf>, sheet: &Option<String>| {
            path.as_ref().map(|path| Source::from(path).sheet(sheet.clone()))
        };
        portfolio.calls = table(&self.calls, &self.calls_sheet);
        portfolio.coupon_steps = table(&self.coupon_steps, &self.coupon_steps_sheet);
        portfolio.sinking_fund = table(&self.sinking_fund, &self.sinking_fund_sheet);
        portfolio.prices = table(&self.prices, &self.prices_sheet);
        portfolio.rate_shifts = self.rate_shifts.clone();
        portfolio.spread_shifts = self.spread_shifts.clone();
        portfolio.key_rates = self.key_rates;
        portfolio.mean_reversion = self.model.mean_reversion;
        portfolio.volatility = self.model.volatility;
        portfolio.loss = self.model.loss;
        portfolio.tolerance = self.model.tolerance;
        portfolio.curve_date = self.model.curve_date;
        portfolio.curve_kind = self.model.curve_kind;
        portfolio.compounding = self.model.compounding;
        portfolio.call_dates = self.terms.call_dates;
        portfolio.notice_days = self.terms.notice_days;
        portfolio.frequency = self.terms.frequency;
        portfolio.day_count = self.terms.day_count;
        portfolio.settlement_days = self.terms.settlement_days;
        portfolio.calendar = self.terms.calendar;
        portfolio.business_day = self.terms.business_day;
        portfolio.conventions = self.reading.conventions();
        portfolio.coupon_unit = self.coupon_unit;
        portfolio.per = self.per;
        portfolio.dirty = self.dirty;
        portfolio.margin_unit = self.margin_unit;
        portfolio.ex_coupon_days = self.terms.ex_coupon_days;
        portfolio.spread_compounding = self.model.spread_compounding;
        portfolio.infer_terms = self.infer_terms;
        portfolio.columns = self.column.clone();
        portfolio.calls_columns = self.calls_column.clone();
        portfolio.coupon_steps_columns = self.coupon_steps_column.clone();
        portfolio.sinking_fund_columns = self.sinking_fund_column.clone();
        portfolio.prices_columns = self.prices_column.clone();
        portfolio
    }

    pub fn run(self) -> Result<String, Error> {
        let portfolio = self.portfolio();
        let (totals, mut rows, also) = watched(|monitor| {
            let book = portfolio.open(monitor)?;
            let mut rows = self.results.open()?;
            let also =
                self.totals.as_deref().map(|path| self.results.open_also(path, rows.layout())).transpose()?;
            Ok::<_, Error>((rows.book(&book, table)?, rows, also))
        })?;
        let summary = for_people(&totals);
        let is_printed = rows.is_standard();
        if is_printed && rows.layout() == Layout::Table {
            rows.text(&format!("\n{summary}"))?;
        } else {
            tell(format!("summary: {}", summary.trim_end()));
        }
        totals.warnings.iter().for_each(warn);
        if let Some(mut also) = also {
            also.report(&totals, for_people)?;
            also.finish()?;
        }
        rows.finish()?;
        if ["priced", "yields_only"].iter().all(|key| totals.get(key) == Some(&Cell::Count(0))) {
            let unsaved = if is_printed { "" } else { ", so nothing was saved. Run it without --out" };
            let message = format!("no row could be priced{unsaved}; each row's status says why");
            return Err(Error::Unreadable { field: None, message });
        }
        Ok(String::new())
    }
}

/// A column's heading and decimal places, if people are shown it.
fn heading(key: &str) -> Option<(String, usize)> {
    let (heading, places) = match key {
        "coupon" => ("coupon %", 3),
        "price" => ("price", 3),
        "street_yield" => ("yield %", 3),
        "street_yield_to_worst" => ("worst %", 3),
        "oas" => ("oas bp", 1),
        "duration" => ("duration", 2),
        "convexity" => ("convexity", 0),
        "call_probability" => ("called %", 1),
        "default_probability" => ("default %", 1),
        _ if key.ends_with("bp_price") => (key.trim_end_matches("_price"), 3),
        _ => (key.strip_prefix("duration_")?, 2),
    };
    Some((heading.replace('_', " "), places))
}

/// Puts the table for people in `text`, and returns the totals.
fn table(book: &Book<'_>, text: &mut String) -> Result<Report, Error> {
    let mut shown: Vec<_> =
        book.columns().numbers().filter_map(|key| Some((key, heading(&key.name)?))).collect();
    shown.sort_by_key(|(key, _)| {
        !key.name.starts_with("street") && !["coupon", "price"].contains(&&*key.name)
    });
    let headings = shown.iter().map(|(_, (heading, _))| heading.as_str());
    let mut table = Table::new(["id", "maturity"].into_iter().chain(headings).chain(["status"]));
    let cells = |row: &Row| {
        let numbers = shown.iter().map(|(key, (_, places))| {
            let scaled = row.estimate(&key.name).map(|number| number * key.unit.for_people().0);
            scaled.map(|number| digits::supported(number, *places)).unwrap_or_default()
        });
        let start = [row.id.clone(), row.maturity().unwrap_or_default()];
        let status =
            row.status() + &row.inferred().map(|terms| format!("; inferred {terms}")).unwrap_or_default();
        Vec::from_iter(start.into_iter().chain(numbers).chain([status]))
    };
    let totals = book.price(cells, |cells| {
        table.push(cells);
        Ok(())
    })?;
    *text = table.to_text();
    Ok(totals)
}
