//! How far a grid must reach in each factor, and how many nodes it needs.

use std::array::from_fn;

use credit_instruments::{CashFlows, Term};
use credit_math::special::affine_b;

use super::dynamics::{Dynamics, State};

/// How many standard deviations a grid of density 1 reaches, and how many more as the log of the density grows by 1.
/// A finer grid is also wider, so that what the edges miss shows in the gap between two.
const REACH: f64 = 4.5;
const REACH_GROWTH: f64 = 0.6;

/// A factor that drifts further than it diffuses gets this share of its path on each side, clear of the edges.
const MARGIN: f64 = 0.3;

/// The steps in which the factors' moments are followed over the horizon.
const MOMENT_STEPS: u32 = 32;

/// The fewest and the most nodes along a factor at a density of 1.
const NODES: [f64; 2] = [12.0, 72.0];

/// However volatile the factors, a log price is resolved to at least this.
const MAX_BLUR: f64 = 0.25;

/// The variance factor does not stay near 0 for long, so its usual root is at least this share of the middle of its range.
const LEAST_ROOT: f64 = 0.5;

/// A blur below this is none, and takes the most nodes.
const LEAST_BLUR: f64 = 1e-12;

/// A cell may be this many times the blur of a make-whole amount's kink, which fewer paths meet than the call's.
const MAKE_WHOLE_CELL: f64 = 1.2;

/// The term of the short zero that a mesh resolves. A call's boundary lies between its contours and the bond's.
const SHORT_TERM: f64 = 0.5;

/// The years for which a callable bond is taken to outlast a call date, when low rates are weighted.
const OVERRUN: f64 = 5.0;

/// A kink is smoothed along the last factor that has at least this share of the greatest part in the bond's volatility.
const LEAST_SHARE: f64 = 0.2;

/// A factor whose range is narrower than this does not move.
const LEAST_RANGE: f64 = 1e-10;

/// The years that a mesh is laid out for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    /// To its first decision and its last.
    pub first: f64,
    pub horizon: f64,
    /// At a density of 1, a log price diffuses across one cell in this long.
    pub resolved: f64,
}

/// An even mesh in `√v`, `y`, `x` and `η`. In its root the variance factor has one volatility at every level.
#[derive(Debug, Clone)]
pub(super) struct Mesh {
    pub ranges: [[f64; 2]; 4],
    pub nodes: [usize; 4],
    /// The factor along which a kink is smoothed.
    pub kinked: usize,
    /// The years in which a log price diffuses across one cell of that factor.
    pub cell_time: f64,
}

impl Mesh {
    /// Holds the factors from each of `starts`, which are times with states.
    pub fn new(
        dynamics: &Dynamics,
        flows: &CashFlows,
        starts: &[(f64, State)],
        span: Span,
        density: f64,
    ) -> Self {
        let latest = starts.iter().map(|(time, _)| *time).fold(0.0, f64::max);
        let reach = Reach::new(
            dynamics,
            flows,
            (span.horizon - latest).max(0.0),
            REACH + REACH_GROWTH * density.ln(),
        );
        let mut ranges = [[f64::MAX, f64::MIN]; 4];
        for &(time, start) in starts.iter().filter(|(time, _)| *time <= span.horizon) {
            reach.cover(start, span.horizon - time, &mut ranges);
        }
        if dynamics.rates.parameters().volatility == 0.0
            && dynamics.drift()[1] == 0.0
            && dynamics.discount()[0] == 0.0
        {
            // The variance factor moves nothing.
            ranges[0] = [starts[0].1[0].sqrt(); 2];
        }
        // The variance factor's usual level: the middle of the range of its root, or where it starts if that is less.
        let middle = ranges[0][0].max(0.0).midpoint(ranges[0][1]);
        let root =
            starts.iter().map(|(_, state)| state[0].sqrt()).fold(middle, f64::min).max(LEAST_ROOT * middle);
        let volatilities = [
            0.5,
            dynamics.rates.parameters().volatility * root,
            dynamics.pricing.factor.volatility,
            dynamics.pricing.own_or_still().factor.volatility,
        ];
        // From one node to the next, a short or a long zero's log price may move by its deviation over the time resolved.
        let long = mean_term(dynamics, flows, starts[0].1, span.first);
        let mut cells = [0.0f64; 4];
        let mut risks = [0.0; 4];
        let mut crossings = [0.0f64; 4];
        for term in [long.min(SHORT_TERM), long] {
            let mut loadings = dynamics.zero(term).loadings.map(f64::abs);
            loadings[0] *= 2.0 * root;
            risks = from_fn(|k| loadings[k] * volatilities[k]);
            let variance: f64 = risks.iter().map(|risk| risk * risk * span.resolved).sum();
            let blur = variance.sqrt().clamp(LEAST_BLUR, MAX_BLUR);
            let moves: [f64; 4] = from_fn(|k| loadings[k] * (ranges[k][1] - ranges[k][0]));
            cells = from_fn(|k| cells[k].max(moves[k] / blur));
            crossings = from_fn(|k| crossings[k].max(span.resolved * moves[k] * moves[k] / variance));
        }
        // A make-whole amount has a kink of its own, which only the curve's factors blur.
        if flows.has(Term::MakeWhole) {
            let mut loadings = dynamics.riskless_zero(long).loadings.map(f64::abs);
            loadings[0] *= 2.0 * root;
            let blur = MAKE_WHOLE_CELL
                * span.resolved.sqrt()
                * (loadings[0] * volatilities[0]).hypot(loadings[1] * volatilities[1]);
            cells =
                from_fn(|k| cells[k].max(loadings[k] * (ranges[k][1] - ranges[k][0]) / blur.max(LEAST_BLUR)));
        }
        let nodes: [usize; 4] = from_fn(|k| match ranges[k][1] - ranges[k][0] > LEAST_RANGE {
            true => 1 + (cells[k].clamp(NODES[0], NODES[1]) * density).ceil() as usize,
            false => 1,
        });
        // The root's drift is stiff just above 0, so a mesh that comes within two cells of it starts there.
        if nodes[0] > 1 && ranges[0][0] < 2.0 * (ranges[0][1] - ranges[0][0]) / nodes[0] as f64 {
            ranges[0][0] = 0.0;
        }
        let greatest = risks.into_iter().fold(0.0, f64::max);
        let kinked = (0..4).rev().find(|&k| nodes[k] > 1 && risks[k] >= LEAST_SHARE * greatest);
        let kinked = kinked.unwrap_or(0);
        Self { ranges, nodes, kinked, cell_time: crossings[kinked] / (nodes[kinked] as f64).powi(2) }
    }
}

/// The mean years from `time` to the bond's later payments, weighted by their values in `state`.
fn mean_term(dynamics: &Dynamics, flows: &CashFlows, state: State, time: f64) -> f64 {
    let mut value = 0.0;
    let mut moment = 0.0;
    for (due, amount) in flows.payments_after(time) {
        let worth = amount * dynamics.zero(due - time).log_at(state).min(0.0).exp();
        value += worth;
        moment += worth * (due - time);
    }
    moment / value.max(f64::MIN_POSITIVE)
}

/// Two factors, of which the first drives the second.
#[derive(Debug, Clone, Copy)]
struct Pair {
    drifts: [f64; 2],
    speeds: [f64; 2],
    /// The second's drift per unit of the first.
    loading: f64,
    /// The variances per year; if `by_level`, per unit of the first.
    variances: [f64; 2],
    by_level: bool,
}

/// Their means, variances and covariance.
#[derive(Debug, Clone, Copy, Default)]
struct Moments {
    means: [f64; 2],
    variances: [f64; 2],
    covariance: f64,
}

impl Pair {
    /// One step of `length` years. With `B(κ) = (1 − e^(−κ·length)) / κ`, and the first held where it drives the second,
    ///
    /// ```text
    /// p′ = e^(−κ₁·length)·p + c₁·B(κ₁) + a shock of variance σ₁²·B(2κ₁)
    /// q′ = e^(−κ₂·length)·q + (c₂ + loading·p)·B(κ₂) + a shock of variance σ₂²·B(2κ₂)
    /// ```
    fn step(&self, Moments { means, variances, covariance }: Moments, length: f64) -> Moments {
        let kept = self.speeds.map(|speed| (-speed * length).exp());
        let spans = self.speeds.map(|speed| affine_b(speed, length));
        let carried = self.loading * spans[1];
        let first = kept[0] * means[0] + self.drifts[0] * spans[0];
        // The greater of the step's two ends errs on the wide side.
        let level = if self.by_level { means[0].max(first) } else { 1.0 };
        let shocks = [0, 1].map(|k| level * self.variances[k] * affine_b(2.0 * self.speeds[k], length));
        Moments {
            means: [first, kept[1] * means[1] + self.drifts[1] * spans[1] + carried * means[0]],
            variances: [
                kept[0] * kept[0] * variances[0] + shocks[0],
                kept[1] * (kept[1] * variances[1] + 2.0 * carried * covariance)
                    + carried * carried * variances[0]
                    + shocks[1],
            ],
            covariance: kept[0] * (kept[1] * covariance + carried * variances[0]),
        }
    }
}

/// Where the factors can go, as the bond's value weights them.
struct Reach {
    /// `v` with `y`, and `x` with `η`.
    pairs: [Pair; 2],
    deviations: f64,
    /// The years for which low rates can raise the bond's value before a call caps it, and that zero's loadings.
    uncapped: f64,
    loadings: [f64; 4],
}

impl Reach {
    fn new(dynamics: &Dynamics, flows: &CashFlows, horizon: f64, deviations: f64) -> Self {
        let p = dynamics.rates.parameters();
        let [constant, by_variance] = dynamics.drift();
        let spread = dynamics.pricing.factor;
        let own = dynamics.pricing.own_or_still();
        // Discounting pulls v down at a speed of its loading for the time left, which is about half the horizon's.
        let pull = 0.5 * dynamics.zero(horizon).loadings[0];
        let curve = Pair {
            drifts: [p.variance_reversion * p.long_run_variance, constant],
            speeds: [p.variance_reversion + pull, p.mean_reversion],
            loading: by_variance,
            variances: [1.0, p.volatility.powi(2)],
            by_level: true,
        };
        let spreads = Pair {
            drifts: [spread.drift, own.factor.drift],
            speeds: [spread.speed, own.factor.speed],
            loading: -own.coupling,
            variances: [spread.volatility.powi(2), own.factor.volatility.powi(2)],
            by_level: false,
        };
        let calls = flows.events().iter().filter(|event| event.call_price.is_some()).map(|event| event.time);
        let times: Vec<f64> = [0.0].into_iter().chain(calls).chain([flows.maturity()]).collect();
        let longest = times.array_windows().map(|[from, to]| to - from).fold(0.0, f64::max);
        let uncapped = (longest + OVERRUN).min(flows.maturity());
        Self { pairs: [curve, spreads], deviations, uncapped, loadings: dynamics.zero(uncapped).loadings }
    }

    /// Widens `ranges` to hold the factors for `horizon` years from `start`.
    fn cover(&self, start: State, horizon: f64, ranges: &mut [[f64; 2]; 4]) {
        let step = horizon / f64::from(MOMENT_STEPS);
        for (factors, pair) in [[0, 1], [2, 3]].into_iter().zip(&self.pairs) {
            let mut moments = Moments { means: factors.map(|factor| start[factor]), ..Moments::default() };
            let mut shifts = [0.0; 2];
            for count in 0..=MOMENT_STEPS {
                for (k, factor) in factors.into_iter().enumerate() {
                    // Discounting weights low rates more.
                    if f64::from(count.saturating_sub(1)) * step <= self.uncapped {
                        shifts[k] = 0.5 * self.loadings[factor] * moments.variances[k];
                    }
                    // It is the root of v that is nearly Gaussian.
                    let is_root = factor == 0;
                    let placed = |level: f64| if is_root { level.max(0.0).sqrt() } else { level };
                    let mean = placed(moments.means[k]);
                    let from = placed(start[factor]);
                    let scale = if is_root { 0.5 / mean.max(LEAST_RANGE) } else { 1.0 };
                    let side = self.deviations * scale * moments.variances[k].sqrt();
                    let margin = MARGIN * (mean - from).abs();
                    let low = (mean - scale * shifts[k].max(0.0) - side).min(mean.min(from) - margin);
                    let high = (mean - scale * shifts[k].min(0.0) + side).max(mean.max(from) + margin);
                    let low = if is_root { low.max(0.0) } else { low };
                    ranges[factor] = [ranges[factor][0].min(low), ranges[factor][1].max(high)];
                }
                moments = pair.step(moments, step);
            }
        }
    }
}
