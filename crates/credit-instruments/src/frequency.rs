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

/// The words for a frequency, in lower case and without hyphens or spaces.
pub(crate) const FREQUENCIES: [(&str, Frequency); 9] = [
    ("continuous", Frequency::Continuous),
    ("annual", Frequency::PerYear(1)),
    ("annually", Frequency::PerYear(1)),
    ("yearly", Frequency::PerYear(1)),
    ("semiannual", Frequency::PerYear(2)),
    ("semiannually", Frequency::PerYear(2)),
    ("semi", Frequency::PerYear(2)),
    ("quarterly", Frequency::PerYear(4)),
    ("monthly", Frequency::PerYear(12)),
];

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
