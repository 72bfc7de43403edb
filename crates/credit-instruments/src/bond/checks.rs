//! The checks of a bond's terms that need no valuation date.

use std::cmp::Ordering::{Equal, Greater, Less};

use credit_math::{Allowed, InputError};

use super::Bond;
use crate::allowed::{self, MAX_ENTRIES};
use crate::{CallDates, DateOrYears, Frequency};

impl Bond {
    pub(super) fn check(&self) -> Result<(), InputError> {
        Allowed::above(0.0).check("bond.face", self.face)?;
        allowed::FACE.check("bond.face", self.face)?;
        allowed::COUPON.check("bond.coupon", self.coupon)?;
        if let (DateOrYears::Years(years), false) = (self.maturity, self.is_perpetual()) {
            allowed::MATURITY.check("bond.maturity", years)?;
        }
        if !self.frequency.divides_the_year() {
            let allowed = "1, 2, 3, 4, 6, 12 or \"continuous\"; for a zero, set the coupon to 0";
            return Err(self.frequency.refusal("bond.frequency", allowed));
        }
        self.check_lists()?;
        allowed::NOTICE_DAYS.check("bond.notice_days", self.notice_days.into())?;
        allowed::SETTLEMENT_DAYS.check("bond.settlement_days", self.settlement_days.into())?;
        allowed::EX_COUPON_DAYS.check("bond.ex_coupon_days", self.ex_coupon_days.into())?;
        self.check_floating()?;
        self.check_continuous()?;
        self.check_dates()?;
        let pays = self.coupon > 0.0 || self.floating.is_some() || !self.coupon_steps.is_empty();
        if self.is_perpetual() && !pays {
            return Err(InputError::new(
                "bond.coupon",
                0,
                "above 0 for a perpetual, which pays nothing else",
            ));
        }
        Ok(())
    }

    fn check_lists(&self) -> Result<(), InputError> {
        for (list, length) in [
            ("bond.calls", self.calls.len()),
            ("bond.puts", self.puts.len()),
            ("bond.coupon_steps", self.coupon_steps.len()),
            ("bond.sinking_fund", self.sinking_fund.len()),
        ] {
            if length > MAX_ENTRIES {
                return Err(InputError::new(
                    list,
                    format!("{length} long"),
                    format!("at most {MAX_ENTRIES} long"),
                ));
            }
        }
        self.calls.iter().enumerate().try_for_each(|(index, call)| call.0.check("calls", index))?;
        self.puts.iter().enumerate().try_for_each(|(index, put)| put.0.check("puts", index))?;
        self.coupon_steps
            .iter()
            .enumerate()
            .try_for_each(|(index, step)| step.check(index, self.floating))?;
        self.sinking_fund.iter().enumerate().try_for_each(|(index, repayment)| repayment.check(index))
    }

    fn check_floating(&self) -> Result<(), InputError> {
        if self.call_dates == CallDates::Reset
            && self.floating.is_none_or(|floating| floating.index.is_none())
        {
            let allowed = "\"any\" or \"coupon\", unless bond.floating has an index";
            return Err(InputError::new("bond.call_dates", "\"reset\"", allowed));
        }
        let Some(floating) = self.floating else { return Ok(()) };
        if self.frequency == Frequency::Continuous {
            return Err(self.frequency.refusal("bond.frequency", "a number for a floating note"));
        }
        floating.check(self.frequency)?;
        if self.coupon != 0.0 && floating.from.is_none() {
            let allowed = "left out of a floating note, unless it is fixed until bond.floating.from";
            return Err(InputError::new("bond.coupon", self.coupon, allowed));
        }
        Ok(())
    }

    /// A continuous coupon has no dates for other terms to refer to.
    fn check_continuous(&self) -> Result<(), InputError> {
        if self.frequency != Frequency::Continuous {
            return Ok(());
        }
        if self.call_dates == CallDates::Coupon {
            let allowed = "\"any\" when coupons are continuous and so have no dates";
            return Err(InputError::new("bond.call_dates", "\"coupon\"", allowed));
        }
        let dated = [
            ("bond.first_coupon_date", self.first_coupon_date.is_some()),
            ("bond.last_coupon_date", self.last_coupon_date.is_some()),
            ("bond.coupon_steps", !self.coupon_steps.is_empty()),
            ("bond.sinking_fund", !self.sinking_fund.is_empty()),
            ("bond.ex_coupon_days", self.ex_coupon_days > 0),
        ];
        match dated.into_iter().find(|&(_, is_given)| is_given) {
            Some((field, _)) => Err(InputError::new(field, "given", "left out when coupons are continuous")),
            None => Ok(()),
        }
    }

    /// The dates must come in the order of a bond's life.
    fn check_dates(&self) -> Result<(), InputError> {
        let date = |moment: DateOrYears| if let DateOrYears::Date(date) = moment { Some(date) } else { None };
        let issue = ("bond.issue_date", "the issue date", self.issue_date);
        let first = ("bond.first_coupon_date", "the first coupon", self.first_coupon_date);
        let switch = ("bond.floating.from", "the switch to a floating coupon", self.switch().and_then(date));
        let last = ("bond.last_coupon_date", "the last regular coupon", self.last_coupon_date);
        let maturity = ("bond.maturity", "the maturity", date(self.maturity));
        if self.is_perpetual() {
            if let Some(last) = self.last_coupon_date {
                return Err(InputError::new("bond.last_coupon_date", last, "left out of a perpetual"));
            }
        } else if maturity.2.is_none()
            && let Some((field, ..)) = [issue, first, last].into_iter().find(|term| term.2.is_some())
        {
            return Err(InputError::new(
                "bond.maturity",
                self.maturity,
                format!("a date when {field} is given"),
            ));
        }
        let is_dated = [issue, first, maturity].iter().any(|term| term.2.is_some());
        if let (Some(from @ DateOrYears::Years(_)), true) = (self.switch(), is_dated) {
            return Err(InputError::new("bond.floating.from", from, "a date, as the bond's other terms are"));
        }
        // Each rule is about its first term. It must be on that side of the second, or may also be on the same day.
        for (own, side, other, may_coincide) in [
            (issue, Less, maturity, false),
            (first, Greater, issue, false),
            (first, Less, maturity, true),
            (switch, Greater, issue, true),
            (switch, Less, maturity, false),
            (first, Less, switch, true),
            (last, Greater, issue, false),
            (last, Greater, first, true),
            (last, Greater, switch, true),
            (last, Less, maturity, false),
        ] {
            let Some((day, other_day)) = own.2.zip(other.2) else { continue };
            if day.cmp(&other_day) == side || (may_coincide && day.cmp(&other_day) == Equal) {
                continue;
            }
            let relation = match (side, may_coincide) {
                (Less, false) => "before",
                (Less, true) => "no later than",
                (_, false) => "after",
                (_, true) => "no earlier than",
            };
            return Err(InputError::new(own.0, day, format!("{relation} {}, {other_day}", other.1)));
        }
        Ok(())
    }
}
