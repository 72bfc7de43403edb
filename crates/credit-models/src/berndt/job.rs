//! The keys and results of `model = "berndt"`.

use super::valuation::ending;
use super::{Idiosyncratic, Loss, SpreadProcess};
use crate::job::*;
use crate::keys::AffineKeys;
use crate::reduced_form::Redemption;

result_keys! { OWN:
    PRICE_LOWER_BOUND: Per100, "Dual bound below the price", "A clean price that the true one is above, by simulation";
    DEFAULT_DISCOUNT: Per100, "  less default and illiquidity", "`riskless_price` less `straight_price`";
    CALL_DISCOUNT: Per100, "  less the call", "`embedded_option_price`";
    CALL_CORRECTED_SPREAD: BasisPoints, "Call-corrected, over swaps", "The straight bond's yield less the swap rate";
    CALL_UNCORRECTED_SPREAD: BasisPoints, "Uncorrected, from the benchmark", "The same at the benchmark's short spread";
    QUOTED_SPREAD: BasisPoints, "As quoted, to worst", "The yield to worst less the swap rate to that date";
    ONE_YEAR_DEFAULT_PROBABILITY: Percent, "Risk-neutral", "The risk-neutral probability of default within a year";
    ONE_YEAR_ACTUAL_DEFAULT_PROBABILITY: Percent, "Actual", "The same under the actual measure";
    ACTUAL_DEFAULT_PROBABILITIES: Percent, "actual", "The actual probability of default by each of `times`";
    REDEMPTION_DATES: Plain, "on or just before", "The dates by which the bond can have ended";
    REDEMPTION_PROBABILITIES: Percent, "probability", "The risk-neutral probability, were there no default, that it \
        ends on each or since the one before. The last includes maturity";
}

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
    /// Equation 12's constant. By default the risk-neutral reversion is toward the long-run level.
    risk_price: Option<Rate>,
    /// Its slope in this factor. By default the risk-neutral reversion is the benchmark's.
    risk_price_slope: Option<Rate>,
    /// Its slope in the benchmark's factor.
    benchmark_risk_price_slope: Option<Rate>,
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
        let process = SpreadProcess {
            constant: or_zero(self.spread.constant),
            rate_loading: or_zero(self.spread.rate_loading),
            variance_loading: or_zero(self.spread.variance_loading),
            mean_reversion: or_zero(self.spread.mean_reversion),
            volatility: or_zero(self.spread.volatility),
            risk_price: or_zero(self.spread.risk_price),
            risk_price_slope: or_zero(self.spread.risk_price_slope),
        };
        // A market price implies the bond's own part of the spread.
        let market = self.market.filter(|_| self.idiosyncratic.is_none());
        let level = or_zero(MarketKeys::or_given(market, "spread.level", self.spread.level)?);
        let model = Berndt::new(flows, self.rates.build()?, process, level)?;
        let Some(keys) = &self.idiosyncratic else { return Ok(model) };
        let own = Idiosyncratic {
            long_run_level: or_zero(keys.long_run_level),
            mean_reversion: or_zero(keys.mean_reversion),
            volatility: or_zero(keys.volatility),
            risk_price: keys.risk_price.map(|price| price.0),
            risk_price_slope: keys.risk_price_slope.map(|slope| slope.0),
            benchmark_risk_price_slope: keys.benchmark_risk_price_slope.map(|slope| slope.0),
        };
        let level = or_zero(MarketKeys::or_given(self.market, "idiosyncratic.level", keys.level)?);
        model.with_idiosyncratic(own, level)
    }
}

impl Model for Berndt {
    const NAME: &str = "berndt";
    const TITLE: &str = "Berndt";
    const EXAMPLE: &str = include_str!("example.toml");
    const BOND_TERMS: &[Term] = Self::TERMS;
    const RESULTS: &[Key] = OWN;
    const RULES: fn() -> Vec<Rule> = super::allowed::rules;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let flows = job.bond.resolve_sole(job.valuation_date)?;
        let method = job.method.build_simulation()?;
        if method.engine() == Engine::Accurate && job.dual_bound != Some(true) {
            job.method.refuse_simulation()?;
        }
        let has_window = flows.has_call_window();
        let model = Self { cancel: caller.cancel_flag(), ..job.model(flows)? };
        let spread = match job.market {
            Some(market) => model.implied_short_spread(market.price(model.cash_flows())?, &method)?,
            None => Estimate::exact(model.short_spread()),
        };
        let mut report =
            at_price(spread, |spread| results(&job, &model.with_short_spread(spread)?, method, caller))?;
        report.warnings.extend(model.long_bond_warning());
        if has_window && report.get(&TOLERANCE_MET.name) == Some(&Cell::Flag(false)) {
            report.warn("bond.call_dates = \"coupon\", as in the paper, is far quicker and more precise");
        }
        if has_window && method.engine() == Engine::Paper {
            report.warn(
                "the paper engine calls on coupon dates only, though this bond can be called between them",
            );
        }
        Ok(report)
    }
}

fn results(job: &Job, model: &Berndt, method: Method, caller: &dyn Caller) -> Result<Report, Error> {
    let share = job.default.loss.map_or(Loss::USUAL_SHARE, |loss| loss.0);
    let loss = Loss::new(share, or_zero(job.default.liquidity))?;
    let flows = model.cash_flows();
    let value = model.value(&method)?;
    let riskless_callable = model.riskless_callable_price(&method)?;
    let option = Estimate::exact(value.straight_price) - value.price;

    let mut report = Report::default();
    report.section("Bond");
    report.prices(value.price, value.accrued);
    if job.dual_bound == Some(true) {
        report.put(PRICE_LOWER_BOUND, model.price_lower_bound(&method)?);
    }
    report.yields(flows, value.price, &model.rates);
    report.section("The price, taken apart");
    report.put(RISKLESS_PRICE.labelled("Rates alone"), value.riskless_price);
    report.put(DEFAULT_DISCOUNT, value.riskless_price - value.straight_price);
    if flows.is_putable() {
        report.put(STRAIGHT_PRICE, value.straight_price);
        report.put(CALL_DISCOUNT.labelled("  less the calls, net of the puts"), option);
        report.put(RISKLESS_CALLABLE_PRICE.labelled("With the options, without default"), riskless_callable);
    } else {
        report.put(STRAIGHT_PRICE.labelled("Without the call"), value.straight_price);
        report.put(CALL_DISCOUNT, option);
        report.put(RISKLESS_CALLABLE_PRICE.labelled("With the call, without default"), riskless_callable);
    }
    report.section("Spreads");
    report.put(SHORT_SPREAD, model.short_spread());
    report.put(OAS.unlabelled(), model.short_spread());
    report.put(SPREAD.labelled(CALL_CORRECTED_SPREAD.label), value.call_corrected_spread);
    report.put(QUOTED_SPREAD, value.quoted_spread);
    value.call_uncorrected_spread.into_iter().for_each(|spread| report.put(CALL_UNCORRECTED_SPREAD, spread));
    let in_a_year = model.default_probability(1.0, Measure::RiskNeutral, loss)?;
    report.section("Default within a year");
    report.put(ONE_YEAR_DEFAULT_PROBABILITY, in_a_year);
    report.put(ONE_YEAR_ACTUAL_DEFAULT_PROBABILITY, model.default_probability(1.0, Measure::Actual, loss)?);

    let errors = vec![("price", value.price.error), ("riskless_callable_price", riskless_callable.error)];
    report.solved(Effort { method, steps: value.steps, paths: value.paths, errors });
    report.put(CALL_CORRECTED_SPREAD, value.call_corrected_spread);
    report.yield_spread(flows, value.price, value.riskless_price);
    report.put(EMBEDDED_OPTION_PRICE, option);
    report.effective_duration(caller, || model.duration_within(&method).map(Some));
    let mut is_sound = in_a_year >= 0.0;
    if let Some(keys) = &job.report {
        is_sound &= defaults_by_date(&mut report, keys, model, loss)?;
        redemptions(&mut report, flows, &model.exercise_probabilities(&method)?);
    } else {
        let by_maturity = model.default_probability(flows.maturity(), Measure::RiskNeutral, loss).ok();
        is_sound &= flows.maturity() <= 1.0 || by_maturity.is_none_or(|p| p >= in_a_year);
        report.defaults(&[flows.maturity()], [by_maturity.filter(|p| *p >= 0.0).map(Estimate::exact)]);
    }
    if !is_sound {
        report
            .warn("the spread is so often below 0 that a default probability is negative or falls with time");
    }
    Ok(report)
}

/// Returns whether the risk-neutral probabilities are at least 0, and rise with time.
fn defaults_by_date(
    report: &mut Report,
    keys: &ReportKeys,
    model: &Berndt,
    loss: Loss,
) -> Result<bool, Error> {
    let times = keys.times(model.cash_flows())?;
    let under = |measure: Measure| -> Result<Vec<f64>, _> {
        times.iter().map(|&time| model.default_probability(time, measure, loss)).collect()
    };
    let neutral = under(Measure::RiskNeutral)?;
    report.section("Default by date");
    report.list(DATES, &keys.labels(), String::clone);
    report.list(DEFAULT_PROBABILITIES.labelled("risk-neutral"), &neutral, f64::clone);
    report.list(ACTUAL_DEFAULT_PROBABILITIES, &under(Measure::Actual)?, f64::clone);
    report.for_programs();
    report.defaults(&times, neutral.into_iter().map(|p| Some(Estimate::exact(p))));
    let marginal = report.estimates(&MARGINAL_DEFAULT_PROBABILITIES.name);
    Ok(marginal.iter().flatten().all(|p| p.value >= 0.0))
}

/// The distribution of the bond's end, from the probabilities of a call and a put on each of its events.
fn redemptions(report: &mut Report, flows: &CashFlows, by_event: &[Redemption]) {
    report.exercises_by_period(by_event);
    report.warn_of_puts_within_notice(flows);
    let mut rows: Vec<_> = flows.events().iter().zip(ending(by_event)).collect();
    let maturity = rows.pop();
    rows.retain(|(event, p)| p.value > 0.0 || event.call_price.or(event.put_price).is_some());
    rows.extend(maturity);
    report.section("When the bond is redeemed, risk-neutral and without default");
    report.list(REDEMPTION_DATES, &rows, |row| row.0.moment.to_string());
    report.list(REDEMPTION_PROBABILITIES, &rows, |row| row.1);
}
