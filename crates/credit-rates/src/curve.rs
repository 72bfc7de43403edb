//! Today's discount factors.

use credit_math::{Allowed, InputError};

/// Discount factors by maturity. The forward rate is constant between them, and beyond the last.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    /// Times and log discount factors, from today.
    knots: Vec<(f64, f64)>,
}

impl Curve {
    /// One continuously compounded rate for every maturity.
    pub fn flat(rate: f64) -> Result<Self, InputError> {
        let rate = Allowed::above(-1.0).below(1.0).as_rate().check("curve.flat", rate)?;
        Ok(Self { knots: vec![(0.0, 0.0), (1.0, -rate)] })
    }

    /// From pairs of a maturity in years and the price of 1 then, in any order.
    pub fn from_discounts(points: &[(f64, f64)]) -> Result<Self, InputError> {
        let mut knots = vec![(0.0, 0.0)];
        for (index, &(time, factor)) in points.iter().enumerate().filter(|(_, point)| **point != (0.0, 1.0)) {
            Allowed::above(0.0).check(&format!("curve.discounts[{index}].maturity"), time)?;
            knots.push((
                time,
                Allowed::above(0.0).check(&format!("curve.discounts[{index}].factor"), factor)?.ln(),
            ));
        }
        knots.sort_by(|a, b| a.0.total_cmp(&b.0));
        if knots.len() == 1 {
            return Err(InputError::new(
                "curve.discounts",
                "empty",
                "one or more maturities with their factors",
            ));
        }
        if let Some([a, b]) = knots.array_windows().find(|[a, b]| (a.1 - b.1).abs() >= b.0 - a.0) {
            let found = format!("{} at {} and {} at {}", a.1.exp(), a.0, b.1.exp(), b.0);
            return Err(InputError::new(
                "curve.discounts",
                found,
                "prices of 1, one for each maturity, with forward rates within ±100%",
            ));
        }
        Ok(Self { knots })
    }

    /// The price of 1 at `time`.
    pub fn discount(&self, time: f64) -> f64 {
        self.log_discount(time).exp()
    }

    /// The instantaneous forward rate just after `time`.
    pub fn forward(&self, time: f64) -> f64 {
        let [a, b] = self.segment(time);
        (a.1 - b.1) / (b.0 - a.0)
    }

    pub(crate) fn log_discount(&self, time: f64) -> f64 {
        let [start, _] = self.segment(time);
        start.1 - self.forward(time) * (time - start.0)
    }

    fn segment(&self, time: f64) -> [(f64, f64); 2] {
        let end = self.knots.partition_point(|knot| knot.0 <= time).clamp(1, self.knots.len() - 1);
        [self.knots[end - 1], self.knots[end]]
    }
}
