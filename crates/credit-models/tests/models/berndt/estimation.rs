//! The estimator on simulated histories.

use std::sync::atomic::{AtomicBool, Ordering};

use credit_models::berndt::estimation::*;

use super::*;
use crate::random::Draw;

pub(super) fn bond(callable: bool) -> Bond {
    let bond = Bond::maturing(date(1999, 7, 1).unwrap()).coupon(0.085).call_dates(CallDates::Coupon);
    if callable { bond.call(Call::starting(date(1996, 7, 1).unwrap(), 100.0)) } else { bond }.build().unwrap()
}

/// `count` dates from 1990, `days` apart, on a wandering reference curve. The prices stand in for none.
pub(super) fn dates(callable: bool, count: i64, days: i64) -> PriceHistory {
    let (mut draw, mut state) = (Draw::new(5), [0.06, 105.0]);
    let observe = |k: i64| {
        let shock = (3.0 * days as f64 / 365.0).sqrt();
        state = [
            state[0] + 0.012 * shock * draw.between(-1.0, 1.0),
            state[1] + 10.0 * shock * draw.between(-1.0, 1.0),
        ];
        let day = date(1990, 1, 10).unwrap() + std::time::Duration::from_secs(86_400 * (k * days) as u64);
        Observation::new(day, 100.0, reference(state[0], state[1]))
    };
    PriceHistory::new(bond(callable), (0..count).map(observe).collect()).unwrap()
}

pub(super) fn simulated(dates: &PriceHistory, process: &SpreadProcess, seed: u64) -> PriceHistory {
    Estimator::new(dates, Restrictions::default()).simulate(process, None, seed).unwrap()
}

#[track_caller]
pub(super) fn assert_recovers(fit: &Fit, truth: &[f64]) {
    assert_eq!(fit.parameters.len(), truth.len());
    for (fitted, truth) in fit.parameters.iter().zip(truth) {
        assert!(
            (fitted.estimate.value - truth).abs() < 3.0 * fitted.estimate.error,
            "{fitted:?} against {truth}"
        );
    }
}

#[test]
fn a_callable_bonds_parameters_are_recovered_and_its_spreads_reprice_it() {
    let history = simulated(&dates(true, 150, 14), &restricted(TABLE_2), 1);
    let fit = Estimator::new(&history, Restrictions::default()).fit().unwrap();
    assert_recovers(&fit, &TABLE_2);
    assert!(fit.parameters[3].estimate.error < 0.001 && (fit.diagnostics.deviation - 1.0).abs() < 0.1);
    fit.prices(&bond(true))
        .unwrap()
        .into_iter()
        .zip(history.observations())
        .for_each(|(price, seen)| assert_covers(price, seen.price, 0.002));
    for observation in history.observations().iter().step_by(37) {
        let price =
            fit.model_on(observation.date, &bond(true)).unwrap().value(&Method::default()).unwrap().price;
        assert_covers(price, observation.price, 0.002);
    }
}

#[test]
fn a_history_follows_steps_repayments_ex_coupon_periods_and_settlement() {
    let day = |year: i16, month: i8| date(year, month, 1).unwrap();
    let straight = Bond::maturing(day(1996, 7)).coupon(0.07).coupon_step(day(1991, 1), 0.09);
    let straight =
        straight.repayment(day(1990, 7), 20.0).repayment(day(1991, 1), 30.0).repayment(day(1994, 7), 10.0);
    // The first prices come before the issue, and some later ones settle ex-coupon or just after a coupon.
    let straight = straight.issue_date(day(1990, 2)).ex_coupon_days(12).settlement_days(5);
    let callable = straight.clone().call(Call::starting(day(1993, 1), 100.0)).call_dates(CallDates::Coupon);
    for bond in [straight, callable].map(|bond| bond.build().unwrap()) {
        let days = PriceHistory::new(bond.clone(), dates(false, 40, 14).observations().to_vec()).unwrap();
        let history = simulated(&days, &restricted(TABLE_2), 3);
        let fixed = Restrictions::fixed_at(&restricted(TABLE_2)).unwrap();
        let fit = Estimator::new(&history, fixed).fit().unwrap();
        let mut ex_coupon = 0;
        for (observation, refitted) in history.observations().iter().zip(fit.prices(&bond).unwrap()) {
            // Each day's bond is resolved and priced on its own.
            let valuation = fit.model_on(observation.date, &bond).unwrap().value(&Method::default()).unwrap();
            assert_covers(valuation.price, observation.price, 0.003);
            assert_covers(refitted, observation.price, 0.003);
            ex_coupon += usize::from(valuation.accrued < 0.0);
        }
        assert!(ex_coupon >= 2);
    }
}

#[test]
fn the_likelihood_is_the_density_of_the_prices() {
    // With every parameter fixed, and each Jacobian found by repricing.
    let history = simulated(&dates(false, 20, 28), &restricted(TABLE_2), 2);
    let fixed = Restrictions::fixed_at(&restricted(TABLE_2)).unwrap();
    let fit = Estimator::new(&history, fixed).fit().unwrap();
    let (kept, mut expected) = ((-1.767 * 28.0 / 365.0f64).exp(), 0.0);
    let shock = 0.01201 * ((1.0 - kept * kept) / (2.0 * 1.767)).sqrt();
    let factor =
        |k: usize| fit.spreads[k].value - 0.01849 + 0.187 * history.observations()[k].rates.short_rate();
    for k in 1..20 {
        let model = fit.model_on(history.observations()[k].date, &bond(false)).unwrap();
        let price = |shift: f64| {
            model
                .with_short_spread(model.short_spread() + shift)
                .unwrap()
                .value(&Method::default())
                .unwrap()
                .price
                .value
        };
        let density = credit_math::special::normal_pdf((factor(k) - kept * factor(k - 1)) / shock) / shock;
        expected += (density * 2e-6 / (price(-1e-6) - price(1e-6))).ln();
    }
    assert!((fit.log_likelihood - expected).abs() < 1e-5, "{} against {expected}", fit.log_likelihood);
}

#[test]
fn standard_errors_match_the_spread_of_re_estimates_on_any_threads() {
    let (history, truth) = (dates(false, 300, 7), restricted([0.012, -0.1, 4.0, 0.01]));
    let estimator = Estimator::new(&history, Restrictions::default());
    let study = estimator.study(&truth, None, 200, 3, &|_| {}).unwrap();
    let fit = Estimator::new(&simulated(&history, &truth, 9), Restrictions::default()).fit().unwrap();
    for (found, fitted) in study.parameters.iter().zip(&fit.parameters) {
        assert!((found.mean - found.truth).abs() < 0.7 * found.deviation, "{found:?}");
        assert!((0.7..1.4).contains(&(fitted.estimate.error / found.deviation)), "{fitted:?} {found:?}");
    }
    let small = || estimator.study(&truth, None, 4, 3, &|_| {}).unwrap();
    assert_eq!(small(), rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(small));
}

#[test]
fn the_second_stage_and_a_lifted_restriction_are_recovered() {
    let mut truth = restricted([0.012, -0.05, 2.2, 0.0102]);
    let benchmark = simulated(&dates(false, 100, 14), &truth, 4);
    let first = Estimator::new(&benchmark, Restrictions::default()).fit().unwrap();
    let own = [-0.00355, 14.752, 0.01205];
    let further = Estimator::further(&dates(true, 100, 14), &first)
        .unwrap()
        .simulate(&first.process, Some(&own_factor(own)), 5)
        .unwrap();
    assert_recovers(&Estimator::further(&further, &first).unwrap().fit().unwrap(), &own);

    truth.variance_loading = 2e-4;
    let history = simulated(&dates(false, 300, 7), &truth, 6);
    let fit =
        Estimator::new(&history, Restrictions::default().free(Parameter::VarianceLoading)).fit().unwrap();
    assert_recovers(&fit, &[0.012, -0.05, 2.2, 0.0102, 2e-4]);
}

#[test]
fn a_cancelled_study_stops_between_histories_and_a_cancelled_fit_fails() {
    let truth = restricted(TABLE_2);
    let history = simulated(&dates(false, 100, 7), &truth, 1);
    let flag = AtomicBool::new(false);
    let estimator = Estimator::new(&history, Restrictions::default()).cancel_on(&flag);
    let cancel = |progress: credit_models::Progress| {
        flag.store(true, Ordering::SeqCst);
        assert!(progress.done <= 2 * rayon::current_num_threads());
    };
    assert!(
        estimator.study(&truth, None, 100_000, 0, &cancel).unwrap_err().to_string().contains("cancelled")
    );
    assert!(estimator.fit().unwrap_err().to_string().contains("cancelled"));
}

#[test]
fn each_failure_names_its_cause() {
    let good = simulated(&dates(true, 30, 28), &restricted(TABLE_2), 7).observations().to_vec();
    let fitted = |callable: bool, observations: Vec<Observation>| {
        let history = PriceHistory::new(bond(callable), observations).map_err(|error| error.to_string())?;
        Estimator::new(&history, Restrictions::default()).fit().map(drop).map_err(|error| error.to_string())
    };
    assert!(fitted(true, good[..10].to_vec()).unwrap_err().contains("10 prices long"));
    let mut wild = good.clone();
    wild[3].price = 900.0;
    assert!(fitted(true, wild).unwrap_err().contains("price on 1990-04-04"));
    // A spread that runs away has no level to revert to.
    let (history, still) = (
        PriceHistory::new(bond(false), good).unwrap(),
        Restrictions::default().fix(Parameter::Volatility, 1e-4).unwrap(),
    );
    let rising = history
        .observations()
        .iter()
        .zip(0..)
        .map(|(seen, k)| Observation::new(seen.date, 70.0 + 1.15f64.powi(k), reference(0.06, 100.0)));
    let (history, still) = (
        PriceHistory::new(bond(false), rising.collect()).unwrap(),
        still.fix(Parameter::RateLoading, 0.0).unwrap(),
    );
    let message = Estimator::new(&history, still).fit().unwrap_err().to_string();
    assert!(message.contains("did not converge"), "{message}");

    // So quick a reversion leaves no trace from one date to the next.
    let level = |seen: &Observation| Observation::new(seen.date, 100.0, reference(0.06, 100.0));
    let level = PriceHistory::new(bond(false), history.observations().iter().map(level).collect()).unwrap();
    let jumpy = simulated(&level, &restricted([0.02, 0.0, 800.0, 0.02]), 1);
    let message = fitted(false, jumpy.observations().to_vec()).unwrap_err();
    assert!(message.contains("is not identified"), "{message}");
}

#[test]
fn the_papers_engine_finds_the_grids_estimates_on_any_threads() {
    let late = Bond::maturing(date(1995, 7, 1).unwrap()).coupon(0.085).call_dates(CallDates::Coupon);
    let late = late.call(Call::starting(date(1994, 1, 1).unwrap(), 100.0)).build().unwrap();
    let history = PriceHistory::new(late, dates(true, 30, 28).observations().to_vec()).unwrap();
    let history = simulated(&history, &restricted(TABLE_2), 3);
    let estimator = Estimator::new(&history, Restrictions::default());
    let paper = estimator.clone().with_method(Method::new(Engine::Paper).with_paths(512).unwrap()).unwrap();
    let (ours, papers) = (estimator.fit().unwrap(), paper.fit().unwrap());
    for (ours, papers) in ours.parameters.iter().zip(&papers.parameters) {
        let (ours, papers) = (ours.estimate, papers.estimate);
        assert!(
            ours != papers && (ours.value - papers.value).abs() < 0.3 * ours.error,
            "{ours:?} {papers:?}"
        );
        assert!((papers.error / ours.error - 1.0).abs() < 0.15, "{ours:?} {papers:?}");
    }
    ours.spreads
        .iter()
        .zip(&papers.spreads)
        .for_each(|(ours, papers)| assert_covers(*papers, ours.value, 0.0));
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(papers, alone.install(|| paper.fit().unwrap()));
    assert!(estimator.with_method(within(0.01)).unwrap_err().to_string().contains("method.tolerance"));
}

#[test]
fn a_long_callable_bonds_parameters_are_recovered() {
    let long = Bond::maturing(date(2039, 7, 1).unwrap()).coupon(0.085).call_dates(CallDates::Coupon);
    let history = |bond: credit_instruments::BondBuilder| {
        PriceHistory::new(bond.build().unwrap(), dates(true, 24, 28).observations().to_vec()).unwrap()
    };
    let truth = [0.01849, -0.187, 3.0, 0.003];
    let calm = simulated(
        &history(long.call(Call::starting(date(1995, 1, 1).unwrap(), 100.0))),
        &restricted(truth),
        1,
    );
    assert_recovers(&Estimator::new(&calm, Restrictions::default()).fit().unwrap(), &truth);
}
