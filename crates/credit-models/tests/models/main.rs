//! Each model against independent figures, closed forms, simulation and its own theory.

mod acharya_carpenter;
mod berndt;
mod cao_wei;
mod chen_geske;
mod closed_form;
mod curves;
mod effective_duration;
mod equity;
mod longstaff_schwartz;
mod near_boundary;
mod options;
mod paths;
mod properties;
mod random;
mod reduced_form;

use credit_models::prelude::*;

fn cir(short_rate: f64, speed: f64, level: f64, volatility: f64) -> ShortRate {
    ShortRate::cir(short_rate)
        .mean_reversion(speed)
        .long_run_rate(level)
        .volatility(volatility)
        .build()
        .unwrap()
}

fn vasicek(short_rate: f64, speed: f64, level: f64, volatility: f64) -> ShortRate {
    ShortRate::vasicek(short_rate)
        .mean_reversion(speed)
        .long_run_rate(level)
        .volatility(volatility)
        .build()
        .unwrap()
}

fn inverted() -> Curve {
    Curve::from_par_yields(
        &[(0.25, 0.054), (1.0, 0.049), (2.0, 0.043), (5.0, 0.039), (10.0, 0.041), (30.0, 0.043)],
        2,
    )
    .unwrap()
}

fn firm(value: f64, volatility: f64, payout: f64, correlation: f64) -> Firm {
    Firm::worth(value).volatility(volatility).payout(payout).rate_correlation(correlation).build().unwrap()
}

fn stream(maturity: f64, coupon: f64) -> credit_instruments::BondBuilder {
    Bond::maturing(maturity).coupon(coupon).frequency(Frequency::Continuous)
}

fn within(tolerance: f64) -> Method {
    Method::default().with_tolerance(tolerance).unwrap()
}

/// The estimate must be within its own error of `truth`, which is itself good to `slack`.
#[track_caller]
fn assert_covers(estimate: Estimate, truth: f64, slack: f64) {
    assert!((estimate.value - truth).abs() <= estimate.error + slack, "{estimate:?} against {truth}");
}
