//! The columns that each of a portfolio's tables can have, and the notes on how one was read.

use credit_instruments::keys::choose;
use credit_io::loose;
use credit_io::names::{self, Heading, Name};
use credit_io::records::{Field, Records, Unused};
use credit_math::InputError;

use crate::Monitor;
use crate::portfolio::remarks::counted;

/// The columns that can tell one bond from another, and so join two tables.
pub const IDS: [&str; 4] = ["id", "cusip", "isin", "name"];

/// These are worth no mention, since they only help to join tables or to word a doubt.
const UNSUNG: [&str; 9] =
    ["cusip", "isin", "name", "sector", "market_price", "fx_rate", "called", "called_date", "called_price"];

/// The columns that refine `issue_date` when none is chosen for it.
const STARTS: [&str; 2] = ["accrual_date", "issued"];

/// A second column like one of these is a further term, and not another version of the same.
const RIGHTS: [&str; 7] =
    ["call_date", "call_price", "put_date", "put_price", "step_date", "step_coupon", "make_whole"];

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

/// The holdings' columns, with those that are `chosen`.
pub fn holdings(chosen: &[(String, String)]) -> Result<Vec<Field>, InputError> {
    let mut fields = choosing(of_holdings(), chosen, "--column")?;
    fields.retain(|field| {
        let is_overruled = STARTS.contains(&field.key()) && is_chosen(chosen, "issue_date");
        !is_overruled || is_chosen(chosen, field.key())
    });
    Ok(fields)
}

pub fn is_chosen(chosen: &[(String, String)], key: &str) -> bool {
    chosen.iter().any(|(own, _)| loose(own) == loose(key))
}

fn of_holdings() -> Vec<Field> {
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
        date("accrual_date", &names::ACCRUAL_DATE),
        date("issued", &names::ISSUED),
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
    // As words, these have no say in how the file's numbers and dates are read.
    let signs = [
        word("side", &names::SIDE),
        word("fx_rate", &names::FX_RATE),
        word("market_price", &names::MARKET_PRICE),
        word("price_type", &names::PRICE_TYPE),
        word("status", &names::STATUS),
        word("default_date", &names::DEFAULT_DATE),
        word("pik", &names::PAY_IN_KIND),
        word("inflation_linked", &names::INFLATION_LINKED),
        word("call_discrete", &names::CALL_DISCRETE),
        word("called", &names::CALLED),
        word("called_date", &names::CALLED_DATE),
        word("called_price", &names::CALLED_PRICE),
        word("redemption_value", &names::REDEMPTION_VALUE),
    ];
    usual.into_iter().chain(terms).chain(quotes()).chain(figures).chain(signs).chain(other_ids()).collect()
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
        let is_repeat = STARTS.contains(&key) && records.column(key) == records.column("issue_date");
        !UNSUNG.contains(&key)
            && !is_repeat
            && (key != "spread" || margin_key(|own| records.column(own)) == key)
    };
    let columns = records.columns().filter(|(key, _)| is_used(key));
    let columns: Vec<String> = columns.map(|(key, name)| format!("{key}={name:?}")).collect();
    let rows = counted(records.rows().len(), "row", "rows");
    monitor.using(format!("{rows} of {file}, with {} ({flag})", columns.join(", ")));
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
    let is_minor = |key: &str| IDS.contains(&key) || ["sector", "spread", "status"].contains(&key);
    for unused in records.unused().iter().filter(|unused| !is_minor(unused.key)) {
        let name = &unused.name;
        match why_it_matters(unused, records, flag) {
            Some(reason) => {
                monitor.warn(format!("the column {name:?} of {file} is not used, though {reason}"))
            }
            None => rivals.push(format!("{name:?}")),
        }
    }
    if !rivals.is_empty() {
        monitor.using(format!(
            "nothing from {} of {file}, which only resemble what is wanted",
            rivals.join(", ")
        ));
    }
}

/// What an `unused` column may hold and what to do about it, unless it is only another version of what was read.
fn why_it_matters(unused: &Unused, records: &Records, flag: &str) -> Option<String> {
    let Unused { name, key, .. } = unused;
    let heading = Heading::new(name);
    if let Some(taken) = records.column(key) {
        let is_numbered = heading.words().last().is_some_and(|word| word == "2");
        return (RIGHTS.contains(key) || is_numbered).then(|| {
            format!(
                "it may be a further term beside {taken:?}; a schedule needs a row for each entry, in --calls, \
                 --coupon-steps or --sinking-fund"
            )
        });
    }
    let is_quoted = ["dirty_price", "market_value", "yield", "yield_to_worst"]
        .iter()
        .any(|key| records.column(key).is_some());
    if *key == "price" && names::PRICE.is_other(&heading) && is_quoted {
        return None;
    }
    let holds_dates = key.ends_with("date") || *key == "maturity";
    let advice = match (heading.has(&["date"]) && !holds_dates, *key) {
        (true, "settlement_days") => "bonds settle --settlement-days business days after --date".to_owned(),
        (true, _) => format!("that is not a date, and {flag} {key}=NAME names its column"),
        _ => format!(
            "if that is what it holds, set {flag} {:?}, and if not, {flag} {key}=",
            format!("{key}={name}")
        ),
    };
    Some(format!("it may bear on {key}; {advice}"))
}
