//! The error for bad input, and the range check that most inputs go through.

use std::fmt::Display;
use std::ops::{Bound, RangeBounds};

/// An input that cannot be used. It names the field, its value and what is allowed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{field} is {value}, but must be {allowed}")]
pub struct InputError {
    field: String,
    value: String,
    allowed: String,
}

impl InputError {
    /// Builds the error. `allowed` completes the sentence "… but must be".
    pub fn new(field: impl Into<String>, value: impl Display, allowed: impl Into<String>) -> Self {
        Self { field: field.into(), value: value.to_string(), allowed: allowed.into() }
    }

    /// The error for a required field that was not given.
    pub fn missing(field: impl Into<String>, allowed: impl Into<String>) -> Self {
        Self::new(field, "missing", allowed)
    }

    /// The field's dotted name, such as `firm.volatility`.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// The value that was refused, as text.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// What is allowed, with the remedy where one is known.
    pub fn allowed(&self) -> &str {
        &self.allowed
    }
}

/// The finite values that an input may take.
///
/// ```
/// use credit_math::Allowed;
///
/// let error = Allowed::at_least(0.0).below(1.0).as_rate().check("coupon", 5.0).unwrap_err();
/// assert_eq!(
///     error.to_string(),
///     "coupon is 5, but must be at least 0 and below 1; for 5% write 0.05"
/// );
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Allowed {
    lower: Bound<f64>,
    upper: Bound<f64>,
    rate: bool,
}

impl Allowed {
    /// Any finite number.
    pub const FINITE: Self = Self { lower: Bound::Unbounded, upper: Bound::Unbounded, rate: false };

    /// Numbers strictly above `lower`.
    pub const fn above(lower: f64) -> Self {
        Self { lower: Bound::Excluded(lower), ..Self::FINITE }
    }

    /// Numbers from `lower` up.
    pub const fn at_least(lower: f64) -> Self {
        Self { lower: Bound::Included(lower), ..Self::FINITE }
    }

    /// Keeps the numbers strictly below `upper`.
    pub const fn below(self, upper: f64) -> Self {
        Self { upper: Bound::Excluded(upper), ..self }
    }

    /// Keeps the numbers up to `upper`.
    pub const fn at_most(self, upper: f64) -> Self {
        Self { upper: Bound::Included(upper), ..self }
    }

    /// Marks a decimal that people often type as a percentage, so that the error offers the fix.
    pub const fn as_rate(self) -> Self {
        Self { rate: true, ..self }
    }

    /// Returns `value` if it is allowed.
    pub fn check(self, field: &str, value: f64) -> Result<f64, InputError> {
        if self.contains(value) {
            return Ok(value);
        }
        let mut allowed = self.to_string();
        if self.rate && self.contains(value / 100.0) {
            let decimal = (value * 1e10).round() / 1e12;
            allowed += &format!("; for {value}% write {decimal}");
        } else if self.rate && self.contains(value / 1e4) {
            allowed += &format!("; for {value}bp write {}", (value * 1e8).round() / 1e12);
        }
        Err(InputError::new(field, short(value), allowed))
    }

    fn contains(self, value: f64) -> bool {
        value.is_finite() && self.bounds().contains(&value)
    }

    /// The lower end and the upper.
    pub const fn bounds(self) -> (Bound<f64>, Bound<f64>) {
        (self.lower, self.upper)
    }
}

impl Display for Allowed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let limit = |bound: Bound<f64>, closed: &str, open: &str| match bound {
            Bound::Included(x) => Some(format!("{closed} {}", short(x))),
            Bound::Excluded(x) => Some(format!("{open} {}", short(x))),
            Bound::Unbounded => None,
        };
        let lower = limit(self.lower, "at least", "above").map(|lower| lower + " and ");
        let upper = limit(self.upper, "at most", "below");
        write!(f, "{}{}", lower.unwrap_or_default(), upper.as_deref().unwrap_or("finite"))
    }
}

/// A number in full, without the hundreds of zeros that a very large or small one would print.
fn short(x: f64) -> String {
    if x == 0.0 || (1e-6..1e12).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nan_and_infinity_are_never_allowed() {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            assert!(Allowed::FINITE.check("x", bad).is_err());
            assert!(Allowed::above(0.0).check("x", bad).is_err());
        }
    }

    #[test]
    fn ends_are_open_or_closed_as_asked() {
        let allowed = Allowed::above(0.0).at_most(1.0);
        assert!(allowed.check("x", 0.0).is_err());
        assert_eq!(allowed.check("x", 1.0), Ok(1.0));
    }

    #[test]
    fn the_percent_hint_appears_only_when_it_would_help() {
        let allowed = Allowed::at_least(0.0).below(1.0).as_rate();
        assert!(allowed.check("x", 6.15).unwrap_err().allowed().ends_with("write 0.0615"));
        assert!(!allowed.check("x", -5.0).unwrap_err().allowed().contains('%'));
    }
}
