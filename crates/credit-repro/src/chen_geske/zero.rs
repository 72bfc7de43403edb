//! Section 5.1 and Figure 4: a firm worth 184 that owes 110 in 30 years.

use credit_models::chen_geske::Convention;
use credit_models::prelude::*;

use super::cases::{TEXT, by_year, defaults, firm_owing, stated_rates, survival, thirty_years};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Curve, Exhibit, Panel, known};
use crate::text::number;

/// The coupon that moves the peak at the highest volatility to the printed year.
const SMALL_COUPON: f64 = 0.1;

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![section_5_1()?, figure_4()?])
}

fn section_5_1() -> Result<Exhibit, Error> {
    let (mut values, mut fits) = (Vec::new(), Vec::new());
    for printed in TEXT.section("Section 5.1").rows {
        let volatility = number(printed.name);
        let case = format!("σ = {volatility}");
        let model = firm_owing(184.0, volatility, &thirty_years(0.0), stated_rates()?)?;
        // The empty years matter only to the fit, which defaults on any of them.
        let value = |rates: ShortRate| -> Result<[Estimate; 3], Error> {
            let owing_once = ChenGeske::new(&[PromisedPayment::due(30.0, 110.0)], rates, *model.firm())?;
            let valuation = owing_once.value(&Method::default().with_tolerance(1e-4)?)?;
            Ok([valuation.claims.equity_value, valuation.claims.debt_value, valuation.recovery_value])
        };
        let (ours, flat) = (value(stated_rates()?)?, value(ShortRate::flat(0.05)?)?);
        for (k, name) in ["equity", "debt", "recovery"].into_iter().enumerate() {
            values.push(Comparison::new(&case, name, printed.text(name), flat[k].value, ours[k]));
        }
        let reduced = model.hazard_models(None, Convention::Printed)?;
        for (k, name) in ["hazard (%)", "recovery rate (%)"].into_iter().enumerate() {
            let fit = |[debt, recovery]: [f64; 2]| {
                let fit = reduced.fit_jarrow_turnbull(debt, recovery);
                fit.map_or(f64::NAN, |fit| 100.0 * [fit.rate, fit.recovery_rate][k])
            };
            let replica = fit([printed.number("debt"), printed.number("recovery")]);
            let fitted = known(Estimate::propagate([ours[1], ours[2]], fit));
            let reason = "the printed pair gives about a twentieth of the recovery that it was fitted to";
            fits.push(Comparison::new(&case, name, printed.text(name), replica, fitted).because(reason));
        }
    }
    let explained = "Figure 4's caption has a flat 5%, though the text has Vasicek";
    let table = TEXT.comparisons("Section 5.1", Comparisons { replica: "flat 5%", explained, rows: values });
    let explained = "it follows from the printed debt";
    Ok(table.with(Comparisons { replica: "fit to the printed values", explained, rows: fits }))
}

fn figure_4() -> Result<Exhibit, Error> {
    let (mut alive, mut failing) = (Vec::new(), Vec::new());
    for (colour, volatility) in [0.4, 0.6, 1.0, 1.6].into_iter().enumerate() {
        for (coupon, suffix) in [(0.0, String::new()), (SMALL_COUPON, format!(", coupon {SMALL_COUPON}"))] {
            let model = firm_owing(184.0, volatility, &thirty_years(coupon), ShortRate::flat(0.05)?)?;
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
    figure.check_with("At σ = 1.6 default is likeliest in year 5", wild == 5, evidence);
    Ok(figure)
}
