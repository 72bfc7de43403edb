//! Prices and risk numbers, from each claim's value and its two slopes.

use credit_math::Estimate;
use serde::{Deserialize, Serialize};

use super::sensitivities::{Exposure, Sensitivities};
use super::{AcharyaCarpenter, ByClaim, Claim, Exercise};
use crate::State;
use crate::quote::Quote;
use crate::riskless::Sloped;

/// One claim's price and risk numbers. A number is `None` where it has no meaning: a riskless bond
/// has no issuer, and a firm in default has no equity to hedge with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BondValue {
    /// The clean price per 100 of face.
    pub price: Estimate,
    /// The embedded options, per 100: the host's price less this one. A put lowers it.
    pub option_price: Estimate,
    /// What the issuer or the holder does at once, if they do not both wait.
    pub exercise: Option<Exercise>,
    /// The yield to maturity, as a decimal that compounds as the coupons are paid.
    pub yield_to_maturity: Option<Estimate>,
    /// The lowest yield over maturity and this claim's calls.
    pub yield_to_worst: Option<Estimate>,
    /// The yield to maturity less the host's, as a decimal.
    pub spread: Option<Estimate>,
    /// The dirty price's relative fall per unit rise in the host's yield, in years (equation 16).
    pub duration: Option<Estimate>,
    /// The firm's value less the whole issue's dirty value and any coupon that the seller is owed, in money.
    pub equity_value: Option<Estimate>,
    /// The equity's volatility per root year.
    pub equity_volatility: Option<Estimate>,
    /// The slope of the bond's return on the firm's.
    pub bond_beta: Option<Estimate>,
    /// The slope of the equity's return on the firm's.
    pub equity_beta: Option<Estimate>,
    /// The share of a rise in the firm's value that goes to the shareholders.
    pub equity_delta: Option<Estimate>,
    /// The profit margin below which shareholders refuse to fund a project (Section 6), as a decimal.
    pub underinvestment_margin: Option<Estimate>,
    /// The face of the host to sell per unit of face, hedging with the host alone.
    pub host_hedge: Option<Estimate>,
    /// The share of all the equity to sell against the whole issue, hedging with equity alone.
    pub equity_hedge: Option<Estimate>,
    /// The face of the host to sell per unit of face, hedging with both.
    pub two_factor_host_hedge: Option<Estimate>,
    /// The share of all the equity to sell against the whole issue, hedging with both.
    pub two_factor_equity_hedge: Option<Estimate>,
}

/// The bond and its three simpler counterparts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The bond itself.
    pub bond: BondValue,
    /// The bond without its calls and puts.
    pub straight: BondValue,
    /// The bond without default.
    pub riskless_callable: BondValue,
    /// The host bond, with neither.
    pub riskless: BondValue,
    /// The accrued interest per 100.
    pub accrued: f64,
    /// The time steps of the finest grid or lattice for the bond.
    pub steps: usize,
    /// Whether all four prices are within the tolerance.
    pub tolerance_met: bool,
}

impl Valuation {
    /// One of the four.
    pub fn claim(&self, claim: Claim) -> &BondValue {
        match claim {
            Claim::Riskless => &self.riskless,
            Claim::RisklessCallable => &self.riskless_callable,
            Claim::Straight => &self.straight,
            Claim::Bond => &self.bond,
        }
    }

    pub(super) fn new(values: ByClaim<BondValue>, accrued: f64, steps: usize, tolerance: f64) -> Self {
        let tolerance_met = Claim::ALL.iter().all(|&claim| values[claim].price.error <= tolerance);
        let ByClaim([riskless, riskless_callable, straight, bond]) = values;
        Self { bond, straight, riskless_callable, riskless, accrued, steps, tolerance_met }
    }
}

impl BondValue {
    pub(super) fn new(
        model: &AcharyaCarpenter,
        state: State,
        claim: Claim,
        own: &Exposure,
        host: &Exposure,
    ) -> Self {
        let flows = &model.flows;
        let riskless = Sloped { value: host.price.value, slope: host.rate_slope.value };
        let quote = Quote::new(flows, Sloped { value: own.price, slope: own.rate_slope }, riskless);
        let Quote { price, yield_to_maturity, spread, duration } = quote;
        let worst = |[price]: [f64; 1]| flows.yield_to_worst(price).map_or(f64::NAN, |worst| worst.rate);

        let at = Sensitivities::new(model, state, own, host);
        let has_issuer = claim.is_defaultable();
        let has_equity = has_issuer && at.has_equity(own.price.error);
        let of_issuer = |formula| at.estimate(own, formula).filter(|_| has_issuer);
        let of_equity = |formula| at.estimate(own, formula).filter(|_| has_equity);
        let host_hedge = at.estimate(own, Sensitivities::host_hedge);
        let two_factor_equity_hedge = of_equity(Sensitivities::two_factor_equity_hedge);
        let equity = Estimate::exact(at.firm_less_seller()) - own.price;
        Self {
            price,
            option_price: host.price - own.price,
            exercise: own.exercise,
            yield_to_maturity,
            yield_to_worst: if claim.is_callable() {
                Estimate::propagate([price], worst)
            } else {
                yield_to_maturity
            },
            spread,
            duration,
            equity_value: has_issuer.then(|| equity * model.money(1.0)),
            equity_volatility: of_equity(Sensitivities::equity_volatility),
            bond_beta: of_issuer(Sensitivities::bond_beta),
            equity_beta: of_equity(Sensitivities::equity_beta),
            equity_delta: of_issuer(Sensitivities::equity_delta),
            underinvestment_margin: two_factor_equity_hedge,
            host_hedge,
            equity_hedge: of_equity(Sensitivities::equity_hedge),
            two_factor_host_hedge: if has_issuer {
                of_equity(Sensitivities::two_factor_host_hedge)
            } else {
                host_hedge
            },
            two_factor_equity_hedge,
        }
    }

    /// Every number that can be absent.
    pub(super) fn optional(&mut self) -> [&mut Option<Estimate>; 14] {
        [
            &mut self.yield_to_maturity,
            &mut self.yield_to_worst,
            &mut self.spread,
            &mut self.duration,
            &mut self.equity_value,
            &mut self.equity_volatility,
            &mut self.bond_beta,
            &mut self.equity_beta,
            &mut self.equity_delta,
            &mut self.underinvestment_margin,
            &mut self.host_hedge,
            &mut self.equity_hedge,
            &mut self.two_factor_host_hedge,
            &mut self.two_factor_equity_hedge,
        ]
    }
}
