//! How far a grid must reach in each of the three factors, and how many nodes it needs.

use credit_math::special::affine_b;

use super::spread::{Dynamics, State};

/// How many standard deviations the grid reaches.
const REACH: f64 = 4.6;

/// The steps in which the factors' moments are followed over the horizon.
const MOMENT_STEPS: u32 = 32;

/// The fewest and the most nodes along a factor at a density of 1.
const NODES: [f64; 2] = [11.0, 72.0];

/// However volatile the factors, a log price is resolved to at least this.
const MAX_BLUR: f64 = 0.25;

/// The call's kink is smoothed along the spread if that has at least this share of the rate's volatility.
const LEAST_SPREAD_SHARE: f64 = 0.2;

/// A factor whose range is narrower than this does not move.
const LEAST_RANGE: f64 = 1e-10;

/// The years that a mesh is laid out for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    /// To the last decision.
    pub horizon: f64,
    /// From one decision to the next, over which a kink is blurred.
    pub gap: f64,
    /// From the first decision to maturity.
    pub term: f64,
}

/// The ranges and the nodes that grids of every density share.
#[derive(Debug, Clone)]
pub(super) struct MeshSpec {
    pub ranges: [[f64; 2]; 3],
    nodes: [f64; 3],
    /// The factor along which the call's kink is smoothed.
    pub kinked: usize,
}

impl MeshSpec {
    /// Holds the factors from each of `starts`, which are times with states, and resolves what a kink becomes over the gap.
    pub fn new(dynamics: &Dynamics, starts: &[(f64, State)], span: Span) -> Self {
        let mut ranges = [[f64::MAX, f64::MIN]; 3];
        for &(time, start) in starts {
            cover(dynamics, start, (span.horizon - time).max(0.0), span.term, &mut ranges);
        }
        ranges[0][0] = ranges[0][0].max(0.0);
        let widths = ranges.map(|[low, high]| high - low);
        // The quietest start needs the finest mesh, but the variance does not stay near 0 for long.
        let variance =
            starts.iter().map(|(_, state)| state[0]).fold(f64::MAX, f64::min).max(0.1 * ranges[0][1]);
        let volatilities = [
            variance.sqrt(),
            dynamics.rates.parameters().volatility * variance.sqrt(),
            dynamics.pricing.factor.volatility,
        ];
        // From one node to the next, a short or a long zero's log price may move by its deviation over the gap.
        let mut nodes = [0.0f64; 3];
        for loadings in [span.term.min(0.5), span.term].map(|term| dynamics.zero(term).loadings) {
            let variance: f64 = (0..3).map(|k| (loadings[k] * volatilities[k]).powi(2) * span.gap).sum();
            let blur = variance.sqrt().clamp(1e-12, MAX_BLUR);
            (0..3).for_each(|k| nodes[k] = nodes[k].max(loadings[k].abs() * widths[k] / blur));
        }
        let from_rate = (dynamics.discount()[1] * volatilities[1]).abs();
        Self {
            ranges,
            nodes: [0, 1, 2]
                .map(|k| if widths[k] > LEAST_RANGE { nodes[k].clamp(NODES[0], NODES[1]) } else { 0.0 }),
            kinked: if volatilities[2] > LEAST_SPREAD_SHARE * from_rate { 2 } else { 1 },
        }
    }

    /// The nodes along each factor.
    pub fn nodes(&self, density: f64) -> [usize; 3] {
        self.nodes.map(|nodes| 1 + (nodes * density).ceil() as usize)
    }
}

/// The means, variances and covariance of `v` and `y`.
#[derive(Debug, Clone, Copy, Default)]
struct Moments {
    mean_v: f64,
    mean_y: f64,
    variance_v: f64,
    variance_y: f64,
    covariance: f64,
}

impl Moments {
    /// One step of `length` years. With `B(κ) = (1 − e^(−κ·length)) / κ`, and `v` held where it drives something else,
    ///
    /// ```text
    /// v′ = v + Kvv·(θ − v)·B(Kvv) + a shock of variance v·B(2Kvv)
    /// y′ = e^(−Krr·length)·y + (a + b·v)·B(Krr) + a shock of variance σ²·v·B(2Krr)
    /// ```
    fn step(self, dynamics: &Dynamics, length: f64) -> Self {
        let p = dynamics.rates.parameters();
        let [a, b] = dynamics.drift();
        let kept_v = (-p.variance_reversion * length).exp();
        let kept_y = (-p.mean_reversion * length).exp();
        let span_y = affine_b(p.mean_reversion, length);
        let y_on_v = b * span_y;
        let gap_v = p.long_run_variance - self.mean_v;
        let mean_v = self.mean_v + p.variance_reversion * gap_v * affine_b(p.variance_reversion, length);
        // The greater of the step's two ends errs on the wide side.
        let level = self.mean_v.max(mean_v);
        Self {
            mean_v,
            mean_y: kept_y * self.mean_y + a * span_y + y_on_v * self.mean_v,
            variance_v: kept_v * kept_v * self.variance_v
                + level * affine_b(2.0 * p.variance_reversion, length),
            variance_y: kept_y * kept_y * self.variance_y
                + 2.0 * kept_y * y_on_v * self.covariance
                + y_on_v * y_on_v * self.variance_v
                + p.volatility.powi(2) * level * affine_b(2.0 * p.mean_reversion, length),
            covariance: kept_v * (kept_y * self.covariance + y_on_v * self.variance_v),
        }
    }
}

/// Widens `ranges` to hold the factors for `horizon` years from `start`, as a zero of up to `term` years weights them.
fn cover(dynamics: &Dynamics, [v, y, x]: State, horizon: f64, term: f64, ranges: &mut [[f64; 2]; 3]) {
    let step = horizon / f64::from(MOMENT_STEPS);
    let loadings = dynamics.zero(term).loadings;
    let mut widen = |factor: usize, mean: f64, deviation: f64, skew: f64| {
        // Discounting weights low rates more.
        let measure_drift = 0.5 * loadings[factor] * deviation * deviation;
        let [low, high] = &mut ranges[factor];
        *low = low.min(mean - measure_drift.max(0.0) - REACH * deviation);
        *high = high.max(mean - measure_drift.min(0.0) + REACH * deviation + 0.5 * skew);
    };
    let mut moments = Moments { mean_v: v, mean_y: y, ..Moments::default() };
    for k in 0..=MOMENT_STEPS {
        // It is the root of v that is nearly Gaussian, and squaring it skews v upward by this much.
        let skew = REACH * REACH * moments.variance_v / (4.0 * moments.mean_v).max(1e-9);
        let [mean_x, deviation_x] = dynamics.pricing.factor.moments(x, f64::from(k) * step);
        widen(0, moments.mean_v, moments.variance_v.sqrt(), skew);
        widen(1, moments.mean_y, moments.variance_y.sqrt(), 0.0);
        widen(2, mean_x, deviation_x, 0.0);
        moments = moments.step(dynamics, step);
    }
}
