//! A curve file with a row for each maturity, or for each date and maturity.

use std::collections::{HashMap, HashSet};

use super::choose::{self, Candidate};
use super::label::{self, FORWARD, Kind, Label, Meaning, SPREAD};
use super::long_header::{Header, Values, is_written_date, named};
use super::request::{Found, Refusal, Request, quote, quote_at};
use crate::cells::{Row, dates, listed, numbers, shown, split};
use crate::limits::{MAX_CELLS, MAX_ROWS};
use crate::{Date, loose, names};

struct Table<'a> {
    header: &'a Header,
    request: &'a Request,
    /// The columns of quotes.
    values: Vec<usize>,
    rows: Vec<Row>,
    /// What the header, or a row of units under it, says of the maturities.
    unit_note: String,
    /// What a row of units says of the quotes.
    value_note: Option<String>,
}

/// Whether a quote that does not close has swallowed rows below.
fn holds_other_rows(row: &Row, separator: u8) -> bool {
    let is_row =
        |line: &str| line.contains(char::from(separator)) && line.ends_with(|c: char| c.is_ascii_digit());
    row.cells.iter().any(|cell| cell.lines().skip(1).any(is_row))
}

impl Table<'_> {
    fn name(&self, place: usize) -> &str {
        self.header.row.cell(place)
    }

    fn cells(&self, place: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(place))
    }

    fn is_quoted(&self, row: &Row) -> bool {
        self.values.iter().any(|&place| quote(row.cell(place)) != Ok(None))
    }

    /// Keeps the rows that have a maturity or a quote. The others are titles, units and footers.
    fn read_rows(&mut self, text: &str, found: &mut Found) -> Result<(), Refusal> {
        let Header { row: header, separator, maturity, .. } = self.header;
        let series = self.request.column("series").map(loose);
        let mut cells = 0;
        for row in split(text, *separator) {
            let term = row.cell(*maturity);
            let has_maturity = numbers::is_number(term)
                || is_written_date(term)
                || Label::of(term).is_some_and(|own| own.is_short);
            let has_quote =
                self.values.iter().any(|&k| numbers::is_number(row.cell(k)) && !is_written_date(row.cell(k)));
            let first = loose(row.filled_cells().next().unwrap_or_default());
            let is_sum = ["total", "average", "mean", "sum"].contains(&first.as_str());
            if row.line < header.line {
                found.titles.push(row.text());
            } else if holds_other_rows(&row, *separator) {
                return Err(format!("line {}: a quote opens and does not close on that row", row.line).into());
            } else if row.cells == header.cells
                || is_sum
                || !(has_maturity || has_quote || (Label::of(term).is_some() && row.filled() > 1))
            {
                if self.rows.is_empty() && label::per_year(&loose(term)).is_some() {
                    self.unit_note = term.to_owned();
                }
                if self.rows.is_empty() && row.line > header.line {
                    self.value_note.get_or_insert_with(|| row.cell(self.values[0]).to_owned());
                }
                found.other_lines.push(row.text());
            } else if row.is_wider_than(header.cells.len()) {
                let problem = "has more cells than the header; put numbers that hold a comma in quotes";
                return Err(format!("line {}: {problem}", row.line).into());
            } else if series
                .as_ref()
                .is_none_or(|series| row.filled_cells().any(|cell| loose(cell).contains(series)))
            {
                cells += row.cells.len();
                self.rows.push(row);
            }
            if self.rows.len() + found.other_lines.len() > MAX_ROWS || cells > MAX_CELLS {
                let remedy = "--curve-column series=\"TEXT\" keeps the rows that have that text";
                return Err(format!(
                    "has more than the limit of {MAX_ROWS} rows or {MAX_CELLS} cells; {remedy}"
                )
                .into());
            }
        }
        // One name may be within another, as `USD` is in `USD OIS`.
        let is_exact = |row: &Row| {
            series.as_ref().is_some_and(|series| row.filled_cells().any(|cell| loose(cell) == *series))
        };
        if self.rows.iter().any(is_exact) {
            self.rows.retain(is_exact);
        }
        match self.request.column("series") {
            _ if self.rows.iter().any(|row| self.is_quoted(row)) => Ok(()),
            Some(series) => {
                Err(Refusal { fit: 0.1, problem: format!("has no quote in a row with {series:?}") })
            }
            None => Err(Refusal {
                fit: 0.1,
                problem: format!("has no rates under its header on line {}", header.line),
            }),
        }
    }

    /// The greatest size among each maturity's quotes, on any date.
    fn largest_by_maturity(&self) -> HashMap<String, f64> {
        let mut largest = HashMap::new();
        for row in &self.rows {
            let sizes = self.values.iter().filter_map(|&place| quote(row.cell(place)).ok()?).map(f64::abs);
            let most = largest.entry(row.cell(self.header.maturity).to_owned()).or_insert(0.0);
            *most = sizes.fold(*most, f64::max);
        }
        largest
    }

    /// The column that says which day each row is of. One with a date for each tenor gives their maturities instead.
    fn date_column(&self) -> Result<Option<usize>, Refusal> {
        let Header { row: header, headings, maturity, .. } = self.header;
        if let Some(name) = self.request.column("date") {
            let lacks = || format!("has no column {name:?}; it has {}", listed(&header.cells));
            return Ok(if name.is_empty() { None } else { Some(named(header, name).ok_or_else(lacks)?) });
        }
        let distinct =
            |place: usize| self.cells(place).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len();
        let gives_maturities = |place: usize| {
            self.rows.len() > 1
                && distinct(place) == self.rows.len()
                && distinct(*maturity) == self.rows.len()
        };
        let holds_days = |&place: &usize| {
            let is_named = names::CURVE_DATE.is(&headings[place]);
            let is_other = headings[place].has(&[
                "maturity",
                "end",
                "start",
                "settlement",
                "spot",
                "effective",
                "issue",
                "update",
                "updated",
                "payment",
            ]);
            let is_date = |cell: &str| is_written_date(cell) || (is_named && dates::kind(cell).is_some());
            place != *maturity
                && !is_other
                && self.cells(place).take(50).any(is_date)
                && !gives_maturities(place)
        };
        let ranked = (0..headings.len()).filter(|place| !self.values.contains(place)).filter(holds_days);
        Ok(ranked.min_by_key(|&place| names::CURVE_DATE.rank(&headings[place]).unwrap_or(usize::MAX)))
    }

    /// Keeps the rows of the day, or the column of the day.
    fn keep_day(&mut self, found: &mut Found) -> Result<(), Refusal> {
        let order = self.request.conventions.date_order;
        if let Values::ByDate(places) = &self.header.values {
            let cells: Vec<_> =
                places.iter().map(|&place| (self.header.row.line, self.name(place))).collect();
            let days = dates::read(&cells, order)?.into_iter().zip(places.iter().copied());
            let quoted: Vec<_> =
                days.filter(|&(_, place)| self.cells(place).any(|cell| quote(cell) != Ok(None))).collect();
            let day = self.request.day(quoted.iter().map(|own| own.0))?;
            self.values = quoted.iter().filter(|own| own.0 == day).map(|own| own.1).collect();
            if self.values.len() > 1 {
                return Err(format!("two columns are dated {day}").into());
            }
            found.date = Some(day);
        } else if let Some(place) = self.date_column()? {
            // A report may give a date only on the first of its rows.
            let mut above = "";
            let mut cells = Vec::new();
            for row in &self.rows {
                above = Some(row.cell(place)).filter(|cell| !cell.is_empty()).unwrap_or(above);
                cells.push((row.line, above));
            }
            let days = dates::read(&cells, order)?;
            let is_yield = |row: &Row| {
                Label::of(row.cell(self.header.maturity))
                    .is_none_or(|own| !matches!(own.meaning, Meaning::Other(_)))
            };
            let quoted = days.iter().zip(&self.rows).filter(|(_, row)| self.is_quoted(row) && is_yield(row));
            let day = self.request.day(quoted.map(|(day, _)| *day).collect::<Vec<_>>().into_iter())?;
            let mut days = days.into_iter();
            self.rows.retain(|_| days.next() == Some(day));
            found.date = Some(day);
            found.columns.push(self.name(place).to_owned());
        }
        Ok(())
    }

    /// Drops futures, forwards and basis swaps, and notes what the column of instruments says of the rest.
    fn keep_spot_instruments(&mut self, found: &mut Found) {
        let Some(place) = names::CURVE_INSTRUMENT.find(&self.header.headings) else { return };
        let meaning = |row: &Row| match loose(row.cell(place)).as_str() {
            "s" | "ois" | "irs" => Meaning::Stated(Kind::ParYields),
            "f" => FORWARD,
            _ => label::meaning(&label::tokens(row.cell(place))),
        };
        let maturity = self.header.maturity;
        let forwards = self.rows.extract_if(.., |row| meaning(row) == FORWARD);
        found
            .passed_over
            .extend(forwards.map(|row| (shown(row.cell(maturity)).to_owned(), "a future or a forward rate")));
        let is_spread = |row: &Row| {
            meaning(row) == SPREAD || loose(row.cell(place)).trim_end_matches("swap").ends_with("basis")
        };
        if !self.rows.iter().all(is_spread) {
            let spreads = self.rows.extract_if(.., |row| is_spread(row));
            found
                .passed_over
                .extend(spreads.map(|row| (shown(row.cell(maturity)).to_owned(), "a basis or a spread")));
        }
        let stated = |row: &Row| if let Meaning::Stated(kind) = meaning(row) { Some(kind) } else { None };
        found.kind = self.rows.iter().find_map(stated);
        found.has_swaps |= self
            .cells(place)
            .any(|cell| ["s", "ois", "irs"].contains(&loose(cell).as_str()) || loose(cell).contains("swap"));
    }

    /// Each quoted row's maturity, counted from `today` if it is a date.
    fn candidates(&self, today: Option<Date>, found: &mut Found) -> Result<Vec<Candidate>, Refusal> {
        let Header { maturity, headings, separator, .. } = self.header;
        let conventions = self.request.conventions;
        let unit = choose::stated_unit(self.request, &self.unit_note)?;
        let unit_column = names::CURVE_UNIT.find(headings).filter(|_| self.request.column("unit").is_none());
        let has_units =
            unit_column.is_some_and(|k| self.cells(k).any(|cell| label::per_year(&loose(cell)).is_some()));
        let mark = numbers::mark_shown(self.cells(*maturity)).or(conventions.decimal_mark);
        let order = dates::settle(
            self.rows.iter().map(|row| (row.line, row.cell(*maturity))),
            conventions.date_order,
        )?;
        let is_series = names::CURVE_SERIES.is(&headings[*maturity]);
        let (mut candidates, mut bare) = (Vec::new(), Vec::new());
        for (place, row) in self.rows.iter().enumerate().filter(|(_, row)| self.is_quoted(row)) {
            let cell = row.cell(*maturity);
            let own_unit = unit_column.and_then(|k| label::per_year(&loose(row.cell(k))));
            let per_year = own_unit.or(unit);
            // Few maturities run to thousands, and those are in days.
            let count =
                if per_year == Some(365.0) { numbers::read(cell, mark, *separator) } else { quote(cell) };
            let years = count
                .ok()
                .flatten()
                .map(|count| count / per_year.unwrap_or(1.0))
                .filter(|years| *years <= 1000.0);
            if let Some(place) = unit_column.filter(|_| has_units && own_unit.is_none() && years.is_some()) {
                let (name, cell) = (self.name(place), row.cell(place));
                return Err(format!(
                    "line {}: {name} is {cell:?}, but must be years, months, weeks or days",
                    row.line
                )
                .into());
            }
            bare.extend(years.filter(|_| per_year.is_none()));
            let dated = || {
                let due = dates::read_whole(cell, order, today?.year())?;
                Some((due.duration_since(today?).as_hours() / 24) as f64 / 365.0)
            };
            let name = own_unit
                .and(unit_column)
                .map_or(shown(cell).to_owned(), |k| format!("{} {}", shown(cell), row.cell(k)));
            let tenor = || Label::of(cell).map(|label| Label { is_short: true, ..label });
            match years.or_else(dated).map(Label::bare).or_else(tenor) {
                Some(label) => candidates.push(Candidate { name, label, place }),
                None if is_series => found.passed_over.push((name, "no tenor")),
                None => {
                    let allowed = "years or a tenor, or a date if there is a valuation date";
                    return Err(format!(
                        "line {}: maturity is {:?}, but must be {allowed}",
                        row.line,
                        shown(cell)
                    )
                    .into());
                }
            }
        }
        if choose::look_like_months(&bare) || bare.iter().any(|&years| years > 150.0) {
            let remedy = "--curve-column unit=\"months\" or unit=\"days\" changes that";
            found
                .warnings
                .push(format!("its maturities are taken as years, which they do not look like; {remedy}"));
        }
        self.without_repeats(candidates)
    }

    /// Drops a row that repeats another's quote, and refuses one that contradicts it.
    fn without_repeats(&self, candidates: Vec<Candidate>) -> Result<Vec<Candidate>, Refusal> {
        let mut first_rows: HashMap<String, &Row> = HashMap::new();
        let mut kept = Vec::new();
        for candidate in candidates {
            let row = &self.rows[candidate.place];
            let first = *first_rows.entry(candidate.name.clone()).or_insert(row);
            let differs = |place: &usize| first.cell(*place) != row.cell(*place);
            if first.line == row.line {
                kept.push(candidate);
            } else if self.values.iter().any(differs) {
                let name = (0..row.cells.len())
                    .filter(differs)
                    .map(|k| first.cell(k))
                    .find(|cell| cell.contains(char::is_alphabetic));
                let remedy = name.map_or("give each maturity once".to_owned(), |name| {
                    format!("pick one curve, as in --curve-column series={name:?}")
                });
                return Err(format!(
                    "lines {} and {} both quote {}; {remedy}",
                    first.line, row.line, candidate.name
                )
                .into());
            }
        }
        Ok(kept)
    }
}

/// The curve under `header`.
pub(super) fn by_maturity(
    text: &str,
    header: &Header,
    request: &Request,
    found: &mut Found,
) -> Result<(), Refusal> {
    let mut table = Table {
        header,
        request,
        values: header.values.places(),
        rows: Vec::new(),
        value_note: None,
        unit_note: header.row.cell(header.maturity).to_owned(),
    };
    let is_of_bonds = |heading| {
        [&names::CUSIP, &names::ISIN, &names::FACE]
            .iter()
            .any(|name| name.is(heading) && !names::PAR_YIELD.is(heading))
    };
    found.is_doubtful = header.headings.iter().any(|heading| {
        is_of_bonds(heading)
            || heading.has(&["coupon", "price"]) && !heading.has(&["zero", "last", "mid", "bid", "ask"])
    });
    if found.is_doubtful {
        found.warnings.push(
            "its columns look like those of a list of bonds; their yields are taken as riskless".to_owned(),
        );
    }
    if let Some(&twice) = table
        .values
        .iter()
        .find(|&&k| header.row.cells.iter().filter(|own| *own == table.name(k)).count() > 1)
    {
        return Err(format!("two columns are named {}", table.name(twice)).into());
    }
    table.read_rows(text, found)?;
    table.keep_spot_instruments(found);
    let instrument_kind = found.kind;
    let largest = table.largest_by_maturity();
    table.keep_day(found)?;
    header.note_unused(&table.rows, found);
    header.note_labels(&table.rows, found);
    header.note_updates(&table.rows, request, found);
    let is_ruled_out = |own: &Candidate| {
        request.tenors().any(|(years, name)| name.is_empty() && (years - own.label.years).abs() < 1e-6)
    };
    let mut candidates = table.candidates(found.date.or(request.date), found)?;
    candidates.retain(|own| !is_ruled_out(own));
    for Candidate { label, place, .. } in choose::one_curve(candidates, request, found) {
        let row = &table.rows[place];
        found.largest = found.largest.max(largest[row.cell(header.maturity)]);
        found.has_percent_sign |= table.values.iter().any(|&k| row.cell(k).contains('%'));
        let sides = table.values.iter().map(|&k| quote_at(row.line, table.name(k), row.cell(k)));
        let sides: Vec<f64> = sides.filter_map(Result::transpose).collect::<Result<_, _>>()?;
        found.points.push((label.years, sides.iter().sum::<f64>() / sides.len() as f64));
    }
    if found.points.is_empty() {
        return Err(Refusal { fit: 0.1, problem: "has no riskless rates among its rows".to_owned() });
    }
    let name = table.name(table.values[0]);
    let unit = found.unit_of(name, table.value_note.as_deref().into_iter());
    found.units = vec![unit; found.points.len()];
    found.has_swaps |= loose(name).contains("swap");
    found.kind = found.kind.or(instrument_kind);
    match header.values {
        Values::One { kind, usual_kind, .. } => {
            (found.kind, found.usual_kind) = (kind.or(found.kind), usual_kind)
        }
        Values::Guessed(_) => {
            if let Meaning::Stated(kind) = label::meaning(&label::tokens(name)) {
                found.kind = Some(kind);
            }
            found.is_doubtful = true;
            found.warnings.push(format!("{name:?} is taken as the rates, since no other column has numbers"));
        }
        Values::Mid { .. } => found.notes.push("the mean of each bid and ask".to_owned()),
        Values::ByDate(_) => {}
    }
    let used = std::iter::once(&header.maturity).chain(&table.values).map(|&k| table.name(k).to_owned());
    found.columns.extend(used.filter(|name| !name.is_empty()));
    Ok(())
}
