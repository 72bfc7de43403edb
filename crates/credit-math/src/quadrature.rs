//! Gauss–Legendre quadrature in panels.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

static RULE: LazyLock<GaussLegendre> =
    LazyLock::new(|| GaussLegendre::new(const { NonZeroUsize::new(16).unwrap() }));

/// The most panels that one integral is cut into, so that a panel of 0 cannot hang it.
const MAX_PANELS: f64 = 1e5;

/// Integrates `f` with 16 points on each of a row of equal panels no wider than `panel`.
///
/// The result is right to rounding when `f` is smooth on the scale of a panel.
///
/// ```
/// let area = credit_math::quadrature::integrate(f64::exp, 0.0, 3.0, 1.0);
/// assert!((area - 3f64.exp_m1()).abs() < 1e-13);
/// ```
pub fn integrate(mut f: impl FnMut(f64) -> f64, from: f64, to: f64, panel: f64) -> f64 {
    points(from, to, panel).map(|(x, weight)| weight * f(x)).sum()
}

/// The points and weights that [`integrate`] uses.
pub fn points(from: f64, to: f64, panel: f64) -> impl Iterator<Item = (f64, f64)> {
    let count = ((to - from).abs() / panel).ceil().clamp(1.0, MAX_PANELS);
    let half = 0.5 * (to - from) / count;
    (0..count as usize).flat_map(move |k| {
        let centre = from + half * (2 * k + 1) as f64;
        RULE.as_node_weight_pairs().iter().map(move |&(node, weight)| (centre + half * node, half * weight))
    })
}
