//! Tables 1 to 4, with the re-estimation studies of Tables 2 and 3.

use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_models::berndt::estimation::{Distribution, Estimator, Fit, Parameter, Restrictions, Study};
use credit_models::prelude::*;

use super::case::{CALLABLE, STRAIGHT, TEXT, bond, callable_spread, own_factor, straight_spread, terms};
use super::sample::Sample;
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, labelled};
use crate::text::Row;

const REPLICATIONS: usize = 100;
const SEED: u64 = 17;

pub(super) fn all(sample: &Sample) -> Result<Vec<Exhibit>, Error> {
    Ok(vec![table_1(sample)?, table_2(sample)?, table_3(sample)?, TEXT.reprint("Table 4")])
}

/// One bond's fit and its study, and the label of the printed study.
struct Block<'a> {
    bond: &'a str,
    fit: &'a Fit,
    study: Study,
    printed: &'a str,
}

/// The printed number matches if it is within three standard errors of the gap between two such studies.
fn compare(bond: &str, printed: &Row, found: &Distribution, fitted: Estimate, scale: f64) -> [Comparison; 2] {
    let error = scale * found.deviation / (REPLICATIONS as f64).sqrt();
    let rows = [
        ("mean", found.truth, found.mean, error),
        ("deviation", fitted.error, found.deviation, 0.5 * error * (found.kurtosis - 1.0).sqrt()),
    ];
    let reason = match found.parameter {
        Parameter::MeanReversion => {
            "six years bias it upward and skew it; the paper's grid search may have capped it"
        }
        _ => "it depends on the path of the swap rates, which is not the paper's",
    };
    let case = format!("{bond}, {}", printed.name);
    rows.map(|(quantity, asymptotic, value, error)| {
        let ours = Estimate::new(scale * value, error);
        let row = Comparison::new(&case, quantity, printed.text(quantity), scale * asymptotic, ours);
        let allowance = (3e3 * std::f64::consts::SQRT_2 * error).round() / 1e3;
        Comparison { allowance, ..row.because(reason) }
    })
}

fn estimates(label: &str, sample: &Sample, blocks: &[Block<'_>]) -> Exhibit {
    let mut table = Table::new(["bond", "parameter", "printed", sample.label(), "standard error"]);
    let mut rows = Vec::new();
    for Block { bond, fit, study, printed } in blocks {
        let parameters = fit.parameters.iter().map(|fitted| fitted.estimate).zip(&study.parameters);
        for ((fitted, found), printed) in parameters.zip(TEXT.section(printed).rows) {
            let scale = if printed.name.contains('%') { 100.0 } else { 1.0 };
            let numbers = [(found.truth, 3), (fitted.value, 2), (fitted.error, 2)];
            table.push(labelled(&[bond, printed.name], numbers.map(|(x, places)| fixed(scale * x, places))));
            rows.extend(compare(bond, &printed, found, fitted, scale));
        }
    }
    let numbers = Comparisons { replica: "asymptotic", explained: "", rows };
    let mut exhibit = TEXT.table(label, table).with(numbers);
    exhibit.fill("replications", REPLICATIONS);
    let failures: usize = blocks.iter().map(|block| block.study.failures).sum();
    let lost = format!("{failures} gave no estimate and are left out. ");
    exhibit.fill("lost", if failures > 0 { &lost } else { "" });
    exhibit
}

/// With the risk-neutral reversion at 0, λ₁ is −K/Σ, per percent.
fn check_slope(table: &mut Exhibit, name: &str, printed: f64, speed: f64, volatility: f64) {
    let ours = -speed / (100.0 * volatility);
    table.check_with(&format!("{name} is {printed}"), (ours - printed).abs() < 5e-4, format!("{ours:.4}"));
}

fn table_1(sample: &Sample) -> Result<Exhibit, Error> {
    let mut table = TEXT.reprint("Table 1");
    let flows = bond(CALLABLE)?.resolve(sample.dates().next())?;
    let calls = flows.events().iter().filter(|event| event.call_price.is_some()).count();
    let text = "There are seven exercise dates from July 1996 to July 1999";
    table.check_with(text, calls + 1 == 7, "counting the maturity".into());
    let left = terms(STRAIGHT).number("amount ($m)") - 240.286;
    table.check("A tender of $240.286m left $89.714m", (left - 89.714).abs() < 5e-4);
    Ok(table)
}

fn table_2(sample: &Sample) -> Result<Exhibit, Error> {
    let spread = callable_spread();
    let estimator = Estimator::new(&sample.callable, Restrictions::default());
    let study = estimator.study(&spread, None, REPLICATIONS, SEED, &|_| {})?;
    let block = Block { bond: CALLABLE, fit: &sample.alone, study, printed: "Study of the callable bond" };
    let mut table = estimates("Table 2", sample, &[block]);
    check_slope(&mut table, "λ₁", -1.471, spread.mean_reversion, spread.volatility);
    table.unchecked("The printed estimates", "they need Occidental's prices");
    Ok(table)
}

fn table_3(sample: &Sample) -> Result<Exhibit, Error> {
    let (spread, own) = (straight_spread(), own_factor());
    let estimator = Estimator::new(&sample.straight, Restrictions::default());
    let study = estimator.study(&spread, None, REPLICATIONS, SEED, &|_| {})?;
    let first =
        Block { bond: STRAIGHT, fit: &sample.benchmark, study, printed: "Study of the straight bond" };

    let known = Estimator::new(&sample.straight, Restrictions::fixed_at(&spread)?).fit()?;
    let estimator = Estimator::further(&sample.callable, &known)?;
    let study = estimator.study(&known.process, Some(&own), REPLICATIONS, SEED, &|_| {})?;
    let second = Block { bond: CALLABLE, fit: &sample.further, study, printed: "Study of the own factor" };

    let mut table = estimates("Table 3", sample, &[first, second]);
    check_slope(&mut table, "λ₁ of the straight bond", -2.155, spread.mean_reversion, spread.volatility);
    check_slope(&mut table, "λ₁ of the own factor", -12.242, own.mean_reversion, own.volatility);
    table.unchecked("The printed estimates", "they need Occidental's prices");
    Ok(table)
}
