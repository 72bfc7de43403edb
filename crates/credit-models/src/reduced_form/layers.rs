//! The dates of decision, with what is paid on and between them as zeros in the two factors.
//!
//! Nothing here depends on a mesh, nor on the curve's level or the spread's, so it serves every repricing.

use credit_instruments::contract::{Contract, Decision, Payment, Stop};
use credit_instruments::{CashFlows, SAME_TIME, Term};
use credit_lattice::gauss_hermite::StepMoments;
use credit_math::InputError;

use super::clock::Clock;
use super::discount::{DiscountedPayment, Discounter};
use super::factors::{FactorBasis, Factors, Measure};
use super::floating::FloatingPayment;
use super::tail::TailValue;
use super::{KEY_RATES, ReducedForm};
use crate::riskless::{payments_after, payments_between};

/// The most zeros that make-whole clauses may need on all the dates together: about 50 MB.
const MAX_ZEROS: usize = 1_000_000;

/// Something that is paid after a layer's date, with what it takes to value it there.
#[derive(Debug, Clone)]
pub(super) enum Owed {
    Known(DiscountedPayment),
    Floating(Box<FloatingPayment>),
    /// A perpetual's value at its horizon, and the zero that is due then.
    Tail(Box<(TailValue, DiscountedPayment)>),
}

/// Today, a date on which a call or a put is decided, or a reset that needs a mesh.
#[derive(Debug, Clone)]
pub(super) struct DecisionLayer {
    pub basis: FactorBasis,
    pub decision: Decision<Owed>,
    /// The payments before the next layer, or to maturity from the last. A floating coupon counts from its reset.
    pub payments: Vec<Owed>,
    pub next: Option<StepToNext>,
}

impl DecisionLayer {
    pub fn floating(&self) -> impl Iterator<Item = &FloatingPayment> {
        self.payments
            .iter()
            .filter_map(|owed| if let Owed::Floating(own) = owed { Some(&**own) } else { None })
    }
}

#[derive(Debug, Clone)]
pub(super) struct StepToNext {
    /// Under the measure of the zero that is due at the step's end.
    pub moments: StepMoments,
    /// That zero.
    pub discount: DiscountedPayment,
    /// What falls due there.
    pub payment: f64,
}

/// The refusal of a lattice that would not fit in memory: its `dates` need so many `things`.
pub(super) fn too_many_dates(dates: usize, needed: usize, most: usize, things: &str) -> InputError {
    InputError::new(
        "bond.calls",
        format!("such that the {dates} dates of calls and puts need {needed} {things}"),
        format!(
            "fewer or further apart, to need at most {most}; one `from` entry can stand for a call on every day"
        ),
    )
}

impl ReducedForm {
    /// The layers of `contract`, with `per_tick` decisions to each tick of the `clock` within its windows.
    pub(super) fn layers(
        &self,
        contract: &Contract,
        factors: &Factors,
        clock: Clock,
        per_tick: usize,
    ) -> Result<Vec<DecisionLayer>, InputError> {
        let on_dates =
            contract.has_windows().then(|| contract.on_dates(|window| clock.dates_within(window, per_tick)));
        let contract = on_dates.as_ref().unwrap_or(contract);
        let flows = &self.flows;
        // A par yield's quadrature would be slow on every node of a mesh, so it is set on a mesh of its own.
        let sets_par_yield = |time: f64| {
            let resets = &flows.resets()[flows.resets_between(time, time + 3.0 * SAME_TIME)];
            resets.iter().any(|reset| reset.growth().is_none())
        };
        let has_options = self.has_options();
        let is_layer = |stop: &&Stop| {
            stop.time == 0.0 || !stop.opportunities.is_empty() || (has_options && sets_par_yield(stop.time))
        };
        let stops: Vec<&Stop> = contract.stops().iter().filter(is_layer).collect();
        let zeros = make_whole_zeros(flows, &stops);
        if zeros > MAX_ZEROS {
            return Err(too_many_dates(stops.len() - 1, zeros, MAX_ZEROS, "make-whole payments"));
        }
        let direction = self.direction(factors);
        let basis =
            |stop: &&Stop| factors.basis(stop.time, direction.mix(factors, stop.time), flows.maturity());
        let bases: Vec<FactorBasis> = stops.iter().map(basis).collect();
        let layer = |(k, (stop, basis)): (usize, (&&Stop, &FactorBasis))| {
            let discounter = self.dynamics(factors).on(*basis);
            let next = stops.get(k + 1);
            let owed = |later: &Payment| match later.reset {
                Some(reset) => self.floating(reset, &discounter),
                None => Owed::Known(discounter.discount(later.time, later.amount, !later.is_riskless)),
            };
            DecisionLayer {
                basis: *basis,
                decision: contract.decision(&stop.opportunities).map(owed),
                payments: self.owed_until(next.map(|next| next.time), &discounter),
                next: next.map(|next| StepToNext {
                    moments: factors.step(basis, &bases[k + 1], Measure::Forward),
                    discount: discounter.discount(next.time, 1.0, true),
                    payment: next.payment,
                }),
            }
        };
        Ok(stops.iter().zip(&bases).enumerate().map(layer).collect())
    }

    /// Today as the only layer, which is the bond without its calls and puts.
    pub(super) fn straight_layer(&self, factors: &Factors) -> DecisionLayer {
        let basis = FactorBasis::at_centre(0.0);
        let payments = self.owed_until(None, &self.dynamics(factors).on(basis));
        DecisionLayer { basis, decision: Decision::default(), payments, next: None }
    }

    /// What is paid or set from the `discounter`'s date until the `next` layer's, or else all that is left.
    fn owed_until(&self, next: Option<f64>, discounter: &Discounter<'_>) -> Vec<Owed> {
        let Self { flows, rates, .. } = self;
        let span = [discounter.basis.time, next.unwrap_or(flows.maturity())];
        let known = |(time, amount): (f64, f64)| Owed::Known(discounter.discount(time, amount, true));
        let between = || payments_between(flows, rates, &KEY_RATES, span);
        let tail = || self.tail(discounter.dynamics.factors);
        let mut owed: Vec<Owed> = match (next, next.is_none().then(tail).flatten()) {
            // What falls due on the next layer is added there, which spares a zero.
            (Some(next), _) => between().filter(|payment| payment.0 != next).map(known).collect(),
            (None, None) => payments_after(flows, rates, &KEY_RATES, span[0]).map(known).collect(),
            (None, Some(tail)) => {
                let horizon = discounter.discount(flows.maturity(), 1.0, true);
                between().map(known).chain([Owed::Tail(Box::new((tail, horizon)))]).collect()
            }
        };
        owed.extend(flows.resets_between(span[0], span[1]).map(|reset| self.floating(reset, discounter)));
        owed
    }

    fn floating(&self, reset: usize, discounter: &Discounter<'_>) -> Owed {
        Owed::Floating(Box::new(FloatingPayment::new(&self.flows.resets()[reset], discounter)))
    }
}

/// On average a clause has half of the bond's payments left to discount.
fn make_whole_zeros(flows: &CashFlows, stops: &[&Stop]) -> usize {
    if !flows.has(Term::MakeWhole) {
        return 0;
    }
    let clauses = stops.iter().flat_map(|stop| &stop.opportunities).filter(|call| call.make_whole.is_some());
    clauses.count() * flows.payments_after(0.0).count() / 2
}
