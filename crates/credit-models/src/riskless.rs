//! A bond with neither default nor calls, in closed form.

use credit_instruments::CashFlows;
use credit_math::InputError;
use credit_math::quadrature::integrate;
use credit_rates::ShortRate;

/// A riskless price above this, per 100, comes from rates that have run far below zero.
const MAX_PRICE: f64 = 1e5;

/// The dirty price per 100 at `time`, after any coupon due then, and its derivative in the short rate.
pub(crate) fn price_and_slope(flows: &CashFlows, rates: &ShortRate, time: f64, rate: f64) -> [f64; 2] {
    let zero = |maturity: f64| {
        let zero = rates.zero(time, maturity);
        let price = zero.price(rate);
        [price, -zero.loading() * price]
    };
    let later = &flows.events()[flows.event_index(time) + 1..];
    let panel = 4.0 / (2.0 + rates.mean_reversion() + 2.0 * rates.volatility());
    [0, 1].map(|k| {
        let coupons: f64 = later.iter().map(|event| event.coupon * zero(event.time)[k]).sum();
        let stream = match flows.continuous_coupon() {
            0.0 => 0.0,
            coupon => coupon * integrate(|t| zero(t)[k], time, flows.maturity(), panel),
        };
        100.0 * zero(flows.maturity())[k] + coupons + stream
    })
}

/// Refuses a bond that matures today.
pub(crate) fn require_unexpired(flows: &CashFlows) -> Result<(), InputError> {
    if flows.maturity() == 0.0 {
        return Err(InputError::new("bond.maturity", flows.events()[0].moment, "after the valuation date"));
    }
    Ok(())
}

/// Refuses rates under which the bond's price explodes.
pub(crate) fn check(flows: &CashFlows, rates: &ShortRate) -> Result<(), InputError> {
    let [price, _] = price_and_slope(flows, rates, 0.0, rates.short_rate());
    if price <= MAX_PRICE {
        return Ok(());
    }
    let (field, value) = if rates.mean(flows.maturity()).min(rates.short_rate()) < -0.03 {
        ("rates", format!("heading for {}", rates.mean(flows.maturity())))
    } else {
        ("rates.volatility", rates.volatility().to_string())
    };
    let allowed = format!(
        "such that the riskless bond is worth less than {MAX_PRICE} per 100; here rates run so far below zero \
         that it is worth {price:.1e}, so lower the volatility or raise the mean reversion or the rates"
    );
    Err(InputError::new(field, value, allowed))
}

/// Refuses rates under which the zero of this maturity explodes or vanishes.
pub(crate) fn check_zero(rates: &ShortRate, maturity: f64) -> Result<(), InputError> {
    let price = rates.zero_price(maturity);
    if (1e-100..MAX_PRICE / 100.0).contains(&price) {
        return Ok(());
    }
    let found = format!("such that 1 in {maturity} years is worth {price:e}");
    Err(InputError::new("rates", found, "such that it is worth less than 1000; lower the volatility"))
}
