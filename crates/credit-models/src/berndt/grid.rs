//! The calls and puts on a grid in the three factors.
//!
//! The straight bond `S` is in closed form, so the grid holds only the options, `O = S − the bond`. Between decisions
//! `O` is discounted like any claim, and a decision gives
//!
//! ```text
//! O + (S − O − ceiling)⁺ − (floor − (S − O))⁺
//! ```

use credit_instruments::SAME_TIME;
use credit_lattice::explicit_3d::{Generator, Grid3, Motion};
use ndarray::Array3;

use super::mesh::MeshSpec;
use super::schedule::{DecisionDate, Schedule};
use super::spread::{Dynamics, ZeroLoadings};

#[derive(Debug, Clone)]
pub(super) struct Grid {
    pub mesh: Grid3,
    /// The factor along which a kink is smoothed.
    kinked: usize,
}

/// Each node's weight in the region where the bond is called, and where it is put, if it can be.
pub(super) struct Regions {
    pub call: Option<Array3<f32>>,
    pub put: Option<Array3<f32>>,
}

impl Grid {
    pub fn new(spec: &MeshSpec, density: f64) -> Self {
        Self { mesh: Grid3::new(spec.ranges, spec.nodes(density)), kinked: spec.kinked }
    }

    /// ```text
    /// dv = Kvv·(θ − v) dt + √v dZ₁      dy = (a + b·v − Krr·y) dt + σ√v dZ₂      dx = (c − κ·x) dt + Σ dW
    /// ```
    pub fn generator(&self, dynamics: &Dynamics, discounted: bool) -> Generator {
        let p = dynamics.rates.parameters();
        let [a, b] = dynamics.drift();
        let spread = dynamics.pricing.factor;
        let weight = f64::from(discounted);
        let [by_v, by_y] = dynamics.discount().map(|loading| weight * loading);
        self.mesh.generator(
            |v| Motion::new(p.variance_reversion * (p.long_run_variance - v), v).discount(by_v * v),
            |v, y| Motion::new(a + b * v - p.mean_reversion * y, p.volatility.powi(2) * v).discount(by_y * y),
            |x| {
                Motion::new(spread.drift - spread.speed * x, spread.volatility.powi(2))
                    .discount(weight * (x + dynamics.rise))
            },
        )
    }

    /// Adds a zero's value to each node. It is a product of one exponential along each factor.
    fn add(&self, values: &mut [f64], zero: ZeroLoadings) {
        let along = |k: usize, log: f64| -> Vec<f64> {
            self.mesh.axes()[k].iter().map(|x| (log - zero.loadings[k] * x).exp()).collect()
        };
        let [by_v, by_y, by_x] = [along(0, zero.log_price), along(1, 0.0), along(2, 0.0)];
        for (plane, by_v) in values.chunks_mut(by_y.len() * by_x.len()).zip(by_v) {
            for (line, by_y) in plane.chunks_mut(by_x.len()).zip(&by_y) {
                line.iter_mut().zip(&by_x).for_each(|(value, by_x)| *value += by_v * by_y * by_x);
            }
        }
    }

    /// Applies a decision, given the `options`' value if nobody acts.
    pub fn decide(
        &self,
        dynamics: &Dynamics,
        schedule: &Schedule,
        date: &DecisionDate,
        options: &mut Array3<f64>,
    ) -> Regions {
        let mut held: Vec<f64> = options
            .as_standard_layout()
            .as_slice()
            .unwrap_or_default()
            .iter()
            .map(|options| -options)
            .collect();
        schedule.remaining(dynamics, date.time).for_each(|zero| self.add(&mut held, zero));
        let limits =
            date.decision.limits(&held, |sum, later| self.add(sum, dynamics.payment(date.time, later)));
        let mut exercise = |mut limit: Vec<f64>, sign: f64| {
            limit.iter_mut().zip(&held).for_each(|(limit, held)| *limit = sign * (held - *limit));
            let gain =
                Array3::from_shape_vec(self.mesh.shape(), limit).expect("there is a value for each node");
            let (part, region) = self.mesh.positive_part(&gain, self.kinked);
            options.scaled_add(sign, &part);
            region
        };
        Regions {
            call: limits.ceiling.map(|ceiling| exercise(ceiling, 1.0)),
            put: limits.floor.map(|floor| exercise(floor, -1.0)),
        }
    }

    /// Rolls the options back from the last decision to the first of `times`, which must increase.
    /// `read` sees them at each of those times, as if nobody acted then. `decided` sees each decision's regions.
    pub fn roll_back(
        &self,
        dynamics: &Dynamics,
        schedule: &Schedule,
        times: &[f64],
        mut read: impl FnMut(usize, &Array3<f64>),
        mut decided: impl FnMut(Regions),
    ) {
        let generator = self.generator(dynamics, true);
        let mut options = Array3::zeros(self.mesh.shape());
        let mut now = schedule.dates.last().map_or(0.0, |date| date.time);
        let mut move_to = |time: f64, options: &mut Array3<f64>| {
            if time < now - SAME_TIME {
                *options = generator.advance(options, now - time);
                now = time;
            }
        };
        let mut dates = schedule.dates.iter().rev().peekable();
        for (index, &time) in times.iter().enumerate().rev() {
            while let Some(date) = dates.next_if(|date| date.time > time + SAME_TIME) {
                move_to(date.time, &mut options);
                decided(self.decide(dynamics, schedule, date, &mut options));
            }
            move_to(time, &mut options);
            read(index, &options);
        }
    }
}
