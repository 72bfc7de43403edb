//! How far each fault of Propositions 1 and 2 moves a spread.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_models::longstaff_schwartz::{Recursion, Repair};
use credit_models::prelude::*;
use rayon::prelude::*;

use super::case::{BASE, Case};
use crate::Error;
use crate::comparison::Statement;
use crate::exhibit::{Body, Exhibit};

/// Two spreads this close, in basis points, count as the same.
const SAME: f64 = 0.1;

const SLOW: Case =
    Case { mean_reversion: 0.1, rate_drift: 0.006, rate_variance: 0.015 * 0.015, correlation: 0.5, ..BASE };

const CASES: [(&str, Case, f64); 5] = [
    ("base, 10y", BASE, 10.0),
    ("ρ = -0.5, 8y", Case { correlation: -0.5, ..BASE }, 8.0),
    ("ρ = 0.5, 8y", Case { correlation: 0.5, ..BASE }, 8.0),
    ("X = 1.2, 1y", Case { ratio: 1.2, ..BASE }, 1.0),
    ("slow, 10y", SLOW, 10.0),
];

const ROWS: [&str; 8] = [
    "zero: as printed, n = 200",
    "zero: as printed, limit in n",
    "zero: limit in n, S(t) repaired",
    "zero: equation 3",
    "floater: as printed, n = 200",
    "floater: n = 200, ln X restored",
    "floater: limit in n, both repairs",
    "floater: equation 3",
];

/// One case's spreads, in the order of [`ROWS`].
fn column(case: Case, maturity: f64) -> Result<[Estimate; 8], Error> {
    let (model, method) = (case.model()?, Method::default().with_tolerance(0.001)?);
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
    let unknown = Estimate::exact(f64::NAN);
    Ok([
        Estimate::exact(printed(200, &[])?[0]),
        limit(&[], 0)?,
        limit(&[Repair::Variance], 0)?,
        model.zeros(&[maturity], case.writedown, &method)?[0].spread.unwrap_or(unknown) * 1e4,
        Estimate::exact(printed(200, &[])?[1]),
        Estimate::exact(printed(200, &[Repair::FloatingMean])?[1]),
        limit(&[Repair::Variance, Repair::FloatingMean], 1)?,
        Estimate::propagate([floater.value], |[value]| spread(value / floater.riskless_value))
            .unwrap_or(unknown),
    ])
}

pub(super) fn exhibit() -> Result<Exhibit, Error> {
    let columns: Vec<[Estimate; 8]> =
        CASES.into_par_iter().map(|(_, case, maturity)| column(case, maturity)).collect::<Result<_, _>>()?;
    let mut table = Table::new(["spread (bp)"].into_iter().chain(CASES.map(|case| case.0)));
    for (k, name) in ROWS.into_iter().enumerate() {
        table.push([name.to_owned()].into_iter().chain(columns.iter().map(|column| supported(column[k], 2))));
    }
    let claims = [
        ("n = 200 is as good as the limit", 0, 1, "the diagonal has weight 1, not ½; the limit adds"),
        ("S(t) is the variance of ln X", 1, 2, "its ρση terms are halved; the repair adds"),
        ("Equation A6 gives the first passage", 2, 3, "it forgets the rate at the passage; the model adds"),
        ("Equation A11 is the conditional mean", 4, 5, "it leaves out ln X; the repair adds"),
    ];
    let mut statements = Vec::new();
    for (claim, from, to, fault) in claims {
        for ((name, ..), column) in CASES.iter().zip(&columns) {
            let gap = column[to] - column[from];
            let holds = gap.value.abs() <= SAME + gap.error;
            statements.push(
                Statement::new(format!("{claim}: {name}"), holds)
                    .because(format!("{fault} {} bp", supported(gap, 1))),
            );
        }
    }
    let edge =
        Case { ratio: 1.01, firm_variance: 0.16, short_rate: 0.0, rate_drift: 0.01, ..BASE }.model()?;
    let printed = edge.recursion(200)?.default_probability(30.0)?;
    let exact = edge.zeros(&[30.0], 0.5, &Method::default())?[0].forward_default_probability;
    let evidence = format!(
        "{} at X = 1.01, σ = 0.4, r = 0, α = 0.01, 30y; the model has {}",
        fixed(printed, 5),
        supported(exact, 5)
    );
    statements.push(Statement::new("Q is a probability", printed <= 1.0).because(evidence));
    Ok(Exhibit::new("Propositions", "The closed forms against the model", Body::Table(table)).statements(statements).note(format!(
        "Spreads are continuously compounded; a floater's is that of one payment of the short rate, set and paid at \
         maturity. \"Slow\" has β = 0.1, α = 0.006, η = 0.015 and ρ = 0.5. A claim holds if it is right to {SAME} bp. The \
         faults can offset each other, so mending one may leave the price further from the model."
    )))
}
