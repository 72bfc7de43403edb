//! The curve and the spread level that a repricing is made at.

/// The market that a lattice is rolled back in.
#[derive(Clone, Copy)]
pub(super) struct Market<'a> {
    /// Today's spread level.
    pub spread: f64,
    /// The rise in the riskless zero rate, by maturity.
    pub rise: &'a dyn Fn(f64) -> f64,
}

impl Market<'_> {
    /// Today's curve, at this spread level.
    pub fn at_spread(spread: f64) -> Self {
        Self { spread, rise: &|_| 0.0 }
    }
}

/// A market as one date of one lattice sees it.
#[derive(Clone, Copy)]
pub(super) struct Outlook<'a> {
    pub market: Market<'a>,
    /// The date, in years.
    pub now: f64,
    /// What the lattice adds to every rate.
    pub offset: f64,
}

impl Outlook<'_> {
    /// A `log_price` at `from` of what is paid at `to`, after the rise in the riskless rates between them.
    pub fn after_rise(&self, log_price: f64, [from, to]: [f64; 2]) -> f64 {
        let rise = self.market.rise;
        log_price - to * rise(to) + from * rise(from) - self.offset * (to - from)
    }
}
