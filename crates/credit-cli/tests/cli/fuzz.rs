//! Seeded mutations of every kind of input. `FUZZ_ROUNDS` and `FUZZ_SEED` make a longer or another run.

use std::time::Duration;

use credit_io::curve::Quotes;
use credit_io::history::History;
use credit_io::records::{Field, Records};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Dice;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::fixture_path;

const SCRAPS: [&str; 34] = [
    "1_5",
    "1Y6M",
    "0Y",
    "4 3/8",
    "⅜",
    "T+25",
    "#N/A N/A",
    "\u{2063}",
    "&",
    " ss:Index=\"4294967295\"",
    "NaN",
    "inf",
    "-",
    "1e999",
    "1e-320",
    "0",
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "é",
    "½",
    "99-1é",
    "\u{feff}",
    "\0",
    "%",
    "(",
    "=",
    "9999-12-31",
    "31/02/24",
    "[",
    "99999999999999999999",
];
const NUMBERS: [f64; 16] =
    [0.0, -0.0, 1.0, -1.0, 0.999999, 0.49, 1e-300, 1e-12, 1e-6, 2.9, 99.0, 199.0, 1e6, 1e15, 1e300, -1e300];

/// Runs `round` with its own dice `rounds` times, and lists what went wrong.
fn fuzz(rounds: u64, round: impl Fn(&mut Dice) -> Option<String> + Sync) {
    let setting = |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (first, rounds) = (setting("FUZZ_SEED", 0) << 32, setting("FUZZ_ROUNDS", rounds));
    let faults: Vec<String> = (first..first + rounds)
        .into_par_iter()
        .filter_map(|seed| round(&mut Dice::seed_from_u64(seed)))
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn damaged(name: &str, dice: &mut Dice) -> Vec<u8> {
    let mut bytes = std::fs::read(fixture_path(name)).unwrap();
    for _ in 0..dice.random_range(1..4) {
        let start = dice.random_range(0..=bytes.len());
        let span = start..bytes.len().min(start + dice.random_range(0..12));
        let patch = match dice.random_range(0..8) {
            0 => return bytes[..start].to_vec(),
            1 => vec![dice.random()],
            2 => bytes[span.clone()].repeat(dice.random_range(0..40)),
            _ => SCRAPS.choose(dice).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(span, patch);
    }
    bytes
}

/// What is wrong with a run, unless it gave finite results or said why not.
fn fault(arguments: &str, input: Vec<u8>) -> Option<String> {
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("credit");
    command
        .args(arguments.split(' '))
        .current_dir(fixture_path("v1/inputs"))
        .timeout(Duration::from_secs(120));
    let output = command.write_stdin(input.clone()).output().unwrap();
    let [printed, said, input] =
        [&output.stdout, &output.stderr, &input].map(|bytes| String::from_utf8_lossy(bytes));
    let sound = match output.status.code() {
        Some(0) => !["NaN", "inf"].iter().any(|word| {
            printed.split(|c: char| !c.is_alphabetic()).any(|own| own == *word) && !input.contains(word)
        }),
        Some(1) => said.contains("the numerical method failed"),
        Some(2) => said.contains("error: "),
        _ => false,
    };
    (!sound).then(|| {
        format!(
            "credit {arguments} gave {:?} {said} on {}",
            output.status.code(),
            input.chars().take(1500).collect::<String>()
        )
    })
}

fn leaves<'a>(tree: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match tree {
        Value::Object(keys) => keys.values_mut().for_each(|value| leaves(value, found)),
        Value::Array(items) => items.iter_mut().for_each(|value| leaves(value, found)),
        Value::String(text) if !text.starts_with(|c: char| c.is_ascii_digit()) => {}
        leaf => found.push(leaf),
    }
}

fn any_job(dice: &mut Dice) -> String {
    let commands = crate::fixture("v1/commands.txt");
    let jobs: Vec<&str> =
        commands.lines().filter_map(|line| line.split_once("credit price ")).map(|parts| parts.1).collect();
    format!("v1/inputs/{}", jobs.choose(dice).unwrap())
}

#[test]
fn extreme_numbers_in_a_job_are_priced_or_refused() {
    fuzz(60, |dice| {
        let text = crate::fixture(&any_job(dice));
        let mut job: Value = serde_json::from_str(&text)
            .unwrap_or_else(|_| toml::from_str(&with_quoted_dates(&text)).unwrap());
        for _ in 0..dice.random_range(1..4) {
            let mut found = Vec::new();
            leaves(&mut job, &mut found);
            let pick = dice.random_range(0..found.len());
            *found[pick] = match dice.random_range(0..10) {
                0 => json!(["0001-01-01", "9999-12-31", "2024-12-31", "nan"].choose(dice)),
                1..4 => {
                    json!(found[pick].as_f64().unwrap_or(0.05) * 10f64.powf(dice.random_range(-3.0..1.5)))
                }
                _ => json!(NUMBERS.choose(dice)),
            };
        }
        fault("price -", job.to_string().into())
    });
}

/// TOML's dates as text, which a job takes just as well.
fn with_quoted_dates(job: &str) -> String {
    let is_date = |word: &str| word.len() == 10 && word.parse::<credit_io::Date>().is_ok();
    let quoted = |piece: &str| {
        let word = piece.trim_end_matches([' ', ',', '\n']);
        if is_date(word) { piece.replace(word, &format!("'{word}'")) } else { piece.to_owned() }
    };
    job.split_inclusive([' ', '\n']).map(quoted).collect()
}

#[test]
fn damaged_files_are_read_or_refused_by_every_command() {
    let commands = [
        ("holdings.csv", "portfolio - --curve 0.04 --date 2024-12-31"),
        ("calls.csv", "portfolio holdings.csv --curve 0.04 --date 2024-12-31 --calls -"),
        ("curve.csv", "portfolio holdings.csv --curve - --date 2024-12-31"),
        ("curve.csv", "estimate rates -"),
        ("shares.csv", "estimate merton - --shares 60 --debt 1000"),
        ("yields.csv", "estimate longstaff-schwartz -"),
        ("prices.csv", "estimate berndt note.toml - --price straight"),
        ("../../layouts/curve-ecb.csv", "portfolio holdings.csv --curve - --date 2024-12-31"),
        ("../../layouts/curve-gsw.csv", "portfolio holdings.csv --curve - --date 2024-12-31"),
        ("../../layouts/curve-swaps.csv", "portfolio holdings.csv --curve - --date 2024-12-31"),
        ("../../layouts/holdings-xml.xls", "portfolio - --curve 0.04 --date 2024-12-31"),
        ("../../layouts/rates-with-flags-column.csv", "estimate rates - --kind cir"),
        ("../../layouts/shares-three-header-rows.csv", "estimate merton - --shares 10 --debt 2000"),
        ("../../layouts/shares-split.csv", "estimate merton - --shares 60 --debt 1000"),
        ("merton.toml", "price -"),
        ("equity.json", "price -"),
        ("dated-callable.toml", "price -"),
    ];
    fuzz(300, |dice| {
        let (file, arguments) = commands.choose(dice).unwrap();
        fault(arguments, damaged(&format!("v1/inputs/{file}"), dice))
    });
}

#[test]
fn damaged_holdings_schedules_and_prices_are_read_or_refused() {
    let commands = [
        ("terms.csv", "- --coupon-steps @coupon-steps.csv --sinking-fund @sinking-fund.csv"),
        ("coupon-steps.csv", "@terms.csv --coupon-steps -"),
        ("sinking-fund.csv", "@terms.csv --sinking-fund -"),
        ("calls-px.csv", "@bond.csv --calls -"),
        ("split-prices.csv", "@split-terms.csv --prices -"),
        ("fund.csv", "- --infer-terms"),
        ("holdings-terminal.csv", "- --column price=BidPrice"),
        ("holdings-odd-coupons.csv", "-"),
        ("holdings-yield-only.csv", "-"),
        ("make-whole-then-call.csv", "-"),
        ("maturity-in-months.csv", "-"),
        ("vendor-spellings.csv", "-"),
    ];
    fuzz(200, |dice| {
        let (file, arguments) = commands.choose(dice).unwrap();
        let arguments = arguments.replace('@', "../../holdings/");
        let day = if *file == "fund.csv" { "2025-12-18" } else { "2024-12-31" };
        let arguments =
            format!("portfolio {arguments} --curve 0.04 --date {day} --call-dates coupon --format csv");
        fault(&arguments, damaged(&format!("holdings/{file}"), dice))
    });
}

#[test]
fn the_readers_give_only_finite_numbers() {
    let usual = ["two-bonds.xlsx", "made-up-holdings.csv", "v1/inputs/curve.csv", "v1/inputs/yields.csv"];
    let layouts = std::fs::read_dir(fixture_path("layouts")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut files: Vec<String> = layouts.map(|name| format!("layouts/{}", name.display())).collect();
    files.sort();
    files.extend(usual.map(str::to_owned));
    fuzz(8000, |dice| {
        let (bytes, mut numbers) = (damaged(files.choose(dice).unwrap(), dice), Vec::new());
        for history in History::parse("file", &bytes, Default::default()).iter() {
            numbers.extend(
                history
                    .names()
                    .filter_map(|name| history.column(name)?.ok())
                    .flat_map(|column| column.values)
                    .flatten(),
            );
        }
        let fields =
            [Field::new("price", &["price", "baa"]), Field::new("date", &["maturity", "date"]).dated()];
        for row in Records::parse("file", &bytes, &fields, Default::default()).iter().flat_map(Records::rows)
        {
            numbers.extend(row.number("price").ok().flatten().filter(|_| row.date("date", 2000).is_ok()));
        }
        let quotes = Quotes::parse("file", &bytes, "2024-12-31".parse().ok(), None, Default::default());
        numbers.extend(quotes.into_iter().flat_map(|quotes| quotes.points).flat_map(<[f64; 2]>::from));
        (!numbers.iter().all(|number| number.is_finite()))
            .then(|| String::from_utf8_lossy(&bytes).into_owned())
    });
}
