//! A 30-year half-yearly spread curve: the accurate engine to 0.1 bp against the printed recursion.
//!
//! The recursion gives its values alone. The accurate engine's time includes its errors and slopes.

mod support;

use credit_models::prelude::*;
use criterion::Criterion;

const WRITEDOWN: f64 = 0.5;

fn main() -> Result<(), credit_models::Error> {
    let mut criterion = Criterion::default().configure_from_args();
    let rates = ShortRate::vasicek(0.04)
        .mean_reversion(1.0)
        .long_run_rate(0.06)
        .volatility(0.001f64.sqrt())
        .build()?;
    let firm = Firm::worth(2.0).volatility(0.2).rate_correlation(-0.25).build()?;
    let model = LongstaffSchwartz::new(rates, firm, 1.0)?;
    let maturities: Vec<f64> = (1..=60).map(|k| f64::from(k) / 2.0).collect();

    let on_grid = |method: Method| -> Vec<Estimate> {
        let zeros = model.zeros(&maturities, WRITEDOWN, &method).expect("the base case prices");
        zeros.iter().map(|zero| zero.spread.expect("it has a spread") * 1e4).collect()
    };
    let recursion = model.recursion(200)?;
    let printed = || -> Vec<f64> {
        let chance = |maturity: f64| recursion.default_probability(maturity).expect("the maturity is valid");
        maturities.iter().map(|&maturity| -1e4 * (-WRITEDOWN * chance(maturity)).ln_1p() / maturity).collect()
    };
    let grid_time =
        support::time(&mut criterion, "longstaff-schwartz", "accurate", || on_grid(Method::default()));
    let memory = support::peak_memory();
    let printed_time = support::time(&mut criterion, "longstaff-schwartz", "recursion", printed);

    let (ours, converged) = (on_grid(Method::default()), on_grid(Method::default().with_steps(576)?));
    let worst = |spreads: Vec<f64>| {
        spreads.iter().zip(&converged).map(|(a, b)| (a - b.value).abs()).fold(0.0, f64::max)
    };
    let (reported, actual) =
        (ours.iter().map(|s| s.error).fold(0.0, f64::max), worst(ours.iter().map(|s| s.value).collect()));
    println!(
        "accurate:  {:.2} ms, worst error {actual:.3} bp ({reported:.3} reported), peak memory {memory}",
        1e3 * grid_time
    );
    println!("recursion: {:.2} ms, worst error {:.3} bp", 1e3 * printed_time, worst(printed()));
    println!("ratio:     {:.1}", printed_time / grid_time);
    Ok(())
}
