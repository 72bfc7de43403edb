//! The model's rules for the job schema.

use credit_firm::allowed::THRESHOLD;
use credit_instruments::keys::schema::*;
use credit_math::Allowed;

use crate::keys::rules::*;

pub fn rules() -> Vec<Rule> {
    let rule = |names: &[&str]| named("default.rule", names);
    let is_optimal = rule(&["optimal"]).or(lacks("default.rule").and(lacks("default.threshold")));
    let positive = || within(Allowed::above(0.0));
    vec![
        sole_bond(),
        unexpired(),
        short_rates(|_| true),
        firm(),
        market(),
        method(),
        report(),
        key("default.threshold", within(THRESHOLD)),
        rule(&["threshold"]).then(needs("default.threshold")),
        rule(&["optimal", "cash-flow"]).then(without(&["default.threshold"])),
        is_optimal.then(without(&["default.shortfall"])),
        rule(&["cash-flow"]).then(all([needs("firm.payout"), key("firm.payout", positive())])),
        rule(&["cash-flow"]).and(lacks("bond.coupon_steps")).then(key("bond.coupon", positive())),
        named("method.engine", &["paper"]).then(without(&["curve"])),
    ]
}
