//! One holding's numbers.

use credit_models::desk::DeskNumbers;
use credit_models::prelude::*;
use credit_models::reduced_form::Risk;

use super::holding::Face;
use super::remarks::Remark;
use crate::Error;

/// What follows from the price alone, and the rest if a spread could be found. Prices are per 100, and clean.
#[derive(Clone)]
pub struct Priced {
    pub coupon: f64,
    pub maturity: DateOrYears,
    pub price: f64,
    pub accrued: f64,
    pub face: Option<Face>,
    pub factor: f64,
    pub average_life: Option<f64>,
    pub yield_to_maturity: Option<f64>,
    pub yield_to_worst: Option<f64>,
    pub desk: DeskNumbers,
    pub z_spread: Option<f64>,
    pub discount_margin: Option<f64>,
    pub solved: Result<Solved, Error>,
    /// Whether there were figures of a vendor's to compare with, and if so whether they agree.
    pub agrees: Option<bool>,
    pub remarks: Vec<Remark>,
    pub inferred: Vec<String>,
}

/// What needs the option-adjusted spread.
#[derive(Clone)]
pub struct Solved {
    /// As it is quoted.
    pub oas: Estimate,
    /// Continuously compounded.
    pub short_spread: Estimate,
    pub risk: Risk,
    pub option_price: Estimate,
    pub call_probability: Estimate,
    pub default_probability: Option<Estimate>,
    pub key_rates: Vec<Estimate>,
    pub scenarios: Vec<Estimate>,
    pub tolerance_met: bool,
}

impl Priced {
    /// The face that is held and not yet repaid.
    pub fn current_face(&self) -> Option<f64> {
        Some(self.face?.outstanding(self.factor))
    }

    /// The money that this much `current_face` is worth, with its accrued interest.
    pub fn market_value(&self, current_face: f64) -> f64 {
        current_face * (self.price + self.accrued) / 100.0
    }
}
