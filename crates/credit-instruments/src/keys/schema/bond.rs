//! The rules of a `[bond]` table that need no comparison of two values.

use credit_math::Allowed;
use serde_json::json;

use super::numbers::{ends, frequencies, ranges, within, years_within};
use super::rule::{
    Fact, Rule, all, any, empty, exactly_one, has, is, key, lacks, length, named, needs, without,
};
use super::text;
use crate::allowed::{self, MAX_ENTRIES, MAX_YEARS};
use crate::{Frequency, SAME_TIME};

pub(super) const ZERO: Allowed = Allowed::at_least(0.0).at_most(0.0);

/// A time that is later than any bond's end. A perpetual's last listed coupon can be after `MAX_YEARS`.
const BY_MATURITY: Allowed = Allowed::FINITE.below(MAX_YEARS + 1.0);

/// The rules of the bond at `path` in a job.
pub fn bond(path: &str) -> Rule {
    let own = all([limits(), coupon(), lists(), key("floating", floating()), continuous(), dates()]);
    let undated = key(path, key("settlement_days", within(ZERO)));
    // A perpetual's coupons need a date to count from.
    let has_dates = Rule(is_continuous().0).broken();
    let anchor = any(["floating.from", "first_coupon_date", "issue_date"].map(needs));
    let dated = key(path, is_perpetual().and(has_dates).then(anchor));
    all([
        key(path, own.titled("the rules of a bond")),
        lacks("valuation_date").then(undated),
        has("valuation_date").then(dated),
    ])
}

pub(super) fn is_perpetual() -> Fact {
    is("maturity", Fact(json!({ "type": "string", "pattern": text::perpetual() })))
}

pub(super) fn is_continuous() -> Fact {
    let word = text::frequency_words(["continuous"].into_iter());
    is("frequency", Fact(json!({ "type": "string", "pattern": word })))
}

/// The list at `path` is empty or left out.
pub(super) fn has_no(path: &str) -> Fact {
    lacks(path).or(is(path, Fact(empty().0)))
}

/// The key at `path` is a plain number in this range.
pub(super) fn is_number(path: &str, allowed: Allowed) -> Fact {
    let mut number = ends(allowed);
    number["type"] = "number".into();
    is(path, Fact(number))
}

/// A value that is a date.
pub fn date() -> Fact {
    Fact(json!({ "title": "a date", "type": "string", "pattern": text::day() }))
}

fn is_years(path: &str) -> Fact {
    is(path, Fact(json!({ "type": ["number", "string"], "pattern": text::number(), "not": date().0 })))
}

fn limits() -> Rule {
    let numbers = [
        ("face", allowed::FACE),
        ("coupon", allowed::COUPON),
        ("notice_days", allowed::NOTICE_DAYS),
        ("settlement_days", allowed::SETTLEMENT_DAYS),
        ("ex_coupon_days", allowed::EX_COUPON_DAYS),
    ];
    all([
        ranges("", &numbers),
        key("maturity", years_within(allowed::MATURITY)),
        key("frequency", frequencies(Frequency::divides_the_year)),
    ])
}

fn coupon() -> Rule {
    let is_fixed = lacks("floating");
    let only_floats = has("floating").and(lacks("floating.from"));
    let pays_nothing_else = is_perpetual().and(is_fixed.clone()).and(has_no("coupon_steps"));
    all([
        is_fixed.clone().or(has("floating.from")).then(needs("coupon")),
        is_fixed.then(without(&["coupon_steps[].margin"])),
        only_floats.then(all([key("coupon", within(ZERO)), without(&["coupon_steps[].coupon"])])),
        pays_nothing_else.then(key("coupon", within(Allowed::above(0.0)))),
        named("call_dates", &["reset"]).then(needs("floating.index")),
    ])
}

fn lists() -> Rule {
    let when = |name: &str| key(name, years_within(BY_MATURITY));
    let entry = all([
        exactly_one(&["from", "on"]),
        when("from"),
        when("on"),
        ranges("", &[("price", allowed::REDEMPTION_PRICE), ("make_whole", allowed::MAKE_WHOLE)]),
    ]);
    let entry = entry.titled("the rules of a call or a put");
    let step = ranges("", &[("coupon", allowed::COUPON), ("margin", allowed::FLOATING_RATE)]);
    let entries = [
        ("calls", entry.clone()),
        ("puts", all([entry, without(&["make_whole"])])),
        ("coupon_steps", all([exactly_one(&["coupon", "margin"]), when("from"), step])),
        ("sinking_fund", all([when("on"), key("amount", within(allowed::REPAYMENT))])),
    ];
    all(entries
        .into_iter()
        .flat_map(|(list, entry)| [key(list, length(0, MAX_ENTRIES)), key(&format!("{list}[]"), entry)]))
}

fn floating() -> Rule {
    let rates = ["margin", "fixing", "floor", "cap"].map(|name| (name, allowed::FLOATING_RATE));
    let half_years = all([within(Allowed::above(0.0)), Rule(json!({ "multipleOf": 0.5 }))]);
    all([
        ranges("", &rates),
        ranges("", &[("tenor", allowed::TENOR), ("reset_lag", allowed::RESET_LAG)]),
        key("from", years_within(BY_MATURITY)),
        key("frequency", frequencies(|own| own.count().is_some() && own.divides_the_year())),
        has("index").then(without(&["reset_lag"])),
        lacks("index").then(without(&["from", "frequency", "day_count", "floor", "cap"])),
        named("index", &["overnight"]).then(key("tenor", within(ZERO))),
        named("index", &["par-yield"]).then(all([needs("tenor"), key("tenor", half_years)])),
    ])
}

/// A continuous coupon has no dates for other terms to refer to.
fn continuous() -> Rule {
    is_continuous().then(all([
        without(&["floating", "first_coupon_date", "last_coupon_date"]),
        named("call_dates", &["coupon"]).refused(),
        key("coupon_steps", empty()),
        key("sinking_fund", empty()),
        key("ex_coupon_days", within(ZERO)),
    ]))
}

fn dates() -> Rule {
    let is_dated = has("issue_date").or(has("first_coupon_date")).or(is("maturity", date()));
    let pays_in_years = is_number("maturity", Allowed::above(SAME_TIME));
    all([
        is_perpetual().then(without(&["last_coupon_date"])),
        is_years("maturity").then(without(&["issue_date", "first_coupon_date", "last_coupon_date"])),
        pays_in_years.then(key("ex_coupon_days", within(ZERO))),
        is_dated.and(is_years("floating.from")).refused(),
    ])
}
