//! Seeded random jobs for every registered model, drawn from the `trials.toml` in its folder.

use std::collections::BTreeMap;
use std::time::Duration;

use credit_jobs::models::prelude::{Date, Estimate};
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
    /// The results that, like `price`, may change with the unit of money by no more than rounding.
    #[serde(default)]
    pub prices: Vec<String>,
    pub study: Option<Study>,
    #[serde(skip)]
    draws: Settings,
}

/// How the error study uses a trial.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(dead_code, reason = "only the error study reads it")]
pub struct Study {
    /// How many jobs it draws by default.
    pub jobs: u64,
    /// Whether the reference solvers must give each job's results.
    #[serde(default)]
    pub reference: bool,
    /// How the engine itself gives a better value.
    pub finer: Option<Finer>,
    pub aim: Option<Aim>,
    /// The results that are put into the job in place of the inputs that they imply.
    #[serde(default)]
    pub given: Vec<String>,
}

/// Puts one key of a job beside the level at which the issuer acts today.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(dead_code, reason = "only the error study reads it")]
pub struct Aim {
    pub key: String,
    /// The issuer acts at the lower of these and waits at the higher, or the job is passed over.
    pub within: [f64; 2],
    /// The key's value, drawn with that level as `$boundary`.
    pub at: Value,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Finer {
    /// Three times the steps, or twice where that is past the limit.
    Steps,
    Tolerance(f64),
    /// Four times the paths, from another seed.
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
    #[allow(dead_code, reason = "the error study needs the keys")]
    pub fn job(&self, seed: u64, money: f64, changes: &Settings) -> Job {
        Job::from_json(self.keys(seed, &[("money", money)], changes)).unwrap()
    }

    /// The same as a table of keys, with some draws `fixed`.
    pub fn keys(&self, seed: u64, fixed: &[(&str, f64)], changes: &Settings) -> Value {
        let drawn = fixed.iter().map(|&(name, value)| (name.to_owned(), json!(value))).collect();
        let mut draw = Draw { random: Xoshiro256PlusPlus::seed_from_u64(seed), named: &self.draws, drawn };
        let mut keys = json!({});
        for (key, template) in self.job.iter().chain(changes) {
            *place(&mut keys, key) = draw.value(template);
        }
        keys
    }
}

/// The place of a dotted key, which is made if there is none.
pub fn place<'a>(keys: &'a mut Value, key: &str) -> &'a mut Value {
    key.split('.').fold(keys, |table, part| &mut table[part])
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
            "years_after" => {
                let start: Date = self.value(&list[0]).as_str().unwrap().parse().unwrap();
                let days = (365.0 * self.numbers(&list[1..])[0]).round() as u64;
                start.checked_add(Duration::from_hours(24 * days)).unwrap().to_string().into()
            }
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
#[allow(dead_code, reason = "the error study reads every cell")]
pub fn numbers(report: &Report, key: &str) -> Vec<Estimate> {
    let found = report.estimates(key).or(report.estimate(key).map(|number| vec![number]));
    found.unwrap_or_else(|| panic!("{key} is {:?}", report.entry(key)))
}
