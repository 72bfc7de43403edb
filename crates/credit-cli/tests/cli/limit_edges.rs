//! Each limit in the manual: what is at it is taken, and what is just past it is refused.

use serde_json::{Value, json};

use crate::{assert_refused, credit, edited, priced, printed};

const PORTFOLIO: [&str; 6] = ["portfolio", "-", "--curve", "4%", "--date", "2024-12-31"];

/// A job of this model on a flat rate, with some dotted keys set.
fn job(model: &str, keys: &[(&str, Value)]) -> String {
    let mut job = json!({ "model": model, "rates": { "kind": "flat", "rate": 0.04 } });
    job["bond"] = json!({ "coupon": 0.05, "maturity": 30 });
    job["method"]["tolerance"] = 1.into();
    match model {
        "reduced-form" => job["spread"]["level"] = 0.01.into(),
        _ => job["firm"] = json!({ "value": 300, "volatility": 0.2 }),
    }
    if model == "longstaff-schwartz" {
        job["default"] = json!({ "threshold": 90, "writedown": 0.5 });
    }
    for (key, value) in keys {
        *key.split('.').fold(&mut job, |table, part| &mut table[part]) = value.clone();
    }
    job.to_string()
}

fn hull_white(volatility: f64) -> [(&'static str, Value); 2] {
    let rates = json!({ "kind": "hull-white", "mean_reversion": 0.03, "volatility": volatility });
    [("rates", rates), ("curve", json!({ "flat": 0.04 }))]
}

fn list(count: usize, entry: impl Fn(f64) -> Value) -> Value {
    (1..=count).map(|k| entry(k as f64)).collect()
}

/// The `input` for `most` is taken, and that for one more is refused in these `words`.
#[track_caller]
fn assert_edge(arguments: &[&str], most: usize, words: &str, input: impl Fn(usize) -> String) {
    printed(arguments, input(most));
    assert_refused(arguments, input(most + 1), &[words]);
}

#[track_caller]
fn assert_job_edge(most: usize, words: &str, input: impl Fn(usize) -> String) {
    assert_edge(&["price", "-"], most, words, input);
}

#[test]
fn a_job_file_has_a_size_and_a_depth() {
    assert_job_edge(4 << 20, "limit of 4 MB", |size| {
        let job = job("reduced-form", &[]);
        " ".repeat(size - job.len()) + &job
    });
    // No key goes that deep, so the job is refused either way, but for another reason.
    for (most, start, end) in [(79, "a = ", ""), (126, "{\"a\":", "}")] {
        let nested = |depth: usize| format!("{start}{}{}{end}", "[".repeat(depth), "]".repeat(depth));
        assert_refused(&["price", "-"], nested(most), &["model is missing"]);
        assert_refused(&["price", "-"], nested(most + 2), &["is not valid"]);
    }
}

#[test]
fn a_table_has_at_most_a_thousand_columns() {
    let filler =
        |count: usize, separator: &str| (0..count).map(|k| format!("x{k}{separator}")).collect::<String>();
    for (separator, price) in [(",", "99.5"), (";", "99,5"), ("\t", "99.5")] {
        assert_edge(&PORTFOLIO, 1000, "limit of 1000 columns", |columns| {
            let header = filler(columns - 3, separator) + &["coupon", "maturity", "price\n"].join(separator);
            header
                + &format!("{price}{separator}").repeat(columns - 3)
                + &["5", "2030-01-15", price].join(separator)
        });
    }
    let wide = format!("coupon,maturity,price,{}\n5,2030-01-15,99{}\n", filler(1497, ","), ",1".repeat(1497));
    assert_refused(&PORTFOLIO, wide, &["limit of 1000 columns"]);
    assert_refused(
        &["estimate", "rates", "-"],
        format!("date,{}\n", filler(1499, ",")),
        &["limit of 1000 columns"],
    );
    // A spreadsheet pads rows with empty cells, which do not count.
    printed(&PORTFOLIO, format!("coupon,maturity,price{0}\n5,2030-01-15,99{0}\n", ",".repeat(1500)));
}

#[test]
fn a_bonds_terms_have_limits() {
    let with = |key: &str, value: Value| job("reduced-form", &[(key, value)]);
    assert_job_edge(200, "at most 200", |years| with("bond.maturity", years.into()));
    let dated = |key: &str, value: Value| {
        job(
            "reduced-form",
            &[("valuation_date", json!("2024-01-01")), ("bond.maturity", json!("2030-06-15")), (key, value)],
        )
    };
    for (key, most) in [("bond.notice_days", 366), ("bond.settlement_days", 30), ("bond.ex_coupon_days", 15)]
    {
        assert_job_edge(most, &format!("at most {most}"), |days| dated(key, days.into()));
    }
    assert_job_edge(1, "no more than a year before", |day| {
        dated("bond.issue_date", format!("2025-01-0{day}").into())
    });
    let perpetual =
        |key: &str, value: Value| job("reduced-form", &[("bond.maturity", json!("perpetual")), (key, value)]);
    assert_job_edge(149, "149 years", |years| {
        perpetual("bond.calls", json!([{ "on": years, "price": 100 }]))
    });
    assert_job_edge(149, "149 years", |years| {
        perpetual("bond.coupon_steps", json!([{ "from": years, "coupon": 0.06 }]))
    });
}

/// Most of the entries have passed, which spares the engine.
#[test]
fn a_schedule_has_at_most_ten_thousand_entries() {
    type Entry = fn(f64) -> Value;
    let schedules: [(&str, Entry); 4] = [
        ("bond.calls", |k| json!({ "on": 1.0 - k / 340.0, "price": 100 })),
        ("bond.puts", |k| json!({ "on": 1.0 - k / 340.0, "price": 90 })),
        ("bond.coupon_steps", |k| json!({ "from": k / 340.0, "coupon": 0.05 + 1e-6 * k })),
        ("bond.sinking_fund", |k| json!({ "on": -k / 12.0, "amount": 0.005 })),
    ];
    for (key, entry) in schedules {
        assert_job_edge(10_000, "at most 10000 long", |count| {
            job("reduced-form", &[(key, list(count, entry))])
        });
    }
}

/// Calls on every day are worth a little less to the issuer than a window.
#[test]
fn thousands_of_calls_are_priced_as_nearly_a_window() {
    let with = |calls: Value| {
        let terms = [("bond.calls", calls), ("bond.maturity", json!(10)), ("method.tolerance", json!(0.002))];
        let result = priced(job("reduced-form", &[&hull_white(0.01)[..], &terms].concat()));
        (result["price"].as_f64().unwrap(), result["error"].as_f64().unwrap())
    };
    let (daily, error) = with(list(2500, |k| json!({ "on": 3.0 + (k - 1.0) * 7.0 / 2500.0, "price": 100 })));
    let (window, window_error) = with(json!([{ "from": 3, "price": 100 }]));
    assert!((0.0..0.005).contains(&(daily - window + error + window_error)), "{daily} against {window}");
}

#[test]
fn calls_that_need_too_fine_a_lattice_are_refused_with_its_limit() {
    let calls = [("bond.calls", list(3000, |k| json!({ "on": 20.0 + k * 1e-4, "price": 100 })))];
    let crowded = job(
        "reduced-form",
        &[&hull_white(0.01)[..], &calls, &[("spread.volatility", json!(0.005))]].concat(),
    );
    assert_refused(&["price", "-"], crowded, &["bond.calls", "3000 dates", "at most 24000000"]);
}

#[test]
fn a_curve_has_limits() {
    let with = |key: &str, points: Value| {
        job("reduced-form", &[&hull_white(0.01)[..], &[("curve", json!({ key: points }))]].concat())
    };
    let points = |count: usize| list(count, |k| json!([k / 1000.0, 0.04]));
    assert_job_edge(100_000, "1 to 100000 long", |count| with("zero_rates", points(count)));
    assert_job_edge(2000, "1 to 2000 long", |count| with("par_yields", points(count)));
    assert_job_edge(1000, "at most 1000", |years| {
        with("zero_rates", json!([{ "maturity": years, "rate": 0.04 }]))
    });
}

#[test]
fn a_jobs_other_lists_have_limits() {
    let with =
        |key: &str, value: Value| job("longstaff-schwartz", &[("bond.maturity", json!(1)), (key, value)]);
    assert_job_edge(400, "1 to 400 long", |count| with("report.dates", list(count, |_| json!(1))));
    assert_job_edge(1000, "at most 1000 long", |count| {
        with("other_bonds", list(count, |_| json!({ "coupon": 0, "maturity": 1 })))
    });
    assert_job_edge(400, "on at most 400", |count| {
        job(
            "chen-geske",
            &[("bond", Value::Null), ("debts", list(count, |k| json!({ "due": k / 40.0, "amount": 0.1 })))],
        )
    });
}

#[test]
fn a_sweep_and_a_portfolios_shifts_have_limits() {
    let merton = job("merton", &[("bond.coupon", json!(0))]);
    let vary = |count: usize| format!("firm.value=200:300:{count}");
    assert_eq!(
        printed(&["sweep", "-", "--vary", &vary(10_000), "--show", "price"], merton.clone()).lines().count(),
        10_001
    );
    assert_refused(&["sweep", "-", "--vary", &vary(10_001)], merton, &["to 10000"]);

    let bond = "coupon,maturity,price\n5,2030-01-15,99\n";
    let shifts = |count: usize| Vec::from_iter((1..=count).map(|k| format!("{k}bp"))).join(",");
    for flag in ["--rate-shifts", "--spread-shifts"] {
        for (taken, refused, words) in [(&*shifts(50), &*shifts(51), "at most 50"), ("25%", "25.01%", flag)] {
            printed(&[&PORTFOLIO[..], &[flag, taken]].concat(), bond);
            assert_refused(&[&PORTFOLIO[..], &[flag, refused]].concat(), bond, &[words]);
        }
    }
}

/// The most `steps` that a job's refusal names.
fn most_steps(job: &str, steps: usize) -> usize {
    let said =
        String::from_utf8(credit(&["price", "-"], edited(job, "\"STEPS\"", &steps.to_string())).stderr)
            .unwrap();
    let most = said.split_once("method.steps is").and_then(|parts| parts.1.split_once("at most "));
    most.and_then(|parts| parts.1.split(' ').next()?.parse().ok()).unwrap_or_else(|| panic!("{said}"))
}

/// The limit takes minutes to solve at. But an engine that would refuse it for a lower one names that for one step more.
#[test]
fn the_refusal_of_too_many_steps_names_the_real_limit() {
    let steps = ("method.steps", json!("STEPS"));
    let paper = ("method.engine", json!("paper"));
    let calls = ("bond.calls", json!([{ "from": 3, "price": 100 }]));
    let vasicek = json!({ "kind": "vasicek", "short_rate": 0.04, "long_run_rate": 0.04, "mean_reversion": 0.2, "volatility": 0.01 });
    let random = [("rates", vasicek), steps.clone()];
    let affine = json!({ "kind": "affine", "short_rate": 0.05, "variance": { "level": 107.4 } });
    let berndt =
        [("rates", affine), ("firm", Value::Null), ("spread", json!({ "level": 0.01, "volatility": 0.005 }))];
    for job in [
        job("reduced-form", &[&random[..], std::slice::from_ref(&calls)].concat()),
        job("acharya-carpenter", &random),
        job("longstaff-schwartz", &random),
        job("longstaff-schwartz", &[steps.clone(), paper.clone()]),
        job("chen-geske", &random),
        job("chen-geske", &[steps.clone(), paper.clone()]),
        job("chen-geske", &[&random[..], &[paper]].concat()),
        job("berndt", &[&berndt[..], &[steps, calls]].concat()),
    ] {
        let most = most_steps(&job, 1_000_000_000);
        assert_eq!(most_steps(&job, most + 1), most, "{job}");
    }
}

#[test]
fn a_negative_frequency_is_refused_wherever_one_is_given() {
    for key in ["bond.frequency", "spread.compounding"] {
        for value in [json!(-2), json!("-2")] {
            assert_refused(&["price", "-"], job("reduced-form", &[(key, value)]), &[key, "-2"]);
        }
    }
    let file = "coupon,maturity,price,frequency\n5,2030-01-15,99,2\n5,2030-01-15,99,-2\n";
    assert_refused(&[&PORTFOLIO[..], &["--frequency=-2"]].concat(), file, &["--frequency"]);
    let rows: Value =
        serde_json::from_str(&printed(&[&PORTFOLIO[..], &["--format", "json"]].concat(), file)).unwrap();
    assert!(
        rows[1]["oas"].is_null() && rows[1]["status"].as_str().unwrap().contains("frequency"),
        "{}",
        rows[1]
    );
}

#[test]
fn a_likely_slip_is_warned_of_by_its_key() {
    let warnings = |model: &str, keys: &[(&str, Value)]| {
        priced(job(model, &[&[("bond.maturity", json!(2))], keys].concat()))["warnings"].to_string()
    };
    for model in ["reduced-form", "longstaff-schwartz"] {
        assert!(warnings(model, &hull_white(0.2)).contains("rates.volatility is 0.2"));
        assert_eq!(warnings(model, &hull_white(0.02)), "[]");
        assert!(warnings(model, &[("bond.notice_days", json!(30))]).contains("bond.notice_days is not used"));
        assert!(
            warnings(model, &[("bond.call_dates", json!("coupon"))]).contains("bond.call_dates is not used")
        );
    }
    let called = [("bond.notice_days", json!(30)), ("bond.calls", json!([{ "on": 1, "price": 100 }]))];
    assert_eq!(warnings("reduced-form", &called), "[]");

    let said = credit(
        &[&PORTFOLIO[..], &["--volatility", "20%"]].concat(),
        "coupon,maturity,price\n5,2026-01-15,99\n",
    )
    .stderr;
    assert!(String::from_utf8(said).unwrap().contains("warning: --volatility is 0.2"));
}
