//! The `credit` binary, run as its users run it.

mod acharya_carpenter;
mod berndt;
mod cao_wei;
mod chen_geske;
#[cfg(unix)]
mod docs;
mod estimate;
mod fuzz;
mod holdings;
mod jobs;
mod layouts;
mod library;
mod limit_edges;
#[cfg(target_os = "linux")]
mod limits;
mod longstaff_schwartz;
mod market;
#[cfg(unix)]
mod output;
mod portfolio;
mod sweep;

use std::process::Output;

use serde_json::Value;

fn credit(arguments: &[&str], input: impl Into<Vec<u8>>) -> Output {
    assert_cmd::cargo::cargo_bin_cmd!("credit").args(arguments).write_stdin(input).output().unwrap()
}

#[track_caller]
fn printed(arguments: &[&str], input: impl Into<Vec<u8>>) -> String {
    let output = credit(arguments, input);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn priced(job: impl Into<Vec<u8>>) -> Value {
    serde_json::from_str(&printed(&["price", "-", "--format", "json"], job)).unwrap()
}

/// The run must exit 2, print no result, and say each of `words`.
#[track_caller]
fn assert_refused(arguments: &[&str], input: impl Into<Vec<u8>>, words: &[&str]) {
    let output = credit(arguments, input);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{words:?}: {message}");
    assert!(words.iter().all(|word| message.contains(word)), "{words:?}: {message}");
}

#[track_caller]
fn assert_near(result: &Value, key: &str, expected: f64, tolerance: f64) {
    let found = result[key].as_f64().unwrap_or(f64::NAN);
    assert!((found - expected).abs() <= tolerance, "{key} is {}, not {expected}", result[key]);
}

/// `job` with the first `from` replaced by `to`.
#[track_caller]
fn edited(job: &str, from: &str, to: &str) -> String {
    assert!(job.contains(from), "{from}");
    job.replacen(from, to, 1)
}

fn fixture_path(name: &str) -> String {
    format!("{}/../../fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn fixture(name: &str) -> String {
    std::fs::read_to_string(fixture_path(name)).unwrap()
}
