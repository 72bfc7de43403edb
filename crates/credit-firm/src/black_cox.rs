//! Black and Cox's (1976) zero-coupon debt with a safety covenant, under a flat rate.

use credit_math::quadrature::integrate;
use credit_math::special::{normal_cdf, scaled_normal_cdf};
use credit_math::{Allowed, InputError};
use credit_rates::{RateKind, ShortRate};
use serde::{Deserialize, Serialize};

use crate::allowed::{self, RATE};
use crate::firm::Firm;
#[doc(hidden)]
pub use crate::renamed::in_black_cox::*;

/// The asset value at which the bondholders take the firm: `threshold · e^(−growth·(T − t))`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Covenant {
    threshold: f64,
    #[serde(default)]
    growth: f64,
}

impl Covenant {
    /// A constant threshold, in money.
    pub fn at(threshold: f64) -> Self {
        Self { threshold, growth: 0.0 }
    }

    /// Makes the threshold start lower, and grow at this rate per year to reach its level at maturity.
    pub fn growing(self, growth: f64) -> Self {
        Self { growth, ..self }
    }

    /// The threshold, in money, when `term` years remain.
    pub fn level(self, term: f64) -> f64 {
        self.threshold * (-self.growth * term).exp()
    }
}

/// A zero-coupon debt whose holders take the assets when those fall to the covenant's threshold, and
/// otherwise get the lesser of the face and the assets at maturity.
///
/// ```
/// use credit_firm::Firm;
/// use credit_firm::black_cox::{Covenant, BlackCoxDebt};
/// use credit_rates::ShortRate;
///
/// // A threshold that is always the face's present value makes the debt riskless.
/// let firm = Firm::worth(120.0).volatility(0.3).build()?;
/// let debt = BlackCoxDebt::new(&firm, &ShortRate::flat(0.05)?, 100.0, 4.0, Covenant::at(100.0).growing(0.05))?;
/// assert!((debt.value() - 100.0 * (-0.2f64).exp()).abs() < 1e-10);
/// # Ok::<(), credit_firm::InputError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BlackCoxDebt {
    firm: Firm,
    rate: f64,
    face: f64,
    maturity: f64,
    covenant: Covenant,
}

impl BlackCoxDebt {
    /// Values a debt of `face`, in money, that is due in `maturity` years.
    pub fn new(
        firm: &Firm,
        rates: &ShortRate,
        face: f64,
        maturity: f64,
        covenant: Covenant,
    ) -> Result<Self, InputError> {
        if rates.kind() != RateKind::Flat {
            return Err(InputError::new("rates.kind", rates.kind(), "flat for this model"));
        }
        allowed::COVENANT_THRESHOLD.check("default.threshold", covenant.threshold)?;
        RATE.check("default.threshold_growth", covenant.growth)?;
        Ok(Self {
            firm: *firm,
            rate: rates.short_rate(),
            face: Allowed::above(0.0).check("bond.face", face)?,
            maturity: Allowed::at_least(0.0).check("bond.maturity", maturity)?,
            covenant,
        })
    }

    /// The debt's value today, in money. A firm that is already at its threshold hands over its assets.
    pub fn value(&self) -> f64 {
        if self.distance() <= 0.0 {
            return self.firm.value();
        }
        let drift = self.drift();
        let shortfall = self.shortfall();
        // Under the asset measure the drift gains the variance.
        let asset_drift = drift + self.firm.volatility().powi(2);
        let short = self.survival(asset_drift, 0.0, self.maturity)
            - self.survival(asset_drift, shortfall, self.maturity);
        self.face * (-self.rate * self.maturity).exp() * self.survival(drift, shortfall, self.maturity)
            + self.firm.prepaid_forward(self.maturity) * short
            + self.covenant.level(self.maturity) * self.discounted_passage()
    }

    /// The risk-neutral probability that the assets reach the threshold by maturity.
    pub fn passage_probability(&self) -> f64 {
        1.0 - self.survival(self.drift(), 0.0, self.maturity)
    }

    /// The risk-neutral probability of that, or of falling short of the face at maturity.
    pub fn default_probability(&self) -> f64 {
        1.0 - self.survival(self.drift(), self.shortfall(), self.maturity)
    }

    /// The log of the assets over the threshold today.
    fn distance(&self) -> f64 {
        (self.firm.value() / self.covenant.level(self.maturity)).ln()
    }

    /// The distance below which the firm cannot repay at maturity.
    fn shortfall(&self) -> f64 {
        (self.face / self.covenant.threshold).ln().max(0.0)
    }

    fn drift(&self) -> f64 {
        self.rate - self.firm.payout() - self.covenant.growth - 0.5 * self.firm.volatility().powi(2)
    }

    /// The probability that the distance `x` stays positive until `time` and ends above `level`. By reflection it is
    /// `N(d(x)) − e^(−2μx/σ²) N(d(−x))`, with `d(x) = (x − level + μt)/σ√t`.
    fn survival(&self, drift: f64, level: f64, time: f64) -> f64 {
        let start = self.distance();
        let variance = self.firm.volatility().powi(2);
        if start <= 0.0 || time == 0.0 {
            return f64::from(start > 0.0 && start >= level);
        }
        let score = |start: f64| (start - level + drift * time) / (variance * time).sqrt();
        (normal_cdf(score(start)) - scaled_normal_cdf(-2.0 * drift * start / variance, score(-start)))
            .max(0.0)
    }

    /// The expectation of `e^(−ρτ)` over passages at τ up to maturity, with `ρ = r − growth`. It is the sum of
    /// `e^(−x(μ + γ)/σ²) N((γT − x)/σ√T)` over both roots `γ = ±√(μ² + 2ρσ²)`.
    fn discounted_passage(&self) -> f64 {
        let start = self.distance();
        let drift = self.drift();
        let time = self.maturity;
        let rate = self.rate - self.covenant.growth;
        let variance = self.firm.volatility().powi(2);
        let square = drift * drift + 2.0 * rate * variance;
        if square < 0.0 || time == 0.0 {
            // Only a negative payout makes the root imaginary. Integrate by parts, in the log of time from e⁻⁴⁰T.
            let passed = |t: f64| (-rate * t).exp() * (1.0 - self.survival(drift, 0.0, t));
            return passed(time)
                + rate * integrate(|u| time * u.exp() * passed(time * u.exp()), -40.0, 0.0, 0.25);
        }
        let term = |root: f64| {
            // The sum of the drift and a root of the other sign cancels, but its product form does not.
            let power =
                if drift * root < 0.0 { 2.0 * rate / (root - drift) } else { (drift + root) / variance };
            scaled_normal_cdf(-start * power, (root * time - start) / (variance * time).sqrt())
        };
        term(square.sqrt()) + term(-square.sqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::merton;

    fn debt(volatility: f64, payout: f64, rate: f64, covenant: Covenant) -> BlackCoxDebt {
        let firm = Firm::worth(130.0).volatility(volatility).payout(payout).build().unwrap();
        BlackCoxDebt::new(&firm, &ShortRate::flat(rate).unwrap(), 100.0, 6.0, covenant).unwrap()
    }

    #[test]
    fn a_vanishing_threshold_leaves_mertons_debt() {
        let debt = debt(0.3, 0.02, 0.05, Covenant::at(1e-4));
        let merton =
            merton::MertonDebt::new(&debt.firm, &ShortRate::flat(0.05).unwrap(), 100.0, 6.0).unwrap();
        assert!((debt.value() - merton.value()).abs() < 1e-10);
        assert!((debt.default_probability() - merton.default_probability()).abs() < 1e-12);
    }

    #[test]
    fn the_discounted_passage_is_the_integral_of_the_passage_density() {
        // The last has an imaginary root.
        for (payout, rate, growth) in [(0.0, 0.05, 0.0), (0.06, 0.02, 0.04), (-0.05, -0.02, 0.05)] {
            let debt = debt(0.3, payout, rate, Covenant::at(90.0).growing(growth));
            let (start, drift) = (debt.distance(), debt.drift());
            let density = |t: f64| {
                start / (0.3 * t.powf(1.5))
                    * credit_math::special::normal_pdf((start + drift * t) / (0.3 * t.sqrt()))
            };
            let exact = integrate(|t| (-(rate - growth) * t).exp() * density(t), 0.0, 6.0, 0.02);
            assert!((debt.discounted_passage() - exact).abs() < 1e-12);
        }
    }

    #[test]
    fn with_almost_no_volatility_the_firm_drifts_onto_the_threshold() {
        let passage = (130f64 / 90.0).ln() / 0.1;
        for volatility in [1e-3, 1e-7] {
            let debt = debt(volatility, 0.15, 0.05, Covenant::at(90.0));
            let value = debt.value();
            assert!((value - 90.0 * (-0.05 * passage).exp()).abs() < volatility + 1e-7, "{value}");
        }
    }
}
