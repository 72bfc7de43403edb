//! Finds the columns of a curve file with a row for each maturity.

use super::label::{self, Kind, Label, Meaning};
use super::request::{Found, Refusal, Request, VALUE_KEYS, quote};
use crate::cells::{Row, SEPARATORS, dates, listed, numbers, shown, split};
use crate::names::{self, Heading, Name};
use crate::{Date, DateOrder, loose};

/// The rows in which the header is looked for.
const SAMPLE: usize = 200;

/// The rows under a header that show which of its columns hold numbers.
const FIRST_ROWS: usize = 5;

/// Where a row's quote is.
#[derive(Debug, Clone)]
pub(super) enum Values {
    /// In one column, whose name gives this kind, or only suggests one.
    One { place: usize, kind: Option<Kind>, usual_kind: Option<Kind> },
    /// In the only column that has numbers, whose name is not known.
    Guessed(usize),
    /// Halfway between two.
    Mid { bid: usize, ask: usize },
    /// In one of these, each of which is headed by a date.
    ByDate(Vec<usize>),
}

impl Values {
    pub fn places(&self) -> Vec<usize> {
        match self {
            Self::One { place, .. } | Self::Guessed(place) => vec![*place],
            Self::Mid { bid, ask } => vec![*bid, *ask],
            Self::ByDate(places) => places.clone(),
        }
    }
}

#[derive(Debug)]
pub(super) struct Header {
    pub row: Row,
    pub separator: u8,
    pub headings: Vec<Heading>,
    pub maturity: usize,
    pub values: Values,
}

impl Header {
    /// Whether its maturities and its quotes both have names of their own, so that nothing is guessed.
    pub fn is_plain(&self) -> bool {
        self.has_named_values() && names::CURVE_MATURITY.is(&self.headings[self.maturity])
    }

    /// Notes the other columns that hold quotes, or that say how they accrue.
    pub fn note_unused(&self, rows: &[Row], found: &mut Found) {
        let quotes = [
            &names::DISCOUNT_FACTOR,
            &names::ZERO_RATE,
            &names::CURVE_RATE,
            &names::PAR_YIELD,
            &names::CURVE_QUOTE,
        ];
        let taken = self.values.places();
        for (place, heading) in self.headings.iter().enumerate().filter(|(place, _)| !taken.contains(place)) {
            let is_quote = quotes.iter().any(|name| name.is(heading))
                || heading.has(&["rate", "yield", "bid", "ask", "spread", "discount"]);
            let reason = match () {
                () if heading.has(&["day count", "frequency", "compounding"]) => {
                    "a convention that is not read; see --compounding"
                }
                () if !is_quote || !rows.iter().any(|row| numbers::is_number(row.cell(place))) => continue,
                () if heading.has(&["spread"]) => "a spread",
                () if heading.has(&["zero", "spot"]) => {
                    "another quote, named as in --curve-column zero=\"NAME\""
                }
                () if names::DISCOUNT_FACTOR.is(heading) => {
                    "another quote, named as in --curve-column discount=\"NAME\""
                }
                () => "another quote, named as in --curve-column par=\"NAME\"",
            };
            found.passed_over.push((self.row.cell(place).to_owned(), reason));
        }
    }

    /// Notes the curve's name, if a column gives the same one to all the `rows`.
    pub fn note_labels(&self, rows: &[Row], found: &mut Found) {
        let Some(first) = rows.first() else { return };
        for (place, heading) in self.headings.iter().enumerate() {
            let name = first.cell(place);
            if heading.has(&["curve", "name", "description", "series", "rating"])
                && name.contains(char::is_alphabetic)
                && rows.iter().all(|row| row.cell(place) == name)
            {
                found.labels.push(shown(name).to_owned());
            }
        }
    }

    /// Warns of a column that says the quotes were updated on another day than the curve's.
    pub fn note_updates(&self, rows: &[Row], request: &Request, found: &mut Found) {
        let Some(day) = found.date.or(request.date) else { return };
        // A curve that has its own date may be stored later.
        let is_other = |own: Date| own < day || (own > day && found.date.is_none());
        let is_stale = |cell: &&str| {
            let read = |order| dates::read_whole(cell, Some(order), dates::EARLIEST_YEAR);
            let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].map(read);
            is_written_date(cell) && readings.into_iter().flatten().all(is_other)
        };
        let columns = self.headings.iter().enumerate().filter(|own| own.1.has(&["update", "updated"]));
        let stale =
            |(place, _)| Some((self.row.cell(place), rows.iter().map(|row| row.cell(place)).find(is_stale)?));
        if let Some((name, cell)) = columns.filter_map(stale).next() {
            found.warnings.push(format!(
                "it is taken as the curve of {day}, though {name:?} has {}; --curve-column date={name:?} dates it by that column",
                shown(cell)
            ));
        }
    }

    fn has_named_values(&self) -> bool {
        matches!(self.values, Values::One { .. } | Values::Mid { .. })
    }
}

pub(super) fn is_written_date(cell: &str) -> bool {
    matches!(dates::kind(cell), Some(dates::Kind::Written))
}

/// The place of the column of this name.
pub(super) fn named(row: &Row, name: &str) -> Option<usize> {
    let alike = || row.cells.iter().position(|own| loose(own) == loose(name));
    row.cells.iter().position(|own| own == name).or_else(alike).filter(|_| !loose(name).is_empty())
}

/// A row that may be the header, and some of those under it.
struct Trial<'a> {
    row: &'a Row,
    headings: Vec<Heading>,
    below: &'a [Row],
    request: &'a Request,
}

impl<'a> Trial<'a> {
    fn new(row: &'a Row, below: &'a [Row], request: &'a Request) -> Option<Self> {
        let is_number = |cell: &str| matches!(quote(cell), Ok(Some(_))) && !is_written_date(cell);
        if row.cells.len() < 2 || below.is_empty() || row.filled_cells().any(is_number) {
            return None;
        }
        Some(Self {
            row,
            headings: row.cells.iter().map(|cell| Heading::new(cell)).collect(),
            below,
            request,
        })
    }

    fn find(&self, key: &str, name: &Name) -> Option<usize> {
        self.request.column(key).map_or_else(|| name.find(&self.headings), |chosen| named(self.row, chosen))
    }

    fn has(&self, place: usize, test: impl Fn(&str) -> bool) -> bool {
        self.below.iter().any(|row| test(row.cell(place)))
    }

    /// A column of dates beside discount factors or zero rates, if they all lie ahead and so are no history.
    fn future_dates(&self) -> Option<usize> {
        let today = self.request.date?;
        let has_discounts = self.find("discount", &names::DISCOUNT_FACTOR).is_some();
        let place = names::CURVE_DATE.find(&self.headings)?;
        let cells = self.below.iter().map(|row| row.cell(place)).filter(|cell| dates::kind(cell).is_some());
        let read = |cell| dates::read_whole(cell, self.request.conventions.date_order, dates::EARLIEST_YEAR);
        let days: Vec<Date> = cells.filter_map(read).collect();
        let lies_ahead =
            days.len() > 1 && days.iter().all(|&day| day > today || (day == today && has_discounts));
        (lies_ahead && (has_discounts || self.find("zero", &names::ZERO_RATE).is_some())).then_some(place)
    }

    /// The columns that hold numbers, other than that of the `maturity`.
    fn numeric(&self, maturity: usize) -> Vec<usize> {
        let is_quote = |cell: &str| numbers::is_number(cell) && !is_written_date(cell);
        let is_numeric = |&place: &usize| {
            place != maturity && self.below.iter().take(FIRST_ROWS).any(|row| is_quote(row.cell(place)))
        };
        (0..self.row.cells.len()).filter(is_numeric).collect()
    }

    /// The column named as maturities are, or else one whose cells are tenors or series that have one.
    fn maturity(&self) -> Option<usize> {
        let has_labels = |place: &usize| self.has(*place, |cell| Label::of(cell).is_some());
        let series = || {
            let ranked = self
                .headings
                .iter()
                .enumerate()
                .filter_map(|(k, own)| Some((names::CURVE_SERIES.rank(own)?, k)));
            ranked.filter(|(_, place)| has_labels(place)).min().map(|(_, place)| place)
        };
        let is_tenor = |cell: &str| Label::of(cell).is_some_and(|label| label.is_short);
        let starts_tenors = |&place: &usize| {
            !is_tenor(self.row.cell(place)) && self.below.iter().take(2).all(|row| is_tenor(row.cell(place)))
        };
        let unnamed = || {
            series().or_else(|| (0..self.row.cells.len()).find(starts_tenors)).or_else(|| self.future_dates())
        };
        match self.find("maturity", &names::CURVE_MATURITY) {
            None if self.request.column("maturity").is_none() => unnamed(),
            // A column named `Period` or `Time` beside tenors may say when they were quoted.
            Some(place)
                if self.request.column("maturity").is_none()
                    && self.headings[place].has(&["period", "time"]) =>
            {
                let is_term = |cell: &str| numbers::is_number(cell) || Label::of(cell).is_some();
                Some(place)
                    .filter(|&place| self.has(place, is_term) && !self.has(place, is_written_date))
                    .or_else(unnamed)
            }
            place => place,
        }
    }

    /// The column of the wanted kind, or else one of no stated kind, or else the most exact.
    fn named_values(&self) -> Option<Values> {
        let one =
            |place: Option<usize>, kind, usual_kind| Some(Values::One { place: place?, kind, usual_kind });
        let is_chosen = |own: &&(&str, Kind)| self.request.column(own.0).is_some_and(|name| !name.is_empty());
        if let Some(&(key, kind)) = VALUE_KEYS.iter().find(is_chosen) {
            return one(named(self.row, self.request.column(key)?), Some(kind), None);
        }
        let unstated = |name: &Name| name.find(&self.headings);
        let sides = unstated(&names::CURVE_BID).zip(unstated(&names::CURVE_ASK));
        let mut choices = [
            one(self.find("discount", &names::DISCOUNT_FACTOR), Some(Kind::Discounts), None),
            one(self.find("zero", &names::ZERO_RATE), Some(Kind::ZeroRates), None),
            one(unstated(&names::CURVE_RATE), None, Some(Kind::ZeroRates)),
            one(self.find("par", &names::PAR_YIELD), Some(Kind::ParYields), None),
            one(unstated(&names::CURVE_QUOTE), None, None),
            sides.map(|(bid, ask)| Values::Mid { bid, ask }),
        ];
        if let Some(wanted) = self.request.kind {
            choices.sort_by_key(|choice| match choice {
                Some(Values::One { kind: Some(kind), .. }) => {
                    if *kind == wanted {
                        0
                    } else {
                        3
                    }
                }
                Some(Values::One { usual_kind, .. }) if usual_kind.unwrap_or(Kind::ParYields) == wanted => 1,
                _ => 2,
            });
        }
        choices.into_iter().flatten().next()
    }

    fn unnamed_values(&self, maturity: usize) -> Option<Values> {
        let numeric = self.numeric(maturity);
        let dated: Vec<usize> =
            numeric.iter().copied().filter(|&k| is_written_date(self.row.cell(k))).collect();
        let may_be_yields = |place: usize| {
            let name = self.row.cell(place);
            name.contains(char::is_alphabetic)
                && Label::of(name).is_none()
                && !self.headings[place].has(&["price", "coupon", "amount", "weight"])
                && matches!(label::meaning(&label::tokens(name)), Meaning::Unstated | Meaning::Stated(_))
        };
        match numeric[..] {
            _ if VALUE_KEYS.iter().any(|own| self.request.column(own.0).is_some()) => None,
            _ if !dated.is_empty() => Some(Values::ByDate(dated)),
            [place] if may_be_yields(place) => Some(Values::Guessed(place)),
            _ => None,
        }
    }
}

/// The refusal of a table that has maturities, and numbers of which none is known to be the quotes.
pub(super) fn undecided(text: &str, request: &Request) -> Option<Refusal> {
    let names = SEPARATORS.into_iter().find_map(|separator| {
        let rows: Vec<Row> = split(text, separator).take(SAMPLE).collect();
        rows.iter().enumerate().find_map(|(above, row)| {
            let trial = Trial::new(row, &rows[above + 1..], request)?;
            let names = trial.numeric(trial.maturity()?).into_iter().map(|k| shown(row.cell(k)).to_owned());
            Some(Vec::from_iter(names.filter(|name| !name.is_empty()))).filter(|names| !names.is_empty())
        })
    })?;
    let problem = format!(
        "has a row for each maturity, but does not say which of {} holds the curve; name it with \
         --curve-column par=\"NAME\", or with zero= or discount= for those kinds",
        listed(&names)
    );
    Some(Refusal { fit: 0.15, problem })
}

/// The first row that has a column of maturities and one of quotes. Columns that are named so beat any guess.
pub(super) fn find(text: &str, request: &Request) -> Option<Header> {
    let with = |separator: u8| {
        let rows: Vec<Row> = split(text, separator).take(SAMPLE).collect();
        let header = |(above, row): (usize, &Row)| {
            let trial = Trial::new(row, &rows[above + 1..], request)?;
            let maturity = trial.maturity()?;
            let values = trial.named_values().or_else(|| trial.unnamed_values(maturity))?;
            Some(Header { row: row.clone(), separator, headings: trial.headings, maturity, values })
        };
        rows.iter().enumerate().filter_map(header).collect::<Vec<_>>()
    };
    let headers = SEPARATORS.into_iter().rev().flat_map(with);
    headers.min_by_key(|header| (!header.has_named_values(), !header.is_plain(), header.row.line))
}
