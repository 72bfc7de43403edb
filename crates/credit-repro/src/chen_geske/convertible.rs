//! Figure 3 and Section 8.4: contours of the convertible's price over the scenarios, and regressions of it.

use credit_math::regression::Regression;
use credit_models::chen_geske::{Conversion, ShareTiming};
use credit_models::prelude::*;

use super::cases::{TEXT, beside_lattice, stated_rates, ten_debts};
use super::scenarios::{self, OBSERVABLES, RATES, Read, Scenario, terms};
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Curve, Exhibit, Panel, sweep};

/// The prices whose contours are drawn.
const LEVELS: [f64; 5] = [145.0, 155.0, 165.0, 175.0, 185.0];

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let scenarios = scenarios::all()?;
    Ok(vec![figure_3(&scenarios)?, section_8_4(&scenarios)?])
}

/// For each volatility, an observable at the short rate where the price passes `level`, in percent.
fn contour(scenarios: &[Scenario], level: f64, read: Read) -> Vec<Estimate> {
    let below = |scenario: &Scenario| scenario.price.value < level;
    let point = |line: &[Scenario]| {
        let [low, high] = line.array_windows().find(|[low, high]| below(low) != below(high))?;
        let between = |[a, b, from, to]: [f64; 4]| 100.0 * (from + (to - from) * (level - a) / (b - a));
        Estimate::propagate([low.price, high.price, read(low), read(high)], between)
    };
    scenarios.chunks(RATES).filter_map(point).collect()
}

fn figure_3(scenarios: &[Scenario]) -> Result<Exhibit, Error> {
    let [spread, long_yield, volatility] = OBSERVABLES;
    let axes = [[volatility, long_yield], [spread, long_yield], [volatility, spread]];
    let panels = axes.map(|[(x_label, x), (y_label, y)]| {
        let paths = LEVELS.into_iter().enumerate().map(|(colour, level)| {
            let places = contour(scenarios, level, x).iter().map(|x| x.value).collect();
            (places, Curve::new(&format!("price {level}"), colour, contour(scenarios, level, y)))
        });
        Panel::of_paths("Scenarios with the same convertible price", x_label, y_label, paths.collect())
    });
    let readings = [
        ("today or never", terms().rule(Conversion::Today)),
        ("on any date", terms()),
        ("on any date, after its payment", terms().timing(ShareTiming::AfterPayment)),
    ];
    let model = ten_debts(stated_rates()?)?;
    let rows = sweep(readings, |(name, terms)| {
        let lattice = model.convertible(&terms, &Method::new(Engine::Paper))?.value;
        let ours = model.convertible(&terms, &Method::default())?.value;
        let row = Comparison::new(name, "convertible", "115", lattice.value, ours);
        Ok(row.because("no rule that the text allows gives it"))
    })?;
    Ok(TEXT.figure("Figure 3", panels).with(beside_lattice(rows)))
}

/// The coefficients and then the adjusted R², with every input moved by `errors` times its error.
fn fit(scenarios: &[Scenario], degree: i32, price: Read, errors: f64) -> Result<Vec<f64>, Error> {
    let column = |read: Read, power: i32| -> Vec<f64> {
        scenarios.iter().map(read).map(|x| (x.value + errors * x.error).powi(power)).collect()
    };
    let powers: Vec<Vec<f64>> =
        (1..=degree).flat_map(|power| OBSERVABLES.map(|(_, read)| column(read, power))).collect();
    let regressors: Vec<(&str, &[f64])> = powers.iter().map(|power| ("a power", &power[..])).collect();
    let fit = Regression::fit(&column(price, 1), &regressors, Some(0))?;
    Ok(fit.coefficients.iter().map(|coefficient| coefficient.value).chain([fit.adjusted_r_squared]).collect())
}

fn section_8_4(scenarios: &[Scenario]) -> Result<Exhibit, Error> {
    let printed = [(2, TEXT.section("Quadratic").rows), (3, TEXT.section("Cubic").rows)];
    let mut rows = Vec::new();
    for (degree, terms) in &printed {
        let ours = fit(scenarios, *degree, |scenario| scenario.price, 0.0)?;
        let moved = fit(scenarios, *degree, |scenario| scenario.price, 1.0)?;
        let today = fit(scenarios, *degree, |scenario| scenario.price_today, 0.0)?;
        let case = format!("degree {degree}");
        for (k, term) in terms.iter().enumerate() {
            let model = Estimate::new(ours[k], moved[k] - ours[k]);
            let row = Comparison::new(&case, term.name, term.text("estimate"), today[k], model);
            rows.push(row.because("the paper does not define its variables"));
        }
    }
    let numbers =
        Comparisons { replica: "converting today", explained: "the paper converts today or never", rows };
    let mut table = TEXT.comparisons("Section 8.4", numbers);
    for (degree, terms) in &printed {
        let agree = terms.iter().filter(|term| term.cell("t").is_some()).all(|term| {
            // Each of the three is rounded to three places.
            let [estimate, error, t] = ["estimate", "standard error", "t"].map(|column| term.number(column));
            (estimate - error * t).abs() <= 5e-4 * (1.0 + error + t.abs())
        });
        let text = format!("Each t statistic of degree {degree} is its coefficient over its standard error");
        table.check(&text, agree);
    }
    Ok(table)
}
