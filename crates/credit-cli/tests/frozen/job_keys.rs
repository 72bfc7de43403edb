//! The job's keys. Each is a line such as `merton.firm.value?`, where `?` marks one that may be left out, and each
//! of its choices is a line such as `merton.rates.kind = flat`.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::release::{Release, entries};

type Lines = BTreeSet<String>;

/// The keys and choices that a release listed but never took, each with what it said.
const REFUSED: &str = "refused-keys.txt";
/// Jobs that the release priced, one a line, which between them use every other key and choice.
const ACCEPTED: &str = "accepted-jobs.jsonl";

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn schema_keys(root: &Value, schema: &Value, path: &str, lines: &mut Lines) {
    if let Some(address) = schema["$ref"].as_str() {
        schema_keys(root, root.pointer(&address[1..]).unwrap(), path, lines);
    }
    // The rules between keys are under `allOf`. The schema's own tests hold them to the jobs that a release priced.
    for branch in items(&schema["anyOf"]).chain(schema.get("items")) {
        schema_keys(root, branch, path, lines);
    }
    let choices = items(&schema["enum"]).chain(schema.get("const"));
    lines.extend(choices.filter_map(Value::as_str).map(|choice| format!("{path} = {choice}")));
    for (key, own) in
        schema["properties"].as_object().into_iter().flatten().filter(|(_, own)| own.is_object())
    {
        let required = items(&schema["required"]).any(|required| required == key);
        lines.insert(format!("{path}.{key}{}", if required { "" } else { "?" }));
        schema_keys(root, own, &format!("{path}.{key}"), lines);
    }
}

fn todays_keys(release: &Release) -> Lines {
    let schema: Value = serde_json::from_slice(&release.credit("schema", "").stdout).unwrap();
    let mut lines = Lines::new();
    for branch in schema["allOf"].as_array().unwrap() {
        let model = branch["if"]["properties"]["model"]["anyOf"][0]["const"].as_str().unwrap();
        schema_keys(&schema, &branch["then"], model, &mut lines);
    }
    lines
}

fn promised_keys(release: &Release) -> Lines {
    release.record("job-keys.txt", || todays_keys(release).iter().map(|line| format!("{line}\n")).collect());
    release.read("job-keys.txt").lines().map(str::to_owned).collect()
}

/// The keys and choices that a job gives, with no `?`.
fn given_keys(value: &Value, path: &str, lines: &mut Lines) {
    match value {
        Value::Null => return,
        Value::Object(keys) => {
            keys.iter().for_each(|(key, own)| given_keys(own, &format!("{path}.{key}"), lines))
        }
        Value::Array(items) => items.iter().for_each(|item| given_keys(item, path, lines)),
        Value::String(choice) => lines.extend([format!("{path} = {choice}")]),
        _ => {}
    }
    lines.insert(path.to_owned());
}

fn bare(line: &str) -> &str {
    line.trim_end_matches('?')
}

/// A release that has no such file lets nothing be dropped.
fn refused_keys(release: &Release) -> Lines {
    let text = if release.path(REFUSED).exists() { release.read(REFUSED) } else { String::new() };
    let entry = |line: &str| match line.split_once(": ") {
        Some((key, said)) if !said.trim().is_empty() => key.to_owned(),
        _ => panic!("{REFUSED} must give the release's message: {line}"),
    };
    text.lines().map(entry).collect()
}

/// How the schema of `today` would turn away a job that suited the `promised` one, bar the keys that were `refused`.
fn breaks(promised: &Lines, today: &Lines, refused: &Lines) -> Vec<String> {
    let holds = |line: &str| today.contains(line) || today.contains(&format!("{line}?"));
    let known: BTreeSet<&str> = promised.iter().map(|line| bare(line)).collect();
    let is_gone =
        |line: &&String| !holds(line) && !today.contains(bare(line)) && !refused.contains(bare(line));
    let is_demanded = |line: &&String| {
        let Some((table, _)) = line.rsplit_once('.').filter(|_| !line.contains(['?', '='])) else {
            return false;
        };
        let is_old_table =
            known.iter().any(|old| old.strip_prefix(table).is_some_and(|key| key.starts_with('.')));
        is_old_table && !refused.contains(table) && !promised.contains(*line)
    };
    let gone = promised.iter().filter(is_gone).map(|line| format!("{} is gone", bare(line)));
    gone.chain(today.iter().filter(is_demanded).map(|line| format!("{line} has become required"))).collect()
}

/// What is wrong with the evidence: each promised line must be either in an accepted job or listed as refused.
fn gaps(promised: &Lines, accepted: &[Value], refused: &Lines) -> Vec<String> {
    let mut given = Lines::new();
    accepted.iter().for_each(|job| given_keys(job, job["model"].as_str().unwrap(), &mut given));
    let promised: BTreeSet<&str> = promised.iter().map(|line| bare(line)).collect();
    let gap = |line: &&str| match (given.contains(*line), refused.contains(*line)) {
        (true, true) => Some(format!("{line} is listed as refused, but the release accepted it")),
        (false, false) => Some(format!("{line} is neither accepted nor refused")),
        _ => None,
    };
    let unknown = refused.iter().filter(|line| !promised.contains(line.as_str()));
    promised.iter().filter_map(gap).chain(unknown.map(|line| format!("{line} was never promised"))).collect()
}

fn accepted_jobs(release: &Release) -> Vec<Value> {
    let text = if release.path(ACCEPTED).exists() { release.read(ACCEPTED) } else { String::new() };
    text.lines().map(|job| serde_json::from_str(job).unwrap()).collect()
}

#[test]
fn the_schema_takes_every_key_that_a_release_took() {
    for release in Release::all() {
        let (promised, refused) = (promised_keys(&release), refused_keys(&release));
        assert_eq!(breaks(&promised, &todays_keys(&release), &refused), [""; 0], "{}", release.name);
        if !refused.is_empty() {
            assert_eq!(gaps(&promised, &accepted_jobs(&release), &refused), [""; 0], "{}", release.name);
        }
    }
}

#[test]
fn every_job_that_a_release_accepted_is_still_priced() {
    for release in Release::all() {
        let refusal = |job: &Value| {
            let output = release.credit("price - --format json", &job.to_string());
            (!output.status.success()).then(|| format!("{job}\n{}", String::from_utf8_lossy(&output.stderr)))
        };
        let refusals: Vec<String> = accepted_jobs(&release).par_iter().filter_map(refusal).collect();
        assert!(refusals.is_empty(), "{} priced these:\n{}", release.name, refusals.join("\n"));
    }
}

fn lines(text: &str) -> Lines {
    text.split(", ").filter(|line| !line.is_empty()).map(str::to_owned).collect()
}

#[test]
fn a_key_may_become_optional_but_not_required() {
    let between = |then, now| breaks(&lines(then), &lines(now), &Lines::new());
    assert_eq!(between("m.a, m.a.b", "m.a?, m.a.b?"), [""; 0]);
    assert_eq!(between("m.a", "m.a, m.new?, m.new.inner, other.a"), [""; 0]);
    assert_eq!(between("m.a, m.a.b?", "m.a, m.a.b"), ["m.a.b has become required"]);
    assert_eq!(
        between("m.a, m.a.b?", "m.a, m.a.b?, m.a.c, m.d"),
        ["m.a.c has become required", "m.d has become required"]
    );
}

#[test]
fn only_what_the_first_release_refused_may_be_dropped() {
    let first = Release { name: "v1".to_owned() };
    let (promised, refused) = (promised_keys(&first), refused_keys(&first));
    let without = |start: &str| {
        let kept: Lines = promised.iter().filter(|line| !line.starts_with(start)).cloned().collect();
        assert!(kept.len() < promised.len(), "{start}");
        breaks(&promised, &kept, &refused)
    };
    for never in ["acharya-carpenter.bond.floating", "merton.method.seed", "reduced-form.rates.kind = cir"] {
        assert_eq!(without(never), [""; 0]);
    }
    for taken in [
        "longstaff-schwartz.bond.floating.margin",
        "berndt.method.seed",
        "acharya-carpenter.rates.kind = cir",
    ] {
        assert_eq!(without(taken), [format!("{taken} is gone")]);
    }
}

#[test]
fn a_key_cannot_be_listed_as_refused_against_the_evidence() {
    let promised = lines("m.a?, m.a = x, m.a = y, m.b?");
    let with = |refused| gaps(&promised, &[json!({ "model": "m", "a": "x", "b": null })], &lines(refused));
    assert_eq!(with("m.a = y, m.b"), [""; 0]);
    assert_eq!(with("m.a = x, m.a = y, m.b"), ["m.a = x is listed as refused, but the release accepted it"]);
    assert_eq!(with("m.b, m.c"), ["m.a = y is neither accepted nor refused", "m.c was never promised"]);
}

/// A wrong choice is answered with the list of the right ones. It may also hold some that the model goes on to refuse.
#[test]
fn the_schemas_choices_are_the_readers() {
    for release in Release::all() {
        let (today, refused) = (todays_keys(&release), refused_keys(&release));
        let mut choices = BTreeMap::<&str, BTreeSet<&str>>::new();
        for (key, choice) in today.iter().filter_map(|line| line.split_once(" = ")) {
            choices.entry(key).or_default().insert(choice);
        }
        let mut tried = BTreeSet::new();
        for job in frozen_jobs(&release) {
            let Some(model) = job.get("model").and_then(toml::Value::as_str) else { continue };
            let tables = job.iter().filter_map(|(table, keys)| Some((table, keys.as_table()?)));
            for (table, key) in tables.flat_map(|(table, keys)| keys.keys().map(move |key| (table, key))) {
                let path = format!("{model}.{table}.{key}");
                let Some(listed) = choices.get(path.as_str()) else { continue };
                if !tried.insert((format!("{table}.{key}"), listed)) {
                    continue;
                }
                let mut wrong = job.clone();
                wrong[table][key] = "?".into();
                let said = String::from_utf8(release.credit("price -", &wrong.to_string()).stderr).unwrap();
                let mut read: BTreeSet<&str> =
                    said.trim().rsplit("one of ").next().unwrap().split(", ").collect();
                read.retain(|choice| {
                    listed.contains(choice) || !refused.contains(&format!("{path} = {choice}"))
                });
                assert_eq!(&read, listed, "{said}");
            }
        }
        let promised = if release.is_recording() { today.clone() } else { promised_keys(&release) };
        let keys = promised.iter().filter_map(|line| Some(line.split_once(" = ")?.0.split_once('.')?.1));
        let untried: BTreeSet<&str> = keys
            .filter(|key| !key.starts_with("other_") && tried.iter().all(|done| done.0 != *key))
            .collect();
        assert!(untried.is_empty(), "no job of {} has {untried:?}", release.name);
    }
}

fn frozen_jobs(release: &Release) -> Vec<toml::Table> {
    let files = entries(&release.path("inputs")).into_iter();
    let jobs = files.filter(|file| file.extension().is_some_and(|extension| extension == "toml"));
    jobs.map(|file| toml::from_str(&std::fs::read_to_string(file).unwrap()).unwrap()).collect()
}
