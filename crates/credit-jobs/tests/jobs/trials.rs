//! Seeded random jobs for every registered model, drawn from the `trials.toml` in its folder.

use std::collections::BTreeMap;

use credit_jobs::models::prelude::Estimate;
use credit_jobs::models::registry::MODELS;
use credit_jobs::{Job, Report};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Deserialize;
use serde_json::{Value, json};

/// Dotted keys of a job, each with what to draw for it. A table sorts before the keys inside it.
pub type Settings = BTreeMap<String, Value>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    draws: Settings,
    trials: Vec<Trial>,
}

/// One kind of random job, and what must hold of it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(dead_code, reason = "the property tests and the error study each read their own part")]
pub struct Trial {
    pub name: String,
    /// The jobs that the property tests draw.
    pub count: u64,
    job: Settings,
    /// The same job with some keys changed.
    #[serde(default)]
    pub variants: BTreeMap<String, Settings>,
    /// Chains such as `0 <= price <= richer.price`.
    #[serde(default)]
    pub rising: Vec<String>,
    pub study: Option<Study>,
    #[serde(skip)]
    draws: Settings,
}

/// The results whose errors are studied, and how a better value of each is had.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(dead_code, reason = "the property tests read the keys alone")]
pub struct Study {
    pub keys: Vec<String>,
    pub finer: Finer,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Finer {
    /// Three times the steps, or twice where that is past the limit.
    Steps,
    Tolerance(f64),
    /// As many paths again, from another seed.
    Seed,
}

/// The first seed. The error formulas were chosen on lower ones.
pub const FIRST_SEED: u64 = 9000;

/// Every trial, in the order of the registry. Each model must have one.
pub fn all() -> Vec<Trial> {
    let source = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../credit-models/src");
    let read = |folder: std::path::PathBuf| -> File {
        let text = std::fs::read_to_string(folder.join("trials.toml")).unwrap_or_default();
        toml::from_str(&text).unwrap_or_else(|error| panic!("{folder:?}: {error}"))
    };
    let shared = read(source.join("keys")).draws;
    let mut trials = Vec::new();
    for file in std::fs::read_dir(&source).unwrap().map(|entry| read(entry.unwrap().path())) {
        let draws: Settings = shared.clone().into_iter().chain(file.draws).collect();
        trials.extend(file.trials.into_iter().map(|trial| Trial { draws: draws.clone(), ..trial }));
    }
    for model in MODELS {
        assert!(trials.iter().any(|trial| trial.model() == model.name), "{} has no trials", model.name);
    }
    trials.sort_by_key(|trial| MODELS.iter().position(|model| model.name == trial.model()));
    trials
}

impl Trial {
    pub fn model(&self) -> &str {
        self.job["model"].as_str().unwrap()
    }

    /// The job of this seed, with a unit of money written as `money`, and then with `changes`.
    pub fn job(&self, seed: u64, money: f64, changes: &Settings) -> Job {
        let drawn = Settings::from([("money".to_owned(), json!(money))]);
        let mut draw = Draw { random: Xoshiro256PlusPlus::seed_from_u64(seed), named: &self.draws, drawn };
        let set = |job: Job, (key, template): (&String, &Value)| job.with(key, draw.value(template)).unwrap();
        self.job.iter().chain(changes).fold(Job::new(self.model()), set)
    }
}

struct Draw<'a> {
    random: Xoshiro256PlusPlus,
    named: &'a Settings,
    /// A name is drawn once in a job, however often it is used.
    drawn: Settings,
}

impl Draw<'_> {
    fn value(&mut self, template: &Value) -> Value {
        match template {
            Value::String(text) if text.starts_with('$') => {
                let name = &text[1..];
                if !self.drawn.contains_key(name) {
                    let value =
                        self.value(self.named.get(name).unwrap_or_else(|| panic!("no draw is named {name}")));
                    self.drawn.insert(name.to_owned(), value);
                }
                self.drawn[name].clone()
            }
            Value::Array(items) => items.iter().map(|item| self.value(item)).collect(),
            Value::Object(keys) => {
                match keys.iter().find_map(|(key, list)| self.rule(key, list.as_array()?, template)) {
                    Some(value) => value,
                    None => keys.iter().map(|(key, item)| (key.clone(), self.value(item))).collect(),
                }
            }
            fixed => fixed.clone(),
        }
    }

    fn numbers(&mut self, list: &[Value]) -> Vec<f64> {
        list.iter().map(|item| self.value(item).as_f64().unwrap()).collect()
    }

    fn rule(&mut self, name: &str, list: &[Value], table: &Value) -> Option<Value> {
        Some(match name {
            "between" => {
                let ends = self.numbers(list);
                self.random.random_range(ends[0]..ends[1]).into()
            }
            "log_between" => {
                let ends = self.numbers(list);
                self.random.random_range(ends[0].ln()..ends[1].ln()).exp().into()
            }
            "sum" => self.numbers(list).iter().sum::<f64>().into(),
            "product" => self.numbers(list).iter().product::<f64>().into(),
            "one_of" => {
                let weight = |k: usize| table["weights"][k].as_u64().unwrap_or(1) as usize;
                let lots: Vec<usize> = (0..list.len()).flat_map(|k| vec![k; weight(k)]).collect();
                let chosen = lots[self.random.random_range(0..lots.len())];
                self.value(&list[chosen])
            }
            "some_of" => {
                let count = self.random.random_range(1..=list.len());
                self.value(&list[..count].into())
            }
            _ => return None,
        })
    }
}

/// The number or the list of numbers with this key.
pub fn numbers(report: &Report, key: &str) -> Vec<Estimate> {
    let found = report.estimates(key).or(report.estimate(key).map(|number| vec![number]));
    found.unwrap_or_else(|| panic!("{key} is {:?}", report.entry(key)))
}
