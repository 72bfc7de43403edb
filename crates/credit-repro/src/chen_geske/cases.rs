//! The paper's inputs.

use credit_models::prelude::*;

/// Section 4's riskless discount factors for years 1 to 10, as printed.
pub(super) const PRINTED_CURVE: &str =
    "0.9810 0.9561 0.9273 0.8962 0.8638 0.8307 0.7975 0.7646 0.7322 0.7005";

/// The stated Vasicek rates, with the long-run rate moved by as much as the short rate.
pub(super) fn vasicek_from(short_rate: f64) -> Result<ShortRate, InputError> {
    ShortRate::vasicek(short_rate)
        .mean_reversion(0.4)
        .long_run_rate(short_rate + 0.035)
        .volatility(0.06)
        .build()
}

pub(super) fn stated_rates() -> Result<ShortRate, InputError> {
    vasicek_from(0.03)
}

pub(super) fn numbers(printed: &str) -> impl Iterator<Item = f64> {
    printed.split(' ').map(|text| text.parse().unwrap_or(f64::NAN))
}

/// The same randomness, shifted onto the printed curve.
pub(super) fn printed_rates() -> Result<ShortRate, InputError> {
    let points: Vec<(f64, f64)> = (1..).map(f64::from).zip(numbers(PRINTED_CURVE)).collect();
    ShortRate::hull_white(Curve::from_discounts(&points)?).mean_reversion(0.4).volatility(0.06).build()
}

/// A firm that owes `amounts` after one year, two years and so on.
pub(super) fn firm_owing(
    value: f64,
    volatility: f64,
    amounts: &[f64],
    rates: ShortRate,
) -> Result<ChenGeske, InputError> {
    let debts: Vec<Debt> =
        (1..).zip(amounts).map(|(year, &amount)| Debt::due(f64::from(year), amount)).collect();
    ChenGeske::new(&debts, rates, Firm::worth(value).volatility(volatility).rate_correlation(-0.25).build()?)
}

/// Section 5's payments: a coupon for 29 years, and then 110.
pub(super) fn thirty_years(coupon: f64) -> [f64; 30] {
    std::array::from_fn(|k| if k == 29 { 110.0 } else { coupon })
}
