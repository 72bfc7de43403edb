//! What must hold of every model on any job: finite results, bounds, monotonicity, no dependence on the unit of
//! money, and agreement where two engines or two models meet.

use credit_models::cao_wei::Distribution;
use credit_models::prelude::*;
use rayon::prelude::*;

use crate::random::Draw;

/// Calls `check` with the same seeded job in two units of money, the second of which is given.
fn each<T>(count: u64, make: impl Fn(&mut Draw) -> T + Sync, check: impl Fn(T, T, f64) + Sync) {
    (9000..9000 + count).into_par_iter().for_each(|seed| {
        let unit = [1e-7, 3e9][seed as usize % 2];
        let jobs = [1.0, unit].map(|unit| make(&mut Draw::in_money(seed, unit)));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let [job, scaled] = jobs;
            check(job, scaled, unit)
        }));
        assert!(outcome.is_ok(), "seed {seed}");
    });
}

#[track_caller]
fn finite<T: std::fmt::Debug, E: std::fmt::Debug>(result: Result<T, E>) -> T {
    let text = format!("{result:?}");
    assert!(![" NaN", " inf,", " inf ", "-inf"].iter().any(|word| text.contains(word)), "{text}");
    result.unwrap()
}

/// Each is at most the next, but for their errors.
#[track_caller]
fn assert_rising<const N: usize>(chain: [Estimate; N]) {
    assert!(chain.array_windows().all(|[a, b]| a.value <= b.value + a.error + b.error + 1e-9), "{chain:?}");
}

#[track_caller]
fn assert_agree(a: Estimate, b: Estimate) {
    assert_rising([a, b, a]);
}

#[track_caller]
fn assert_same(a: Estimate, b: Estimate) {
    assert!((a.value - b.value).abs() <= 1e-8 * a.value.abs().max(1.0) + 0.01 * a.error, "{a:?} {b:?}");
}

fn widened(estimate: Estimate, times: f64) -> Estimate {
    Estimate::new(estimate.value, times * estimate.error)
}

const fn exact(value: f64) -> Estimate {
    Estimate::exact(value)
}

#[test]
fn acharya_carpenter() {
    let make = |draw: &mut Draw| AcharyaCarpenter::new(draw.bond(), draw.rates(), draw.firm()).unwrap();
    each(24, make, |model, scaled, _| {
        let richer = model.with_firm_value(1.2 * model.firm().value()).unwrap();
        let [value, scaled, richer] =
            [&model, &scaled, &richer].map(|model| finite(model.value(&Method::default())));
        assert_same(value.bond.price, scaled.bond.price);
        assert_rising([
            exact(-value.accrued),
            value.bond.price,
            richer.bond.price,
            value.riskless_callable.price,
            value.riskless.price,
        ]);
        assert_rising([value.bond.price, value.straight.price, exact(model.firm().value() - value.accrued)]);
    });
}

#[test]
fn longstaff_schwartz() {
    each(40, Draw::first_passage, |(model, issue), (scaled, _), _| {
        let (flows, method) = (issue.cash_flows(), Method::default());
        let value = finite(model.value(&issue, &method));
        assert_same(value.price, finite(scaled.value(&issue, &method)).price);
        let richer =
            finite(model.with_firm_value(1.2 * model.firm().value()).unwrap().value(&issue, &method));
        assert_rising([
            exact(0.0),
            richer.forward_default_probability,
            value.forward_default_probability,
            exact(1.0),
        ]);
        // A floating coupon can be negative, and then default helps.
        if flows.floating().is_none() {
            let all_lost = finite(model.value(&Issue::new(flows.clone(), 1.0).unwrap(), &method));
            assert_rising([
                exact(-value.accrued),
                all_lost.price,
                value.price,
                richer.price,
                exact(value.riskless_price),
            ]);
        }
    });
}

#[test]
fn chen_geske() {
    let make = |draw: &mut Draw| {
        Some(draw.capital_structure())
            .map(|(debts, rates, firm)| ChenGeske::new(&debts, rates, firm).unwrap())
            .unwrap()
    };
    each(40, make, |model, scaled, unit| {
        let richer = model.with_firm_value(1.2 * model.firm().value()).unwrap();
        let [value, scaled, richer] =
            [&model, &scaled, &richer].map(|model| finite(model.value(&Method::default())));
        assert_same(value.claims.equity_value, scaled.claims.equity_value * unit.recip());
        for (own, richer) in value.claims.tranches.iter().zip(&richer.claims.tranches) {
            assert_rising([
                exact(0.0),
                own.value,
                richer.value,
                exact(own.debt.amount * own.riskless_discount_factor),
            ]);
        }
        value.dates.array_windows().for_each(|[earlier, later]| {
            assert_rising([exact(0.0), later.survival, earlier.survival, exact(1.0)])
        });
    });
}

#[test]
fn cao_wei() {
    each(24, Draw::vulnerable_option, |model, scaled, unit| {
        let method = Method::default().with_paths(1 << 14).unwrap();
        let (value, scaled) = (finite(model.value(&method)), finite(scaled.value(&method)));
        let paper = finite(model.value(&Method::new(Engine::Paper)));
        assert_same(value.bond_value, scaled.bond_value * unit.recip());
        assert_same(value.option_value, scaled.option_value * unit.recip());
        assert_agree(widened(value.option_value, 4.0), widened(paper.option_value, 4.0));
        assert_rising([
            exact(0.0),
            widened(value.leakage_value, 4.0),
            widened(value.equity_value, 4.0),
            exact(model.firm().value()),
        ]);
        let sharing = |share: f64| {
            let model = model.clone().with_distribution(Distribution::default().bond_share(share)).unwrap();
            finite(model.value(&method)).bond_value
        };
        assert_rising([exact(0.0), sharing(0.5), sharing(1.0)]);
    });
}

#[test]
fn berndt() {
    each(16, Draw::affine, |model, scaled, _| {
        let wider = model.with_short_spread(model.short_spread() + 0.005).unwrap();
        let [value, scaled, wider] =
            [&model, &scaled, &wider].map(|model| finite(model.value(&Method::default())));
        assert_same(value.price, scaled.price);
        assert_rising([exact(0.0), wider.price, value.price, exact(value.straight_price)]);
        // A fitted rule is not quite the best, which can only raise the price.
        let paper = widened(finite(model.value(&Method::new(Engine::Paper))).price, 4.0);
        assert_rising([value.price, paper]);
        assert_rising([paper, value.price + exact(0.03)]);
    });
}

#[test]
fn reduced_form() {
    each(40, Draw::reduced_form, |model, scaled, _| {
        let (method, flows) = (Method::default(), model.cash_flows());
        let value = finite(model.value(&method));
        assert_same(value.price, scaled.solve(&method).unwrap().price());
        let wider = model.with_spread_level(value.oas.value + 0.005).unwrap().solve(&method).unwrap().price();
        assert_rising([exact(-value.accrued), wider, value.price]);
        assert_rising([exact(0.0), value.redemptions.call + value.redemptions.put, exact(1.0)]);
        assert_rising([exact(0.0), value.risk.duration, exact(flows.maturity() + 1e-3)]);
        if !flows.is_putable() {
            assert_rising([value.price, exact(value.straight_price)]);
        }
        if value.risk.duration.value > 0.5 {
            assert_agree(model.solve_at_price(value.price.value, &method).unwrap().oas(), value.oas);
        }
    });
}

#[test]
fn without_default_the_reduced_form_model_is_acharya_carpenters() {
    each(
        24,
        |draw| (draw.bond(), draw.gaussian(), draw.firm()),
        |(flows, rates, firm), _, _| {
            let steps = ReducedForm::new(flows.clone(), rates.clone(), Spread::constant(0.0)).unwrap();
            let grid = AcharyaCarpenter::new(flows, rates, firm).unwrap().value(&Method::default()).unwrap();
            assert_agree(
                widened(steps.solve(&Method::default()).unwrap().price(), 2.0),
                widened(grid.riskless_callable.price, 2.0),
            );
        },
    );
}

#[test]
fn merton_and_black_cox() {
    let make =
        |draw: &mut Draw| (draw.firm(), draw.gaussian(), draw.between(0.1, 30.0), draw.between(20.0, 80.0));
    each(100, make, |(firm, rates, maturity, threshold), (scaled, ..), unit| {
        let zero =
            |unit: f64| Bond::maturing(maturity).face(100.0 * unit).build().unwrap().resolve(None).unwrap();
        let merton = |firm: Firm, unit: f64| {
            finite(ClosedForm::merton(zero(unit), rates.clone(), firm).unwrap().value())
        };
        let (value, richer) = (merton(firm, 1.0), firm.with_value(1.2 * firm.value()).unwrap());
        assert_same(exact(value.price), exact(merton(scaled, unit).price));
        assert_rising([0.0, value.price, merton(richer, 1.0).price, value.riskless_price].map(exact));
        let one_debt = ChenGeske::new(&[Debt::due(maturity, 100.0)], rates.clone(), firm).unwrap();
        assert_agree(one_debt.equity(&Method::default()).unwrap().debt_value, exact(value.price));

        let black_cox = |firm: Firm, unit: f64| {
            let covenant = credit_models::firm::black_cox::Covenant::at(threshold * unit);
            finite(
                ClosedForm::black_cox(
                    zero(unit),
                    ShortRate::flat(rates.short_rate()).unwrap(),
                    firm,
                    covenant,
                )
                .unwrap()
                .value(),
            )
        };
        let guarded = black_cox(firm, 1.0);
        assert_same(exact(guarded.price), exact(black_cox(scaled, unit).price));
        assert_rising(
            [0.0, black_cox(richer, 1.0).default_probability, guarded.default_probability, 1.0].map(exact),
        );
    });
}
