//! Tables 1 to 4, with the re-estimation studies of Tables 2 and 3.

use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_models::berndt::estimation::{Distribution, Estimator, Fit, Parameter, Restrictions, Study};
use credit_models::prelude::*;

use super::case::{CALLABLE, STRAIGHT, TEXT, bond, callable_spread, own_factor, straight_spread, terms};
use super::sample::Sample;
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, Part, Proof, known, labelled, rounded};
use crate::text::Row;

const REPLICATIONS: usize = 100;
const SEED: u64 = 17;

/// An estimate is shown down to this share of its standard error.
const SHOWN_SHARE: f64 = 0.01;

pub(super) fn all(sample: &Sample) -> Result<Vec<Exhibit>, Error> {
    Ok(vec![table_1(sample)?, table_2(sample)?, table_3(sample)?, terms_table("Table 4")])
}

/// The paper has a column for each bond.
fn terms_table(label: &str) -> Exhibit {
    TEXT.exhibit(label, Part::Data(TEXT.reprint(label))).laid_out([TEXT.layout(label).transposed()])
}

/// One bond's fit and its study, and the label of the printed study.
struct Block<'a> {
    bond: &'a str,
    fit: &'a Fit,
    study: Study,
    printed: &'a str,
}

/// The printed number matches if it is within three standard errors of the gap between two such studies.
fn compare(
    block: &Block<'_>,
    printed: &Row,
    found: &Distribution,
    fitted: Estimate,
    scale: f64,
) -> [Comparison; 2] {
    let error = scale * found.deviation / (REPLICATIONS as f64).sqrt();
    let rows = [
        ("mean", found.truth, found.mean, error),
        ("deviation", fitted.error, found.deviation, 0.5 * error * (found.kurtosis - 1.0).sqrt()),
    ];
    let reason = match found.parameter {
        Parameter::MeanReversion => {
            "six years bias it upward and skew it, as her Table 3 shows too; the grid search of her note 17 may have capped it"
        }
        _ => "only this one path of the swap rates was tried",
    };
    let case = format!("{}, {}", block.bond, printed.name);
    rows.map(|(quantity, asymptotic, value, error)| {
        let ours = Estimate::new(scale * value, error);
        let text = format!("{}±{:.3}", printed.text(quantity), 3.0 * std::f64::consts::SQRT_2 * error);
        let row = Comparison::new(&case, quantity, &text, scale * asymptotic, ours);
        row.tried(reason).at(block.printed, printed.name, quantity)
    })
}

fn estimates(label: &str, sample: &Sample, blocks: &[Block<'_>]) -> Exhibit {
    let mut table = Table::new(["bond", "parameter", "printed", sample.label(), "standard error"]);
    let (mut fits, mut studies, mut slopes) = (Vec::new(), Vec::new(), Vec::new());
    for block @ Block { bond, fit, study, .. } in blocks {
        let section = TEXT.section(block.printed);
        let estimated: Vec<&Row> = section.rows.iter().filter(|row| row.cell("mean").is_some()).collect();
        let parameters = fit.parameters.iter().map(|fitted| fitted.estimate).zip(&study.parameters);
        for ((fitted, found), printed) in parameters.zip(&estimated) {
            let scale = if printed.name.contains('%') { 100.0 } else { 1.0 };
            let numbers = [(found.truth, 3), (fitted.value, 2), (fitted.error, 2)];
            table.push(labelled(&[bond, printed.name], numbers.map(|(x, places)| fixed(scale * x, places))));
            let ours = Estimate::new(fitted.value, SHOWN_SHARE * fitted.error) * scale;
            let case = format!("{bond}, {}", printed.name);
            let row = Comparison::new(&case, "estimate", printed.text("estimate"), ours.value, ours);
            fits.push(sample.judge(row).at(block.printed, printed.name, "estimate"));
            studies.extend(compare(block, printed, found, fitted, scale));
        }
        // With the risk-neutral reversion at 0, λ₁ is minus the reversion over the volatility.
        let parts = [2, 1].map(|back| estimated[estimated.len() - back].rounded("estimate"));
        let slope = known(Estimate::propagate(parts, |[reversion, volatility]| -reversion / volatility));
        let row = Comparison::arithmetic(
            &format!("{bond}, λ₁"),
            "estimate",
            section.row("λ₁").text("estimate"),
            slope,
        );
        slopes.push(row.at(block.printed, "λ₁", "estimate"));
    }
    let mut exhibit = TEXT
        .exhibit(label, Part::Folded("Our estimates and their standard errors", table))
        .with(Comparisons::of(sample.label(), fits))
        .with(Comparisons { model: "our study", ..Comparisons::beside("asymptotic", studies) })
        .with(Comparisons::of("her own ratio", slopes))
        .laid_out(blocks.iter().map(|block| TEXT.layout(block.printed)));
    exhibit.fill("replications", REPLICATIONS);
    let failures: usize = blocks.iter().map(|block| block.study.failures).sum();
    let lost = format!("{failures} gave no estimate and are left out. ");
    exhibit.fill("lost", if failures > 0 { &lost } else { "" });
    exhibit
}

fn table_1(sample: &Sample) -> Result<Exhibit, Error> {
    let mut table = terms_table("Table 1");
    let flows = bond(CALLABLE)?.resolve(sample.dates().next())?;
    let calls = flows.events().iter().filter(|event| event.call_price.is_some()).count();
    let text = "There are seven exercise dates from July 1996 to July 1999";
    let [found, printed] = [calls as f64 + 1.0, 7.0].map(Estimate::exact);
    table.check_arithmetic(text, Proof::new("counting the maturity", found, printed));
    let left = Estimate::exact(terms(STRAIGHT).number("amount ($m)")) - rounded("240.286");
    table.check_arithmetic("A tender of $240.286m left $89.714m", Proof::new("", left, rounded("89.714")));
    Ok(table)
}

fn table_2(sample: &Sample) -> Result<Exhibit, Error> {
    let spread = callable_spread();
    let estimator = Estimator::new(&sample.callable, Restrictions::default());
    let study = estimator.study(&spread, None, REPLICATIONS, SEED, &|_| {})?;
    let block = Block { bond: CALLABLE, fit: &sample.alone, study, printed: "Study of the callable bond" };
    Ok(estimates("Table 2", sample, &[block]))
}

fn table_3(sample: &Sample) -> Result<Exhibit, Error> {
    let (spread, own) = (straight_spread(), own_factor());
    let estimator = Estimator::new(&sample.straight, Restrictions::default());
    let study = estimator.study(&spread, None, REPLICATIONS, SEED, &|_| {})?;
    let first =
        Block { bond: STRAIGHT, fit: &sample.benchmark, study, printed: "Study of the straight bond" };

    let held = Estimator::new(&sample.straight, Restrictions::fixed_at(&spread)?).fit()?;
    let estimator = Estimator::further(&sample.callable, &held)?;
    let study = estimator.study(&held.process, Some(&own), REPLICATIONS, SEED, &|_| {})?;
    let second = Block { bond: CALLABLE, fit: &sample.further, study, printed: "Study of the own factor" };

    Ok(estimates("Table 3", sample, &[first, second]))
}
