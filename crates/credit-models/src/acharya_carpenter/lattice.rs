//! The paper engine: backward induction on Appendix 2's lattice.

use credit_instruments::Event;
use credit_lattice::binomial::{Lattice, Root};
use credit_math::{Estimate, InputError};
use credit_rates::ShortRate;

use super::nelson_ramaswamy::{NodeState, TwoFactors};
use super::valuation::Exposure;
use super::{AcharyaCarpenter, BondValue, Claim, Exercise, Valuation};
use crate::{Error, Method};

/// The paper uses 35 to 40 steps a year, and 175 for its five-year bonds.
const STEPS_PER_YEAR: f64 = 35.0;
const LEAST_STEPS: usize = 175;

/// The most steps that can be asked for, and the most that refining to a tolerance goes to.
const MAX_STEPS: usize = 20_000;
const MAX_REFINED_STEPS: usize = 4000;

/// The four claims in the order of [`Claim::ALL`], then the firm, all per 100.
type Values = [f64; 5];
const FIRM: usize = 4;

impl AcharyaCarpenter {
    /// The four claims' clean prices per 100 from one pass over the paper's lattice, in the order of
    /// [`Claim::ALL`]. There is no error estimate; [`value`](Self::value) gives one.
    pub fn lattice_prices(&self, steps: usize) -> Result<[f64; 4], InputError> {
        Method::default().with_steps(steps)?.steps_up_to(MAX_STEPS)?;
        refuse_curve(self)?;
        let values = roll_back(self, &self.rates, self.firm.value(), steps)?.values;
        Ok([0, 1, 2, 3].map(|k| values[k] - self.flows.accrued()))
    }
}

fn refuse_curve(model: &AcharyaCarpenter) -> Result<(), InputError> {
    match model.rates.curve() {
        Some(_) => Err(InputError::new(
            "method.engine",
            "paper",
            "accurate, since the paper's lattice fits no curve",
        )),
        None => Ok(()),
    }
}

/// A lattice's error oscillates with its steps, so it cannot be told from two lattices. Each error
/// here is the distance to the accurate engine's number, plus that number's own error.
pub(super) fn value(model: &AcharyaCarpenter, method: &Method) -> Result<Valuation, Error> {
    let fixed = method.steps_up_to(MAX_STEPS)?;
    refuse_curve(model)?;
    let reference =
        model.value(&Method::default().with_tolerance(0.2 * method.tolerance().clamp(0.001, 0.005))?)?;
    let solve = |steps: usize| roll_back(model, &model.rates, model.firm.value(), steps);
    let mut steps =
        fixed.unwrap_or(((STEPS_PER_YEAR * model.flows.maturity()).ceil() as usize).max(LEAST_STEPS));
    let mut root = solve(steps)?;
    let misses = |root: &Root<5>| {
        let clean = root.values.map(|value| value - model.flows.accrued());
        let mut claims = Claim::ALL.iter().zip(clean);
        claims.any(|(&claim, price)| {
            Estimate::beside(price, reference.claim(claim).price).error > method.tolerance()
        })
    };
    while fixed.is_none() && method.tolerance.is_some() && misses(&root) && 2 * steps <= MAX_REFINED_STEPS {
        steps *= 2;
        root = solve(steps)?;
    }
    if root.values.iter().any(|value| !value.is_finite()) {
        return Err(Error::Numerical(format!("the lattice overflowed with {steps} steps; use more")));
    }

    let exposures = perturb(model, &root, steps)?;
    let values = [0, 1, 2, 3].map(|k| {
        let mut value = BondValue::new(model, model.today(), Claim::ALL[k], exposures[k], exposures[0]);
        if model.rates.diffusion(model.rates.short_rate()) > 1e-6 && exposures[k].exercise.is_none() {
            regress(&mut value, &root, k);
        }
        let mut truth = reference.claim(Claim::ALL[k]).clone();
        value.price = Estimate::beside(value.price.value, truth.price);
        value.option_price = Estimate::beside(value.option_price.value, truth.option_price);
        for (own, truth) in value.optional().into_iter().zip(truth.optional()) {
            *own = own.zip(*truth).map(|(own, truth)| Estimate::beside(own.value, truth));
        }
        value
    });
    Ok(Valuation::from_values(values, model.flows.accrued(), steps, method.tolerance()))
}

/// Slopes by the paper's perturbation technique. It gives no sizes; each factor falls by 1% of itself.
fn perturb(model: &AcharyaCarpenter, root: &Root<5>, steps: usize) -> Result<[Exposure; 4], InputError> {
    let rate = model.rates.short_rate();
    let shift = if rate.abs() < 0.01 { 1e-4 } else { -0.01 * rate };
    let shifted = model.rates.with_short_rate(rate + shift)?;
    let (other_rate, other_firm) = rayon::join(
        || roll_back(model, &shifted, model.firm.value(), steps),
        || roll_back(model, &model.rates, 0.99 * model.firm.value(), steps),
    );
    let (other_rate, other_firm) = (other_rate?.values, other_firm?.values);
    Ok([0, 1, 2, 3].map(|k| {
        let (claim, price) = (Claim::ALL[k], root.values[k]);
        let called = claim.is_callable() && model.flows.call_amount(0.0) == Some(price);
        let defaulted = claim.is_defaultable() && price == root.values[FIRM];
        Exposure {
            price: Estimate::exact(price),
            firm_slope: Estimate::exact((price - other_firm[k]) / 0.01),
            rate_slope: Estimate::exact((other_rate[k] - price) / shift),
            exercise: called.then_some(Exercise::Call).or(defaulted.then_some(Exercise::Default)),
        }
    }))
}

/// Hedge ratios as regressions over the four nodes of the first step (Section 5.1).
fn regress(value: &mut BondValue, root: &Root<5>, k: usize) {
    let (bond, host, equity) = (|v: &Values| v[k], |v: &Values| v[0], |v: &Values| v[FIRM] - v[k]);
    let finite = |x: f64| x.is_finite().then_some(Estimate::exact(x));
    value.host_hedge = finite(root.covariance(bond, host) / root.covariance(host, host));
    value.two_factor_host_hedge = value.host_hedge;
    if Claim::ALL[k].is_defaultable() {
        value.equity_hedge = finite(root.covariance(bond, equity) / root.covariance(equity, equity));
        [value.two_factor_host_hedge, value.two_factor_equity_hedge] =
            root.regression(bond, host, equity).map(finite);
    }
}

/// What falls due at one step of the lattice.
struct Due {
    /// The events since the step before, latest first, each with the years by which it is late.
    events: Vec<(Event, f64)>,
    /// What a call at this step pays, if a window is open.
    window: Option<f64>,
}

fn schedule(model: &AcharyaCarpenter, steps: usize) -> Vec<Due> {
    let flows = &model.flows;
    let step = flows.maturity() / steps as f64;
    let window = |n: usize| flows.window_amount(flows.event_index(n as f64 * step), n as f64 * step);
    let mut due: Vec<Due> = (0..=steps).map(|n| Due { events: Vec::new(), window: window(n) }).collect();
    for event in flows.events().iter().rev() {
        let n = (((event.time - 1e-8) / step).ceil().max(0.0) as usize).min(steps);
        due[n].events.push((*event, (n as f64 * step - event.time).max(0.0)));
    }
    due
}

fn roll_back(
    model: &AcharyaCarpenter,
    rates: &ShortRate,
    firm_value: f64,
    steps: usize,
) -> Result<Root<5>, InputError> {
    let step = model.flows.maturity() / steps as f64;
    let lattice = Lattice::new(TwoFactors::new(rates, model.firm, step)?, steps)?;
    let due = schedule(model, steps);
    let (today, stream) = (model.per_100(firm_value), model.flows.continuous_coupon() * step);
    Ok(lattice.roll_back(|n, node: &NodeState, expected: Values| {
        let discount = (-node.rate * step).exp();
        let mut values =
            if n == steps { [100.0; 5] } else { expected.map(|value| discount * (value + stream)) };
        let call = |values: &mut Values, amount: f64| {
            [1, 3].into_iter().for_each(|k| values[k] = values[k].min(amount))
        };
        if let Some(amount) = due[n].window {
            call(&mut values, amount);
        }
        // A date between two steps is met at the later one, with interest for the delay.
        for (event, delay) in &due[n].events {
            let growth = (node.rate * delay).exp();
            if let Some(amount) = event.call_amount() {
                call(&mut values, amount * growth);
            }
            values = values.map(|value| value + event.coupon * growth);
        }
        let assets = today * node.growth.exp();
        for value in &mut values[2..FIRM] {
            if model.threshold.is_some_and(|level| assets <= level) {
                *value = assets;
            } else if model.defaults_on_payment(n == steps) {
                *value = value.min(assets);
            }
        }
        values[FIRM] = assets;
        values
    }))
}
