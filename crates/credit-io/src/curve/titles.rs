//! What the lines around a curve say of it: its kind and its day.

use super::label::{self, FORWARD, Kind, Meaning, REAL, RISKY, SPREAD};
use super::request::{Found, Refusal, Request};
use crate::cells::dates;
use crate::{Date, DateOrder};

/// A line with one of these words dates something other than the curve.
const OTHER_EVENTS: [&str; 18] = [
    "exported",
    "export",
    "downloaded",
    "printed",
    "generated",
    "created",
    "run",
    "updated",
    "retrieved",
    "saved",
    "settle",
    "settlement",
    "effective",
    "since",
    "revised",
    "published",
    "copyright",
    "version",
];

/// Such an event is no cause for doubt within this many days of the curve.
const NEAR_DAYS: i64 = 10;

/// Warns if the `words` of a title or a name speak of something else than nominal riskless yields.
///
/// Words that may describe the series that were left out are no cause.
fn doubt_subject(words: &[String], source: &str, found: &mut Found) {
    let subjects = [
        (REAL, "real yields or inflation", "nominal"),
        (RISKY, "corporate or other risky yields", "riskless"),
        (SPREAD, "spreads", "riskless"),
    ];
    for (meaning, subject, taken) in subjects {
        let is_said = words.chunks(1).any(|word| label::meaning(word) == meaning);
        if is_said && !found.passed_over.iter().any(|own| Meaning::Other(own.1) == meaning) {
            found
                .warnings
                .push(format!("{source} speaks of {subject}; its numbers are taken as {taken} yields"));
        }
    }
}

/// The same for a file's name, which is all that marks the Treasury's real yields.
pub(super) fn doubt_name(path: &str, found: &mut Found) {
    const SIGNS: [&str; 9] =
        ["real", "tips", "inflation", "breakeven", "corporate", "corp", "bbb", "baa", "cds"];
    let mut words = label::tokens(path.rsplit(['/', '\\']).next().unwrap_or(path));
    words.retain(|word| SIGNS.contains(&word.as_str()));
    doubt_subject(&words, "its name", found);
}

/// Takes the kind from the titles if the names do not give it. Refuses forward rates, unless told what they are.
pub(super) fn settle_kind(request: &Request, found: &mut Found) -> Result<(), Refusal> {
    let words: Vec<String> =
        found.titles.iter().take(50).chain(&found.labels).flat_map(|title| label::tokens(title)).collect();
    let source = if found.labels.is_empty() { "its title" } else { "its title or its curve's name" };
    let says = |meaning: Meaning| words.chunks(1).any(|word| label::meaning(word) == meaning);
    let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    // A spot date is no spot curve.
    let names_zeros = |[word, next]: &[String; 2]| {
        ["zero", "spot"].contains(&word.as_str())
            && ["curve", "rate", "yield", "coupon"].contains(&next.trim_end_matches('s'))
    };
    let says_zero = words.array_windows().any(names_zeros)
        || (found.is_bare && has(&["zero", "spot"]))
        || found
            .labels
            .iter()
            .any(|name| label::meaning(&label::tokens(name)) == Meaning::Stated(Kind::ZeroRates));
    let says_constant_maturity = has(&["cmt"]) || (has(&["constant"]) && has(&["maturity", "maturities"]));
    let says_par = (says(Meaning::Stated(Kind::ParYields)) || says_constant_maturity)
        && !has(&["bootstrapped", "stripped", "implied"]);
    found.has_swaps |= has(&["swap", "swaps"]);
    // The notes above vendors' codes describe every series in the file.
    if found.kind.is_none() || !found.is_in_percent {
        doubt_subject(&words, source, found);
    }
    if found.kind.is_some() {
        return Ok(());
    }
    if says(FORWARD) && !says_zero && !says_par {
        found.is_doubtful = true;
        if found.is_bare && request.kind.is_none() {
            let problem = "holds forward rates, by its title; give the spot curve, or --curve-kind if the title is wrong";
            return Err(Refusal { fit: 0.2, problem: problem.to_owned() });
        }
        found
            .warnings
            .push("its title speaks of forward rates, which its numbers are not taken to be".to_owned());
    }
    // A zero curve is often named after the swaps that it came from.
    let (kind, name) = match (says_zero, says_par) {
        (true, _) if !has(&["par"]) => (Kind::ZeroRates, "zero rates"),
        (false, true) => (Kind::ParYields, "par yields"),
        _ => return Ok(()),
    };
    if request.kind.is_none() && kind != found.usual_kind.unwrap_or(Kind::ParYields) {
        found
            .warnings
            .push(format!("only {source} says that its numbers are {name}; --curve-kind settles that"));
    }
    found.kind = Some(kind);
    Ok(())
}

/// The dates within a line, under each order of day and month that it leaves open.
fn dates_in(line: &str, order: Option<DateOrder>) -> Vec<Date> {
    let ends = |c: char| c.is_whitespace() || "()[];=#".contains(c);
    let words: Vec<&str> =
        line.split(ends).map(|word| word.trim_matches([',', '.', ':'])).take(100).collect();
    let phrases =
        words.iter().map(|&word| word.to_owned()).chain(words.windows(3).map(|three| three.join(" ")));
    // Three bare numbers in a row are more often something else.
    let is_written = |phrase: &String| {
        matches!(dates::kind(phrase), Some(dates::Kind::Written))
            && (!phrase.contains(' ') || phrase.contains(char::is_alphabetic))
    };
    let readings = |phrase: String| {
        let read = |order| dates::read_whole(&phrase, Some(order), dates::EARLIEST_YEAR);
        let both = [DateOrder::DayFirst, DateOrder::MonthFirst].map(read);
        order.and_then(read).map_or(both, |date| [Some(date), None])
    };
    phrases.filter(is_written).flat_map(readings).flatten().collect()
}

/// Whether a line says in so many words which day the curve is of.
fn gives_the_day(line: &str) -> bool {
    ["as of", "as at", "valuation date", "curve date"].iter().any(|words| line.to_lowercase().contains(words))
}

fn is_of_other_event(line: &str) -> bool {
    let is_other = |word: &String| OTHER_EVENTS.contains(&word.as_str());
    !gives_the_day(line)
        && (label::tokens(line).iter().any(is_other) || line.to_lowercase().contains("spot date"))
}

/// Dates a curve that has no column of dates by the lines around it, and refuses one of another day.
pub(super) fn settle_date(request: &Request, found: &mut Found) -> Result<(), Refusal> {
    let Some(wanted) = request.date.filter(|_| found.date.is_none()) else { return Ok(()) };
    let says_when = |line: &&String| gives_the_day(line) || line.to_lowercase().contains("date");
    let lines = found.titles.iter().chain(&found.columns).chain(found.other_lines.iter().filter(says_when));
    let (others, own): (Vec<&String>, Vec<&String>) =
        lines.take(200).partition(|line| is_of_other_event(line));
    let dates = |lines: Vec<&String>| -> Vec<Date> {
        lines.into_iter().flat_map(|line| dates_in(line, request.conventions.date_order)).collect()
    };
    let (days, other_days) = (dates(own), dates(others));
    found.date = days.iter().copied().filter(|&day| request.accepts(day)).max();
    let is_near = |day: &Date| day.duration_since(wanted).as_hours().abs() <= 24 * NEAR_DAYS;
    match (days.first(), other_days.first()) {
        (Some(day), _) if found.date.is_none() => Err(Refusal::other_date(format!(
            "has no curve for {wanted}; the text around it dates it {day}, and --curve-date {day} takes it all the same"
        ))),
        (None, Some(day)) if !other_days.iter().any(is_near) => {
            found.warnings.push(format!(
                "it is taken as the curve of {wanted}, though the text around it speaks of {day}"
            ));
            Ok(())
        }
        _ => Ok(()),
    }
}
