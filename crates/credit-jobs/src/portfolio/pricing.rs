//! The market that a portfolio is priced in, and one holding's numbers in it.

use std::borrow::Cow;

use credit_math::Allowed;
use credit_models::desk::DeskNumbers;
use credit_models::keys::{compounding, doubt_volatility};
use credit_models::prelude::*;
use credit_rates::Compounding;

use super::holding::{Holding, Quote};
use super::keys::{RATES_PRICE, SPREAD_PRICE};
use super::options::Portfolio;
use super::priced::{Priced, Solved};
use super::remarks::Remark;
use super::vendor::Figures;
use crate::{CurveSource, Error, Key, Monitor, source};

const MAX_SCENARIOS: usize = 50;

const NOT_YET_ISSUED: Remark = Remark::assumed("the bond is not yet issued, so it settles on its issue date");
const ASSUMPTION: Remark = Remark::doubt("a term is not used just as it was given; the row's notes say how");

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
    pub method: Method,
    pub scenarios: Vec<Scenario>,
    pub key_rates: bool,
    rates: Rates,
    /// The day on which most bonds settle, and the rates from then.
    usual: (Date, ShortRate),
    quoting: Compounding,
    loss: f64,
    dirty: bool,
}

/// Hull–White on the curve of the valuation date.
struct Rates {
    date: Date,
    curve: Curve,
    mean_reversion: f64,
    volatility: f64,
}

impl Rates {
    /// The same with the curve rolled forward to a `settlement`.
    fn at(&self, settlement: Date) -> Result<ShortRate, InputError> {
        let lag = DateOrYears::from(settlement).time("--date", Some(self.date))?;
        let rates = ShortRate::hull_white(self.curve.rolled(lag)?);
        rates.mean_reversion(self.mean_reversion).volatility(self.volatility).build()
    }
}

impl Pricer {
    pub fn new(options: &Portfolio, monitor: &Monitor<'_>) -> Result<Self, Error> {
        let &Portfolio { date, mean_reversion, volatility, loss, key_rates, dirty, .. } = options;
        let scenarios = scenarios(options)?;
        Allowed::above(0.0).at_most(1.0).as_rate().check("--loss", loss)?;
        let any_bond =
            Bond::maturing(1.0).calendar(options.calendar).settlement_days(options.settlement_days);
        let settlement = any_bond.build()?.settlement_date(date)?;
        let as_flag = |error: InputError| {
            let key = error.field().rsplit('.').next().unwrap_or_default().replace('_', "-");
            InputError::new(format!("--{key}"), error.value(), error.allowed())
        };
        let rates = Rates { date, curve: curve(options, monitor)?, mean_reversion, volatility };
        let usual = (settlement, rates.at(settlement).map_err(as_flag)?);
        let quoting = compounding("--spread-compounding", options.spread_compounding)?;
        let method = Method::default().with_tolerance(options.tolerance).map_err(as_flag)?;
        monitor.using(format!(
            "Hull–White with mean reversion {mean_reversion} and volatility {volatility} (--mean-reversion, --volatility)"
        ));
        if let Some(doubt) = doubt_volatility("--volatility", RateKind::HullWhite, volatility) {
            monitor.warn(doubt);
        }
        monitor.using(match quoting {
            Compounding::PerYear(count) => {
                format!("spreads compounded {count} times a year (--spread-compounding)")
            }
            _ => "continuously compounded spreads (--spread-compounding)".to_owned(),
        });
        Ok(Self { date, method, scenarios, key_rates, rates, usual, quoting, loss, dirty })
    }

    /// A holding whose spread cannot be found still has its yields, if it has any.
    pub fn price(&self, holding: &Holding) -> Result<Priced, Error> {
        let resolve = || holding.bond.resolve(Some(self.date));
        let flows = resolve()?;
        let rates = match flows.settlement_date().filter(|&day| day != self.usual.0) {
            Some(own) => Cow::Owned(self.rates.at(own)?),
            None => Cow::Borrowed(&self.usual.1),
        };
        let floats = flows.floating().is_some();
        let model = ReducedForm::new(flows, rates.as_ref().clone(), Spread::constant(0.0).loss(self.loss));
        let flows = match &model {
            Ok(model) => Cow::Borrowed(model.cash_flows()),
            Err(refusal) if refusal.field().starts_with("bond.floating") => {
                return Err(refusal.clone().into());
            }
            Err(_) => Cow::Owned(resolve()?.at_forwards(|time| rates.zero_price(time))),
        };
        let price = self.clean_price(holding.quote, &flows)?;
        // Spreads are quoted over the zero rate to maturity.
        let base = -rates.log_zero_price(flows.maturity()) / flows.maturity().max(1e-9);
        let quoted = |spread: f64| self.quoting.spread_from_continuous(spread, base);
        let desk = DeskNumbers::new(&flows, Estimate::exact(price), &rates);
        let solved = model.as_ref().map_err(|error| error.clone().into());
        let solved = solved.and_then(|model| self.solve(model, price, &quoted));
        if let (Err(error), None) = (&solved, desk.street_yield) {
            return Err(error.clone());
        }
        let mut remarks = holding.remarks.clone();
        remarks.extend(flows.assumptions().iter().map(|text| {
            if text.contains("not yet issued") { NOT_YET_ISSUED } else { ASSUMPTION }.detailed(text.clone())
        }));
        // Vendors hold a floater's index flat, or stop at its next reset, so their figures are not these.
        let agrees = (!holding.vendor.is_empty() && !floats).then(|| {
            let value = |number: Option<Estimate>| number.map(|number| number.value);
            let ours = Figures {
                yield_to_maturity: value(desk.street_yield),
                yield_to_worst: value(desk.street_yield_to_worst),
                modified_duration: value(desk.modified_duration),
                effective_duration: solved.as_ref().ok().map(|solved| solved.risk.duration.value),
            };
            let before = remarks.len();
            remarks.extend(holding.vendor.disagreements(&ours, value(desk.modified_duration_to_worst)));
            remarks.len() == before
        });
        let model = model.as_ref().ok();
        let running = flows.periods().first().filter(|_| floats).map(|period| period.rate);
        Ok(Priced {
            coupon: holding.coupon.or(running).unwrap_or(holding.bond.coupon()),
            maturity: holding.maturity,
            price,
            accrued: flows.accrued(),
            face: holding.face,
            factor: flows.factor(),
            average_life: flows.average_life(),
            yield_to_maturity: flows.yield_to_maturity(price).ok(),
            yield_to_worst: flows.yield_to_worst(price).ok().map(|worst| worst.rate),
            desk,
            z_spread: model.and_then(|model| model.z_spread(price)).map(quoted).filter(|own| own.is_finite()),
            discount_margin: model.and_then(|model| model.discount_margin(price)),
            solved,
            agrees,
            remarks,
            inferred: holding.inferred.clone(),
        })
    }

    fn clean_price(&self, quote: Quote, flows: &CashFlows) -> Result<f64, InputError> {
        match quote {
            Quote::Price(price) if self.dirty => {
                let accrued = flows.accrued();
                let allowed = format!("above the accrued interest, {accrued:.4}, since it is dirty");
                if price > accrued {
                    Ok(price - accrued)
                } else {
                    Err(InputError::new("price", price, allowed))
                }
            }
            Quote::Price(price) => Ok(price),
            Quote::Yield(rate) => flows.price_at_street_yield(rate),
            Quote::YieldToWorst(rate) => flows.price_at_street_yield_to_worst(rate),
        }
    }

    fn solve(&self, model: &ReducedForm, price: f64, quoted: &dyn Fn(f64) -> f64) -> Result<Solved, Error> {
        let solution = model.solve_at_price(price, &self.method)?;
        let flows = model.cash_flows();
        let shifted = |scenario: &Scenario| solution.scenario(scenario.rates, scenario.spread);
        let option_price =
            if flows.is_callable() || flows.is_putable() { solution.straight_price() - price } else { 0.0 };
        // The straight bond's duration is at most its maturity.
        let option_error = solution.oas().error * flows.maturity() * (price + option_price);
        let oas = match self.quoting {
            Compounding::Continuous => Some(solution.oas()),
            _ => Estimate::propagate([solution.oas()], |[own]| quoted(own)),
        };
        let too_great = || InputError::new("price", price, "one whose spread --spread-compounding can quote");
        Ok(Solved {
            oas: oas.ok_or_else(too_great)?,
            short_spread: solution.oas(),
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
