//! The paper's bonds and its printed estimates.

use credit_models::berndt::{Idiosyncratic, SpreadProcess};
use credit_models::prelude::*;

use crate::text::{Row, Text};

pub(super) const TEXT: Text = Text(include_str!("paper.md"));

// The bonds' names in Tables 1 and 4, which are also those of their columns in a user's files.
pub(super) const CALLABLE: &str = "callable";
pub(super) const STRAIGHT: &str = "straight";
pub(super) const OTHER: &str = "out of sample";

// The headings of the two days on which a bond can end.
pub(super) const MATURITY: &str = "matures";
pub(super) const FIRST_CALL: &str = "first call, at par";

pub(super) fn terms(name: &str) -> Row {
    TEXT.section(if name == OTHER { "Table 4" } else { "Table 1" }).row(name)
}

fn build(terms: &Row, end: &str, first_call: Option<Date>) -> Result<Bond, InputError> {
    let day = |column| terms.text(column).parse::<Date>().map_err(|e| InputError::new(column, e, "a date"));
    let bond = Bond::maturing(day(end)?).coupon(terms.number("coupon (%)") / 100.0);
    let bond = bond.issue_date(day("issued")?).call_dates(CallDates::Coupon);
    first_call.into_iter().fold(bond, |bond, day| bond.call(Call::starting(day, 100.0))).build()
}

pub(super) fn bond(name: &str) -> Result<Bond, InputError> {
    build(&terms(name), MATURITY, terms(name).text(FIRST_CALL).parse().ok())
}

/// The callable bond without its calls, repaid at [`MATURITY`] or at [`FIRST_CALL`].
pub(super) fn bullet(end: &str) -> Result<Bond, InputError> {
    build(&terms(CALLABLE), end, None)
}

/// From α, βr, K and Σ, in decimals.
fn process(estimates: [f64; 4]) -> SpreadProcess {
    let mut process = SpreadProcess::default();
    [process.constant, process.rate_loading, process.mean_reversion, process.volatility] = estimates;
    process.with_risk_neutral_reversion(0.0)
}

/// Table 2's estimates.
pub(super) fn callable_spread() -> SpreadProcess {
    process([0.01849, -0.187, 1.767, 0.01201])
}

/// Table 3's estimates for the straight bond.
pub(super) fn straight_spread() -> SpreadProcess {
    process([0.01202, -0.046, 2.198, 0.0102])
}

/// Table 3's ϑ, κ and σ.
pub(super) fn own_factor() -> Idiosyncratic {
    let mut factor = Idiosyncratic::default();
    [factor.long_run_level, factor.mean_reversion, factor.volatility] = [-0.00355, 14.752, 0.01205];
    factor
}
