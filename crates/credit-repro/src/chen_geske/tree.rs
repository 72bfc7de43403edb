//! Section 3.1: the six-step tree of Table 2, and its random strikes.

use credit_models::chen_geske::TreeStep;
use credit_models::prelude::*;

use super::cases::{TEXT, firm_owing};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, Proof, rounded};
use crate::text::number;

const AMOUNT: f64 = 40.0;
const ROUNDED_PARTS: &str = "the sum of the rounded parts";

/// A quantity's name, and its value at a node of a step.
type Claim = (&'static str, fn(&TreeStep, usize) -> f64);

const FIRM: Claim = ("A, firm", |step, node| step.firm[node]);

/// Each panel's claim, which names the panel, and the claim in its starred columns if it has any.
const PANELS: [(Claim, Option<Claim>); 5] = [
    (FIRM, None),
    (
        ("B, equity", |step, node| step.firm[node] - total(&step.settled, node)),
        Some(("B, equity before paying", |step, node| step.firm[node] - total(&step.continuation, node))),
    ),
    (
        ("C, third debt", |step, node| step.settled[2][node]),
        Some(("C, if the firm carries on", |step, node| step.continuation[2][node])),
    ),
    (
        ("D, second debt", |step, node| step.settled[1][node]),
        Some(("D, if the firm carries on", |step, node| step.continuation[1][node])),
    ),
    (("E, first debt", |step, node| step.settled[0][node]), None),
];

/// At the first date. A strike is the amount due, plus the later debts that it covers.
const STRIKES: [Claim; 3] = [
    ("V*13", |step, node| AMOUNT + total(&step.continuation, node)),
    ("V*12", |step, node| AMOUNT + total(&step.continuation[..2], node)),
    ("V*11", |step, node| AMOUNT + total(&step.continuation[..1], node)),
];

fn total(debts: &[Vec<f64>], node: usize) -> f64 {
    debts.iter().map(|debt| debt[node]).sum()
}

/// The exhibit is the tree itself, so its numbers have no error.
fn compared(tree: &[TreeStep], (name, value): Claim, step: usize, node: usize, printed: &str) -> Comparison {
    Comparison::exact(&format!("step {step}, node {node}"), name, printed, value(&tree[step], node))
}

/// A claim as the firm less the other claims at its node, each rounded as Table 2 rounds it.
fn from_rounded_parts(step: &TreeStep, node: usize, starred: bool, own: f64) -> f64 {
    let round = |value: f64| (1e4 * value).round() / 1e4;
    let debts = if starred { &step.continuation } else { &step.settled };
    let claims = debts.iter().map(|debt| debt[node]).chain([step.firm[node] - total(debts, node)]);
    round(step.firm[node]) - claims.map(round).sum::<f64>() + round(own)
}

fn table_2(tree: &[TreeStep]) -> Exhibit {
    let mut rows = Vec::new();
    for (plain, starred) in PANELS {
        let printed = TEXT.section(plain.0);
        for &column in &printed.header[1..] {
            let step = number(column.trim_start_matches("step ").trim_end_matches('*'));
            let starred = starred.filter(|_| column.ends_with('*'));
            for level in &printed.rows {
                let Some(text) = level.cell(column) else { continue };
                let (step, node) = (step as usize, (0.5 * (step - number(level.name))) as usize);
                let row = compared(tree, starred.unwrap_or(plain), step, node, text);
                let summed = from_rounded_parts(&tree[step], node, starred.is_some(), row.model.value);
                rows.push(row.cause(ROUNDED_PARTS, summed).at(plain.0, level.name, column));
            }
        }
    }
    let table = TEXT.comparisons("Table 2", Comparisons::beside("tree", rows));
    table.laid_out(PANELS.map(|((label, _), _)| TEXT.layout(label)))
}

fn section_3_1(tree: &[TreeStep]) -> Exhibit {
    let up = tree[1].firm[0] / tree[0].firm[0];
    let chance = (0.015f64.exp() - up.recip()) / (up - up.recip());
    let first_move = TEXT.section(FIRM.0).row("1").rounded("step 1") * 0.01;
    let swapped = format!("two digits are swapped: Table 2 itself uses {:.4}", first_move.value);
    let mut rows = vec![
        Comparison::exact("the tree", "u", "1.1421", up).proof(Proof::new(
            swapped,
            first_move,
            rounded("1.1421"),
        )),
        Comparison::exact("the tree", "d", "0.7022", up.recip()),
        Comparison::exact("the tree", "p", "0.4335", chance),
        Comparison::exact("the tree", "1 − p", "0.5665", 1.0 - chance),
        Comparison::exact("step 2, node 2", "second debt's recovery", "9.31", tree[2].settled[1][2]),
    ];
    for (node, text) in TEXT.section("V*23").row("4").texts().enumerate() {
        let summed = AMOUNT + from_rounded_parts(&tree[4], node, true, tree[4].continuation[2][node]);
        rows.push(compared(tree, ("V*23", STRIKES[0].1), 4, node, text).cause(ROUNDED_PARTS, summed));
    }
    for (node, level) in TEXT.section("Section 3.1").rows.iter().enumerate() {
        let cell = |claim: Claim| {
            compared(tree, claim, 2, node, level.text(claim.0)).at("Section 3.1", level.name, claim.0)
        };
        rows.extend(STRIKES.map(cell));
    }
    TEXT.comparisons("Section 3.1", Comparisons::beside("tree", rows)).laid_out([TEXT.layout("Section 3.1")])
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let model = firm_owing(100.0, 0.5, &[AMOUNT; 3], ShortRate::flat(0.03)?)?;
    let tree = model.tree(6)?;
    let mut table = table_2(&tree);
    table.fill("equity", format!("{:.2}", model.equity(&Method::default())?.equity_value.value));
    Ok(vec![table, section_3_1(&tree)])
}
