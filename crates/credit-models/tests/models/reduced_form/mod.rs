mod closed_forms;
mod reference;
mod risk;
mod terms;

use credit_instruments::BondBuilder;
use credit_models::prelude::*;

fn hull_white(curve: Curve, speed: f64, volatility: f64) -> ShortRate {
    ShortRate::hull_white(curve).mean_reversion(speed).volatility(volatility).build().unwrap()
}

fn model(bond: BondBuilder, rates: &ShortRate, spread: Spread) -> ReducedForm {
    ReducedForm::new(bond.build().unwrap().resolve(None).unwrap(), rates.clone(), spread).unwrap()
}

fn price(bond: BondBuilder, rates: &ShortRate, spread: Spread) -> Estimate {
    model(bond, rates, spread).solve(&crate::within(2e-4)).unwrap().price()
}

fn market() -> ShortRate {
    hull_white(crate::inverted(), 0.06, 0.011)
}
