//! Chooses one curve's series among those of a file.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::label::{Kind, Label, Meaning, per_year, tokens};
use super::request::{Found, Refusal, Request};
use crate::cells::listed;

/// A column, or a row of a file with a row for each maturity.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub name: String,
    pub label: Label,
    /// The column's or the row's place.
    pub place: usize,
}

impl Candidate {
    /// The same for maturities that a curve cannot tell apart.
    pub fn maturity(&self) -> i64 {
        (self.label.years * 1e6).round() as i64
    }

    fn kind(&self) -> Option<Kind> {
        if let Meaning::Stated(kind) = self.label.meaning { Some(kind) } else { None }
    }
}

/// Keeps the `candidates` that pass `test`, and gives the others a `reason`.
fn sift(
    candidates: &mut Vec<Candidate>,
    found: &mut Found,
    reason: &'static str,
    mut test: impl FnMut(&Candidate) -> bool,
) {
    let failed = candidates.extract_if(.., |candidate| !test(candidate));
    found.passed_over.extend(failed.map(|candidate| (candidate.name, reason)));
}

/// Drops what is no riskless yield. Rated series count only if there are no others, and several have one rating.
fn keep_riskless(candidates: &mut Vec<Candidate>, found: &mut Found) {
    let first_rated = candidates.iter().find(|own| own.label.meaning == Meaning::Rated).cloned();
    let is_like_first = |own: &Candidate| {
        own.label.meaning == Meaning::Rated
            && first_rated.as_ref().is_some_and(|first| first.label.family == own.label.family)
    };
    let is_rated_curve = !candidates.iter().any(|own| own.label.is_riskless())
        && candidates.iter().filter(|own| is_like_first(own)).count() > 1;
    if is_rated_curve {
        found
            .warnings
            .push("the names of its rates have a rating; they are taken as riskless yields".to_owned());
    }
    for candidate in std::mem::take(candidates) {
        match candidate.label.meaning {
            Meaning::Other(reason) => found.passed_over.push((candidate.name, reason)),
            Meaning::Rated if !(is_rated_curve && is_like_first(&candidate)) => {
                found.passed_over.push((candidate.name, "a spread or a risky yield"));
            }
            _ => candidates.push(candidate),
        }
    }
}

/// Keeps the kind that is `wanted`, or else that of the most series. Those of no stated kind go with par yields.
fn keep_one_kind(candidates: &mut Vec<Candidate>, wanted: Option<Kind>, found: &mut Found) {
    let unstated = wanted.unwrap_or(Kind::ParYields);
    let count = |kind: Kind| candidates.iter().filter(|own| own.kind().unwrap_or(unstated) == kind).count();
    let kinds = [Kind::Discounts, Kind::ParYields, Kind::ZeroRates];
    let kind = kinds.into_iter().max_by_key(|&kind| (count(kind) > 0 && Some(kind) == wanted, count(kind)));
    let reason = "another kind of quote, which --curve-kind picks";
    sift(candidates, found, reason, |own| Some(own.kind().unwrap_or(unstated)) == kind);
    found.kind = candidates.iter().find_map(Candidate::kind);
}

/// Keeps the largest family, and any of short names that fill its gaps, as deposits do beside swaps.
fn keep_one_curve(candidates: &mut Vec<Candidate>, found: &mut Found) {
    let mut families: BTreeMap<String, Vec<Candidate>> = BTreeMap::new();
    for candidate in candidates.drain(..) {
        families.entry(candidate.label.family.clone()).or_default().push(candidate);
    }
    let shorts = |family: &[Candidate]| family.iter().filter(|own| own.label.is_short).count();
    let mut families: Vec<Vec<Candidate>> = families.into_values().collect();
    families.sort_by_key(|family| {
        (Reverse((shorts(family) > 1, family.len(), family[0].label.family.is_empty())), family[0].place)
    });
    let mut taken: BTreeMap<i64, Candidate> = BTreeMap::new();
    let mut examples = Vec::new();
    for mut family in families {
        let fills_gaps = family.iter().all(|own| own.label.is_short && !taken.contains_key(&own.maturity()));
        let is_taken = taken.is_empty() || fills_gaps;
        sift(&mut family, found, "another curve, which --curve-column series=\"TEXT\" picks", |_| is_taken);
        examples.extend(family.first().map(|own| own.name.clone()));
        family.sort_by_key(|own| !own.label.is_short);
        sift(&mut family, found, "a second quote of one maturity", |own| {
            taken.entry(own.maturity()).or_insert_with(|| own.clone()).place == own.place
        });
    }
    if examples.len() > 1 {
        let remedy = "--curve-column series=\"TEXT\" keeps those that have that text";
        found
            .warnings
            .push(format!("series as unlike as {} are joined in one curve; {remedy}", listed(&examples)));
    }
    candidates.extend(taken.into_values());
    candidates.sort_by_key(|own| own.place);
}

/// The series of one riskless curve, in the file's order. What is left out is noted in `found`.
pub(super) fn one_curve(
    mut candidates: Vec<Candidate>,
    request: &Request,
    found: &mut Found,
) -> Vec<Candidate> {
    keep_riskless(&mut candidates, found);
    keep_one_kind(&mut candidates, request.kind, found);
    keep_one_curve(&mut candidates, found);
    found.is_in_percent |= !candidates.is_empty() && candidates.iter().all(|own| own.label.is_code);
    found.has_swaps |= candidates.iter().any(|own| own.label.family.contains("swap"));
    candidates
}

/// The units in a year of maturities that are bare numbers, if the request or a `name` beside them says.
pub(super) fn stated_unit(request: &Request, name: &str) -> Result<Option<f64>, Refusal> {
    // `m/d/y` has several, and is no unit.
    let in_text = |text: &str| match Vec::from_iter(tokens(text).iter().filter_map(|word| per_year(word)))[..]
    {
        [unit] => Some(unit),
        _ => None,
    };
    match request.column("unit") {
        Some(unit) => match in_text(unit) {
            None => Err(format!(
                "the unit of its maturities is {unit:?}, but must be years, months, weeks or days"
            )
            .into()),
            unit => Ok(unit),
        },
        None => Ok(in_text(name)),
    }
}

/// Whether bare maturities run as months do: past any bond's years, or by quarters through 12.
pub(super) fn look_like_months(counts: &[f64]) -> bool {
    let by_quarters = counts.iter().all(|&count| count == 1.0 || count == 2.0 || count % 3.0 == 0.0);
    let is_long = counts.iter().any(|&count| count > 100.0);
    by_quarters && (is_long || (counts.contains(&6.0) && counts.contains(&12.0)))
}
