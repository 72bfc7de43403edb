//! Figure 8 and Section 8.3: the tree and the lattice against closed forms.

use credit_models::prelude::*;

use super::cases::{TEXT, beside_lattice, firm_owing};
use crate::Error;
use crate::exhibit::{Comparison, Curve, Exhibit, Panel, sweep};

/// Half a unit of the second decimal.
const TWO_DECIMALS: f64 = 0.005;

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![figure_8()?, section_8_3()?])
}

fn by_steps(label: &str, title: &str, steps: &[usize], curves: &[Curve]) -> Exhibit {
    let x: Vec<f64> = steps.iter().map(|&steps| steps as f64).collect();
    TEXT.figure(label, [Panel::new(title, "steps", "value", &x, curves).decimals(4)])
}

fn figure_8() -> Result<Exhibit, Error> {
    let rates = ShortRate::flat(0.03)?;
    let model = firm_owing(100.0, 0.5, &[40.0; 2], rates.clone())?;
    let exact = European::call(40.0, 1.0).value_on(European::call(40.0, 2.0), model.firm(), &rates)?;
    let steps: Vec<usize> = (10..=500).step_by(2).collect();
    let tree = Curve::exact("tree", 1, sweep(&steps, |&steps| Ok(model.lattice_equity(steps)?))?);
    let curves = [Curve::exact("Geske's formula", 0, vec![exact; steps.len()]), tree];
    let mut figure = by_steps("Figure 8", "The equity behind two debts", &steps, &curves);
    let gap = model.lattice_equity(400)? - exact;
    let doubled = model.lattice_equity(800)? - exact;
    let evidence =
        format!("the inputs are not given; with these it is off by {gap:.3}, or {doubled:.3} at 400 a year");
    figure.check_with("400 steps give two decimals", gap.abs() < TWO_DECIMALS, evidence);
    Ok(figure)
}

fn section_8_3() -> Result<Exhibit, Error> {
    let rates = ShortRate::vasicek(0.02).mean_reversion(0.25).long_run_rate(0.02).volatility(0.03).build()?;
    let steps = [20, 30, 50, 100, 200, 300, 400, 500, 600, 800, 1000];
    let (mut curves, mut rows) = (Vec::new(), Vec::new());
    for (colour, correlation) in [0.5, 0.0].into_iter().enumerate() {
        let name = format!("ρ = {correlation}");
        let firm = Firm::worth(50.0).volatility(0.4).rate_correlation(correlation).build()?;
        let exact = European::call(50.0, 0.5).value(&firm, &rates)?;
        let model = ChenGeske::new(&[PromisedPayment::due(0.5, 50.0)], rates.clone(), firm)?;
        let values = sweep(steps, |steps| Ok(model.lattice_equity(steps)?))?;
        rows.push(Comparison::new(&name, "call", "5.85", values[steps.len() - 1], Estimate::exact(exact)));
        curves.push(Curve::exact(&format!("Rabinovitch, {name}"), colour, vec![exact; steps.len()]));
        curves.push(Curve::exact(&format!("lattice, {name}"), colour, values).dashed());
    }
    let mut figure = by_steps("Section 8.3", "A six-month call at the money", &steps, &curves);
    for row in &rows {
        let gap = row.replica - row.model.value;
        let text = format!("1,000 steps give two decimals: {}", row.case);
        figure.check_with(&text, gap.abs() < TWO_DECIMALS, format!("off by {gap:.4}"));
    }
    let stated = rows[0].clone().cause("leaving the correlation out", rows[1].model.value);
    Ok(figure.with(beside_lattice(vec![stated])))
}
