//! Compares exhibits with insta's snapshot files, and leaves changes where `cargo insta review` looks.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use credit_io::{Error, files};
use similar::TextDiff;

/// What insta writes above the snapshots of the test that checks the same exhibits.
const HEADER: &str = "---\nsource: crates/credit-repro/tests/reports.rs\n---\n";

fn stored(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n");
    text.split_once("\n---\n").map_or(String::new(), |(_, body)| body.trim_end().to_owned() + "\n")
}

fn remove(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        Err(source) if source.kind() != ErrorKind::NotFound => {
            Err(Error::Write { path: path.to_owned(), source })
        }
        _ => Ok(()),
    }
}

/// Returns a diff for each snapshot that is new, changed, or no longer made. Only files whose names
/// start with `prefix` can count as no longer made.
pub fn compare(
    folder: &Path,
    prefix: &str,
    computed: &[(String, String)],
    accept: bool,
) -> Result<Vec<String>, Error> {
    let mut diffs = Vec::new();
    for (name, text) in computed {
        let (path, pending) = (folder.join(format!("{name}.snap")), folder.join(format!("{name}.snap.new")));
        let old = stored(&path);
        remove(&pending)?;
        if old != *text {
            let [before, after] = ["committed", "computed"].map(|side| format!("{name} ({side})"));
            diffs.push(TextDiff::from_lines(&old, text).unified_diff().header(&before, &after).to_string());
            files::write(if accept { &path } else { &pending }, &format!("{HEADER}{text}"))?;
        }
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let file = entry.file_name().to_string_lossy().into_owned();
        let Some(name) = file.strip_suffix(".snap").filter(|name| name.starts_with(prefix)) else { continue };
        if computed.iter().all(|(made, _)| made != name) {
            diffs.push(format!("{name}: no exhibit makes this snapshot any more; --accept removes it\n"));
            if accept {
                remove(&entry.path())?;
            }
        }
    }
    Ok(diffs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_shown_and_left_pending_until_it_is_accepted() {
        let folder = tempfile::tempdir().unwrap();
        let run = |name: &str, text: &str, accept| {
            compare(folder.path(), "a-", &[(name.to_owned(), text.to_owned())], accept).unwrap()
        };
        let pending = folder.path().join("a-1.snap.new");
        assert_eq!(run("a-1", "price 1\n", true).len(), 1);
        assert!(run("a-1", "price 1\n", false).is_empty());

        for _ in 0..2 {
            assert!(run("a-1", "price 2\n", false)[0].contains("-price 1\n+price 2\n"));
            assert!(pending.exists());
        }
        run("a-1", "price 2\n", true);
        assert!(run("a-1", "price 2\n", false).is_empty() && !pending.exists());
        assert!(run("a-2", "price 2\n", false)[1].starts_with("a-1: no exhibit"));
    }
}
