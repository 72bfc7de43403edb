//! Cao and Wei (2001): Exhibits 1 to 6, and the four combinations of rules that the paper leaves out.

mod case;
mod plots;
mod rules;
mod tables;

use crate::{Error, Report};

pub(crate) const NAME: &str = "cao-wei";

pub(crate) fn reproduce() -> Result<Report, Error> {
    let (tables, (plots, rules)) = rayon::join(tables::all, || rayon::join(plots::all, rules::exhibit));
    Ok(Report::new(NAME, case::TEXT, [tables?, plots?, vec![rules?]].concat()))
}
