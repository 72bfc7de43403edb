//! `credit sweep`.

use super::*;

fn swept(model: &str, arguments: &[&str]) -> Value {
    let job = printed(&["example", model], "");
    serde_json::from_str(&printed(&[&["sweep", "-", "--format", "json"], arguments].concat(), job)).unwrap()
}

#[test]
fn each_point_is_what_price_gives_for_any_model_and_key() {
    for (model, vary, from, to) in [
        ("acharya-carpenter", "bond.calls[0].price=100:102:2", "price = 100 }", "price = 102 }"),
        ("longstaff-schwartz", "default.writedown.senior=50%:70%:2", "senior = 0.5", "senior = 0.7"),
        ("longstaff-schwartz", "method.steps=100:200:2", "[method]", "[method]\nsteps = 200"),
        ("merton", "firm.rate_correlation=-1:1:2", "payout = 0", "rate_correlation = 1"),
        ("black-cox", "firm.volatility=0.1:0.4:2", "\"25%\"", "0.4"),
    ] {
        let (point, alone) = (
            &swept(model, &["--vary", vary])[1],
            priced(edited(&printed(&["example", model], ""), from, to)),
        );
        assert_eq!((&point["price"], &point["price_error"]), (&alone["price"], &alone["error"]), "{vary}");
    }
}

#[test]
fn a_point_that_fails_keeps_its_place() {
    let points = swept("merton", &["--vary", "firm.volatility=0:0.2:3", "--show", "price"]);
    assert!(
        points[0]["price"].is_null()
            && points[0]["status"].as_str().unwrap().contains("firm.volatility is 0")
    );
    assert!(points[2]["price"].is_number() && points[2]["status"] == "ok");
}

#[test]
fn a_family_of_spread_curves_is_one_command() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("spreads.svg");
    let arguments = [
        "sweep",
        "-",
        "--vary",
        "bond.maturity=1:5:3",
        "--vary",
        "firm.value=120:160:2",
        "--plot",
        path.to_str().unwrap(),
    ];
    insta::assert_snapshot!(printed(&arguments, printed(&["example", "merton"], "")));
    let svg = std::fs::read_to_string(&path).unwrap();
    assert!(
        ["spread (bp)", "bond.maturity", "firm.value = 120", "firm.value = 160"]
            .iter()
            .all(|text| svg.contains(text))
    );
}

#[test]
fn a_sweep_that_cannot_work_is_refused() {
    let refused = |arguments: &[&str], words: &[&str]| {
        assert_refused(&[&["sweep", "-"], arguments].concat(), printed(&["example", "merton"], ""), words)
    };
    refused(&["--vary", "firm.volatilty=0.1:0.2:3"], &["did you mean volatility?"]);
    refused(&["--vary", "firm=1:2:3"], &["--vary is firm", "single number"]);
    refused(&["--vary", "firm.value=1:2"], &["KEY=FROM:TO:COUNT"]);
    refused(&["--vary", "firm.value=1:2:3", "--show", "sprad"], &["--show", "spread"]);
    refused(&["--vary", "firm.value=1:2:3", "--plot", "chart.png"], &[".svg"]);
}
