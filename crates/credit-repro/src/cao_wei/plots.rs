//! The plots of Exhibits 1, 3, 4 and 5: spreads for several stock prices.

use credit_io::digits::supported;

use super::case::{BASE, Case, TEXT};
use crate::Error;
use crate::exhibit::{Curve, Exhibit, Panel, Printed, known, span, sweep};

const PATHS: usize = 1 << 14;
const SPOTS: [f64; 4] = [100.0, 110.0, 120.0, 130.0];

/// A curve for each spot, and then Briys and de Varenne's.
fn panel(title: &str, x_label: &str, x: &[f64], case: impl Fn(f64) -> Case + Sync) -> Result<Panel, Error> {
    let mut curves = Vec::new();
    for (colour, spot) in SPOTS.into_iter().enumerate() {
        let spreads = sweep(x, |&x| Ok(known(Case { spot, ..case(x) }.value(PATHS)?.spread) * 100.0))?;
        curves.push(Curve::new(&format!("S = {spot}"), colour, spreads));
    }
    curves.push(Curve::exact("Briys–de Varenne", 4, sweep(x, |&x| Ok(case(x).spread_alone()?))?).dashed());
    Ok(Panel::new(title, x_label, "spread (%)", x, curves))
}

/// A panel for each value of a parameter. `case` takes that value and the bond's maturity.
fn by_maturity(name: &str, values: &[f64], case: fn(f64, f64) -> Case) -> Result<Vec<Panel>, Error> {
    sweep(values, |&value| {
        let title = format!("{name} = {value}");
        panel(&title, "bond maturity (years)", &span(1.0, 10.0, 10), |maturity| case(value, maturity))
    })
}

/// Whether every spot's curve lies higher in each panel than in the one before.
fn climbs(panels: &[Panel]) -> bool {
    panels.array_windows().all(|[low, high]| (0..SPOTS.len()).all(|k| high.curves[k].tops(&low.curves[k])))
}

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    let case = |share, maturity| Case { maturity, expiry: share * maturity, ..BASE };
    let panels = by_maturity("Tc / Tb", &[0.25, 0.5], case)?;
    let mut one = TEXT.figure("Exhibit 1 plots", &*panels);
    let short = panels[0].curves[3].at(0);
    let text = "With S = 130 and Tc = Tb/4 the one-year spread is about 5%";
    one.check_with(text, Printed::new("5").is_given_by(short), format!("it is {}%", supported(short, 2)));
    // The plots' own maturities are not given, so shapes are read at those of Exhibit 1's table.
    let tabled = |curve: &Curve| Curve::new("", 0, [1, 2, 3, 4, 5, 10].map(|years| curve.at(years - 1)));
    let curves: Vec<Curve> =
        panels.iter().flat_map(|panel| &panel.curves[..SPOTS.len()]).map(tabled).collect();
    let all_occur =
        [Curve::falls, Curve::rises, Curve::is_humped].iter().all(|shape| curves.iter().any(shape));
    let evidence = "at the table's maturities, 1 to 5 years and 10".into();
    one.check_with("Falling, rising and humped curves all occur", all_occur, evidence);

    let case = |bond_cover| Case { bond_cover, ..BASE };
    let by_cover = panel("Tb = 5", "bond cover α₁", &span(0.2, 1.0, 17), case)?;
    let falls = by_cover.curves[..SPOTS.len()].iter().all(Curve::falls);
    let mut three = TEXT.figure("Exhibit 3 plot", [by_cover]);
    three.check("More protection lowers the spread at every stock price", falls);

    let case = |stock_correlation, maturity| Case { maturity, stock_correlation, ..BASE };
    let panels = by_maturity("Correlation with the stock", &[0.3, 0.0, -0.3], case)?;
    let mut four = TEXT.figure("Exhibit 4", &*panels);
    four.check("A lower correlation with the stock raises the spread", climbs(&panels));

    let case = |rate_correlation, maturity| Case { maturity, rate_correlation, ..BASE };
    let panels = by_maturity("Correlation with the rate", &[0.0, 0.25], case)?;
    let mut five = TEXT.figure("Exhibit 5 plots", &*panels);
    five.check("A higher correlation with the rate raises the spread", climbs(&panels));
    Ok(vec![one, three, four, five])
}
