//! The paper's inputs.

use credit_models::acharya_carpenter::Claim;
use credit_models::prelude::*;

use crate::text::Text;

pub(super) const TEXT: Text = Text(include_str!("paper.md"));

pub(super) const MATURITY: f64 = 5.0;
pub(super) const CALL_PRICE: f64 = 100.0;
pub(super) const FIRM_VOLATILITY: f64 = 0.2;

/// One bond and its market. Money is per 100 of face.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Case {
    pub name: &'static str,
    pub coupon: f64,
    pub firm_value: f64,
    pub short_rate: f64,
    pub constant_rate: bool,
    pub payout: f64,
    pub correlation: f64,
    pub rule: DefaultRule,
}

pub(super) const HIGH_GRADE: Case = Case {
    name: "high grade",
    coupon: 0.0625,
    firm_value: 100.0 / 0.70,
    short_rate: 0.05,
    constant_rate: false,
    payout: 0.0,
    correlation: 0.0,
    rule: DefaultRule::Optimal,
};

pub(super) const JUNK: Case = Case { name: "junk", coupon: 0.1025, firm_value: 100.0 / 0.85, ..HIGH_GRADE };

pub(super) const GRADES: [Case; 2] = [HIGH_GRADE, JUNK];

/// The paper's names for the claims, in the order of `Claim::ALL`.
pub(super) const KINDS: [&str; 4] = ["host", "C", "D", "CD"];
pub(super) const RISKY: [Claim; 2] = [Claim::Straight, Claim::Bond];
pub(super) const OPTIONED: [Claim; 3] = [Claim::RisklessCallable, Claim::Straight, Claim::Bond];

impl Case {
    /// Such as `junk CD`.
    pub fn label(&self, claim: Claim) -> String {
        format!("{} {}", self.name, KINDS[claim as usize])
    }

    pub fn rates(&self) -> Result<ShortRate, InputError> {
        if self.constant_rate {
            return ShortRate::flat(self.short_rate);
        }
        // The paper writes the drift as α + βr, with α = 0.034 and β = −0.5.
        ShortRate::cir(self.short_rate).mean_reversion(0.5).long_run_rate(0.034 / 0.5).volatility(0.1).build()
    }

    pub fn firm(&self) -> Result<Firm, InputError> {
        Firm::worth(self.firm_value)
            .volatility(FIRM_VOLATILITY)
            .payout(self.payout)
            .rate_correlation(self.correlation)
            .build()
    }

    pub fn model(&self) -> Result<AcharyaCarpenter, InputError> {
        let bond = Bond::maturing(MATURITY).coupon(self.coupon).frequency(Frequency::Continuous);
        let flows = bond.call(Call::starting(0.0, CALL_PRICE)).build()?.resolve(None)?;
        AcharyaCarpenter::new(flows, self.rates()?, self.firm()?)?.with_default_rule(self.rule)
    }
}
