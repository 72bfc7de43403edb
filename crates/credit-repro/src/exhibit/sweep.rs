//! Runs of inputs, and the work over them.

use rayon::prelude::*;

use crate::Error;

/// `count` evenly spaced numbers, both ends included.
pub(crate) fn span(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..count).map(|k| from + (to - from) * k as f64 / (count - 1) as f64).collect()
}

/// Solves every input, in parallel, and keeps their order.
pub(crate) fn sweep<I: IntoParallelIterator, T: Send>(
    inputs: I,
    solve: impl Fn(I::Item) -> Result<T, Error> + Send + Sync,
) -> Result<Vec<T>, Error> {
    inputs.into_par_iter().map(solve).collect()
}
