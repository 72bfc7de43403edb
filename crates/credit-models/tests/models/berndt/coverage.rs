//! The errors of what an estimation derives, against its scatter over simulated histories.

use credit_models::berndt::estimation::*;
use rayon::prelude::*;

use super::estimation::{bond, dates, simulated};
use super::*;

const HISTORIES: u64 = 80;

#[test]
fn derived_errors_match_the_misses_in_both_stages() {
    let process = restricted([0.012, -0.1, 4.0, 0.012]);
    let own = own_factor([-0.00355, 5.0, 0.006]);
    let days = dates(false, 50, 28);
    let shorter = Bond::maturing(date(1996, 1, 1).unwrap()).coupon(0.07).build().unwrap();
    let further_days = PriceHistory::new(shorter.clone(), days.observations().to_vec()).unwrap();
    let names =
        ["first spread", "last spread", "another bond", "further spread", "its level", "its volatility"];
    let misses = |seed: u64| {
        let history = simulated(&days, &process, seed);
        let known = Estimator::new(&history, Restrictions::fixed_at(&process).unwrap()).fit().unwrap();
        let prices = Estimator::further(&further_days, &known)
            .unwrap()
            .simulate(&process, Some(&own), 1000 + seed)
            .unwrap();
        let first = Estimator::new(&history, Restrictions::default()).fit().unwrap();
        let second = Estimator::further(&prices, &first).unwrap().fit().unwrap();
        let start = prices.observations()[0];
        let truth = known.model_on(start.date, &shorter).unwrap();
        let further = truth.clone().with_idiosyncratic(own, 0.0).unwrap();
        let further_spread = further.implied_short_spread(start.price, &Method::default()).unwrap().value;
        let other = first.prices(&shorter).unwrap()[0];
        // The bond that was fitted is priced as it was seen, whatever the parameters.
        assert!(seed > 0 || first.prices(&bond(false)).unwrap()[0].error < 0.05 * other.error);
        [
            (first.spreads[0], known.spreads[0].value),
            (first.spreads[49], known.spreads[49].value),
            (other, truth.value(&Method::default()).unwrap().price.value),
            (second.spreads[0], further_spread),
            (second.parameters[0].estimate, own.long_run_level),
            (second.parameters[2].estimate, own.volatility),
        ]
        .map(|(found, truth)| (found.value - truth) / found.error)
    };
    let all: Vec<_> = (0..HISTORIES).into_par_iter().map(misses).collect();
    for (k, name) in names.iter().enumerate() {
        let size = (all.iter().map(|misses| misses[k].powi(2)).sum::<f64>() / HISTORIES as f64).sqrt();
        let within = all.iter().filter(|misses| misses[k].abs() < 1.96).count() as f64 / HISTORIES as f64;
        assert!((0.75..1.35).contains(&size) && within > 0.85, "{name}: {size} {within}");
    }
}
