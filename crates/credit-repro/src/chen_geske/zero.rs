//! Section 5.1 and Figure 4: a firm worth 184 that owes 110 in 30 years.

use credit_models::chen_geske::{Convention, Valuation};
use credit_models::prelude::*;

use super::cases::{firm_owing, numbers, stated_rates, thirty_years};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement, known};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, span};

/// Each volatility's equity, debt and recovery, and its Jarrow–Turnbull hazard and recovery rate in percent.
const PRINTED: [(f64, &str); 4] = [
    (0.4, "169.13 14.87 4.17 1.48 1.04"),
    (0.6, "177.97 6.03 2.12 4.50 0.21"),
    (1.0, "183.60 0.40 0.19 13.55 0.01"),
    (1.6, "183.99 0.01 0.00 25.78 0.00"),
];

/// The coupon that moves the peak at the highest volatility to the printed year.
const SMALL_COUPON: f64 = 0.1;

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![section_5_1()?, figure_4()?])
}

fn section_5_1() -> Result<Exhibit, Error> {
    let (mut values, mut fits) = (Vec::new(), Vec::new());
    for (volatility, printed) in PRINTED {
        let (case, texts): (String, Vec<&str>) = (format!("σ = {volatility}"), printed.split(' ').collect());
        let model = |rates: ShortRate| firm_owing(184.0, volatility, &thirty_years(0.0), rates);
        // The empty years matter only to the fit, which defaults on any of them.
        let firm_owing_once = |rates: ShortRate| {
            ChenGeske::new(&[Debt::due(30.0, 110.0)], rates.clone(), *model(rates)?.firm())
        };
        let value = |rates: ShortRate| -> Result<[Estimate; 3], Error> {
            let valuation = firm_owing_once(rates)?.value(&Method::default().with_tolerance(1e-4)?)?;
            Ok([valuation.claims.equity_value, valuation.claims.debt_value, valuation.recovery_value])
        };
        let (ours, flat) = (value(stated_rates()?)?, value(ShortRate::flat(0.05)?)?);
        for (k, name) in ["equity", "debt", "recovery"].into_iter().enumerate() {
            values.push(Comparison::new(&case, name, texts[k], flat[k].value, ours[k]));
        }
        let (model, given): (_, Vec<f64>) = (model(stated_rates()?)?, numbers(printed).collect());
        let reduced = model.hazard_models(None, Convention::Printed)?;
        for (k, name) in ["hazard (%)", "recovery rate (%)"].into_iter().enumerate() {
            let fit = |[debt, recovery]: [f64; 2]| {
                reduced
                    .fit_jarrow_turnbull(debt, recovery)
                    .map_or(f64::NAN, |fit| 100.0 * [fit.rate, fit.recovery_rate][k])
            };
            let row = Comparison::new(
                &case,
                name,
                texts[3 + k],
                fit([given[1], given[2]]),
                known(Estimate::propagate([ours[1], ours[2]], fit)),
            );
            fits.push(
                row.because("the printed pair gives about a twentieth of the recovery that it was fitted to"),
            );
        }
    }
    let values = Comparisons {
        replica: "flat 5%",
        explained: "Figure 4's caption has a flat 5%, though the text has Vasicek",
        rows: values,
    };
    Ok(Exhibit::new("Section 5.1", "A 30-year zero, and its Jarrow–Turnbull fit", Body::Comparisons(values))
        .numbers(Comparisons {
            replica: "fit to the printed values",
            explained: "it follows from the printed debt",
            rows: fits,
        })
        .note("The text has Vasicek rates and Figure 4's caption a flat 5%. Neither gives the first table."))
}

fn figure_4() -> Result<Exhibit, Error> {
    let (mut survival, mut defaults) = (Vec::new(), Vec::new());
    for (colour, (volatility, _)) in PRINTED.into_iter().enumerate() {
        for coupon in [0.0, SMALL_COUPON] {
            let valuation: Valuation =
                firm_owing(184.0, volatility, &thirty_years(coupon), ShortRate::flat(0.05)?)?
                    .value(&Method::default())?;
            let name = if coupon > 0.0 {
                format!("σ = {volatility}, coupon {coupon}")
            } else {
                format!("σ = {volatility}")
            };
            let curve =
                |values: Vec<Estimate>| Curve { dashed: coupon > 0.0, ..Curve::new(&name, colour, values) };
            survival.push(curve(valuation.dates.iter().map(|date| date.survival * 100.0).collect()));
            defaults
                .push(curve(valuation.dates.iter().map(|date| date.default_probability * 100.0).collect()));
        }
    }
    let peak = |k: usize| defaults[k].peak() + 1;
    let statements = [
        Statement::new("At σ = 0.4 default is likeliest in year 30", peak(0) == 30),
        Statement::new("At σ = 1.6 default is likeliest in year 5", peak(6) == 5)
            .because(format!("a firm with nothing to pay cannot default early; a coupon of {SMALL_COUPON} puts the peak in year {}", peak(7))),
    ];
    let years = span(1.0, 30.0, 30);
    let panels = vec![
        Panel::new("(a) Survival", "years", "probability (%)", years.clone(), survival),
        Panel {
            ceiling: Some(30.0),
            ..Panel::new("(b) Default in each year, up to 30%", "years", "probability (%)", years, defaults)
        },
    ];
    Ok(Exhibit::new("Figure 4", "Survival behind a zero-coupon bond", Body::Panels(panels)).statements(statements).note(
        "The rate is a flat 5%. Solid lines are the stated zero, whose issuer can default only at maturity. The text describes \
         early default, which needs a coupon; dashed lines add a small one, which is inferred and breaks the printed debt values.",
    ))
}
