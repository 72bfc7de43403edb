//! How every model quotes a bond against its riskless twin.

use credit_instruments::CashFlows;
use credit_math::Estimate;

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
