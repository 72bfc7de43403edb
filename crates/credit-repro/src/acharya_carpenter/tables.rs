//! Tables 1 and 2, the numbers in the text, and Appendix 2's convergence check.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_models::acharya_carpenter::{BondValue, Claim, Exercise, SolutionDomain};
use credit_models::prelude::*;

use super::as_run::{self, FIRM, Values};
use super::case::{Case, GRADES, HIGH_GRADE, JUNK, KINDS, MATURITY, RISKY, TEXT};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, labelled, sweep};

const LONG_JUMPS: &str = "the faulty lattice";
const CALLED: &str = "the faulty lattice; in the stated model this bond is called at once";
const PRINTED_PRICES: &str = "Table 1's prices, which are rounded";

// What was tried on the numbers that the faulty lattice misses.
const OTHER_STEPS: &str = "no other count of steps, from 35 to 40 a year, fits both tables";
const OTHER_JUMPS: &str = "eight other scalings of the jumps and the drifts do no better";
const OTHER_BOUNDARIES: &str = "the nearest node of that lattice fits one grade but not the other";

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    sweep([table_1, table_2, text, appendix], |exhibit| exhibit())
}

fn method() -> Result<Method, InputError> {
    Method::default().with_tolerance(0.001)
}

fn compared(label: &str, rows: Vec<Comparison>) -> Exhibit {
    TEXT.comparisons(label, Comparisons::beside("faulty lattice", rows))
}

fn given(estimate: Option<Estimate>, quantity: &str) -> Result<Estimate, Error> {
    Ok(estimate.ok_or_else(|| credit_models::Error::Numerical(format!("the model gave no {quantity}")))?)
}

/// Table 1's rows for one claim: each on the faulty lattice, and in the stated model.
fn column(run: &as_run::Run, claim: Claim, value: &BondValue) -> [(f64, Option<Estimate>); 13] {
    let (root, base) = (&run.base, &run.base.values);
    let bond = |values: &Values| values[claim as usize];
    let host = |values: &Values| values[Claim::Riskless as usize];
    let equity = |values: &Values| values[FIRM] - bond(values);
    let yield_of = |price: f64| as_run::yield_of(&run.case, price);
    let yield_change = yield_of(host(&run.lower_rate)) - yield_of(host(base));
    let host_hedge = root.covariance(bond, host) / root.covariance(host, host);
    let both = if claim.is_defaultable() { root.regression(bond, host, equity) } else { [host_hedge, 0.0] };
    [
        (host(base) - bond(base), Some(value.option_price)),
        (bond(base), Some(value.price)),
        (equity(base), value.equity_value),
        (100.0 * yield_of(bond(base)), value.yield_to_maturity.map(|rate| rate * 100.0)),
        (as_run::spread(&run.case, base, claim), value.spread.map(|rate| rate * 1e4)),
        ((1.0 - bond(&run.lower_rate) / bond(base)) / yield_change, value.duration),
        (run.beta(bond), value.bond_beta),
        (run.beta(equity), value.equity_beta),
        (run.equity_delta(claim), value.equity_delta),
        (host_hedge, value.host_hedge),
        (both[0], value.two_factor_host_hedge),
        (root.covariance(bond, equity) / root.covariance(equity, equity), value.equity_hedge),
        (both[1], value.two_factor_equity_hedge),
    ]
}

/// A row of Table 1 that can be worked out from the printed prices, and may have been.
fn from_printed_prices(case: &Case, claim: Claim, quantity: &str) -> Option<f64> {
    let prices = TEXT.section("Table 1").row("price");
    let [host, price] = [Claim::Riskless, claim].map(|claim| prices.number(&case.label(claim)));
    match quantity {
        "option" => Some(host - price),
        "equity" => Some(case.firm_value - price),
        "yield (%)" => Some(100.0 * as_run::yield_of(case, price)),
        "spread (bp)" => Some(1e4 * (as_run::yield_of(case, price) - as_run::yield_of(case, host))),
        _ => None,
    }
}

fn table_1() -> Result<Exhibit, Error> {
    let printed = TEXT.section("Table 1").rows;
    let mut rows = Vec::new();
    for case in GRADES {
        let (valuation, run) = (case.model()?.value(&method()?)?, as_run::Run::new(case)?);
        for claim in Claim::ALL {
            let value = valuation.claim(claim);
            let called = claim == Claim::Bond && value.exercise == Some(Exercise::Call);
            for (line, (replica, model)) in printed.iter().zip(column(&run, claim, value)) {
                let Some(text) = line.cell(&case.label(claim)) else { continue };
                let model = given(model, line.name)?;
                let row = Comparison::new(&case.label(claim), line.name, text, replica, model);
                let mut row = row.replica_as_cause(if called { CALLED } else { LONG_JUMPS });
                if let Some(value) = from_printed_prices(&case, claim, line.name) {
                    row = row.cause(PRINTED_PRICES, value);
                }
                rows.push(row.tried(OTHER_STEPS).at("Table 1", line.name, &case.label(claim)));
            }
        }
    }
    let mut table = compared("Table 1", rows.clone()).laid_out([TEXT.layout("Table 1")]);
    let within = |row: &&Comparison, units: f64| {
        (row.replica - row.printed.value).abs() <= 2.0 * units * row.printed.half_unit()
    };
    table.fill("agreeing", rows.iter().filter(|row| within(row, 0.5)).count());
    table.fill("near", rows.iter().filter(|row| within(row, 1.0)).count());
    table.fill("cells", rows.len());
    Ok(table)
}

/// Each row of Table 2, with its cases for high grade and junk.
fn table_2_cases() -> [(&'static str, [Case; 2]); 9] {
    let threshold = |case: Case, level: f64| Case { rule: DefaultRule::Threshold(level), ..case };
    // The paper rounds these payout rates to 7.8% and 10.8%.
    let paying = [Case { payout: 6.25 / 80.0, ..HIGH_GRADE }, Case { payout: 10.25 / 95.0, ..JUNK }];
    let constant = |case: Case, short_rate: f64| Case { short_rate, constant_rate: true, ..case };
    let correlated = |correlation: f64| GRADES.map(|case| Case { correlation, ..case });
    [
        ("optimal default", GRADES),
        ("threshold at par", GRADES.map(|case| threshold(case, 100.0))),
        ("threshold of 30 or 40", [threshold(HIGH_GRADE, 30.0), threshold(JUNK, 40.0)]),
        ("payout, optimal default", paying),
        ("payout, cash-flow rule", paying.map(|case| Case { rule: DefaultRule::CashFlow, ..case })),
        ("constant rate", [constant(HIGH_GRADE, 0.063), constant(JUNK, 0.0628)]),
        ("correlation -0.5", correlated(-0.5)),
        ("correlation 0", GRADES),
        ("correlation 0.5", correlated(0.5)),
    ]
}

fn table_2_cells(name: &str, case: Case) -> Result<Vec<Comparison>, Error> {
    let (valuation, run) = (case.model()?.value(&method()?)?, as_run::roll_back(&case)?.values);
    sweep(RISKY, |claim| {
        let value = valuation.claim(claim);
        let label = format!("{name}: {}", case.label(claim));
        let printed = TEXT.section("Table 2").row(name).text(&case.label(claim));
        let row = if printed == "Called" {
            Comparison::new(&label, "price (called)", "100.00", run[claim as usize], value.price)
        } else {
            let spread = given(value.spread, "spread")? * 1e4;
            Comparison::new(&label, "spread (bp)", printed, as_run::spread(&case, &run, claim), spread)
        };
        let cause = match (value.exercise, case.rule) {
            (Some(Exercise::Call), _) => CALLED,
            (_, DefaultRule::Optimal) => LONG_JUMPS,
            _ => "the faulty lattice, whose jumps also overshoot the threshold",
        };
        let row = row.tried(if case.correlation == 0.0 { OTHER_STEPS } else { OTHER_JUMPS });
        let mut row = row.replica_as_cause(cause);
        // The base case is Table 1's, and is copied from there.
        if GRADES.contains(&case) {
            row = row
                .cause(PRINTED_PRICES, from_printed_prices(&case, claim, "spread (bp)").unwrap_or(f64::NAN));
        }
        Ok(row.at("Table 2", name, &case.label(claim)))
    })
}

fn table_2() -> Result<Exhibit, Error> {
    let cases = table_2_cases().map(|(name, cases)| cases.map(|case| (name, case))).concat();
    let rows = sweep(cases, |(name, case)| table_2_cells(name, case))?.concat();
    Ok(compared("Table 2", rows).laid_out([TEXT.layout("Table 2")]))
}

fn text() -> Result<Exhibit, Error> {
    const BOUNDARY: &str = "default boundary";
    let mut rows = Vec::new();
    for (case, printed) in GRADES.into_iter().zip(TEXT.section("Text").rows) {
        let (model, run) = (case.model()?, as_run::Run::new(case)?);
        let solution = model.solve(&Method::default().with_steps(300)?, &SolutionDomain::default())?;
        let found = solution.firm_boundaries(Claim::Bond, 0.0, case.short_rate)?.default_below;
        let (replica, ours) = (as_run::default_boundary(&case)?, given(found.level(), BOUNDARY)?);
        rows.push(
            Comparison::new(&case.label(Claim::Bond), BOUNDARY, printed.text(BOUNDARY), replica, ours)
                .replica_as_cause(LONG_JUMPS)
                .tried(OTHER_BOUNDARIES),
        );
        let valuation = solution.value(model.today())?;
        for claim in RISKY {
            let value = valuation.claim(claim);
            let text = printed.text(KINDS[claim as usize]);
            let replica = 100.0 * (1.0 / run.equity_delta(claim) - 1.0);
            let ours = given(value.underinvestment_margin, "margin")? * 100.0;
            let row = Comparison::new(&case.label(claim), "underinvestment margin (%)", text, replica, ours);
            rows.push(row.cause("the faulty lattice, to the nearest ten", 10.0 * (replica / 10.0).round()));
        }
    }
    Ok(compared("Text", rows))
}

fn appendix() -> Result<Exhibit, Error> {
    let zero = Bond::maturing(MATURITY).build()?.resolve(None)?;
    let zero = AcharyaCarpenter::new(zero, HIGH_GRADE.rates()?, HIGH_GRADE.firm()?)?;
    let bond = HIGH_GRADE.model()?;
    let mut table = Table::new(["method", "zero", "European default option"].into_iter().chain(KINDS));
    for steps in [35, 175, 700] {
        let [riskless, _, risky, _] = zero.lattice_prices(steps)?;
        let prices = [riskless, riskless - risky].into_iter().chain(bond.lattice_prices(steps)?);
        table.push(labelled(&[&format!("lattice, {steps} steps")], prices.map(|price| fixed(price, 3))));
    }
    let (zero, bond) = (zero.value(&method()?)?, bond.value(&method()?)?);
    let bonds = Claim::ALL.map(|claim| bond.claim(claim).price);
    let prices = [zero.riskless.price, zero.bond.option_price].into_iter().chain(bonds);
    table.push(labelled(&["accurate engine"], prices.map(|price| supported(price, 3))));
    Ok(TEXT.table("Appendix 2", table))
}
