//! The keys and results of `model = "cao-wei"`.

use credit_models::cao_wei::{
    Basis, Covenant, Distribution, Estate, ExpiryClaim, LaterChecks, Split, WrittenOption,
};
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

use super::Effort;
use crate::error::Failure;
use crate::job::bond::BondKeys;
use crate::job::curve::CurveKeys;
use crate::job::firm::FirmKeys;
use crate::job::sections::{MethodKeys, RatesKeys};
use crate::job::typed;
use crate::job::values::{Count, Day, Number, Rate, When, choose_or_first, or_zero, unused};
use crate::progress::with_bar;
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
    option: OptionKeys,
    covenant: Option<CovenantKeys>,
    #[serde(default)]
    default: DefaultKeys,
    #[serde(default)]
    method: MethodKeys,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
struct OptionKeys {
    /// What the firm has written.
    #[schemars(extend("enum" = ["call", "put"]))]
    kind: Option<String>,
    /// All the stock that it covers, in the firm's money.
    spot: Number,
    strike: Number,
    maturity: When,
    volatility: Rate,
    rate_correlation: Option<Rate>,
    /// Between shocks to the stock and to the writer's assets.
    firm_correlation: Option<Rate>,
}

impl OptionKeys {
    fn build(&self, valuation: Option<Day>) -> Result<WrittenOption, InputError> {
        let call: fn(f64, f64) -> European = European::call;
        let kind = choose_or_first("option.kind", &self.kind, &[("call", call), ("put", European::put)])?;
        let renamed = |error: InputError| {
            InputError::new(
                error.field().replace("firm.value", "firm.spot").replace("firm.", "option."),
                error.value(),
                error.allowed(),
            )
        };
        let stock = Firm::worth(self.spot.0)
            .volatility(self.volatility.0)
            .rate_correlation(or_zero(self.rate_correlation));
        let terms = kind(self.strike.0, self.maturity.0.time("option.maturity", valuation.map(|day| day.0))?);
        Ok(WrittenOption::new(terms, stock.build().map_err(renamed)?)
            .firm_correlation(or_zero(self.firm_correlation)))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
struct CovenantKeys {
    /// The barrier's share of the riskless bond.
    bond_cover: Rate,
    /// The barrier's multiple of the option.
    option_cover: Option<Rate>,
    /// What the option counts for.
    #[schemars(extend("enum" = ["initial", "today", "market"]))]
    option_basis: Option<String>,
    initial_option_value: Option<Number>,
    /// 250 by default.
    checks_per_year: Option<Count>,
    /// How the barrier is checked after the option expires.
    #[schemars(extend("enum" = ["continuous", "discrete"]))]
    later_checks: Option<String>,
    /// Dissolve only if also below the barrier at market value.
    waiver: Option<bool>,
}

impl CovenantKeys {
    fn build(&self) -> Result<Covenant, InputError> {
        let initial = self.initial_option_value.map_or(Basis::AtTheMoney, |value| Basis::Fixed(value.0));
        let bases = [("initial", initial), ("today", Basis::Today), ("market", Basis::Market)];
        let basis = choose_or_first("covenant.option_basis", &self.option_basis, &bases)?;
        if basis != initial {
            unused(
                "covenant.initial_option_value",
                &self.initial_option_value,
                "unless covenant.option_basis is initial",
            )?;
        }
        let checks = [("continuous", LaterChecks::Continuous), ("discrete", LaterChecks::Discrete)];
        let covenant = Covenant::covering(self.bond_cover.0)
            .option_cover(self.option_cover.map_or(1.0, |cover| cover.0))
            .basis(basis)
            .later_checks(choose_or_first("covenant.later_checks", &self.later_checks, &checks)?)
            .waiver(self.waiver.unwrap_or(false));
        Ok(self.checks_per_year.map_or(covenant, |count| covenant.checks_per_year(count.0)))
    }
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "CaoWeiDefaultKeys")]
struct DefaultKeys {
    /// What the assets are shared in proportion to.
    #[schemars(extend("enum" = ["barrier", "market"]))]
    split: Option<String>,
    /// The share of their part that bondholders get.
    bond_share: Option<Rate>,
    /// The same for the option's holder.
    option_share: Option<Rate>,
    /// What is shared at a breach.
    #[schemars(extend("enum" = ["assets", "barrier"]))]
    estate: Option<String>,
    /// What an expiring option counts for.
    #[schemars(extend("enum" = ["payoff", "basis"]))]
    expiry_claim: Option<String>,
    /// Whether the shares also apply at the last maturity.
    leaks_at_maturity: Option<bool>,
}

impl DefaultKeys {
    fn build(&self) -> Result<Distribution, InputError> {
        let claims = [("payoff", ExpiryClaim::Payoff), ("basis", ExpiryClaim::Basis)];
        Ok(Distribution::by(choose_or_first(
            "default.split",
            &self.split,
            &[("barrier", Split::Barrier), ("market", Split::Market)],
        )?)
        .bond_share(self.bond_share.map_or(1.0, |share| share.0))
        .option_share(self.option_share.map_or(1.0, |share| share.0))
        .estate(choose_or_first(
            "default.estate",
            &self.estate,
            &[("assets", Estate::Assets), ("barrier", Estate::Barrier)],
        )?)
        .expiry_claim(choose_or_first("default.expiry_claim", &self.expiry_claim, &claims)?)
        .leaks_at_maturity(self.leaks_at_maturity.unwrap_or(true)))
    }
}

pub fn price(tree: &Value) -> Result<Results, Failure> {
    let job: Job = typed(tree)?;
    let (flows, method) = (job.bond.resolve_sole(job.valuation_date)?, job.method.build_simulation()?);
    let rates = job.rates.build(job.curve.as_ref(), job.valuation_date, flows.settlement_date())?;
    let mut model = CaoWei::new(
        Debt::of_zero(&flows)?,
        job.option.build(flows.settlement_date().map(Day))?,
        rates,
        job.firm.build_without_equity(None, 0.0)?,
    )?;
    if let Some(covenant) = &job.covenant {
        model = model.with_covenant(covenant.build()?)?;
    }
    let model = model.with_distribution(job.default.build()?)?;
    let value = with_bar(|report| model.value_reporting(&method, report))?;

    let money = |key, label, value: Estimate| line(key, label, Some(value), Unit::Money);
    let chance = |key, label, value: Estimate| line(key, label, Some(value), Unit::Percent);
    let (alone, scenarios) = (model.briys_de_varenne_value()?, value.scenarios);
    let bond = vec![
        money("bond_value", "Value", value.bond_value),
        line("price", "Price", Some(value.bond_value * (100.0 / flows.face())), Unit::Per100),
        line("spread", "Spread", value.spread, Unit::BasisPoints),
        money("riskless_bond_value", "Without default", Estimate::exact(model.riskless_bond_value())),
        money("briys_de_varenne_value", "Without the option (Briys–de V.)", Estimate::exact(alone)),
        line(
            "briys_de_varenne_spread",
            "  its spread",
            model.spread(alone).map(Estimate::exact),
            Unit::BasisPoints,
        ),
    ];
    let option = vec![
        money("option_value", "Value", value.option_value),
        money("riskless_option_value", "Without default", Estimate::exact(model.riskless_option_value()?)),
        money(
            "johnson_stulz_value",
            "Without the bond (Johnson–Stulz)",
            Estimate::exact(model.johnson_stulz_value()?),
        ),
    ];
    let firm = vec![
        money("equity_value", "Equity value", value.equity_value),
        money("leakage_value", "Of which leakage", value.leakage_value),
        money("barrier", "Barrier today", Estimate::exact(model.barrier()?)),
    ];
    let defaults = vec![
        chance("early_default_probability", "Before the first maturity", scenarios.early),
        chance("first_maturity_default_probability", "At the first maturity", scenarios.first_maturity),
        chance("later_default_probability", "Between the maturities", scenarios.later),
        chance("last_maturity_default_probability", "At the last maturity", scenarios.last_maturity),
        chance("survival_probability", "Never", scenarios.survival),
    ];
    let parts = [
        ("Bond", bond),
        ("Option", option),
        ("Firm", firm),
        ("Default, under the forward measure", defaults),
    ];
    let errors = vec![("the bond or the option, per 100,", value.worst_error)];
    let effort = Effort { method, steps: value.steps, paths: Some(value.paths), errors };
    Ok(effort.report("Cao–Wei", parts.map(|(title, lines)| Section::Lines(title, lines)).into()))
}
