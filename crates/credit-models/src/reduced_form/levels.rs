//! The spread levels at which a bond can be priced, and so the range in which a price's spread is looked for.

use credit_math::{Allowed, InputError};

use super::ReducedForm;

/// The greatest spread times a payment's time, beyond which its discount factor nears the end of a number's range.
const MAX_LOG_DISCOUNT: f64 = 200.0;

/// A continuous coupon is summed on panels of up to half a year, which is exact while the spread times that is below this.
const MAX_LOG_DISCOUNT_ON_PANEL: f64 = 5.0;
const PANEL: f64 = 0.5;

/// Why a perpetual refuses a low rate or spread.
pub(super) const PERPETUALS_NEED: &str =
    "since a perpetual has a value only if the rate plus the spread stays above 0";

impl ReducedForm {
    /// The least and the greatest spread at which the payments have values that a number can hold. The least is −100%,
    /// or for a bond of less than a year the one that makes its payments worth e times as much.
    pub(super) fn spreads(&self) -> [f64; 2] {
        let flows = self.cash_flows();
        let maturity = flows.maturity();
        let first = flows.payments().find(|payment| payment.1 > 0.0).map_or(maturity, |payment| payment.0);
        let most = match flows.continuous_coupon() > 0.0 {
            true => MAX_LOG_DISCOUNT_ON_PANEL / maturity.min(PANEL),
            false => MAX_LOG_DISCOUNT / first,
        };
        [-maturity.recip().max(1.0).min(MAX_LOG_DISCOUNT / maturity), most]
    }

    /// The same for today's level, which must also give a perpetual a finite value.
    pub(super) fn levels(&self) -> [f64; 2] {
        let [least, most] = self.spreads();
        [self.least_for_perpetual().map_or(least, |own| own.max(least)), most]
    }

    fn least_for_perpetual(&self) -> Option<f64> {
        self.tail(&self.factors(self.rates.volatility()))?.least_level()
    }

    pub(super) fn check_level(&self, level: f64) -> Result<f64, InputError> {
        if let Some(least) = self.least_for_perpetual().filter(|&least| level < least) {
            let allowed = format!("at least {least:.4}, {PERPETUALS_NEED}");
            return Err(InputError::new("spread.level", level, allowed));
        }
        let [least, most] = self.levels();
        Allowed::at_least(least).at_most(most).check("spread.level", level)
    }

    /// Refuses a perpetual that no spread level gives a finite value.
    pub(super) fn require_finite_value(&self) -> Result<(), InputError> {
        let Some(least) = self.least_for_perpetual() else { return Ok(()) };
        let spread = &self.spread;
        if spread.volatility > 0.0 && spread.mean_reversion == 0.0 {
            let allowed = "above 0 for a perpetual that cannot be called for ever, or a random spread gives it no finite value";
            return Err(InputError::new("spread.mean_reversion", 0, allowed));
        }
        match spread.long_run_level.filter(|_| least > 1.0) {
            Some(level) => {
                let allowed = format!("higher, {PERPETUALS_NEED}");
                Err(InputError::new("spread.long_run_level", level, allowed))
            }
            None => Ok(()),
        }
    }

    /// The refusal of a `clean` price that is not between the `dirty` ones at the least and the greatest level.
    pub(super) fn out_of_reach(&self, clean: f64, dirty: [f64; 2]) -> InputError {
        let [most, least] = dirty.map(|price| price - self.cash_flows().accrued());
        let [low, high] = self.levels();
        let allowed = match self.flows.events()[0].call_price {
            Some(price) if clean >= price && self.flows.notice() == 0.0 => {
                format!("below {most:.4}, since the bond can be called at once; or set bond.notice_days")
            }
            _ if clean >= most => format!("below {most:.4}, its price at a spread of {:.0}%", 100.0 * low),
            _ => format!("above {least:.4}, its price at any spread up to {:.0}%", 100.0 * high),
        };
        InputError::new("market.price", clean, allowed)
    }
}
