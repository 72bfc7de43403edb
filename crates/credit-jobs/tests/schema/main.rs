//! The job schema against the parser, on jobs that differ from a sound one by a key.
//!
//! Every job that the schema refuses is put to the parser, and so is every one that looks wrong. The rest take far longer,
//! being priced, so only a sample are, unless `EVERY_JOB` is set.

mod mutations;
mod texts;
#[allow(dead_code, reason = "only the trials' jobs are used")]
#[path = "../jobs/trials.rs"]
mod trials;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use credit_jobs::models::registry::MODELS;
use credit_jobs::{Error, Job, Monitor, Wanted};
use jsonschema::Validator;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::mutations::Mutant;
use crate::trials::{FIRST_SEED, Settings};

static SCHEMA: LazyLock<Value> = LazyLock::new(credit_jobs::schema);
static VALIDATOR: LazyLock<Validator> = LazyLock::new(|| validator(&SCHEMA));

/// One in this many of the jobs that the schema accepts is priced.
const SAMPLE: usize = 25;

/// Words from each refusal that the manual leaves to the command. They compare two values, or need a model solved.
const LEFT_TO_THE_COMMAND: &[&str] = &[
    // Times against each other.
    "the maturity",
    "must be after the valuation date",
    "the date of one of the debts",
    "a different day from",
    "a coupon date, such as",
    "given between resets",
    // Whether a dated term still bears on the bond.
    "since this model has no calls",
    "since this model has no puts",
    "under the paper engine and its dual bound",
    "left out of a simulation",
    "is open on any day",
    // Sizes against each other.
    "in the same money",
    "the covenant's barrier",
    "option.strike is",
    "positive semi-definite",
    " × ",
    "the short rate's volatility is",
    "seniority is \"",
    // What a file holds, or a model gives.
    "cannot read",
    "fixtures/v1/inputs",
    "the curve is",
    "forward rate",
    // A value that is worked out from the key: by compounding, or as the start of a search.
    "curve.flat is",
    "firm.value is 1",
    "spread.long_run_level is",
    "market.price is",
    "such that the price that it gives",
    "firm.equity_volatility is",
    "the pair of swap rates",
    "the straight bond is worth",
    "positive amounts with this slope",
];

/// Its patterns are compiled by the `regex` crate, which has no look-around to fall back on.
fn validator(schema: &Value) -> Validator {
    jsonschema::options().with_pattern_options(jsonschema::PatternOptions::regex()).build(schema).unwrap()
}

fn refusal(job: &Value) -> Option<Error> {
    let price = |job: Job| job.price_for(&Wanted::Keys(Vec::new()), &Monitor::default());
    Job::from_json(job.clone()).and_then(price).err().filter(Error::is_input)
}

/// The examples, the jobs that the first release priced, and this many `draws` of each trial with its variants.
fn sound_jobs(draws: u64) -> Vec<Value> {
    let example = |text: &str| {
        let table = toml::from_str::<toml::Table>(text).unwrap();
        // A TOML date becomes a table with one private key.
        fn plain(value: Value) -> Value {
            match value {
                Value::Object(keys) if keys.keys().any(|key| key.starts_with("$__")) => {
                    keys.into_values().next().unwrap()
                }
                Value::Object(keys) => keys.into_iter().map(|(key, own)| (key, plain(own))).collect(),
                Value::Array(items) => items.into_iter().map(plain).collect(),
                single => single,
            }
        }
        plain(json!(table))
    };
    let released = include_str!("../../../../fixtures/v1/accepted-jobs.jsonl").lines();
    let mut jobs = Vec::from_iter(released.map(|line| serde_json::from_str(line).unwrap()));
    for file in jobs.iter_mut().filter_map(|job: &mut Value| job.pointer_mut("/curve/file")) {
        *file = format!("{}/../../fixtures/v1/inputs/{}", env!("CARGO_MANIFEST_DIR"), file.as_str().unwrap())
            .into();
    }
    jobs.extend(MODELS.iter().map(|model| example(model.example)));
    for trial in trials::all() {
        for changes in [&Settings::new()].into_iter().chain(trial.variants.values()) {
            jobs.extend((0..draws).map(|draw| trial.keys(FIRST_SEED + draw, &[("money", 1.0)], changes)));
        }
    }
    jobs
}

#[test]
fn the_schema_is_a_json_schema() {
    jsonschema::meta::validate(&SCHEMA).unwrap();
}

#[test]
fn every_example_trial_and_released_job_is_valid() {
    let jobs = sound_jobs(5);
    let fault = |job: &Value| Some(format!("{job}: {}", VALIDATOR.validate(job).err()?));
    assert_eq!(jobs.par_iter().filter_map(fault).collect::<Vec<_>>(), [""; 0]);
}

/// What is wrong, if the schema and the parser differ on a job.
fn disagreement(job: &Value, is_valid: bool) -> Option<String> {
    match (is_valid, refusal(job).map(|error| error.to_string())) {
        (false, None) => {
            Some(format!("is priced, but {}", VALIDATOR.validate(job).unwrap_err().instance_path()))
        }
        (true, Some(said)) if !LEFT_TO_THE_COMMAND.iter().any(|words| said.contains(words)) => {
            Some(format!("is valid, but {said}"))
        }
        _ => None,
    }
}

#[test]
fn the_schema_and_the_parser_agree_on_mutated_jobs() {
    let sound = sound_jobs(1);
    let mutants = mutations::all(&sound);
    let is_exhaustive = std::env::var_os("EVERY_JOB").is_some();
    let judge = |(index, mutant): (usize, &Mutant<'_>)| {
        let job = mutant.job();
        let is_valid = VALIDATOR.is_valid(&job);
        let is_drawn = is_exhaustive || (index % SAMPLE == 0 && !mutant.may_be_slow());
        let is_sampled = !mutant.lists_a_table() && (mutant.is_suspect || is_drawn);
        let fault = (!is_valid || is_sampled).then(|| disagreement(&job, is_valid)).flatten();
        (is_valid, fault.map(|fault| (fault, job.to_string())))
    };
    let verdicts: Vec<_> = mutants.par_iter().enumerate().with_max_len(16).map(judge).collect();
    let valid = verdicts.iter().filter(|verdict| verdict.0).count();
    println!("{} jobs, of which {valid} are valid", verdicts.len());
    assert!(valid > 1000 && verdicts.len() - valid > 1000, "{valid} of {} are valid", verdicts.len());
    let faults = BTreeMap::from_iter(verdicts.into_iter().filter_map(|verdict| verdict.1));
    let shown = Vec::from_iter(faults.iter().take(20).map(|(fault, job)| format!("{job}\n  {fault}")));
    assert!(faults.is_empty(), "{} faults, such as:\n{}", faults.len(), shown.join("\n"));
}

#[test]
fn a_disagreement_is_found_either_way() {
    let mut job = json!({
        "model": "merton",
        "rates": { "kind": "flat", "rate": 0.05 },
        "firm": { "value": 150, "volatility": 0.2 },
        "bond": { "maturity": 5, "coupon": 0 },
    });
    assert_eq!(disagreement(&job, true), None);
    job["bond"]["coupon"] = 5.into();
    assert!(disagreement(&job, true).unwrap().contains("bond.coupon is 5"));
    assert_eq!(disagreement(&job, false), None);
}

/// A model refuses only what still bears on the bond, and the schema sees that when the times are in years.
#[test]
fn a_term_that_a_model_does_not_take_is_refused_while_it_bears_on_the_bond() {
    let terms = [
        ("calls", json!([{ "from": 2, "price": 100 }]), false),
        ("calls", json!([{ "from": -2, "price": 100 }, { "on": -1, "price": 100 }]), true),
        ("calls", json!([{ "on": 5, "price": 100 }]), true),
        ("puts", json!([{ "on": 3.5, "price": 100 }]), false),
        ("sinking_fund", json!([{ "on": 2, "amount": 50 }]), false),
        ("sinking_fund", json!([{ "on": 2, "amount": 100 }]), true),
        ("sinking_fund", json!([{ "on": -1, "amount": 50 }, { "on": 2, "amount": 50 }]), true),
        ("coupon_steps", json!([{ "from": 2, "coupon": "1%" }]), false),
        ("coupon_steps", json!([{ "from": 2, "coupon": 0 }]), true),
        ("maturity", json!("Perpetual"), false),
        ("coupon", json!("1bp"), false),
    ];
    for (key, value, is_priced) in terms {
        let mut job = json!({
            "model": "merton",
            "rates": { "kind": "flat", "rate": 0.05 },
            "firm": { "value": 150, "volatility": 0.2 },
            "bond": { "maturity": 5, "coupon": 0 },
        });
        job["bond"][key] = value;
        assert_eq!([VALIDATOR.is_valid(&job), refusal(&job).is_none()], [is_priced; 2], "{job}");
    }
}
