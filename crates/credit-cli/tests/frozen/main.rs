//! What a release promised, against `fixtures/v1`. Nothing there may be changed or removed.
//!
//! `FREEZE=1 cargo test --workspace --test frozen` records what has been added.

mod api;
mod programs;
mod runs;
mod stored;
mod surface;

use std::collections::BTreeSet;
use std::path::PathBuf;

fn frozen(name: &str) -> PathBuf {
    PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/v1")).join(name)
}

fn freezing() -> bool {
    std::env::var_os("FREEZE").is_some()
}

/// Runs the command in the folder of the frozen inputs.
fn credit(arguments: &str) -> std::process::Output {
    assert_cmd::cargo::cargo_bin_cmd!("credit")
        .args(arguments.split_whitespace())
        .current_dir(frozen("inputs"))
        .output()
        .unwrap()
}

/// Every line of the file must still hold, and every line that holds must be in the file.
fn assert_only_grows(name: &str, now: &BTreeSet<String>) {
    let promised: BTreeSet<String> =
        std::fs::read_to_string(frozen(name)).unwrap_or_default().lines().map(str::to_owned).collect();
    let (lost, new): (Vec<_>, Vec<_>) =
        (promised.difference(now).collect(), now.difference(&promised).collect());
    assert!(lost.is_empty(), "this breaks {name}; keep the old form beside the new: {lost:#?}");
    if freezing() {
        credit_io::files::write(
            &frozen(name),
            &now.iter().map(|line| format!("{line}\n")).collect::<String>(),
        )
        .unwrap();
    }
    assert!(
        new.is_empty() || freezing(),
        "{name} would promise these for good; if so, run with FREEZE=1: {new:#?}"
    );
}
