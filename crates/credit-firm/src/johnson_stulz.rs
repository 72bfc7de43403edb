//! Johnson and Stulz's (1987) option, which is its writer's only debt, under Gaussian rates.

use credit_math::quadrature::integrate;
use credit_math::special::normal_pdf;
use credit_math::{Allowed, InputError};
use credit_rates::ShortRate;

use crate::Firm;
use crate::compound::European;

/// The value of `option` on `stock` if the holder gets at most the `writer`'s assets at expiry.
/// `correlation` is between the shocks to the two.
///
/// Under the expiry's forward measure this integrates Black's formula for the assets over the stock.
pub fn value(
    option: European,
    [stock, writer]: [&Firm; 2],
    correlation: f64,
    rates: &ShortRate,
) -> Result<f64, InputError> {
    Allowed::at_least(-1.0).at_most(1.0).check("option.firm_correlation", correlation)?;
    let (riskless, expiry) = (option.value(stock, rates)?, option.expiry());
    let zero = rates.zero_price(expiry);
    let [stock_now, assets_now] = [stock, writer].map(|firm| firm.value() * (-firm.payout() * expiry).exp());
    let deviation = stock.log_variance(rates, expiry)?.sqrt();
    if deviation == 0.0 {
        return Ok(assets_now - European::call(riskless / zero, expiry).value(writer, rates)?);
    }
    let shared = stock.log_covariance(writer, correlation, rates, expiry)? / deviation;
    let own = (writer.log_variance(rates, expiry)? - shared * shared).max(0.0).sqrt();
    let loss = |z: f64| {
        let owed =
            option.black(stock_now * (deviation * (z - 0.5 * deviation)).exp(), option.strike() * zero, 0.0);
        normal_pdf(z)
            * European::put(0.0, 0.0).black(assets_now * (shared * (z - 0.5 * shared)).exp(), owed, own)
    };
    // The payoff's kink is an end of the range. The panels are narrow in case the assets add one of their own.
    let kink = ((option.strike() * zero / stock_now).ln() / deviation + 0.5 * deviation)
        .clamp(-9.0, 9.0 + deviation);
    let panel = (0.5 * own / (deviation + shared.abs())).clamp(0.002, 0.25);
    Ok(riskless - integrate(loss, -9.0, kink, panel) - integrate(loss, kink, 9.0 + deviation, panel))
}
