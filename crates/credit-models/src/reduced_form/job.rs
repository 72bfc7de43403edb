//! The keys and results of `model = "reduced-form"`.

use super::{KEY_RATES as KEY_RATE_YEARS, Redemption, Valuation, allowed};
use crate::job::*;
use crate::keys::compounding;
use crate::results::{Cell, LIKELY_SPREADS, of_price};

result_keys! { OWN:
    YIELD_TO_CALL: Percent, "Yield to the first call", "The yield to the first call that is not make-whole";
    STREET_YIELD_TO_CALL: Percent, "Yield to the first call", "The same, but simple interest if that is no later than the next coupon";
    VEGA: Per100, "Vega, per 0.01 of rate volatility", "The price's rise when that rises by 0.01, with the curve held";
    PUT_PROBABILITY: Percent, "Put, without default", "Risk-neutral, by maturity, were there no default";
    EXERCISE_DATES: Plain, "on or just before", "The dates by which the bond can have been called or put";
    EXERCISE_CALL_PROBABILITIES: Percent, "called", "`marginal_call_probabilities` on those dates";
    EXERCISE_PUT_PROBABILITIES: Percent, "put", "The same for a put";
}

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

impl Model for ReducedForm {
    const NAME: &str = "reduced-form";
    const TITLE: &str = "Reduced form";
    const EXAMPLE: &str = include_str!("example.toml");
    const BOND_TERMS: &[Term] = Self::TERMS;
    const RESULTS: &[Key] = OWN;
    const RULES: fn() -> Vec<Rule> = super::allowed::rules;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let flows = job.bond.resolve_sole(job.valuation_date)?;
        let method = job.method.build()?;
        let rates = job.rates.build(&job.curve, job.valuation_date, Some(&flows), caller)?;
        let keys = &job.spread;
        // Spreads are quoted over the zero rate to maturity.
        let quoting = compounding("spread.compounding", keys.compounding.map(|payments| payments.0))?;
        let base = -rates.log_zero_price(flows.maturity()) / flows.maturity().max(1e-9);
        let continuous = |Rate(quoted): Rate| quoting.spread_to_continuous(quoted, base);
        let quoted =
            |spread| Estimate::propagate([spread], |[own]| quoting.spread_from_continuous(own, base));
        let level = MarketKeys::or_given(job.market, "spread.level", keys.level)?;
        allowed::LEVEL.check("spread.level", or_zero(level))?;

        let mut spread = Spread::constant(level.map_or(0.0, continuous))
            .volatility(or_zero(keys.volatility))
            .mean_reversion(or_zero(keys.mean_reversion))
            .rate_correlation(or_zero(keys.rate_correlation));
        spread = keys.long_run_level.map_or(spread, |level| spread.long_run_level(continuous(level)));
        spread = job.default.loss.map_or(spread, |loss| spread.loss(loss.0));
        let model = Self::new(flows, rates, spread)?;
        let solution = match job.market {
            Some(market) => model.solve_at_price(market.price(model.cash_flows())?, &method)?,
            None => model.solve(&method)?,
        };
        let mut report = at_price(solution.oas(), |level| {
            Ok(results(&solution.at_spread(level)?.value()?, &model, method, &quoted))
        })?;
        if let Some(market) = job.market.filter(|_| !LIKELY_SPREADS.contains(&solution.oas().value)) {
            let percent = 100.0 * solution.oas().value;
            let quote = match market.key() {
                "market.price" => "that market.price is per 100",
                key => key,
            };
            report.warn(format!("the spread is {percent:.0}%; check {quote}, and the coupon and the calls"));
        }
        Ok(report)
    }

    fn bonds(job: Job, flows: CashFlows, caller: &dyn Caller) -> Result<Vec<(String, CashFlows)>, Error> {
        flows.require_index()?;
        let rates = job.rates.build(&job.curve, job.valuation_date, Some(&flows), caller)?;
        Ok(vec![("bond".to_owned(), flows.at_forwards(|time| rates.zero_price(time)))])
    }
}

fn results(
    value: &Valuation,
    model: &ReducedForm,
    method: Method,
    quoted: &dyn Fn(Estimate) -> Option<Estimate>,
) -> Report {
    let flows = model.cash_flows();
    let finite =
        |price: Estimate| if price.value.is_finite() { price.into() } else { Cell::Absent("infinite") };
    let mut report = Report::default();
    report.section("Bond");
    report.prices(value.price, value.accrued);
    report.put(OAS, quoted(value.oas));
    report.put(Z_SPREAD, value.z_spread.and_then(quoted));
    report.put(DISCOUNT_MARGIN.shown_if(value.discount_margin.is_some()), value.discount_margin);
    report.put(OPTION_PRICE, finite(value.option_price));
    report.put(STRAIGHT_PRICE, finite(model.straight_price_at(value.oas.value)));
    report.put(RISKLESS_CALLABLE_PRICE.labelled("Without the spread"), finite(value.riskless_callable_price));
    report.put(RISKLESS_PRICE.labelled("Without either"), finite(model.riskless().straight_price_at(0.0)));
    report.yields(flows, value.price, &model.rates);
    let to_call = of_price(value.price, |price| Some(flows.street_yield_to_call(price).ok()??.rate));
    report.put(YIELD_TO_CALL.unlabelled(), value.yield_to_call);
    report.put(STREET_YIELD_TO_CALL.shown_if(flows.is_callable()), to_call);
    report.section("Risk");
    report.put(DURATION.labelled(EFFECTIVE_DURATION.label), value.risk.duration);
    report.put(CONVEXITY, value.risk.convexity);
    report.put(SPREAD_DURATION, value.risk.spread_duration);
    report.put(VEGA, value.vega);
    report.section("Key-rate durations");
    report.list(KEY_RATES, &KEY_RATE_YEARS, f64::clone);
    report.list(KEY_RATE_DURATIONS, &value.key_rate_durations, Estimate::clone);
    report.section("Risk-neutral probabilities");
    report.put(CALL_PROBABILITY, value.redemptions.call);
    report.put(PUT_PROBABILITY, value.redemptions.put);
    report.put(DEFAULT_PROBABILITY.labelled("Default by maturity"), value.default_probability);
    exercises(&mut report, flows, &value.redemptions.by_event);

    report.solved(Effort {
        method,
        steps: value.steps,
        paths: None,
        errors: vec![("price", value.price.error)],
    });
    report.put(SHORT_SPREAD, value.oas);
    report.yield_spread(flows, value.price, value.riskless_price);
    report.put(EMBEDDED_OPTION_PRICE, finite(value.option_price));
    report.put(EFFECTIVE_DURATION, value.risk.duration);
    let maturity = Vec::from_iter((!flows.is_perpetual()).then(|| flows.maturity()));
    report.defaults(&maturity, maturity.iter().map(|_| value.default_probability));
    report.exercises_by_period(&value.redemptions.by_event);
    report
}

fn exercises(report: &mut Report, flows: &CashFlows, by_event: &[Redemption]) {
    let mut rows: Vec<_> = flows.events().iter().zip(by_event).collect();
    rows.retain(|(event, by)| {
        event.call_price.or(event.put_price).is_some() || by.call.value + by.put.value > 0.0
    });
    report.section("By date");
    report.list(EXERCISE_DATES.shown_if(!rows.is_empty()), &rows, |row| row.0.moment.to_string());
    report.list(EXERCISE_CALL_PROBABILITIES.shown_if(flows.is_callable()), &rows, |row| row.1.call);
    report.list(EXERCISE_PUT_PROBABILITIES.shown_if(flows.is_putable()), &rows, |row| row.1.put);
}
