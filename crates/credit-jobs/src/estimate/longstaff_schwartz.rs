//! Longstaff and Schwartz's regressions of changes in credit spreads.

use std::path::Path;

use credit_io::chart::{Chart, Series};
use credit_io::{Conventions, files, loose};
use credit_models::longstaff_schwartz::study::Study;
use credit_repro::data::spreads::{self, Selection};

use super::keys::*;
use super::tables::histories;
use crate::{Error, Key, Monitor, Note, Record, Source};

/// Histories of yields and equity, to regress the changes in spreads on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LongstaffSchwartz {
    /// Tables with a column of dates. They are joined by month.
    pub files: Vec<Source>,
    /// Which columns and months to use.
    pub selection: Selection,
    /// The lags in the Newey–West errors. By default 4 (n/100)^(2/9), rounded down.
    pub lags: Option<usize>,
    /// What the files leave open.
    pub conventions: Conventions,
}

/// The two regressions of one corporate yield.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SpreadStudy {
    /// Its column.
    pub name: String,
    /// The regressions.
    pub study: Study,
}

impl LongstaffSchwartz {
    /// The files, with every option at its default.
    pub fn new(files: Vec<Source>) -> Self {
        Self { files, selection: Selection::default(), lags: None, conventions: Conventions::default() }
    }

    /// Studies each corporate yield.
    ///
    /// # Errors
    /// If a column is not found or its unit is in doubt, or the files have too few months in common.
    pub fn fit(&self, monitor: &Monitor<'_>) -> Result<Vec<SpreadStudy>, Error> {
        let mut studies = Vec::new();
        let wants = self.selection.wants();
        let wants: Vec<_> = wants.iter().map(Box::as_ref).collect();
        let files = histories(&self.files, &wants, self.conventions, monitor)?;
        let heard = Default::default();
        let once = monitor.once(&heard);
        for series in spreads::select(&files, &self.selection)? {
            monitor.using(&series.source);
            series.warnings.iter().cloned().map(Note::Warning).for_each(&once);
            let study = monitor.run(|| series.study(self.lags))?;
            if let skipped @ 1.. = series.history.len() - 1 - study.changes.len() {
                monitor.warn(format!(
                    "{}: {skipped} changes are left out because a value is missing",
                    series.name
                ));
            }
            studies.push(SpreadStudy { name: series.name, study });
        }
        Ok(studies)
    }
}

impl SpreadStudy {
    /// A record for each of the two regressions.
    pub fn records(&self) -> [Record; 2] {
        let study = &self.study;
        [(9, &study.absolute, study.spread), (12, &study.relative, study.relative_spread)].map(
            |(equation, fit, level)| {
                let mut record = Record::new();
                let mut put = |key: Key, value: serde_json::Value| record.insert(key.name.into(), value);
                put(SERIES, self.name.as_str().into());
                put(EQUATION, equation.into());
                put(LEVELS, study.observations.into());
                put(LEVEL_MEAN, level.mean.into());
                put(LEVEL_DEVIATION, level.deviation.into());
                put(OBSERVATIONS, fit.observations.into());
                put(LAGS, fit.lags.into());
                put(R_SQUARED, fit.r_squared.into());
                put(ADJUSTED_R_SQUARED, fit.adjusted_r_squared.into());
                for (key, coefficient) in [A, B, C].into_iter().zip(&fit.coefficients) {
                    put(key.clone(), coefficient.value.into());
                    for (family, precision) in
                        [(ORDINARY, coefficient.ordinary), (NEWEY_WEST, coefficient.newey_west)]
                    {
                        let family = family.member(&key.name);
                        put(family.member("error"), precision.standard_error.into());
                        put(family.member("t"), precision.t.into());
                        put(family.member("p"), precision.p_value.into());
                    }
                }
                record
            },
        )
    }

    /// Writes the scatter plot of the changes into `folder`, under the column's name.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn plot(&self, folder: &Path) -> Result<(), Error> {
        let Study { absolute, changes, .. } = &self.study;
        let fitted = |x: f64| (x, absolute.coefficients[0].value + absolute.coefficients[1].value * x);
        let ends = [f64::min, f64::max].map(|pick| changes.iter().map(|change| change.0).fold(0.0, pick));
        let chart = Chart::new(&self.name, "change in the Treasury yield (%)", "change in the spread (%)")
            .series(Series::dots("observed", changes.iter().copied()))
            .series(Series::dashed("equation 9 at a zero return", ends.map(fitted)));
        Ok(files::write(&folder.join(loose(&self.name) + ".svg"), &chart.to_svg()?)?)
    }
}
