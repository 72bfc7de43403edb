//! The market that a portfolio is priced in, and one holding's numbers in it.

use credit_math::Allowed;
use credit_models::keys::compounding;
use credit_models::prelude::*;
use credit_models::reduced_form::Risk;

use super::keys::{RATES_PRICE, SPREAD_PRICE};
use super::options::{Holding, Portfolio};
use crate::{CurveSource, Error, Key, Monitor, source};

const MAX_SCENARIOS: usize = 50;

/// An instant rise in every zero rate and in every spread.
pub struct Scenario {
    /// That of the price after it, such as `rates_down_100bp_price`.
    pub key: Key,
    rates: f64,
    spread: f64,
}

fn scenarios(options: &Portfolio) -> Result<Vec<Scenario>, InputError> {
    let mut scenarios: Vec<Scenario> = Vec::new();
    for (flag, family, shifts) in [
        ("--rate-shifts", RATES_PRICE, &options.rate_shifts),
        ("--spread-shifts", SPREAD_PRICE, &options.spread_shifts),
    ] {
        Allowed::FINITE
            .at_most(MAX_SCENARIOS as f64)
            .check(&format!("the length of {flag}"), shifts.len() as f64)?;
        for &shift in shifts {
            if !(-0.25..=0.25).contains(&shift) {
                return Err(InputError::new(flag, shift, "within ±0.25; for 1% write 0.01, 1% or 100bp"));
            }
            let way = if shift < 0.0 { "down" } else { "up" };
            let key = family.member(format!("{way}_{}bp", (shift.abs() * 1e8).round() / 1e4));
            let (rates, spread) = if family == RATES_PRICE { (shift, 0.0) } else { (0.0, shift) };
            if scenarios.iter().all(|other| other.key != key) {
                scenarios.push(Scenario { key, rates, spread });
            }
        }
    }
    Ok(scenarios)
}

fn curve(options: &Portfolio, monitor: &Monitor<'_>) -> Result<Curve, Error> {
    let file = match &options.curve {
        CurveSource::Curve(curve) => return Ok(curve.clone()),
        CurveSource::File(file) => file,
        &CurveSource::Flat(rate) => {
            let rate = Allowed::above(-0.5).below(0.5).as_rate().check("--curve", rate)?;
            let rate = compounding("--compounding", options.compounding)?.to_continuous(rate);
            monitor.using(format!("a flat curve at {:.4}%, continuously compounded", 100.0 * rate));
            return Ok(Curve::flat(rate)?);
        }
    };
    let wanted = options.curve_date.unwrap_or(options.date);
    let quotes = file.quotes(Some(wanted), options.curve_kind, options.conventions, monitor)?;
    let name = file.path.display();
    if quotes.date.is_some_and(|date| date != wanted) {
        monitor.warn(format!("{name} has no curve for {wanted}, so the one before it stands in"));
    }
    Ok(source::fit(&quotes, options.compounding, Some(options.date))?)
}

pub struct Pricer {
    pub date: Date,
    pub rates: ShortRate,
    pub method: Method,
    pub loss: f64,
    pub scenarios: Vec<Scenario>,
    pub key_rates: bool,
    pub dirty: bool,
}

/// Prices are per 100, and clean.
#[derive(Clone)]
pub struct Priced {
    pub coupon: f64,
    pub maturity: DateOrYears,
    pub price: f64,
    pub accrued: f64,
    pub face: Option<f64>,
    pub yield_to_maturity: Option<f64>,
    pub yield_to_worst: Option<f64>,
    pub z_spread: Option<f64>,
    pub oas: Estimate,
    pub risk: Risk,
    pub option_price: Estimate,
    pub call_probability: Estimate,
    pub default_probability: Option<Estimate>,
    pub key_rates: Vec<Estimate>,
    pub scenarios: Vec<Estimate>,
    pub tolerance_met: bool,
}

impl Priced {
    /// The money that `face` is worth, with its accrued interest.
    pub fn market_value(&self, face: f64) -> f64 {
        face * (self.price + self.accrued) / 100.0
    }
}

impl Pricer {
    pub fn new(options: &Portfolio, monitor: &Monitor<'_>) -> Result<Self, Error> {
        let &Portfolio { date, mean_reversion, volatility, loss, key_rates, dirty, .. } = options;
        let scenarios = scenarios(options)?;
        Allowed::above(0.0).at_most(1.0).as_rate().check("--loss", loss)?;
        let any_bond =
            Bond::maturing(1.0).calendar(options.calendar).settlement_days(options.settlement_days);
        let lag = DateOrYears::from(any_bond.build()?.settlement_date(date)?).time("--date", Some(date))?;
        let as_flag = |error: InputError| {
            let key = error.field().rsplit('.').next().unwrap_or_default().replace('_', "-");
            InputError::new(format!("--{key}"), error.value(), error.allowed())
        };
        let rates = ShortRate::hull_white(curve(options, monitor)?.rolled(lag)?);
        let rates = rates.mean_reversion(mean_reversion).volatility(volatility).build().map_err(as_flag)?;
        let method = Method::default().with_tolerance(options.tolerance).map_err(as_flag)?;
        monitor.using(format!(
            "Hull–White with mean reversion {mean_reversion} and volatility {volatility} (--mean-reversion, --volatility)"
        ));
        Ok(Self { date, rates, method, loss, scenarios, key_rates, dirty })
    }

    pub fn price(&self, holding: &Holding) -> Result<Priced, Error> {
        let flows = holding.bond.resolve(Some(self.date))?;
        let price = holding.price - if self.dirty { flows.accrued() } else { 0.0 };
        let model = ReducedForm::new(flows, self.rates.clone(), Spread::constant(0.0).loss(self.loss))?;
        let solution = model.solve_at_price(price, &self.method)?;
        let flows = model.cash_flows();
        let shifted = |scenario: &Scenario| solution.scenario(scenario.rates, scenario.spread);
        let option_price =
            if flows.is_callable() || flows.is_putable() { solution.straight_price() - price } else { 0.0 };
        // The straight bond's duration is at most its maturity.
        let option_error = solution.oas().error * flows.maturity() * (price + option_price);
        Ok(Priced {
            coupon: holding.bond.coupon(),
            maturity: holding.bond.maturity(),
            price,
            accrued: flows.accrued(),
            face: holding.face,
            yield_to_maturity: flows.yield_to_maturity(price).ok(),
            yield_to_worst: flows.yield_to_worst(price).ok().map(|worst| worst.rate),
            z_spread: model.z_spread(price),
            oas: solution.oas(),
            risk: solution.risk(),
            option_price: Estimate::new(option_price, option_error),
            call_probability: solution.redemptions().call,
            default_probability: solution.default_probability(),
            key_rates: if self.key_rates { solution.key_rate_durations() } else { Vec::new() },
            scenarios: self.scenarios.iter().map(shifted).collect::<Result<_, _>>()?,
            tolerance_met: solution.tolerance_met(),
        })
    }
}
