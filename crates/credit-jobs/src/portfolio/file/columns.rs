//! The columns that each of a portfolio's tables can have, and the notes on how one was read.

use credit_instruments::keys::choose;
use credit_io::names::{self, Name};
use credit_io::records::{Field, Records};
use credit_math::InputError;

use crate::Monitor;

/// The columns that can tell one bond from another, and so join two tables.
pub const IDS: [&str; 4] = ["id", "cusip", "isin", "name"];

/// These are worth no mention, since they only help to join tables or to word a doubt.
const UNSUNG: [&str; 4] = ["cusip", "isin", "name", "sector"];

fn number(key: &'static str, name: &'static Name) -> Field {
    Field::named(key, name).extra()
}

fn date(key: &'static str, name: &'static Name) -> Field {
    number(key, name).dated()
}

fn word(key: &'static str, name: &'static Name) -> Field {
    number(key, name).worded()
}

fn other_ids() -> [Field; 3] {
    [word("cusip", &names::CUSIP), word("isin", &names::ISIN), word("name", &names::SECURITY_NAME)]
}

fn quotes() -> [Field; 3] {
    [
        number("dirty_price", &names::DIRTY_PRICE),
        number("yield", &names::YIELD_TO_MATURITY),
        number("yield_to_worst", &names::YIELD_TO_WORST),
    ]
}

pub fn price() -> Field {
    Field::named("price", &names::PRICE).expected()
}

pub fn holdings() -> Vec<Field> {
    let usual = [
        Field::named("id", &names::ID),
        Field::named("coupon", &names::COUPON).required(),
        Field::named("maturity", &names::MATURITY).required().dated(),
        price(),
        Field::named("face", &names::FACE),
        Field::named("frequency", &names::FREQUENCY),
        Field::named("day_count", &names::DAY_COUNT),
        Field::named("issue_date", &names::ISSUE_DATE).dated(),
        Field::named("call_date", &names::CALL_DATE).dated(),
        Field::named("call_price", &names::CALL_PRICE),
        Field::named("call_type", &names::CALL_TYPE),
        Field::named("make_whole", &names::MAKE_WHOLE),
        Field::named("coupon_type", &names::COUPON_TYPE),
        Field::named("currency", &names::CURRENCY),
        Field::named("put_date", &names::PUT_DATE).dated(),
        Field::named("put_price", &names::PUT_PRICE),
    ];
    let terms = [
        date("par_call_date", &names::PAR_CALL_DATE),
        number("notice_days", &names::NOTICE_DAYS),
        word("callable", &names::CALLABLE),
        word("maturity_type", &names::MATURITY_TYPE),
        word("perpetual", &names::PERPETUAL),
        word("defaulted", &names::DEFAULTED),
        date("first_coupon_date", &names::FIRST_COUPON_DATE),
        date("last_coupon_date", &names::LAST_COUPON_DATE),
        word("end_of_month", &names::END_OF_MONTH),
        number("ex_coupon_days", &names::EX_COUPON_DAYS),
        word("calendar", &names::CALENDAR),
        word("business_day", &names::BUSINESS_DAY),
        number("settlement_days", &names::SETTLEMENT_DAYS),
        date("step_date", &names::STEP_DATE),
        number("step_coupon", &names::STEP_COUPON),
        number("step_margin", &names::STEP_MARGIN),
        word("sinkable", &names::SINKABLE),
        number("factor", &names::FACTOR),
        number("current_face", &names::CURRENT_FACE),
        word("index", &names::INDEX),
        word("index_tenor", &names::INDEX_TENOR),
        number("margin", &names::MARGIN),
        number("spread", &names::SPREAD),
        number("fixing", &names::FIXING),
        number("floor", &names::FLOOR),
        number("index_floor", &names::INDEX_FLOOR),
        number("cap", &names::CAP),
        date("switch_date", &names::SWITCH_DATE),
        word("floating_frequency", &names::FLOATING_FREQUENCY),
        word("floating_day_count", &names::FLOATING_DAY_COUNT),
    ];
    let figures = [
        number("market_value", &names::MARKET_VALUE),
        number("modified_duration", &names::MODIFIED_DURATION),
        number("effective_duration", &names::EFFECTIVE_DURATION),
        word("security_type", &names::SECURITY_TYPE),
        word("sector", &names::SECTOR),
    ];
    usual.into_iter().chain(terms).chain(quotes()).chain(figures).chain(other_ids()).collect()
}

/// A table that is joined to the holdings has these `fields` beside its ids.
fn joined(fields: impl IntoIterator<Item = Field>) -> Vec<Field> {
    [Field::named("id", &names::ID).required()].into_iter().chain(fields).chain(other_ids()).collect()
}

pub fn calls() -> Vec<Field> {
    joined([
        Field::named("date", &names::ENTRY_CALL_DATE).required().dated(),
        Field::named("price", &names::ENTRY_CALL_PRICE),
        Field::named("make_whole", &names::MAKE_WHOLE),
        word("call_type", &names::ENTRY_CALL_TYPE),
    ])
}

pub fn coupon_steps() -> Vec<Field> {
    joined([
        Field::named("date", &names::ENTRY_STEP_DATE).required().dated(),
        Field::named("coupon", &names::ENTRY_COUPON),
        Field::named("margin", &names::ENTRY_MARGIN),
    ])
}

pub fn sinking_fund() -> Vec<Field> {
    joined([
        Field::named("date", &names::ENTRY_SINK_DATE).required().dated(),
        Field::named("amount", &names::ENTRY_AMOUNT),
        Field::named("factor", &names::FACTOR),
        number("price", &names::ENTRY_SINK_PRICE),
    ])
}

pub fn prices() -> Vec<Field> {
    joined([Field::named("date", &names::PRICE_DATE).dated(), price()].into_iter().chain(quotes()))
}

/// The `fields` with the columns that are `chosen` for them by `flag`.
pub fn choosing(
    fields: Vec<Field>,
    chosen: &[(String, String)],
    flag: &'static str,
) -> Result<Vec<Field>, InputError> {
    let mut fields: Vec<Field> = fields.into_iter().map(|field| field.flag(flag)).collect();
    let keys: Vec<(&str, usize)> = fields.iter().map(Field::key).zip(0..).collect();
    for (key, name) in chosen {
        let place = choose(flag, key, &keys)?;
        fields[place] = fields[place].clone().chosen(name);
    }
    Ok(fields)
}

/// The holdings' column of margins. One that is named only Spread will do beside an index, for want of a better.
pub fn margin_key<'a>(column: impl Fn(&str) -> Option<&'a str>) -> &'static str {
    let has = |key: &str| column(key).is_some();
    if has("spread") && has("index") && !has("margin") { "spread" } else { "margin" }
}

/// Says how a file was read, and what in it was not. `flag` names its columns.
pub fn describe(records: &Records, flag: &str, monitor: &Monitor<'_>) {
    let file = records.name();
    let is_used = |key: &str| {
        !UNSUNG.contains(&key) && (key != "spread" || margin_key(|own| records.column(own)) == key)
    };
    let columns = records.columns().filter(|(key, _)| is_used(key));
    let columns: Vec<String> = columns.map(|(key, name)| format!("{key}={name:?}")).collect();
    monitor.using(format!("{} rows of {file}, with {} ({flag})", records.rows().len(), columns.join(", ")));
    if records.is_code_page() {
        monitor.using(format!("Windows-1252 for {file}; if names look wrong, save it as UTF-8"));
    }
    if let count @ 1.. = records.passed_over() {
        monitor.using(format!("as titles or a footer: {count} of the lines of {file}"));
    }
    for (key, name) in records.columns().filter(|(key, _)| records.is_guess(key)) {
        monitor.warn(format!(
            "{name:?} is taken for the {key}, as the only column of {file} that mentions it; {flag} {key}=NAME \
             takes another"
        ));
    }
    let mut rivals = Vec::new();
    for unused in records
        .unused()
        .iter()
        .filter(|unused| !IDS.contains(&unused.key) && !["sector", "spread"].contains(&unused.key))
    {
        let (name, key) = (&unused.name, unused.key);
        match records.column(key) {
            Some(_) => rivals.push(format!("{name:?}")),
            None => monitor.warn(format!(
                "the column {name:?} of {file} is not used, though it may bear on {key}; if that is what it holds, \
                 set {flag} {:?}, and if not, {flag} {key}=",
                format!("{key}={name}")
            )),
        }
    }
    if !rivals.is_empty() {
        monitor.using(format!(
            "nothing from {} of {file}, which resemble columns that were taken",
            rivals.join(", ")
        ));
    }
}
