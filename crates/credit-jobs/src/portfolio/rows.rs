//! A portfolio's rows, and their columns.

use std::sync::Arc;

use credit_math::Estimate;
use credit_models::desk::DeskNumbers;
use credit_models::reduced_form::KEY_RATES;
use credit_models::results::shared as key;
use serde_json::Value;

use super::keys::*;
use super::priced::{Priced, Solved};
use super::pricing::Pricer;
use crate::format::{ERROR, STATUS};
use crate::{Error, Key, Record};

type Read = Box<dyn Fn(&Priced) -> Option<Estimate> + Send + Sync>;

/// A column of numbers.
struct Column {
    key: Key,
    has_error: bool,
    read: Read,
}

fn exact(key: Key, read: fn(&Priced) -> Option<f64>) -> Column {
    Column { has_error: false, ..estimated(key, move |row| read(row).map(Estimate::exact)) }
}

fn estimated(key: Key, read: impl Fn(&Priced) -> Option<Estimate> + Send + Sync + 'static) -> Column {
    Column { key, has_error: true, read: Box::new(read) }
}

/// A column that needs the spread. A perpetual without its calls can have no finite value.
fn solved(key: Key, read: impl Fn(&Solved) -> Option<Estimate> + Send + Sync + 'static) -> Column {
    estimated(key, move |row| read(row.solved.as_ref().ok()?).filter(|number| number.value.is_finite()))
}

/// One of the desk's numbers, which are exact at a given price.
fn desk(key: Key, read: fn(&DeskNumbers) -> Option<Estimate>) -> Column {
    Column { has_error: false, ..estimated(key, move |row| read(&row.desk)) }
}

/// A message names a job's keys, and here there are columns and flags.
fn in_columns(text: &str) -> String {
    let words = [
        ("bond.notice_days", "--notice-days"),
        ("bond.call_dates", "--call-dates"),
        ("bond.calls[0].from", "call_date"),
        ("bond.calls[0].on", "call_date"),
        ("bond.calls[0].price", "call_price"),
        ("bond.puts[0].on", "put_date"),
        ("bond.puts[0].price", "put_price"),
        ("bond.floating.from", "switch_date"),
        ("bond.floating.tenor", "index_tenor"),
        ("bond.floating.frequency", "floating_frequency"),
        ("bond.floating.", ""),
        ("valuation_date", "--date"),
        ("rates.volatility", "--volatility"),
        ("market.price", "price"),
        ("bond.", ""),
    ];
    words.iter().fold(text.to_owned(), |text, (key, word)| text.replace(key, word))
}

/// The columns of a portfolio's rows.
pub struct Columns {
    before_status: Vec<Column>,
    /// New columns go here, so that the others keep their places.
    after_status: Vec<Column>,
    names: Vec<String>,
}

impl Columns {
    pub(super) fn new(pricer: &Pricer) -> Self {
        let mut before_status = vec![
            exact(COUPON, |row| Some(row.coupon)),
            exact(key::PRICE, |row| Some(row.price)),
            exact(key::ACCRUED, |row| Some(row.accrued)),
            exact(key::YIELD, |row| row.yield_to_maturity),
            exact(key::YIELD_TO_WORST, |row| row.yield_to_worst),
            exact(key::Z_SPREAD, |row| row.z_spread),
            solved(key::OAS, |row| Some(row.oas)),
            solved(key::DURATION, |row| Some(row.risk.duration)),
            solved(key::CONVEXITY, |row| Some(row.risk.convexity)),
            solved(key::SPREAD_DURATION, |row| Some(row.risk.spread_duration)),
            solved(key::OPTION_PRICE, |row| Some(row.option_price)),
            solved(key::CALL_PROBABILITY, |row| Some(row.call_probability)),
            solved(key::DEFAULT_PROBABILITY, |row| row.default_probability),
            exact(FACE, |row| Some(row.face?.amount)),
            exact(MARKET_VALUE, |row| Some(row.market_value(row.current_face()?))),
            estimated(DV01, |row| {
                Some(row.solved.as_ref().ok()?.risk.duration * (1e-4 * row.market_value(row.current_face()?)))
            }),
        ];
        for (k, years) in KEY_RATES.iter().enumerate().filter(|_| pricer.key_rates) {
            before_status.push(solved(KEY_RATE_DURATION.member(years), move |row| Some(row.key_rates[k])));
        }
        for (k, scenario) in pricer.scenarios.iter().enumerate() {
            before_status.push(solved(scenario.key.clone(), move |row| Some(row.scenarios[k])));
        }
        let after_status = vec![
            solved(key::EFFECTIVE_DURATION, |row| Some(row.risk.duration)),
            desk(key::STREET_YIELD, |desk| desk.street_yield),
            desk(key::STREET_YIELD_TO_WORST, |desk| desk.street_yield_to_worst),
            desk(key::MODIFIED_DURATION, |desk| desk.modified_duration),
            desk(key::MACAULAY_DURATION, |desk| desk.macaulay_duration),
            desk(key::MODIFIED_DURATION_TO_WORST, |desk| desk.modified_duration_to_worst),
            desk(key::GOVERNMENT_YIELD, |desk| desk.government_yield),
            desk(key::G_SPREAD, |desk| desk.g_spread),
            exact(key::MAKE_WHOLE_PRICE, |row| row.desk.make_whole_price),
            exact(key::DISCOUNT_MARGIN, |row| row.discount_margin),
            exact(key::FACTOR, |row| Some(row.factor)),
            exact(CURRENT_FACE, Priced::current_face),
            exact(key::AVERAGE_LIFE, |row| row.average_life),
            desk(key::WORST_TIME, |desk| desk.worst_time),
        ];
        let with_error = |column: &Column| {
            [column.key.clone()].into_iter().chain(column.has_error.then(|| ERROR.member(&column.key.name)))
        };
        let keys = [LINE, ID, MATURITY].into_iter().chain(before_status.iter().flat_map(with_error));
        let keys = keys.chain([STATUS]).chain(after_status.iter().flat_map(with_error));
        let keys = keys.chain([key::WORST_DATE, INFERRED, NOTES]);
        Self { names: keys.map(|key| key.name.into()).collect(), before_status, after_status }
    }

    /// The name of every column, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The keys of the numbers, without those of their errors.
    pub fn numbers(&self) -> impl Iterator<Item = &Key> {
        self.before_status.iter().chain(&self.after_status).map(|column| &column.key)
    }
}

/// One holding's results.
#[derive(Clone)]
pub struct Row {
    /// Its line in the file, or its place among the bonds, from 1.
    pub line: u64,
    /// Its id, or else its line.
    pub id: String,
    pub(super) outcome: Result<Priced, Error>,
    columns: Arc<Columns>,
}

impl Row {
    pub(super) fn new(line: u64, id: &str, outcome: Result<Priced, Error>, columns: &Arc<Columns>) -> Self {
        let id = if id.is_empty() { format!("line {line}") } else { id.to_owned() };
        Self { line, id, outcome, columns: columns.clone() }
    }

    /// The number with this key; `None` if there is no such column, or the row has no value in it.
    pub fn estimate(&self, key: &str) -> Option<Estimate> {
        let mut columns = self.columns.before_status.iter().chain(&self.columns.after_status);
        (columns.find(|column| column.key.name == key)?.read)(self.outcome.as_ref().ok()?)
    }

    /// Its maturity, if it was priced or has yields.
    pub fn maturity(&self) -> Option<String> {
        self.outcome.as_ref().ok().map(|priced| priced.maturity.to_string())
    }

    /// Why it was not priced, if it was not. If only its spread could not be found, it still has its yields.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.as_ref().map_or_else(Some, |priced| priced.solved.as_ref().err())
    }

    /// `ok`, or that reason.
    pub fn status(&self) -> String {
        let Some(error) = self.error() else { return "ok".to_owned() };
        let kept = if self.outcome.is_ok() { " (yields only)" } else { "" };
        format!("not priced: {}{kept}", in_columns(&error.to_string()))
    }

    /// The terms that were inferred, if any were.
    pub fn inferred(&self) -> Option<String> {
        Some(self.outcome.as_ref().ok()?.inferred.join("; ")).filter(|text| !text.is_empty())
    }

    /// What was assumed or is in doubt in this row, if anything.
    pub fn notes(&self) -> Option<String> {
        let remarks = self.outcome.as_ref().ok()?.remarks.iter();
        let texts: Vec<&str> = remarks.map(|remark| remark.text()).collect();
        (!texts.is_empty()).then(|| in_columns(&texts.join(". ")))
    }

    /// Its value in each of [`Columns::names`].
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let with_error = |column: &Column| {
            let (value, error) =
                crate::Cell::from(self.outcome.as_ref().ok().and_then(&column.read)).to_json();
            [value].into_iter().chain(column.has_error.then_some(error))
        };
        let start = [self.line.into(), self.id.as_str().into(), self.maturity().into()];
        let values = start.into_iter().chain(self.columns.before_status.iter().flat_map(with_error));
        let worst_date =
            self.outcome.as_ref().ok().and_then(|priced| Some(priced.desk.worst_date?.to_string()));
        let values =
            values.chain([self.status().into()]).chain(self.columns.after_status.iter().flat_map(with_error));
        values.chain([worst_date, self.inferred(), self.notes()].map(Value::from))
    }

    /// The same by name.
    pub fn record(&self) -> Record {
        self.columns.names.iter().cloned().zip(self.values()).collect()
    }
}
