//! The keys and results of `model = "reduced-form"`.

use credit_models::prelude::*;
use credit_models::reduced_form::{KEY_RATES, Redemption, Valuation};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::{Effort, LIKELY_SPREADS, at_price};
use crate::error::Failure;
use crate::job::bond::BondKeys;
use crate::job::curve::{CurveKeys, compounding};
use crate::job::sections::{MarketKeys, MethodKeys, RatesKeys};
use crate::job::typed;
use crate::job::values::{Day, Payments, Rate, or_zero};
use crate::results::{Cell, Results, Section, Unit, column, line};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: RatesKeys,
    curve: Option<CurveKeys>,
    bond: BondKeys,
    #[serde(default)]
    spread: SpreadKeys,
    #[serde(default)]
    default: DefaultKeys,
    market: Option<MarketKeys>,
    #[serde(default)]
    method: MethodKeys,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "ReducedFormSpreadKeys")]
struct SpreadKeys {
    /// Today's short spread.
    level: Option<Rate>,
    /// How spreads are quoted; continuous by default.
    compounding: Option<Payments>,
    /// Per root year.
    volatility: Option<Rate>,
    /// Per year.
    mean_reversion: Option<Rate>,
    /// The level that it reverts to; today's by default.
    long_run_level: Option<Rate>,
    /// Between shocks to the spread and to the short rate.
    rate_correlation: Option<Rate>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "ReducedFormDefaultKeys")]
struct DefaultKeys {
    /// The share of market value lost in default.
    loss: Option<Rate>,
}

pub fn price(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    let (flows, method, keys) =
        (job.bond.resolve_sole(job.valuation_date)?, job.method.build()?, &job.spread);
    let rates = job.rates.build(job.curve.as_ref(), job.valuation_date, flows.settlement_date())?;
    let quoting = compounding("spread.compounding", keys.compounding)?;
    let base = -rates.log_zero_price(flows.maturity()) / flows.maturity().max(1e-9);
    let level = MarketKeys::or_given(job.market.as_ref(), "spread.level", keys.level.map(|level| level.0))?;
    let level = level
        .map(|level| credit_math::Allowed::above(-0.5).below(1.0).as_rate().check("spread.level", level))
        .transpose()?;

    let mut spread = Spread::constant(level.map_or(0.0, |level| quoting.spread_to_continuous(level, base)))
        .volatility(or_zero(keys.volatility))
        .mean_reversion(or_zero(keys.mean_reversion))
        .rate_correlation(or_zero(keys.rate_correlation));
    spread = keys
        .long_run_level
        .map_or(spread, |level| spread.long_run_level(quoting.spread_to_continuous(level.0, base)));
    spread = job.default.loss.map_or(spread, |loss| spread.loss(loss.0));
    let model = ReducedForm::new(flows, rates, spread)?;
    let solution = match &job.market {
        Some(market) => model.solve_at_price(market.price.0, &method)?,
        None => model.solve(&method)?,
    };
    let quoted =
        |spread: Estimate| Estimate::propagate([spread], |[own]| quoting.spread_from_continuous(own, base));
    let mut found = at_price(solution.oas(), |level| {
        Ok(results(&solution.at_spread(level)?.value()?, model.cash_flows(), method, &quoted))
    })?;
    if job.market.is_some() && !LIKELY_SPREADS.contains(&solution.oas().value) {
        let spread = 100.0 * solution.oas().value;
        found.warnings.push(format!(
            "the spread is {spread:.0}%; check that market.price is per 100, and the coupon and the calls"
        ));
    }
    Ok(found)
}

fn results(
    value: &Valuation,
    flows: &CashFlows,
    method: Method,
    quoted: &dyn Fn(Estimate) -> Option<Estimate>,
) -> Results {
    let (exact, risk) = (|number: f64| Some(Estimate::exact(number)), value.risk);
    let mut bond = super::prices(value.price, value.accrued);
    bond.extend([
        line("oas", "Option-adjusted spread", quoted(value.oas), Unit::BasisPoints),
        line("z_spread", "Z-spread", value.z_spread.and_then(quoted), Unit::BasisPoints),
        line("yield", "Yield to maturity", value.yield_to_maturity, Unit::Percent),
        line("yield_to_call", "Yield to the first call", value.yield_to_call, Unit::Percent),
        line("yield_to_worst", "Yield to worst", value.yield_to_worst, Unit::Percent),
        line("option_price", "Calls less puts", Some(value.option_price), Unit::Per100),
        line("straight_price", "Without the options", exact(value.straight_price), Unit::Per100),
        line(
            "riskless_callable_price",
            "Without the spread",
            Some(value.riskless_callable_price),
            Unit::Per100,
        ),
        line("riskless_price", "Without either", exact(value.riskless_price), Unit::Per100),
    ]);
    let risk = vec![
        line("duration", "Effective duration", Some(risk.duration), Unit::Years),
        line("convexity", "Effective convexity", Some(risk.convexity), Unit::Ratio),
        line("spread_duration", "Spread duration", Some(risk.spread_duration), Unit::Years),
        line("vega", "Vega, per 0.01 of rate volatility", Some(value.vega), Unit::Per100),
    ];
    let chances = vec![
        line("call_probability", "Called, without default", Some(value.redemptions.call), Unit::Percent),
        line("put_probability", "Put, without default", Some(value.redemptions.put), Unit::Percent),
        line("default_probability", "Default by maturity", value.default_probability, Unit::Percent),
    ];
    let keys = vec![
        column("key_rates", "years", &KEY_RATES, |&years| Cell::exact(years, Unit::Years)),
        column("key_rate_durations", "duration", &value.key_rate_durations, |&years| {
            Cell::Number(years, Unit::Years)
        }),
    ];
    let mut sections = vec![
        Section::Lines("Bond", bond),
        Section::Lines("Risk", risk),
        Section::Columns("Key-rate durations", keys),
        Section::Lines("Risk-neutral probabilities", chances),
    ];
    let rows: Vec<(String, &Redemption)> = flows
        .events()
        .iter()
        .zip(&value.redemptions.by_event)
        .filter(|(event, by)| {
            event.call_price.or(event.put_price).is_some() || by.call.value + by.put.value > 0.0
        })
        .map(|(event, by)| (event.moment.to_string(), by))
        .collect();
    let label = |text: &'static str, shown: bool| if shown { text } else { "" };
    let exercises = vec![
        column("exercise_dates", label("on or just before", !rows.is_empty()), &rows, |row| {
            Cell::Text(row.0.clone())
        }),
        column("exercise_call_probabilities", label("called", flows.is_callable()), &rows, |row| {
            Cell::Number(row.1.call, Unit::Percent)
        }),
        column("exercise_put_probabilities", label("put", flows.is_putable()), &rows, |row| {
            Cell::Number(row.1.put, Unit::Percent)
        }),
    ];
    sections.push(Section::Columns("By date", exercises));
    Effort { method, steps: value.steps, paths: None, errors: vec![("price", value.price.error)] }
        .report("Reduced form", sections)
}
