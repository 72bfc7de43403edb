//! Figures 1 to 13.

use credit_math::special::normal_cdf;
use credit_models::berndt::Loss;
use credit_models::berndt::estimation::{Fit, Observation};
use credit_models::prelude::*;

use super::case::{CALLABLE, FIRST_CALL, MATURITY, OTHER, STRAIGHT, TEXT, bond, bullet, own_factor};
use super::sample::{NEEDS_PRICES, Sample};
use crate::Error;
use crate::data::spreads::mean;
use crate::exhibit::{Curve, Exhibit, Panel, Printed, Proof, known, span, sweep};

/// The call's distribution is drawn on every third date.
const STRIDE: usize = 3;

fn rounds_to(found: f64, printed: &str) -> bool {
    Printed::new(printed).is_given_by(Estimate::exact(found))
}

fn years(observations: &[Observation]) -> Vec<f64> {
    observations.iter().map(|observation| credit_io::chart::year(observation.date)).collect()
}

fn prices(name: &str, colour: usize, observations: &[Observation]) -> Curve {
    Curve::exact(name, colour, observations.iter().map(|observation| observation.price))
}

/// A number from the fitted model and the market price, on each of the fit's dates.
fn each<T>(fit: &Fit, bond: &Bond, read: impl Fn(Berndt, f64) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    fit.observations().iter().map(|seen| read(fit.model_on(seen.date, bond)?, seen.price)).collect()
}

fn basis_points(name: &str, colour: usize, spreads: impl IntoIterator<Item = Option<f64>>) -> Curve {
    Curve::exact(name, colour, spreads.into_iter().map(|spread| 1e4 * spread.unwrap_or(f64::NAN)))
}

impl Sample {
    /// Curves that each have dates of their own.
    fn paths(&self, label: &str, y_label: &str, paths: Vec<(Vec<f64>, Curve)>) -> Exhibit {
        let title = format!("{} ({})", TEXT.section(label).title, self.label());
        TEXT.figure(label, [Panel::of_paths(&title, "year", y_label, paths).decimals(1)])
    }

    /// Curves on the callable bond's dates.
    fn figure(&self, label: &str, y_label: &str, curves: &[Curve]) -> Exhibit {
        let dated = |curve: &Curve| (years(self.callable.observations()), curve.clone());
        self.paths(label, y_label, curves.iter().map(dated).collect())
    }

    fn both_bonds(&self, label: &str, callable: Curve, straight: Curve) -> Exhibit {
        let dates = [&self.callable, &self.straight].map(|history| years(history.observations()));
        self.paths(label, "bp", dates.into_iter().zip([callable, straight]).collect())
    }
}

pub(super) fn all(sample: &Sample) -> Result<Vec<Exhibit>, Error> {
    let without_calls = |fit| each(fit, &bullet(MATURITY)?, |model, _| Ok(model.value(&Method::default())?));
    let (own, relative) = (without_calls(&sample.alone)?, without_calls(&sample.further)?);
    let levels = [
        prices("callable", 0, sample.callable.observations()),
        Curve::exact("without the call or default", 2, own.iter().map(|value| value.riskless_price)),
        Curve::exact("without the call", 1, own.iter().map(|value| value.straight_price)),
    ];

    let quoted = |fit, name| each(fit, &bond(name)?, |model, price| Ok(model.quoted_spread(price)));
    let callable = basis_points("callable, as quoted", 0, quoted(&sample.alone, CALLABLE)?);
    let straight = basis_points("straight", 1, quoted(&sample.benchmark, STRAIGHT)?);
    let mut two = sample.both_bonds("Figure 2", callable.clone(), straight);
    two.unchecked("From August to October 1990 the bonds lost 9% and 12%", NEEDS_PRICES);

    let corrected = basis_points("call-corrected", 2, own.iter().map(|value| value.call_corrected_spread));
    let uncorrected = basis_points("uncorrected", 1, relative.iter().map(|v| v.call_uncorrected_spread));
    let excess = mean(&Vec::from_iter(uncorrected.less(&corrected).points().map(|gap| gap.value)));
    let mut seven = sample.figure("Figure 7", "bp", &[callable, uncorrected, corrected]);
    let text = "The uncorrected spread is on average 34 bp higher";
    sample.check(&mut seven, text, rounds_to(excess, "34"), format!("{excess:.0} bp"));
    seven.unchecked("In June 1991 it is 46 bp higher", NEEDS_PRICES);

    let short = |name, colour, fit: &Fit| Curve::new(name, colour, fit.spreads.iter().map(|&s| s * 1e4));
    let further = short(CALLABLE, 0, &sample.further);
    Ok(vec![
        sample.figure("Figure 1", "per 100", &levels[..2]),
        two,
        sample.figure("Figure 3", "bp", &[short(CALLABLE, 0, &sample.alone)]),
        sample.figure("Figure 4", "per 100", &[levels[1].less(&levels[0]), levels[2].less(&levels[0])]),
        sample.both_bonds("Figure 5", further, short(STRAIGHT, 1, &sample.benchmark)),
        histogram(sample),
        seven,
        default_probabilities(sample)?,
        out_of_sample(sample)?,
        yields(sample)?,
        TEXT.table("Figure 11", TEXT.reprint("Figure 11")),
        call_dates(sample)?,
        sample.figure("Figure 13", "per 100", &levels),
    ])
}

fn histogram(sample: &Sample) -> Exhibit {
    let Fit { innovations, diagnostics: found, .. } = &sample.further;
    let centres = span(-3.5, 3.5, 15);
    // The end bins take the tails.
    let bin = |z: f64| (2.0 * z.clamp(-3.5, 3.5)).round() / 2.0;
    let count = |&centre: &f64| innovations.iter().filter(|&&z| bin(z) == centre).count() as f64;
    let normal = |x: &f64| innovations.len() as f64 * (normal_cdf(x + 0.25) - normal_cdf(x - 0.25));
    let curves = [
        Curve::exact("innovations", 0, centres.iter().map(count)),
        Curve::exact("normal", 3, centres.iter().map(normal)).dashed(),
    ];
    let title = format!("The own factor's innovations ({})", sample.label());
    let panel = Panel::new(&title, "standard deviations", "dates", &centres, curves);
    let mut figure = TEXT.figure("Figure 6", [Panel { bars: true, ..panel }]);

    let near = rounds_to(found.mean, "-0.0066") && rounds_to(found.deviation, "1.0516");
    let evidence = format!("{:.2} and {:.2}", found.mean.abs(), found.deviation);
    sample.check(&mut figure, "Their mean is −0.0066 and their deviation 1.0516", near, evidence);
    let own = own_factor();
    let kept = (-own.mean_reversion * 28.0 / 365.0).exp();
    let deviation = own.volatility * ((1.0 - kept * kept) / (2.0 * own.mean_reversion)).sqrt();
    let written = own.long_run_level * (1.0 - kept) / deviation;
    let evidence = format!("it leaves out ϑ(1 − exp(−κh)), so they would average {written:.2}");
    let proof = Proof::new(evidence, Estimate::exact(written), Estimate::exact(0.0));
    figure.check_identity("The printed formula gives innovations of mean 0", proof);
    figure
}

fn default_probabilities(sample: &Sample) -> Result<Exhibit, Error> {
    let curve = |name: &str, colour: usize, measure: Measure| -> Result<Curve, Error> {
        let chance = |model: Berndt, _| Ok(100.0 * model.default_probability(1.0, measure, Loss::default())?);
        Ok(Curve::exact(name, colour, each(&sample.alone, &bond(CALLABLE)?, chance)?))
    };
    let curves =
        [curve("risk-neutral", 0, Measure::RiskNeutral)?, curve("actual", 1, Measure::Actual)?.dashed()];
    Ok(sample.figure("Figure 8", "%", &curves))
}

fn out_of_sample(sample: &Sample) -> Result<Exhibit, Error> {
    let last = sample.other.last().map_or(date(1995, 1, 1)?, |observation| observation.date);
    let mut paths = vec![(years(&sample.other), prices("market", 3, &sample.other))];
    let mut errors = Vec::new();
    for (colour, name, fit) in [(0, CALLABLE, &sample.alone), (1, STRAIGHT, &sample.benchmark)] {
        let priced = fit.observations().iter().zip(fit.prices(&bond(OTHER)?)?);
        let (dates, priced): (Vec<Observation>, Vec<_>) = priced.filter(|pair| pair.0.date <= last).unzip();
        let miss = |market: &Observation| {
            let ours = priced[dates.iter().position(|own| own.date == market.date)?];
            Some(100.0 * (ours.value / market.price - 1.0).abs())
        };
        errors.push((name, mean(&Vec::from_iter(sample.other.iter().filter_map(miss)))));
        paths.push((years(&dates), Curve::new(&format!("from the {name} bond"), colour, priced)));
    }
    let mut figure = sample.paths("Figure 9", "per 100", paths);
    for ((name, found), printed) in errors.into_iter().zip(["1.3", "1.7"]) {
        let text = format!("From the {name} bond the mean absolute error is {printed}%");
        if found.is_nan() {
            figure.unchecked(&text, "it needs a column named out of sample");
        } else {
            sample.check(&mut figure, &text, rounds_to(found, printed), format!("{found:.1}%"));
        }
    }
    Ok(figure)
}

fn yields(sample: &Sample) -> Result<Exhibit, Error> {
    let curve = |name: &str, colour: usize, bond: Bond| {
        let rate = |seen: &Observation| bond.resolve(Some(seen.date))?.yield_to_maturity(seen.price);
        let percent = |seen| rate(seen).ok().map(|rate| Estimate::exact(100.0 * rate));
        Curve::new(name, colour, sample.callable.observations().iter().map(percent))
    };
    let curves = [curve("to maturity", 0, bullet(MATURITY)?), curve("to first call", 1, bullet(FIRST_CALL)?)];
    let mut figure = sample.figure("Figure 10", "%", &curves);
    figure.unchecked("The two cross between January and May 1991", NEEDS_PRICES);
    Ok(figure)
}

fn call_dates(sample: &Sample) -> Result<Exhibit, Error> {
    let bond = bond(CALLABLE)?;
    let method = Method::default().with_tolerance(0.05)?;
    let first_call = date(1996, 7, 1)?;
    let dates: Vec<Date> = sample.dates().filter(|&date| date < first_call).step_by(STRIDE).collect();
    let rows =
        sweep(&dates, |&day| Ok(sample.alone.model_on(day, &bond)?.redemption_probabilities(&method)?))?;
    let paths = (0..7).map(|k: usize| {
        let call_date = format!("{} {}", ["July", "January"][k % 2], 1996 + k.div_ceil(2));
        let chances = rows.iter().map(|row| known(row.iter().rev().nth(6 - k).copied()) * 100.0);
        let curve = Curve::new(if k == 6 { "maturity" } else { &call_date }, k, chances);
        (dates.iter().copied().map(credit_io::chart::year).collect(), curve)
    });
    Ok(sample.paths("Figure 12", "risk-neutral probability (%)", paths.collect()))
}
