//! How often coupons are paid.

use credit_math::InputError;

/// How often coupons are paid. A bond's yield compounds the same way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frequency {
    /// As a steady stream, so that nothing accrues.
    Continuous,
    /// This many times a year: 1, 2, 3, 4, 6 or 12.
    PerYear(u32),
}

impl Frequency {
    /// The coupons in a year, unless they are continuous.
    pub(crate) fn count(self) -> Option<u32> {
        if let Self::PerYear(count) = self { Some(count) } else { None }
    }

    /// Whether the periods are whole months.
    pub(crate) fn divides_the_year(self) -> bool {
        self.count().is_none_or(|count| count > 0 && 12 % count == 0)
    }

    pub(crate) fn refusal(self, field: &str, allowed: &str) -> InputError {
        InputError::new(
            field,
            self.count().map_or("\"continuous\"".to_owned(), |count| count.to_string()),
            allowed,
        )
    }
}
