//! Joins a bond's prices with two swap rates by date, for Berndt's estimator.

use credit_io::curve::tenor;
use credit_io::history::{History, Series};
use credit_io::loose;
use credit_models::berndt::estimation::{Observation, PriceHistory};
use credit_models::prelude::*;

use crate::Error;

const PRICES: [&str; 7] = ["cleanprice", "price", "close", "closelast", "last", "lastprice", "pxlast"];
/// The tenor takes the place of `#`.
const SWAP_RATES: [&str; 7] = ["swap#", "dswp#", "#y", "#yr", "#year", "dgs#", "gs#"];

/// Prices outside this range are probably not per 100.
const PLAUSIBLE: std::ops::Range<f64> = 35.0..250.0;

/// Which columns and dates to use, and how the prices are quoted. Whatever is not set is found by its usual name.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Selection {
    /// The prices. By default `price`, `close` or `last`, or the file's only column.
    pub price: Option<String>,
    /// The two swap rates. By default names such as `swap2`, `DGS2` or `2 Yr`.
    pub swap_rates: [Option<String>; 2],
    /// Their tenors, in years: 2 and 10.
    pub tenors: [f64; 2],
    /// What to add to both, as a decimal, to make Treasury yields stand for swap rates.
    pub swap_spread: f64,
    /// The reference curve's model.
    pub parameters: AffineParameters,
    /// The face that a price is for. By default 100.
    pub per: Option<f64>,
    /// Whether prices include accrued interest.
    pub dirty: bool,
    /// For dirty prices, the days before a coupon from which they leave it out.
    pub ex_days: u32,
    /// The days between the prices that are used: 7. Each is the last one up to its day.
    pub every: u32,
    /// The first day.
    pub from: Option<Date>,
    /// The last day.
    pub to: Option<Date>,
}

impl Default for Selection {
    fn default() -> Self {
        Self {
            price: None,
            swap_rates: [None, None],
            tenors: [2.0, 10.0],
            swap_spread: 0.0,
            parameters: AffineParameters::default(),
            per: None,
            dirty: false,
            ex_days: 0,
            every: 7,
            from: None,
            to: None,
        }
    }
}

impl Selection {
    fn clean(&self, bond: &Bond, date: Date, quote: f64) -> Result<f64, InputError> {
        let price = quote * 100.0 / self.per.unwrap_or(100.0);
        if !self.dirty {
            return Ok(price);
        }
        let flows = bond.resolve(Some(date))?;
        let next = flows.events().iter().find(|event| event.coupon > 0.0);
        let gone = next.filter(|next| 365.0 * next.time < f64::from(self.ex_days) + 0.5);
        Ok(price + gone.map_or(0.0, |next| next.coupon) - flows.accrued())
    }

    /// Whether a column's name is that of the prices.
    pub fn is_price(&self, name: &str) -> bool {
        self.price
            .as_ref()
            .map_or_else(|| PRICES.contains(&loose(name).as_str()), |own| loose(own) == loose(name))
    }

    /// Whether it is that of the shorter swap rate if `k` is 0, or of the longer if it is 1.
    pub fn is_swap_rate(&self, name: &str, k: usize) -> bool {
        let chosen = self.swap_rates.get(k).and_then(Option::as_ref);
        chosen.map_or_else(
            || tenor(name).is_some_and(|years| self.tenors.get(k) == Some(&years)),
            |own| loose(own) == loose(name),
        )
    }

    /// The column of prices among `files`, on the dates that are wanted.
    pub fn prices(&self, files: &[History]) -> Result<Series, Error> {
        let names: Vec<&str> = files.iter().flat_map(History::series_names).collect();
        let usual: &[&str] = if names.len() == 1 { &names } else { &PRICES };
        let mut prices = Series::find(files, "--price", self.price.as_deref(), usual)?;
        let window = self.from.unwrap_or(Date::MIN)..=self.to.unwrap_or(Date::MAX);
        prices.values.retain(|date, _| window.contains(date));
        Ok(prices)
    }

    /// The shorter swap rate if `k` is 0, and the longer if it is 1, in percent.
    fn swap_rate(&self, files: &[History], k: usize) -> Result<Series, Error> {
        let usual = SWAP_RATES.map(|name| name.replace('#', &self.tenors[k].to_string()));
        let of_tenor =
            files.iter().flat_map(History::series_names).filter(|name| tenor(name) == Some(self.tenors[k]));
        let usual: Vec<&str> = usual.iter().map(String::as_str).chain(of_tenor).collect();
        Ok(Series::find(files, "--swap-rates", self.swap_rates[k].as_deref(), &usual)?.in_percent()?)
    }

    /// The last of `dates` up to each tick.
    fn sampled(&self, dates: &[Date]) -> Vec<Date> {
        let tick = |date: &Date| {
            (date.duration_since(dates[0]).as_hours() as u64 / 24).div_ceil(u64::from(self.every.max(1)))
        };
        dates.chunk_by(|a, b| tick(a) == tick(b)).filter_map(|run| run.last().copied()).collect()
    }
}

/// The history of `bond`, and a sentence on the columns, units and dates that were used.
///
/// With `on`, it keeps to those dates in place of sampling its own.
pub fn select(
    bond: &Bond,
    [prices, rates]: [&[History]; 2],
    selection: &Selection,
    on: Option<&[Date]>,
) -> Result<(PriceHistory, String), Error> {
    let prices = selection.prices(prices)?;
    let (short, long) = (selection.swap_rate(rates, 0)?, selection.swap_rate(rates, 1)?);
    let priced: Vec<Date> = prices.values.keys().copied().collect();
    let has_rates = |date: &Date| short.values.contains_key(date) && long.values.contains_key(date);
    let shared: Vec<Date> = priced.iter().copied().filter(has_rates).collect();
    let dates = match on {
        Some(on) => shared.iter().copied().filter(|date| on.contains(date)).collect(),
        None => selection.sampled(&shared),
    };
    let name = &prices.name;
    let rate_names = format!("{} and {}", short.name, long.name);
    let (Some(first), Some(last)) = (dates.first(), dates.last()) else {
        let found = format!("never on the same day as {rate_names}");
        return Err(InputError::new(name, found, "so within --from and --to").into());
    };
    let per = selection.per.unwrap_or(100.0);
    credit_math::Allowed::above(0.0).check("--per", per)?;
    if selection.per.is_none() && !dates.iter().any(|date| PLAUSIBLE.contains(&prices.values[date])) {
        let allowed = "known to be per 100 of face; set --per to the face that it is for, such as 25 or 1000";
        return Err(InputError::new(format!("{name} on {first}"), prices.values[first], allowed).into());
    }
    let observe = |&date: &Date| {
        let swaps = [(0, &short), (1, &long)]
            .map(|(k, column)| (selection.tenors[k], column.values[&date] / 100.0 + selection.swap_spread));
        let dated = |error: InputError| {
            InputError::new(format!("on {date}, {}", error.field()), error.value(), error.allowed())
        };
        let rates = AffineRates::from_swap_rates(selection.parameters, swaps).map_err(dated)?;
        Ok(Observation::new(date, selection.clean(bond, date, prices.values[&date]).map_err(dated)?, rates))
    };
    let history =
        PriceHistory::new(bond.clone(), dates.iter().map(observe).collect::<Result<_, InputError>>()?)?;
    let kind = if selection.dirty { "dirty" } else { "clean" };
    let [used, all, missing] = [dates.len(), priced.len(), priced.len() - shared.len()];
    let source = format!(
        "{name} as {kind} prices per {per}, with {rate_names} as swap rates: {used} of {all} prices, \
         from {first} to {last}; {missing} had no rates"
    );
    Ok((history, source))
}
