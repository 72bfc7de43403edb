//! Plain, slow solvers that share no numerical code with the engines.
//!
//! One explicit finite-difference scheme solves every model that has a rate and at most one other factor. It reads a
//! job's keys itself, and takes from the library only the bond's dates, amounts and yields.

mod boundaries;
mod dynamics;
mod figures;
mod firm_models;
mod floating;
mod grid;
mod rates;
mod rollback;
mod spread_models;

use credit_models::prelude::Estimate;
use credit_models::results::Report;
use figures::{DENSITIES, Figures};
pub use figures::{Name, Scope, root};
use serde_json::Value;

/// The change in an implied input over which the slope of what implies it is measured, as a share of that input or
/// of `LEAST_INPUT`.
const INPUT_STEP: f64 = 1e-3;
const LEAST_INPUT: f64 = 0.01;

/// Newton's steps from the engine's answer, which is close already.
const NEWTON_STEPS: usize = 2;

/// The job's results with their errors; `None` if it has terms that these solvers do not take.
///
/// The engine's `report` says which dates to report on, and where to start looking for a boundary or an implied
/// input. An `effort` of 2 halves every cell, for 8 to 16 times the work.
pub fn results(job: &Value, report: &Report, scope: Scope, effort: usize) -> Option<Vec<(Name, Estimate)>> {
    let [coarse, middle, fine] =
        DENSITIES.map(|density| with_implied_inputs(job, report, density * effort, scope));
    Some(figures::extrapolate(&[coarse?, middle?, fine?]))
}

/// Whether the issuer calls or defaults today, on the coarsest grid.
pub fn ends_today(job: &Value) -> Option<bool> {
    Some(on_grid(job, &Report::default(), DENSITIES[0], Scope::Quotes)?.ends_today)
}

fn on_grid(job: &Value, report: &Report, density: usize, scope: Scope) -> Option<Figures> {
    let solver = match job["model"].as_str()? {
        "reduced-form" | "berndt" => spread_models::figures,
        "acharya-carpenter" | "merton" | "black-cox" => firm_models::sole_bond,
        "longstaff-schwartz" => firm_models::written_down,
        "chen-geske" => firm_models::tranches,
        _ => return None,
    };
    solver(job, report, density, scope)
}

/// An input that a job leaves to be implied.
struct Implied {
    /// Its table and key in the job, and its key among the results.
    input: [&'static str; 2],
    result: &'static str,
    /// The result that implies it, and what that must be.
    quote: &'static str,
    target: f64,
}

fn implied_inputs(job: &Value) -> Vec<Implied> {
    let (input, result) = if job.get("firm").is_some() {
        (["firm", "value"], "firm_value")
    } else {
        (["spread", "level"], "short_spread")
    };
    let all = [
        (input, result, "price", &job["market"]["price"]),
        (input, result, "equity_value", &job["firm"]["equity_value"]),
        (["firm", "volatility"], "firm_volatility", "equity_volatility", &job["firm"]["equity_volatility"]),
    ];
    let given = |(input, result, quote, target): (_, _, _, &Value)| {
        Some(Implied { input, result, quote, target: target.as_f64()? })
    };
    all.into_iter().filter_map(given).collect()
}

fn with_implied_inputs(job: &Value, report: &Report, density: usize, scope: Scope) -> Option<Figures> {
    let implied = implied_inputs(job);
    let solve = |inputs: &[f64], scope: Scope| {
        let mut job = job.clone();
        implied.iter().zip(inputs).for_each(|(one, &value)| job[one.input[0]][one.input[1]] = value.into());
        on_grid(&job, report, density, scope)
    };
    let misses = |inputs: &[f64]| -> Option<Vec<f64>> {
        let figures = solve(inputs, Scope::Quotes)?;
        implied.iter().map(|one| Some(figures.get(one.quote)? - one.target)).collect()
    };
    let mut inputs: Vec<f64> =
        implied.iter().map(|one| Some(report.estimate(one.result)?.value)).collect::<Option<_>>()?;
    // With one input, the second row and column stay those of the identity.
    let mut slopes = [[1.0, 0.0], [0.0, 1.0]];
    for round in 0..if implied.is_empty() { 0 } else { NEWTON_STEPS } {
        let mut miss = misses(&inputs)?;
        for column in (0..inputs.len()).filter(|_| round == 0) {
            let mut moved = inputs.clone();
            let step = INPUT_STEP * inputs[column].abs().max(LEAST_INPUT);
            moved[column] += step;
            misses(&moved)?
                .iter()
                .enumerate()
                .for_each(|(row, after)| slopes[row][column] = (after - miss[row]) / step);
        }
        miss.resize(2, 0.0);
        let [[a, b], [c, d]] = slopes;
        let moves = [d * miss[0] - b * miss[1], a * miss[1] - c * miss[0]].map(|top| top / (a * d - b * c));
        // A quote that hardly moves with the input implies nothing on a grid this coarse.
        inputs
            .iter()
            .zip(moves)
            .all(|(input, by)| by.abs() < 0.5 * input.abs().max(LEAST_INPUT))
            .then_some(())?;
        inputs.iter_mut().zip(moves).for_each(|(input, by)| *input -= by);
    }
    let mut figures = solve(&inputs, scope)?;
    figures.order = figures.order_of("price").or(figures.order_of("equity_value"))?;
    implied.iter().zip(inputs).for_each(|(one, value)| figures.put(one.result, value));
    Some(figures)
}
