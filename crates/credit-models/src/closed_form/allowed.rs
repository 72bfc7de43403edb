//! The two models' rules for the job schema.

use credit_firm::allowed::{COVENANT_THRESHOLD, RATE};
use credit_instruments::keys::schema::*;
use credit_rates::RateKind;

use crate::keys::rules::*;

pub fn merton() -> Vec<Rule> {
    vec![
        sole_bond(),
        short_rates(RateKind::is_gaussian),
        firm_with_return(),
        market(),
        method(),
        without(&["default"]),
    ]
}

pub fn black_cox() -> Vec<Rule> {
    vec![
        sole_bond(),
        short_rates(|kind| kind == RateKind::Flat),
        firm(),
        market(),
        method(),
        needs("default"),
        ranges("default", &[("threshold", COVENANT_THRESHOLD), ("threshold_growth", RATE)]),
    ]
}
