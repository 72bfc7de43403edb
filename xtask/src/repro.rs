//! `cargo xtask repro`.

use std::path::Path;

use credit_repro::{Error, Report};

use crate::snapshots;

/// Returns whether the snapshots now hold what was computed.
pub fn run(paper: Option<&str>, accept: bool, data: Option<&Path>) -> Result<bool, Error> {
    eprintln!("Reproducing {} ...", paper.unwrap_or("every paper"));
    let (root, reports) = (crate::root(), credit_repro::reproduce(paper, data)?);
    let page = credit_repro::write_report(&root.join("target/repro"), &reports)?;

    let computed: Vec<(String, String)> = reports.iter().flat_map(Report::snapshots).collect();
    let folder = root.join("crates/credit-repro/tests/snapshots");
    let diffs = if data.is_some() {
        Vec::new()
    } else {
        snapshots::compare(&folder, paper.unwrap_or(""), &computed, accept)?
    };
    diffs.iter().for_each(|diff| println!("{diff}"));
    println!("{}\nReport: {}", credit_repro::scoreboard(&reports), page.display());
    match (diffs.len(), accept) {
        _ if data.is_some() => println!("The snapshots hold simulated data, so they were not compared."),
        (0, _) => println!("All {} snapshots are unchanged.", computed.len()),
        (changed, true) => println!("Snapshots accepted: {changed}."),
        (changed, false) => println!(
            "Snapshots changed: {changed}. Accept them with `cargo insta review` or `cargo xtask repro --accept`."
        ),
    }
    Ok(diffs.is_empty() || accept)
}
