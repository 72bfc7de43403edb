//! A Gaussian short rate on an axis that stands still, for an equation that must not depend on the date.

use credit_lattice::adi::{Axis, Edge, Spacing};
use credit_math::InputError;
use credit_math::special::{affine_b, affine_b_integral};
use credit_rates::ShortRate;

#[derive(Debug, Clone)]
pub(crate) struct RateBand {
    spacing: Spacing,
    /// The range of the rate's mean, under the risk-neutral and the forward measures.
    pub likely: [f64; 2],
    deviation: f64,
    /// Whether the rate never leaves its start, so that more nodes would add nothing.
    pub still: bool,
}

impl RateBand {
    /// The band for `horizon` years of a rate that starts between `least` and `most`.
    pub fn new(rates: &ShortRate, [least, most]: [f64; 2], horizon: f64) -> Self {
        let speed = rates.mean_reversion();
        let drifted = |rate: f64| rate + rates.drift(rate) * affine_b(speed, 1.5 * horizon);
        // Discounting weights low rates more.
        let pull = rates.volatility().powi(2) * affine_b_integral(speed, horizon);
        let (low, high) = (least.min(drifted(least)) - pull, most.max(drifted(most)));
        let deviation = rates.variance(horizon).sqrt();
        let margin = (4.5 * deviation + 0.2 * (high - low)).max(1e-5);
        let spacing = Spacing::new(low - margin, high + 1.2 * margin)
            .cluster(0.5 * (low + high), 0.5 * (margin + high - low));
        Self { spacing, likely: [low, high], deviation, still: deviation + high - low < 1e-7 }
    }

    /// The size that the assets' drift mostly stays within.
    pub fn drift(&self, payout: f64) -> f64 {
        (self.likely[0] - payout).abs().max((self.likely[1] - payout).abs()) + self.deviation
    }

    pub fn axis(&self, nodes: usize) -> Result<Axis, InputError> {
        // Dropping the top node fills whole vectors, and the margin allows for it.
        Axis::linear(self.spacing.nodes(nodes)[..nodes].to_vec(), Edge::Linear, Edge::Linear)
    }
}
