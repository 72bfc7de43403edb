//! The manual's commands, printed results, examples and links.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn pages() -> Vec<(PathBuf, String)> {
    let within =
        |folder: &str| std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let paths = within("docs")
        .chain(within("crates").map(|folder| folder.join("README.md")))
        .chain([root().join("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each fenced block's language and text.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A TOML block whose first line names a file is saved. An `output` block holds lines that the block before printed.
/// Cargo's commands are left to `.ci/run` and `.ci/install`.
#[test]
fn every_command_runs_and_prints_what_is_shown() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_credit")).parent().unwrap();
    let run = |(path, page): &(PathBuf, String)| {
        let (folder, mut printed, mut count) = (tempfile::tempdir().unwrap(), String::new(), 0);
        std::os::unix::fs::symlink(root().join("fixtures"), folder.path().join("fixtures")).unwrap();
        for (language, text) in blocks(page) {
            match (language, text.lines().next().and_then(|line| line.strip_prefix("# "))) {
                ("toml", Some(name)) if name.ends_with(".toml") => {
                    std::fs::write(folder.path().join(name), text).unwrap()
                }
                ("sh", _) => {
                    let script: Vec<&str> = text
                        .lines()
                        .filter(|line| !line.contains("cargo ") && !line.starts_with(".ci/"))
                        .collect();
                    let output = std::process::Command::new("sh")
                        .args(["-ec", &script.join("\n")])
                        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
                        .current_dir(folder.path())
                        .output()
                        .unwrap();
                    printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
                    assert!(output.status.success(), "{path:?}: {text}{printed}");
                    count += script.len();
                }
                ("output", _) => {
                    let missing = text
                        .lines()
                        .find(|line| line.trim() != "..." && !squeezed(&printed).contains(&squeezed(line)));
                    assert!(
                        missing.is_none(),
                        "{path:?} shows {missing:?}, but this was printed:\n{printed}"
                    );
                }
                _ => {}
            }
        }
        count
    };
    assert!(pages().par_iter().map(run).sum::<usize>() > 20);
}

/// A crate's README is one of its doc tests.
#[test]
fn every_rust_example_is_one_that_is_run() {
    let (pages, is_run) = (pages(), |path: &Path| path.starts_with(root().join("crates")));
    for (path, page) in &pages {
        for (_, code) in blocks(page).filter(|block| block.0 == "rust") {
            assert!(pages.iter().any(|(own, text)| is_run(own) && text.contains(code)), "{path:?}");
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |line: &str| {
        line.trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for (path, page) in pages() {
        for link in page
            .split("```")
            .step_by(2)
            .flat_map(|prose| prose.split("](").skip(1))
            .filter_map(|rest| rest.split(')').next())
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = std::fs::read_to_string(if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            });
            let has_heading = |text: String| {
                heading.is_empty()
                    || text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(target.is_ok_and(has_heading), "{path:?} links to {link}");
        }
    }
}
