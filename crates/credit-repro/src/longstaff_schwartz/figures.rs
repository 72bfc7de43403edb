//! Figures 1 to 8, each with the exact curves and the printed formula's, and what the text says of them.

use credit_io::digits::fixed;
use credit_models::prelude::*;
use rayon::prelude::*;

use super::case::{BASE, Case, ENGINES};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, clearly_positive, span};

type Values = Vec<Option<Estimate>>;

/// The half-years out to 20.
fn maturities() -> Vec<f64> {
    span(0.5, 20.0, 40)
}

/// The place of a maturity among [`maturities`].
fn at(maturity: f64) -> usize {
    (2.0 * maturity) as usize - 1
}

fn method(engine: Engine) -> Result<Method, InputError> {
    Method::new(engine).with_tolerance(0.001)
}

/// A figure's curves: for each case the exact one, then the printed formula's.
struct Family {
    curves: Vec<Curve>,
}

impl Family {
    fn new(
        cases: &[(String, Case)],
        values: impl Fn(&Case, &Method) -> Result<Values, Error> + Sync,
    ) -> Result<Self, Error> {
        let curve = |index: usize| {
            let ((name, case), engine) = (&cases[index / 2], ENGINES[index % 2]);
            let dashed = engine == Engine::Paper;
            // The formula's own values are exact; their distance from the model is what the chart shows.
            let own = |value: Estimate| if dashed { Estimate::exact(value.value) } else { value };
            let values = values(case, &method(engine)?)?.into_iter().map(|value| value.map(own)).collect();
            Ok(Curve {
                name: if dashed { format!("{name}, printed") } else { name.clone() },
                values,
                colour: index / 2,
                dashed,
            })
        };
        Ok(Self { curves: (0..2 * cases.len()).into_par_iter().map(curve).collect::<Result<_, Error>>()? })
    }

    fn spreads(cases: &[(String, Case)]) -> Result<Self, Error> {
        Self::new(cases, |case, method| {
            let bonds: Vec<Issue> =
                maturities().into_iter().map(|maturity| case.bond(maturity)).collect::<Result<_, _>>()?;
            Ok(case
                .model()?
                .value_all(&bonds, method)?
                .iter()
                .map(|bond| bond.spread.map(|spread| spread * 1e4))
                .collect())
        })
    }

    fn exact(&self, case: usize) -> &Curve {
        &self.curves[2 * case]
    }

    /// Whether each case's exact curve lies above the one before.
    fn climbs(&self) -> bool {
        (1..self.curves.len() / 2).all(|case| self.exact(case).tops(self.exact(case - 1)))
    }

    fn descends(&self) -> bool {
        (1..self.curves.len() / 2).all(|case| self.exact(case - 1).tops(self.exact(case)))
    }

    /// `read` gets a lookup of one engine's curves by case.
    fn compare(
        &self,
        case: &str,
        quantity: &'static str,
        printed: (f64, i32),
        read: impl Fn(&[&Curve]) -> Estimate,
    ) -> Comparison {
        let [model, replica] =
            [0, 1].map(|engine| read(&self.curves.iter().skip(engine).step_by(2).collect::<Vec<_>>()));
        Comparison {
            allowance: 0.0,
            case: case.to_owned(),
            quantity,
            printed: printed.0,
            decimals: printed.1,
            replica: replica.value,
            model,
            reason: None,
        }
    }

    fn figure(
        &self,
        label: &'static str,
        title: &'static str,
        y_label: &'static str,
        decimals: usize,
    ) -> Exhibit {
        let panel = Panel::new(title, "maturity (years)", y_label, maturities(), self.curves.clone());
        Exhibit::new(label, title, Body::Panels(vec![Panel { decimals, ..panel }]))
    }

    fn spread_figure(&self, label: &'static str, title: &'static str) -> Exhibit {
        self.figure(label, title, "spread of the 8% bond (bp)", 1)
    }
}

fn varying<const N: usize>(
    symbol: &str,
    values: [f64; N],
    case: impl Fn(f64) -> Case,
) -> [(String, Case); N] {
    values.map(|value| (format!("{symbol} = {value}"), case(value)))
}

fn value(curve: &Curve, index: usize) -> Estimate {
    curve.values[index].unwrap_or(Estimate::exact(f64::NAN))
}

/// The maturity at which `height` is greatest, and that height.
fn peak(height: impl Fn(usize) -> Estimate) -> (Estimate, Estimate) {
    let best =
        (0..maturities().len()).max_by(|&a, &b| height(a).value.total_cmp(&height(b).value)).unwrap_or(0);
    (Estimate::exact(maturities()[best]), height(best))
}

fn top(curve: &Curve) -> (Estimate, Estimate) {
    peak(|k| value(curve, k))
}

fn years(maturity: Estimate) -> String {
    format!("{} years", maturity.value)
}

fn numbers(rows: Vec<Comparison>) -> Comparisons {
    Comparisons { replica: "printed formula", explained: "the formula's faults", rows }
}

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    let figures = [figure_1, figure_2, figure_3, figure_4, figure_5, figure_6, figure_7, figure_8];
    figures.into_par_iter().map(|figure| figure()).collect()
}

const RATES: [f64; 3] = [0.04, 0.07, 0.1];

fn figure_1() -> Result<Exhibit, Error> {
    let near = Case { ratio: 1.05, writedown: 0.9, ..BASE };
    let family =
        Family::new(&varying("r", RATES, |short_rate| Case { short_rate, ..near }), |case, method| {
            Ok(case
                .model()?
                .zeros(&maturities(), case.writedown, method)?
                .iter()
                .map(|zero| Some(zero.price))
                .collect())
        })?;
    let zeros = near.model()?.zeros(&maturities(), near.writedown, &Method::default())?;
    let slopes = |of: &[f64]| {
        of.iter()
            .map(|&t| format!("{} at {t}", fixed(zeros[at(t)].rate_slope.value, 3)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let rising = |zeros: &[credit_models::longstaff_schwartz::Zero]| {
        zeros.iter().all(|zero| clearly_positive(zero.rate_slope))
    };
    Ok(family
        .figure("Figure 1", "Zeros of a firm beside its threshold", "price of 1", 4)
        .note("X = 1.05 and w = 0.9.")
        .statements([
            Statement::new(
                "The price rises with r for maturities under three years",
                rising(&zeros[..=at(3.0)]),
            )
            .because(format!("dP/dr is {} years", slopes(&[1.0, 2.0, 3.0]))),
            Statement::new("It stops doing so beyond three years (implied)", !rising(&zeros[at(3.5)..]))
                .because(format!("dP/dr is {} years", slopes(&[10.0, 20.0]))),
        ]))
}

fn figure_2() -> Result<Exhibit, Error> {
    let family = Family::spreads(&varying("X", [1.5, 2.0, 2.5, 4.0], |ratio| Case { ratio, ..BASE }))?;
    let hump = top(family.exact(0)).0;
    Ok(family
        .spread_figure("Figure 2", "Spreads by distance from the threshold")
        .numbers(numbers(vec![
            family.compare("X = 2, 10 years", "spread (bp)", (60.0, -1), |c| value(c[1], at(10.0))),
        ]))
        .statements([
            Statement::new("A weak firm's curve is humped", (1.0..19.0).contains(&hump.value))
                .because(format!("X = 1.5 peaks at {}", years(hump))),
            Statement::new("A strong firm's curve rises throughout", family.exact(3).rises())
                .because("X = 4".to_owned()),
            Statement::new("Spreads fall as X rises", family.descends()),
        ]))
}

fn figure_3() -> Result<Exhibit, Error> {
    let family = Family::spreads(&varying("w", [0.25, 0.5, 0.75], |writedown| Case { writedown, ..BASE }))?;
    let peak_of = |case: usize, name: &str, printed: f64| {
        family.compare(name, "maturity of the peak", (printed, 0), |c| top(c[case]).0)
    };
    let flat = Some("the top is flat, but peaks at 8.5 years in the formula too");
    let widest = peak(|k| value(family.exact(2), k) - value(family.exact(0), k)).0;
    Ok(family
        .spread_figure("Figure 3", "Spreads by writedown")
        .numbers(numbers(vec![
            peak_of(0, "w = 0.25", 8.0),
            Comparison { reason: flat, ..peak_of(2, "w = 0.75", 10.0) },
        ]))
        .statements([
            Statement::new("Spreads rise with the writedown", family.climbs()),
            Statement::new(
                "Priority matters most at medium term (4 to 12 years)",
                (4.0..=12.0).contains(&widest.value),
            )
            .because(format!("the gap is widest at {}", years(widest))),
        ]))
}

fn figure_4() -> Result<Exhibit, Error> {
    let family = Family::spreads(&varying("r", RATES, |short_rate| Case { short_rate, ..BASE }))?;
    let change = value(family.exact(2), at(10.0)) - value(family.exact(0), at(10.0));
    Ok(family.spread_figure("Figure 4", "Spreads by short rate").statements([Statement::new(
        "Spreads fall as r rises",
        family.descends(),
    )
    .because(format!("by {} bp at 10 years, from 4% to 10%", fixed(-change.value, 1)))]))
}

fn figure_5() -> Result<Exhibit, Error> {
    let family = Family::spreads(&varying("σ²", [0.04, 0.06, 0.09], |firm_variance| Case {
        firm_variance,
        ..BASE
    }))?;
    let largest = |case: usize, name: &str, printed: f64| {
        family.compare(name, "largest spread (bp)", (printed, -1), |c| top(c[case]).1)
    };
    let [calm, wild] = [0, 2].map(|case| top(family.exact(case)).0);
    Ok(family
        .spread_figure("Figure 5", "Spreads by the firm's variance")
        .numbers(numbers(vec![largest(0, "σ² = 0.04", 60.0), largest(2, "σ² = 0.09", 300.0)]))
        .statements([Statement::new("The peaks fall at different maturities", calm != wild)
            .because(format!("{} and {}", years(calm), years(wild)))]))
}

fn figure_6() -> Result<Exhibit, Error> {
    let cases = varying("ρ", [-0.5, 0.0, 0.5], |correlation| Case { correlation, ..BASE });
    let family = Family::spreads(&cases)?;
    let widening = family.compare("ρ from -0.5 to 0.5, 8 years", "widening (bp)", (27.0, 0), |c| {
        value(c[2], at(8.0)) - value(c[0], at(8.0))
    });
    let response = |case: Case| -> Result<Estimate, Error> {
        let spread = |short_rate: f64| -> Result<Estimate, Error> {
            let zeros = Case { short_rate, ..case }.model()?.zeros(
                &[10.0],
                case.writedown,
                &method(Engine::Accurate)?,
            )?;
            Ok(zeros[0].spread.unwrap_or(Estimate::exact(f64::NAN)) * 1e4)
        };
        Ok(spread(case.short_rate)? - spread(case.short_rate + 0.01)?)
    };
    let (low, high) = (response(cases[0].1)?, response(cases[2].1)?);
    Ok(family
        .spread_figure("Figure 6", "Spreads by correlation")
        .numbers(numbers(vec![Comparison {
            reason: Some("S(t) has half of its correlation term"),
            ..widening
        }]))
        .statements([
            Statement::new("Spreads rise with the correlation", family.climbs()),
            Statement::new("So does their response to rates (Section IV)", clearly_positive(high - low))
                .because(format!(
                    "a point more narrows a 10-year zero by {} bp at ρ = -0.5 and {} bp at 0.5",
                    fixed(low.value, 2),
                    fixed(high.value, 2)
                )),
        ]))
}

/// Payments of the short rate on the day that it is set.
fn same_day() -> Vec<(f64, f64)> {
    maturities().into_iter().map(|time| (time, time)).collect()
}

fn figure_7() -> Result<Exhibit, Error> {
    let family =
        Family::new(&varying("r", RATES, |short_rate| Case { short_rate, ..BASE }), |case, method| {
            Ok(case
                .model()?
                .floating_payments(&same_day(), case.writedown, method)?
                .iter()
                .map(|paid| Some(paid.value))
                .collect())
        })?;
    let gain = value(family.exact(0), at(1.5)) - value(family.exact(0), at(0.5));
    let slope =
        BASE.model()?.floating_payments(&[(1.0, 1.0)], BASE.writedown, &Method::default())?[0].rate_slope;
    Ok(family
        .figure("Figure 7", "Floating payments by short rate", "value per unit of notional", 5)
        .statements([
            Statement::new("The value can rise with maturity", clearly_positive(gain))
                .because(format!("by {} from 0.5 to 1.5 years at r = 4%", fixed(gain.value, 5))),
            Statement::new("The value can rise with r", clearly_positive(slope))
                .because(format!("dF/dr is {} at 1 year", fixed(slope.value, 3))),
        ]))
}

fn figure_8() -> Result<Exhibit, Error> {
    let family =
        Family::new(&varying("X", [1.5, 2.0, 2.5], |ratio| Case { ratio, ..BASE }), |case, method| {
            let payments = case.model()?.floating_payments(&same_day(), case.writedown, method)?;
            Ok(payments.iter().map(|paid| Some(paid.value * (1.0 / paid.riskless_value))).collect())
        })?;
    let ratios = [0, 1, 2].map(|case| fixed(value(family.exact(case), at(10.0)).value, 3)).join(", ");
    Ok(family
        .figure("Figure 8", "Risky over riskless floating payments", "ratio", 4)
        .statements([Statement::new("The ratio depends on X, and rises with it", family.climbs())
            .because(format!("{ratios} at 10 years"))]))
}
