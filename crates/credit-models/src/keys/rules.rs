//! What the tables that models share must meet, for the job schema. Each rule stands for a check in a table's `build`.

use credit_firm::allowed as firm;
use credit_instruments::Frequency;
use credit_instruments::keys::schema::*;
use credit_math::Allowed;
use credit_rates::{RateKind, allowed as rates};

use super::curve::compounding;
use super::sections::RateKindName;
use crate::allowed;

pub const ZERO: Allowed = Allowed::at_least(0.0).at_most(0.0);

/// A `[bond]` that is the firm's only debt.
pub fn sole_bond() -> Rule {
    without(&["bond.seniority"])
}

/// A `[bond]` that does not mature today.
pub fn unexpired() -> Rule {
    key("bond.maturity", years_within(Allowed::above(0.0)))
}

/// How a rate may compound.
pub fn compounds() -> Rule {
    frequencies(|given| compounding("", Some(given)).is_ok()).titled("a compounding")
}

/// `[rates]` of a kind that `is_taken`, with any `[curve]` that they fit.
pub fn short_rates(is_taken: fn(RateKind) -> bool) -> Rule {
    let taken = Vec::from_iter(RateKindName::NAMES.iter().filter(|kind| is_taken(kind.1)).map(|kind| kind.0));
    let by_kind =
        RateKindName::NAMES.iter().map(|&(name, kind)| named("rates.kind", &[name]).then(of_kind(kind)));
    all([
        key("rates.kind", one_of(&taken)),
        all(by_kind.chain([key("curve", curve())])).titled("the rules of rates and curves"),
    ])
}

fn of_kind(kind: RateKind) -> Rule {
    let (level, volatility) = match kind.is_gaussian() {
        true => (rates::RATE, rates::GAUSSIAN_VOLATILITY),
        false => (rates::CIR_RATE, rates::CIR_VOLATILITY),
    };
    let keys = [
        ("rate", rates::RATE),
        ("short_rate", level),
        ("mean_reversion", rates::MEAN_REVERSION),
        ("long_run_rate", level),
        ("volatility", volatility),
    ];
    let (needed, optional): (&[&str], &[&str]) = match kind {
        RateKind::Flat => (&["rate"], &[]),
        RateKind::HullWhite => (&["mean_reversion", "volatility"], &[]),
        RateKind::ShiftedCir => (&["mean_reversion", "long_run_rate", "volatility"], &["short_rate"]),
        _ => (&["short_rate", "mean_reversion", "long_run_rate", "volatility"], &[]),
    };
    let (taken, others): (Vec<_>, Vec<_>) =
        keys.into_iter().partition(|(name, _)| needed.contains(name) || optional.contains(name));
    let others = Vec::from_iter(others.iter().map(|other| other.0));
    let own = needed.iter().map(|name| needs(name)).chain([ranges("", &taken), without(&others)]);
    let is_fitted = matches!(kind, RateKind::HullWhite | RateKind::ShiftedCir);
    all([key("rates", all(own)), if is_fitted { needs("curve") } else { without(&["curve"]) }])
}

fn curve() -> Rule {
    let maturity = || key("maturity", years_within(rates::MATURITY));
    let quote = || all([maturity(), key("rate", within(rates::RATE))]);
    // Today's factor of 1 may be listed, and does not count toward the limit.
    let today = ranges("", &[("maturity", ZERO), ("factor", Allowed::at_least(1.0).at_most(1.0))]);
    let discount = all([any([maturity(), today]), key("factor", within(rates::DISCOUNT))]);
    let pays_coupons = |given| matches!(given, Frequency::PerYear(count) if rates::PAR_COUPONS_PER_YEAR.check("", count.into()).is_ok());
    all([
        exactly_one(&["flat", "discounts", "zero_rates", "par_yields", "file"]),
        lacks("file").then(without(&[
            "date",
            "kind",
            "yield_unit",
            "date_order",
            "decimal_mark",
            "sheet",
            "columns",
        ])),
        key("flat", within(rates::RATE)),
        key("compounding", compounds()),
        key("discounts", Rule(serde_json::json!({ "minItems": 1 }))),
        key("discounts[]", discount),
        has("discounts").or(named("kind", &["discount"])).then(without(&["compounding"])),
        key("zero_rates", length(1, rates::MAX_POINTS)),
        key("zero_rates[]", quote()),
        key("par_yields", length(1, rates::MAX_PAR_YIELDS)),
        key("par_yields[]", quote()),
        has("par_yields").then(key("compounding", frequencies(pays_coupons))),
    ])
}

/// The `[rates]` of the affine model.
pub fn affine_rates() -> Rule {
    let own = [
        ("short_rate", rates::RATE),
        ("mean_reversion", rates::AFFINE_SPEED),
        ("long_run_rate", rates::RATE),
        ("volatility", rates::AFFINE_VOLATILITY),
        ("risk_price", rates::AFFINE_RISK_PRICE),
    ];
    let variance = [
        ("level", rates::AFFINE_LEVEL),
        ("mean_reversion", rates::AFFINE_SPEED),
        ("long_run_level", rates::AFFINE_LEVEL),
        ("drift_loading", rates::AFFINE_LOADING),
        ("shock_loading", rates::AFFINE_LOADING),
    ];
    all([
        ranges("rates", &own),
        ranges("rates.variance", &variance),
        ranges("rates.swap_rates[]", &[("maturity", rates::SWAP_TENOR), ("rate", rates::RATE)]),
        exactly_one(&["rates.swap_rates", "rates.short_rate"]),
        exactly_one(&["rates.swap_rates", "rates.variance.level"]),
    ])
}

/// A `[firm]` that is given, or implied by its equity or by `[market]`. It may have an expected return.
pub fn firm_with_return() -> Rule {
    let keys = [
        ("value", firm::VALUE),
        ("volatility", firm::VOLATILITY),
        ("payout", firm::RATE),
        ("rate_correlation", firm::CORRELATION),
        ("equity_value", firm::EQUITY_VALUE),
        ("share_price", allowed::SHARE_PRICE),
        ("shares", allowed::SHARES),
        ("equity_volatility", firm::EQUITY_VOLATILITY),
        ("expected_return", firm::EXPECTED_RETURN),
    ];
    let rules = [
        ranges("firm", &keys),
        exactly_one(&["firm.value", "firm.equity_value", "firm.share_price", "market"]),
        exactly_one(&["firm.volatility", "firm.equity_volatility"]),
        has("firm.share_price").then(needs("firm.shares")),
        has("firm.equity_volatility").then(any([needs("firm.equity_value"), needs("firm.share_price")])),
    ];
    all(rules).titled("the rules of a firm")
}

/// The same, in a model that has no use for that return.
pub fn firm() -> Rule {
    all([firm_with_return(), without(&["firm.expected_return"])])
}

/// The same, in a model in which the equity is not the firm less its debt.
pub fn firm_without_equity() -> Rule {
    all([firm(), without(&["firm.equity_value", "firm.share_price"])])
}

pub fn market() -> Rule {
    // A yield may pass 100% if it is written with its unit.
    let quoted = || any([within(rates::RATE), with_unit()]);
    let quotes = [
        exactly_one(&["price", "yield", "yield_to_worst"]),
        key("price", within(Allowed::above(0.0))),
        key("yield", quoted()),
        key("yield_to_worst", quoted()),
    ];
    key("market", all(quotes)).titled("the rules of a market")
}

/// The `[method]` of a model that simulates.
pub fn simulation() -> Rule {
    let keys = [
        ("tolerance", allowed::TOLERANCE),
        ("budget", allowed::BUDGET),
        ("steps", allowed::COUNT),
        ("paths", allowed::COUNT),
    ];
    ranges("method", &keys).titled("the rules of a method")
}

pub fn no_simulation() -> Rule {
    all([without(&["method.paths"]), key("method.seed", within(ZERO))])
}

/// The `[method]` of a model that does not.
pub fn method() -> Rule {
    all([simulation(), no_simulation()])
}

pub fn report() -> Rule {
    all([
        key("report.dates", length(1, allowed::MAX_REPORT_DATES)),
        key("report.dates[]", years_within(Allowed::at_least(0.0))),
    ])
}
