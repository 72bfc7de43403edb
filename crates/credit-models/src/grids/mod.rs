//! The parts of a grid that do not depend on the model: the short rate's axis, the stops and the time steps.

mod rate_axis;
mod rate_band;
mod timeline;

use credit_instruments::CashFlows;
use credit_instruments::contract::{Contract, Right, Timing};
use credit_rates::{Curve, ShortRate};
pub(crate) use rate_axis::RateAxis;
pub(crate) use rate_band::RateBand;
pub(crate) use timeline::{Interval, Timeline};

/// A smaller jump in the forward rate than this moves no price by enough to need a stop.
const LEAST_JUMP: f64 = 5e-4;
/// A curve with many points has many small jumps, of which only the largest get one.
const MAX_JUMPS: usize = 24;
/// A step shorter than this, about three days, needs a far finer mesh. So a jump that close to another stop gets one of
/// its own only if it could move a price by more than this, per 100.
const SHORT_GAP: f64 = 0.008;
const LEAST_LOSS: f64 = 1e-5;
/// A stop that a caller adds is left out within this many years of another, which does its work.
const STOP_GAP: f64 = 0.03;
/// A time this far before a curve's knot, in years, is on the segment that ends there.
const JUST_BEFORE: f64 = 1e-7;

/// By the time that a later window opens, in years, the factors have spread over more than any engine's first cells.
const SOON: f64 = 0.02;

/// The moment at which a window can first be used, or first on better terms.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Opening {
    pub right: Right,
    pub time: f64,
}

/// Each right's last opening that is today or [`SOON`]. Its exercise boundary may lie close to today's state.
pub(crate) fn early_openings(contract: &Contract) -> impl Iterator<Item = Opening> {
    let last = |right: Right| {
        let soon = contract.stops().iter().take_while(|stop| stop.time < SOON);
        let opens = soon.filter(|stop| {
            let mut own = stop.opportunities.iter().filter(|own| own.right == right && own.stays_open());
            own.any(|own| stop.time == 0.0 || own.timing == Timing::WindowOpens)
        });
        opens.last().map(|stop| Opening { right, time: stop.time })
    };
    [Right::Call, Right::Put].map(last).into_iter().flatten()
}

/// The bond's contract, with its windows cut where the forward rate jumps most.
pub(crate) fn contract(flows: &CashFlows, rates: &ShortRate) -> Contract {
    contract_with_stops(flows, rates, &[])
}

/// The same with its windows also cut at `stops`, unless a cut lies close by already.
pub(crate) fn contract_with_stops(flows: &CashFlows, rates: &ShortRate, stops: &[f64]) -> Contract {
    let mut jumps: Vec<(f64, f64)> = Vec::new();
    if let Some(curve) = rates.curve() {
        let knots = curve.maturities().take_while(|&time| time < flows.maturity());
        let sizes = knots.map(|time| (time, (curve.forward(time) - curve.forward(time - JUST_BEFORE)).abs()));
        jumps.extend(sizes.filter(|&(_, size)| size > LEAST_JUMP));
    }
    jumps.sort_by(|a, b| b.1.total_cmp(&a.1));
    // A call that is announced today is paid after its notice, so that is a stop too.
    let own_stops = || flows.events().iter().map(|event| event.time).chain([flows.notice()]);
    let mut times: Vec<f64> = Vec::new();
    for (time, size) in jumps.into_iter().take(MAX_JUMPS) {
        let gap =
            own_stops().chain(times.iter().copied()).map(|stop| (stop - time).abs()).fold(f64::MAX, f64::min);
        // The share of the states in which the jump sets off an exercise, times what acting a `gap` away from it loses.
        let share = (size / rates.variance((time - flows.notice()).max(0.0)).sqrt()).min(1.0);
        if gap > SHORT_GAP || 100.0 * share * size * gap > LEAST_LOSS {
            times.push(time);
        }
    }
    let is_clear = |stop: &&f64| {
        let mut others = own_stops().chain(times.iter().copied());
        others.all(|other| (other - **stop).abs() > STOP_GAP)
    };
    times.extend(stops.iter().filter(is_clear).collect::<Vec<_>>());
    times.sort_by(f64::total_cmp);
    flows.contract(&times)
}

/// The shift's mean over a step. Its value in the middle would miss the jumps in a curve's forward rates.
pub(crate) fn mean_shift(rates: &ShortRate, [start, end]: [f64; 2]) -> f64 {
    if end - start < JUST_BEFORE {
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
