//! Prices and risk numbers, from each claim's value and its two slopes.

use credit_math::Estimate;
use serde::{Deserialize, Serialize};

use super::{AcharyaCarpenter, Claim};
use crate::State;
use crate::quote::Quote;

/// A way for the issuer to end the bond early.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Exercise {
    /// It pays the call price.
    Call,
    /// It hands over the firm.
    Default,
}

/// A claim's dirty price per 100 and its derivatives.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exposure {
    pub price: Estimate,
    /// The derivative in the log of the firm's value.
    pub firm_slope: Estimate,
    pub rate_slope: Estimate,
    pub exercise: Option<Exercise>,
}

impl Exposure {
    pub fn riskless(price: f64, rate_slope: f64) -> Self {
        let [price, firm_slope, rate_slope] = [price, 0.0, rate_slope].map(Estimate::exact);
        Self { price, firm_slope, rate_slope, exercise: None }
    }
}

/// One claim's price and risk numbers. A number is `None` where it has no meaning: a riskless bond
/// has no issuer, and a firm in default has no equity to hedge with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BondValue {
    /// The clean price per 100 of face.
    pub price: Estimate,
    /// The embedded option, per 100: the host's price less this one.
    pub option_price: Estimate,
    /// What the issuer does at once, if it does not wait.
    pub exercise: Option<Exercise>,
    /// The yield to maturity, as a decimal that compounds as the coupons are paid.
    pub yield_to_maturity: Option<Estimate>,
    /// The lowest yield over maturity and this claim's calls.
    pub yield_to_worst: Option<Estimate>,
    /// The yield to maturity less the host's, as a decimal.
    pub spread: Option<Estimate>,
    /// The dirty price's relative fall per unit rise in the host's yield, in years (equation 16).
    pub duration: Option<Estimate>,
    /// The firm's value less the whole issue's dirty value, in money.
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
    /// The bond without its calls.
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

    /// `exposures` are in the order of [`Claim::ALL`].
    pub(super) fn new(
        model: &AcharyaCarpenter,
        state: State,
        exposures: [Exposure; 4],
        steps: usize,
        tolerance: f64,
    ) -> Self {
        let values =
            [0, 1, 2, 3].map(|k| BondValue::new(model, state, Claim::ALL[k], exposures[k], exposures[0]));
        Self::from_values(values, model.flows.accrued(), steps, tolerance)
    }

    pub(super) fn from_values(values: [BondValue; 4], accrued: f64, steps: usize, tolerance: f64) -> Self {
        let tolerance_met = values.iter().all(|value| value.price.error <= tolerance);
        let [riskless, riskless_callable, straight, bond] = values;
        Self { bond, straight, riskless_callable, riskless, accrued, steps, tolerance_met }
    }
}

/// A quotient, or NaN where the denominator is lost in rounding beside `scale`.
fn ratio(numerator: f64, denominator: f64, scale: f64) -> f64 {
    if denominator.abs() > 1e-9 * scale.abs() { numerator / denominator } else { f64::NAN }
}

impl BondValue {
    pub(super) fn new(
        model: &AcharyaCarpenter,
        state: State,
        claim: Claim,
        own: Exposure,
        host: Exposure,
    ) -> Self {
        let flows = &model.flows;
        let quote = Quote::new(flows, [own.price, own.rate_slope], [host.price, host.rate_slope]);
        let Quote { price, yield_to_maturity, spread, duration } = quote;
        let worst = |[p]: [f64; 1]| flows.yield_to_worst(p).map_or(f64::NAN, |worst| worst.rate);

        let assets = model.per_100(state.firm_value);
        let (firm_shock, rate_shock) =
            (model.firm.volatility(), model.rates.diffusion(state.short_rate - model.rates.shift(0.0)));
        let cross = model.firm.rate_correlation() * firm_shock * rate_shock;
        // The covariance per year of two claims, given their slopes in the log firm value and the rate.
        let covariance = |a: [f64; 2], b: [f64; 2]| {
            firm_shock.powi(2) * a[0] * b[0]
                + cross * (a[0] * b[1] + a[1] * b[0])
                + rate_shock.powi(2) * a[1] * b[1]
        };
        let beta = |slopes: [f64; 2]| covariance(slopes, [1.0, 0.0]) / firm_shock.powi(2);
        let of = |formula: &dyn Fn(f64, f64, f64) -> f64| {
            Estimate::propagate([own.price, own.firm_slope, own.rate_slope], |[b, v, r]| formula(b, v, r))
        };
        let defaultable = claim.is_defaultable();
        let has_equity = defaultable && (assets - own.price.value).abs() > own.price.error.max(1e-9 * assets);
        let of_equity = |formula: &dyn Fn(f64, f64, f64) -> f64| of(formula).filter(|_| has_equity);

        let host_slope = host.rate_slope.value;
        let host_hedge =
            of(&|_, v, r| (r + if cross == 0.0 { 0.0 } else { v * cross / rate_shock.powi(2) }) / host_slope);
        Self {
            price,
            option_price: host.price - own.price,
            exercise: own.exercise.filter(|&way| {
                way == Exercise::Call || model.threshold.is_some() || model.defaults_at_any_time()
            }),
            yield_to_maturity,
            yield_to_worst: if claim.is_callable() {
                Estimate::propagate([price], worst)
            } else {
                yield_to_maturity
            },
            spread,
            duration,
            equity_value: defaultable.then(|| (Estimate::exact(assets) - own.price) * model.money(1.0)),
            equity_volatility: of_equity(&|b, v, r| {
                covariance([assets - v, -r], [assets - v, -r]).max(0.0).sqrt() / (assets - b).abs()
            }),
            bond_beta: of(&|b, v, r| beta([v, r]) / b).filter(|_| defaultable),
            equity_beta: of_equity(&|b, v, r| beta([assets - v, -r]) / (assets - b)),
            equity_delta: of(&|_, v, _| 1.0 - v / assets).filter(|_| defaultable),
            underinvestment_margin: of_equity(&|_, v, _| ratio(v, assets - v, assets)),
            host_hedge,
            equity_hedge: of_equity(&|_, v, r| {
                let equity = [assets - v, -r];
                covariance([v, r], equity) / covariance(equity, equity)
            }),
            two_factor_host_hedge: if defaultable {
                of_equity(&|_, v, r| ratio(assets, assets - v, assets) * r / host_slope)
            } else {
                host_hedge
            },
            two_factor_equity_hedge: of_equity(&|_, v, _| ratio(v, assets - v, assets)),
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
