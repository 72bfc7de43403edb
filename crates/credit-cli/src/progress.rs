//! A progress bar for work that turns out to be long.

use std::time::{Duration, Instant};

use credit_models::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget};

/// Quicker work than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(700);

/// Runs `work` with a function that it reports to. The bar shows only on a terminal, and not inside a sweep.
pub fn with_bar<T>(work: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> T) -> T {
    let (bar, start, alone) =
        (ProgressBar::hidden(), Instant::now(), rayon::current_thread_index().is_none());
    let outcome = work(&|progress: Progress| {
        if alone && bar.is_hidden() && start.elapsed() > PATIENCE {
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        bar.set_length(progress.planned as u64);
        bar.set_position(progress.done as u64);
    });
    bar.finish_and_clear();
    outcome
}
