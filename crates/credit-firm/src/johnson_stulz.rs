//! Johnson and Stulz's (1987) option, which is its writer's only debt, under Gaussian rates.

use credit_math::InputError;
use credit_math::quadrature::integrate;
use credit_math::special::normal_pdf;
use credit_rates::ShortRate;

use crate::allowed::CORRELATION;
use crate::compound::{European, black_put};
use crate::firm::Firm;

/// How many standard deviations of the stock are integrated over. What is beyond weighs 1e-19.
const REACH: f64 = 9.0;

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
    CORRELATION.check("option.firm_correlation", correlation)?;
    let riskless = option.value(stock, rates)?;
    let expiry = option.expiry();
    let zero = rates.zero_price(expiry);
    let [stock_now, assets_now] = [stock, writer].map(|firm| firm.prepaid_forward(expiry));
    let deviation = stock.log_variance(rates, expiry)?.sqrt();
    if deviation == 0.0 {
        return Ok(assets_now - European::call(riskless / zero, expiry).value(writer, rates)?);
    }
    let shared = stock.log_covariance(writer, correlation, rates, expiry)? / deviation;
    let own = (writer.log_variance(rates, expiry)? - shared * shared).max(0.0).sqrt();
    let loss = |z: f64| {
        let stock = stock_now * (deviation * (z - 0.5 * deviation)).exp();
        let assets = assets_now * (shared * (z - 0.5 * shared)).exp();
        normal_pdf(z) * black_put(assets, option.black(stock, option.strike() * zero, 0.0), own)
    };
    // The payoff's kink is an end of the range. The panels are narrow in case the assets add one of their own.
    let kink = ((option.strike() * zero / stock_now).ln() / deviation + 0.5 * deviation)
        .clamp(-REACH, REACH + deviation);
    let panel = (0.5 * own / (deviation + shared.abs())).clamp(0.002, 0.25);
    Ok(riskless - integrate(loss, -REACH, kink, panel) - integrate(loss, kink, REACH + deviation, panel))
}
