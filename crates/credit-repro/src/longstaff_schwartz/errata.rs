//! How far each fault of Propositions 1 and 2 moves a spread.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_models::longstaff_schwartz::{Recursion, Repair};
use credit_models::prelude::*;

use super::case::{BASE, Case, TEXT};
use crate::Error;
use crate::exhibit::{Exhibit, Proof, known, labelled, sweep};

/// The paper quotes spreads in whole basis points, so a gap of under half of one refutes nothing.
const HALF_A_POINT: f64 = 0.5;

const SLOW: Case =
    Case { mean_reversion: 0.1, rate_drift: 0.006, rate_variance: 0.015 * 0.015, correlation: 0.5, ..BASE };

const CASES: [(&str, Case, f64); 5] = [
    ("base, 10y", BASE, 10.0),
    ("ρ = -0.5, 8y", Case { correlation: -0.5, ..BASE }, 8.0),
    ("ρ = 0.5, 8y", Case { correlation: 0.5, ..BASE }, 8.0),
    ("X = 1.2, 1y", Case { ratio: 1.2, ..BASE }, 1.0),
    ("slow, 10y", SLOW, 10.0),
];

/// One case's spreads, each after the name of its row.
fn column(case: Case, maturity: f64) -> Result<[(&'static str, Estimate); 8], Error> {
    let model = case.model()?;
    let method = Method::default().with_tolerance(0.001)?;
    let floater = model.floating_payments(&[(maturity, maturity)], case.writedown, &method)?[0];
    let forward = floater.riskless_value / case.rates()?.zero_price(maturity);
    let spread = |kept: f64| -1e4 * kept.ln() / maturity;
    // The zero's and the floater's spreads.
    let printed = |steps: usize, repairs: &[Repair]| -> Result<[f64; 2], InputError> {
        let recursion = repairs.iter().copied().fold(model.recursion(steps)?, Recursion::repaired);
        let [chance, rate] = recursion.default_moments(maturity, maturity)?;
        Ok([chance, rate / forward].map(|lost| spread(1.0 - case.writedown * lost)))
    };
    // The error is first order in 1/n.
    let limit = |repairs: &[Repair], k: usize| -> Result<Estimate, InputError> {
        let [a, b, c] = [printed(400, repairs)?[k], printed(800, repairs)?[k], printed(1600, repairs)?[k]];
        Ok(Estimate::new(2.0 * c - b, (2.0 * c - b) - (2.0 * b - a)))
    };
    let zero = model.zeros(&[maturity], case.writedown, &method)?[0];
    let floating = Estimate::propagate([floater.value], |[value]| spread(value / floater.riskless_value));
    Ok([
        ("zero: as printed, n = 200", Estimate::exact(printed(200, &[])?[0])),
        ("zero: as printed, limit in n", limit(&[], 0)?),
        ("zero: limit in n, S(t) repaired", limit(&[Repair::Variance], 0)?),
        ("zero: equation 3", known(zero.spread) * 1e4),
        ("floater: as printed, n = 200", Estimate::exact(printed(200, &[])?[1])),
        ("floater: n = 200, ln X restored", Estimate::exact(printed(200, &[Repair::FloatingMean])?[1])),
        ("floater: limit in n, both repairs", limit(&[Repair::Variance, Repair::FloatingMean], 1)?),
        ("floater: equation 3", known(floating)),
    ])
}

pub(super) fn exhibit() -> Result<Exhibit, Error> {
    let columns = sweep(CASES, |(_, case, maturity)| column(case, maturity))?;
    let mut table = Table::new(["spread (bp)"].into_iter().chain(CASES.map(|case| case.0)));
    for (k, (name, _)) in columns[0].into_iter().enumerate() {
        table.push(labelled(&[name], columns.iter().map(|column| supported(column[k].1, 2))));
    }
    let claims = [
        ("n = 200 is as good as the limit", 0, 1, "the diagonal has weight 1, not ½; the limit adds"),
        ("S(t) is the variance of ln X", 1, 2, "its ρση terms are halved; the repair adds"),
        ("Equation A6 gives the first passage", 2, 3, "it forgets the rate at the passage; the model adds"),
        ("Equation A11 is the conditional mean", 4, 5, "it leaves out ln X; the repair adds"),
    ];
    let mut exhibit = TEXT.table("Propositions", table);
    for (claim, from, to, fault) in claims {
        let gaps = CASES.iter().zip(&columns).map(|(case, column)| (case.0, column[to].1 - column[from].1));
        let Some((name, gap)) = gaps.max_by(|a, b| a.1.value.abs().total_cmp(&b.1.value.abs())) else {
            continue;
        };
        let evidence = format!("{fault} {} bp at {name}", supported(gap, 1));
        exhibit.check_identity(claim, Proof::new(evidence, gap, Estimate::new(0.0, HALF_A_POINT)));
    }
    let edge =
        Case { ratio: 1.01, firm_variance: 0.16, short_rate: 0.0, rate_drift: 0.01, ..BASE }.model()?;
    let printed = edge.recursion(200)?.default_probability(30.0)?;
    let exact = edge.zeros(&[30.0], 0.5, &Method::default())?[0].forward_default_probability;
    let inputs = "X = 1.01, σ = 0.4, r = 0, α = 0.01, 30y";
    let evidence = format!("{} at {inputs}; the model has {}", fixed(printed, 5), supported(exact, 5));
    exhibit.check_identity(
        "Q is a probability",
        Proof::at_least(evidence, Estimate::exact(1.0), Estimate::exact(printed)),
    );
    Ok(exhibit)
}
