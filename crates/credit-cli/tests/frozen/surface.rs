//! The command's flags and the job's keys.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::{assert_only_grows, credit};

fn flags(command: &str, lines: &mut BTreeSet<String>) {
    let help = String::from_utf8(credit(&format!("{command} -h")).stdout).unwrap();
    assert!(
        help.contains("\n  credit ") || help.contains("(credit ") || help.contains("Commands:"),
        "{command} has no example"
    );
    lines.insert(format!("credit {command}").trim().to_owned());
    for line in help.lines().filter(|line| line.starts_with("      --")) {
        lines.insert(format!("credit {command} {}", line.split_whitespace().next().unwrap()));
    }
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    for name in listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
    {
        flags(format!("{command} {name}").trim(), lines);
    }
}

#[test]
fn commands_and_flags_only_grow() {
    let mut lines = BTreeSet::new();
    flags("", &mut lines);
    assert_only_grows("flags.txt", &lines);
}

/// A line for each key and for each of its choices. A key that may be left out says so, and must stay that way.
fn keys(root: &Value, schema: &Value, path: &str, lines: &mut BTreeSet<String>) {
    if let Some(address) = schema["$ref"].as_str() {
        keys(root, root.pointer(&address[1..]).unwrap(), path, lines);
    }
    for branch in schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items")) {
        keys(root, branch, path, lines);
    }
    lines.extend(
        schema["enum"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .map(|choice| format!("{path} = {choice}")),
    );
    for (key, own) in
        schema["properties"].as_object().into_iter().flatten().filter(|(_, own)| own.is_object())
    {
        let required = schema["required"].as_array().is_some_and(|keys| keys.contains(&key.as_str().into()));
        lines.insert(format!("{path}.{key}{}", if required { "" } else { "?" }));
        keys(root, own, &format!("{path}.{key}"), lines);
    }
}

fn job_keys() -> BTreeSet<String> {
    let (schema, mut lines): (Value, _) =
        (serde_json::from_slice(&credit("schema").stdout).unwrap(), BTreeSet::new());
    for branch in schema["allOf"].as_array().unwrap() {
        keys(
            &schema,
            &branch["then"],
            branch["if"]["properties"]["model"]["const"].as_str().unwrap(),
            &mut lines,
        );
    }
    lines
}

#[test]
fn job_keys_only_grow() {
    assert_only_grows("job-keys.txt", &job_keys());
}

/// A wrong choice is answered with the list of the right ones.
#[test]
fn the_schemas_choices_are_the_readers() {
    let (lines, mut tried) = (job_keys(), BTreeSet::new());
    for entry in std::fs::read_dir(crate::frozen("inputs")).unwrap().map(Result::unwrap) {
        let Ok(job) =
            toml::from_str::<toml::Table>(&std::fs::read_to_string(entry.path()).unwrap_or_default())
        else {
            continue;
        };
        let Some(model) = job.get("model").and_then(toml::Value::as_str) else { continue };
        for (table, key) in job.iter().flat_map(|(table, keys)| {
            keys.as_table().into_iter().flat_map(|keys| keys.keys()).map(move |key| (table, key))
        }) {
            let choices: BTreeSet<&str> = lines
                .iter()
                .filter_map(|line| line.strip_prefix(&format!("{model}.{table}.{key} = ")))
                .collect();
            if choices.is_empty() || !tried.insert(format!("{table}.{key} {choices:?}")) {
                continue;
            }
            let mut wrong = job.clone();
            wrong[table][key] = "?".into();
            let mut command = assert_cmd::cargo::cargo_bin_cmd!("credit");
            let said = command
                .args(["price", "-"])
                .current_dir(crate::frozen("inputs"))
                .write_stdin(wrong.to_string())
                .output()
                .unwrap()
                .stderr;
            let said = String::from_utf8(said).unwrap();
            assert_eq!(
                said.trim().rsplit("one of ").next().unwrap().split(", ").collect::<BTreeSet<_>>(),
                choices,
                "{said}"
            );
        }
    }
    let all: BTreeSet<&str> = lines
        .iter()
        .filter_map(|line| line.split_once(" = ")?.0.split_once('.'))
        .map(|parts| parts.1)
        .collect();
    let untried: Vec<_> = all
        .iter()
        .filter(|key| {
            !key.starts_with("other_") && !tried.iter().any(|done| done.starts_with(&format!("{key} ")))
        })
        .collect();
    assert!(untried.is_empty(), "no frozen job has {untried:?}");
}
