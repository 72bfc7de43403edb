//! Joins a user's files into the inputs of the papers' studies.

pub mod bonds;
pub mod spreads;

use std::path::{Path, PathBuf};

use credit_io::Conventions;
use credit_io::history::History;
use credit_math::InputError;

/// The files in a folder that could be tables, in order of name.
pub(crate) fn tables_in(folder: &Path) -> Result<Vec<PathBuf>, InputError> {
    let entries = std::fs::read_dir(folder).map_err(|error| {
        InputError::new("--data", folder.display(), format!("a folder that can be read; {error}"))
    })?;
    let is_text = |path: &PathBuf| {
        path.extension().is_some_and(|end| {
            ["csv", "tsv", "txt", "xlsx"].iter().any(|kind| end.eq_ignore_ascii_case(kind))
        })
    };
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_text).collect();
    paths.sort();
    Ok(paths)
}

/// The histories among a folder's text files, and why each of the others is not one.
pub(crate) fn read_folder(folder: &Path) -> Result<(Vec<History>, Vec<credit_io::Error>), InputError> {
    let (mut files, mut passed_over) = (Vec::new(), Vec::new());
    for path in tables_in(folder)? {
        History::read(&path, Conventions::default())
            .map_or_else(|error| passed_over.push(error), |file| files.push(file));
    }
    Ok((files, passed_over))
}
