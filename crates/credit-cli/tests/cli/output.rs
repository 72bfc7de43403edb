//! What every command does to the files that it reads and writes.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::fixture_path;

const PORTFOLIO: &str = "credit portfolio holdings.csv --curve curve.csv --date 2024-12-31";
const SWEEP: &str = "credit sweep merton.toml --vary firm.value=100:200:2";
const MERTON: &str = "credit estimate merton shares.csv --shares 60 --debt 1000 --rate 4%";

/// A job that names the curve file.
const JOB: &str = "model = 'reduced-form'\nvaluation_date = 2024-12-31\ncurve.file = 'curve.csv'\nspread.level = 0.01\n\
    rates = { kind = 'hull-white', mean_reversion = 0.05, volatility = 0.01 }\nbond = { coupon = 0.05, maturity = 5 }\n";

/// A copy of the first release's inputs, with that job.
struct Folder(TempDir);

struct Outcome {
    status: Option<i32>,
    printed: String,
    said: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for entry in fs::read_dir(fixture_path("v1/inputs")).unwrap().map(Result::unwrap) {
            fs::write(folder.0.path().join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
        }
        fs::write(folder.path("job.toml"), JOB).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a shell script in which `credit` is the binary.
    fn run(&self, script: &str) -> Outcome {
        let binaries = Path::new(env!("CARGO_BIN_EXE_credit")).parent().unwrap();
        let search = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        let output = shell.args(["-c", script]).env("PATH", search).current_dir(&self.0).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome { status: output.status.code(), printed: text(&output.stdout), said: text(&output.stderr) }
    }

    #[track_caller]
    fn succeed(&self, script: &str) -> Outcome {
        let outcome = self.run(script);
        assert_eq!(outcome.status, Some(0), "{script}: {}", outcome.said);
        outcome
    }

    /// Everything in it, with what each file holds.
    fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let mut contents = BTreeMap::new();
        let mut folders = vec![self.0.path().to_owned()];
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                folders.extend((path.is_dir() && !path.is_symlink()).then(|| path.clone()));
                contents.insert(path.clone(), fs::read(path).ok());
            }
        }
        contents
    }

    /// The script must end with this `status`, say these `words`, and change nothing.
    #[track_caller]
    fn assert_fails(&self, script: &str, status: i32, words: &str) {
        let before = self.contents();
        let Outcome { status: found, said, .. } = self.run(script);
        assert!(found == Some(status) && said.contains(words), "{script}: {found:?} {said}");
        assert!(self.contents() == before, "{script} changed a file");
    }
}

#[test]
fn no_output_may_be_an_input_under_any_name() {
    let folder = Folder::new();
    folder.succeed(
        "ln -s holdings.csv soft.csv; ln holdings.csv hard.csv; ln -s . here; ln -s curve.csv curve.svg; \
         mkdir fit plots; ln -s ../shares.csv fit/distances.svg; ln -s ../yields.csv plots/baa.svg",
    );
    for (name, columns, cells) in [
        ("quotes.csv", "price", "99"),
        ("steps.csv", "date,coupon", "2027-02-01,5"),
        ("fund.csv", "date,amount", "2027-02-01,10"),
    ] {
        fs::write(folder.path(name), format!("id,{columns}\nSample Rail 4.35 2029,{cells}\n")).unwrap();
    }
    let spellings =
        ["holdings.csv", "./holdings.csv", "$PWD/holdings.csv", "new/../holdings.csv", "here/holdings.csv"];
    for out in spellings.into_iter().chain(["soft.csv", "hard.csv"]) {
        folder.assert_fails(&format!("{PORTFOLIO} --out {out}"), 2, "holdings.csv, which is an input");
    }
    for (script, input) in [
        (format!("{PORTFOLIO} --totals curve.csv"), "curve.csv"),
        (format!("{PORTFOLIO} --calls calls.csv --out calls.csv"), "calls.csv"),
        (format!("{PORTFOLIO} --prices quotes.csv --out quotes.csv"), "quotes.csv"),
        (format!("{PORTFOLIO} --coupon-steps steps.csv --out steps.csv"), "steps.csv"),
        (format!("{PORTFOLIO} --sinking-fund fund.csv --totals fund.csv"), "fund.csv"),
        (format!("{PORTFOLIO} >> holdings.csv"), "holdings.csv"),
        (PORTFOLIO.replace("holdings.csv", "-") + " --out holdings.csv < holdings.csv", "standard input"),
        ("credit price job.toml --out job.toml".into(), "job.toml"),
        ("credit price job.toml --out curve.csv".into(), "curve.csv"),
        ("credit cashflows job.toml --out job.toml".into(), "job.toml"),
        ("credit sweep job.toml --vary bond.coupon=0.01:0.02:2 --plot curve.svg".into(), "curve.csv"),
        (format!("{MERTON} --out fit"), "shares.csv"),
        ("credit estimate longstaff-schwartz yields.csv --corporate baa --plots plots".into(), "yields.csv"),
    ] {
        folder.assert_fails(&script, 2, &format!("{input}, which is an input"));
    }
}

#[test]
fn no_output_may_be_another() {
    let folder = Folder::new();
    folder.succeed("ln -s risk.csv ahead.csv; echo old > old.csv; ln old.csv same.csv");
    for outputs in [
        "--out risk.csv --totals risk.csv",
        "--out new/risk.csv --totals new/./risk.csv",
        "--out risk.csv --totals ahead.csv",
        "--out old.csv --totals same.csv",
        "--out new --totals new/totals.csv",
        "--out new/risk.csv --totals new",
    ] {
        folder.assert_fails(&format!("{PORTFOLIO} {outputs}"), 2, "which is also an output");
    }
    for outputs in ["--totals old.csv >> old.csv", "--totals -", "--out /dev/stdout --totals -"] {
        folder.assert_fails(&format!("{PORTFOLIO} {outputs}"), 2, "two outputs would go there");
    }
    folder.assert_fails(&format!("{SWEEP} --plot a.svg --out a.svg"), 2, "which is also an output");
    folder.succeed(&format!("{PORTFOLIO} --out /dev/null --totals /dev/null"));
}

#[test]
fn a_run_that_fails_leaves_the_old_files_and_no_others() {
    let folder = Folder::new();
    folder.succeed(
        "echo old > risk.csv; echo old > plot.svg; mkdir -p fit/distances.svg; echo old > fit/distances.csv",
    );
    let matured = PORTFOLIO.replace("--curve curve.csv --date 2024", "--curve 4% --date 2199");
    for (script, status, words) in [
        (format!("{PORTFOLIO} --out risk.csv --totals risk.csv/totals.csv"), 2, "neither inside nor around"),
        (format!("{PORTFOLIO} --out new/risk.csv --totals /dev/full"), 1, "cannot write"),
        (format!("{PORTFOLIO} --out new/"), 1, "cannot write"),
        (format!("{matured} --out risk.csv --totals new/totals.csv"), 2, "nothing was saved"),
        (format!("{SWEEP} --plot plot.svg > /dev/full"), 1, "cannot write the results"),
        (format!("{MERTON} --out fit"), 1, "cannot write fit/distances.svg"),
        (format!("{MERTON} --equity none --out new"), 2, "none"),
        ("credit repro no-such-paper --out new".into(), 2, "no-such-paper"),
        // The limit on a file's size stands in for a disk that fills.
        (format!("trap '' XFSZ; ulimit -f 1; {PORTFOLIO} --out risk.csv"), 1, "cannot write risk.csv"),
        (format!("trap '' XFSZ; ulimit -f 1; {PORTFOLIO} --out risk.xlsx"), 1, "cannot write risk.xlsx"),
    ] {
        folder.assert_fails(&script, status, words);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_is_killed_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    let row = "5,2054-01-15,95,2027-01-15,100\n";
    fs::write(
        folder.path("long.csv"),
        format!("coupon,maturity,price,call date,call price\n{}", row.repeat(20_000)),
    )
    .unwrap();
    fs::write(folder.path("risk.csv"), "old").unwrap();
    let before = folder.contents();
    let arguments =
        "portfolio long.csv --curve 4% --date 2024-12-31 --out risk.csv --totals new/totals.csv".split(' ');
    let mut command = Command::new(env!("CARGO_BIN_EXE_credit"));
    let mut child = command.args(arguments).current_dir(&folder.0).stderr(Stdio::null()).spawn().unwrap();
    // Both outputs are open once the process has two nameless files in the folder.
    let is_pending =
        |link: &PathBuf| link.starts_with(folder.0.path().canonicalize().unwrap()) && !link.exists();
    let pending = |process: u32| {
        let open = fs::read_dir(format!("/proc/{process}/fd")).unwrap().flatten();
        open.filter_map(|entry| fs::read_link(entry.path()).ok()).filter(is_pending).count()
    };
    while pending(child.id()) < 2 {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it could be killed");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(folder.contents() == before);
}

#[test]
fn a_replaced_file_keeps_its_mode_and_its_link_and_a_read_only_one_is_refused() {
    let folder = Folder::new();
    folder.succeed(
        "echo old > risk.csv; chmod 640 risk.csv; ln -s risk.csv link.csv; ln -s later.csv ahead.csv",
    );
    folder.succeed(&format!("{PORTFOLIO} --out link.csv --totals ahead.csv"));
    assert_eq!(fs::metadata(folder.path("risk.csv")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(folder.text("risk.csv").contains("Sample Rail") && folder.text("later.csv").starts_with("key,"));
    assert!(folder.path("link.csv").is_symlink() && folder.path("ahead.csv").is_symlink());

    folder.succeed(
        "mkdir fit; touch plot.svg fit/distances.svg; chmod 444 risk.csv plot.svg fit/distances.svg",
    );
    for script in [
        format!("{PORTFOLIO} --out link.csv"),
        format!("{SWEEP} --plot plot.svg"),
        format!("{MERTON} --out fit"),
    ] {
        folder.assert_fails(&script, 2, "read-only");
    }
}

#[test]
fn without_a_format_a_file_follows_its_extension() {
    let folder = Folder::new();
    for command in [PORTFOLIO, SWEEP, "credit price job.toml", "credit cashflows job.toml"] {
        for (name, format) in [("out.csv", "csv"), ("out.JSON", "json"), ("out.tsv", "tsv")] {
            assert_eq!(folder.succeed(&format!("{command} --out {name}")).printed, "");
            assert_eq!(
                folder.text(name),
                folder.succeed(&format!("{command} --format {format} --out -")).printed
            );
        }
        assert_eq!(
            folder.text("out.tsv").lines().next().unwrap().replace('\t', ","),
            folder.text("out.csv").lines().next().unwrap()
        );
    }
    assert!(!folder.path("-").exists());

    let outcome = folder.succeed(&format!("{PORTFOLIO} --out risk.csv --totals totals.json"));
    assert!(serde_json::from_str::<Value>(&folder.text("totals.json")).unwrap()["priced"].is_u64());
    assert!(!outcome.said.contains("is written as"));
    let outcome = folder.succeed(&format!("{PORTFOLIO} --format json --out risk.csv"));
    assert!(folder.text("risk.csv").starts_with('[') && outcome.said.contains("risk.csv is written as json"));
    let outcome = folder.succeed(&format!("{PORTFOLIO} --out risk.xls"));
    assert!(
        folder.text("risk.xls").starts_with("id ") && outcome.said.contains("risk.xls is written as table")
    );
    folder.assert_fails(&format!("{MERTON} --out -"), 2, "must be a folder");
}

#[test]
fn a_workbook_gives_back_its_text_and_its_numbers() {
    let folder = Folder::new();
    let ids = ["00123", "12345E678", "=1+1", "@SUM(A1)", "2030-01-15"];
    let rows = ids.map(|id| format!("{id},5.125,2030-01-15,99.123456789\n")).concat();
    fs::write(folder.path("ids.csv"), format!("id,coupon,maturity,price\n{rows}")).unwrap();
    let flags = "--curve 4% --date 2024-12-31";
    folder.succeed(&format!("credit portfolio ids.csv {flags} --out risk.xlsx"));
    let read = |arguments: &str| -> Vec<Value> {
        let printed = folder.succeed(&format!("credit portfolio {arguments} {flags} --format json")).printed;
        serde_json::from_str(&printed).unwrap()
    };
    let again = read("risk.xlsx --coupon-unit decimal");
    assert_eq!(Vec::from_iter(again.iter().map(|row| row["id"].as_str().unwrap())), ids);
    assert_eq!(
        [&again[0]["coupon"], &again[0]["oas"]],
        [&read("ids.csv")[0]["coupon"], &read("ids.csv")[0]["oas"]]
    );
}

#[test]
fn no_control_character_reaches_a_message_a_table_or_a_chart() {
    let folder = Folder::new();
    let noise = "\u{1b}[31m\u{7}\u{9b}\u{202e}";
    let write = |name: &str, text: String| fs::write(folder.path(name), text).unwrap();
    write(
        "noisy.csv",
        format!("id,coupon,maturity,price,x{noise}\na{noise},5,2030-01-15,99,1\nb,{noise},2030-01-15,99,1\n"),
    );
    write("noisy.json", serde_json::json!({ "model": "merton", noise: 1 }).to_string());
    write("series.csv", folder.text("yields.csv").replace(",baa,", &format!(",baa{noise},")));
    let study =
        format!("credit estimate longstaff-schwartz series.csv --corporate 'baa{noise}' --plots plots");
    for script in [
        "credit portfolio noisy.csv --curve 4% --date 2024-12-31".to_owned(),
        "credit price noisy.json".to_owned(),
        format!("credit price '{noise}'"),
        format!("credit price job.toml --format '{noise}'"),
        format!("{study} && cat plots/*.svg"),
    ] {
        let Outcome { printed, said, .. } = folder.run(&script);
        let shown = printed + &said;
        assert!(shown.contains("[31m") || script.contains("--format"), "{script}: {shown}");
        assert!(!shown.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}']), "{script}: {shown:?}");
    }
    // A file or a pipe for programs keeps what the input had.
    let rows = folder.succeed("credit portfolio noisy.csv --curve 4% --date 2024-12-31 --format csv").printed;
    assert!(rows.contains(noise));
}
