//! The rules coded literally, on risk-neutral Euler paths that share no code with the engines.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::*;

const CHECKS: usize = 4;
const SUBSTEPS: usize = 4;
const COVERS: [f64; 2] = [0.8, 1.1];
const SHARES: [f64; 2] = [0.85, 0.9];
const INITIAL: f64 = 18.0;

#[derive(Debug, Clone, Copy)]
struct Reading {
    market_basis: bool,
    market_split: bool,
    waiver: bool,
    table_one: bool,
}

/// The discounted bond, option and leakage on one path.
fn path(case: &Case, reading: Reading, seed: u64) -> [f64; 3] {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (dt, rates, expiry) = (1.0 / (CHECKS * SUBSTEPS) as f64, &case.rates, case.option.expiry());
    let (own, stocks) = (case.firm.rate_correlation(), case.stock.rate_correlation());
    let shared = (case.correlation - own * stocks) / (1.0 - own * own).sqrt();
    let (mut rate, mut assets, mut stock, mut discount, mut paid) =
        (rates.short_rate(), case.firm.value(), case.stock.value(), 1.0, [0.0; 3]);
    for step in 1.. {
        let [a, b, c]: [f64; 3] = [(); 3].map(|()| dt.sqrt() * random.sample::<f64, _>(StandardNormal));
        let next = rate + rates.drift(rate) * dt + rates.volatility() * a;
        let interest = 0.5 * (std::mem::replace(&mut rate, next) + next) * dt;
        let grow = |firm: Firm, shock: f64| {
            (interest + firm.volatility() * (shock - 0.5 * firm.volatility() * dt)).exp()
        };
        assets *= grow(case.firm, own * a + (1.0 - own * own).sqrt() * b);
        stock *=
            grow(case.stock, stocks * a + shared * b + (1.0 - stocks * stocks - shared * shared).sqrt() * c);
        discount *= (-interest).exp();
        if step % SUBSTEPS > 0 {
            continue;
        }
        let (time, now) = (step as f64 * dt, rates.with_short_rate(rate).unwrap());
        let bond =
            if time > case.bond.due { 0.0 } else { case.bond.amount * now.zero_price(case.bond.due - time) };
        let left = (expiry - time).max(0.0);
        let deviation = case.stock.log_variance(&now, left).unwrap().sqrt();
        let option = if time > expiry {
            0.0
        } else {
            case.option.black(stock, case.option.strike() * now.zero_price(left), deviation)
        };
        let counted = if reading.market_basis || time > expiry || (time == expiry && !reading.table_one) {
            option
        } else {
            INITIAL
        };
        let option_cover = COVERS[1] * if reading.waiver { counted.min(option) } else { counted };
        let (due, barrier) = match (time == case.bond.due, time == expiry) {
            (true, _) => (Some((0, bond)), bond + option_cover),
            (_, true) => (Some((1, option)), option + COVERS[0] * bond),
            _ => (None, COVERS[0] * bond + option_cover),
        };
        let last = time == expiry.max(case.bond.due);
        if assets <= barrier {
            let claims =
                if reading.market_split { [bond, option] } else { [COVERS[0] * bond, COVERS[1] * counted] };
            let estate = if reading.table_one && due.is_none() { barrier } else { assets };
            for k in 0..2 {
                let (part, share) = (
                    discount * estate * claims[k] / (claims[0] + claims[1]),
                    if last && reading.table_one { 1.0 } else { SHARES[k] },
                );
                paid[k] += share * part;
                paid[2] += (1.0 - share) * part;
            }
            break;
        }
        if let Some((claim, amount)) = due {
            (paid[claim], assets) = (discount * amount, assets - amount);
        }
        if last {
            break;
        }
    }
    paid
}

#[test]
fn every_rule_matches_for_calls_and_puts_that_expire_before_or_after_the_bond() {
    for k in 0..8 {
        let reading = Reading {
            market_basis: k == 2 || k == 5,
            market_split: k % 4 == 3,
            waiver: k == 0 || k == 7,
            table_one: k == 1 || k == 4,
        };
        let (due, expiry) = if k % 2 == 0 { (1.0, 2.0) } else { (2.0, 1.0) };
        let covenant = Covenant::covering(COVERS[0])
            .option_cover(COVERS[1])
            .checks_per_year(CHECKS)
            .later_checks(LaterChecks::Discrete);
        let rules = RecoverySharing::by(if reading.market_split { Split::Market } else { Split::Barrier })
            .bond_share(SHARES[0])
            .option_share(SHARES[1]);
        let case = Case {
            rates: vasicek(0.03, 0.2, 0.06, 0.04),
            firm: firm(90.0, 0.3, 0.0, 0.4),
            bond: PromisedPayment::due(due, 60.0),
            option: if k < 4 { European::call(100.0, expiry) } else { European::put(115.0, expiry) },
            covenant: covenant.waiver(reading.waiver).basis(if reading.market_basis {
                Basis::Market
            } else {
                Basis::Fixed(INITIAL)
            }),
            rules: if reading.table_one {
                rules.estate(Estate::Barrier).expiry_claim(ExpiryClaim::Basis).leaks_at_maturity(false)
            } else {
                rules
            },
            ..Case::base()
        };
        let paths: Vec<[f64; 3]> =
            (0..100_000).into_par_iter().map(|seed| path(&case, reading, seed)).collect();
        let [ours, papers] = [Engine::Accurate, Engine::Paper]
            .map(|engine| case.model().value(&Method::new(engine).with_paths(50_000).unwrap()).unwrap());
        for (part, ours) in [ours.bond_value, ours.option_value, ours.leakage_value].into_iter().enumerate() {
            let mean = paths.iter().map(|path| path[part]).sum::<f64>() / 1e5;
            assert_agree(
                ours,
                Estimate::new(
                    mean,
                    paths.iter().map(|path| (path[part] - mean).powi(2)).sum::<f64>().sqrt() / 1e5,
                ),
            );
        }
        assert_agree(ours.option_value, papers.option_value);
        // The mean of the paper's control is only approximate for checks this far apart.
        assert_covers(ours.bond_value, papers.bond_value.value, 0.2);
    }
}
