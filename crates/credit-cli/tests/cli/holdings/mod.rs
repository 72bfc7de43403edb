//! Holdings files: their terms, their prices and their layouts.

mod calls;
mod doubts;
mod layouts;
mod prices;
mod terms;
mod vendor;

use serde_json::Value;

use crate::fixture_path;

/// What `credit portfolio` gave and said.
struct Run {
    rows: Vec<Value>,
    said: String,
    code: i32,
}

/// Runs it in the folder of made-up holdings on 2024-12-31, unless `flags` give a date. Each of the `files` is a flag
/// and the text of a file for it. Flags are split at spaces, and `~` stands for a space in one.
fn run_with(flags: &str, input: &str, files: &[(&str, &str)]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("credit");
    command.current_dir(fixture_path("holdings")).args(["portfolio", "--format", "json"]);
    command.args(flags.split_whitespace().map(|flag| flag.replace('~', " ")));
    for (flag, usual) in [("--date", "2024-12-31"), ("--curve", "4.5%")] {
        command.args(if flags.contains(&format!("{flag} ")) { vec![] } else { vec![flag, usual] });
    }
    for (flag, text) in files {
        let path = folder.path().join(format!("{}.csv", flag.trim_start_matches('-')));
        std::fs::write(&path, text).unwrap();
        command.arg(flag).arg(path);
    }
    let output = command.write_stdin(input).output().unwrap();
    Run {
        rows: serde_json::from_slice(&output.stdout).unwrap_or_default(),
        said: String::from_utf8(output.stderr).unwrap(),
        code: output.status.code().unwrap(),
    }
}

fn run(flags: &str, input: &str) -> Run {
    run_with(flags, input, &[])
}

impl Run {
    /// Each row's number under `key` must be within `tolerance` of the one that is `expected`. NaN stands for none.
    #[track_caller]
    fn has(&self, key: &str, expected: &[f64], tolerance: f64) -> &Self {
        let found: Vec<f64> = self.rows.iter().map(|row| row[key].as_f64().unwrap_or(f64::NAN)).collect();
        let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
        let is_right = found.len() == expected.len() && found.iter().zip(expected).all(agree);
        assert!(is_right && self.code == 0, "{key} is {found:?}: {:?}\n{}", self.texts("status"), self.said);
        self
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Self {
        assert!(self.said.contains(words), "no {words:?} in {}", self.said);
        self
    }

    #[track_caller]
    fn refuses(&self, words: &str) {
        assert!(self.code == 2 && self.rows.is_empty(), "{}", self.said);
        self.says(words);
    }

    fn texts(&self, key: &str) -> Vec<&str> {
        self.rows.iter().map(|row| row[key].as_str().unwrap_or("")).collect()
    }

    #[track_caller]
    fn number(&self, row: usize, key: &str) -> f64 {
        let number = self.rows.get(row).and_then(|row| row[key].as_f64());
        number.unwrap_or_else(|| panic!("no {key} in row {row}: {:?}\n{}", self.texts("status"), self.said))
    }
}
