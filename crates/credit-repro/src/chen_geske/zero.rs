//! Section 5.1 and Figure 4: a firm worth 184 that owes 110 in 30 years.

use credit_math::roots;
use credit_models::chen_geske::{Convention, Hazard, HazardValue};
use credit_models::prelude::*;

use super::as_run::Tree;
use super::cases::{FIFTY_STEPS, TEXT, by_year, defaults, firm_owing, stated_rates, survival, thirty_years};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Curve, Exhibit, Panel, Proof, known, rounded};
use crate::text::number;

const FIRM_VALUE: f64 = 184.0;
const HAZARD: &str = "hazard (%)";
const RECOVERY_RATE: &str = "recovery rate (%)";

/// The coupon that moves the peak at the highest volatility to the printed year.
const SMALL_COUPON: f64 = 0.1;

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![section_5_1()?, figure_4()?])
}

/// A cell of the printed table, which has a column for each volatility.
fn printed(row: &str, case: &str) -> &'static str {
    TEXT.section("Section 5.1").row(row).text(case)
}

fn values(case: &str, model: &ChenGeske, tree: &Tree) -> Result<[Comparison; 3], Error> {
    let value = |rates: ShortRate| -> Result<[Estimate; 3], Error> {
        // The empty years matter only to the fit, which defaults on any of them.
        let owing_once = ChenGeske::new(&[PromisedPayment::due(30.0, 110.0)], rates, *model.firm())?;
        let valuation = owing_once.value(&Method::default().with_tolerance(1e-4)?)?;
        Ok([valuation.claims.equity_value, valuation.claims.debt_value, valuation.recovery_value])
    };
    let (ours, flat) = (value(stated_rates()?)?, value(ShortRate::flat(0.05)?)?);
    let as_run = tree.values(FIRM_VALUE, model.firm().volatility(), &thirty_years(0.0));
    let as_run = [FIRM_VALUE - as_run.debt, as_run.debt, as_run.recovery];
    Ok([(0, "equity"), (1, "debt"), (2, "recovery")].map(|(k, name)| {
        // Footnote 21 says that this is Rabinovitch's model. A tree's own error cannot excuse a miss
        // that is larger than the whole gap between the tree and that model.
        let text = format!("Rabinovitch's model, which the paper says this is, gives {:.4}", ours[k].value);
        let either = Estimate::with_error_against(as_run[k], ours[k]);
        Comparison::new(case, name, printed(name, case), flat[k].value, ours[k])
            .cause(FIFTY_STEPS, as_run[k])
            .proof(Proof::new(text, either, rounded(printed(name, case))))
            .at("Section 5.1", name, case)
    }))
}

/// The Jarrow–Turnbull pair, which the paper says gives both the debt and its recovery.
fn fits(case: &str, model: &ChenGeske, tree: &Tree, ours: [Estimate; 2]) -> Result<[Comparison; 2], Error> {
    let reduced = model.hazard_models(None, Convention::Printed)?;
    let [debt, recovery] = ["debt", "recovery"].map(|name| rounded(printed(name, case)));
    let row = |k: usize, name| {
        let fit = |[debt, recovery]: [f64; 2]| {
            let fit = reduced.fit_jarrow_turnbull(debt, recovery);
            fit.map_or(f64::NAN, |fit| 100.0 * [fit.rate, fit.recovery_rate][k])
        };
        let (replica, fitted) = (fit([debt.value, recovery.value]), known(Estimate::propagate(ours, fit)));
        Comparison::new(case, name, printed(name, case), replica, fitted).at("Section 5.1", name, case)
    };

    let zero = ChenGeske::new(model.debts(), tree.curve()?, *model.firm())?;
    let as_run = zero.hazard_models(None, Convention::Printed)?;
    // Per 100 of face, for a pair in percent.
    let per_100 = |[hazard, rate]: [f64; 2], read: fn(HazardValue) -> f64| {
        let pair = Hazard::new(hazard / 100.0, rate.max(0.0) / 100.0);
        pair.map_or(f64::NAN, |pair| read(as_run.jarrow_turnbull(pair)) * 100.0 / zero.face())
    };
    let pair = [HAZARD, RECOVERY_RATE].map(|name| rounded(printed(name, case)));
    let excess = |hazard: f64| per_100([hazard, pair[1].value], |value| value.debt_value) - debt.value;
    let hazard = roots::brent(excess, 0.0, 90.0, 1e-9).unwrap_or(f64::NAN);

    let recovered = known(Estimate::propagate(pair, |pair| per_100(pair, |value| value.recovery_value)))
        * (zero.face() / 100.0);
    let text = format!(
        "the printed pair recovers {:.2}, not the {} it is fitted to",
        recovered.value, recovery.value
    );
    let misses_recovery = Proof::new(text, recovered, recovery);
    let priced = known(Estimate::propagate(pair, |pair| per_100(pair, |value| value.debt_value)));
    let exact = tree.values(FIRM_VALUE, model.firm().volatility(), &thirty_years(0.0)).debt;
    let text = format!(
        "the printed pair prices the debt at {:.4}, and the paper's tree at {exact:.4}",
        priced.value
    );
    let misses_debt = Proof::new(text, priced, Estimate::exact(exact));
    Ok([
        row(0, HAZARD)
            .cause("the printed debt and recovery rate, on the tree's curve with a face of 100", hazard)
            .proof(misses_debt),
        row(1, RECOVERY_RATE).proof(misses_recovery),
    ])
}

fn section_5_1() -> Result<Exhibit, Error> {
    let tree = Tree::section_5()?;
    let (mut structural, mut fitted) = (Vec::new(), Vec::new());
    for case in &TEXT.section("Section 5.1").header[1..] {
        let volatility = number(case.trim_start_matches("σ = "));
        let model = firm_owing(FIRM_VALUE, volatility, &thirty_years(0.0), stated_rates()?)?;
        let rows = values(case, &model, &tree)?;
        fitted.extend(fits(case, &model, &tree, [rows[1].model, rows[2].model])?);
        structural.extend(rows);
    }
    let table = TEXT.comparisons("Section 5.1", Comparisons::beside("flat 5%", structural));
    let table = table.with(Comparisons::beside("fit to the printed values", fitted));
    Ok(table.laid_out([TEXT.layout("Section 5.1")]))
}

fn figure_4() -> Result<Exhibit, Error> {
    let (mut alive, mut failing) = (Vec::new(), Vec::new());
    for (colour, volatility) in [0.4, 0.6, 1.0, 1.6].into_iter().enumerate() {
        for (coupon, suffix) in [(0.0, String::new()), (SMALL_COUPON, format!(", coupon {SMALL_COUPON}"))] {
            let model = firm_owing(FIRM_VALUE, volatility, &thirty_years(coupon), ShortRate::flat(0.05)?)?;
            let valuation = model.value(&Method::default())?;
            let name = format!("σ = {volatility}{suffix}");
            alive.push(Curve { dashed: coupon > 0.0, ..survival(&name, colour, &valuation) });
            failing.push(Curve { dashed: coupon > 0.0, ..defaults(&name, colour, &valuation) });
        }
    }
    let second = Panel { ceiling: Some(30.0), ..by_year("(b) Default in each year, up to 30%", &failing) };
    let mut figure = TEXT.figure("Figure 4", [by_year("(a) Survival", &alive), second]);
    let [calm, wild, wild_with_coupon] = [0, 6, 7].map(|k| failing[k].peak() + 1);
    figure.check("At σ = 0.4 default is likeliest in year 30", calm == 30);
    let evidence = format!(
        "a firm with nothing to pay cannot default early; a coupon of {SMALL_COUPON} puts the peak in year \
         {wild_with_coupon}"
    );
    figure.check_with_cause(
        "At σ = 1.6 default is likeliest in year 5",
        wild == 5,
        wild_with_coupon == 5,
        evidence,
    );
    Ok(figure)
}
