//! What the random-strike recursion needs of a numerical method.

use credit_rates::ShortRate;
use ndarray::Array2;

/// A number at each node of one date.
pub(super) type Field = Array2<f64>;

/// The log of a firm value beyond which sums of values would overflow.
pub(super) const MAX_LOG_VALUE: f64 = 600.0;

/// A claim today.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Today<T = f64> {
    pub value: T,
    /// The derivative in the log of the firm's value.
    pub firm_slope: T,
    /// The derivative in the short rate.
    pub rate_slope: T,
}

/// A numerical method between dates. Money is per 100 of the total face.
pub(super) trait Scheme: Sync {
    /// The rates that it solves under.
    fn rates(&self) -> &ShortRate;

    /// The firm's value at each node of a date.
    fn assets(&self, date: usize) -> Field;

    /// The discounted expectation, at the date before or today, of values at `date`.
    fn back(&self, date: usize, values: &Field) -> Field;

    /// The transpose of that: it carries probability, or with `discounted` state prices, to `date`.
    /// At the first date there is no mass yet, and it starts from today's state.
    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field;

    /// Reads today's state from values that have been carried back from the first date.
    fn today(&self, values: &Field) -> Today;

    /// The positive part of `excess`, and the share of each node at which it is positive.
    fn positive_part(&self, excess: &Field) -> (Field, Array2<f32>) {
        (excess.mapv(|d| d.max(0.0)), excess.mapv(|d| f32::from(d > 0.0)))
    }

    /// The firm value at which `excess` changes sign, at the expected short rate.
    fn crossing(&self, _date: usize, _excess: &Field) -> Option<f64> {
        None
    }

    /// Whether every interval is carried in the same way.
    fn is_even(&self) -> bool {
        false
    }
}
