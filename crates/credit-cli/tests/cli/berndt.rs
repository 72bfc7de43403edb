//! `model = "berndt"` and `credit estimate berndt`.

use super::*;

fn example() -> String {
    printed(&["example", "berndt"], "")
}

#[test]
fn the_example_prices_and_its_price_gives_its_spread() {
    insta::assert_snapshot!(printed(&["price", "-"], example()));
    let job = &example()[..example().find("[report]").unwrap()];
    let implied = priced(format!(
        "{}[market]\nprice = {}\n",
        edited(job, "level = \"89bp\"", ""),
        priced(job)["price"]
    ));
    assert_near(&implied, "short_spread", 0.0089, 1e-6);
}

#[test]
fn faults_are_named() {
    let cases: [(&str, &str, &[&str]); 5] = [
        (
            "short_rate = 0.0511",
            "short_rate = 0.0511\nvolatility = 0.05",
            &["rates.volatility", "write 0.0011"],
        ),
        ("level = \"89bp\"", "", &["spread.level is missing"]),
        ("maturity = 10\n", "maturity = 120\n", &["risk-neutral mean reversion"]),
        ("\"affine\"", "\"vasicek\"", &["rates.kind", "affine"]),
        ("engine = \"accurate\"", "paths = 1000", &["method.paths", "nothing is simulated"]),
    ];
    for (from, to, words) in cases {
        assert_refused(&["price", "-"], edited(&example(), from, to), words);
    }
}

#[test]
fn both_stages_are_fitted_and_the_fitted_jobs_give_back_the_last_prices() {
    let (folder, prices) = (tempfile::tempdir().unwrap(), fixture_path("simulated-prices.csv"));
    let (straight, callable, out) = (
        fixture_path("straight-2001.toml"),
        fixture_path("callable-1999.toml"),
        folder.path().to_str().unwrap(),
    );
    let arguments = [
        &[
            "estimate",
            "berndt",
            &straight,
            &prices,
            "--price",
            "straight",
            "--further",
            &callable,
            &prices,
            "--further-price",
            "callable",
        ][..],
        &["--covariates", "chemicals,leverage", "--replications", "10", "--out", out, "--format", "json"],
    ];
    let result: Value = serde_json::from_str(&printed(&arguments.concat(), "")).unwrap();
    // The file was simulated from these.
    for (key, truth) in [
        ("volatility", 0.0102),
        ("rate_loading", -0.046),
        ("further_volatility", 0.01205),
        ("further_constant", -0.00355),
    ] {
        assert_near(&result, key, truth, 3.0 * result["errors"][key].as_f64().unwrap());
    }
    assert!(result["regression_coefficients"][1].as_f64().unwrap() < 0.0 && result["replications"] == 10);
    let last: Vec<f64> = fixture("simulated-prices.csv")
        .lines()
        .last()
        .unwrap()
        .split(',')
        .skip(1)
        .take(2)
        .map(|cell| cell.parse().unwrap())
        .collect();
    for (prefix, price) in [("further_", last[0]), ("", last[1])] {
        assert_near(
            &priced(std::fs::read(folder.path().join(format!("{prefix}fitted.toml"))).unwrap()),
            "price",
            price,
            0.005,
        );
        assert!(folder.path().join(format!("{prefix}innovations.svg")).is_file());
    }
}

#[test]
fn a_bad_history_is_refused_with_its_cause_and_date() {
    let (bond, prices) = (fixture_path("straight-2001.toml"), fixture("simulated-prices.csv"));
    let refused = |flags: &[&str], words: &[&str]| {
        assert_refused(&[&["estimate", "berndt", &bond, "-"], flags].concat(), prices.clone(), words)
    };
    refused(&[], &["--price is missing", "callable, straight"]);
    refused(&["--price", "straight", "--to", "1990-12-31"], &["13 prices long"]);
    refused(&["--price", "swap2"], &["--per"]);
    refused(&["--price", "straight", "--per", "2000"], &["price on 1990-01-10", "some short spread"]);
    refused(&["--price", "straight", "--swap-rates", "leverage", "swap2"], &["on 1990-01-10", "swap rates"]);
    refused(&["--price", "straight", "--fix", "volatilty=1%"], &["did you mean volatility?"]);
}

#[test]
fn any_number_of_further_bonds_get_their_own_keys_and_files() {
    let (folder, prices) = (tempfile::tempdir().unwrap(), fixture_path("simulated-prices.csv"));
    let (straight, callable) = (fixture_path("straight-2001.toml"), fixture_path("callable-1999.toml"));
    let first = ["estimate", "berndt", &straight, &prices, "--price", "straight", "--format", "json"];
    let further = ["--further", &callable, &prices];
    let rest = [
        "--further-price",
        "callable",
        "--further-free",
        "risk_price",
        "--out",
        folder.path().to_str().unwrap(),
    ];
    let result: Value =
        serde_json::from_str(&printed(&[&first[..], &further, &further, &rest].concat(), "")).unwrap();
    // Each further bond rests on the first alone.
    assert!(
        result["further_risk_price"].is_number()
            && result["further_risk_price"] == result["further2_risk_price"]
    );
    let job = std::fs::read_to_string(folder.path().join("further2_fitted.toml")).unwrap();
    let last =
        fixture("simulated-prices.csv").lines().last().unwrap().split(',').nth(1).unwrap().parse().unwrap();
    assert_near(&priced(job), "price", last, 0.005);

    let refused = |flags: &[&str], words: &[&str]| assert_refused(&[&first[..], flags].concat(), "", words);
    refused(&["--paths", "100"], &["--paths", "--engine paper"]);
    refused(&["--engine", "papr"], &["did you mean paper?"]);
    refused(&[&further[..], &["--further-free", "volatility"]].concat(), &["--further-free", "risk_price"]);
    refused(&[&further[..], &["--further-price", "a", "--further-price", "b"]].concat(), &["given 2 times"]);
}

/// Made-up prices of a 49-year note, with a crash.
const LONG_NOTE_PRICES: &str = "\
Date,Close,DGS2,DGS10
2019-01-04,98.00,2.61,2.80
2019-02-01,97.50,2.48,2.66
2019-03-01,99.20,2.45,2.66
2019-03-29,98.95,2.32,2.57
2019-04-26,100.39,2.16,2.41
2019-05-24,101.66,2.05,2.29
2019-06-21,99.11,1.95,2.15
2019-07-19,101.67,1.85,2.15
2019-08-16,102.71,1.79,2.00
2019-09-13,102.44,1.70,2.02
2019-10-11,101.82,1.58,1.87
2019-11-08,103.25,1.54,1.85
2019-12-06,104.74,1.44,1.77
2020-01-03,105.21,1.30,1.68
2020-01-31,104.44,1.20,1.64
2020-02-28,104.62,1.13,1.53
2020-03-27,92.27,1.08,1.52
2020-04-24,106.17,0.90,1.35
2020-05-22,107.95,0.83,1.26
2020-06-19,109.54,0.76,1.18
2020-07-17,109.55,0.58,1.05
2020-08-14,108.44,0.48,0.94
2020-09-11,111.51,0.45,0.88
2020-10-09,110.05,0.33,0.75
";

#[test]
fn a_volatile_long_note_is_told_the_reversion_that_fits_it() {
    let folder = tempfile::tempdir().unwrap();
    let note = folder.path().join("note.toml");
    let terms =
        "[bond]\ncoupon = 0.0535\nmaturity = 2066-11-01\ncalls = [{ from = 2022-11-01, price = 100 }]";
    std::fs::write(&note, format!("model = \"berndt\"\n{terms}")).unwrap();
    let command = ["estimate", "berndt", note.to_str().unwrap(), "-", "--fix", "rate_loading=0"];
    assert_refused(
        &command,
        LONG_NOTE_PRICES,
        &["risk_neutral_reversion is 0.000", "--fix risk_neutral_reversion=0.1"],
    );
    printed(&[&command[..], &["--fix", "risk_neutral_reversion=0.1"]].concat(), LONG_NOTE_PRICES);
}

#[test]
fn a_duration_at_a_market_price_just_below_the_call_meets_its_tolerance() {
    let result = priced(
        "model = 'berndt'\nrates = { kind = 'affine', short_rate = 0.05, variance.level = 100 }\nspread.volatility = 0.01\n\
         bond = { coupon = 0.07, maturity = 8, calls = [{ from = 0, price = 100 }] }\nmarket.price = 99.99",
    );
    let error = result["errors"]["effective_duration"].as_f64().unwrap();
    assert!(result["effective_duration"].as_f64().unwrap() > 0.1 && error > 0.0 && error <= 0.02, "{result}");
}
