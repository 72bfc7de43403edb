//! Merton's (1974) and Black and Cox's (1976) models of a firm whose only debt is one zero-coupon bond.

use credit_firm::black_cox::{self, Covenant};
use credit_firm::calibration::{Equity, ImpliedFirm};
use credit_firm::{Firm, merton};
use credit_instruments::{CashFlows, Term};
use credit_math::{Allowed, Estimate, InputError, roots};
use credit_rates::ShortRate;
use serde::{Deserialize, Serialize};

use crate::quote::{Quote, equity_shock};
use crate::riskless;

/// A zero-coupon bond, its issuer and the short rate, under either model.
///
/// ```
/// use credit_models::closed_form::ClosedForm;
/// use credit_models::prelude::*;
///
/// let zero = Bond::maturing(1.0).build()?.resolve(None)?;
/// let firm = Firm::worth(140.0).volatility(0.2).build()?;
/// let valuation = ClosedForm::merton(zero, ShortRate::flat(0.05)?, firm)?.value()?;
/// assert!((valuation.price - 94.88939).abs() < 1e-5);
/// # Ok::<(), InputError>(())
/// ```
#[derive(Debug, Clone)]
pub struct ClosedForm {
    flows: CashFlows,
    rates: ShortRate,
    firm: Firm,
    covenant: Option<Covenant>,
}

/// The results of a closed form, which have no error beyond rounding.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The price per 100 of face.
    pub price: f64,
    /// The price without default.
    pub riskless_price: f64,
    /// The yield, as a decimal that compounds at the bond's frequency; `None` at maturity.
    pub yield_to_maturity: Option<f64>,
    /// The yield less the riskless one.
    pub spread: Option<f64>,
    /// The price's relative fall per unit rise in the riskless yield, in years.
    pub duration: Option<f64>,
    /// The whole debt, in money.
    pub debt_value: f64,
    /// The firm less the debt, in money. It includes the payouts until maturity.
    pub equity_value: f64,
    /// The equity's volatility per root year; `None` if there is no equity.
    pub equity_volatility: Option<f64>,
    /// The risk-neutral probability of default by maturity.
    pub default_probability: f64,
    /// The same under the measure whose numeraire is the riskless zero. It differs if rates are random.
    pub forward_default_probability: f64,
    /// Merton's distance to default under that measure, in standard deviations.
    pub distance_to_default: Option<f64>,
}

impl ClosedForm {
    /// The terms of a bond that the model takes: none but a zero's.
    pub const TERMS: &[Term] = &[];

    /// The firm defaults only at maturity. Rates must be Gaussian.
    pub fn merton(flows: CashFlows, rates: ShortRate, firm: Firm) -> Result<Self, InputError> {
        Self { flows, rates, firm, covenant: None }.checked()
    }

    /// It also defaults when its assets fall to the covenant's threshold. The rate must be flat.
    pub fn black_cox(
        flows: CashFlows,
        rates: ShortRate,
        firm: Firm,
        covenant: Covenant,
    ) -> Result<Self, InputError> {
        Self { flows, rates, firm, covenant: Some(covenant) }.checked()
    }

    fn checked(self) -> Result<Self, InputError> {
        crate::Debt::of_zero(&self.flows)?;
        riskless::check(&self.flows, &self.rates)?;
        self.debt(&self.firm, &self.rates)?;
        Ok(self)
    }

    /// The bond's cash flows.
    pub fn cash_flows(&self) -> &CashFlows {
        &self.flows
    }

    /// The firm.
    pub fn firm(&self) -> &Firm {
        &self.firm
    }

    /// The same model with the firm worth `value`, in money.
    pub fn with_firm_value(&self, value: f64) -> Result<Self, InputError> {
        Ok(Self { firm: self.firm.with_value(value)?, ..self.clone() })
    }

    /// The same model with another firm.
    pub fn with_firm(&self, firm: Firm) -> Result<Self, InputError> {
        Self { firm, ..self.clone() }.checked()
    }

    /// The firm whose equity has this value, and this volatility if it is given.
    pub fn implied_firm(&self, equity: Equity) -> Result<ImpliedFirm, InputError> {
        let debt = self.flows.face() * self.rates.zero_price(self.flows.maturity());
        equity.implied_firm(&self.firm, debt, 1e-13, |firm| {
            let value = self.with_firm(*firm)?.value()?;
            Ok([value.equity_value, value.equity_volatility.unwrap_or(f64::NAN)].map(Estimate::exact))
        })
    }

    /// Merton's distance to default, in standard deviations, and the probability of default, under the
    /// actual measure. `expected_return` is the assets', per year and with their payout.
    pub fn actual_default(&self, expected_return: f64) -> Result<merton::ActualDefault, InputError> {
        merton::actual_default(&self.firm, expected_return, self.flows.face(), self.flows.maturity())
    }

    /// The debt's value, and its risk-neutral and forward default probabilities.
    fn debt(&self, firm: &Firm, rates: &ShortRate) -> Result<[f64; 3], InputError> {
        let (face, maturity) = (self.flows.face(), self.flows.maturity());
        Ok(match self.covenant {
            Some(covenant) => {
                let debt = black_cox::Debt::new(firm, rates, face, maturity, covenant)?;
                [debt.value(), debt.default_probability(), debt.default_probability()]
            }
            None => {
                let debt = merton::Debt::new(firm, rates, face, maturity)?;
                [debt.value(), debt.default_probability(), debt.forward_default_probability()]
            }
        })
    }

    /// The debt's derivatives in the log of the firm's value and in the short rate, in money.
    fn slopes(&self, debt: f64) -> Result<[f64; 2], InputError> {
        let (firm, rates, maturity) = (&self.firm, &self.rates, self.flows.maturity());
        let Some(covenant) = self.covenant else {
            // The debt is homogeneous in the assets and the riskless zero.
            let firm_slope = merton::Debt::new(firm, rates, self.flows.face(), maturity)?.firm_slope();
            return Ok([firm_slope, -(debt - firm_slope) * rates.zero(0.0, maturity).loading()]);
        };
        let distance = (firm.value() / covenant.level(maturity)).ln();
        if distance <= 0.0 {
            return Ok([debt, 0.0]);
        }
        // Central differences, good to about 1e-9, that stay on this side of the threshold.
        let (step, shift) = (distance.min(1e-5), 1e-6f64.min(0.5 * (1.0 - rates.short_rate().abs())));
        let richer = |by: f64| Ok(self.debt(&firm.with_value(firm.value() * by.exp())?, rates)?[0]);
        let dearer = |by: f64| Ok(self.debt(firm, &rates.with_short_rate(rates.short_rate() + by)?)?[0]);
        let slope = |f: &dyn Fn(f64) -> Result<f64, InputError>, h: f64| {
            Ok::<_, InputError>((f(h)? - f(-h)?) / (2.0 * h))
        };
        Ok([slope(&richer, step)?, slope(&dearer, shift)?])
    }

    /// Values the bond and the equity.
    pub fn value(&self) -> Result<Valuation, InputError> {
        let (firm, rates, flows) = (&self.firm, &self.rates, &self.flows);
        let [debt, default_probability, forward_default_probability] = self.debt(firm, rates)?;
        let [firm_slope, rate_slope] = self.slopes(debt)?;
        let twin = riskless::price_and_slope(flows, rates, 0.0, rates.short_rate());
        let own = [debt, rate_slope].map(|money| Estimate::exact(100.0 * money / flows.face()));
        let quote = Quote::new(flows, own, twin.map(Estimate::exact));

        let equity = firm.value() - debt;

        let distance = merton::Debt::new(firm, rates, flows.face(), flows.maturity())?.distance();
        Ok(Valuation {
            price: quote.price.value,
            riskless_price: twin[0],
            yield_to_maturity: quote.yield_to_maturity.map(|rate| rate.value),
            spread: quote.spread.map(|rate| rate.value),
            duration: quote.duration.map(|years| years.value),
            debt_value: debt,
            equity_value: equity,
            equity_volatility: (equity.abs() > 1e-9 * firm.value())
                .then(|| equity_shock(firm, rates, [firm_slope, rate_slope]) / equity.abs()),
            default_probability,
            forward_default_probability,
            distance_to_default: (self.covenant.is_none() && distance.is_finite()).then_some(distance),
        })
    }

    /// The firm value, in money, that gives the bond this `price` per 100.
    pub fn implied_firm_value(&self, price: f64) -> Result<f64, InputError> {
        let face = self.flows.face();
        let twin = 100.0 * self.rates.zero_price(self.flows.maturity());
        let unreachable = || {
            InputError::new("market.price", price, format!("above 0 and below the riskless price, {twin}"))
        };
        Allowed::above(0.0).below(twin).check("market.price", price).map_err(|_| unreachable())?;
        let gap = |log_cover: f64| {
            let debt =
                self.firm.with_value(face * log_cover.exp()).and_then(|firm| self.debt(&firm, &self.rates));
            debt.map_or(f64::NAN, |debt| 100.0 * debt[0] / face - price)
        };
        let log_cover = roots::increasing(gap, (0.01 * price).ln(), 0.1, [-200.0, 200.0], 1e-14)
            .map_err(|_| unreachable())?;
        Ok(face * log_cover.exp())
    }
}
