//! Section 8.4: polynomial regressions on Figure 3's scenarios.

use credit_math::regression::Regression;
use credit_models::prelude::*;

use super::scenarios::Scenario;
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement};
use crate::exhibit::{Body, Exhibit};

/// A printed coefficient, its standard error and its t statistic.
type Row = (&'static str, &'static str, f64, f64);

#[rustfmt::skip]
const QUADRATIC: [Row; 7] = [
    ("a", "98.285", 0.048, 2039.037),
    ("b1", "457.329", 0.705, 648.927),
    ("c1", "-53.096", 0.412, -128.902),
    ("d1", "-20.418", 0.771, -26.490),
    ("b2", "-2363.420", 13.631, -173.390),
    ("c2", "121.361", 2.451, 49.515),
    ("d2", "-199.905", 3.125, -63.966),
];

#[rustfmt::skip]
const CUBIC: [Row; 10] = [
    ("a", "88.732", 0.061, 1455.441),
    ("b1", "382.088", 0.521, 733.792),
    ("c1", "-136.623", 0.539, -253.707),
    ("d1", "272.802", 1.657, 164.648),
    ("b2", "-3152.383", 7.421, -424.769),
    ("c2", "1231.374", 6.406, 192.211),
    ("d2", "-2743.940", 13.950, -196.692),
    ("b3", "48739.439", 301.602, 161.602),
    ("c3", "-3575.876", 19.443, -183.916),
    ("d3", "6973.638", 36.378, 191.702),
];

/// The coefficients and then the adjusted R², with every input moved by `errors` times its error.
fn fit(
    scenarios: &[Scenario],
    degree: i32,
    price: fn(&Scenario) -> Estimate,
    errors: f64,
) -> Result<Vec<f64>, Error> {
    let column = |read: fn(&Scenario) -> Estimate, power: i32| -> Vec<f64> {
        scenarios.iter().map(read).map(|x| (x.value + errors * x.error).powi(power)).collect()
    };
    let powers: Vec<Vec<f64>> =
        (1..=degree).flat_map(|power| Scenario::OBSERVABLES.map(|(_, read)| column(read, power))).collect();
    let regressors: Vec<(&str, &[f64])> = powers.iter().map(|power| ("a power", &power[..])).collect();
    let fit = Regression::fit(&column(price, 1), &regressors, Some(0))?;
    Ok(fit.coefficients.iter().map(|coefficient| coefficient.value).chain([fit.adjusted_r_squared]).collect())
}

pub(super) fn exhibit(scenarios: &[Scenario]) -> Result<Exhibit, Error> {
    let (mut rows, mut statements) = (Vec::new(), Vec::new());
    for (degree, printed, r_squared) in [(2, &QUADRATIC[..], "0.9859"), (3, &CUBIC[..], "0.9968")] {
        let [ours, moved] =
            [0.0, 1.0].map(|errors| fit(scenarios, degree, |scenario| scenario.price, errors));
        let (ours, moved, today) =
            (ours?, moved?, fit(scenarios, degree, |scenario| scenario.price_today, 0.0)?);
        for (k, (name, text)) in
            printed.iter().map(|row| (row.0, row.1)).chain([("adjusted R²", r_squared)]).enumerate()
        {
            let model = Estimate::new(ours[k], moved[k] - ours[k]);
            rows.push(
                Comparison::new(format!("degree {degree}"), name, text, today[k], model)
                    .because("the paper does not define its variables"),
            );
        }
        // Each of the three is rounded to three places.
        let agrees = |&(_, text, error, t): &Row| {
            (text.parse().unwrap_or(f64::NAN) - error * t).abs() <= 5e-4 * (1.0 + error + t.abs())
        };
        statements.push(Statement::new(
            format!("Each t statistic of degree {degree} is its coefficient over its standard error"),
            printed.iter().all(agrees),
        ));
    }
    let table =
        Comparisons { replica: "converting today", explained: "the paper converts today or never", rows };
    Ok(Exhibit::new("Section 8.4", "Regressions of the convertible's price", Body::Comparisons(table)).statements(statements).note(
        "These cannot be reproduced, since the paper says neither what is explained nor in what units. Here the convertible's \
         price is regressed on powers of the aggregate spread (b), the ten-year yield (c) and the equity's volatility (d), as \
         decimals, over all 15,000 scenarios. The scenarios are not a sample, so standard errors have no meaning.",
    ))
}
