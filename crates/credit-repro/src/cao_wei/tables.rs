//! The tables of Exhibits 1, 2, 3, 5 and 6, and what the text says of them.
//!
//! In `paper.md`, after `±` stands three standard errors of the paper's own method with its 10,000 pairs, and
//! for a spread half a printed unit more. They were measured with a separate simulation in Python.

use std::collections::BTreeMap;

use credit_models::prelude::*;

use super::case::{BASE, Case, TEXT, rates};
use crate::Error;
use crate::exhibit::{
    Comparison, Comparisons, Curve, Exhibit, Layout, Proof, clearly_positive, known, sweep,
};
use crate::text::{Row, number};

const PATHS: usize = 1 << 17;

// The headings of the columns that the text speaks of.
const CALL: &str = "call";
const SPREAD: &str = "spread (%)";
const SPREAD_ALONE: &str = "Briys–de Varenne (%)";
const DEFAULT_FREE: &str = "default-free call";
const JOHNSON_STULZ: &str = "Johnson–Stulz";

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    sweep([exhibit_1, exhibit_2, exhibit_3, exhibit_5, exhibit_6], |exhibit| exhibit())
}

/// The row of `paper.md` for what a panel prints once, above its rows.
const HEADING: &str = "all";

/// One quantity by the paper's method and by ours.
struct Cell {
    paper: f64,
    ours: Estimate,
}

/// Every quantity of one row, by its column's heading.
fn solve(case: Case) -> Result<BTreeMap<&'static str, Cell>, Error> {
    let model = case.model()?;
    let (paper, ours) = (model.value(&Method::new(Engine::Paper))?, case.value(PATHS)?);
    let simulated = |paper: Estimate, ours| Cell { paper: paper.value, ours };
    let closed_form = |value| Cell { paper: value, ours: Estimate::exact(value) };
    let johnson_stulz = Estimate::exact(model.johnson_stulz_value()?);
    Ok(BTreeMap::from([
        ("bond", simulated(paper.bond_value, ours.bond_value)),
        (CALL, simulated(paper.option_value, ours.option_value)),
        ("equity", simulated(paper.equity_value, ours.equity_value)),
        (SPREAD, simulated(known(paper.spread) * 100.0, known(ours.spread) * 100.0)),
        ("riskless yield (%)", closed_form(-100.0 * rates()?.zero_price(case.maturity).ln() / case.maturity)),
        (SPREAD_ALONE, closed_form(case.spread_alone()?)),
        (DEFAULT_FREE, closed_form(model.riskless_option_value()?)),
        (JOHNSON_STULZ, Cell { paper: case.faulty_johnson_stulz()?, ours: johnson_stulz }),
    ]))
}

/// One panel of a printed table, solved.
struct Solved {
    /// What varies from row to row, and its values.
    varied: &'static str,
    x: Vec<f64>,
    rows: Vec<BTreeMap<&'static str, Cell>>,
    comparisons: Vec<Comparison>,
    printed: Vec<Row>,
    heading: Row,
    layouts: Vec<Layout>,
    /// Each printed spread against the one that its printed bond implies.
    implied_spreads: Vec<Proof>,
}

impl Solved {
    fn new(label: &str, case: fn(f64) -> Case) -> Result<Self, Error> {
        let printed = TEXT.section(label);
        let varied = printed.header[0];
        let body: Vec<&Row> = printed.rows.iter().filter(|row| row.name != HEADING).collect();
        let x: Vec<f64> = body.iter().map(|row| number(row.name)).collect();
        let rows = sweep(&x, |&x| solve(case(x)))?;

        let letter = label.split_once("panel ").map_or(String::new(), |(_, letter)| format!("{letter}: "));
        let mut comparisons = Vec::new();
        let mut compare = |name: &str, row: &Row, k: usize| {
            for &(quantity, text) in &row.cells {
                let Cell { paper, ours } = rows[k][quantity];
                let cell = Comparison::new(name, quantity, text, paper, ours).at(label, row.name, quantity);
                comparisons.push(match (quantity, cell.printed.sampling_error) {
                    (JOHNSON_STULZ, _) => {
                        cell.replica_as_cause("taking the discount factor outside the mean").closed_form()
                    }
                    (_, None) => cell.closed_form(),
                    (_, Some(error)) => {
                        let away = 3.0 * (ours.value - cell.printed.value).abs() / error;
                        cell.tried(format!("it is {away:.1} of the paper's standard errors away"))
                    }
                });
            }
        };
        // What is printed once, above the rows, is compared with the first of them.
        let heading = printed.row(HEADING);
        compare(&format!("{letter}heading"), &heading, 0);
        for (k, row) in body.iter().enumerate() {
            compare(&format!("{letter}{varied} = {}", x[k]), row, k);
        }
        let riskless = x.iter().map(|&x| (100.0 * case(x).debt_ratio, case(x).maturity));
        let implied = |(row, (riskless, maturity)): (&&Row, (f64, f64))| {
            let spread = Estimate::propagate([row.rounded("bond")], |[bond]| {
                100.0 * (riskless / bond).ln() / maturity
            });
            let (spread, printed) = (known(spread), row.rounded(SPREAD));
            let text =
                format!("{letter}{varied} = {} gives {:.4}%, not {}%", row.name, spread.value, printed.value);
            Proof::new(text, spread, printed)
        };
        let implied_spreads = body.iter().zip(riskless).map(implied).collect();
        let layout = TEXT.layout(label);
        let mut layouts = vec![layout.only(|row| row == HEADING), layout.only(|row| row != HEADING)];
        layouts.retain(|layout| !layout.rows.is_empty());
        layouts[1..].iter_mut().for_each(|body| body.caption.clear());
        let printed = body.into_iter().cloned().collect();
        Ok(Self { varied, x, rows, comparisons, printed, heading, layouts, implied_spreads })
    }

    fn curve(&self, quantity: &str) -> Curve {
        Curve::new(quantity, 0, self.rows.iter().map(|row| row[quantity].ours))
    }

    fn tops(&self, upper: &str, lower: &str) -> bool {
        self.curve(upper).tops(&self.curve(lower))
    }

    /// The rows in which the call is worth more than `other`.
    fn call_above(&self, other: &str) -> Vec<f64> {
        let gaps = self.curve(CALL).less(&self.curve(other));
        gaps.points().zip(&self.x).filter(|(gap, _)| clearly_positive(*gap)).map(|(_, &x)| x).collect()
    }

    /// A claim that fails is tried again against the paper's own values of `other`.
    fn check_call_above(&self, table: &mut Exhibit, text: &str, other: &str, rows: &[f64]) {
        let found = self.call_above(other);
        let evidence = format!("it is at {} = {found:?}", self.varied);
        let places = || rows.iter().map(|x| self.x.partition_point(|own| own < x));
        let above_print = |k: usize| {
            let printed =
                if self.printed[k].cell(other).is_some() { &self.printed[k] } else { &self.heading };
            clearly_positive(self.rows[k][CALL].ours - printed.rounded(other))
        };
        let below = |k: usize| {
            Proof::at_least(format!("{evidence} only"), self.rows[k][CALL].ours, self.rows[k][other].ours)
        };
        if rows.iter().all(|row| found.contains(row)) {
            table.check_with(text, true, evidence);
        } else if places().all(above_print) {
            table.check_with_cause(
                text,
                false,
                true,
                format!("{evidence} only, but holds against the printed values"),
            );
        } else if let Some(counterexample) = places().map(below).find(Proof::refutes) {
            table.check_identity(text, counterexample);
        } else {
            table.check_with(text, false, evidence);
        }
    }
}

fn compared(label: &str, panels: &[&Solved]) -> Exhibit {
    let rows = panels.iter().flat_map(|panel| panel.comparisons.clone()).collect();
    let table = TEXT.comparisons(label, Comparisons::beside("paper's method", rows));
    let mut table = table.laid_out(panels.iter().flat_map(|panel| panel.layouts.clone()));
    let proofs = || panels.iter().flat_map(|panel| &panel.implied_spreads);
    if let Some(mut proof) = proofs().find(|proof| proof.refutes()).or(proofs().next()).cloned() {
        let count =
            format!("{} of {} rows fail", proofs().filter(|proof| proof.refutes()).count(), proofs().count());
        proof.text = if proof.refutes() { format!("{count}: {}", proof.text) } else { count };
        table.check_arithmetic("Each printed spread is that of its printed bond", proof);
    }
    table
}

fn exhibit_1() -> Result<Exhibit, Error> {
    let a = Solved::new("Exhibit 1, panel A", |maturity| Case { maturity, ..BASE })?;
    let b = Solved::new("Exhibit 1, panel B", |maturity| Case { maturity, spot: 120.0, ..BASE })?;
    let mut table = compared("Exhibit 1", &[&a, &b]);
    table.check("At the money the spread rises with the maturity", a.curve(SPREAD).rises());
    table.check("Deep in the money it falls", b.curve(SPREAD).falls());
    let in_both = |upper, lower| a.tops(upper, lower) && b.tops(upper, lower);
    table.check("It is above Briys and de Varenne's", in_both(SPREAD, SPREAD_ALONE));
    table.check("The call is below Johnson and Stulz's", in_both(JOHNSON_STULZ, CALL));
    Ok(table)
}

fn exhibit_2() -> Result<Exhibit, Error> {
    let a = Solved::new("Exhibit 2, panel A", |maturity| Case { maturity, debt_ratio: 0.3, ..BASE })?;
    let b = Solved::new("Exhibit 2, panel B", |maturity| Case { maturity, debt_ratio: 0.7, ..BASE })?;
    let c = Solved::new("Exhibit 2, panel C", |debt_ratio| Case { debt_ratio, ..BASE })?;
    let mut table = compared("Exhibit 2", &[&a, &b, &c]);
    let u_shaped = a.curve(SPREAD).only(|k| k < 2).falls() && a.curve(SPREAD).only(|k| k > 1).rises();
    table.check("At a debt ratio of 0.3 the spread is U-shaped", u_shaped);
    table.check("At 0.7 it falls", b.curve(SPREAD).falls());
    let mut above = |text, other, rows| c.check_call_above(&mut table, text, other, rows);
    above("The call is above the default-free one at a debt ratio of 0.9", DEFAULT_FREE, &[0.9]);
    above("It is above Johnson and Stulz's at 0.1 to 0.3", JOHNSON_STULZ, &[0.1, 0.2, 0.3]);
    Ok(table)
}

fn exhibit_3() -> Result<Exhibit, Error> {
    let panel = Solved::new("Exhibit 3", |bond_cover| Case { bond_cover, ..BASE })?;
    let mut table = compared("Exhibit 3", &[&panel]);
    table.check("More protection lowers the spread", panel.curve(SPREAD).falls());
    table.check("It lowers the call too", panel.curve(CALL).falls());
    Ok(table)
}

fn exhibit_5() -> Result<Exhibit, Error> {
    let panel = Solved::new("Exhibit 5", |rate_correlation| Case { rate_correlation, ..BASE })?;
    let mut table = compared("Exhibit 5", &[&panel]);
    table.check("The spread rises with the correlation", panel.curve(SPREAD).rises());
    table.check("The call falls", panel.curve(CALL).falls());
    Ok(table)
}

fn exhibit_6() -> Result<Exhibit, Error> {
    let a = Solved::new("Exhibit 6, panel A", |expiry| Case { expiry, spot: 90.0, ..BASE })?;
    let b = Solved::new("Exhibit 6, panel B", |expiry| Case { expiry, ..BASE })?;
    let mut table = compared("Exhibit 6", &[&a, &b]);
    let text = "Out of the money the call is above Johnson and Stulz's at every maturity";
    a.check_call_above(&mut table, text, JOHNSON_STULZ, &a.x);
    let text = "And above the default-free one beyond two years";
    a.check_call_above(&mut table, text, DEFAULT_FREE, &[2.5, 3.0, 3.5, 4.0, 4.5, 5.0]);
    let text = "At the money it is above Johnson and Stulz's beyond three years";
    b.check_call_above(&mut table, text, JOHNSON_STULZ, &[3.5, 4.0, 4.5, 5.0]);
    table.check("But never above the default-free one", b.call_above(DEFAULT_FREE).is_empty());
    Ok(table)
}
