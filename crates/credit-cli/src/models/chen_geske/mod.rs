//! The keys and results of `model = "chen-geske"`.

mod applications;

use applications::{CdsKeys, ConvertibleKeys, CouponBondKeys, ReducedFormKeys, TargetKeys};
use credit_models::chen_geske::{DateValue, Valuation};
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::{Effort, at_firm};
use crate::error::Failure;
use crate::job::bond::BondKeys;
use crate::job::curve::CurveKeys;
use crate::job::firm::{FirmKeys, Unknown};
use crate::job::sections::{MarketKeys, MethodKeys, RatesKeys};
use crate::job::typed;
use crate::job::values::{Day, Number, When, unused};
use crate::results::{Cell, Results, Section, Unit, column, line};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: RatesKeys,
    curve: Option<CurveKeys>,
    firm: FirmKeys,
    /// What the firm owes. Earlier debts are senior.
    debts: Option<Vec<DebtKeys>>,
    bond: Option<BondKeys>,
    market: Option<MarketKeys>,
    coupon_bond: Option<CouponBondKeys>,
    convertible: Option<ConvertibleKeys>,
    target: Option<TargetKeys>,
    cds: Option<CdsKeys>,
    reduced_form: Option<ReducedFormKeys>,
    #[serde(default)]
    method: MethodKeys,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { due = 2, amount = 40 }")]
struct DebtKeys {
    due: When,
    amount: Number,
}

impl Job {
    fn time(&self, field: &str, when: When) -> Result<f64, InputError> {
        when.0.time(field, self.valuation_date.map(|day| day.0))
    }

    /// The debts, and the bond if they are its payments.
    fn debts(&self) -> Result<(Vec<Debt>, Option<CashFlows>), InputError> {
        if let Some(bond) = &self.bond {
            unused("debts", &self.debts, "when [bond] is given, whose payments are the firm's debts")?;
            let flows = bond.resolve_sole(self.valuation_date)?;
            return Ok((Debt::of_bond(&flows)?, Some(flows)));
        }
        let missing = || {
            InputError::missing(
                "debts",
                "a list such as [{ due = 2, amount = 40 }], given above the first table; or give [bond]",
            )
        };
        unused("market.price", &self.market, "unless the debt is one [bond], whose price it is")?;
        let debt = |(index, debt): (usize, &DebtKeys)| {
            Ok(Debt::due(self.time(&format!("debts[{index}].due"), debt.due)?, debt.amount.0))
        };
        Ok((
            self.debts
                .as_ref()
                .ok_or_else(missing)?
                .iter()
                .enumerate()
                .map(debt)
                .collect::<Result<_, InputError>>()?,
            None,
        ))
    }
}

pub fn price(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    let ((debts, bond), method) = (job.debts()?, job.method.build()?);
    let face = debts.iter().map(|debt| debt.amount).sum::<f64>().abs().clamp(1e-100, 1e100);
    let (firm, unknown) = job.firm.build(job.market.as_ref(), face)?;
    let rates = job.rates.build(
        job.curve.as_ref(),
        job.valuation_date,
        bond.as_ref().and_then(CashFlows::settlement_date),
    )?;
    let model = ChenGeske::new(&debts, rates, firm)?;
    let implied = match (unknown, &bond) {
        (Unknown::FromPrice(price), Some(flows)) => {
            ImpliedFirm::worth(&firm, model.implied_firm_value(flows, price, &method)?)?
        }
        (Unknown::FromEquity(equity), _) => model.implied_firm(equity, &method)?,
        _ => ImpliedFirm::worth(&firm, Estimate::exact(firm.value()))?,
    };
    at_firm(implied, job.market.is_some(), |firm| {
        results(&job, &model.with_firm(firm)?, bond.as_ref(), method)
    })
}

fn results(
    job: &Job,
    model: &ChenGeske,
    bond: Option<&CashFlows>,
    method: Method,
) -> Result<Results, Failure> {
    let valuation = model.value(&method)?;
    let claims = &valuation.claims;
    let firm = vec![
        line("firm_value", "Firm value", Some(Estimate::exact(model.firm().value())), Unit::Money),
        line(
            "firm_volatility",
            "Firm volatility",
            Some(Estimate::exact(model.firm().volatility())),
            Unit::Percent,
        ),
        line("equity_value", "Equity value", Some(claims.equity_value), Unit::Money),
        line("equity_volatility", "Equity volatility", claims.equity_volatility, Unit::Percent),
        line("debt_value", "Debt value", Some(claims.debt_value), Unit::Money),
        line("recovery_value", "Of which recovery", Some(valuation.recovery_value), Unit::Money),
        line("aggregate_spread", "Aggregate spread", claims.aggregate_spread, Unit::BasisPoints),
        line(
            "default_probability",
            "Default probability, risk-neutral",
            valuation.dates.last().map(|date| Estimate::exact(1.0) - date.survival),
            Unit::Percent,
        ),
    ];
    let mut sections = vec![Section::Lines("Firm", firm)];
    if let Some(flows) = bond {
        let clean = claims.debt_value * (100.0 / flows.face()) - Estimate::exact(flows.accrued());
        sections.insert(0, Section::Lines("Bond", super::prices(clean, flows.accrued())));
    }
    sections.extend(by_debt(&valuation));
    let mut errors = vec![("one of the claims, per 100 of all the debt,", claims.worst_error)];
    let face = bond.map(CashFlows::face);
    if let Some(keys) = &job.coupon_bond {
        sections.push(keys.results(job, model, claims)?);
    }
    if let Some(keys) = &job.convertible {
        let (section, error) = keys.results(job, model, &method)?;
        sections.push(section);
        errors.push(("convertible_value, per 100 of its face,", error));
    }
    if let Some(keys) = &job.target {
        sections.push(keys.results(model, &valuation, &method)?);
    }
    if let Some(keys) = &job.cds {
        sections.push(keys.results(&valuation, face)?);
    }
    if let Some(keys) = &job.reduced_form {
        sections.push(keys.results(model, &valuation, face)?);
    }
    Ok(Effort { method, steps: claims.steps, paths: None, errors }.report("Chen–Geske", sections))
}

/// Every list has one entry for each debt, in the order of the job.
fn by_debt(valuation: &Valuation) -> [Section; 2] {
    let tranches = &valuation.claims.tranches;
    let dates: Vec<DateValue> = valuation.date_indices.iter().map(|&k| valuation.dates[k]).collect();
    let due = column("times", "due", tranches, |tranche| Cell::exact(tranche.debt.due, Unit::Years));
    let chance = |estimate: Estimate| Cell::Number(estimate, Unit::Percent);
    let values = vec![
        due.clone(),
        column("amounts", "amount", tranches, |tranche| Cell::exact(tranche.debt.amount, Unit::Money)),
        column("debt_values", "value", tranches, |tranche| Cell::Number(tranche.value, Unit::Money)),
        column("recovery_values", "of which recovery", &valuation.recovery_values, |&value| {
            Cell::Number(value, Unit::Money)
        }),
        column("discount_factors", "per unit", tranches, |tranche| {
            Cell::optional(tranche.discount_factor, Unit::Ratio)
        }),
        column("riskless_discount_factors", "riskless", tranches, |tranche| {
            Cell::exact(tranche.riskless_discount_factor, Unit::Ratio)
        }),
        column("spreads", "spread", tranches, |tranche| Cell::optional(tranche.spread, Unit::BasisPoints)),
    ];
    let defaults = vec![
        due,
        column("barriers", "barrier", &dates, |date| Cell::optional(date.barrier, Unit::Money)),
        column("default_probabilities", "defaults", &dates, |date| chance(date.default_probability)),
        column("survival", "survives", &dates, |date| chance(date.survival)),
        column("forward_survival", "forward", &dates, |date| chance(date.forward_survival)),
        column("asset_survival", "asset measure", &dates, |date| chance(date.asset_survival)),
    ];
    [Section::Columns("Debts", values), Section::Columns("The whole firm, on each debt's date", defaults)]
}
