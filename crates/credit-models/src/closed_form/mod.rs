//! Merton's (1974) and Black and Cox's (1976) models of a firm whose only debt is one zero-coupon bond.

mod allowed;
pub(crate) mod job;

use credit_firm::Firm;
use credit_firm::black_cox::{BlackCoxDebt, Covenant};
use credit_firm::calibration::{Equity, ImpliedFirm};
use credit_firm::merton::{self, MertonDebt};
use credit_instruments::{CashFlows, Term};
use credit_math::{Allowed, Estimate, InputError};
use credit_rates::ShortRate;
use serde::{Deserialize, Serialize};

use crate::invert::Search;
use crate::quote::{Quote, equity_deviation};
use crate::riskless::{self, Sloped};

/// The steps of Black–Cox's central differences, in the log of the firm's value and in the rate. They
/// balance rounding against curvature, at about 1e-9.
const FIRM_STEP: f64 = 1e-5;
const RATE_STEP: f64 = 1e-6;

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
        crate::PromisedPayment::of_zero(&self.flows)?;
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

    fn merton_debt(&self, firm: &Firm, rates: &ShortRate) -> Result<MertonDebt, InputError> {
        MertonDebt::new(firm, rates, self.flows.face(), self.flows.maturity())
    }

    /// `None` under Merton's model.
    fn black_cox_debt(&self, firm: &Firm, rates: &ShortRate) -> Result<Option<BlackCoxDebt>, InputError> {
        let debt =
            |covenant| BlackCoxDebt::new(firm, rates, self.flows.face(), self.flows.maturity(), covenant);
        self.covenant.map(debt).transpose()
    }

    /// The debt's value, in money.
    fn debt(&self, firm: &Firm, rates: &ShortRate) -> Result<f64, InputError> {
        Ok(match self.black_cox_debt(firm, rates)? {
            Some(debt) => debt.value(),
            None => self.merton_debt(firm, rates)?.value(),
        })
    }

    /// The debt's derivative in the log of the firm's value, in money.
    fn firm_slope(&self) -> Result<f64, InputError> {
        let Self { firm, rates, .. } = self;
        let Some(covenant) = self.covenant else { return Ok(self.merton_debt(firm, rates)?.firm_slope()) };
        // The difference stays on this side of the threshold, beyond which the debt is the firm.
        let step = (firm.value() / covenant.level(self.flows.maturity())).ln().min(FIRM_STEP);
        if step <= 0.0 {
            return Ok(firm.value());
        }
        let debt = |by: f64| self.debt(&firm.with_value(firm.value() * by.exp())?, rates);
        Ok((debt(step)? - debt(-step)?) / (2.0 * step))
    }

    /// Black–Cox's derivative in its flat rate, in money.
    fn flat_rate_slope(&self, step: f64) -> Result<f64, InputError> {
        let rate = self.rates.short_rate();
        let step = step.min(0.5 * (1.0 - rate.abs()));
        let debt = |by: f64| self.debt(&self.firm, &self.rates.with_short_rate(rate + by)?);
        Ok((debt(step)? - debt(-step)?) / (2.0 * step))
    }

    /// The bond's relative fall per unit parallel rise in the zero rates, in years, with the firm's value
    /// held; `None` if it is worthless.
    ///
    /// Merton's debt `D` is homogeneous in the assets and the riskless zero, so it is `T · (1 − V·D_V / D)`.
    pub fn effective_duration(&self) -> Result<Option<Estimate>, InputError> {
        let debt = self.debt(&self.firm, &self.rates)?;
        let slope = match self.covenant {
            None => Estimate::exact((self.firm_slope()? - debt) * self.flows.maturity()),
            // A step ten times as long shows both the rounding and the curvature.
            Some(_) => Estimate::with_error_against(
                self.flat_rate_slope(RATE_STEP)?,
                Estimate::exact(self.flat_rate_slope(10.0 * RATE_STEP)?),
            ),
        };
        Ok(Estimate::propagate([slope], |[slope]| -slope / debt))
    }

    /// Values the bond and the equity.
    pub fn value(&self) -> Result<Valuation, InputError> {
        let Self { firm, rates, flows, covenant } = self;
        let debt = self.debt(firm, rates)?;
        let merton = self.merton_debt(firm, rates)?;
        let black_cox = self.black_cox_debt(firm, rates)?.map(|debt| debt.default_probability());
        let firm_slope = self.firm_slope()?;
        let rate_slope = match covenant {
            None => -(debt - firm_slope) * rates.zero(0.0, flows.maturity()).loading(),
            Some(_) => self.flat_rate_slope(RATE_STEP)?,
        };
        let riskless = riskless::price_and_slope(flows, rates, 0.0, rates.short_rate());
        let per_100 = |money: f64| Estimate::exact(flows.principal() * money / flows.face());
        let quote = Quote::new(flows, Sloped { value: per_100(debt), slope: per_100(rate_slope) }, riskless);
        let equity = firm.value() - debt;
        Ok(Valuation {
            price: quote.price.value,
            riskless_price: riskless.value,
            yield_to_maturity: quote.yield_to_maturity.map(|rate| rate.value),
            spread: quote.spread.map(|rate| rate.value),
            duration: quote.duration.map(|years| years.value),
            debt_value: debt,
            equity_value: equity,
            equity_volatility: (equity.abs() > 1e-9 * firm.value())
                .then(|| equity_deviation(firm, rates, firm_slope, rate_slope) / equity.abs()),
            default_probability: black_cox.unwrap_or(merton.default_probability()),
            forward_default_probability: black_cox.unwrap_or(merton.forward_default_probability()),
            distance_to_default: Some(merton.distance()).filter(|d| covenant.is_none() && d.is_finite()),
        })
    }

    /// The firm value, in money, that gives the bond this `price` per 100.
    pub fn implied_firm_value(&self, price: f64) -> Result<f64, InputError> {
        let face = self.flows.face();
        let principal = self.flows.principal();
        let riskless = principal * self.rates.zero_price(self.flows.maturity());
        let allowed = format!("above 0 and below the riskless price, {riskless}");
        let unreachable = || InputError::new("market.price", price, &allowed);
        Allowed::above(0.0).below(riskless).check("market.price", price).map_err(|_| unreachable())?;
        let gap = |log_cover: f64| {
            let debt = self.debt(&self.firm.with_value(face * log_cover.exp())?, &self.rates)?;
            Ok::<_, InputError>(principal * debt / face - price)
        };
        let search =
            Search { guess: (0.01 * price).ln(), stride: 0.1, limits: [-200.0, 200.0], precision: 1e-14 };
        Ok(face * search.root(gap).ok().flatten().ok_or_else(unreachable)?.exp())
    }
}
