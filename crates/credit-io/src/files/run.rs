//! The files of one command: no output may be an input or another output, and all are written or none.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::pending::Pending;
use super::place::Place;
use crate::{Error, InputError};

#[derive(Default)]
struct Run {
    inputs: Vec<Place>,
    outputs: Vec<Place>,
    /// The outputs that are whole, each under the name that it was given.
    finished: Vec<(String, Pending)>,
}

/// A job's files are read on any thread, and far from the command that names its outputs, so this is the process's.
static RUN: Mutex<Option<Run>> = Mutex::new(None);

fn current() -> MutexGuard<'static, Option<Run>> {
    RUN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the run, also on a panic.
struct End;

impl Drop for End {
    fn drop(&mut self) {
        *current() = None;
    }
}

/// Does `work` as a command should: no file that it writes may be one that it reads, one that it has written, or
/// read-only. Its files take their places together once it has succeeded, and otherwise not at all.
///
/// This holds for whatever the process reads and writes through [this module](super) meanwhile, on any thread. So it
/// is for a `main`, and only one can be under way.
///
/// ```
/// use credit_io::{Error, files};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("holdings.csv");
/// files::write(&path, "coupon,maturity,price")?;
/// let outcome: Result<(), Error> = files::as_one_run(|| {
///     files::read(&path, 1)?;
///     files::write(&folder.path().join("./holdings.csv"), "yield")
/// });
/// assert!(outcome.is_err());
/// assert_eq!(files::read(&path, 1)?, b"coupon,maturity,price");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn as_one_run<T, E: From<Error>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    let _end = begin()?;
    let outcome = work()?;
    let run = current().as_mut().map(std::mem::take).unwrap_or_default();
    run.outputs.iter().try_for_each(|output| run.refuse_input(output))?;
    put_in_place(&run.finished)?;
    Ok(outcome)
}

fn begin() -> Result<End, Error> {
    let mut run = current();
    if run.is_some() {
        return Err(InputError::new("a run", "under way", "ended before another begins").into());
    }
    *run = Some(Run::default());
    Ok(End)
}

/// Whatever is likely to fail is done for every file before the first is replaced.
fn put_in_place(files: &[(String, Pending)]) -> Result<(), Error> {
    let stage = |(name, file): &(String, Pending)| file.stage().map_err(Error::unwritable(Path::new(name)));
    let staged: Vec<_> = files.iter().map(stage).collect::<Result<_, _>>()?;
    for (partial, (name, file)) in staged.into_iter().zip(files) {
        partial.persist(&file.target).map_err(|failure| Error::unwritable(Path::new(name))(failure.error))?;
    }
    Ok(())
}

fn refusal(output: &Place, allowed: String) -> Error {
    InputError::new("an output", &output.name, allowed).into()
}

impl Run {
    fn refuse_input(&self, output: &Place) -> Result<(), Error> {
        match self.inputs.iter().find(|input| input.is_file && input.is(output)) {
            Some(input) => {
                Err(refusal(output, format!("another file than {}, which is an input", input.name)))
            }
            None => Ok(()),
        }
    }
}

pub(super) fn is_open() -> bool {
    current().is_some()
}

pub(super) fn note_input(place: impl FnOnce() -> Place) {
    if let Some(run) = current().as_mut() {
        let place = place();
        if !run.inputs.contains(&place) {
            run.inputs.push(place);
        }
    }
}

/// Refuses an output that is one of the inputs so far.
pub(super) fn check(output: &Place) -> Result<(), Error> {
    current().as_ref().map_or(Ok(()), |run| run.refuse_input(output))
}

/// Notes a new output, unless it is refused.
pub(super) fn claim(output: &Place) -> Result<(), Error> {
    let mut run = current();
    let Some(run) = run.as_mut() else { return Ok(()) };
    run.refuse_input(output)?;
    let is_standard = *output == Place::standard_output();
    if let Some(other) =
        run.outputs.iter().find(|&other| other.is(output) || (is_standard && other == output))
    {
        if is_standard && other == output {
            return Err(Error::content(
                &output.name,
                "two outputs would go there; send one of them to a file",
            ));
        }
        return Err(refusal(output, format!("another place than {}, which is also an output", other.name)));
    }
    // One name cannot be both a file and a folder, and that would show only after the first was in place.
    let is_nested = |other: &&Place| {
        other
            .path
            .as_ref()
            .zip(output.path.as_ref())
            .is_some_and(|(a, b)| a.starts_with(b) || b.starts_with(a))
    };
    if let Some(other) = run.outputs.iter().find(is_nested) {
        return Err(refusal(
            output,
            format!("neither inside nor around {}, which is also an output", other.name),
        ));
    }
    if output.path.as_deref().is_some_and(is_read_only) {
        return Err(refusal(output, "a file that may be written, and it is read-only".to_owned()));
    }
    run.outputs.push(output.clone());
    Ok(())
}

/// A rename would replace such a file, since it needs only the folder's leave.
fn is_read_only(path: &Path) -> bool {
    let is_denied = || {
        File::options().write(true).open(path).is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
    };
    fs::metadata(path).is_ok_and(|found| found.permissions().readonly() || is_denied())
}

/// Puts a whole file in its place: now, or with the others at the end of a run.
pub(super) fn finish(name: &str, file: Pending) -> Result<(), Error> {
    let finished = (name.to_owned(), file);
    if let Some(run) = current().as_mut() {
        run.finished.push(finished);
        return Ok(());
    }
    put_in_place(&[finished])
}
