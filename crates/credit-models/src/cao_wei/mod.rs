//! Cao and Wei (2001), "Vulnerable Options, Risky Corporate Bond, and Credit Spread".
//!
//! A firm owes a zero-coupon bond and has written a European option on another firm's stock. It defaults
//! if its assets fall to a barrier that covers both, or if paying the one breaches the cover of the other.
//!
//! ```
//! use credit_models::cao_wei::{Covenant, RecoverySharing, WrittenOption};
//! use credit_models::prelude::*;
//!
//! let rates = ShortRate::vasicek(0.1).mean_reversion(0.2).long_run_rate(0.1).volatility(0.02).build()?;
//! let firm = Firm::worth(100.0).volatility(0.2).rate_correlation(-0.25).build()?;
//! let stock = Firm::worth(100.0).volatility(0.25).rate_correlation(-0.4).build()?;
//! let option = WrittenOption::new(European::call(100.0, 0.5), stock).firm_correlation(0.3);
//! let model = CaoWei::new(PromisedPayment::due(5.0, 82.09), option, rates, firm)?
//!     .with_covenant(Covenant::covering(0.85))?
//!     .with_distribution(RecoverySharing::default().bond_share(0.9))?;
//! let valuation = model.value(&Method::default())?;
//! assert!((valuation.option_value.value - 9.498).abs() < 0.01);
//! # Ok::<(), credit_models::Error>(())
//! ```

mod allowed;
mod calendar;
mod duration;
mod job;
mod paths;
mod tail;
mod terms;
mod valuation;

use credit_firm::compound::European;
use credit_firm::{Firm, briys_de_varenne, johnson_stulz};
use credit_instruments::Term;
use credit_math::InputError;
use credit_rates::ShortRate;
use serde::{Deserialize, Serialize};
pub use terms::{Basis, Covenant, Estate, ExpiryClaim, LaterChecks, RecoverySharing, Split};
pub use valuation::{Scenarios, Valuation};

use crate::PromisedPayment;
#[doc(hidden)]
pub use crate::renamed::Distribution;

/// An option that the firm has sold.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct WrittenOption {
    terms: European,
    stock: Firm,
    #[serde(default)]
    firm_correlation: f64,
}

impl WrittenOption {
    /// A call or a put on the whole of `stock`, whose value is the spot in the firm's money.
    pub fn new(terms: European, stock: Firm) -> Self {
        Self { terms, stock, firm_correlation: 0.0 }
    }

    /// The correlation between shocks to the stock and to the writer's assets. The default is 0.
    pub fn firm_correlation(self, firm_correlation: f64) -> Self {
        Self { firm_correlation, ..self }
    }
}

/// A firm, its bond and its option, and the short rate.
#[derive(Debug, Clone)]
pub struct CaoWei {
    bond: PromisedPayment,
    option: WrittenOption,
    rates: ShortRate,
    firm: Firm,
    covenant: Covenant,
    sharing: RecoverySharing,
}

impl CaoWei {
    /// The terms of a bond that the model takes: none but a zero's.
    pub const TERMS: &[Term] = &[];

    /// A firm with no covenant, and nothing lost in default. Rates may be flat, Vasicek or Hull–White.
    pub fn new(
        bond: PromisedPayment,
        option: WrittenOption,
        rates: ShortRate,
        firm: Firm,
    ) -> Result<Self, InputError> {
        allowed::MONEY.at_most(1e9 * firm.value()).check("bond.face", bond.amount)?;
        allowed::MATURITY.check("bond.maturity", bond.due)?;
        allowed::MONEY.at_most(1e9 * firm.value()).check("option.strike", option.terms.strike())?;
        allowed::MATURITY.check("option.maturity", option.terms.expiry())?;
        credit_firm::allowed::CORRELATION.check("option.firm_correlation", option.firm_correlation)?;
        for (field, payout) in [("firm.payout", firm.payout()), ("option.payout", option.stock.payout())] {
            if payout != 0.0 {
                return Err(InputError::new(field, payout, "0 in this model"));
            }
        }
        firm.log_variance(&rates, bond.due)?;
        crate::riskless::check_zero(&rates, bond.due.max(option.terms.expiry()))?;
        let own = firm.rate_correlation();
        let stocks = option.stock.rate_correlation();
        let room = ((1.0 - own * own) * (1.0 - stocks * stocks)).sqrt();
        if (option.firm_correlation - own * stocks).abs() > room + 1e-12 {
            let [low, high] = [own * stocks - room, own * stocks + room];
            let allowed = format!(
                "from {low:.4} to {high:.4}, given firm.rate_correlation and option.rate_correlation, or the correlation \
                 matrix is not positive semi-definite"
            );
            return Err(InputError::new("option.firm_correlation", option.firm_correlation, allowed));
        }
        let covenant = Covenant::covering(0.0).option_cover(0.0);
        Ok(Self { bond, option, rates, firm, covenant, sharing: RecoverySharing::default() })
    }

    /// The same firm under this covenant, which it must not already be in breach of.
    pub fn with_covenant(self, covenant: Covenant) -> Result<Self, InputError> {
        allowed::SHARE.check("covenant.bond_cover", covenant.bond_cover)?;
        allowed::OPTION_COVER.check("covenant.option_cover", covenant.option_cover)?;
        let checks = covenant.checks_per_year as f64;
        allowed::CHECKS_PER_YEAR.check("covenant.checks_per_year", checks)?;
        if let Basis::Fixed(value) = covenant.basis {
            allowed::MONEY.check("covenant.initial_option_value", value)?;
        }
        let model = Self { covenant, ..self };
        let barrier = model.barrier()?;
        if model.firm.value() <= barrier {
            let allowed =
                format!("above the covenant's barrier, {barrier:.6}, or the firm is already in default");
            return Err(InputError::new("firm.value", model.firm.value(), allowed));
        }
        Ok(model)
    }

    /// The same firm with these rules for sharing its assets.
    pub fn with_distribution(self, sharing: RecoverySharing) -> Result<Self, InputError> {
        allowed::SHARE.check("default.bond_share", sharing.bond_share)?;
        allowed::SHARE.check("default.option_share", sharing.option_share)?;
        Ok(Self { sharing, ..self })
    }

    /// The firm.
    pub fn firm(&self) -> &Firm {
        &self.firm
    }

    /// Today's barrier, in money.
    pub fn barrier(&self) -> Result<f64, InputError> {
        let market = self.riskless_option_value()?;
        let counted = self
            .constant_basis()?
            .map_or(market, |fixed| if self.covenant.waiver { fixed.min(market) } else { fixed });
        Ok(self.covenant.bond_cover * self.riskless_bond_value() + self.covenant.option_cover * counted)
    }

    /// What the option counts for in the barrier, unless that is its market value.
    fn constant_basis(&self) -> Result<Option<f64>, InputError> {
        let WrittenOption { terms, stock, .. } = self.option;
        Ok(match self.covenant.basis {
            Basis::AtTheMoney => {
                Some(terms.value(&stock.with_value(terms.strike().max(1e-100))?, &self.rates)?)
            }
            Basis::Today => Some(self.riskless_option_value()?),
            Basis::Fixed(value) => Some(value),
            Basis::Market => None,
        })
    }

    /// The bond without default, in money.
    pub fn riskless_bond_value(&self) -> f64 {
        self.bond.amount * self.rates.zero_price(self.bond.due)
    }

    /// The option without default, in money.
    pub fn riskless_option_value(&self) -> Result<f64, InputError> {
        self.option.terms.value(&self.option.stock, &self.rates)
    }

    /// The option if the firm had no bond and no covenant, and nothing leaked: Johnson and Stulz's model.
    pub fn johnson_stulz_value(&self) -> Result<f64, InputError> {
        let WrittenOption { terms, stock, firm_correlation } = self.option;
        johnson_stulz::value(terms, [&stock, &self.firm], firm_correlation, &self.rates)
    }

    /// The bond if the firm had written no option, and were checked continuously: Briys and de Varenne's model.
    pub fn briys_de_varenne_value(&self) -> Result<f64, InputError> {
        let terms = [self.covenant.bond_cover, self.sharing.bond_share];
        briys_de_varenne::value(&self.firm, &self.rates, (self.bond.amount, self.bond.due), terms)
    }

    /// The bond's continuously compounded yield over the riskless one, if it is worth `value`.
    pub fn spread(&self, value: f64) -> Option<f64> {
        Some((self.riskless_bond_value() / value).ln() / self.bond.due).filter(|spread| spread.is_finite())
    }
}
