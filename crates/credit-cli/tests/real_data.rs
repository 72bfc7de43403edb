//! Checks on vendors' data, which cannot be kept in the repository. They run only when asked:
//! `CREDIT_DATA=FOLDER cargo test --workspace --test real_data`.

use std::collections::HashMap;
use std::path::PathBuf;

use serde_json::Value;

fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("CREDIT_DATA").expect("CREDIT_DATA names the folder")).join(name)
}

#[test]
fn the_regressions_match_statsmodels_on_moodys_yields() {
    let mut reference = csv::Reader::from_path(file("regression_reference.csv")).unwrap();
    let rows: Vec<HashMap<String, String>> = reference.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let flags: &[&str] = match row["spec"].as_str() {
            "blend_10_30" => &["--benchmark", "gs10,gs30"],
            "french_market" => &["--returns", "mkt_ret"],
            "mismatched_month_end" => &["--treasury", "gs30_eom"],
            _ => &[],
        };
        let mut command = assert_cmd::cargo::cargo_bin_cmd!("credit");
        command.args(["estimate", "longstaff-schwartz"]).arg(file("us_monthly_yields.csv")).args(flags);
        command.args([
            "--corporate",
            &row["rating"],
            "--from",
            "1977-03",
            "--to",
            "1992-12",
            "--format",
            "json",
        ]);
        let fits: Value = serde_json::from_slice(&command.output().unwrap().stdout).unwrap();
        let fit = &fits[usize::from(row["equation"] == "12")];
        let keys = [
            ("#", "#"),
            ("se_ols_#", "#_ordinary_error"),
            ("se_nw_#", "#_newey_west_error"),
            ("t_nw_#", "#_newey_west_t"),
            ("r2", "r_squared"),
        ];
        for (name, (theirs, ours)) in
            ["a", "b", "c"].into_iter().flat_map(|name| keys.map(|pair| (name, pair)))
        {
            let gap = fit[ours.replace('#', name)].as_f64().unwrap()
                - row[&theirs.replace('#', name)].parse::<f64>().unwrap();
            assert!(gap.abs() < 1e-8, "{ours} of {name} in {row:?}");
        }
    }
}

fn run(arguments: &[&str], files: &[&str]) -> Value {
    let output = assert_cmd::cargo::cargo_bin_cmd!("credit")
        .args(arguments)
        .args(files.iter().map(|name| file(name)))
        .args(["--format", "json"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn an_exchange_listed_note_is_fitted_from_its_quotes() {
    let folder = tempfile::tempdir().unwrap();
    let bond = folder.path().join("note.toml");
    std::fs::write(&bond, "[bond]\ncoupon = 0.066875\nfrequency = 4\nmaturity = 2028-04-30\ncalls = [{ from = 2021-04-30, price = 100 }]").unwrap();
    let flags = ["--per", "25", "--dirty", "--ex-days", "16", "--from", "2018-07-11", "--to", "2020-02-19"];
    let fit = run(
        &[&["estimate", "berndt", bond.to_str().unwrap()], &flags[..]].concat(),
        &["ECCX.csv", "DGS2.csv", "DGS10.csv"],
    );
    // A rough fit in Python.
    for (key, rough) in [("constant", 0.032), ("rate_loading", -1.03), ("mean_reversion", 0.71)] {
        assert!((fit[key].as_f64().unwrap() - rough).abs() < fit["errors"][key].as_f64().unwrap(), "{key}");
    }
    assert_eq!(fit["observations"], 85);
}
