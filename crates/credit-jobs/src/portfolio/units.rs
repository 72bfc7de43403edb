//! Works out the units of a holdings file, and says what was chosen.

use credit_io::records::Records;
use credit_io::{YieldUnit, loose};
use credit_math::{Allowed, InputError};

use super::options::Portfolio;
use crate::Monitor;

/// No column of coupons in decimals has a greater one, and hardly any in percent is without one.
const LARGEST_DECIMAL: f64 = 0.2;

/// A column of prices per 100 has at least one in this range, and one per 1 or per 1,000 has none.
const PRICES_PER_100: std::ops::Range<f64> = 2.0..400.0;

/// Whether a name or a cell has one of these [loose] words in it.
pub fn mentions(text: &str, words: &[&str]) -> bool {
    let text = loose(text);
    words.iter().any(|word| text.contains(word))
}

/// Says how a file was read.
pub fn describe(records: &Records, monitor: &Monitor<'_>) {
    let name = records.name();
    crate::source::say_sheet(name, records.sheet(), monitor);
    let columns: Vec<String> = records.columns().map(|(key, name)| format!("{key}={name:?}")).collect();
    monitor.using(format!("{} rows of {name}, with {} (--column)", records.rows().len(), columns.join(", ")));
    if records.is_code_page() {
        monitor.using(format!("Windows-1252 for {name}; if names look wrong, save it as UTF-8"));
    }
    if let count @ 1.. = records.passed_over() {
        monitor.using(format!("as titles or a footer: {count} of the lines of {name}"));
    }
}

/// Says what the totals are in.
pub fn describe_money(records: &Records, monitor: &Monitor<'_>) {
    match records.column("face") {
        None => monitor.using("100 of face of each bond in the totals (--column face=NAME)"),
        Some(name) if name.contains(['(', '[']) => {
            monitor.using(format!("the unit of {name:?} for all money"))
        }
        Some(_) => {}
    }
    let mut currencies = records.rows().filter_map(|row| row.text("currency"));
    let first = currencies.next().unwrap_or_default();
    if let Some(other) = currencies.find(|other| !other.eq_ignore_ascii_case(first)) {
        monitor.warn(format!(
            "there are bonds in {first} and in {other}; all get the one curve, and the totals add them up"
        ));
    }
}

/// What a coupon of 1 is written as.
pub fn coupon_scale(
    records: &Records,
    unit: Option<YieldUnit>,
    monitor: &Monitor<'_>,
) -> Result<f64, InputError> {
    let bare = records
        .rows()
        .filter(|row| !row.raw("coupon").contains('%'))
        .filter_map(|row| row.number("coupon").ok()?);
    let sizes: Vec<f64> = bare.filter(|coupon| *coupon > 0.0).collect();
    // One mistyped coupon must not change the unit of all the others.
    let small = 2 * sizes.iter().filter(|&&coupon| coupon <= LARGEST_DECIMAL).count() > sizes.len();
    let name = records.column("coupon").unwrap_or_default();
    let marked = name.contains('%') || mentions(name, &["pct", "percent"]);
    let decimal = match unit {
        Some(unit) => unit == YieldUnit::Decimal,
        None if small && marked => {
            let allowed = "of a known unit; set --coupon-unit to percent or decimal";
            return Err(InputError::new(name, "mostly below 0.2 under a name that says percent", allowed));
        }
        None => small,
    };
    if unit.is_none() && !sizes.is_empty() && !marked && sizes.iter().all(|&coupon| coupon < 1.0) {
        monitor.warn("every coupon is below 1, so the file does not show whether they are percent or decimals; --coupon-unit says which",
        );
    }
    if unit.is_none() && decimal && sizes.iter().any(|&coupon| coupon >= 1.0) {
        monitor.warn("most coupons look like decimals and some like percent; if all are percent, set --coupon-unit percent",
        );
    }
    monitor.using(format!("coupons {} (--coupon-unit)", if decimal { "as decimals" } else { "in percent" }));
    Ok(if decimal { 1.0 } else { 100.0 })
}

/// What turns a price into one per 100.
pub fn price_scale(records: &Records, options: &Portfolio, monitor: &Monitor<'_>) -> Result<f64, InputError> {
    let prices: Vec<f64> =
        records.rows().filter_map(|row| row.number("price").ok()?).filter(|price| *price > 0.0).collect();
    let name = records.column("price").unwrap_or_default();
    if !options.dirty && mentions(name, &["dirty", "full", "gross", "invoice"]) {
        let allowed = "one of clean prices, unless --dirty is set";
        return Err(InputError::new("the column of prices", format!("{name:?}"), allowed));
    }
    let per = Allowed::above(0.0).check("--per", options.per.unwrap_or(100.0))?;
    let none_is_per_100 = prices.iter().all(|price| !PRICES_PER_100.contains(price));
    if let Some(first) = prices.first().filter(|_| options.per.is_none() && none_is_per_100) {
        let allowed = "per 100 of face, and none looks so; set --per to the face that they are quoted on";
        return Err(InputError::new("the first price", first, allowed));
    }
    let kind = if options.dirty { "dirty" } else { "clean" };
    monitor.using(format!("{kind} prices per {per} of face (--per, --dirty)"));
    Ok(100.0 / per)
}
