//! The accurate engine's result: each claim's whole surface.

use credit_math::{Allowed, Estimate, InputError};
use rayon::prelude::*;

use super::sensitivities::Exposure;
use super::surfaces::{ClaimAtTime, ClaimSolution, Focused};
use super::{AcharyaCarpenter, BondValue, ByClaim, Claim, SolutionDomain, Valuation};
use crate::{Error, Method, State, riskless};

/// The solution over both factors, today and at any other times asked for.
///
/// ```
/// use credit_models::acharya_carpenter::{Claim, SolutionDomain};
/// use credit_models::prelude::*;
///
/// let bond = Bond::maturing(5.0).coupon(0.06).frequency(Frequency::Continuous).build()?;
/// let firm = Firm::worth(140.0).volatility(0.2).build()?;
/// let model = AcharyaCarpenter::new(bond.resolve(None)?, ShortRate::flat(0.05)?, firm)?;
/// let solution = model.solve(&Method::default(), &SolutionDomain::default().times([2.0]))?;
///
/// let weaker = solution.value(State::new(0.05, 110.0))?;
/// assert!(weaker.bond.price.value < solution.value(model.today())?.bond.price.value);
/// let boundary = solution.firm_boundaries(Claim::Bond, 2.0, 0.05)?.default_below;
/// assert!(boundary.level().is_some_and(|level| level.value < 100.0));
/// # Ok::<(), credit_models::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Solution {
    pub(super) model: AcharyaCarpenter,
    /// The bond's own comes first.
    solved: Vec<(Claim, ClaimSolution)>,
    pub(super) method: Method,
}

impl AcharyaCarpenter {
    /// Solves every claim on the grid, whatever the method's engine, refining until today's prices
    /// and durations meet their tolerances. Readings elsewhere carry their own errors.
    pub fn solve(&self, method: &Method, domain: &SolutionDomain) -> Result<Solution, Error> {
        self.solve_claims(&[Claim::Bond, Claim::Straight, Claim::RisklessCallable], method, domain)
    }

    /// The bond alone today, which takes about half the work.
    pub(super) fn bond_value(&self, method: &Method) -> Result<BondValue, Error> {
        let solution = self.solve_claims(&[self.reduce(Claim::Bond)], method, &SolutionDomain::default())?;
        let own = solution.exposure(Claim::Bond, 0.0, self.today())?;
        let host = solution.exposure(Claim::Riskless, 0.0, self.today())?;
        Ok(BondValue::new(self, self.today(), Claim::Bond, &own, &host))
    }

    fn solve_claims(
        &self,
        claims: &[Claim],
        method: &Method,
        domain: &SolutionDomain,
    ) -> Result<Solution, Error> {
        domain.check(self)?;
        let solve = |&claim: &Claim| {
            Ok((claim, ClaimSolution::new(Focused::new(self, claim, domain)?, &domain.times, method)?))
        };
        let distinct = claims.par_iter().filter(|&&claim| self.reduce(claim) == claim);
        // The first claim's refusal is the one that is given, whichever thread is quicker.
        let solved: Vec<Result<_, Error>> = distinct.map(solve).collect();
        Ok(Solution {
            model: self.clone(),
            solved: solved.into_iter().collect::<Result<_, _>>()?,
            method: *method,
        })
    }
}

impl Solution {
    /// Prices and risk numbers today, had the state been `state`.
    pub fn value(&self, state: State) -> Result<Valuation, InputError> {
        let host = self.exposure(Claim::Riskless, 0.0, state)?;
        let mut callable = self.exposure(Claim::RisklessCallable, 0.0, state)?;
        let mut straight = self.exposure(Claim::Straight, 0.0, state)?;
        let mut bond = self.exposure(Claim::Bond, 0.0, state)?;
        // An issuer's option is never worth less than nothing, though a grid's error can make it seem so.
        let cap = |holds: bool, own: &mut Exposure, simpler: Exposure| {
            if holds && own.price.value > simpler.price.value {
                own.price = Estimate::new(simpler.price.value, own.price.error.max(simpler.price.error));
            }
        };
        let has_only_calls = !self.model.flows.is_putable();
        let chooses_default = self.model.threshold.is_none();
        cap(has_only_calls, &mut callable, host);
        cap(chooses_default, &mut straight, host);
        cap(chooses_default, &mut bond, callable);
        cap(has_only_calls, &mut bond, straight);

        let exposures = ByClaim([host, callable, straight, bond]);
        let values =
            ByClaim::new(|claim| BondValue::new(&self.model, state, claim, &exposures[claim], &host));
        let steps = self.own().problem.timeline.steps() * self.own().solves.multiplier();
        Ok(Valuation::new(values, self.model.flows.accrued(), steps, self.method.tolerance()))
    }

    /// A claim's clean price at a covered `time`, after any payment that is due then, per 100 of what is left outstanding.
    pub fn price(&self, claim: Claim, time: f64, state: State) -> Result<Estimate, InputError> {
        Ok(self.model.clean_at(time, self.exposure(claim, time, state)?.price))
    }

    pub(super) fn exposure(&self, claim: Claim, time: f64, state: State) -> Result<Exposure, InputError> {
        if let Some(claim) = self.claim_at(claim, time)? {
            return claim.exposure(state);
        }
        Allowed::above(-1.0).below(1.0).as_rate().check("short_rate", state.short_rate)?;
        let host = riskless::price_and_slope(&self.model.flows, &self.model.rates, time, state.short_rate);
        let [price, firm_slope, rate_slope] = [host.value, 0.0, host.slope].map(Estimate::exact);
        Ok(Exposure { price, firm_slope, rate_slope, exercise: None })
    }

    /// The bond's own grids.
    pub(super) fn own(&self) -> &ClaimSolution {
        &self.solved[0].1
    }

    /// The firm values at the nodes of the bond's finest grid, in money.
    pub(super) fn firm_values(&self) -> Vec<f64> {
        let today = self.own().solves.finest().get(0);
        today.iter().flat_map(|surface| surface.x()).map(|x| self.model.money(x.exp())).collect()
    }

    /// The claim's grids at `time`; `None` for a claim that has a closed form.
    pub(super) fn claim_at(&self, claim: Claim, time: f64) -> Result<Option<ClaimAtTime<'_>>, InputError> {
        Allowed::at_least(0.0).at_most(self.model.flows.maturity()).check("time", time)?;
        let own = self.solved.iter().find(|solved| solved.0 == self.model.reduce(claim));
        own.map(|(_, own)| ClaimAtTime::new(&own.problem, &own.solves, time)).transpose()
    }
}
