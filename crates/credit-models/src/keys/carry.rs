//! Carries the error of an implied input into the results, by working them out again one error away.

use credit_firm::Firm;
use credit_firm::calibration::{Equity, ImpliedFirm};
use credit_math::Estimate;

use super::market::MarketKeys;
use crate::Error;
use crate::results::shared::{PRICE, PRICE_WITH_ACCRUED};
use crate::results::{Cell, Key, Report};

/// What a job leaves the model to work out about its firm.
pub(crate) enum Unknown {
    Nothing,
    /// Its value, from the bond's price or yield.
    FromMarket(MarketKeys),
    /// Its value, and perhaps its volatility, from its shares.
    FromEquity(Equity),
}

impl Unknown {
    /// The `report` at the firm that is given, or that one of the two searches implies.
    pub fn report(
        self,
        firm: Firm,
        from_market: impl FnOnce(MarketKeys) -> Result<Estimate, Error>,
        from_equity: impl FnOnce(Equity) -> Result<ImpliedFirm, Error>,
        report: impl Fn(Firm) -> Result<Report, Error>,
    ) -> Result<Report, Error> {
        let ImpliedFirm { firm, value, volatility, .. } = match self {
            Self::Nothing => return report(firm),
            Self::FromMarket(market) => {
                return at_price(from_market(market)?, |v| report(firm.with_value(v)?));
            }
            Self::FromEquity(equity) => from_equity(equity)?,
        };
        let mut here = report(firm)?;
        if value.error > 0.0 {
            widen(&mut here, &report(firm.with_value(value.value + value.error)?)?, &[]);
        }
        if volatility.error > 0.0 {
            widen(&mut here, &report(firm.with_volatility(volatility.value - volatility.error)?)?, &[]);
        }
        Ok(here)
    }
}

/// The `report` at a firm value or a spread. If a price implied that, its error is carried into each result but
/// the price, whose own error it came from.
pub(crate) fn at_price(
    input: Estimate,
    report: impl Fn(f64) -> Result<Report, Error>,
) -> Result<Report, Error> {
    let mut here = report(input.value)?;
    if input.error > 0.0 {
        widen(&mut here, &report(input.value + input.error)?, &[PRICE, PRICE_WITH_ACCRUED]);
    }
    Ok(here)
}

/// Adds to each number's error its distance from the number with the same key in `moved`, but for `kept` keys.
/// Lists may differ in their rows, which are then paired by the first list of their section, such as the dates.
fn widen(report: &mut Report, moved: &Report, kept: &[Key]) {
    report.note_implied_input();
    for section in &mut report.sections {
        let Some(first) = section.entries.first().cloned() else { continue };
        let moved_cells = |key: &Key| moved.entry(&key.name).map_or(&[][..], |entry| &entry.cells);
        let moved_row = |row: usize| match first.cells.get(row) {
            Some(name @ Cell::Text(_)) if first.is_list && moved_cells(&first.key) != first.cells => {
                moved_cells(&first.key).iter().position(|other| other == name)
            }
            _ => Some(row),
        };
        for entry in &mut section.entries {
            let others = moved_cells(&entry.key);
            let is_kept = kept.iter().any(|key| key.name == entry.key.name);
            for (row, cell) in entry.cells.iter_mut().enumerate().filter(|_| !is_kept) {
                let other = moved_row(row).and_then(|row| others.get(row)?.estimate());
                if let (Cell::Number(own), Some(other)) = (cell, other) {
                    own.error += (own.value - other.value).abs();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::shared::{DATES, DURATION, TIMES, YIELD};

    #[test]
    fn errors_are_carried_by_key_and_by_row_name() {
        let report = |input: f64| {
            let mut report = Report::default();
            // The moved report has one more result and one more row, each ahead of those that both have.
            let extra = usize::from(input > 1.0);
            (0..extra).for_each(|_| report.put(YIELD, 500.0));
            report.put(DURATION, 2.0 * input);
            report.section("By date");
            let rows = &[("early", 500.0), ("late", 3.0 * input)][1 - extra..];
            report.list(DATES, rows, |row| row.0);
            report.list(TIMES, rows, |row| row.1);
            Ok(report)
        };
        let found = at_price(Estimate::new(1.0, 0.25), report).unwrap();
        assert_eq!(found.estimate("duration"), Some(Estimate::new(2.0, 0.5)));
        assert_eq!(found.estimates("times"), Some(vec![Estimate::new(3.0, 0.75)]));
    }
}
