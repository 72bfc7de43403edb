//! Measures how honest the accurate engine's errors are: `cargo run --release --example error_study`.
//!
//! Each random job is priced at the default tolerance, and again on a grid three times as fine in
//! every direction. Name a model to study it alone.

#[path = "../tests/models/random.rs"]
mod random;

use credit_models::Error;
use credit_models::acharya_carpenter::Claim;
use credit_models::prelude::*;

/// Prices at the default tolerance, and again with more steps, until the size limit allows it.
fn compare(
    prices: impl Fn(Method) -> Result<(usize, Vec<Estimate>), Error>,
) -> Result<Vec<[Estimate; 2]>, Error> {
    let (steps, usual) = prices(Method::default())?;
    let finer = |factor: usize| prices(Method::default().with_steps(factor * steps)?);
    let (_, fine) = finer(3).or_else(|_| finer(2))?;
    Ok(usual.into_iter().zip(fine).map(Into::into).collect())
}

fn acharya_carpenter(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let model = random::Draw::new(seed).model();
    compare(|method| {
        let valuation = model.value(&method)?;
        Ok((valuation.steps, Claim::ALL[1..].iter().map(|&claim| valuation.claim(claim).price).collect()))
    })
}

fn longstaff_schwartz(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let (model, issue) = random::Draw::new(seed).first_passage();
    compare(|method| model.value(&issue, &method).map(|valuation| (valuation.steps, vec![valuation.price])))
}

/// Exact steps have no time steps to multiply, so the finer solve is one at a thousandth of the tolerance.
fn chen_geske(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let (debts, rates, firm) = random::Draw::new(seed).capital_structure();
    let model = ChenGeske::new(&debts, rates, firm)?;
    let [usual, fine] =
        [model.claims(&Method::default())?, model.claims(&Method::default().with_tolerance(5e-6)?)?];
    let tranches = usual.tranches.iter().zip(&fine.tranches).map(|(usual, fine)| [usual.value, fine.value]);
    let pairs = tranches.chain([[usual.equity_value, fine.equity_value]]);
    Ok(pairs.map(|pair| pair.map(|value| value * (100.0 / model.face()))).collect())
}

fn berndt(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let model = random::Draw::new(seed).affine();
    Ok(vec![[
        model.value(&Method::default())?.price,
        model.value(&Method::default().with_tolerance(1e-4)?)?.price,
    ]])
}

fn report(name: &str, job: fn(u64) -> Result<Vec<[Estimate; 2]>, Error>) -> Result<(), Error> {
    if std::env::args().nth(1).is_some_and(|wanted| wanted != name) {
        return Ok(());
    }
    let pairs = (5000..5200).map(job).collect::<Result<Vec<_>, _>>()?.concat();
    // Each price's gap to the finer solve, and its reported error with room for rounding.
    let gaps: Vec<(f64, f64)> =
        pairs.iter().map(|[usual, fine]| ((usual.value - fine.value).abs(), usual.error + 1e-9)).collect();
    let count = |test: fn(&&(f64, f64)) -> bool| gaps.iter().filter(test).count();
    println!("{name}: {} prices", gaps.len());
    println!("  within the error:       {}", count(|(gap, error)| gap <= error));
    println!("  within three times it:  {}", count(|(gap, error)| *gap <= 3.0 * error));
    println!("  met the tolerance:      {}", count(|(_, error)| *error <= 0.005));
    println!("  largest gap:            {:.4}", gaps.iter().map(|gap| gap.0).fold(0.0, f64::max));
    Ok(())
}

fn main() -> Result<(), Error> {
    report("longstaff-schwartz", longstaff_schwartz)?;
    report("chen-geske", chen_geske)?;
    report("berndt", berndt)?;
    report("acharya-carpenter", acharya_carpenter)
}
