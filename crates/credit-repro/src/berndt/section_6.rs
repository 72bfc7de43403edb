//! The numbers in the text: those that follow from the printed estimates, and the regressions.

use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_math::roots;
use credit_math::special::normal_cdf;
use credit_models::berndt::{Loss, SpreadProcess};
use credit_models::prelude::*;

use super::case::{CALLABLE, TEXT, bond, callable_spread};
use super::sample::Sample;
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, Part, Proof, known, labelled, rounded, sweep};
use crate::text::Row;

/// The printed sample means of the short rate and, from Section 6.2's intercept, of u.
const MEAN_RATE: f64 = 0.0511;
const MEAN_FACTOR: f64 = 0.001421;

/// The normal quantile of the loosest usual test.
const ONE_SIDED_10_PERCENT: f64 = 1.282;

/// A regression on simulated data is shown to one decimal place.
const SHOWN_ERROR: f64 = 0.05;

pub(super) fn all(sample: &Sample) -> Result<Vec<Exhibit>, Error> {
    Ok(vec![implications(sample)?, regressions(sample)?])
}

/// The chance of reaching maturity in December 1992, at the spread that gives the first call its printed 47%.
fn note_19() -> Result<Estimate, Error> {
    // That day's Treasury yields plus 30 bp.
    let rates = AffineRates::from_swap_rates(AffineParameters::default(), [(2.0, 0.0491), (10.0, 0.0706)])?;
    let flows = bond(CALLABLE)?.resolve(Some(date(1992, 12, 9)?))?;
    let model = Berndt::new(flows, rates, callable_spread(), 0.0)?;
    let method = Method::default().with_tolerance(0.05)?;
    let chances = |spread: f64| model.with_short_spread(spread)?.redemption_probabilities(&method);
    let gap = |spread| chances(spread).map_or(f64::NAN, |chances| 0.47 - chances[chances.len() - 7].value);
    let spread = roots::increasing(gap, 0.016, 0.002, [-0.05, 0.1], 1e-6).unwrap_or(f64::NAN);
    Ok(known(chances(spread)?.pop()) * 100.0)
}

/// A zero-coupon bond under Table 2's estimates, with u at its mean.
fn zero(rates: AffineRates, years: f64) -> Result<Berndt, Error> {
    let process = callable_spread();
    let spread = process.constant + process.rate_loading * rates.short_rate() + MEAN_FACTOR;
    Ok(Berndt::new(Bond::maturing(years).build()?.resolve(None)?, rates, process, spread)?)
}

fn implications(sample: &Sample) -> Result<Exhibit, Error> {
    let SpreadProcess { constant, rate_loading, mean_reversion: speed, volatility, .. } = callable_spread();
    let level = constant + rate_loading * MEAN_RATE;
    let observations = sample.callable.observations();
    let count = observations.len() as f64;
    let mean_rate = observations.iter().map(|seen| seen.rates.short_rate()).sum::<f64>() / count;
    let mut gap = 0.0;
    for observation in observations {
        let model = zero(observation.rates, 1.0)?;
        let chance = |measure| model.default_probability(1.0, measure, Loss::default());
        gap += 1e4 * (chance(Measure::RiskNeutral)? - chance(Measure::Actual)?) / count;
    }
    let maturity = note_19()?;
    let callable = |name| TEXT.section("Study of the callable bond").row(name);
    let [alpha, beta, reversion] = ["α (%)", "βr", "K"].map(|name| callable(name).rounded("estimate"));
    let at_mean =
        known(Estimate::propagate([alpha, beta, rounded("5.11")], |[a, b, rate]| 100.0 * (a + b * rate)));
    let own_level = TEXT.section("Study of the own factor").row("ϑ (%)");
    let significance = 100.0 * normal_cdf(rate_loading / callable("βr").number("deviation"));
    let rows = vec![
        sample.judge(Comparison::exact("6.1", "mean short rate (%)", "5.11", 100.0 * mean_rate)),
        Comparison::arithmetic("6.1", "fall in s per 100 bp of r (bp)", "18.7", beta * -100.0),
        Comparison::arithmetic("6.1", "short spread at the mean rate (bp)", "89.3", at_mean),
        Comparison::exact("6.1", "one-sided significance of βr (%)", "6", significance)
            .tried("a normal test on Table 2's deviation; it may be a count among her 100 runs, which are not printed"),
        Comparison::arithmetic("6.4", "ϑ (bp)", "-36", own_level.rounded("estimate") * 100.0),
        Comparison::exact("6.6", "risk-neutral less actual default (bp)", "69", gap)
            .tried("the gap is about proportional to the mean of u, and the printed mean gives almost none"),
        Comparison::new("note 19", "chance of reaching maturity (%)", "34", maturity.value, maturity)
            .lacking("it needs that day's swap rates; ours are Treasury yields plus 30 bp"),
    ];
    let mut table = TEXT.comparisons("Section 6", Comparisons::beside("computed", rows));

    let half_life = known(Estimate::propagate([reversion], |[reversion]| 12.0 * 2f64.ln() / reversion));
    let proof = Proof::at_least(format!("{:.2}", half_life.value), Estimate::exact(5.0), half_life);
    table.check_arithmetic("A shock's half-life is under five months", proof);
    let deviation = volatility * (-(-2.0 * speed).exp_m1() / (2.0 * speed)).sqrt();
    let negative = 100.0 * normal_cdf(-level / deviation);
    let text = "The spread is negative in a year with a chance under 8%";
    table.check_with(text, negative < 8.0, format!("{negative:.2}%"));
    let mean_rates = AffineRates::new(AffineParameters::default(), MEAN_RATE, 110.0)?;
    let curve = sweep([1.0, 2.0, 5.0, 10.0], |years| {
        let value = zero(mean_rates, years)?.value(&Method::default())?;
        Ok(1e4 * (value.riskless_price / value.straight_price).ln() / years)
    })?;
    let evidence = format!("{curve:.0?} bp at 1, 2, 5 and 10 years");
    table.check_with("The mean spread curve slopes down", curve.is_sorted_by(|a, b| a > b), evidence);
    let size = |row: &Row| {
        known(Estimate::propagate([row.rounded("estimate"), row.rounded("deviation")], |[x, error]| {
            x.abs() / error
        }))
    };
    let t = size(&own_level);
    let proof = Proof::at_least(format!("{:.1}", t.value), t, Estimate::exact(8.0));
    table.check_arithmetic("ϑ is over eight standard errors from 0", proof);
    let t = size(&TEXT.section("Study of the straight bond").row("βr"));
    let proof =
        Proof::at_least(format!("{:.1} standard errors", t.value), Estimate::exact(ONE_SIDED_10_PERCENT), t);
    table.check_arithmetic("The straight bond's βr is not significant", proof);
    let needs = "they are another paper's, from swap rates of 1987 to 1999";
    table.unchecked("The reference curve's parameters", needs);
    Ok(table)
}

fn regressions(sample: &Sample) -> Result<Exhibit, Error> {
    let printed = TEXT.section("Section 6.2");
    // In the CSV file each error follows its coefficient, under the one heading.
    let headings =
        printed.header[1..].iter().map(|&name| if name.starts_with("error") { "error" } else { name });
    let mut table = Table::new(["sample", "source"].into_iter().chain(headings));
    let (mut slopes, mut rows) = (Vec::new(), Vec::new());
    for (row, from) in printed.rows.iter().zip([date(1990, 1, 1)?, date(1991, 4, 1)?]) {
        table.push([row.name, "printed"].into_iter().chain(row.texts()));
        let Some([chemicals, leverage]) = &sample.covariates else { continue };
        let dated = chemicals.iter().zip(sample.dates());
        let chemicals: Vec<Option<f64>> = dated.map(|(value, date)| value.filter(|_| date >= from)).collect();
        let fit = sample.alone.explain(&[("chemicals", &chemicals), ("leverage", leverage)], None)?;
        let terms = fit.coefficients.iter().flat_map(|term| [term.value, term.newey_west.standard_error]);
        let ours: Vec<f64> = terms.chain([100.0 * fit.r_squared]).collect();
        table.push(labelled(&[row.name, sample.label()], ours.iter().map(|&x| fixed(x, 1))));
        for (&(column, text), &value) in row.cells.iter().zip(&ours) {
            let ours = Estimate::new(value, if sample.simulated { SHOWN_ERROR } else { 0.0 });
            let cell = Comparison::new(row.name, column, text, value, ours);
            rows.push(sample.judge(cell).at("Section 6.2", row.name, column));
        }
        slopes.push([1, 2].map(|k| fit.coefficients[k].value));
    }
    let table = TEXT.exhibit("Section 6.2", Part::Data(table)).with(Comparisons::of(sample.label(), rows));
    let mut table = table.laid_out([TEXT.layout("Section 6.2")]);
    for (k, row) in printed.rows.iter().enumerate() {
        let text = format!("The spread falls with the chemicals index and rises with leverage: {}", row.name);
        match slopes.get(k) {
            Some(&[a, b]) => {
                sample.check(&mut table, &text, a < 0.0 && b > 0.0, format!("{a:.1} and {b:.1}"))
            }
            None => table.unchecked(&text, "it needs columns named chemicals and leverage"),
        }
    }
    Ok(table)
}
