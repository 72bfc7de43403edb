//! The dates that stand for a window, in which a right can be used at any moment.

use credit_instruments::contract::Window;

/// A part of a window may be this many ticks over a whole number before it is cut once more.
const TICK_SLACK: f64 = 0.05;

/// The geometric clock's first tick, in years. A volatility of 1% moves a rate by a seventh of a basis point in that time.
const FIRST_TICK: f64 = 2e-6;
/// It joins the usual clock at this time, where the two tick equally fast.
const GEOMETRIC_UNTIL: f64 = 0.25;

/// A measure of time in which the dates are evenly spaced.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Clock {
    /// It ticks twice a year, and faster at first, while the factors have not spread out.
    Usual,
    /// At first it ticks each time that the time grows by a factor of e. An exercise boundary at a distance `d` from
    /// today's state is reached after about `(d/σ)²`, so this resolves it equally well at every distance.
    Geometric,
}

fn usual_ticks(time: f64) -> f64 {
    if time < 1.0 { 4.0 * time.max(0.0).sqrt() } else { 2.0 * time + 2.0 }
}

fn usual_time(ticks: f64) -> f64 {
    if ticks < 4.0 { (0.25 * ticks).powi(2) } else { 0.5 * ticks - 1.0 }
}

impl Clock {
    fn ticks(self, time: f64) -> f64 {
        match self {
            Self::Usual => usual_ticks(time),
            Self::Geometric if time <= GEOMETRIC_UNTIL => (time.max(0.0) / FIRST_TICK).ln_1p(),
            Self::Geometric => self.ticks(GEOMETRIC_UNTIL) + usual_ticks(time) - usual_ticks(GEOMETRIC_UNTIL),
        }
    }

    fn time(self, ticks: f64) -> f64 {
        match self {
            Self::Usual => usual_time(ticks),
            Self::Geometric => match ticks - self.ticks(GEOMETRIC_UNTIL) {
                beyond if beyond > 0.0 => usual_time(usual_ticks(GEOMETRIC_UNTIL) + beyond),
                _ => FIRST_TICK * ticks.exp_m1(),
            },
        }
    }

    /// The dates within `window`, `per_tick` to each tick.
    pub fn dates_within(self, window: &Window, per_tick: usize) -> impl Iterator<Item = f64> + use<> {
        let from = self.ticks(window.start);
        let length = self.ticks(window.end) - from;
        let count = per_tick * (length - TICK_SLACK).ceil().max(1.0) as usize;
        (1..count).map(move |k| self.time(from + length * k as f64 / count as f64))
    }
}
