//! Longstaff and Schwartz (1995): Figures 1 to 11, Tables I to III, and the faults of the propositions.

mod case;
mod empirical;
mod errata;
mod figures;
mod sample;

use std::path::Path;

use crate::{Error, Report};

pub(crate) const NAME: &str = "longstaff-schwartz";

pub(crate) fn reproduce(data: Option<&Path>) -> Result<Report, Error> {
    // A fault in the user's files is found before the long work.
    let own = data.map(|folder| empirical::all(Some(folder))).transpose()?;
    let (model, study) = rayon::join(
        || Ok::<_, Error>([figures::all()?, vec![errata::exhibit()?]].concat()),
        || own.map_or_else(|| empirical::all(None), Ok),
    );
    Ok(Report::new(NAME, case::TEXT, [model?, study?].concat()))
}
