//! `credit estimate longstaff-schwartz` and `rates`, and `credit repro --data`.

use super::*;

const COMMAND: [&str; 2] = ["estimate", "longstaff-schwartz"];

fn estimated(arguments: &[&str], input: &str) -> Value {
    serde_json::from_str(&printed(&[&COMMAND[..], arguments, &["--format", "json"]].concat(), input)).unwrap()
}

fn yields() -> String {
    fixture("simulated-yields.csv")
}

/// The fixture's rows, split into cells.
fn cells() -> Vec<Vec<String>> {
    yields().lines().skip(2).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

#[test]
fn the_regressions_match_statsmodels() {
    let expected = [
        [-0.428116213827, -2.567344070157, 0.052166432446, 0.057042938191, -5.635270634252, 0.648217712683],
        [-1.739761009853, -0.582330833173, 0.075258855836, 0.107429717259, -2.986936065185, 0.906598593579],
    ];
    let rows = estimated(&["-", "--corporate", "BAA"], &yields());
    for (row, expected) in expected.iter().enumerate() {
        let keys = ["b", "c", "b_ordinary_error", "b_newey_west_error", "c_newey_west_t", "r_squared"];
        keys.iter().zip(expected).for_each(|(key, &expected)| assert_near(&rows[row], key, expected, 1e-10));
    }
}

#[test]
fn separate_files_in_other_layouts_join_by_month() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, header: &str, line: &dyn Fn(&[String]) -> String| {
        let path = folder.path().join(name);
        std::fs::write(
            &path,
            cells().iter().rev().fold(header.to_owned(), |text, row| text + "\r\n" + &line(row)),
        )
        .unwrap();
        path.to_str().unwrap().to_owned()
    };
    let daily = |row: &[String]| format!("{0}-03,{1}\r\n{0}-04,\r\n{0}-20,{1}", &row[0][..7], row[4]);
    let files = [
        write("moody.csv", "Monat;Aaa;Baa", &|row| {
            format!("28.{}.{};{}%;{}", &row[0][5..7], &row[0][..4], row[1], row[2])
                .replacen('.', "/", 2)
                .replace('.', ",")
        }),
        write("treasury.csv", "observation_date,DGS30", &daily),
        write("index.tsv", "Date\tS&P 500", &|row| format!("{}\t${}", &row[0][..7], row[5])),
    ];
    let (joined, whole) = (estimated(&[&files[0], &files[1], &files[2]], ""), estimated(&["-"], &yields()));
    for row in 0..4 {
        ["b", "c_newey_west_t", "level_mean"]
            .iter()
            .for_each(|key| assert_near(&joined[row], key, whole[row][key].as_f64().unwrap(), 1e-12));
    }

    let out = folder.path().join("report");
    printed(
        &[
            "repro",
            "longstaff-schwartz",
            "--data",
            folder.path().to_str().unwrap(),
            "--out",
            out.to_str().unwrap(),
        ],
        "",
    );
    let table = std::fs::read_to_string(out.join("longstaff-schwartz-table-ii.csv")).unwrap();
    let slope = format!(",{:.3},", whole[2]["b"].as_f64().unwrap());
    assert!(
        table.lines().any(|line| line.starts_with("Baa,your data") && line.contains(&slope))
            && !table.contains("simulated")
    );
}

#[test]
fn no_change_spans_a_gap_and_the_user_is_told() {
    let gapped: String = yields()
        .lines()
        .filter(|line| !line.starts_with("2003-06"))
        .map(|line| format!("{line}\n"))
        .collect();
    assert_eq!(estimated(&["-"], &gapped)[0]["observations"], 57);
    let said = String::from_utf8(credit(&[&COMMAND[..], &["-"]].concat(), gapped).stderr).unwrap();
    assert!(said.contains("2 changes are left out") && said.contains("baa over gs30"), "{said}");
    assert_eq!(estimated(&["-", "--from", "2002-01", "--to", "2003-12"], &yields())[0]["levels"], 24);
}

#[test]
fn decimals_need_their_flag_and_then_give_the_same_result() {
    let decimal = |row: &Vec<String>| format!("{},{}e-2,{}e-2,{}\n", row[0], row[2], row[4], row[5]);
    let text = "date,baa,gs30,sp500\n".to_owned() + &cells().iter().map(decimal).collect::<String>();
    assert_refused(&[&COMMAND[..], &["-"]].concat(), text.clone(), &["baa", "--yield-unit"]);
    let expected = estimated(&["-"], &yields())[2]["c"].as_f64().unwrap();
    assert_near(&estimated(&["-", "--yield-unit", "decimal"], &text)[0], "c", expected, 1e-10);
}

#[test]
fn what_is_missing_is_named_with_its_flag() {
    let refused = |flags: &[&str], input: String, words: &[&str]| {
        assert_refused(&[&COMMAND[..], &["-"], flags].concat(), input, words)
    };
    refused(&[], edited(&yields(), "gs30", "long"), &["--treasury", "long"]);
    refused(&["--equity", "dax"], yields(), &["--equity", "sp500"]);
    refused(&["--to", "2001-03"], yields(), &["for aaa", "observations is 2"]);
    refused(&["--from", "2020-01"], yields(), &["--from"]);
    refused(&["--lags", "99"], yields(), &["lags is 99"]);
    assert_refused(&["repro", "longstaff-schwartz", "--data", "no-such-folder"], "", &["--data"]);
}

#[test]
fn each_series_gets_a_scatter_plot() {
    let folder = tempfile::tempdir().unwrap();
    let text =
        printed(&[&COMMAND[..], &["-", "--plots", folder.path().to_str().unwrap()]].concat(), yields());
    // A dot for each change, and one in the legend.
    assert_eq!(
        std::fs::read_to_string(folder.path().join("baa.svg")).unwrap().matches("<circle").count(),
        60
    );
    insta::assert_snapshot!(text);
}

#[test]
fn a_rate_that_may_not_revert_gets_its_fit_with_a_warning_and_errors_that_span_the_intervals() {
    let arguments = ["estimate", "rates", "-", "--column", "2 Yr", "--format", "json"];
    let fit: Value = serde_json::from_str(&printed(&arguments, fixture("simulated-curve.csv"))).unwrap();
    assert_eq!(fit["unit_root_rejected"], false);
    assert!(fit["warnings"][0].as_str().unwrap().contains("unit-root test"));
    assert_eq!(fit["mean_reversion_lower"], 0.0);
    assert!(fit["long_run_rate_lower"].is_null() && fit["long_run_rate_upper"].is_null());
    assert!(fit["long_run_rate"].is_number() && fit["errors"]["long_run_rate"].as_f64().unwrap() > 0.5);
    for key in ["volatility", "mean_reversion"] {
        let reach = 1.96 * fit["errors"][key].as_f64().unwrap();
        for end in ["lower", "upper"] {
            assert_near(&fit, &format!("{key}_{end}"), fit[key].as_f64().unwrap(), reach);
        }
    }
}
