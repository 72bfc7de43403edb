//! Finds where exercise ends along one grid line, between the nodes.

/// Slack below this, on values of order 100, is rounding.
const TOUCHING: f64 = 1e-9;

/// Where exercise ends along a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum FreeBoundary {
    /// The first node is not exercised.
    Nowhere,
    /// Exercise holds from the first node up to this position.
    Until(f64),
    /// Every node is exercised.
    Everywhere,
}

impl FreeBoundary {
    /// Walks a line of positions and slacks, which may run in either direction. The slack is the
    /// distance from a value to its bound, and is positive where the claim lives on.
    ///
    /// A bound that held throughout the last step is met at a `tangent`, so the boundary is where the
    /// slack's slope vanishes. One that applies at a single moment is simply crossed.
    pub fn along(line: impl IntoIterator<Item = (f64, f64)>, tangent: bool) -> Self {
        let (x, slack): (Vec<f64>, Vec<f64>) = line.into_iter().unzip();
        // The last exercised node is `a`, and the first two free ones are `b` and `c`.
        let (a, b, c) = match slack.iter().position(|&slack| slack > TOUCHING) {
            None => return Self::Everywhere,
            Some(0) => return Self::Nowhere,
            Some(free) => (free - 1, free, free + 1),
        };
        let secant = |from: usize, to: usize| (slack[to] - slack[from]) / (x[to] - x[from]);
        let slope = secant(a, b);
        let crossing = x[a] - slack[a] / slope;
        if c == x.len() {
            return Self::Until(crossing);
        }
        // The parabola through them is slack[a] + slope·(x − xa) + curvature·(x − xa)(x − xb).
        let curvature = (secant(b, c) - slope) / (x[c] - x[a]);
        let (on_parabola, fallback) = if tangent {
            (0.5 * (x[a] + x[b] - slope / curvature), 0.5 * (x[a] + x[b]))
        } else {
            (crossing - curvature * (crossing - x[a]) * (crossing - x[b]) / slope, crossing)
        };
        let cells_away = (on_parabola - x[a]) / (x[b] - x[a]);
        Self::Until(if cells_away.abs() <= 1.0 { on_parabola } else { fallback })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn position(slack: impl Fn(f64) -> f64, tangent: bool) -> f64 {
        match FreeBoundary::along((0..20).map(|k| f64::from(k) / 10.0).map(|x| (x, slack(x))), tangent) {
            FreeBoundary::Until(x) => x,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_crossing_is_found_between_nodes() {
        assert!((position(|x| x.exp() - 2.0, false) - 2f64.ln()).abs() < 1e-4);
    }

    #[test]
    fn a_tangent_is_found_although_the_grid_shifts_the_slack() {
        // A discrete solution is the true parabola less a constant, so that it touches at a node.
        let slack = |x: f64| if x < 0.75 { 0.0 } else { (x - 0.73f64).powi(2) - 0.03f64.powi(2) };
        assert!((position(slack, true) - 0.73).abs() < 1e-12);
    }

    #[test]
    fn lines_without_a_boundary_say_which_side_they_are_on() {
        assert_eq!(FreeBoundary::along([(0.0, 1.0), (1.0, 0.0)], true), FreeBoundary::Nowhere);
        assert_eq!(FreeBoundary::along([(0.0, 0.0), (1.0, -1.0)], false), FreeBoundary::Everywhere);
    }
}
