//! Tables 1 to 4, with the re-estimation studies of Tables 2 and 3.

use credit_io::digits::fixed;
use credit_io::table::Table;
use credit_models::berndt::estimation::{Distribution, Estimator, Fit, Parameter, Restrictions, Study};
use credit_models::prelude::*;

use super::sample::{
    CALLABLE, OTHER, OWN_FACTOR, STRAIGHT, Sample, TABLE_2, TABLE_3, Terms, bond, own_factor, process,
};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement};
use crate::exhibit::{Body, Exhibit};

const REPLICATIONS: usize = 100;

/// Each parameter's name, and its printed Monte Carlo mean and standard deviation.
type Printed = [(&'static str, &'static str, &'static str)];

const CALLABLE_COLUMNS: &Printed = &[
    ("α (%)", "1.645", "0.718"),
    ("βr", "-0.210", "0.115"),
    ("K", "1.889", "0.566"),
    ("Σ (%)", "1.197", "0.105"),
];
const STRAIGHT_COLUMNS: &Printed = &[
    ("α (%)", "1.024", "0.642"),
    ("βr", "-0.021", "0.083"),
    ("K", "2.947", "1.093"),
    ("Σ (%)", "1.029", "0.088"),
];
const OWN_COLUMNS: &Printed =
    &[("ϑ (%)", "-0.348", "0.042"), ("κ", "17.503", "6.668"), ("σ (%)", "1.240", "0.195")];

fn terms(bonds: &[Terms]) -> Body {
    let mut table =
        Table::new(["bond", "issued", "matures", "amount ($m)", "coupon (%)", "first call, at par"]);
    for &(name, coupon, (year, month, day), maturity, amount, call) in bonds {
        let on = |year: i16| format!("{year}-{month:02}-{day:02}");
        table.push([
            name.to_owned(),
            on(year),
            on(maturity),
            amount.to_string(),
            fixed(100.0 * coupon, 3),
            call.map_or("none".to_owned(), on),
        ]);
    }
    Body::Table(table)
}

/// The printed number matches if it is within three standard errors of the gap between two such studies.
fn compare(
    case: &str,
    found: &Distribution,
    (printed, fitted): ((&'static str, &str, &str), Estimate),
    scale: f64,
) -> [Comparison; 2] {
    let error = scale * found.deviation / (REPLICATIONS as f64).sqrt();
    let rows = [
        ("mean", printed.1, found.truth, found.mean, error),
        ("deviation", printed.2, fitted.error, found.deviation, 0.5 * error * (found.kurtosis - 1.0).sqrt()),
    ];
    let reason = match found.parameter {
        Parameter::MeanReversion => {
            "six years bias it upward and skew it; the paper's grid search may have capped it"
        }
        _ => "it depends on the path of the swap rates, which is not the paper's",
    };
    rows.map(|(quantity, text, asymptotic, value, error)| {
        let row = Comparison::new(
            format!("{case}, {}", printed.0),
            quantity,
            text,
            scale * asymptotic,
            Estimate::new(scale * value, error),
        );
        Comparison {
            allowance: (3e3 * std::f64::consts::SQRT_2 * error).round() / 1e3,
            ..row.because(reason)
        }
    })
}

fn estimates(sample: &Sample, blocks: &[(&str, &Fit, &Study, &Printed)]) -> (Body, Comparisons, String) {
    let mut table = Table::new(["bond", "parameter", "printed", sample.label(), "standard error"]);
    let (mut rows, mut failures) = (Vec::new(), 0);
    for &(case, fit, study, printed) in blocks {
        for ((fitted, found), &printed) in fit.parameters.iter().zip(&study.parameters).zip(printed) {
            let scale = if printed.0.contains('%') { 100.0 } else { 1.0 };
            let numbers = [(found.truth, 3), (fitted.estimate.value, 2), (fitted.estimate.error, 2)]
                .map(|(x, places)| fixed(scale * x, places));
            table.push([case.to_owned(), printed.0.to_owned()].into_iter().chain(numbers));
            rows.extend(compare(case, found, (printed, fitted.estimate), scale));
        }
        failures += study.failures;
    }
    let lost =
        if failures > 0 { format!("{failures} gave no estimate and are left out. ") } else { String::new() };
    let note = format!(
        "The second table is the paper's Monte Carlo study: {REPLICATIONS} histories are simulated from the printed values on this \
         reference curve, and each is estimated again. {lost}The ± is three standard errors of \
         the gap between two such studies."
    );
    (Body::Table(table), Comparisons { replica: "asymptotic", explained: "", rows }, note)
}

/// With the risk-neutral reversion at 0, λ₁ is −K/Σ, per percent.
fn slope(name: &str, printed: f64, speed: f64, volatility: f64) -> Statement {
    let ours = -speed / (100.0 * volatility);
    Statement::new(format!("{name} is {printed}"), (ours - printed).abs() < 5e-4)
        .because(format!("{ours:.4}"))
}

pub(super) fn all(sample: &Sample) -> Result<Vec<Exhibit>, Error> {
    let (restrictions, seed) = (Restrictions::default(), 17);
    let alone = Estimator::new(&sample.callable, restrictions).study(
        &process(TABLE_2),
        None,
        REPLICATIONS,
        seed,
        &|_| {},
    )?;
    let first = Estimator::new(&sample.straight, restrictions).study(
        &process(TABLE_3),
        None,
        REPLICATIONS,
        seed,
        &|_| {},
    )?;
    let known = Estimator::new(&sample.straight, Restrictions::fixed_at(&process(TABLE_3))?).fit()?;
    let second = Estimator::further(&sample.callable, &known)?.study(
        &known.process,
        Some(&own_factor()),
        REPLICATIONS,
        seed,
        &|_| {},
    )?;

    let (two, two_numbers, two_note) =
        estimates(sample, &[("callable", &sample.alone, &alone, CALLABLE_COLUMNS)]);
    let blocks = [
        ("straight", &sample.benchmark, &first, STRAIGHT_COLUMNS),
        ("callable", &sample.further, &second, OWN_COLUMNS),
    ];
    let (three, three_numbers, three_note) = estimates(sample, &blocks);
    let private = || Statement::unchecked("The printed estimates", "they need Occidental's prices");
    let dates = bond(CALLABLE)?
        .resolve(sample.dates().next())?
        .events()
        .iter()
        .filter(|event| event.call_price.is_some())
        .count()
        + 1;
    Ok(vec![
        Exhibit::new("Table 1", "The two bonds", terms(&[CALLABLE, STRAIGHT])).note("Both were senior, unsecured and rated Baa3. These are inputs.").statements([
            Statement::new("There are seven exercise dates from July 1996 to July 1999", dates == 7).because("counting the maturity".to_owned()),
            Statement::new("A tender of $240.286m left $89.714m", (f64::from(STRAIGHT.4) - 240.286 - 89.714).abs() < 5e-4),
        ]),
        Exhibit::new("Table 2", "The callable bond alone", two)
            .numbers(two_numbers)
            .note("βv, λ₀ and the risk-neutral mean reversion are held at 0. The simulated bond follows Table 3, so its fit need not give Table 2.")
            .note(two_note)
            .statements([slope("λ₁", -1.471, TABLE_2[2], TABLE_2[3]), private()]),
        Exhibit::new("Table 3", "The straight bond, and the callable bond's own factor", three).numbers(three_numbers).note(three_note).statements([
            slope("λ₁ of the straight bond", -2.155, TABLE_3[2], TABLE_3[3]),
            slope("λ₁ of the own factor", -12.242, OWN_FACTOR[1], OWN_FACTOR[2]),
            private(),
        ]),
        Exhibit::new("Table 4", "The out-of-sample bond", terms(&[OTHER])),
    ])
}
