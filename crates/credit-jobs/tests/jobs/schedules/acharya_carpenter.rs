//! Acharya and Carpenter's model where default matters, against a plain tree and the reflection principle.

use std::f64::consts::TAU;

use credit_jobs::models::math::special::normal_cdf;

use super::*;

const VOLATILITY: f64 = 0.25;

/// Each year's coupon rate, and the principal that is outstanding in it. The bond pays once a year.
const YEARS: [(f64, f64); 4] = [(0.04, 100.0), (0.08, 100.0), (0.08, 70.0), (0.06, 45.0)];

fn bond() -> Value {
    json!({
        "maturity": 4, "coupon": 0.04, "frequency": 1,
        "coupon_steps": [{ "from": 1, "coupon": 0.08 }, { "from": 3, "coupon": 0.06 }],
        "sinking_fund": [{ "on": 2, "amount": 30 }, { "on": 3, "amount": 25 }],
    })
}

/// The coupon and the repayment at the end of a year.
fn payment(year: usize) -> f64 {
    let (rate, principal) = YEARS[year];
    rate * principal + principal - YEARS.get(year + 1).map_or(0.0, |next| next.1)
}

fn job(value: f64, payout: f64, bond: Value) -> Value {
    let firm = json!({ "value": value, "volatility": VOLATILITY, "payout": payout });
    json!({ "model": "acharya-carpenter", "rates": flat(), "firm": firm, "bond": bond })
}

/// The Cox–Ross–Rubinstein price under optimal default. The bond can be called at any time from the end of the first
/// year, and put at the end of the second.
fn tree(value: f64, call: Option<f64>, put: Option<f64>, steps_per_year: usize) -> f64 {
    let steps = YEARS.len() * steps_per_year;
    let step = 1.0 / steps_per_year as f64;
    let up = (VOLATILITY * step.sqrt()).exp();
    let growth = (RATE * step).exp();
    let rises = (growth - 1.0 / up) / (up - 1.0 / up);
    let levels: Vec<f64> = (0..=2 * steps).map(|k| value * up.powi(k as i32 - steps as i32)).collect();
    let mut values: Vec<f64> = (0..=steps).map(|k| levels[2 * k].min(payment(YEARS.len() - 1))).collect();
    for n in (0..steps).rev() {
        let year = n / steps_per_year;
        let elapsed = (n % steps_per_year) as f64 * step;
        let (rate, principal) = YEARS[year];
        let amount = |price: f64| principal * (price / 100.0 + rate * elapsed);
        let ceiling = call.filter(|_| year >= 1).map_or(f64::MAX, amount);
        let floor = put.filter(|_| n == 2 * steps_per_year).map_or(0.0, amount);
        let paid = if n > 0 && elapsed == 0.0 { payment(year - 1) } else { 0.0 };
        for k in 0..=n {
            let held = (rises * values[k + 1] + (1.0 - rises) * values[k]) / growth;
            values[k] = (held.min(ceiling).max(floor) + paid).min(levels[steps - n + 2 * k]);
        }
    }
    values[0]
}

#[test]
fn optimal_default_with_calls_and_puts_matches_a_plain_tree() {
    let cases = [
        (json!({}), None, None),
        (json!({ "calls": [{ "from": 1, "price": 102 }] }), Some(102.0), None),
        (json!({ "puts": [{ "on": 2, "price": 103 }] }), None, Some(103.0)),
    ];
    for (options, call, put) in cases {
        for value in [110.0, 160.0] {
            let job = job(value, 0.0, with(&bond(), options.clone()));
            // The tree moves by less than this when its steps are doubled.
            let expected = Estimate::new(tree(value, call, put, 1500), 0.002);
            assert_agree(&job.to_string(), number(&price(&job), "price"), expected, 0.01);
            let lattice = price(&with(&job, json!({ "method": { "engine": "paper", "steps": 400 } })));
            assert_agree(&job.to_string(), number(&lattice, "price"), expected, 0.05);
        }
    }
}

/// The cash-flow rule with a flat rate, year by year. Within a year the threshold is constant, and the reflection
/// principle gives both the passage to it and the density of the firms that survive.
struct Reflection {
    payout: f64,
    /// The rate at which what is paid is discounted.
    discount: f64,
    /// What is paid at the end of each year that counts, and on default at a firm value.
    payments: Vec<f64>,
    recovery: fn(f64) -> f64,
}

impl Reflection {
    /// How far above a threshold the points reach, in the log.
    const SPAN: f64 = 4.0;

    fn threshold(&self, year: usize) -> f64 {
        YEARS[year].0 * YEARS[year].1 / self.payout
    }

    /// The value at the start of `year`, from the values `later` at its end on even points above its threshold.
    fn value(&self, year: usize, firm: f64, later: &[f64]) -> f64 {
        let height = (firm / self.threshold(year)).ln();
        if height <= 0.0 {
            return (self.recovery)(firm);
        }
        let variance = VOLATILITY * VOLATILITY;
        let drift = RATE - self.payout - 0.5 * variance;
        let speed = (drift * drift + 2.0 * self.discount * variance).sqrt();
        let passage = |speed: f64| {
            (-height * (drift + speed) / variance).exp() * normal_cdf((speed - height) / VOLATILITY)
        };
        let normal = |gap: f64| (-0.5 * gap * gap / variance).exp() / (TAU * variance).sqrt();
        let mirror = (-2.0 * drift * height / variance).exp();
        let gap = Self::SPAN / later.len() as f64;
        let surviving = later.iter().enumerate().map(|(k, value)| {
            let end = (k as f64 + 0.5) * gap;
            value * gap * (normal(end - height - drift) - mirror * normal(end + height - drift))
        });
        (self.recovery)(self.threshold(year)) * (passage(speed) + passage(-speed))
            + (-self.discount).exp() * surviving.sum::<f64>()
    }

    /// The midpoint rule's error falls with the square of the gap, so a third of the change is added.
    fn today(&self, firm: f64) -> Estimate {
        let [coarse, fine] = [600, 1200].map(|points| self.on_points(firm, points));
        Estimate::new(fine + (fine - coarse) / 3.0, 0.2 * (fine - coarse).abs())
    }

    fn on_points(&self, firm: f64, points: usize) -> f64 {
        let mut later: Vec<f64> = Vec::new();
        for (year, payment) in self.payments.iter().enumerate().rev() {
            let at_end = |k: usize| {
                let firm = self.threshold(year) * ((k as f64 + 0.5) * Self::SPAN / points as f64).exp();
                payment + if later.is_empty() { 0.0 } else { self.value(year + 1, firm, &later) }
            };
            later = (0..points).map(at_end).collect();
        }
        self.value(0, firm, &later)
    }
}

#[test]
fn the_cash_flow_rule_follows_the_interest_that_is_running() {
    let payout = 0.09;
    let rule = json!({ "default": { "rule": "cash-flow" }, "report": { "dates": [0.5, 1, 2, 4] } });
    for value in [70.0, 130.0] {
        let job = with(&job(value, payout, bond()), rule.clone());
        let report = price(&job);
        let claim = Reflection {
            payout,
            discount: RATE,
            payments: (0..4).map(payment).collect(),
            recovery: |firm| firm,
        };
        let expected = claim.today(value);
        assert_agree("the grid", number(&report, "price"), expected, 0.003);
        let lattice = price(&with(&job, json!({ "method": { "engine": "paper", "steps": 1000 } })));
        assert_agree("the lattice", number(&lattice, "price"), expected, 0.3);

        let boundaries = report.estimates("default_boundaries").unwrap();
        assert!((0..3).all(|year| (boundaries[year].value - claim.threshold(year)).abs() < 1e-9));
        let by_date = report.estimates("default_probabilities").unwrap();
        for (place, years) in [(2, 2), (3, 4)] {
            let default = Reflection { payout, discount: 0.0, payments: vec![0.0; years], recovery: |_| 1.0 };
            assert_agree("default", by_date[place], default.today(value), 0.005);
        }
        // The step doubles the threshold, and every firm that is below it defaults that day.
        let mean = (value / claim.threshold(1)).ln() + RATE - payout - 0.5 * VOLATILITY * VOLATILITY;
        let overtaken = normal_cdf(-mean / VOLATILITY);
        assert_agree("the step", by_date[1], Estimate::new(overtaken, 3e-4), 0.005);
    }
}

#[test]
fn nothing_forces_default_while_no_interest_runs() {
    let bond = json!({ "maturity": 3, "coupon": 0, "coupon_steps": [{ "from": 1, "coupon": 0.06 }] });
    let rule = json!({ "default": { "rule": "cash-flow" }, "report": { "dates": [0.9, 1] } });
    let by_date = price(&with(&job(100.0, 0.06, bond), rule)).estimates("default_probabilities").unwrap();
    let mean = RATE - 0.06 - 0.5 * VOLATILITY * VOLATILITY;
    assert_eq!(by_date[0].value, 0.0);
    assert_agree("the step", by_date[1], Estimate::exact(normal_cdf(-mean / VOLATILITY)), 0.005);
}

#[test]
fn a_threshold_that_comes_to_exceed_the_principal_is_warned_of() {
    let warnings = |threshold: f64| {
        price(&with(&job(150.0, 0.0, bond()), json!({ "default": { "threshold": threshold } }))).warnings
    };
    assert_eq!(warnings(40.0), [""; 0]);
    assert!(matches!(&warnings(60.0)[..], [warning] if warning.contains("from 3 it is above the principal")));
}

#[test]
fn a_later_price_is_per_100_of_what_is_then_outstanding() {
    // A firm that cannot default calls its last year's bond where that is worth the call price.
    let bond = with(&bond(), json!({ "calls": [{ "on": 3, "price": 101 }] }));
    let keys = json!({ "rates": vasicek(0.015), "report": { "dates": [3] } });
    let critical = price(&with(&job(1e4, 0.0, bond), keys)).estimates("critical_host_prices").unwrap();
    assert_agree("the host", critical[0], Estimate::exact(101.0), 0.1);
}

#[test]
fn the_sellers_coupon_comes_first_under_every_rule_and_in_a_put() {
    let cum = json!({ "maturity": "2027-03-17", "coupon": 0.06 });
    let interest = Estimate::exact(3.0 - 3.0 * (-RATE * 7.0 / 365.0).exp());
    let put = json!({ "puts": [{ "on": "2025-03-17", "price": 100 }] });
    let cases = [
        (62.0, 0.0, json!({}), json!({ "threshold": 60 })),
        (62.0, 0.1, json!({}), json!({ "rule": "cash-flow" })),
        (75.0, -0.02, json!({}), json!({})),
        (102.0, 0.0, put.clone(), json!({})),
        (102.0, 0.0, put, json!({ "threshold": 40, "shortfall": "defaults" })),
    ];
    for (value, payout, options, default) in cases {
        let cum = with(&cum, options);
        let ex = with(&cum, json!({ "ex_coupon_days": 7 }));
        let keys = json!({ "valuation_date": TODAY, "default": default });
        let [cum, ex] = [cum, ex].map(|bond| with(&job(value, payout, bond), keys.clone()));
        let expected = number(&price(&cum), "price") + interest;
        assert_agree(&ex.to_string(), number(&price(&ex), "price"), expected, 0.01);
        let on_lattice =
            |job: &Value| number(&price(&with(job, json!({ "method": { "engine": "paper" } }))), "price");
        assert!((on_lattice(&ex).value - on_lattice(&cum).value - interest.value).abs() < 1e-3, "{ex}");
    }
}
