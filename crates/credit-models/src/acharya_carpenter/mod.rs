//! Acharya and Carpenter (2000), "Corporate Bonds: Valuation, Hedging, and Optimal Call and Default
//! Policies".
//!
//! A firm has one bond outstanding. Its shareholders may end the bond at any time, by calling it or by
//! handing over the firm, and they do whichever maximises their equity. The bond is therefore a
//! riskless *host* bond less an American option on that host, struck at the lesser of the call price
//! and the firm's value.
//!
//! [`AcharyaCarpenter::value`] gives prices and risk numbers today. [`AcharyaCarpenter::solve`] keeps
//! the whole surface, from which other states and the exercise boundaries can be read.

mod allowed;
mod boundary;
mod bracket;
mod domain;
mod duration;
mod implied;
mod job;
mod lattice;
mod nearby;
mod nelson_ramaswamy;
mod probabilities;
mod problem;
mod redemption;
mod regrid;
mod rollback;
mod sensitivities;
mod slice;
mod solution;
mod surfaces;
mod threshold;
mod valuation;

pub use boundary::{Boundary, FirmBoundaries, RateBoundary};
use credit_firm::{DefaultRule, Firm, Shortfall};
use credit_instruments::{CashFlows, Term};
use credit_math::{Estimate, InputError};
use credit_rates::ShortRate;
pub use domain::SolutionDomain;
pub use probabilities::Probabilities;
use serde::{Deserialize, Serialize};
pub use solution::Solution;
use threshold::Threshold;
pub use valuation::{BondValue, Valuation};

use crate::ex_coupon::SellersCoupon;
#[doc(hidden)]
pub use crate::renamed::Coverage;
use crate::{Engine, Error, Method, State, riskless};

/// One of the four bonds that the paper compares. They share coupon and maturity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Claim {
    /// The host bond, with no calls, puts or default.
    Riskless,
    /// The paper's C: calls, and any puts, but no default.
    RisklessCallable,
    /// The paper's D: default but no calls or puts.
    Straight,
    /// The paper's CD: the bond itself, with both.
    Bond,
}

impl Claim {
    /// All four, in the order of the paper's Table 1.
    pub const ALL: [Self; 4] = [Self::Riskless, Self::RisklessCallable, Self::Straight, Self::Bond];

    /// Whether the claim keeps the bond's calls and puts.
    pub fn is_callable(self) -> bool {
        matches!(self, Self::RisklessCallable | Self::Bond)
    }

    /// Whether the issuer can default on it.
    pub fn is_defaultable(self) -> bool {
        matches!(self, Self::Straight | Self::Bond)
    }
}

/// One `T` for each claim.
#[derive(Debug, Clone, Copy)]
struct ByClaim<T>([T; 4]);

impl<T> ByClaim<T> {
    fn new(value: impl FnMut(Claim) -> T) -> Self {
        Self(Claim::ALL.map(value))
    }
}

impl<T> std::ops::Index<Claim> for ByClaim<T> {
    type Output = T;

    fn index(&self, claim: Claim) -> &T {
        &self.0[claim as usize]
    }
}

/// A way for the bond to end early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Exercise {
    /// The issuer pays the call price, or announces that it will.
    Call,
    /// The issuer hands over the firm.
    Default,
    /// The holder takes the put price.
    Put,
}

/// A bond, its issuer and the short rate. The bond is the firm's only debt.
#[derive(Debug, Clone)]
pub struct AcharyaCarpenter {
    flows: CashFlows,
    rates: ShortRate,
    firm: Firm,
    /// `None` if default is the issuer's choice.
    threshold: Option<Threshold>,
    shortfall: Shortfall,
}

impl AcharyaCarpenter {
    /// The terms of a bond that the model takes.
    pub const TERMS: &[Term] = &[
        Term::FixedCoupon,
        Term::ContinuousCoupon,
        Term::CouponSteps,
        Term::SinkingFund,
        Term::Call,
        Term::MakeWhole,
        Term::Notice,
        Term::Put,
    ];

    /// The model with optimal default.
    pub fn new(flows: CashFlows, rates: ShortRate, firm: Firm) -> Result<Self, InputError> {
        riskless::require_unexpired(&flows)?;
        flows.require_only(Self::TERMS)?;
        riskless::check(&flows, &rates)?;
        let model = Self { flows, rates, firm, threshold: None, shortfall: Shortfall::default() };
        model.check_firm_value("firm.value", firm.value())?;
        Ok(model)
    }

    /// The same model under another default rule (the paper's Section 4.1).
    ///
    /// A cash-flow rule follows the interest that is running, through any steps and repayments. A threshold in money stays.
    pub fn with_default_rule(self, rule: DefaultRule) -> Result<Self, InputError> {
        let threshold = Threshold::new(rule, &self.firm, &self.flows)?;
        if let Some(level) = threshold.as_ref().map(Threshold::highest).filter(|&level| level > 0.0) {
            let given = if let DefaultRule::Threshold(given) = rule { given } else { self.money(level) };
            self.check_firm_value("default.threshold", given)?;
        }
        Ok(Self { threshold, ..self })
    }

    /// What a threshold rule does at maturity with a firm worth less than it owes. Optimal default
    /// ignores this.
    #[must_use]
    pub fn with_shortfall(self, shortfall: Shortfall) -> Self {
        Self { shortfall, ..self }
    }

    /// The same model with another firm. A cash-flow rule's threshold stays where it was.
    pub fn with_firm(&self, firm: Firm) -> Result<Self, InputError> {
        self.check_firm_value("firm.value", firm.value())?;
        Ok(Self { firm, ..self.clone() })
    }

    /// The firm.
    pub fn firm(&self) -> &Firm {
        &self.firm
    }

    /// The same model with the firm worth `value`, in money.
    pub fn with_firm_value(&self, value: f64) -> Result<Self, InputError> {
        self.with_firm(self.firm.with_value(value)?)
    }

    /// The bond's cash flows.
    pub fn cash_flows(&self) -> &CashFlows {
        &self.flows
    }

    /// Today's short rate and firm value.
    pub fn today(&self) -> State {
        State::new(self.rates.short_rate(), self.firm.value())
    }

    /// Values the bond and its three simpler counterparts today.
    pub fn value(&self, method: &Method) -> Result<Valuation, Error> {
        match method.engine() {
            Engine::Accurate => Ok(self.solve(method, &SolutionDomain::default())?.value(self.today())?),
            Engine::Paper => self.value_on_lattice(method),
        }
    }

    fn per_100(&self, money: f64) -> f64 {
        100.0 * money / self.flows.face()
    }

    fn money(&self, per_100: f64) -> f64 {
        per_100 / 100.0 * self.flows.face()
    }

    /// The firm value that forces default just after `time`, per 100.
    fn threshold_at(&self, time: f64) -> Option<f64> {
        self.threshold.as_ref().map(|threshold| threshold.at(time))
    }

    /// A warning if a threshold stays where it is while a sinking fund takes the principal below it.
    fn threshold_warning(&self) -> Option<String> {
        let [level] = self.threshold.as_ref()?.levels() else { return None };
        let today = self.flows.events()[0].outstanding;
        let passed = self.flows.events().iter().find(|event| event.outstanding < level.value.min(today))?;
        Some(format!(
            "default.threshold stays as it is while the sinking fund repays the bond, and from {} it is above the principal, \
             so a default gives the holders more than they are owed; leave it out for optimal default, which follows the debt",
            passed.moment
        ))
    }

    fn sellers_coupon(&self) -> SellersCoupon {
        SellersCoupon::of(&self.flows)
    }

    /// The clean price per 100 of the principal that is outstanding at `time`, from the `dirty` one per 100 of today's.
    fn clean_at(&self, time: f64, dirty: Estimate) -> Estimate {
        let outstanding = self.flows.events()[self.flows.event_index(time)].outstanding;
        (dirty - Estimate::exact(self.flows.accrued_at(time))) * (100.0 / outstanding)
    }

    /// The claim that needs solving for `claim`, which is simpler if the bond has no calls or puts.
    fn reduce(&self, claim: Claim) -> Claim {
        let is_straight = !self.flows.is_callable() && !self.flows.is_putable();
        match claim {
            Claim::RisklessCallable if is_straight => Claim::Riskless,
            Claim::Bond if is_straight => Claim::Straight,
            claim => claim,
        }
    }

    /// Whether the issuer may choose to default between payments.
    ///
    /// If nothing is due and the assets do not grow faster than the rate, waiting costs the
    /// shareholders nothing, so a bond that is worth the whole firm has not defaulted yet.
    fn defaults_at_any_time(&self) -> bool {
        self.threshold.is_none() && (self.flows.continuous_coupon() > 0.0 || self.firm.payout() < 0.0)
    }

    /// Whether a firm worth less than a payment that falls due defaults on it.
    fn defaults_on_payment(&self, at_maturity: bool) -> bool {
        self.threshold.is_none() || (at_maturity && self.shortfall == Shortfall::Defaults)
    }

    /// Under a threshold the holder of a weak firm's bond may wait or put. What the put pays then has a kink that is
    /// not a barrier, and the grid does not converge on it.
    fn check_put_window(&self) -> Result<(), InputError> {
        let is_window = |index: usize| self.flows.put_window_amount(index, 0.0).is_some();
        if self.threshold.is_some()
            && self.defaults_on_payment(true)
            && (0..self.flows.events().len()).any(is_window)
        {
            let allowed = "on single days (`on`, or bond.call_dates = \"coupon\") when default.shortfall is \"defaults\"";
            return Err(InputError::new("bond.puts", "open on any day", allowed));
        }
        Ok(())
    }

    fn check_firm_value(&self, field: &str, value: f64) -> Result<(), InputError> {
        if (1e-9..=1e9).contains(&(value / self.flows.face())) {
            return Ok(());
        }
        let allowed =
            format!("within a factor of 1e9 of bond.face, {}, and in the same money", self.flows.face());
        Err(InputError::new(field, format!("{value:e}"), allowed))
    }
}
