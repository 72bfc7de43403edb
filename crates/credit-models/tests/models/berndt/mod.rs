mod coverage;
mod estimation;
mod further;
mod pricing;
mod windows;

use credit_models::berndt::*;

use super::*;

fn reference(short_rate: f64, variance: f64) -> AffineRates {
    AffineRates::new(AffineParameters::default(), short_rate, variance).unwrap()
}

/// α, βr, K and Σ, with no risk-neutral mean reversion.
fn restricted([constant, rate_loading, mean_reversion, volatility]: [f64; 4]) -> SpreadProcess {
    let mut process = SpreadProcess::default();
    (process.constant, process.rate_loading, process.mean_reversion, process.volatility) =
        (constant, rate_loading, mean_reversion, volatility);
    process.with_risk_neutral_reversion(0.0)
}

fn own_factor([long_run_level, mean_reversion, volatility]: [f64; 3]) -> Idiosyncratic {
    let mut factor = Idiosyncratic::default();
    (factor.long_run_level, factor.mean_reversion, factor.volatility) =
        (long_run_level, mean_reversion, volatility);
    factor
}

const TABLE_2: [f64; 4] = [0.01849, -0.187, 1.767, 0.01201];
