//! Whether two names are one file.

use std::fs::{self, Metadata};
use std::path::{Component, Path, PathBuf};

/// The name of standard input, and of standard output.
pub const STANDARD: &str = "-";

/// A longer chain of links is a loop.
const MAX_LINKS: usize = 40;

/// Where something is read from or written to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Place {
    /// As the user gave it.
    pub name: String,
    /// Its path without links or dots. A stream has none.
    pub path: Option<PathBuf>,
    /// Its device and its number there, if it exists and keeps what it is given.
    identity: Option<(u64, u64)>,
    /// Whether it is, or is to be, a file on disk.
    pub is_file: bool,
}

/// The absolute path that `path` leads to, through links and dots, whether or not it is there yet.
pub fn resolved(path: &Path) -> PathBuf {
    fn follow(path: &Path, reached: &mut PathBuf, links: &mut usize) {
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => _ = reached.pop(),
                _ => reached.push(part),
            }
            if let Some(target) = fs::read_link(&reached).ok().filter(|_| *links < MAX_LINKS) {
                *links += 1;
                reached.pop();
                follow(&target, reached, links);
            }
        }
    }
    let mut reached = PathBuf::new();
    follow(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()), &mut reached, &mut 0);
    reached
}

impl Place {
    pub fn at(path: &Path) -> Self {
        let target = resolved(path);
        // A name such as /dev/stdout can lead to a pipe, which has no path.
        let found = fs::metadata(path).or_else(|_| fs::metadata(&target)).ok();
        let is_file = found.as_ref().is_none_or(Metadata::is_file);
        let identity = found.as_ref().and_then(identity);
        Self { name: path.display().to_string(), path: is_file.then_some(target), identity, is_file }
    }

    fn stream(name: &str, found: Option<Metadata>) -> Self {
        let is_file = found.as_ref().is_some_and(Metadata::is_file);
        Self { name: name.to_owned(), path: None, identity: found.as_ref().and_then(identity), is_file }
    }

    pub fn standard_input() -> Self {
        Self::stream("standard input", behind(std::io::stdin()))
    }

    pub fn standard_output() -> Self {
        Self::stream("standard output", behind(std::io::stdout()))
    }

    pub fn standard_error() -> Self {
        Self::stream("standard error", behind(std::io::stderr()))
    }

    /// Whether what is written to the one would be in the other.
    pub fn is(&self, other: &Self) -> bool {
        let is_same_path = |(own, other): (&PathBuf, &PathBuf)| {
            let ignores_case = cfg!(any(windows, target_os = "macos"));
            own == other || (ignores_case && own.as_os_str().eq_ignore_ascii_case(other))
        };
        let paths = self.path.as_ref().zip(other.path.as_ref());
        paths.is_some_and(is_same_path) || (self.identity.is_some() && self.identity == other.identity)
    }
}

/// A terminal or /dev/null has none, so any number of outputs may go there.
#[cfg(unix)]
fn identity(found: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};
    (!found.file_type().is_char_device()).then(|| (found.dev(), found.ino()))
}

/// What a standard stream is joined to.
#[cfg(unix)]
fn behind(stream: impl std::os::fd::AsFd) -> Option<Metadata> {
    fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()
}

#[cfg(not(unix))]
fn identity(_: &Metadata) -> Option<(u64, u64)> {
    None
}

#[cfg(not(unix))]
fn behind<T>(_: T) -> Option<Metadata> {
    None
}
