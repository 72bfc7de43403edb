//! What the model's keys may be: the ranges that it checks, and its rules for the job schema.

use credit_instruments::keys::schema::*;
use credit_math::Allowed;
use credit_rates::RateKind;
use serde_json::json;

use crate::keys::rules::*;

pub const SHARE: Allowed = Allowed::at_least(0.0).at_most(1.0).as_rate();
pub const DUE: Allowed = Allowed::above(0.0).at_most(200.0);
pub const AMOUNT: Allowed = Allowed::at_least(0.0);
pub const COUPON: Allowed = Allowed::at_least(0.0).below(1.0).as_rate();
pub const CONVERTIBLE_FACE: Allowed = Allowed::above(0.0).at_most(1e100);
pub const TARGET_SPREAD: Allowed = Allowed::above(0.0).below(1.0).as_rate();
pub const HAZARD: Allowed = Allowed::at_least(0.0).below(1.0).as_rate();
pub const FACE: Allowed = Allowed::above(0.0);

pub fn rules() -> Vec<Rule> {
    let due = |path: &str| key(path, years_within(DUE));
    let owes_nothing =
        Fact(json!({ "type": "array", "items": is("amount", within(Allowed::above(0.0)).broken()).0 }));
    vec![
        sole_bond(),
        unexpired(),
        short_rates(RateKind::is_gaussian),
        firm(),
        market(),
        method(),
        exactly_one(&["bond", "debts"]),
        has("market").then(needs("bond")),
        due("debts[].due"),
        key("debts[].amount", within(AMOUNT)),
        is("debts", owes_nothing).refused(),
        due("coupon_bond.maturity"),
        key("coupon_bond.coupon", within(COUPON)),
        due("convertible.maturity"),
        ranges("convertible", &[("equity_share", SHARE), ("face", CONVERTIBLE_FACE), ("coupon", COUPON)]),
        key("target.spread", within(TARGET_SPREAD)),
        key("cds.face", within(FACE)),
        ranges("reduced_form", &[("hazard", HAZARD), ("recovery_rate", SHARE), ("face", FACE)]),
        has("reduced_form.hazard").then(needs("reduced_form.recovery_rate")),
        has("reduced_form.recovery_rate").then(needs("reduced_form.hazard")),
    ]
}
