//! The shifts of the market that derivatives are taken over.

/// The shift behind each derivative: one basis point.
pub(super) const BUMP: f64 = 1e-4;

/// The maturities of the key rates, in years.
pub const KEY_RATES: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

/// Key rate `key`'s share of a shift at `time`. The shares add up to 1.
pub(super) fn key_share(key: usize, time: f64) -> f64 {
    let toward =
        |other: Option<&f64>| other.map_or(1.0, |other| ((time - other) / (KEY_RATES[key] - other)).max(0.0));
    toward(KEY_RATES.get(if time < KEY_RATES[key] { key.wrapping_sub(1) } else { key + 1 }))
}

/// The dirty prices after a shift of [`BUMP`] each way, and with none.
#[derive(Clone, Copy)]
pub(super) struct Bumped {
    pub up: f64,
    pub down: f64,
    pub price: f64,
}

impl Bumped {
    /// `(P₋ − P₊) / (2·shift·P)`.
    pub fn duration(&self) -> f64 {
        (self.down - self.up) / (2.0 * BUMP) / self.price
    }

    /// `(P₊ + P₋ − 2P) / (shift²·P)`.
    pub fn convexity(&self) -> f64 {
        (self.up + self.down - 2.0 * self.price) / (BUMP * BUMP) / self.price
    }
}
