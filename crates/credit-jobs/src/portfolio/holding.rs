//! One bond that is held, and what the market says of it.

use credit_math::Allowed;
use credit_models::prelude::*;

use super::remarks::Remark;
use super::vendor::Figures;

/// What a holding's price comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Quote {
    /// Per 100, and clean unless the portfolio's prices are dirty.
    Price(f64),
    /// The street yield to maturity.
    Yield(f64),
    /// The street yield to worst.
    YieldToWorst(f64),
}

/// How much of a bond is held. It is negative for a short position.
#[derive(Debug, Clone, Copy)]
pub(super) struct Face {
    pub amount: f64,
    /// Whether it is what a sinking fund has left, and not the face at issue.
    pub is_current: bool,
}

impl Face {
    pub fn new(amount: f64, is_current: bool) -> Result<Self, InputError> {
        Ok(Self { amount: Allowed::at_least(-1e18).at_most(1e18).check("face", amount)?, is_current })
    }

    /// What is outstanding of it, when the bond has this `factor`.
    pub fn outstanding(self, factor: f64) -> f64 {
        if self.is_current { self.amount } else { self.amount * factor }
    }
}

/// One bond that is held.
#[derive(Debug, Clone)]
#[must_use]
pub struct Holding {
    pub(super) id: String,
    pub(super) bond: Bond,
    pub(super) quote: Quote,
    pub(super) face: Option<Face>,
    /// The maturity and the coupon as they were given, which may not be those that are priced.
    pub(super) maturity: DateOrYears,
    pub(super) coupon: Option<f64>,
    pub(super) vendor: Figures,
    pub(super) remarks: Vec<Remark>,
    /// The terms that were not given, and were worked out from the vendor's figures.
    pub(super) inferred: Vec<String>,
}

impl Holding {
    /// A bond at a price per 100 of what is outstanding, with the `face` that is held. That is the face at issue if
    /// there is a sinking fund, and is negative for a short position.
    pub fn new(id: &str, bond: Bond, price: f64, face: Option<f64>) -> Result<Self, InputError> {
        let face = face.map(|face| Face::new(face, false)).transpose()?;
        Ok(Self::quoted(id, bond, Quote::Price(Allowed::above(0.0).check("price", price)?), face))
    }

    pub(super) fn quoted(id: &str, bond: Bond, quote: Quote, face: Option<Face>) -> Self {
        Self {
            id: id.to_owned(),
            quote,
            face,
            maturity: bond.maturity(),
            coupon: None,
            vendor: Figures::default(),
            remarks: Vec::new(),
            inferred: Vec::new(),
            bond,
        }
    }
}
