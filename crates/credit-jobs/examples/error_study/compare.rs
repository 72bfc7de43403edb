//! One job's results beside better values.

use std::fmt;

use credit_jobs::models::prelude::Estimate;
use credit_jobs::{Error, Job, Monitor, Report, Unit};
use serde_json::Value;

use crate::solvers::{self, Scope};
use crate::trials::{Finer, place};

/// What rounding and the searches for yields and implied inputs can leave, relative to 1 plus the number.
const ROUNDING: f64 = 1e-9;

/// A simulation's error is a standard error, so it is judged by its 95% interval.
const STANDARD_ERRORS: f64 = 1.96;

/// A result is far out beyond this many of its errors, plus this many of the better value's.
const FAR_ERRORS: f64 = 10.0;
const FAR_BETTER_ERRORS: f64 = 3.0;

/// Keys that repeat another, or the price through a yield, which would only be counted twice.
const REPEATS: [&str; 19] = [
    "street_yield",
    "street_yield_to_worst",
    "street_yield_to_call",
    "other_street_yields",
    "worst_time",
    "government_yield",
    "g_spread",
    "modified_duration",
    "macaulay_duration",
    "modified_duration_to_worst",
    "price_with_accrued",
    "oas",
    "spread",
    "call_discount",
    "call_probabilities",
    "default_probabilities",
    "underinvestment_margin",
    "exercise_call_probabilities",
    "exercise_put_probabilities",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Prices,
    Yields,
    Durations,
    Convexity,
    KeyRates,
    Vega,
    Hedges,
    Probabilities,
    Boundaries,
    Implied,
}

impl Kind {
    fn of(key: &str, unit: Unit, job: &Value) -> Self {
        let has = |words: &[&str]| words.iter().any(|word| key.contains(word));
        let is_implied = match key {
            "firm_value" => job["firm"].get("value").is_none(),
            "firm_volatility" => job["firm"].get("volatility").is_none(),
            "short_spread" => job.get("market").is_some(),
            _ => has(&["target_amounts", "fitted_"]),
        };
        match unit {
            _ if is_implied => Self::Implied,
            _ if key == "key_rate_durations" => Self::KeyRates,
            _ if key == "convexity" => Self::Convexity,
            _ if key == "vega" => Self::Vega,
            _ if has(&["duration"]) => Self::Durations,
            _ if has(&["boundar", "barrier", "critical"]) => Self::Boundaries,
            _ if has(&["probabilit", "survival"]) => Self::Probabilities,
            _ if has(&["hedge", "beta", "delta", "volatility"]) => Self::Hedges,
            Unit::Percent | Unit::BasisPoints => Self::Yields,
            _ => Self::Prices,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Prices => "prices and values",
            Self::Yields => "yields and spreads",
            Self::Durations => "durations",
            Self::Convexity => "convexity",
            Self::KeyRates => "key rates",
            Self::Vega => "vega",
            Self::Hedges => "hedges, deltas and betas",
            Self::Probabilities => "probabilities",
            Self::Boundaries => "boundaries",
            Self::Implied => "implied inputs",
        }
    }
}

/// One result beside a better value. Both errors are bounds, not standard errors.
pub struct Comparison {
    pub kind: Kind,
    /// Whether the better value is the reference solvers', and not the engine's own.
    pub is_independent: bool,
    name: String,
    own: Estimate,
    better: Estimate,
}

impl Comparison {
    fn gap(&self) -> f64 {
        ((self.own.value - self.better.value).abs() - ROUNDING * (1.0 + self.own.value.abs())).max(0.0)
    }

    /// The gap over the sum of the errors.
    pub fn ratio(&self) -> f64 {
        self.gap() / (self.own.error + self.better.error).max(f64::MIN_POSITIVE)
    }

    pub fn is_within(&self) -> bool {
        self.ratio() <= 1.0
    }

    pub fn is_far_out(&self) -> bool {
        self.gap() > FAR_ERRORS * self.own.error + FAR_BETTER_ERRORS * self.better.error
    }

    /// Whether the better value is precise enough to test this error, and not only the number's size.
    pub fn is_sharp(&self) -> bool {
        self.better.error <= self.own.error
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [own, better] = [self.own, self.better].map(|x| format!("{:.8} ± {:.1e}", x.value, x.error));
        let source = if self.is_independent { "reference" } else { "finer" };
        let verdict = if self.is_far_out() { ", far out" } else { "" };
        write!(f, "{}: {own}, {source} {better}: {:.2} errors{verdict}", self.name, self.ratio())
    }
}

/// What a job is compared with: the reference solvers at this effort, and the engine's own finer solve.
#[derive(Clone, Copy)]
pub struct Checks {
    pub effort: Option<usize>,
    pub finer: Option<Finer>,
}

#[derive(Default)]
pub struct Outcome {
    pub comparisons: Vec<Comparison>,
    /// What fails the study whatever the counts.
    pub faults: Vec<String>,
    /// Whether the job says that it missed a tolerance.
    pub is_warned: bool,
}

fn price(job: &Value) -> Result<Report, Error> {
    Job::from_json(job.clone())?.price(&Monitor::default())
}

fn finer(job: &Value, report: &Report, how: Finer) -> Result<Report, Error> {
    let results = report.to_json();
    let with = |changes: &[(&str, Value)]| {
        let mut job = job.clone();
        changes.iter().for_each(|(key, value)| *place(&mut job, key) = value.clone());
        price(&job)
    };
    let times = |factor: u64, key: &str| Value::from(results[key].as_u64().map(|count| factor * count));
    match how {
        Finer::Steps => with(&[("method.steps", times(3, "steps"))])
            .or_else(|_| with(&[("method.steps", times(2, "steps"))])),
        Finer::Tolerance(tolerance) => with(&[("method.tolerance", tolerance.into())]),
        Finer::Seed => {
            let seed = job["method"]["seed"].as_u64().unwrap_or(0) + (1 << 32);
            with(&[("method.seed", seed.into()), ("method.paths", times(4, "paths"))])
        }
    }
}

/// The promises that need no better value: a price or a duration that misses its target says so.
fn broken_promises(job: &Value, report: &Report) -> Vec<String> {
    let tolerance = job["method"]["tolerance"].as_f64().unwrap_or(0.005);
    let is_met = report.to_json()["tolerance_met"] == true;
    let is_unwarned = |key: &str| !report.warnings.iter().any(|warning| warning.contains(key));
    let mut faults = Vec::new();
    for key in ["price", "duration", "effective_duration", "convexity"] {
        let Some(Estimate { value, error, .. }) = report.estimate(key) else { continue };
        let is_broken = match key {
            "price" => is_met && error > tolerance,
            "convexity" => error > (0.1 * value.abs()).max(20.0) && is_unwarned(key),
            _ => error > (0.01 * value.abs()).max(0.02) + 1e-3 && is_unwarned("duration"),
        };
        faults
            .extend(is_broken.then(|| format!("{key} is {value} ± {error}, which misses its target unsaid")));
    }
    faults
}

pub fn outcome(job: &Value, checks: Checks) -> Outcome {
    let failed = |fault: String| Outcome { faults: vec![fault], ..Outcome::default() };
    let report = match price(job) {
        Ok(report) => report,
        Err(error) => return failed(error.to_string()),
    };
    let mut better: Vec<(bool, String, usize, Estimate)> = Vec::new();
    if let Some(effort) = checks.effort {
        match solvers::results(job, &report, Scope::All, effort) {
            Some(results) => better.extend(results.into_iter().map(|((key, k), x)| (true, key.into(), k, x))),
            None if checks.finer.is_some() => {}
            None => return failed("the reference solvers do not take this job".into()),
        }
    }
    match checks.finer.map(|how| finer(job, &report, how)) {
        Some(Ok(finer)) => {
            // A list whose rows differ cannot be paired.
            let length = |key: &str| report.entry(key).map(|own| own.cells.len());
            for entry in finer.entries().filter(|entry| length(&entry.key.name) == Some(entry.cells.len())) {
                let cells = entry.cells.iter().enumerate();
                better.extend(
                    cells.filter_map(|(k, cell)| {
                        Some((false, entry.key.name.to_string(), k, cell.estimate()?))
                    }),
                );
            }
        }
        Some(Err(error)) => return failed(format!("the finer solve failed: {error}")),
        None => {}
    }

    let room = if report.get("paths").is_some() { STANDARD_ERRORS } else { 1.0 };
    let compare = |(is_independent, key, place, better): (bool, String, usize, Estimate)| {
        let entry = report.entry(&key).filter(|_| !REPEATS.contains(&&*key))?;
        let own = entry.cells.get(place)?.estimate()?;
        // A closed form beside itself, or a number that the finer solve did not refine, tests nothing.
        let is_trivial = own.value == better.value
            || own.error + better.error < 1e-12 && (own.value - better.value).abs() < 1e-9;
        let [own, better] = [own, better].map(|x| Estimate::new(x.value, room * x.error));
        let name = if entry.is_list { format!("{key}[{place}]") } else { key.clone() };
        (!is_trivial).then(|| Comparison {
            kind: Kind::of(&key, entry.key.unit, job),
            is_independent,
            name,
            own,
            better,
        })
    };
    Outcome {
        comparisons: better.into_iter().filter_map(compare).collect(),
        faults: broken_promises(job, &report),
        is_warned: report.warnings.iter().any(|warning| warning.contains("misses")),
    }
}
