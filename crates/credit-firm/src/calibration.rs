//! The assets' value and volatility, from those of the equity.

use std::cell::{Cell, RefCell};

use credit_math::{Estimate, InputError, roots};
use serde::{Deserialize, Serialize};

use crate::allowed::{self, MAX_VOLATILITY};
use crate::firm::Firm;

/// The assets' volatilities that are searched.
const VOLATILITIES: [f64; 2] = [1e-5, MAX_VOLATILITY];
/// The logs of the assets over equity plus debt that are searched: from 1e-8 times that sum to 150 times.
const LOG_VALUES: [f64; 2] = [-18.0, 5.0];
/// The relative step of the differences that carry errors back. It is well above a grid's noise.
const BUMP: f64 = 0.01;
/// With a relative error above this, the equity says nothing of the firm.
const UNIDENTIFIED: f64 = 0.5;

/// The model's equity value and volatility, each over the market's and less 1.
struct Misfit {
    value: Estimate,
    volatility: Estimate,
}

/// What the market says of a firm's shares.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Equity {
    value: f64,
    volatility: Option<f64>,
}

/// A firm that was solved for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ImpliedFirm {
    /// The firm.
    pub firm: Firm,
    /// Its value, in money, with the error that the model's own carries into it.
    pub value: Estimate,
    /// The same for its volatility.
    pub volatility: Estimate,
}

impl ImpliedFirm {
    /// A firm whose volatility was given, and whose `value` may have been too.
    pub fn worth(template: &Firm, value: Estimate) -> Result<Self, InputError> {
        let firm = template.with_value(value.value)?;
        Ok(Self { firm, value, volatility: Estimate::exact(template.volatility()) })
    }
}

impl Equity {
    /// All the shares are worth `value`, in the same money as the debt.
    pub fn worth(value: f64) -> Self {
        Self { value, volatility: None }
    }

    /// Their volatility per root year. Without it, the assets keep the volatility that they have.
    pub fn volatility(self, volatility: f64) -> Self {
        Self { volatility: Some(volatility), ..self }
    }

    /// The firm, like `template` in all else, for which `model` gives this equity's value and volatility.
    ///
    /// `debt` is the debt's riskless value, and `precision` is relative. Both searches are bracketed and use
    /// only ratios, so there is no guess and the unit of money does not matter. If rates alone make the equity
    /// volatile two firms can fit, and this finds the more volatile.
    ///
    /// ```
    /// use credit_firm::calibration::Equity;
    /// use credit_firm::{Firm, InputError, merton};
    /// use credit_math::Estimate;
    ///
    /// let (rates, template) = (credit_rates::ShortRate::flat(0.05)?, Firm::worth(1.0).volatility(0.2).build()?);
    /// let found = Equity::worth(3.0).volatility(0.8).implied_firm(&template, 9.5, 1e-12, |firm| {
    ///     let debt = merton::MertonDebt::new(firm, &rates, 10.0, 1.0)?;
    ///     let equity = firm.value() - debt.value();
    ///     Ok::<_, InputError>([equity, (firm.value() - debt.firm_slope()) * firm.volatility() / equity].map(Estimate::exact))
    /// })?;
    /// assert!((found.value.value - 12.3954).abs() < 1e-4 && (found.volatility.value - 0.2123).abs() < 1e-4);
    /// # Ok::<(), InputError>(())
    /// ```
    pub fn implied_firm<E: From<InputError>>(
        &self,
        template: &Firm,
        debt: f64,
        precision: f64,
        model: impl Fn(&Firm) -> Result<[Estimate; 2], E>,
    ) -> Result<ImpliedFirm, E> {
        allowed::EQUITY_VALUE.check("firm.equity_value", self.value)?;
        if !(1e-6..=1e8).contains(&(self.value / debt)) {
            let allowed =
                format!("from 1e-6 to 1e8 times the debt's value, {debt:.6e}, and in the same money");
            return Err(InputError::new("firm.equity_value", self.value, allowed).into());
        }
        if let Some(volatility) = self.volatility {
            allowed::EQUITY_VOLATILITY.check("firm.equity_volatility", volatility)?;
        }
        // The unknowns are `x`, the log of the assets over `whole`, and `y`, the log of their volatility.
        let whole = self.value + debt;
        let share = self.value / whole;
        let sized = |x: f64| template.with_value(whole * x.exp());
        let firm = |x: f64, y: f64| sized(x)?.with_volatility(y.exp().min(MAX_VOLATILITY));
        let failure = RefCell::new(None);
        let misfit = |x: f64, y: f64| {
            // A search stops at a value that is not finite, and the model's own error is then reported.
            let priced = firm(x, y).map_err(E::from).and_then(|firm| model(&firm));
            let priced = priced.map_err(|error| failure.replace(Some(error)));
            let [value, volatility] = priced.unwrap_or([Estimate::exact(f64::NAN); 2]);
            let over = |own: Estimate, market: f64| own * market.recip() - Estimate::exact(1.0);
            let volatility = over(volatility, self.volatility.unwrap_or(1.0));
            Misfit { value: over(value, self.value), volatility }
        };
        let refusal = || failure.take().unwrap_or_else(|| self.unreachable().into());
        let (x, y) = self.search(misfit, template.volatility(), share, precision).ok_or_else(refusal)?;
        let (x_error, y_error) = self.errors(|dx, dy| misfit(x + dx, y + dy), share).ok_or_else(refusal)?;
        let firm = if self.volatility.is_some() { firm(x, y)? } else { sized(x)? };
        let value = Estimate::new(firm.value(), firm.value() * x_error);
        let volatility = Estimate::new(firm.volatility(), firm.volatility() * y_error);
        Ok(ImpliedFirm { firm, value, volatility })
    }

    /// Nested searches: at each `y`, the `x` that fits the value. `share` is the equity over equity plus debt,
    /// and the `given` volatility stands if the equity has none.
    fn search(
        &self,
        misfit: impl Fn(f64, f64) -> Misfit,
        given: f64,
        share: f64,
        precision: f64,
    ) -> Option<(f64, f64)> {
        let last = Cell::new(0.0);
        let fitting_value = |y: f64| {
            let gap = |x: f64| misfit(x, y).value.value;
            last.set(roots::increasing(gap, last.get(), 0.1 * share, LOG_VALUES, precision * share).ok()?);
            Some(last.get())
        };
        let y = self.volatility.map_or(Some(given.ln()), |wanted| {
            let gap = |y: f64| fitting_value(y).map_or(f64::NAN, |x| misfit(x, y).volatility.value.ln_1p());
            roots::increasing(gap, (wanted * share.sqrt()).ln(), 0.3, VOLATILITIES.map(f64::ln), precision)
                .ok()
        })?;
        Some((fitting_value(y)?, y))
    }

    /// The errors of `x` and `y`: `|J⁻¹|` times the misfits and their errors, for the misfits' Jacobian `J = [a b; c d]`.
    fn errors(&self, moved: impl Fn(f64, f64) -> Misfit, share: f64) -> Option<(f64, f64)> {
        let here = moved(0.0, 0.0);
        let [in_value, in_volatility] = [here.value, here.volatility].map(|gap| gap.value.abs() + gap.error);
        let slopes = |there: Misfit, step: f64| {
            [there.value - here.value, there.volatility - here.volatility].map(|change| change.value / step)
        };
        let [a, c] = slopes(moved(BUMP * share, 0.0), BUMP * share);
        let (x_error, y_error) = if self.volatility.is_some() {
            let [b, d] = slopes(moved(0.0, -BUMP), -BUMP);
            let row = |p: f64, q: f64| (p.abs() * in_value + q.abs() * in_volatility) / (a * d - b * c).abs();
            (row(d, b), row(c, a))
        } else {
            (in_value / a.abs(), 0.0)
        };
        (x_error < UNIDENTIFIED && y_error < UNIDENTIFIED).then_some((x_error, y_error))
    }

    fn unreachable(&self) -> InputError {
        let Self { value, volatility: Some(volatility) } = *self else {
            let allowed = "one that some value of the assets gives";
            return InputError::new("firm.equity_value", self.value, allowed);
        };
        let allowed = format!(
            "one that a firm with equity of {value} can have, with assets of volatility up to {MAX_VOLATILITY}; \
             rates alone may make it more volatile"
        );
        InputError::new("firm.equity_volatility", volatility, allowed)
    }
}
