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

#[test]
fn the_treasurys_par_bonds_are_worth_par_on_every_day() {
    let path = file("treasury_par_yields.csv");
    let history = credit_io::history::History::read(&path, Default::default()).unwrap();
    assert_eq!(history.dates().len(), 250);
    for &date in history.dates() {
        let points =
            credit_io::curve::Quotes::read(&path, Some(date), None, Default::default()).unwrap().points;
        let curve = credit_rates::Curve::from_par_yields(&points, 2).unwrap();
        assert_eq!(points.len(), 13);
        for (maturity, rate) in points {
            let bond = credit_instruments::Bond::maturing(maturity)
                .coupon(rate)
                .build()
                .unwrap()
                .resolve(None)
                .unwrap();
            let value = match maturity {
                ..0.5 => 100.0 * (1.0 + rate * maturity) * curve.discount(maturity),
                _ => bond.payments().map(|(time, amount)| amount * curve.discount(time)).sum(),
            };
            assert!((value - 100.0).abs() < 1e-10, "{maturity} on {date}");
        }
    }
}

#[test]
fn a_funds_holdings_run_as_they_are_and_most_yields_are_the_funds_own() {
    let ours = run(&["portfolio", "--curve", "0.04", "--date", "2025-12-12"], &["LQD_holdings.csv"]);
    let mut theirs = csv::Reader::from_path(file("LQD_holdings.csv")).unwrap();
    let theirs: Vec<csv::StringRecord> =
        theirs.records().flatten().filter(|row| !row[2].is_empty()).collect();
    let ours = ours.as_array().unwrap();
    assert!(
        ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(ours, theirs)| ours["id"] == theirs[7])
    );
    let gap = |(ours, theirs): (&Value, &csv::StringRecord)| {
        Some(ours["yield"].as_f64()? - theirs[15].parse::<f64>().ok()? / 100.0)
    };
    let gaps: Vec<f64> = ours.iter().zip(&theirs).filter_map(gap).collect();
    assert!(gaps.len() == 3002 && gaps.iter().filter(|gap| gap.abs() < 1e-4).count() > 2500);
}

#[test]
fn inferred_terms_give_a_funds_own_yields_to_worst_and_accrued_interest() {
    let flags = ["portfolio", "--curve", "0.04", "--date", "2025-12-18", "--infer-terms"];
    let ours = run(&flags, &["LQD_holdings.csv"]);
    let mut theirs = csv::Reader::from_path(file("LQD_holdings.csv")).unwrap();
    let (mut bonds, mut yields, mut accrued) = (0, 0, 0);
    for (ours, theirs) in ours.as_array().unwrap().iter().zip(theirs.records().flatten()) {
        let Some(worst) = ours["street_yield_to_worst"].as_f64() else { continue };
        let number = |column: usize| theirs[column].replace(',', "").parse::<f64>().unwrap();
        let in_market_value = 100.0 * number(3) / number(6) - number(10);
        bonds += 1;
        yields += usize::from((worst - number(21) / 100.0).abs() <= 2e-4);
        accrued += usize::from((ours["accrued"].as_f64().unwrap() - in_market_value).abs() <= 0.05);
    }
    println!("{yields} yields and {accrued} accrued amounts of {bonds}");
    assert!(bonds == 3002 && yields >= 2900 && accrued >= 2980);
}

#[test]
fn a_banks_distance_to_default_is_least_in_a_crisis() {
    let fit = run(&["estimate", "merton", "--debt-scale", "0.001"], &["jpm_equity_and_debt.xlsx"]);
    let distances =
        fit["distances_to_default"].as_array().unwrap().iter().map(|distance| distance.as_f64().unwrap());
    let (_, date) =
        distances.zip(fit["dates"].as_array().unwrap()).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert_eq!(fit["observations"], 1734);
    // The winters of the two banking crises in the file.
    let winters = ["1990-09".."1991-04", "2008-09".."2009-04"];
    assert!(winters.iter().any(|winter| winter.contains(&date.as_str().unwrap())), "{date}");
}
