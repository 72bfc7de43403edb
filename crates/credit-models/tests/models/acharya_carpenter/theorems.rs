//! Theorems 2.1 and 3.1 to 3.3 and Proposition 2.1, on seeded random jobs that meet the paper's
//! assumptions: CIR rates, a continuous coupon, a call that is open, and a payout of at least 0.
//!
//! Each inequality must hold to within the reported errors. To show that those are not hiding
//! everything, each test also counts the cases in which it holds strictly.

use std::sync::LazyLock;

use credit_models::acharya_carpenter::{Boundary, Claim, Exercise, Solution, SolutionDomain};

use super::*;

const OPTIONS: [Claim; 3] = [Claim::RisklessCallable, Claim::Straight, Claim::Bond];
const RATES: [f64; 6] = [0.12, 0.09, 0.07, 0.05, 0.03, 0.01];
const VALUES: [f64; 9] = [60.0, 72.0, 80.0, 88.0, 96.0, 112.0, 130.0, 160.0, 220.0];

struct Sample {
    solution: Solution,
    time: f64,
    call: f64,
}

static SAMPLES: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let sample = |seed: u64| {
        let mut draw = random::Draw::new(seed);
        let (maturity, call) = (draw.between(2.0, 12.0), draw.between(100.0, 104.0));
        let bond = stream(maturity, draw.between(0.05, 0.11)).call(Call::starting(0.0, call));
        let rates = cir(0.05, draw.between(0.1, 0.8), draw.between(0.04, 0.08), draw.between(0.05, 0.2));
        let firm =
            firm(120.0, draw.between(0.15, 0.4), draw.between(-0.03, 0.05).max(0.0), draw.between(-0.6, 0.6));
        let time = draw.between(-0.5, 0.7).max(0.0) * maturity;
        let coverage =
            SolutionDomain::default().times([time]).short_rates(0.005, 0.13).firm_values(55.0, 240.0);
        Sample { solution: model(bond, rates, firm).solve(&within(0.002), &coverage).unwrap(), time, call }
    };
    (0..12).map(sample).collect()
});

impl Sample {
    fn price(&self, claim: Claim, rate: f64, value: f64) -> Estimate {
        self.solution.price(claim, self.time, State::new(rate, value)).unwrap()
    }

    fn host(&self, rate: f64) -> Estimate {
        self.price(Claim::Riskless, rate, 100.0)
    }

    fn option(&self, claim: Claim, rate: f64, value: f64) -> Estimate {
        self.host(rate) - self.price(claim, rate, value)
    }

    fn strike(&self, claim: Claim, value: f64) -> f64 {
        let call = if claim.is_callable() { self.call } else { f64::MAX };
        if claim.is_defaultable() { call.min(value) } else { call }
    }

    /// The paper's `b(v, t)`, or a huge price if the option is never exercised.
    fn critical_host(&self, claim: Claim, value: f64) -> Estimate {
        level(self.solution.rate_boundary(claim, self.time, value).unwrap().host_price_above, 1e9, 0.0)
    }

    fn critical_values(&self, claim: Claim, rate: f64) -> [Estimate; 2] {
        let found = self.solution.firm_boundaries(claim, self.time, rate).unwrap();
        [level(found.default_below, 0.0, 1e9), level(found.call_above, 1e9, 0.0)]
    }

    /// Past a boundary the bond is worth its strike, and short of it less.
    fn check_side(&self, tally: &mut Tally, claim: Claim, (rate, value): (f64, f64), past: Estimate) {
        let (price, strike) = (self.price(claim, rate, value), self.strike(claim, value));
        if past.value > past.error {
            tally.at_most(Estimate::exact(strike), price);
        } else if past.value < -past.error {
            tally.at_most(price, Estimate::exact(strike));
            assert!(price.value - price.error < strike, "{claim:?} at {rate}, {value}");
        }
    }
}

fn level(boundary: Boundary, never: f64, always: f64) -> Estimate {
    boundary.level().unwrap_or(Estimate::exact(if boundary == Boundary::Never { never } else { always }))
}

#[derive(Default)]
struct Tally {
    strict: usize,
}

impl Tally {
    #[track_caller]
    fn at_most(&mut self, small: Estimate, large: Estimate) {
        let gap = large - small;
        assert!(gap.value >= -gap.error - 1e-7, "{small:?} exceeds {large:?}");
        self.strict += usize::from(gap.value > gap.error + 1e-7);
    }
}

fn for_each_sample(least_strict: usize, check: impl Fn(&Sample, &mut Tally)) {
    let mut tally = Tally::default();
    SAMPLES.iter().for_each(|sample| check(sample, &mut tally));
    assert!(tally.strict >= least_strict, "only {} strict cases", tally.strict);
}

fn states() -> impl Iterator<Item = (f64, f64)> {
    RATES.into_iter().flat_map(|rate| VALUES.map(|value| (rate, value)))
}

const ZERO: Estimate = Estimate::exact(0.0);

#[test]
fn theorem_2_1_options_are_positive_and_rise_with_the_host_no_faster_than_it() {
    for_each_sample(3000, |s, tally| {
        for (claim, value) in OPTIONS.into_iter().flat_map(|claim| VALUES.map(|value| (claim, value))) {
            for pair in RATES.windows(2) {
                let rise = s.option(claim, pair[1], value) - s.option(claim, pair[0], value);
                tally.at_most(ZERO, s.option(claim, pair[0], value));
                tally.at_most(ZERO, rise);
                tally.at_most(rise, s.host(pair[1]) - s.host(pair[0]));
            }
        }
    });
}

#[test]
fn theorem_2_1_options_fall_with_the_firm_no_faster_than_it_rises() {
    for_each_sample(1500, |s, tally| {
        for (claim, rate) in OPTIONS.into_iter().flat_map(|claim| RATES.map(|rate| (claim, rate))) {
            for pair in VALUES.windows(2) {
                let fall = s.option(claim, rate, pair[0]) - s.option(claim, rate, pair[1]);
                tally.at_most(ZERO, fall);
                tally.at_most(fall, Estimate::exact(pair[1] - pair[0]));
            }
        }
    });
}

#[test]
fn proposition_2_1_the_joint_option_lies_between_the_larger_and_the_sum() {
    for_each_sample(1200, |s, tally| {
        for (rate, value) in states() {
            let [call, default, joint] = OPTIONS.map(|claim| s.option(claim, rate, value));
            tally.at_most(call, joint);
            tally.at_most(default, joint);
            tally.at_most(joint, call + default);
        }
    });
}

#[test]
fn theorem_3_1_one_host_price_above_the_strike_divides_waiting_from_exercise() {
    for_each_sample(800, |s, tally| {
        for claim in OPTIONS {
            for (rate, value) in states() {
                let critical = s.critical_host(claim, value);
                s.check_side(tally, claim, (rate, value), s.host(rate) - critical);
                if critical.value > 0.0 {
                    Tally::default().at_most(Estimate::exact(s.strike(claim, value)), critical);
                }
            }
        }
    });
}

#[test]
fn theorem_3_2_the_bond_lives_between_two_firm_values_on_either_side_of_the_call_price() {
    for_each_sample(1500, |s, tally| {
        for claim in [Claim::Straight, Claim::Bond] {
            for (rate, value) in states() {
                let [default, call] = s.critical_values(claim, rate);
                assert!(default.value > 0.0 && (claim == Claim::Bond || call.value == 1e9));
                tally.at_most(default, s.host(rate));
                let here = Estimate::exact(value);
                s.check_side(
                    tally,
                    claim,
                    (rate, value),
                    if value < s.strike(claim, f64::MAX) { default - here } else { here - call },
                );
                if claim == Claim::Bond {
                    tally.at_most(default, Estimate::exact(s.call));
                    tally.at_most(Estimate::exact(s.call), call);
                }
            }
        }
    });
}

#[test]
fn theorem_3_3_the_boundaries_have_their_shapes_and_their_order() {
    for_each_sample(150, |s, tally| {
        let [callable, straight, bond] =
            OPTIONS.map(|claim| VALUES.map(|value| s.critical_host(claim, value)));
        for k in 0..VALUES.len() {
            let exercise = s.solution.rate_boundary(Claim::Bond, s.time, VALUES[k]).unwrap().exercise;
            assert_eq!(exercise == Exercise::Call, VALUES[k] > s.call);
            assert_eq!(callable[k], callable[0]);
            tally.at_most(if exercise == Exercise::Call { callable[k] } else { straight[k] }, bond[k]);
            if k > 0 {
                tally.at_most(straight[k - 1], straight[k]);
                if VALUES[k] <= s.call {
                    tally.at_most(bond[k - 1], bond[k]);
                } else if VALUES[k - 1] > s.call {
                    tally.at_most(bond[k], bond[k - 1]);
                }
            }
        }
        for pair in RATES.windows(2) {
            let [poorer, richer] = [0, 1].map(|k| s.critical_values(Claim::Straight, pair[k])[0]);
            tally.at_most(poorer, richer);
        }
    });
}
