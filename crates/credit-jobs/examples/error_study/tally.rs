//! The counts by model and kind of result, and the verdict on them.

use std::collections::BTreeMap;
use std::fmt;

use credit_jobs::models::registry::MODELS;

use crate::compare::{Kind, Outcome};

/// The share of each kind that must lie within its error.
const LEAST_SHARE: f64 = 0.95;

#[derive(Default)]
struct Counts {
    results: usize,
    independent: usize,
    sharp: usize,
    within: usize,
    far_out: usize,
    worst: f64,
}

#[derive(Default)]
struct Model {
    jobs: usize,
    warned: usize,
    faulty: usize,
    kinds: BTreeMap<Kind, Counts>,
}

/// By each model's place in the registry.
#[derive(Default)]
pub struct Tally(BTreeMap<usize, Model>);

impl Tally {
    pub fn add(&mut self, model: &str, outcome: &Outcome) {
        let Some(place) = MODELS.iter().position(|own| own.name == model) else { return };
        let model = self.0.entry(place).or_default();
        model.jobs += 1;
        model.warned += usize::from(outcome.is_warned);
        model.faulty += usize::from(!outcome.faults.is_empty());
        for one in &outcome.comparisons {
            let counts = model.kinds.entry(one.kind).or_default();
            counts.results += 1;
            counts.independent += usize::from(one.is_independent);
            counts.sharp += usize::from(one.is_sharp());
            counts.within += usize::from(one.is_within());
            counts.far_out += usize::from(one.is_far_out());
            counts.worst = counts.worst.max(one.ratio());
        }
    }

    pub fn failures(&self) -> Vec<String> {
        let mut failures = Vec::from_iter(self.0.is_empty().then(|| "no job was studied".to_owned()));
        for (&place, model) in &self.0 {
            let name = MODELS[place].name;
            failures
                .extend((model.faulty > 0).then(|| format!("{name}: {} jobs have a fault", model.faulty)));
            for (kind, &Counts { results, within, far_out, .. }) in &model.kinds {
                if far_out > 0 || (within as f64) < LEAST_SHARE * results as f64 {
                    let counts =
                        format!("{within} of {results} are within their error, and {far_out} far out");
                    failures.push(format!("{name}, {}: {counts}", kind.name()));
                }
            }
        }
        failures
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Model | Kind | Results | By a second method | Sharp | Within the error | Worst, in errors |"
        )?;
        writeln!(f, "|---|---|---|---|---|---|---|")?;
        for (&place, model) in &self.0 {
            let mut title = format!("{}: {} jobs, {} warned", MODELS[place].title, model.jobs, model.warned);
            for (kind, Counts { results, independent, sharp, within, worst, .. }) in &model.kinds {
                let title = std::mem::take(&mut title);
                writeln!(
                    f,
                    "| {title} | {} | {results} | {independent} | {sharp} | {within} | {worst:.1} |",
                    kind.name()
                )?;
            }
        }
        Ok(())
    }
}
