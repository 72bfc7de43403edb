//! The keys and results of `model = "berndt"`.

use credit_models::berndt::{Idiosyncratic, Loss, SpreadProcess};
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::{Effort, at_price};
use crate::error::Failure;
use crate::job::affine::AffineKeys;
use crate::job::bond::BondKeys;
use crate::job::sections::{MarketKeys, MethodKeys, ReportKeys};
use crate::job::typed;
use crate::job::values::{Day, Rate, or_zero};
use crate::results::{Cell, Results, Section, Unit, column, line};

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: AffineKeys,
    #[serde(default)]
    spread: SpreadKeys,
    idiosyncratic: Option<IdiosyncraticKeys>,
    bond: BondKeys,
    #[serde(default)]
    default: DefaultKeys,
    market: Option<MarketKeys>,
    #[serde(default)]
    method: MethodKeys,
    report: Option<ReportKeys>,
    /// Adds a bound below the price, by simulation.
    dual_bound: Option<bool>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "BerndtSpreadKeys")]
struct SpreadKeys {
    /// Today's short spread.
    level: Option<Rate>,
    /// The paper's alpha.
    constant: Option<Rate>,
    /// On the short rate.
    rate_loading: Option<Rate>,
    /// On the variance factor.
    variance_loading: Option<Rate>,
    /// Per year.
    mean_reversion: Option<Rate>,
    /// Per root year.
    volatility: Option<Rate>,
    risk_price: Option<Rate>,
    risk_price_slope: Option<Rate>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
struct IdiosyncraticKeys {
    level: Option<Rate>,
    long_run_level: Option<Rate>,
    mean_reversion: Option<Rate>,
    volatility: Option<Rate>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "BerndtDefaultKeys")]
struct DefaultKeys {
    /// The share of market value lost in default.
    loss: Option<Rate>,
    /// The part of the spread that is not default.
    liquidity: Option<Rate>,
}

impl Job {
    fn model(&self, flows: CashFlows) -> Result<Berndt, InputError> {
        let (keys, mut process) = (&self.spread, SpreadProcess::default());
        [process.constant, process.rate_loading, process.variance_loading] =
            [keys.constant, keys.rate_loading, keys.variance_loading].map(or_zero);
        [process.mean_reversion, process.volatility] = [keys.mean_reversion, keys.volatility].map(or_zero);
        [process.risk_price, process.risk_price_slope] =
            [keys.risk_price, keys.risk_price_slope].map(or_zero);
        // A market price implies the bond's own part of the spread.
        let level = MarketKeys::or_given(
            self.market.as_ref().filter(|_| self.idiosyncratic.is_none()),
            "spread.level",
            keys.level.map(|level| level.0),
        )?;
        let model = Berndt::new(flows, self.rates.build()?, process, level.unwrap_or(0.0))?;
        let Some(keys) = &self.idiosyncratic else { return Ok(model) };
        let mut own = Idiosyncratic::default();
        [own.long_run_level, own.mean_reversion, own.volatility] =
            [keys.long_run_level, keys.mean_reversion, keys.volatility].map(or_zero);
        model.with_idiosyncratic(
            own,
            MarketKeys::or_given(
                self.market.as_ref(),
                "idiosyncratic.level",
                keys.level.map(|level| level.0),
            )?
            .unwrap_or(0.0),
        )
    }
}

pub fn price(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    let (flows, method) = (job.bond.resolve_sole(job.valuation_date)?, job.method.build_simulation()?);
    if method.engine() == Engine::Accurate && job.dual_bound != Some(true) {
        job.method.refuse_simulation()?;
    }
    let model = job.model(flows.clone())?;
    let spread = job.market.as_ref().map_or(Ok(Estimate::exact(model.short_spread())), |market| {
        model.implied_short_spread(market.price.0, &method)
    })?;
    let mut results =
        at_price(spread, |spread| results(&job, &model.with_short_spread(spread)?, &flows, method))?;
    results.warnings.extend(model.long_bond_warning());
    if flows.has_call_window() && matches!(results.get("tolerance_met"), Some(Cell::Flag(false))) {
        results.warnings.push(
            "bond.call_dates = \"coupon\", as in the paper, is far quicker and more precise".to_owned(),
        );
    }
    if method.engine() == Engine::Paper && flows.has_call_window() {
        results.warnings.push(
            "the paper engine calls on coupon dates only, though this bond can be called between them"
                .to_owned(),
        );
    }
    Ok(results)
}

fn results(job: &Job, model: &Berndt, flows: &CashFlows, method: Method) -> Result<Results, Failure> {
    let loss =
        Loss::new(job.default.loss.map_or(Loss::USUAL_SHARE, |loss| loss.0), or_zero(job.default.liquidity))?;
    let (value, riskless_callable) = (model.value(&method)?, model.riskless_callable_price(&method)?);
    let exact = |value: f64| Some(Estimate::exact(value));
    let mut bond = super::prices(value.price, value.accrued);
    bond.extend([line(
        "yield",
        "Yield to maturity",
        Estimate::propagate([value.price], |[price]| flows.yield_to_maturity(price).unwrap_or(f64::NAN)),
        Unit::Percent,
    )]);
    if job.dual_bound == Some(true) {
        bond.push(line(
            "price_lower_bound",
            "Dual bound below the price",
            Some(model.price_lower_bound(&method)?),
            Unit::Per100,
        ));
    }
    let parts = vec![
        line("riskless_price", "Rates alone", exact(value.riskless_price), Unit::Per100),
        line(
            "default_discount",
            "  less default and illiquidity",
            exact(value.riskless_price - value.straight_price),
            Unit::Per100,
        ),
        line("straight_price", "Without the call", exact(value.straight_price), Unit::Per100),
        line(
            "call_discount",
            "  less the call",
            Some(Estimate::exact(value.straight_price) - value.price),
            Unit::Per100,
        ),
        line(
            "riskless_callable_price",
            "With the call, without default",
            Some(riskless_callable),
            Unit::Per100,
        ),
    ];
    let mut spreads = vec![
        line("short_spread", "Short spread", exact(model.short_spread()), Unit::BasisPoints),
        line("oas", "", exact(model.short_spread()), Unit::BasisPoints),
        line(
            "spread",
            "Call-corrected, over swaps",
            value.call_corrected_spread.and_then(exact),
            Unit::BasisPoints,
        ),
        line("quoted_spread", "As quoted, to worst", value.quoted_spread, Unit::BasisPoints),
    ];
    spreads.extend(value.call_uncorrected_spread.map(|spread| {
        line("call_uncorrected_spread", "Uncorrected, from the benchmark", exact(spread), Unit::BasisPoints)
    }));
    let chance = |time: f64, measure: Measure| model.default_probability(time, measure, loss);
    let defaults = vec![
        line(
            "one_year_default_probability",
            "Risk-neutral",
            exact(chance(1.0, Measure::RiskNeutral)?),
            Unit::Percent,
        ),
        line(
            "one_year_actual_default_probability",
            "Actual",
            exact(chance(1.0, Measure::Actual)?),
            Unit::Percent,
        ),
    ];
    let mut sections: Vec<Section> = [
        ("Bond", bond),
        ("The price, taken apart", parts),
        ("Spreads", spreads),
        ("Default within a year", defaults),
    ]
    .map(|(title, lines)| Section::Lines(title, lines))
    .into();
    let mut doubted = chance(1.0, Measure::RiskNeutral)? < 0.0;
    if let Some(report) = &job.report {
        let (times, ends) = (report.times(flows)?, model.redemption_probabilities(&method)?);
        let chances = |measure: Measure| {
            times.iter().map(|&time| chance(time, measure)).collect::<Result<Vec<f64>, _>>()
        };
        let neutral = chances(Measure::RiskNeutral)?;
        doubted |= (0..times.len()).any(|k| {
            neutral[k] < 0.0
                || (0..times.len()).any(|before| times[before] < times[k] && neutral[before] > neutral[k])
        });
        let columns = vec![
            column("dates", "date", &report.labels(), |date| Cell::Text(date.clone())),
            column("default_probabilities", "risk-neutral", &neutral, |&chance| {
                Cell::exact(chance, Unit::Percent)
            }),
            column("actual_default_probabilities", "actual", &chances(Measure::Actual)?, |&chance| {
                Cell::exact(chance, Unit::Percent)
            }),
        ];
        sections.extend([Section::Columns("Default by date", columns), super::redemptions(flows, &ends)]);
    }
    let errors = vec![("price", value.price.error), ("riskless_callable_price", riskless_callable.error)];
    let mut results =
        Effort { method, steps: value.steps, paths: value.paths, errors }.report("Berndt", sections);
    results.warnings.extend(doubted.then(|| {
        "the spread is so often below 0 that a default probability is negative or falls with time".to_owned()
    }));
    Ok(results)
}
