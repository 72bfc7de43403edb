//! The series behind Tables I to III: simulated from the model, or read from the user's files.

use std::path::Path;

use credit_math::special::decay;
use credit_models::longstaff_schwartz::study::Observation;
use credit_models::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::case::{BASE, Case};
use super::printed::SUMMARY;
use crate::Error;
use crate::data::spreads::{self, Selection, Series};

const SEED: u64 = 1995;
const MONTHS: usize = 190;
const MONTH: f64 = 1.0 / 12.0;

/// Slower rates than the figures', so that a long yield moves about as much as it did.
const MARKET: Case = Case {
    short_rate: 0.08,
    mean_reversion: 0.1,
    rate_drift: 0.01,
    rate_variance: 0.025 * 0.025,
    firm_variance: 0.25 * 0.25,
    ..BASE
};

/// Each sector's correlation of equity with the long yield, from the paper's text.
const SECTORS: [(&str, f64); 3] = [("Utilities", -0.5894), ("Industrials", -0.2652), ("Railroads", -0.1609)];

/// Each rating's usual ratio `X`.
const RATINGS: [(&str, f64); 4] = [("Aaa", 4.5), ("Aa", 3.5), ("A", 2.8), ("Baa", 2.3)];

/// How fast an index's ratio returns to its rating's, per year, as regraded bonds leave it.
const REGRADING: f64 = 1.0;

/// The standard deviation of the error in a corporate yield, in percent.
const NOISE: f64 = 0.01;

pub(super) const DESIGN: &str = "SIMULATED DATA. Moody's sector yields are not public, so this panel is drawn from the model: \
    190 months of a Vasicek rate (from 8%, β = 0.1, α = 0.01, η = 0.025) and of each sector's assets (σ = 0.25), with the \
    correlations that the paper reports. Each rating's X starts at 4.5, 3.5, 2.8 or 2.3 and is pulled back there, as \
    regraded bonds leave an index. Yields are those of 20-year 8% bonds, with 1 bp of noise; the equity return is the \
    assets'. The printed numbers come from other data, so only signs and orders can be compared. Use --data for real series.";

/// The paper's eleven series, with their lengths.
pub(super) fn simulated() -> Result<Vec<Series>, Error> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(SEED);
    let mut draw = || -> Vec<f64> { (0..MONTHS).map(|_| random.sample(StandardNormal)).collect() };
    let (rates, rate_shocks) = (MARKET.rates()?, draw());
    let mut short_rates = vec![MARKET.short_rate];
    for shock in &rate_shocks[1..] {
        let from = rates.with_short_rate(short_rates[short_rates.len() - 1])?;
        short_rates.push(from.mean(MONTH) + from.variance(MONTH).sqrt() * shock);
    }
    let sector_shocks = SECTORS.map(|(_, correlation)| -> Vec<f64> {
        let mixed =
            |(own, rate): (f64, &f64)| correlation * rate + (1.0 - correlation * correlation).sqrt() * own;
        draw().into_iter().zip(&rate_shocks).map(mixed).collect()
    });
    let noise = SUMMARY.map(|_| draw());

    let series = |((name, _, months), noise): ((&str, [f64; 4], usize), Vec<f64>)| -> Result<Series, Error> {
        let sector = SECTORS.iter().position(|sector| name.ends_with(sector.0)).unwrap_or(0);
        let ratio = RATINGS
            .iter()
            .find(|rating| name.split(' ').next() == Some(rating.0))
            .map_or(BASE.ratio, |rating| rating.1);
        let case = Case { ratio, correlation: SECTORS[sector].1, ..MARKET };
        let shock = |month: usize| (case.firm_variance * MONTH).sqrt() * sector_shocks[sector][month];
        let mut away = 0.0;
        let state = |month: usize| {
            away += if month == 0 { 0.0 } else { shock(month) - REGRADING * decay(REGRADING, MONTH) * away };
            State::new(short_rates[month], ratio * f64::exp(away))
        };
        let states: Vec<State> = (0..months).map(state).collect();
        let bonds = [case.bond(20.0)?, Case { writedown: 0.0, ..case }.bond(30.0)?];
        let values = case.model()?.value_in(&states, &bonds, &Method::default().with_steps(96)?)?;
        let observe = |month: usize| {
            let percent = |rate: Option<Estimate>| rate.map(|rate| 100.0 * rate.value);
            let (own, spread) =
                (percent(values[month][0].yield_to_maturity), percent(values[month][0].spread));
            Observation::default()
                .corporate_yield(own.map(|own| own + NOISE * noise[month]))
                .treasury_yield(percent(values[month][1].yield_to_maturity))
                .benchmark_yield(own.zip(spread).map(|(own, spread)| own - spread))
                .equity_return(
                    (MONTH * (short_rates[month] - 0.5 * case.firm_variance) + shock(month)).exp_m1(),
                )
        };
        Ok(Series {
            name: name.to_owned(),
            source: String::new(),
            history: (0..months).map(observe).collect(),
        })
    };
    SUMMARY.into_par_iter().zip(noise).map(series).collect()
}

/// The series in a folder's text files, over the paper's months if they reach back that far, and
/// whether they do. Files of other kinds are passed over, and named if nothing usable is left.
pub(super) fn from_folder(folder: &Path) -> Result<(Vec<Series>, bool), Error> {
    let unreadable = |problem: String| {
        InputError::new(
            "--data",
            folder.display(),
            format!("a folder of yield and equity histories; {problem}"),
        )
    };
    let (mut files, unread) = crate::data::read_folder(folder)?;
    files.retain(spreads::is_relevant);
    let passed_over: String = unread.iter().map(|error| format!("\n  passed over {error}")).collect();
    let all = spreads::select(&files, &Selection::default())
        .map_err(|error| unreadable(format!("{error}{passed_over}")))?;
    let window =
        Selection { from: Some(date(1977, 3, 1)?), to: Some(date(1992, 12, 1)?), ..Selection::default() };
    let (mut series, in_window) = match spreads::select(&files, &window) {
        Ok(series) if series.iter().all(|series| series.history.len() >= 120) => (series, true),
        _ => (all, false),
    };
    if let Some(last) = series.last_mut() {
        last.source += &passed_over.replace("\n  ", "; ");
    }
    Ok((series, in_window))
}
