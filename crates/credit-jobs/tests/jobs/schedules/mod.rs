//! Steps, sinking funds, odd periods, ex-coupon periods and new issues, in the structural models and Berndt's.

mod acharya_carpenter;
mod chen_geske;
mod longstaff_schwartz;

use credit_jobs::models::prelude::Estimate;
use credit_jobs::{Job, Monitor, Report};
use serde_json::{Value, json};

const TODAY: &str = "2025-03-10";
const RATE: f64 = 0.05;

/// Bonds with each of the terms, by name. Their dates are seen from `TODAY`.
fn bonds() -> Vec<(&'static str, Value)> {
    let steps = json!([{ "from": "2026-06-15", "coupon": 0.09 }, { "from": "2027-06-15", "coupon": 0.03 }]);
    let fund = json!([
        { "on": "2024-06-15", "amount": 20 }, { "on": "2026-06-15", "amount": 25 }, { "on": "2027-12-15", "amount": 30 },
    ]);
    let bond = |terms: Value| with(&json!({ "maturity": "2029-06-15", "coupon": 0.06 }), terms);
    vec![
        ("steps", bond(json!({ "coupon_steps": steps }))),
        ("no coupon at first", bond(json!({ "coupon": 0, "coupon_steps": steps }))),
        ("a sinking fund", bond(json!({ "face": 125, "sinking_fund": fund }))),
        ("repaid early", bond(json!({ "sinking_fund": [{ "on": "2027-06-15", "amount": 100 }] }))),
        (
            "a long last period",
            bond(json!({ "last_coupon_date": "2028-08-31", "day_count": "Act/Act ISDA" })),
        ),
        ("a short one", bond(json!({ "last_coupon_date": "2029-02-28", "day_count": "30E/360 ISDA" }))),
        ("a new issue", bond(json!({ "issue_date": "2025-04-22" }))),
        ("ex-coupon", bond(json!({ "maturity": "2029-03-17", "ex_coupon_days": 7 }))),
        ("ex-coupon at maturity", bond(json!({ "maturity": "2025-03-17", "ex_coupon_days": 7 }))),
        (
            "ex-coupon before a repayment",
            bond(json!({
                "maturity": "2029-03-17", "ex_coupon_days": 7, "sinking_fund": [{ "on": "2025-03-17", "amount": 40 }],
            })),
        ),
    ]
}

/// `table` with further `keys`, which replace its own.
fn with(table: &Value, keys: Value) -> Value {
    let mut table = table.as_object().unwrap().clone();
    table.extend(keys.as_object().unwrap().clone());
    table.into()
}

fn vasicek(volatility: f64) -> Value {
    json!({ "kind": "vasicek", "short_rate": 0.04, "mean_reversion": 0.2, "long_run_rate": 0.05, "volatility": volatility })
}

fn flat() -> Value {
    json!({ "kind": "flat", "rate": RATE })
}

#[track_caller]
fn price(job: &Value) -> Report {
    Job::from_json(job.clone())
        .unwrap()
        .price(&Monitor::default())
        .unwrap_or_else(|error| panic!("{error}: {job}"))
}

#[track_caller]
fn number(report: &Report, key: &str) -> Estimate {
    report.estimate(key).unwrap_or_else(|| panic!("{key} is {:?}", report.entry(key)))
}

/// The two must lie within the sum of their errors, which must be small enough for that to mean something.
#[track_caller]
fn assert_agree(case: &str, own: Estimate, other: Estimate, at_most: f64) {
    let error = own.error + other.error;
    assert!((own.value - other.value).abs() <= error + 1e-7, "{case}: {own:?} against {other:?}");
    assert!(error <= at_most, "{case}: {own:?} and {other:?} are too vague");
}

/// Berndt's model with a rate that is not random: that of `vasicek(0.0)`.
fn berndt(bond: &Value, spread: Value) -> Value {
    let rates = json!({
        "kind": "affine", "short_rate": 0.04, "mean_reversion": 0.2, "long_run_rate": 0.05, "volatility": 0, "risk_price": 0,
        "variance": { "level": 100, "drift_loading": 0, "shock_loading": 0 },
    });
    json!({ "model": "berndt", "valuation_date": TODAY, "rates": rates, "spread": spread, "bond": bond })
}

#[test]
fn without_default_every_engine_gives_the_reduced_forms_price() {
    for (case, bond) in bonds() {
        let shared = json!({ "valuation_date": TODAY, "rates": vasicek(0.0), "bond": bond });
        let expected = price(&with(&shared, json!({ "model": "reduced-form", "spread": { "level": 0 } })));
        let safe = with(&shared, json!({ "firm": { "value": 1e4, "volatility": 0.2 } }));
        let jobs = [
            with(&safe, json!({ "model": "acharya-carpenter" })),
            with(
                &safe,
                json!({ "model": "longstaff-schwartz", "default": { "threshold": 50, "writedown": 0.5 } }),
            ),
            with(&safe, json!({ "model": "chen-geske" })),
            berndt(&bond, json!({ "level": 0 })),
        ];
        for job in jobs {
            for engine in ["accurate", "paper"] {
                let case = format!("{case}, {}, {engine}", job["model"]);
                let found = price(&with(&job, json!({ "method": { "engine": engine } })));
                assert_agree(&case, number(&found, "accrued"), number(&expected, "accrued"), 0.0);
                assert_agree(&case, number(&found, "price"), number(&expected, "price"), 0.03);
                let [own, other] =
                    [&found, &expected].map(|report| number(report, "effective_duration").value);
                assert!((own - other).abs() < 0.005, "{case}: {own} against {other}");
            }
        }
    }
}

#[test]
fn a_price_implies_the_input_that_gave_it() {
    for (case, bond) in bonds().into_iter().filter(|(case, _)| *case != "ex-coupon at maturity") {
        let firm = json!({ "volatility": 0.3, "payout": 0.02 });
        let shared = json!({ "valuation_date": TODAY, "rates": flat(), "bond": bond, "firm": firm });
        for keys in [
            json!({ "model": "acharya-carpenter" }),
            json!({ "model": "longstaff-schwartz", "default": { "threshold": 80, "writedown": 0.5 } }),
            json!({ "model": "chen-geske" }),
        ] {
            let job = with(&shared, keys);
            let case = format!("{case}, {}", job["model"]);
            let given = price(&with(&job, json!({ "firm": with(&firm, json!({ "value": 130 })) })));
            let mut quotes = vec![json!({ "market": { "price": number(&given, "price").value } })];
            let equity = given.estimate("equity_value");
            quotes.extend(
                equity.map(|equity| json!({ "firm": with(&firm, json!({ "equity_value": equity.value })) })),
            );
            for quote in quotes {
                let implied = number(&price(&with(&job, quote)), "firm_value");
                assert_agree(&case, implied, Estimate::new(130.0, 0.02), 0.1);
            }
        }
        let given = price(&berndt(&bond, json!({ "level": 0.02, "volatility": 0.01 })));
        let market = json!({ "market": { "price": number(&given, "price").value } });
        let implied = price(&with(&berndt(&bond, json!({ "volatility": 0.01 })), market));
        assert_agree(case, number(&implied, "short_spread"), Estimate::exact(0.02), 1e-5);
    }
}

/// Bonds whose issuer or holder waits for a step or a repayment in the second year, and then acts at once.
fn bonds_that_end_on_a_change() -> [(&'static str, Value); 3] {
    let fund = json!([{ "on": 2, "amount": 50 }]);
    let steps = json!([{ "from": 2, "coupon": 0.07 }]);
    let open = |price: f64| json!([{ "from": 1.5, "price": price }]);
    [
        ("call", json!({ "maturity": 5, "coupon": 0.03, "coupon_steps": steps, "calls": open(100.0) })),
        ("call", json!({ "maturity": 5, "coupon": 0.07, "sinking_fund": fund, "calls": open(104.0) })),
        ("put", json!({ "maturity": 5, "coupon": 0.03, "sinking_fund": fund, "puts": open(96.0) })),
    ]
}

#[test]
fn a_bond_that_ends_on_the_day_of_a_step_or_a_repayment_is_counted_on_that_day() {
    for (right, bond) in bonds_that_end_on_a_change() {
        let by = |report: &Report, time: f64| {
            let times = report.estimates("call_times").unwrap();
            let place = times.iter().position(|own| own.value == time).unwrap();
            report.estimates(&format!("cumulative_{right}_probabilities")).unwrap()[place]
        };
        let reduced_form = |rates: Value, spread: Value| {
            price(&json!({ "model": "reduced-form", "rates": rates, "spread": spread, "bond": bond }))
        };
        let spread = json!({ "level": 0.005, "mean_reversion": 0.3, "volatility": 0.012 });
        let safe_firm = json!({
            "model": "acharya-carpenter", "rates": vasicek(0.015), "firm": { "value": 1e5, "volatility": 0.2 }, "bond": bond,
            "method": { "tolerance": 0.03 },
        });
        let pairs = [
            (safe_firm, reduced_form(vasicek(0.015), json!({ "level": 0 }))),
            (berndt(&bond, with(&spread, json!({ "constant": 0.005 }))), reduced_form(vasicek(0.0), spread)),
        ];
        for (job, expected) in pairs {
            let case = format!("{}: {bond}", job["model"]);
            let found = price(&with(&job, json!({ "report": { "dates": [2] } })));
            assert!(by(&expected, 2.0).value > by(&expected, 1.5).value + 0.2, "{case}");
            assert_agree(&case, number(&found, "price"), number(&expected, "price"), 0.02);
            assert_agree(&case, by(&found, 2.0), by(&expected, 2.0), 0.1);
        }
    }
}

#[test]
fn berndts_two_engines_agree_on_a_callable_bond() {
    let calls = json!({ "calls": [{ "from": "2026-01-01", "price": 100.5 }], "call_dates": "coupon" });
    for (case, bond) in bonds().into_iter().filter(|(case, _)| *case != "ex-coupon at maturity") {
        let job = berndt(&with(&bond, calls.clone()), json!({ "level": 0.01, "volatility": 0.012 }));
        let grid = price(&job);
        assert!(number(&grid, "embedded_option_price").value > 0.02, "{case}");
        let simulated = number(&price(&with(&job, json!({ "method": { "engine": "paper" } }))), "price");
        assert_agree(
            case,
            Estimate::new(simulated.value, 4.0 * simulated.error),
            number(&grid, "price"),
            0.15,
        );
    }
}

#[test]
fn the_models_of_a_zero_refuse_steps_and_repayments_and_name_those_that_take_them() {
    for (key, entry) in [
        ("coupon_steps", json!({ "from": 2, "coupon": 0.05 })),
        ("sinking_fund", json!({ "on": 2, "amount": 50 })),
    ] {
        let bond = json!({ "maturity": 5, "coupon": 0, key: [entry] });
        let job = json!({ "model": "merton", "rates": flat(), "firm": { "value": 150, "volatility": 0.2 }, "bond": bond });
        let refusal = Job::from_json(job).unwrap().price(&Monitor::default()).unwrap_err().to_string();
        assert!(refusal.starts_with(&format!("bond.{key} is given")), "{refusal}");
        assert!(refusal.contains("acharya-carpenter, longstaff-schwartz, chen-geske, berndt"), "{refusal}");
    }
}
