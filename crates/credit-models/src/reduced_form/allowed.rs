//! What the model's keys may be: the ranges that it checks, and its rules for the job schema.

use credit_instruments::keys::schema::*;
use credit_math::Allowed;
use credit_rates::RateKind;

use crate::keys::rules::*;

pub const VOLATILITY: Allowed = Allowed::at_least(0.0).below(0.5).as_rate();
pub const MEAN_REVERSION: Allowed = Allowed::at_least(0.0).at_most(100.0);
pub const CORRELATION: Allowed = Allowed::at_least(-1.0).at_most(1.0);
pub const LOSS: Allowed = Allowed::above(0.0).at_most(1.0).as_rate();
pub const LONG_RUN_LEVEL: Allowed = Allowed::at_least(-1.0).at_most(10.0).as_rate();
pub const LEVEL: Allowed = Allowed::above(-0.5).below(1.0).as_rate();
pub const PRICE: Allowed = Allowed::above(0.0).at_most(1e5);

pub fn rules() -> Vec<Rule> {
    let spread = [
        ("level", LEVEL),
        ("volatility", VOLATILITY),
        ("mean_reversion", MEAN_REVERSION),
        ("rate_correlation", CORRELATION),
    ];
    vec![
        sole_bond(),
        unexpired(),
        short_rates(RateKind::is_gaussian),
        market(),
        key("market.price", within(PRICE)),
        method(),
        key("method.engine", one_of(&["accurate"])),
        exactly_one(&["market", "spread.level"]),
        ranges("spread", &spread),
        key("spread.compounding", compounds()),
        // The range is of the level once it is compounded continuously.
        lacks("spread.compounding")
            .or(named("spread.compounding", &["continuous"]))
            .then(key("spread.long_run_level", within(LONG_RUN_LEVEL))),
        key("default.loss", within(LOSS)),
    ]
}
