//! The entries of a bond's lists: calls and puts, steps and repayments.

use credit_math::InputError;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::choices::unused;
use super::values::{Number, Rate, When};
use crate::call::ScheduleEntry;
use crate::sinking_fund::Repayment;
use crate::steps::CouponStep;
use crate::{Call, Put};

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { from = 2, price = 100 }")]
pub(super) struct CallKeys {
    /// Open from then until the next entry.
    from: Option<When>,
    /// On that day alone.
    on: Option<When>,
    /// Clean, per 100.
    price: Number,
    /// The spread at which a make-whole call discounts the remaining payments.
    make_whole: Option<Rate>,
}

impl CallKeys {
    pub fn of(entry: ScheduleEntry) -> Self {
        Self {
            from: entry.stays_open.then_some(When(entry.moment)),
            on: (!entry.stays_open).then_some(When(entry.moment)),
            price: Number(entry.price),
            make_whole: entry.make_whole.map(Rate),
        }
    }

    pub fn call(&self, field: &str) -> Result<Call, InputError> {
        let call = match (self.from, self.on) {
            (Some(When(start)), None) => Call::starting(start, self.price.0),
            (None, Some(When(day))) => Call::on(day, self.price.0),
            (Some(_), _) => Err(InputError::new(field, "given both `from` and `on`", "given one of them"))?,
            _ => Err(InputError::new(field, "given neither `from` nor `on`", "given one of them"))?,
        };
        Ok(self.make_whole.map_or(call, |spread| call.make_whole(spread.0)))
    }

    pub fn put(&self, field: &str) -> Result<Put, InputError> {
        unused(&format!("{field}.make_whole"), &self.make_whole, "of a put")?;
        Ok(Put(self.call(field)?.0))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { from = 5, coupon = 0.06 }")]
pub(super) struct CouponStepKeys {
    /// It holds for the periods that start then or later.
    from: When,
    /// The new fixed rate per year.
    coupon: Option<Rate>,
    /// Or the new margin over the index.
    margin: Option<Rate>,
}

impl CouponStepKeys {
    pub fn build(&self) -> CouponStep {
        CouponStep {
            from: self.from.0,
            coupon: self.coupon.map(|rate| rate.0),
            margin: self.margin.map(|rate| rate.0),
        }
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { on = 5, amount = 10 }")]
pub(super) struct RepaymentKeys {
    /// A coupon date.
    on: When,
    /// Per 100 of the face at issue.
    amount: Number,
}

impl RepaymentKeys {
    pub fn build(&self) -> Repayment {
        Repayment { on: self.on.0, amount: self.amount.0 }
    }
}
