//! The short rate as a factor of a grid.

use credit_lattice::adi::{Axis, Coefficients, Edge, Spacing};
use credit_math::InputError;
use credit_math::simd::MAX_LANES;
use credit_math::special::{affine_b, affine_b_integral};
use credit_rates::{RateKind, ShortRate};

/// How many standard deviations the axis reaches each way.
const REACH: f64 = 5.0;

/// A rate that strays less than this is as good as known.
const LEAST_DEVIATION: f64 = 1e-6;

/// How a grid coordinate `y` stands for the short rate.
///
/// Where it can, the axis moves with the rate's mean, `r = E[r(t)] + y`. Its width then shrinks with
/// the volatility, and a rate with none stays on one grid line. A CIR rate that can come near zero
/// needs a node there, so its axis stands still and is spaced in `√r`. Under a fitted curve all this is
/// said of the factor, and the shift is added.
#[derive(Debug, Clone)]
pub(crate) struct RateAxis {
    rates: ShortRate,
    factor: ShortRate,
    follows_mean: bool,
    spacing: Spacing,
    deterministic: bool,
    likely: [f64; 2],
}

impl RateAxis {
    /// An axis for `horizon` years that also holds, at any time, the rates within `cover`. Its nodes crowd
    /// around today's rate `zoom` times as closely as usual.
    pub fn new(given: &ShortRate, horizon: f64, cover: Option<[f64; 2]>, zoom: f64) -> Self {
        let (rates, [least_shift, most_shift]) =
            (&given.unshifted(), super::range(given, horizon, ShortRate::shift));
        let cover = cover.map(|[low, high]| [low - most_shift, high - least_shift]);
        let (today, last) = (rates.short_rate(), rates.mean(horizon));
        let (least_mean, greatest_mean) = (today.min(last), today.max(last));
        let deviation =
            (1..=8).map(|k| rates.variance(horizon * f64::from(k) / 8.0)).fold(0.0, f64::max).sqrt();
        let [low, high] = cover.unwrap_or([today; 2]);
        let cir = rates.kind() == RateKind::Cir;
        // The root of a CIR rate is close to Gaussian, with this standard deviation.
        let root_deviation = 0.5 * rates.volatility() * affine_b(rates.mean_reversion(), horizon).sqrt();
        let clear_of_zero = least_mean.min(low).max(0.0).sqrt() > 4.0 * root_deviation
            || last - today > 6.0 * deviation
            || deviation < LEAST_DEVIATION;
        let top = |rate: f64| (rate.max(0.0).sqrt() + (REACH + 0.5) * root_deviation).powi(2);
        let follows_mean = !cir || clear_of_zero;
        let spacing = if follows_mean {
            let deviation = deviation.max(LEAST_DEVIATION);
            // Discounting weights low rates more, which pulls the paths that matter downward.
            let measure_drift =
                rates.diffusion(greatest_mean).powi(2) * affine_b_integral(rates.mean_reversion(), horizon);
            let below = REACH * deviation + measure_drift.min(REACH * deviation);
            let above = (REACH * deviation).max(if cir && deviation > LEAST_DEVIATION {
                top(greatest_mean) - greatest_mean
            } else {
                0.0
            });
            let [under, over] =
                cover.map_or([0.0; 2], |_| [greatest_mean - low, high - least_mean].map(|x| x.max(0.0)));
            let width = (0.5 * deviation).max(0.25 * (under + over));
            Spacing::new(-below - 1.2 * under, above + 1.2 * over)
                .cluster(0.0, width / zoom)
                .through(0.0, MAX_LANES)
        } else {
            let travel = greatest_mean.max(high).sqrt() - least_mean.min(low).max(0.0).sqrt();
            let width = 0.5 * root_deviation + 0.3 * travel;
            Spacing::new(0.0, top(greatest_mean.max(high)).sqrt()).cluster(today.sqrt(), width / zoom)
        };
        let likely = [
            least_mean - deviation + least_shift,
            (greatest_mean + deviation).max(if follows_mean { -1.0 } else { 0.25 * top(greatest_mean) })
                + most_shift,
        ];
        Self {
            rates: given.clone(),
            factor: rates.clone(),
            follows_mean,
            spacing,
            likely,
            deterministic: deviation < LEAST_DEVIATION && cover.is_none(),
        }
    }

    /// Whether the rate is known in advance, so that more nodes would add nothing.
    pub fn is_deterministic(&self) -> bool {
        self.deterministic
    }

    /// The range that the rate mostly stays in.
    pub fn likely(&self) -> [f64; 2] {
        self.likely
    }

    /// The axis with `vectors` times eight nodes, which fills whole vector registers.
    pub fn axis(&self, vectors: usize) -> Result<Axis, InputError> {
        let mut nodes = self.spacing.nodes(MAX_LANES * if self.deterministic { 1 } else { vectors });
        nodes.pop();
        if !self.follows_mean {
            nodes.iter_mut().for_each(|root| *root *= *root);
        }
        Axis::linear(nodes, Edge::Linear, Edge::Linear)
    }

    fn factor_origin(&self, time: f64) -> f64 {
        if self.follows_mean { self.factor.mean(time) } else { 0.0 }
    }

    /// The short rate that `y = 0` stands for at `time`.
    pub fn origin(&self, time: f64) -> f64 {
        self.factor_origin(time) + self.rates.shift(time)
    }

    /// For each `y` during a step: the short rate, and the coefficients of `y`.
    pub fn dynamics(&self, step: [f64; 2]) -> impl Fn(f64) -> (f64, Coefficients) {
        let (origin, shift) =
            (self.factor_origin(0.5 * (step[0] + step[1])), super::mean_shift(&self.rates, step));
        let own_drift = if self.follows_mean { self.factor.drift(origin) } else { 0.0 };
        move |y| {
            let level = origin + y;
            let coefficients =
                Coefficients::default().y(self.factor.drift(level) - own_drift, self.factor.diffusion(level));
            (level + shift, coefficients)
        }
    }
}
