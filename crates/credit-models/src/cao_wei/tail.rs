//! The bond's life after the option's, and the paper's two controls.

use credit_firm::briys_de_varenne::Outcomes;
use credit_math::InputError;
use credit_math::lanewise::exp;
use credit_mc::{BLOCK, Block, Shocks, barrier, each_path};

use super::calendar::{ASSETS, Event, RATE, Stop};
use super::paths::{AT_LAST_MATURITY, BOND, BOND_CONTROL, LATER, LEAKAGE, OPTION_CONTROL, Paths, Walk};
use super::terms::ByClaim;
use super::{CaoWei, Estate, LaterChecks};
use crate::Engine;

/// Broadie, Glasserman and Kou's (1997) shift of a barrier that is checked on dates, in deviations of one step.
const DISCRETE_SHIFT: f64 = 0.5826;

impl Paths<'_> {
    fn cover(&self) -> f64 {
        self.model.covenant.bond_cover * self.model.bond.amount
    }

    /// What the bondholders recover, given the expected assets in either kind of default.
    fn recovered(&self, at_breach: f64, at_maturity: f64) -> f64 {
        self.model.sharing.bond_share * at_breach + self.model.sharing.shares(true).bond * at_maturity
    }

    /// Values the bond of each firm that paid its option, and completes the paper's controls.
    pub fn finish(&self, walk: &mut Walk, shocks: &mut Shocks<'_>) {
        let Some(expiry) = self.stops.last() else { return };
        if self.engine == Engine::Paper {
            walk.values[OPTION_CONTROL] = self.options(expiry, &walk.state);
        }
        if expiry.bond.is_none() {
            return;
        }
        if self.later.is_empty() {
            self.in_closed_form(expiry, walk);
        } else {
            self.step_on(walk, shocks);
        }
        if self.engine == Engine::Paper {
            self.mature_alone(walk, &[1.0; BLOCK]);
        }
    }

    /// Briys and de Varenne's formula, from each path's assets at the expiry.
    fn in_closed_form(&self, expiry: &Stop, walk: &mut Walk) {
        let assets = &walk.state[ASSETS];
        let face = self.model.bond.amount;
        let cover = self.cover();
        let deviation = expiry.firm_deviation;
        let [breached, repaid, at_breach, at_maturity] = each_path(
            #[inline(always)]
            |k| {
                let outcomes = Outcomes::new(exp(assets[k]), [face, cover], deviation);
                [outcomes.breached, outcomes.repaid, outcomes.assets_at_breach, outcomes.assets_at_maturity]
            },
        );
        for k in barrier::members(walk.alive) {
            let recovered = self.recovered(at_breach[k], at_maturity[k]);
            walk.values[BOND][k] = face * repaid[k] + recovered;
            walk.values[LEAKAGE][k] = at_breach[k] + at_maturity[k] - recovered;
            walk.values[LATER][k] = breached[k];
            walk.values[AT_LAST_MATURITY][k] = 1.0 - breached[k] - repaid[k];
        }
    }

    /// What is shared when a firm with these log assets, and no option, breaches the bond's cover.
    fn estate(&self, assets: f64, cover: f64) -> f64 {
        if self.model.sharing.estate == Estate::Barrier { cover } else { assets.exp() }
    }

    fn step_on(&self, walk: &mut Walk, shocks: &mut Shocks<'_>) {
        let sharing = &self.model.sharing;
        let face = self.model.bond.amount;
        let floor = self.cover().ln();
        let to_bond = |at_maturity: bool| ByClaim { option: 0.0, ..sharing.shares(at_maturity) };
        for (count, step) in (1..).zip(&self.later) {
            step.apply(std::array::from_mut(&mut walk.state[ASSETS]), shocks);
            if count == self.later.len() {
                break;
            }
            for path in barrier::discrete(&mut walk.alive, &walk.state[ASSETS].map(|assets| assets - floor)) {
                let estate = self.estate(walk.state[ASSETS][path], self.cover());
                walk.dissolve(path, LATER, estate, to_bond(false));
            }
            if self.engine == Engine::Paper {
                self.breach_alone(walk, &[floor; BLOCK]);
            }
        }
        for path in barrier::members(walk.alive) {
            match walk.state[ASSETS][path].exp() {
                assets if assets < face => walk.dissolve(path, AT_LAST_MATURITY, assets, to_bond(true)),
                _ => walk.values[BOND][path] = face,
            }
        }
    }

    /// The paper's control for the bond: the same firm on the same path, without the option.
    pub fn check_alone(&self, stop: &Stop, walk: &mut Walk) {
        let Some(zero) = stop.bond else { return };
        let floor = self.cover().ln();
        match stop.event {
            Event::Repayment => self.mature_alone(walk, &walk.state[RATE].map(|rate| zero.at(rate))),
            Event::Expiry if self.later.is_empty() => {}
            _ => self.breach_alone(walk, &walk.state[RATE].map(|rate| floor + zero.log_at(rate))),
        }
    }

    fn breach_alone(&self, walk: &mut Walk, floor: &Block) {
        let distance = std::array::from_fn(|k| walk.state[ASSETS][k] + walk.unpaid[k] - floor[k]);
        for path in barrier::discrete(&mut walk.alive_alone, &distance) {
            walk.values[BOND_CONTROL][path] =
                self.model.sharing.bond_share * self.estate(floor[path] + distance[path], floor[path].exp());
        }
    }

    /// `unit` is 1 at the bond's maturity.
    fn mature_alone(&self, walk: &mut Walk, unit: &Block) {
        for path in barrier::members(std::mem::take(&mut walk.alive_alone)) {
            let assets = (walk.state[ASSETS][path] + walk.unpaid[path]).exp();
            let face = self.model.bond.amount * unit[path];
            walk.values[BOND_CONTROL][path] = if assets < face { self.recovered(0.0, assets) } else { face };
        }
    }

    /// The mean that the paper's control for the bond is given, in money.
    ///
    /// The paper takes the continuous formula. That also takes out most of the effect of checking daily
    /// after the expiry, which is why its tables agree with continuous checks there.
    pub fn alone_mean(&self) -> Result<f64, InputError> {
        let CaoWei { bond, rates, firm, covenant, sharing, .. } = self.model;
        let zero = rates.zero_price(bond.due);
        let deviation = firm.log_variance(rates, bond.due)?.sqrt();
        let stays_discrete = covenant.later_checks == LaterChecks::Discrete || self.later.is_empty();
        let checks = bond.due * covenant.checks_per_year as f64;
        let shift = if stays_discrete { DISCRETE_SHIFT * deviation / checks.sqrt() } else { 0.0 };
        let mut outcomes =
            Outcomes::new(firm.value() / zero, [bond.amount, self.cover() * (-shift).exp()], deviation);
        if sharing.estate == Estate::Barrier {
            outcomes.assets_at_breach *= shift.exp();
        }
        let recovered = self.recovered(outcomes.assets_at_breach, outcomes.assets_at_maturity);
        Ok(zero * (bond.amount * outcomes.repaid + recovered))
    }
}
