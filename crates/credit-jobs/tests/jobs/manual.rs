//! The parts of the manual that come from the registry and the table of result keys.
//!
//! `UPDATE_DOCS=1 cargo test -p credit-jobs --test jobs manual::` rewrites them.

use std::collections::{BTreeMap, BTreeSet};

use credit_jobs::estimate::{Given, LongstaffSchwartz, Merton, Rates};
use credit_jobs::models::berndt::estimation::Parameter;
use credit_jobs::models::instruments::Term;
use credit_jobs::models::registry::MODELS;
use credit_jobs::models::results::shared;
use credit_jobs::{Key, Unit, Wanted, dictionary};
use rayon::prelude::*;

use super::*;
use crate::trials::{FIRST_SEED, Settings};

const START: &str = "<!-- Generated: see crates/credit-jobs/tests/jobs/manual.rs. -->\n";
const END: &str = "<!-- End of what is generated. -->\n";

fn page(name: &str) -> String {
    format!("{}/../../docs/{name}.md", env!("CARGO_MANIFEST_DIR"))
}

fn assert_generated(name: &str, generated: &str) {
    let text = std::fs::read_to_string(page(name)).unwrap();
    let (before, after) = (text.split_once(START).unwrap().0, text.split_once(END).unwrap().1);
    let wanted = format!("{before}{START}\n{generated}\n{END}{after}");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(page(name), &wanted).unwrap();
    } else {
        assert!(text == wanted, "docs/{name}.md is out of date; run this test with UPDATE_DOCS=1");
    }
}

#[test]
fn each_model_has_a_page_and_an_example_that_is_its_own() {
    for model in MODELS {
        let text = std::fs::read_to_string(page(model.page)).unwrap_or_default();
        assert!(
            text.contains(model.title) || text.contains(model.name),
            "{} needs docs/{}.md",
            model.name,
            model.page
        );
        assert!(model.example.contains(&format!("\nmodel = \"{}\"", model.name)), "{}", model.name);
        assert_eq!(
            registry::named(model.name).unwrap().title,
            model.title,
            "{} is registered twice",
            model.name
        );
    }
}

#[test]
fn the_table_of_terms_is_the_registrys() {
    let mut text = format!(
        "| Model | {} |\n",
        Vec::from_iter(Term::ALL.iter().map(|term| term.description())).join(" | ")
    );
    text += &format!("|---|{}\n", "---|".repeat(Term::ALL.len()));
    for model in MODELS {
        let marks = Term::ALL.iter().map(|term| if model.terms.contains(term) { " yes |" } else { " |" });
        text += &format!("| [`{}`]({}.md) |{}\n", model.name, model.page, String::from_iter(marks));
    }
    assert_generated("models", &text);
}

#[test]
fn no_key_is_defined_twice() {
    let mut seen = BTreeSet::from(["error", "errors", "warnings"]);
    for key in dictionary() {
        assert!(seen.insert(&key.name), "{} is defined twice; share it, or give it another name", key.name);
        assert!(!key.label.is_empty() && !key.meaning.is_empty(), "{}", key.name);
    }
}

/// Whether `name` is in the family `pattern`, where `<key>` is another key and any other bracket is one or two words.
fn is_member(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('<') else { return pattern == name };
    let (kind, end) = rest.split_once('>').unwrap();
    let Some(name) = name.strip_prefix(start) else { return false };
    (1..=name.len()).any(|length| {
        let (part, after) = name.split_at(length);
        is_member(end, after)
            && if kind == "key" { definition(part).is_some() } else { part.split('_').count() <= 2 }
    })
}

fn definition(name: &str) -> Option<&'static Key> {
    dictionary().find(|key| key.name == name).or_else(|| dictionary().find(|key| is_member(&key.name, name)))
}

fn names(report: &Report) -> Vec<String> {
    for entry in report.entries().filter(|entry| entry.cells.iter().any(|cell| cell.estimate().is_some())) {
        let defined = dictionary().find(|key| key.name == entry.key.name).unwrap_or(&entry.key);
        assert!(entry.key.unit == defined.unit && defined.unit != Unit::Plain, "{:?}", entry.key);
    }
    report.entries().map(|entry| entry.key.name.to_string()).collect()
}

/// The keys that each model gives, from its example and the first job of each of its trials.
fn keys_of_models() -> Vec<(String, Vec<String>)> {
    let trials = trials::all();
    let mut jobs = Vec::from_iter(MODELS.iter().map(|model| (model.name, example(model.name))));
    jobs.extend(trials.iter().map(|trial| (trial.model(), trial.job(FIRST_SEED, 1.0, &Settings::new()))));
    jobs.sort_by_key(|job| MODELS.iter().position(|model| model.name == job.0));
    let keys = |(model, job): &(&str, Job)| {
        ((*model).to_owned(), names(&job.price_for(&Wanted::Main, &Monitor::default()).unwrap()))
    };
    jobs.par_iter().map(keys).collect()
}

fn keys_of_commands() -> Vec<(String, Vec<String>)> {
    let monitor = Monitor::default();
    let sweep =
        example("merton").sweep(&["firm.value=1:2:2".parse().unwrap()], &Wanted::Main, &monitor).unwrap();
    let mut holdings = portfolio(Holdings::File(fixture("made-up-holdings.csv")));
    (holdings.key_rates, holdings.rate_shifts, holdings.spread_shifts) = (true, vec![0.01], vec![-0.001]);
    let (rows, totals) = holdings.price(&monitor).unwrap();
    let mut merton = Merton::new(vec![fixture("simulated-shares.csv")]);
    merton.debt = Some(Given::Fixed(16.0));
    let spreads = LongstaffSchwartz::new(vec![fixture("simulated-yields.csv")]).fit(&monitor).unwrap();
    let mut berndt = bond_history("straight-2001.toml", "straight");
    let mut freed = berndt.clone();
    berndt.further = vec![(Job::read(fixture("callable-1999.toml")).unwrap(), berndt.prices.clone())];
    berndt.further_price = vec!["callable".to_owned()];
    (berndt.covariates, berndt.replications) = (vec!["leverage".to_owned()], Some(2));
    let mut fits = names(&berndt.fit(&monitor).unwrap().report);
    for parameter in [Parameter::VarianceLoading, Parameter::RiskNeutralReversion, Parameter::RiskPrice] {
        freed.restrictions = berndt.restrictions.free(parameter);
        fits.extend(names(&freed.fit(&monitor).unwrap().report));
    }
    let mut twice = bond_history("straight-2001.toml", "straight");
    twice.further = vec![(Job::read(fixture("callable-1999.toml")).unwrap(), twice.prices.clone()); 2];
    twice.further_price = vec!["callable".to_owned()];
    fits.extend(names(&twice.fit(&monitor).unwrap().report));
    // A key is defined by its name for the first bond, which has no such slope.
    fits.push(Parameter::BenchmarkRiskPriceSlope.name().to_owned());
    let all = [
        (
            "sweeps",
            sweep.records()[0].keys().skip(1).filter(|key| !sweep.keys.contains(key)).cloned().collect(),
        ),
        (
            "cash flows",
            example("merton").cash_flows(&monitor).unwrap().records()[0].keys().cloned().collect(),
        ),
        ("portfolio rows", rows[0].record().keys().cloned().collect()),
        ("portfolio totals", names(&totals)),
        ("estimate rates", names(&Rates::new(fixture("simulated-curve.csv")).fit(&monitor).unwrap().report)),
        ("estimate merton", names(&merton.fit(&monitor).unwrap().report)),
        ("estimate longstaff-schwartz", spreads[0].records()[0].keys().cloned().collect()),
        ("estimate berndt", fits),
    ];
    all.map(|(command, keys)| (command.to_owned(), keys)).into()
}

#[test]
fn the_dictionary_has_every_key_that_is_given_and_says_what_gives_it() {
    let mut givers: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    let (models, commands) = rayon::join(keys_of_models, keys_of_commands);
    for (giver, keys) in models.into_iter().chain(commands) {
        for name in keys {
            let key =
                definition(&name).unwrap_or_else(|| panic!("{giver} gives {name}, which no table defines"));
            let owner = MODELS.iter().find(|model| model.results.contains(key));
            assert!(owner.is_none_or(|model| model.name == giver), "{name} belongs in the shared table");
            let known = givers.entry(&key.name).or_default();
            known.extend((!known.contains(&giver)).then(|| giver.clone()));
        }
    }
    let every_model = registry::names().join(", ");
    let table = |title: &str, keys: Vec<&Key>, with_givers: bool| {
        let (heading, rule) = if with_givers { (" Given by |", "---|") } else { ("", "") };
        let mut text =
            format!("## {title}\n\n| Key | Unit | Label | Meaning |{heading}\n|---|---|---|---|{rule}\n");
        for key in keys {
            text +=
                &format!("| `{}` | {} | {} | {} |", key.name, key.unit.name(), key.label.trim(), key.meaning);
            if with_givers {
                let all = givers.get(&*key.name).unwrap_or_else(|| panic!("nothing gives {}", key.name));
                text += &format!(" {} |", all.join(", ").replace(&every_model, "every model"));
            }
            text += "\n";
        }
        text
    };
    let mut tables = vec![table("Shared keys", shared::ALL.iter().collect(), true)];
    for model in MODELS.iter().filter(|model| !model.results.is_empty()) {
        tables.push(table(&format!("{} alone", model.title), model.results.iter().collect(), false));
    }
    let of_models =
        |key: &&Key| shared::ALL.contains(key) || MODELS.iter().any(|model| model.results.contains(key));
    tables.push(table(
        "Sweeps, cash flows, portfolios and estimates",
        dictionary().filter(|key| !of_models(key)).collect(),
        true,
    ));
    assert_generated("results", &tables.join("\n"));
}
