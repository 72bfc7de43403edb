//! Frozen commands on frozen files must give every result key that they gave, with the same meaning.

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::release::{FIXTURES, Release};

/// A result that a release got wrong, and what is right.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Correction {
    /// The release and the name in its `commands.txt`, as in `v1/berndt`.
    command: String,
    /// The place in the JSON, as in `price` or `[0].oas`.
    key: String,
    value: Value,
    error: f64,
    reason: String,
}

fn corrections(text: &str) -> Result<Vec<Correction>, String> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct List {
        #[serde(default)]
        correction: Vec<Correction>,
    }
    let list = toml::from_str::<List>(text).map_err(|error| error.message().to_owned())?.correction;
    for (index, Correction { command, key, error, reason, .. }) in list.iter().enumerate() {
        let fault = if reason.trim().is_empty() {
            "has no reason"
        } else if !(0.0..f64::INFINITY).contains(error) {
            "needs a finite error of 0 or more"
        } else if list[..index].iter().any(|other| other.command == *command && other.key == *key) {
            "is listed twice"
        } else {
            continue;
        };
        return Err(format!("the correction of {command} {key} {fault}"));
    }
    Ok(list)
}

/// These say how a result was reached, so only their presence is promised.
fn may_change(key: &str) -> bool {
    ["steps", "paths", "error", "errors", "warnings", "status"].contains(&key) || key.ends_with("_error")
}

/// A number may move by three of its errors, and by a thousandth where it has none.
fn agrees(then: &Value, now: &Value, error: Option<f64>) -> bool {
    let slack = |then: f64| error.map_or(1e-3 * then.abs(), |error| 3.0 * error) + 1e-7 * (1.0 + then.abs());
    then == now
        || then.as_f64().zip(now.as_f64()).is_some_and(|(then, now)| (then - now).abs() <= slack(then))
}

/// One command's results, as frozen and as they are today.
struct Run {
    command: String,
    then: Value,
    now: Value,
}

struct Comparison<'a> {
    command: &'a str,
    /// The corrections whose key has not been met yet.
    unused: &'a mut Vec<Correction>,
    faults: &'a mut Vec<String>,
}

impl Comparison<'_> {
    fn compare(&mut self, then: &Value, now: &Value, error: &Value, path: &str) {
        match (then, now) {
            (Value::Object(keys), Value::Object(found)) => {
                for (key, value) in keys {
                    let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
                    let error = keys.get(&format!("{key}_error")).unwrap_or(&then["errors"][key]);
                    match found.get(key) {
                        None => self.faults.push(format!("{} {path} is gone", self.command)),
                        Some(_) if may_change(key) => {}
                        Some(found) => self.compare(value, found, error, &path),
                    }
                }
            }
            (Value::Array(items), Value::Array(found)) if items.len() == found.len() => {
                (0..items.len())
                    .for_each(|k| self.compare(&items[k], &found[k], &error[k], &format!("{path}[{k}]")));
            }
            _ => self.compare_values(then, now, error.as_f64(), path),
        }
    }

    fn compare_values(&mut self, then: &Value, now: &Value, error: Option<f64>, path: &str) {
        let listed = self.unused.iter().position(|entry| entry.command == self.command && entry.key == path);
        let fault = match (listed.map(|index| self.unused.remove(index)), agrees(then, now, error)) {
            (None, true) => return,
            (None, false) => format!("was {then} and is {now}"),
            (Some(_), true) => format!("is still {then}, so its correction is stale"),
            (Some(entry), false) if agrees(&entry.value, now, Some(entry.error)) => return,
            (Some(entry), false) => format!("was corrected to {} and is {now}", entry.value),
        };
        self.faults.push(format!("{} {path} {fault}", self.command));
    }
}

fn faults(runs: &[Run], mut unused: Vec<Correction>) -> Vec<String> {
    let mut faults = Vec::new();
    for Run { command, then, now } in runs {
        Comparison { command, unused: &mut unused, faults: &mut faults }.compare(then, now, &Value::Null, "");
    }
    let stale = |entry: &Correction| {
        format!("{} {} is no frozen result, so its correction is stale", entry.command, entry.key)
    };
    faults.extend(unused.iter().map(stale));
    faults
}

fn run(release: &Release, line: &str) -> Run {
    let (name, arguments) = line.split_once(": credit ").unwrap();
    let output = release.credit(&format!("{arguments} --format json"), "");
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    let now: Value = serde_json::from_slice(&output.stdout).unwrap();
    let file = format!("results/{name}.json");
    release.record(&file, || format!("{now}\n"));
    Run {
        command: format!("{}/{name}", release.name),
        then: serde_json::from_str(&release.read(&file)).unwrap(),
        now,
    }
}

#[test]
fn every_frozen_command_gives_its_results() {
    let listed =
        corrections(&std::fs::read_to_string(format!("{FIXTURES}/corrections.toml")).unwrap()).unwrap();
    let mut runs = Vec::new();
    for release in Release::all() {
        runs.par_extend(release.read("commands.txt").par_lines().map(|line| run(&release, line)));
    }
    assert_eq!(faults(&runs, listed), [""; 0]);
}

/// The faults of a made-up command, whose frozen results are the same in each test.
fn made_up(now: Value, listed: &str) -> Vec<String> {
    let then = json!({ "a": 1, "b": [2.0, 3.0], "errors": { "b": [0.1, 0.1] } });
    faults(&[Run { command: "v1/c".to_owned(), then, now }], corrections(listed).unwrap())
}

const ENTRY: &str =
    "[[correction]]\ncommand = 'v1/c'\nkey = 'b[1]'\nvalue = 4.0\nerror = 0.01\nreason = 'made up'\n";

fn with_b(b: [f64; 2]) -> Value {
    json!({ "a": 1, "b": b, "errors": {} })
}

#[test]
fn a_lost_key_and_a_moved_number_are_both_caught() {
    let now = json!({ "b": [2.2, 3.4], "c": 0, "errors": {} });
    assert_eq!(made_up(now, ""), ["v1/c a is gone", "v1/c b[1] was 3.0 and is 3.4"]);
}

#[test]
fn a_correction_holds_its_own_key_to_its_own_value_and_error() {
    assert_eq!(made_up(with_b([2.0, 4.02]), ENTRY), [""; 0]);
    assert_eq!(made_up(with_b([2.0, 4.04]), ENTRY), ["v1/c b[1] was corrected to 4.0 and is 4.04"]);
    assert_eq!(made_up(with_b([4.0, 4.0]), ENTRY), ["v1/c b[0] was 2.0 and is 4.0"]);
}

#[test]
fn a_stale_correction_fails() {
    assert_eq!(made_up(with_b([2.0, 3.1]), ENTRY), ["v1/c b[1] is still 3.0, so its correction is stale"]);
    for (from, to, named) in
        [("b[1]", "b[2]", "v1/c b[2]"), ("v1/c", "v2/c", "v2/c b[1]"), ("b[1]", "errors", "v1/c errors")]
    {
        let found = made_up(with_b([2.0, 3.0]), &ENTRY.replace(from, to));
        assert_eq!(found, [format!("{named} is no frozen result, so its correction is stale")]);
    }
}

#[test]
fn a_correction_needs_a_reason_and_an_error_and_is_listed_once() {
    for (text, words) in [
        (ENTRY.replace("reason = 'made up'", ""), "missing field `reason`"),
        (ENTRY.replace("made up", " "), "has no reason"),
        (ENTRY.replace("0.01", "inf"), "finite error"),
        (ENTRY.replace("0.01", "-0.01"), "finite error"),
        (ENTRY.repeat(2), "listed twice"),
    ] {
        let message = corrections(&text).err().unwrap();
        assert!(message.contains(words), "{message}");
    }
}
