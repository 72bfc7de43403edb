//! The equity of a firm with 12 debts to 1e-4 relative: exact steps, the shared grid and the paper's lattice.
//!
//! The lattice gives the value alone, with the fewest steps that do, found beforehand. The other two
//! times include the errors and the equity's volatility.

mod support;

use credit_models::prelude::*;
use criterion::Criterion;

const RELATIVE: f64 = 1e-4;

fn model(dates: u32, gap: f64) -> Result<ChenGeske, InputError> {
    let rates = ShortRate::vasicek(0.03).mean_reversion(0.4).long_run_rate(0.065).volatility(0.06).build()?;
    let firm = Firm::worth(300.0).volatility(0.2).rate_correlation(-0.25).build()?;
    let debt = |k: u32| Debt::due(gap * f64::from(k), f64::from(250 + 30 * (k % 5)) / f64::from(dates));
    ChenGeske::new(&(1..=dates).map(debt).collect::<Vec<_>>(), rates, firm)
}

fn main() -> Result<(), credit_models::Error> {
    let mut criterion = Criterion::default().configure_from_args();
    let mut time =
        |name: &str, work: &(dyn Fn() -> f64 + Sync)| support::time(&mut criterion, "chen-geske", name, work);
    let equity =
        |model: &ChenGeske, method: Method| model.equity(&method).expect("the case prices").equity_value;

    // Memory only ever rises, so the long schedules come first.
    for dates in [30, 120] {
        let monthly = model(dates, 10.0 / f64::from(dates))?;
        let seconds = time(&format!("{dates} dates"), &|| equity(&monthly, Method::default()).value);
        println!("{dates} dates: equity in {:.1} ms, peak memory {}", 1e3 * seconds, support::peak_memory());
    }
    model(120, 1.0 / 12.0)?.value(&Method::default())?;
    println!("120 dates: every tranche and survival, peak memory {}", support::peak_memory());

    let model = model(12, 1.0)?;
    let truth = equity(&model, Method::default().with_tolerance(1e-5)?).value;
    let gap = |value: f64| (value / truth - 1.0).abs();
    let exact = Method::default().with_tolerance(2.0 * RELATIVE * truth * 100.0 / model.face())?;
    let mut grids = (1..).map(|power| Method::default().with_steps(12 << power).expect("steps are positive"));
    let grid = grids.find(|&method| equity(&model, method).error <= RELATIVE * truth).unwrap_or_default();
    let lattice = |steps: usize| model.lattice_equity(steps).expect("the lattice fits");
    let steps = (1..).map(|k| 600 * k).find(|&steps| gap(lattice(steps)) <= RELATIVE).unwrap_or_default();

    let rows: [(&str, &(dyn Fn() -> f64 + Sync)); 3] = [
        ("exact steps", &|| equity(&model, exact).value),
        ("shared grid", &|| equity(&model, grid).value),
        ("lattice", &|| lattice(steps)),
    ];
    let times = rows.map(|(name, work)| time(name, work));
    for ((name, work), seconds) in rows.iter().zip(times) {
        println!(
            "{name}: {:.2} ms, relative error {:.1e}, {:.0} times the first",
            1e3 * seconds,
            gap(work()),
            seconds / times[0]
        );
    }
    println!("the lattice took {steps} steps");
    Ok(())
}
