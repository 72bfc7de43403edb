//! The results, in money.

use credit_math::Estimate;
use serde::{Deserialize, Serialize};

use super::engine::Solved;
use super::waterfall::Request;
use super::{ChenGeske, PromisedPayment};
use crate::quote::equity_deviation;
use crate::{Error, Method};

/// One debt's value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tranche {
    /// The debt.
    pub debt: PromisedPayment,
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
    pub debt: PromisedPayment,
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

impl DateValue {
    /// The value today of `amount`, paid on this date if the firm survives it.
    fn paid(&self, amount: f64) -> Estimate {
        self.forward_survival * (amount * self.riskless_discount_factor)
    }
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

impl Valuation {
    /// The whole debt's relative fall per unit parallel rise in the zero rates, in years, with the firm's
    /// value held; `None` if the debt is worthless.
    ///
    /// A rise of `ε` is the same as scaling each amount `K` due at `t` by `exp(−εt)`. The shareholders default
    /// optimally, so the barriers' moves cost nothing at first order, and `D · duration = Σ t·K·P(t)·Q(t)`,
    /// where `Q` is the forward probability of survival. It needs no further solve.
    pub fn effective_duration(&self) -> Option<Estimate> {
        let weighted = self.dates.iter().map(|date| date.paid(date.debt.amount) * date.debt.due).sum();
        Estimate::propagate([weighted, self.claims.debt_value], |[weighted, debt]| weighted / debt.max(0.0))
    }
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
        let claims = self.claims_from(&solved, method);
        let money = self.face() / 100.0;
        let probability = |estimate: Estimate| estimate.clamp(0.0, 1.0);
        let mut assets_alive = Estimate::exact(1.0);
        let date = |(k, &debt): (usize, &PromisedPayment)| {
            let found = solved.outputs.dates[k];
            let zero = self.rates.zero_price(debt.due);
            let recovery_value = (found.recovery * money).clamp(0.0, f64::MAX);
            let default = if debt.amount == 0.0 { Estimate::exact(0.0) } else { found.default };
            let barrier = solved.outputs.barriers[k].map(|level| level * money);
            assets_alive =
                assets_alive - recovery_value * ((self.firm.payout() * debt.due).exp() / self.firm.value());
            DateValue {
                debt,
                riskless_discount_factor: zero,
                barrier: barrier.filter(|level| level.value.is_finite()),
                survival: probability(found.survival),
                forward_survival: probability(found.forward_survival),
                asset_survival: probability(assets_alive),
                default_probability: probability(default),
                default_price: probability(found.forward_default) * zero,
                recovery_value,
                cheapest_recovery: probability(found.cheapest) * zero,
            }
        };
        let dates: Vec<DateValue> = self.dates.iter().enumerate().map(date).collect();
        let date_indices: Vec<usize> =
            self.debts.iter().filter_map(|debt| self.date_index(debt.due)).collect();
        // A debt is paid its face if the firm survives its date, and otherwise only what it recovers.
        let recovered = |(tranche, &k): (&Tranche, &usize)| {
            (tranche.value - dates[k].paid(tranche.debt.amount)).clamp(0.0, f64::MAX)
        };
        Ok(Valuation {
            recovery_value: dates.iter().map(|date| date.recovery_value).sum(),
            recovery_values: claims.tranches.iter().zip(&date_indices).map(recovered).collect(),
            claims,
            dates,
            date_indices,
        })
    }

    /// Each distinct date's risky discount factor.
    fn discount_factors(&self, solved: &Solved) -> Vec<Option<Estimate>> {
        let factor = |(date, &value): (&PromisedPayment, &Estimate)| {
            (date.amount > 0.0).then(|| (value * (self.face() / 100.0 / date.amount)).clamp(0.0, f64::MAX))
        };
        self.dates.iter().zip(&solved.outputs.tranches).map(factor).collect()
    }

    pub(super) fn claims_from(&self, solved: &Solved, method: &Method) -> Claims {
        let Solved { outputs, steps } = solved;
        let firm = &self.firm;
        let money = self.face() / 100.0;
        let firm_slope = outputs.debt.firm_slope * money;
        let rate_slope = outputs.debt.rate_slope * money;
        let debt_value = (outputs.debt.value * money)
            .clamp(0.0, firm.value() * (-firm.payout() * self.horizon()).exp().max(1.0));
        let equity_value = Estimate::exact(firm.value()) - debt_value;
        let volatility = |[equity, firm_slope, rate_slope]: [f64; 3]| {
            equity_deviation(firm, &self.rates, firm_slope, rate_slope) / equity
        };
        let factors = self.discount_factors(solved);
        let spread = |k: usize| {
            let due = self.dates[k].due;
            Estimate::propagate([factors[k]?], |[factor]| (self.rates.zero_price(due) / factor).ln() / due)
        };
        let tranche = |&debt: &PromisedPayment| {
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
            outputs.tranches.iter().map(|value| value.error).fold(outputs.debt.value.error, f64::max);
        let spreads = (0..factors.len()).filter(|&k| factors[k].is_some()).map(spread);
        Claims {
            equity_value,
            equity_volatility: Estimate::propagate([equity_value, firm_slope, rate_slope], volatility)
                .filter(|_| equity_value.value > equity_value.error.max(1e-9 * firm.value())),
            debt_value,
            tranches: self.debts.iter().filter_map(tranche).collect(),
            aggregate_spread: if factors.is_empty() { None } else { spreads.sum() },
            steps: *steps,
            worst_error,
            tolerance_met: worst_error <= method.tolerance(),
        }
    }
}
