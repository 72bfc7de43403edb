//! The keys and results of `model = "longstaff-schwartz"`.

use credit_models::longstaff_schwartz::Valuation;
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::{Effort, GRID_REMEDY, at_price, missed};
use crate::error::Failure;
use crate::job::bond::BondKeys;
use crate::job::curve::CurveKeys;
use crate::job::firm::FirmKeys;
use crate::job::sections::{MarketKeys, MethodKeys, RatesKeys, ReportKeys};
use crate::job::typed;
use crate::job::values::{Day, Number, Rate, unused};
use crate::results::{Cell, Results, Section, Unit, column, line};

const MAX_OTHER_BONDS: usize = 1000;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: RatesKeys,
    curve: Option<CurveKeys>,
    firm: FirmKeys,
    default: DefaultKeys,
    bond: BondKeys,
    /// More bonds of the same firm.
    #[serde(default)]
    other_bonds: Vec<BondKeys>,
    market: Option<MarketKeys>,
    #[serde(default)]
    method: MethodKeys,
    report: Option<ReportKeys>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "LongstaffSchwartzDefaultKeys")]
struct DefaultKeys {
    /// The asset value at which the firm defaults, in money.
    threshold: Number,
    /// A rate, or a table of rates by seniority.
    writedown: Value,
}

impl Job {
    fn writedown(&self, bond: &BondKeys) -> Result<(String, f64), InputError> {
        let (field, value) = match &self.default.writedown {
            Value::Object(classes) => {
                let names = || {
                    format!("one of {}", classes.keys().map(String::as_str).collect::<Vec<_>>().join(", "))
                };
                let name =
                    bond.seniority.as_ref().ok_or_else(|| InputError::missing("bond.seniority", names()))?;
                let value = classes
                    .get(name)
                    .ok_or_else(|| InputError::new("bond.seniority", format!("{name:?}"), names()))?;
                (format!("default.writedown.{name}"), value)
            }
            value => {
                unused(
                    "bond.seniority",
                    &bond.seniority,
                    "unless default.writedown is a table by seniority",
                )?;
                ("default.writedown".to_owned(), value)
            }
        };
        let wrong = |_| {
            InputError::new(
                &field,
                value,
                "a share such as 0.5 or \"50%\", or a table of shares by seniority",
            )
        };
        Ok((field.clone(), Rate::deserialize(value).map_err(wrong)?.0))
    }

    /// `table` is the bond's place in the job, for errors.
    fn issue(&self, table: &str, bond: &BondKeys) -> Result<(Issue, f64), InputError> {
        let placed = |error: InputError| match error.field().strip_prefix("bond.") {
            Some(key) => InputError::new(format!("{table}.{key}"), error.value(), error.allowed()),
            None => error,
        };
        let (field, writedown) = self.writedown(bond).map_err(placed)?;
        let named = |error: InputError| match error.field() {
            "default.writedown" => InputError::new(&field, error.value(), error.allowed()),
            _ => placed(error),
        };
        Ok((
            Issue::new(bond.resolve(self.valuation_date).map_err(placed)?, writedown).map_err(named)?,
            writedown,
        ))
    }
}

pub fn price(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    if job.other_bonds.len() > MAX_OTHER_BONDS {
        return Err(InputError::new(
            "other_bonds",
            format!("{} long", job.other_bonds.len()),
            format!("at most {MAX_OTHER_BONDS} long"),
        )
        .into());
    }
    let tables: Vec<String> = ["bond".to_owned()]
        .into_iter()
        .chain((0..job.other_bonds.len()).map(|k| format!("other_bonds[{k}]")))
        .collect();
    let bonds = tables.iter().zip([&job.bond].into_iter().chain(&job.other_bonds));
    let (issues, writedowns): (Vec<Issue>, Vec<f64>) =
        bonds.map(|(table, bond)| job.issue(table, bond)).collect::<Result<_, _>>()?;
    let (method, threshold) = (job.method.build()?, job.default.threshold.0);
    let firm = job.firm.build_without_equity(job.market.as_ref(), threshold.abs().max(1e-100))?;
    let model = LongstaffSchwartz::new(
        job.rates.build(job.curve.as_ref(), job.valuation_date, issues[0].cash_flows().settlement_date())?,
        firm,
        threshold,
    )?;
    let firm_value = match &job.market {
        Some(market) => model.implied_firm_value(&issues[0], market.price.0, &method)?,
        None => Estimate::exact(firm.value()),
    };
    let mut results = at_price(firm_value, |value| {
        results(&job, &model.with_firm_value(value)?, &issues, writedowns[0], method)
    })?;
    for (table, _) in tables.iter().zip(&issues).filter(|(_, issue)| issue.lacks_fixing()) {
        results.warnings.push(format!(
            "{table} has a coupon that is already set; today's index stands in for {table}.floating.fixing"
        ));
    }
    Ok(results)
}

fn results(
    job: &Job,
    model: &LongstaffSchwartz,
    issues: &[Issue],
    writedown: f64,
    method: Method,
) -> Result<Results, Failure> {
    let flows = issues[0].cash_flows();
    let times = job.report.as_ref().map_or(Ok(Vec::new()), |report| report.times(flows))?;
    let valuations = model.value_all(issues, &method)?;
    let chances = model.default_probabilities(&[&times[..], &[flows.maturity()]].concat())?;
    let (own, others) = (&valuations[0], &valuations[1..]);
    let exact = |value: f64| Some(Estimate::exact(value));
    let mut bond = super::prices(own.price, own.accrued);
    bond.extend([
        line("riskless_price", "Riskless price", exact(own.riskless_price), Unit::Per100),
        line("yield", "Yield to maturity", own.yield_to_maturity, Unit::Percent),
        line("spread", "Spread", own.spread, Unit::BasisPoints),
        line("duration", "Duration", own.duration, Unit::Years),
        line("short_rate_duration", "Duration in the short rate", own.short_rate_duration, Unit::Years),
    ]);
    let issuer = vec![
        line("firm_value", "Firm value", exact(model.today().firm_value), Unit::Money),
        line("firm_ratio", "Firm value over the threshold", exact(model.ratio()), Unit::Ratio),
        line(
            "default_probability",
            "Default probability, risk-neutral",
            chances.last().copied(),
            Unit::Percent,
        ),
        line(
            "forward_default_probability",
            "Default probability, forward",
            Some(own.forward_default_probability),
            Unit::Percent,
        ),
    ];
    let mut sections = vec![Section::Lines("Bond", bond), Section::Lines("Issuer", issuer)];
    if !others.is_empty() {
        sections.push(other_bonds(&job.other_bonds, others));
    }
    if let Some(report) = &job.report {
        let zeros = model.zeros(&times, writedown, &method)?;
        let same_day: Vec<(f64, f64)> = times.iter().map(|&time| (time, time)).collect();
        let floating = model.floating_payments(&same_day, writedown, &method)?;
        let columns = vec![
            column("dates", "date", &report.labels(), |date| Cell::Text(date.clone())),
            column("times", "", &times, |&time| Cell::exact(time, Unit::Years)),
            column("zero_prices", "zero", &zeros, |zero| Cell::Number(zero.price * 100.0, Unit::Per100)),
            column("zero_spreads", "its spread", &zeros, |zero| {
                Cell::optional(zero.spread, Unit::BasisPoints)
            }),
            column("floating_payments", "floating payment", &floating, |paid| {
                Cell::Number(paid.value * 100.0, Unit::Per100)
            }),
            column("default_probabilities", "defaulted", &chances[..times.len()], |&chance| {
                Cell::Number(chance, Unit::Percent)
            }),
            column("forward_default_probabilities", "forward", &zeros, |zero| {
                Cell::Number(zero.forward_default_probability, Unit::Percent)
            }),
        ];
        sections.push(Section::Columns("By date (per 100, with the bond's writedown)", columns));
    }
    let errors = valuations
        .iter()
        .enumerate()
        .map(|(k, value)| (if k == 0 { "price" } else { "one of other_prices" }, value.price.error));
    let mut results = Effort { method, steps: own.steps, paths: None, errors: errors.collect() }
        .report("Longstaff–Schwartz", sections);
    let doubt = chances.iter().map(|chance| chance.error).fold(0.0, f64::max);
    results.warnings.extend(missed("the default probability", doubt, 0.001, GRID_REMEDY));
    if model.ratio() <= 1.0 {
        results.warnings.push(
            "the firm is at or below default.threshold, so it is priced as already in default".to_owned(),
        );
    }
    Ok(results)
}

fn other_bonds(keys: &[BondKeys], values: &[Valuation]) -> Section {
    let names: Vec<String> = keys
        .iter()
        .enumerate()
        .map(|(k, bond)| bond.name.clone().unwrap_or(format!("other_bonds[{k}]")))
        .collect();
    let columns = vec![
        column("other_names", "name", &names, |name| Cell::Text(name.clone())),
        column("other_prices", "clean price", values, |bond| Cell::Number(bond.price, Unit::Per100)),
        column("other_accrued", "", values, |bond| Cell::exact(bond.accrued, Unit::Per100)),
        column("other_yields", "yield", values, |bond| Cell::optional(bond.yield_to_maturity, Unit::Percent)),
        column("other_spreads", "spread", values, |bond| Cell::optional(bond.spread, Unit::BasisPoints)),
        column("other_durations", "duration", values, |bond| Cell::optional(bond.duration, Unit::Years)),
    ];
    Section::Columns("The firm's other bonds", columns)
}
