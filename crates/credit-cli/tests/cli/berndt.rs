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
