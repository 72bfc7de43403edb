//! Reads an estimate's histories, and says what is in doubt about them.

use credit_io::Conventions;
use credit_io::history::{History, Request, Series, Want};
use credit_math::InputError;

use crate::source::say_sheet;
use crate::{Monitor, Source};

/// Gives `names` to `sources`: one name for all, or one for each. An empty name leaves the choice to the reader.
fn share_out(
    flag: &str,
    names: &[String],
    sources: Vec<&mut Source>,
    give: impl Fn(Source, String) -> Source,
) -> Result<(), InputError> {
    if names.len() > 1 && names.len() != sources.len() {
        let allowed =
            format!("given once for all, or once for each of the {} files that it applies to", sources.len());
        return Err(InputError::new(flag, format!("given {} times", names.len()), allowed));
    }
    for (source, name) in sources.into_iter().zip(names.iter().cycle()).filter(|(_, name)| !name.is_empty()) {
        *source = give(source.clone(), name.clone());
    }
    Ok(())
}

/// Names the `sheets` of the workbooks among `sources`, and the columns of dates of them all.
///
/// # Errors
/// Unless each list has no name, one for all, or one for each in order.
pub fn name_parts(
    sources: &mut [Source],
    sheets: &[String],
    date_columns: &[String],
) -> Result<(), InputError> {
    let has_workbooks = sources.iter().any(Source::is_named_as_workbook);
    let workbooks = sources.iter_mut().filter(|source| source.is_named_as_workbook() || !has_workbooks);
    share_out("--sheet", sheets, workbooks.collect(), |source, name| source.sheet(Some(name)))?;
    let dated = |source: Source, name| source.columns(vec![("date".to_owned(), name)]);
    share_out("--date-column", date_columns, sources.iter_mut().collect(), dated)
}

fn read(source: &Source, wants: &[Want<'_>], conventions: Conventions) -> Result<History, credit_io::Error> {
    let mut request = Request::default();
    request.date_column = source.column("date");
    request.wants = wants;
    request.conventions = conventions;
    source.table_of("--sheet", |input| History::from_input(input, request))
}

/// A history for each of `sources`. If none has a column that is wanted, a further sheet that has it is read too.
pub(super) fn histories(
    sources: &[Source],
    wants: &[Want<'_>],
    conventions: Conventions,
    monitor: &Monitor<'_>,
) -> Result<Vec<History>, credit_io::Error> {
    let sources: Vec<Source> = sources.iter().map(Source::in_memory).collect::<Result<_, _>>()?;
    let mut files: Vec<History> =
        sources.iter().map(|source| read(source, wants, conventions)).collect::<Result<_, _>>()?;
    for &want in wants {
        let has_sheets =
            |own: &(&Source, &History)| own.1.sheet().is_some_and(|sheet| !sheet.others.is_empty());
        if !files.iter().flat_map(History::names).any(want) {
            let others = sources.iter().zip(&files).filter(has_sheets);
            let further = others
                .filter_map(|(source, _)| read(source, &[want], conventions).ok())
                .find(|file| file.names().any(want));
            files.extend(further);
        }
    }
    for file in &files {
        say_sheet(file.name(), file.sheet(), monitor);
        let doubtful: Vec<_> = file.doubtful_dates().collect();
        if let [first, ..] = doubtful[..] {
            monitor.warn(format!(
                "{}: two-digit years are read as 1950 to 2049, which puts {} of its dates in the future, from {first}; \
                 write them with four digits, or leave those dates out with --to. A year of two digits is never taken to \
                 come first: if it does, rewrite dates such as 24-01-31 as 2024-01-31",
                file.name(),
                doubtful.len()
            ));
        }
    }
    Ok(files)
}

/// Warns of dates on weekends in a series that otherwise keeps to weekdays.
pub(super) fn say_weekends(series: &Series, monitor: &Monitor<'_>) {
    if let Some(weekends @ [first, ..]) = series.stray_weekends().as_deref() {
        let (name, count) = (&series.name, weekends.len());
        monitor.warn(format!(
            "{name:?} keeps to weekdays but for {count} of its dates, from {first}; each counts as one more trading day"
        ));
    }
}
