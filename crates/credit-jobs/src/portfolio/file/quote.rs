//! Where each holding's price comes from: a column, its market value, its yield or a second file.

use credit_io::records::Records;
use credit_math::Allowed;
use credit_models::prelude::*;

use super::cells::{Cells, ISSUE_YEARS_BACK};
use super::columns;
use super::joined::{Flags, Joined, Wanted};
use super::position::{self, amount, value_per_100};
use super::units::require_per_100;
use super::words::mentions;
use crate::portfolio::holding::Quote;
use crate::portfolio::options::Portfolio;
use crate::portfolio::remarks::{Remark, counted};
use crate::{Error, Monitor};

const PRICES: Flags = Flags { file: "--prices", column: "--prices-column", sheet: "--prices-sheet" };

/// A weekend with two holidays is the longest that a market closes.
const STALE_DAYS: f64 = 4.0;

const EARLIER_PRICE: Remark =
    Remark::doubt("--prices has none for --date, so one of a few days before stands in");
const OWN_PRICE: Remark =
    Remark::doubt("--prices has none for the bond, so the holdings' own price stands in");

const OTHER_PRICE_TYPE: Remark = Remark::doubt(
    "the price type is not obeyed: every price is dirty with --dirty and clean without, so this one is off by the \
     accrued interest; price the two kinds in separate runs",
);

/// The columns of one table that give a price.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Basis {
    Price(&'static str),
    MarketValue,
    Yields,
}

pub struct Quotes {
    own: Option<Basis>,
    file: Option<(Joined, Basis)>,
}

impl Basis {
    /// The best that a table has.
    fn of(records: &Records, options: &Portfolio) -> Result<Option<Self>, InputError> {
        let has = |key: &str| records.column(key).is_some();
        let is_dirty = |name: &str| mentions(name, &["dirty", "full", "gross", "invoice"]);
        let clean = records.column("price").filter(|name| !is_dirty(name));
        let dirty =
            ["price", "dirty_price"].into_iter().find(|key| records.column(key).is_some_and(is_dirty));
        let dirty = dirty.or(has("dirty_price").then_some("dirty_price"));
        Ok(match (clean, dirty) {
            // A column that is named plainly is what --dirty speaks of, unless its name says clean.
            (Some(name), Some(key)) if options.dirty && mentions(name, &["clean", "flat"]) => {
                Some(Self::Price(key))
            }
            (Some(_), _) => Some(Self::Price("price")),
            (None, Some(key)) if options.dirty => Some(Self::Price(key)),
            (None, Some(key)) => {
                let name = format!("{:?}", records.column(key).unwrap_or_default());
                return Err(InputError::new(
                    "the column of prices",
                    name,
                    "one of clean prices, unless --dirty is set",
                ));
            }
            _ if has("market_value") && (has("face") || has("current_face")) => Some(Self::MarketValue),
            _ => (has("yield") || has("yield_to_worst")).then_some(Self::Yields),
        })
    }

    /// Checks its unit, and says what it is.
    fn announce(
        self,
        records: &Records,
        options: &Portfolio,
        monitor: &Monitor<'_>,
    ) -> Result<(), InputError> {
        let name = |key: &str| records.column(key).map(|name| format!("{name:?}"));
        let kind = if options.dirty { "dirty" } else { "clean" };
        match self {
            Self::Price(key) => {
                let bare = records.rows().filter_map(|row| row.number(key).ok()?);
                require_per_100(bare, "the first price", options)?;
                let per = options.per.unwrap_or(100.0);
                monitor.using(format!("{kind} prices per {per} of face (--per, --dirty)"));
                if options.dirty && records.column(key).is_some_and(|name| mentions(name, &["clean"])) {
                    monitor.warn(format!(
                        "--dirty is set, though the prices are in {}",
                        name(key).unwrap_or_default()
                    ));
                }
            }
            Self::MarketValue => {
                require_per_100(
                    records.rows().filter_map(value_per_100),
                    "the first market value per 100 of face",
                    options,
                )?;
                let [value, face] = [name("market_value"), name("current_face").or(name("face"))]
                    .map(Option::unwrap_or_default);
                let text = format!(
                    "there is no column of prices, so {value} over {face} is taken as the {kind} price"
                );
                match options.dirty {
                    true => monitor.using(text),
                    false => monitor.warn(format!("{text}; if it includes accrued interest, set --dirty")),
                }
            }
            Self::Yields => {
                let columns = [("yield", "maturity"), ("yield_to_worst", "worst")];
                let said =
                    columns.map(|(key, end)| Some(format!("{} as the street yield to {end}", name(key)?)));
                let said: Vec<String> = said.into_iter().flatten().collect();
                monitor.using(format!(
                    "prices from {}, since there is no column of prices",
                    said.join(", or else ")
                ));
            }
        }
        Ok(())
    }

    /// `None` if the cells are blank. `factor` is the share of the face at issue that is outstanding.
    fn read(self, cells: Cells<'_>, factor: f64) -> Result<Option<Quote>, InputError> {
        let price = match self {
            Self::Price(key) => cells.price(key)?,
            Self::MarketValue => {
                let Some(value) = amount(cells.row, "market_value")? else { return Ok(None) };
                let original = amount(cells.row, "face")?.map(|face| face * factor);
                let face = amount(cells.row, "current_face")?.or(original).filter(|&face| face != 0.0);
                let face =
                    face.ok_or_else(|| InputError::missing("face", "given, and not 0, with a market value"))?;
                Some(100.0 * value / face / cells.units.of("price"))
            }
            Self::Yields => {
                let to_worst = || Ok(cells.rate("yield_to_worst")?.map(Quote::YieldToWorst));
                return cells.rate("yield")?.map_or_else(to_worst, |rate| Ok(Some(Quote::Yield(rate))));
            }
        };
        price.map(|price| Allowed::above(0.0).check("price", price).map(Quote::Price)).transpose()
    }
}

impl Quotes {
    pub fn read(holdings: &Records, options: &Portfolio, monitor: &Monitor<'_>) -> Result<Self, Error> {
        let Some(source) = &options.prices else {
            let own = Basis::of(holdings, options)?.ok_or_else(|| holdings.lacks(&columns::price()))?;
            own.announce(holdings, options, monitor)?;
            if own == Basis::Price("price") && !columns::is_chosen(&options.columns, "price") {
                warn_of_market_price(holdings, monitor);
            }
            return Ok(Self { own: Some(own), file: None });
        };
        let wanted =
            Wanted { source, flags: PRICES, fields: columns::prices(), chosen: &options.prices_columns };
        let mut file = Joined::read(wanted, holdings, options, monitor)?;
        let lacking = || file.records.lacks(&columns::price().flag(PRICES.column));
        let basis = Basis::of(&file.records, options)?.ok_or_else(lacking)?;
        basis.announce(&file.records, options, monitor)?;
        file.units.prices(&["price", "dirty_price"], options)?;
        file.units.yields(&file.records, options, monitor);
        if file.records.column("date").is_none() {
            monitor.using(format!(
                "the prices in {} as those of --date, since it has no dates",
                file.records.name()
            ));
        }
        let own = Basis::of(holdings, options).ok().flatten().filter(|own| matches!(own, Basis::Price(_)));
        Ok(Self { own, file: Some((file, basis)) })
    }

    /// Whether the row's market value is a second figure beside its price, and so can show its accrued interest.
    pub fn has_own_price(&self) -> bool {
        self.file.is_none() && matches!(self.own, Some(Basis::Price(_)))
    }

    pub fn of(&self, cells: Cells<'_>, factor: f64, remarks: &mut Vec<Remark>) -> Result<Quote, InputError> {
        let own = || self.own.map_or(Ok(None), |basis| basis.read(cells, factor));
        let Some((file, basis)) = &self.file else {
            let key = match self.own {
                Some(Basis::MarketValue) => "market_value",
                Some(Basis::Yields) => "yield",
                _ => "price",
            };
            let is_converted = key == "market_value" && position::is_converted(cells.row);
            remarks.extend(is_converted.then_some(position::OTHER_CURRENCY));
            let other_type: &[&str] =
                if cells.options.dirty { &["clean"] } else { &["dirty", "full", "gross"] };
            let is_other = key != "yield" && mentions(cells.row.raw("price_type"), other_type);
            remarks.extend(is_other.then_some(OTHER_PRICE_TYPE));
            return own()?.ok_or_else(|| InputError::missing(key, "given"));
        };
        if let Some(quote) = latest(file, *basis, cells, remarks)? {
            return Ok(quote);
        }
        let allowed = format!("in {} for this id on {}", file.records.name(), cells.options.date);
        let quote = own()?.ok_or_else(|| InputError::missing("price", allowed))?;
        remarks.push(OWN_PRICE);
        Ok(quote)
    }
}

/// Beside a column that is named as the market's price, one that differs from it may be the cost.
fn warn_of_market_price(holdings: &Records, monitor: &Monitor<'_>) {
    let (Some(taken), Some(other)) = (holdings.column("price"), holdings.column("market_price")) else {
        return;
    };
    let differing = holdings.rows().filter(|row| {
        row.text("market_price").is_some() && row.number("market_price").ok() != row.number("price").ok()
    });
    if let count @ 1.. = differing.count() {
        monitor.warn(format!(
            "the prices are from {taken:?}, which differs from {other:?} in {} and may be the cost; --column {:?} \
             takes the other",
            counted(count, "row", "rows"),
            format!("price={other}")
        ));
    }
}

/// The holding's quote in a second `file` on the valuation date, or on the last business day before it.
fn latest(
    file: &Joined,
    basis: Basis,
    holding: Cells<'_>,
    remarks: &mut Vec<Remark>,
) -> Result<Option<Quote>, InputError> {
    let is_dated = file.records.column("date").is_some();
    let recent = |cells: Cells<'_>| {
        let age = match cells.date("date", ISSUE_YEARS_BACK)? {
            Some(day) => (-365.0 * cells.years_to(day.into())).round(),
            None if is_dated => return Err(InputError::missing("date", "given")),
            None => 0.0,
        };
        let quote = if (0.0..=STALE_DAYS).contains(&age) { basis.read(cells, 1.0)? } else { None };
        Ok(quote.map(|quote| (age, quote, cells.row.line())))
    };
    let mut quotes = file.entries(holding.row, holding.options, recent)?;
    quotes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(&(age, quote, line)) = quotes.first() else { return Ok(None) };
    if let Some((.., other)) = quotes.iter().find(|other| other.0 == age && other.1 != quote) {
        let found = format!("different on lines {line} and {other} of {}", file.records.name());
        return Err(InputError::new("price", found, "the same for one id and one date"));
    }
    remarks.extend((age > 0.0).then_some(EARLIER_PRICE));
    Ok(Some(quote))
}
