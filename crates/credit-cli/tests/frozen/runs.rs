//! Frozen commands on frozen files must give every result key that they gave, with the same meaning.

use rayon::prelude::*;
use serde_json::Value;

use crate::{credit, freezing, frozen};

/// These say how a result was reached, so only their presence is promised.
fn may_change(key: &str) -> bool {
    ["steps", "paths", "error", "errors", "warnings", "status"].contains(&key) || key.ends_with("_error")
}

/// A number may move by three of its errors, and by a thousandth where it has none.
fn compare(then: &Value, now: &Value, error: &Value, path: &str, faults: &mut Vec<String>) {
    match (then, now) {
        (Value::Object(keys), Value::Object(found)) => {
            for (key, value) in keys {
                match found.get(key) {
                    None => faults.push(format!("{path}.{key} is gone")),
                    Some(_) if may_change(key) => {}
                    Some(found) => compare(
                        value,
                        found,
                        keys.get(&format!("{key}_error")).unwrap_or(&then["errors"][key]),
                        &format!("{path}.{key}"),
                        faults,
                    ),
                }
            }
        }
        (Value::Array(items), Value::Array(found)) if items.len() == found.len() => {
            (0..items.len())
                .for_each(|k| compare(&items[k], &found[k], &error[k], &format!("{path}[{k}]"), faults));
        }
        _ => {
            let slack = |then: f64| {
                error.as_f64().map_or(1e-3 * then.abs(), |error| 3.0 * error) + 1e-7 * (1.0 + then.abs())
            };
            let near =
                then.as_f64().zip(now.as_f64()).is_some_and(|(then, now)| (then - now).abs() <= slack(then));
            faults.extend((!near && then != now).then(|| format!("{path} was {then} and is {now}")));
        }
    }
}

#[test]
fn every_frozen_command_gives_its_results() {
    let commands = std::fs::read_to_string(frozen("commands.txt")).unwrap();
    let run = |line: &str| {
        let (name, arguments) = line.split_once(": credit ").unwrap();
        let (output, path) =
            (credit(&format!("{arguments} --format json")), frozen(&format!("results/{name}.json")));
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        let (now, mut faults): (Value, _) = (serde_json::from_slice(&output.stdout).unwrap(), Vec::new());
        if freezing() && !path.exists() {
            credit_io::files::write(&path, &format!("{now}\n")).unwrap();
        }
        compare(
            &serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap(),
            &now,
            &Value::Null,
            name,
            &mut faults,
        );
        faults
    };
    assert_eq!(commands.par_lines().flat_map(run).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_lost_key_and_a_moved_number_are_both_caught() {
    let (then, mut faults) =
        (serde_json::json!({ "a": 1, "b": [2.0, 3.0], "errors": { "b": [0.1, 0.1] } }), Vec::new());
    compare(
        &then,
        &serde_json::json!({ "b": [2.2, 3.4], "c": 0, "errors": {} }),
        &Value::Null,
        "",
        &mut faults,
    );
    assert_eq!(faults, [".a is gone", ".b[1] was 3.0 and is 3.4"]);
}
