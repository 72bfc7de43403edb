//! The parts of a grid that do not depend on the model: the short rate's axis and the time steps.

mod rate_axis;
mod rate_band;
mod timeline;

use credit_rates::{Curve, ShortRate};
pub(crate) use rate_axis::RateAxis;
pub(crate) use rate_band::RateBand;
pub(crate) use timeline::{Interval, Timeline};

/// The shift's mean over a step. Its value in the middle would miss the jumps in a curve's forward rates.
pub(crate) fn mean_shift(rates: &ShortRate, [start, end]: [f64; 2]) -> f64 {
    if end - start < 1e-7 {
        return rates.shift(start.max(0.0));
    }
    (rates.shift_integral(end) - rates.shift_integral(start)) / (end - start)
}

/// The least and the greatest of a function of time that is monotone unless there is a curve.
pub(crate) fn range(rates: &ShortRate, horizon: f64, read: fn(&ShortRate, f64) -> f64) -> [f64; 2] {
    let knots = rates.curve().into_iter().flat_map(Curve::maturities).take_while(|&time| time < horizon);
    let values =
        knots.flat_map(|time| [time - 1e-9, time]).chain([0.0, horizon]).map(|time| read(rates, time));
    values.fold([f64::MAX, f64::MIN], |[least, most], value| [least.min(value), most.max(value)])
}
