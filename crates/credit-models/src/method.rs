//! How a model is solved.

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::allowed;

/// The error wanted in a duration of this many years: 0.02 or 1%, whichever is larger.
pub(crate) fn duration_tolerance(years: f64) -> f64 {
    (0.01 * years.abs()).max(0.02)
}

/// The error wanted in a convexity of this many years squared: 20 or 10%, whichever is larger.
pub(crate) fn convexity_tolerance(convexity: f64) -> f64 {
    (0.1 * convexity.abs()).max(20.0)
}

/// The seconds' worth of work that an engine may spend on refining, unless it is given another budget.
const DEFAULT_BUDGET: f64 = 10.0;

/// The numerical method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// Solves the model as stated, to a tolerance.
    #[default]
    Accurate,
    /// The authors' own numerical method.
    Paper,
}

/// The engine and how hard it works. The default is the accurate engine at 0.005 per 100.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(try_from = "UncheckedMethod")]
#[must_use]
pub struct Method {
    pub(crate) engine: Engine,
    pub(crate) tolerance: Option<f64>,
    pub(crate) steps: Option<usize>,
    pub(crate) paths: Option<usize>,
    pub(crate) seed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) budget: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UncheckedMethod {
    #[serde(default)]
    engine: Engine,
    tolerance: Option<f64>,
    steps: Option<usize>,
    paths: Option<usize>,
    #[serde(default)]
    seed: u64,
    budget: Option<f64>,
}

impl TryFrom<UncheckedMethod> for Method {
    type Error = InputError;

    fn try_from(given: UncheckedMethod) -> Result<Self, InputError> {
        let method = Self::new(given.engine).with_seed(given.seed);
        let method = given.tolerance.map_or(Ok(method), |tolerance| method.with_tolerance(tolerance))?;
        let method = given.steps.map_or(Ok(method), |steps| method.with_steps(steps))?;
        let method = given.budget.map_or(Ok(method), |budget| method.with_budget(budget))?;
        given.paths.map_or(Ok(method), |paths| method.with_paths(paths))
    }
}

impl Method {
    /// The given engine with its default effort.
    pub fn new(engine: Engine) -> Self {
        Self { engine, ..Self::default() }
    }

    /// The absolute error wanted in a price, per 100 of face. In a simulation it is the standard error.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self, InputError> {
        Ok(Self { tolerance: Some(allowed::TOLERANCE.check("method.tolerance", tolerance)?), ..self })
    }

    /// Fixes the number of time steps instead of refining to the tolerance. The accurate engine
    /// rounds it up to the next grid that it has.
    pub fn with_steps(self, steps: usize) -> Result<Self, InputError> {
        if steps == 0 {
            return Err(InputError::new("method.steps", steps, "at least 1"));
        }
        Ok(Self { steps: Some(steps), ..self })
    }

    /// Fixes the number of a simulation's paths instead of running to the tolerance. It is rounded up to whole batches.
    pub fn with_paths(self, paths: usize) -> Result<Self, InputError> {
        allowed::COUNT.check("method.paths", paths as f64)?;
        Ok(Self { paths: Some(paths), ..self })
    }

    /// The work that refining may take, in seconds' worth on one core. The default is 10.
    ///
    /// Work is counted in nodes and steps, not by the clock, so a result does not depend on the machine.
    pub fn with_budget(self, seconds: f64) -> Result<Self, InputError> {
        let seconds = allowed::BUDGET.check("method.budget", seconds)?;
        Ok(Self { budget: Some(seconds), ..self })
    }

    /// A simulation's seed. The default is 0.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The engine.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The absolute error wanted in a price, per 100 of face.
    pub fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(0.005)
    }

    /// The work that the budget pays for, in the units in which an engine does `work_per_second`.
    pub(crate) fn affordable(&self, work_per_second: f64) -> f64 {
        self.budget.unwrap_or(DEFAULT_BUDGET) * work_per_second
    }

    /// The paths, if they are fixed, refused past the most that would finish.
    pub(crate) fn paths_up_to(&self, most: usize) -> Result<Option<usize>, InputError> {
        self.paths
            .map(|paths| {
                Allowed::FINITE.at_most(most as f64).check("method.paths", paths as f64).map(|_| paths)
            })
            .transpose()
    }

    /// The steps, if they are fixed, refused past the most that `fit`, up to `most`. Fewer must fit if more do.
    pub(crate) fn steps_that(
        &self,
        most: usize,
        fit: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>, InputError> {
        let Some(steps) = self.steps.filter(|&steps| steps > most || !fit(steps)) else {
            return Ok(self.steps);
        };
        let (mut fitting, mut too_many) = (1, steps.min(most + 1));
        while too_many > fitting + 1 {
            let middle = fitting.midpoint(too_many);
            if fit(middle) { fitting = middle } else { too_many = middle }
        }
        self.steps_up_to(fitting)
    }

    /// The steps, if they are fixed, refused past the most that the engine can hold.
    pub(crate) fn steps_up_to(&self, most: usize) -> Result<Option<usize>, InputError> {
        match self.steps {
            Some(steps) if steps > most => {
                let allowed = format!(
                    "at most {most} here, or the grid is too large; leave it out and set method.tolerance instead"
                );
                Err(InputError::new("method.steps", steps, allowed))
            }
            steps => Ok(steps),
        }
    }
}
