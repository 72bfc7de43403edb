//! Section 4: coupon bonds, convertibles, and the debt schedule that meets a target spread.

use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::waterfall::Request;
use super::{ChenGeske, Claims, Conversion, Convertible, PromisedPayment, allowed};
use crate::invert::Search;
use crate::{Engine, Error, Method};

/// A convertible's value and its parts, in money.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConvertibleValue {
    /// The convertible.
    pub value: Estimate,
    /// The same bond without the right to convert.
    pub straight_value: Estimate,
    /// The shares, today.
    pub share_value: Estimate,
    /// The firm's own claims, which the same solve gives.
    pub claims: Claims,
}

impl ChenGeske {
    /// What a bond pays on each date up to `last`: interest since the last date with a debt, and then its face.
    pub(super) fn bond_payments(&self, face: f64, coupon: f64, last: usize) -> Vec<f64> {
        let mut since = 0.0;
        let payment = |(k, date): (usize, &PromisedPayment)| {
            let years =
                if date.amount > 0.0 { date.due - std::mem::replace(&mut since, date.due) } else { 0.0 };
            face * (coupon * years + f64::from(k == last))
        };
        self.dates[..=last].iter().enumerate().map(payment).collect()
    }

    /// The place of a bond's maturity among the dates. `table` names the bond in errors.
    fn check_bond(&self, table: &str, coupon: f64, maturity: f64) -> Result<usize, InputError> {
        allowed::COUPON.check(&format!("{table}.coupon"), coupon)?;
        let last = self.date_index(maturity).filter(|&k| self.dates[k].amount > 0.0);
        let allowed = "the date of one of the debts, whose rank it shares";
        last.ok_or_else(|| InputError::new(format!("{table}.maturity"), maturity, allowed))
    }

    /// The price per 100 of a small bond whose payments each rank with the debt of the same date
    /// (equation 28). `claims` must be this model's, with its tranches.
    pub fn coupon_bond_price(
        &self,
        claims: &Claims,
        coupon: f64,
        maturity: f64,
    ) -> Result<Estimate, InputError> {
        let payments = self.bond_payments(100.0, coupon, self.check_bond("coupon_bond", coupon, maturity)?);
        let foreign =
            || InputError::new("claims", "without that tranche", "from this model's claims or value");
        let mut price = Estimate::exact(0.0);
        for (date, payment) in self.dates.iter().zip(payments) {
            let tranche =
                claims.tranches.iter().find(|tranche| tranche.debt.due == date.due).ok_or_else(foreign)?;
            price = tranche.discount_factor.map_or(price, |factor| price + factor * payment);
        }
        Ok(price)
    }

    /// Values a convertible. In default it recovers what the straight bond does.
    pub fn convertible(&self, terms: &Convertible, method: &Method) -> Result<ConvertibleValue, Error> {
        let last = self.check_bond("convertible", terms.coupon, terms.maturity)?;
        allowed::CONVERTIBLE_FACE.check("convertible.face", terms.face)?;
        allowed::SHARE.check("convertible.equity_share", terms.equity_share)?;
        let first = self.convertible_once(terms, last, method)?;
        // The solve holds the firm's claims to the tolerance, and the convertible is a sum of multiples of them.
        let excess = 100.0 * first.value.error / terms.face / method.tolerance();
        let can_refine =
            method.engine == Engine::Accurate && method.steps.is_none() && first.claims.tolerance_met;
        if excess <= 1.0 || !can_refine {
            return Ok(first);
        }
        let tighter = (first.claims.worst_error / excess).max(f64::MIN_POSITIVE);
        let second = self.convertible_once(terms, last, &method.with_tolerance(tighter)?)?;
        let claims =
            Claims { tolerance_met: second.claims.worst_error <= method.tolerance(), ..second.claims };
        Ok(if second.value.error < first.value.error { ConvertibleValue { claims, ..second } } else { first })
    }

    fn convertible_once(
        &self,
        terms: &Convertible,
        last: usize,
        method: &Method,
    ) -> Result<ConvertibleValue, Error> {
        let today = terms.rule == Conversion::Today;
        let solved =
            self.solve(if today { Request::Tranches } else { Request::Convertible(terms, last) }, method)?;
        let claims = self.claims_from(&solved, method);
        let straight_value =
            self.coupon_bond_price(&claims, terms.coupon, terms.maturity)? * (terms.face / 100.0);
        let share_value = claims.equity_value * terms.equity_share;
        let held = straight_value + solved.outputs.conversion_right.clamp(0.0, f64::MAX);
        let value = if terms.rule == Conversion::Maturity { held } else { held.max(share_value) };
        Ok(ConvertibleValue { value, straight_value, share_value, claims })
    }

    /// The amounts on this model's dates that give the `target` aggregate spread (Section 4.2). They
    /// rise by `slope`, in money, each year.
    pub fn schedule_for_spread(
        &self,
        target: f64,
        slope: f64,
        method: &Method,
    ) -> Result<Vec<Estimate>, Error> {
        allowed::TARGET_SPREAD.check("target.spread", target)?;
        Allowed::FINITE.check("target.slope", slope)?;
        // The search is over the log of the smallest amount, so that all stay positive.
        let smallest_at = if slope < 0.0 { self.horizon() } else { self.dates[0].due };
        let amount = |log: f64, due: f64| log.exp() + slope * (due - smallest_at);
        // The log of the spread is nearly straight in the log of the amounts.
        let gap = |log: f64| {
            let debts = self.dates.iter().map(|date| PromisedPayment::due(date.due, amount(log, date.due)));
            let claims = Self::new(&Vec::from_iter(debts), self.rates.clone(), self.firm)?.claims(method)?;
            let ratio = claims.aggregate_spread.map(|spread| spread * target.recip());
            let ratio = ratio.unwrap_or(Estimate::exact(10.0)).clamp(1e-3, f64::MAX);
            Ok::<_, Error>(Estimate::new(ratio.value.ln(), ratio.error / ratio.value))
        };
        let guess = (0.8 * self.firm.value() / self.dates.len() as f64).ln();
        let search = Search { guess, stride: 0.1, limits: [guess - 8.0, guess + 4.0], precision: 1e-6 };
        let unreachable =
            || InputError::new("target.spread", target, "one that positive amounts with this slope can give");
        let log = search.estimate(0.01, gap)?.filter(|log| log.error < 1.0).ok_or_else(unreachable)?;
        Ok(self
            .dates
            .iter()
            .map(|date| Estimate::new(amount(log.value, date.due), log.exp().error))
            .collect())
    }
}
