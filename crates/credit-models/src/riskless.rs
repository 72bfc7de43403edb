//! A bond with neither default nor calls, in closed form.

use credit_instruments::CashFlows;
use credit_math::InputError;
use credit_rates::{Curve, ShortRate};

/// A riskless price above this, per 100, comes from rates that have run far below zero.
pub(crate) const MAX_PRICE: f64 = 1e5;

/// A value, and its derivative in the short rate.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sloped<T = f64> {
    pub value: T,
    pub slope: T,
}

/// What falls due after `from` and by `to`, bar the principal. A continuous coupon is summed by a quadrature that needs
/// a smooth discount factor, so it is cut where the forward rate jumps: at the curve's maturities, and at `jumps`.
pub(crate) fn payments_between<'a>(
    flows: &'a CashFlows,
    rates: &ShortRate,
    jumps: &[f64],
    [from, to]: [f64; 2],
) -> impl Iterator<Item = (f64, f64)> + use<'a> {
    let mut cuts = Vec::new();
    if flows.continuous_coupon() > 0.0 {
        let knots = rates.curve().into_iter().flat_map(Curve::maturities);
        cuts.extend(knots.chain(jumps.iter().copied()).filter(|&time| from < time && time < to));
        cuts.sort_by(f64::total_cmp);
    }
    let mut start = from;
    cuts.into_iter()
        .chain([to])
        .flat_map(move |end| flows.payments_between(std::mem::replace(&mut start, end), end))
}

/// The same to maturity, with the principal.
pub(crate) fn payments_after<'a>(
    flows: &'a CashFlows,
    rates: &ShortRate,
    jumps: &[f64],
    time: f64,
) -> impl Iterator<Item = (f64, f64)> + use<'a> {
    payments_between(flows, rates, jumps, [time, flows.maturity()])
        .chain([(flows.maturity(), flows.principal())])
}

/// The dirty price per 100 at `time`, after any coupon due then.
pub(crate) fn price_and_slope(flows: &CashFlows, rates: &ShortRate, time: f64, rate: f64) -> Sloped {
    payments_after(flows, rates, &[], time).fold(Sloped::default(), |sum: Sloped, (due, amount)| {
        let zero = rates.zero(time, due);
        let value = amount * zero.price(rate);
        Sloped { value: sum.value + value, slope: sum.slope - zero.loading() * value }
    })
}

/// Today's dirty price per 100.
pub(crate) fn price(flows: &CashFlows, rates: &ShortRate) -> f64 {
    payments_after(flows, rates, &[], 0.0).map(|(due, amount)| amount * rates.zero_price(due)).sum()
}

/// Refuses a bond that matures today.
pub(crate) fn require_unexpired(flows: &CashFlows) -> Result<(), InputError> {
    if flows.maturity() == 0.0 {
        return Err(InputError::new(
            "bond.maturity",
            flows.events()[0].moment,
            "after the valuation date and settlement",
        ));
    }
    Ok(())
}

/// Refuses rates under which the bond's price explodes.
pub(crate) fn check(flows: &CashFlows, rates: &ShortRate) -> Result<(), InputError> {
    let price = price(flows, rates);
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
