//! Where the issuer starts to act, from a solve that closes in on the place.

use credit_models::prelude::Estimate;

use super::dynamics::{Credit, Dynamics, Firm, REACH};
use super::rollback::{Claim, solve};

/// The last grid reaches at least this many of the engine's errors to each side, and as far as the factors spread in
/// this share of the bond's life.
const ERRORS_IN_VIEW: f64 = 15.0;
const LIFE_IN_VIEW: f64 = 0.005;

/// A gain from waiting below this, per 100, is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Boundary {
    /// The firm value below which it defaults.
    Default,
    /// The firm value above which it calls.
    Call,
    /// The rate's factor below which it does either.
    Rate,
}

/// The boundary at `time`, along a line through the rate's `factor` or today's firm. The engine's `guess` only says
/// where to look. If there is no boundary in view, the answer is the edge of the view, many errors from the guess.
pub fn locate(
    own: &Dynamics,
    claim: &Claim,
    kind: Boundary,
    time: f64,
    factor: f64,
    guess: Estimate,
) -> Option<f64> {
    let Credit::Firm(firm) = own.credit else { return None };
    let is_rate = kind == Boundary::Rate;
    let start_factor = if is_rate { guess.value } else { factor };
    let value = if is_rate { firm.value } else { guess.value };
    let error_in_deviations = match is_rate {
        true => guess.error / own.rates.factor.diffusion(start_factor),
        false => guess.error / guess.value / firm.volatility,
    };
    let head_start =
        (ERRORS_IN_VIEW * error_in_deviations / REACH).powi(2).max(LIFE_IN_VIEW * (own.maturity - time));
    // A barrier or CIR's floor would narrow the view, and so would an error as large as the factor's whole range.
    let is_near_floor =
        own.rates.factor.is_cir && start_factor <= if is_rate { 10.0 * guess.error } else { 0.0 };
    if firm.barrier.is_some() || is_near_floor || head_start > own.maturity {
        return None;
    }
    let credit = Credit::Firm(Firm { value, ..firm });
    let solved =
        solve(&Dynamics { credit, start: time, start_factor, head_start, ..own.clone() }, claim, &[]);

    let frame = solved.frame;
    let payment = claim.payment_at(time);
    let by_default = |i: usize, j: usize| frame.x.node(i).exp() - payment - solved.waiting.row(i)[j];
    let by_call = |i: usize, j: usize| {
        solved.ceiling.as_ref().map_or(f64::MAX, |ceiling| ceiling.row(i)[j] - solved.waiting.row(i)[j])
    };
    let may_default = firm.defaults_at_any_time || payment > 0.0;
    let [middle_row, middle_column] = [frame.x.count / 2, frame.y.count / 2];
    // The edges' own assumptions spoil the nodes beside them.
    let inner = |count: usize| count / 8..count - count / 8;
    let line: Vec<(f64, f64)> = match kind {
        Boundary::Default => {
            inner(frame.x.count).rev().map(|i| (frame.x.node(i), by_default(i, middle_column))).collect()
        }
        Boundary::Call => {
            inner(frame.x.count).map(|i| (frame.x.node(i), by_call(i, middle_column))).collect()
        }
        Boundary::Rate => {
            let gain = |j| {
                by_call(middle_row, j).min(if may_default { by_default(middle_row, j) } else { f64::MAX })
            };
            inner(frame.y.count).rev().map(|j| (frame.y.node(j), gain(j))).collect()
        }
    };
    let place = end_of_waiting(&line);
    Some(if is_rate { place } else { place.exp() })
}

/// Where the gain from waiting runs out along `line`, which holds places and gains, from the side that waits.
///
/// On a date the gain crosses 0. Under an open right it meets 0 at a tangent, so its root is what is linear.
fn end_of_waiting(line: &[(f64, f64)]) -> f64 {
    let Some(first) = line.iter().position(|point| point.1 <= ROUNDING) else {
        return line[line.len() - 1].0;
    };
    if first < 4 {
        return line[first].0;
    }
    let zero_of = |(near, low): (f64, f64), (far, high): (f64, f64)| near - low * (far - near) / (high - low);
    if line[first..].iter().any(|point| point.1 < -ROUNDING) {
        return zero_of(line[first], line[first - 1]);
    }
    let rooted = |back: usize| (line[first - back].0, line[first - back].1.sqrt());
    zero_of(rooted(2), rooted(4))
}
