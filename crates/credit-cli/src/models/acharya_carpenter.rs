//! The keys and results of `model = "acharya-carpenter"`.

use credit_models::acharya_carpenter::{
    BondValue, Boundary, Claim, Coverage, Exercise, FirmBoundaries, Probabilities, Valuation,
};
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::{Effort, GRID_REMEDY, at_firm, missed};
use crate::error::Failure;
use crate::job::bond::BondKeys;
use crate::job::curve::CurveKeys;
use crate::job::firm::{FirmKeys, Unknown};
use crate::job::sections::{MarketKeys, MethodKeys, RatesKeys, ReportKeys};
use crate::job::typed;
use crate::job::values::{Day, Number, choose, unused};
use crate::results::{Cell, Entry, Results, Section, Unit, column, line};

/// The critical short rate is searched for at least this far on each side of today's.
const RATE_SEARCH: f64 = 0.05;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: RatesKeys,
    curve: Option<CurveKeys>,
    firm: FirmKeys,
    bond: BondKeys,
    #[serde(default)]
    default: DefaultKeys,
    market: Option<MarketKeys>,
    #[serde(default)]
    method: MethodKeys,
    report: Option<ReportKeys>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "AcharyaCarpenterDefaultKeys")]
struct DefaultKeys {
    /// What triggers default.
    #[schemars(extend("enum" = ["optimal", "threshold", "cash-flow"]))]
    rule: Option<String>,
    /// The asset value at which the firm defaults, in money.
    threshold: Option<Number>,
    /// What a firm above its threshold does if it cannot cover the last payment.
    #[schemars(extend("enum" = ["paid-in-full", "defaults"]))]
    shortfall: Option<String>,
}

impl DefaultKeys {
    fn apply(&self, model: AcharyaCarpenter) -> Result<AcharyaCarpenter, InputError> {
        let threshold = self.threshold.map(|level| DefaultRule::Threshold(level.0));
        let rules = [
            ("optimal", Some(DefaultRule::Optimal)),
            ("threshold", threshold),
            ("cash-flow", Some(DefaultRule::CashFlow)),
        ];
        let rule = match &self.rule {
            Some(name) => choose("default.rule", name, &rules)?,
            None => threshold.or(Some(DefaultRule::Optimal)),
        };
        let rule =
            rule.ok_or_else(|| InputError::missing("default.threshold", "given under the threshold rule"))?;
        if Some(rule) != threshold {
            unused("default.threshold", &self.threshold, "unless default.rule is \"threshold\"")?;
        }
        if rule == DefaultRule::Optimal {
            unused("default.shortfall", &self.shortfall, "under optimal default")?;
        }
        let shortfalls = [("paid-in-full", Shortfall::PaidInFull), ("defaults", Shortfall::Defaults)];
        let shortfall =
            choose("default.shortfall", self.shortfall.as_deref().unwrap_or("paid-in-full"), &shortfalls)?;
        Ok(model.with_default_rule(rule)?.with_shortfall(shortfall))
    }
}

pub fn price(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    let (flows, method) = (job.bond.resolve_sole(job.valuation_date)?, job.method.build()?);
    let times = job.report.as_ref().map(|report| report.times(&flows)).transpose()?;
    let (firm, unknown) = job.firm.build(job.market.as_ref(), flows.face())?;
    let rates = job.rates.build(job.curve.as_ref(), job.valuation_date, flows.settlement_date())?;
    let shares_per_100 = job.firm.shares()?.map(|shares| 100.0 * shares / flows.face());
    let model = job.default.apply(AcharyaCarpenter::new(flows, rates, firm)?)?;
    let implied = match unknown {
        Unknown::Nothing => ImpliedFirm::worth(&firm, Estimate::exact(firm.value()))?,
        Unknown::FromPrice(price) => ImpliedFirm::worth(&firm, model.implied_firm_value(price, &method)?)?,
        Unknown::FromEquity(equity) => model.implied_firm(equity, &method)?,
    };
    let report = job.report.as_ref().zip(times.as_deref());
    at_firm(implied, job.market.is_some(), |firm| {
        results(&model.with_firm(firm)?, method, report, shares_per_100)
    })
}

fn results(
    model: &AcharyaCarpenter,
    method: Method,
    report: Option<(&ReportKeys, &[f64])>,
    shares_per_100: Option<f64>,
) -> Result<Results, Failure> {
    // Boundaries always come from the grid, which the paper engine's steps say nothing about.
    let on_grid = method.engine() == Engine::Accurate;
    let grid_method = if on_grid { method } else { Method::default() };
    let solution = model.solve(&grid_method, &Coverage::default())?;
    let valuation = if on_grid { solution.value(model.today())? } else { model.value(&method)? };
    let boundaries = solution.firm_boundaries(Claim::Bond, 0.0, model.today().short_rate)?;

    let mut sections = vec![
        bond(&valuation),
        issuer(&valuation.bond, model.firm(), boundaries),
        hedges(&valuation.bond, shares_per_100),
    ];
    sections.push(Section::Rows(
        "Simpler bonds",
        vec![
            ("without calls", counterpart("straight", &valuation.straight)),
            ("without default", counterpart("riskless_callable", &valuation.riskless_callable)),
            ("without either (host)", counterpart("riskless", &valuation.riskless)),
        ],
    ));
    let mut warning = None;
    if let Some((report, times)) = report {
        let probabilities = model.probabilities(times, &grid_method)?;
        let worst = probabilities.iter().map(|by| by.call.error.max(by.default.error)).fold(0.0, f64::max);
        warning = missed("a probability", worst, grid_method.tolerance(), GRID_REMEDY);
        sections.extend(by_date(model, &grid_method, report, &probabilities)?);
    }
    let keys = ["riskless_price", "riskless_callable_price", "straight_price", "price"];
    let errors = keys.into_iter().zip(Claim::ALL.map(|claim| valuation.claim(claim).price.error)).collect();
    let effort = Effort { method, steps: valuation.steps, paths: None, errors };
    let mut results = effort.report("Acharya–Carpenter", sections);
    results.warnings.extend(warning);
    Ok(results)
}

fn level(boundary: Boundary, unit: Unit) -> Cell {
    match boundary {
        Boundary::Never => Cell::Absent("none"),
        Boundary::At(level) => Cell::Number(level, unit),
        Boundary::Always => Cell::Absent("any"),
    }
}

fn bond(valuation: &Valuation) -> Section {
    let bond = &valuation.bond;
    let mut lines = super::prices(bond.price, valuation.accrued);
    lines.extend([
        line("option_price", "Issuer's option", Some(bond.option_price), Unit::Per100),
        line("yield", "Yield to maturity", bond.yield_to_maturity, Unit::Percent),
        line("yield_to_worst", "Yield to worst", bond.yield_to_worst, Unit::Percent),
        line("spread", "Spread over the host", bond.spread, Unit::BasisPoints),
        line("duration", "Duration", bond.duration, Unit::Years),
        line("bond_beta", "Beta on the firm", bond.bond_beta, Unit::Ratio),
    ]);
    Section::Lines("Bond", lines)
}

fn issuer(bond: &BondValue, firm: &Firm, boundaries: FirmBoundaries) -> Section {
    let action = match bond.exercise {
        None => "waits",
        Some(Exercise::Call) => "calls",
        Some(_) => "defaults",
    };
    let lines = vec![
        line("firm_value", "Firm value", Some(Estimate::exact(firm.value())), Unit::Money),
        line("firm_volatility", "Firm volatility", Some(Estimate::exact(firm.volatility())), Unit::Percent),
        line("equity_value", "Equity value", bond.equity_value, Unit::Money),
        line("equity_volatility", "Equity volatility", bond.equity_volatility, Unit::Percent),
        line("equity_beta", "Equity beta on the firm", bond.equity_beta, Unit::Ratio),
        line("equity_delta", "Equity delta", bond.equity_delta, Unit::Ratio),
        line("underinvestment_margin", "Underinvestment margin", bond.underinvestment_margin, Unit::Percent),
        Entry::new("action", "Today the issuer", Cell::Text(action.to_owned())),
        Entry::new(
            "default_boundary",
            "Defaults today at a value below",
            level(boundaries.default_below, Unit::Money),
        ),
        Entry::new(
            "call_boundary",
            "Calls today at a value above",
            level(boundaries.call_above, Unit::Money),
        ),
    ];
    Section::Lines("Issuer", lines)
}

fn hedges(bond: &BondValue, shares_per_100: Option<f64>) -> Section {
    let mut lines = vec![
        line("host_hedge", "Host alone", bond.host_hedge, Unit::Ratio),
        line("equity_hedge", "Equity alone", bond.equity_hedge, Unit::Ratio),
        line("two_factor_host_hedge", "Both: host", bond.two_factor_host_hedge, Unit::Ratio),
        line("two_factor_equity_hedge", "Both: equity", bond.two_factor_equity_hedge, Unit::Ratio),
    ];
    if let Some(shares) = shares_per_100 {
        let count = |hedge: Option<Estimate>| hedge.map(|hedge| hedge * shares);
        lines.push(line(
            "share_hedge",
            "Equity alone: shares per 100",
            count(bond.equity_hedge),
            Unit::Ratio,
        ));
        lines.push(line(
            "two_factor_share_hedge",
            "Both: shares per 100",
            count(bond.two_factor_equity_hedge),
            Unit::Ratio,
        ));
    }
    Section::Lines(
        "Hedges to sell (host face per unit of face; share of all equity for the whole issue)",
        lines,
    )
}

fn counterpart(prefix: &str, value: &BondValue) -> Vec<Entry<Cell>> {
    let entry = |key: &str, label, estimate, unit| line(&format!("{prefix}_{key}"), label, estimate, unit);
    vec![
        entry("price", "clean price", Some(value.price), Unit::Per100),
        entry("option_price", "", Some(value.option_price), Unit::Per100),
        entry("yield", "yield", value.yield_to_maturity, Unit::Percent),
        entry("spread", "spread", value.spread, Unit::BasisPoints),
        entry("duration", "duration", value.duration, Unit::Years),
    ]
}

fn by_date(
    model: &AcharyaCarpenter,
    method: &Method,
    report: &ReportKeys,
    probabilities: &[Probabilities],
) -> Result<[Section; 2], Failure> {
    let times: Vec<f64> = probabilities.iter().map(|by| by.time).collect();
    let today = model.today();
    let [low, high] =
        [-RATE_SEARCH, RATE_SEARCH].map(|shift| (today.short_rate + shift).clamp(-0.999, 0.999));
    let coverage = Coverage::default().times(times.iter().copied()).short_rates(low, high);
    let solution = model.solve(method, &coverage)?;
    let by_firm = times.iter().map(|&time| solution.firm_boundaries(Claim::Bond, time, today.short_rate));
    let by_rate = times.iter().map(|&time| solution.rate_boundary(Claim::Bond, time, today.firm_value));
    let (by_firm, by_rate) =
        (by_firm.collect::<Result<Vec<_>, _>>()?, by_rate.collect::<Result<Vec<_>, _>>()?);

    let dates = || column("dates", "date", &report.labels(), |date| Cell::Text(date.clone()));
    let chances = vec![
        dates(),
        column("times", "", &times, |&time| Cell::exact(time, Unit::Years)),
        column("call_probabilities", "called", probabilities, |by| Cell::Number(by.call, Unit::Percent)),
        column("default_probabilities", "defaulted", probabilities, |by| {
            Cell::Number(by.default, Unit::Percent)
        }),
    ];
    let boundaries = vec![
        dates(),
        column("default_boundaries", "defaults below", &by_firm, |at| level(at.default_below, Unit::Money)),
        column("call_boundaries", "calls above", &by_firm, |at| level(at.call_above, Unit::Money)),
        column("critical_short_rates", "acts below rate", &by_rate, |at| {
            level(at.short_rate_below, Unit::Percent)
        }),
        column("critical_host_prices", "acts above host price", &by_rate, |at| {
            level(at.host_price_above, Unit::Per100)
        }),
    ];
    Ok([
        Section::Columns("Risk-neutral probabilities by date", chances),
        Section::Columns(
            "Boundaries by date (firm values at today's rate; rates at today's firm value)",
            boundaries,
        ),
    ])
}
