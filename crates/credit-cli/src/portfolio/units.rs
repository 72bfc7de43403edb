//! Works out the units of a holdings file, and says what was chosen.

use credit_io::records::Records;
use credit_io::{YieldUnit, loose};
use credit_math::{Allowed, InputError};

use super::Arguments;
use crate::tell;

/// No column of coupons in decimals has a greater one, and hardly any in percent is without one.
const LARGEST_DECIMAL: f64 = 0.2;

/// Whether a name or a cell has one of these [loose] words in it.
pub fn mentions(text: &str, words: &[&str]) -> bool {
    let text = loose(text);
    words.iter().any(|word| text.contains(word))
}

pub fn describe(records: &Records) {
    let columns: Vec<String> = records.columns().map(|(key, name)| format!("{key}={name:?}")).collect();
    tell(
        "using",
        &format!(
            "{} rows of {}, with {} (--column)",
            records.rows().len(),
            records.name(),
            columns.join(", ")
        ),
    );
    if records.is_code_page() {
        tell("using", &format!("Windows-1252 for {}; if names look wrong, save it as UTF-8", records.name()));
    }
    if records.passed_over() > 0 {
        tell(
            "using",
            &format!("as titles or a footer: {} of the lines of {}", records.passed_over(), records.name()),
        );
    }
}

/// Says what the totals are in.
pub fn describe_money(records: &Records) {
    match records.column("face") {
        None => tell("using", "100 of face of each bond in the totals (--column face=NAME)"),
        Some(name) if name.contains(['(', '[']) => {
            tell("using", &format!("the unit of {name:?} for all money"))
        }
        Some(_) => {}
    }
    let mut currencies = records.rows().filter_map(|row| row.text("currency"));
    let first = currencies.next().unwrap_or_default();
    if let Some(other) = currencies.find(|other| !other.eq_ignore_ascii_case(first)) {
        tell(
            "warning",
            &format!(
                "there are bonds in {first} and in {other}; all get the one curve, and the totals add them up"
            ),
        );
    }
}

pub fn coupon_scale(records: &Records, unit: Option<YieldUnit>) -> Result<f64, InputError> {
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
            return Err(InputError::new(
                name,
                "mostly below 0.2 under a name that says percent",
                "of a known unit; set --coupon-unit to percent or decimal",
            ));
        }
        None => small,
    };
    if unit.is_none() && !sizes.is_empty() && !marked && sizes.iter().all(|&coupon| coupon < 1.0) {
        tell(
            "warning",
            "every coupon is below 1, so the file does not show whether they are percent or decimals; --coupon-unit says which",
        );
    }
    if unit.is_none() && decimal && sizes.iter().any(|&coupon| coupon >= 1.0) {
        tell(
            "warning",
            "most coupons look like decimals and some like percent; if all are percent, set --coupon-unit percent",
        );
    }
    tell("using", &format!("coupons {} (--coupon-unit)", if decimal { "as decimals" } else { "in percent" }));
    Ok(if decimal { 1.0 } else { 100.0 })
}

pub fn price_scale(records: &Records, arguments: &Arguments) -> Result<f64, InputError> {
    let prices: Vec<f64> =
        records.rows().filter_map(|row| row.number("price").ok()?).filter(|price| *price > 0.0).collect();
    let name = records.column("price").unwrap_or_default();
    if !arguments.dirty && mentions(name, &["dirty", "full", "gross", "invoice"]) {
        return Err(InputError::new(
            "the column of prices",
            format!("{name:?}"),
            "one of clean prices, unless --dirty is set",
        ));
    }
    let per = Allowed::above(0.0).check("--per", arguments.per.unwrap_or(100.0))?;
    if arguments.per.is_none()
        && !prices.is_empty()
        && prices.iter().all(|price| !(2.0..400.0).contains(price))
    {
        return Err(InputError::new(
            "the first price",
            prices[0],
            "per 100 of face, and none looks so; set --per to the face that they are quoted on",
        ));
    }
    tell(
        "using",
        &format!(
            "{} prices per {per} of face (--per, --dirty)",
            if arguments.dirty { "dirty" } else { "clean" }
        ),
    );
    Ok(100.0 / per)
}
