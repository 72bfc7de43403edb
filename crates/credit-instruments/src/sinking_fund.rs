//! Principal that is repaid before maturity.

use credit_math::InputError;
use serde::Serialize;

use crate::period::PAR;
use crate::{DateOrYears, Period, SAME_TIME, allowed};

/// Repayments that add up to within this of 100 repay the whole bond.
const ROUNDING: f64 = 1e-9;

/// A time in years is a coupon date if it is within half a day of one, so that 1.333 can stand for 16 months.
const HALF_A_DAY: f64 = 0.5 / 365.0;

/// An `amount` per 100 of the face at issue, repaid at par `on` a coupon date.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Repayment {
    pub on: DateOrYears,
    pub amount: f64,
}

fn field(index: usize, key: &str) -> String {
    format!("bond.sinking_fund[{index}].{key}")
}

impl Repayment {
    /// `index` is its place in the list.
    pub fn check(&self, index: usize) -> Result<(), InputError> {
        allowed::REPAYMENT.check(&field(index, "amount"), self.amount).map(drop)
    }
}

/// Sets the principal of each of `periods`, and gives the share of the face at issue that is outstanding today.
/// `paid` is the time at which something due is paid, given its field.
pub(crate) fn apply(
    fund: &[Repayment],
    periods: &mut [Period],
    paid: impl Fn(&str, DateOrYears) -> Result<f64, InputError>,
) -> Result<f64, InputError> {
    let timed =
        |(index, repayment): (usize, &Repayment)| Ok((paid(&field(index, "on"), repayment.on)?, index));
    let mut order: Vec<(f64, usize)> =
        fund.iter().enumerate().map(timed).collect::<Result<_, InputError>>()?;
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(&[(_, first), (_, second)]) = order.array_windows().find(|[a, b]| b.0 - a.0 < HALF_A_DAY) {
        let allowed = format!("a different day from {}", field(first, "on"));
        return Err(InputError::new(field(second, "on"), fund[second].on, allowed));
    }
    // Both are per 100 of the face at issue.
    let mut left = PAR;
    let mut today = PAR;
    for (time, index) in order {
        let Repayment { on, amount } = fund[index];
        if amount > left + ROUNDING {
            let allowed =
                format!("at most {}, which is what the earlier repayments leave of 100", round(left));
            return Err(InputError::new(field(index, "amount"), amount, allowed));
        }
        left = if left - amount > ROUNDING { left - amount } else { 0.0 };
        if time > SAME_TIME {
            let ended = coupon_date(periods, time)
                .map_err(|allowed| InputError::new(field(index, "on"), on, allowed))?;
            periods[ended + 1..].iter_mut().for_each(|period| period.principal = PAR * left / today);
        } else if left > 0.0 {
            today = left;
        } else {
            return Err(InputError::new(
                field(index, "on"),
                on,
                "after settlement, since it repays the last of the bond",
            ));
        }
    }
    Ok(today / PAR)
}

fn round(amount: f64) -> f64 {
    (amount / ROUNDING).round() / ROUNDING.recip().round()
}

/// The period that ends at `time`, or else what would be allowed.
fn coupon_date(periods: &[Period], time: f64) -> Result<usize, String> {
    let distance = |index: &usize| (periods[*index].end - time).abs();
    let nearest = (0..periods.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let name = |period: &Period| period.date.map_or(round(period.end).to_string(), |date| date.to_string());
    match nearest {
        Some(index) if distance(&index) < HALF_A_DAY => Ok(index),
        Some(index) => Err(format!("a coupon date, such as {}", name(&periods[index]))),
        None => Err("no later than the maturity".to_owned()),
    }
}
