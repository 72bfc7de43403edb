//! The firm value that forces default, through the bond's life.

use credit_firm::{DefaultRule, Firm};
use credit_instruments::{CashFlows, SAME_TIME};
use credit_math::InputError;

/// A threshold that holds from `start`, once that day's payment is made.
#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub start: f64,
    /// Per 100 of today's face. At 0 nothing forces default.
    pub value: f64,
}

/// The levels in order, from today. Only a cash-flow rule has several, since it follows the interest that is running.
#[derive(Debug, Clone)]
pub(super) struct Threshold(Vec<Level>);

impl Threshold {
    /// `None` if default is the issuer's choice.
    pub fn new(rule: DefaultRule, firm: &Firm, flows: &CashFlows) -> Result<Option<Self>, InputError> {
        // When each period starts, and its interest in money per year.
        let mut interest = Vec::new();
        let mut start = 0.0;
        for period in flows.periods() {
            interest.push((start, period.rate * flows.face() * (period.principal / 100.0)));
            start = period.end;
        }
        if interest.is_empty() {
            interest.push((0.0, flows.coupon_rate() * flows.face()));
        }
        let most = interest.iter().map(|&(_, yearly)| yearly).fold(0.0, f64::max);
        let Some(highest) = rule.threshold(firm, most)? else { return Ok(None) };
        let level = |&(start, yearly): &(f64, f64)| {
            let share = if rule == DefaultRule::CashFlow { yearly / most } else { 1.0 };
            Level { start, value: 100.0 * (share * highest) / flows.face() }
        };
        let mut levels: Vec<Level> = interest.iter().map(level).collect();
        levels.dedup_by_key(|level| level.value);
        Ok(Some(Self(levels)))
    }

    pub fn levels(&self) -> &[Level] {
        &self.0
    }

    /// The level just after `time`.
    pub fn at(&self, time: f64) -> f64 {
        self.0[self.0.partition_point(|level| level.start <= time + SAME_TIME).saturating_sub(1)].value
    }

    pub fn highest(&self) -> f64 {
        self.0.iter().map(|level| level.value).fold(0.0, f64::max)
    }
}
