//! How a job was solved, and whether the errors that it reports meet their tolerances.

use credit_math::Estimate;

use super::effort::{Effort, Targets};
use super::report::{Cell, Report};
use super::shared::{CONVEXITY, DURATION, ENGINE, PATHS, STEPS, TOLERANCE_MET};
use crate::Engine;
use crate::method::{convexity_tolerance, duration_tolerance};

pub(crate) const GRID_REMEDY: &str =
    "the grid is as fine as method.budget, method.steps or its size limit allows";
const PAPER_REMEDY: &str = "that is the paper's own method; the accurate engine does better";
const PATHS_REMEDY: &str = "that is as many paths as method.budget or method.paths allows";
const IMPLIED_REMEDY: &str =
    "that includes the error of what was implied, which a smaller method.tolerance may cut";

/// A job is solved again for errors this many times smaller than would just do, since they do not fall evenly.
const IMPLIED_MARGIN: f64 = 2.0;

impl Report {
    /// Warns if the `error` of `what` exceeds the tolerance.
    pub(crate) fn warn_if_missed(&mut self, what: &str, error: f64, tolerance: f64, remedy: &str) {
        // Rounded up, so that it never reads as equal to the tolerance.
        let unit = 10f64.powf(error.log10().floor() - 1.0);
        let shown: f64 = format!("{:.1e}", (error / unit).ceil() * unit).parse().unwrap_or(error);
        self.warnings.extend((error > tolerance).then(|| {
            format!("{what} is only good to {shown:?}, which misses the tolerance of {tolerance:?}: {remedy}")
        }));
    }

    /// Says how the results were reached, in the title and in a section for programs, which is left open.
    pub(crate) fn solved(&mut self, effort: Effort) {
        let Effort { method, steps, paths, .. } = effort;
        let engine = if method.engine() == Engine::Paper { "paper" } else { "accurate" };
        self.for_programs();
        self.put(ENGINE, engine);
        self.put(STEPS, steps);
        self.put(TOLERANCE_MET, effort.errors.iter().all(|own| own.1 <= method.tolerance()));
        paths.into_iter().for_each(|paths| self.put(PATHS, paths));
        self.title = match (steps, paths) {
            (0, _) => "closed form".to_owned(),
            (_, Some(paths)) => {
                format!("{engine} engine, {paths} paths of {steps} steps; errors are standard errors")
            }
            _ => format!("{engine} engine, {steps} step{}", if steps == 1 { "" } else { "s" }),
        };
        let own_errors = effort.errors.iter().map(|own| self.greatest_error(own.0)).collect();
        self.targets = Some(Targets { effort, own_errors, own_excess: None });
    }

    /// The greatest error of the result whose key is a word of `name`; 0 if there is none.
    fn greatest_error(&self, name: &str) -> f64 {
        let entry = name.split([',', ' ']).find_map(|word| self.entry(word));
        let estimates = entry.into_iter().flat_map(|entry| &entry.cells).filter_map(Cell::estimate);
        estimates.map(|estimate| estimate.error).fold(0.0, f64::max)
    }

    /// Each result that has a tolerance, with its error as it now stands and that tolerance. The prices come first.
    fn standings(&self, Targets { effort, own_errors, .. }: &Targets) -> Vec<Standing> {
        let price = |(&(name, per_100), &own): (&(&str, f64), &f64)| {
            let now = self.greatest_error(name);
            let error = if own > 0.0 { per_100 * (now / own) } else { per_100 };
            Standing { name: name.to_owned(), error, tolerance: effort.method.tolerance(), is_price: true }
        };
        let risk = self.entries().filter(|entry| !entry.is_list).filter_map(|entry| {
            let name = &entry.key.name;
            let Estimate { value, error, .. } = entry.cells.first()?.estimate()?;
            let tolerance = match name.ends_with(&*DURATION.name) {
                true => duration_tolerance(value),
                false => (*name == CONVEXITY.name).then(|| convexity_tolerance(value))?,
            };
            // Rounded up for the message.
            Some(Standing {
                name: name.to_string(),
                error,
                tolerance: (1e3 * tolerance).ceil() / 1e3,
                is_price: false,
            })
        });
        effort.errors.iter().zip(own_errors).map(price).chain(risk).collect()
    }

    /// A tolerance at which the results that only an implied input's error spoils would meet the job's own; `None` if
    /// there are no such results, or the job fixes the work.
    pub(crate) fn tolerance_for_implied(&self) -> Option<f64> {
        let targets = self.targets.as_ref()?;
        let Effort { method, paths, errors, .. } = &targets.effort;
        let is_free = method.engine() == Engine::Accurate && method.steps.is_none() && paths.is_none();
        let reached = errors.iter().map(|own| own.1).fold(0.0, f64::max);
        let excess = self.worst_excess(targets);
        let is_worthwhile = targets.could_do_better() && excess > 1.0;
        Some(reached / (IMPLIED_MARGIN * excess))
            .filter(|&tolerance| is_free && is_worthwhile && tolerance > 0.0)
    }

    /// Notes that the error of an implied input is about to be carried into the results.
    pub(crate) fn note_implied_input(&mut self) {
        let excess = self.targets.as_ref().map(|targets| self.worst_excess(targets));
        self.targets.iter_mut().for_each(|targets| targets.own_excess = targets.own_excess.or(excess));
    }

    /// The greatest ratio of an error to its tolerance.
    fn worst_excess(&self, targets: &Targets) -> f64 {
        self.standings(targets).iter().map(Standing::excess).fold(0.0, f64::max)
    }

    /// Takes the results of the same job at a `tighter` tolerance, but keeps its own tolerance and warnings.
    pub(crate) fn take_results(&mut self, mut tighter: Self) {
        for (own, other) in self.targets.iter().zip(&mut tighter.targets) {
            other.effort.method = own.effort.method;
        }
        *self = Self { warnings: std::mem::take(&mut self.warnings), ..tighter };
    }

    /// Sets `tolerance_met` from the errors as they are reported, and warns of the worst price, the worst duration and
    /// the convexity if they miss. It comes last, once the errors of implied inputs have been carried in.
    pub(crate) fn check_accuracy(&mut self) {
        let Some(targets) = self.targets.take() else { return };
        let Effort { method, paths, .. } = targets.effort;
        let standings = self.standings(&targets);
        let is_met =
            standings.iter().all(|standing| !standing.is_price || standing.error <= standing.tolerance);
        for entry in self.sections.iter_mut().flat_map(|section| &mut section.entries) {
            if entry.key == TOLERANCE_MET {
                entry.cells = vec![Cell::Flag(is_met)];
            }
        }
        for (is_price, is_convexity) in [(true, false), (false, false), (false, true)] {
            let remedy = match (method.engine(), paths) {
                (Engine::Paper, _) => PAPER_REMEDY,
                (_, Some(_)) => PATHS_REMEDY,
                _ if targets.could_do_better() => IMPLIED_REMEDY,
                (_, None) => GRID_REMEDY,
            };
            let of_kind = standings
                .iter()
                .filter(|own| own.is_price == is_price && (own.name == CONVEXITY.name) == is_convexity);
            if let Some(worst) =
                of_kind.reduce(|worst, next| if next.excess() > worst.excess() { next } else { worst })
            {
                self.warn_if_missed(&worst.name, worst.error, worst.tolerance, remedy);
            }
        }
    }
}

/// One result's error beside its tolerance.
struct Standing {
    name: String,
    error: f64,
    tolerance: f64,
    is_price: bool,
}

impl Standing {
    fn excess(&self) -> f64 {
        self.error / self.tolerance
    }
}
