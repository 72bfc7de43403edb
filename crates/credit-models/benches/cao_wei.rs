//! The paper's base case: variance times time for both engines, and the gain from a second thread.

mod support;

use credit_models::cao_wei::{Covenant, Distribution, WrittenOption};
use credit_models::prelude::*;
use criterion::Criterion;

/// The variances are averaged over this many seeds, since one run knows its own only to a quarter.
const SEEDS: u64 = 16;

fn main() -> Result<(), credit_models::Error> {
    let mut criterion = Criterion::default().configure_from_args();
    let rates = ShortRate::vasicek(0.1).mean_reversion(0.2).long_run_rate(0.1).volatility(0.02).build()?;
    let firm = Firm::worth(100.0).volatility(0.2).rate_correlation(-0.25).build()?;
    let stock = Firm::worth(100.0).volatility(0.25).rate_correlation(-0.4).build()?;
    let option = WrittenOption::new(European::call(100.0, 0.5), stock).firm_correlation(0.3);
    let model = CaoWei::new(Debt::due(5.0, 50.0 / rates.zero_price(5.0)), option, rates, firm)?
        .with_covenant(Covenant::covering(0.85))?
        .with_distribution(Distribution::default().bond_share(0.9))?;

    let mut costs = Vec::new();
    for (name, engine) in [("accurate", Engine::Accurate), ("paper", Engine::Paper)] {
        let method = Method::new(engine).with_paths(1 << 17)?;
        let seconds = support::time(&mut criterion, "cao-wei", name, || model.value(&method));
        let runs =
            (0..SEEDS).map(|seed| model.value(&method.with_seed(seed))).collect::<Result<Vec<_>, _>>()?;
        let variance = |k: usize| {
            runs.iter().map(|run| [run.bond_value, run.option_value][k].error.powi(2)).sum::<f64>()
                / SEEDS as f64
        };
        let per_step = 1e9 * seconds / (runs[0].paths * runs[0].steps) as f64;
        println!(
            "{name}: {:.0} ms, {per_step:.2} ns a step, standard errors {:.5} and {:.5}",
            1e3 * seconds,
            variance(0).sqrt(),
            variance(1).sqrt()
        );
        costs.push([0, 1].map(|k| variance(k) * seconds));
    }
    println!(
        "variance times time: {:.0} times lower for the bond, {:.0} for the option",
        costs[1][0] / costs[0][0],
        costs[1][1] / costs[0][1]
    );

    let method = Method::default().with_paths(1 << 20)?;
    let [one, two] = [1, 2].map(|threads| {
        support::time_on(threads, &mut criterion, "cao-wei", &format!("{threads} threads"), || {
            model.value(&method)
        })
    });
    println!("two threads: {:.2} times as fast; peak memory {}", one / two, support::peak_memory());
    Ok(())
}
