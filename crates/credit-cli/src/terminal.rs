//! Standard output and standard error.

use std::io::Write;
use std::time::{Duration, Instant};

use credit_io::files::Output;
use credit_io::text::printable;
use credit_jobs::{Error, Monitor};
use credit_models::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget};

/// Quicker work than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(700);

pub fn print(output: &str) -> Result<(), Error> {
    if output.is_empty() {
        return Ok(());
    }
    let mut standard = Output::standard()?;
    standard.write(&printable(output))?;
    Ok(standard.finish()?)
}

/// Writes a line to standard error. If that is closed there is nobody left to tell.
pub fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{}", printable(&message.to_string()));
}

pub fn warn(warning: impl std::fmt::Display) {
    tell(format!("warning: {warning}"));
}

/// Runs `work`, telling its notes. If it turns out to be long, a terminal shows a progress bar.
pub fn watched<T>(work: impl FnOnce(&Monitor<'_>) -> T) -> T {
    let bar = ProgressBar::hidden();
    let start = Instant::now();
    let draw = |progress: Progress| {
        if bar.is_hidden() && start.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_length(progress.planned as u64);
        bar.set_position(progress.done as u64);
    };
    let outcome = work(&Monitor::default().on_progress(&draw).on_note(&|note| bar.suspend(|| tell(note))));
    bar.finish_and_clear();
    outcome
}
