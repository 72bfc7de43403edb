//! Reads inputs within a size limit, and writes outputs whole or not at all.
//!
//! Every file is read and written through here, so [`as_one_run`] sees them all and can keep them apart.

mod output;
mod pending;
mod place;
mod run;

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

pub use output::Output;
pub use run::as_one_run;

use self::pending::Pending;
use self::place::{Place, STANDARD};
use crate::Error;

/// How an input is named in messages.
pub fn display_name(path: &Path) -> String {
    if path == STANDARD { "standard input".to_owned() } else { path.display().to_string() }
}

/// Reads a file, or standard input if the path is `-`. More than `megabytes` is refused.
pub fn read(path: &Path, megabytes: u64) -> Result<Vec<u8>, Error> {
    let name = display_name(path);
    run::note_input(|| if path == STANDARD { Place::standard_input() } else { Place::at(path) });
    let limit = megabytes.min(1 << 40) << 20;
    let mut bytes = Vec::new();
    let outcome = if path == STANDARD {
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

/// Writes a whole [`Output`] at once.
pub fn write(path: &Path, contents: &str) -> Result<(), Error> {
    let mut output = Output::create(path)?;
    output.write(contents)?;
    output.finish()
}

/// Makes a folder and checks that files can be made in it, ahead of long work.
///
/// Within [`as_one_run`] the folder is not made until a file goes into it.
pub fn check_folder(folder: &Path) -> Result<(), Error> {
    if !run::is_open() {
        fs::create_dir_all(folder).map_err(Error::unwritable(folder))?;
    } else if folder == STANDARD {
        let allowed = "a folder, since several files go into it; write ./- for one of that name";
        return Err(crate::InputError::new("the output", "standard output", allowed).into());
    }
    Pending::new(place::resolved(folder).join("probe")).map(drop).map_err(Error::unwritable(folder))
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
