//! A fit of Berndt's model as a job, a table and charts.

use std::path::Path;

use credit_io::chart::{self, Chart, Series};
use credit_io::files;
use credit_io::table::Table;
use credit_models::berndt::estimation::{Fit, Observation};
use credit_models::keys::AffineKeys;
use credit_models::prelude::*;
use serde_json::{Value, json};

use super::berndt::Stage;
use crate::Error;
use crate::job::VERSION;

impl Stage {
    /// The keys of a job that prices the bond on the last date.
    ///
    /// # Errors
    /// If the fit does not suit the bond on that date.
    pub fn job(&self) -> Result<Value, Error> {
        let Self { bond, fit, terms, .. } = self;
        let last = fit.observations()[fit.observations().len() - 1];
        let model = fit.model_on(last.date, bond)?;
        let mut job =
            json!({ "version": VERSION, "model": "berndt", "valuation_date": last.date.to_string() });
        job["rates"] = AffineKeys::table(&last.rates);
        job["spread"] = json!(fit.process);
        job["spread"]["level"] = model.benchmark_spread().into();
        job["bond"] = terms.clone();
        if let Some(own) = fit.idiosyncratic {
            job["idiosyncratic"] = json!(own);
            job["idiosyncratic"]["level"] = (model.short_spread() - model.benchmark_spread()).into();
        }
        if model.cash_flows().has_call_window() {
            job["bond"]["call_dates"] = "coupon".into();
        }
        Ok(job)
    }

    /// Writes that job, the spread's path and three charts into `folder`.
    ///
    /// # Errors
    /// If a file cannot be written. Each is written whole or not at all.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let Self { bond, fit, .. } = self;
        let days = fit.observations();
        let straight =
            days.iter().map(|day| Ok(fit.model_on(day.date, &bond.straight())?.value(&Method::default())?));
        let straight: Vec<_> = straight.collect::<Result<_, Error>>()?;
        let on_each_day = |fit: &Fit| {
            let price = |day: &Observation| {
                Ok::<_, Error>(
                    fit.model_on(day.date, &bond.straight())?.value(&Method::default())?.straight_price,
                )
            };
            days.iter().map(price).collect()
        };
        let carried = fit.carry(on_each_day)?;
        let innovation = |day: usize| Some(fit.innovations[day.checked_sub(1)?]);
        let columns: [(&str, &dyn Fn(usize) -> f64); _] = [
            ("price", &|day| days[day].price),
            ("short_rate", &|day| days[day].rates.short_rate()),
            ("variance_factor", &|day| days[day].rates.variance()),
            ("short_spread", &|day| fit.spreads[day].value),
            ("short_spread_error", &|day| fit.spreads[day].error),
            ("straight_price", &|day| straight[day].straight_price),
            ("straight_price_error", &|day| carried[day].error),
            ("riskless_price", &|day| straight[day].riskless_price),
        ];
        let mut table =
            Table::new(["date"].into_iter().chain(columns.map(|column| column.0)).chain(["innovation"]));
        for day in 0..days.len() {
            let numbers = columns.map(|column| column.1(day)).into_iter().chain(innovation(day));
            table.push(
                [days[day].date.to_string()].into_iter().chain(numbers.map(|number| number.to_string())),
            );
        }
        let path = |height: &dyn Fn(usize) -> f64| {
            Vec::from_iter((0..days.len()).map(|day| (chart::year(days[day].date), height(day))))
        };
        let spreads = Chart::new("The implied short spread", "year", "bp")
            .series(Series::line("short spread", path(&|day| 1e4 * fit.spreads[day].value)));
        let prices = Chart::new("The price, taken apart", "year", "clean price per 100")
            .series(Series::line("market", path(&|day| days[day].price)))
            .series(Series::line("without the call", path(&|day| straight[day].straight_price)))
            .series(Series::line("without the call or default", path(&|day| straight[day].riskless_price)));
        let innovations = Chart::new("Standardised innovations", "year", "standard deviations")
            .series(Series::dots("innovation", path(&|day| innovation(day).unwrap_or(f64::NAN))));
        let job = toml::to_string(&self.job()?)
            .map_err(|error| Error::Failed(format!("cannot write the fitted job: {error}")))?;

        let prefix = self.prefix();
        let write = |name: &str, text: &str| files::write(&folder.join(format!("{prefix}{name}")), text);
        write("fitted.toml", &job)?;
        write("spreads.csv", &table.to_csv())?;
        write("spreads.svg", &spreads.to_svg()?)?;
        write("prices.svg", &prices.to_svg()?)?;
        Ok(write("innovations.svg", &innovations.to_svg()?)?)
    }
}
