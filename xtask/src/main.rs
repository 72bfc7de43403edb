//! Housekeeping for the workspace, run as `cargo xtask`.

mod bench;
mod repro;
mod snapshots;
mod workspace;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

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
    /// Time the engines beside QuantLib, FinancePy and the papers' own methods
    Bench(bench::Arguments),
    /// Print the instruction sets that CREDIT_SIMD can choose on this processor
    InstructionSets,
}

fn main() -> ExitCode {
    let (error, status) = match Task::parse() {
        Task::Repro { paper, accept, data } => match repro::run(paper.as_deref(), accept, data.as_deref()) {
            Ok(unchanged) => return ExitCode::from(u8::from(!unchanged)),
            Err(error) => (error.to_string(), if error.is_input() { 2 } else { 1 }),
        },
        Task::Bench(arguments) => match bench::run(&arguments) {
            Ok(()) => return ExitCode::SUCCESS,
            Err(error) => (error.to_string(), 1),
        },
        Task::InstructionSets => {
            credit_math::simd::InstructionSet::available().iter().for_each(|set| println!("{}", set.name()));
            return ExitCode::SUCCESS;
        }
    };
    eprintln!("error: {error}");
    ExitCode::from(status)
}
