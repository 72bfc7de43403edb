//! One full fit of 78 prices, against the paper's recipe and against a study of 100 replications.
//!
//! The recipe prices each date at 9 spreads with 10,000 paths for each call of the likelihood, and makes
//! about 100 calls. One call is timed, on every sixth date, and scaled.

mod support;

use std::time::Duration;

use credit_models::berndt::SpreadProcess;
use credit_models::berndt::estimation::{Estimator, Observation, PriceHistory, Restrictions};
use credit_models::prelude::*;
use criterion::Criterion;

const CALLS: f64 = 100.0;
const STRIDE: usize = 6;

fn main() -> Result<(), credit_models::Error> {
    let mut criterion = Criterion::default().configure_from_args();
    let bond = Bond::maturing(date(1999, 7, 1)?)
        .coupon(0.09625)
        .call(Call::from(date(1996, 7, 1)?, 100.0))
        .call_dates(CallDates::Coupon)
        .build()?;
    let mut process = SpreadProcess::default();
    (process.constant, process.rate_loading, process.mean_reversion, process.volatility) =
        (0.01849, -0.187, 1.767, 0.01201);
    let (process, start) = (process.with_risk_neutral_reversion(0.0), date(1990, 1, 10)?);
    let observe = |k: u32| {
        let (t, day) = (f64::from(k), start + Duration::from_secs(28 * 86_400 * u64::from(k)));
        let rates = AffineRates::new(
            AffineParameters::default(),
            0.055 + 0.02 * (t / 14.0).cos() + 0.003 * (t * t).sin(),
            110.0 + 12.0 * (t / 9.0).sin(),
        )?;
        Ok(Observation::new(day, 100.0, rates))
    };
    let dates = PriceHistory::new(bond.clone(), (0..78).map(observe).collect::<Result<_, InputError>>()?)?;
    let history = Estimator::new(&dates, Restrictions::default()).simulate(&process, None, 1)?;
    let estimator = Estimator::new(&history, Restrictions::default());

    let fit = support::time(&mut criterion, "berndt", "fit", || {
        estimator.fit().expect("the history can be fitted")
    });
    let study = support::time(&mut criterion, "berndt", "study", || {
        estimator.study((&process, None), (100, 2), &|_| {}).expect("the study runs")
    });
    let memory = support::peak_memory();
    let mut models = Vec::new();
    for (observation, node) in history
        .observations()
        .iter()
        .step_by(STRIDE)
        .flat_map(|observation| (0..9).map(move |node| (observation, node)))
    {
        models.push(Berndt::new(
            bond.resolve(Some(observation.date))?,
            observation.rates,
            process,
            0.005 * f64::from(node) - 0.01,
        )?);
    }
    let sampled = || {
        models
            .iter()
            .map(|model| model.value(&Method::new(Engine::Paper)).expect("the bond prices"))
            .collect::<Vec<_>>()
    };
    let call = STRIDE as f64 * support::time(&mut criterion, "berndt", "likelihood", sampled);
    println!(
        "fit {fit:.2} s; one call of the recipe's likelihood {call:.1} s, so {:.0} times slower in all",
        CALLS * call / fit
    );
    println!("study {study:.2} s, or {:.1} fits; peak memory {memory}", study / fit);
    Ok(())
}
