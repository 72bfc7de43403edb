//! The models that this one contains, its errors, and its edges.

use credit_firm::{black_cox, merton};

use super::*;

/// A call that is never exercised, and no cover for it. It is checked `checks` times a year.
fn without_option(cover: f64, checks: usize, expiry: f64) -> Case {
    let covenant = Covenant::covering(cover).option_cover(0.0).checks_per_year(checks);
    Case {
        option: European::call(1e6, expiry),
        bond: PromisedPayment::due(5.0, 115.0),
        covenant,
        ..Case::base()
    }
}

#[test]
fn without_an_option_or_a_covenant_it_is_merton() {
    for (engine, later) in [
        (Engine::Accurate, LaterChecks::Continuous),
        (Engine::Accurate, LaterChecks::Discrete),
        (Engine::Paper, LaterChecks::Continuous),
    ] {
        let case = without_option(0.0, 4, 2.0);
        let case =
            Case { rules: RecoverySharing::default(), covenant: case.covenant.later_checks(later), ..case };
        let (value, exact) = (
            case.model().value(&Method::new(engine)).unwrap(),
            merton::MertonDebt::new(&case.firm, &case.rates, 115.0, 5.0).unwrap(),
        );
        assert_agree(value.bond_value, Estimate::exact(exact.value()));
        assert_agree(value.scenarios.last_maturity, Estimate::exact(exact.forward_default_probability()));
    }
}

#[test]
fn without_an_option_it_is_briys_de_varenne_and_with_a_flat_rate_black_cox() {
    // Checks on dates put the bond below the continuous formula, by less as they grow closer.
    let gap = |checks: usize| {
        let model = without_option(0.9, checks, 2.0).model();
        model.value(&within(0.002)).unwrap().bond_value.value - model.briys_de_varenne_value().unwrap()
    };
    assert!((gap(64) / gap(4) - 0.25).abs() < 0.1 && gap(64).abs() < 0.1, "{} {}", gap(4), gap(64));
    let model = without_option(0.9, 250, 0.05).model();
    assert_agree(
        model.value(&Method::default()).unwrap().bond_value,
        Estimate::exact(model.briys_de_varenne_value().unwrap()),
    );

    let case = Case {
        rates: ShortRate::flat(0.08).unwrap(),
        rules: RecoverySharing::default(),
        ..without_option(0.9, 250, 0.05)
    };
    let exact = black_cox::BlackCoxDebt::new(
        &case.firm,
        &case.rates,
        115.0,
        5.0,
        black_cox::Covenant::at(0.9 * 115.0).growing(0.08),
    )
    .unwrap()
    .value();
    assert!((case.model().briys_de_varenne_value().unwrap() - exact).abs() < 1e-11);
    assert_agree(case.model().value(&Method::default()).unwrap().bond_value, Estimate::exact(exact));
}

#[test]
fn without_a_bond_it_is_johnson_stulz() {
    // The bond's date may fall on either side of the option's.
    for (option, due) in [(European::call(100.0, 3.0), 5.0), (European::put(170.0, 3.0), 1.0)] {
        let covenant = Covenant::covering(0.0).option_cover(0.0).checks_per_year(2);
        let model = Case {
            option,
            firm: firm(45.0, 0.3, 0.0, 0.2),
            bond: PromisedPayment::due(due, 0.0),
            covenant,
            ..Case::base()
        }
        .model();
        let exact = model.johnson_stulz_value().unwrap();
        assert!(exact < model.riskless_option_value().unwrap() - 1.0);
        assert_agree(model.value(&Method::default()).unwrap().option_value, Estimate::exact(exact));
    }
}

#[test]
fn about_95_percent_of_the_intervals_cover_the_truth() {
    let case = Case {
        stock: firm(120.0, 0.25, 0.0, -0.4),
        covenant: Covenant::covering(0.85).checks_per_year(12),
        ..Case::base()
    };
    let (model, read) = (case.model(), |value: Valuation| {
        [value.bond_value, value.option_value, value.equity_value, value.scenarios.first_maturity]
    });
    let truth = read(model.value(&Method::default().with_paths(1 << 21).unwrap().with_seed(999)).unwrap());
    let runs: Vec<_> = (0..400)
        .map(|seed| read(model.value(&Method::default().with_paths(4096).unwrap().with_seed(seed)).unwrap()))
        .collect();
    for (k, truth) in truth.iter().enumerate() {
        let covered =
            runs.iter().filter(|run| (run[k].value - truth.value).abs() <= 1.96 * run[k].error).count();
        assert!((366..=394).contains(&covered), "{k}: {covered}");
    }
}

#[test]
fn a_loss_too_rare_to_be_met_still_has_an_error() {
    let model = Case { firm: firm(250.0, 0.2, 0.0, -0.25), ..Case::base() }.model();
    let value = model.value(&Method::default().with_paths(2048).unwrap()).unwrap();
    assert!(value.scenarios.first_maturity.value == 0.0 && value.option_value.error > 1e-3);
}

#[test]
fn threads_change_no_bit_and_extremes_stay_finite() {
    let cases = [
        Case { correlation: 1.0, stock: firm(100.0, 0.25, 0.0, -0.25), ..Case::base() },
        Case {
            firm: firm(100.0, 0.2, 0.0, 1.0),
            stock: firm(100.0, 0.25, 0.0, -1.0),
            correlation: -1.0,
            ..Case::base()
        },
        Case {
            rates: vasicek(-0.01, 0.0, 0.0, 0.01),
            firm: firm(120.0, 3.0, 0.0, 0.0),
            option: European::put(100.0, 5.0),
            ..Case::base()
        },
        Case { option: European::call(0.0, 1e-6), firm: firm(60.0, 1e-9, 0.0, 0.0), ..Case::base() },
    ];
    for (case, engine) in cases.iter().flat_map(|case| [(case, Engine::Accurate), (case, Engine::Paper)]) {
        let value = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| case.model().value(&Method::new(engine).with_paths(2048).unwrap()).unwrap())
        };
        assert!(
            value(1) == value(3) && value(1).equity_value.value > -4.0 * value(1).equity_value.error - 1e-9
        );
    }
}
