//! A convertible's terms (Section 4.1).

use serde::{Deserialize, Serialize};

/// When a convertible can be converted. The paper does not say.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Conversion {
    /// Now or never, as the paper's formula reads: the greater of the bond and the shares.
    Today,
    /// At its maturity.
    Maturity,
    /// Today, or on any debt date up to its maturity. Without a payout it never pays to convert between them.
    #[default]
    AnyDate,
}

/// Whether shares taken at maturity still have that day's debt payment to fund.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ShareTiming {
    /// They do, and the holder gives up the last coupon too.
    #[default]
    BeforePayment,
    /// They do not, and the holder keeps the last coupon.
    AfterPayment,
}

/// A convertible that is small beside the firm, so that it neither adds debt nor dilutes the equity.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Convertible {
    pub(super) face: f64,
    pub(super) coupon: f64,
    pub(super) maturity: f64,
    pub(super) equity_share: f64,
    pub(super) rule: Conversion,
    pub(super) timing: ShareTiming,
}

impl Convertible {
    /// A zero of face 100 that converts into this share of all the equity. `maturity`, in years, must be a debt's date.
    pub fn maturing(maturity: f64, equity_share: f64) -> Self {
        Self {
            face: 100.0,
            coupon: 0.0,
            maturity,
            equity_share,
            rule: Conversion::default(),
            timing: ShareTiming::default(),
        }
    }

    /// The principal, in money.
    pub fn face(self, face: f64) -> Self {
        Self { face, ..self }
    }

    /// The coupon rate per year, paid on each debt's date.
    pub fn coupon(self, coupon: f64) -> Self {
        Self { coupon, ..self }
    }

    /// When it can be converted.
    pub fn rule(self, rule: Conversion) -> Self {
        Self { rule, ..self }
    }

    /// What the shares are at maturity.
    pub fn timing(self, timing: ShareTiming) -> Self {
        Self { timing, ..self }
    }
}
