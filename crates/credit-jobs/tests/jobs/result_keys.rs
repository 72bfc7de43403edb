//! The keys that mean the same in every model, each against something independent.

use credit_jobs::models::math::special::normal_cdf;
use serde_json::json;

use super::*;
use crate::trials::numbers;

const HULL_WHITE: &str = "rates = { kind = 'hull-white', mean_reversion = 0.1, volatility = 0.01 }";
const FIRM: &str = "firm = { value = 150, volatility = 0.3, payout = 0.02, rate_correlation = -0.2 }";
const CALLABLE: &str =
    "bond = { coupon = 0.07, maturity = 4, calls = [{ from = 1, price = 100 }], call_dates = 'coupon' }";

fn job(model: &str, tables: &[&str]) -> Job {
    Job::parse(&format!("model = '{model}'\n{}", tables.join("\n"))).unwrap()
}

#[test]
fn effective_duration_is_the_slope_between_jobs_on_shifted_curves() {
    const SHIFT: f64 = 0.002;
    let coupons = "bond = { coupon = 0.07, maturity = 4 }";
    let zero = "bond = { coupon = 0, maturity = 4 }";
    let option = "option = { spot = 40, strike = 40, maturity = 0.5, volatility = 0.25 }";
    let jobs = [
        job("acharya-carpenter", &[HULL_WHITE, FIRM, CALLABLE, "method.tolerance = 0.001"]),
        job(
            "longstaff-schwartz",
            &[HULL_WHITE, FIRM, coupons, "default = { threshold = 80, writedown = 0.5 }"],
        ),
        job("chen-geske", &[HULL_WHITE, FIRM, coupons]),
        job("cao-wei", &[HULL_WHITE, "firm = { value = 150, volatility = 0.3 }", zero, option]),
        job("reduced-form", &[HULL_WHITE, CALLABLE, "spread.level = 0.02"]),
        job("merton", &[HULL_WHITE, FIRM, zero]),
    ];
    let on_curve = |job: &Job, shift: f64| {
        let points =
            json!([{ "maturity": 1, "rate": 0.03 + shift }, { "maturity": 5, "rate": 0.045 + shift }]);
        priced(&job.clone().with("curve.zero_rates", points).unwrap())
    };
    let mut reports =
        Vec::from_iter(jobs.iter().map(|job| [-SHIFT, 0.0, SHIFT].map(|shift| on_curve(job, shift))));
    let flat = |shift: f64| priced(&example("black-cox").with("rates.rate", 0.05 + shift).unwrap());
    reports.push([-SHIFT, 0.0, SHIFT].map(flat));
    for [lower, own, higher] in reports {
        // Each bond starts a coupon period, so its price is dirty. The errors of neighbouring prices mostly cancel.
        let price = |report: &Report| report.estimate("price").unwrap().value;
        let slope = (price(&lower) - price(&higher)) / (2.0 * SHIFT * price(&own));
        let duration = own.estimate("effective_duration").unwrap();
        assert!(duration.error < 0.05, "{}: {duration:?}", own.title);
        assert_agree(duration, Estimate::exact(slope), 0.002);
    }
}

/// Without calls or a rate loading, each payment's value falls at the rate of its own time.
#[test]
fn berndts_effective_duration_of_a_zero_is_its_maturity() {
    let zero = example("berndt").with("bond", json!({ "coupon": 0, "maturity": 6 })).unwrap();
    let report = priced(&zero.with("spread.rate_loading", 0).unwrap());
    assert_agree(report.estimate("effective_duration").unwrap(), Estimate::exact(6.0), 1e-5);
}

#[test]
fn default_by_maturity_is_mertons_in_each_model_that_has_his_as_a_case() {
    let (flat, zero) = ("rates = { kind = 'flat', rate = 0.05 }", "bond = { coupon = 0, maturity = 4 }");
    let firm = "firm = { value = 150, volatility = 0.3 }";
    let worthless = "option = { spot = 0.001, strike = 1, maturity = 0.5, volatility = 0.2 }";
    let expected = normal_cdf(-(1.5f64.ln() + (0.05 - 0.5 * 0.09) * 4.0) / 0.6);
    for (model, more, slack) in [
        ("merton", "", 1e-12),
        ("black-cox", "default.threshold = 1", 1e-9),
        ("chen-geske", "", 1e-9),
        ("acharya-carpenter", "report.dates = [2, 4]", 1e-9),
        ("cao-wei", worthless, 1e-4),
    ] {
        let report = priced(&job(model, &[flat, firm, zero, more]));
        assert_eq!(numbers(&report, "times").last(), Some(&Estimate::exact(4.0)));
        let cumulative = numbers(&report, "cumulative_default_probabilities");
        assert_agree(cumulative[cumulative.len() - 1], Estimate::exact(expected), slack);
    }
}

#[test]
fn default_by_period_follows_the_times_in_any_order() {
    // A constant spread of 1.5% with a loss of 60% is an intensity of 2.5%.
    let by = |time: f64| -(-0.025 * time).exp_m1();
    let constant =
        ["rates = { kind = 'affine', short_rate = 0.05, variance.level = 100 }", "default.loss = 0.6"];
    let berndt = job("berndt", &[constant[0], constant[1], CALLABLE, "spread.level = 0.015"]);
    let reduced = job("reduced-form", &[HULL_WHITE, "curve.flat = 0.04", CALLABLE, "spread.level = 0.015"]);
    // The reflection principle, for assets whose log has no drift.
    let passage = |time: f64| 2.0 * normal_cdf(-(2f64.ln()) / (0.3 * time.sqrt()));
    let tables = "rates = { kind = 'flat', rate = 0.045 }\nfirm = { value = 160, volatility = 0.3 }\n\
        default = { threshold = 80, writedown = 0.5 }\nbond = { coupon = 0.05, maturity = 4 }";
    let check = |job: &Job, times: &[f64], starts: &[f64], by: &dyn Fn(f64) -> f64| {
        let report = priced(job);
        assert_eq!(numbers(&report, "times"), Vec::from_iter(times.iter().copied().map(Estimate::exact)));
        for k in 0..times.len() {
            let [cumulative, marginal] = ["cumulative", "marginal"]
                .map(|kind| numbers(&report, &format!("{kind}_default_probabilities"))[k]);
            assert_agree(cumulative, Estimate::exact(by(times[k])), 1e-9);
            assert_agree(marginal, Estimate::exact(by(times[k]) - by(starts[k])), 1e-9);
        }
    };
    check(&reduced, &[4.0], &[0.0], &by);
    for (job, by) in [(berndt, &by as &dyn Fn(f64) -> f64), (job("longstaff-schwartz", &[tables]), &passage)]
    {
        check(&job, &[4.0], &[0.0], by);
        let times = [3.0, 1.0, 3.0, 4.0];
        check(&job.with("report.dates", times).unwrap(), &times, &[1.0, 0.0, 3.0, 3.0], by);
    }
}

#[test]
fn chen_and_geskes_old_key_is_the_marginal_one() {
    let report = priced(&example("chen-geske"));
    let marginal = numbers(&report, "marginal_default_probabilities");
    marginal
        .iter()
        .zip(numbers(&report, "default_probabilities"))
        .for_each(|(&new, old)| assert_agree(new, old, 1e-12));
    let sum = marginal.into_iter().reduce(|a, b| a + b).unwrap();
    assert!((sum.value - report.estimate("default_probability").unwrap().value).abs() < 1e-12);
}

/// A firm that cannot default, a spread of 0, and an affine model whose variance is all but constant are one model.
#[test]
fn the_calls_value_and_date_agree_between_models() {
    let vasicek = "rates = { kind = 'vasicek', short_rate = 0.065, mean_reversion = 0.3, long_run_rate = 0.07, volatility = 0.015 }";
    let dates = "report.dates = [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5]";
    let affine = "rates = { kind = 'affine', short_rate = 0.065, mean_reversion = 0.3, long_run_rate = 0.07, \
        volatility = 0.00015, risk_price = 0, \
        variance = { level = 1e4, long_run_level = 1e4, drift_loading = 0, shock_loading = 0 } }";
    let expected = priced(&job("reduced-form", &[vasicek, CALLABLE, "spread.level = 0"]));
    assert!(expected.estimate("call_probability").unwrap().value > 0.3);
    let safe = "firm = { value = 1e4, volatility = 0.1 }";
    for other in [
        job("acharya-carpenter", &[vasicek, CALLABLE, safe, dates]),
        job("berndt", &[affine, CALLABLE, "spread.level = 0", dates]),
    ] {
        let report = priced(&other);
        for key in [
            "embedded_option_price",
            "yield_spread",
            "call_times",
            "cumulative_call_probabilities",
            "marginal_call_probabilities",
        ] {
            numbers(&report, key)
                .into_iter()
                .zip(numbers(&expected, key))
                .for_each(|(a, b)| assert_agree(a, b, 1e-6));
        }
    }
}

#[test]
fn the_yield_spread_of_a_zero_follows_from_its_two_prices() {
    let zero = json!({ "face": 82.09, "coupon": 0, "maturity": 5, "frequency": "continuous" });
    let cao_wei = priced(&example("cao-wei").with("bond", &zero).unwrap());
    assert_agree(cao_wei.estimate("yield_spread").unwrap(), cao_wei.estimate("spread").unwrap(), 1e-12);
    let chen =
        priced(&job("chen-geske", &[HULL_WHITE, "curve.flat = 0.04", FIRM]).with("bond", &zero).unwrap());
    let price = chen.estimate("price").unwrap().value;
    assert_agree(
        chen.estimate("yield_spread").unwrap(),
        Estimate::exact((100.0 / price).ln() / 5.0 - 0.04),
        1e-10,
    );
}

#[test]
fn an_implied_firms_error_reaches_the_new_keys() {
    let tables = [HULL_WHITE, "curve.flat = 0.04", "firm.volatility = 0.3", CALLABLE, "report.dates = [4]"];
    let base = job("acharya-carpenter", &tables);
    let implied = priced(&base.clone().with("market.price", 95).unwrap());
    let given = priced(&base.with("firm.value", implied.estimate("firm_value").unwrap().value).unwrap());
    for key in ["effective_duration", "cumulative_default_probabilities", "embedded_option_price"] {
        let (implied, given) = (numbers(&implied, key)[0], numbers(&given, key)[0]);
        assert!(implied.value == given.value && implied.error > given.error, "{key}: {implied:?} {given:?}");
    }
}

#[test]
fn a_doubtful_split_between_a_call_and_a_put_is_warned_of() {
    let plain =
        job("acharya-carpenter", &[HULL_WHITE, "curve.flat = 0.045", FIRM, CALLABLE, "report.dates = [4]"]);
    assert_eq!(priced(&plain).warnings, [""; 0]);
    let bond = json!({ "maturity": 4.25, "coupon": 0.05, "notice_days": 30, "puts": [{ "on": 2.25, "price": 100 }],
        "calls": [{ "from": 0.5, "price": 100, "make_whole": 0.004 }, { "from": 3, "price": 100 }] });
    let hard = plain.with("bond", bond).unwrap().with("firm.value", 1e4).unwrap();
    let warnings = priced(&hard.with("method.tolerance", 0.05).unwrap()).warnings.join("\n");
    assert!(warnings.contains("the sum of the probabilities"), "{warnings}");
}
