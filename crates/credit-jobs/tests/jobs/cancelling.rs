//! Cancelling each kind of work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use credit_jobs::io::files::Output;
use credit_jobs::sweep::Range;
use credit_jobs::{Error, Format, Wanted};

use super::*;

/// Cancels `work` when it first reports progress. It must stop after what each thread had in hand.
#[track_caller]
fn assert_stops_at_once<T>(work: impl FnOnce(&Monitor<'_>) -> Result<T, Error>) {
    let flag = Arc::new(AtomicBool::new(false));
    let reports = AtomicUsize::new(0);
    let cancel = |_| {
        flag.store(true, Ordering::SeqCst);
        reports.fetch_add(1, Ordering::SeqCst);
    };
    let outcome = work(&Monitor::default().on_progress(&cancel).cancel_on(flag.clone()));
    assert_eq!(outcome.err(), Some(Error::Cancelled));
    assert!((1..=2 * rayon::current_num_threads()).contains(&reports.into_inner()));
}

#[test]
fn a_portfolio_stops_between_rows_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("coupon,maturity,price\n{}", "5,9,99\n".repeat(10_000));
    let holdings = portfolio(Holdings::File(Source::bytes("holdings", text)));
    assert_stops_at_once(|monitor| {
        let mut out = Output::create(&folder.path().join("risk.csv"))?;
        holdings.open(monitor)?.write(Format::Csv, |text| Ok(out.write(text)?))?;
        Ok(out.finish()?)
    });
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_sweep_stops_between_points() {
    let range: Range = "firm.value=100:200:10000".parse().unwrap();
    assert_stops_at_once(|monitor| example("merton").sweep(&[range], &Wanted::Main, monitor));
}

#[test]
fn a_simulation_stops_between_batches() {
    let job = example("cao-wei").with("method.paths", 500_000_000).unwrap();
    assert_stops_at_once(|monitor| job.price(monitor));
}

/// It reports no progress, so another thread cancels it. Left alone it would take minutes.
#[test]
fn berndts_simulation_stops_too() {
    let job =
        example("berndt").with("method", serde_json::json!({ "engine": "paper", "paths": 200_000_000 }));
    let flag = Arc::new(AtomicBool::new(false));
    let outcome = std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(200));
            flag.store(true, Ordering::SeqCst);
        });
        job.unwrap().price(&Monitor::default().cancel_on(flag.clone()))
    });
    assert_eq!(outcome.err(), Some(Error::Cancelled));
}

#[test]
fn replications_stop_between_histories() {
    let mut history = bond_history("straight-2001.toml", "straight");
    history.replications = Some(100_000);
    assert_stops_at_once(|monitor| history.fit(monitor));
}
