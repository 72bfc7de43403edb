//! Reads inputs within a size limit, and writes outputs whole or not at all.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::Error;

/// How an input is named in messages.
pub fn display_name(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

/// Reads a file, or standard input if the path is `-`. More than `megabytes` is refused.
pub fn read(path: &Path, megabytes: u64) -> Result<Vec<u8>, Error> {
    let name = display_name(path);
    let limit = megabytes.min(1 << 40) << 20;
    let mut bytes = Vec::new();
    let outcome = if path == "-" {
        std::io::stdin().take(limit + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
    };
    match outcome {
        Err(source) => Err(Error::Read { name, source }),
        Ok(length) if length as u64 > limit => {
            Err(Error::content(&name, format!("is larger than the limit of {megabytes} MB")))
        }
        Ok(_) => Ok(bytes),
    }
}

/// A file that is written in parts, and that a reader sees whole or not at all.
///
/// The parts go to a neighbouring file, which takes the name on [`finish`](Self::finish) and is removed otherwise.
/// A device or a pipe is written to directly.
#[derive(Debug)]
pub struct Output {
    path: PathBuf,
    partial: Option<TempPath>,
    file: File,
}

fn unwritable(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    move |source| Error::Write { path: path.to_owned(), source }
}

/// A new file beside `path`, with the usual permissions in place of a temporary file's private ones.
fn partial_beside(path: &Path) -> std::io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let prefix = format!("{}.", path.file_name().unwrap_or_default().display());
    tempfile::Builder::new().prefix(&prefix).suffix(".partial").make_in(folder, |own| File::create_new(own))
}

impl Output {
    /// Missing folders are made, and a link is followed.
    pub fn create(path: &Path) -> Result<Self, Error> {
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            let file = File::options().append(true).open(path).map_err(unwritable(path))?;
            return Ok(Self { path: path.to_owned(), partial: None, file });
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (file, partial) = partial_beside(&target).map_err(unwritable(path))?.into_parts();
        Ok(Self { path: target, partial: Some(partial), file })
    }

    /// Adds a part.
    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        self.file.write_all(text.as_bytes()).map_err(unwritable(&self.path))
    }

    /// Puts the file in its place.
    pub fn finish(mut self) -> Result<(), Error> {
        let Some(partial) = self.partial.take() else { return Ok(()) };
        partial.persist(&self.path).map_err(|failure| unwritable(&self.path)(failure.error))
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // The failure that led here is the one to report.
        let _ = self.partial.take().map(TempPath::close);
    }
}

/// Writes a whole [`Output`] at once.
pub fn write(path: &Path, contents: &str) -> Result<(), Error> {
    let mut output = Output::create(path)?;
    output.write(contents)?;
    output.finish()
}

/// Makes a folder and checks that files can be made in it, ahead of long work.
pub fn check_folder(folder: &Path) -> Result<(), Error> {
    partial_beside(&folder.join("probe")).and_then(NamedTempFile::close).map_err(unwritable(folder))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        write(&folder.path().join("taken/file"), "whole").unwrap();
        assert!(write(&folder.path().join("taken"), "cannot replace a folder").is_err());
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(read(&folder.path().join("taken/file"), 1).unwrap(), b"whole");
    }

    #[test]
    fn an_oversized_input_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("large");
        write(&path, &"x".repeat((1 << 20) + 1)).unwrap();
        assert!(read(&path, 1).unwrap_err().to_string().contains("limit of 1 MB"));
    }
}
