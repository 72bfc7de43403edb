//! Briys and de Varenne's (1997) zero-coupon bond, whose covenant moves with the riskless zero.

use credit_math::lanewise::{greater, ln, normal_cdf};
use credit_math::{Allowed, InputError};
use credit_rates::ShortRate;

use crate::Firm;

/// What becomes of a bond. Amounts are forward values, for its maturity, and probabilities are under
/// that date's forward measure.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Outcomes {
    /// The probability that the covenant is breached before maturity.
    pub breached: f64,
    /// The probability of payment in full.
    pub repaid: f64,
    /// The expected assets at a breach, counting 0 where there is none.
    pub assets_at_breach: f64,
    /// The expected assets of a firm that reaches maturity but cannot pay.
    pub assets_at_maturity: f64,
}

impl Outcomes {
    /// From the forward value of the `assets`, the `face` and the covenant's `barrier`, at most the
    /// face; and the standard `deviation` of the log of the assets until maturity.
    ///
    /// Nothing is checked, and there are no branches, so that a loop over it becomes vector code.
    #[inline(always)]
    pub fn new(assets: f64, [face, barrier]: [f64; 2], deviation: f64) -> Self {
        let barrier = greater(barrier, 1e-100 * assets);
        let (clear, covered) = (ln(assets / barrier), ln(assets / greater(face, barrier)));
        let scale = 1.0 / greater(deviation, 1e-100);
        let half = 0.5 * deviation;
        let ratio = assets / barrier;
        // The method of images: each tail less its reflection in the barrier. With `d(x) = x/deviation − deviation/2`,
        // repaid = N(d(ln V/F)) − (V/B) N(d(ln B²/VF)), and `kept` is the same under the assets' measure.
        let reflected = (covered - 2.0 * clear) * scale;
        let repaid = normal_cdf(covered * scale - half) - ratio * normal_cdf(reflected - half);
        let kept = assets * normal_cdf(covered * scale + half) - barrier * normal_cdf(reflected + half);
        let breached = normal_cdf(half - clear * scale) + ratio * normal_cdf(-half - clear * scale);
        let alive = clear > 0.0;
        Self {
            breached: if alive { breached } else { 1.0 },
            repaid: if alive { repaid } else { 0.0 },
            assets_at_breach: if alive { barrier * breached } else { assets },
            assets_at_maturity: if alive { greater(assets - kept - barrier * breached, 0.0) } else { 0.0 },
        }
    }
}

/// Today's value of a zero of this `face`, in money, due in `maturity` years.
///
/// The firm defaults when its assets fall to `cover` times the riskless value of the face, or cannot
/// pay at maturity. Its bondholders then get `share` of the assets. Rates must be Gaussian.
///
/// ```
/// use credit_firm::{Firm, briys_de_varenne};
/// use credit_rates::ShortRate;
///
/// // With a full cover and nothing lost, the bond is riskless.
/// let (firm, rates) = (Firm::worth(100.0).volatility(0.3).build()?, ShortRate::flat(0.05)?);
/// let value = briys_de_varenne::value(&firm, &rates, (80.0, 4.0), [1.0, 1.0])?;
/// assert!((value - 80.0 * rates.zero_price(4.0)).abs() < 1e-12);
/// # Ok::<(), credit_firm::InputError>(())
/// ```
pub fn value(
    firm: &Firm,
    rates: &ShortRate,
    (face, maturity): (f64, f64),
    [cover, share]: [f64; 2],
) -> Result<f64, InputError> {
    Allowed::at_least(0.0).check("bond.face", face)?;
    Allowed::at_least(0.0).at_most(200.0).check("bond.maturity", maturity)?;
    Allowed::at_least(0.0).at_most(1.0).as_rate().check("covenant.bond_cover", cover)?;
    Allowed::at_least(0.0).at_most(1.0).as_rate().check("default.bond_share", share)?;
    if firm.payout() != 0.0 {
        return Err(InputError::new("firm.payout", firm.payout(), "0 in this model"));
    }
    let deviation = firm.log_variance(rates, maturity)?.sqrt();
    let zero = rates.zero_price(maturity);
    let outcomes = Outcomes::new(firm.value() / zero, [face, cover * face], deviation);
    Ok(zero * (face * outcomes.repaid + share * (outcomes.assets_at_breach + outcomes.assets_at_maturity)))
}
