//! The numbers in the text: those that follow from the printed estimates, and the regressions.

use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_math::roots;
use credit_math::special::normal_cdf;
use credit_models::berndt::{Loss, SpreadProcess};
use credit_models::prelude::*;

use super::case::{CALLABLE, TEXT, bond, callable_spread, own_factor, straight_spread};
use super::sample::Sample;
use crate::Error;
use crate::exhibit::{Comparison, Comparisons, Exhibit, known, labelled, sweep};

/// The printed sample means of the short rate and, from Section 6.2's intercept, of u.
const MEAN_RATE: f64 = 0.0511;
const MEAN_FACTOR: f64 = 0.001421;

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
    let own_level = own_factor().long_run_level;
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
    let row = Comparison::exact;
    let rows = vec![
        row("6.1", "mean short rate (%)", "5.11±0.4", 100.0 * mean_rate),
        row("6.1", "fall in s per 100 bp of r (bp)", "18.7", -100.0 * rate_loading),
        row("6.1", "short spread at the mean rate (bp)", "89.3", 1e4 * level),
        row("6.1", "one-sided significance of βr (%)", "6±1.2", 100.0 * normal_cdf(rate_loading / 0.115)),
        row("6.4", "ϑ (bp)", "-36", 1e4 * own_level),
        row("6.6", "risk-neutral less actual default (bp)", "69", gap)
            .because("the printed mean of u gives almost no gap; cause unknown"),
        Comparison::new("note 19", "chance of reaching maturity (%)", "34±1", maturity.value, maturity),
    ];
    let mut table = TEXT.comparisons("Section 6", Comparisons { replica: "computed", explained: "", rows });

    let half_life = 12.0 * 2f64.ln() / speed;
    table.check_with("A shock's half-life is under five months", half_life < 5.0, format!("{half_life:.2}"));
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
    table.check("ϑ is over eight standard errors from 0", -own_level / 0.00042 > 8.0);
    let t = straight_spread().rate_loading / 0.083;
    table.check("The straight bond's βr is not significant", t.abs() < 1.645);
    let needs = "they are another paper's, from swap rates of 1987 to 1999";
    table.unchecked("The reference curve's parameters", needs);
    Ok(table)
}

fn regressions(sample: &Sample) -> Result<Exhibit, Error> {
    let printed = TEXT.section("Section 6.2");
    let mut table = Table::new(["sample", "source"].iter().chain(&printed.header[1..]).copied());
    let mut slopes = Vec::new();
    for (row, from) in printed.rows.iter().zip([date(1990, 1, 1)?, date(1991, 4, 1)?]) {
        table.push([row.name, "printed"].into_iter().chain(row.texts()));
        let Some([chemicals, leverage]) = &sample.covariates else { continue };
        let dated = chemicals.iter().zip(sample.dates());
        let chemicals: Vec<Option<f64>> = dated.map(|(value, date)| value.filter(|_| date >= from)).collect();
        let fit = sample.alone.explain(&[("chemicals", &chemicals), ("leverage", leverage)], None)?;
        let terms = fit.coefficients.iter().flat_map(|term| [term.value, term.newey_west.standard_error]);
        let cells = terms.chain([100.0 * fit.r_squared]).map(|x| fixed(x, 1));
        table.push(labelled(&[row.name, sample.label()], cells));
        slopes.push([1, 2].map(|k| fit.coefficients[k].value));
    }
    let mut table = TEXT.table("Section 6.2", table);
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
