//! Inputs in memory, and typed errors.

use std::sync::Mutex;

use credit_jobs::io::table::Table;
use credit_jobs::portfolio::{Holding, Row};
use credit_jobs::sweep::Range;
use credit_jobs::{Error, Note, Wanted};
use serde_json::json;

use super::*;

#[test]
fn a_job_is_the_same_from_text_from_json_and_from_terms() {
    let text = "model = 'merton'\nrates = { kind = 'flat', rate = '5%' }\n\
        firm = { value = 140, volatility = 0.2 }\nbond = { coupon = 0, maturity = 1 }";
    let keys = json!({ "version": 1, "model": "merton", "rates": { "kind": "flat", "rate": 0.05 }, "curve": null,
        "firm": { "value": 140, "volatility": "20%" }, "bond": { "coupon": 0, "maturity": 1, "calls": null } });
    let build = || -> Result<Job, Error> {
        Job::new("merton")
            .with("rates", ShortRate::flat(0.05)?)?
            .with("firm", Firm::worth(140.0).volatility(0.2).build()?)?
            .with("bond", Bond::maturing(1.0).build()?)?
            .with("method", Method::default().with_tolerance(0.01)?)
    };
    let expected = priced(&Job::parse(text).unwrap());
    assert_eq!(priced(&Job::from_json(keys).unwrap()), expected);
    assert_eq!(priced(&build().unwrap()), expected);
}

#[test]
fn a_fitted_short_rate_brings_its_curve() {
    let rates = ShortRate::hull_white(Curve::flat(0.03).unwrap()).mean_reversion(0.1).volatility(0.02);
    let from_terms = example("reduced-form").with("rates", rates.build().unwrap()).unwrap();
    let keys = json!({ "kind": "hull-white", "mean_reversion": 0.1, "volatility": 0.02 });
    let from_keys =
        example("reduced-form").with("rates", keys).unwrap().with("curve", json!({ "flat": 0.03 }));
    let oas = |job: &Job| priced(job).estimate("oas").unwrap();
    assert_agree(oas(&from_terms), oas(&from_keys.unwrap()), 1e-12);
    assert!((oas(&from_terms).value - oas(&example("reduced-form")).value).abs() > 1e-4);
}

#[test]
fn a_curve_is_the_same_in_keys_in_bytes_and_as_a_value() {
    let bare =
        Job::parse(&registry::named("reduced-form").unwrap().example.replace("flat = ", "# ")).unwrap();
    let points = json!([{ "maturity": 1, "rate": 0.03 }, { "maturity": 10, "rate": 0.05 }]);
    let expected = priced(&bare.clone().with("curve.zero_rates", points).unwrap());
    let value = Curve::from_zero_rates(&[(1.0, 0.03), (10.0, 0.05)], Compounding::Continuous).unwrap();
    let bytes = Source::bytes("curve", "maturity,zero rate\n1,3\n10,5\n");
    for curve in [CurveSource::Curve(value), CurveSource::File(bytes)] {
        assert_eq!(priced(&bare.clone().with_curve(curve).unwrap()), expected);
    }
}

#[test]
fn holdings_are_the_same_as_bytes_as_rows_and_as_bonds() {
    let mut table = Table::new(["id", "coupon", "maturity", "price", "face"]);
    table.push(["=A, Inc.", "5.5", "2034-01-15", "100.5", "-2000"]);
    table.push(["old", "4", "2020-01-15", "99", "1000"]);
    let text = "id;coupon;maturity;price;face\n=A, Inc.;5.5;2034-01-15;100.5;-2000\nold;4;2020-01-15;99;1000";
    let bond = |year, coupon| Bond::maturing(date(year, 1, 15).unwrap()).coupon(coupon).build().unwrap();
    let bonds = vec![
        Holding::new("=A, Inc.", bond(2034, 0.055), 100.5, Some(-2000.0)).unwrap(),
        Holding::new("old", bond(2020, 0.04), 99.0, Some(1000.0)).unwrap(),
    ];
    let results = |holdings: Holdings| {
        let (rows, totals) = portfolio(holdings).price(&Monitor::default()).unwrap();
        assert_eq!(rows[1].error().and_then(Error::field), Some("bond.maturity"));
        assert_agree(rows[0].estimate("dv01").unwrap(), totals.estimate("dv01").unwrap(), 1e-12);
        let without_line = |row: &Row| Vec::from_iter(row.values().skip(1));
        (Vec::from_iter(rows.iter().map(without_line)), totals)
    };
    let expected = results(Holdings::Bonds(bonds));
    assert_eq!(results(Holdings::File(Source::table("rows", &table))), expected);
    assert_eq!(results(Holdings::File(Source::bytes("bytes", text))), expected);
}

#[test]
fn notes_and_progress_go_to_the_caller() {
    let (notes, done) = (Mutex::new(Vec::new()), Mutex::new(Vec::new()));
    let note = |note| notes.lock().unwrap().push(note);
    let progress = |progress: credit_jobs::models::Progress| done.lock().unwrap().push(progress.done);
    let monitor = Monitor::default().on_note(&note).on_progress(&progress);
    let text = "coupon,maturity,price,currency\n5,9,99,USD\n5,9,99,EUR\n";
    portfolio(Holdings::File(Source::bytes("mixed", text))).price(&monitor).unwrap();
    let notes = notes.into_inner().unwrap();
    assert!(notes.contains(&Note::Using("coupons in percent (--coupon-unit)".to_owned())), "{notes:?}");
    assert!(notes.iter().any(|note| matches!(note, Note::Warning(text) if text.contains("USD and in EUR"))));
    assert_eq!(done.into_inner().unwrap().iter().max(), Some(&2));
}

#[test]
fn an_error_keeps_its_field() {
    let fault = |key: &str, value: serde_json::Value| {
        let error =
            example("merton").with(key, value).and_then(|job| job.price(&Monitor::default())).unwrap_err();
        assert!(error.is_input() && error.field() == Some(key), "{error:?}");
        error
    };
    assert!(matches!(fault("firm.volatility", json!(20)), Error::Input(error) if error.value() == "20"));
    assert!(matches!(fault("firm.value", json!("a lot")), Error::Input(_)));
    assert!(matches!(fault("firm.value", json!(f64::NAN)), Error::Input(_)));
    assert!(matches!(fault("bond.calendar", json!("mars")), Error::Input(_)));
    assert!(matches!(fault("firm.valeu", json!(1)), Error::Unreadable { .. }));
    assert!(matches!(Job::read("no such file"), Err(Error::Unreadable { field: None, .. })));
    assert!(Job::from_json(json!([1])).is_err_and(|error| error.is_input()));
    for values in [vec![], vec![f64::NAN], vec![1.0; 10_001]] {
        let swept =
            example("merton").sweep(&[Range::new("firm.value", values)], &Wanted::All, &Monitor::default());
        assert_eq!(swept.unwrap_err().field(), Some("firm.value"));
    }
}

#[test]
fn a_refused_term_names_the_models_that_take_it() {
    let job =
        example("longstaff-schwartz").with("other_bonds[0].calls", json!([{ "from": 1, "price": 100 }]));
    let message = job.unwrap().price(&Monitor::default()).unwrap_err().to_string();
    assert!(message.starts_with("other_bonds[0].calls is given"), "{message}");
    assert!(message.ends_with("use one of acharya-carpenter, berndt, reduced-form"), "{message}");
}

#[test]
fn a_sweep_solves_for_the_effective_duration_only_if_it_is_wanted() {
    let duration = |wanted: Wanted| {
        let range = Range::new("firm.value", [200.0]);
        let sweep = example("longstaff-schwartz").sweep(&[range], &wanted, &Monitor::default()).unwrap();
        sweep.points[0].cell("effective_duration").estimate()
    };
    assert_eq!(duration(Wanted::Main), None);
    assert_eq!(duration(Wanted::Keys(vec!["price".to_owned()])), None);
    assert!(duration(Wanted::Keys(vec!["effective_duration".to_owned()])).is_some());
}
