//! Section 3.1: the six-step tree of Table 2, and its random strikes.

use credit_models::chen_geske::TreeStep;
use credit_models::prelude::*;

use super::cases::firm_owing;
use crate::Error;
use crate::comparison::{Comparison, Comparisons};
use crate::exhibit::{Body, Exhibit};

/// What a panel shows. The flag asks for the value if the firm carries on.
#[derive(Clone, Copy)]
enum Claim {
    Firm,
    Equity(bool),
    Debt(usize, bool),
}

/// Each step, and its printed nodes from the top down.
type Columns = &'static [(usize, &'static str)];

#[rustfmt::skip]
const TABLE_2: [(&str, Claim, Columns); 8] = [
    ("A, firm", Claim::Firm, &[
        (0, "100.00"),
        (1, "142.41 70.22"),
        (2, "202.81 100.00 49.31"),
        (3, "288.83 142.41 70.22 34.62"),
        (4, "411.33 202.81 100.00 49.31 24.31"),
        (5, "585.78 288.83 142.41 70.22 34.62 17.07"),
        (6, "834.21 411.33 202.81 100.00 49.31 24.31 11.99"),
    ]),
    ("B, equity", Claim::Equity(false), &[
        (0, "15.7394"),
        (1, "36.8601 0.0000"),
        (2, "86.3231 0.0000 0.0000"),
        (3, "211.1833 64.7675 9.0448 0.0000"),
        (4, "332.5072 123.9937 21.1822 0.0000 0.0000"),
        (5, "546.3713 249.4232 103.0074 30.8144 3.9741 0.0000"),
        (6, "794.2145 371.3250 162.8115 60.0000 9.3069 0.0000 0.0000"),
    ]),
    ("B, equity before paying", Claim::Equity(true), &[
        (2, "126.3231 32.7039 3.8622"),
        (4, "372.5072 163.9937 61.1822 15.3758 1.6969"),
    ]),
    ("C, third debt", Claim::Debt(2, false), &[
        (0, "16.9645"),
        (1, "27.9074 9.0448"),
        (2, "37.6706 21.1822 0.0000"),
        (3, "38.2399 38.2399 21.7695 3.9741"),
        (4, "38.8178 38.8178 38.8178 9.3069 0.0000"),
        (5, "39.4045 39.4045 39.4045 39.4045 30.6487 17.0714"),
        (6, "40.0000 40.0000 40.0000 40.0000 40.0000 24.3117 11.9873"),
    ]),
    ("C, if the firm carries on", Claim::Debt(2, true), &[
        (2, "37.6706 28.4783 11.5136"),
        (4, "38.8178 38.8178 38.8178 33.9311 22.6148"),
    ]),
    ("D, second debt", Claim::Debt(1, false), &[
        (0, "28.4783"),
        (1, "38.2399 21.7695"),
        (2, "38.8178 38.8178 9.3069"),
        (3, "39.4045 39.4045 39.4045 30.6487"),
        (4, "40.0000 40.0000 40.0000 40.0000 24.3117"),
    ]),
    ("D, if the firm carries on", Claim::Debt(1, true), &[
        (2, "38.8178 38.8178 33.9311"),
    ]),
    ("E, first debt", Claim::Debt(0, false), &[
        (0, "38.8178"),
        (1, "39.4045 39.4045"),
        (2, "40.0000 40.0000 40.0000"),
    ]),
];

/// Each strike, the last debt that it covers, and its printed nodes.
const STRIKES: [(&str, usize, Columns); 4] = [
    ("V*23", 2, &[(4, "78.8178 78.8178 78.8178 73.9311 62.6148")]),
    ("V*13", 2, &[(2, "116.4884 107.2961 85.4447")]),
    ("V*12", 1, &[(2, "78.8178 78.8178 73.9311")]),
    ("V*11", 0, &[(2, "40 40 40")]),
];

const AMOUNT: f64 = 40.0;

impl Claim {
    fn at(self, step: &TreeStep, node: usize) -> f64 {
        let debts = |carries_on: bool| if carries_on { &step.continuation } else { &step.settled };
        match self {
            Self::Firm => step.firm[node],
            Self::Equity(carries_on) => {
                step.firm[node] - debts(carries_on).iter().map(|debt| debt[node]).sum::<f64>()
            }
            Self::Debt(debt, carries_on) => debts(carries_on)[debt][node],
        }
    }
}

/// The exhibit is the tree itself, so the paper's method and the model are one number.
fn row(case: impl Into<String>, quantity: &'static str, printed: &str, value: f64) -> Comparison {
    Comparison::new(case, quantity, printed, value, Estimate::exact(value))
}

fn nodes(quantity: &'static str, columns: Columns, value: impl Fn(usize, usize) -> f64) -> Vec<Comparison> {
    let cells = columns
        .iter()
        .flat_map(|&(step, nodes)| nodes.split(' ').enumerate().map(move |(node, text)| (step, node, text)));
    cells
        .map(|(step, node, text)| row(format!("step {step}, node {node}"), quantity, text, value(step, node)))
        .collect()
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let model = firm_owing(100.0, 0.5, &[AMOUNT; 3], ShortRate::flat(0.03)?)?;
    let tree = model.tree(6)?;
    let table = |rows: Vec<Comparison>| {
        Body::Comparisons(Comparisons { replica: "tree", explained: "rounded parts were added", rows })
    };
    let panels = TABLE_2
        .iter()
        .flat_map(|&(name, claim, columns)| nodes(name, columns, |step, node| claim.at(&tree[step], node)));

    let up = tree[1].firm[0] / tree[0].firm[0];
    let chance = (0.015f64.exp() - up.recip()) / (up - up.recip());
    let mut rows = vec![
        row("the tree", "u", "1.1421", up).because("two digits are swapped; Table 2 itself uses 1.4241"),
        row("the tree", "d", "0.7022", up.recip()),
        row("the tree", "p", "0.4335", chance),
        row("the tree", "1 − p", "0.5665", 1.0 - chance),
        row("step 2, node 2", "second debt's recovery", "9.31", tree[2].settled[1][2]),
    ];
    for (name, last, columns) in STRIKES {
        rows.extend(nodes(name, columns, |step, node| {
            AMOUNT + tree[step].continuation[..=last].iter().map(|debt| debt[node]).sum::<f64>()
        }));
    }
    let equity = model.equity(&Method::default())?.equity_value.value;
    Ok(vec![
        Exhibit::new("Table 2", "The binomial tree", table(panels.collect())).note(format!(
            "A firm worth 100, with a volatility of 0.5, owes 40 after each of three years. The rate is 3% and a step is half \
             a year. Nodes count from the top. Six steps are far from the limit, in which the equity is {equity:.2}."
        )),
        Exhibit::new("Section 3.1", "The tree's parameters and random strikes", table(rows)),
    ])
}
