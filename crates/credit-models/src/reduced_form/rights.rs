//! The moments at which someone decides, with each window turned into a row of them.

use credit_instruments::{CashFlows, MakeWhole};
use credit_rates::Curve;

/// Two decisions closer than this, in years, are made together.
pub(super) const SAME_TIME: f64 = 1e-9;

/// The least years between a jump in the curve and another stop. A shorter step needs a far finer mesh.
const LEAST_GAP: f64 = 0.008;

/// One chance to end the bond.
#[derive(Debug, Clone, Copy)]
pub(super) struct Right {
    pub is_call: bool,
    /// When it is decided, and when it is paid.
    pub decided: f64,
    pub paid: f64,
    /// With accrued interest, after any coupon that is due then.
    pub amount: f64,
    pub make_whole: Option<MakeWhole>,
}

/// A clock that ticks twice a year, and faster at first, while the factors have not spread out.
fn ticks(time: f64) -> f64 {
    if time < 1.0 { 4.0 * time.max(0.0).sqrt() } else { 2.0 * time + 2.0 }
}

fn time_of(ticks: f64) -> f64 {
    if ticks < 4.0 { (0.25 * ticks).powi(2) } else { 0.5 * ticks - 1.0 }
}

/// Whether a right can be used between events.
pub(super) fn has_window(flows: &CashFlows) -> bool {
    flows.has_call_window() || (0..flows.events().len()).any(|k| flows.put_window_amount(k, 0.0).is_some())
}

/// The times at which the forward rate jumps most, in order. A window is often best used just then, so
/// without a decision there the price would not converge evenly.
pub(super) fn jumps(curve: &Curve, maturity: f64) -> Vec<f64> {
    const LEAST: f64 = 5e-4;
    const MOST_COUNT: usize = 24;
    let jump = |time: f64| (time, (curve.forward(time) - curve.forward(time - 1e-7)).abs());
    let mut jumps: Vec<(f64, f64)> = curve
        .maturities()
        .take_while(|&time| time < maturity)
        .map(jump)
        .filter(|jump| jump.1 > LEAST)
        .collect();
    jumps.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut times: Vec<f64> = jumps.into_iter().take(MOST_COUNT).map(|jump| jump.0).collect();
    times.sort_by(f64::total_cmp);
    times
}

/// The rights in order of decision, a call before a put. A window has `fineness` of them to a tick.
pub(super) fn all(flows: &CashFlows, fineness: usize, jumps: &[f64]) -> Vec<Right> {
    let mut rights = Vec::new();
    for is_call in [true, false] {
        let (notice, sign) = if is_call { (flows.notice(), 1.0) } else { (0.0, -1.0) };
        let window = |index: usize, time: f64| match is_call {
            true => flows.window_amount(index, time),
            false => flows.put_window_amount(index, time),
        };
        let mut push = |paid: f64, amount: f64, make_whole: Option<MakeWhole>| {
            if paid >= notice - SAME_TIME {
                rights.push(Right { is_call, decided: (paid - notice).max(0.0), paid, amount, make_whole });
            }
        };
        for (index, event) in flows.events().iter().enumerate() {
            let (next, make_whole) = (flows.events().get(index + 1), event.make_whole.filter(|_| is_call));
            let own =
                if is_call { event.call_price } else { event.put_price }.map(|price| price + event.accrued);
            // The last moment of a window matters if the terms are worse afterwards.
            let before = index.checked_sub(1).filter(|&k| !is_call || flows.events()[k].make_whole.is_none());
            let afterwards = own.or(next.is_none().then_some(100.0)).unwrap_or(sign * f64::INFINITY);
            match before.and_then(|k| window(k, event.time)).map(|amount| amount - event.coupon) {
                Some(last) if sign * (afterwards - last) > 1e-9 || make_whole.is_some() => {
                    push(event.time, last, None)
                }
                _ => own.into_iter().for_each(|amount| push(event.time, amount, make_whole)),
            }
            let Some(next) =
                next.filter(|next| next.time > notice + SAME_TIME && window(index, 0.0).is_some())
            else {
                continue;
            };
            let mut stops = vec![event.time.max(notice)];
            for &jump in jumps.iter().filter(|&&jump| jump < next.time - LEAST_GAP) {
                stops.extend((jump > stops[stops.len() - 1] + LEAST_GAP).then_some(jump));
            }
            stops.push(next.time);
            for (part, ends) in stops.array_windows::<2>().enumerate() {
                let [from, to] = ends.map(|time| ticks(time - notice));
                let count = fineness * (to - from - 0.05).ceil().max(1.0) as usize;
                for k in usize::from(part == 0 && event.time >= notice - SAME_TIME)..count {
                    let paid = notice + time_of(from + (to - from) * k as f64 / count as f64);
                    window(index, paid).into_iter().for_each(|amount| push(paid, amount, make_whole));
                }
            }
        }
    }
    rights.sort_by(|a, b| a.decided.total_cmp(&b.decided));
    rights
}
