//! The results, in money.

use credit_math::Estimate;
use serde::{Deserialize, Serialize};

use super::engine::Solved;
use super::waterfall::{Part, Request};
use super::{ChenGeske, Debt};
use crate::quote::equity_shock;
use crate::{Error, Method};

/// One debt's value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tranche {
    /// The debt.
    pub debt: Debt,
    /// Its value, in money.
    pub value: Estimate,
    /// The risky discount factor: the value per unit of face. `None` if nothing is due on its date.
    pub discount_factor: Option<Estimate>,
    /// The riskless discount factor.
    pub riskless_discount_factor: f64,
    /// The continuously compounded yield less the riskless one.
    pub spread: Option<Estimate>,
}

/// How the firm's value is divided.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Claims {
    /// The firm less its debt, in money.
    pub equity_value: Estimate,
    /// The equity's volatility per root year; `None` if it is worthless.
    pub equity_volatility: Option<Estimate>,
    /// All the debt, in money.
    pub debt_value: Estimate,
    /// Each debt, in the order given. [`ChenGeske::equity`] leaves this empty.
    pub tranches: Vec<Tranche>,
    /// The sum of the spreads of the distinct dates: the paper's equation 27, corrected.
    pub aggregate_spread: Option<Estimate>,
    /// The time steps: one for each date, or those of the finest grid or of the lattice.
    pub steps: usize,
    /// The largest error among the equity and the debts, per 100 of the total face.
    pub worst_error: f64,
    /// Whether that is within the tolerance.
    pub tolerance_met: bool,
}

/// What can happen on one date.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DateValue {
    /// The date, and all that is due on it.
    pub debt: Debt,
    /// The riskless discount factor.
    pub riskless_discount_factor: f64,
    /// The firm value below which the firm defaults, at the expected short rate; `None` if nothing is due.
    pub barrier: Option<Estimate>,
    /// The risk-neutral probability that the whole firm survives this date.
    pub survival: Estimate,
    /// The same under this date's forward measure, which prices a payment on survival.
    pub forward_survival: Estimate,
    /// The same under the measure whose numeraire is the firm, which prices the recovery.
    pub asset_survival: Estimate,
    /// The risk-neutral probability of default on this date.
    pub default_probability: Estimate,
    /// The value today of 1 paid if the firm defaults on this date.
    pub default_price: Estimate,
    /// The value today of the assets handed over on this date, in money.
    pub recovery_value: Estimate,
    /// The value today of the lowest recovery per unit of face among the debts outstanding, on a default on this date.
    pub cheapest_recovery: Estimate,
}

/// The claims, and default by date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The equity and the debts.
    pub claims: Claims,
    /// The value today of the assets handed over in any default, in money.
    pub recovery_value: Estimate,
    /// The part of that which goes to each debt, in the order given.
    pub recovery_values: Vec<Estimate>,
    /// The distinct dates, in order.
    pub dates: Vec<DateValue>,
    /// For each debt in the order given, its place among the dates.
    pub date_indices: Vec<usize>,
}

impl ChenGeske {
    /// The equity, its volatility and the total debt. They take one sweep, linear in the number of dates.
    pub fn equity(&self, method: &Method) -> Result<Claims, Error> {
        Ok(self.claims_from(&self.solve(Request::Total, method)?, method))
    }

    /// Those and every tranche. The tranches are swept in parallel.
    pub fn claims(&self, method: &Method) -> Result<Claims, Error> {
        Ok(self.claims_from(&self.solve(Request::Tranches, method)?, method))
    }

    /// Those, and the barrier, survival and recovery on each date.
    pub fn value(&self, method: &Method) -> Result<Valuation, Error> {
        let solved = self.solve(Request::Everything, method)?;
        let (claims, parts, money) = (self.claims_from(&solved, method), &solved.parts, self.face() / 100.0);
        let chance = |estimate: Estimate| estimate.within(0.0, 1.0);
        let mut assets_alive = Estimate::exact(1.0);
        let date = |(k, &debt): (usize, &Debt)| {
            let (zero, recovery_value) =
                (self.rates.zero_price(debt.due), (parts[Part::Recovery][k] * money).within(0.0, f64::MAX));

            assets_alive =
                assets_alive - recovery_value * ((self.firm.payout() * debt.due).exp() / self.firm.value());
            DateValue {
                debt,
                riskless_discount_factor: zero,
                barrier: Some(parts[Part::Barrier][k] * money).filter(|barrier| barrier.value.is_finite()),
                survival: chance(parts[Part::Survival][k]),
                forward_survival: chance(parts[Part::ForwardSurvival][k]),
                asset_survival: chance(assets_alive),
                default_probability: if debt.amount == 0.0 {
                    Estimate::exact(0.0)
                } else {
                    chance(parts[Part::Default][k])
                },
                default_price: chance(parts[Part::ForwardDefault][k]) * zero,
                recovery_value,
                cheapest_recovery: chance(parts[Part::Cheapest][k]) * zero,
            }
        };
        let dates: Vec<DateValue> = self.dates.iter().enumerate().map(date).collect();
        let date_indices: Vec<usize> =
            self.debts.iter().filter_map(|debt| self.date_index(debt.due)).collect();
        // A debt is paid its face if the firm survives its date, and otherwise only what it recovers.
        let recovered = |(tranche, &k): (&Tranche, &usize)| {
            let paid = dates[k].forward_survival * (tranche.debt.amount * tranche.riskless_discount_factor);
            (tranche.value - paid).within(0.0, f64::MAX)
        };
        Ok(Valuation {
            recovery_value: dates.iter().fold(Estimate::exact(0.0), |sum, date| sum + date.recovery_value),
            recovery_values: claims.tranches.iter().zip(&date_indices).map(recovered).collect(),
            claims,
            dates,
            date_indices,
        })
    }

    /// Each distinct date's risky discount factor.
    pub(super) fn discount_factors(&self, solved: &Solved) -> Vec<Option<Estimate>> {
        let factor = |(date, &value): (&Debt, &Estimate)| {
            (date.amount > 0.0).then(|| (value * (self.face() / 100.0 / date.amount)).within(0.0, f64::MAX))
        };
        self.dates.iter().zip(&solved.parts[Part::Tranche]).map(factor).collect()
    }

    pub(super) fn claims_from(&self, solved: &Solved, method: &Method) -> Claims {
        let (parts, firm, money) = (&solved.parts, &self.firm, self.face() / 100.0);
        let [debt, firm_slope, rate_slope] = [0, 1, 2].map(|k| parts[Part::Total][k] * money);
        let debt_value = debt.within(0.0, firm.value() * (-firm.payout() * self.horizon()).exp().max(1.0));
        let equity_value = Estimate::exact(firm.value()) - debt_value;
        let volatility = |[equity, firm_slope, rate_slope]: [f64; 3]| {
            equity_shock(firm, &self.rates, [firm_slope, rate_slope]) / equity
        };
        let factors = self.discount_factors(solved);
        let spread = |k: usize| {
            let due = self.dates[k].due;
            Estimate::propagate([factors[k]?], |[factor]| (self.rates.zero_price(due) / factor).ln() / due)
        };
        let tranche = |&debt: &Debt| {
            let k = self.date_index(debt.due).filter(|&k| k < factors.len())?;
            Some(Tranche {
                debt,
                value: factors[k].map_or(Estimate::exact(0.0), |factor| factor * debt.amount),
                discount_factor: factors[k],
                riskless_discount_factor: self.rates.zero_price(debt.due),
                spread: spread(k),
            })
        };
        let worst_error =
            parts[Part::Tranche].iter().map(|value| value.error).fold(parts[Part::Total][0].error, f64::max);
        let mut spreads = (0..factors.len()).filter(|&k| factors[k].is_some()).map(spread);
        Claims {
            equity_value,
            equity_volatility: Estimate::propagate([equity_value, firm_slope, rate_slope], volatility)
                .filter(|_| equity_value.value > equity_value.error.max(1e-9 * firm.value())),
            debt_value,
            tranches: self.debts.iter().filter_map(tranche).collect(),
            aggregate_spread: spreads
                .next()
                .and_then(|first| spreads.try_fold(first?, |sum, spread| Some(sum + spread?))),
            steps: solved.steps,
            worst_error,
            tolerance_met: worst_error <= method.tolerance(),
        }
    }
}
