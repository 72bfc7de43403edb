//! Euler paths that share no code with any engine.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::*;

#[derive(Clone, Copy)]
pub struct Point {
    pub rate: f64,
    pub firm: f64,
    pub discount: f64,
}

/// The mean and standard error of each of `payoff`'s numbers.
pub fn simulate<const N: usize>(
    rates: &ShortRate,
    firm: Firm,
    (maturity, steps, paths): (f64, usize, u64),
    payoff: impl Fn(&[Point]) -> [f64; N] + Sync,
) -> [Estimate; N] {
    let (dt, rho) = (maturity / steps as f64, firm.rate_correlation());
    let path = |seed: u64| {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut points = vec![Point { rate: rates.short_rate(), firm: firm.value(), discount: 1.0 }];
        for k in 0..steps {
            let [z, w]: [f64; 2] = [(); 2].map(|()| dt.sqrt() * random.sample::<f64, _>(StandardNormal));
            let last = points[k];
            let rate = last.rate + rates.drift(last.rate) * dt + rates.diffusion(last.rate) * z;
            let interest = 0.5 * (rate + last.rate) * dt;
            let shock = firm.volatility() * (rho * z + (1.0 - rho * rho).sqrt() * w);
            let growth = interest - (firm.payout() + 0.5 * firm.volatility().powi(2)) * dt + shock;
            points.push(Point {
                rate,
                firm: last.firm * growth.exp(),
                discount: last.discount * (-interest).exp(),
            });
        }
        payoff(&points)
    };
    let samples: Vec<[f64; N]> = (0..paths).into_par_iter().map(path).collect();
    std::array::from_fn(|k| {
        let mean = samples.iter().map(|s| s[k]).sum::<f64>() / paths as f64;
        let squares: f64 = samples.iter().map(|s| (s[k] - mean).powi(2)).sum();
        Estimate::new(mean, squares.sqrt() / paths as f64)
    })
}
