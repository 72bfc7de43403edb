//! The tables that several models share, and the checked types that they turn into.

use credit_instruments::keys::{BondKeys, Count, Day, Number, Rate, When, unused};
use credit_instruments::{CashFlows, DateOrYears, choices};
use credit_math::InputError;
use credit_rates::{RateKind, ShortRate};
use schemars::JsonSchema;
use serde::Deserialize;

use super::curve::CurveKeys;
use super::read::read;
use crate::allowed::MAX_REPORT_DATES;
use crate::{Caller, Engine, Error, Method};

choices!(pub RateKindName(RateKind):
    "flat" => RateKind::Flat,
    "vasicek" => RateKind::Vasicek,
    "cir" => RateKind::Cir,
    "hull-white" => RateKind::HullWhite,
    "shifted-cir" => RateKind::ShiftedCir);
choices!(EngineName(Engine): "accurate" => Engine::Accurate, "paper" => Engine::Paper);

/// The cash flows of the `[bond]` in a job's tree of keys, whatever its model.
pub fn bond_of(job: &serde_json::Value) -> Result<CashFlows, Error> {
    #[derive(Deserialize)]
    struct BondJob {
        valuation_date: Option<Day>,
        bond: BondKeys,
    }
    let BondJob { valuation_date, bond } = read(job)?;
    Ok(bond.resolve(valuation_date)?)
}

pub fn or_zero(rate: Option<Rate>) -> f64 {
    rate.map_or(0.0, |rate| rate.0)
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct RatesKeys {
    /// The short rate's model.
    kind: RateKindName,
    /// The flat rate, continuously compounded.
    rate: Option<Rate>,
    /// Today's short rate, or under shifted-cir today's factor.
    short_rate: Option<Rate>,
    /// The speed of mean reversion, per year.
    mean_reversion: Option<Rate>,
    /// The level that the rate reverts to.
    long_run_rate: Option<Rate>,
    /// Per root year. Under CIR it multiplies the root of the rate.
    volatility: Option<Rate>,
}

impl RatesKeys {
    /// A curve is of the `valuation` date, and is rolled forward to the settlement of any `bond`.
    pub fn build(
        &self,
        curve: &Option<CurveKeys>,
        valuation: Option<Day>,
        bond: Option<&CashFlows>,
        caller: &dyn Caller,
    ) -> Result<ShortRate, Error> {
        let kind = self.kind.0;
        let missing = |field: &str| InputError::missing(field, format!("given for {kind} rates"));
        let keys @ [start, speed, level, volatility] = [
            ("rates.short_rate", self.short_rate),
            ("rates.mean_reversion", self.mean_reversion),
            ("rates.long_run_rate", self.long_run_rate),
            ("rates.volatility", self.volatility),
        ];
        let required = |(field, value): (&str, Option<Rate>)| value.map(|rate| rate.0).ok_or(missing(field));
        let refuse = |keys: &[(&str, Option<Rate>)], because: &str| {
            keys.iter().try_for_each(|(field, value)| unused(field, value, because))
        };
        if !matches!(kind, RateKind::HullWhite | RateKind::ShiftedCir) {
            unused("curve", curve, "unless rates.kind is hull-white or shifted-cir, which fit it")?;
        }
        let fitted = || {
            let keys = curve.as_ref().ok_or(missing("curve"))?;
            let valuation = valuation.map(|day| day.0);
            let settlement = bond.and_then(CashFlows::settlement_date).map(DateOrYears::from);
            let lag = settlement.map_or(Ok(0.0), |date| date.time("the settlement", valuation))?;
            Ok::<_, Error>(keys.build(valuation, |file| caller.curve(file))?.rolled(lag)?)
        };
        if kind == RateKind::Flat {
            refuse(&keys, "of flat rates, which take rates.rate alone")?;
            return Ok(ShortRate::flat(required(("rates.rate", self.rate))?)?);
        }
        unused("rates.rate", &self.rate, "unless rates are flat; use rates.short_rate")?;
        let builder = match kind {
            RateKind::HullWhite => {
                refuse(&[start, level], "of hull-white rates, which take it from the curve")?;
                ShortRate::hull_white(fitted()?)
            }
            RateKind::ShiftedCir => {
                let level = required(level)?;
                ShortRate::shifted_cir(fitted()?, self.short_rate.map_or(level, |rate| rate.0))
                    .long_run_rate(level)
            }
            RateKind::Cir => ShortRate::cir(required(start)?).long_run_rate(required(level)?),
            _ => ShortRate::vasicek(required(start)?).long_run_rate(required(level)?),
        };
        Ok(builder.mean_reversion(required(speed)?).volatility(required(volatility)?).build()?)
    }
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct MethodKeys {
    /// The model as stated, or the authors' own method.
    engine: Option<EngineName>,
    /// The error wanted in a price, per 100; 0.005 by default.
    tolerance: Option<Number>,
    /// The work that refining may take, in seconds' worth on one core; 10 by default.
    budget: Option<Number>,
    /// Fixes the time steps instead of refining.
    steps: Option<Count>,
    /// Fixes a simulation's paths.
    paths: Option<Count>,
    /// A simulation's seed.
    seed: Option<Count>,
}

impl MethodKeys {
    /// For a model that does not simulate.
    pub fn build(&self) -> Result<Method, InputError> {
        self.refuse_simulation().and_then(|()| self.build_simulation())
    }

    pub fn refuse_simulation(&self) -> Result<(), InputError> {
        unused("method.paths", &self.paths, "since nothing is simulated")?;
        // A `Method` that is stored has the default seed in it.
        unused("method.seed", &self.seed.filter(|seed| seed.0 != 0), "since nothing is simulated")
    }

    pub fn build_simulation(&self) -> Result<Method, InputError> {
        let mut method = Method::new(self.engine.unwrap_or_default().0);
        if let Some(Number(tolerance)) = self.tolerance {
            method = method.with_tolerance(tolerance)?;
        }
        if let Some(Number(seconds)) = self.budget {
            method = method.with_budget(seconds)?;
        }
        if let Some(Count(paths)) = self.paths {
            method = method.with_paths(paths)?;
        }
        method = method.with_seed(self.seed.map_or(0, |seed| seed.0 as u64));
        self.steps.map_or(Ok(method), |steps| method.with_steps(steps.0))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct ReportKeys {
    /// The times at which to give results by date.
    dates: Vec<When>,
}

impl ReportKeys {
    /// The dates as they were given, for the results.
    pub fn labels(&self) -> Vec<String> {
        self.dates.iter().map(|when| when.0.to_string()).collect()
    }

    /// The dates in years. None may come after the maturity of `flows`.
    pub fn times(&self, flows: &CashFlows) -> Result<Vec<f64>, InputError> {
        if !(1..=MAX_REPORT_DATES).contains(&self.dates.len()) {
            let length = format!("{} long", self.dates.len());
            return Err(InputError::new("report.dates", length, format!("1 to {MAX_REPORT_DATES} long")));
        }
        let time = |(index, When(moment)): (usize, &When)| {
            let field = format!("report.dates[{index}]");
            let time = moment.time(&field, flows.settlement_date())?;
            let maturity = flows.events()[flows.events().len() - 1].moment;
            let outside =
                || InputError::new(field, moment, format!("from today to the maturity, {maturity}"));
            Some(time).filter(|time| (0.0..=flows.maturity()).contains(time)).ok_or_else(outside)
        };
        self.dates.iter().enumerate().map(time).collect()
    }
}
