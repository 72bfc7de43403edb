//! Sections 4 and 4.2: ten debts of 30, and the schedules that meet a target spread.

use credit_io::digits::supported;
use credit_models::prelude::*;

use super::cases::{TEXT, beside_lattice, firm_owing, printed_rates, stated_rates, ten_debts};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, known, sweep};
use crate::text::{Row, number};

const RISKY: &str = "risky factor";
const RISKLESS: &str = "riskless factor";

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![section_4()?, section_4_2()?])
}

fn claims_on(rates: ShortRate, curve: &str, reason: &'static str) -> Result<Vec<Comparison>, Error> {
    let model = ten_debts(rates)?;
    let ours = model.claims(&Method::default().with_tolerance(2e-4)?)?;
    let lattice = model.claims(&Method::new(Engine::Paper))?;
    let [replica, spread] = [&lattice, &ours].map(|claims| known(claims.aggregate_spread) * 100.0);
    let mut rows = vec![
        Comparison::new(curve, "equity", "55.55", lattice.equity_value.value, ours.equity_value),
        Comparison::new(curve, "aggregate spread (%)", "4.95", replica.value, spread),
    ];
    for (k, year) in TEXT.section("Section 4").rows.iter().enumerate() {
        let case = format!("{curve}, year {}", year.name);
        let [replica, factor] = [&lattice, &ours].map(|claims| known(claims.tranches[k].discount_factor));
        rows.push(Comparison::new(&case, RISKY, year.text(RISKY), replica.value, factor));
        // On the printed curve these are inputs.
        if curve == "stated" {
            let zero = ours.tranches[k].riskless_discount_factor;
            rows.push(Comparison::exact(&case, RISKLESS, year.text(RISKLESS), zero));
        }
    }
    Ok(rows.into_iter().map(|row| row.because(reason)).collect())
}

fn section_4() -> Result<Exhibit, Error> {
    let stated = claims_on(stated_rates()?, "stated", "the printed curve is not the stated inputs'")?;
    let shifted =
        claims_on(printed_rates()?, "printed curve", "near, but the authors' lattice is not fully given")?;
    let mut table = TEXT.comparisons("Section 4", beside_lattice([stated, shifted].concat()));
    let years = TEXT.section("Section 4").rows;
    let log_ratio = |year: &Row| 100.0 * (year.number(RISKY) / year.number(RISKLESS)).ln();
    let written: f64 = years.iter().map(log_ratio).sum();
    let mended: f64 = years.iter().map(|year| -log_ratio(year) / number(year.name)).sum();
    let text = "Equation 27 gives 4.95% on the printed table";
    let evidence =
        format!("it gives {written:.1}%; with a minus sign and each term over its maturity, {mended:.3}%");
    table.check_with(text, (written - 4.95).abs() < 0.005, evidence);
    let left = 300.0 - 30.0 * years.iter().map(|year| year.number(RISKY)).sum::<f64>();
    table.check("The printed debts leave an equity of 55.55", (left - 55.55).abs() < 0.005);
    Ok(table)
}

/// A printed schedule, beside the schedules that do meet its target.
fn schedule(printed: &Row) -> Result<Vec<Comparison>, Error> {
    let (target, slope) = (number(printed.name), printed.number("slope"));
    // The first debt, the last and all ten, in percent of the assets.
    let solve = |rates: ShortRate| -> Result<[Estimate; 3], Error> {
        let amounts = ten_debts(rates)?.schedule_for_spread(target, slope, &Method::default())?;
        Ok([amounts[0], amounts[9], (amounts[0] + amounts[9]) * 5.0].map(|amount| amount * (100.0 / 300.0)))
    };
    let (stated, shifted) = (solve(stated_rates()?)?, solve(printed_rates()?)?);
    let case = format!("{}%, slope {slope}", 100.0 * target);
    let rows = printed.cells[1..].iter().enumerate().map(|(k, &(quantity, text))| {
        Comparison::new(&case, quantity, text, shifted[k].value, stated[k])
            .because("the printed schedule misses its own target")
    });
    Ok(rows.collect())
}

/// The spread that a printed schedule gives, in percent.
fn spread_of(printed: &Row) -> Result<Estimate, Error> {
    let first = 3.0 * printed.number("first debt (%)");
    let amounts: Vec<f64> = (0..10).map(|k| first + printed.number("slope") * f64::from(k)).collect();
    let claims = firm_owing(300.0, 0.2, &amounts, stated_rates()?)?.claims(&Method::default())?;
    Ok(known(claims.aggregate_spread) * 100.0)
}

fn section_4_2() -> Result<Exhibit, Error> {
    let printed = TEXT.section("Section 4.2").rows;
    let (schedules, spreads) = (sweep(&printed, schedule)?, sweep(&printed, spread_of)?);
    let explained = "the printed curve is not the stated inputs'";
    let comparisons = Comparisons { replica: "printed curve", explained, rows: schedules.concat() };
    let mut table = TEXT.comparisons("Section 4.2", comparisons);
    for (k, spread) in spreads.into_iter().enumerate() {
        let text = format!("The printed schedule meets its target: {}", schedules[k][0].case);
        let holds = (spread.value - 100.0 * number(printed[k].name)).abs() < 0.05;
        table.check_with(&text, holds, format!("it gives {}%", supported(spread, 2)));
    }
    Ok(table)
}
