//! The models that a job can name.

mod acharya_carpenter;
mod berndt;
mod cao_wei;
mod chen_geske;
mod closed_form;
mod longstaff_schwartz;
mod reduced_form;

use credit_models::prelude::*;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::Value;

use crate::error::Failure;
use crate::job::values::choose;
use crate::results::{Cell, Entry, Results, Section, Unit, column, line};

#[derive(Debug, Clone, Copy)]
pub struct Model {
    name: &'static str,
    pub example: &'static str,
    price: fn(&Value) -> Result<Results, Failure>,
    schema: fn(&mut SchemaGenerator) -> Schema,
}

macro_rules! model {
    ($name:literal, $module:ident::$price:ident) => {
        Model {
            name: $name,
            example: include_str!(concat!("../examples/", $name, ".toml")),
            price: $module::$price,
            schema: $module::Job::json_schema,
        }
    };
}

const MODELS: [Model; 8] = [
    model!("acharya-carpenter", acharya_carpenter::price),
    model!("longstaff-schwartz", longstaff_schwartz::price),
    model!("chen-geske", chen_geske::price),
    model!("cao-wei", cao_wei::price),
    model!("berndt", berndt::price),
    model!("reduced-form", reduced_form::price),
    model!("merton", closed_form::merton),
    model!("black-cox", closed_form::black_cox),
];

impl Model {
    pub fn names() -> Vec<&'static str> {
        MODELS.iter().map(|model| model.name).collect()
    }

    pub fn schemas(generator: &mut SchemaGenerator) -> Vec<(&'static str, Schema)> {
        MODELS.iter().map(|model| (model.name, (model.schema)(generator))).collect()
    }

    pub fn named(name: &str) -> Result<Self, InputError> {
        choose("model", name, &MODELS.map(|model| (model.name, model)))
    }
}

/// Prices a job with the model that it names.
pub fn price(job: &Value) -> Result<Results, Failure> {
    let mut keys = job.clone();
    let model = match keys.as_object_mut().and_then(|keys| keys.shift_remove("model")) {
        Some(Value::String(name)) => Model::named(&name)?,
        Some(other) => Model::named(&other.to_string())?,
        None => {
            let allowed = format!("one of {}, given above the first table", Model::names().join(", "));
            return Err(InputError::missing("model", allowed).into());
        }
    };
    let mut results = (model.price)(&keys)?;
    results
        .sections
        .insert(0, Section::Lines("", vec![Entry::new("model", "", Cell::Text(model.name.to_owned()))]));
    Ok(results)
}

/// An implied spread outside this range more often comes from a slip than from the market.
pub const LIKELY_SPREADS: std::ops::Range<f64> = -0.02..0.5;

/// The results at a firm value or a spread. If a price implied that, its error is carried into each of them but
/// the price, whose own error it came from.
fn at_price(value: Estimate, results: impl Fn(f64) -> Result<Results, Failure>) -> Result<Results, Failure> {
    let mut here = results(value.value)?;
    if value.error > 0.0 {
        here.widen(&results(value.value + value.error)?, &["price", "price_with_accrued"]);
    }
    Ok(here)
}

/// The same at a firm, which its equity may have implied instead.
fn at_firm(
    implied: ImpliedFirm,
    from_price: bool,
    results: impl Fn(Firm) -> Result<Results, Failure>,
) -> Result<Results, Failure> {
    let ImpliedFirm { firm, value, volatility, .. } = implied;
    if from_price {
        return at_price(value, |value| results(firm.with_value(value)?));
    }
    let mut here = results(firm)?;
    if value.error > 0.0 {
        here.widen(&results(firm.with_value(value.value + value.error)?)?, &[]);
    }
    if volatility.error > 0.0 {
        here.widen(&results(firm.with_volatility(volatility.value - volatility.error)?)?, &[]);
    }
    Ok(here)
}

/// The clean price, the accrued interest and their sum.
fn prices(clean: Estimate, accrued: f64) -> Vec<Entry<Cell>> {
    let accrued = Estimate::exact(accrued);
    vec![
        line("price", "Clean price", Some(clean), Unit::Per100),
        line("accrued", "Accrued interest", Some(accrued), Unit::Per100),
        line("price_with_accrued", "Dirty price", Some(clean + accrued), Unit::Per100),
    ]
}

/// The distribution of the bond's end, from its chance on each of the bond's events.
fn redemptions(flows: &CashFlows, chances: &[Estimate]) -> Section {
    let last = chances.len().saturating_sub(1);
    let possible = |(k, chance): &(usize, &Estimate)| {
        *k == last || chance.value > 0.0 || flows.events()[*k].call_price.is_some()
    };
    let rows: Vec<(usize, &Estimate)> = chances.iter().enumerate().filter(possible).collect();
    let columns = vec![
        column("redemption_dates", "on or just before", &rows, |&(k, _)| {
            Cell::Text(flows.events()[k].moment.to_string())
        }),
        column("redemption_probabilities", "probability", &rows, |&(_, &chance)| {
            Cell::Number(chance, Unit::Percent)
        }),
    ];
    Section::Columns("When the bond is redeemed, risk-neutral and without default", columns)
}

const GRID_REMEDY: &str = "the grid is as fine as method.steps or its size limit allows";

/// The warning for an error that exceeds the tolerance.
fn missed(what: &str, error: f64, tolerance: f64, remedy: &str) -> Option<String> {
    // Rounded up, so that it never reads as equal to the tolerance.
    let unit = 10f64.powf(error.log10().floor() - 1.0);
    let shown: f64 = format!("{:.1e}", (error / unit).ceil() * unit).parse().unwrap_or(error);
    (error > tolerance).then(|| {
        format!("{what} is only good to {shown:?}, which misses the tolerance of {tolerance:?}: {remedy}")
    })
}

/// How a job was solved, for the keys `engine`, `steps` and `tolerance_met`.
struct Effort {
    method: Method,
    steps: usize,
    /// The paths, if it was simulated.
    paths: Option<usize>,
    /// The key and the error of each price that the tolerance applies to.
    errors: Vec<(&'static str, f64)>,
}

impl Effort {
    /// The results, headed by the model's `title` and by how they were reached.
    fn report(&self, title: &str, mut sections: Vec<Section>) -> Results {
        let (engine, remedy) = match self.method.engine() {
            Engine::Accurate if self.paths.is_some() => {
                ("accurate", "that is as many paths as method.paths or the limit allows")
            }
            Engine::Paper => ("paper", "that is the paper's own method; the accurate engine does better"),
            _ => ("accurate", GRID_REMEDY),
        };
        let worst = self.errors.iter().max_by(|a, b| a.1.total_cmp(&b.1));
        let warning = worst.and_then(|&(key, error)| missed(key, error, self.method.tolerance(), remedy));
        let mut keys = vec![
            Entry::new("engine", "", Cell::Text(engine.to_owned())),
            Entry::new("steps", "", Cell::Count(self.steps)),
            Entry::new("tolerance_met", "", Cell::Flag(warning.is_none())),
        ];
        keys.extend(self.paths.map(|paths| Entry::new("paths", "", Cell::Count(paths))));
        sections.push(Section::Lines("", keys));
        let how = if self.steps == 0 {
            "closed form".to_owned()
        } else if let Some(paths) = self.paths {
            format!("{engine} engine, {paths} paths of {} steps; errors are standard errors", self.steps)
        } else {
            format!("{engine} engine, {} step{}", self.steps, if self.steps == 1 { "" } else { "s" })
        };
        Results { title: format!("{title}: {how}"), sections, warnings: warning.into_iter().collect() }
    }
}
