//! The accurate engine: the issuer's call on a grid in the three factors. The straight bond is in closed form.

use credit_lattice::cube::{Cube, Generator, Motion};
use credit_math::special::decay;
use ndarray::{Array3, Axis};

use super::schedule::{CallDate, PAID, Schedule};
use super::spread::Dynamics;

/// How many standard deviations the grid reaches.
const REACH: f64 = 4.6;

/// The fewest and the most nodes along a factor at a density of 1.
const NODES: [f64; 2] = [11.0, 72.0];

/// The ranges and the nodes that grids of every density share.
#[derive(Debug, Clone)]
pub(super) struct Plan {
    ranges: [[f64; 2]; 3],
    nodes: [f64; 3],
    /// The factor along which the call's kink is smoothed.
    kinked: usize,
}

impl Plan {
    /// Covers `horizon` years from each of `starts`, which are times with states. It resolves what a kink
    /// becomes after `gap` years, in a bond with up to `term` years left.
    pub fn new(dynamics: &Dynamics, starts: &[(f64, [f64; 3])], [horizon, gap, term]: [f64; 3]) -> Self {
        let mut ranges = [[f64::MAX, f64::MIN]; 3];
        for &(time, start) in starts {
            dynamics.cover(start, (horizon - time).max(0.0), term, &mut ranges);
        }
        ranges[0][0] = ranges[0][0].max(0.0);
        let typical =
            starts.iter().map(|(_, state)| state[0]).fold(f64::MAX, f64::min).max(0.1 * ranges[0][1]);
        let shocks = [
            typical.sqrt(),
            dynamics.rates.parameters().volatility * typical.sqrt(),
            dynamics.pricing.factor.volatility,
        ];
        let mut nodes = [0.0f64; 3];
        for loadings in [term.min(0.5), term].map(|term| dynamics.zero(term).1) {
            let blur = (0..3)
                .map(|k| (loadings[k] * shocks[k]).powi(2) * gap)
                .sum::<f64>()
                .sqrt()
                .clamp(1e-12, 0.25);
            (0..3).for_each(|k| {
                nodes[k] = nodes[k].max(loadings[k].abs() * (ranges[k][1] - ranges[k][0]) / blur)
            });
        }
        let kinked = if shocks[2] > 0.2 * (dynamics.discount()[1] * shocks[1]).abs() { 2 } else { 1 };
        let moves = |k: usize| ranges[k][1] - ranges[k][0] > 1e-10;
        Self {
            ranges,
            nodes: [0, 1, 2].map(|k| if moves(k) { nodes[k].clamp(NODES[0], NODES[1]) } else { 0.0 }),
            kinked,
        }
    }

    pub fn grid(&self, density: f64) -> Grid {
        Grid {
            cube: Cube::new(self.ranges, self.nodes.map(|nodes| 1 + (nodes * density).ceil() as usize)),
            kinked: self.kinked,
        }
    }
}

impl Dynamics {
    /// Widens `ranges` to hold the factors for `horizon` years from `start`, as a zero of up to `term` years weights them.
    fn cover(&self, start: [f64; 3], horizon: f64, term: f64, ranges: &mut [[f64; 2]; 3]) {
        const STEPS: u32 = 32;
        let (p, [constant, by_variance], step) =
            (self.rates.parameters(), self.drift(), horizon / f64::from(STEPS));
        let [slow, fast] = [p.variance_reversion, p.mean_reversion]
            .map(|speed| [(-speed * step).exp(), decay(speed, step), decay(2.0 * speed, step)]);
        let ([mut v, mut y, _], [mut vv, mut vy, mut yy], loadings) = (start, [0.0f64; 3], self.zero(term).1);
        for k in 0..=STEPS {
            let [x, deviation] = self.pricing.factor.moments(start[2], f64::from(k) * step);
            // The variance is skewed upward. Discounting weights low rates more.
            let bands = [
                [v, vv.sqrt(), REACH * REACH * vv / (4.0 * v).max(1e-9)],
                [y, yy.sqrt(), 0.0],
                [x, deviation, 0.0],
            ];
            for (factor, [mean, deviation, skew]) in bands.into_iter().enumerate() {
                let (pull, [low, high]) =
                    (0.5 * loadings[factor] * deviation * deviation, &mut ranges[factor]);
                (*low, *high) = (
                    low.min(mean - pull.max(0.0) - REACH * deviation),
                    high.max(mean - pull.min(0.0) + REACH * deviation + 0.5 * skew),
                );
            }
            let (carried, next) =
                (by_variance * fast[1], v + p.variance_reversion * (p.long_run_variance - v) * slow[1]);
            yy = fast[0] * fast[0] * yy
                + 2.0 * fast[0] * carried * vy
                + carried * carried * vv
                + p.volatility.powi(2) * v.max(next) * fast[2];
            vy = slow[0] * (fast[0] * vy + carried * vv);
            vv = slow[0] * slow[0] * vv + v.max(next) * slow[2];
            (y, v) = (fast[0] * y + constant * fast[1] + carried * v, next);
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Grid {
    pub cube: Cube,
    kinked: usize,
}

impl Grid {
    pub fn generator(&self, dynamics: &Dynamics, discounted: bool) -> Generator {
        let (p, [constant, by_variance], factor) =
            (dynamics.rates.parameters(), dynamics.drift(), dynamics.pricing.factor);
        let (weight, discount) = (f64::from(discounted), dynamics.discount());
        self.cube.generator(
            |v| {
                Motion::new(p.variance_reversion * (p.long_run_variance - v), v)
                    .discount(weight * discount[0] * v)
            },
            |v, y| {
                Motion::new(constant + by_variance * v - p.mean_reversion * y, p.volatility.powi(2) * v)
                    .discount(weight * discount[1] * y)
            },
            |x| Motion::new(factor.drift - factor.speed * x, factor.volatility.powi(2)).discount(weight * x),
        )
    }

    /// Lets the issuer call, given the `option`'s value if it does not. Returns each node's weight in the region where it calls.
    pub fn exercise(
        &self,
        (dynamics, schedule): (&Dynamics, &Schedule),
        call: &CallDate,
        option: &mut Array3<f64>,
    ) -> Array3<f32> {
        let mut gain = option.mapv(|option| -call.amount - option);
        let zeros: Vec<[Vec<f64>; 3]> = schedule
            .remaining(dynamics, call.time)
            .map(|(log, loadings)| {
                [0, 1, 2].map(|k| {
                    self.cube.axes()[k]
                        .iter()
                        .map(|x| (if k == 0 { log } else { 0.0 } - loadings[k] * x).exp())
                        .collect()
                })
            })
            .collect();
        let columns = self.cube.shape()[1];
        for (n, mut line) in gain.lanes_mut(Axis(2)).into_iter().enumerate() {
            for [first, second, third] in &zeros {
                line.scaled_add(first[n / columns] * second[n % columns], &ndarray::aview1(third));
            }
        }
        let (part, shares) = self.cube.positive_part(&gain, self.kinked);
        *option += &part;
        shares
    }

    /// Rolls the option back from the last of `calls` to the first of `times`, which must increase.
    /// `read` sees it at each of those times, as if the issuer did not call then. `called` sees each region.
    pub fn roll_back(
        &self,
        bond @ (dynamics, _): (&Dynamics, &Schedule),
        (calls, times): (&[CallDate], &[f64]),
        mut read: impl FnMut(usize, &Array3<f64>),
        mut called: impl FnMut(Array3<f32>),
    ) {
        let (generator, mut option) = (self.generator(dynamics, true), Array3::zeros(self.cube.shape()));
        let (mut now, mut calls) =
            (calls.last().map_or(0.0, |call| call.time), calls.iter().rev().peekable());
        let mut move_to = |time: f64, option: &mut Array3<f64>| {
            if time < now - PAID {
                *option = generator.advance(option, std::mem::replace(&mut now, time) - time);
            }
        };
        for (index, &time) in times.iter().enumerate().rev() {
            while let Some(call) = calls.next_if(|call| call.time > time + PAID) {
                move_to(call.time, &mut option);
                called(self.exercise(bond, call, &mut option));
            }
            move_to(time, &mut option);
            read(index, &option);
        }
    }
}
