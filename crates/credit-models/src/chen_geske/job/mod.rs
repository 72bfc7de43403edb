//! The keys and results of `model = "chen-geske"`.

mod applications;
mod keys;

use applications::{CdsKeys, ConvertibleKeys, CouponBondKeys, Issuer, ReducedFormKeys, TargetKeys};
use keys::*;

use super::{DateValue, Valuation};
use crate::budget::{self, SOLVES_IN_A_SEARCH};
use crate::job::*;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Job {
    /// Today. It is needed if any term is a date.
    valuation_date: Option<Day>,
    rates: RatesKeys,
    curve: Option<CurveKeys>,
    firm: FirmKeys,
    /// What the firm owes. Earlier debts are senior.
    debts: Option<Vec<DebtKeys>>,
    bond: Option<BondKeys>,
    market: Option<MarketKeys>,
    coupon_bond: Option<CouponBondKeys>,
    convertible: Option<ConvertibleKeys>,
    target: Option<TargetKeys>,
    cds: Option<CdsKeys>,
    reduced_form: Option<ReducedFormKeys>,
    #[serde(default)]
    method: MethodKeys,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table such as { due = 2, amount = 40 }")]
struct DebtKeys {
    due: When,
    amount: Number,
}

impl Job {
    /// The debts, and the bond if they are its payments.
    fn debts(&self) -> Result<(Vec<PromisedPayment>, Option<CashFlows>), InputError> {
        if let Some(bond) = &self.bond {
            unused("debts", &self.debts, "when [bond] is given, whose payments are the firm's debts")?;
            let flows = bond.resolve_sole(self.valuation_date)?;
            return Ok((PromisedPayment::of_bond(&flows)?, Some(flows)));
        }
        MarketKeys::refuse(self.market, "unless the debt is one [bond], whose price it is")?;
        let allowed =
            "a list such as [{ due = 2, amount = 40 }], given above the first table; or give [bond]";
        let debts = self.debts.as_ref().ok_or(InputError::missing("debts", allowed))?;
        let debt = |(index, debt): (usize, &DebtKeys)| {
            let due = debt.due.0.time(&format!("debts[{index}].due"), self.today())?;
            Ok(PromisedPayment::due(due, debt.amount.0))
        };
        Ok((debts.iter().enumerate().map(debt).collect::<Result<_, InputError>>()?, None))
    }

    fn today(&self) -> Option<Date> {
        self.valuation_date.map(|day| day.0)
    }
}

impl Model for ChenGeske {
    const NAME: &str = "chen-geske";
    const TITLE: &str = "Chen–Geske";
    const EXAMPLE: &str = include_str!("../example.toml");
    const BOND_TERMS: &[Term] = Self::TERMS;
    const RESULTS: &[Key] = OWN;
    const RULES: fn() -> Vec<Rule> = super::allowed::rules;
    type Keys = Job;

    fn report(job: Job, caller: &dyn Caller) -> Result<Report, Error> {
        let (debts, bond) = job.debts()?;
        let method = job.method.build()?;
        let face = debts.iter().map(|debt| debt.amount).sum::<f64>().abs().clamp(1e-100, 1e100);
        let (firm, unknown) = job.firm.build(job.market, face)?;
        // The results are had again for each implied input. The search for those has a budget of its own.
        let implied = match unknown {
            Unknown::Nothing => 0,
            Unknown::FromMarket(_) => 1,
            Unknown::FromEquity(_) => 2,
        };
        let parts = 1 + usize::from(job.convertible.is_some()) + usize::from(job.target.is_some());
        let searching = budget::shared(&method, SOLVES_IN_A_SEARCH * implied.max(1));
        let method = budget::shared(&method, parts * (1 + implied));
        let rates = job.rates.build(&job.curve, job.valuation_date, bond.as_ref(), caller)?;
        let model = Self::new(&debts, rates, firm)?;
        let priced_bond = bond.as_ref().ok_or(InputError::missing("bond", "given with market.price"));
        unknown.report(
            firm,
            |market| {
                let flows = priced_bond?;
                model.implied_firm_value(flows, market.price(flows)?, &searching)
            },
            |equity| model.implied_firm(equity, &searching),
            |firm| results(&job, &model.with_firm(firm)?, bond.as_ref(), method),
        )
    }
}

fn results(job: &Job, model: &ChenGeske, bond: Option<&CashFlows>, method: Method) -> Result<Report, Error> {
    // The engine's tolerance is per 100 of all the payments, and a price is per 100 of the principal alone.
    let tolerance = bond.map_or(1.0, |flows| flows.face() / model.face()).min(1.0) * method.tolerance();
    let value = model.value(&method.with_tolerance(tolerance.max(f64::MIN_POSITIVE))?)?;
    let claims = &value.claims;
    let dates: Vec<DateValue> = value.date_indices.iter().map(|&k| value.dates[k]).collect();
    let defaulted = |date: &DateValue| Estimate::exact(1.0) - date.survival;
    let clean = |flows: &CashFlows| model.bond_price(flows, claims);

    let mut report = Report::default();
    if let Some(flows) = bond {
        report.section("Bond");
        report.prices(clean(flows), flows.accrued());
        report.yields(flows, clean(flows), &model.rates);
    }
    report.section("Firm");
    report.put(FIRM_VALUE, model.firm().value());
    report.put(FIRM_VOLATILITY, model.firm().volatility());
    report.put(EQUITY_VALUE, claims.equity_value);
    report.put(EQUITY_VOLATILITY, claims.equity_volatility);
    report.put(DEBT_VALUE, claims.debt_value);
    report.put(RECOVERY_VALUE, value.recovery_value);
    report.put(AGGREGATE_SPREAD, claims.aggregate_spread);
    report.put(DEFAULT_PROBABILITY, value.dates.last().map(defaulted));
    by_debt(&mut report, &value, &dates);

    let worst_tranche = claims.tranches.iter().map(|tranche| tranche.value.error).fold(0.0, f64::max);
    let mut errors = vec![
        ("debt_value, per 100 of all the debt,", model.per_100(claims.debt_value.error)),
        ("debt_values, at worst and per 100 of all the debt,", model.per_100(worst_tranche)),
    ];
    errors.extend(bond.map(|flows| ("price", clean(flows).error)));
    // The debts count from the bond's settlement, so all other dates must.
    let today = bond.map_or(job.today(), CashFlows::settlement_date);
    let principals = bond.map(|flows| model.principals(flows));
    let issuer = Issuer { model, value: &value, method: &method, today, principals };
    job.coupon_bond.iter().try_for_each(|keys| keys.report(&mut report, &issuer))?;
    if let Some(keys) = &job.convertible {
        errors.push(("convertible_value, per 100 of its face,", keys.report(&mut report, &issuer)?));
    }
    job.target.iter().try_for_each(|keys| keys.report(&mut report, &issuer))?;
    job.cds.iter().try_for_each(|keys| keys.report(&mut report, &issuer))?;
    job.reduced_form.iter().try_for_each(|keys| keys.report(&mut report, &issuer))?;

    report.solved(Effort { method, steps: claims.steps, paths: None, errors });
    if let Some(flows) = bond {
        report.yield_spread(flows, clean(flows), model.riskless_bond_price(flows));
    }
    let duration = bond.map_or(value.effective_duration(), |flows| model.bond_duration(flows, &value));
    report.put(EFFECTIVE_DURATION, duration);
    let times: Vec<f64> = dates.iter().map(|date| date.debt.due).collect();
    report.defaults(&times, dates.iter().map(defaulted).map(Some));
    Ok(report)
}

/// Every list has one entry for each debt, in the order of the job, as `dates` has.
fn by_debt(report: &mut Report, value: &Valuation, dates: &[DateValue]) {
    let tranches = &value.claims.tranches;
    report.section("Debts");
    report.list(TIMES.labelled("due"), tranches, |tranche| tranche.debt.due);
    report.list(AMOUNTS, tranches, |tranche| tranche.debt.amount);
    report.list(DEBT_VALUES, tranches, |tranche| tranche.value);
    report.list(RECOVERY_VALUES, &value.recovery_values, Estimate::clone);
    report.list(DISCOUNT_FACTORS, tranches, |tranche| tranche.discount_factor);
    report.list(RISKLESS_DISCOUNT_FACTORS, tranches, |tranche| tranche.riskless_discount_factor);
    report.list(SPREADS, tranches, |tranche| tranche.spread);
    report.section("The whole firm, on each debt's date");
    report.list(TIMES.labelled("due"), tranches, |tranche| tranche.debt.due);
    report.list(BARRIERS, dates, |date| date.barrier);
    report.list(DEFAULT_PROBABILITIES.labelled("defaults"), dates, |date| date.default_probability);
    report.list(SURVIVAL, dates, |date| date.survival);
    report.list(FORWARD_SURVIVAL, dates, |date| date.forward_survival);
    report.list(ASSET_SURVIVAL, dates, |date| date.asset_survival);
}
