//! Berndt (2004): Tables 1 to 4, Figures 1 to 13, and the numbers in the text.

mod case;
mod figures;
mod sample;
mod section_6;
mod tables;

use std::path::Path;

use crate::exhibit::sweep;
use crate::{Error, Report};

pub(crate) const NAME: &str = "berndt";

pub(crate) fn reproduce(data: Option<&Path>) -> Result<Report, Error> {
    let sample = sample::Sample::new(data)?;
    let exhibits = sweep([tables::all, figures::all, section_6::all], |part| part(&sample))?;
    let mut report = Report::new(NAME, case::TEXT, exhibits.concat());
    report.notes.push(sample.source);
    Ok(report)
}
