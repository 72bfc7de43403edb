//! The numbers that a desk checks, yields in place of prices, and the list of payments, through every model.

use std::sync::Mutex;

use credit_jobs::{Cell, Payment};
use serde_json::{Value, json};

use super::*;

const FIRM: &str = "firm = { value = 150, volatility = 0.3 }";
const THRESHOLD: &str = "default = { threshold = 60, writedown = 0.5 }";
const PAR_CURVE: &str = "curve.par_yields = [{ maturity = 1, rate = 0.03 }, { maturity = 5, rate = 0.04 }]";

/// A job of 2025-01-15 on the par curve, or in Berndt's model on his own.
fn job(model: &str, bond: Value, tables: &[&str]) -> Job {
    let rates = match model {
        "berndt" => "rates = { kind = 'affine', short_rate = 0.04, variance.level = 100 }".to_owned(),
        "black-cox" => "rates = { kind = 'flat', rate = 0.04 }".to_owned(),
        _ => {
            format!("rates = {{ kind = 'hull-white', mean_reversion = 0.1, volatility = 0.01 }}\n{PAR_CURVE}")
        }
    };
    let text = format!("model = '{model}'\nvaluation_date = 2025-01-15\n{rates}\n{}", tables.join("\n"));
    Job::parse(&text).unwrap().with("bond", bond).unwrap()
}

type Tables = &'static [&'static str];

/// Each model, with the tables that give its firm or its spread, and those that leave that to a price.
const MODELS: [(&str, Tables, Option<Tables>); 8] = [
    ("acharya-carpenter", &[FIRM], Some(&["firm.volatility = 0.3"])),
    ("longstaff-schwartz", &[FIRM, THRESHOLD], Some(&["firm.volatility = 0.3", THRESHOLD])),
    ("chen-geske", &[FIRM], Some(&["firm.volatility = 0.3"])),
    (
        "cao-wei",
        &[FIRM, "option = { spot = 9, strike = 9, maturity = 0.2, volatility = 0.2 }", "method.paths = 1"],
        None,
    ),
    ("berndt", &["spread.level = 0.01"], Some(&[])),
    ("reduced-form", &["spread.level = 0.01"], Some(&[])),
    ("merton", &[FIRM], Some(&["firm.volatility = 0.3"])),
    (
        "black-cox",
        &[FIRM, "default.threshold = 50"],
        Some(&["firm.volatility = 0.3", "default.threshold = 50"]),
    ),
];

fn number(report: &Report, key: &str) -> Estimate {
    report.estimate(key).unwrap_or_else(|| panic!("{} has no {key}", report.title))
}

fn refusal(job: &Job) -> String {
    job.price(&Monitor::default()).unwrap_err().to_string()
}

#[test]
fn every_model_gives_a_zeros_desk_numbers_and_says_what_it_assumed() {
    assert_eq!(MODELS.map(|model| model.0)[..], registry::names());
    for (model, tables, _) in MODELS {
        // It settles on its issue date, from which it has three years of 30/360 to run, and 1,096 days.
        let bond = json!({ "coupon": 0, "issue_date": "2025-03-15", "maturity": "2028-03-15" });
        let report = priced(&job(model, bond, tables));
        let price = number(&report, "price");
        let rate = 2.0 * ((100.0 / price.value).powf(1.0 / 6.0) - 1.0);
        let life = 1096.0 / 365.0;
        let mut expected = vec![
            ("street_yield", rate),
            ("street_yield_to_worst", rate),
            ("macaulay_duration", 3.0),
            ("modified_duration", 3.0 / (1.0 + rate / 2.0)),
            ("factor", 1.0),
            ("average_life", life),
            ("g_spread", rate - number(&report, "government_yield").value),
        ];
        if !["berndt", "black-cox"].contains(&model) {
            expected.push(("government_yield", 0.03 + 0.01 * (life - 1.0) / 4.0));
        }
        for (key, expected) in expected {
            assert!((number(&report, key).value - expected).abs() < 1e-11, "{model}: {key}");
        }
        // dy = dP / (P · modified duration)
        let carried = price.error / (price.value * number(&report, "modified_duration").value);
        assert!((number(&report, "g_spread").error - carried).abs() <= 0.02 * carried + 1e-14, "{model}");
        assert_eq!(report.get("worst_date"), Some(&Cell::from("2028-03-15")));
        let assumed = report.warnings.iter().filter(|warning| warning.contains("settles on its issue date"));
        assert_eq!(assumed.count(), 1, "{model}: {:?}", report.warnings);
    }
}

#[test]
fn every_model_that_takes_a_price_takes_a_street_yield() {
    for (model, _, tables) in MODELS {
        let Some(tables) = tables else { continue };
        let base = job(model, json!({ "coupon": 0, "maturity": "2025-06-15" }), tables);
        for key in ["market.yield", "market.yield_to_worst"] {
            let report = priced(&base.clone().with(key, "12%").unwrap());
            assert_agree(
                number(&report, "price"),
                Estimate::exact(100.0 / (1.0 + 0.12 * 150.0 / 360.0)),
                1e-7,
            );
        }
    }
}

#[test]
fn a_yield_comes_back_for_every_kind_of_bond() {
    let calls = json!([{ "on": "2027-01-15", "price": 100 }]);
    let hybrid = json!({ "index": "par-yield", "tenor": 5, "margin": 0.03, "from": "2027-01-15" });
    let reduced = |bond: Value| job("reduced-form", bond, &[]);
    let jobs = [
        reduced(
            json!({ "maturity": "2030-02-01", "floating": { "index": "overnight", "margin": 0.01, "fixing": 0.03 } }),
        ),
        reduced(json!({ "coupon": 0.07, "maturity": "perpetual", "floating": hybrid, "calls": calls })),
        reduced(json!({ "coupon": 0.07, "maturity": "2032-01-15", "calls": calls,
            "sinking_fund": [{ "on": "2024-01-15", "amount": 20 }, { "on": "2026-01-15", "amount": 20 }] })),
        reduced(
            json!({ "coupon": 0.05, "maturity": "2030-03-01", "last_coupon_date": "2030-01-20", "ex_coupon_days": 7 }),
        ),
        job(
            "longstaff-schwartz",
            json!({ "maturity": 4, "floating": { "margin": 0.01 } }),
            &["firm.volatility = 0.3", THRESHOLD],
        ),
    ];
    for job in jobs {
        for (key, result) in
            [("market.yield", "street_yield"), ("market.yield_to_worst", "street_yield_to_worst")]
        {
            let report = priced(&job.clone().with(key, 0.065).unwrap());
            assert_agree(number(&report, result), Estimate::exact(0.065), 1e-9);
        }
    }
}

#[test]
fn a_bad_quote_is_refused_in_its_own_words() {
    let base = job("merton", json!({ "coupon": 0, "maturity": 0.25 }), &["firm.volatility = 0.3"]);
    let with = |market: Value| base.clone().with("market", market).unwrap();
    for (market, words) in [
        (json!({}), "market.yield_to_worst"),
        (json!({ "price": 90, "yield": 0.1 }), "left out when market.price is given"),
        (json!({ "yield": 0.1, "yield_to_worst": 0.1 }), "left out when market.yield is given"),
        (json!({ "yield": 6.4 }), "write \"6.4%\", or else \"640%\""),
        (json!({ "yield": "high" }), "market.yield is \"high\""),
        (json!({ "yield": "-500%" }), "market.yield is -5"),
        (
            json!({ "yield_to_worst": 0 }),
            "market.yield_to_worst is 0, but must be such that the price that it gives, here 100.0000",
        ),
    ] {
        assert!(refusal(&with(market.clone())).contains(words), "{}", refusal(&with(market)));
    }
    assert_agree(
        number(&priced(&with(json!({ "yield": "640%" }))), "price"),
        Estimate::exact(100.0 / 2.6),
        1e-8,
    );
    assert!(
        refusal(&with(json!({ "yield": 0.1 })).with("firm.value", 150).unwrap())
            .contains("when market.yield is given")
    );
}

#[test]
fn the_g_spread_is_at_the_average_life_to_worst_and_in_the_bonds_compounding() {
    let bond = json!({ "coupon": 0.08, "maturity": 9, "frequency": 1, "sinking_fund": [{ "on": 2, "amount": 50 }],
        "calls": [{ "on": 4, "price": 100 }] });
    let report = priced(&job("reduced-form", bond, &["market.yield_to_worst = 0.06"]));
    assert_eq!(report.get("worst_date"), Some(&Cell::Absent("undefined")));
    assert_eq!(number(&report, "worst_time").value, 4.0);
    assert_agree(number(&report, "g_spread"), Estimate::exact(0.06 - (1.0175f64.powi(2) - 1.0)), 1e-9);
}

#[test]
fn a_par_treasury_is_worth_100_on_the_treasurys_file() {
    let file = "Date,1 Mo,6 Mo,2 Yr,10 Yr,30 Yr\n02/29/2024,5.5,5.3,4.6,4.25,4.38\n12/31/2024,4.4,4.24,4.25,4.58,4.78\n";
    for (today, coupon, maturity) in [
        ("2024-12-31", 0.0478, "2054-12-31"),
        ("2024-12-31", 0.0424, "2025-06-30"),
        ("2024-02-29", 0.0425, "2034-02-28"),
    ] {
        let rates = json!({ "kind": "hull-white", "mean_reversion": 0.03, "volatility": 0.01 });
        let bond = json!({ "coupon": coupon, "maturity": maturity, "day_count": "Act/Act ICMA" });
        let keys = json!({ "model": "reduced-form", "valuation_date": today, "rates": rates, "bond": bond, "spread": { "level": 0 } });
        let curve = CurveSource::File(Source::bytes("made-up.csv", file));
        let report = priced(&Job::from_json(keys).unwrap().with_curve(curve).unwrap());
        assert_agree(number(&report, "price"), Estimate::exact(100.0), 1e-9);
        assert_agree(number(&report, "g_spread"), Estimate::exact(0.0), 1e-11);
    }
}

/// A new issue is the same job on its issue date, at the curve's forward rates.
#[test]
fn a_new_issues_curve_and_dates_count_from_its_issue_date() {
    let zeros = |today: &str, points: Value| {
        let bond = json!({ "coupon": 0.05, "issue_date": "2025-07-15", "maturity": "2027-07-15" });
        let small = json!({ "coupon": 0.03, "maturity": "2027-07-15" });
        let job = job("chen-geske", bond, &[FIRM]).with("curve", json!({ "discounts": points })).unwrap();
        priced(&job.with("valuation_date", today).unwrap().with("coupon_bond", small).unwrap())
    };
    let point = |maturity: &str, factor: f64| json!({ "maturity": maturity, "factor": factor });
    let early = zeros("2025-01-15", json!([point("2025-07-15", 0.96), point("2027-07-15", 0.9)]));
    let issued = zeros("2025-07-15", json!([point("2027-07-15", 0.9 / 0.96)]));
    for key in ["price", "g_spread", "coupon_bond_price"] {
        assert_agree(number(&early, key), number(&issued, key), 1e-9);
    }
}

/// The job's payments, and what was said of them.
fn payments(job: &Job) -> (Vec<Payment>, String) {
    let notes = Mutex::new(String::new());
    let hear = |note: credit_jobs::Note| notes.lock().unwrap().push_str(&note.to_string());
    let schedule = job.cash_flows(&Monitor::default().on_note(&hear)).unwrap();
    (schedule.payments, notes.into_inner().unwrap())
}

#[test]
fn the_list_of_payments_parts_interest_from_principal() {
    let text = "valuation_date = 2025-03-12\n[bond]\nface = 2000\ncoupon = 0.06\nmaturity = 2026-03-15\nex_coupon_days = 5\n\
        business_day = 'following'\nsinking_fund = [{ on = 2024-03-15, amount = 50 }, { on = 2025-09-15, amount = 20 }]";
    let (listed, _) = payments(&Job::parse(text).unwrap());
    let row = |own: &Payment| {
        let amounts =
            [own.interest, own.principal, own.value, own.outstanding].map(|amount| format!("{amount:.6}"));
        format!("{} {} {}", own.date.unwrap(), amounts.join(" "), own.note)
    };
    assert_eq!(
        Vec::from_iter(listed.iter().map(row)),
        [
            "2025-03-17 0.000000 0.000000 0.000000 100.000000 the seller gets the coupon",
            "2025-09-15 3.000000 40.000000 430.000000 60.000000 ",
            "2026-03-16 1.800000 60.000000 618.000000 0.000000 ",
        ]
    );
}

#[test]
fn every_model_lists_its_bond_and_refuses_what_it_would_not_price() {
    for (model, tables, _) in MODELS {
        let (listed, _) = payments(&job(model, json!({ "coupon": 0, "maturity": 3 }), tables));
        assert_eq!(
            Vec::from_iter(listed.iter().map(|own| (own.time, own.interest, own.principal))),
            [(3.0, 0.0, 100.0)]
        );
    }
    let coupons = job("merton", json!({ "coupon": 0.05, "maturity": 3 }), &[FIRM]);
    assert!(coupons.cash_flows(&Monitor::default()).unwrap_err().to_string().contains("no fixed coupons"));
    let floater = Job::parse("bond = { maturity = 3, floating = { index = 'term', margin = 0 } }").unwrap();
    assert!(floater.cash_flows(&Monitor::default()).unwrap_err().to_string().starts_with("model"));
}

#[test]
fn floating_coupons_are_marked_as_projected_once_their_fixing_runs_out() {
    let on_flat = |job: Job| payments(&job.with("curve", json!({ "flat": 0.04 })).unwrap()).0;
    let term = json!({ "maturity": 1.25, "floating": { "index": "term", "margin": 0.01, "fixing": 0.05 } });
    let listed = on_flat(job("reduced-form", term, &[]));
    assert_eq!(Vec::from_iter(listed.iter().map(Payment::is_projected)), [false, true, true]);
    assert!((listed[0].interest - 3.0).abs() < 1e-12);
    assert!((listed[1].interest - (100.0 * 0.02f64.exp_m1() + 0.5)).abs() < 1e-12);

    let short_rate = json!({ "maturity": 0.75, "floating": { "margin": 0.01, "fixing": 0.05 } });
    let other = "other_bonds = [{ name = 'zero', coupon = 0, maturity = 2 }]";
    let listed = on_flat(job("longstaff-schwartz", short_rate, &[FIRM, THRESHOLD, other]));
    let marks = Vec::from_iter(listed.iter().map(|own| (own.bond.as_str(), own.is_projected())));
    assert_eq!(marks, [("bond", false), ("bond", true), ("zero", false)]);
    assert!((listed[0].interest - 3.0).abs() < 1e-12 && (listed[1].interest - 2.5).abs() < 0.01);
}

#[test]
fn what_a_list_leaves_out_is_said() {
    let (listed, said) = payments(&Job::parse("bond = { coupon = 0.05, maturity = 'perpetual' }").unwrap());
    assert!(
        listed.len() == 100
            && listed.iter().all(|own| own.principal == 0.0)
            && said.contains("first 50 years")
    );
    assert_eq!(listed[99].note, "the coupons go on for ever");
    let (listed, said) =
        payments(&Job::parse("bond = { coupon = 0.05, maturity = 3, frequency = 'continuous' }").unwrap());
    assert!(listed.len() == 1 && said.contains("a steady 5.0000 a year"), "{said}");
}
