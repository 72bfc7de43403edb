//! Sections 4 and 4.2: ten debts of 30, and the schedules that meet a target spread.

use credit_io::digits::supported;
use credit_models::prelude::*;

use super::as_run::{SECTION_4_RATE, SECTION_4_STEPS, STATED_RATE, Tree};
use super::cases::{
    ASSETS, TEXT, VOLATILITY, beside_lattice, firm_owing, printed_rates, stated_rates, ten_debts,
};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, Proof, known, rounded, sweep};
use crate::text::{Row, number};

const RISKY: &str = "risky factor";
const RISKLESS: &str = "riskless factor";
const FIRST: &str = "first debt (%)";
const LAST: &str = "last debt (%)";
const TOTAL: &str = "all debts (%)";

const AS_RUN: &str = "the one-factor tree at r = 1%";

/// Each panel of Section 4.2's table, with its target in percent.
const TARGETS: [(&str, &str); 3] = [("Target of 1%", "1"), ("Target of 5%", "5"), ("Target of 10%", "10")];
const SLOPES: [f64; 3] = [-1.0, 0.0, 1.0];

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![section_4()?, section_4_2()?])
}

fn section_4() -> Result<Exhibit, Error> {
    let model = ten_debts(stated_rates()?)?;
    let ours = model.claims(&Method::default().with_tolerance(2e-4)?)?;
    let lattice = model.claims(&Method::new(Engine::Paper))?;
    let (tree, amounts) = (Tree::section_4()?, [30.0; 10]);
    let [replica, spread] = [&lattice, &ours].map(|claims| known(claims.aggregate_spread) * 100.0);
    let mut rows = vec![
        Comparison::new("stated", "equity", "55.55", lattice.equity_value.value, ours.equity_value)
            .cause(AS_RUN, ASSETS - tree.values(ASSETS, VOLATILITY, &amounts).debt),
        Comparison::new("stated", "aggregate spread (%)", "4.95", replica.value, spread)
            .cause(AS_RUN, tree.aggregate_spread(ASSETS, VOLATILITY, &amounts)),
    ];
    let years = TEXT.section("Section 4").rows;
    for ((k, year), as_run) in years.iter().enumerate().zip(tree.risky_factors(ASSETS, VOLATILITY, &amounts))
    {
        let case = format!("stated, year {}", year.name);
        let [replica, factor] = [&lattice, &ours].map(|claims| known(claims.tranches[k].discount_factor));
        let risky = Comparison::new(&case, RISKY, year.text(RISKY), replica.value, factor);
        rows.push(risky.cause(AS_RUN, as_run).at("Section 4", year.name, RISKY));
        let riskless = Comparison::exact(
            &case,
            RISKLESS,
            year.text(RISKLESS),
            ours.tranches[k].riskless_discount_factor,
        )
        .cause("yields at r = 1% used as forward rates", tree.printed_factor(k + 1));
        rows.push(riskless.at("Section 4", year.name, RISKLESS));
    }
    let mut table = TEXT.comparisons("Section 4", beside_lattice(rows)).laid_out([TEXT.layout("Section 4")]);

    let log_ratio = |year: &Row| {
        known(Estimate::propagate([year.rounded(RISKY), year.rounded(RISKLESS)], |[d, p]| {
            100.0 * (d / p).ln()
        }))
    };
    let written: Estimate = years.iter().map(log_ratio).sum();
    let mended: Estimate = years.iter().map(|year| log_ratio(year) * (-1.0 / number(year.name))).sum();
    let evidence = format!(
        "it gives {:.1}%; with a minus sign and each term over its maturity, {:.3}%",
        written.value, mended.value
    );
    table.check_arithmetic(
        "Equation 27 gives 4.95% on the printed table",
        Proof::new(evidence, written, rounded("4.95")),
    );
    let left = Estimate::exact(ASSETS) - years.iter().map(|year| year.rounded(RISKY) * 30.0).sum();
    let proof = Proof::new(format!("they leave {:.3}", left.value), left, rounded("55.55"));
    table.check_arithmetic("The printed debts leave an equity of 55.55", proof);
    Ok(table)
}

/// Puts a printed schedule back into the stated model, and into the tree that gives Section 4 at either
/// short rate. It is wrong if even the nearest of the three misses its target.
fn misses_target(first: Estimate, slope: f64, target: &str) -> Result<Proof, Error> {
    let amounts = |first: f64| Vec::from_iter((0..10).map(|k| first * ASSETS / 100.0 + slope * f64::from(k)));
    let on_tree = |short_rate: f64| -> Result<Estimate, InputError> {
        let tree = Tree::new(short_rate, 10, SECTION_4_STEPS)?;
        Ok(known(Estimate::propagate([first], |[first]| {
            tree.aggregate_spread(ASSETS, VOLATILITY, &amounts(first))
        })))
    };
    let claims =
        firm_owing(ASSETS, VOLATILITY, &amounts(first.value), stated_rates()?)?.claims(&Method::default())?;
    let spreads = [known(claims.aggregate_spread) * 100.0, on_tree(SECTION_4_RATE)?, on_tree(STATED_RATE)?];
    let miss = |spread: Estimate| (spread.value - number(target)).abs();
    let nearest =
        spreads.into_iter().fold(spreads[0], |best, next| if miss(next) < miss(best) { next } else { best });
    let [stated, as_run, at_stated_rate] = spreads.map(|spread| supported(spread, 1));
    let text = format!(
        "the schedule's spread is {stated}%, and on Section 4's tree {as_run}% ({at_stated_rate}% at r = 3%)"
    );
    Ok(Proof::new(text, nearest, rounded(target)))
}

/// A printed schedule, beside the schedule that does meet its target.
fn schedule(panel: &str, target: &str, slope: f64) -> Result<Vec<Comparison>, Error> {
    // The first debt, the last and all ten, in percent of the assets.
    let solve = |rates: ShortRate| -> Result<[Estimate; 3], Error> {
        let amounts =
            ten_debts(rates)?.schedule_for_spread(number(target) / 100.0, slope, &Method::default())?;
        Ok([amounts[0], amounts[9], (amounts[0] + amounts[9]) * 5.0].map(|amount| amount * (100.0 / ASSETS)))
    };
    let (stated, shifted) = (solve(stated_rates()?)?, solve(printed_rates()?)?);
    let (printed, column) = (TEXT.section(panel), format!("slope {slope}"));
    let proof = misses_target(printed.row(FIRST).rounded(&column), slope, target)?;
    let row = |k: usize, quantity, text| {
        let case = format!("{target}%, {column}");
        Comparison::new(&case, quantity, text, shifted[k].value, stated[k]).proof(proof.clone())
    };
    let cell = |(k, name)| row(k, name, printed.row(name).text(&column)).at(panel, name, &column);
    let total = TEXT.section("Totals in the text").row(target).cell(&column).map(|text| row(2, TOTAL, text));
    Ok([FIRST, LAST].into_iter().enumerate().map(cell).chain(total).collect())
}

fn section_4_2() -> Result<Exhibit, Error> {
    let cases = TARGETS.map(|(panel, target)| SLOPES.map(|slope| (panel, target, slope))).concat();
    let rows = sweep(cases, |(panel, target, slope)| schedule(panel, target, slope))?.concat();
    let table = TEXT.comparisons("Section 4.2", Comparisons::beside("printed curve", rows));
    let mut table = table.laid_out(TARGETS.map(|(panel, _)| TEXT.layout(panel)));

    let last = rounded("25.25") - Estimate::exact(9.0);
    let proof =
        Proof::new(format!("it falls to {:.2}, the table's 5.42%", last.value), last, rounded("15.25"));
    table.check_arithmetic("A debt of 25.25 that falls by 1 a year is 15.25 in year 10", proof);
    // The spread rises with the debts, so Section 4's 4.95% at 30 is a ceiling on the spread of smaller ones.
    let flat = TEXT.section("Target of 5%").row(FIRST).rounded("slope 0") * (ASSETS / 100.0);
    let evidence = format!("5% is printed for ten debts of {:.2}, and 4.95% for ten of 30", flat.value);
    let proof = Proof::at_least(evidence, flat, Estimate::exact(30.0));
    table.check_arithmetic("The flat schedule for 5% agrees with Section 4", proof);
    Ok(table)
}
