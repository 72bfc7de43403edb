//! Why a long bond's fit fails: with no risk-neutral reversion, a distant zero gains `Σ²T³/6` in its log.

use credit_math::InputError;

use super::Estimator;
use super::parameters::{Parameter, Values};
use crate::Method;
use crate::berndt::LARGE_CONVEXITY;
use crate::riskless::MAX_PRICE;

/// A failure is put down to a lack of reversion only for a bond of more than this many years.
const LONG_BOND: f64 = 15.0;

/// The speeds that are tried in its place. The fitted volatility rises with the speed, so no formula says which will do.
const SPEEDS: [f64; 3] = [0.1, 0.3, 1.0];

impl Estimator<'_> {
    /// Refuses parameters at which the model would refuse the bond, on the first date and at the least of its `spreads`.
    pub(super) fn check_straight(&self, values: &Values, spreads: &[f64]) -> Result<(), InputError> {
        let dynamics = self.history.dynamics(self.pricing(values))?;
        let least = spreads.iter().copied().fold(f64::MAX, f64::min);
        let state = self.history.state(&dynamics.pricing, self.benchmark_spreads(), 0, least);
        let worth = |(due, amount): (f64, f64)| amount * dynamics.zero(due).log_at(state).exp();
        let price: f64 = self.history.flows.payments().map(worth).sum();
        if price < MAX_PRICE {
            return Ok(());
        }
        let allowed = "worth less than 1000 times its face; it needs a greater risk_neutral_reversion";
        Err(InputError::new(
            "the fitted bond without its calls",
            format!("worth {price:.1e} per 100"),
            allowed,
        ))
    }

    /// The cause of a fit's failure at `values`, if it is a spread that wanders too far in the bond's life. For a
    /// first stage that is shown by a fit that succeeds with more reversion.
    pub(super) fn lack_of_reversion(&self, values: &Values) -> Option<InputError> {
        let maturity = self.history.flows.maturity();
        let (fall, factor) = self.history.dynamics(self.pricing(values)).ok()?.convexity(maturity);
        if maturity <= LONG_BOND || fall <= LARGE_CONVEXITY {
            return None;
        }
        let reversion = Parameter::RiskNeutralReversion;
        let fits = |speed: f64| {
            let restrictions = self.restrictions.fix(reversion, speed).ok()?;
            let held = Self { restrictions, method: Method::default(), ..self.clone() };
            let mut start = held.guess(&self.history.rough_spreads(Default::default(), &[]).ok()?);
            held.fit_from(&mut start).ok().map(|_| speed)
        };
        let allowed = match self.benchmark {
            Some(_) => "greater for so long a bond: hold the first bond's with --fix risk_neutral_reversion=SPEED, or \
                        add --further-free risk_neutral_reversion"
                .to_owned(),
            None => {
                let speed = SPEEDS.into_iter().filter(|&speed| speed > factor.speed).find_map(fits)?;
                format!("greater for so long a bond: with --fix risk_neutral_reversion={speed} this history fits")
            }
        };
        let found = format!(
            "{:.3}, at which a spread with this history's volatility of {:.1}% wanders so far below 0 in {maturity:.0} years \
             that the last payments have no sound value",
            factor.speed,
            100.0 * factor.volatility,
        );
        Some(InputError::new(reversion.name(), found, allowed))
    }
}
