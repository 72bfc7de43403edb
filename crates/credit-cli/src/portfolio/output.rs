//! The rows in each format, and their totals.

use credit_io::digits::{fixed, supported};
use credit_io::table::{Table, csv_line};
use credit_math::Estimate;
use credit_models::reduced_form::KEY_RATES;
use serde_json::Value;

use super::pricing::{Priced, Pricer};
use crate::error::Failure;
use crate::models::LIKELY_SPREADS;
use crate::render::{Format, plain};
use crate::results::{Cell, Entry, Results, Section, Unit, column, line};

/// The bytes of output that are held back, so that a progress bar does not run through a short one.
const MAX_HELD: usize = 4 << 20;

type Read = Box<dyn Fn(&Priced) -> Option<Estimate> + Sync>;

/// A column of numbers.
struct Column {
    key: String,
    /// Its heading and decimal places in the table for people, if it is there.
    shown: Option<(String, usize)>,
    unit: Unit,
    has_error: bool,
    read: Read,
}

fn exact(key: &str, unit: Unit, read: fn(&Priced) -> Option<f64>) -> Column {
    Column { has_error: false, ..estimated(key, unit, move |row| read(row).map(Estimate::exact)) }
}

fn estimated(key: &str, unit: Unit, read: impl Fn(&Priced) -> Option<Estimate> + Sync + 'static) -> Column {
    Column { key: key.to_owned(), shown: None, unit, has_error: true, read: Box::new(read) }
}

impl Column {
    fn shown(self, heading: &str, places: usize) -> Self {
        Self { shown: Some((heading.to_owned(), places)), ..self }
    }
}

/// The money that a holding is worth, with its accrued interest.
fn market_value(row: &Priced) -> Option<f64> {
    Some(row.face? * (row.price + row.accrued) / 100.0)
}

fn columns(pricer: &Pricer) -> Vec<Column> {
    let mut columns = vec![
        exact("coupon", Unit::Percent, |row| Some(row.coupon)).shown("coupon %", 3),
        exact("price", Unit::Per100, |row| Some(row.price)).shown("price", 3),
        exact("accrued", Unit::Per100, |row| Some(row.accrued)),
        exact("yield", Unit::Percent, |row| row.yield_to_maturity).shown("yield %", 3),
        exact("yield_to_worst", Unit::Percent, |row| row.yield_to_worst).shown("worst %", 3),
        exact("z_spread", Unit::BasisPoints, |row| row.z_spread),
        estimated("oas", Unit::BasisPoints, |row| Some(row.oas)).shown("oas bp", 1),
        estimated("duration", Unit::Years, |row| Some(row.risk.duration)).shown("duration", 2),
        estimated("convexity", Unit::Ratio, |row| Some(row.risk.convexity)).shown("convexity", 0),
        estimated("spread_duration", Unit::Years, |row| Some(row.risk.spread_duration)),
        estimated("option_price", Unit::Per100, |row| Some(row.option_price)),
        estimated("call_probability", Unit::Percent, |row| Some(row.call_probability)).shown("called %", 1),
        estimated("default_probability", Unit::Percent, |row| row.default_probability).shown("default %", 1),
        exact("face", Unit::Money, |row| row.face),
        exact("market_value", Unit::Money, market_value),
        estimated("dv01", Unit::Money, |row| Some(row.risk.duration * (1e-4 * market_value(row)?))),
    ];
    for (k, years) in KEY_RATES.iter().enumerate().filter(|_| pricer.key_rates) {
        let column = estimated(&format!("duration_{years}y"), Unit::Years, move |row| Some(row.key_rates[k]));
        columns.push(column.shown(&format!("{years}y"), 2));
    }
    for (k, scenario) in pricer.scenarios.iter().enumerate() {
        let column =
            estimated(&format!("{}_price", scenario.key()), Unit::Per100, move |row| Some(row.scenarios[k]));
        columns.push(column.shown(&scenario.key().replace('_', " "), 3));
    }
    columns
}

/// A row that is ready to be added.
pub struct Row {
    /// One line, or the table's cells.
    cells: Vec<String>,
    priced: Option<Priced>,
}

pub struct Sheet<'a> {
    format: Format,
    pricer: &'a Pricer,
    columns: Vec<Column>,
    keys: Vec<String>,
    text: String,
    table: Table,
    has_faces: bool,
    /// The rows read and priced, and those priced short of the tolerance, without a face, and at an unlikely spread.
    counts: [usize; 5],
    /// The market value, and that times the OAS, the duration, the convexity, the spread duration, each key
    /// rate's duration and each scenario's return.
    sums: Vec<Estimate>,
}

impl<'a> Sheet<'a> {
    pub fn new(format: Format, pricer: &'a Pricer, has_faces: bool) -> Self {
        let columns = columns(pricer);
        let numbers = columns.iter().flat_map(|column| {
            [Some(column.key.clone()), column.has_error.then(|| format!("{}_error", column.key))]
        });
        let keys: Vec<String> = ["line", "id", "maturity"]
            .map(String::from)
            .into_iter()
            .chain(numbers.flatten())
            .chain(["status".to_owned()])
            .collect();
        let headings = columns.iter().filter_map(|column| Some(column.shown.as_ref()?.0.as_str()));
        let table = Table::new(["id", "maturity"].into_iter().chain(headings).chain(["status"]));
        let text = if format == Format::Csv { csv_line(&keys) } else { "[".to_owned() };
        let sums = vec![
            Estimate::exact(0.0);
            5 + KEY_RATES.len() * usize::from(pricer.key_rates) + pricer.scenarios.len()
        ];
        Self { format, pricer, columns, keys, text, table, has_faces, counts: [0; 5], sums }
    }

    pub fn row(&self, line: u64, id: &str, outcome: Result<Priced, Failure>) -> Row {
        let status = outcome.as_ref().map_or_else(
            |failure| format!("not priced: {}", in_column_words(&failure.to_string())),
            |_| "ok".to_owned(),
        );
        let (priced, id) = (outcome.ok(), if id.is_empty() { format!("line {line}") } else { id.to_owned() });
        let (read, maturity) = (
            |column: &Column| (column.read)(priced.as_ref()?),
            priced.as_ref().map(|row| row.maturity.clone()),
        );
        if self.format == Format::Table {
            let cell = |column: &Column| {
                let (places, scale) = (column.shown.as_ref()?.1, column.unit.display(1.0).0);
                Some(read(column).map(|number| supported(number * scale, places)).unwrap_or_default())
            };
            let cells = [id, maturity.unwrap_or_default()]
                .into_iter()
                .chain(self.columns.iter().filter_map(cell))
                .chain([status])
                .collect();
            return Row { cells, priced };
        }
        let numbers = self.columns.iter().flat_map(|column| {
            let number = read(column);
            [
                Some(Value::from(number.map(|x| x.value + 0.0))),
                column.has_error.then(|| number.map(|x| x.error).into()),
            ]
        });
        let values = [line.into(), id.into(), maturity.into()]
            .into_iter()
            .chain(numbers.flatten())
            .chain([Value::from(status)]);
        let text = match self.format {
            Format::Csv => csv_line(values.map(plain)),
            _ => format!("\n  {}", self.keys.iter().cloned().zip(values).collect::<Value>()),
        };
        Row { cells: vec![text], priced }
    }

    pub fn push(&mut self, row: Row) {
        match self.format {
            Format::Table => self.table.push(row.cells),
            Format::Json if self.counts[0] > 0 => self.text.extend([",", &row.cells[0]]),
            _ => self.text += &row.cells[0],
        }
        self.counts[0] += 1;
        let Some(row) = row.priced else { return };
        let face = if self.has_faces { row.face } else { Some(100.0) };
        let unlikely = !LIKELY_SPREADS.contains(&row.oas.value);
        for (count, holds) in
            self.counts[1..].iter_mut().zip([true, !row.tolerance_met, face.is_none(), unlikely])
        {
            *count += usize::from(holds);
        }
        let dirty = row.price + row.accrued;
        let returns = row.scenarios.iter().map(|&price| (price - Estimate::exact(row.price)) * dirty.recip());
        let own =
            [Estimate::exact(1.0), row.oas, row.risk.duration, row.risk.convexity, row.risk.spread_duration];
        for (sum, number) in
            self.sums.iter_mut().zip(own.into_iter().chain(row.key_rates.iter().copied()).chain(returns))
        {
            *sum = *sum + number * (face.unwrap_or(0.0) * dirty / 100.0);
        }
    }

    /// The text so far, if there is too much of it to hold.
    pub fn overflow(&mut self) -> Option<String> {
        (self.text.len() > MAX_HELD).then(|| std::mem::take(&mut self.text))
    }

    /// The rest of the rows, and the totals.
    pub fn finish(self) -> (String, Results) {
        let totals = self.totals();
        match self.format {
            Format::Table => (self.table.to_text(), totals),
            Format::Json => (self.text + "\n]\n", totals),
            Format::Csv => (self.text, totals),
        }
    }

    fn totals(&self) -> Results {
        let ([rows, priced, rough, faceless, unlikely], sums) = (self.counts, &self.sums);
        let mean = |sum: Estimate| Some(sum * sums[0].value.recip()).filter(|mean| mean.value.is_finite());
        let counts = [("rows", rows), ("priced", priced), ("not_priced", rows - priced)];
        let mut lines: Vec<Entry<Cell>> =
            counts.into_iter().map(|(key, count)| Entry::new(key, "", Cell::Count(count))).collect();
        lines.extend([
            line("market_value", "Market value, with accrued", Some(sums[0]), Unit::Money),
            line("oas", "Option-adjusted spread", mean(sums[1]), Unit::BasisPoints),
            line("duration", "Effective duration", mean(sums[2]), Unit::Years),
            line("convexity", "Effective convexity", mean(sums[3]), Unit::Ratio),
            line("dv01", "Loss if rates rise 1 bp", Some(sums[2] * 1e-4), Unit::Money),
            line("spread_dv01", "Loss if spreads rise 1 bp", Some(sums[4] * 1e-4), Unit::Money),
        ]);
        let title = if self.has_faces {
            "Totals; means are by market value"
        } else {
            "Totals for 100 of face of each; means are by market value"
        };
        let mut sections = vec![Section::Lines(title, lines)];
        let (keys, changes) = sums[5..].split_at(sums.len() - 5 - self.pricer.scenarios.len());
        if !keys.is_empty() {
            sections.push(Section::Columns(
                "Key rates",
                vec![
                    column("key_rates", "years", &KEY_RATES, |years| Cell::exact(*years, Unit::Years)),
                    column("key_rate_durations", "duration", keys, |&sum| {
                        Cell::optional(mean(sum), Unit::Years)
                    }),
                    column("key_rate_dv01s", "loss if it rises 1 bp", keys, |&sum| {
                        Cell::Number(sum * 1e-4, Unit::Money)
                    }),
                ],
            ));
        }
        if !changes.is_empty() {
            sections.push(Section::Columns(
                "Scenarios",
                vec![
                    column("scenarios", "scenario", &self.pricer.scenarios, |scenario| {
                        Cell::Text(scenario.key())
                    }),
                    column("scenario_gains", "gain", changes, |&gain| Cell::Number(gain, Unit::Money)),
                    column("scenario_returns", "return", changes, |&gain| {
                        Cell::optional(mean(gain), Unit::Percent)
                    }),
                ],
            ));
        }
        let warnings = [
            (rough > 0).then(|| {
                format!(
                    "{rough} prices miss the tolerance of {}; see oas_error",
                    fixed(self.pricer.method.tolerance(), 6)
                )
            }),
            (faceless > 0)
                .then(|| format!("{faceless} priced rows have no face, and count for nothing in the totals")),
            (unlikely > 0).then(|| format!("the spread is below -2% or above 50% in {unlikely} of the rows; check their prices, coupons and calls")),
        ];
        let title = format!("{rows} rows: {priced} priced, {} not priced", rows - priced);
        Results { title, sections, warnings: warnings.into_iter().flatten().collect() }
    }
}

/// A model's message names a job's keys, and here there are columns and flags.
fn in_column_words(message: &str) -> String {
    let words = [
        ("bond.notice_days", "--notice-days"),
        ("bond.calls[0].from", "call_date"),
        ("bond.calls[0].price", "call_price"),
        ("bond.puts[0].on", "put_date"),
        ("bond.puts[0].price", "put_price"),
        ("valuation_date", "--date"),
        ("rates.volatility", "--volatility"),
        ("market.price", "price"),
        ("bond.", ""),
    ];
    words.iter().fold(message.to_owned(), |text, (key, word)| text.replace(key, word))
}
