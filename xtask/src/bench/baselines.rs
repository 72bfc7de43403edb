//! The races against each paper's own method.

use std::time::Duration;

use credit_models::acharya_carpenter::Claim;
use credit_models::berndt::SpreadProcess;
use credit_models::berndt::estimation::{Estimator, Observation, PriceHistory, Restrictions};
use credit_models::cao_wei::{Covenant, RecoverySharing, WrittenOption};
use credit_models::prelude::*;

use super::Outcome;
use super::measure::time;
use super::race::{Race, Side};
use crate::workspace::root;

/// A model and its four converged prices.
type Reference = (AcharyaCarpenter, [f64; 4]);

fn worst_gap(values: &[f64], truth: &[f64]) -> f64 {
    values.iter().zip(truth).map(|(value, truth)| (value - truth).abs()).fold(0.0, f64::max)
}

fn grid_prices(model: &AcharyaCarpenter, tolerance: f64) -> Outcome<[f64; 4]> {
    let valuation = model.value(&Method::default().with_tolerance(tolerance)?)?;
    Ok(Claim::ALL.map(|claim| valuation.claim(claim).price.value))
}

/// The lattice gives prices alone, with the fewest steps that do for each case, found beforehand.
fn against_lattice(work: &str, cases: &[Reference], tolerance: f64, target: f64) -> Outcome<Race> {
    let enough = |(model, truth): &Reference| -> Outcome<usize> {
        let mut steps = 40;
        while worst_gap(&model.lattice_prices(steps)?, truth) > tolerance {
            steps += steps / 8;
        }
        Ok(steps)
    };
    let steps = cases.iter().map(enough).collect::<Outcome<Vec<usize>>>()?;
    let side = |prices: &(dyn Fn(usize) -> Outcome<[f64; 4]> + Sync)| {
        let worse = |worst: f64, k: usize| Ok(worst.max(worst_gap(&prices(k)?, &cases[k].1)));
        time(|| (0..cases.len()).try_fold(0.0, worse)).map(|side| Side::new(side, 0.0))
    };
    let ours = side(&|k| grid_prices(&cases[k].0, tolerance))?;
    let lattice = side(&|k| Ok(cases[k].0.lattice_prices(steps[k])?))?;
    let baseline = format!("its lattice, up to {} steps", steps.iter().max().unwrap_or(&0));
    Ok(Race::new(work, &baseline, [ours, lattice], target))
}

fn acharya_carpenter() -> Outcome<Vec<Race>> {
    let bond = Bond::maturing(5.0).coupon(0.0625).frequency(Frequency::Continuous);
    let flows = bond.call(Call::starting(0.0, 100.0)).build()?.resolve(None)?;
    let rates = ShortRate::cir(0.05).mean_reversion(0.5).long_run_rate(0.068).volatility(0.1).build()?;
    let high_grade = AcharyaCarpenter::new(flows, rates, Firm::worth(100.0 / 0.7).volatility(0.2).build()?)?;
    let truth = grid_prices(&high_grade, 5e-5)?;

    let text = std::fs::read_to_string(root().join("fixtures/acharya-carpenter-cases.json"))?;
    let mut cases = Vec::new();
    for (bond, rates, firm, prices) in serde_json::from_str::<Vec<(Bond, ShortRate, Firm, [f64; 4])>>(&text)?
    {
        cases.push((AcharyaCarpenter::new(bond.resolve(None)?, rates, firm)?, prices));
    }
    Ok(vec![
        against_lattice("Acharya–Carpenter to 0.001", &[(high_grade, truth)], 0.001, 100.0)?,
        against_lattice("its five reference cases to 0.005", &cases, 0.005, 10.0)?,
    ])
}

/// The base case's 60 half-yearly zero spreads, in basis points.
fn longstaff_schwartz() -> Outcome<Vec<Race>> {
    let rates = ShortRate::vasicek(0.04).mean_reversion(1.0).long_run_rate(0.06).volatility(0.001f64.sqrt());
    let firm = Firm::worth(2.0).volatility(0.2).rate_correlation(-0.25);
    let model = LongstaffSchwartz::new(rates.build()?, firm.build()?, 1.0)?;
    let maturities: Vec<f64> = (1..=60).map(|k| f64::from(k) / 2.0).collect();
    let spreads = |method: Method| -> Outcome<Vec<f64>> {
        let zeros = model.zeros(&maturities, 0.5, &method)?;
        Ok(zeros.iter().filter_map(|zero| Some(1e4 * zero.spread?.value)).collect())
    };
    let truth = spreads(Method::default().with_steps(576)?)?;
    let recursion = model.recursion(200)?;
    let printed =
        |&maturity: &f64| Ok(-1e4 * (-0.5 * recursion.default_probability(maturity)?).ln_1p() / maturity);
    let sides = [time(|| spreads(Method::default()))?, time(|| maturities.iter().map(printed).collect())?];
    let sides = sides.map(|(seconds, found)| Side::new((seconds, worst_gap(&found, &truth)), 0.0));
    Ok(vec![Race::new("Longstaff–Schwartz curve to 0.1 bp", "its recursion, n = 200", sides, 3.0)])
}

/// The equity behind 12 yearly debts, relative to its converged value.
fn chen_geske() -> Outcome<Vec<Race>> {
    const RELATIVE: f64 = 1e-4;
    let rates = ShortRate::vasicek(0.03).mean_reversion(0.4).long_run_rate(0.065).volatility(0.06).build()?;
    let debts: Vec<PromisedPayment> =
        (1..=12).map(|k| PromisedPayment::due(f64::from(k), f64::from(250 + 30 * (k % 5)) / 12.0)).collect();
    let model =
        ChenGeske::new(&debts, rates, Firm::worth(300.0).volatility(0.2).rate_correlation(-0.25).build()?)?;
    let truth = model.equity(&Method::default().with_tolerance(1e-5)?)?.equity_value.value;
    let equity =
        |method: Method| -> Outcome<Estimate> { Ok(model.equity(&method)?.equity_value * truth.recip()) };
    let (mut grid_steps, mut steps) = (24, 600);
    while equity(Method::default().with_steps(grid_steps)?)?.error > RELATIVE {
        grid_steps *= 2;
    }
    while (model.lattice_equity(steps)? / truth - 1.0).abs() > RELATIVE {
        steps += 600;
    }
    let side = |method: Method| time(|| Ok(equity(method)?.value)).map(|side| Side::new(side, 1.0));
    let work = "Chen–Geske equity to 1e-4 relative";
    let ours = side(Method::default().with_tolerance(200.0 * RELATIVE * truth / model.face())?)?;
    let lattice = Side::new(time(|| Ok(model.lattice_equity(steps)? / truth))?, 1.0);
    Ok(vec![
        Race::new(work, &format!("its lattice, {steps} steps"), [ours, lattice], 20.0),
        Race::new(work, "our ADI grid", [ours, side(Method::default().with_steps(grid_steps)?)?], None),
    ])
}

/// The base case on 131,072 paths. One run knows its variance only to a quarter, so that is averaged over seeds.
fn cao_wei() -> Outcome<Vec<Race>> {
    const SEEDS: u32 = 16;
    let rates = ShortRate::vasicek(0.1).mean_reversion(0.2).long_run_rate(0.1).volatility(0.02).build()?;
    let firm = Firm::worth(100.0).volatility(0.2).rate_correlation(-0.25).build()?;
    let stock = Firm::worth(100.0).volatility(0.25).rate_correlation(-0.4).build()?;
    let option = WrittenOption::new(European::call(100.0, 0.5), stock).firm_correlation(0.3);
    let model = CaoWei::new(PromisedPayment::due(5.0, 50.0 / rates.zero_price(5.0)), option, rates, firm)?
        .with_covenant(Covenant::covering(0.85))?
        .with_distribution(RecoverySharing::default().bond_share(0.9))?;
    let sides = |engine: Engine| -> Outcome<[Side; 2]> {
        let method = Method::new(engine).with_paths(1 << 17)?;
        let mut variances = [0.0; 2];
        for seed in 0..SEEDS {
            let run = model.value(&method.with_seed(seed.into()))?;
            variances[0] += run.bond_value.error.powi(2);
            variances[1] += run.option_value.error.powi(2);
        }
        let seconds = time(|| Ok(model.value(&method)?))?.0;
        Ok(variances.map(|sum| Side::new((seconds, (sum / f64::from(SEEDS)).sqrt()), 0.0)))
    };
    let (ours, paper) = (sides(Engine::Accurate)?, sides(Engine::Paper)?);
    let bond = Race::new("Cao–Wei bond, variance × time", "its simulation", [ours[0], paper[0]], 1000.0);
    let option = Race::new("Cao–Wei option, variance × time", "its simulation", [ours[1], paper[1]], 20.0);
    Ok(vec![bond.at_equal_variance(), option.at_equal_variance()])
}

/// The recipe prices each date at 9 spreads with 10,000 paths for each of about 100 calls of the likelihood.
/// One call is timed, on every sixth date, and scaled.
fn berndt() -> Outcome<Vec<Race>> {
    let call = Call::starting(date(1996, 7, 1)?, 100.0);
    let bond =
        Bond::maturing(date(1999, 7, 1)?).coupon(0.09625).call(call).call_dates(CallDates::Coupon).build()?;
    let mut process = SpreadProcess::default();
    [process.constant, process.rate_loading, process.mean_reversion, process.volatility] =
        [0.01849, -0.187, 1.767, 0.01201];
    let process = process.with_risk_neutral_reversion(0.0);
    let observe = |k: u32| {
        let day = date(1990, 1, 10)? + Duration::from_secs(28 * 86_400 * u64::from(k));
        let t = f64::from(k);
        let rate = 0.055 + 0.02 * (t / 14.0).cos() + 0.003 * (t * t).sin();
        let variance = 110.0 + 12.0 * (t / 9.0).sin();
        Ok(Observation::new(day, 100.0, AffineRates::new(AffineParameters::default(), rate, variance)?))
    };
    let dates = PriceHistory::new(bond.clone(), (0..78).map(observe).collect::<Outcome<_>>()?)?;
    let history = Estimator::new(&dates, Restrictions::default()).simulate(&process, None, 1)?;
    let estimator = Estimator::new(&history, Restrictions::default());
    let fit = time(|| Ok(estimator.fit()?))?.0;
    let study = time(|| Ok(estimator.study(&process, None, 100, 2, &|_| {})?))?.0;
    let sampled = time(|| {
        for seen in history.observations().iter().step_by(6) {
            for spread in (0..9).map(|node| 0.005 * f64::from(node) - 0.01) {
                let model = Berndt::new(bond.resolve(Some(seen.date))?, seen.rates, process, spread)?;
                std::hint::black_box(model.value(&Method::new(Engine::Paper))?);
            }
        }
        Ok(())
    })?;
    let recipe = 600.0 * sampled.0;
    Ok(vec![
        Race::new("Berndt fit to 78 prices", "its recipe, scaled", [fit, recipe].map(Side::timed), 100.0),
        Race::new("its study of 100 histories", "five fits", [study, 5.0 * fit].map(Side::timed), 1.0),
    ])
}

pub fn races() -> Outcome<Vec<Race>> {
    Ok([acharya_carpenter()?, longstaff_schwartz()?, chen_geske()?, cao_wei()?, berndt()?].concat())
}
