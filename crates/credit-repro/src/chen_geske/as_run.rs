//! The tree that the printed numbers of Sections 4 and 5 come from. It is inferred by fitting, and it is not
//! the stated model.
//!
//! It is Section 3.1's one-factor tree, so rates are not random and the correlation plays no part. The rate
//! throughout year `k` is Vasicek's `k`-year yield, which puts each yield where a forward rate belongs.

use credit_math::{InputError, roots};
use credit_models::prelude::*;

use super::cases::stated_rates;

/// The short rate behind Section 4's numbers. The text says 3%.
pub(super) const SECTION_4_RATE: f64 = 0.01;
pub(super) const STATED_RATE: f64 = 0.03;

/// Section 4 states its steps a year. Section 5 does not, and this one is fitted to its digits.
pub(super) const SECTION_4_STEPS: usize = 10;
const SECTION_5_STEPS: usize = 50;

/// Today's values of claims on a firm that owes an amount each year.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Values {
    pub debt: f64,
    /// The assets handed over in default.
    pub recovery: f64,
    /// 1 on each date that the firm survives.
    pub annuity: f64,
    /// 1 on the date of default.
    pub default_leg: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Tree {
    /// The continuously compounded rate in each year.
    rates: Vec<f64>,
    steps_a_year: usize,
}

impl Tree {
    pub fn new(short_rate: f64, years: u32, steps_a_year: usize) -> Result<Self, InputError> {
        let vasicek = stated_rates()?.with_short_rate(short_rate)?;
        let rates = (1..=years).map(f64::from).map(|year| -vasicek.log_zero_price(year) / year).collect();
        Ok(Self { rates, steps_a_year })
    }

    pub fn section_4() -> Result<Self, InputError> {
        Self::new(SECTION_4_RATE, 10, SECTION_4_STEPS)
    }

    pub fn section_5() -> Result<Self, InputError> {
        Self::new(STATED_RATE, 30, SECTION_5_STEPS)
    }

    /// The curve that the tree discounts on.
    pub fn curve(&self) -> Result<ShortRate, InputError> {
        let point = |years: usize| (years as f64, (-self.rates[..years].iter().sum::<f64>()).exp());
        let points = Vec::from_iter((1..=self.rates.len()).map(point));
        ShortRate::hull_white(Curve::from_discounts(&points)?).mean_reversion(0.4).volatility(0.0).build()
    }

    /// The riskless factor as Section 4 prints it: the same rates, but compounded at each step (footnote 14).
    pub fn printed_factor(&self, years: usize) -> f64 {
        let steps = self.steps_a_year as f64;
        self.rates[..years].iter().map(|rate| (1.0 + rate / steps).powf(-steps)).product()
    }

    pub fn values(&self, firm_value: f64, volatility: f64, amounts: &[f64]) -> Values {
        let step_length = 1.0 / self.steps_a_year as f64;
        let up = (volatility * step_length.sqrt()).exp();
        let mut nodes = vec![Values::default(); amounts.len() * self.steps_a_year + 1];
        for (&amount, rate) in amounts.iter().zip(&self.rates).rev() {
            // Equation 3: the shareholders pay unless the firm is worth less than all that it owes.
            let step = nodes.len() as i32 - 1;
            for (downs, node) in (0..).zip(&mut nodes).filter(|_| amount > 0.0) {
                let assets = firm_value * up.powi(step - 2 * downs);
                *node = if assets > amount + node.debt {
                    Values { debt: node.debt + amount, annuity: node.annuity + 1.0, ..*node }
                } else {
                    Values { debt: assets, recovery: assets, annuity: 0.0, default_leg: 1.0 }
                };
            }
            let growth = (rate * step_length).exp();
            let chance = (growth - up.recip()) / (up - up.recip());
            let [to_up, to_down] = [chance / growth, (1.0 - chance) / growth];
            for _ in 0..self.steps_a_year {
                for k in 0..nodes.len() - 1 {
                    let (high, low) = (nodes[k], nodes[k + 1]);
                    nodes[k] = Values {
                        debt: to_up * high.debt + to_down * low.debt,
                        recovery: to_up * high.recovery + to_down * low.recovery,
                        annuity: to_up * high.annuity + to_down * low.annuity,
                        default_leg: to_up * high.default_leg + to_down * low.default_leg,
                    };
                }
                nodes.pop();
            }
        }
        nodes[0]
    }

    /// Each debt per unit of its face. The first few together are the debt of a firm that owes only them.
    pub fn risky_factors(&self, firm_value: f64, volatility: f64, amounts: &[f64]) -> Vec<f64> {
        let senior = |count: usize| self.values(firm_value, volatility, &amounts[..count]).debt;
        amounts.iter().enumerate().map(|(k, amount)| (senior(k + 1) - senior(k)) / amount).collect()
    }

    /// Equation 27, corrected, in percent.
    pub fn aggregate_spread(&self, firm_value: f64, volatility: f64, amounts: &[f64]) -> f64 {
        let spread = |(year, factor): (usize, f64)| (self.printed_factor(year) / factor).ln() / year as f64;
        100.0 * (1..).zip(self.risky_factors(firm_value, volatility, amounts)).map(spread).sum::<f64>()
    }

    /// The firm value at which the debt is worth 100.
    pub fn firm_value_for_par(&self, guess: f64, volatility: f64, amounts: &[f64]) -> f64 {
        let excess = |log: f64| self.values(log.exp(), volatility, amounts).debt - 100.0;
        roots::increasing(excess, guess.ln(), 0.01, [0.0, 20.0], 1e-7).map_or(f64::NAN, f64::exp)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn at_a_flat_rate_it_is_the_tree_of_table_2() {
        let factors = Tree { rates: vec![0.03; 3], steps_a_year: 2 }.risky_factors(100.0, 0.5, &[40.0; 3]);
        for (factor, printed) in factors.iter().zip([38.8178, 28.4783, 16.9645]) {
            assert!((40.0 * factor - printed).abs() < 5e-5, "{factor}");
        }
    }
}
