//! The paper's inputs.

use credit_models::prelude::*;

use crate::text::Text;

pub(super) const TEXT: Text = Text(include_str!("paper.md"));

/// The model's parameters in the paper's own terms.
#[derive(Debug, Clone, Copy)]
pub(super) struct Case {
    pub ratio: f64,
    pub writedown: f64,
    pub short_rate: f64,
    /// σ².
    pub firm_variance: f64,
    pub correlation: f64,
    /// α, the drift of the rate at zero.
    pub rate_drift: f64,
    /// β.
    pub mean_reversion: f64,
    /// η².
    pub rate_variance: f64,
}

pub(super) const BASE: Case = Case {
    ratio: 2.0,
    writedown: 0.5,
    short_rate: 0.04,
    firm_variance: 0.04,
    correlation: -0.25,
    rate_drift: 0.06,
    mean_reversion: 1.0,
    rate_variance: 0.001,
};

impl Case {
    pub fn rates(&self) -> Result<ShortRate, InputError> {
        ShortRate::vasicek(self.short_rate)
            .mean_reversion(self.mean_reversion)
            .long_run_rate(self.rate_drift / self.mean_reversion)
            .volatility(self.rate_variance.sqrt())
            .build()
    }

    pub fn model(&self) -> Result<LongstaffSchwartz, InputError> {
        let firm =
            Firm::worth(self.ratio).volatility(self.firm_variance.sqrt()).rate_correlation(self.correlation);
        LongstaffSchwartz::new(self.rates()?, firm.build()?, 1.0)
    }

    /// The 8% bond with half-yearly coupons.
    pub fn bond(&self, maturity: f64) -> Result<Issue, InputError> {
        self.bond_paying(maturity, 2)
    }

    pub fn bond_paying(&self, maturity: f64, coupons_a_year: u32) -> Result<Issue, InputError> {
        Issue::new(
            Bond::maturing(maturity)
                .coupon(0.08)
                .frequency(Frequency::PerYear(coupons_a_year))
                .build()?
                .resolve(None)?,
            self.writedown,
        )
    }
}
