//! The reduced form, and Berndt's model where its variance factor stands still.

use credit_models::prelude::CashFlows;
use credit_models::results::Report;
use serde_json::Value;

use super::dynamics::{Credit, Dynamics};
use super::figures::{Figures, Riskless, Scope, cash_flows, root};
use super::rates::{Factor, KEY_RATES, LEAST_SPEED, Rates};
use super::rollback::{Claim, Ending, Event, LEAST_GAIN, solve};

/// The shift behind each derivative, as the reduced form defines them.
const BASIS_POINT: f64 = 1e-4;

/// The intervals at a density of 1: with the rate alone, for its many key rates, and for each of two factors.
const RATE_INTERVALS: usize = 36;
const KEY_RATE_INTERVALS: usize = 30;
const PLANE_INTERVALS: usize = 16;

/// The head start with one factor and with two, in years.
const LINE_HEAD_START: f64 = 2e-4;
const PLANE_HEAD_START: f64 = 5e-3;

/// Berndt's variance factor moves by its own root, so at this level it is constant to a thousandth.
const STILL_VARIANCE: f64 = 1e6;

/// The rate's and the spread's processes in a job of Berndt's, if both are Gaussian and neither loads on the other.
fn berndt(job: &Value) -> Option<(Rates, Factor)> {
    let Value::Object(spread) = &job["spread"] else { return None };
    let (rates, variance) = (&job["rates"], &job["rates"]["variance"]);
    let level = variance["level"].as_f64().filter(|&level| level >= STILL_VARIANCE)?;
    let is_gaussian = variance["long_run_level"].as_f64() == Some(level)
        && [&variance["drift_loading"], &variance["shock_loading"], &rates["risk_price"]]
            .iter()
            .all(|&key| key == 0)
        && spread
            .keys()
            .all(|key| ["level", "constant", "mean_reversion", "volatility"].contains(&key.as_str()))
        && job.get("idiosyncratic").is_none();
    let factor = Factor {
        is_cir: false,
        start: rates["short_rate"].as_f64()?,
        speed: rates["mean_reversion"].as_f64()?,
        level: rates["long_run_rate"].as_f64()?,
        volatility: rates["volatility"].as_f64()? * level.sqrt(),
    };
    let own = spread_process(job, job["spread"]["constant"].as_f64().or(Some(0.0)))?;
    is_gaussian.then(|| (Rates::new(factor, Vec::new()), own))
}

fn spread_process(job: &Value, long_run_level: Option<f64>) -> Option<Factor> {
    let or_zero = |key: &str| job["spread"].get(key).map_or(Some(0.0), Value::as_f64);
    let start = job["spread"]["level"].as_f64()?;
    Some(Factor {
        is_cir: false,
        start,
        speed: or_zero("mean_reversion")?.max(LEAST_SPEED),
        level: long_run_level.unwrap_or(start),
        volatility: or_zero("volatility")?,
    })
}

pub fn figures(job: &Value, report: &Report, density: usize, scope: Scope) -> Option<Figures> {
    let flows = cash_flows(job)?;
    let is_berndt = job["model"] == "berndt";
    let long_run_level = job["spread"]["long_run_level"].as_f64();
    let (rates, spread) =
        if is_berndt { berndt(job)? } else { (Rates::of(job)?, spread_process(job, long_run_level)?) };
    (rates.factor.volatility > 0.0 && job["spread"].get("compounding").is_none()).then_some(())?;
    let claim = Claim::bond(&flows);
    let straight = (!flows.resets().is_empty()).then(|| Claim::bond(&flows.straight()));
    let flows = flows.at_forwards(|time| rates.log_discount(time).exp());
    let line = Dynamics {
        credit: Credit::Spread(spread),
        correlation: job["spread"]["rate_correlation"].as_f64().unwrap_or(0.0),
        start: 0.0,
        start_factor: rates.factor.start,
        maturity: flows.maturity(),
        head_start: LINE_HEAD_START,
        intervals: [0, RATE_INTERVALS * density],
        rates: rates.clone(),
    };
    let is_plane = spread.volatility > 0.0;
    let own = match is_plane {
        true => Dynamics {
            head_start: PLANE_HEAD_START,
            intervals: [PLANE_INTERVALS * density; 2],
            ..line.clone()
        },
        false => line.clone(),
    };
    let events = if scope == Scope::All { events(&flows, report, is_plane) } else { Vec::new() };
    let solved = solve(&own, &claim, &Vec::from_iter(events.iter().map(|event| event.2)));
    let dirty = solved.value();

    let mut figures = Figures::new();
    let centre = |field: &super::grid::Field| field.row(field.rows / 2)[field.columns / 2];
    figures.ends_today = solved.ceiling.as_ref().is_some_and(|ceiling| centre(ceiling) - dirty <= LEAST_GAIN);
    let without_spread = Dynamics { credit: Credit::NONE, ..line.clone() };
    let riskless = match &straight {
        Some(straight) if scope == Scope::All => solve(&without_spread, straight, &[]).value(),
        _ => Riskless::of(flows.payments_after(0.0), &rates).value,
    };
    figures.quote(&flows, dirty, riskless);
    if scope == Scope::Quotes {
        return Some(figures);
    }
    let at_spread = |spread: f64| {
        let risky = flows.payments_after(0.0).map(|(time, amount)| (time, amount * (-spread * time).exp()));
        Riskless::of(risky, &rates).value
    };
    figures.put("z_spread", root(-1.0, 1.0, 50, |spread| dirty - at_spread(spread)));
    let riskless_callable = solve(&without_spread, &claim, &[]).value();
    figures.put("riskless_callable_price", riskless_callable - flows.accrued());
    if let Some(straight) = &straight {
        figures.put("straight_price", solve(&own, straight, &[]).value() - flows.accrued());
    }
    // A perpetual is taken to repay par at its horizon, which is too near to matter only with a spread.
    if flows.is_perpetual() {
        figures.remove(&["riskless_price", "riskless_callable_price", "yield_spread"]);
    }

    let under = |dynamics: &Dynamics, rates: Rates| {
        solve(&Dynamics { rates, ..dynamics.clone() }, &claim, &[]).value()
    };
    let both_ways = |price: &dyn Fn(f64) -> f64| [BASIS_POINT, -BASIS_POINT].map(price);
    let duration = |[up, down]: [f64; 2]| (down - up) / (2.0 * BASIS_POINT * dirty);
    let [up, down] = both_ways(&|rise| under(&own, rates.raised(rise, None)));
    figures.put("effective_duration", duration([up, down]));
    figures.put("convexity", (up + down - 2.0 * dirty) / (BASIS_POINT * BASIS_POINT * dirty));
    if (!is_plane || straight.is_some()) && !is_berndt {
        let wider = |rise: f64| {
            let level = long_run_level.unwrap_or(spread.start + rise);
            let credit = Credit::Spread(Factor { start: spread.start + rise, level, ..spread });
            solve(&Dynamics { credit, ..own.clone() }, &claim, &[]).value()
        };
        figures.put("spread_duration", duration(both_ways(&wider)));
    }
    if !is_plane && !is_berndt {
        let [up, down] =
            both_ways(&|rise| under(&own, rates.with_volatility(rates.factor.volatility + rise)));
        figures.put("vega", 0.01 * (up - down) / (2.0 * BASIS_POINT));
        let coarser = Dynamics { intervals: [0, KEY_RATE_INTERVALS * density], ..own.clone() };
        for key in (0..KEY_RATES.len()).take_while(|&key| key == 0 || KEY_RATES[key - 1] < flows.maturity()) {
            let prices = both_ways(&|rise| under(&coarser, rates.raised(rise, Some(key))));
            figures.put_at("key_rate_durations", key, duration(prices));
        }
    }
    // A boundary that can be met at any time is placed only to within a cell.
    figures.order = if claim.has_windows() { 1 } else { 2 };
    for (&(key, place, _), &probability) in events.iter().zip(&solved.probabilities) {
        figures.put_at(key, place, probability);
    }
    Some(figures)
}

/// The probabilities to work out, with their keys and places: by maturity, and by one or two earlier dates.
fn events(flows: &CashFlows, report: &Report, is_plane: bool) -> Vec<(&'static str, usize, Event)> {
    let times = report.estimates("call_times").unwrap_or_default();
    let mut events = Vec::new();
    // Where a put can fall within a notice, only the sum of the two probabilities has a meaning.
    if times.is_empty() || flows.contract(&[]).has_put_within_notice() {
        return events;
    }
    let last = times.len() - 1;
    let mut places = if is_plane { vec![last / 2] } else { vec![last / 4, last / 2, last] };
    places.dedup();
    for place in places {
        // These models count a call when it is paid.
        let by = times[place].value;
        let call = Event { ending: Ending::Call, by: by - flows.notice() };
        events.extend(flows.is_callable().then_some(("cumulative_call_probabilities", place, call)));
        let put = Event { ending: Ending::Put, by };
        events.extend(flows.is_putable().then_some(("cumulative_put_probabilities", place, put)));
    }
    events
}
