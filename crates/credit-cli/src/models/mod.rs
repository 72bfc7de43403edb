//! The models that a job can name.

mod acharya_carpenter;

use credit_models::prelude::*;
use serde_json::Value;

use crate::error::Failure;
use crate::job::values::choose;
use crate::results::{Cell, Entry, Results, Section};

#[derive(Debug, Clone, Copy)]
pub struct Model {
    name: &'static str,
    pub example: &'static str,
    price: fn(&Value) -> Result<Results, Failure>,
}

const MODELS: [Model; 1] = [Model {
    name: "acharya-carpenter",
    example: include_str!("../examples/acharya-carpenter.toml"),
    price: acharya_carpenter::price,
}];

impl Model {
    pub fn names() -> Vec<&'static str> {
        MODELS.iter().map(|model| model.name).collect()
    }

    pub fn named(name: &str) -> Result<Self, InputError> {
        choose("model", name, &MODELS.map(|model| (model.name, model)))
    }
}

/// Prices a job with the model that it names.
pub fn price(job: &Value) -> Result<Results, Failure> {
    let model = match job.get("model") {
        Some(Value::String(name)) => Model::named(name)?,
        Some(other) => Model::named(&other.to_string())?,
        None => {
            let allowed = format!("one of {}, given above the first table", Model::names().join(", "));
            return Err(InputError::missing("model", allowed).into());
        }
    };
    let mut results = (model.price)(job)?;
    results
        .sections
        .insert(0, Section::Lines("", vec![Entry::new("model", "", Cell::Text(model.name.to_owned()))]));
    Ok(results)
}

/// How a job was solved, for the keys `engine`, `steps` and `tolerance_met`.
struct Effort {
    method: Method,
    steps: usize,
    /// The largest error among the prices.
    worst_error: f64,
}

impl Effort {
    fn engine(&self) -> &'static str {
        if self.method.engine() == Engine::Paper { "paper" } else { "accurate" }
    }

    fn met(&self) -> bool {
        self.worst_error <= self.method.tolerance()
    }

    /// The results, headed by the model's `title` and by how they were reached.
    fn report(&self, title: &str, error: f64, mut sections: Vec<Section>) -> Results {
        let keys = vec![
            Entry::new("engine", "", Cell::Text(self.engine().to_owned())),
            Entry::new("steps", "", Cell::Count(self.steps)),
            Entry::new("tolerance_met", "", Cell::Flag(self.met())),
        ];
        sections.push(Section::Lines("", keys));
        let remedy = if self.method.engine() == Engine::Paper {
            "that is the paper's own method; the accurate engine does better"
        } else {
            "the grid is as fine as method.steps or its size limit allows"
        };
        let warning = format!(
            "a price is only good to {:.2e}, which misses the tolerance of {:?}: {remedy}",
            self.worst_error,
            self.method.tolerance()
        );
        Results {
            title: format!("{title}: {} engine, {} steps", self.engine(), self.steps),
            error,
            sections,
            warnings: (!self.met()).then_some(warning).into_iter().collect(),
        }
    }
}
