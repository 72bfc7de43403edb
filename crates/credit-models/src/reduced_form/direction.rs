//! Which mix of the rate and the spread is a mesh's `x`.
//!
//! A mesh places kinks along `x` and needs values to be smooth along `y`, so every kink should lie across `x`. A fixed
//! coupon's exercise boundary lies across the mix that a zero depends on. A floating coupon's lies across the spread. A
//! floor or a cap brings both kinds of boundary, and its own kink across the rate, so `x` is then a compromise.

use std::f64::consts::PI;

use credit_instruments::{CashFlows, Reset};
use credit_math::special::normal_cdf;

use super::factors::{Factors, Vector};

/// The zero's term is the bond's, but within these years.
const TERM: [f64; 2] = [0.01, 1.0];

/// While a coupon floats, the rate keeps only this share of its weight.
const FLOATING_SHARE: f64 = 0.03;

/// A floor or a cap counts in full if it binds with the first probability at some reset, and not at all below the second.
const LIKELY: f64 = 0.25;
const UNLIKELY: f64 = 0.002;

/// The directions among which the compromise is chosen.
const ANGLES: u32 = 90;

/// The direction of `x` through a bond's life.
#[derive(Debug, Clone, Copy)]
pub(super) struct Direction {
    maturity: f64,
    /// From here on the coupon follows the rate.
    first_reset: f64,
    /// The compromise, if one is needed: a weight on each factor over its standard deviation.
    compromise: Option<Vector>,
}

impl Direction {
    /// That of a bond with these `flows`, which are `projected` at today's forward rates.
    pub fn new(flows: &CashFlows, projected: &CashFlows, factors: &Factors) -> Self {
        let maturity = flows.maturity();
        let first_reset = flows.resets().first().map_or(f64::INFINITY, |reset| reset.time);
        let chance_of_binding = |reset: &Reset| {
            let periods = projected.periods();
            let period = &periods[periods.partition_point(|period| period.end < reset.coupons[0].paid)];
            let room = (period.rate - reset.floor).min(reset.cap - period.rate);
            normal_cdf(-room / factors.deviation(period.end, [1.0, 0.0]))
        };
        let chance = flows.resets().iter().map(chance_of_binding).fold(0.0, f64::max);
        let time = first_reset + (0.5 * (maturity - first_reset)).min(2.0 * TERM[1]);
        let is_needed = factors.has_random_spread() && chance > UNLIKELY;
        let compromise = is_needed.then(|| compromise(factors, time, (chance / LIKELY).min(1.0)));
        Self { maturity, first_reset, compromise }
    }

    /// Whether some kinks run partly along `y`, which makes the meshes converge slowly and unevenly.
    pub fn is_compromise(&self) -> bool {
        self.compromise.is_some()
    }

    /// The weights of the rate and the spread at `time`.
    pub fn mix(&self, factors: &Factors, time: f64) -> Vector {
        let term_to = |end: f64| (end - time).clamp(TERM[0], TERM[1]);
        let fixed = factors.loadings(term_to(self.maturity));
        let fixed_share = (term_to(self.first_reset) / term_to(self.maturity)).min(1.0);
        let Some(compromise) = self.compromise else {
            return [fixed_share.max(FLOATING_SHARE) * fixed[0], fixed[1]];
        };
        let floating = in_raw_units(factors, time, compromise);
        let [fixed, floating] =
            [fixed, floating].map(|mix| mix.map(|own| own / factors.deviation(time, mix)));
        [0, 1].map(|k| fixed_share * fixed[k] + (1.0 - fixed_share) * floating[k])
    }
}

fn in_raw_units(factors: &Factors, time: f64, [rate, spread]: Vector) -> Vector {
    [rate / factors.deviation(time, [1.0, 0.0]), spread / factors.deviation(time, [0.0, 1.0])]
}

/// A kink across a mix whose correlation with `x` is `c` has a slope of `√(1/c² − 1)` along `y`. This makes the sum of
/// the slopes' squares least, with this `weight` on the two that a floor or a cap brings.
fn compromise(factors: &Factors, time: f64, weight: f64) -> Vector {
    let fixed = factors.loadings(TERM[1]);
    let kinks = [([FLOATING_SHARE * fixed[0], fixed[1]], 1.0), (fixed, weight), ([1.0, 0.0], weight)];
    let cost = |candidate: &Vector| -> f64 {
        let mix = in_raw_units(factors, time, *candidate);
        kinks.iter().map(|&(across, weight)| weight / factors.correlation(time, mix, across).powi(2)).sum()
    };
    let angles = (0..ANGLES).map(|k| PI * f64::from(k) / f64::from(ANGLES));
    let best = angles.map(|angle| [angle.sin(), angle.cos()]).min_by(|a, b| cost(a).total_cmp(&cost(b)));
    let best = best.unwrap_or([0.0, 1.0]);
    // It points the same way as the zero's mix, so that one can turn into the other.
    let side = factors.correlation(time, in_raw_units(factors, time, best), fixed).signum();
    best.map(|own| side * own)
}
