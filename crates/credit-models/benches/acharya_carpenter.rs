//! The accurate engine against the paper's lattice, each reaching 0.005 per 100 on the reference cases.
//!
//! The lattice gets every advantage: the fewest steps that do for each case, found beforehand, and
//! prices alone. The accurate engine's time includes finding its grid, its errors and its risk numbers.

#[path = "../tests/models/acharya_carpenter/reference_cases.rs"]
mod reference_cases;
mod support;

use credit_models::acharya_carpenter::Claim;
use credit_models::prelude::*;
use criterion::Criterion;

const TOLERANCE: f64 = 0.005;

fn worst_gap(prices: [f64; 4], reference: &[f64; 4]) -> f64 {
    prices.iter().zip(reference).map(|(price, truth)| (price - truth).abs()).fold(0.0, f64::max)
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let cases = reference_cases::all();
    let on_grid = |(model, reference): &(AcharyaCarpenter, [f64; 4])| {
        let valuation = model.value(&Method::default()).expect("a reference case prices");
        worst_gap(Claim::ALL.map(|claim| valuation.claim(claim).price.value), reference)
    };
    let on_lattice = |(model, reference): &(AcharyaCarpenter, [f64; 4]), steps: usize| {
        worst_gap(model.lattice_prices(steps).expect("a reference case prices"), reference)
    };

    let grid = || cases.iter().map(on_grid).fold(0.0, f64::max);
    let grid_time = support::time(&mut criterion, "acharya-carpenter", "accurate", grid);
    let memory = support::peak_memory();

    let enough = |case| {
        let mut tries = std::iter::successors(Some(40), |steps| Some(steps + steps / 8));
        tries.find(|&steps| on_lattice(case, steps) <= TOLERANCE).expect("the tries do not end")
    };
    let steps: Vec<usize> = cases.iter().map(enough).collect();
    let lattice =
        || cases.iter().zip(&steps).map(|(case, &steps)| on_lattice(case, steps)).fold(0.0, f64::max);
    let lattice_time = support::time(&mut criterion, "acharya-carpenter", "lattice", lattice);

    println!("accurate: {:.1} ms, worst error {:.4}, peak memory {memory}", 1e3 * grid_time, grid());
    println!("lattice:  {:.1} ms, worst error {:.4}, steps {steps:?}", 1e3 * lattice_time, lattice());
    println!("ratio:    {:.0}", lattice_time / grid_time);
}
