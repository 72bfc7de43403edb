//! Sections 5.2 and 5.3 and Figures 5 to 7: a 30-year 10% bond at par, and swaps on it.

use credit_math::roots;
use credit_models::chen_geske::{Convention, Hazard, Valuation};
use credit_models::prelude::*;
use rayon::prelude::*;

use super::cases::{firm_owing, stated_rates, thirty_years};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement, known};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, span};

const FACE: Option<f64> = Some(100.0);

/// The printed volatility, firm value and equity of each par bond.
const FIRMS: [(f64, f64, &str); 3] = [(0.4, 119.0, "19"), (0.6, 255.0, "155"), (1.0, 9091.0, "8991")];

const QUANTITIES: [&str; 9] = [
    "recovery",
    "swap spread (bp)",
    "implied recovery rate (%)",
    "JT hazard (%)",
    "JT recovery rate (%)",
    "JT swap spread (bp)",
    "default leg",
    "protection",
    "annuity",
];

/// Those, for the second and third firms.
const PRINTED: [(f64, &str); 2] =
    [(26.86, "26.86 499 43.10 8.38 43.09 498 62.33 35.47 7.1037"), (11.69, "11.69 506 20.89 6.07 21.80 489")];

struct Case {
    name: String,
    model: ChenGeske,
    valuation: Valuation,
    par_value: Estimate,
}

impl Case {
    fn new((volatility, value, _): (f64, f64, &str)) -> Result<Self, Error> {
        let (model, method) =
            (firm_owing(value, volatility, &thirty_years(10.0), stated_rates()?)?, Method::default());
        let bond =
            Bond::maturing(30.0).coupon(0.1).frequency(Frequency::PerYear(1)).build()?.resolve(None)?;
        let (valuation, par_value) =
            (model.value(&method.with_tolerance(0.001)?)?, model.implied_firm_value(&bond, 100.0, &method)?);
        Ok(Self { name: format!("σ = {volatility}, V = {value}"), model, valuation, par_value })
    }

    /// [`QUANTITIES`]. The fit is to par and the printed `recovery`, as the paper's is.
    fn swap(&self, convention: Convention, recovery: f64) -> Result<[Estimate; 9], Error> {
        let (swap, reduced) =
            (self.valuation.swaps(FACE, convention)?[29], self.model.hazard_models(FACE, convention)?);
        let fit = reduced.fit_jarrow_turnbull(100.0, recovery);
        let fitted = |read: &dyn Fn(Hazard) -> f64| known(fit.map(|fit| Estimate::exact(read(fit))));
        Ok([
            self.valuation.recovery_value,
            known(swap.par_spread) * 1e4,
            known(Estimate::propagate(
                [self.valuation.recovery_value, swap.default_leg],
                |[recovery, leg]| recovery / leg,
            )),
            fitted(&|fit| 100.0 * fit.rate),
            fitted(&|fit| 100.0 * fit.recovery_rate),
            fitted(&|fit| 1e4 * reduced.jarrow_turnbull(fit).par_spread),
            swap.default_leg * 100.0,
            swap.protection_leg * 100.0,
            swap.premium_leg,
        ])
    }

    fn curves(&self, name: &str, colour: usize) -> [Curve; 2] {
        let dates = || self.valuation.dates.iter();
        [
            Curve::new(name, colour, dates().map(|date| date.survival * 100.0)),
            Curve::new(name, colour, dates().map(|date| date.default_probability * 100.0)),
        ]
    }
}

fn by_year(title: &str, curves: Vec<Curve>) -> Panel {
    Panel::new(title, "years", "probability (%)", span(1.0, 30.0, 30), curves)
}

/// Survival and default under a constant hazard.
fn hazard_curves(name: &str, colour: usize, rate: f64) -> [Curve; 2] {
    let alive = |year: i32| 100.0 * (-rate * f64::from(year)).exp();
    [
        Curve::exact(name, colour, (1..=30).map(alive)).dashed(),
        Curve::exact(name, colour, (1..=30).map(|year| alive(year - 1) - alive(year))).dashed(),
    ]
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let cases: Vec<Case> = FIRMS.into_par_iter().map(Case::new).collect::<Result<_, _>>()?;
    let [six, seven] = figures_6_and_7(&cases[1])?;
    Ok(vec![figure_5(&cases)?, six, seven, section_5_3(&cases[1..])?])
}

fn figure_5(cases: &[Case]) -> Result<Exhibit, Error> {
    let mut rows = Vec::new();
    for (case, (_, value, equity)) in cases.iter().zip(FIRMS) {
        let (ours, lattice) = (case.valuation.claims.equity_value, case.model.lattice_equity(300)?);
        rows.push(Comparison::new(&case.name, "equity", equity, lattice, ours));
        let excess = |log: f64| {
            let equity =
                case.model.with_firm_value(log.exp()).ok().and_then(|model| model.lattice_equity(300).ok());
            equity.map_or(f64::NAN, |equity| log.exp() - equity - 100.0)
        };
        let replica =
            roots::increasing(excess, value.ln(), 0.08, [0.0, 20.0], 1e-5).map_or(f64::NAN, f64::exp);
        let par =
            Comparison::new(&case.name, "firm value for par", &value.to_string(), replica, case.par_value);
        rows.push(
            par.because("the debt is within 0.7 of par at the printed value, and barely moves with it"),
        );
    }
    let curves =
        cases.iter().enumerate().map(|(colour, case)| case.curves(&case.name, colour)[0].clone()).collect();
    let numbers = Comparisons { replica: "lattice", explained: "the lattice's error", rows };
    Ok(Exhibit::new("Figure 5", "Survival behind a 10% bond at par", Body::Panels(vec![by_year("Survival", curves)])).numbers(numbers).note(
        "The rates are the stated Vasicek ones. Survival is the whole firm's. Equation 35 as printed is one tranche's, which is far higher.",
    ))
}

fn figures_6_and_7(case: &Case) -> Result<[Exhibit; 2], Error> {
    let [ours, jarrow, duffie] = [
        case.curves("structural", 0),
        hazard_curves("Jarrow–Turnbull, 8.38%", 1, 0.0838),
        hazard_curves("Duffie–Singleton, 8%", 2, 0.08),
    ];
    let above: Vec<bool> = ours[0].gaps(&jarrow[0]).flatten().map(|gap| gap.value > 0.0).collect();
    let crossings = above.array_windows().filter(|[a, b]| a != b).count();
    let price =
        case.model.hazard_models(FACE, Convention::Printed)?.duffie_singleton(Hazard::new(0.08, 0.4887)?);
    let statements = [
        Statement::new(
            "Survival starts above Jarrow–Turnbull's and crosses it twice",
            above[0] && crossings == 2,
        )
        .because(format!("crossings: {crossings}")),
        Statement::new(
            "The Duffie–Singleton pair of 8% and 48.87% prices the bond at par",
            (price - 100.0).abs() < 0.5,
        )
        .because(format!("it gives {price:.2}")),
    ];
    let panel = |title: &str, k: usize, count: usize| {
        by_year(title, [&ours, &jarrow, &duffie][..count].iter().map(|curves| curves[k].clone()).collect())
    };
    let humped = Statement::new("The structural default curve is humped", (1..29).contains(&ours[1].peak()))
        .because(format!("it peaks in year {}", ours[1].peak() + 1));
    Ok([
        Exhibit::new("Figure 6", "The structural and reduced-form models", Body::Panels(vec![panel("(a) Survival", 0, 3), panel("(b) Default in each year", 1, 3)]))
            .statements(statements)
            .note("The firm is worth 255, with a volatility of 0.6, and the hazards are the printed ones. The caption's face of 110 includes the last coupon."),
        Exhibit::new("Figure 7", "Default by year", Body::Panels(vec![panel("Default in each year", 1, 2)]))
            .statements([humped])
            .note("The caption puts the protection at 35.20, and the text at 35.47."),
    ])
}

fn section_5_3(cases: &[Case]) -> Result<Exhibit, Error> {
    let mut rows = Vec::new();
    for (case, (recovery, printed)) in cases.iter().zip(PRINTED) {
        let (literal, inferred) =
            (case.swap(Convention::Printed, recovery)?, case.swap(Convention::Inferred, recovery)?);
        rows.extend(printed.split(' ').enumerate().map(|(k, text)| {
            Comparison::new(&case.name, QUANTITIES[k], text, inferred[k].value, literal[k])
        }));
    }
    let table =
        Comparisons { replica: "inferred convention", explained: "the inferred convention gives it", rows };
    Ok(Exhibit::new("Section 5.3", "A 30-year credit default swap", Body::Comparisons(table)).note(
        "The stated model follows equations 29 and 32 to 34 as printed. The printed numbers lie much nearer to a convention that \
         the paper does not state and that is only inferred: a default is discounted from the start of its year, and a hazard \
         compounds yearly. JT is Jarrow–Turnbull, fitted to par and the printed recovery.",
    ))
}
