//! Sections 4 and 4.2: ten debts of 30, and the schedules that meet a target spread.

use credit_io::digits::supported;
use credit_models::prelude::*;
use rayon::prelude::*;

use super::cases::{PRINTED_CURVE, firm_owing, numbers, printed_rates, stated_rates};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement, known};
use crate::exhibit::{Body, Exhibit};

const RISKY_FACTORS: &str = "0.9810 0.9560 0.9272 0.8961 0.8635 0.8292 0.7867 0.7278 0.6448 0.5360";

/// The target, the slope, and the printed first debt, last debt and leverage in percent of the assets.
const SCHEDULES: [(f64, f64, &str); 9] = [
    (0.01, -1.0, "8.42 5.42 69.17"),
    (0.01, 0.0, "6.15 6.15 61.5"),
    (0.01, 1.0, "3.66 6.66 51.65"),
    (0.05, -1.0, "11.11 8.11"),
    (0.05, 0.0, "9.28 9.28"),
    (0.05, 1.0, "7.01 10.01"),
    (0.10, -1.0, "12.68 9.68"),
    (0.10, 0.0, "10.83 10.83"),
    (0.10, 1.0, "8.98 11.98"),
];

fn base(rates: ShortRate) -> Result<ChenGeske, InputError> {
    firm_owing(300.0, 0.2, &[30.0; 10], rates)
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![section_4()?, section_4_2()?])
}

fn claims_on(rates: ShortRate, curve: &str, reason: &'static str) -> Result<Vec<Comparison>, Error> {
    let model = base(rates)?;
    let (ours, lattice) =
        (model.claims(&Method::default().with_tolerance(2e-4)?)?, model.claims(&Method::new(Engine::Paper))?);
    let mut rows = vec![
        Comparison::new(curve, "equity", "55.55", lattice.equity_value.value, ours.equity_value),
        Comparison::new(
            curve,
            "aggregate spread (%)",
            "4.95",
            100.0 * known(lattice.aggregate_spread).value,
            known(ours.aggregate_spread) * 100.0,
        ),
    ];
    for (k, (risky, riskless)) in RISKY_FACTORS.split(' ').zip(PRINTED_CURVE.split(' ')).enumerate() {
        let (case, own) = (format!("{curve}, year {}", k + 1), ours.tranches[k]);
        let replica = known(lattice.tranches[k].discount_factor).value;
        rows.push(Comparison::new(&case, "risky factor", risky, replica, known(own.discount_factor)));
        // On the printed curve these are inputs.
        if curve == "stated" {
            let zero = own.riskless_discount_factor;
            rows.push(Comparison::new(case, "riskless factor", riskless, zero, Estimate::exact(zero)));
        }
    }
    Ok(rows.into_iter().map(|row| row.because(reason)).collect())
}

fn section_4() -> Result<Exhibit, Error> {
    let stated = claims_on(stated_rates()?, "stated", "the printed curve is not the stated inputs'")?;
    let shifted =
        claims_on(printed_rates()?, "printed curve", "near, but the authors' lattice is not fully given")?;
    let logs = || {
        numbers(RISKY_FACTORS)
            .zip(numbers(PRINTED_CURVE))
            .map(|(risky, riskless)| 100.0 * (risky / riskless).ln())
    };
    let (written, mended): (f64, f64) =
        (logs().sum(), logs().zip(1..).map(|(log, year)| -log / f64::from(year)).sum());
    let left = 300.0 - 30.0 * numbers(RISKY_FACTORS).sum::<f64>();
    let statements = [
        Statement::new("Equation 27 gives 4.95% on the printed table", (written - 4.95).abs() < 0.005)
            .because(format!(
                "it gives {written:.1}%; with a minus sign and each term over its maturity, {mended:.3}%"
            )),
        Statement::new("The printed debts leave an equity of 55.55", (left - 55.55).abs() < 0.005),
    ];
    let table = Comparisons {
        replica: "lattice",
        explained: "the lattice's error",
        rows: [stated, shifted].concat(),
    };
    Ok(Exhibit::new("Section 4", "Equity and risky discount factors", Body::Comparisons(table)).statements(statements).note(
        "A firm worth 300, with a volatility of 0.2, owes 30 a year for ten years. The first rows use the stated Vasicek \
         inputs. The rest shift those rates onto the printed riskless curve, which closes nearly all of the gap. The lattice \
         has the paper's ten steps a year. The aggregate spread is equation 27, corrected.",
    ))
}

fn schedule((target, slope, printed): (f64, f64, &str)) -> Result<(Vec<Comparison>, Statement), Error> {
    let method = Method::default();
    let solve = |rates: ShortRate| -> Result<[Estimate; 3], Error> {
        let amounts = base(rates)?.schedule_for_spread(target, slope, &method)?;
        Ok([amounts[0], amounts[9], (amounts[0] + amounts[9]) * 5.0].map(|amount| amount * (100.0 / 300.0)))
    };
    let (stated, shifted) = (solve(stated_rates()?)?, solve(printed_rates()?)?);
    let case = format!("{}%, slope {slope}", 100.0 * target);
    let names = ["first debt (%)", "last debt (%)", "all debts (%)"];
    let row = |(k, text): (usize, &str)| {
        Comparison::new(&case, names[k], text, shifted[k].value, stated[k])
            .because("the printed schedule misses its own target")
    };
    let first = 3.0 * numbers(printed).next().unwrap_or(f64::NAN);
    let amounts: Vec<f64> = (0..10).map(|k| first + slope * f64::from(k)).collect();
    let spread =
        known(firm_owing(300.0, 0.2, &amounts, stated_rates()?)?.claims(&method)?.aggregate_spread) * 100.0;
    let claim = Statement::new(
        format!("The printed schedule meets its target: {case}"),
        (spread.value - 100.0 * target).abs() < 0.05,
    );
    Ok((
        printed.split(' ').enumerate().map(row).collect(),
        claim.because(format!("it gives {}%", supported(spread, 2))),
    ))
}

fn section_4_2() -> Result<Exhibit, Error> {
    let (rows, statements): (Vec<_>, Vec<_>) =
        SCHEDULES.into_par_iter().map(schedule).collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
    let table = Comparisons {
        replica: "printed curve",
        explained: "the printed curve is not the stated inputs'",
        rows: rows.concat(),
    };
    Ok(Exhibit::new("Section 4.2", "Debt schedules that meet a target spread", Body::Comparisons(table)).statements(statements).note(
        "Debts are in percent of the assets, and change by the slope each year. The table cannot be reproduced, and disagrees \
         with Section 4: here ten debts of 27.84 give 5%, and there ten of 30 give 4.95%. The text's 15.25 is the table's 16.25.",
    ))
}
