//! A range of numbers as JSON Schema, for a value that may also be text such as `"5%"` or `"25bp"`.

use std::ops::Bound;

use credit_math::Allowed;
use serde_json::{Map, Value, json};

use super::rule::{Rule, key};
use super::text::{self, BASIS_POINTS, PERCENT, SPACE};
use crate::Frequency;
use crate::frequency::FREQUENCIES;

/// Text with more than 15 digits may round to an end of the range, so it is left to the parser.
const MANY_DIGITS: &str = r"([0-9]\.?){16}";

/// Text with fewer digits is 0, or between these in size.
const SMALLEST: f64 = 1e-20;
const LARGEST: f64 = 1e20;

/// More times a year than any key allows.
const TOO_OFTEN: u32 = 1000;

const PLUS: &str = r"\+?";
const MINUS: &str = "[-−]";

/// A number that is 0 or more, as its digits on each side of the point, with no needless zeros.
struct Decimal {
    whole: String,
    fraction: String,
}

impl Decimal {
    /// `size` times ten to the `power`.
    fn new(size: f64, power: i32) -> Self {
        // Moving the point in the text rounds nothing.
        let digits = format!("{size}e{power}").parse().unwrap_or(size).to_string();
        let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
        Self { whole: whole.trim_start_matches('0').to_owned(), fraction: fraction.to_owned() }
    }

    fn equal(&self) -> String {
        let Self { whole, fraction } = self;
        if fraction.is_empty() { format!(r"{whole}(\.0*)?") } else { format!(r"{whole}\.{fraction}0*") }
    }

    /// A greater number has more digits before the point, or is greater at the first digit that differs.
    fn greater(&self) -> Vec<String> {
        let Self { whole, fraction } = self;
        let mut ways = vec![format!("[1-9]{}[0-9.]*", digits(whole.len()))];
        for (place, digit) in places(whole).filter(|&(_, digit)| digit < 9) {
            let rest = digits(whole.len() - place - 1);
            ways.push(format!("{}[{}-9]{rest}[0-9.]*", &whole[..place], digit + 1));
        }
        for (place, digit) in places(fraction).filter(|&(_, digit)| digit < 9) {
            ways.push(format!(r"{whole}\.{}[{}-9][0-9]*", &fraction[..place], digit + 1));
        }
        ways.push(format!(r"{whole}\.{fraction}0*[1-9][0-9]*"));
        ways
    }

    /// A smaller one has fewer, is smaller at the first digit that differs, or stops short.
    fn smaller(&self) -> Vec<String> {
        let Self { whole, fraction } = self;
        let mut ways = Vec::new();
        if !whole.is_empty() {
            ways.push(format!(r"[0-9]{{0,{}}}(\.[0-9]*)?", whole.len() - 1));
        }
        for (place, digit) in places(whole).filter(|&(_, digit)| digit > 0) {
            let rest = digits(whole.len() - place - 1);
            ways.push(format!(r"{}[0-{}]{rest}(\.[0-9]*)?", &whole[..place], digit - 1));
        }
        for (place, digit) in places(fraction) {
            let lower = if digit > 0 { format!("([0-{}][0-9]*)?", digit - 1) } else { String::new() };
            ways.push(format!(r"{whole}(\.{}{lower})?", &fraction[..place]));
        }
        ways
    }
}

fn places(digits: &str) -> impl Iterator<Item = (usize, u8)> {
    digits.bytes().map(|digit| digit - b'0').enumerate()
}

fn digits(count: usize) -> String {
    if count == 0 { String::new() } else { format!("[0-9]{{{count}}}") }
}

/// The patterns of the numbers that fall short of a `lower` end, in units of ten to the minus `power`. With the signs
/// swapped and the end negated, they are those past an upper end.
fn short_of(lower: Bound<f64>, power: i32, [plus, minus]: [&str; 2]) -> Vec<String> {
    let (end, is_refused) = match lower {
        Bound::Included(end) | Bound::Excluded(end) if end != 0.0 && end.abs() < SMALLEST => (0.0, end > 0.0),
        Bound::Included(end) if end.abs() < LARGEST => (end, false),
        Bound::Excluded(end) if end.abs() < LARGEST => (end, true),
        _ => return Vec::new(),
    };
    let size = Decimal::new(end.abs(), power);
    let signed = |sign: &str, mut ways: Vec<String>| {
        ways.extend(is_refused.then(|| size.equal()));
        (!ways.is_empty()).then(|| format!("{sign}0*({})", ways.join("|")))
    };
    let negative = if end > 0.0 { Some(format!("{minus}[0-9.]+")) } else { signed(minus, size.greater()) };
    negative.into_iter().chain(signed(plus, size.smaller()).filter(|_| end >= 0.0)).collect()
}

/// The pattern of the decimals outside a range, with any unit. One with an exponent is left to the parser.
fn outside(allowed: Allowed) -> Option<String> {
    let (lower, upper) = allowed.bounds();
    let in_unit = |(unit, power): (&str, i32)| {
        let mut ways = short_of(lower, power, [PLUS, MINUS]);
        ways.extend(short_of(upper.map(|end| -end), power, [MINUS, PLUS]));
        (!ways.is_empty()).then(|| format!("({}){SPACE}{unit}", ways.join("|")))
    };
    let units: Option<Vec<String>> =
        [("", 0), (PERCENT, 2), (BASIS_POINTS, 4)].into_iter().map(in_unit).collect();
    Some(text::whole(&units?.join("|")))
}

/// The keywords that hold a number, and not its text, to a range.
pub(super) fn ends(allowed: Allowed) -> Value {
    let (lower, upper) = allowed.bounds();
    let ends = [(lower, "minimum", "exclusiveMinimum"), (upper, "maximum", "exclusiveMaximum")];
    let keyword = |(bound, closed, open): (Bound<f64>, &str, &str)| match bound {
        Bound::Included(end) => Some((closed.to_owned(), end.into())),
        Bound::Excluded(end) => Some((open.to_owned(), end.into())),
        Bound::Unbounded => None,
    };
    Map::from_iter(ends.into_iter().filter_map(keyword)).into()
}

/// Text that matches `spared` is not judged.
fn range(allowed: Allowed, spared: &str, title: &str) -> Rule {
    let mut rule = ends(allowed);
    if let Some(pattern) = outside(allowed) {
        rule["not"] = json!({ "type": "string", "pattern": pattern, "not": { "pattern": spared } });
    }
    Rule(rule).titled(title)
}

/// A number in this range, however it is written.
pub fn within(allowed: Allowed) -> Rule {
    range(allowed, MANY_DIGITS, &allowed.to_string())
}

/// Text that ends in `%` or `bp`.
pub fn with_unit() -> Rule {
    Rule(json!({ "type": "string", "pattern": format!("({PERCENT}|{BASIS_POINTS}){SPACE}$") }))
}

/// A date, or a number of years in this range.
pub fn years_within(allowed: Allowed) -> Rule {
    // The text 20300701 is a date.
    let spared = format!("{MANY_DIGITS}|{}", text::whole("([-+]00)?[0-9]{8}"));
    range(allowed, &spared, &format!("a date or years {allowed}"))
}

/// The keys of one `table`, each with its range.
pub fn ranges(table: &str, keys: &[(&str, Allowed)]) -> Rule {
    let keys = keys.iter().map(|&(name, allowed)| (name.to_owned(), within(allowed).0));
    key(table, Rule(json!({ "properties": Map::from_iter(keys) })))
}

/// A frequency that `is_allowed`, as a number or a word.
pub fn frequencies(is_allowed: impl Fn(Frequency) -> bool) -> Rule {
    let counts: Vec<u32> = (0..TOO_OFTEN).filter(|&count| is_allowed(Frequency::PerYear(count))).collect();
    let least = counts.first().copied().unwrap_or(TOO_OFTEN);
    let most = counts.last().copied().unwrap_or(0);
    let mut rules = vec![within(Allowed::at_least(least.into()).at_most(most.into())).0];
    let gaps: Vec<u32> = (least..most).filter(|count| !counts.contains(count)).collect();
    if !gaps.is_empty() {
        let pattern = text::frequency_count(&Vec::from_iter(gaps.iter().map(u32::to_string)).join("|"));
        rules.push(
            json!({ "not": { "anyOf": [{ "enum": gaps }, { "type": "string", "pattern": pattern }] } }),
        );
    }
    let words: Vec<&str> = FREQUENCIES.iter().filter(|word| !is_allowed(word.1)).map(|word| word.0).collect();
    if !words.is_empty() {
        rules.push(
            json!({ "not": { "type": "string", "pattern": text::frequency_words(words.into_iter()) } }),
        );
    }
    Rule(json!({ "allOf": rules }))
}
