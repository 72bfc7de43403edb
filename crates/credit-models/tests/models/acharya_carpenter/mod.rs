//! Acharya–Carpenter.

mod closed_forms;
mod edges;
mod paper_engine;
mod reference;
mod reference_cases;
mod risk;
mod simulation;
mod theorems;

use super::*;

fn model(bond: credit_instruments::BondBuilder, rates: ShortRate, firm: Firm) -> AcharyaCarpenter {
    AcharyaCarpenter::new(bond.build().unwrap().resolve(None).unwrap(), rates, firm).unwrap()
}

/// The paper's high-grade bond.
fn high_grade(correlation: f64) -> AcharyaCarpenter {
    let bond = stream(5.0, 0.0625).call(Call::starting(0.0, 100.0));
    model(bond, cir(0.05, 0.5, 0.068, 0.1), firm(100.0 / 0.7, 0.2, 0.0, correlation))
}
