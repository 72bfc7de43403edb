//! Coupons and margins that change on agreed dates.

use credit_math::InputError;
use serde::Serialize;

use crate::{Date, DateOrYears, Floating, Period, SAME_TIME, allowed};

/// A new fixed coupon or a new margin, for the periods whose unmoved start is on or after `from`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct CouponStep {
    pub from: DateOrYears,
    pub coupon: Option<f64>,
    pub margin: Option<f64>,
}

fn field(index: usize, key: &str) -> String {
    format!("bond.coupon_steps[{index}]{key}")
}

impl CouponStep {
    /// `index` is its place in the list, and `floating` the bond's floating coupon.
    pub fn check(&self, index: usize, floating: Option<Floating>) -> Result<(), InputError> {
        let refusal =
            |key: &str, value: &str, allowed: &str| Err(InputError::new(field(index, key), value, allowed));
        match (self.coupon, self.margin) {
            (Some(_), Some(_)) => refusal("", "given both `coupon` and `margin`", "given one of them"),
            (None, None) => refusal("", "given neither `coupon` nor `margin`", "given one of them"),
            (Some(_), _) if floating.is_some_and(|floating| floating.from.is_none()) => {
                refusal(".coupon", "given", "left out of a floating note, whose steps are in `margin`")
            }
            (_, Some(_)) if floating.is_none() => {
                refusal(".margin", "given", "left out of a fixed bond, whose steps are in `coupon`")
            }
            (Some(coupon), _) => allowed::COUPON.check(&field(index, ".coupon"), coupon).map(drop),
            (_, Some(margin)) => allowed::FLOATING_RATE.check(&field(index, ".margin"), margin).map(drop),
        }
    }
}

/// Steps the rates and margins of `periods`. A new coupon must start before `fixed_until`, and a new margin before
/// `maturity`; each is a time with its name.
pub(crate) fn apply(
    steps: &[CouponStep],
    periods: &mut [Period],
    today: Option<Date>,
    [fixed_until, maturity]: [(f64, &str); 2],
) -> Result<(), InputError> {
    let mut timed = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let time = step.from.time(&field(index, ".from"), today)?;
        let (end, name) = if step.coupon.is_some() { fixed_until } else { maturity };
        if time >= end - SAME_TIME {
            return Err(InputError::new(field(index, ".from"), step.from, format!("before {name}")));
        }
        timed.push((time, index, step));
    }
    timed.sort_by(|a, b| (a.2.coupon.is_some().cmp(&b.2.coupon.is_some())).then(a.0.total_cmp(&b.0)));
    let clash = |[a, b]: &&[(f64, usize, &CouponStep); 2]| {
        a.2.coupon.is_some() == b.2.coupon.is_some() && b.0 - a.0 <= SAME_TIME
    };
    if let Some([(_, first, _), (_, second, step)]) = timed.array_windows().find(clash) {
        let allowed = format!("a different day from {}", field(*first, ".from"));
        return Err(InputError::new(field(*second, ".from"), step.from, allowed));
    }
    for (time, _, step) in timed {
        let first = periods.partition_point(|period| period.unmoved_start < time - SAME_TIME);
        for period in &mut periods[first..] {
            match period.margin {
                Some(margin) => period.margin = Some(step.margin.unwrap_or(margin)),
                None => period.rate = step.coupon.unwrap_or(period.rate),
            }
        }
    }
    Ok(())
}
