//! The races against QuantLib and FinancePy.

use std::process::Command;

use credit_models::prelude::*;
use serde_json::Value;

use super::Outcome;
use super::command::{Credit, output};
use super::measure::{by_turns, time};
use super::problems::{self, HESTON_GRID};
use super::race::{Race, Side};
use crate::workspace::root;

/// Each has an environment of its own, since they want different versions of NumPy.
struct Peer {
    name: &'static str,
    version: &'static str,
}

const QUANTLIB: Peer = Peer { name: "QuantLib", version: "1.44" };
const FINANCEPY: Peer = Peer { name: "FinancePy", version: "1.1.2" };
/// The rows that share the cost of starting the command.
const ROWS: usize = 2000;
const PRICE: f64 = 100.78;

impl Peer {
    /// The seconds that the peer's script takes for `work`, and its result.
    fn time(&self, work: &str) -> Outcome<(f64, f64)> {
        let package = self.name.to_lowercase();
        let folder = root().join(format!("target/peers/{package}-{}", self.version));
        let python = folder.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" });
        let installed = folder.join("installed");
        if !installed.exists() {
            eprintln!("installing {} {} into {}", self.name, self.version, folder.display());
            let system_python = if cfg!(windows) { "python" } else { "python3" };
            output(Command::new(system_python).args(["-m", "venv"]).arg(&folder))?;
            let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
            output(Command::new(&python).args(install).arg(format!("{package}=={}", self.version)))?;
            std::fs::write(installed, "")?;
        }
        let one_thread = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"]
            .map(|name| (name, "1"));
        let script = root().join(format!("xtask/peers/{package}_side.py"));
        let printed = output(Command::new(python).arg("-B").arg(script).arg(work).envs(one_thread))?;
        Ok(serde_json::from_str(printed.lines().last().unwrap_or_default())?)
    }
}

fn callable() -> Outcome<[Race; 2]> {
    let price = |tolerance: f64| -> Outcome<f64> {
        Ok(problems::callable()?.solve(&Method::default().with_tolerance(tolerance)?)?.price().value)
    };
    let truth = price(1e-6)?;
    let work = "callable bond to 0.001";
    let [ours, financepy, quantlib] =
        by_turns([&|| time(|| price(0.001)), &|| FINANCEPY.time("callable"), &|| QUANTLIB.time("callable")])?
            .map(|side| Side::new(side, truth));
    Ok([
        Race::new(work, "FinancePy, 400 steps", [ours, financepy], 50.0),
        Race::new(work, "QuantLib, 400 steps", [ours, quantlib], None),
    ])
}

fn spread(credit: &Credit) -> Outcome<Race> {
    let truth =
        problems::callable()?.solve_at_price(PRICE, &Method::default().with_tolerance(1e-6)?)?.oas().value;
    let rows: String = (0..ROWS).map(|k| format!("{k},5.5,2034-01-15,{PRICE},2027-01-15,100\n")).collect();
    credit.write("callable.csv", &format!("id,coupon,maturity,price,call date,call price\n{rows}"))?;
    let arguments = "portfolio callable.csv --curve 0.035 --date 2024-03-15 --mean-reversion 0.05 --call-dates coupon --format json --out callable.json";
    let ours = || {
        let seconds = credit.run(arguments, 1)?.seconds / ROWS as f64;
        let rows: Value = serde_json::from_str(&credit.read("callable.json")?)?;
        Ok((seconds, rows[0]["oas"].as_f64().ok_or("the row has no OAS")?))
    };
    let sides = by_turns([&ours, &|| QUANTLIB.time("spread")])?.map(|side| Side::new(side, truth));
    Ok(Race::new("its OAS and duration, per row", "QuantLib, 400 steps", sides, 500.0))
}

fn grid() -> Outcome<[Race; 2]> {
    let truth = problems::heston_put(HESTON_GRID.map(|size| 8 * size), true)?;
    let per_node = |(seconds, value): (f64, f64)| {
        Side::new((seconds / HESTON_GRID.iter().product::<usize>() as f64, value), truth)
    };
    let ours = |graded: bool| time(|| problems::heston_put(HESTON_GRID, graded));
    let [even, graded, theirs] =
        by_turns([&|| ours(false), &|| ours(true), &|| QUANTLIB.time("heston")])?.map(per_node);
    let baseline = "QuantLib, 128 × 32 × 128";
    Ok([
        Race::new("ADI with exercise, per node and step", baseline, [even, theirs], 25.0),
        Race::new("the same with uneven steps", baseline, [graded, theirs], None),
    ])
}

fn least_squares() -> Outcome<[Race; 2]> {
    let truth = problems::bermudan_put()?;
    let ours = || time(|| Ok(problems::least_squares_put()?.value));
    let [ours, quantlib, financepy] = by_turns([&ours, &|| QUANTLIB.time("put"), &|| FINANCEPY.time("put")])?
        .map(|side| Side::new(side, truth));
    Ok([
        Race::new("least-squares put", "QuantLib", [ours, quantlib], 50.0),
        Race::new("least-squares put", "FinancePy", [ours, financepy], 10.0),
    ])
}

pub fn races(credit: &Credit) -> Outcome<Vec<Race>> {
    Ok(callable()?.into_iter().chain([spread(credit)?]).chain(grid()?).chain(least_squares()?).collect())
}
