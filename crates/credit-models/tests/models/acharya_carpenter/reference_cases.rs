//! Five jobs whose prices come from a separate finite-difference solver, confirmed by an explicit
//! scheme to 0.0006, and for the last from Geske's formula. The benchmark uses them too.

use credit_models::prelude::*;

/// Each job, with its prices in the order of `Claim::ALL`.
pub fn all() -> Vec<(AcharyaCarpenter, [f64; 4])> {
    let text = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../fixtures/acharya-carpenter-cases.json"
    ));
    let cases: Vec<(Bond, ShortRate, Firm, [f64; 4])> = serde_json::from_str(&text.unwrap()).unwrap();
    let case = |(bond, rates, firm, prices): (Bond, _, _, _)| {
        (AcharyaCarpenter::new(bond.resolve(None).unwrap(), rates, firm).unwrap(), prices)
    };
    cases.into_iter().map(case).collect()
}
