//! The folders of `fixtures` that record a release: `v1`, `v2` and so on.

use std::path::{Path, PathBuf};
use std::process::Output;

pub const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures");

pub struct Release {
    pub name: String,
}

/// What a folder holds, in order.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let listed = std::fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<PathBuf> = listed.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// The release that `FREEZE` names.
fn recording() -> Option<String> {
    std::env::var("FREEZE").ok()
}

impl Release {
    pub fn all() -> Vec<Self> {
        let is_release = |name: &String| {
            name.strip_prefix('v').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        let folders = entries(FIXTURES.as_ref()).into_iter().filter(|path| path.is_dir());
        let names: Vec<String> = folders
            .map(|path| path.file_name().unwrap().to_str().unwrap().to_owned())
            .filter(is_release)
            .collect();
        assert!(!names.is_empty(), "{FIXTURES} holds no release");
        if let Some(name) = recording() {
            assert!(names.contains(&name), "FREEZE is {name}; it must be one of the folders {names:?}");
        }
        names.into_iter().map(|name| Self { name }).collect()
    }

    pub fn path(&self, file: &str) -> PathBuf {
        Path::new(FIXTURES).join(&self.name).join(file)
    }

    pub fn read(&self, file: &str) -> String {
        std::fs::read_to_string(self.path(file))
            .unwrap_or_else(|error| panic!("{}/{file}: {error}", self.name))
    }

    pub fn is_recording(&self) -> bool {
        recording().is_some_and(|name| name == self.name)
    }

    /// Writes the file if this release is being recorded. One that exists is never touched.
    pub fn record(&self, file: &str, text: impl FnOnce() -> String) {
        let path = self.path(file);
        if self.is_recording() && !path.exists() {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            credit_io::files::write(&path, &text()).unwrap();
        }
    }

    /// Runs today's command in the folder of the release's inputs.
    pub fn credit(&self, arguments: &str, input: &str) -> Output {
        assert_cmd::cargo::cargo_bin_cmd!("credit")
            .args(arguments.split_whitespace())
            .current_dir(self.path("inputs"))
            .write_stdin(input)
            .output()
            .unwrap()
    }
}
