//! `credit estimate berndt`.

use std::path::PathBuf;

use credit_instruments::keys::choose;
use credit_io::{Date, InputError};
use credit_jobs::estimate::Berndt;
use credit_jobs::{Error, Job};
use credit_models::Engine;
use credit_models::berndt::estimation::Parameter;

use crate::reading::{Histories, Reading, day, rate};
use crate::render::Format;
use crate::terminal::watched;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// A job file with the bond, whose terms are dates. Any affine rates in it replace the paper's
    bond: PathBuf,
    /// The bond's prices by date
    prices: PathBuf,
    /// Tables with the two swap rates, and any covariates [default: the prices' file]
    rates: Vec<PathBuf>,
    /// The column of prices [default: price, close or last]
    #[arg(long, value_name = "COLUMN")]
    price: Option<String>,
    /// The face that a price is for [default: 100]
    #[arg(long, value_name = "FACE")]
    per: Option<f64>,
    /// Prices include accrued interest
    #[arg(long)]
    dirty: bool,
    /// Dirty prices leave a coupon out from this many days before it
    #[arg(long, value_name = "DAYS", default_value_t = 0, requires = "dirty")]
    ex_days: u32,
    /// The columns of the two swap rates [default: names such as swap2, DGS2 or 2 Yr]
    #[arg(long, num_args = 2, value_names = ["SHORT", "LONG"])]
    swap_rates: Vec<String>,
    /// Their tenors in years
    #[arg(long, num_args = 2, value_names = ["SHORT", "LONG"], default_values_t = [2.0, 10.0])]
    tenors: Vec<f64>,
    /// What to add to both, to make Treasury yields stand for swap rates
    #[arg(long, value_name = "RATE", value_parser = rate, default_value = "0", allow_hyphen_values = true)]
    swap_spread: f64,
    /// The days between the prices that are used
    #[arg(long, value_name = "DAYS", default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// The first day
    #[arg(long, value_name = "DATE", value_parser = day)]
    from: Option<Date>,
    /// The last day
    #[arg(long, value_name = "DATE", value_parser = day)]
    to: Option<Date>,
    /// Also estimate variance_loading, risk_neutral_reversion or risk_price, which the paper holds at 0
    #[arg(long, value_delimiter = ',', value_name = "PARAMETER,...")]
    free: Vec<String>,
    /// Hold a parameter at a value
    #[arg(long, value_name = "PARAMETER=VALUE")]
    fix: Vec<String>,
    /// A further bond of the issuer, whose own factor is fitted in a second stage; repeat for more
    #[arg(long, num_args = 2, value_names = ["BOND", "PRICES"])]
    further: Vec<PathBuf>,
    /// Their columns of prices: given once for all, or once for each [default: as for the first bond]
    #[arg(long, value_name = "COLUMN", requires = "further")]
    further_price: Vec<String>,
    /// Also estimate their risk_price, risk_neutral_reversion or benchmark_risk_price_slope
    #[arg(long, value_delimiter = ',', value_name = "PARAMETER,...", requires = "further")]
    further_free: Vec<String>,
    /// What prices the bonds: accurate, a grid, or paper, least-squares Monte Carlo
    #[arg(long, value_name = "ENGINE", default_value = "accurate")]
    engine: String,
    /// The paths behind each of the paper engine's prices [default: 2048]
    #[arg(long, value_name = "COUNT")]
    paths: Option<usize>,
    /// Regress the spread's own part on these columns
    #[arg(long, value_delimiter = ',', value_name = "COLUMN,...")]
    covariates: Vec<String>,
    /// The lags in that regression's Newey-West errors
    #[arg(long, requires = "covariates")]
    lags: Option<usize>,
    /// Estimate again on this many histories simulated from the fit
    #[arg(long, value_name = "COUNT")]
    replications: Option<usize>,
    /// Their seed, and the paper engine's
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Write the fitted job, the spread path and charts into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t, help = "How to print the results")]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    histories: Histories,
}

impl Arguments {
    pub fn run(self) -> Result<String, Error> {
        self.out.as_deref().map(credit_io::files::check_folder).transpose()?;
        let further = self.further.iter().skip(1).step_by(2);
        let mut tables =
            self.histories.sources([&self.prices].into_iter().chain(&self.rates).chain(further))?;
        let mut history = Berndt::new(Job::read(self.bond)?, tables.remove(0));
        let names: Vec<_> = Parameter::ALL.iter().map(|&parameter| (parameter.name(), parameter)).collect();
        for name in &self.free {
            history.restrictions = history.restrictions.free(choose("--free", name, &names)?);
        }
        for text in &self.fix {
            let parts = text.split_once('=').and_then(|(name, value)| Some((name, rate(value).ok()?)));
            let (name, value) =
                parts.ok_or(InputError::new("--fix", text, "a name and a number, as in rate_loading=0"))?;
            history.restrictions = history.restrictions.fix(choose("--fix", name, &names)?, value)?;
        }
        history.rates = tables.drain(..self.rates.len()).collect();
        let selection = &mut history.selection;
        selection.price = self.price;
        selection.per = self.per;
        selection.dirty = self.dirty;
        selection.ex_days = self.ex_days;
        selection.swap_rates = [0, 1].map(|k| self.swap_rates.get(k).cloned());
        selection.tenors = *self.tenors.last_chunk().unwrap_or(&selection.tenors);
        selection.swap_spread = self.swap_spread;
        selection.every = self.every;
        selection.from = self.from;
        selection.to = self.to;
        for (bond, prices) in self.further.iter().step_by(2).zip(tables) {
            history.further.push((Job::read(bond)?, prices));
        }
        let names: Vec<_> = Parameter::IDIOSYNCRATIC_RISK.iter().map(|&own| (own.name(), own)).collect();
        for name in &self.further_free {
            history.further_free.push(choose("--further-free", name, &names)?);
        }
        history.engine =
            choose("--engine", &self.engine, &[("accurate", Engine::Accurate), ("paper", Engine::Paper)])?;
        history.paths = self.paths;
        history.further_price = self.further_price;
        history.covariates = self.covariates;
        history.lags = self.lags;
        history.replications = self.replications;
        history.seed = self.seed;
        history.conventions = self.reading.conventions();
        let fitted = watched(|monitor| history.fit(monitor))?;
        if let Some(folder) = &self.out {
            fitted.fit.iter().try_for_each(|stage| stage.write(folder))?;
        }
        Ok(self.format.report(&fitted.report))
    }
}
