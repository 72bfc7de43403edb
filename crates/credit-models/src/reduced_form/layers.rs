//! The dates of decision, with what is paid on and between them as zeros in the two factors.
//!
//! Nothing here depends on a mesh, nor on the curve's level or the spread's, so it serves every repricing.

use credit_instruments::contract::{Contract, Decision, Stop};
use credit_instruments::{CashFlows, Term};
use credit_lattice::gauss_hermite::StepMoments;
use credit_math::InputError;

use super::clock::Clock;
use super::factors::{FactorBasis, Factors, LogLinear, Measure};
use super::{KEY_RATES, ReducedForm};
use crate::riskless::{payments_after, payments_between};

/// The most zeros that make-whole clauses may need on all the dates together: about 50 MB.
const MAX_ZEROS: usize = 1_000_000;

/// A payment's value on one date.
#[derive(Debug, Clone, Copy)]
pub(super) struct DiscountedPayment {
    pub time: f64,
    /// The log of the value at a spread level of 0.
    pub log_value: LogLinear,
    /// Its fall per unit of today's spread level.
    pub spread_exposure: f64,
}

/// Today, or a date on which a call or a put is decided.
#[derive(Debug, Clone)]
pub(super) struct DecisionLayer {
    pub basis: FactorBasis,
    pub decision: Decision<DiscountedPayment>,
    /// The payments before the next layer, or to maturity from the last.
    pub payments: Vec<DiscountedPayment>,
    pub next: Option<StepToNext>,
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

/// The refusal of a lattice that would not fit in memory.
pub(super) fn too_many_dates(count: usize) -> InputError {
    InputError::new(
        "bond.calls",
        format!("such that there are {count} dates to decide on"),
        "fewer, or further apart",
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
        let is_layer = |stop: &&Stop| stop.time == 0.0 || !stop.opportunities.is_empty();
        let stops: Vec<&Stop> = contract.stops().iter().filter(is_layer).collect();
        if make_whole_zeros(&self.flows, &stops) > MAX_ZEROS {
            return Err(too_many_dates(stops.len()));
        }
        let bases: Vec<FactorBasis> =
            stops.iter().map(|stop| factors.basis(stop.time, self.flows.maturity())).collect();
        let layer = |(k, (stop, basis)): (usize, (&&Stop, &FactorBasis))| {
            let discounter = Discounter::new(self, factors, basis);
            let promised = |(time, amount): (f64, f64)| discounter.discount(time, amount, true);
            let next = stops.get(k + 1);
            let payments = match next {
                // What falls due on the next layer is added there, which spares a zero.
                Some(next) => {
                    let between =
                        payments_between(&self.flows, &self.rates, &KEY_RATES, [stop.time, next.time]);
                    between.filter(|payment| payment.0 != next.time).map(promised).collect()
                }
                None => {
                    payments_after(&self.flows, &self.rates, &KEY_RATES, stop.time).map(promised).collect()
                }
            };
            let decision = contract.decision(&stop.opportunities);
            DecisionLayer {
                basis: *basis,
                decision: decision
                    .map(|later| discounter.discount(later.time, later.amount, !later.is_riskless)),
                payments,
                next: next.map(|next| StepToNext {
                    moments: factors.step(basis, &bases[k + 1], Measure::Forward),
                    discount: promised((next.time, 1.0)),
                    payment: next.payment,
                }),
            }
        };
        Ok(stops.iter().zip(&bases).enumerate().map(layer).collect())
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

/// The integrals over a span of the factors' means.
#[derive(Clone, Copy)]
struct MeanIntegrals {
    rate: f64,
    /// The spread's, at a level of 0.
    spread: f64,
    /// What the spread's gains per unit of today's level.
    spread_exposure: f64,
}

/// Values payments on one date.
struct Discounter<'a> {
    model: &'a ReducedForm,
    factors: &'a Factors,
    basis: &'a FactorBasis,
    /// From today to that date.
    elapsed: MeanIntegrals,
}

impl<'a> Discounter<'a> {
    fn new(model: &'a ReducedForm, factors: &'a Factors, basis: &'a FactorBasis) -> Self {
        Self { model, factors, basis, elapsed: Self::means_until(model, factors, basis.time) }
    }

    fn means_until(model: &ReducedForm, factors: &Factors, time: f64) -> MeanIntegrals {
        let [spread, spread_exposure] = model.spread.mean_integral(time);
        MeanIntegrals {
            rate: factors.rate_convexity(time) - model.rates.log_zero_price(time),
            spread,
            spread_exposure,
        }
    }

    /// `ln value = ln amount − ∫ E[r] − ∫ E[s] + ln E[exp(−∫ the factors)]`, with no `s` unless it is `risky`.
    fn discount(&self, time: f64, amount: f64, risky: bool) -> DiscountedPayment {
        let whole = Self::means_until(self.model, self.factors, time);
        let weight = f64::from(risky);
        let mut log_value = self.factors.log_zero(self.basis, time, risky);
        log_value.constant = amount.ln() + log_value.constant
            - (whole.rate - self.elapsed.rate)
            - weight * (whole.spread - self.elapsed.spread);
        DiscountedPayment {
            time,
            log_value,
            spread_exposure: weight * (whole.spread_exposure - self.elapsed.spread_exposure),
        }
    }
}
