//! The accurate engine against the paper's lattice, each reaching 0.005 per 100 on the reference cases, on one thread.
//!
//! The lattice gets every advantage: the fewest steps that do for each case, found beforehand, and
//! prices alone. The accurate engine's time includes finding its grid, its errors and its risk numbers.

#[path = "../tests/models/acharya_carpenter/reference_cases.rs"]
mod reference_cases;

use credit_models::prelude::*;
use criterion::{Criterion, SamplingMode};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (cases, pool) = (reference_cases::all(), rayon::ThreadPoolBuilder::new().num_threads(1).build()?);
    let enough = |(model, reference): &(AcharyaCarpenter, [f64; 4])| {
        let near = |prices: [f64; 4]| {
            prices.iter().zip(reference).all(|(price, truth)| (price - truth).abs() <= 0.005)
        };
        std::iter::successors(Some(40), |steps| Some(steps + steps / 8))
            .take(50)
            .find(|&steps| model.lattice_prices(steps).is_ok_and(near))
    };
    let steps: Vec<usize> =
        cases.iter().map(enough).collect::<Option<_>>().ok_or("the lattice does not reach 0.005")?;

    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("acharya-carpenter");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let accurate = || cases.iter().map(|case| case.0.value(&Method::default())).collect::<Vec<_>>();
    group.bench_function("accurate", |bencher| bencher.iter(|| pool.install(accurate)));
    let lattice =
        || cases.iter().zip(&steps).map(|(case, &steps)| case.0.lattice_prices(steps)).collect::<Vec<_>>();
    group.bench_function("lattice", |bencher| bencher.iter(|| pool.install(lattice)));
    Ok(())
}
