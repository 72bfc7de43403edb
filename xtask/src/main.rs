//! Housekeeping for the workspace, run as `cargo xtask`.

mod snapshots;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use credit_repro::{Error, Paper, Report};
use rayon::prelude::*;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Regenerate the papers' exhibits, write target/repro/index.html, and compare with the snapshots
    Repro {
        /// One paper, such as acharya-carpenter [default: all]
        paper: Option<String>,
        /// Accept every change into the snapshots
        #[arg(long)]
        accept: bool,
        /// Make the empirical exhibits from the files in this folder, and skip the snapshots
        #[arg(long, value_name = "DIR", conflicts_with = "accept")]
        data: Option<PathBuf>,
    },
}

fn main() -> ExitCode {
    let Task::Repro { paper, accept, data } = Task::parse();
    match repro(paper.as_deref(), accept, data.as_deref()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(if error.is_input() { 2 } else { 1 })
        }
    }
}

/// Returns whether the snapshots now hold what was computed.
fn repro(paper: Option<&str>, accept: bool, data: Option<&Path>) -> Result<bool, Error> {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = here.parent().unwrap_or(here);
    let papers = match paper {
        Some(name) => vec![Paper::named(name)?],
        None => Paper::all(),
    };
    eprintln!("Reproducing {} ...", papers.iter().map(Paper::name).collect::<Vec<_>>().join(", "));
    let reproduce =
        |paper: &Paper| data.map_or_else(|| paper.reproduce(), |folder| paper.reproduce_with_data(folder));
    let reports: Vec<Report> = papers.par_iter().map(reproduce).collect::<Result<_, _>>()?;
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
