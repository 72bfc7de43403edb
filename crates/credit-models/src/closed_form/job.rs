//! The keys and results of `model = "merton"` and `model = "black-cox"`.

use credit_firm::black_cox::Covenant;

use crate::job::*;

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

/// `model = "merton"`.
pub enum Merton {}

impl Model for Merton {
    const NAME: &str = "merton";
    const TITLE: &str = "Merton";
    const PAGE: &str = "closed-forms";
    const EXAMPLE: &str = include_str!("merton.toml");
    const BOND_TERMS: &[Term] = ClosedForm::TERMS;
    const RESULTS: &[Key] = &[];
    const RULES: fn() -> Vec<Rule> = super::allowed::merton;
    type Keys = Job;

    fn report(mut job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let because = "of Merton's model, which defaults at maturity only; black-cox has a threshold";
        unused("default", &job.default, because)?;
        let expected_return = job.firm.expected_return.take();
        results(&job, expected_return, caller, ClosedForm::merton)
    }
}

/// `model = "black-cox"`.
pub enum BlackCox {}

impl Model for BlackCox {
    const NAME: &str = "black-cox";
    const TITLE: &str = "Black–Cox";
    const PAGE: &str = "closed-forms";
    const EXAMPLE: &str = include_str!("black-cox.toml");
    const BOND_TERMS: &[Term] = ClosedForm::TERMS;
    const RESULTS: &[Key] = &[];
    const RULES: fn() -> Vec<Rule> = super::allowed::black_cox;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let keys = job.default.as_ref().ok_or(InputError::missing("default.threshold", "given"))?;
        let covenant = Covenant::at(keys.threshold.0).growing(or_zero(keys.threshold_growth));
        results(&job, None, caller, |flows, rates, firm| ClosedForm::black_cox(flows, rates, firm, covenant))
    }
}

fn results(
    job: &Job,
    expected_return: Option<Rate>,
    caller: &dyn Caller,
    build: impl Fn(CashFlows, ShortRate, Firm) -> Result<ClosedForm, InputError>,
) -> Result<Report, Error> {
    let flows = job.bond.resolve_sole(job.valuation_date)?;
    let (firm, unknown) = job.firm.build(job.market, flows.face())?;
    let rates = job.rates.build(&job.curve, job.valuation_date, Some(&flows), caller)?;
    let model = build(flows, rates, firm)?;
    let firm = match unknown {
        Unknown::Nothing => firm,
        Unknown::FromMarket(market) => {
            firm.with_value(model.implied_firm_value(market.price(model.cash_flows())?)?)?
        }
        Unknown::FromEquity(equity) => model.implied_firm(equity)?.firm,
    };
    let model = model.with_firm(firm)?;
    let value = model.value()?;
    let is_merton = job.default.is_none();

    let mut report = Report::default();
    report.section("Bond");
    report.put(PRICE.labelled("Price"), value.price);
    report.put(ACCRUED.unlabelled(), 0.0);
    report.put(PRICE_WITH_ACCRUED.unlabelled(), value.price);
    report.put(RISKLESS_PRICE, value.riskless_price);
    report.put(SPREAD, value.spread);
    report.put(DURATION, value.duration);
    report.yields(model.cash_flows(), Estimate::exact(value.price), &model.rates);
    report.section("Issuer");
    report.put(FIRM_VALUE, firm.value());
    report.put(FIRM_VOLATILITY, firm.volatility());
    report.put(DEBT_VALUE, value.debt_value);
    report.put(EQUITY_VALUE, value.equity_value);
    report.put(EQUITY_VOLATILITY, value.equity_volatility);
    report.put(DEFAULT_PROBABILITY, value.default_probability);
    report.put(FORWARD_DEFAULT_PROBABILITY, value.forward_default_probability);
    if is_merton {
        report.put(DISTANCE_TO_DEFAULT, value.distance_to_default);
    }
    if let Some(Rate(growth)) = expected_return {
        let actual = model.actual_default(growth)?;
        report.put(ACTUAL_DISTANCE_TO_DEFAULT, actual.distance);
        report.put(ACTUAL_DEFAULT_PROBABILITY, actual.probability);
    }
    let method = job.method.build()?;
    report.solved(Effort { method, steps: 0, paths: None, errors: Vec::new() });
    report.put(YIELD_SPREAD, value.spread);
    report.effective_duration(caller, || model.effective_duration());
    report.defaults(&[model.cash_flows().maturity()], [Some(Estimate::exact(value.default_probability))]);
    if is_merton {
        report.put(FORWARD_DISTANCE_TO_DEFAULT, value.distance_to_default);
    }
    Ok(report)
}
