//! Section 4: coupon bonds, convertibles, and the debt schedule that meets a target spread.

use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::waterfall::{Part, Request};
use super::{ChenGeske, Claims, Debt};
use crate::invert::Search;
use crate::{Error, Method};

/// When a convertible can be converted. The paper does not say.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Conversion {
    /// Now or never, as the paper's formula reads: the greater of the bond and the shares.
    Today,
    /// At its maturity.
    Maturity,
    /// Today, or on any debt date up to its maturity. Without a payout it never pays to convert between them.
    #[default]
    AnyDate,
}

/// Whether shares taken at maturity still have that day's debt payment to fund.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShareTiming {
    /// They do, and the holder gives up the last coupon too.
    #[default]
    BeforePayment,
    /// They do not, and the holder keeps the last coupon.
    AfterPayment,
}

/// A convertible that is small beside the firm, so that it neither adds debt nor dilutes the equity.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Convertible {
    pub(super) face: f64,
    pub(super) coupon: f64,
    maturity: f64,
    pub(super) equity_share: f64,
    pub(super) rule: Conversion,
    pub(super) timing: ShareTiming,
}

impl Convertible {
    /// A zero of face 100 that converts into this share of all the equity. `maturity`, in years, must be a debt's date.
    pub fn maturing(maturity: f64, equity_share: f64) -> Self {
        Self {
            face: 100.0,
            coupon: 0.0,
            maturity,
            equity_share,
            rule: Conversion::default(),
            timing: ShareTiming::default(),
        }
    }

    /// The principal, in money.
    pub fn face(self, face: f64) -> Self {
        Self { face, ..self }
    }

    /// The coupon rate per year, paid on each debt's date.
    pub fn coupon(self, coupon: f64) -> Self {
        Self { coupon, ..self }
    }

    /// When it can be converted.
    pub fn rule(self, rule: Conversion) -> Self {
        Self { rule, ..self }
    }

    /// What the shares are at maturity.
    pub fn timing(self, timing: ShareTiming) -> Self {
        Self { timing, ..self }
    }
}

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
        let payment = |(k, date): (usize, &Debt)| {
            let interest = if date.amount > 0.0 {
                coupon * (date.due - std::mem::replace(&mut since, date.due))
            } else {
                0.0
            };
            face * (interest + f64::from(k == last))
        };
        self.dates[..=last].iter().enumerate().map(payment).collect()
    }

    /// The place of a bond's maturity among the dates. `table` names the bond in errors.
    fn check_bond(&self, table: &str, coupon: f64, maturity: f64) -> Result<usize, InputError> {
        Allowed::at_least(0.0).below(1.0).as_rate().check(&format!("{table}.coupon"), coupon)?;
        let last = self.date_index(maturity).filter(|&k| self.dates[k].amount > 0.0);
        last.ok_or_else(|| {
            InputError::new(
                format!("{table}.maturity"),
                maturity,
                "the date of one of the debts, whose rank it shares",
            )
        })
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
        let term = |(date, payment): (&Debt, f64)| {
            let tranche = claims.tranches.iter().find(|tranche| tranche.debt.due == date.due);
            let tranche = tranche.ok_or_else(|| {
                InputError::new("claims", "without that tranche", "from this model's claims or value")
            })?;
            Ok(tranche.discount_factor.map_or(Estimate::exact(0.0), |factor| factor * payment))
        };
        self.dates
            .iter()
            .zip(payments)
            .map(term)
            .try_fold(Estimate::exact(0.0), |sum, term: Result<_, InputError>| Ok(sum + term?))
    }

    /// Values a convertible. In default it recovers what the straight bond does.
    pub fn convertible(&self, terms: &Convertible, method: &Method) -> Result<ConvertibleValue, Error> {
        let last = self.check_bond("convertible", terms.coupon, terms.maturity)?;
        Allowed::above(0.0).at_most(1e100).check("convertible.face", terms.face)?;
        Allowed::at_least(0.0)
            .at_most(1.0)
            .as_rate()
            .check("convertible.equity_share", terms.equity_share)?;
        let solved = self.solve(
            if terms.rule == Conversion::Today {
                Request::Tranches
            } else {
                Request::Convertible(terms, last)
            },
            method,
        )?;
        let claims = self.claims_from(&solved, method);
        let straight_value =
            self.coupon_bond_price(&claims, terms.coupon, terms.maturity)? * (terms.face / 100.0);
        let share_value = claims.equity_value * terms.equity_share;
        let held = solved.parts[Part::Option]
            .first()
            .map_or(straight_value, |option| straight_value + option.within(0.0, f64::MAX));
        let value = if terms.rule == Conversion::Maturity {
            held
        } else {
            (held * -1.0).min(share_value * -1.0) * -1.0
        };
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
        Allowed::above(0.0).below(1.0).as_rate().check("target.spread", target)?;
        Allowed::FINITE.check("target.slope", slope)?;
        // The search is over the log of the smallest amount, so that all stay positive.
        let smallest_at = if slope < 0.0 { self.horizon() } else { self.dates[0].due };
        let amounts = |log: f64| {
            self.dates
                .iter()
                .map(move |date| Debt::due(date.due, log.exp() + slope * (date.due - smallest_at)))
        };
        // The log of the spread is nearly straight in the log of the amounts.
        let gap = |log: f64| {
            let spread = Self::new(&amounts(log).collect::<Vec<_>>(), self.rates.clone(), self.firm)?
                .claims(method)?
                .aggregate_spread;
            let ratio = spread
                .map_or(Estimate::exact(10.0), |spread| (spread * target.recip()).within(1e-3, f64::MAX));
            Ok::<_, Error>(Estimate::new(ratio.value.ln(), ratio.error / ratio.value))
        };
        let guess = (0.8 * self.firm.value() / self.dates.len() as f64).ln();
        let search = Search { guess, stride: 0.1, limits: [guess - 8.0, guess + 4.0], precision: 1e-6 };
        let unreachable =
            || InputError::new("target.spread", target, "one that positive amounts with this slope can give");
        let log = search.estimate(0.01, gap)?.filter(|log| log.error < 1.0).ok_or_else(unreachable)?;
        Ok(amounts(log.value).map(|debt| Estimate::new(debt.amount, log.value.exp() * log.error)).collect())
    }
}
