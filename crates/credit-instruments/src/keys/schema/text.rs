//! The patterns of values that are written as text.
//!
//! They keep to what ECMA-262, Python and Rust read alike: no flags, no look-around, and no `\d`, which two of them
//! take to hold every script's digits.

use serde_json::{Value, json};

use crate::day_count;

/// What `str::trim` removes. ECMA-262 leaves the next-line character out of `\s`.
pub const SPACE: &str = r"[\s\x85]*";

pub const PERCENT: &str = "%";
pub const BASIS_POINTS: &str = "[bB][pP][sS]?";

const NUMBER: &str = r"[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?";

/// The whole text, but for spaces around it.
pub fn whole(pattern: &str) -> String {
    format!("^{SPACE}({pattern}){SPACE}$")
}

/// A character in either case.
fn letter(letter: char) -> String {
    match letter {
        // The kelvin sign's lower case is k too.
        'k' => "[kK\u{212a}]".to_owned(),
        'a'..='z' => format!("[{letter}{}]", letter.to_ascii_uppercase()),
        '-' | '_' => r"[-_–\s]".to_owned(),
        _ => letter.to_string(),
    }
}

fn any_case(word: &str) -> String {
    word.chars().map(letter).collect()
}

/// A word in any case, with any of `ignored` among its letters.
fn spaced(word: &str, ignored: &str) -> String {
    word.chars().map(|own| format!("{}{ignored}*", letter(own))).collect()
}

/// The texts that [`choose`](crate::keys::choose) takes for one of `names`.
pub fn names_pattern(names: &[&str]) -> String {
    whole(&Vec::from_iter(names.iter().map(|name| any_case(name))).join("|"))
}

/// The schema of one of `names`. They are listed for an editor to offer, beside the pattern of their spellings.
pub fn names(names: &[&str]) -> Value {
    json!({ "type": "string", "anyOf": [{ "enum": names }, { "pattern": names_pattern(names) }] })
}

pub fn number() -> String {
    whole(NUMBER)
}

pub fn rate() -> String {
    whole(&format!("{NUMBER}({SPACE}({PERCENT}|{BASIS_POINTS}))?"))
}

pub fn count() -> String {
    whole(r"\+?[0-9]+")
}

pub fn perpetual() -> String {
    whole(&any_case("perpetual"))
}

/// A day of the calendar. `mark` stands before the month and the day, and `zero` before one of a single digit.
fn calendar_day(mark: &str, zero: &str) -> String {
    let any_month = format!("({zero}[1-9]|1[0-2]){mark}({zero}[1-9]|1[0-9]|2[0-8])");
    let not_february = format!("({zero}[13-9]|1[0-2]){mark}(29|30)");
    let long_month = format!("({zero}[13578]|1[02]){mark}31");
    let by_four = "(0[48]|[2468][048]|[13579][26])";
    let leap_year = format!(r"[0-9+][0-9]{by_four}|(00|\+[048]|{by_four})00");
    let ordinary = format!("[0-9+][0-9]{{3}}{mark}({any_month}|{not_february}|{long_month})");
    format!("({ordinary}|({leap_year}){mark}{zero}2{mark}29)")
}

/// A date such as 2030-07-01, 2030/7/1 or 20300701. What follows it, such as a time of day, is left to the parser.
pub fn day() -> String {
    let marked = calendar_day(r"[-/]\+?0*", "");
    let compact = calendar_day("", "0");
    format!(r"^{SPACE}([-+]00)?({marked}|{compact})($|[Tt\[\s\x85])")
}

/// These words for a frequency, such as `Semi-Annual`.
pub fn frequency_words<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let ignored = r"[-\s]";
    whole(&format!("{ignored}*({})", Vec::from_iter(words.map(|word| spaced(word, ignored))).join("|")))
}

/// A frequency that is written as one of these `digits`.
pub fn frequency_count(digits: &str) -> String {
    whole(&format!(r"\+?0*({digits})(\.0)*"))
}

/// The schema of a day count, under each of its names.
pub fn day_counts() -> Value {
    let ignored = r"[-_()\s]";
    let actual = format!("{}({}{ignored}*)?", spaced("act", ignored), any_case("ual"));
    let spelt = |spelling: &&str| {
        Vec::from_iter(spelling.split("act").map(|part| spaced(part, ignored))).join(&actual)
    };
    let spellings = Vec::from_iter(day_count::NAMES.iter().flat_map(|entry| entry.2).map(spelt));
    let pattern = format!("^{ignored}*({})$", spellings.join("|"));
    let names = day_count::NAMES.map(|entry| entry.1);
    json!({ "type": "string", "anyOf": [{ "enum": Vec::from(names) }, { "pattern": pattern }] })
}
