//! Merton's (1974) zero-coupon debt, with Vasicek rates as in Shimko, Tejima and van Deventer (1993).

use credit_math::special::normal_cdf;
use credit_math::{Allowed, InputError};
use credit_rates::ShortRate;
use serde::{Deserialize, Serialize};

use crate::Firm;
use crate::allowed;
#[doc(hidden)]
pub use crate::renamed::in_merton::*;

/// A zero-coupon debt that pays the lesser of its face and the firm's assets at maturity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MertonDebt {
    riskless: f64,
    assets: f64,
    /// The standard deviation of the log assets at maturity.
    deviation: f64,
    /// The risk-neutral mean of the log of the assets over the face at maturity.
    mean: f64,
}

impl MertonDebt {
    /// Values a debt of `face`, in money, that is due in `maturity` years.
    pub fn new(firm: &Firm, rates: &ShortRate, face: f64, maturity: f64) -> Result<Self, InputError> {
        let face = Allowed::above(0.0).check("bond.face", face)?;
        let maturity = Allowed::at_least(0.0).check("bond.maturity", maturity)?;
        Ok(Self {
            riskless: face * rates.zero_price(maturity),
            assets: firm.prepaid_forward(maturity),
            mean: (firm.value() / face).ln() + rates.mean_integral(maturity)
                - (firm.payout() + 0.5 * firm.volatility().powi(2)) * maturity,
            deviation: firm.log_variance(rates, maturity)?.sqrt(),
        })
    }

    /// The debt's value today, in money: `F·P(T)·N(d₂) + V·e^(−payout·T)·N(−d₁)`.
    pub fn value(&self) -> f64 {
        self.riskless * normal_cdf(self.distance()) + self.firm_slope()
    }

    /// The debt's derivative in the log of the firm's value, in money.
    pub fn firm_slope(&self) -> f64 {
        self.assets * normal_cdf(-self.distance() - self.deviation)
    }

    /// The risk-neutral probability of default.
    pub fn default_probability(&self) -> f64 {
        if self.deviation == 0.0 {
            return self.forward_default_probability();
        }
        normal_cdf(-self.mean / self.deviation)
    }

    /// The probability of default under the measure whose numeraire is the zero of the same maturity.
    pub fn forward_default_probability(&self) -> f64 {
        normal_cdf(-self.distance())
    }

    /// The distance to default under that measure, in standard deviations: Black and Scholes's `d₂`.
    /// It is infinite at maturity.
    pub fn distance(&self) -> f64 {
        let cover = (self.assets / self.riskless).ln();
        if self.deviation == 0.0 {
            return if cover < 0.0 { f64::NEG_INFINITY } else { f64::INFINITY };
        }
        cover / self.deviation - 0.5 * self.deviation
    }
}

/// How likely default is under the actual measure.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ActualDefault {
    /// The distance to default, in standard deviations.
    pub distance: f64,
    /// The probability of default at maturity.
    pub probability: f64,
}

/// The distance to default and the probability of default under the actual measure.
///
/// `expected_return` is the assets', per year and with their payout. `face` is money, due in `maturity` years.
pub fn actual_default(
    firm: &Firm,
    expected_return: f64,
    face: f64,
    maturity: f64,
) -> Result<ActualDefault, InputError> {
    let growth = allowed::EXPECTED_RETURN.check("firm.expected_return", expected_return)?;
    Allowed::above(0.0).check("bond.face", face)?;
    Allowed::above(0.0).check("bond.maturity", maturity)?;
    let deviation = firm.volatility() * maturity.sqrt();
    let distance =
        ((firm.value() / face).ln() + (growth - firm.payout()) * maturity) / deviation - 0.5 * deviation;
    Ok(ActualDefault { distance, probability: normal_cdf(-distance) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_a_case_solved_by_root_finding() {
        // Equity of 45.63363370957471 on assets of 140, with a default probability of 7.767%.
        let firm = Firm::worth(140.0).volatility(0.25).build().unwrap();
        let debt = MertonDebt::new(&firm, &ShortRate::flat(0.05).unwrap(), 100.0, 1.0).unwrap();
        assert!((140.0 - debt.value() - 45.63363370957471).abs() < 1e-5);
        assert!((debt.forward_default_probability() - 0.07767).abs() < 1e-5);
    }

    #[test]
    fn at_maturity_the_debt_is_its_payoff() {
        for (assets, paid) in [(80.0, 80.0), (100.0, 100.0), (120.0, 100.0)] {
            let firm = Firm::worth(assets).volatility(0.25).build().unwrap();
            let debt = MertonDebt::new(&firm, &ShortRate::flat(0.05).unwrap(), 100.0, 0.0).unwrap();
            assert_eq!(debt.value(), paid);
        }
    }
}
