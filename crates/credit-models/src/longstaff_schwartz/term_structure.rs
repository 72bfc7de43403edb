//! Single payments by maturity: the paper's `P` and `F`, and default probabilities.

use credit_math::{Allowed, Estimate, InputError};
use serde::{Deserialize, Serialize};

use super::LongstaffSchwartz;
use super::engine::Grids;
use super::issue::{PROBABILITY_WEIGHT, check_writedown};
use super::passage::Measure;
use super::payments::{Payment, PaymentGroup, Sloped};
use crate::{Error, Method};

/// The tolerance per 100 that goes with an error of 0.1 bp in a zero's spread, as it does in a
/// five-year bond.
const SPREAD_WEIGHT: f64 = 0.005 / 1e-5;

/// A floating payment's error counts as much as that of twenty such coupons of a note of 100.
const FLOATING_WEIGHT: f64 = 2000.0;

/// A risky zero (Proposition 1).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Zero")]
#[non_exhaustive]
pub struct RiskyZeroQuote {
    /// The years to maturity.
    pub maturity: f64,
    /// The price of 1.
    pub price: Estimate,
    /// The price's derivative in the short rate.
    pub rate_slope: Estimate,
    /// The continuously compounded yield less the riskless one; `None` at maturity or if worthless.
    pub spread: Option<Estimate>,
    /// The paper's `Q`: the probability of default by maturity under that maturity's forward measure.
    pub forward_default_probability: Estimate,
}

/// A payment of the short rate at an earlier or the same date (Proposition 2), per unit of notional.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FloatingPayment {
    /// Its value.
    pub value: Estimate,
    /// The value's derivative in the short rate.
    pub rate_slope: Estimate,
    /// Its value without default.
    pub riskless_value: f64,
}

fn check_maturity(maturity: f64) -> Result<f64, InputError> {
    Allowed::at_least(0.0).at_most(200.0).check("maturity", maturity)
}

fn probability(maturity: f64, weight: f64) -> Result<PaymentGroup, InputError> {
    Ok(PaymentGroup::probability(0, check_maturity(maturity)?, weight))
}

impl LongstaffSchwartz {
    /// The whole term structure from one solve. At the default tolerance the accurate engine refines
    /// until each spread is good to about 0.1 bp.
    pub fn zeros(
        &self,
        maturities: &[f64],
        writedown: f64,
        method: &Method,
    ) -> Result<Vec<RiskyZeroQuote>, Error> {
        let writedown = check_writedown(writedown)?;
        // An error in Q moves the spread by w/(1 − wQ) over the maturity; here Q is taken as a half.
        let weight =
            |maturity: f64| SPREAD_WEIGHT * writedown.abs() / (1.0 - 0.5 * writedown) / maturity.max(0.25);
        let group = |&maturity: &f64| probability(maturity, weight(maturity).max(0.4 * PROBABILITY_WEIGHT));
        let groups: Vec<PaymentGroup> = maturities.iter().map(group).collect::<Result<_, _>>()?;
        let losses = self.losses(&[self.today()], &groups, method, &|_| 0.0)?;
        let zero = |(&maturity, Sloped { value: probability, slope }): (&f64, Sloped<Estimate>)| {
            let riskless = self.rates.zero_price(maturity);
            let price = (Estimate::exact(1.0) - probability * writedown) * riskless;
            let rate_slope =
                price * -self.rates.zero(0.0, maturity).loading() - slope * (writedown * riskless);
            let spread = Estimate::propagate([probability], |[q]| -(-writedown * q).ln_1p() / maturity);
            RiskyZeroQuote { maturity, price, rate_slope, spread, forward_default_probability: probability }
        };
        Ok(maturities.iter().zip(losses.values).map(zero).collect())
    }

    /// For each pair of a reset time and a payment time, in years, the payment of the short rate at the reset.
    pub fn floating_payments(
        &self,
        dates: &[(f64, f64)],
        writedown: f64,
        method: &Method,
    ) -> Result<Vec<FloatingPayment>, Error> {
        let writedown = check_writedown(writedown)?;
        let weight = FLOATING_WEIGHT * writedown.abs();
        let group = |&(reset, time): &(f64, f64)| {
            let reset = Allowed::at_least(0.0).at_most(check_maturity(time)?).check("reset", reset)?;
            let payments = vec![Payment { time, fixed: 0.0, floating: 1.0, reset }];
            Ok(PaymentGroup { state: 0, payments, discounted: true, weight })
        };
        let groups: Vec<PaymentGroup> = dates.iter().map(group).collect::<Result<_, InputError>>()?;
        let losses = self.losses(&[self.today()], &groups, method, &|_| 0.0)?;
        let payment = |(group, loss): (&PaymentGroup, Sloped<Estimate>)| {
            let riskless = self.riskless(group);
            let Sloped { value, slope } = riskless.written_down(loss, writedown);
            FloatingPayment { value, rate_slope: slope, riskless_value: riskless.value }
        };
        Ok(groups.iter().zip(losses.values).map(payment).collect())
    }

    /// The risk-neutral probability of default by each of `times`, from the grid, refined toward an
    /// error of 0.0001. The paper has no formula for it.
    pub fn default_probabilities(&self, times: &[f64]) -> Result<Vec<Estimate>, Error> {
        self.default_probabilities_within(times, &Method::default())
    }

    /// The same, within the method's budget.
    pub(super) fn default_probabilities_within(
        &self,
        times: &[f64],
        method: &Method,
    ) -> Result<Vec<Estimate>, Error> {
        let method = Method { budget: method.budget, ..Method::default() };
        let groups = times.iter().map(|&time| probability(time, PROBABILITY_WEIGHT));
        let grids =
            Grids::new(self, Measure::RiskNeutral, &[self.today()], groups.collect::<Result<_, _>>()?)?;
        Ok(grids.refined(&method, &|_| 0.0)?.values.iter().map(|loss| loss.value).collect())
    }
}
