//! Puts, make-whole calls and notice periods, in every model that exercises.

mod limits;
mod with_default;

use credit_models::acharya_carpenter::{Claim, Exercise, SolutionDomain};

use super::*;

fn flows(bond: &BondBuilder) -> CashFlows {
    bond.clone().build().unwrap().resolve(None).unwrap()
}

/// The two must lie within the sum of their errors, which must be small enough for that to mean something.
#[track_caller]
fn assert_agree(case: &str, own: Estimate, other: Estimate, at_most: f64) {
    let error = own.error + other.error;
    assert!((own.value - other.value).abs() <= error + 1e-7, "{case}: {own:?} against {other:?}");
    assert!(error <= at_most, "{case}: {own:?} and {other:?} are too vague");
}
