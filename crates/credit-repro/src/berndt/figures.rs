//! Figures 1 to 13.

use credit_io::table::Table;
use credit_math::special::normal_cdf;
use credit_models::berndt::estimation::{Fit, Observation};
use credit_models::berndt::{Loss, Valuation};
use credit_models::prelude::*;
use rayon::prelude::*;

use super::sample::{CALLABLE, OTHER, STRAIGHT, Sample, Terms, bond};
use crate::Error;
use crate::comparison::{Statement, known};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, span};

/// The call's distribution is drawn on every third date.
const STRIDE: usize = 3;

fn years(observations: &[Observation]) -> Vec<f64> {
    observations.iter().map(|observation| credit_io::chart::year(observation.date)).collect()
}

fn prices(observations: &[Observation]) -> impl Iterator<Item = f64> {
    observations.iter().map(|observation| observation.price)
}

/// A number from the fitted model on each of the fit's dates.
fn each<T>(
    fit: &Fit,
    terms: Terms,
    read: impl Fn(&Berndt, &Observation) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let bond = bond(terms)?;
    fit.observations()
        .iter()
        .map(|observation| read(&fit.model_on(observation.date, &bond)?, observation))
        .collect()
}

/// The callable bond without its calls.
fn straight_version(fit: &Fit) -> Result<Vec<Valuation>, Error> {
    let (name, coupon, issue, maturity, amount, _) = CALLABLE;
    each(fit, (name, coupon, issue, maturity, amount, None), |model, _| Ok(model.value(&Method::default())?))
}

fn basis_points(name: &str, colour: usize, spreads: impl Iterator<Item = Option<f64>>) -> Curve {
    Curve::exact(name, colour, spreads.map(|spread| 1e4 * spread.unwrap_or(f64::NAN)))
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.collect();
    values.iter().sum::<f64>() / values.len() as f64
}

impl Sample {
    fn figure(
        &self,
        label: &'static str,
        title: &'static str,
        y_label: &'static str,
        paths: Vec<(Vec<f64>, Curve)>,
    ) -> Exhibit {
        let heading = format!("{title} ({})", self.label());
        let panel = if paths.iter().all(|path| path.0 == paths[0].0) {
            Panel::new(
                heading,
                "year",
                y_label,
                paths[0].0.clone(),
                paths.into_iter().map(|path| path.1).collect(),
            )
        } else {
            Panel::of_paths(heading, ["year", y_label], paths)
        };
        Exhibit::new(label, title, Body::Panels(vec![panel.decimals(1)]))
    }

    /// What the paper says of its own data. It is judged only on the user's.
    pub(super) fn claim(&self, text: &str, holds: bool, found: String) -> Statement {
        if self.simulated {
            Statement::unchecked(text, &format!("simulated: {found}"))
        } else {
            Statement::new(text, holds).because(found)
        }
    }
}

pub(super) fn all(sample: &Sample) -> Result<Vec<Exhibit>, Error> {
    let (market, x, straight_x) = (
        sample.callable.observations(),
        years(sample.callable.observations()),
        years(sample.straight.observations()),
    );
    let dated = |curves: Vec<Curve>| curves.into_iter().map(|curve| (x.clone(), curve)).collect::<Vec<_>>();
    let (own, relative) = (straight_version(&sample.alone)?, straight_version(&sample.further)?);
    let quoted = |fit: &Fit, terms: Terms| {
        each(fit, terms, |model, observation| Ok(model.quoted_spread(observation.price)))
    };
    let quoted_callable =
        basis_points("callable, as quoted", 0, quoted(&sample.alone, CALLABLE)?.into_iter());
    let quoted_straight = basis_points("straight", 1, quoted(&sample.benchmark, STRAIGHT)?.into_iter());
    let short = |name: &str, colour: usize, fit: &Fit| {
        Curve::new(name, colour, fit.spreads.iter().map(|&spread| spread * 1e4))
    };
    let levels = [
        Curve::exact("callable", 0, prices(market)),
        Curve::exact("without the call or default", 2, own.iter().map(|value| value.riskless_price)),
        Curve::exact("without the call", 1, own.iter().map(|value| value.straight_price)),
    ];
    let above = |k: usize| Curve { values: levels[k].gaps(&levels[0]).collect(), ..levels[k].clone() };
    let corrected = basis_points("call-corrected", 2, own.iter().map(|value| value.call_corrected_spread));
    let uncorrected =
        basis_points("uncorrected", 1, relative.iter().map(|value| value.call_uncorrected_spread));
    let excess = mean(uncorrected.gaps(&corrected).flatten().map(|gap| gap.value));
    let chance = |measure: Measure| {
        each(&sample.alone, CALLABLE, |model, _| {
            Ok(100.0 * model.default_probability(1.0, measure, Loss::default())?)
        })
    };
    let chances = vec![
        Curve::exact("risk-neutral", 0, chance(Measure::RiskNeutral)?),
        Curve::exact("actual", 1, chance(Measure::Actual)?).dashed(),
    ];
    let mut none = Table::new(["content"]);
    none.push(["Occidental's sales by segment. It has no model content, and is not reproduced."]);

    let private = |text: &str| [Statement::unchecked(text, "it needs Occidental's prices")];
    Ok(vec![
        sample.figure("Figure 1", "The callable bond's price", "per 100", dated(levels[..2].to_vec())),
        sample
            .figure("Figure 2", "Yield spreads over swaps", "bp", vec![(x.clone(), quoted_callable.clone()), (straight_x.clone(), quoted_straight)])
            .statements(private("From August to October 1990 the bonds lost 9% and 12%")),
        sample.figure("Figure 3", "The implied short spread", "bp", dated(vec![short("callable", 0, &sample.alone)])),
        sample.figure("Figure 4", "What the call and default take off the price", "per 100", dated(vec![above(1), above(2)])),
        sample.figure("Figure 5", "Short spreads in two stages", "bp", vec![(x.clone(), short("callable", 0, &sample.further)), (straight_x, short("straight", 1, &sample.benchmark))]),
        histogram(sample),
        sample.figure("Figure 7", "Call-corrected yield spreads", "bp", dated(vec![quoted_callable, uncorrected, corrected])).statements([
            sample.claim("The uncorrected spread is on average 34 bp higher", (excess - 34.0).abs() < 0.5, format!("{excess:.0} bp")),
            Statement::unchecked("In June 1991 it is 46 bp higher", "it needs Occidental's prices"),
        ]),
        sample.figure("Figure 8", "One-year default probabilities", "%", dated(chances)).note(
            "The loss in default is 59%, and nothing is put down to liquidity. The spread has no floor, so a probability can be negative. \
             The text cites Figure 5 for these spreads, and means Figure 3.",
        ),
        out_of_sample(sample)?,
        sample.figure("Figure 10", "Yields to maturity and to first call", "%", dated(yields(market)?)).statements(private("The two cross between January and May 1991")),
        Exhibit::new("Figure 11", "Sales", Body::Table(none)),
        call_dates(sample)?,
        sample.figure("Figure 13", "The price, taken apart", "per 100", dated(levels.to_vec())),
    ])
}

fn histogram(sample: &Sample) -> Exhibit {
    let (centres, innovations, found) =
        (span(-3.5, 3.5, 15), &sample.further.innovations, sample.further.diagnostics);
    // The end bins take the tails.
    let count = |centre: &f64| {
        innovations.iter().filter(|z| (2.0 * z.clamp(-3.5, 3.5)).round() == 2.0 * centre).count() as f64
    };
    let normal =
        |centre: &f64| innovations.len() as f64 * (normal_cdf(centre + 0.25) - normal_cdf(centre - 0.25));
    let curves = vec![
        Curve::exact("innovations", 0, centres.iter().map(count)),
        Curve::exact("normal", 3, centres.iter().map(normal)).dashed(),
    ];
    let panel = Panel {
        bars: true,
        ..Panel::new(
            format!("The own factor's innovations ({})", sample.label()),
            "standard deviations",
            "dates",
            centres,
            curves,
        )
    };
    let [level, speed, volatility] = super::sample::OWN_FACTOR;
    let kept = (-speed * 28.0 / 365.0).exp();
    let written = level * (1.0 - kept) / (volatility * ((1.0 - kept * kept) / (2.0 * speed)).sqrt());
    let near = (found.mean + 0.0066).abs() < 0.05 && (found.deviation - 1.0516).abs() < 0.05;
    Exhibit::new("Figure 6", "Standardised innovations", Body::Panels(vec![panel])).statements([
        sample.claim(
            "Their mean is −0.0066 and their deviation 1.0516",
            near,
            format!("{:.2} and {:.2}", found.mean.abs(), found.deviation),
        ),
        Statement::new("The printed formula gives innovations of mean 0", written.abs() < 0.1)
            .because(format!("it leaves out ϑ(1 − exp(−κh)), so they would average {written:.2}")),
    ])
}

fn out_of_sample(sample: &Sample) -> Result<Exhibit, Error> {
    let (bond, last) =
        (bond(OTHER)?, sample.other.last().map_or(date(1995, 1, 1)?, |observation| observation.date));
    let (mut paths, mut statements) =
        (vec![(years(&sample.other), Curve::exact("market", 3, prices(&sample.other)))], Vec::new());
    for (colour, (name, fit, printed)) in
        [("callable", &sample.alone, 1.3), ("straight", &sample.benchmark, 1.7)].into_iter().enumerate()
    {
        let (dates, priced): (Vec<Observation>, Vec<Estimate>) =
            fit.observations().iter().zip(fit.prices(&bond)?).filter(|pair| pair.0.date <= last).unzip();
        let miss = |market: &Observation| {
            Some(
                100.0
                    * (priced[dates.iter().position(|own| own.date == market.date)?].value / market.price
                        - 1.0)
                        .abs(),
            )
        };
        let (text, found) = (
            format!("From the {name} bond the mean absolute error is {printed}%"),
            mean(sample.other.iter().filter_map(miss)),
        );
        statements.push(if found.is_nan() {
            Statement::unchecked(&text, "it needs a column named out of sample")
        } else {
            sample.claim(&text, (found - printed).abs() < 0.05, format!("{found:.1}%"))
        });
        paths.push((years(&dates), Curve::new(format!("from the {name} bond"), colour, priced)));
    }
    Ok(sample.figure("Figure 9", "An out-of-sample bond", "per 100", paths).statements(statements))
}

fn yields(market: &[Observation]) -> Result<Vec<Curve>, Error> {
    let (name, coupon, issue, maturity, amount, call) = CALLABLE;
    let curve = |(colour, (label, year)): (usize, (&str, i16))| {
        let (bond, rate) =
            (bond((name, coupon, issue, year, amount, None))?, |rate: f64| Estimate::exact(100.0 * rate));
        let values = market.iter().map(|observation| {
            bond.resolve(Some(observation.date))
                .and_then(|flows| flows.yield_to_maturity(observation.price))
                .ok()
                .map(rate)
        });
        Ok(Curve { values: values.collect(), ..Curve::exact(label, colour, []) })
    };
    [("to maturity", maturity), ("to first call", call.unwrap_or(maturity))]
        .into_iter()
        .enumerate()
        .map(curve)
        .collect()
}

fn call_dates(sample: &Sample) -> Result<Exhibit, Error> {
    let (bond, method, first) = (bond(CALLABLE)?, Method::default().with_tolerance(0.05)?, date(1996, 7, 1)?);
    let dates: Vec<Observation> = sample
        .callable
        .observations()
        .iter()
        .copied()
        .filter(|observation| observation.date < first)
        .step_by(STRIDE)
        .collect();
    let chances = |observation: &Observation| {
        Ok(sample.alone.model_on(observation.date, &bond)?.redemption_probabilities(&method)?)
    };
    let rows: Vec<Vec<Estimate>> = dates.par_iter().map(chances).collect::<Result<_, Error>>()?;
    let curve = |k: usize| {
        let name = if k == 6 {
            "maturity".to_owned()
        } else {
            format!("{} {}", ["July", "January"][k % 2], 1996 + k.div_ceil(2))
        };
        (
            years(&dates),
            Curve::new(name, k, rows.iter().map(|row| known(row.iter().rev().nth(6 - k).copied()) * 100.0)),
        )
    };
    Ok(sample.figure(
        "Figure 12",
        "The distribution of the call date",
        "risk-neutral probability (%)",
        (0..7).map(curve).collect(),
    ))
}
