//! Section 3.1: the six-step tree of Table 2, and its random strikes.

use credit_models::chen_geske::TreeStep;
use credit_models::prelude::*;

use super::cases::{TEXT, firm_owing};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit};
use crate::text::number;

const AMOUNT: f64 = 40.0;

/// A printed panel's label, and its value at a node of a step.
type Claim = (&'static str, fn(&TreeStep, usize) -> f64);

const TABLE_2: [Claim; 8] = [
    ("A, firm", |step, node| step.firm[node]),
    ("B, equity", |step, node| step.firm[node] - total(&step.settled, node)),
    ("B, equity before paying", |step, node| step.firm[node] - total(&step.continuation, node)),
    ("C, third debt", |step, node| step.settled[2][node]),
    ("C, if the firm carries on", |step, node| step.continuation[2][node]),
    ("D, second debt", |step, node| step.settled[1][node]),
    ("D, if the firm carries on", |step, node| step.continuation[1][node]),
    ("E, first debt", |step, node| step.settled[0][node]),
];

/// A strike is the amount due, plus the later debts that it covers.
const STRIKES: [Claim; 4] = [
    ("V*23", |step, node| AMOUNT + total(&step.continuation, node)),
    ("V*13", |step, node| AMOUNT + total(&step.continuation, node)),
    ("V*12", |step, node| AMOUNT + total(&step.continuation[..2], node)),
    ("V*11", |step, node| AMOUNT + total(&step.continuation[..1], node)),
];

fn total(debts: &[Vec<f64>], node: usize) -> f64 {
    debts.iter().map(|debt| debt[node]).sum()
}

/// `rows`, and then every printed node of `claims`. The exhibit is the tree itself, so it has no error.
fn compared(label: &str, mut rows: Vec<Comparison>, claims: &[Claim], tree: &[TreeStep]) -> Exhibit {
    for &(name, value) in claims {
        for row in TEXT.section(name).rows {
            let step = &tree[number(row.name) as usize];
            for (node, text) in row.texts().enumerate() {
                let case = format!("step {}, node {node}", row.name);
                rows.push(Comparison::exact(&case, name, text, value(step, node)));
            }
        }
    }
    TEXT.comparisons(label, Comparisons { replica: "tree", explained: "rounded parts were added", rows })
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let model = firm_owing(100.0, 0.5, &[AMOUNT; 3], ShortRate::flat(0.03)?)?;
    let tree = model.tree(6)?;
    let mut table = compared("Table 2", Vec::new(), &TABLE_2, &tree);
    table.fill("equity", format!("{:.2}", model.equity(&Method::default())?.equity_value.value));

    let up = tree[1].firm[0] / tree[0].firm[0];
    let chance = (0.015f64.exp() - up.recip()) / (up - up.recip());
    let swapped = "two digits are swapped; Table 2 itself uses 1.4241";
    let parameters = vec![
        Comparison::exact("the tree", "u", "1.1421", up).because(swapped),
        Comparison::exact("the tree", "d", "0.7022", up.recip()),
        Comparison::exact("the tree", "p", "0.4335", chance),
        Comparison::exact("the tree", "1 − p", "0.5665", 1.0 - chance),
        Comparison::exact("step 2, node 2", "second debt's recovery", "9.31", tree[2].settled[1][2]),
    ];
    Ok(vec![table, compared("Section 3.1", parameters, &STRIKES, &tree)])
}
