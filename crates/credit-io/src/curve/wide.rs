//! A curve file with a column for each tenor.

use super::choose::{self, Candidate};
use super::label::{Label, Meaning, tokens};
use super::request::{Found, Refusal, Request, quote, quote_at};
use crate::cells::{Row, SEPARATORS, listed, numbers, shown, split};
use crate::history::History;
use crate::loose;

/// A column's name, and what the lines above the header say of it.
struct Column<'a> {
    place: usize,
    name: &'a str,
    descriptions: Vec<&'a str>,
}

impl Column<'_> {
    fn texts(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name).chain(self.descriptions.iter().copied())
    }

    fn candidate(&self, label: Label) -> Candidate {
        Candidate { name: self.name.to_owned(), label, place: self.place }
    }
}

/// The columns whose names are numbers, if there are several.
fn bare(
    columns: &[Column<'_>],
    corner: &str,
    request: &Request,
    found: &mut Found,
) -> Result<Vec<Candidate>, Refusal> {
    let count = |column: &Column<'_>| {
        quote(column.name).ok()?.filter(|&count| count > 0.0 && !column.name.contains('%'))
    };
    let counts: Vec<f64> = columns.iter().filter_map(count).collect();
    if counts.len() < 2 {
        return Ok(Vec::new());
    }
    // Dates may be headed `Month` or `Day`, where maturities are in months or days.
    let plurals: Vec<String> =
        tokens(corner).into_iter().filter(|word| word.len() > 2 && word.ends_with('s')).collect();
    let per_year = match choose::stated_unit(request, &plurals.join(" "))? {
        Some(per_year) => per_year,
        None if choose::look_like_months(&counts) => {
            let remedy = "--curve-column unit=\"years\" changes that";
            found
                .warnings
                .push(format!("the numbers in its header look like months, and are taken so; {remedy}"));
            12.0
        }
        None if counts.iter().any(|&count| count > 150.0) => {
            let remedy = "if they are maturities, give their unit, as in --curve-column unit=\"days\"";
            return Err(Refusal::no_curve(format!(
                "has numbers in its header that are too large for years; {remedy}"
            )));
        }
        None => {
            found
                .notes
                .push("the numbers in the header as years (--curve-column unit=\"months\")".to_owned());
            1.0
        }
    };
    found.is_bare = true;
    Ok(columns
        .iter()
        .filter_map(|column| Some(column.candidate(Label::bare(count(column)? / per_year))))
        .collect())
}

/// The columns of the curve. `corner` is the header of the dates.
fn chosen(
    mut columns: Vec<Column<'_>>,
    corner: &str,
    request: &Request,
    found: &mut Found,
) -> Result<Vec<Candidate>, Refusal> {
    let names: Vec<&str> = columns.iter().map(|column| column.name).collect();
    let lacks = |what: String| Refusal {
        fit: 0.1,
        problem: format!("has no column {what}; it has {}", listed(&names)),
    };
    let mut named = Vec::new();
    for (years, name) in request.tenors().filter(|tenor| !tenor.1.is_empty()) {
        let exact = columns.iter().position(|column| column.name == name);
        let alike =
            || columns.iter().position(|column| column.texts().any(|text| loose(text) == loose(name)));
        let index = exact.or_else(alike).ok_or_else(|| lacks(format!("{name:?}")))?;
        named.push(columns.remove(index).candidate(Label::bare(years)));
    }
    if let Some(series) = request.column("series") {
        columns.retain(|column| column.texts().any(|text| loose(text).contains(&loose(series))));
        if columns.is_empty() {
            return Err(lacks(format!("with {series:?} in its name")));
        }
    }
    // As headers these are more often something else than the money market's terms.
    let label = |text: &str| Label::of(text).filter(|_| !["tn", "sn", "sw"].contains(&loose(text).as_str()));
    let labelled = |column: &Column<'_>| Some(column.candidate(column.texts().find_map(label)?));
    let mut candidates: Vec<Candidate> = columns.iter().filter_map(labelled).collect();
    // Years may go without their unit after months that have one, as in `3M,6M,1,2`.
    let follows_tenors = |count: f64| {
        count <= 100.0 && candidates.iter().all(|own| own.label.is_short && own.label.years < count)
    };
    if candidates.iter().all(|own| matches!(own.label.meaning, Meaning::Other(_)))
        || columns.iter().filter_map(|column| quote(column.name).ok()?).all(follows_tenors)
    {
        candidates.extend(bare(&columns, corner, request, found)?);
    }
    let unlabelled = columns.iter().filter(|column| candidates.iter().all(|own| own.place != column.place));
    let reason = "no tenor; one is given as in --curve-column 10Y=\"NAME\"";
    found.passed_over.extend(unlabelled.map(|column| (column.name.to_owned(), reason)));
    candidates.retain(|own| request.tenors().all(|(years, _)| (years - own.label.years).abs() > 1e-6));
    let mut candidates = choose::one_curve(candidates, request, found);
    candidates.extend(named);
    if candidates.is_empty() {
        return Err(Refusal {
            fit: 0.1,
            problem: "has no rates under a tenor such as 3 Mo or 10 Yr".to_owned(),
        });
    }
    Ok(candidates)
}

/// Reads the `columns` on the day's `row`. All the `rows` tell their unit.
fn take(
    columns: Vec<Candidate>,
    row: &Row,
    rows: &[Row],
    history: Option<&History>,
    found: &mut Found,
) -> Result<(), Refusal> {
    let mut blank = Vec::new();
    for Candidate { name, label, place } in columns {
        for cell in rows.iter().map(|row| row.cell(place)) {
            found.largest = found.largest.max(quote(cell).ok().flatten().map_or(0.0, f64::abs));
            found.has_percent_sign |= cell.contains('%');
        }
        match quote_at(row.line, &name, row.cell(place))? {
            Some(value) => {
                found.points.push((label.years, value));
                let notes = history.into_iter().flat_map(|history| history.descriptions(place));
                let unit = found.unit_of(&name, notes);
                found.units.push(unit);
                found.columns.push(name);
            }
            None => blank.push((name, label.years)),
        }
    }
    let longest = found.points.iter().fold(0.0, |most: f64, point| most.max(point.0));
    let beyond: Vec<&str> = blank.iter().filter(|own| own.1 > longest).map(|own| own.0.as_str()).collect();
    if !beyond.is_empty() {
        found.warnings.push(format!(
            "the day has no quote for {}, so the curve is extrapolated past {longest:.2} years; --curve-date picks another day",
            listed(&beyond)
        ));
    }
    if !blank.is_empty() {
        let names: Vec<&str> = blank.iter().map(|own| own.0.as_str()).collect();
        found.notes.push(format!("no quote for {}, where the day's cell is blank", listed(&names)));
    }
    Ok(())
}

/// The curve in a file with a row for each date.
pub(super) fn by_date(history: &History, request: &Request, found: &mut Found) -> Result<(), Refusal> {
    let column = |place| Column {
        place,
        name: history.header(place),
        descriptions: history.descriptions(place).collect(),
    };
    // A column of broken cells under a tenor is a fault, and not something to pass over.
    let is_series = |own: &Column<'_>| {
        history.has_numbers(own.place) || Label::of(own.name).is_some_and(|label| label.is_short)
    };
    let columns = history.places().map(column).filter(is_series).collect();
    found.titles = history.titles().collect();
    let columns = chosen(columns, history.date_header(), request, found)?;
    found.is_in_percent |= columns.iter().all(|own| history.is_in_percent(own.place));
    let is_quoted = |row: &Row| columns.iter().any(|own| quote(row.cell(own.place)) != Ok(None));
    let quoted: Vec<_> =
        history.dates().iter().zip(history.rows()).filter(|(_, row)| is_quoted(row)).collect();
    let day = request.day(quoted.iter().map(|(date, _)| **date))?;
    found.date = Some(day);
    match quoted.iter().find(|(date, _)| **date == day) {
        Some((_, row)) => take(columns, row, history.rows(), Some(history), found),
        None => Ok(()),
    }
}

/// The curve in a file with one row of numbers under its tenors, and no column of dates.
pub(super) fn undated(text: &str, request: &Request, found: &mut Found) -> Option<Result<(), Refusal>> {
    const MAX_LINES: usize = 30;
    let is_header = |row: &Row| row.filled_cells().filter(|cell| Label::of(cell).is_some()).count() > 1;
    let is_data = |row: &Row| row.filled_cells().filter(|cell| numbers::is_number(cell)).count() > 1;
    let (rows, above) = SEPARATORS.into_iter().find_map(|separator| {
        let rows: Vec<Row> = split(text, separator).take(MAX_LINES).collect();
        let above = rows.array_windows().position(|[header, row]| is_header(header) && is_data(row))?;
        let is_sole = rows.len() < MAX_LINES && !rows[above + 2..].iter().any(is_data);
        (is_sole && !rows[above + 1].is_wider_than(rows[above].cells.len())).then_some((rows, above))
    })?;
    found.titles = rows[..above].iter().map(Row::text).collect();
    found.other_lines = rows[above + 2..].iter().map(Row::text).collect();
    let named = rows[above].cells.iter().enumerate().filter(|(_, name)| !name.is_empty());
    let columns =
        named.map(|(place, name)| Column { place, name: shown(name), descriptions: Vec::new() }).collect();
    let data = &rows[above + 1..above + 2];
    Some(chosen(columns, "", request, found).and_then(|columns| take(columns, &data[0], data, None, found)))
}
