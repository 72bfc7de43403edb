//! Reading jobs, refusing bad ones, and the formats of the results.

use super::*;

const JOB: &str = r#"model = "acharya-carpenter"
[rates]
kind = "vasicek"
short_rate = 0.04
mean_reversion = 0.3
long_run_rate = 0.05
volatility = 0.012
[firm]
value = 150
volatility = 0.28
rate_correlation = -0.3
[bond]
coupon = 0.07
maturity = 4
"#;

#[test]
fn every_spelling_of_a_job_gives_the_same_result() {
    let json = r#"{"model": "acharya-carpenter", "firm": {"value": 150.0, "volatility": "28%", "rate_correlation": -0.3,
        "payout": null}, "bond": {"coupon": "700bp", "maturity": 4, "frequency": "semiannual"}, "rates": {"kind": "Vasicek",
        "short_rate": "4 %", "mean_reversion": 0.3, "long_run_rate": 0.05, "volatility": 1.2e-2}}"#;
    let windows = format!("\u{feff}# Société\n{JOB}").replace('\n', "\r\n");
    let expected = priced(JOB);
    assert_eq!(priced(json), expected);
    assert_eq!(priced(windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()), expected);
}

#[test]
fn csv_holds_the_same_numbers_as_json() {
    let (json, csv) = (priced(JOB), printed(&["price", "-", "--format", "csv"], JOB));
    assert!(csv.starts_with("key,value,error,unit\n"));
    assert!(csv.contains(&format!("\nprice,{},{},per 100\n", json["price"], json["error"])));
    assert!(csv.contains(&format!("\nspread,{},{},decimal\n", json["spread"], json["errors"]["spread"])));
}

#[test]
fn bad_keys_and_values_are_named_with_a_remedy() {
    let cases: [(&str, &str, &[&str]); 21] = [
        ("rate_correlation", "payuot", &["firm.payuot", "did you mean payout?"]),
        ("rate_correlation", "correlation", &["did you mean rate_correlation?"]),
        ("[firm]", "[frim]", &["frim", "did you mean firm?"]),
        ("-0.3", "1.2", &["firm.rate_correlation is 1.2", "at most 1"]),
        ("0.04", "5.0", &["rates.short_rate is 5", "write 0.05"]),
        ("0.28", "28", &["firm.volatility is 28", "write 0.28"]),
        ("0.28", "28%", &["line 10", "needs quotes"]),
        ("0.28", "nan", &["firm.volatility", "NaN"]),
        ("150", "inf", &["firm.value", "finite"]),
        ("150", "[150]", &["firm.value is a list"]),
        ("value = 150\n", "", &["firm.value is missing"]),
        ("coupon = 0.07\n", "", &["bond.coupon is missing"]),
        ("vasicek", "vasicheck", &["rates.kind", "did you mean vasicek?"]),
        ("vasicek", "flat", &["rates.short_rate", "rates.rate"]),
        ("acharya-carpenter", "acharya", &["model", "acharya-carpenter"]),
        ("maturity = 4", "maturity = 2030-01-15", &["valuation_date is missing"]),
        ("maturity = 4", "maturity = \"01/02/2030\"", &["bond.maturity", "year first"]),
        ("maturity = 4", "maturity = 4\ncalls = [{ price = 100 }]", &["bond.calls[0]", "`from`"]),
        (
            "maturity = 4",
            "maturity = 4\n[method]\nsteps = 100000",
            &["method.steps", "too large", "tolerance"],
        ),
        ("maturity = 4", "maturity = 4\n[method]\nsteps = -5", &["method.steps is -5"]),
        ("maturity = 4", "maturity = 4\n[method]\ntolerance = 0", &["method.tolerance is 0"]),
    ];
    for (from, to, words) in cases {
        assert_refused(&["price", "-"], edited(JOB, from, to), words);
    }
}

#[test]
fn a_newer_format_is_refused_before_its_keys_are_read() {
    assert_eq!(priced(format!("version = 1\n{JOB}")), priced(JOB));
    assert_refused(
        &["price", "-"],
        format!("version = 2\nunheard_of = 1\n{JOB}"),
        &["version is 2", "newer release"],
    );
    assert_refused(
        &["estimate", "berndt", "-", "prices.csv"],
        "version = 7",
        &["version is 7", "newer release"],
    );
    for wrong in ["0", "1.5", "'one'"] {
        assert_refused(&["price", "-"], format!("version = {wrong}\n{JOB}"), &["version is", "format, 1"]);
    }
}

#[test]
fn each_shell_can_complete_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(printed(&["completions", shell], "").contains("rate-shifts"), "{shell}");
    }
}

#[test]
fn unreadable_jobs_are_bad_input() {
    assert_refused(&["price", "no-such-job.toml"], "", &["no-such-job.toml"]);
    assert_refused(&["price", "-"], " \n", &["empty", "credit example"]);
    assert_refused(&["price", "-"], r#"{"model": "a", "model": "b"}"#, &["given twice"]);
    assert_refused(&["price", "-"], "{\"a\":".repeat(10_000), &["JSON"]);
    assert_refused(&["repro", "nobody"], "", &["acharya-carpenter"]);
}

#[test]
fn a_truncated_job_is_priced_or_refused_but_never_crashes() {
    for length in (0..JOB.len()).step_by(7) {
        assert!(matches!(credit(&["price", "-"], &JOB[..length]).status.code(), Some(0 | 2)), "{length}");
    }
}

#[test]
fn a_missed_tolerance_is_a_warning_on_standard_error() {
    let output =
        credit(&["price", "-", "--format", "json"], format!("{JOB}[method]\nsteps = 1\ntolerance = 1e-9"));
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("misses the tolerance of 1e-9")
    );
    assert_eq!(serde_json::from_slice::<Value>(&output.stdout).unwrap()["tolerance_met"], false);
}

#[test]
fn every_instruction_set_gives_the_same_price() {
    let job = edited(JOB, "maturity = 4", "maturity = 4\ncalls = [{ from = 1, price = 100 }]");
    let expected = priced(job.clone())["price"].as_f64().unwrap();
    for set in credit_math::simd::InstructionSet::available() {
        let mut command = assert_cmd::cargo::cargo_bin_cmd!("credit");
        let output = command
            .args(["price", "-", "--format", "json"])
            .env("CREDIT_SIMD", set.name())
            .write_stdin(job.clone());
        assert_near(
            &serde_json::from_slice(&output.output().unwrap().stdout).unwrap(),
            "price",
            expected,
            1e-9,
        );
    }
}

#[test]
fn repro_writes_the_report_where_it_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let said = printed(&["repro", "acharya-carpenter", "--out", folder.path().to_str().unwrap()], "");
    assert!(said.contains("index.html") && folder.path().join("acharya-carpenter-table-1.csv").exists());
}
