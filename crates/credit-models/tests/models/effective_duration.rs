//! The structural papers' effective durations, against closed forms and against models built at other rates.

use credit_firm::black_cox;
use credit_models::cao_wei::{Covenant, RecoverySharing, WrittenOption};

use super::*;

const RISE: f64 = 0.002;

/// The central difference of a log price over two models that are built apart.
fn bumped(price: impl Fn(f64) -> f64) -> f64 {
    (price(-RISE) / price(RISE)).ln() / (2.0 * RISE)
}

fn rates(rise: f64) -> ShortRate {
    vasicek(0.04 + rise, 0.3, 0.06 + rise, 0.02)
}

fn fitted(rise: f64) -> ShortRate {
    let discount = |(time, rate): (f64, f64)| (time, (-(rate + rise) * time).exp());
    let curve = Curve::from_discounts(&[(1.0, 0.05), (3.0, 0.04), (10.0, 0.045)].map(discount)).unwrap();
    ShortRate::hull_white(curve).mean_reversion(0.1).volatility(0.01).build().unwrap()
}

fn flat(rise: f64) -> ShortRate {
    ShortRate::flat(0.04 + rise).unwrap()
}

fn flows(bond: BondBuilder) -> CashFlows {
    bond.build().unwrap().resolve(None).unwrap()
}

fn merton(rates: ShortRate, firm: Firm) -> ClosedForm {
    ClosedForm::merton(flows(Bond::maturing(5.0)), rates, firm).unwrap()
}

/// The error must be within 0.02 years or 1%, whichever is larger.
#[track_caller]
fn precise(duration: Result<Option<Estimate>, credit_models::Error>) -> Estimate {
    let found = duration.unwrap().unwrap();
    assert!(found.error <= f64::max(0.02, 0.01 * found.value.abs()), "{found:?}");
    found
}

fn duration(model: &ClosedForm) -> Estimate {
    model.effective_duration().unwrap().unwrap()
}

#[test]
fn the_closed_forms_agree_with_models_at_other_rates() {
    let firm = firm(130.0, 0.25, 0.02, 0.4);
    let covenanted = |covenant: black_cox::Covenant, rise: f64| {
        ClosedForm::black_cox(flows(Bond::maturing(5.0)), flat(rise), firm, covenant).unwrap()
    };
    let models: [&dyn Fn(f64) -> ClosedForm; 3] =
        [&|rise| merton(rates(rise), firm), &|rise| merton(fitted(rise), firm), &|rise| {
            covenanted(black_cox::Covenant::at(80.0).growing(0.02), rise)
        }];
    for model in models {
        assert_covers(duration(&model(0.0)), bumped(|rise| model(rise).value().unwrap().price), 1e-4);
        assert!(duration(&model(0.0)).error < 1e-6);
    }
    // Past the threshold the bond is the firm, which is held.
    assert_eq!(duration(&covenanted(black_cox::Covenant::at(140.0), 0.0)), Estimate::exact(0.0));
}

#[test]
fn chen_geske_has_mertons_for_one_debt_and_agrees_with_models_at_other_rates() {
    let firm = firm(130.0, 0.25, 0.02, 0.4);
    let model = |debts: &[(f64, f64)], rates: ShortRate| {
        let debts: Vec<_> = debts.iter().map(|&(due, amount)| PromisedPayment::due(due, amount)).collect();
        ChenGeske::new(&debts, rates, firm).unwrap()
    };
    let debts = [(1.0, 20.0), (2.0, 0.0), (3.0, 30.0), (6.0, 70.0)];
    for rates in [rates, fitted, flat] {
        let price = |rise| model(&debts, rates(rise)).equity(&within(1e-5)).unwrap().debt_value.value;
        let expected =
            [(&[(5.0, 100.0)][..], duration(&merton(rates(0.0), firm)).value), (&debts, bumped(price))];
        for (debts, expected) in expected {
            for (engine, most) in [(Engine::Accurate, 0.003), (Engine::Paper, 0.4)] {
                let value = model(debts, rates(0.0)).value(&Method::new(engine)).unwrap();
                let found = value.effective_duration().unwrap();
                assert_covers(found, expected, 1e-4);
                assert!(found.error < most, "{found:?}");
            }
        }
    }
}

#[test]
fn longstaff_schwartz_agrees_with_models_at_other_rates() {
    // The note's first coupon is given, so that the other models hold it too.
    let note = Bond::maturing(3.0).floating(Floating::plus(0.01).with_tenor(2.0).with_fixing(0.04));
    let bonds = [Bond::maturing(4.0).coupon(0.07), note, stream(4.0, 0.05)];
    let issues = bonds.map(|bond| Issue::new(flows(bond), 0.6).unwrap());
    for (rates, issues) in [rates, flat, fitted].into_iter().zip([&issues[..], &issues, &issues[..2]]) {
        for (value, issue) in
            [110.0, 150.0].into_iter().flat_map(|v| issues.iter().map(move |issue| (v, issue)))
        {
            let model =
                |rise| LongstaffSchwartz::new(rates(rise), firm(value, 0.25, 0.02, 0.3), 100.0).unwrap();
            let expected = bumped(|rise| model(rise).value(issue, &within(5e-4)).unwrap().price.value);
            assert_covers(precise(model(0.0).effective_duration(issue)), expected, 1e-4);
        }
    }
}

#[test]
fn longstaff_schwartz_covers_the_first_passage_formula_and_its_limits() {
    let zero =
        |maturity: f64, writedown: f64| Issue::new(flows(Bond::maturing(maturity)), writedown).unwrap();
    let model = |value: f64, volatility: f64| {
        LongstaffSchwartz::new(flat(0.0), firm(value, volatility, 0.0, 0.0), 100.0).unwrap()
    };
    for value in [101.0, 105.0, 150.0, 400.0] {
        for (maturity, volatility) in [(0.25, 0.25), (5.0, 0.05), (5.0, 0.25), (30.0, 0.1), (30.0, 0.5)] {
            let price = |rise: f64| {
                let firm = firm(value, volatility, 0.0, 0.0);
                let covenant = black_cox::Covenant::at(100.0);
                let debt = black_cox::BlackCoxDebt::new(&firm, &flat(rise), 100.0, maturity, covenant);
                flat(rise).zero_price(maturity) * (1.0 - 0.6 * debt.unwrap().passage_probability())
            };
            let found = precise(model(value, volatility).effective_duration(&zero(maturity, 0.6)));
            assert_covers(found, (price(-1e-6) / price(1e-6)).ln() / 2e-6, 1e-7);
        }
    }
    // Without a writedown a note is riskless. Its first coupon is set today, and the others rise with the rate.
    let note = flows(Bond::maturing(5.0).floating(Floating::plus(0.0).with_tenor(0.5)));
    let price = |rise: f64| {
        let coupon = |k: i32| 0.5 * if k == 1 { 0.04 } else { 0.04 + rise };
        let coupons: f64 = (1..=10).map(|k| coupon(k) * flat(rise).zero_price(0.5 * f64::from(k))).sum();
        coupons + flat(rise).zero_price(5.0)
    };
    let found = model(150.0, 0.25).effective_duration(&Issue::new(note, 0.0).unwrap());
    assert_covers(precise(found), bumped(price), 1e-4);
    assert_covers(precise(model(90.0, 0.25).effective_duration(&zero(5.0, 0.6))), 5.0, 0.0);
    assert_eq!(model(90.0, 0.25).effective_duration(&zero(5.0, 1.0)), Ok(None));
}

fn cao_wei(face: f64, option: European, rates: ShortRate) -> CaoWei {
    let option = WrittenOption::new(option, firm(100.0, 0.25, 0.0, -0.4)).firm_correlation(0.3);
    CaoWei::new(PromisedPayment::due(5.0, face), option, rates, firm(130.0, 0.25, 0.0, -0.25)).unwrap()
}

#[test]
fn cao_wei_without_an_option_has_mertons() {
    let expected = duration(&merton(rates(0.0), firm(130.0, 0.25, 0.0, -0.25))).value;
    let worthless = European::call(1e6, 0.1);
    let found = cao_wei(100.0, worthless, rates(0.0)).effective_duration(0).unwrap().unwrap();
    assert!(
        (found.value - expected).abs() <= 3.0 * found.error && found.error < 0.02,
        "{found:?} against {expected}"
    );
    assert_eq!(cao_wei(0.0, worthless, rates(0.0)).effective_duration(0), Ok(None));
}

#[test]
fn cao_weis_intervals_cover_the_difference_of_models_at_other_rates() {
    let model = |rise: f64| {
        let model = cao_wei(100.0, European::call(100.0, 1.0), fitted(rise));
        let model = model.with_covenant(Covenant::covering(0.85).checks_per_year(12)).unwrap();
        model.with_distribution(RecoverySharing::default().bond_share(0.8)).unwrap()
    };
    let paths = |paths: usize, seed: u64| Method::default().with_paths(paths).unwrap().with_seed(seed);
    let expected = bumped(|rise| model(rise).value(&paths(1 << 21, 999)).unwrap().bond_value.value);
    let covers = |&seed: &u64| {
        let found = precise(model(0.0).effective_duration(seed));
        (found.value - expected).abs() <= 1.96 * found.error
    };
    let covered = (0..100).filter(covers).count();
    assert!(covered >= 88, "{covered}");
}

#[test]
fn cao_wei_has_briys_and_de_varennes_beside_the_barrier_and_far_from_it() {
    // The option is worthless and expires at the first check, so the covenant is checked continuously.
    for (value, volatility, maturity) in
        [(73.0, 0.25, 5.0), (130.0, 0.25, 5.0), (40.0, 0.1, 20.0), (100.0, 0.1, 0.5)]
    {
        let model = |rise: f64| {
            let option = WrittenOption::new(European::call(1e6, 1e-4), firm(100.0, 0.25, 0.0, 0.0));
            let bond = PromisedPayment::due(maturity, 100.0);
            let model = CaoWei::new(bond, option, rates(rise), firm(value, volatility, 0.0, -0.25)).unwrap();
            let model = model.with_covenant(Covenant::covering(0.85).option_cover(0.0)).unwrap();
            model.with_distribution(RecoverySharing::default().bond_share(0.6)).unwrap()
        };
        let price = |rise: f64| model(rise).briys_de_varenne_value().unwrap();
        assert_covers(
            precise(model(0.0).effective_duration(0)),
            (price(-1e-5) / price(1e-5)).ln() / 2e-5,
            0.0,
        );
    }
}
