//! The lattice that the printed tables appear to come from. It is inferred by fitting, and it is wrong.

use credit_lattice::binomial::{Branch, Lattice, Node, Process, Root};
use credit_math::{InputError, roots};
use credit_models::acharya_carpenter::Claim;
use credit_models::prelude::ShortRate;

use super::case::{Case, FIRM_VOLATILITY, MATURITY};

const STEPS: usize = 175;
const STEP: f64 = MATURITY / STEPS as f64;

/// The four claims in the order of `Claim::ALL`, then the firm.
pub(super) type Values = [f64; 5];
pub(super) const FIRM: usize = 4;

struct LongJumps {
    case: Case,
    rates: ShortRate,
}

impl Process for LongJumps {
    /// The short rate and the firm's value.
    type State = [f64; 2];

    fn at(&self, step: usize, node: Node) -> ([f64; 2], [Branch; 2]) {
        let Case { correlation, short_rate, constant_rate, .. } = self.case;
        let jumps = [1.0 + correlation, 1.0 - correlation].map(|fault| (2.0 * fault * STEP).sqrt());
        let [x, y] = [0, 1].map(|k| (2 * node[k] - step as i64) as f64 * jumps[k]);
        let (shock, independent) = (self.rates.volatility(), (1.0 - correlation * correlation).sqrt());
        let root = short_rate.sqrt() + 0.5 * shock * (correlation * x + independent * y);
        let rate = root * root;
        let firm_drift = (rate - self.case.payout) / FIRM_VOLATILITY - 0.5 * FIRM_VOLATILITY;
        let rate_drift = (self.rates.drift(rate) - 0.25 * shock * shock) / (shock * root.abs().max(1e-9));
        // A move may not leave the step's n + 1 nodes.
        let branch = |k: usize, drift: f64| {
            let place = 0.5 + 0.5 * drift * STEP / jumps[k];
            let skip = (place.floor() as i64).clamp(-node[k], step as i64 - node[k]);
            Branch::new(skip, (place - skip as f64).clamp(0.0, 1.0))
        };
        let rate_move = if constant_rate {
            Branch::new(0, 0.0)
        } else {
            branch(1, (rate_drift - correlation * firm_drift) / independent)
        };
        ([rate, self.case.firm_value * (FIRM_VOLATILITY * x).exp()], [branch(0, firm_drift), rate_move])
    }
}

/// The coupon that each step pays in advance.
fn advance(case: &Case) -> f64 {
    100.0 * case.coupon * STEP
}

pub(super) fn roll_back(case: &Case) -> Result<Root<5>, InputError> {
    let threshold = case.rule.threshold(&case.firm()?, 100.0 * case.coupon)?;
    let lattice = Lattice::new(LongJumps { case: *case, rates: case.rates()? }, STEPS)?;
    Ok(lattice.roll_back(|step, &[rate, firm]: &[f64; 2], expected: Values| {
        let discount = (-rate * STEP).exp();
        let [host, callable, straight, bond, _] =
            if step == STEPS { [100.0; 5] } else { expected.map(|value| advance(case) + discount * value) };
        let risky = |value: f64| match threshold {
            None => value.min(firm - advance(case)),
            Some(level) if firm <= level => firm - advance(case),
            Some(_) => value,
        };
        [host, callable.min(100.0), risky(straight), risky(bond.min(100.0)), firm]
    }))
}

/// The continuously compounded yield of coupons paid in advance.
pub(super) fn yield_of(case: &Case, price: f64) -> f64 {
    let at = |rate: f64| {
        let coupons: f64 = (0..STEPS).map(|step| (-rate * STEP * step as f64).exp()).sum();
        advance(case) * coupons + 100.0 * (-rate * MATURITY).exp()
    };
    roots::brent(|rate| at(rate) - price, 0.0, 1.0, 1e-12).unwrap_or(f64::NAN)
}

/// The greatest firm value at which the CD bond is in default today, by bisection.
pub(super) fn default_boundary(case: &Case) -> Result<f64, InputError> {
    let (mut low, mut high) = (50.0, 100.0);
    while high - low > 0.01 {
        let firm_value = 0.5 * (low + high);
        let defaulted = roll_back(&Case { firm_value, ..*case })?.values[3] == firm_value - advance(case);
        *if defaulted { &mut low } else { &mut high } = firm_value;
    }
    Ok(low)
}

/// The claim's yield over the host's, in basis points.
pub(super) fn spread(case: &Case, values: &Values, claim: Claim) -> f64 {
    1e4 * (yield_of(case, values[claim as usize]) - yield_of(case, values[Claim::Riskless as usize]))
}

/// The lattice at the base case, and with each factor 1% lower.
pub(super) struct Run {
    pub case: Case,
    pub base: Root<5>,
    pub lower_rate: Values,
    lower_firm: Values,
}

impl Run {
    pub fn new(case: Case) -> Result<Self, InputError> {
        let lower_rate = roll_back(&Case { short_rate: 0.99 * case.short_rate, ..case })?.values;
        let lower_firm = roll_back(&Case { firm_value: 0.99 * case.firm_value, ..case })?.values;
        Ok(Self { case, base: roll_back(&case)?, lower_rate, lower_firm })
    }

    /// The elasticity of a value to the firm's.
    pub fn beta(&self, of: impl Fn(&Values) -> f64) -> f64 {
        (1.0 - of(&self.lower_firm) / of(&self.base.values)) / 0.01
    }

    pub fn equity_delta(&self, claim: Claim) -> f64 {
        let equity = |values: &Values| values[FIRM] - values[claim as usize];
        self.beta(equity) * equity(&self.base.values) / self.base.values[FIRM]
    }
}
