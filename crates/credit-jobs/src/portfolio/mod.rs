//! The reduced-form model on every bond of a portfolio.

mod file;
mod holding;
mod keys;
mod options;
mod priced;
mod pricing;
mod remarks;
mod rows;
mod totals;
mod vendor;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use credit_io::table::csv_line;
use credit_models::Progress;
use file::HoldingsFile;
pub use holding::Holding;
pub(crate) use keys::KEYS;
pub use options::{Holdings, MarginUnit, Portfolio};
use pricing::Pricer;
use rayon::prelude::*;
pub use rows::{Columns, Row};
use totals::Totals;

use crate::format::csv_cell;
use crate::{Error, Format, Monitor, Report};

/// The rows that are priced together, and so the most that are held at once.
const BATCH: usize = 4096;

/// The most rows that a thread takes at a time. They differ so much in cost that more would leave threads idle.
const SHARE: usize = 16;

/// A [`Portfolio`] whose files have been read. Its rows are priced as a stream, in bounded memory.
pub struct Book<'a> {
    pricer: Pricer,
    columns: Arc<Columns>,
    /// The holdings are in this, or else in `bonds`.
    file: Option<HoldingsFile<'a>>,
    bonds: &'a [Holding],
    monitor: &'a Monitor<'a>,
}

impl Portfolio {
    /// Every row, in order, and the totals. A row that cannot be priced says why, and the others go on.
    ///
    /// # Errors
    /// As for [`open`](Self::open), or if the work is cancelled.
    pub fn price(&self, monitor: &Monitor<'_>) -> Result<(Vec<Row>, Report), Error> {
        let mut rows = Vec::new();
        let totals = self.open(monitor)?.price(Row::clone, |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok((rows, totals))
    }

    /// Checks the options and reads the files, with a note for each choice that is made.
    ///
    /// # Errors
    /// If an option is out of range, or a file cannot be read or leaves its columns or units in doubt.
    pub fn open<'a>(&'a self, monitor: &'a Monitor<'a>) -> Result<Book<'a>, Error> {
        let pricer = Pricer::new(self, monitor)?;
        let (file, bonds) = match &self.holdings {
            Holdings::File(source) => (Some(HoldingsFile::read(source, self, monitor)?), &[][..]),
            Holdings::Bonds(bonds) => (None, &bonds[..]),
        };
        Ok(Book { columns: Arc::new(Columns::new(&pricer)), pricer, file, bonds, monitor })
    }
}

impl Book<'_> {
    /// The columns of its rows.
    pub fn columns(&self) -> &Columns {
        &self.columns
    }

    /// Prices the rows and calls `prepare` on each, in parallel. `take` gets the outcomes in order. Returns the totals.
    ///
    /// # Errors
    /// If `take` fails, or the work is cancelled.
    pub fn price<T: Send>(
        &self,
        prepare: impl Fn(&Row) -> T + Sync,
        mut take: impl FnMut(T) -> Result<(), Error>,
    ) -> Result<Report, Error> {
        let records: Vec<_> = self.file.iter().flat_map(|file| file.records.rows()).collect();
        let count = records.len() + self.bonds.len();
        let done = AtomicUsize::new(0);
        let price = |index: usize| {
            let row = if let Some(file) = &self.file {
                let record = records[index];
                let outcome =
                    file.holding(record).map_err(Error::from).and_then(|holding| self.pricer.price(&holding));
                Row::new(record.line(), record.raw("id"), outcome, &self.columns)
            } else {
                let holding = &self.bonds[index];
                Row::new(index as u64 + 1, &holding.id, self.pricer.price(holding), &self.columns)
            };
            self.monitor.progress(Progress::new(done.fetch_add(1, Ordering::Relaxed) + 1, count));
            Ok::<_, Error>((prepare(&row), row))
        };
        let has_faces = self.file.as_ref().is_some_and(HoldingsFile::has_faces);
        let mut totals =
            Totals::new(&self.pricer, has_faces || self.bonds.iter().any(|bond| bond.face.is_some()));
        for start in (0..count).step_by(BATCH) {
            let batch = (start..count.min(start + BATCH)).into_par_iter().with_max_len(SHARE);
            let batch: Result<Vec<_>, _> = batch.map(|index| self.monitor.run(|| price(index))).collect();
            for (prepared, row) in batch? {
                totals.add(&row);
                take(prepared)?;
            }
        }
        Ok(totals.report(&self.pricer, self.monitor))
    }

    /// Gives the rows to `write` as text, piece by piece. Returns the totals.
    ///
    /// # Errors
    /// As for [`price`](Self::price).
    pub fn write(
        &self,
        format: Format,
        mut write: impl FnMut(&str) -> Result<(), Error>,
    ) -> Result<Report, Error> {
        if format == Format::Csv {
            write(&csv_line(self.columns.names()))?;
            return self.price(|row| csv_line(row.values().map(csv_cell)), |line| write(&line));
        }
        write("[")?;
        let mut commas = std::iter::once("").chain(std::iter::repeat(","));
        let object = |row: &Row| format!("\n  {}", serde_json::Value::from(row.record()));
        let totals =
            self.price(object, |text| commas.next().into_iter().chain([&*text]).try_for_each(&mut write))?;
        write("\n]\n").and(Ok(totals))
    }
}
