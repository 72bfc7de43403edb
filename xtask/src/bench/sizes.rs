//! Whole runs of the `credit` binary, on more threads and on more work.

use credit_io::table::Table;

use super::Outcome;
use super::command::{Credit, Run, output};
use super::measure::{best, duration, figure};
use super::race::{Race, Side};

/// Writes a made-up portfolio: a third each of bullets, par calls near maturity, and calls from mid-life.
fn portfolio(credit: &Credit, rows: usize) -> Outcome<String> {
    let row = |k: usize| {
        let (year, month, coupon) = (2029 + k * 7 % 26, 1 + k * 5 % 12, 3.0 + (k % 17) as f64 / 8.0);
        let call = [None, Some(year - 1), Some((year + 2025) / 2)][k % 3]
            .map(|year| format!("{year}-{month:02}-15"));
        format!("bond {k},{coupon},{year}-{month:02}-15,{},{}\n", 88 + k % 11, call.unwrap_or_default())
    };
    let rows: String = (0..rows).map(row).collect();
    credit.write("holdings.csv", &format!("id,coupon,maturity,price,call date\n{rows}"))?;
    Ok("portfolio holdings.csv --curve 0.04 --date 2024-12-31 --call-dates coupon --format csv --out risk.csv".to_owned())
}

/// Writes a model's example, without its report, with `key` added to its `[method]`.
fn example(credit: &Credit, model: &str, key: &str) -> Outcome<String> {
    let job = output(credit.command()?.args(["example", model]))?;
    let terms = job.split("[method]").next().unwrap_or_default();
    credit.write("job.toml", &format!("{terms}[method]\n{key}\n"))?;
    Ok("price job.toml".to_owned())
}

/// Writes a firm with uneven debts over ten years, all of which are valued.
fn debts(credit: &Credit, dates: usize) -> Outcome<String> {
    let debt = |k: usize| {
        let amount = (250 + 30 * (k % 5)) as f64 / dates as f64;
        format!("{{ due = {}, amount = {amount} }},", 10.0 * k as f64 / dates as f64)
    };
    let job = format!(
        "model = 'chen-geske'\ndebts = [{}]\nfirm = {{ value = 300, volatility = 0.2, rate_correlation = -0.25 }}\n\
         rates = {{ kind = 'vasicek', short_rate = 0.03, mean_reversion = 0.4, long_run_rate = 0.065, volatility = 0.06 }}",
        (1..=dates).map(debt).collect::<String>()
    );
    credit.write("job.toml", &job)?;
    Ok("price job.toml".to_owned())
}

fn memory(run: &Run) -> String {
    run.megabytes.map_or("unknown".to_owned(), |megabytes| format!("{megabytes:.0} MB"))
}

pub fn threads(credit: &Credit) -> Outcome<Vec<Race>> {
    // The two take turns, so that a slow spell of the machine falls on both.
    let race = |work: &'static str, arguments: &str, rounds: usize| -> Outcome<Race> {
        let runs =
            (0..2 * rounds).map(|k| credit.run(arguments, 2 - k % 2)).collect::<Outcome<Vec<Run>>>()?;
        eprintln!("peak memory on two threads: {}", memory(&runs[0]));
        let side = |first: usize| Side::timed(best(runs[first..].iter().step_by(2).map(|run| run.seconds)));
        Ok(Race::new(work, "one thread", [side(0), side(1)], 1.8))
    };
    Ok(vec![
        race("portfolio of 20,000 on two threads", &portfolio(credit, 20_000)?, 5)?,
        race("Cao–Wei simulation on two threads", &example(credit, "cao-wei", "paths = 2_000_000")?, 5)?,
        race("whole reproduction on two threads", "repro", 1)?,
    ])
}

pub fn table(credit: &Credit) -> Outcome<Table> {
    type Prepare<'a> = &'a dyn Fn(usize) -> Outcome<String>;
    let works: [(&str, usize, Prepare<'_>); 5] = [
        ("Acharya–Carpenter steps; the nodes grow with their square", 114, &|steps| {
            example(credit, "acharya-carpenter", &format!("steps = {steps}"))
        }),
        ("Longstaff–Schwartz steps; the same", 96, &|steps| {
            example(credit, "longstaff-schwartz", &format!("steps = {steps}"))
        }),
        ("Cao–Wei paths", 131_072, &|paths| example(credit, "cao-wei", &format!("paths = {paths}"))),
        ("Chen–Geske dates, with every tranche", 12, &|dates| debts(credit, dates)),
        ("portfolio rows", 10_000, &|rows| portfolio(credit, rows)),
    ];
    let mut table =
        Table::new(["on one thread", "size", "time", "memory", "time at 10×", "memory at 10×", "time ratio"]);
    for (work, size, prepare) in works {
        let (usual, large) = (credit.median(&prepare(size)?, 1, 5)?, credit.run(&prepare(10 * size)?, 1)?);
        let ratio = figure(large.seconds / usual.seconds);
        let [usual, large] = [usual, large].map(|run| [duration(run.seconds), memory(&run)]);
        table.push([work.to_owned(), size.to_string()].into_iter().chain(usual).chain(large).chain([ratio]));
    }
    Ok(table)
}
