//! What a model tells its report of the work that it did.

use crate::Method;

/// How a job was solved.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Effort {
    pub method: Method,
    pub steps: usize,
    /// The paths, if it was simulated.
    pub paths: Option<usize>,
    /// Each result that the tolerance applies to, with its error per 100. Its name holds its key, if it has one.
    pub errors: Vec<(&'static str, f64)>,
}

/// What a report notes when its job is solved, to judge its errors by once they are final.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Targets {
    pub effort: Effort,
    /// The errors that those results had in the report then, in their own units.
    pub own_errors: Vec<f64>,
    /// The greatest ratio of an error to its tolerance before an implied input's error was added; `None` if none was.
    pub own_excess: Option<f64>,
}

impl Targets {
    /// Whether an input was implied, and the engine itself met all that it was asked. If it did not, its budget is spent.
    pub fn could_do_better(&self) -> bool {
        self.own_excess.is_some_and(|excess| excess <= 1.0)
    }
}
