//! The keys and results of `model = "cao-wei"`.

use super::{
    Basis, Covenant, Estate, ExpiryClaim, LaterChecks, RecoverySharing, Scenarios, Split, WrittenOption,
};
use crate::job::*;

result_keys! { OWN:
    BOND_VALUE: Money, "Value", "The bond";
    RISKLESS_BOND_VALUE: Money, "Without default", "The bond without default";
    BRIYS_DE_VARENNE_VALUE: Money, "Without the option (Briys–de V.)", "The bond if there were no option";
    BRIYS_DE_VARENNE_SPREAD: BasisPoints, "  its spread", "Its `spread`";
    OPTION_VALUE: Money, "Value", "The option that the firm has written";
    RISKLESS_OPTION_VALUE: Money, "Without default", "That option without default";
    JOHNSON_STULZ_VALUE: Money, "Without the bond (Johnson–Stulz)", "That option if there were no bond";
    LEAKAGE_VALUE: Money, "Of which leakage", "What the creditors lose to the shareholders in default";
    BARRIER: Money, "Barrier today", "The assets at which the covenant is breached today";
    EARLY_DEFAULT_PROBABILITY: Percent, "Before the first maturity", "Under the last maturity's forward measure";
    FIRST_MATURITY_DEFAULT_PROBABILITY: Percent, "At the first maturity", "Under that measure";
    LATER_DEFAULT_PROBABILITY: Percent, "Between the maturities", "Under that measure";
    LAST_MATURITY_DEFAULT_PROBABILITY: Percent, "At the last maturity", "Under that measure";
    SURVIVAL_PROBABILITY: Percent, "Never", "The probability of no default, under that measure";
}

choices!(KindName(fn(f64, f64) -> European): "call" => European::call, "put" => European::put);
// The initial basis takes its value from another key.
choices!(BasisName(Option<Basis>): "initial" => None, "today" => Some(Basis::Today), "market" => Some(Basis::Market));
choices!(ChecksName(LaterChecks): "continuous" => LaterChecks::Continuous, "discrete" => LaterChecks::Discrete);
choices!(SplitName(Split): "barrier" => Split::Barrier, "market" => Split::Market);
choices!(EstateName(Estate): "assets" => Estate::Assets, "barrier" => Estate::Barrier);
choices!(ClaimName(ExpiryClaim): "payoff" => ExpiryClaim::Payoff, "basis" => ExpiryClaim::Basis);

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
    kind: Option<KindName>,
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
    fn build(&self, expiry: f64) -> Result<WrittenOption, InputError> {
        let renamed = |error: InputError| {
            let field = error.field().replace("firm.value", "firm.spot").replace("firm.", "option.");
            InputError::new(field, error.value(), error.allowed())
        };
        let stock = Firm::worth(self.spot.0).volatility(self.volatility.0);
        let stock = stock.rate_correlation(or_zero(self.rate_correlation)).build().map_err(renamed)?;
        let terms = self.kind.unwrap_or_default().0(self.strike.0, expiry);
        Ok(WrittenOption::new(terms, stock).firm_correlation(or_zero(self.firm_correlation)))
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
    option_basis: Option<BasisName>,
    initial_option_value: Option<Number>,
    /// 250 by default.
    checks_per_year: Option<Count>,
    /// How the barrier is checked after the option expires.
    later_checks: Option<ChecksName>,
    /// Dissolve only if also below the barrier at market value.
    waiver: Option<bool>,
}

impl CovenantKeys {
    fn build(&self) -> Result<Covenant, InputError> {
        let initial = self.initial_option_value.map_or(Basis::AtTheMoney, |value| Basis::Fixed(value.0));
        let BasisName(named) = self.option_basis.unwrap_or_default();
        if named.is_some() {
            let because = "unless covenant.option_basis is initial";
            unused("covenant.initial_option_value", &self.initial_option_value, because)?;
        }
        let covenant = Covenant::covering(self.bond_cover.0)
            .option_cover(self.option_cover.map_or(1.0, |cover| cover.0))
            .basis(named.unwrap_or(initial))
            .later_checks(self.later_checks.unwrap_or_default().0)
            .waiver(self.waiver.unwrap_or(false));
        Ok(self.checks_per_year.map_or(covenant, |count| covenant.checks_per_year(count.0)))
    }
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
#[schemars(rename = "CaoWeiDefaultKeys")]
struct DefaultKeys {
    /// What the assets are shared in proportion to.
    split: Option<SplitName>,
    /// The share of their part that bondholders get.
    bond_share: Option<Rate>,
    /// The same for the option's holder.
    option_share: Option<Rate>,
    /// What is shared at a breach.
    estate: Option<EstateName>,
    /// What an expiring option counts for.
    expiry_claim: Option<ClaimName>,
    /// Whether the shares also apply at the last maturity.
    leaks_at_maturity: Option<bool>,
}

impl DefaultKeys {
    fn build(&self) -> RecoverySharing {
        RecoverySharing::by(self.split.unwrap_or_default().0)
            .bond_share(self.bond_share.map_or(1.0, |share| share.0))
            .option_share(self.option_share.map_or(1.0, |share| share.0))
            .estate(self.estate.unwrap_or_default().0)
            .expiry_claim(self.expiry_claim.unwrap_or_default().0)
            .leaks_at_maturity(self.leaks_at_maturity.unwrap_or(true))
    }
}

impl Model for CaoWei {
    const NAME: &str = "cao-wei";
    const TITLE: &str = "Cao–Wei";
    const EXAMPLE: &str = include_str!("example.toml");
    const BOND_TERMS: &[Term] = Self::TERMS;
    const RESULTS: &[Key] = OWN;
    const RULES: fn() -> Vec<Rule> = super::allowed::rules;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let flows = job.bond.resolve_sole(job.valuation_date)?;
        let method = job.method.build_simulation()?;
        let rates = job.rates.build(&job.curve, job.valuation_date, Some(&flows), caller)?;
        let are_rates_random = rates.volatility() > 0.0;
        let debt = PromisedPayment::of_zero(&flows)?;
        let expiry = job.option.maturity.0.time("option.maturity", flows.settlement_date())?;
        let mut model =
            Self::new(debt, job.option.build(expiry)?, rates, job.firm.build_without_equity(None, 0.0)?)?;
        if let Some(covenant) = &job.covenant {
            model = model.with_covenant(covenant.build()?)?;
        }
        let model = model.with_distribution(job.default.build())?;
        let value = model.simulate(&method, &|progress| caller.progress(progress), &caller.cancel_flag())?;
        let per_100 = 100.0 / flows.face();
        let alone = model.briys_de_varenne_value()?;

        let mut report = Report::default();
        report.section("Bond");
        report.put(BOND_VALUE, value.bond_value);
        report.put(PRICE.labelled("Price"), value.bond_value * per_100);
        report.put(SPREAD, value.spread);
        report.put(RISKLESS_BOND_VALUE, model.riskless_bond_value());
        report.put(BRIYS_DE_VARENNE_VALUE, alone);
        report.put(BRIYS_DE_VARENNE_SPREAD, model.spread(alone));
        report.yields(&flows, value.bond_value * per_100, &model.rates);
        report.section("Option");
        report.put(OPTION_VALUE, value.option_value);
        report.put(RISKLESS_OPTION_VALUE, model.riskless_option_value()?);
        report.put(JOHNSON_STULZ_VALUE, model.johnson_stulz_value()?);
        report.section("Firm");
        report.put(EQUITY_VALUE, value.equity_value);
        report.put(LEAKAGE_VALUE, value.leakage_value);
        report.put(BARRIER, model.barrier()?);
        let Scenarios { early, first_maturity, later, last_maturity, survival } = value.scenarios;
        report.section("Default, under the forward measure");
        report.put(EARLY_DEFAULT_PROBABILITY, early);
        report.put(FIRST_MATURITY_DEFAULT_PROBABILITY, first_maturity);
        report.put(LATER_DEFAULT_PROBABILITY, later);
        report.put(LAST_MATURITY_DEFAULT_PROBABILITY, last_maturity);
        report.put(SURVIVAL_PROBABILITY, survival);

        let errors = vec![("the bond or the option, per 100,", value.worst_error)];
        report.solved(Effort { method, steps: value.steps, paths: Some(value.paths), errors });
        report.yield_spread(&flows, value.bond_value * per_100, model.riskless_bond_value() * per_100);
        report.effective_duration(caller, || model.effective_duration_within(&method));
        // The forward measure is the risk-neutral one only if rates are not random.
        let ever = Estimate::exact(1.0) - survival;
        let by_first = if expiry == debt.due { ever } else { early + first_maturity };
        let cumulative = [by_first, ever].map(|probability| (!are_rates_random).then_some(probability));
        report.defaults(&[expiry.min(debt.due), expiry.max(debt.due)], cumulative);
        Ok(report)
    }
}
