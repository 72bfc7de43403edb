//! What `credit estimate berndt --out` writes.

use std::path::Path;

use credit_io::chart::{Chart, Series};
use credit_io::files;
use credit_io::table::Table;
use credit_models::prelude::*;
use serde_json::{Value, json};

use super::berndt::Stage;
use crate::error::Failure;
use crate::job::{VERSION, affine};

/// A job that prices the bond on the last date.
fn job(Stage { job, bond, fit, .. }: &Stage) -> Result<Value, Failure> {
    let last = fit.observations()[fit.observations().len() - 1];
    let model = fit.model_on(last.date, bond)?;
    let mut fitted = json!({ "version": VERSION, "model": "berndt", "valuation_date": last.date.to_string(), "rates": affine::table(&last.rates), "spread": fit.process, "bond": job["bond"] });
    fitted["spread"]["level"] = model.benchmark_spread().into();
    if let Some(own) = fit.idiosyncratic {
        fitted["idiosyncratic"] = json!(own);
        fitted["idiosyncratic"]["level"] = (model.short_spread() - model.benchmark_spread()).into();
    }
    if bond.resolve(Some(last.date))?.has_call_window() {
        fitted["bond"]["call_dates"] = "coupon".into();
    }
    Ok(fitted)
}

pub(super) fn write(folder: &Path, stage: &Stage) -> Result<(), Failure> {
    let Stage { prefix, bond, fit, .. } = stage;
    let mut table = Table::new([
        "date",
        "price",
        "short_rate",
        "variance_factor",
        "short_spread",
        "short_spread_error",
        "straight_price",
        "riskless_price",
        "innovation",
    ]);
    let mut points: [Vec<(f64, f64)>; 5] = Default::default();
    for (k, (observation, spread)) in fit.observations().iter().zip(&fit.spreads).enumerate() {
        let (straight, rates) =
            (fit.model_on(observation.date, &bond.straight())?.value(&Method::default())?, observation.rates);
        let innovation = k.checked_sub(1).map(|before| fit.innovations[before]);
        let numbers = [
            observation.price,
            rates.short_rate(),
            rates.variance(),
            spread.value,
            spread.error,
            straight.straight_price,
            straight.riskless_price,
        ];
        table.push(
            [observation.date.to_string()]
                .into_iter()
                .chain(numbers.into_iter().chain(innovation).map(|number| number.to_string())),
        );
        let heights = [
            1e4 * spread.value,
            observation.price,
            straight.straight_price,
            straight.riskless_price,
            innovation.unwrap_or(f64::NAN),
        ];
        points
            .iter_mut()
            .zip(heights)
            .for_each(|(series, height)| series.push((credit_io::chart::year(observation.date), height)));
    }
    let [spreads, market, straight, riskless, innovations] = points;
    let prices = Chart::new("The price, taken apart", "year", "clean price per 100")
        .series(Series::line("market", market));
    let charts = [
        (
            "spreads",
            Chart::new("The implied short spread", "year", "bp")
                .series(Series::line("short spread", spreads)),
        ),
        (
            "prices",
            prices
                .series(Series::line("without the call", straight))
                .series(Series::line("without the call or default", riskless)),
        ),
        (
            "innovations",
            Chart::new("Standardised innovations", "year", "standard deviations")
                .series(Series::dots("innovation", innovations)),
        ),
    ];
    let text = toml::to_string(&job(stage)?)
        .map_err(|error| Failure::Other(format!("cannot write the fitted job: {error}")))?;
    files::write(&folder.join(format!("{prefix}fitted.toml")), &text)?;
    files::write(&folder.join(format!("{prefix}spreads.csv")), &table.to_csv())?;
    charts.into_iter().try_for_each(|(name, chart)| {
        Ok(files::write(&folder.join(format!("{prefix}{name}.svg")), &chart.to_svg()?)?)
    })
}
