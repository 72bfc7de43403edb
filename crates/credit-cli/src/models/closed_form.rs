//! The keys and results of `model = "merton"` and `model = "black-cox"`.

use credit_firm::black_cox::Covenant;
use credit_models::closed_form::ClosedForm;
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::Effort;
use crate::error::Failure;
use crate::job::bond::BondKeys;
use crate::job::curve::CurveKeys;
use crate::job::firm::{FirmKeys, Unknown};
use crate::job::sections::{MarketKeys, MethodKeys, RatesKeys};
use crate::job::typed;
use crate::job::values::{Day, Number, Rate, unused};
use crate::results::{Results, Section, Unit, line};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: RatesKeys,
    curve: Option<CurveKeys>,
    firm: FirmKeys,
    bond: BondKeys,
    default: Option<DefaultKeys>,
    market: Option<MarketKeys>,
    /// Both engines are the formula, which meets any tolerance.
    #[serde(default)]
    method: MethodKeys,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "ClosedFormDefaultKeys")]
struct DefaultKeys {
    /// The asset value at which the firm defaults, in money.
    threshold: Number,
    /// The rate at which the threshold grows to its level at maturity.
    threshold_growth: Option<Rate>,
}

pub fn merton(tree: &Value) -> Result<Results, Failure> {
    let mut job: Job = typed(tree)?;
    let expected_return = job.firm.take_expected_return();
    unused(
        "default",
        &job.default,
        "of Merton's model, which defaults at maturity only; black-cox has a threshold",
    )?;
    price(&job, "Merton", expected_return, ClosedForm::merton)
}

pub fn black_cox(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    let keys = job.default.as_ref().ok_or_else(|| InputError::missing("default.threshold", "given"))?;
    let covenant = Covenant::at(keys.threshold.0).growing(keys.threshold_growth.map_or(0.0, |rate| rate.0));
    price(&job, "Black–Cox", None, |flows, rates, firm| ClosedForm::black_cox(flows, rates, firm, covenant))
}

fn price(
    job: &Job,
    title: &str,
    expected_return: Option<f64>,
    build: impl Fn(CashFlows, ShortRate, Firm) -> Result<ClosedForm, InputError>,
) -> Result<Results, Failure> {
    let flows = job.bond.resolve_sole(job.valuation_date)?;
    let (firm, unknown) = job.firm.build(job.market.as_ref(), flows.face())?;
    let rates = job.rates.build(job.curve.as_ref(), job.valuation_date, flows.settlement_date())?;
    let model = build(flows, rates, firm)?;
    let firm = match unknown {
        Unknown::Nothing => firm,
        Unknown::FromPrice(price) => firm.with_value(model.implied_firm_value(price)?)?,
        Unknown::FromEquity(equity) => model.implied_firm(equity)?.firm,
    };
    let model = model.with_firm(firm)?;
    let value = model.value()?;

    let exact = |key, label, number: Option<f64>, unit| line(key, label, number.map(Estimate::exact), unit);
    let bond = vec![
        exact("price", "Price", Some(value.price), Unit::Per100),
        exact("accrued", "", Some(0.0), Unit::Per100),
        exact("price_with_accrued", "", Some(value.price), Unit::Per100),
        exact("riskless_price", "Riskless price", Some(value.riskless_price), Unit::Per100),
        exact("yield", "Yield to maturity", value.yield_to_maturity, Unit::Percent),
        exact("spread", "Spread", value.spread, Unit::BasisPoints),
        exact("duration", "Duration", value.duration, Unit::Years),
    ];
    let mut issuer = vec![
        exact("firm_value", "Firm value", Some(firm.value()), Unit::Money),
        exact("firm_volatility", "Firm volatility", Some(firm.volatility()), Unit::Percent),
        exact("debt_value", "Debt value", Some(value.debt_value), Unit::Money),
        exact("equity_value", "Equity value", Some(value.equity_value), Unit::Money),
        exact("equity_volatility", "Equity volatility", value.equity_volatility, Unit::Percent),
        exact(
            "default_probability",
            "Default probability, risk-neutral",
            Some(value.default_probability),
            Unit::Percent,
        ),
        exact(
            "forward_default_probability",
            "Default probability, forward",
            Some(value.forward_default_probability),
            Unit::Percent,
        ),
    ];
    if job.default.is_none() {
        issuer.push(exact(
            "distance_to_default",
            "Distance to default",
            value.distance_to_default,
            Unit::Ratio,
        ));
    }
    if let Some(actual) = expected_return.map(|growth| model.actual_default(growth)).transpose()? {
        issuer.push(exact(
            "actual_distance_to_default",
            "Distance to default, actual",
            Some(actual.distance),
            Unit::Ratio,
        ));
        issuer.push(exact(
            "actual_default_probability",
            "Default probability, actual",
            Some(actual.probability),
            Unit::Percent,
        ));
    }
    let effort = Effort { method: job.method.build()?, steps: 0, paths: None, errors: Vec::new() };
    Ok(effort.report(title, vec![Section::Lines("Bond", bond), Section::Lines("Issuer", issuer)]))
}
