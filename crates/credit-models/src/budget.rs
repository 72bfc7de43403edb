//! One budget of work, shared among the solves of a job.

use crate::Method;

/// About how many solves it takes to find one input and to carry its error into the results.
pub(crate) const SOLVES_IN_A_SEARCH: usize = 12;

/// The method for each of this many `solves`, which between them have its budget.
pub(crate) fn shared(method: &Method, solves: usize) -> Method {
    Method { budget: Some(method.affordable((solves as f64).recip())), ..*method }
}
