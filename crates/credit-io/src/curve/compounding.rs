//! What a curve's header or title says of its compounding.

use super::label::{Kind, tokens};
use super::request::Found;

/// How often a file says that its rates are compounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compounded {
    /// Continuously.
    Continuously,
    /// This many times a year.
    PerYear(u32),
}

/// Each compounding that `text` may name, and whether it surely does. `Annual` alone may mean "per year".
fn named(text: &str, is_header: bool) -> Vec<(Compounded, bool)> {
    let words = tokens(text);
    let is_compound = |word: &String| word.starts_with("compound") || word == "comp";
    let reading = |(place, word): (usize, &String)| {
        let is_sure = words[place.saturating_sub(2)..words.len().min(place + 3)].iter().any(is_compound);
        let follows_semi = place > 0 && words[place - 1] == "semi";
        Some(match word.as_str() {
            "continuous" | "continuously" | "cont" => (Compounded::Continuously, is_sure || is_header),
            "semi" | "semiannual" | "semiannually" => (Compounded::PerYear(2), is_sure || is_header),
            "annual" | "annually" if !follows_semi => (Compounded::PerYear(1), is_sure),
            "quarterly" if is_sure => (Compounded::PerYear(4), true),
            "monthly" if is_sure => (Compounded::PerYear(12), true),
            _ => return None,
        })
    };
    words.iter().enumerate().filter_map(reading).collect()
}

/// The compounding that the file states beyond doubt. Any other that it speaks of gets a warning.
pub(super) fn stated(found: &mut Found, kind: Kind) -> Option<Compounded> {
    let usual = match kind {
        Kind::Discounts => return None,
        Kind::ZeroRates => Compounded::Continuously,
        Kind::ParYields => Compounded::PerYear(2),
    };
    let in_headers = found.columns.iter().flat_map(|name| named(name, true));
    let in_titles = found.titles.iter().take(50).chain(&found.labels).flat_map(|line| named(line, false));
    // No par bond pays continuously, so such words are about something else.
    let fits = |own: &(Compounded, bool)| kind == Kind::ZeroRates || own.0 != Compounded::Continuously;
    let all: Vec<(Compounded, bool)> = in_headers.chain(in_titles).filter(fits).collect();
    let sure: Vec<Compounded> = all.iter().filter(|own| own.1).map(|own| own.0).collect();
    if let Some(&first) = sure.first().filter(|&first| sure.iter().all(|own| own == first)) {
        return Some(first);
    }
    let value = match all.iter().find(|own| own.0 != usual)?.0 {
        Compounded::Continuously => "continuous".to_owned(),
        Compounded::PerYear(count) => count.to_string(),
    };
    found.warnings.push(format!(
        "its header or title may speak of another compounding than the usual; that applies only if --compounding is {value}"
    ));
    None
}
