//! The numbers in the text: those that follow from the printed estimates, and the regressions.

use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_math::roots;
use credit_math::special::normal_cdf;
use credit_models::berndt::Loss;
use credit_models::prelude::*;

use super::sample::{CALLABLE, OWN_FACTOR, Sample, TABLE_2, TABLE_3, bond, process};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement};
use crate::exhibit::{Body, Exhibit};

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
    let model =
        Berndt::new(bond(CALLABLE)?.resolve(Some(date(1992, 12, 9)?))?, rates, process(TABLE_2), 0.0)?;
    let chances = |spread: f64| {
        model.with_short_spread(spread)?.redemption_probabilities(&Method::default().with_tolerance(0.05)?)
    };
    let gap =
        |spread: f64| chances(spread).map_or(f64::NAN, |chances| 0.47 - chances[chances.len() - 7].value);
    let spread = roots::increasing(gap, 0.016, 0.002, [-0.05, 0.1], 1e-6).unwrap_or(f64::NAN);
    Ok(crate::comparison::known(chances(spread)?.pop()) * 100.0)
}

fn implications(sample: &Sample) -> Result<Exhibit, Error> {
    let ([constant, loading, speed, volatility], observations) = (TABLE_2, sample.callable.observations());
    let model = |rates: AffineRates, years: f64| {
        let level = constant + loading * rates.short_rate() + MEAN_FACTOR;
        Berndt::new(Bond::maturing(years).build()?.resolve(None)?, rates, process(TABLE_2), level)
    };
    let (count, mut gap) = (observations.len() as f64, 0.0);
    for observation in observations {
        let [neutral, actual] = [Measure::RiskNeutral, Measure::Actual]
            .map(|measure| model(observation.rates, 1.0)?.default_probability(1.0, measure, Loss::default()));
        gap += 1e4 * (neutral? - actual?) / count;
    }
    let zero_spread = |years: f64| {
        let value = model(AffineRates::new(AffineParameters::default(), MEAN_RATE, 110.0)?, years)?
            .value(&Method::default())?;
        Ok::<_, Error>(1e4 * (value.riskless_price / value.straight_price).ln() / years)
    };
    let curve = [1.0, 2.0, 5.0, 10.0].into_iter().map(zero_spread).collect::<Result<Vec<f64>, _>>()?;

    let (level, mean_rate) = (
        constant + loading * MEAN_RATE,
        observations.iter().map(|observation| observation.rates.short_rate()).sum::<f64>() / count,
    );
    let row = |case: &str, quantity: &'static str, printed: &str, value: f64| {
        Comparison::new(case, quantity, printed, value, Estimate::exact(value))
    };
    let maturity = note_19()?;
    let rows = vec![
        row("6.1", "mean short rate (%)", "5.11±0.4", 100.0 * mean_rate),
        row("6.1", "fall in s per 100 bp of r (bp)", "18.7", -100.0 * loading),
        row("6.1", "short spread at the mean rate (bp)", "89.3", 1e4 * level),
        row("6.1", "one-sided significance of βr (%)", "6±1.2", 100.0 * normal_cdf(loading / 0.115)),
        row("6.4", "ϑ (bp)", "-36", 1e4 * OWN_FACTOR[0]),
        row("6.6", "risk-neutral less actual default (bp)", "69", gap)
            .because("the printed mean of u gives almost no gap; cause unknown"),
        Comparison::new("note 19", "chance of reaching maturity (%)", "34±1", maturity.value, maturity),
    ];
    let half_life = 12.0 * 2f64.ln() / speed;
    let negative =
        100.0 * normal_cdf(-level / (volatility * (-(-2.0 * speed).exp_m1() / (2.0 * speed)).sqrt()));
    let statements = [
        Statement::new("A shock's half-life is under five months", half_life < 5.0)
            .because(format!("{half_life:.2}")),
        Statement::new("The spread is negative in a year with a chance under 8%", negative < 8.0)
            .because(format!("{negative:.2}%")),
        Statement::new("The mean spread curve slopes down", curve.is_sorted_by(|a, b| a > b))
            .because(format!("{curve:.0?} bp at 1, 2, 5 and 10 years")),
        Statement::new("ϑ is over eight standard errors from 0", -OWN_FACTOR[0] / 0.00042 > 8.0),
        Statement::new("The straight bond's βr is not significant", (TABLE_3[1] / 0.083).abs() < 1.645),
        Statement::unchecked(
            "The reference curve's parameters",
            "they are another paper's, from swap rates of 1987 to 1999",
        ),
    ];
    let table = Comparisons { replica: "computed", explained: "", rows };
    Ok(Exhibit::new("Section 6", "What follows from the printed estimates", Body::Comparisons(table)).statements(statements).note(
        "A ± allows for an unknown swap spread, for a deviation taken from 100 runs, and for the rounding of note 19's 47%. That 47%, the \
         chance of the first call, is used to find the day's spread, so only the second number is a check.",
    ))
}

fn regressions(sample: &Sample) -> Result<Exhibit, Error> {
    let mut table = Table::new([
        "sample",
        "source",
        "constant",
        "error",
        "chemicals",
        "error",
        "leverage",
        "error",
        "R² (%)",
    ]);
    let printed = [
        ("all", date(1990, 1, 1)?, "14.21 5.81 -0.71 0.11 1.45 1.59 69.3"),
        ("from April 1991", date(1991, 4, 1)?, "-11.20 3.13 -0.39 0.05 2.96 1.03 62.5"),
    ];
    let mut statements = Vec::new();
    for (name, from, printed) in printed {
        table.push([name, "printed"].into_iter().chain(printed.split(' ')));
        let text = format!("The spread falls with the chemicals index and rises with leverage: {name}");
        let Some([chemicals, leverage]) = &sample.covariates else {
            statements.push(Statement::unchecked(&text, "it needs columns named chemicals and leverage"));
            continue;
        };
        let chemicals: Vec<Option<f64>> = chemicals
            .iter()
            .zip(sample.dates())
            .map(|(value, date)| value.filter(|_| date >= from))
            .collect();
        let fit = sample.alone.explain(&[("chemicals", &chemicals), ("leverage", leverage)], None)?;
        let numbers = fit
            .coefficients
            .iter()
            .flat_map(|coefficient| [coefficient.value, coefficient.newey_west.standard_error]);
        table.push(
            [name, sample.label()]
                .map(str::to_owned)
                .into_iter()
                .chain(numbers.chain([100.0 * fit.r_squared]).map(|x| fixed(x, 1))),
        );
        let [a, b] = [1, 2].map(|k| fit.coefficients[k].value);
        statements.push(sample.claim(&text, a < 0.0 && b > 0.0, format!("{a:.1} and {b:.1}")));
    }
    Ok(Exhibit::new("Section 6.2", "The spread on covariates", Body::Table(table))
        .statements(statements)
        .note("u is in basis points, the covariates are centred, and the errors are Newey–West's."))
}
