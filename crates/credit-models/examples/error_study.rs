//! Measures how honest the accurate engine's errors are: `cargo run --release --example error_study`.
//!
//! Each random job is priced at the default tolerance, and again on a grid three times as fine in
//! every direction.

#[path = "../tests/acharya_carpenter/random.rs"]
mod random;

use credit_models::acharya_carpenter::Claim;
use credit_models::prelude::*;

fn main() -> Result<(), credit_models::Error> {
    // Each price's gap to the finer solve, and its reported error.
    let mut gaps: Vec<(f64, f64)> = Vec::new();
    for seed in 5000..5200 {
        let model = random::Draw::new(seed).model();
        let usual = model.value(&Method::default())?;
        let finer = |factor: usize| model.value(&Method::default().with_steps(factor * usual.steps)?);
        let fine = finer(3).or_else(|_| finer(2))?;
        for claim in &Claim::ALL[1..] {
            let (usual, fine) = (usual.claim(*claim).price, fine.claim(*claim).price);
            gaps.push(((usual.value - fine.value).abs(), usual.error + 1e-9));
        }
    }
    let count = |test: fn(&&(f64, f64)) -> bool| gaps.iter().filter(test).count();
    println!("prices:                      {}", gaps.len());
    println!("within the error:            {}", count(|(gap, error)| gap <= error));
    println!("within three times it:       {}", count(|(gap, error)| *gap <= 3.0 * error));
    println!("error within the tolerance:  {}", count(|(_, error)| *error <= 0.005));
    println!("largest gap:                 {:.4}", gaps.iter().map(|gap| gap.0).fold(0.0, f64::max));
    Ok(())
}
