//! Figure 8 and Section 8.3: the tree and the lattice against closed forms.

use credit_models::prelude::*;
use rayon::prelude::*;

use super::cases::firm_owing;
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement};
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel};

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    Ok(vec![figure_8()?, section_8_3()?])
}

fn equities(model: &ChenGeske, steps: &[usize]) -> Result<Vec<f64>, Error> {
    steps.par_iter().map(|&steps| Ok(model.lattice_equity(steps)?)).collect()
}

fn panel(title: &str, steps: &[usize], curves: Vec<Curve>) -> Body {
    Body::Panels(vec![
        Panel::new(title, "steps", "value", steps.iter().map(|&steps| steps as f64).collect(), curves)
            .decimals(4),
    ])
}

fn figure_8() -> Result<Exhibit, Error> {
    let rates = ShortRate::flat(0.03)?;
    let model = firm_owing(100.0, 0.5, &[40.0; 2], rates.clone())?;
    let exact = European::call(40.0, 1.0).value_on(European::call(40.0, 2.0), model.firm(), &rates)?;
    let steps: Vec<usize> = (10..=500).step_by(2).collect();
    let (values, gap) = (equities(&model, &steps)?, model.lattice_equity(400)? - exact);
    let curves =
        vec![Curve::exact("Geske's formula", 0, vec![exact; steps.len()]), Curve::exact("tree", 1, values)];
    let claim = Statement::new("400 steps give two decimals", gap.abs() < 0.01)
        .because(format!("the tree is off by {gap:.3}, and oscillates"));
    Ok(Exhibit::new(
        "Figure 8",
        "Convergence of the tree",
        panel("The equity behind two debts", &steps, curves),
    )
    .statements([claim])
    .note("The paper gives no inputs. These are Figure 1's, with a firm worth 100."))
}

fn section_8_3() -> Result<Exhibit, Error> {
    let rates = ShortRate::vasicek(0.02).mean_reversion(0.25).long_run_rate(0.02).volatility(0.03).build()?;
    let steps = [20, 30, 50, 100, 200, 300, 400, 500, 600, 800, 1000];
    let (mut curves, mut rows, mut statements) = (Vec::new(), Vec::new(), Vec::new());
    for (colour, correlation) in [0.5, 0.0].into_iter().enumerate() {
        let (name, firm) = (
            format!("ρ = {correlation}"),
            Firm::worth(50.0).volatility(0.4).rate_correlation(correlation).build()?,
        );
        let exact = European::call(50.0, 0.5).value(&firm, &rates)?;
        let values = equities(&ChenGeske::new(&[Debt::due(0.5, 50.0)], rates.clone(), firm)?, &steps)?;
        let last = values[steps.len() - 1];
        rows.push(
            Comparison::new(&name, "call", "5.85", last, Estimate::exact(exact))
                .because("the printed value is that of ρ = 0"),
        );
        statements.push(
            Statement::new(format!("1,000 steps give two decimals: {name}"), (last - exact).abs() < 0.005)
                .because(format!("off by {:.4}", last - exact)),
        );
        curves.extend([
            Curve::exact(format!("Rabinovitch, {name}"), colour, vec![exact; steps.len()]),
            Curve::exact(format!("lattice, {name}"), colour, values).dashed(),
        ]);
    }
    Ok(Exhibit::new("Section 8.3", "Convergence of the two-factor lattice", panel("A six-month call at the money", &steps, curves))
        .numbers(Comparisons { replica: "lattice", explained: "the lattice's error", rows })
        .statements(statements)
        .note("The paper omits the volatility. 0.4 is inferred: it gives the printed value, though only without the printed correlation of 0.5."))
}
