//! Floating coupons, added to the grid at their reset. The index is worked out here from the textbook zeros, and each
//! moment of the factors' integrals by Simpson's rule.

use credit_models::instruments::{FloatingCoupon, Reset};

use super::dynamics::{Credit, Dynamics, Frame};
use super::grid::Field;
use super::rates::Factor;

/// The intervals of Simpson's rule: in time, and on each smooth piece of a compounded rate's distribution.
const TIME_INTERVALS: usize = 40;
const SCORE_INTERVALS: usize = 120;
const SCORE_REACH: f64 = 7.0;

/// A floor's kink is averaged over two cells to each side of a node, in this many parts to a cell.
const SAMPLES: i32 = 12;

fn simpson(from: f64, to: f64, intervals: usize, function: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / intervals as f64;
    let term = |k: usize| {
        let weight = if k == 0 || k == intervals { 1.0 } else { 2.0 + 2.0 * (k % 2) as f64 };
        weight * function(from + step * k as f64)
    };
    step / 3.0 * (0..=intervals).map(term).sum::<f64>()
}

/// The covariance of two factors' integrals over `years`, if their shocks are the same.
fn integrals_covariance(first: &Factor, second: &Factor, years: f64) -> f64 {
    let spans = simpson(0.0, years, TIME_INTERVALS, |left| first.span(left) * second.span(left));
    first.volatility * second.volatility * spans
}

/// The cubic B-spline. With these weights even a second derivative does not depend on where a kink falls in its cell.
fn spline(cells: f64) -> f64 {
    let cube = |width: f64| (width - cells.abs()).max(0.0).powi(3);
    (cube(2.0) - 4.0 * cube(1.0)) / 6.0
}

/// Adds what the coupons of `reset` are worth on each node of `frame`, which stands at that reset.
pub fn add_coupons(values: &mut Field, reset: &Reset, dynamics: &Dynamics, frame: &Frame) {
    let Credit::Spread(spread) = dynamics.credit else { unreachable!("no firm takes an index") };
    let rates = &dynamics.rates;
    let zeros =
        Vec::from_iter(reset.maturities().map(|maturity| (maturity, rates.zero(frame.time, maturity))));
    let index = |factor: f64| {
        let (end, last) = zeros[zeros.len() - 1];
        match reset.growth() {
            Some(growth) => (1.0 / last.price(factor) - 1.0) / growth.fraction,
            None => {
                let period = (end - reset.time) / zeros.len() as f64;
                let annuity: f64 = zeros.iter().map(|(_, zero)| period * zero.price(factor)).sum();
                (1.0 - last.price(factor)) / annuity
            }
        }
    };
    let offsets = || (-2 * SAMPLES..=2 * SAMPLES).map(|k| f64::from(k) / f64::from(SAMPLES));
    let is_overnight = reset.growth().is_some_and(|growth| growth.is_overnight);
    let around = |j: usize| Vec::from_iter(offsets().map(|by| index(frame.y.node(j) + by * frame.y.gap)));
    let indices = Vec::from_iter((0..if is_overnight { 0 } else { frame.y.count }).map(around));

    for coupon in &reset.coupons {
        let years = coupon.paid - frame.time;
        let zero = rates.zero(frame.time, coupon.paid);
        let cross = dynamics.correlation * integrals_covariance(&rates.factor, &spread, years);
        let deviation = integrals_covariance(&rates.factor, &rates.factor, years).sqrt();
        let rate = |j: usize| match is_overnight {
            true => compounded(reset, coupon, -zero.price(frame.y.node(j)).ln() - cross, deviation),
            false => {
                let weighted = |(by, &ends): (f64, &[f64; 2])| {
                    spline(by + 0.5 / f64::from(SAMPLES)) * mean_between(reset, coupon, ends)
                };
                offsets().zip(indices[j].array_windows()).map(weighted).sum::<f64>() / f64::from(SAMPLES)
            }
        };
        let by_column = Vec::from_iter((0..frame.y.count).map(|j| rate(j) * zero.price(frame.y.node(j))));
        let convexity = 0.5 * integrals_covariance(&spread, &spread, years) + cross;
        for i in 0..frame.x.count {
            let weight = coupon.weight * (convexity - spread.mean_integral(frame.x.node(i), years)).exp();
            values.row_mut(i).iter_mut().zip(&by_column).for_each(|(value, own)| *value += weight * own);
        }
    }
}

fn bounded(reset: &Reset, coupon: &FloatingCoupon, index: f64) -> f64 {
    (index + coupon.margin).max(reset.floor).min(reset.cap)
}

/// The mean rate as the index runs evenly between two values.
fn mean_between(reset: &Reset, coupon: &FloatingCoupon, ends: [f64; 2]) -> f64 {
    let [low, high] = ends.map(|index| index + coupon.margin);
    let area = |rate: f64| (reset.floor - rate).max(0.0).powi(2) + (rate - reset.cap).max(0.0).powi(2);
    low.midpoint(high) + 0.5 * (area(low) - area(high)) / (high - low)
}

/// An overnight coupon's mean rate, with each outcome weighted by its discount factor. The rate's integral is then
/// Gaussian with this `deviation`, and the mean of its exponential has the log `log_growth`.
fn compounded(reset: &Reset, coupon: &FloatingCoupon, log_growth: f64, deviation: f64) -> f64 {
    let growth = reset.growth().unwrap();
    let index = |integral: f64| (growth.so_far * integral.exp() - 1.0) / growth.fraction;
    let mean = log_growth - 0.5 * deviation * deviation;
    let score_at = |bound: f64| {
        let grown = (1.0 + (bound - coupon.margin) * growth.fraction).max(f64::MIN_POSITIVE) / growth.so_far;
        ((grown.ln() - mean) / deviation).clamp(-SCORE_REACH, SCORE_REACH)
    };
    // What the floor adds below one score, and the cap takes above another.
    let change = |score: f64| {
        let index = index(mean + score * deviation);
        let density = (-0.5 * score * score).exp() / std::f64::consts::TAU.sqrt();
        density * (bounded(reset, coupon, index) - index - coupon.margin)
    };
    let tails = [[-SCORE_REACH, score_at(reset.floor)], [score_at(reset.cap), SCORE_REACH]];
    let tails = tails.into_iter().filter(|[from, to]| from < to);
    index(log_growth)
        + coupon.margin
        + tails.map(|[from, to]| simpson(from, to, SCORE_INTERVALS, change)).sum::<f64>()
}
