//! One entry of the table of synonyms.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::words::{self, Heading, Spelling};
use crate::cells::loose;

/// What one kind of column is called.
#[derive(Debug)]
pub struct Name {
    synonyms: &'static str,
    signs: &'static str,
    others: &'static str,
    /// Each spelling's place in the order of preference.
    ranks: OnceLock<HashMap<String, usize>>,
}

fn listed(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|entry| !entry.is_empty())
}

impl Name {
    /// Its `synonyms`, best first. Like the other lists, they have commas between them.
    pub(crate) const fn new(synonyms: &'static str) -> Self {
        Self { synonyms, signs: "", others: "", ranks: OnceLock::new() }
    }

    /// A header that has all the words of one of these `signs` resembles it.
    pub(crate) const fn signs(mut self, signs: &'static str) -> Self {
        self.signs = signs;
        self
    }

    /// A header with one of these words is of something else, even if the word is only in its note.
    pub(crate) const fn unless(mut self, others: &'static str) -> Self {
        self.others = others;
        self
    }

    /// A synonym as it is listed comes before any that is abbreviated or in another order.
    fn ranks(&self) -> &HashMap<String, usize> {
        self.ranks.get_or_init(|| {
            let mut ranks = HashMap::new();
            for (place, synonym) in listed(self.synonyms).enumerate() {
                ranks.entry(loose(synonym)).or_insert(place);
            }
            for (synonym, place) in listed(self.synonyms).zip(listed(self.synonyms).count()..) {
                let words = words::split(synonym);
                for spelling in words::run_together(&words).into_iter().chain([words::unordered(&words)]) {
                    ranks.entry(spelling).or_insert(place);
                }
            }
            ranks
        })
    }

    /// How well a header fits, from 0 for the best; `None` if it is not one of the synonyms.
    pub fn rank(&self, heading: &Heading) -> Option<usize> {
        let ranks = self.ranks();
        let rank =
            |spelling: &Spelling| ranks.get(&spelling.loose).or_else(|| ranks.get(&spelling.unordered));
        let whole = rank(&heading.whole).map(|rank| 2 * rank);
        let before_note = heading.before_note.as_ref().and_then(rank).filter(|_| !self.is_other(heading));
        whole.into_iter().chain(before_note.map(|rank| 2 * rank + 1)).min()
    }

    /// Whether a header is one of the synonyms.
    pub fn is(&self, heading: &Heading) -> bool {
        self.rank(heading).is_some()
    }

    /// The place of the first header that fits best.
    pub fn find(&self, header: &[Heading]) -> Option<usize> {
        let ranked =
            header.iter().enumerate().filter_map(|(place, heading)| Some((self.rank(heading)?, place)));
        ranked.min().map(|(_, place)| place)
    }

    /// Whether a header is one of the synonyms, or has the words that are a sign of one.
    pub fn resembles(&self, heading: &Heading) -> bool {
        self.likeness(heading) > 0
    }

    /// The words in the longest sign that a header has, or more than any for a synonym.
    pub(crate) fn likeness(&self, heading: &Heading) -> usize {
        let signs = listed(self.signs).filter(|sign| heading.has_phrase(sign));
        if self.is(heading) {
            usize::MAX
        } else {
            signs.map(|sign| sign.split(' ').count()).max().unwrap_or(0)
        }
    }

    /// Whether a header has a word that marks it as something else, as `Purchase Price` does for a price.
    pub fn is_other(&self, heading: &Heading) -> bool {
        listed(self.others).any(|word| heading.has_phrase(word))
    }
}
