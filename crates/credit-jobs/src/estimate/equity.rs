//! Finds the market value of a firm's equity among the columns of its histories.

use credit_io::history::{History, Series};
use credit_io::loose;
use credit_io::names::{ADJUSTED_CLOSE, BOOK_EQUITY, EQUITY_VALUE, Heading, SHARE_COUNT, SHARE_PRICE};

use crate::{Error, Monitor};

/// What is known of the number of shares.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shares<'a> {
    Unknown,
    Fixed(f64),
    Column(&'a str),
}

/// What a column's name says that it holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Holds {
    MarketValue,
    /// Equity, whether at market or in the accounts.
    Equity,
    Price,
    AdjustedPrice,
    BookEquity,
}

fn holds(name: &str) -> Option<Holds> {
    let heading = Heading::new(name);
    let is_other = heading.has(&[
        "debt",
        "liabilities",
        "assets",
        "volatility",
        "vol",
        "return",
        "ratio",
        "market book",
    ]);
    Some(match () {
        () if is_other => return None,
        () if EQUITY_VALUE.resembles(&heading) => Holds::MarketValue,
        () if BOOK_EQUITY.resembles(&heading) => Holds::BookEquity,
        () if heading.has(&["unadjusted"]) && SHARE_PRICE.resembles(&heading) => Holds::Price,
        () if ADJUSTED_CLOSE.resembles(&heading) || loose(name).contains("adjclose") => Holds::AdjustedPrice,
        () if SHARE_PRICE.resembles(&heading) && !SHARE_PRICE.is_other(&heading) => Holds::Price,
        () if loose(name).contains("equity") => Holds::Equity,
        () if loose(name).contains("close") && !SHARE_PRICE.is_other(&heading) => Holds::Price,
        () => return None,
    })
}

/// Whether a column may give the market value.
pub(super) fn could_be(name: &str) -> bool {
    holds(name).is_some_and(|holds| holds != Holds::BookEquity)
}

/// Whether most of the changes in `value` are much like those in `price`, as a market value's are.
fn moves_with(value: &Series, price: &Series) -> bool {
    let both = value.values.iter().filter_map(|(date, value)| Some((*value, *price.values.get(date)?)));
    let both: Vec<(f64, f64)> = both.collect();
    let returns = both.array_windows().map(|[a, b]| (b.0 / a.0 - 1.0, b.1 / a.1 - 1.0));
    let is_alike = |&(own, of_price): &(f64, f64)| (own - of_price).abs() <= 0.5 * of_price.abs();
    2 * returns.filter(is_alike).count() >= both.len()
}

struct Columns<'a> {
    files: &'a [History],
    names: Vec<&'a str>,
}

impl<'a> Columns<'a> {
    fn all(&self, kind: Holds) -> Vec<&'a str> {
        self.names.iter().copied().filter(|name| holds(name) == Some(kind)).collect()
    }

    /// The column of this kind with the best name, or else the only one.
    fn best(&self, kind: Holds) -> Option<&'a str> {
        let names = self.all(kind);
        let headings: Vec<Heading> = names.iter().map(|name| Heading::new(name)).collect();
        let listed =
            [&EQUITY_VALUE, &SHARE_PRICE, &ADJUSTED_CLOSE].iter().find_map(|name| name.find(&headings));
        listed.or((names.len() == 1).then_some(0)).map(|place| names[place])
    }

    fn series(&self, name: &str) -> Option<Series> {
        Series::find(self.files, "--equity", Some(name), &[]).ok()
    }

    fn share_count(&self) -> Option<&'a str> {
        let headings: Vec<Heading> = self.names.iter().map(|name| Heading::new(name)).collect();
        let alike = || headings.iter().position(|heading| SHARE_COUNT.resembles(heading));
        SHARE_COUNT.find(&headings).or_else(alike).map(|place| self.names[place])
    }

    /// Whether a column that is named just as equity does not move with the price beside it.
    fn is_equity_of_accounts(&self) -> bool {
        let price = self.best(Holds::Price).or_else(|| self.best(Holds::AdjustedPrice));
        let pair = self.best(Holds::Equity).and_then(|name| self.series(name).zip(self.series(price?)));
        pair.is_some_and(|(equity, price)| !moves_with(&equity, &price))
    }

    /// The column to take if none is chosen. Among several of the best kind, the user must choose.
    fn usual(&self, shares: Shares<'_>) -> Option<&'a str> {
        use Holds::*;
        let order = match shares {
            Shares::Unknown if self.share_count().is_some() && self.is_equity_of_accounts() => {
                [MarketValue, Price, AdjustedPrice, Equity]
            }
            Shares::Unknown | Shares::Fixed(1.0) => [MarketValue, Equity, Price, AdjustedPrice],
            _ => [Price, AdjustedPrice, MarketValue, Equity],
        };
        // "Total equity" may be at market, where "book" and "shareholders'" are not.
        let may_be_market = |name: &&str| !["book", "holder"].iter().any(|word| loose(name).contains(word));
        match order.into_iter().find(|&kind| !self.all(kind).is_empty()) {
            Some(kind) => self.best(kind),
            None => self.best(BookEquity).filter(may_be_market),
        }
    }

    /// What is in doubt about taking the column of this `name` as the equity.
    fn doubt(&self, name: &str) -> Option<String> {
        let remedy = "give the close with --equity and the number of shares with --shares";
        let dividends =
            self.names.iter().find(|name| loose(name) == "dividends").and_then(|name| self.series(name));
        let is_adjusted =
            dividends.is_some_and(|paid| paid.largest() > 0.0) && self.all(Holds::AdjustedPrice).is_empty();
        let lowered = "which lowers the earlier market values";
        Some(match holds(name)? {
            Holds::AdjustedPrice => format!("{name:?} is adjusted for dividends, {lowered}; {remedy}"),
            Holds::Price if is_adjusted => format!(
                "{name:?} has dividends and no adjusted close beside it, so it may be adjusted itself, {lowered}; \
                 in yfinance, download with auto_adjust=False"
            ),
            Holds::BookEquity => {
                format!("{name:?} looks like book equity, which is not the market's; {remedy}")
            }
            Holds::Equity if self.is_equity_of_accounts() => {
                format!("{name:?} does not move with the price beside it, so it may be book equity; {remedy}")
            }
            _ => return None,
        })
    }
}

/// Warns of the jumps in the `equity` that look like splits, and of those that a column of splits names.
pub(super) fn say_splits(files: &[History], equity: &Series, described: &str, monitor: &Monitor<'_>) {
    let mut value = equity.clone();
    value.name = described.replace('"', "");
    value.split_warning().into_iter().for_each(|warning| monitor.warn(warning));
    let is_splits = |name: &&str| Heading::new(name).has(&["split", "splits"]) && holds(name).is_none();
    let name = files.iter().flat_map(History::series_names).find(is_splits);
    let Some(splits) = name.and_then(|name| Series::find(files, "splits", Some(name), &[]).ok()) else {
        return;
    };
    for (date, &ratio) in splits.values.iter().filter(|own| *own.1 > 0.0) {
        let before = equity.values.range(..date).next_back();
        let Some(((_, before), after)) = before.zip(equity.values.get(date)) else { continue };
        if ((before / after).ln() - ratio.ln()).abs() < 0.5 * ratio.ln().abs() {
            monitor.warn(format!(
                "{:?} has a split of {ratio} on {date}, and the equity jumps by about as much. That is taken as a \
                 real move; adjust the earlier prices, or start there with --from",
                splits.name
            ));
        }
    }
}

/// The equity's market value by date, from the `chosen` column or the usual one, and how it was made.
pub(super) fn market_value(
    files: &[History],
    chosen: Option<&str>,
    shares: Shares<'_>,
    monitor: &Monitor<'_>,
) -> Result<(Series, String), Error> {
    let columns = Columns { files, names: files.iter().flat_map(History::series_names).collect() };
    let mut equity = Series::find(files, "--equity", chosen, columns.usual(shares).as_slice())?;
    let name = equity.name.clone();
    let kind = holds(&name);
    columns.doubt(&name).into_iter().for_each(|doubt| monitor.warn(doubt));
    let others: Vec<&str> =
        columns.names.iter().copied().filter(|own| *own != name && holds(own).is_some()).collect();
    if chosen.is_none() && !others.is_empty() {
        monitor.using(format!("{name:?} for the equity, and not {others:?} (--equity)"));
    }
    let is_price = matches!(kind, Some(Holds::Price | Holds::AdjustedPrice));
    let shares = match (shares, columns.share_count()) {
        (Shares::Unknown, Some(count)) if is_price => Shares::Column(count),
        (Shares::Fixed(_), Some(count)) => {
            monitor.using(format!("the number given for the shares, and not {count:?} (--shares)"));
            shares
        }
        _ => shares,
    };
    if kind == Some(Holds::MarketValue) && !matches!(shares, Shares::Unknown | Shares::Fixed(1.0)) {
        monitor.warn(format!(
            "{name:?} looks like the value of all the shares, and is multiplied by --shares all the same; leave that out if it is"
        ));
    }
    let described = match shares {
        Shares::Unknown => {
            if is_price {
                monitor.warn(format!("{name:?} looks like one share's price, and is taken as the whole equity; give --shares, or --shares 1 if the debt is per share too"));
            }
            format!("{name:?}")
        }
        Shares::Fixed(count) => {
            equity.values.values_mut().for_each(|value| *value *= count);
            format!("{name:?} times {count}")
        }
        Shares::Column(count) => {
            let count = Series::find(files, "--shares", Some(count), &[])?;
            let before = equity.values.len();
            equity.values = equity
                .values
                .iter()
                .filter_map(|(&date, price)| Some((date, price * count.as_of(date)?)))
                .collect();
            if let skipped @ 1.. = before - equity.values.len() {
                monitor.warn(format!(
                    "{skipped} dates are left out because they come before the first {:?}",
                    count.name
                ));
            }
            format!("{name:?} times {:?}", count.name)
        }
    };
    Ok((equity, described))
}
