//! `cargo xtask repro`.

use std::path::Path;

use credit_repro::{Error, Report};

use crate::snapshots;
use crate::workspace::root;

/// Returns whether the snapshots now hold what was computed.
pub fn run(paper: Option<&str>, accept: bool, data: Option<&Path>) -> Result<bool, Error> {
    eprintln!("Reproducing {} ...", paper.unwrap_or("every paper"));
    let reports = credit_repro::reproduce(paper, data)?;
    let page = credit_repro::write_report(&root().join("target/repro"), &reports)?;

    let summary = format!("{}\nReport: {}", credit_repro::scoreboard(&reports), page.display());
    if data.is_some() {
        println!("{summary}\nThe snapshots hold simulated data, so they were not compared.");
        return Ok(true);
    }
    let computed: Vec<(String, String)> = reports.iter().flat_map(Report::snapshots).collect();
    let folder = root().join("crates/credit-repro/tests/snapshots");
    let diffs = snapshots::compare(&folder, paper.unwrap_or(""), &computed, accept)?;
    diffs.iter().chain([&summary]).for_each(|text| println!("{text}"));
    match (diffs.len(), accept) {
        (0, _) => println!("All {} snapshots are unchanged.", computed.len()),
        (changed, true) => println!("Snapshots accepted: {changed}."),
        (changed, false) => println!(
            "Snapshots changed: {changed}. Accept them with `cargo insta review` or `cargo xtask repro --accept`."
        ),
    }
    Ok(diffs.is_empty() || accept)
}
