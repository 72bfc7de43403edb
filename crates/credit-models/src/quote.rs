//! How every model quotes a bond against its riskless twin, and the risk that it leaves to the equity.

use credit_firm::Firm;
use credit_instruments::CashFlows;
use credit_math::Estimate;
use credit_rates::ShortRate;

pub(crate) struct Quote {
    /// Clean, per 100.
    pub price: Estimate,
    pub yield_to_maturity: Option<Estimate>,
    /// The yield less the twin's.
    pub spread: Option<Estimate>,
    /// The dirty price's relative fall per unit rise in the twin's yield, as the short rate moves.
    pub duration: Option<Estimate>,
}

impl Quote {
    /// Each bond is given as its dirty price and that price's derivative in the short rate.
    pub fn new(flows: &CashFlows, own: [Estimate; 2], riskless: [Estimate; 2]) -> Self {
        let clean = |dirty: Estimate| dirty - Estimate::exact(flows.accrued());
        let yield_of =
            |dirty| Estimate::propagate([clean(dirty)], |[p]| flows.yield_to_maturity(p).unwrap_or(f64::NAN));
        let yield_to_maturity = yield_of(own[0]);
        let twin_duration = flows.modified_duration(clean(riskless[0]).value).unwrap_or(f64::NAN);
        let twin_slope = riskless[1].value / riskless[0].value;
        Self {
            price: clean(own[0]),
            yield_to_maturity,
            spread: yield_to_maturity.zip(yield_of(riskless[0])).map(|(own, twin)| own - twin),
            duration: Estimate::propagate(own, |[price, slope]| twin_duration * slope / price / twin_slope),
        }
    }
}

/// The standard deviation per root year of the firm less its debt, in money, under Gaussian rates. The debt's
/// derivatives are in the log of the firm's value and in the short rate.
pub(crate) fn equity_shock(firm: &Firm, rates: &ShortRate, [firm_slope, rate_slope]: [f64; 2]) -> f64 {
    let (by_firm, by_rate) =
        ((firm.value() - firm_slope) * firm.volatility(), -rate_slope * rates.volatility());
    (by_firm * by_firm + 2.0 * firm.rate_correlation() * by_firm * by_rate + by_rate * by_rate)
        .max(0.0)
        .sqrt()
}
