//! A header as words, with its abbreviations written out.

use crate::cells::loose;

/// Each word, and the other ways in which headers write it.
const ABBREVIATIONS: &[(&str, &[&str])] = &[
    ("accrual", &["acc", "accr"]),
    ("adjusted", &["adj"]),
    ("amount", &["amt"]),
    ("calendar", &["cdr"]),
    ("convention", &["conv", "cnv"]),
    ("count", &["cnt"]),
    ("coupon", &["cpn", "coup", "coupons"]),
    ("currency", &["ccy", "crncy"]),
    ("current", &["cur", "curr"]),
    ("date", &["dt"]),
    ("description", &["des", "desc"]),
    ("dividend", &["div"]),
    ("duration", &["dur"]),
    ("effective", &["eff"]),
    ("first", &["1st"]),
    ("float", &["flt", "fltr", "floater", "floating", "frn"]),
    ("frequency", &["freq", "frq"]),
    ("index", &["idx"]),
    ("interest", &["int"]),
    ("issue", &["iss"]),
    ("margin", &["mgn"]),
    ("market", &["mkt", "mrkt"]),
    ("maturity", &["mat", "mty"]),
    ("modified", &["mod"]),
    ("month", &["months", "mo", "mos", "mth", "mths"]),
    ("next", &["nxt"]),
    ("original", &["orig"]),
    ("payment", &["pay", "pmt", "payments"]),
    ("percent", &["pct"]),
    ("previous", &["prev"]),
    ("price", &["px", "prc"]),
    ("quantity", &["qty"]),
    ("reference", &["ref"]),
    ("schedule", &["sched"]),
    ("security", &["sec"]),
    ("settlement", &["settle"]),
    ("sink", &["sinking"]),
    ("spread", &["sprd", "spd"]),
    ("type", &["typ"]),
    ("value", &["val"]),
    ("year", &["years", "yr", "yrs"]),
    ("yield", &["yld"]),
];

/// Words that add nothing to a name.
const FILLERS: [&str; 4] = ["of", "the", "to", "in"];

/// The ways to write `word`, in full first.
fn forms(word: &str) -> impl Iterator<Item = &str> {
    let short = ABBREVIATIONS.iter().find(|entry| entry.0 == word).map_or(&[][..], |entry| entry.1);
    std::iter::once(word).chain(short.iter().copied())
}

/// The words of `text` in full and in lower case. They end at punctuation, and where a capital follows a small letter.
pub(super) fn split(text: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len() + 4);
    let mut follows_small = false;
    for letter in text.chars() {
        if follows_small && letter.is_uppercase() {
            spaced.push(' ');
        }
        follows_small = letter.is_lowercase();
        spaced.extend(letter.to_lowercase());
    }
    let in_full = |word: &str| {
        ABBREVIATIONS.iter().find(|entry| entry.1.contains(&word)).map_or(word, |entry| entry.0).to_owned()
    };
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(in_full).collect()
}

/// What is the same for the same words in any order.
pub(super) fn unordered(words: &[String]) -> String {
    let mut words: Vec<&str> =
        words.iter().map(String::as_str).filter(|word| !FILLERS.contains(word)).collect();
    words.sort_unstable();
    words.join(" ")
}

/// Every way to write `words` with nothing between them, as in `NXTCALLDT`.
pub(super) fn run_together(words: &[String]) -> Vec<String> {
    words.iter().fold(vec![String::new()], |starts, word| {
        starts.iter().flat_map(|start| forms(word).map(move |form| format!("{start}{form}"))).collect()
    })
}

/// A header in the two forms that names are looked up by.
#[derive(Debug, Clone)]
pub(super) struct Spelling {
    pub loose: String,
    pub unordered: String,
}

/// A column's header, ready to be matched against [names](super::Name).
#[derive(Debug, Clone)]
pub struct Heading {
    words: Vec<String>,
    pub(super) whole: Spelling,
    /// The part before a note in brackets, if there is one.
    pub(super) before_note: Option<Spelling>,
}

impl Heading {
    /// Splits a header into words.
    pub fn new(text: &str) -> Self {
        let spelling =
            |text: &str, words: &[String]| Spelling { loose: loose(text), unordered: unordered(words) };
        let words = split(text);
        let before_note = text.split_once(['(', '[']).map(|(start, _)| spelling(start, &split(start)));
        Self { whole: spelling(text, &words), before_note, words }
    }

    /// Its words in order, in lower case and written out: `next`, `call` and `date` for `NXT_CALL_DT`.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// Whether it has every word of one of these `phrases`, which are in lower case and written out.
    pub fn has(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.has_phrase(phrase))
    }

    pub(super) fn has_phrase(&self, phrase: &str) -> bool {
        let has_word = |word: &str| self.words.iter().any(|own| own == word);
        // Words that are run together are told from a chance likeness by their length.
        let is_within = || phrase.len() > 5 && self.whole.loose.contains(&phrase.replace(' ', ""));
        phrase.split(' ').all(has_word) || is_within()
    }

    /// It without its letter case, spacing and punctuation.
    pub(crate) fn loose(&self) -> &str {
        &self.whole.loose
    }

    /// Whether it is `loose` once its letter case and punctuation are gone; `Some(true)` if only without its note.
    pub(crate) fn is_loosely(&self, loose: &str) -> Option<bool> {
        let with_note = self.before_note.as_ref().is_some_and(|start| start.loose == loose);
        (self.whole.loose == loose).then_some(false).or(with_note.then_some(true))
    }
}
