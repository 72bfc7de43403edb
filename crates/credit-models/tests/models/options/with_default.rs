//! The same terms in Acharya–Carpenter where default matters, against a tree that shares no code with the engines.

use super::*;

const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.25;
const COUPON: f64 = 6.0;
const YEARS: usize = 3;
const STEPS_PER_YEAR: usize = 4 * 365;
const STEP: f64 = 1.0 / STEPS_PER_YEAR as f64;

/// What a call and a put pay at a time, if they can be used then.
type Amounts<'a> = &'a dyn Fn(f64) -> (Option<f64>, Option<f64>);

/// A firm value that many up moves of the tree above 100, so that 100 is on its nodes.
fn firm_value(moves: i32) -> f64 {
    100.0 * (f64::from(moves) * VOLATILITY * STEP.sqrt()).exp()
}

/// The Cox–Ross–Rubinstein price of a continuous coupon, with optimal default and a flat rate.
fn tree(moves: i32, amounts: Amounts<'_>) -> f64 {
    let steps = YEARS * STEPS_PER_YEAR;
    let up = (VOLATILITY * STEP.sqrt()).exp();
    let growth = (RATE * STEP).exp();
    let rises = (growth - 1.0 / up) / (up - 1.0 / up);
    let levels: Vec<f64> = (0..=2 * steps).map(|k| firm_value(moves + k as i32 - steps as i32)).collect();
    let mut values: Vec<f64> = (0..=steps).map(|k| levels[2 * k].min(100.0)).collect();
    for n in (0..steps).rev() {
        let (call, put) = amounts(n as f64 * STEP);
        for k in 0..=n {
            let held = (rises * values[k + 1] + (1.0 - rises) * values[k]) / growth + annuity(RATE, STEP);
            values[k] =
                held.min(call.unwrap_or(f64::MAX)).max(put.unwrap_or(0.0)).min(levels[steps - n + 2 * k]);
        }
    }
    values[0]
}

fn annuity(rate: f64, years: f64) -> f64 {
    COUPON * (1.0 - (-rate * years).exp()) / rate
}

/// The coupons for `years`, and then 100.
fn present_value(rate: f64, years: f64) -> f64 {
    annuity(rate, years) + 100.0 * (-rate * years).exp()
}

fn model(bond: &BondBuilder, value: f64) -> AcharyaCarpenter {
    AcharyaCarpenter::new(flows(bond), ShortRate::flat(RATE).unwrap(), firm(value, VOLATILITY, 0.0, 0.0))
        .unwrap()
}

#[test]
fn each_term_matches_a_plain_tree() {
    let bond = || stream(YEARS as f64, 0.01 * COUPON);
    let from_year_one = |time: f64| time > 1.0 - 1e-9;
    let notice = 73.0 / 365.0;
    let cases: [(&str, BondBuilder, Amounts<'_>); 4] = [
        ("one put", bond().put(Put::on(1.0, 100.0)), &|time| {
            (None, ((time - 1.0).abs() < 1e-9).then_some(100.0))
        }),
        ("a put window", bond().put(Put::starting(1.0, 100.0)), &|time| {
            (None, from_year_one(time).then_some(100.0))
        }),
        ("notice", bond().call(Call::starting(1.0, 100.0)).notice_days(73), &|time| {
            ((from_year_one(time + notice) && time + notice < 3.0).then(|| present_value(RATE, notice)), None)
        }),
        ("make-whole", bond().call(Call::starting(1.0, 100.0).make_whole(0.006)), &|time| {
            (from_year_one(time).then(|| present_value(RATE + 0.006, 3.0 - time).max(100.0)), None)
        }),
    ];
    for (case, bond, amounts) in cases {
        for moves in [20, 60] {
            let valuation = model(&bond, firm_value(moves)).value(&Method::default()).unwrap();
            assert!((valuation.bond.price.value - valuation.straight.price.value).abs() > 0.03, "{case}");
            // The tree moves by this much when its steps are doubled.
            assert_agree(case, valuation.bond.price, Estimate::new(tree(moves, amounts), 0.002), 0.02);
        }
    }
}

/// A trinomial tree in the firm's value over the put's amount, which keeps that amount on a node as interest accrues.
/// The bond pays half of `COUPON` twice a year and can be put at 100 from the end of year one.
fn tree_that_follows_the_put(value: f64, steps_per_period: usize) -> f64 {
    let step = 0.5 / steps_per_period as f64;
    let spacing = VOLATILITY * (3.0 * step).sqrt();
    let reach = (2.0 / spacing) as i32;
    let ratios: Vec<f64> = (-reach..=reach).map(|k| (f64::from(k) * spacing).exp()).collect();
    let put = |n: usize| 100.0 + 0.5 * COUPON * n as f64 / steps_per_period as f64;
    let read = |values: &[f64], ratio: f64| {
        let k = ratios.partition_point(|&node| node < ratio).clamp(1, ratios.len() - 1);
        values[k - 1] + (values[k] - values[k - 1]) * (ratio - ratios[k - 1]) / (ratios[k] - ratios[k - 1])
    };
    let mut values = vec![100.0; ratios.len()];
    for period in (0..2 * YEARS).rev() {
        let settle = |assets: f64| assets.min(read(&values, assets / 100.0) + 0.5 * COUPON);
        values = ratios.iter().map(|ratio| settle(ratio * put(steps_per_period))).collect();
        for n in (0..steps_per_period).rev() {
            let mean = ((RATE - 0.5 * VOLATILITY.powi(2)) * step - (put(n + 1) / put(n)).ln()) / spacing;
            let square = 1.0 / 3.0 + mean * mean;
            let node = |k: usize| {
                let [down, up] = [values[k.saturating_sub(1)], values[(k + 1).min(ratios.len() - 1)]];
                let held =
                    0.5 * (square + mean) * up + 0.5 * (square - mean) * down + (1.0 - square) * values[k];
                let floor = if period >= 2 { put(n) } else { 0.0 };
                (held * (-RATE * step).exp()).max(floor).min(ratios[k] * put(n))
            };
            values = (0..ratios.len()).map(node).collect();
        }
    }
    read(&values, value / 100.0)
}

#[test]
fn an_open_put_is_a_barrier_that_moves_with_the_accrued_interest() {
    let bond = Bond::maturing(YEARS as f64).coupon(0.01 * COUPON).put(Put::starting(1.0, 100.0));
    for value in [105.0, 150.0] {
        let [coarse, fine] = [600, 2400].map(|steps| tree_that_follows_the_put(value, steps));
        for method in [Method::default(), Method::default().with_steps(1000).unwrap()] {
            let solution = model(&bond, value).solve(&method, &SolutionDomain::default()).unwrap();
            let found = solution.value(State::new(RATE, value)).unwrap().bond;
            assert_agree("a put window", found.price, Estimate::new(fine, fine - coarse), 0.005);
            assert!(found.duration.unwrap().error < 0.002);
            assert!(solution.effective_duration().unwrap().unwrap().error < 0.02);
        }
    }
    let threshold = model(&bond, 150.0).with_default_rule(DefaultRule::Threshold(70.0)).unwrap();
    assert!(threshold.value(&Method::default()).is_ok());
    let refusal = threshold.with_shortfall(Shortfall::Defaults).value(&Method::default()).unwrap_err();
    assert!(refusal.to_string().starts_with("bond.puts is open on any day"), "{refusal}");
}

#[test]
fn the_papers_lattice_takes_them_too() {
    let bond = Bond::maturing(3.0).coupon(0.06).put(Put::on(1.5, 100.0)).notice_days(30);
    let bond = bond.call(Call::starting(0.5, 100.0).make_whole(0.005)).call(Call::starting(2.0, 100.0));
    let optimal =
        AcharyaCarpenter::new(flows(&bond), cir(0.05, 0.5, 0.06, 0.1), firm(130.0, 0.25, 0.0, -0.2)).unwrap();
    let threshold = optimal.clone().with_default_rule(DefaultRule::Threshold(40.0)).unwrap();
    for model in [optimal, threshold.with_shortfall(Shortfall::Defaults)] {
        let accurate = model.value(&Method::default()).unwrap();
        for (claim, price) in Claim::ALL.into_iter().zip(model.lattice_prices(288).unwrap()) {
            assert_covers(accurate.claim(claim).price, price, 0.025);
        }
    }
}

#[test]
fn a_put_that_the_firm_cannot_pay_is_a_default() {
    // At 120 the holder always puts a zero, so this is Merton's model with the put for a debt.
    let bond = Bond::maturing(3.0).put(Put::on(1.0, 120.0));
    let debt = flows(&Bond::maturing(1.0).face(120.0));
    let optimal = model(&bond, 140.0);
    let merton =
        ClosedForm::merton(debt, ShortRate::flat(RATE).unwrap(), *optimal.firm()).unwrap().value().unwrap();
    let threshold = optimal.clone().with_default_rule(DefaultRule::Threshold(20.0)).unwrap();
    for model in [optimal, threshold.clone().with_shortfall(Shortfall::Defaults)] {
        assert_covers(model.value(&Method::default()).unwrap().bond.price, merton.debt_value, 0.0);
        let ended = model.probabilities(&[1.0], &Method::default()).unwrap()[0];
        assert_covers(ended.default, merton.default_probability, 0.0);
        assert_covers(ended.put, 1.0 - merton.default_probability, 0.0);
    }
    assert_covers(threshold.value(&Method::default()).unwrap().bond.price, 120.0 * (-RATE).exp(), 1e-6);
}

#[test]
fn a_put_that_is_open_today_is_used_at_once() {
    let bond = Bond::maturing(3.0).coupon(0.01).put(Put::starting(0.0, 100.0));
    for (value, exercise, price) in [(200.0, Exercise::Put, 100.0), (70.0, Exercise::Default, 70.0)] {
        for engine in [Engine::Accurate, Engine::Paper] {
            let found = model(&bond, value).value(&Method::new(engine)).unwrap().bond;
            assert_eq!((found.exercise, found.price.value), (Some(exercise), price), "{engine:?}");
        }
    }
}
