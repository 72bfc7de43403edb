//! The assets' value and volatility, from those of the equity.

use std::cell::{Cell, RefCell};

use credit_math::{Allowed, Estimate, InputError, roots};
use serde::{Deserialize, Serialize};

use crate::Firm;

/// The assets' volatilities that are searched.
const VOLATILITIES: [f64; 2] = [1e-5, 3.0];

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
        Ok(Self {
            firm: template.with_value(value.value)?,
            value,
            volatility: Estimate::exact(template.volatility()),
        })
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
    ///     let debt = merton::Debt::new(firm, &rates, 10.0, 1.0)?;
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
        Allowed::above(0.0).check("firm.equity_value", self.value)?;
        if !(1e-6..=1e8).contains(&(self.value / debt)) {
            let allowed =
                format!("from 1e-6 to 1e8 times the debt's value, {debt:.6e}, and in the same money");
            return Err(InputError::new("firm.equity_value", self.value, allowed).into());
        }
        let wanted = self.volatility.map(|volatility| {
            Allowed::above(0.0).at_most(5.0).as_rate().check("firm.equity_volatility", volatility)
        });
        let (wanted, whole, failure) = (wanted.transpose()?, self.value + debt, RefCell::new(None));
        // The unknowns are the logs of the assets over `whole`, and of their volatility.
        let firm = |[size, shock]: [f64; 2]| {
            template.with_value(whole * size.exp())?.with_volatility(shock.exp().min(3.0))
        };
        let gaps = |point: [f64; 2]| match firm(point).map_err(E::from).and_then(|firm| model(&firm)) {
            Ok([value, volatility]) => {
                [value * self.value.recip(), volatility * wanted.unwrap_or(1.0).recip()]
                    .map(|ratio| ratio - Estimate::exact(1.0))
            }
            Err(error) => {
                failure.replace(Some(error));
                [Estimate::exact(f64::NAN); 2]
            }
        };
        let (share, size) = (self.value / whole, Cell::new(0.0));
        let fitted = |shock: f64| {
            let gap = |size: f64| gaps([size, shock])[0].value;
            size.set(roots::increasing(gap, size.get(), 0.1 * share, [-18.0, 5.0], precision * share).ok()?);
            Some([size.get(), shock])
        };
        let shock = wanted.map_or(Some(template.volatility().ln()), |wanted| {
            let gap = |shock: f64| fitted(shock).map_or(f64::NAN, |point| gaps(point)[1].value.ln_1p());
            roots::increasing(gap, (wanted * share.sqrt()).ln(), 0.3, VOLATILITIES.map(f64::ln), precision)
                .ok()
        });
        let Some(point) = shock.and_then(fitted) else {
            return Err(failure.into_inner().unwrap_or_else(|| self.unreachable().into()));
        };
        let (here, steps) = (gaps(point), [0.01 * share, -0.01]);
        let slopes = |k: usize| {
            let moved = gaps(std::array::from_fn(|i| point[i] + if i == k { steps[k] } else { 0.0 }));
            [0, 1].map(|i| (moved[i].value - here[i].value) / steps[k])
        };
        let ([a, c], [first, second]) = (slopes(0), here.map(|gap| gap.value.abs() + gap.error));
        let errors = if wanted.is_some() {
            let [b, d] = slopes(1);
            [d.abs() * first + b.abs() * second, c.abs() * first + a.abs() * second]
                .map(|x| x / (a * d - b * c).abs())
        } else {
            [first / a.abs(), 0.0]
        };
        if !errors.iter().all(|error| *error < 0.5) {
            return Err(failure.into_inner().unwrap_or_else(|| self.unreachable().into()));
        }
        let firm =
            if wanted.is_some() { firm(point)? } else { template.with_value(whole * point[0].exp())? };
        Ok(ImpliedFirm {
            firm,
            value: Estimate::new(firm.value(), firm.value() * errors[0]),
            volatility: Estimate::new(firm.volatility(), firm.volatility() * errors[1]),
        })
    }

    fn unreachable(&self) -> InputError {
        match self.volatility {
            Some(volatility) => InputError::new(
                "firm.equity_volatility",
                volatility,
                format!(
                    "one that a firm with equity of {} can have, with assets of volatility up to 3; rates alone may make it more volatile",
                    self.value
                ),
            ),
            None => {
                InputError::new("firm.equity_value", self.value, "one that some value of the assets gives")
            }
        }
    }
}
