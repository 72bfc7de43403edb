//! The `serde` forms of terms and results.

use std::collections::BTreeSet;

use credit_firm::black_cox;
use credit_models::berndt::estimation::{Estimator, Fit, Observation, PriceHistory, Restrictions};
use credit_models::prelude::*;
use credit_models::{
    acharya_carpenter, berndt, cao_wei, chen_geske, closed_form, longstaff_schwartz, reduced_form,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::release::{Release, entries, stem};

fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| holds(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| holds(now, then))
        }
        _ => now == then,
    }
}

/// The names of the forms that have been checked.
#[derive(Default)]
struct Forms(BTreeSet<String>);

impl Forms {
    /// `value` must come back from its text as it was, and what any release stored under `name` must open whole.
    #[track_caller]
    fn check<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(&mut self, name: &str, value: T) {
        let text = serde_json::to_string(&value).unwrap();
        assert_eq!(serde_json::from_str::<T>(&text).unwrap(), value);
        let file = format!("stored/{name}.json");
        for release in Release::all() {
            release.record(&file, || format!("{text}\n"));
            if release.path(&file).exists() {
                let then: Value = serde_json::from_str(&release.read(&file)).unwrap();
                assert!(holds(&json!(T::deserialize(&then).unwrap()), &then), "{}/{file}", release.name);
            }
        }
        self.0.insert(name.to_owned());
    }
}

#[test]
fn every_stored_form_opens_whole() -> Result<(), credit_models::Error> {
    let mut forms = Forms::default();
    check_terms(&mut forms)?;
    check_results(&mut forms)?;
    let files = Release::all().into_iter().flat_map(|release| entries(&release.path("stored")));
    assert_eq!(forms.0, files.map(|file| stem(&file)).collect());
    Ok(())
}

fn check_terms(forms: &mut Forms) -> Result<(), InputError> {
    let dated = Bond::maturing(date(2034, 1, 31)?)
        .coupon(0.055)
        .issue_date(date(2024, 3, 1)?)
        .day_count(DayCount::ActualActualIcma);
    let dated = dated
        .call(Call::from(date(2025, 1, 31)?, 100.0).make_whole(0.002))
        .put(Put::on(4.0, 99.0))
        .notice_days(30);
    let dated = dated.calendar(Calendar::UsBond).business_day(BusinessDay::ModifiedFollowing);
    let floating = Bond::maturing(5.0).floating(Floating::plus(0.01).with_fixing(0.03));
    forms.check(
        "bonds",
        [dated.build()?, floating.build()?, Bond::maturing(3.0).frequency(Frequency::Continuous).build()?],
    );

    let curve = Curve::from_par_yields(&[(0.5, 0.05), (7.0, 0.04)], 2)?;
    let starts =
        [ShortRate::vasicek(0.03), ShortRate::cir(0.03), ShortRate::shifted_cir(curve.clone(), 0.02)]
            .map(|start| start.long_run_rate(0.05));
    let mut rates = vec![ShortRate::flat(0.04)?];
    for start in starts.into_iter().chain([ShortRate::hull_white(curve.rolled(0.01)?)]) {
        let built = start.mean_reversion(0.1).volatility(0.01).build()?;
        rates.extend([built.with_short_rate(0.06)?, built]);
    }
    forms.check(
        "rates",
        (
            rates,
            AffineRates::new(AffineParameters::default(), 0.05, 100.0)?,
            Compounding::PerYear(2),
            Measure::Actual,
        ),
    );

    let firm = Firm::worth(140.0).volatility(0.2).payout(0.01).build()?;
    forms.check(
        "firm",
        (
            firm,
            DefaultRule::Threshold(80.0),
            Shortfall::Defaults,
            Equity::worth(3.0).volatility(0.8),
            black_cox::Covenant::at(80.0).growing(0.03),
        ),
    );
    forms.check(
        "method",
        (
            Method::new(Engine::Paper).with_paths(100)?.with_tolerance(0.1)?.with_seed(7),
            State::new(0.05, 100.0),
        ),
    );
    let option = cao_wei::WrittenOption::new(European::put(100.0, 0.5), firm);
    forms.check(
        "cao-wei-terms",
        (
            option,
            cao_wei::Covenant::covering(0.8).basis(cao_wei::Basis::Fixed(5.0)),
            cao_wei::Distribution::default(),
        ),
    );
    let convertible = chen_geske::Convertible::maturing(4.0, 0.1);
    forms.check(
        "chen-geske-terms",
        (
            Debt::due(1.0, 30.0),
            convertible,
            chen_geske::Hazard::new(0.02, 0.4)?,
            chen_geske::Convention::Printed,
        ),
    );
    forms.check(
        "spreads",
        (
            Spread::constant(0.01).volatility(0.005),
            berndt::Idiosyncratic::default(),
            berndt::Loss::default(),
            Restrictions::default(),
        ),
    );
    Ok(())
}

fn check_results(forms: &mut Forms) -> Result<(), credit_models::Error> {
    let (method, rates, firm) =
        (Method::default(), ShortRate::flat(0.04)?, Firm::worth(140.0).volatility(0.2).build()?);
    let (zero, debt) = (Bond::maturing(1.0).build()?.resolve(None)?, Debt::due(1.0, 100.0));
    forms.check::<acharya_carpenter::Valuation>(
        "acharya-carpenter",
        AcharyaCarpenter::new(zero.clone(), rates.clone(), firm)?.value(&method)?,
    );
    forms.check::<longstaff_schwartz::Valuation>(
        "longstaff-schwartz",
        LongstaffSchwartz::new(rates.clone(), firm, 90.0)?.value(&Issue::new(zero.clone(), 0.5)?, &method)?,
    );
    forms.check::<chen_geske::Valuation>(
        "chen-geske",
        ChenGeske::new(&[debt], rates.clone(), firm)?.value(&method)?,
    );
    let option = cao_wei::WrittenOption::new(European::call(140.0, 0.1), firm);
    forms.check::<cao_wei::Valuation>(
        "cao-wei",
        CaoWei::new(debt, option, rates.clone(), firm)?.value(&method)?,
    );
    forms.check::<reduced_form::Valuation>(
        "reduced-form",
        ReducedForm::new(zero.clone(), rates.clone(), Spread::constant(0.01))?.value(&method)?,
    );
    forms.check::<closed_form::Valuation>("merton", ClosedForm::merton(zero, rates, firm)?.value()?);

    let (bond, mut process) =
        (Bond::maturing(date(2030, 1, 1)?).coupon(0.06).build()?, berndt::SpreadProcess::default());
    (process.mean_reversion, process.volatility) = (1.0, 0.01);
    let curve = AffineRates::new(AffineParameters::default(), 0.05, 100.0)?;
    let seen =
        (1..=20).map(|day| Ok(Observation::new(date(2024, 1, day)?, 95.0 + f64::from(day).sin(), curve)));
    let history = PriceHistory::new(bond.clone(), seen.collect::<Result<_, InputError>>()?)?;
    let fit = Estimator::new(&history, Restrictions::fixed_at(&process)?).fit()?;
    forms.check::<berndt::Valuation>("berndt", fit.model_on(date(2024, 1, 5)?, &bond)?.value(&method)?);
    let mut short = json!(fit);
    short["spreads"] = json!([]);
    assert_refused::<Fit>(short, "one entry for each date");
    forms.check("berndt-fit", fit);
    Ok(())
}

#[track_caller]
fn assert_refused<T: DeserializeOwned + std::fmt::Debug>(stored: Value, words: &str) {
    let message = T::deserialize(stored).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn reading_makes_the_checks_that_building_does() {
    assert_refused::<Bond>(json!({ "maturity": 5, "coupon": 5 }), "bond.coupon is 5");
    assert_refused::<Bond>(json!({ "maturity": 5, "frequency": 0 }), "bond.frequency is 0");
    assert_refused::<Bond>(
        json!({ "maturity": 5, "calls": [{ "on": 1, "price": 1.02 }] }),
        "bond.calls[0].price",
    );
    assert_refused::<Bond>(json!({ "maturity": 5, "cupon": 0.05 }), "unknown field");
    assert_refused::<Put>(json!({ "on": 1, "price": 100, "make_whole": 0.01 }), "make_whole");
    assert_refused::<Call>(json!({ "on": 1, "from": 2, "price": 100 }), "one of them");
    assert_refused::<Firm>(json!({ "value": 100, "volatility": -0.2 }), "firm.volatility");
    assert_refused::<Curve>(json!({ "log_discounts": [] }), "length");
    assert_refused::<Curve>(json!({ "log_discounts": [[2, -0.1], [1, -0.05]] }), "log_discounts[1]");
    assert_refused::<ShortRate>(
        json!({ "kind": "cir", "short_rate": -0.01, "mean_reversion": 1, "long_run_rate": 0.05, "volatility": 0.1 }),
        "rates.short_rate",
    );
    assert_refused::<AffineRates>(json!({ "short_rate": 0.05, "variance": -1 }), "rates.variance.level");
    assert_refused::<Method>(json!({ "tolerance": 0 }), "method.tolerance");
    assert_refused::<berndt::Loss>(json!({ "share": 0 }), "default.loss");
    assert_refused::<chen_geske::Hazard>(json!({ "rate": 2, "recovery_rate": 0.4 }), "hazard");
    assert_refused::<Restrictions>(json!({ "volatility": -1 }), "volatility is -1");
}
