//! Chen (2013), "On the Geske Compound Option Model When Interest Rates Change Randomly".
//!
//! A firm owes amounts on a row of dates, and earlier ones are senior. Its shareholders fund each
//! payment if the firm is worth more than that payment plus the later debts, and otherwise hand it over.
//! That strike is random, so it needs no solving for, and rates may be random too.
//!
//! ```
//! use credit_models::prelude::*;
//!
//! let rates = ShortRate::vasicek(0.04).mean_reversion(0.15).long_run_rate(0.06).volatility(0.025).build()?;
//! let firm = Firm::worth(115.0).volatility(0.24).rate_correlation(0.6).build()?;
//! let model = ChenGeske::new(&[PromisedPayment::due(1.25, 28.0), PromisedPayment::due(6.0, 90.0)], rates, firm)?;
//! let valuation = model.value(&Method::default())?;
//! assert!((valuation.claims.equity_value.value - 28.941).abs() < 0.005);
//! # Ok::<(), credit_models::Error>(())
//! ```

mod allowed;
mod applications;
mod bond;
mod cds;
mod convertible;
mod engine;
mod exact;
mod grid;
mod hazard;
mod implied;
mod job;
mod lattice;
mod scheme;
mod tree;
mod valuation;
mod waterfall;

pub use applications::ConvertibleValue;
pub use cds::{Convention, Swap};
pub use convertible::{Conversion, Convertible, ShareTiming};
use credit_firm::Firm;
use credit_instruments::{SAME_TIME, Term};
use credit_math::InputError;
use credit_rates::{RateKind, ShortRate};
pub use hazard::{Hazard, HazardModels, HazardValue};
pub use tree::TreeStep;
pub use valuation::{Claims, DateValue, Tranche, Valuation};

use crate::PromisedPayment;

/// The work for all tranches grows with the square of the dates.
const MAX_DATES: usize = 400;

/// A rate with less volatility than this is taken to follow its mean.
const LEAST_VOLATILITY: f64 = 1e-8;

/// A firm, all its debts, and the short rate.
#[derive(Debug, Clone)]
pub struct ChenGeske {
    /// As given.
    debts: Vec<PromisedPayment>,
    /// In order, with the debts of each date added up.
    dates: Vec<PromisedPayment>,
    rates: ShortRate,
    firm: Firm,
}

impl ChenGeske {
    /// The terms of a bond that the model takes.
    pub const TERMS: &[Term] = crate::debt::FIXED_PAYMENTS;

    /// Debts may come in any order. Those of one date rank equally, and an amount of 0 is a date to
    /// report on. Rates may be flat, Vasicek or Hull–White.
    pub fn new(debts: &[PromisedPayment], rates: ShortRate, firm: Firm) -> Result<Self, InputError> {
        rates.require_gaussian()?;
        for (index, debt) in debts.iter().enumerate() {
            allowed::DUE.check(&format!("debts[{index}].due"), debt.due)?;
            allowed::AMOUNT.check(&format!("debts[{index}].amount"), debt.amount)?;
        }
        let mut dates = debts.to_vec();
        dates.sort_by(|a, b| a.due.total_cmp(&b.due));
        dates.dedup_by(|later, earlier| {
            let same = later.due - earlier.due <= SAME_TIME;
            earlier.amount += if same { later.amount } else { 0.0 };
            same
        });
        if dates.iter().all(|date| date.amount == 0.0) {
            let found = if debts.is_empty() { "empty" } else { "all 0" };
            return Err(InputError::new("debts", found, "at least one positive amount"));
        }
        if dates.len() > MAX_DATES {
            let found = format!("on {} dates", dates.len());
            return Err(InputError::new("debts", found, format!("on at most {MAX_DATES}")));
        }
        let model = Self { debts: debts.to_vec(), dates, rates, firm };
        if !(1e-9..=1e9).contains(&(firm.value() / model.face())) {
            let allowed = "within a factor of 1e9 of the debts, and in the same money";
            return Err(InputError::new("firm.value", format!("{:e}", firm.value()), allowed));
        }
        crate::riskless::check_zero(&model.rates, model.horizon())?;
        Ok(model)
    }

    /// The debts, as they were given.
    pub fn debts(&self) -> &[PromisedPayment] {
        &self.debts
    }

    /// The firm.
    pub fn firm(&self) -> &Firm {
        &self.firm
    }

    /// The same debts and rates, with another firm.
    pub fn with_firm(&self, firm: Firm) -> Result<Self, InputError> {
        Self::new(&self.debts, self.rates.clone(), firm)
    }

    /// The same debts and rates, with assets worth `value`.
    pub fn with_firm_value(&self, value: f64) -> Result<Self, InputError> {
        self.with_firm(self.firm.with_value(value)?)
    }

    /// The sum of all the amounts, in money. The tolerance is per 100 of it.
    pub fn face(&self) -> f64 {
        self.dates.iter().map(|date| date.amount).sum()
    }

    /// Money in the schemes' unit: per 100 of that face.
    fn per_100(&self, money: f64) -> f64 {
        100.0 * money / self.face()
    }

    /// All the debts without default, in money.
    fn riskless_value(&self) -> f64 {
        self.dates.iter().map(|date| date.amount * self.rates.zero_price(date.due)).sum()
    }

    /// The place of a time among the distinct dates, if it is one.
    fn date_index(&self, time: f64) -> Option<usize> {
        self.dates.iter().position(|date| (date.due - time).abs() <= SAME_TIME)
    }

    /// The time of the date before `index`, or today.
    fn before(&self, index: usize) -> f64 {
        index.checked_sub(1).map_or(0.0, |before| self.dates[before].due)
    }

    /// The years from then to the date `index`.
    fn interval(&self, index: usize) -> f64 {
        self.dates[index].due - self.before(index)
    }

    fn horizon(&self) -> f64 {
        self.before(self.dates.len())
    }

    /// The model with constant parameters that an engine solves in place of the given rates.
    ///
    /// Scaling each amount by the given rates' discount factor over this model's is exactly a shift
    /// of the short rate that depends on time alone.
    fn unshifted(&self) -> Result<ShortRate, InputError> {
        if self.rates.kind() == RateKind::HullWhite { self.trendless() } else { Ok(self.rates.clone()) }
    }

    /// The same for a rate that is not random.
    fn flattened(&self) -> Result<ShortRate, InputError> {
        let is_flat = self.rates.kind() == RateKind::Flat;
        ShortRate::flat(if is_flat { self.rates.short_rate() } else { self.average_rate() })
    }

    /// The Vasicek model with the given rates' randomness and a constant mean.
    fn trendless(&self) -> Result<ShortRate, InputError> {
        let rates = ShortRate::vasicek(self.average_rate()).long_run_rate(self.average_rate());
        rates.mean_reversion(self.rates.mean_reversion()).volatility(self.rates.volatility()).build()
    }

    /// Any level would do, since the amounts are scaled to make up for it. This one scales them least.
    fn average_rate(&self) -> f64 {
        (self.rates.mean_integral(self.horizon()) / self.horizon()).clamp(-0.9, 0.9)
    }
}
