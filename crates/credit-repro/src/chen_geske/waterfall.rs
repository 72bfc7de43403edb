//! Table 1: who gets what on each of three dates, and the integrals that value it today.
//!
//! Claims are numbered by seniority, from 0 for the first debt to 3 for the equity. In each band of the firm's
//! value one claim is marginal: those before it are whole, it takes what is left, and the rest get nothing.

use credit_firm::geske_johnson::Debts;
use credit_io::table::Table;
use credit_math::special::{normal_cdf, normal_pdf};
use credit_math::{quadrature, roots};
use credit_models::chen_geske::TreeStep;
use credit_models::prelude::*;

use super::cases::{TEXT, firm_owing};
use crate::Error;
use crate::exhibit::{Exhibit, Part, Proof};

/// Table 2's firm. The amounts are unequal, so that one cannot pass for another.
const FIRM_VALUE: f64 = 100.0;
const VOLATILITY: f64 = 0.5;
const RATE: f64 = 0.03;
const AMOUNTS: [f64; 3] = [30.0, 40.0, 50.0];

/// Enough to put several of the model's nodes in every band.
const STEPS_A_YEAR: usize = 66;
/// The standard deviations integrated over, and the width of a quadrature panel in them.
const REACH: f64 = 8.0;
const PANEL: f64 = 2.0;
/// Half a unit of the fourth decimal, to which Table 2 prints such values.
const PRECISION: f64 = 5e-5;

const EQUITY: usize = 3;
const CLAIMS: [&str; 4] = ["first debt", "second debt", "third debt", "equity"];
const DATES: [&str; 3] = ["T₁", "T₂", "T₃"];

type Claims = [f64; 4];

/// One cell of the table. `carried` holds each later debt's value if the firm carries on.
fn payoffs(date: usize, marginal: usize, assets: f64, carried: &[f64]) -> Claims {
    let mut paid = [0.0; 4];
    for claim in date..marginal {
        paid[claim] = if claim == date { AMOUNTS[date] } else { carried[claim] };
    }
    paid[marginal] = assets - paid.iter().sum::<f64>();
    paid
}

/// The random strike V*: what it takes to keep every debt up to `last` whole.
fn strike(date: usize, last: usize, carried: &[f64]) -> f64 {
    AMOUNTS[date] + carried[date + 1..=last].iter().sum::<f64>()
}

/// The standard normal shock that takes the firm from `from` to `to` in a year.
fn shock(from: f64, to: f64) -> f64 {
    ((to / from).ln() - RATE) / VOLATILITY + 0.5 * VOLATILITY
}

fn moved(from: f64, shock: f64) -> f64 {
    from * (RATE + VOLATILITY * (shock - 0.5 * VOLATILITY)).exp()
}

/// The table's integrals, by quadrature.
#[derive(Default)]
struct Integrals {
    /// For each date, the firm values at which one band gives way to the next.
    limits: [Vec<f64>; 3],
}

impl Integrals {
    fn new() -> Self {
        let mut integrals = Self::default();
        for date in (0..3).rev() {
            let limit = |last: usize| {
                let excess =
                    |assets: f64| assets - strike(date, last, &integrals.year_before(date + 1, assets));
                roots::brent(excess, 1.0, 2.0 * AMOUNTS.iter().sum::<f64>(), 1e-10).unwrap_or(f64::NAN)
            };
            integrals.limits[date] = (date..3).map(limit).collect();
        }
        integrals
    }

    /// Each claim a year before `date`: its discounted mean payoff, band by band.
    fn year_before(&self, date: usize, assets: f64) -> Claims {
        let mut values = [0.0; 4];
        let Some(limits) = self.limits.get(date) else { return values };
        let ends = limits.iter().map(|&limit| shock(assets, limit).clamp(-REACH, REACH)).chain([REACH]);
        let mut from = -REACH;
        for (marginal, to) in (date..).zip(ends) {
            for (z, weight) in quadrature::points(from, to, PANEL) {
                let later = moved(assets, z);
                let paid = payoffs(date, marginal, later, &self.year_before(date + 1, later));
                let weight = (-RATE).exp() * weight * normal_pdf(z);
                values.iter_mut().zip(paid).for_each(|(value, paid)| *value += weight * paid);
            }
            from = to;
        }
        values
    }
}

/// A cell's payoffs against the model's, at every node of its tree that lies in the cell's band.
fn at_nodes(step: &TreeStep, date: usize, marginal: usize) -> Proof {
    let gap = |(node, &assets): (usize, &f64)| {
        let carried = Vec::from_iter(step.continuation.iter().map(|debt| debt[node]));
        let band = (date..EQUITY).find(|&last| assets < strike(date, last, &carried)).unwrap_or(EQUITY);
        let paid = payoffs(date, marginal, assets, &carried);
        let gaps = (date..EQUITY).map(|claim| (paid[claim] - step.settled[claim][node]).abs());
        (band == marginal).then(|| gaps.sum::<f64>())
    };
    let gaps: Vec<f64> = step.firm.iter().enumerate().filter_map(gap).collect();
    let worst = gaps.iter().copied().reduce(f64::max).unwrap_or(f64::INFINITY);
    Proof::new(format!("at {} nodes", gaps.len()), Estimate::exact(worst), Estimate::new(0.0, PRECISION))
}

fn agreement(text: String, found: f64, required: f64) -> Proof {
    Proof::new(text, Estimate::exact(found), Estimate::new(required, PRECISION))
}

fn check_caption(table: &mut Exhibit, integrals: &Integrals, closed: &Debts) {
    let [first, second, _] = AMOUNTS;
    let paid_in_full = first * (-RATE).exp() * normal_cdf(-shock(FIRM_VALUE, first));
    let recovery = closed.debt_values[0] - paid_in_full;
    let written = FIRM_VALUE * normal_cdf(shock(FIRM_VALUE, first) - VOLATILITY);
    let proof = agreement(format!("{written:.4} against {recovery:.4}"), written, recovery);
    table.check_identity("The caption: the first debt recovers V(1 − N(h⁺(K₁)))", proof);

    let barrier = closed.implied_strikes[1][0];
    let written = second + integrals.year_before(1, barrier)[1];
    let evidence = format!("the barrier is {barrier:.2} and that sum {written:.2}; K₂ should be K₁");
    let text = "The caption: the second debt's barrier at T₁ solves V = K₂ + D*₁₂";
    table.check_identity(text, agreement(evidence, written, barrier));

    // The probability that the firm is above one level at the first date, and above another at the second.
    let above = |early: f64, late: f64| {
        let chance = |z: f64| normal_pdf(z) * normal_cdf(-shock(moved(FIRM_VALUE, z), late));
        quadrature::integrate(chance, shock(FIRM_VALUE, early), REACH, PANEL)
    };
    let (written, whole) = (above(first, barrier), above(barrier, second));
    let evidence =
        format!("that has a chance of {written:.3}; V₁ above the barrier and V₂ > K₂ has {whole:.3}");
    let text = "The caption: the second debt survives if V₁ > K₁ and V₂ is above that barrier";
    table.check_identity(text, agreement(evidence, written, whole));
}

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let rates = ShortRate::flat(RATE)?;
    let model = firm_owing(FIRM_VALUE, VOLATILITY, &AMOUNTS, rates.clone())?;
    let closed = Debts::new(model.firm(), &rates, &Vec::from_iter([1.0, 2.0, 3.0].into_iter().zip(AMOUNTS)))?;
    let required = Vec::from_iter(closed.debt_values.iter().copied().chain([closed.equity_value]));
    let integrals = Integrals::new();
    let today = integrals.year_before(0, FIRM_VALUE);

    let mut data = Table::new(["claim", "the table's integral", "Geske–Johnson"]);
    (0..=EQUITY)
        .for_each(|k| data.push([CLAIMS[k].to_owned(), today[k].to_string(), required[k].to_string()]));
    let mut table = TEXT.exhibit("Table 1", Part::Data(data)).laid_out([TEXT.layout("Table 1")]);
    let tree = model.tree(3 * STEPS_A_YEAR)?;
    for (marginal, name) in CLAIMS.into_iter().enumerate() {
        let evidence = format!("{:.4} against {:.4}", today[marginal], required[marginal]);
        let text = format!("Today's integral gives the {name}");
        table.check_identity(&text, agreement(evidence, today[marginal], required[marginal]));
        table.place_last("Table 1", name, "t");
        for (date, column) in DATES.into_iter().enumerate().take(marginal + 1) {
            let text = format!("The payoffs at {column} when the {name} takes what is left");
            table.check_identity(&text, at_nodes(&tree[(date + 1) * STEPS_A_YEAR], date, marginal));
            table.place_last("Table 1", name, column);
        }
    }
    check_caption(&mut table, &integrals, &closed);
    Ok(vec![table])
}
