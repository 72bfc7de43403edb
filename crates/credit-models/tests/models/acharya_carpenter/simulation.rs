//! Simulated paths that follow the reported boundaries.

use credit_models::acharya_carpenter::{Boundary, Claim, SolutionDomain};
use rayon::prelude::*;

use super::*;
use crate::paths::simulate;

/// Paths that follow the reported boundaries must reproduce the price and both probabilities.
fn follow_the_boundaries(bond: credit_instruments::BondBuilder) {
    let (rates, firm) = (vasicek(0.06, 0.3, 0.06, 0.015), firm(135.0, 0.22, 0.01, -0.2));
    let model = model(bond, rates.clone(), firm);
    let (flows, steps) = (model.cash_flows(), 400);
    let times: Vec<f64> = (0..=steps).map(|k| 4.0 * k as f64 / steps as f64).collect();
    let coverage = SolutionDomain::default().times(times.clone()).short_rates(0.0, 0.12);
    let solution = model.solve(&Method::default(), &coverage).unwrap();

    // For each time, the default boundary by short rate and the call boundary by firm value.
    let level = |boundary: Boundary| match boundary {
        Boundary::Never => -1.0,
        Boundary::At(level) => level.value,
        Boundary::Always => 1e9,
    };
    let tables = |&time: &f64| -> [Vec<f64>; 2] {
        let by_rate =
            |k| solution.firm_boundaries(Claim::Bond, time, 0.002 * f64::from(k)).unwrap().default_below;
        let by_value =
            |k| solution.rate_boundary(Claim::Bond, time, 105.0 + f64::from(k)).unwrap().short_rate_below;
        [(0..=60).map(by_rate).map(level).collect(), (0..=200).map(by_value).map(level).collect()]
    };
    let tables: Vec<[Vec<f64>; 2]> = times.par_iter().map(tables).collect();
    let look_up = |table: &[f64], at: f64| table[(at.round().max(0.0) as usize).min(table.len() - 1)];

    let continuous = flows.continuous_coupon() > 0.0;
    let [price, called_at_once, called, defaulted] = simulate(&rates, firm, (4.0, steps, 40_000), |path| {
        let mut paid = 0.0;
        for (k, point) in path.iter().enumerate().skip(1) {
            paid += flows.continuous_coupon() * 0.01 * 0.5 * (point.discount + path[k - 1].discount);
            // Looking only at the steps misses crossings; this shift of Broadie, Glasserman and Kou makes up for it.
            let shift = |volatility: f64, on: bool| if on { 0.5826 * volatility * 0.1 } else { 0.0 };
            let boundary = look_up(&tables[k][0], point.rate / 0.002);
            if point.firm <= boundary * shift(0.22, continuous && k < steps).exp() {
                return [paid + point.discount * point.firm, 0.0, 0.0, 1.0];
            }
            paid += if continuous || k % 50 != 0 { 0.0 } else { 3.5 * point.discount };
            let critical = look_up(&tables[k][1], point.firm - 105.0) + shift(0.018, continuous && k > 100);
            if let Some(amount) =
                flows.call_amount(times[k]).filter(|_| point.firm > 105.0 && point.rate <= critical)
            {
                return [paid + point.discount * amount, f64::from(k == 100), 1.0, 0.0];
            }
        }
        [paid + 100.0 * path[steps].discount, 0.0, 0.0, 0.0]
    });
    assert_covers(solution.price(Claim::Bond, 0.0, model.today()).unwrap(), price.value, 3.0 * price.error);
    let by = model.probabilities(&[1.0, 4.0], &within(0.002)).unwrap();
    for (grid, paths) in [(by[0].call, called_at_once), (by[1].call, called), (by[1].default, defaulted)] {
        assert!(paths.value > 0.1 && grid.error < 0.01, "{grid:?} against {paths:?}");
        assert_covers(grid, paths.value, 3.0 * paths.error + 0.004);
    }
}

#[test]
fn paths_confirm_an_american_call_after_a_lock_out() {
    follow_the_boundaries(stream(4.0, 0.07).call(Call::starting(1.0, 100.0)));
}

#[test]
fn paths_confirm_a_bermudan_call_with_default_on_coupon_dates() {
    follow_the_boundaries(
        Bond::maturing(4.0).coupon(0.07).call(Call::starting(1.0, 100.0)).call_dates(CallDates::Coupon),
    );
}
