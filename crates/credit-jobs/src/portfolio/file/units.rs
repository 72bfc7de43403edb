//! Works out the units of a table's columns, and says what was chosen.

use credit_io::names::Heading;
use credit_io::records::Records;
use credit_io::{Spread, YieldUnit};
use credit_math::{Allowed, InputError};

use super::words::mentions;
use crate::Monitor;
use crate::portfolio::options::{MarginUnit, Portfolio};

/// No column of coupons in decimals has a greater one, and hardly any in percent is without one.
const LARGEST_DECIMAL: f64 = 0.2;

/// Most margins in percent are in this range. Those in decimals are below it, and those in basis points above.
const MARGINS_IN_PERCENT: std::ops::Range<f64> = 0.1..12.0;

/// A column of prices per 100 has at least one in this range, and one per 1 or per 1,000 has none.
const PRICES_PER_100: std::ops::Range<f64> = 2.0..400.0;

const PERCENT: f64 = 100.0;
const BASIS_POINTS: f64 = 1e4;

/// What 1 is written as in each column whose cells do not show it: 100 for percent, and 12 for months.
#[derive(Debug, Default)]
pub struct Units(Vec<(&'static str, f64)>);

/// The sizes of the numbers in a column that have no unit of their own, bar zeros.
fn bare_sizes(records: &Records, key: &str) -> Vec<f64> {
    let rows = records.rows().take_while(|_| records.column(key).is_some());
    let bare = rows.filter(|row| !row.raw(key).contains('%')).filter_map(|row| row.number(key).ok()?);
    bare.map(f64::abs).filter(|size| *size > 0.0).collect()
}

/// One mistyped number must not change the unit of all the others.
fn are_mostly(sizes: &[f64], test: impl Fn(f64) -> bool) -> bool {
    2 * sizes.iter().filter(|&&size| test(size)).count() > sizes.len()
}

fn look_decimal(sizes: &[f64]) -> bool {
    are_mostly(sizes, |size| size <= LARGEST_DECIMAL)
}

/// The unit that a header states.
fn stated(name: &str) -> Option<f64> {
    if name.contains('%') || mentions(name, &["pct", "percent"]) {
        Some(PERCENT)
    } else {
        Heading::new(name).has(&["bp", "bps", "basis points"]).then_some(BASIS_POINTS)
    }
}

fn in_words(scale: f64) -> &'static str {
    match scale {
        PERCENT => "in percent",
        BASIS_POINTS => "in basis points",
        _ => "as decimals",
    }
}

fn scale_of(unit: YieldUnit) -> f64 {
    if unit == YieldUnit::Decimal { 1.0 } else { PERCENT }
}

impl Units {
    pub fn of(&self, key: &str) -> f64 {
        self.0.iter().find(|entry| entry.0 == key).map_or(1.0, |entry| entry.1)
    }

    pub fn set(&mut self, key: &'static str, scale: f64) {
        self.0.push((key, scale));
    }

    /// The unit of the holdings' coupons.
    pub fn coupons(
        &mut self,
        records: &Records,
        unit: Option<YieldUnit>,
        monitor: &Monitor<'_>,
    ) -> Result<(), InputError> {
        let sizes = bare_sizes(records, "coupon");
        let small = look_decimal(&sizes);
        let name = records.column("coupon").unwrap_or_default();
        let marked = stated(name) == Some(PERCENT);
        let decimal = match unit {
            Some(unit) => unit == YieldUnit::Decimal,
            None if small && marked => {
                let allowed = "of a known unit; set --coupon-unit to percent or decimal";
                return Err(InputError::new(
                    name,
                    "mostly below 0.2 under a name that says percent",
                    allowed,
                ));
            }
            None => small,
        };
        if unit.is_none() && !sizes.is_empty() && !marked && sizes.iter().all(|&coupon| coupon < 1.0) {
            monitor.warn(
                "every coupon is below 1, so the file does not show whether they are percent or decimals; \
                 --coupon-unit says which",
            );
        }
        if unit.is_none() && decimal && sizes.iter().any(|&coupon| coupon >= 1.0) {
            monitor.warn(
                "most coupons look like decimals and some like percent; if all are percent, set --coupon-unit percent",
            );
        }
        let scale = if decimal { 1.0 } else { PERCENT };
        monitor.using(format!("coupons {} (--coupon-unit)", in_words(scale)));
        self.set("coupon", scale);

        // A fixing or a floor can be small in percent too, so it follows the coupons if they show their unit.
        let shown = unit.or((!sizes.is_empty() && !decimal).then_some(YieldUnit::Percent));
        for key in ["fixing", "floor", "index_floor"] {
            self.rates(records, key, shown, "--coupon-unit", monitor);
        }
        for key in ["cap", "step_coupon"] {
            self.rates(records, key, unit, "--coupon-unit", monitor);
        }
        Ok(())
    }

    /// The unit of another column of rates. If they are all small, the `unit` that `flag` gives settles it.
    pub fn rates(
        &mut self,
        records: &Records,
        key: &'static str,
        unit: Option<YieldUnit>,
        flag: &str,
        monitor: &Monitor<'_>,
    ) {
        let Some(name) = records.column(key) else { return };
        let sizes = bare_sizes(records, key);
        let is_open = stated(name).is_none() && look_decimal(&sizes);
        let scale = if is_open { unit.map_or(1.0, scale_of) } else { stated(name).unwrap_or(PERCENT) };
        if is_open && scale == PERCENT {
            monitor
                .warn(format!("{name:?} is taken to be in percent, though most of it is below 0.2 ({flag})"));
        } else if is_open {
            monitor.using(format!("{name:?} as decimals ({flag})"));
        }
        self.set(key, scale);
    }

    pub fn yields(&mut self, records: &Records, options: &Portfolio, monitor: &Monitor<'_>) {
        for key in ["yield", "yield_to_worst"] {
            self.rates(records, key, options.conventions.yield_unit, "--yield-unit", monitor);
        }
    }

    /// The unit of a column of floating coupons' margins.
    pub fn margins(
        &mut self,
        records: &Records,
        key: &'static str,
        options: &Portfolio,
        monitor: &Monitor<'_>,
    ) {
        let Some(name) = records.column(key) else { return };
        let sizes = bare_sizes(records, key);
        let by_size = if are_mostly(&sizes, |size| size < MARGINS_IN_PERCENT.start) {
            1.0
        } else if are_mostly(&sizes, |size| size >= MARGINS_IN_PERCENT.end) {
            BASIS_POINTS
        } else {
            PERCENT
        };
        let given = options.margin_unit.map(|unit| match unit {
            MarginUnit::BasisPoints => BASIS_POINTS,
            MarginUnit::Percent => PERCENT,
            MarginUnit::Decimal => 1.0,
        });
        let scale = given.or(stated(name)).unwrap_or(by_size);
        if !sizes.is_empty() {
            monitor.using(format!("{name:?} {} (--margin-unit)", in_words(scale)));
        }
        if given.or(stated(name)).is_none() && scale == PERCENT && sizes.iter().any(|&size| size >= 8.0) {
            monitor.warn(format!(
                "{name:?} has margins of 8% or more; if it is in basis points, set --margin-unit bp"
            ));
        }
        self.set(key, scale);
    }

    /// Make-whole spreads are in basis points, unless their header or their cells say percent.
    pub fn make_whole(&mut self, records: &Records, monitor: &Monitor<'_>) {
        let Some(name) = records.column("make_whole") else { return };
        let is_small = |spread| matches!(spread, Ok(Some(Spread::Bare(size))) if size > 0.0 && size < 1.0);
        if stated(name).is_none() && records.rows().any(|row| is_small(row.spread("make_whole"))) {
            monitor.warn(format!(
                "{name:?} is taken to be in basis points, though it has spreads below 1; a percentage needs its sign"
            ));
        }
        self.set("make_whole", stated(name).unwrap_or(BASIS_POINTS));
    }

    /// A bare number under a date's header is in years, unless that says months or days and nothing else.
    pub fn times(&mut self, records: &Records, keys: &[&'static str]) {
        for &key in keys {
            let Some(name) = records.column(key) else { continue };
            let heading = Heading::new(name);
            match [&["year"][..], &["month"], &["day", "days"]].map(|unit| heading.has(unit)) {
                [false, true, false] => self.set(key, 12.0),
                [false, false, true] => self.set(key, 365.0),
                _ => {}
            }
        }
    }

    /// Factors are shares of 1, unless they are marked as percentages or run up to 100.
    pub fn factors(&mut self, records: &Records) {
        let Some(name) = records.column("factor") else { return };
        let is_percent =
            stated(name).is_some() || are_mostly(&bare_sizes(records, "factor"), |size| size > 5.0);
        self.set("factor", if is_percent { PERCENT } else { 1.0 });
    }

    /// The columns with these `keys` hold prices on the face that `--per` gives.
    pub fn prices(&mut self, keys: &[&'static str], options: &Portfolio) -> Result<(), InputError> {
        let per = Allowed::above(0.0).check("--per", options.per.unwrap_or(100.0))?;
        keys.iter().for_each(|key| self.set(key, per / 100.0));
        Ok(())
    }
}

/// Refuses `prices` as written if none can be per 100, and nothing says what they are per.
pub fn require_per_100(
    mut prices: impl Iterator<Item = f64>,
    what: &str,
    options: &Portfolio,
) -> Result<(), InputError> {
    let Some(first) = prices.find(|price| *price > 0.0).filter(|_| options.per.is_none()) else {
        return Ok(());
    };
    if PRICES_PER_100.contains(&first) || prices.any(|price| PRICES_PER_100.contains(&price)) {
        return Ok(());
    }
    let allowed = "per 100 of face, and none looks so; set --per to the face that they are quoted on";
    Err(InputError::new(what, first, allowed))
}

/// Says what the totals are in.
pub fn describe_money(records: &Records, monitor: &Monitor<'_>) {
    match records.column("current_face").or(records.column("face")) {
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
