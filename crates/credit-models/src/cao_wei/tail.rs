//! The bond's life after the option's, and the paper's two controls.

use credit_firm::briys_de_varenne::Outcomes;
use credit_math::InputError;
use credit_math::lanewise::exp;
use credit_mc::{BLOCK, Block, Shocks, barrier, each_path};

use super::calendar::{Event, Stop};
use super::paths::{BOND, CONTROLS, LEAKAGE, Paths, SCENARIOS, Walk};
use super::{Estate, LaterChecks};
use crate::Engine;

/// Broadie, Glasserman and Kou's (1997) shift of a barrier that is checked on dates, in deviations of one step.
const DISCRETE_SHIFT: f64 = 0.5826;

impl Paths<'_> {
    fn cover(&self) -> f64 {
        self.model.covenant.bond_cover * self.model.bond.amount
    }

    /// The bond and the leakage, given the chance that it is `repaid` and the expected assets in either kind of default.
    fn bond_of(&self, repaid: f64, [at_breach, at_maturity]: [f64; 2]) -> [f64; 2] {
        let rules = &self.model.distribution;
        let recovered = rules.bond_share * at_breach + rules.final_shares()[0] * at_maturity;
        [self.model.bond.amount * repaid + recovered, at_breach + at_maturity - recovered]
    }

    /// Values the bond of each firm that paid its option, and completes the paper's controls.
    pub fn finish(&self, walk: &mut Walk, shocks: &mut Shocks<'_>) {
        let Some(expiry) = self.stops.last() else { return };
        if self.engine == Engine::Paper {
            walk.values[CONTROLS[0]] = self.options(expiry, &walk.state);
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

    fn in_closed_form(&self, expiry: &Stop, walk: &mut Walk) {
        let (assets, terms, deviation) =
            (&walk.state[0], [self.model.bond.amount, self.cover()], expiry.firm_deviation);
        let [breached, repaid, at_breach, at_maturity] = each_path(
            #[inline(always)]
            |k| {
                let outcomes = Outcomes::new(exp(assets[k]), terms, deviation);
                [outcomes.breached, outcomes.repaid, outcomes.assets_at_breach, outcomes.assets_at_maturity]
            },
        );
        for k in barrier::members(walk.alive) {
            [walk.values[BOND][k], walk.values[LEAKAGE][k]] =
                self.bond_of(repaid[k], [at_breach[k], at_maturity[k]]);
            [walk.values[SCENARIOS[2]][k], walk.values[SCENARIOS[3]][k]] =
                [breached[k], 1.0 - breached[k] - repaid[k]];
        }
    }

    /// What is shared when a firm with these log assets, and no option, breaches the bond's cover.
    fn estate(&self, assets: f64, cover: f64) -> f64 {
        if self.model.distribution.estate == Estate::Barrier { cover } else { assets.exp() }
    }

    fn step_on(&self, walk: &mut Walk, shocks: &mut Shocks<'_>) {
        let (rules, face, floor) = (&self.model.distribution, self.model.bond.amount, self.cover().ln());
        let settle = |walk: &mut Walk, path: usize, estate: f64, share: f64, scenario: usize| {
            [walk.values[BOND][path], walk.values[LEAKAGE][path]] = [share * estate, (1.0 - share) * estate];
            walk.values[scenario][path] = 1.0;
        };
        for (count, step) in (1..).zip(&self.later) {
            step.apply(std::array::from_mut(&mut walk.state[0]), shocks);
            if count == self.later.len() {
                break;
            }
            for path in barrier::discrete(&mut walk.alive, &walk.state[0].map(|assets| assets - floor)) {
                settle(
                    walk,
                    path,
                    self.estate(walk.state[0][path], self.cover()),
                    rules.bond_share,
                    SCENARIOS[2],
                );
            }
            if self.engine == Engine::Paper {
                self.breach_alone(walk, &[floor; BLOCK]);
            }
        }
        for path in barrier::members(walk.alive) {
            match walk.state[0][path].exp() {
                assets if assets < face => settle(walk, path, assets, rules.final_shares()[0], SCENARIOS[3]),
                _ => walk.values[BOND][path] = face,
            }
        }
    }

    /// The paper's control for the bond: the same firm on the same path, without the option.
    pub fn check_alone(&self, stop: &Stop, walk: &mut Walk) {
        let Some(zero) = stop.bond else { return };
        let floor = self.cover().ln();
        match stop.event {
            Event::Repayment => self.mature_alone(walk, &walk.state[2].map(|rate| zero.at(rate))),
            Event::Expiry if self.later.is_empty() => {}
            _ => self.breach_alone(walk, &walk.state[2].map(|rate| floor + zero.log_at(rate))),
        }
    }

    fn breach_alone(&self, walk: &mut Walk, floor: &Block) {
        let distance = std::array::from_fn(|k| walk.state[0][k] + walk.unpaid[k] - floor[k]);
        for path in barrier::discrete(&mut walk.alive_alone, &distance) {
            walk.values[CONTROLS[2]][path] = self.model.distribution.bond_share
                * self.estate(floor[path] + distance[path], floor[path].exp());
        }
    }

    /// `unit` is 1 at the bond's maturity.
    fn mature_alone(&self, walk: &mut Walk, unit: &Block) {
        for path in barrier::members(std::mem::take(&mut walk.alive_alone)) {
            let (assets, face) =
                ((walk.state[0][path] + walk.unpaid[path]).exp(), self.model.bond.amount * unit[path]);
            walk.values[CONTROLS[2]][path] =
                if assets < face { self.model.distribution.final_shares()[0] * assets } else { face };
        }
    }

    /// The mean that the paper's control for the bond is given, in money.
    ///
    /// The paper takes the continuous formula. That also takes out most of the effect of checking daily
    /// after the expiry, which is why its tables agree with continuous checks there.
    pub fn alone_mean(&self) -> Result<f64, InputError> {
        let (model, bond) = (self.model, self.model.bond);
        let (zero, deviation) =
            (model.rates.zero_price(bond.due), model.firm.log_variance(&model.rates, bond.due)?.sqrt());
        let stays_discrete = model.covenant.later_checks == LaterChecks::Discrete || self.later.is_empty();
        let shift = if stays_discrete {
            DISCRETE_SHIFT * deviation / (bond.due * model.covenant.checks_per_year as f64).sqrt()
        } else {
            0.0
        };
        let mut outcomes =
            Outcomes::new(model.firm.value() / zero, [bond.amount, self.cover() * (-shift).exp()], deviation);
        if model.distribution.estate == Estate::Barrier {
            outcomes.assets_at_breach *= shift.exp();
        }
        Ok(zero * self.bond_of(outcomes.repaid, [outcomes.assets_at_breach, outcomes.assets_at_maturity])[0])
    }
}
