//! What the model's keys may be: the ranges that it checks, and its rules for the job schema.

use credit_instruments::Term;
use credit_instruments::keys::schema::*;
use credit_math::Allowed;
use serde_json::json;

use super::Berndt;
use crate::keys::rules::*;

pub const RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
pub const SPEED: Allowed = Allowed::at_least(0.0).at_most(1000.0);
pub const VOLATILITY: Allowed = Allowed::at_least(0.0).below(0.5).as_rate();
pub const RATE_LOADING: Allowed = Allowed::at_least(-10.0).at_most(10.0);
pub const VARIANCE_LOADING: Allowed = Allowed::at_least(-0.1).at_most(0.1);
pub const RISK_PRICE: Allowed = Allowed::at_least(-100.0).at_most(100.0);
pub const LOSS: Allowed = Allowed::at_least(0.01).at_most(1.0).as_rate();

/// The terms that the paper engine and its dual bound do not value.
pub const NOT_SIMULATED: [Term; 3] = [Term::Put, Term::MakeWhole, Term::Notice];

pub fn rules() -> Vec<Rule> {
    let process = [("level", RATE), ("mean_reversion", SPEED), ("volatility", VOLATILITY)];
    let spread = [
        ("constant", RATE),
        ("rate_loading", RATE_LOADING),
        ("variance_loading", VARIANCE_LOADING),
        ("risk_price", RISK_PRICE),
    ];
    let is_accurate = lacks("method.engine").or(named("method.engine", &["accurate"]));
    let is_unbounded = lacks("dual_bound").or(is("dual_bound", Fact(json!({ "const": false }))));
    let is_bounded = is("dual_bound", Fact(json!({ "const": true })));
    let simulated =
        Vec::from_iter(Berndt::TERMS.iter().copied().filter(|term| !NOT_SIMULATED.contains(term)));
    vec![
        sole_bond(),
        unexpired(),
        affine_rates(),
        market(),
        simulation(),
        is_accurate.and(is_unbounded).then(no_simulation()),
        named("method.engine", &["paper"]).or(is_bounded).then(key("bond", taking(&simulated))),
        report(),
        ranges("spread", &[&process[..], &spread].concat()),
        ranges("idiosyncratic", &[&process[..], &[("long_run_level", RATE)]].concat()),
        ranges("default", &[("loss", LOSS), ("liquidity", RATE)]),
        // A market price implies the bond's own part of the spread.
        lacks("idiosyncratic").then(exactly_one(&["market", "spread.level"])),
        has("idiosyncratic")
            .then(all([needs("spread.level"), exactly_one(&["market", "idiosyncratic.level"])])),
    ]
}
