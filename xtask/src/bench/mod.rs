//! `cargo xtask bench`. `docs/performance.md` gives the method.

mod baselines;
mod command;
mod hardware;
mod measure;
mod peers;
mod problems;
mod race;
mod sizes;

use std::path::PathBuf;

use clap::ValueEnum;
use command::Credit;

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// Time this credit binary, and do not build one
    #[arg(long, value_name = "FILE")]
    credit: Option<PathBuf>,
    /// Print the kernels' times with the active instruction set, for the part that compares the sets
    #[arg(long, hide = true)]
    kernels: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Beside QuantLib and FinancePy, which are installed under target/peers
    Peers,
    /// Beside each paper's own method
    Papers,
    /// Two threads beside one
    Threads,
    /// The kernels with each instruction set, beside this machine's limits
    Hardware,
    /// Time and memory at the usual size and at ten times it
    Sizes,
}

pub fn run(arguments: &Arguments) -> Outcome<()> {
    if arguments.kernels {
        return hardware::print_kernels();
    }
    let wanted = |part: Part| arguments.parts.is_empty() || arguments.parts.contains(&part);
    let credit = Credit::new(arguments.credit.clone())?;
    let mut races = Vec::new();
    if wanted(Part::Peers) {
        races.extend(peers::races(&credit)?);
    }
    if wanted(Part::Papers) {
        races.extend(baselines::races()?);
    }
    if wanted(Part::Threads) {
        races.extend(sizes::threads(&credit)?);
    }
    if !races.is_empty() {
        println!("{}", race::table(&races).to_text());
    }
    if wanted(Part::Hardware) {
        println!("{}", hardware::report()?);
    }
    if wanted(Part::Sizes) {
        println!("{}", sizes::table(&credit)?.to_text());
    }
    Ok(())
}
