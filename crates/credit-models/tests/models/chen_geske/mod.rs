mod applications;
mod edges;
mod properties;
mod reference;

use super::*;

fn model(debts: &[(f64, f64)], rates: ShortRate, firm: Firm) -> ChenGeske {
    let debts: Vec<PromisedPayment> =
        debts.iter().map(|&(due, amount)| PromisedPayment::due(due, amount)).collect();
    ChenGeske::new(&debts, rates, firm).unwrap()
}

fn flat(rate: f64) -> ShortRate {
    ShortRate::flat(rate).unwrap()
}

/// The rates of the paper's Sections 4 and 5.
fn stated() -> ShortRate {
    vasicek(0.03, 0.4, 0.065, 0.06)
}

fn section_4() -> ChenGeske {
    model(&(1..=10).map(|k| (f64::from(k), 30.0)).collect::<Vec<_>>(), stated(), firm(300.0, 0.2, 0.0, -0.25))
}

/// Fixed steps put the accurate engine on the shared grid.
fn on_grid() -> Method {
    Method::default().with_steps(120).unwrap()
}
