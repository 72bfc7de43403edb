//! A number with its error.

use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

/// A computed number and an estimate of its absolute error, in the same unit.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The best value.
    pub value: f64,
    /// The estimated distance from the true value; 0 for a closed form.
    pub error: f64,
}

impl Estimate {
    /// A value with an error.
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error: error.abs() }
    }

    /// A value that is right up to rounding.
    pub const fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// A value from a rough method, whose error is its distance from a `better` estimate plus that one's own.
    pub fn with_error_against(value: f64, better: Self) -> Self {
        Self::new(value, (value - better.value).abs() + better.error)
    }

    /// Applies `formula`, and adds up how far each input's error can move the result.
    ///
    /// Returns `None` if the formula is not finite somewhere within those errors.
    ///
    /// ```
    /// use credit_math::Estimate;
    ///
    /// let sides = [Estimate::new(2.0, 0.1), Estimate::exact(3.0)];
    /// let area = Estimate::propagate(sides, |[a, b]| a * b).unwrap();
    /// assert!((area.error - 0.3).abs() < 1e-12);
    /// ```
    pub fn propagate<const N: usize>(inputs: [Self; N], formula: impl Fn([f64; N]) -> f64) -> Option<Self> {
        let centre = inputs.map(|input| input.value);
        let finite = |point: [f64; N]| Some(formula(point)).filter(|x| x.is_finite());
        let value = finite(centre)?;
        let mut error = 0.0;
        for (k, input) in inputs.iter().enumerate().filter(|(_, input)| input.error > 0.0) {
            let moved = |sign: f64| {
                let mut point = centre;
                point[k] += sign * input.error;
                finite(point).map(|x| (x - value).abs())
            };
            error += moved(1.0)?.max(moved(-1.0)?);
        }
        // Adding zero turns a negative zero, which prints badly, into a plain one.
        Some(Self::new(value + 0.0, error))
    }

    /// Moves the value into a range that the true value is known to lie in. The error still holds.
    pub fn clamp(self, lower: f64, upper: f64) -> Self {
        Self { value: self.value.max(lower).min(upper), ..self }
    }

    /// The lesser of two estimates.
    pub fn min(self, other: Self) -> Self {
        let (low, high) = if self.value <= other.value { (self, other) } else { (other, self) };
        Self::new(low.value, low.error.max(high.error - (high.value - low.value)))
    }

    /// The greater of two estimates.
    pub fn max(self, other: Self) -> Self {
        (self * -1.0).min(other * -1.0) * -1.0
    }

    /// The number whose log this is, with the error to first order.
    pub fn exp(self) -> Self {
        Self::new(self.value.exp(), self.value.exp() * self.error)
    }
}

impl Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::exact(0.0), Add::add)
    }
}

impl Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.error + other.error)
    }
}

impl Sub for Estimate {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Estimate {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.error * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_add_under_subtraction() {
        let gap = Estimate::new(3.0, 0.25) - Estimate::new(1.0, 0.5);
        assert_eq!(gap, Estimate::new(2.0, 0.75));
    }

    #[test]
    fn a_formula_that_fails_within_the_error_gives_nothing() {
        assert_eq!(Estimate::propagate([Estimate::new(0.1, 0.2)], |[x]| x.sqrt()), None);
    }

    #[test]
    fn the_minimum_keeps_the_error_of_a_close_rival() {
        assert_eq!(Estimate::exact(1.0).min(Estimate::new(1.25, 1.0)), Estimate::new(1.0, 0.75));
        assert_eq!(Estimate::exact(1.0).min(Estimate::new(3.0, 1.0)), Estimate::exact(1.0));
    }
}
