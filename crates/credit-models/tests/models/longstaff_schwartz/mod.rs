//! Longstaff–Schwartz.

mod bonds;
mod limits;
mod reference;

use super::*;

fn model(rates: ShortRate, ratio: f64, volatility: f64, correlation: f64) -> LongstaffSchwartz {
    LongstaffSchwartz::new(rates, firm(100.0 * ratio, volatility, 0.0, correlation), 100.0).unwrap()
}

/// The paper's base case at any ratio.
fn base(ratio: f64) -> LongstaffSchwartz {
    model(vasicek(0.04, 1.0, 0.06, 0.001f64.sqrt()), ratio, 0.2, -0.25)
}

fn issue(bond: credit_instruments::BondBuilder, writedown: f64) -> Issue {
    Issue::new(bond.build().unwrap().resolve(None).unwrap(), writedown).unwrap()
}

const ENGINES: [Engine; 2] = [Engine::Accurate, Engine::Paper];
