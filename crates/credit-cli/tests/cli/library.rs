//! The command gives the library's results and errors, and both have the same defaults.

use credit_jobs::estimate::{Berndt, Given, LongstaffSchwartz, Merton, Rates, SpreadStudy};
use credit_jobs::portfolio::{Holdings, Portfolio};
use credit_jobs::{CurveSource, Error, Format, Job, Monitor, Source, Wanted};

use super::*;

/// The command's JSON and its notes, or its error, must be what `work` gives.
#[track_caller]
fn assert_same(
    arguments: &[&str],
    input: &str,
    work: impl FnOnce(&Monitor<'_>) -> Result<String, Error>,
) -> bool {
    let notes = std::sync::Mutex::new(String::new());
    let outcome = work(&Monitor::default().on_note(&|note| *notes.lock().unwrap() += &format!("{note}\n")));
    let output = credit(&[arguments, &["--format", "json"]].concat(), input);
    let (said, notes) = (String::from_utf8(output.stderr).unwrap(), notes.into_inner().unwrap());
    match &outcome {
        Ok(json) => {
            assert!(output.stdout == json.as_bytes() && said.starts_with(&notes), "{arguments:?}: {said}")
        }
        Err(error) => {
            assert_eq!(said, format!("{notes}error: {error}\n"));
            assert!(error.is_input() && output.status.code() == Some(2));
        }
    }
    outcome.is_ok()
}

/// A fixture's contents in memory, under the name that the command has for it.
fn in_memory(path: &str) -> Source {
    Source::bytes(path, std::fs::read(path).unwrap())
}

#[test]
fn jobs_of_every_model() {
    let price = |text: &str| {
        assert_same(&["price", "-"], text, |monitor| {
            Ok(Format::Json.report(&Job::parse(text)?.price(monitor)?))
        })
    };
    for model in credit_models::registry::MODELS {
        assert!(price(model.example.split("\n[report]").next().unwrap()));
        assert!(!price(&format!("unheard_of = 1\n{}", model.example)));
    }
    let note = credit_models::registry::named("acharya-carpenter").unwrap().example;
    let implied = edited(note.split("\n[report]").next().unwrap(), "value = 143", "equity_value = 50");
    assert!(price(&implied));
    assert!(!price(&edited(note, "value = 143", "value = -143")));
}

#[test]
fn sweeps() {
    let job = printed(&["example", "merton"], "");
    for (vary, works) in [("firm.volatility=0:0.4:3", true), ("firm.volatilty=0:0.4:3", false)] {
        let sweep = |monitor: &Monitor<'_>| {
            let sweep = Job::parse(&job)?.sweep(&[vary.parse().unwrap()], &Wanted::All, monitor)?;
            Ok(Format::Json.records(sweep.records()))
        };
        assert_eq!(assert_same(&["sweep", "-", "--vary", vary], &job, sweep), works);
    }
}

#[test]
fn portfolios() {
    let [holdings, curve, calls] =
        ["holdings", "curve", "calls"].map(|name| fixture_path(&format!("v1/inputs/{name}.csv")));
    for (day, works) in [("2024-12-31", true), ("2001-12-31", false)] {
        let source = CurveSource::File(in_memory(&curve));
        let mut portfolio =
            Portfolio::new(Holdings::File(in_memory(&holdings)), source, day.parse().unwrap());
        portfolio.calls = Some(in_memory(&calls));
        let rows = |monitor: &Monitor<'_>| {
            let (rows, _) = portfolio.price(monitor)?;
            let objects = rows.iter().map(|row| format!("\n  {}", Value::from(row.record())));
            Ok(format!("[{}\n]\n", Vec::from_iter(objects).join(",")))
        };
        let arguments = ["portfolio", &holdings, "--curve", &curve, "--calls", &calls, "--date", day];
        assert_eq!(assert_same(&arguments, "", rows), works);
    }
}

#[test]
fn estimates() {
    let [curve, shares, yields, prices] =
        ["curve", "shares", "yields", "prices"].map(|name| fixture_path(&format!("simulated-{name}.csv")));
    let bond = fixture_path("straight-2001.toml");
    for (columns, works) in [(["2 Yr", "Close", "baa", "straight"], true), (["none"; 4], false)] {
        let mut rates = Rates::new(in_memory(&curve));
        rates.column = Some(columns[0].to_owned());
        let mut merton = Merton::new(vec![in_memory(&shares)]);
        (merton.equity, merton.debt) = (Some(columns[1].to_owned()), Some(Given::Fixed(16.0)));
        let mut spreads = LongstaffSchwartz::new(vec![in_memory(&yields)]);
        spreads.selection.corporate = vec![columns[2].to_owned()];
        let mut berndt = Berndt::new(Job::read(in_memory(&bond)).unwrap(), in_memory(&prices));
        berndt.selection.price = Some(columns[3].to_owned());
        let outcomes = [
            assert_same(&["estimate", "rates", &curve, "--column", columns[0]], "", |monitor| {
                Ok(Format::Json.report(&rates.fit(monitor)?.report))
            }),
            assert_same(
                &["estimate", "merton", &shares, "--equity", columns[1], "--debt", "16"],
                "",
                |monitor| Ok(Format::Json.report(&merton.fit(monitor)?.report)),
            ),
            assert_same(
                &["estimate", "longstaff-schwartz", &yields, "--corporate", columns[2]],
                "",
                |monitor| {
                    Ok(Format::Json
                        .records(spreads.fit(monitor)?.iter().flat_map(SpreadStudy::records).collect()))
                },
            ),
            assert_same(&["estimate", "berndt", &bond, &prices, "--price", columns[3]], "", |monitor| {
                Ok(Format::Json.report(&berndt.fit(monitor)?.report))
            }),
        ];
        assert_eq!(outcomes, [works; 4]);
    }
}
