//! How often the intervals of a rate's fit hold the truth, on histories drawn from the exact transitions.

use credit_rates::history::{Interval, RateFit, fit};
use credit_rates::{Estimate, RateKind};
use rand::{RngExt, SeedableRng};
use rand_distr::{Gamma, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

const LONG_RUN_RATE: f64 = 0.05;

/// A true model, and the dates on which it is seen.
#[derive(Debug, Clone, Copy)]
struct Design {
    kind: RateKind,
    mean_reversion: f64,
    start: f64,
    years: usize,
    /// A daily history skips weekends, so its dates are uneven.
    per_year: usize,
}

/// The shares of the fits in which each thing holds. The lists are of κ, σ and θ.
#[derive(Debug)]
struct Shares {
    fits: usize,
    rejected: f64,
    in_interval: [f64; 3],
    within_errors: [f64; 3],
}

impl Design {
    fn volatility(&self) -> f64 {
        if self.kind == RateKind::Cir { 0.04 } else { 0.01 }
    }

    fn step(&self, rate: f64, years: f64, random: &mut Xoshiro256PlusPlus) -> f64 {
        let speed = self.mean_reversion.max(1e-9);
        let kept = (-speed * years).exp();
        if self.kind != RateKind::Cir {
            let deviation = self.volatility() * ((1.0 - kept * kept) / (2.0 * speed)).sqrt();
            let shock: f64 = random.sample(StandardNormal);
            return LONG_RUN_RATE + kept * (rate - LONG_RUN_RATE) + deviation * shock;
        }
        // A noncentral chi-square is a gamma whose shape has a Poisson part.
        let scale = self.volatility().powi(2) * (1.0 - kept) / (2.0 * speed);
        let count = Poisson::new(rate * kept / scale).map_or(0.0, |poisson| random.sample(poisson));
        let shape = count + 2.0 * speed * LONG_RUN_RATE / self.volatility().powi(2);
        random.sample(Gamma::new(shape, scale).unwrap())
    }

    fn history(&self, seed: u64) -> Vec<(f64, f64)> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut history = vec![(0.0, self.start)];
        for date in (1..=self.years * self.per_year).filter(|day| self.per_year != 365 || day % 7 < 5) {
            let (before, rate) = history[history.len() - 1];
            let time = date as f64 / self.per_year as f64;
            history.push((time, self.step(rate, time - before, &mut random)));
        }
        history
    }

    /// A CIR rate that has reached 0 is refused, and is not counted.
    fn shares(&self, count: u64) -> Shares {
        let fits = Vec::from_iter((0..count).filter_map(|seed| fit(self.kind, &self.history(seed)).ok()));
        let share = |holds: &dyn Fn(&RateFit) -> bool| {
            fits.iter().filter(|fit| holds(fit)).count() as f64 / fits.len() as f64
        };
        let truths = [self.mean_reversion, self.volatility(), LONG_RUN_RATE];
        let in_interval = |fit: &RateFit, k: usize| {
            let Interval { lower, upper, .. } =
                [fit.mean_reversion_interval, fit.volatility_interval, fit.long_run_rate_interval][k];
            lower.is_none_or(|end| end <= truths[k]) && upper.is_none_or(|end| truths[k] <= end)
        };
        let within_errors = |fit: &RateFit, k: usize| {
            let found = [Some(fit.mean_reversion), Some(fit.volatility), fit.long_run_rate][k];
            found.is_none_or(|Estimate { value, error, .. }| (value - truths[k]).abs() <= 1.96 * error)
        };
        Shares {
            fits: fits.len(),
            rejected: share(&|fit| fit.unit_root_test.rejects()),
            in_interval: [0, 1, 2].map(|k| share(&|fit| in_interval(fit, k))),
            within_errors: [0, 1, 2].map(|k| share(&|fit| within_errors(fit, k))),
        }
    }

    /// Each share must be 95% or more, less three of its standard errors.
    fn assert_covers(&self, shares: &Shares) {
        let least = 0.95 - 3.0 * (0.05 * 0.95 / shares.fits as f64).sqrt();
        let mut all = shares.in_interval.iter().chain(&shares.within_errors);
        assert!(all.all(|&share| share >= least), "{self:?}: {shares:?}");
    }
}

#[test]
fn without_mean_reversion_the_test_rejects_one_history_in_twenty() {
    for (kind, years, per_year) in [(RateKind::Vasicek, 1, 365), (RateKind::Cir, 5, 12)] {
        let design = Design { kind, mean_reversion: 0.0, start: 0.05, years, per_year };
        let shares = design.shares(1000);
        assert!((0.03..0.07).contains(&shares.rejected), "{design:?}: {shares:?}");
        design.assert_covers(&shares);
    }
}

#[test]
fn the_intervals_cover_and_are_no_wider_than_they_need_be() {
    for (kind, mean_reversion, start) in
        [(RateKind::Vasicek, 0.03, 0.05), (RateKind::Vasicek, 1.0, 0.12), (RateKind::Cir, 3.0, 0.05)]
    {
        let design = Design { kind, mean_reversion, start, years: 10, per_year: 12 };
        let shares = design.shares(1000);
        design.assert_covers(&shares);
        assert!(shares.in_interval[..2].iter().all(|&share| share < 0.99), "{design:?}: {shares:?}");
        assert_eq!(shares.rejected > 0.9, mean_reversion >= 1.0, "{design:?}: {shares:?}");
    }
}

#[test]
fn on_even_dates_the_statistic_is_that_of_the_dickey_fuller_regression() {
    let design = Design { kind: RateKind::Vasicek, mean_reversion: 0.5, start: 0.04, years: 8, per_year: 12 };
    let history = design.history(7);
    let levels = Vec::from_iter(history[..history.len() - 1].iter().map(|point| point.1));
    let changes = Vec::from_iter(history.windows(2).map(|pair| pair[1].1 - pair[0].1));
    let count = levels.len() as f64;
    let comoment = |a: &[f64], b: &[f64]| {
        let product: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
        product - a.iter().sum::<f64>() * b.iter().sum::<f64>() / count
    };
    let slope = comoment(&levels, &changes) / comoment(&levels, &levels);
    let squares = comoment(&changes, &changes) - slope * comoment(&levels, &changes);
    let expected = slope * (comoment(&levels, &levels) * (count - 2.0) / squares).sqrt();
    let found = fit(design.kind, &history).unwrap().unit_root_test.statistic;
    assert!((found - expected).abs() < 1e-5, "{found} against {expected}");
}

#[test]
fn fat_tails_widen_the_volatilitys_interval() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut covers = || {
        // One week in ten has all the variance, as a bill's has around a central bank's meetings.
        let mut rate = 0.05;
        let mut week = |week: u32| {
            let size = if random.random_bool(0.1) { 0.01 * (10.0f64 / 52.0).sqrt() } else { 0.0 };
            rate += size * random.sample::<f64, _>(StandardNormal);
            (f64::from(week) / 52.0, rate)
        };
        let found = fit(RateKind::Vasicek, &Vec::from_iter((0..1040).map(&mut week))).unwrap().volatility;
        (found.value - 0.01).abs() <= 1.96 * found.error
    };
    // The Gaussian standard error alone would cover about 80.
    let covered = (0..200).filter(|_| covers()).count();
    assert!(covered >= 180, "{covered}");
}

/// Prints the figures of docs/calibration.md.
#[test]
#[ignore = "it takes minutes"]
fn coverage_over_every_design() {
    let mut results = Vec::new();
    for kind in [RateKind::Vasicek, RateKind::Cir] {
        for mean_reversion in [0.0, 0.03, 0.3, 1.0, 3.0] {
            for (years, per_year) in [(1, 365), (2, 12), (5, 52), (10, 12), (30, 12)] {
                for start in [LONG_RUN_RATE, 0.09] {
                    let design = Design { kind, mean_reversion, start, years, per_year };
                    let shares = design.shares(1000);
                    println!("{design:?} {shares:.3?}");
                    results.push((design, shares));
                }
            }
        }
    }
    results.iter().for_each(|(design, shares)| design.assert_covers(shares));
}
