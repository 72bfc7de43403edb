//! Today's state beside an exercise boundary, where every grid can agree on a wrong answer.

use credit_models::acharya_carpenter::{Claim, SolutionDomain};
use credit_models::prelude::*;

use crate::{assert_covers, within};

const COUPON: f64 = 0.06;
const VOLATILITY: f64 = 0.012;

fn callable(from: f64) -> CashFlows {
    Bond::maturing(7.0)
        .coupon(COUPON)
        .call(Call::starting(from, 100.0))
        .build()
        .unwrap()
        .resolve(None)
        .unwrap()
}

fn reduced_form(flows: &CashFlows, rates: &ShortRate) -> ReducedForm {
    ReducedForm::new(flows.clone(), rates.clone(), Spread::constant(0.0)).unwrap()
}

fn hull_white(rate: f64, speed: f64) -> ShortRate {
    ShortRate::hull_white(Curve::flat(rate).unwrap())
        .mean_reversion(speed)
        .volatility(VOLATILITY)
        .build()
        .unwrap()
}

/// The flat rate at which the bond that can be called today is worth a ten-thousandth less than the call price.
fn critical_rate(speed: f64) -> f64 {
    reduced_form(&callable(0.0), &hull_white(0.0, speed))
        .solve_at_price(99.9999, &within(1e-4))
        .unwrap()
        .oas()
        .value
}

/// Where the value meets the call price at a tangent, the pricing equation leaves `½σ²·P_rr = r·P − c`. With no mean
/// reversion a parallel shift is a shift in the short rate, so that gives the convexity.
#[test]
fn the_convexity_just_outside_the_call_region_is_what_the_pricing_equation_leaves() {
    let rate = critical_rate(0.0) + 1e-4;
    let solution = reduced_form(&callable(0.0), &hull_white(rate, 0.0)).solve(&Method::default()).unwrap();
    let risk = solution.risk();
    let convexity = 2.0 * (rate - COUPON) / VOLATILITY.powi(2);
    assert_covers(risk.convexity, convexity, 0.02 * convexity.abs());
    // On a parabola, slope² = 2 · curvature · height.
    assert_covers(risk.duration, (2.0 * convexity * (solution.price().value / 100.0 - 1.0)).sqrt(), 0.01);
    assert!(risk.is_accurate() && risk.duration.value > 0.03, "{risk:?}");
}

#[test]
fn the_reduced_form_and_a_firm_that_cannot_default_agree_all_the_way_through_the_boundary() {
    let firm = Firm::worth(1e5).volatility(0.1).build().unwrap();
    let critical = critical_rate(0.08);
    for opens in [0.0, 1.0 / 365.0] {
        for basis_points in [-20.0, -3.0, 1.0, 3.0, 8.0, 25.0, 70.0] {
            let (flows, rates) = (callable(opens), hull_white(critical + 1e-4 * basis_points, 0.08));
            let lattice = reduced_form(&flows, &rates).value(&Method::default()).unwrap();
            let model = AcharyaCarpenter::new(flows, rates, firm).unwrap();
            let solution = model.solve(&Method::default(), &SolutionDomain::default()).unwrap();
            let grid = solution.value(model.today()).unwrap().bond;
            let duration = solution.effective_duration().unwrap().unwrap();
            let case = format!(
                "opens {opens}, {basis_points} bp: {:?}, {:?}, {duration:?}",
                lattice.risk, grid.price
            );
            assert!(
                (lattice.price.value - grid.price.value).abs() <= lattice.price.error + grid.price.error,
                "{case}"
            );
            let gap = lattice.risk.duration - duration;
            assert!(
                gap.value.abs() <= gap.error + 1e-4 && lattice.risk.is_accurate() && duration.error <= 0.02,
                "{case}"
            );
            if opens == 0.0 {
                assert_eq!(grid.exercise.is_none(), basis_points > 0.0, "{case}");
                assert_eq!(lattice.redemptions.call.value < 1.0, basis_points > 0.0, "{case}");
            }
        }
    }
}

#[test]
fn a_scenario_or_another_spread_that_lands_beside_the_boundary_is_priced_as_well_as_a_new_model() {
    let rate = critical_rate(0.08) + 3e-4;
    let truth = reduced_form(&callable(0.0), &hull_white(rate, 0.08)).solve(&within(1e-4)).unwrap().price();
    let far = reduced_form(&callable(0.0), &hull_white(rate + 0.02, 0.08)).solve(&Method::default()).unwrap();
    assert!(truth.value + truth.error < 99.999);
    for price in [far.scenario(-0.02, 0.0).unwrap(), far.at_spread(-0.02).unwrap().price()] {
        assert_covers(price, truth.value, truth.error);
        assert!(price.value < 99.999, "{price:?}");
    }
}

/// At its default boundary the equity is `½·E_xx·d²`, and the pricing equation leaves `½φ²·E_xx = c`.
#[test]
fn a_firm_just_above_its_default_boundary_waits_and_has_the_equity_that_the_pricing_equation_leaves() {
    let bond = Bond::maturing(12.0).coupon(0.08).frequency(Frequency::Continuous).build().unwrap();
    let firm = Firm::worth(70.0).volatility(0.3).build().unwrap();
    let model =
        AcharyaCarpenter::new(bond.resolve(None).unwrap(), ShortRate::flat(0.05).unwrap(), firm).unwrap();
    let solution = model.solve(&within(1e-4), &SolutionDomain::default()).unwrap();
    let boundary = solution.firm_boundaries(Claim::Bond, 0.0, 0.05).unwrap().default_below.level().unwrap();
    let curvature = 2.0 * 8.0 / 0.3f64.powi(2);
    for distance in [0.002, 0.005, 0.01] {
        let value = boundary.value * f64::exp(distance);
        let bond = model.with_firm_value(value).unwrap().value(&Method::default()).unwrap().bond;
        assert_eq!(bond.exercise, None, "{distance}");
        let doubt = boundary.error / boundary.value + 0.03 * distance;
        assert_covers(bond.equity_delta.unwrap(), curvature * distance / value, curvature * doubt / value);
    }
}

/// These grids are so fine that the exercise boundary crosses many cells in a step.
#[test]
fn a_tighter_tolerance_or_a_larger_budget_only_improves_a_callable_bond_under_cir() {
    let bond =
        Bond::maturing(5.0).coupon(0.0625).frequency(Frequency::Continuous).call(Call::starting(0.0, 100.0));
    let rates =
        ShortRate::cir(0.05).long_run_rate(0.068).mean_reversion(0.5).volatility(0.1).build().unwrap();
    let firm = Firm::worth(143.0).volatility(0.2).build().unwrap();
    let model = AcharyaCarpenter::new(bond.build().unwrap().resolve(None).unwrap(), rates, firm).unwrap();
    let methods =
        [Method::default(), within(1e-6).with_budget(0.3).unwrap(), within(1e-6).with_budget(1.5).unwrap()];
    let values = methods.map(|method| model.value(&method).unwrap());
    for [looser, tighter] in values.array_windows() {
        for claim in [Claim::RisklessCallable, Claim::Bond] {
            let [looser, tighter] = [looser, tighter].map(|value| value.claim(claim).price);
            assert!(tighter.error < looser.error, "{claim:?}: {tighter:?} after {looser:?}");
            assert_covers(looser, tighter.value, tighter.error);
        }
    }
    assert!(values[0].tolerance_met && !values[2].tolerance_met);
}

/// The rate falls so far after a month that the issuer surely calls for that very day, however soon it must say so.
#[test]
fn a_jump_in_the_curve_just_after_the_notice_ends_is_the_day_of_the_call() {
    let month = 1.0 / 12.0;
    let curve = Curve::from_zero_rates(&[(month, 0.1), (10.0, 0.04)], Compounding::Continuous).unwrap();
    let rates = ShortRate::hull_white(curve).mean_reversion(0.03).volatility(0.01).build().unwrap();
    let truth = 100.0 * (0.7 + 0.3 * f64::exp(-0.1 * month));
    let firm = Firm::worth(1e5).volatility(0.1).build().unwrap();
    for days in 27..=30 {
        let bond = crate::stream(6.0, 0.07).call(Call::starting(0.0, 100.0)).notice_days(days);
        let flows = bond.build().unwrap().resolve(None).unwrap();
        assert_covers(reduced_form(&flows, &rates).solve(&Method::default()).unwrap().price(), truth, 1e-5);
        let grid =
            AcharyaCarpenter::new(flows, rates.clone(), firm).unwrap().value(&Method::default()).unwrap();
        assert_covers(grid.bond.price, truth, 1e-5);
    }
}
