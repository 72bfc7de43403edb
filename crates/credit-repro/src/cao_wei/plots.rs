//! The plots of Exhibits 1, 3, 4 and 5: spreads for several stock prices.

use credit_io::digits::supported;
use credit_models::prelude::*;
use rayon::prelude::*;

use super::case::{BASE, Case};
use crate::Error;
use crate::comparison::{Statement, known};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, span};

const PATHS: usize = 1 << 14;
const SPOTS: [f64; 4] = [100.0, 110.0, 120.0, 130.0];

/// A curve for each spot, and then Briys and de Varenne's.
fn panel(
    title: String,
    x_label: &'static str,
    x: Vec<f64>,
    case: impl Fn(f64) -> Case + Sync,
) -> Result<Panel, Error> {
    let curve = |(colour, &spot): (usize, &f64)| {
        let spread = |&x: &f64| Ok(known(Case { spot, ..case(x) }.value(PATHS)?.spread) * 100.0);
        Ok(Curve::new(
            format!("S = {spot}"),
            colour,
            x.par_iter().map(spread).collect::<Result<Vec<Estimate>, Error>>()?,
        ))
    };
    let mut curves: Vec<Curve> = SPOTS.iter().enumerate().map(curve).collect::<Result<_, Error>>()?;
    let alone: Vec<f64> = x.iter().map(|&x| case(x).spread_alone()).collect::<Result<_, _>>()?;
    curves.push(Curve::exact("Briys–de Varenne", 4, alone).dashed());
    Ok(Panel::new(title, x_label, "spread (%)", x, curves))
}

fn by_maturity(name: &str, values: &[f64], case: fn(f64, f64) -> Case) -> Result<Vec<Panel>, Error> {
    values
        .iter()
        .map(|&value| {
            panel(format!("{name} = {value}"), "bond maturity (years)", span(1.0, 10.0, 10), |maturity| {
                case(value, maturity)
            })
        })
        .collect()
}

/// Whether every spot's curve lies higher in each panel than in the one before.
fn climbs(panels: &[Panel]) -> bool {
    panels
        .array_windows()
        .all(|[low, high]| (0..SPOTS.len()).all(|spot| high.curves[spot].tops(&low.curves[spot])))
}

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    let one = by_maturity("Tc / Tb", &[0.25, 0.5], |share, maturity| Case {
        maturity,
        expiry: share * maturity,
        ..BASE
    })?;
    let three = panel("Tb = 5".to_owned(), "bond cover α₁", span(0.2, 1.0, 17), |bond_cover| Case {
        bond_cover,
        ..BASE
    })?;
    let four =
        by_maturity("Correlation with the stock", &[0.3, 0.0, -0.3], |stock_correlation, maturity| Case {
            maturity,
            stock_correlation,
            ..BASE
        })?;
    let five = by_maturity("Correlation with the rate", &[0.0, 0.25], |rate_correlation, maturity| Case {
        maturity,
        rate_correlation,
        ..BASE
    })?;

    let short = known(one[0].curves[3].values[0]);
    // A curve that ends within 5 bp of its peak has levelled off, not turned.
    let shape = |curve: &Curve| {
        let peak = known(curve.values[curve.peak()]).value;
        [0, 9].map(|end| peak - known(curve.values[end]).value < 0.05)
    };
    let found: Vec<[bool; 2]> =
        one.iter().flat_map(|panel| &panel.curves[..SPOTS.len()]).map(shape).collect();
    let shapes = [[true, false], [false, true], [false, false]].iter().all(|shape| found.contains(shape));
    let first = [
        Statement::new(
            "With S = 130 and Tc = Tb/4 the one-year spread is about 5%",
            (short.value - 5.0).abs() < 0.5,
        )
        .because(format!("it is {}%", supported(short, 2))),
        Statement::new("Falling, rising and humped curves all occur", shapes),
    ];
    let third = [Statement::new(
        "More protection lowers the spread at every stock price",
        three.curves[..SPOTS.len()].iter().all(Curve::falls),
    )];
    let fourth = [Statement::new("A lower correlation with the stock raises the spread", climbs(&four))];
    let fifth = [Statement::new("A higher correlation with the rate raises the spread", climbs(&five))];
    Ok(vec![
        Exhibit::new("Exhibit 1 plots", "Options that lengthen with the bond", Body::Panels(one))
            .statements(first)
            .note("The text names only S = 100, 120 and 130, so the curves of these and the later plots are our choice."),
        Exhibit::new("Exhibit 3 plot", "The bond's protection, by stock price", Body::Panels(vec![three])).statements(third),
        Exhibit::new("Exhibit 4", "The correlation of the firm with the stock", Body::Panels(four)).statements(fourth),
        Exhibit::new("Exhibit 5 plots", "The correlation with the rate, by maturity", Body::Panels(five)).statements(fifth),
    ])
}
