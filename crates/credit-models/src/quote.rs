//! How every model quotes a bond against its riskless counterpart, and the risk that it leaves to the equity.

use credit_firm::Firm;
use credit_instruments::CashFlows;
use credit_math::Estimate;
use credit_rates::ShortRate;

use crate::riskless::Sloped;

pub(crate) struct Quote {
    /// Clean, per 100.
    pub price: Estimate,
    pub yield_to_maturity: Option<Estimate>,
    /// The yield less the riskless bond's.
    pub spread: Option<Estimate>,
    /// The dirty price's relative fall per unit rise in the riskless bond's yield, as the short rate moves.
    pub duration: Option<Estimate>,
}

impl Quote {
    /// Both prices are dirty.
    pub fn new(flows: &CashFlows, own: Sloped<Estimate>, riskless: Sloped) -> Self {
        let clean = |dirty: Estimate| dirty - Estimate::exact(flows.accrued());
        let yield_of =
            |dirty| Estimate::propagate([clean(dirty)], |[p]| flows.yield_to_maturity(p).unwrap_or(f64::NAN));
        let yield_to_maturity = yield_of(own.value);
        let riskless_yield = yield_of(Estimate::exact(riskless.value));
        // The duration is (P_r / P) / (H_r / H) times that of the riskless bond H to its own yield.
        let riskless_duration = flows.modified_duration(riskless.value - flows.accrued()).unwrap_or(f64::NAN);
        let riskless_slope = riskless.slope / riskless.value;
        let duration = |[price, slope]: [f64; 2]| riskless_duration * slope / price / riskless_slope;
        Self {
            price: clean(own.value),
            yield_to_maturity,
            spread: yield_to_maturity.zip(riskless_yield).map(|(own, riskless)| own - riskless),
            duration: Estimate::propagate([own.value, own.slope], duration),
        }
    }
}

/// The standard deviation per root year of the firm less its debt, in money, under Gaussian rates. The debt's
/// derivatives are in the log of the firm's value and in the short rate.
pub(crate) fn equity_deviation(firm: &Firm, rates: &ShortRate, firm_slope: f64, rate_slope: f64) -> f64 {
    let by_firm = (firm.value() - firm_slope) * firm.volatility();
    let by_rate = -rate_slope * rates.volatility();
    let variance = by_firm * by_firm + 2.0 * firm.rate_correlation() * by_firm * by_rate + by_rate * by_rate;
    variance.max(0.0).sqrt()
}
