//! The paper engine: backward induction on Appendix 2's lattice.

use credit_instruments::SAME_TIME;
use credit_instruments::contract::{Contract, Limits};
use credit_lattice::binomial::{Lattice, Root};
use credit_lattice::refine;
use credit_math::{Estimate, InputError};
use credit_rates::ShortRate;

use super::nelson_ramaswamy::{NodeState, TwoFactors};
use super::redemption::Redemptions;
use super::sensitivities::Exposure;
use super::{AcharyaCarpenter, BondValue, ByClaim, Claim, Exercise, Valuation};
use crate::ex_coupon::left_for_buyer;
use crate::{Error, Method};

/// The paper uses 35 to 40 steps a year, and 175 for its five-year bonds.
const STEPS_PER_YEAR: f64 = 35.0;
const LEAST_STEPS: usize = 175;

/// The most steps that can be asked for, and the most that refining to a tolerance goes to.
const MAX_STEPS: usize = 20_000;
const MAX_REFINED_STEPS: usize = 4000;

/// The paper gives no sizes for its perturbations. Each factor falls by this share of itself, but a rate within
/// that much of 0 rises by a basis point.
const PERTURBATION: f64 = 0.01;

/// Below this volatility the first step's nodes have one rate, and there is nothing to regress on.
const LEAST_RATE_VOLATILITY: f64 = 1e-6;

/// The four claims in the order of [`Claim::ALL`], then the firm less any seller's coupon, all per 100.
type Values = [f64; 5];
const FIRM: usize = 4;

impl AcharyaCarpenter {
    /// The four claims' clean prices per 100 from one pass over the paper's lattice, in the order of
    /// [`Claim::ALL`]. There is no error estimate; [`value`](Self::value) gives one.
    pub fn lattice_prices(&self, steps: usize) -> Result<[f64; 4], InputError> {
        self.check_lattice(&Method::default().with_steps(steps)?)?;
        let values = self.roll_back(&self.rates, self.firm.value(), steps)?.values;
        Ok(Claim::ALL.map(|claim| values[claim as usize] - self.flows.accrued()))
    }

    /// The steps, if they are fixed.
    fn check_lattice(&self, method: &Method) -> Result<Option<usize>, InputError> {
        if self.rates.curve().is_some() {
            return Err(InputError::new(
                "method.engine",
                "paper",
                "accurate, since the paper's lattice fits no curve",
            ));
        }
        method.steps_up_to(MAX_STEPS)
    }

    /// A lattice's error oscillates with its steps, so it cannot be told from two lattices. Each error
    /// here is the distance to the accurate engine's number, plus that number's own error.
    pub(super) fn value_on_lattice(&self, method: &Method) -> Result<Valuation, Error> {
        let fixed = self.check_lattice(method)?;
        let reference =
            self.value(&Method::default().with_tolerance(0.2 * method.tolerance().clamp(0.001, 0.005))?)?;
        let solve = |steps: usize| {
            Ok::<_, InputError>((steps, self.roll_back(&self.rates, self.firm.value(), steps)?))
        };
        let error = |(_, root): &(usize, Root<5>)| {
            let clean = |claim: Claim| root.values[claim as usize] - self.flows.accrued();
            Claim::ALL
                .map(|claim| Estimate::with_error_against(clean(claim), reference.claim(claim).price).error)
                .into_iter()
                .fold(0.0, f64::max)
        };
        let usual = ((STEPS_PER_YEAR * self.flows.maturity()).ceil() as usize).max(LEAST_STEPS);
        // The paper's own steps are doubled only for a tolerance that was asked for.
        let tolerance = method.tolerance.filter(|_| fixed.is_none()).unwrap_or(f64::INFINITY);
        let (steps, root) = refine(solve(fixed.unwrap_or(usual))?, tolerance, error, |solved| {
            let fits = 2 * solved.0 <= MAX_REFINED_STEPS;
            if fits {
                *solved = solve(2 * solved.0)?;
            }
            Ok::<_, InputError>(fits)
        })?;
        if root.values.iter().any(|value| !value.is_finite()) {
            return Err(Error::Numerical(format!("the lattice overflowed with {steps} steps; use more")));
        }

        let exposures = self.perturb(&root, steps)?;
        let values = ByClaim::new(|claim| {
            let mut value =
                BondValue::new(self, self.today(), claim, &exposures[claim], &exposures[Claim::Riskless]);
            let has_ended =
                exposures[claim].exercise.is_some() || root.values[claim as usize] == root.values[FIRM];
            if self.rates.diffusion(self.rates.short_rate()) > LEAST_RATE_VOLATILITY && !has_ended {
                regress(&mut value, &root, claim);
            }
            let mut truth = reference.claim(claim).clone();
            value.price = Estimate::with_error_against(value.price.value, truth.price);
            value.option_price = Estimate::with_error_against(value.option_price.value, truth.option_price);
            for (own, truth) in value.optional().into_iter().zip(truth.optional()) {
                *own = own.zip(*truth).map(|(own, truth)| Estimate::with_error_against(own.value, truth));
            }
            value
        });
        Ok(Valuation::new(values, self.flows.accrued(), steps, method.tolerance()))
    }

    /// Slopes by the paper's perturbation technique.
    fn perturb(&self, root: &Root<5>, steps: usize) -> Result<ByClaim<Exposure>, InputError> {
        let rate = self.rates.short_rate();
        let shift = if rate.abs() < PERTURBATION { 1e-4 } else { -PERTURBATION * rate };
        let shifted = self.rates.with_short_rate(rate + shift)?;
        let (other_rate, other_firm) = rayon::join(
            || self.roll_back(&shifted, self.firm.value(), steps),
            || self.roll_back(&self.rates, (1.0 - PERTURBATION) * self.firm.value(), steps),
        );
        let (other_rate, other_firm) = (other_rate?.values, other_firm?.values);
        let contract = self.flows.contract(&[]);
        let today = Redemptions::new(&contract, &contract.opportunities_at(0.0), &self.rates, 0.0).at(rate);
        Ok(ByClaim::new(|claim| {
            let price = root.values[claim as usize];
            let limits = if claim.is_callable() { today } else { Limits { floor: None, ceiling: None } };
            let is_forced = self.threshold.is_some() || limits.floor.is_some_and(|put| put > price);
            let defaults = claim.is_defaultable()
                && price == root.values[FIRM]
                && (is_forced || self.defaults_at_any_time());
            let ways = [
                (limits.floor == Some(price), Exercise::Put),
                (limits.ceiling == Some(price), Exercise::Call),
                (defaults, Exercise::Default),
            ];
            Exposure {
                price: Estimate::exact(price),
                firm_slope: Estimate::exact((price - other_firm[claim as usize]) / PERTURBATION),
                rate_slope: Estimate::exact((other_rate[claim as usize] - price) / shift),
                exercise: ways.into_iter().find(|way| way.0).map(|way| way.1),
            }
        }))
    }

    fn roll_back(&self, rates: &ShortRate, firm_value: f64, steps: usize) -> Result<Root<5>, InputError> {
        let step = self.flows.maturity() / steps as f64;
        let lattice = Lattice::new(TwoFactors::new(rates, self.firm, step)?, steps)?;
        let schedule = schedule(&self.flows.contract(&[]), rates, steps);
        let today = self.per_100(firm_value);
        let stream = self.flows.continuous_coupon() * step;
        let principal = self.flows.principal();
        let must_cover_principal = self.defaults_on_payment(true);
        let sellers = self.sellers_coupon();
        let owed = |n: usize| match sellers.due - n as f64 * step {
            // It is met at the first step that is not before it, as the buyer's payments are.
            wait if wait > SAME_TIME - step => sellers.amount * (-rates.short_rate() * wait).exp(),
            _ => 0.0,
        };
        let mut owed_to_seller: Vec<f64> = (0..=steps).map(owed).collect();
        owed_to_seller[0] = sellers.value_after(0.0, rates);
        let thresholds: Vec<Option<f64>> = (0..=steps).map(|n| self.threshold_at(n as f64 * step)).collect();
        Ok(lattice.roll_back(|n, node: &NodeState, expected: Values| {
            let discount = (-node.rate * step).exp();
            let assets = today * node.growth.exp();
            let [mut host, mut callable, mut straight, mut bond, _] =
                if n == steps { [principal; 5] } else { expected.map(|value| discount * (value + stream)) };
            let recovery = left_for_buyer(assets, owed_to_seller[n]);
            // A threshold that rises now applies once the payment is made.
            let threshold = thresholds[n.saturating_sub(1)];
            if thresholds[n] > threshold && thresholds[n] >= Some(assets) {
                straight = assets;
                bond = assets;
            }
            for due in &schedule[n] {
                // A date between two steps is met at the later one, with interest for the delay.
                let growth = if due.delay > 0.0 { (node.rate * due.delay).exp() } else { 1.0 };
                let payment = due.payment * growth;
                let Limits { floor, ceiling } = due.redemptions.at(node.rate);
                let mut limits = Limits {
                    floor: floor.map(|put| put * growth),
                    ceiling: ceiling.map(|call| call * growth),
                };
                callable = limits.apply(callable) + payment;
                limits.floor = limits
                    .floor
                    .map(|put| if must_cover_principal { put.min(recovery - payment) } else { put });
                bond = limits.apply(bond) + payment;
                host += payment;
                straight += payment;
            }
            let after_default = |value: f64| match threshold {
                Some(level) if assets <= level => recovery,
                _ if self.defaults_on_payment(n == steps) => value.min(recovery),
                _ => value,
            };
            [host, callable, after_default(straight), after_default(bond), recovery]
        }))
    }
}

/// Hedge ratios as regressions over the four nodes of the first step (Section 5.1).
fn regress(value: &mut BondValue, root: &Root<5>, claim: Claim) {
    let bond = |node: &Values| node[claim as usize];
    let host = |node: &Values| node[Claim::Riskless as usize];
    let equity = |node: &Values| node[FIRM] - bond(node);
    let finite = |x: f64| x.is_finite().then_some(Estimate::exact(x));
    value.host_hedge = finite(root.covariance(bond, host) / root.covariance(host, host));
    value.two_factor_host_hedge = value.host_hedge;
    if claim.is_defaultable() {
        value.equity_hedge = finite(root.covariance(bond, equity) / root.covariance(equity, equity));
        [value.two_factor_host_hedge, value.two_factor_equity_hedge] =
            root.regression(bond, host, equity).map(finite);
    }
}

/// A stop, or a moment of a window, that is met at one step of the lattice.
struct Due {
    redemptions: Redemptions,
    payment: f64,
    /// The years by which the step is late for it.
    delay: f64,
}

/// What is met at each step, latest first: any open window, and then the stops since the step before.
fn schedule(contract: &Contract, rates: &ShortRate, steps: usize) -> Vec<Vec<Due>> {
    let step = contract.flows().maturity() / steps as f64;
    let redemptions = |time: f64| Redemptions::new(contract, &contract.opportunities_at(time), rates, 0.0);
    let window = |time: f64| {
        let is_open = contract.stop_at(time).is_none() && contract.windows_at(time).next().is_some();
        is_open.then(|| Due { redemptions: redemptions(time), payment: 0.0, delay: 0.0 })
    };
    let mut schedule: Vec<Vec<Due>> =
        (0..=steps).map(|n| window(n as f64 * step).into_iter().collect()).collect();
    for stop in contract.stops().iter().rev() {
        let n = (((stop.time - SAME_TIME) / step).ceil().max(0.0) as usize).min(steps);
        let delay = (n as f64 * step - stop.time).max(0.0);
        schedule[n].push(Due { redemptions: redemptions(stop.time), payment: stop.payment, delay });
    }
    schedule
}
