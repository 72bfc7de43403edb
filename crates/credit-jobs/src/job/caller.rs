//! Answers what a model asks as it prices a job.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use credit_instruments::keys::choose;
use credit_io::Conventions;
use credit_math::InputError;
use credit_models::keys::CurveFile;
use credit_models::{Caller, Error, Progress};
use credit_rates::Curve;

use crate::source::{self, CURVE_KINDS, DATE_ORDERS, DECIMAL_MARKS, YIELD_UNITS};
use crate::{CurveSource, Monitor, Note, Source};

/// Which results are wanted. Those that take further solves, such as `effective_duration`, are otherwise absent.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// Every one.
    All,
    /// Those that people are shown.
    Main,
    /// These.
    Keys(Vec<String>),
}

pub(super) struct JobCaller<'a> {
    pub curve: Option<&'a CurveSource>,
    pub wanted: &'a Wanted,
    pub monitor: &'a Monitor<'a>,
}

fn chosen<T: Copy>(key: &str, text: Option<&str>, choices: &[(&str, T)]) -> Result<Option<T>, InputError> {
    text.map(|text| choose(key, text, choices)).transpose()
}

/// The reader names the command's flags, and a job has keys in their place.
fn in_job_words(text: &str) -> String {
    let words = [
        ("--curve-column ", "curve.columns."),
        ("--curve-column", "curve.columns"),
        ("--curve-date", "curve.date"),
        ("--curve-kind", "curve.kind"),
        ("--curve-sheet", "curve.sheet"),
        ("--compounding", "curve.compounding"),
        ("--yield-unit", "curve.yield_unit"),
        ("--date-order", "curve.date_order"),
        ("--decimal-mark", "curve.decimal_mark"),
    ];
    words.iter().fold(text.to_owned(), |text, (flag, key)| text.replace(flag, key))
}

impl Caller for JobCaller<'_> {
    fn curve(&self, file: &CurveFile<'_>) -> Result<Curve, Error> {
        let mut source = match self.curve {
            Some(CurveSource::Curve(curve)) => return Ok(curve.clone()),
            Some(CurveSource::File(source)) => source.clone(),
            _ => Source::from(file.path),
        };
        if let Some(sheet) = file.sheet {
            source = source.sheet(Some(sheet.to_owned()));
        }
        if let Some(columns) = file.columns {
            source = source.columns(columns.clone().into_iter().collect());
        }
        let mut conventions = Conventions::default();
        conventions.yield_unit = chosen("curve.yield_unit", file.yield_unit, YIELD_UNITS)?;
        conventions.date_order = chosen("curve.date_order", file.date_order, DATE_ORDERS)?;
        conventions.decimal_mark = chosen("curve.decimal_mark", file.decimal_mark, DECIMAL_MARKS)?;
        let kind = chosen("curve.kind", file.kind, CURVE_KINDS)?;
        let pass_on = |note: Note| match note {
            Note::Using(text) => self.monitor.using(in_job_words(&text)),
            Note::Warning(text) => self.monitor.warn(in_job_words(&text)),
        };
        let unreadable = |error: credit_io::Error| Error::Unreadable {
            field: "curve.file".to_owned(),
            message: in_job_words(&error.to_string()),
        };
        let quotes = source
            .quotes(file.date, kind, conventions, &Monitor::default().on_note(&pass_on))
            .map_err(unreadable)?;
        if let Some((row, wanted)) = quotes.date.zip(file.date).filter(|(row, wanted)| row != wanted) {
            let allowed =
                format!("a day in {}; set curve.date = {row} to use the one before", file.path.display());
            return Err(InputError::new("the curve's date", wanted, allowed).into());
        }
        Ok(source::fit(&quotes, file.compounding, file.valuation)?)
    }

    fn wants(&self, key: &str) -> bool {
        let is_named = matches!(self.wanted, Wanted::Keys(keys) if keys.iter().any(|own| own == key));
        (is_named || *self.wanted == Wanted::All) && self.monitor.is_live()
    }

    fn progress(&self, progress: Progress) {
        self.monitor.progress(progress);
    }

    fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.monitor.cancel.clone()
    }
}
