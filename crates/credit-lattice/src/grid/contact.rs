//! Finds where exercise ends along one grid line, between the nodes.

/// Slack below this, on values of order 100, is rounding.
const TOUCHING: f64 = 1e-9;

/// Where exercise ends along a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Contact {
    /// The first node is not exercised.
    Nowhere,
    /// Exercise holds from the first node up to this position.
    Until(f64),
    /// Every node is exercised.
    Everywhere,
}

impl Contact {
    /// Walks a line of positions and slacks, which may run in either direction. The slack is the
    /// distance from a value to its bound, and is positive where the claim lives on.
    ///
    /// A bound that held throughout the last step is met at a `tangent`, so the boundary is where the
    /// slack's slope vanishes. One that applies at a single moment is simply crossed.
    pub fn along(line: impl IntoIterator<Item = (f64, f64)>, tangent: bool) -> Self {
        let line: Vec<(f64, f64)> = line.into_iter().collect();
        let free = match line.iter().position(|point| point.1 > TOUCHING) {
            None => return Self::Everywhere,
            Some(0) => return Self::Nowhere,
            Some(free) => free,
        };
        let (a, b) = (line[free - 1], line[free]);
        let slope = (b.1 - a.1) / (b.0 - a.0);
        let crossing = a.0 - a.1 / slope;
        let Some(c) = line.get(free + 1) else { return Self::Until(crossing) };
        let bend = ((c.1 - b.1) / (c.0 - b.0) - slope) / (c.0 - a.0);
        let guess = if tangent {
            0.5 * (a.0 + b.0 - slope / bend)
        } else {
            crossing - bend * (crossing - a.0) * (crossing - b.0) / slope
        };
        let share = (guess - a.0) / (b.0 - a.0);
        Self::Until(if share.abs() <= 1.0 {
            guess
        } else if tangent {
            0.5 * (a.0 + b.0)
        } else {
            crossing
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn position(slack: impl Fn(f64) -> f64, tangent: bool) -> f64 {
        match Contact::along((0..20).map(|k| f64::from(k) / 10.0).map(|x| (x, slack(x))), tangent) {
            Contact::Until(x) => x,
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
        assert_eq!(Contact::along([(0.0, 1.0), (1.0, 0.0)], true), Contact::Nowhere);
        assert_eq!(Contact::along([(0.0, 0.0), (1.0, -1.0)], false), Contact::Everywhere);
    }
}
