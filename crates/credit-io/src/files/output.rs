//! One output: a file, a device or standard output.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

use super::pending::Pending;
use super::place::Place;
use super::run;
use crate::{Error, text};

/// The bytes that are gathered before they are written. So a progress bar does not run through a short output, and a
/// short one that fails prints nothing.
const MAX_HELD: usize = 4 << 20;

#[derive(Debug)]
enum Sink {
    File(Pending),
    Device(File),
    Standard,
}

/// A file that is written in parts, and that a reader sees whole or not at all.
///
/// The parts go to a file with no name, which takes the name on [`finish`](Self::finish), and the mode of any file
/// that it replaces. A device or a pipe is written to directly.
#[derive(Debug)]
pub struct Output {
    place: Place,
    /// It is gone once the output is finished.
    sink: Option<Sink>,
    held: Vec<u8>,
    is_terminal: bool,
}

impl Output {
    /// Missing folders are made, and a link is followed.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let place = Place::at(path);
        // To replace a file that the process is writing to would lose what it writes there.
        if run::is_open() && place.is(&Place::standard_output()) {
            return Self::standard();
        }
        run::claim(&place)?;
        let is_folder =
            path.as_os_str().is_empty() || path.to_string_lossy().ends_with(std::path::is_separator);
        let is_in_use = run::is_open() && place.is(&Place::standard_error());
        let sink = match place.path.clone().filter(|_| !is_in_use) {
            _ if is_folder => Err(ErrorKind::IsADirectory.into()),
            Some(target) => Pending::new(target).map(Sink::File),
            None => File::options().append(true).open(path).map(Sink::Device),
        };
        let sink = sink.map_err(Error::unwritable(path))?;
        let is_terminal = matches!(&sink, Sink::Device(device) if device.is_terminal());
        Ok(Self { place, sink: Some(sink), held: Vec::new(), is_terminal })
    }

    /// Standard output. It is no failure if its reader, such as `head`, has all that it wanted.
    pub fn standard() -> Result<Self, Error> {
        let place = Place::standard_output();
        run::claim(&place)?;
        Ok(Self {
            place,
            sink: Some(Sink::Standard),
            held: Vec::new(),
            is_terminal: io::stdout().is_terminal(),
        })
    }

    /// Whether it is standard output.
    pub fn is_standard(&self) -> bool {
        matches!(self.sink, Some(Sink::Standard))
    }

    /// Adds a part. A terminal is given it as [`printable`](text::printable).
    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        let text = if self.is_terminal { text::printable(text) } else { text.into() };
        self.add(text.as_bytes())
    }

    /// Adds a part that is not text, which a terminal is refused.
    #[cfg(feature = "xlsx")]
    pub(crate) fn write_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.is_terminal {
            return Err(crate::InputError::new(
                "the output",
                "a terminal",
                "a file or a pipe for a workbook",
            )
            .into());
        }
        self.add(bytes)
    }

    fn add(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.held.extend(bytes);
        // A device may be read as it is written.
        if self.held.len() > MAX_HELD || matches!(self.sink, Some(Sink::Device(_))) {
            self.flush()
        } else {
            Ok(())
        }
    }

    /// The error for a failure to write it.
    pub(crate) fn failure(&self, source: io::Error) -> Error {
        let name = if self.is_standard() { "the results" } else { &self.place.name };
        Error::unwritable(Path::new(name))(source)
    }

    fn flush(&mut self) -> Result<(), Error> {
        run::check(&self.place)?;
        let held = std::mem::take(&mut self.held);
        let written = match &mut self.sink {
            Some(Sink::File(Pending { file, .. }) | Sink::Device(file)) => file.write_all(&held),
            _ => io::stdout().write_all(&held).and_then(|()| io::stdout().flush()),
        };
        match written {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && self.is_standard() => Ok(()),
            written => written.map_err(|error| self.failure(error)),
        }
    }

    /// Puts the file in its place. Within [`as_one_run`](super::as_one_run), that waits for the run's end.
    pub fn finish(mut self) -> Result<(), Error> {
        self.flush()?;
        let Some(Sink::File(file)) = self.sink.take() else { return Ok(()) };
        file.sync().map_err(|error| self.failure(error))?;
        run::finish(&self.place.name, file)
    }
}

impl Drop for Output {
    /// Closes an unfinished file, which has no name and so is gone.
    fn drop(&mut self) {
        self.sink = None;
    }
}
