//! The command keeps flags, rendering and exit codes. Whatever else it needs belongs in a library.

use std::path::Path;

const MAX_LINES: usize = 1500;

fn lines_of_rust(path: &Path) -> usize {
    if path.is_dir() {
        std::fs::read_dir(path).unwrap().map(|entry| lines_of_rust(&entry.unwrap().path())).sum()
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        std::fs::read_to_string(path).unwrap().lines().count()
    } else {
        0
    }
}

#[test]
fn the_command_stays_thin() {
    let lines = lines_of_rust(concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/credit-cli/src").as_ref());
    assert!((1..=MAX_LINES).contains(&lines), "credit-cli/src has {lines} lines, and may have {MAX_LINES}");
}
