//! The paper engine: least-squares Monte Carlo on all paths, with the paper's basis and Uglum's override.

use credit_math::InputError;
use credit_math::lanewise::{exp, greater};
use credit_math::simd::vectorised;
use credit_math::special::decay;
use credit_mc::least_squares::{Stopping, View};
use credit_mc::{BLOCK, Block, Shocks, SquareRootStep};

use super::schedule::{PAID, Schedule};
use super::spread::Dynamics;

/// The longest step, in years, for factors that revert slowly. The discount rate is integrated by the trapezoidal rule.
const LONGEST_STEP: f64 = 0.25;

/// The most zeros in the basis. Further ones would only be dropped as dependent.
const MAX_ZEROS: usize = 20;

/// A later date of the bond, seen from a call date.
struct Later {
    zero: (f64, [f64; 3]),
    payment: f64,
    call: Option<f64>,
    in_basis: bool,
}

struct Leg {
    steps: usize,
    length: f64,
    variance: SquareRootStep,
    amount: f64,
    /// Last first.
    later: Vec<Later>,
}

/// The issuer's right to buy the straight bond. The state is the three factors and the log discount factor.
pub(super) struct CallRight<'a> {
    dynamics: &'a Dynamics,
    start: [f64; 3],
    legs: Vec<Leg>,
}

impl<'a> CallRight<'a> {
    pub fn new(dynamics: &'a Dynamics, schedule: &Schedule, start: [f64; 3]) -> Result<Self, InputError> {
        let p = dynamics.rates.parameters();
        let longest = LONGEST_STEP
            / p.mean_reversion.max(p.variance_reversion).max(dynamics.pricing.factor.speed).max(1.0);
        let mut times: Vec<f64> = schedule
            .payments
            .iter()
            .map(|payment| payment.0)
            .chain(schedule.calls.iter().map(|call| call.time))
            .collect();
        times.sort_by(|a, b| b.total_cmp(a));
        times.dedup();
        let leg = |(k, call): (usize, &super::schedule::CallDate)| {
            let span = call.time - k.checked_sub(1).map_or(0.0, |before| schedule.calls[before].time);
            let (steps, left) = (
                (span / longest - 0.05).ceil().max(1.0),
                times.partition_point(|&time| time > call.time + PAID),
            );
            let later = |(n, &time): (usize, &f64)| Later {
                zero: dynamics.zero(time - call.time),
                payment: schedule
                    .payments
                    .iter()
                    .find(|payment| payment.0 == time)
                    .map_or(0.0, |payment| payment.1),
                call: schedule.calls.iter().find(|call| call.time == time).map(|call| call.amount),
                in_basis: n.is_multiple_of(left.div_ceil(MAX_ZEROS)) || n + 1 == left,
            };
            let variance =
                SquareRootStep::new([p.variance_reversion, p.long_run_variance, 1.0], span / steps)?;
            Ok(Leg {
                steps: steps as usize,
                length: span / steps,
                variance,
                amount: call.amount,
                later: times[..left].iter().enumerate().map(later).collect(),
            })
        };
        Ok(Self {
            dynamics,
            start,
            legs: schedule.calls.iter().enumerate().map(leg).collect::<Result<_, InputError>>()?,
        })
    }

    pub fn steps(&self) -> usize {
        self.legs.iter().map(|leg| leg.steps).sum()
    }

    /// About the arithmetic of one path, in steps.
    pub fn work(&self) -> usize {
        self.legs.iter().map(|leg| leg.steps + leg.later.len()).sum()
    }
}

impl Stopping<4> for CallRight<'_> {
    fn dates(&self) -> usize {
        self.legs.len()
    }

    fn start(&self) -> [f64; 4] {
        [self.start[0], self.start[1], self.start[2], 0.0]
    }

    fn advance(&self, date: usize, [v, y, x, log]: &mut [Block; 4], shocks: &mut Shocks<'_>) {
        let (leg, p, factor) =
            (&self.legs[date], self.dynamics.rates.parameters(), self.dynamics.pricing.factor);
        let ([constant, by_variance], discount) = (self.dynamics.drift(), self.dynamics.discount());
        let (span, rate_variance) = (
            decay(p.mean_reversion, leg.length),
            p.volatility.powi(2) * decay(2.0 * p.mean_reversion, leg.length),
        );
        let ([shift, deviation], kept) =
            (factor.moments(0.0, leg.length), (-factor.speed * leg.length).exp());
        let mut normals = [[0.0; BLOCK]; 3];
        for _ in 0..leg.steps {
            normals.iter_mut().enumerate().for_each(|(factor, normals)| shocks.draw(factor, normals));
            let before = *v;
            leg.variance.apply_to(v, &normals[0]);
            vectorised(
                #[inline(always)]
                || {
                    for k in 0..BLOCK {
                        let mean = 0.5 * (before[k] + v[k]);
                        let next_y = y[k]
                            + span * (constant + by_variance * mean - p.mean_reversion * y[k])
                            + (rate_variance * mean).sqrt() * normals[1][k];
                        let next_x = kept * x[k] + shift + deviation * normals[2][k];
                        log[k] -= leg.length
                            * (discount[0] * mean + 0.5 * (discount[1] * (y[k] + next_y) + x[k] + next_x));
                        (y[k], x[k]) = (next_y, next_x);
                    }
                },
            );
        }
    }

    fn observe(&self, date: usize, [v, y, x, log]: &[Block; 4], view: &mut View) {
        let leg = &self.legs[date];
        view.basis.resize(1, 1.0);
        vectorised(
            #[inline(always)]
            || {
                // `after` is the value of the payments after the date in hand. Never calling is worth 0.
                let [mut after, mut best, mut zero] = [[0.0; BLOCK]; 3];
                for &Later { zero: (intercept, [by_v, by_y, by_x]), payment, call, in_basis } in &leg.later {
                    let [mut square, mut cube] = [[0.0; BLOCK]; 2];
                    for k in 0..BLOCK {
                        zero[k] = exp(intercept - by_v * v[k] - by_y * y[k] - by_x * x[k]);
                        best[k] = greater(best[k], after[k] - call.unwrap_or(1e100) * zero[k]);
                        after[k] += payment * zero[k];
                        (square[k], cube[k]) = (zero[k] * zero[k], zero[k] * zero[k] * zero[k]);
                    }
                    if in_basis {
                        [zero, square, cube].into_iter().for_each(|power| view.basis.push(power));
                    }
                }
                for k in 0..BLOCK {
                    (view.payoff[k], view.discount[k]) = (after[k] - leg.amount, exp(log[k]));
                    zero[k] *= view.basis[1][k];
                }
                // The product of the shortest and the longest.
                view.basis.push(zero);
                view.commitment = best;
            },
        );
    }
}
