//! Acharya and Carpenter (2000): Tables 1 and 2, Figures 1 to 6, the theorems, and the numbers in the text.

mod as_run;
mod case;
mod figures;
mod statements;
mod tables;
mod theorems;

use crate::{Error, Report};

pub(crate) const NAME: &str = "acharya-carpenter";

pub(crate) fn reproduce() -> Result<Report, Error> {
    let (tables, figures) = rayon::join(tables::all, figures::all);
    Ok(Report::new(NAME, case::TEXT, [tables?, figures?].concat()))
}
