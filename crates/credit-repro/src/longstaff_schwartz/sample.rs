//! The series behind Tables I to III: simulated from the model, or read from the user's files.

use std::path::Path;

use credit_math::special::affine_b;
use credit_models::longstaff_schwartz::study::Observation;
use credit_models::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::case::{BASE, Case, TEXT};
use crate::Error;
use crate::data::spreads::{self, Selection, Series};
use crate::exhibit::sweep;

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

/// The paper's eleven series, with their lengths.
pub(super) fn simulated() -> Result<Vec<Series>, Error> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(SEED);
    let mut draw = || -> Vec<f64> { (0..MONTHS).map(|_| random.sample(StandardNormal)).collect() };
    let rate_shocks = draw();
    let mut short_rates = vec![MARKET.short_rate];
    for shock in &rate_shocks[1..] {
        let from = MARKET.rates()?.with_short_rate(short_rates[short_rates.len() - 1])?;
        short_rates.push(from.mean(MONTH) + from.variance(MONTH).sqrt() * shock);
    }
    let sector_shocks = SECTORS.map(|(_, correlation)| -> Vec<f64> {
        let mixed =
            |(own, rate): (f64, &f64)| correlation * rate + (1.0 - correlation * correlation).sqrt() * own;
        draw().into_iter().zip(&rate_shocks).map(mixed).collect()
    });
    let series: Vec<_> = TEXT.section("Table I").rows.into_iter().map(|printed| (printed, draw())).collect();

    sweep(series, |(printed, noise)| {
        let name = printed.name;
        let months = printed.number("months") as usize;
        let sector = SECTORS.iter().position(|sector| name.ends_with(sector.0)).unwrap_or(0);
        let rating = RATINGS.iter().find(|rating| name.split(' ').next() == Some(rating.0));
        let ratio = rating.map_or(BASE.ratio, |rating| rating.1);
        let case = Case { ratio, correlation: SECTORS[sector].1, ..MARKET };
        let shock = |month: usize| (case.firm_variance * MONTH).sqrt() * sector_shocks[sector][month];
        let mut away = 0.0;
        let state = |month: usize| {
            away +=
                if month == 0 { 0.0 } else { shock(month) - REGRADING * affine_b(REGRADING, MONTH) * away };
            State::new(short_rates[month], ratio * f64::exp(away))
        };
        let states: Vec<State> = (0..months).map(state).collect();
        let bonds = [case.bond(20.0)?, Case { writedown: 0.0, ..case }.bond(30.0)?];
        let values = case.model()?.value_in(&states, &bonds, &Method::default().with_steps(96)?)?;
        let observe = |month: usize| {
            let percent = |rate: Option<Estimate>| rate.map(|rate| 100.0 * rate.value);
            let own = percent(values[month][0].yield_to_maturity);
            let spread = percent(values[month][0].spread);
            let log_return = MONTH * (short_rates[month] - 0.5 * case.firm_variance) + shock(month);
            Observation::default()
                .corporate_yield(own.map(|own| own + NOISE * noise[month]))
                .treasury_yield(percent(values[month][1].yield_to_maturity))
                .benchmark_yield(own.zip(spread).map(|(own, spread)| own - spread))
                .equity_return(log_return.exp_m1())
        };
        Ok(Series {
            name: name.into(),
            source: String::new(),
            warnings: Vec::new(),
            history: (0..months).map(observe).collect(),
        })
    })
}

/// The series in a folder's text files, over the paper's months if they reach back that far, and
/// whether they do. Files of other kinds are passed over, and named if nothing usable is left.
pub(super) fn from_folder(folder: &Path) -> Result<(Vec<Series>, bool), Error> {
    let (mut files, unread) = crate::data::read_folder(folder)?;
    files.retain(spreads::is_relevant);
    let passed_over: String = unread.iter().map(|error| format!("\n  passed over {error}")).collect();
    let all = spreads::select(&files, &Selection::default()).map_err(|error| {
        let allowed = format!("a folder of yield and equity histories; {error}{passed_over}");
        InputError::new("--data", folder.display(), allowed)
    })?;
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
