//! The keys and results of `model = "longstaff-schwartz"`.

use serde_json::Value;

use super::Valuation;
use super::allowed::MAX_OTHER_BONDS;
use crate::budget::{self, SOLVES_IN_A_SEARCH};
use crate::job::*;
use crate::method::duration_tolerance;
use crate::results::street_yield;

result_keys! { OWN:
    SHORT_RATE_DURATION: Years, "Duration in the short rate", "The dirty price's relative fall per unit rise in it";
    FIRM_RATIO: Ratio, "Firm value over the threshold", "The paper's X";
    OTHER_NAMES: Plain, "name", "The name of each of `other_bonds`";
    OTHER_PRICES: Per100, "clean price", "The `price` of each";
    OTHER_ACCRUED: Per100, "accrued", "The `accrued` of each";
    OTHER_YIELDS: Percent, "yield", "The `yield` of each";
    OTHER_STREET_YIELDS: Percent, "yield", "The `street_yield` of each";
    OTHER_SPREADS: BasisPoints, "spread", "The `spread` of each";
    OTHER_DURATIONS: Years, "duration", "The `duration` of each";
    ZERO_PRICES: Per100, "zero", "A zero that is due at each of `times`, with the bond's writedown";
    ZERO_SPREADS: BasisPoints, "its spread", "Its yield less the riskless one, continuously compounded";
    FLOATING_PAYMENTS: Per100, "floating payment", "The value of 100 times the short rate, set and paid then";
    FORWARD_DEFAULT_PROBABILITIES: Percent, "forward", "`forward_default_probability` to each of `times`";
}

/// The error in a default probability above which a job is warned.
const PROBABILITY_TOLERANCE: f64 = 0.001;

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
    /// The bond's writedown, with the name of the key that gives it.
    fn writedown(&self, bond: &BondKeys) -> Result<(String, f64), InputError> {
        let (field, value) = if let Value::Object(classes) = &self.default.writedown {
            let names = format!("one of {}", Vec::from_iter(classes.keys().map(String::as_str)).join(", "));
            let name = bond.seniority.as_ref().ok_or(InputError::missing("bond.seniority", &names))?;
            let value =
                classes.get(name).ok_or(InputError::new("bond.seniority", format!("{name:?}"), names))?;
            (format!("default.writedown.{name}"), value)
        } else {
            unused("bond.seniority", &bond.seniority, "unless default.writedown is a table by seniority")?;
            ("default.writedown".to_owned(), &self.default.writedown)
        };
        let allowed = "a share such as 0.5 or \"50%\", or a table of shares by seniority";
        let Rate(share) = Rate::deserialize(value).map_err(|_| InputError::new(&field, value, allowed))?;
        Ok((field, share))
    }

    /// `[bond]`, and then the others.
    fn issues(&self) -> Result<Vec<Issue>, InputError> {
        if self.other_bonds.len() > MAX_OTHER_BONDS {
            let length = format!("{} long", self.other_bonds.len());
            return Err(InputError::new("other_bonds", length, format!("at most {MAX_OTHER_BONDS} long")));
        }
        let bonds = [&self.bond].into_iter().chain(&self.other_bonds).enumerate();
        bonds.map(|(k, bond)| self.issue(&table(k), bond)).collect()
    }

    /// The firm and the rates, at the settlement of the `first` bond.
    fn model(&self, first: &Issue, caller: &dyn Caller) -> Result<LongstaffSchwartz, Error> {
        let threshold = self.default.threshold.0;
        let firm = self.firm.build_without_equity(self.market, threshold.abs().max(1e-100))?;
        let rates = self.rates.build(&self.curve, self.valuation_date, Some(first.cash_flows()), caller)?;
        Ok(LongstaffSchwartz::new(rates, firm, threshold)?)
    }

    /// `table` is the bond's place in the job, for errors.
    fn issue(&self, table: &str, bond: &BondKeys) -> Result<Issue, InputError> {
        let placed = |error: InputError| match error.field().strip_prefix("bond.") {
            Some(key) => InputError::new(format!("{table}.{key}"), error.value(), error.allowed()),
            None => error,
        };
        let (field, writedown) = self.writedown(bond).map_err(placed)?;
        let named = |error: InputError| match error.field() {
            "default.writedown" => InputError::new(&field, error.value(), error.allowed()),
            _ => placed(error),
        };
        Issue::new(bond.resolve(self.valuation_date).map_err(placed)?, writedown).map_err(named)
    }
}

/// The name in the job of the bond at `index`, where `[bond]` is the first.
fn table(index: usize) -> String {
    index.checked_sub(1).map_or("bond".to_owned(), |index| format!("other_bonds[{index}]"))
}

impl Model for LongstaffSchwartz {
    const NAME: &str = "longstaff-schwartz";
    const TITLE: &str = "Longstaff–Schwartz";
    const EXAMPLE: &str = include_str!("example.toml");
    const BOND_TERMS: &[Term] = Self::TERMS;
    const RESULTS: &[Key] = OWN;
    const RULES: fn() -> Vec<Rule> = super::allowed::rules;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let issues = job.issues()?;
        // The tolerance applies to the bonds, and under `[report]` to the zeros and the floating payments too.
        let searching = if job.market.is_some() { SOLVES_IN_A_SEARCH } else { 1 };
        let method =
            budget::shared(&job.method.build()?, searching + if job.report.is_some() { 2 } else { 0 });
        let model = job.model(&issues[0], caller)?;
        let firm_value = match job.market {
            Some(market) => {
                let price = market.price(&model.projected(issues[0].cash_flows()))?;
                model.implied_firm_value(&issues[0], price, &method)?
            }
            None => Estimate::exact(model.today().firm_value),
        };
        let at = |value: f64| results(&job, &model.with_firm_value(value)?, &issues, method, caller);
        let mut report = at_price(firm_value, at)?;
        for table in (0..issues.len()).filter(|&k| issues[k].lacks_fixing()).map(table) {
            report.warn(format!(
                "{table} has a coupon that is already set; today's index stands in for {table}.floating.fixing"
            ));
        }
        for (k, issue) in issues.iter().enumerate().skip(1) {
            let flows = issue.cash_flows();
            report
                .warnings
                .extend(flows.assumptions().iter().map(|assumed| format!("{}: {assumed}", table(k))));
            let days = flows.settlement_date().zip(issues[0].cash_flows().settlement_date());
            report.warnings.extend(days.filter(|(own, first)| own != first).map(|(own, first)| {
                format!("{} settles on {own}, but is priced with the firm and the rates of {first}", table(k))
            }));
        }
        Ok(report)
    }

    fn bonds(job: Job, _: CashFlows, caller: &dyn Caller) -> Result<Vec<(String, CashFlows)>, Error> {
        let issues = job.issues()?;
        let model = job.model(&issues[0], caller)?;
        let keys = [&job.bond].into_iter().chain(&job.other_bonds);
        let named = |((k, issue), keys): ((usize, &Issue), &BondKeys)| {
            (keys.name.clone().unwrap_or(table(k)), model.projected(issue.cash_flows()))
        };
        Ok(issues.iter().enumerate().zip(keys).map(named).collect())
    }
}

fn results(
    job: &Job,
    model: &LongstaffSchwartz,
    issues: &[Issue],
    method: Method,
    caller: &dyn Caller,
) -> Result<Report, Error> {
    let flows = issues[0].cash_flows();
    // The report's dates, and then the maturity.
    let mut times = job.report.as_ref().map_or(Ok(Vec::new()), |report| report.times(flows))?;
    let dates = times.len();
    times.push(flows.maturity());
    let values = model.value_all(issues, &method)?;
    let defaulted = model.default_probabilities_within(&times, &method)?;
    let own = &values[0];

    let mut report = Report::default();
    report.section("Bond");
    report.prices(own.price, own.accrued);
    report.put(RISKLESS_PRICE, own.riskless_price);
    report.put(SPREAD, own.spread);
    report.put(DURATION, own.duration);
    report.put(SHORT_RATE_DURATION, own.short_rate_duration);
    report.yields(&model.projected(flows), own.price, &model.rates);
    report.section("Issuer");
    report.put(FIRM_VALUE, model.today().firm_value);
    report.put(FIRM_RATIO, model.ratio());
    report.put(DEFAULT_PROBABILITY, defaulted[dates]);
    report.put(FORWARD_DEFAULT_PROBABILITY, own.forward_default_probability);
    if values.len() > 1 {
        let street = |(issue, value): (&Issue, &Valuation)| {
            street_yield(&model.projected(issue.cash_flows()), value.price)
        };
        let street_yields = Vec::from_iter(issues.iter().zip(&values).skip(1).map(street));
        other_bonds(&mut report, &job.other_bonds, &values[1..], &street_yields);
    }
    if let Some(keys) = &job.report {
        times.pop();
        let (_, writedown) = job.writedown(&job.bond)?;
        let zeros = model.zeros(&times, writedown, &method)?;
        let same_day: Vec<(f64, f64)> = times.iter().map(|&time| (time, time)).collect();
        let floating = model.floating_payments(&same_day, writedown, &method)?;
        report.section("By date (per 100, with the bond's writedown)");
        report.list(DATES, &keys.labels(), String::clone);
        report.list(TIMES.unlabelled(), &times, f64::clone);
        report.list(ZERO_PRICES, &zeros, |zero| zero.price * 100.0);
        report.list(ZERO_SPREADS, &zeros, |zero| zero.spread);
        report.list(FLOATING_PAYMENTS, &floating, |paid| paid.value * 100.0);
        report.list(DEFAULT_PROBABILITIES, &defaulted[..dates], Estimate::clone);
        report.list(FORWARD_DEFAULT_PROBABILITIES, &zeros, |zero| zero.forward_default_probability);
    }

    let others = values[1..].iter().map(|value| ("other_prices, at worst,", value.price.error));
    let errors = [("price", own.price.error)].into_iter().chain(others).collect();
    report.solved(Effort { method, steps: own.steps, paths: None, errors });
    report.put(YIELD_SPREAD, own.spread);
    report.effective_duration(caller, || model.effective_duration_within(&issues[0], &method));
    report.defaults(&times, defaulted[..times.len()].iter().copied().map(Some));
    let worst = defaulted.iter().map(|probability| probability.error).fold(0.0, f64::max);
    report.warn_if_missed("the default probability", worst, PROBABILITY_TOLERANCE, GRID_REMEDY);
    let excess = |years: &Estimate| years.error / duration_tolerance(years.value);
    let others = values[1..].iter().filter_map(|value| value.duration);
    if let Some(worst) = others.max_by(|a, b| excess(a).total_cmp(&excess(b))) {
        let tolerance = (1e3 * duration_tolerance(worst.value)).ceil() / 1e3;
        report.warn_if_missed("one of other_durations", worst.error, tolerance, GRID_REMEDY);
    }
    if model.ratio() <= 1.0 {
        report.warn("the firm is at or below default.threshold, so it is priced as already in default");
    }
    Ok(report)
}

fn other_bonds(
    report: &mut Report,
    keys: &[BondKeys],
    values: &[Valuation],
    street_yields: &[Option<Estimate>],
) {
    let numbered: Vec<_> = keys.iter().zip(1..).collect();
    report.section("The firm's other bonds");
    report.list(OTHER_NAMES, &numbered, |&(bond, k)| bond.name.clone().unwrap_or(table(k)));
    report.list(OTHER_PRICES, values, |bond| bond.price);
    report.list(OTHER_ACCRUED.unlabelled(), values, |bond| bond.accrued);
    report.list(OTHER_YIELDS.unlabelled(), values, |bond| bond.yield_to_maturity);
    report.list(OTHER_STREET_YIELDS, street_yields, Option::clone);
    report.list(OTHER_SPREADS, values, |bond| bond.spread);
    report.list(OTHER_DURATIONS, values, |bond| bond.duration);
}
