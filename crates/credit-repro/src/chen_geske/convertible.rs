//! Figure 3 and Section 8.4: contours of the convertible's price over the scenarios, and regressions of it.

use credit_io::digits::supported;
use credit_io::table::Table;
use credit_math::regression::Regression;
use credit_models::chen_geske::{Conversion, ShareTiming};
use credit_models::prelude::*;

use super::cases::{TEXT, beside_lattice, stated_rates, ten_debts};
use super::scenarios::{self, OBSERVABLES, RATES, Read, Scenario, VOLATILITIES, terms};
use crate::Error;
use crate::exhibit::{
    Comparison, Comparisons, Curve, Exhibit, Panel, Part, Proof, clearly_positive, known, rounded, sweep,
};

/// The prices whose contours are drawn.
const LEVELS: [f64; 5] = [145.0, 155.0, 165.0, 175.0, 185.0];

/// A contour's shape is judged at every tenth volatility, since neighbours differ by less than their errors.
const STRIDE: usize = 10;

/// The degree of each regression, and the label of its printed table.
const REGRESSIONS: [(i32, &str); 2] = [(2, "Quadratic"), (3, "Cubic")];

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
    let (readings, price) = readings()?;
    let mut figure =
        TEXT.figure("Figure 3", panels).and(Part::Table(readings)).with(beside_lattice(vec![price]));
    check_contours(&mut figure, scenarios);
    let count = Estimate::exact(((20.0 - 5.0) / 0.1_f64).round() + 1.0);
    let proof = Proof::new(format!("there are {}", count.value), count, Estimate::exact(VOLATILITIES as f64));
    figure.check_arithmetic("There are 150 volatilities from 5% to 20%, a tenth of a point apart", proof);
    Ok(figure)
}

/// The convertible under each reading of the text, and the printed price beside the reading that is drawn.
fn readings() -> Result<(Table, Comparison), Error> {
    let readings = [
        ("on any date", terms()),
        ("on any date, after its payment", terms().timing(ShareTiming::AfterPayment)),
        ("today or never", terms().rule(Conversion::Today)),
    ];
    let model = ten_debts(stated_rates()?)?;
    let values = sweep(readings, |(_, terms)| Ok(model.convertible(&terms, &Method::default())?.value))?;
    let mut table = Table::new(["it converts", "convertible"]);
    readings
        .iter()
        .zip(&values)
        .for_each(|((name, _), &value)| table.push([(*name).to_owned(), supported(value, 1)]));

    let straight = TEXT.section("Section 4").row("4").rounded("risky factor") * 100.0;
    let implied = rounded("115") - rounded("14");
    let text = format!(
        "less the printed conversion value of 14 it leaves {}, but Section 4's table puts the zero at {:.2}",
        implied.value, straight.value
    );
    let lattice = model.convertible(&terms(), &Method::new(Engine::Paper))?.value.value;
    let price = Comparison::new(readings[0].0, "convertible", "115", lattice, values[0]);
    Ok((table, price.proof(Proof::new(text, implied, straight))))
}

/// Two observables interact if both move along a contour.
fn check_contours(figure: &mut Exhibit, scenarios: &[Scenario]) {
    let [spreads, yields, volatilities] = OBSERVABLES.map(|(name, read)| {
        LEVELS.map(|level| Curve::new(name, 0, contour(scenarios, level, read)).thinned(STRIDE))
    });
    let moves = |curve: &Curve| {
        curve.points().any(|point| {
            [1.0, -1.0].map(|sign| (point - curve.at(0)) * sign).into_iter().any(clearly_positive)
        })
    };
    let interacting =
        |a: &[Curve], b: &[Curve]| a.iter().zip(b).filter(|(a, b)| moves(a) && moves(b)).count();
    let claims = [
        (
            "At a given price the ten-year yield interacts with the equity's volatility",
            &yields,
            &volatilities,
            LEVELS.len(),
        ),
        ("It does not interact with the spread", &yields, &spreads, 0),
        ("The equity's volatility interacts with the spread", &volatilities, &spreads, LEVELS.len()),
    ];
    for (text, a, b, expected) in claims {
        let count = interacting(a, b);
        figure.check_with(
            text,
            count == expected,
            format!("both move along {count} of {} contours", LEVELS.len()),
        );
    }
    let top = LEVELS.len() - 1;
    for (name, curves) in [("spread", &spreads), ("ten-year yield", &yields)] {
        let turning = |k: usize| curves[k].turns() || volatilities[k].turns();
        let count = (0..LEVELS.len()).filter(|&k| turning(k)).count();
        let text = format!("At high prices the volatility is not monotonic in the {name}");
        figure.check_with(&text, turning(top), format!("{count} of {} contours turn", LEVELS.len()));
    }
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
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for (degree, label) in REGRESSIONS {
        let ours = fit(scenarios, degree, |scenario| scenario.price, 0.0)?;
        let moved = fit(scenarios, degree, |scenario| scenario.price, 1.0)?;
        let today = fit(scenarios, degree, |scenario| scenario.price_today, 0.0)?;
        let case = format!("degree {degree}");
        for (k, term) in TEXT.section(label).rows.iter().enumerate() {
            let model = Estimate::new(ours[k], moved[k] - ours[k]);
            let row = Comparison::new(&case, term.name, term.text("estimate"), today[k], model);
            let row = row.tried("the variables are not defined, and neither rule of conversion gives it");
            rows.push(row.at(label, term.name, "estimate"));
            let Some(t) = term.cell("t") else { continue };
            let parts = [term.rounded("estimate"), term.rounded("standard error")];
            let ratio = known(Estimate::propagate(parts, |[estimate, error]| estimate / error));
            let row = Comparison::arithmetic(&format!("{case}, {}", term.name), "t", t, ratio);
            ratios.push(row.at(label, term.name, "t"));
        }
    }
    let table = TEXT.comparisons("Section 8.4", Comparisons::beside("converting today", rows));
    let table = table.with(Comparisons::of("estimate over its error", ratios));
    Ok(table.laid_out(REGRESSIONS.map(|(_, label)| TEXT.layout(label))))
}
