//! Opens the files of calls, coupon steps and sinking funds.

use credit_io::records::{Field, Records};
use credit_math::InputError;

use super::columns;
use super::joined::{Flags, Joined, Wanted};
use crate::portfolio::options::Portfolio;
use crate::{Error, Monitor};

const CALLS: Flags = Flags { file: "--calls", column: "--calls-column", sheet: "--calls-sheet" };
const STEPS: Flags =
    Flags { file: "--coupon-steps", column: "--coupon-steps-column", sheet: "--coupon-steps-sheet" };
const FUND: Flags =
    Flags { file: "--sinking-fund", column: "--sinking-fund-column", sheet: "--sinking-fund-sheet" };

/// A column of numbers in this range may be a schedule's call prices, whatever its name.
const LIKELY_CALL_PRICES: std::ops::Range<f64> = 50.0..200.0;

pub struct Schedules {
    pub calls: Option<Joined>,
    pub coupon_steps: Option<Joined>,
    pub sinking_fund: Option<Joined>,
}

impl Schedules {
    pub fn read(holdings: &Records, options: &Portfolio, monitor: &Monitor<'_>) -> Result<Self, Error> {
        let open = |source: &Option<_>, flags: Flags, fields: fn() -> Vec<Field>, chosen| {
            let Some(source) = source else { return Ok::<_, Error>(None) };
            let wanted = Wanted { source, flags, fields: fields(), chosen };
            let mut table = Joined::read(wanted, holdings, options, monitor)?;
            table.warn_of_strays(holdings, monitor);
            table.units.times(&table.records, &["date"]);
            Ok(Some(table))
        };
        let mut calls = open(&options.calls, CALLS, columns::calls, &options.calls_columns)?;
        if let Some(Joined { records, units, .. }) = &mut calls {
            check_call_prices(records, options, monitor)?;
            units.prices(&["price"], options)?;
            units.make_whole(records, monitor);
        }
        let mut coupon_steps =
            open(&options.coupon_steps, STEPS, columns::coupon_steps, &options.coupon_steps_columns)?;
        if let Some(Joined { records, units, .. }) = &mut coupon_steps {
            require_either(records, ["coupon", "margin"], STEPS)?;
            units.rates(records, "coupon", options.coupon_unit, "--coupon-unit", monitor);
            units.margins(records, "margin", options, monitor);
        }
        let mut sinking_fund =
            open(&options.sinking_fund, FUND, columns::sinking_fund, &options.sinking_fund_columns)?;
        if let Some(Joined { records, units, .. }) = &mut sinking_fund {
            require_either(records, ["amount", "factor"], FUND)?;
            units.prices(&["price"], options)?;
            units.factors(records);
            describe_amounts(records, monitor);
        }
        Ok(Self { calls, coupon_steps, sinking_fund })
    }
}

fn require_either(records: &Records, keys: [&'static str; 2], flags: Flags) -> Result<(), Error> {
    match keys.iter().any(|key| records.column(key).is_some()) {
        true => Ok(()),
        false => Err(records.lacks(&Field::new(keys[0], &[]).flag(flags.column)).into()),
    }
}

/// With no column of prices every call is at 100, but only if no other column could be that one.
fn check_call_prices(
    records: &Records,
    options: &Portfolio,
    monitor: &Monitor<'_>,
) -> Result<(), InputError> {
    if records.column("price").is_some() {
        return Ok(());
    }
    if options.calls_columns.iter().any(|(key, _)| key.eq_ignore_ascii_case("price")) {
        monitor.using(format!("a price of 100 for every call in {}", records.name()));
        return Ok(());
    }
    let by_name =
        records.unused().iter().find(|unused| unused.key == "price").map(|unused| unused.name.as_str());
    let by_size = || records.unread_numbers().find(|(_, first)| LIKELY_CALL_PRICES.contains(first));
    let Some(name) = by_name.or_else(|| Some(by_size()?.0)) else {
        monitor.warn(format!(
            "{} has no column of call prices, so every call is at 100; --calls-column price=NAME names one",
            records.name()
        ));
        return Ok(());
    };
    let allowed = format!(
        "named, since {name:?} may be it: set --calls-column {:?}, or --calls-column price= if every call is at 100",
        format!("price={name}")
    );
    Err(InputError::missing(format!("the column of call prices in {}", records.name()), allowed))
}

fn describe_amounts(records: &Records, monitor: &Monitor<'_>) {
    let Some(name) = records.column("amount") else { return };
    monitor.using(format!("{name:?} per 100 of the face at issue (--sinking-fund-column)"));
    let is_small = |amount: f64| amount < 1.0;
    let mut rows = records.rows();
    if rows.all(|row| {
        !row.raw("amount").contains('%') && row.number("amount").ok().flatten().is_none_or(is_small)
    }) {
        monitor.warn(format!(
            "every repayment in {} is below 1 per 100; a tenth of a bond is 10",
            records.name()
        ));
    }
}
