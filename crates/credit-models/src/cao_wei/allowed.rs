//! What the model's keys may be: the ranges that it checks, and its rules for the job schema.

use credit_firm::allowed::{CORRELATION, VALUE, VOLATILITY};
use credit_instruments::keys::schema::*;
use credit_math::Allowed;
use credit_rates::RateKind;

use crate::keys::rules::*;

pub const SHARE: Allowed = Allowed::at_least(0.0).at_most(1.0).as_rate();
pub const OPTION_COVER: Allowed = SHARE.at_most(10.0);
pub const MONEY: Allowed = Allowed::at_least(0.0);
pub const MATURITY: Allowed = Allowed::above(0.0).at_most(200.0);
pub const CHECKS_PER_YEAR: Allowed = Allowed::at_least(1.0).at_most(10_000.0);

pub fn rules() -> Vec<Rule> {
    let option = [
        ("spot", VALUE),
        ("strike", MONEY),
        ("volatility", VOLATILITY),
        ("rate_correlation", CORRELATION),
        ("firm_correlation", CORRELATION),
    ];
    let covenant = [
        ("bond_cover", SHARE),
        ("option_cover", OPTION_COVER),
        ("initial_option_value", MONEY),
        ("checks_per_year", CHECKS_PER_YEAR),
    ];
    vec![
        sole_bond(),
        unexpired(),
        short_rates(RateKind::is_gaussian),
        firm_without_equity(),
        key("firm.payout", within(ZERO)),
        simulation(),
        without(&["method.steps"]),
        ranges("option", &option),
        key("option.maturity", years_within(MATURITY)),
        ranges("covenant", &covenant),
        named("covenant.option_basis", &["today", "market"])
            .then(without(&["covenant.initial_option_value"])),
        ranges("default", &[("bond_share", SHARE), ("option_share", SHARE)]),
    ]
}
