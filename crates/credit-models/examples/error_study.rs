//! Measures how honest the accurate engine's errors are: `cargo run --release --example error_study`.
//!
//! Each random job is priced at the default tolerance, and again on a grid three times as fine in
//! every direction. Name a model to study it alone.

#[path = "../tests/models/random.rs"]
mod random;

use credit_models::Error;
use credit_models::acharya_carpenter::Claim;
use credit_models::prelude::*;
use rayon::prelude::*;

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

fn reduced_form(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let model = random::Draw::new(seed).reduced_form();
    Ok(vec![[
        model.solve(&Method::default())?.price(),
        model.solve(&Method::default().with_tolerance(2e-5)?)?.price(),
    ]])
}

/// The bond and the option, beside another seed.
fn cao_wei(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let model = random::Draw::new(seed).vulnerable_option();
    let first = model.value(&Method::default().with_seed(seed))?;
    let second = model.value(&Method::default().with_seed(!seed).with_paths(first.paths)?)?;
    Ok(vec![[first.bond_value, second.bond_value], [first.option_value, second.option_value]])
}

/// Each seed fits its own rule, so this also counts how much the rule varies.
fn berndt_simulation(seed: u64) -> Result<Vec<[Estimate; 2]>, Error> {
    let model = random::Draw::new(seed).affine();
    let [first, second] = [seed, !seed].map(|seed| model.value(&Method::new(Engine::Paper).with_seed(seed)));
    Ok(vec![[first?.price, second?.price]])
}

type Job = fn(u64) -> Result<Vec<[Estimate; 2]>, Error>;

/// A simulation's error is a standard error, so it is judged by its 95% interval.
fn report(name: &str, job: Job, simulated: bool) -> Result<(), Error> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if !wanted.is_empty() && !wanted.iter().any(|wanted| wanted == name) {
        return Ok(());
    }
    let jobs: Vec<Vec<[Estimate; 2]>> = (9000..9200u32)
        .into_par_iter()
        .with_max_len(1)
        .map(|seed| job(seed.into()))
        .collect::<Result<_, _>>()?;
    // Each price's gap to the finer solve, and its reported error with room for rounding.
    let gap = |[usual, fine]: &[Estimate; 2]| {
        (
            (usual.value - fine.value).abs(),
            1e-9 + if simulated { 1.96 * usual.error.hypot(fine.error) } else { usual.error },
        )
    };
    let gaps: Vec<(f64, f64)> = jobs.iter().flatten().map(gap).collect();
    let within = |times: f64| gaps.iter().filter(|(gap, error)| *gap <= times * error).count();
    println!("{name}: {} prices", gaps.len());
    println!("  within the error:       {}", within(1.0));
    println!("  within three times it:  {}", within(3.0));
    if !simulated {
        println!("  met the tolerance:      {}", gaps.iter().filter(|gap| gap.1 <= 0.005).count());
        println!("  largest gap:            {:.4}", gaps.iter().map(|gap| gap.0).fold(0.0, f64::max));
    }
    for (seed, pair) in
        (9000..).zip(&jobs).flat_map(|(seed, pairs)| pairs.iter().map(move |pair| (seed, pair)))
    {
        if gap(pair).0 > 2.0 * gap(pair).1 {
            println!("  past twice the error:   seed {seed}, {pair:?}");
        }
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    report("longstaff-schwartz", longstaff_schwartz, false)?;
    report("chen-geske", chen_geske, false)?;
    report("reduced-form", reduced_form, false)?;
    report("berndt", berndt, false)?;
    report("berndt-paper", berndt_simulation, true)?;
    report("cao-wei", cao_wei, true)?;
    report("acharya-carpenter", acharya_carpenter, false)
}
