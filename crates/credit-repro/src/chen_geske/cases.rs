//! The paper's inputs, and what its exhibits share.

use credit_models::chen_geske::Valuation;
use credit_models::prelude::*;

use crate::exhibit::{self, Comparison, Comparisons, Panel, span};
use crate::text::Text;

pub(super) const TEXT: Text = Text(include_str!("paper.md"));

/// The value and the volatility of Section 4's firm.
pub(super) const ASSETS: f64 = 300.0;
pub(super) const VOLATILITY: f64 = 0.2;

/// What Section 5's numbers come from.
pub(super) const FIFTY_STEPS: &str = "the one-factor tree at 50 steps a year";

/// The stated Vasicek rates, with the long-run rate moved by as much as the short rate.
pub(super) fn vasicek_from(rate: f64) -> Result<ShortRate, InputError> {
    ShortRate::vasicek(rate).mean_reversion(0.4).long_run_rate(rate + 0.035).volatility(0.06).build()
}

pub(super) fn stated_rates() -> Result<ShortRate, InputError> {
    vasicek_from(0.03)
}

/// The same randomness, shifted onto Section 4's printed riskless curve.
pub(super) fn printed_rates() -> Result<ShortRate, InputError> {
    let factors = TEXT.section("Section 4").rows.into_iter().map(|row| row.number("riskless factor"));
    let points: Vec<(f64, f64)> = (1..).map(f64::from).zip(factors).collect();
    ShortRate::hull_white(Curve::from_discounts(&points)?).mean_reversion(0.4).volatility(0.06).build()
}

/// A firm that owes `amounts` after one year, two years and so on.
pub(super) fn firm_owing(
    value: f64,
    volatility: f64,
    amounts: &[f64],
    rates: ShortRate,
) -> Result<ChenGeske, InputError> {
    let debts: Vec<PromisedPayment> =
        (1..).zip(amounts).map(|(year, &amount)| PromisedPayment::due(f64::from(year), amount)).collect();
    ChenGeske::new(&debts, rates, Firm::worth(value).volatility(volatility).rate_correlation(-0.25).build()?)
}

pub(super) fn ten_debts(rates: ShortRate) -> Result<ChenGeske, InputError> {
    firm_owing(ASSETS, VOLATILITY, &[30.0; 10], rates)
}

/// Section 5's payments: a coupon for 29 years, and then 110.
pub(super) fn thirty_years(coupon: f64) -> [f64; 30] {
    std::array::from_fn(|k| if k == 29 { 110.0 } else { coupon })
}

pub(super) fn beside_lattice(rows: Vec<Comparison>) -> Comparisons {
    Comparisons::beside("lattice", rows)
}

/// The chance of surviving each year, in percent.
pub(super) fn survival(name: &str, colour: usize, valuation: &Valuation) -> exhibit::Curve {
    exhibit::Curve::new(name, colour, valuation.dates.iter().map(|date| date.survival * 100.0))
}

/// The chance of default in each year, in percent.
pub(super) fn defaults(name: &str, colour: usize, valuation: &Valuation) -> exhibit::Curve {
    exhibit::Curve::new(name, colour, valuation.dates.iter().map(|date| date.default_probability * 100.0))
}

pub(super) fn by_year(title: &str, curves: &[exhibit::Curve]) -> Panel {
    Panel::new(title, "years", "probability (%)", &span(1.0, 30.0, 30), curves)
}
