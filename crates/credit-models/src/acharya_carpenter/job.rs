//! The keys and results of `model = "acharya-carpenter"`.

use super::{BondValue, Boundary, Claim, Exercise, FirmBoundaries, Probabilities, SolutionDomain};
use crate::budget;
use crate::job::*;
use crate::results::street_yield;

result_keys! { OWN:
    BOND_BETA: Ratio, "Beta on the firm", "The slope of the bond's return on the firm's";
    EQUITY_BETA: Ratio, "Equity beta on the firm", "The slope of the equity's return on the firm's";
    EQUITY_DELTA: Ratio, "Equity delta", "The share of a rise in the firm's value that goes to the shareholders";
    UNDERINVESTMENT_MARGIN: Percent, "Underinvestment margin", "The profit that shareholders need to fund a project";
    ACTION: Plain, "Today the issuer", "`waits`, `calls`, `defaults`, or `repays a put`";
    DEFAULT_BOUNDARY: Money, "Defaults today at a value below", "The firm value below which it defaults today";
    CALL_BOUNDARY: Money, "Calls today at a value above", "The firm value above which it calls today";
    HOST_HEDGE: Ratio, "Host alone", "The riskless bond's face to sell per unit of face, for the least variance";
    EQUITY_HEDGE: Ratio, "Equity alone", "The share of all the equity to sell against the whole issue, likewise";
    TWO_FACTOR_HOST_HEDGE: Ratio, "Both: host", "The riskless bond's part of the hedge that leaves no risk";
    TWO_FACTOR_EQUITY_HEDGE: Ratio, "Both: equity", "The equity's part of it";
    SHARE_HEDGE: Ratio, "Equity alone: shares per 100", "`equity_hedge` in shares per 100 of face";
    TWO_FACTOR_SHARE_HEDGE: Ratio, "Both: shares per 100", "`two_factor_equity_hedge` in shares per 100 of face";
    STRAIGHT = "straight_<key>": Plain, "without calls", "`option_price`, `yield`, `street_yield`, `spread` or `duration` without options";
    RISKLESS_CALLABLE = "riskless_callable_<key>": Plain, "without default", "The same with them, but without default";
    RISKLESS = "riskless_<key>": Plain, "without either (host)", "The same without either";
    CALL_PROBABILITIES: Percent, "called", "`cumulative_call_probabilities`";
    DEFAULT_BOUNDARIES: Money, "defaults below", "`default_boundary` on each date, at today's short rate";
    CALL_BOUNDARIES: Money, "calls above", "`call_boundary` on each date, at today's short rate";
    CRITICAL_SHORT_RATES: Percent, "acts below rate", "The rate below which the issuer acts, at today's firm value";
    CRITICAL_HOST_PRICES: Per100, "acts above host price", "The riskless bond's price at that rate";
}

// The threshold rule takes its level from another key.
choices!(RuleName(Option<DefaultRule>):
    "optimal" => Some(DefaultRule::Optimal), "threshold" => None, "cash-flow" => Some(DefaultRule::CashFlow));
choices!(ShortfallName(Shortfall): "paid-in-full" => Shortfall::PaidInFull, "defaults" => Shortfall::Defaults);

/// The critical short rate is searched for at least this far on each side of today's.
const RATE_SEARCH: f64 = 0.05;

/// The solves of a search for the firm share the budget this many ways. Most of them need only a part of the work.
const SEARCH_SHARES: usize = 4;

/// A price that is sure to be what exercise pays has no more error than this.
const ROUNDING: f64 = 1e-9;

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
    rule: Option<RuleName>,
    /// The asset value at which the firm defaults, in money.
    threshold: Option<Number>,
    /// What a firm above its threshold does if it cannot cover the last payment.
    shortfall: Option<ShortfallName>,
}

impl DefaultKeys {
    fn apply(&self, model: AcharyaCarpenter) -> Result<AcharyaCarpenter, InputError> {
        let threshold = self.threshold.map(|level| DefaultRule::Threshold(level.0));
        let rule = match self.rule {
            Some(RuleName(named)) => named.or(threshold),
            None => threshold.or(Some(DefaultRule::Optimal)),
        };
        let rule = rule.ok_or(InputError::missing("default.threshold", "given under the threshold rule"))?;
        if Some(rule) != threshold {
            unused("default.threshold", &self.threshold, "unless default.rule is \"threshold\"")?;
        }
        if rule == DefaultRule::Optimal {
            unused("default.shortfall", &self.shortfall, "under optimal default")?;
        }
        Ok(model.with_default_rule(rule)?.with_shortfall(self.shortfall.unwrap_or_default().0))
    }
}

impl Model for AcharyaCarpenter {
    const NAME: &str = "acharya-carpenter";
    const TITLE: &str = "Acharya–Carpenter";
    const EXAMPLE: &str = include_str!("example.toml");
    const BOND_TERMS: &[Term] = Self::TERMS;
    const RESULTS: &[Key] = OWN;
    const RULES: fn() -> Vec<Rule> = super::allowed::rules;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let flows = job.bond.resolve_sole(job.valuation_date)?;
        let method = job.method.build()?;
        let times = job.report.as_ref().map_or(Ok(Vec::new()), |report| report.times(&flows))?;
        let (firm, unknown) = job.firm.build(job.market, flows.face())?;
        let rates = job.rates.build(&job.curve, job.valuation_date, Some(&flows), caller)?;
        let shares_per_100 = job.firm.shares()?.map(|shares| 100.0 * shares / flows.face());
        let model = job.default.apply(Self::new(flows, rates, firm)?)?;
        let searching = budget::shared(&method, SEARCH_SHARES);
        unknown.report(
            firm,
            |market| model.implied_firm_value(market.price(model.cash_flows())?, &searching),
            |equity| model.implied_firm(equity, &searching),
            |firm| results(&job, &model.with_firm(firm)?, method, &times, shares_per_100, caller),
        )
    }
}

fn results(
    job: &Job,
    model: &AcharyaCarpenter,
    method: Method,
    times: &[f64],
    shares_per_100: Option<f64>,
    caller: &dyn Caller,
) -> Result<Report, Error> {
    // Boundaries always come from the grid, which the paper engine's steps say nothing about.
    let on_grid = method.engine() == Engine::Accurate;
    let grid_method = if on_grid { method } else { Method::default() };
    let solution = model.solve(&grid_method, &SolutionDomain::default())?;
    let value = if on_grid { solution.value(model.today())? } else { model.value(&method)? };
    let bond = &value.bond;
    let flows = model.cash_flows();

    let mut report = Report::default();
    report.warnings.extend(model.threshold_warning());
    report.section("Bond");
    report.prices(bond.price, value.accrued);
    report.put(OPTION_PRICE.labelled("Issuer's option"), bond.option_price);
    report.put(SPREAD.labelled("Spread over the host"), bond.spread);
    report.put(DURATION, bond.duration);
    report.put(BOND_BETA, bond.bond_beta);
    report.yields(flows, bond.price, &model.rates);
    let boundaries = solution.firm_boundaries(Claim::Bond, 0.0, model.today().short_rate)?;
    issuer(&mut report, bond, model.firm(), boundaries);
    hedges(&mut report, bond, shares_per_100);
    report.section("Simpler bonds").rows = &["without calls", "without default", "without either (host)"];
    counterpart(&mut report, STRAIGHT, flows, &value.straight);
    counterpart(&mut report, RISKLESS_CALLABLE, flows, &value.riskless_callable);
    counterpart(&mut report, RISKLESS, flows, &value.riskless);

    let names = ["riskless_price", "riskless_callable_price", "straight_price", "price"];
    let errors = names.into_iter().zip(Claim::ALL.map(|claim| value.claim(claim).price.error)).collect();
    report.solved(Effort { method, steps: value.steps, paths: None, errors });
    report.put(YIELD_SPREAD, bond.spread);
    report.put(EMBEDDED_OPTION_PRICE, value.straight.price - bond.price);
    report.effective_duration(caller, || solution.effective_duration());
    if let Some(keys) = &job.report {
        let dates = keys.labels();
        let by_date = model.probabilities(times, &grid_method)?;
        probabilities(&mut report, &dates, &by_date, flows, &grid_method);
        boundaries_by_date(&mut report, &dates, times, model, &grid_method)?;
    }
    Ok(report)
}

fn level(boundary: Boundary) -> Cell {
    match boundary {
        Boundary::Never => Cell::Absent("none"),
        Boundary::At(level) => level.into(),
        Boundary::Always => Cell::Absent("any"),
    }
}

fn issuer(report: &mut Report, bond: &BondValue, firm: &Firm, boundaries: FirmBoundaries) {
    let action = match bond.exercise {
        None => "waits",
        Some(Exercise::Call) => "calls",
        Some(Exercise::Default) => "defaults",
        Some(Exercise::Put) => "repays a put",
    };
    report.section("Issuer");
    report.put(FIRM_VALUE, firm.value());
    report.put(FIRM_VOLATILITY, firm.volatility());
    report.put(EQUITY_VALUE, bond.equity_value);
    report.put(EQUITY_VOLATILITY, bond.equity_volatility);
    report.put(EQUITY_BETA, bond.equity_beta);
    report.put(EQUITY_DELTA, bond.equity_delta);
    report.put(UNDERINVESTMENT_MARGIN, bond.underinvestment_margin);
    report.put(ACTION, action);
    if bond.exercise.is_some() && bond.price.error > ROUNDING {
        report.warn("today's state is within the grid's error of an exercise boundary, so the right action may be to wait");
    }
    report.put(DEFAULT_BOUNDARY, level(boundaries.default_below));
    report.put(CALL_BOUNDARY, level(boundaries.call_above));
}

fn hedges(report: &mut Report, bond: &BondValue, shares_per_100: Option<f64>) {
    report.section("Hedges to sell (host face per unit of face; share of all equity for the whole issue)");
    report.put(HOST_HEDGE, bond.host_hedge);
    report.put(EQUITY_HEDGE, bond.equity_hedge);
    report.put(TWO_FACTOR_HOST_HEDGE, bond.two_factor_host_hedge);
    report.put(TWO_FACTOR_EQUITY_HEDGE, bond.two_factor_equity_hedge);
    if let Some(shares) = shares_per_100 {
        report.put(SHARE_HEDGE, bond.equity_hedge.map(|hedge| hedge * shares));
        report.put(TWO_FACTOR_SHARE_HEDGE, bond.two_factor_equity_hedge.map(|hedge| hedge * shares));
    }
}

fn counterpart(report: &mut Report, family: Key, flows: &CashFlows, value: &BondValue) {
    report.put(family.of(PRICE.labelled("clean price")), value.price);
    report.put(family.of(OPTION_PRICE.unlabelled()), value.option_price);
    report.put(family.of(YIELD.unlabelled()), value.yield_to_maturity);
    report.put(family.of(STREET_YIELD.labelled("yield")), street_yield(flows, value.price));
    report.put(family.of(SPREAD.labelled("spread")), value.spread);
    report.put(family.of(DURATION.labelled("duration")), value.duration);
}

fn probabilities(
    report: &mut Report,
    dates: &[String],
    by_date: &[Probabilities],
    flows: &CashFlows,
    method: &Method,
) {
    let times: Vec<f64> = by_date.iter().map(|by| by.time).collect();
    report.section("Risk-neutral probabilities by date");
    report.list(DATES, dates, String::clone);
    report.list(TIMES.unlabelled(), &times, f64::clone);
    report.list(CALL_PROBABILITIES, by_date, |by| by.call);
    report.list(DEFAULT_PROBABILITIES, by_date, |by| by.default);
    report.list(CUMULATIVE_PUT_PROBABILITIES.shown_if(flows.is_putable()), by_date, |by| by.put);
    report.for_programs();
    report.defaults(&times, by_date.iter().map(|by| Some(by.default)));
    report.calls_by_date(&times, by_date.iter().map(|by| Some(by.call)).collect());
    report.warn_of_puts_within_notice(flows);
    let worst =
        by_date.iter().map(|by| by.call.error.max(by.default.error).max(by.put.error)).fold(0.0, f64::max);
    report.warn_if_missed("a probability", worst, method.tolerance(), GRID_REMEDY);
}

fn boundaries_by_date(
    report: &mut Report,
    dates: &[String],
    times: &[f64],
    model: &AcharyaCarpenter,
    method: &Method,
) -> Result<(), Error> {
    let today = model.today();
    let reach = |shift: f64| (today.short_rate + shift).clamp(-0.999, 0.999);
    let domain = SolutionDomain::default().times(times.iter().copied());
    let solution = model.solve(method, &domain.short_rates(reach(-RATE_SEARCH), reach(RATE_SEARCH)))?;
    let by_firm = times.iter().map(|&time| solution.firm_boundaries(Claim::Bond, time, today.short_rate));
    let by_firm: Vec<_> = by_firm.collect::<Result<_, _>>()?;
    let by_rate = times.iter().map(|&time| solution.rate_boundary(Claim::Bond, time, today.firm_value));
    let by_rate: Vec<_> = by_rate.collect::<Result<_, _>>()?;
    report.section("Boundaries by date (firm values at today's rate; rates at today's firm value)");
    report.list(DATES, dates, String::clone);
    report.list(DEFAULT_BOUNDARIES, &by_firm, |at| level(at.default_below));
    report.list(CALL_BOUNDARIES, &by_firm, |at| level(at.call_above));
    report.list(CRITICAL_SHORT_RATES, &by_rate, |at| level(at.short_rate_below));
    report.list(CRITICAL_HOST_PRICES, &by_rate, |at| level(at.host_price_above));
    Ok(())
}
