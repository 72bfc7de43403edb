//! What a job says of its own accuracy must be true of the errors that it reports.

use credit_jobs::Cell;

use super::*;

/// The call holds the price down, so a small error in it is a large one in the firm, and in the bond without the call.
const IMPLIED: &str = "
    model = 'acharya-carpenter'
    rates = { kind = 'vasicek', short_rate = 0.04, mean_reversion = 0.2, long_run_rate = 0.04, volatility = 0.01 }
    firm.volatility = 0.25
    bond = { coupon = 0.07, maturity = 6, calls = [{ from = 0.5, price = 100 }] }
    market.price = 101.2";

fn is_met(report: &Report) -> bool {
    report.get("tolerance_met") == Some(&Cell::Flag(true))
}

#[test]
fn an_implied_firm_is_refined_until_every_price_meets_the_tolerance() {
    let job = Job::parse(IMPLIED).unwrap().with("method.tolerance", 0.002).unwrap();
    let error = |report: &Report, key: &str| report.estimate(key).unwrap().error;
    let fixed = priced(&job.clone().with("method.steps", 1).unwrap());
    assert!(error(&fixed, "price") < 0.002 && error(&fixed, "straight_price") > 0.002, "{fixed:?}");
    assert!(!is_met(&fixed) && fixed.warnings[0].starts_with("straight_price"), "{:?}", fixed.warnings);

    let refined = priced(&job);
    assert!(error(&refined, "straight_price") <= 0.002 && is_met(&refined), "{refined:?}");
    assert_eq!(refined.warnings, [""; 0]);
    assert_agree(refined.estimate("firm_value").unwrap(), fixed.estimate("firm_value").unwrap(), 0.0);
}

#[test]
fn a_duration_that_the_budget_cannot_refine_is_warned_of_although_the_price_is_good() {
    let job = Job::parse(
        "model = 'reduced-form'
        curve.flat = 0.02
        rates = { kind = 'hull-white', mean_reversion = 0.1, volatility = 0.004 }
        bond = { coupon = 0.03, maturity = 18, calls = [{ from = 0, price = 100 }] }
        market.price = 99.98",
    )
    .unwrap();
    let starved = priced(&job.clone().with("method.budget", 1e-6).unwrap());
    assert!(is_met(&starved) && starved.warnings[0].contains("duration is only good"), "{starved:?}");
    let refined = priced(&job);
    let duration = refined.estimate("duration").unwrap();
    assert!(duration.error <= 0.02 && refined.warnings.is_empty(), "{refined:?}");
    assert_agree(duration, starved.estimate("duration").unwrap(), 0.0);

    let refusal = job.with("method.budget", 0).unwrap().price(&Monitor::default()).unwrap_err().to_string();
    assert!(refusal.contains("method.budget") && refusal.contains("86400"), "{refusal}");
}
