//! The terms that a model does not take, as far as a schema can see them.
//!
//! A model refuses a term only while it bears on the bond, so a call that has passed, or that falls at maturity, is
//! no fault. JSON Schema cannot compare two values. It can see that a fixed time lies between them.

use credit_math::Allowed;
use serde_json::{Value, json};

use super::bond::{ZERO, has_no, is_continuous, is_number, is_perpetual};
use super::numbers::within;
use super::rule::{Fact, Rule, all, empty, has, is, key, lacks, named};
use crate::Term;

/// The times, in years, that are tried between a list's entry and the maturity.
const RUNGS: [f64; 12] = [0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];

/// Times that are this many years apart are on different days.
const DAYS_APART: f64 = 0.01;

/// The years in the longest coupon period.
const LONGEST_PERIOD: f64 = 1.0;

/// The rule of a `[bond]` table that has no term but those `taken`.
pub fn taking(taken: &[Term]) -> Rule {
    let refusal =
        |&term: &Term| Some(shown(term, taken)?.refused().titled(&format!("no {}", term.description())));
    all(Term::ALL.iter().filter(|term| !taken.contains(term)).filter_map(refusal))
}

/// What makes it certain that a bond has `term`, or another that is not `taken`.
fn shown(term: Term, taken: &[Term]) -> Option<Fact> {
    let pays = || key("coupon", within(ZERO)).broken();
    // Repayments can end a bond before its maturity.
    let runs_its_term = || has_no("sinking_fund");
    Some(match term {
        Term::FloatingCoupon => has("floating").and(lacks("floating.index")),
        Term::IndexedCoupon => has("floating.index"),
        Term::FixedCoupon => pays().and(has_no("coupon_steps")).and(lacks("floating")),
        Term::ContinuousCoupon => pays().and(is_continuous()),
        Term::Perpetual => is_perpetual().and(runs_its_term()),
        Term::Call => can_be_used("calls", &|entry| entry).and(runs_its_term()),
        Term::Put => can_be_used("puts", &|entry| entry).and(runs_its_term()),
        Term::SinkingFund => {
            let in_future = is_number("on", Allowed::above(DAYS_APART));
            let partial = is_number("amount", Allowed::FINITE.below(99.0));
            let early =
                before_maturity("sinking_fund", DAYS_APART, |by| is_number("on", by).and(partial.clone()));
            each("sinking_fund", in_future).and(early)
        }
        // A step to the same rate is no step, which only a bond that may pay nothing shows.
        Term::CouponSteps if !taken.contains(&Term::FixedCoupon) => {
            let early =
                before_maturity("coupon_steps", LONGEST_PERIOD + DAYS_APART, |by| is_number("from", by));
            each("coupon_steps", pays()).and(early).and(runs_its_term())
        }
        Term::Notice if taken.contains(&Term::Call) => {
            key("notice_days", within(ZERO)).broken().and(shown(Term::Call, taken)?)
        }
        Term::MakeWhole if taken.contains(&Term::Call) => {
            can_be_used("calls", &|entry| entry.and(has("make_whole"))).and(runs_its_term())
        }
        // A model that takes no calls refuses the calls themselves.
        Term::CouponSteps | Term::Notice | Term::MakeWhole => return None,
    })
}

fn each(list: &str, fact: Fact) -> Fact {
    is(list, Fact(json!({ "type": "array", "items": fact.0 })))
}

/// An `entry` of the list is from today to some time, and the maturity is more than `gap` years after that.
fn before_maturity(list: &str, gap: f64, entry: impl Fn(Allowed) -> Fact) -> Fact {
    let parts = |rung: f64| {
        let contains = json!({ "type": "array", "contains": entry(Allowed::at_least(0.0).at_most(rung)).0 });
        is(list, Fact(contains)).and(is_number("maturity", Allowed::above(rung + gap))).0
    };
    Fact(json!({ "anyOf": Value::from_iter(RUNGS.map(parts)) }))
}

fn is_american() -> Fact {
    lacks("call_dates").or(named("call_dates", &["any"]))
}

/// The list has a call or a put that can still be used. `such` adds what else must be so of the entry.
fn can_be_used(list: &str, such: &dyn Fn(Fact) -> Fact) -> Fact {
    let on = before_maturity(list, DAYS_APART, |by| such(is_number("on", by)));
    let from = before_maturity(list, DAYS_APART, |by| such(is_number("from", by)));
    // A window that opened in the past is still open unless a later entry has taken its place.
    let is_past = such(is_number("from", Allowed::FINITE.at_most(0.0)));
    let is_open = each(list, is_past).and(key(list, empty()).broken());
    let from = from.or(is_open.and(is_number("maturity", Allowed::above(DAYS_APART))));
    on.or(from.and(is_american()))
}
