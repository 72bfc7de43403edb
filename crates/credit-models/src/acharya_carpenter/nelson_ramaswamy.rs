//! Appendix 2's lattice for the firm and the short rate.
//!
//! `G = ln V / φ` and `H = 2√r / γ` (or `r / γ` under Vasicek) have unit volatility. The lattice moves
//! `X = G` and `Y = (H − ρG) / √(1 − ρ²)`, which are independent, as in equations 49 to 54.
//!
//! The appendix is silent on a CIR rate of zero, where the drift of `H` is singular. Here the rate is
//! 0 for `H ≤ 0`. Near there, the move in `Y` is chosen to give the rate itself its true mean, as in
//! Nelson and Ramaswamy (1990).

use credit_firm::Firm;
use credit_lattice::binomial::{Branch, Node, Process};
use credit_math::InputError;
use credit_rates::{RateKind, ShortRate};

/// A rate with less volatility than this is taken to follow its mean.
const LEAST_VOLATILITY: f64 = 1e-7;

/// Within this many jumps of zero, equation 54 gives way to matching the rate's own mean.
const NEAR_ZERO: f64 = 3.0;

pub(super) struct TwoFactors {
    rates: ShortRate,
    firm: Firm,
    step: f64,
    jump: f64,
    /// `H` today.
    start: f64,
    /// `√(1 − ρ²)`.
    independent: f64,
}

/// The factors at a node.
pub(super) struct NodeState {
    pub rate: f64,
    /// The log of the firm's value over today's.
    pub growth: f64,
}

impl TwoFactors {
    pub fn new(rates: &ShortRate, firm: Firm, step: f64) -> Result<Self, InputError> {
        let correlation = firm.rate_correlation();
        if correlation.abs() > 0.99 && rates.volatility() >= LEAST_VOLATILITY {
            let allowed = "from -0.99 to 0.99 for the paper engine, whose second factor is undefined at ±1; \
                           the accurate engine takes any correlation";
            return Err(InputError::new("firm.rate_correlation", correlation, allowed));
        }
        let level =
            if rates.kind() == RateKind::Cir { 2.0 * rates.short_rate().sqrt() } else { rates.short_rate() };
        Ok(Self {
            rates: rates.clone(),
            firm,
            step,
            jump: step.sqrt(),
            start: level / rates.volatility().max(LEAST_VOLATILITY),
            independent: (1.0 - correlation * correlation).sqrt(),
        })
    }

    pub fn is_one_factor(&self) -> bool {
        self.rates.volatility() < LEAST_VOLATILITY
    }

    #[inline]
    fn rate(&self, h: f64) -> f64 {
        let scaled = self.rates.volatility() * h;
        if self.rates.kind() == RateKind::Cir { (0.5 * scaled.max(0.0)).powi(2) } else { scaled }
    }

    /// The move in `Y` that gives the rate its true mean, given the move in `X`.
    fn matching_the_rate(&self, h: f64, rate: f64, firm_move: Branch) -> Branch {
        let target = (rate + self.rates.drift(rate) * self.step).max(0.0);
        let by = |change: i64| (2 * change - 1) as f64 * self.jump;
        let mean = |change: i64| -> f64 {
            let outcome = |(own, probability): (i64, f64)| {
                probability
                    * self.rate(h + self.firm.rate_correlation() * by(own) + self.independent * by(change))
            };
            firm_move.outcomes().into_iter().map(outcome).sum()
        };
        let aim = 2.0 * target.sqrt() / self.rates.volatility() - h;
        let mut skip = (0.5 * aim / (self.independent * self.jump)) as i64;
        while mean(skip) > target {
            skip -= 1;
        }
        while mean(skip + 1) <= target {
            skip += 1;
        }
        Branch::new(skip, (target - mean(skip)) / (mean(skip + 1) - mean(skip)))
    }
}

impl Process for TwoFactors {
    type State = NodeState;

    #[inline]
    fn at(&self, step: usize, node: Node) -> (NodeState, [Branch; 2]) {
        let [x, y] = node.map(|index| (2 * index - step as i64) as f64 * self.jump);
        let (volatility, correlation) = (self.firm.volatility(), self.firm.rate_correlation());
        let h = self.start + correlation * x + self.independent * y;
        let rate = if self.is_one_factor() { self.rates.mean(step as f64 * self.step) } else { self.rate(h) };
        let firm_drift = (rate - self.firm.payout()) / volatility - 0.5 * volatility;
        let firm_move = Branch::with_drift(firm_drift * self.jump);

        let shock = self.rates.volatility();
        let of_y = |drift: f64| {
            Branch::with_drift((drift - correlation * firm_drift) * self.jump / self.independent)
        };
        let rate_move = if self.is_one_factor() {
            Branch::new(0, 0.0)
        } else if self.rates.kind() != RateKind::Cir {
            of_y(self.rates.drift(rate) / shock)
        } else if h < NEAR_ZERO * self.jump {
            self.matching_the_rate(h, rate, firm_move)
        } else {
            of_y((self.rates.drift(rate) - 0.25 * shock * shock) / (0.5 * shock * shock * h))
        };
        (NodeState { rate, growth: volatility * x }, [firm_move, rate_move])
    }
}
