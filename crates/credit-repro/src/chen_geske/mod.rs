//! Chen (2013): Tables 1 and 2, the tables of Sections 3.1 to 5.3, Figures 1 to 8, and the appendices.

mod as_run;
mod capital_structure;
mod cases;
mod convergence;
mod convertible;
mod par_bond;
mod scenarios;
mod strikes;
mod tree;
mod waterfall;
mod zero;

use crate::exhibit::{Exhibit, sweep};
use crate::{Error, Report};

pub(crate) const NAME: &str = "chen-geske";

type Part = fn() -> Result<Vec<Exhibit>, Error>;

pub(crate) fn reproduce() -> Result<Report, Error> {
    let parts: [Part; 8] = [
        strikes::exhibits,
        waterfall::exhibits,
        tree::exhibits,
        capital_structure::exhibits,
        convertible::exhibits,
        zero::exhibits,
        par_bond::exhibits,
        convergence::exhibits,
    ];
    Ok(Report::new(NAME, cases::TEXT, sweep(parts, |part| part())?.concat()))
}
