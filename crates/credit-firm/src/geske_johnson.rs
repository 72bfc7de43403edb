//! Geske and Johnson's (1984) formulas for zero-coupon debts, earlier ones senior, under a flat rate,
//! extended to any number of dates as in Chen (2013).

use credit_math::multinormal::brownian;
use credit_math::{Allowed, InputError, roots};
use credit_rates::{RateKind, ShortRate};
use serde::{Deserialize, Serialize};

use crate::Firm;

/// The work grows with the cube of the dates, and as they crowd together.
const MAX_DATES: usize = 16;
const LEAST_GAP: f64 = 1e-4;

/// The values of a firm's debts, and the fixed strikes behind them.
///
/// ```
/// use credit_firm::{Firm, geske_johnson::Debts};
/// use credit_rates::ShortRate;
///
/// let firm = Firm::worth(130.0).volatility(0.33).build()?;
/// let debts = Debts::new(&firm, &ShortRate::flat(0.045)?, &[(0.6, 22.0), (3.4, 85.0)])?;
/// assert!((debts.equity_value - 41.136913887).abs() < 1e-8);
/// # Ok::<(), credit_firm::InputError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Debts {
    /// The equity, in money.
    pub equity_value: f64,
    /// Each debt, in money.
    pub debt_values: Vec<f64>,
    /// The risk-neutral probability that the firm survives each date.
    pub survival: Vec<f64>,
    /// Entry `[j][i]` is the firm value at date `i` below which the debts up to `j` are not whole.
    /// The last list is the firm's own default barrier.
    pub implied_strikes: Vec<Vec<f64>>,
}

struct Market {
    rate: f64,
    payout: f64,
    volatility: f64,
}

impl Market {
    /// The probability of being above each strike in turn, from `value` at `now`, with the drift moved by `shift` variances:
    /// −½ for the risk-neutral measure, and ½ for the assets'.
    fn survival(&self, value: f64, now: f64, debts: &[(f64, f64)], strikes: &[f64], shift: f64) -> Vec<f64> {
        let drift = self.rate - self.payout + shift * self.volatility.powi(2);
        let limit = |(&(due, _), strike): (&(f64, f64), &f64)| {
            let time = due - now;
            (time, ((value / strike).ln() + drift * time) / (self.volatility * time.sqrt()))
        };
        brownian(&debts.iter().zip(strikes).map(limit).collect::<Vec<_>>())
    }

    /// Chen's equation 10: the payments while alive, and the assets at default.
    fn total(&self, value: f64, now: f64, debts: &[(f64, f64)], strikes: &[f64]) -> f64 {
        let [paid, kept] = [-0.5, 0.5].map(|shift| self.survival(value, now, debts, strikes, shift));
        let term = |(k, &(due, amount)): (usize, &(f64, f64))| {
            let defaults = k.checked_sub(1).map_or(1.0, |before| kept[before]) - kept[k];
            amount * (-self.rate * (due - now)).exp() * paid[k]
                + value * (-self.payout * (due - now)).exp() * defaults
        };
        debts.iter().enumerate().map(term).sum()
    }

    /// Each date's strike solves `V = K + the later debts' value`, from the last date back.
    fn strikes(&self, debts: &[(f64, f64)]) -> Result<Vec<f64>, InputError> {
        let mut strikes = vec![0.0; debts.len()];
        for (i, &(due, amount)) in debts.iter().enumerate().rev() {
            let equity = |log: f64| {
                log.exp() - amount - self.total(log.exp(), due, &debts[i + 1..], &strikes[i + 1..])
            };
            let root = roots::increasing(equity, amount.ln(), 0.5, [-600.0, 600.0], 1e-12);
            let refuse =
                |error| InputError::new(format!("debts[{i}]"), error, "one that has an implied strike");
            strikes[i] = root.map_err(refuse)?.exp();
        }
        Ok(strikes)
    }
}

impl Debts {
    /// `debts` holds up to 16 pairs of a due time in years and a positive amount, in order of time.
    pub fn new(firm: &Firm, rates: &ShortRate, debts: &[(f64, f64)]) -> Result<Self, InputError> {
        if rates.kind() != RateKind::Flat {
            return Err(InputError::new("rates.kind", rates.kind(), "flat for fixed strikes to exist"));
        }
        Allowed::at_least(0.0).check("firm.payout", firm.payout())?;
        Allowed::at_least(1.0).at_most(MAX_DATES as f64).check("the number of debts", debts.len() as f64)?;
        let horizon =
            Allowed::above(0.0).at_most(200.0).check("the last due time", debts[debts.len() - 1].0)?;
        for (i, &(due, amount)) in debts.iter().enumerate() {
            let before = i.checked_sub(1).map_or(0.0, |before| debts[before].0);
            Allowed::at_least(before + LEAST_GAP * horizon).check(&format!("debts[{i}].due"), due)?;
            Allowed::above(0.0).check(&format!("debts[{i}].amount"), amount)?;
        }
        let market =
            Market { rate: rates.short_rate(), payout: firm.payout(), volatility: firm.volatility() };
        // The debts up to j are together the whole debt of a firm that owes only those.
        let implied_strikes: Vec<Vec<f64>> =
            (1..=debts.len()).map(|j| market.strikes(&debts[..j])).collect::<Result<_, _>>()?;
        let total = |strikes: &Vec<f64>| market.total(firm.value(), 0.0, &debts[..strikes.len()], strikes);
        let totals: Vec<f64> = [0.0].into_iter().chain(implied_strikes.iter().map(total)).collect();
        Ok(Self {
            equity_value: firm.value() - totals[debts.len()],
            debt_values: totals.array_windows().map(|[senior, with]| with - senior).collect(),
            survival: market.survival(firm.value(), 0.0, debts, &implied_strikes[debts.len() - 1], -0.5),
            implied_strikes,
        })
    }
}
