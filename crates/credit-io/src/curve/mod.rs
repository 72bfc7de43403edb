//! Reads a day's riskless curve from a file, as quotes that are not yet a model's.
//!
//! The file has a column for each tenor, as the US Treasury's does, or else a row for each maturity. Either may hold
//! many dates, and other series beside the curve.
//!
//! ```
//! use credit_io::curve::{Kind, Quotes};
//! use credit_io::{Conventions, Date};
//!
//! let text = "Date,1.5 Month,2 Yr\n12/31/2024,4.40,4.25\n12/30/2024,4.43,4.24\n";
//! let day = Date::constant(2024, 12, 30);
//! let quotes = Quotes::parse("treasury.csv", text.as_bytes(), Some(day), None, Conventions::default())?;
//! assert_eq!((quotes.kind, quotes.points[0].0), (Kind::ParYields, 0.125));
//! # Ok::<(), credit_io::Error>(())
//! ```

mod choose;
mod compounding;
mod label;
mod long;
mod long_header;
mod request;
mod titles;
mod wide;

use std::path::Path;

pub use compounding::Compounded;
pub use label::Kind;
use label::Label;
pub use request::Request;
use request::{Found, Refusal, VALUE_KEYS};

use crate::cells::rates::{self, Stated};
use crate::cells::{self, listed, numbers};
use crate::history::History;
use crate::limits::MAX_MEGABYTES;
use crate::{Conventions, Date, Error, Input, SheetChoice, YieldUnit, files};

const LAYOUTS: &str = "A curve has a column for each tenor, or the columns maturity and one of par yield, zero rate \
    and discount factor. Others are named as in --curve-column 10Y=\"NAME\", or as in --curve-column maturity=\"NAME\" \
    and --curve-column par=\"NAME\"";

/// One day's quotes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Quotes {
    /// What they are.
    pub kind: Kind,
    /// Each maturity in years, with its rate as a decimal or its discount factor.
    pub points: Vec<(f64, f64)>,
    /// How the rates are compounded, if the file says so beyond doubt.
    pub compounding: Option<Compounded>,
    /// The day that they are of, if the file says.
    pub date: Option<Date>,
    /// The columns that they came from.
    pub columns: Vec<String>,
    /// The sheet that they came from, in a workbook.
    pub sheet: Option<SheetChoice>,
    /// What was assumed, each to follow the word "using".
    pub notes: Vec<String>,
    /// What is in doubt, and what looks relevant and was not used.
    pub warnings: Vec<String>,
}

/// The years in the name of a riskless yield, such as `3 Mo`, `10-Year Treasury`, `DGS2` or `BC_6MONTH`.
///
/// A spread such as `BAA10Y` has none, nor has a forward rate or a real yield.
pub fn tenor(name: &str) -> Option<f64> {
    Label::of(name).filter(Label::is_riskless).map(|label| label.years)
}

/// Finds the layout, and fills `found` from it.
fn read_layout(text: &str, request: &Request, found: &mut Found) -> Result<(), Refusal> {
    let names_tenors = request.tenors().any(|(_, name)| !name.is_empty());
    let is_named = |key: &&str| request.column(key).is_some_and(|name| !name.is_empty());
    let long_key = VALUE_KEYS.iter().map(|own| own.0).chain(["maturity"]).find(is_named);
    let history = || History::of_text(text, request.column("date"), request.conventions);
    if let Some(header) = long_header::find(text, request).filter(|_| !names_tenors) {
        // A list of the series above their columns can pass for a row for each maturity.
        let is_wide = || history().is_ok_and(|history| history.series_names().filter_map(tenor).count() > 1);
        if header.is_plain() || long_key.is_some() || !is_wide() {
            return long::by_maturity(text, &header, request, found);
        }
    }
    if let Some(key) = long_key {
        let name = request.column(key).unwrap_or_default();
        return Err(Refusal::no_curve(format!(
            "has no header with {name:?}, a column of maturities and one of quotes"
        )));
    }
    match history() {
        Ok(history) => wide::by_date(&history, request, found),
        Err(problem) if problem.starts_with("line") => Err(Refusal { fit: 0.4, problem }),
        Err(problem) => wide::undated(text, request, found).unwrap_or_else(|| {
            Err(long_header::undecided(text, request).unwrap_or(Refusal::no_curve(problem)))
        }),
    }
}

/// A sentence on the columns or series that were not used, gathered by the reason.
fn unused(passed_over: &[(String, &'static str)]) -> Option<String> {
    const SHOWN: usize = 6;
    let mut reasons: Vec<&str> = Vec::new();
    for (_, reason) in passed_over {
        if !reasons.contains(reason) {
            reasons.push(reason);
        }
    }
    let group = |reason: &&str| {
        let names: Vec<&str> =
            passed_over.iter().filter(|own| own.1 == *reason).map(|own| own.0.as_str()).collect();
        match names.len().saturating_sub(SHOWN) {
            0 => format!("{} ({reason})", listed(&names)),
            more => format!("{} and {more} more ({reason})", listed(&names[..SHOWN])),
        }
    };
    (!reasons.is_empty())
        .then(|| format!("not used: {}", reasons.iter().map(group).collect::<Vec<_>>().join("; ")))
}

/// The day's numbers in `text`, and how well it passes for the curve that was meant. A `sheet`'s name is a title.
fn find(text: &str, sheet: Option<&str>, request: &Request) -> (Result<Found, String>, f64) {
    let mut found = Found::default();
    let outcome = read_layout(text, request, &mut found).and_then(|()| {
        found.titles.extend(sheet.map(str::to_owned));
        titles::settle_kind(request, &mut found)?;
        titles::settle_date(request, &mut found)
    });
    // The Bank of England has a sheet of the first five years, by months, before that of the whole curve.
    let is_short_end = |title: &String| title.contains("short end") || title.starts_with("months:");
    let most = match () {
        () if found.is_doubtful => 0.3,
        () if found.date.zip(request.date).is_some_and(|(own, wanted)| own != wanted) => 0.8,
        () if found.titles.iter().any(is_short_end) => 0.9,
        () => 1.0,
    };
    match outcome {
        Ok(()) => (Ok(found), most),
        Err(Refusal { fit, problem }) if fit > 0.1 => (Err(problem), fit.min(most)),
        Err(Refusal { fit, problem }) => {
            let sentences = [Some(problem), unused(&found.passed_over)].into_iter().flatten();
            (Err(format!("{}. {LAYOUTS}", sentences.collect::<Vec<_>>().join("; "))), fit)
        }
    }
}

/// What is in doubt about numbers that are taken as `kind`.
fn doubts(found: &Found, kind: Kind) -> Vec<String> {
    let mut doubts = Vec::from_iter(unused(&found.passed_over));
    if found.kind.is_some_and(|stated| stated != kind) {
        doubts.push("its names give another kind of quote than --curve-kind, which is obeyed".to_owned());
    }
    if found.points.len() == 1 {
        doubts.push("it gives one maturity only, so the curve is flat".to_owned());
    }
    doubts
}

/// `rate / scale` as the decimal that one would type, so that a message shows no rounding.
fn decimal(rate: f64, scale: f64) -> f64 {
    format!("{rate}e-{}", scale.log10().round()).parse().unwrap_or(rate / scale)
}

/// What a rate of 1 is written as. Points that the file gives in basis points are first put in percent.
fn settle_unit(found: &mut Found, request: &Request) -> Result<f64, Error> {
    let mut unit = request.conventions.yield_unit.or(found.is_in_percent.then_some(YieldUnit::Percent));
    if !found.has_percent_sign && found.units.contains(&Some(Stated::BasisPoints)) {
        let points = found.points.iter_mut().zip(&found.units);
        for (point, _) in points.filter(|(_, own)| **own == Some(Stated::BasisPoints)) {
            point.1 = decimal(point.1, 100.0);
        }
        found.largest = numbers::largest(found.points.iter().map(|point| &point.1));
        found.notes.push("the curve's numbers as basis points, where the file says so".to_owned());
        unit = Some(YieldUnit::Percent);
    } else if unit.is_none() && found.units.iter().all(|own| *own == Some(Stated::Percent)) {
        if !found.has_percent_sign && found.largest < rates::LIKE_DECIMALS {
            found.warnings.push(rates::SMALL_PERCENTS.to_owned());
        }
        unit = Some(YieldUnit::Percent);
    }
    Ok(numbers::per_unit("the curve", found.largest, found.has_percent_sign, unit)?)
}

/// A warning of the quotes whose rates are far from those of the maturities beside them.
fn slips(points: &[(f64, f64)], kind: Kind) -> Option<String> {
    let percent = |&(years, value): &(f64, f64)| {
        (years, 100.0 * if kind == Kind::Discounts { -value.ln() / years } else { value })
    };
    let mut points: Vec<(f64, f64)> = points.iter().map(percent).filter(|own| own.1.is_finite()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let places = rates::out_of_line(&Vec::from_iter(points.iter().map(|own| own.1)));
    rates::slip_warning(&places, |k| format!("a rate of {:.4}% at {:.2} years", points[k].1, points[k].0))
}

impl Quotes {
    /// Reads the row of `date`, or of the last business day before it. Without a date the file must hold one curve.
    ///
    /// Unless `kind` says otherwise, the names or the title say what the numbers are, and failing that they are par yields.
    pub fn read(
        path: &Path,
        date: Option<Date>,
        kind: Option<Kind>,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        Self::parse(&files::display_name(path), &files::read(path, MAX_MEGABYTES)?, date, kind, conventions)
    }

    /// The same from a file's bytes. `name` stands for it in errors.
    pub fn parse(
        name: &str,
        bytes: &[u8],
        date: Option<Date>,
        kind: Option<Kind>,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        Self::from_input(Input::new(name, bytes), &Request { date, kind, conventions, columns: Vec::new() })
    }

    /// The same with any sheet and columns named.
    pub fn from_input(input: Input<'_>, request: &Request) -> Result<Self, Error> {
        request.check()?;
        let table = cells::table_by_name(input, |name, text| find(text, Some(name), request).1)?;
        let sheet = table.sheet.as_ref().map(|sheet| sheet.name.as_str());
        let mut found =
            find(&table.text, sheet, request).0.map_err(|problem| table.refuse(input.name(), problem))?;
        let kind = request.kind.or(found.kind).or(found.usual_kind).unwrap_or(Kind::ParYields);
        let scale = if kind == Kind::Discounts {
            if found.has_percent_sign { 100.0 } else { 1.0 }
        } else {
            settle_unit(&mut found, request)?
        };
        let compounding = compounding::stated(&mut found, kind);
        let points =
            Vec::from_iter(found.points.iter().map(|&(years, value)| (years, decimal(value, scale))));
        found.warnings.extend(slips(&points, kind));
        titles::doubt_name(input.name(), &mut found);
        if found.has_swaps && kind == Kind::ParYields && compounding.is_none() {
            let note = "swap rates as par yields, with no change of day count; for annual swaps set --compounding to 1";
            found.notes.push(note.to_owned());
        }
        Ok(Self {
            kind,
            points,
            compounding,
            date: found.date,
            warnings: [doubts(&found, kind), found.warnings].concat(),
            columns: found.columns,
            sheet: table.sheet,
            notes: found.notes,
        })
    }
}
