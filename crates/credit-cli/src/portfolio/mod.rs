//! `credit portfolio`: the reduced-form model on every row of a holdings file.

mod holdings;
mod output;
mod pricing;
mod units;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use credit_io::YieldUnit;
use credit_io::curve::{Kind, Quotes};
use credit_io::files::{self, Output};
use credit_math::Allowed;
use credit_models::Progress;
use credit_models::prelude::*;
use holdings::Holdings;
use output::Sheet;
use pricing::{Pricer, Scenario};
use rayon::prelude::*;

use crate::error::Failure;
use crate::job::bond::{BUSINESS_DAYS, CALENDARS, CALL_DATES};
use crate::job::curve::{KINDS, compounding, from_points};
use crate::job::values::{self, Payments};
use crate::progress::with_bar;
use crate::reading::{Reading, YIELD_UNITS, day, one_of, payments, rate};
use crate::render::Format;
use crate::{print, tell};

/// The rows that are priced together.
const BATCH: usize = 4096;

const MAX_SCENARIOS: usize = 50;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  credit portfolio holdings.csv --curve treasury.csv --date 2024-12-31\n  \
    credit portfolio holdings.xlsx --curve 4% --date 2024-12-31 --rate-shifts -100bp,100bp --format csv --out risk.csv"
)]
pub struct Arguments {
    /// CSV, TSV or xlsx with a coupon, a maturity and a clean price for each bond; - is standard input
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
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
    /// Write the rows to this file, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write the totals to this file, in the same format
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
    /// Take a field from this column, or from none if NAME is empty. The keys are id, coupon, maturity, price,
    /// face, frequency, day_count, issue_date, call_date, call_price, call_type, make_whole, coupon_type,
    /// currency, put_date and put_price
    #[arg(long, value_name = "KEY=NAME")]
    column: Vec<String>,
    /// The unit of coupons that have no percent sign
    #[arg(long, value_parser = one_of(&YIELD_UNITS))]
    coupon_unit: Option<YieldUnit>,
    /// The face that prices, call prices and put prices are quoted on
    #[arg(long, value_name = "FACE")]
    per: Option<f64>,
    /// The prices include accrued interest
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
    #[arg(long, value_parser = one_of(&KINDS))]
    curve_kind: Option<Kind>,
    /// How often the curve's rates compound [default: 2 for par yields, and otherwise continuous]
    #[arg(long, value_name = "N|continuous", value_parser = payments)]
    compounding: Option<Payments>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Terms that the file does not give")]
struct Terms {
    /// Whether a bond is callable on any day from its call date, or on coupon dates only
    #[arg(long, default_value = "any", value_parser = one_of(&CALL_DATES))]
    call_dates: CallDates,
    /// The calendar days of notice before a call
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=366))]
    notice_days: u32,
    /// Coupons per year
    #[arg(long, default_value = "2", value_parser = payments)]
    frequency: Payments,
    /// 30/360, 30E/360, Act/360, Act/365F or Act/Act
    #[arg(long, default_value = "30/360")]
    day_count: DayCount,
    /// Business days from --date to settlement
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=30))]
    settlement_days: u32,
    /// The business days
    #[arg(long, default_value = "weekends", value_parser = one_of(&CALENDARS))]
    calendar: Calendar,
    /// How payments move off days that are not
    #[arg(long, default_value = "unadjusted", value_parser = one_of(&BUSINESS_DAYS))]
    business_day: BusinessDay,
}

impl Arguments {
    fn curve(&self) -> Result<Curve, Failure> {
        let ModelFlags { curve_date, curve_kind, compounding: given, .. } = self.model;
        if let Some(rate) = values::rate(&self.curve) {
            let rate = Allowed::above(-0.5).below(0.5).as_rate().check("--curve", rate)?;
            let rate = compounding("--compounding", given)?.to_continuous(rate);
            tell("using", &format!("a flat curve at {:.4}%, continuously compounded", 100.0 * rate));
            return Ok(Curve::flat(rate)?);
        }
        let wanted = curve_date.unwrap_or(self.date);
        let quotes =
            Quotes::read(Path::new(&self.curve), Some(wanted), curve_kind, self.reading.conventions())?;
        let kind = match quotes.kind {
            Kind::ZeroRates => "zero rates",
            Kind::Discounts => "discount factors",
            _ => "par yields",
        };
        let day = quotes.date.map(|date| format!(" of {date}")).unwrap_or_default();
        tell(
            "using",
            &format!("{} {kind}{day} from {} (--curve-kind, --compounding)", quotes.points.len(), self.curve),
        );
        if quotes.date.is_some_and(|date| date != wanted) {
            tell(
                "warning",
                &format!("{} has no curve for {wanted}, so the one before it stands in", self.curve),
            );
        }
        Ok(from_points(quotes.kind, &quotes.points, given)?)
    }

    fn pricer(&self) -> Result<Pricer, Failure> {
        let ModelFlags { mean_reversion, volatility, loss, tolerance, .. } = self.model;
        let shifts = [("--rate-shifts", &self.rate_shifts), ("--spread-shifts", &self.spread_shifts)];
        let mut scenarios = Vec::new();
        for (is_spread, (flag, shifts)) in [false, true].into_iter().zip(shifts) {
            Allowed::FINITE
                .at_most(MAX_SCENARIOS as f64)
                .check(&format!("the length of {flag}"), shifts.len() as f64)?;
            for &shift in shifts {
                let scenario = Scenario {
                    is_spread,
                    shift: Allowed::at_least(-0.25).at_most(0.25).check(flag, shift).map_err(|_| {
                        InputError::new(flag, shift, "within ±0.25; for 1% write 0.01, 1% or 100bp")
                    })?,
                };
                scenarios.extend(
                    scenarios
                        .iter()
                        .all(|other: &Scenario| other.key() != scenario.key())
                        .then_some(scenario),
                );
            }
        }
        Allowed::above(0.0).at_most(1.0).as_rate().check("--loss", loss)?;
        let settlement =
            Bond::maturing(1.0).calendar(self.terms.calendar).settlement_days(self.terms.settlement_days);
        let lag = credit_instruments::Moment::from(settlement.build()?.settlement_date(self.date)?)
            .time("--date", Some(self.date))?;
        let rates = ShortRate::hull_white(self.curve()?.rolled(lag)?)
            .mean_reversion(mean_reversion)
            .volatility(volatility);
        let as_flag = |error: InputError| {
            let key = error.field().rsplit('.').next().unwrap_or_default().replace('_', "-");
            InputError::new(format!("--{key}"), error.value(), error.allowed())
        };
        let (rates, method) =
            (rates.build().map_err(as_flag)?, Method::default().with_tolerance(tolerance).map_err(as_flag)?);
        tell(
            "using",
            &format!(
                "Hull–White with mean reversion {mean_reversion} and volatility {volatility} (--mean-reversion, --volatility)"
            ),
        );
        Ok(Pricer {
            date: self.date,
            rates,
            method,
            loss,
            scenarios,
            key_rates: self.key_rates,
            dirty: self.dirty,
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<String, Failure> {
    let (pricer, holdings) = (arguments.pricer()?, Holdings::read(arguments)?);
    let (mut sheet, done) =
        (Sheet::new(arguments.format, &pricer, holdings.has_faces()), AtomicUsize::new(0));
    let records: Vec<_> = holdings.records.rows().collect();
    let mut out = arguments.out.as_deref().map(Output::create).transpose()?;
    with_bar(|report| {
        for batch in records.chunks(BATCH) {
            let price = |&record| {
                let outcome = holdings.holding(record).and_then(|holding| pricer.price(&holding));
                report(Progress::new(done.fetch_add(1, Ordering::Relaxed) + 1, records.len()));
                sheet.row(record.line(), record.raw("id"), outcome)
            };
            let rows: Vec<_> = batch.par_iter().with_max_len(16).map(price).collect();
            rows.into_iter().for_each(|row| sheet.push(row));
            if let Some(text) = sheet.overflow() {
                out.as_mut().map_or_else(|| print(&text), |out| Ok(out.write(&text)?))?;
            }
        }
        Ok::<_, Failure>(())
    })?;
    let (mut text, totals) = sheet.finish();
    if let Some(path) = &arguments.totals {
        files::write(path, &arguments.format.render(&totals))?;
    }
    let summary = Format::Table.render(&totals);
    if let Some(mut out) = out {
        out.write(&std::mem::take(&mut text))?;
        out.finish()?;
    } else if arguments.format == Format::Table {
        text += &format!("\n{summary}");
    }
    if arguments.out.is_some() || arguments.format != Format::Table {
        tell("summary", summary.trim_end());
    }
    totals.warnings.iter().for_each(|warning| tell("warning", warning));
    if matches!(totals.get("priced"), Some(crate::results::Cell::Count(0))) {
        print(&text)?;
        return Err(Failure::Input("no row could be priced; each row's status says why".to_owned()));
    }
    Ok(text)
}
