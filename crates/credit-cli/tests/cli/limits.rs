//! Past each limit, and with nowhere to write, in a process that may use 1 GB.

use crate::{edited, fixture_path, printed};

/// The exit status and the messages of a shell command in which `credit` is the binary.
fn capped(script: &str, input: impl Into<Vec<u8>>) -> (Option<i32>, String) {
    let mut command = assert_cmd::Command::new("bash");
    command.args([
        "-c",
        &format!("ulimit -v 1000000; set -o pipefail; credit() {{ \"$0\" \"$@\"; }}; {script}"),
        env!("CARGO_BIN_EXE_credit"),
    ]);
    let output = command
        .env("RAYON_NUM_THREADS", "2")
        .current_dir(fixture_path("v1/inputs"))
        .write_stdin(input)
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned())
}

#[track_caller]
fn assert_ends(script: &str, input: impl Into<Vec<u8>>, status: i32, words: &str) {
    let (found, said) = capped(script, input);
    assert!(
        found == Some(status) && said.contains(words) && !said.contains("panicked"),
        "{script}: {found:?} {said:.300}"
    );
}

#[test]
fn files_past_a_limit_are_refused() {
    let portfolio = "credit portfolio - --curve 0.04 --date 2024-12-31";
    assert_ends("credit price /dev/zero", "", 2, "limit of 4 MB");
    assert_ends("credit estimate rates /dev/zero", "", 2, "limit of 128 MB");
    assert_ends(
        portfolio,
        format!("coupon,maturity,price\n{}", "5,9,99\n".repeat(1_000_001)),
        2,
        "1000000 rows",
    );
    assert_ends(portfolio, "a,".repeat(5_000_000), 2, "1000 columns");
    assert_ends(
        "credit estimate rates -",
        format!("date{}\n{}", ",a".repeat(900), format!("2024-01-31{}\n", ",1".repeat(900)).repeat(6000)),
        2,
        "5000000 cells",
    );
    for nested in [
        format!("a = {}", "[".repeat(1_000_000)),
        format!("{}a = 1", "a.".repeat(1_000_000)),
        "{\"a\":".repeat(500_000),
    ] {
        assert_ends("credit price -", nested, 2, "is not valid");
    }
    assert_ends("credit price -", format!("a = [{}]", "1,".repeat(2_000_000)), 2, "model is missing");
}

#[test]
fn work_past_a_limit_is_refused() {
    let many = |item: &dyn Fn(usize) -> String, count: usize| (1..=count).map(item).collect::<String>();
    let cases = [
        (
            "acharya-carpenter",
            "[1, 2, 3, 4, 5]",
            format!("[{}]", many(&|k| format!("{k}e-3,"), 401)),
            "1 to 400",
        ),
        ("acharya-carpenter", "# tolerance", "steps = 1e9 #".to_owned(), "method.steps"),
        ("acharya-carpenter", "\"accurate\"", "'paper'\nsteps = 1e6".to_owned(), "method.steps"),
        (
            "acharya-carpenter",
            "calls = [",
            format!("calls = [{}", many(&|k| format!("{{ on = {k}e-4, price = 100 }},"), 10_000)),
            "at most 10000",
        ),
        ("longstaff-schwartz", "[method]", "[method]\nsteps = 1e7".to_owned(), "method.steps"),
        (
            "chen-geske",
            "debts = [",
            format!("debts = [{}", many(&|k| format!("{{ due = {k}e-3, amount = 1 }},"), 400)),
            "at most 400",
        ),
        ("cao-wei", "tolerance = 0.002", "paths = 1e13".to_owned(), "method.paths"),
        ("cao-wei", "= 250", "= 1e6".to_owned(), "checks_per_year"),
        ("berndt", "[method]", "[method]\nsteps = 1e8".to_owned(), "method.steps"),
        ("berndt", "\"accurate\"", "'paper'\npaths = 1e13".to_owned(), "method.paths"),
        ("reduced-form", "[spread]", "[method]\nsteps = 1e6".to_owned(), "method.steps"),
        ("merton", "maturity = 1", "maturity = 201".to_owned(), "at most 200"),
    ];
    for (model, from, to, words) in cases {
        assert_ends("credit price -", edited(&printed(&["example", model], ""), from, &to), 2, words);
    }
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_place_that_cannot_be_written_is_named() {
    let portfolio = "credit portfolio holdings.csv --curve 0.04 --date 2024-12-31";
    assert_ends(
        "credit sweep merton.toml --vary firm.value=100:200:500 --format json | head -c 1",
        "",
        0,
        "",
    );
    assert_ends(&format!("{portfolio} 2>/dev/full"), "", 0, "");
    assert_ends(&format!("{portfolio} --out /dev/stderr"), "", 0, "Sample Rail");
    assert_ends("credit price merton.toml > /dev/full", "", 1, "cannot write the results");
    for script in [
        &format!("{portfolio} --out merton.toml/risk.csv"),
        "credit repro --out merton.toml/report",
        "credit sweep merton.toml --vary firm.value=100:200:2 --plot merton.toml/plot.svg",
        "credit estimate merton shares.csv --shares 60 --debt 1000 --out merton.toml/fit",
    ] {
        assert_ends(script, "", 1, "cannot write merton.toml");
    }
}
