//! The moments at which someone decides, with each window turned into a row of them.

use credit_instruments::{CashFlows, MakeWhole};

/// Two decisions closer than this, in years, are made together.
pub(super) const SAME_TIME: f64 = 1e-9;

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

/// The rights in order of decision, a call before a put. A window has `fineness` of them to a tick.
pub(super) fn all(flows: &CashFlows, fineness: usize) -> Vec<Right> {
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
            let [from, to] = [event.time, next.time].map(|time| ticks(time - notice));
            let count = fineness * (to - from - 0.05).ceil().max(1.0) as usize;
            for k in usize::from(event.time >= notice - SAME_TIME)..count {
                let paid = notice + time_of(from + (to - from) * k as f64 / count as f64);
                window(index, paid).into_iter().for_each(|amount| push(paid, amount, make_whole));
            }
        }
    }
    rights.sort_by(|a, b| a.decided.total_cmp(&b.decided));
    rights
}
