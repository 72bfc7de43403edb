//! Reads inputs within a size limit, and writes outputs whole or not at all.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use crate::Error;

/// How an input is named in messages.
pub fn display_name(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}

/// Reads a file, or standard input if the path is `-`. More than `megabytes` is refused.
pub fn read(path: &Path, megabytes: u64) -> Result<Vec<u8>, Error> {
    let (name, limit) = (display_name(path), megabytes << 20);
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

/// Writes to a neighbouring file and renames it, so that a reader never sees half of the contents.
/// Missing folders are made.
pub fn write(path: &Path, contents: &str) -> Result<(), Error> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(format!(".{}.partial", std::process::id()));
    let outcome = path
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(&partial, contents))
        .and_then(|()| fs::rename(&partial, path));
    outcome.map_err(|source| {
        // The first failure is the one to report, and there may be nothing to remove.
        let _ = fs::remove_file(&partial);
        Error::Write { path: path.to_owned(), source }
    })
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
