//! One block of paths up to the option's expiry: the checks, and Table I's payoffs.

use credit_firm::Firm;
use credit_firm::compound::black_put;
use credit_math::InputError;
use credit_math::lanewise::{exp, lesser};
use credit_mc::{BLOCK, Block, GaussianStep, Shocks, barrier, each_path};

use super::calendar::{ASSETS, Event, Stop};
use super::terms::ByClaim;
use super::{CaoWei, Estate, ExpiryClaim, LaterChecks, Split};
use crate::Engine;

/// The quantities that a path yields, as indices.
pub(super) const BOND: usize = 0;
pub(super) const OPTION: usize = 1;
pub(super) const BOTH: usize = 2;
pub(super) const LEAKAGE: usize = 3;
/// Table I's scenarios: 1 on a path that defaults so.
pub(super) const EARLY: usize = 4;
pub(super) const AT_FIRST_MATURITY: usize = 5;
pub(super) const LATER: usize = 6;
pub(super) const AT_LAST_MATURITY: usize = 7;
/// The accurate engine's control variates, each a martingale stopped with the path: the default-free
/// option, the assets with what was paid from them, and Merton's bond.
pub(super) const OPTION_CONTROL: usize = 8;
pub(super) const ASSET_CONTROL: usize = 9;
pub(super) const BOND_CONTROL: usize = 10;
pub(super) const QUANTITIES: usize = 11;

pub(super) type Values = [Block; QUANTITIES];

pub(super) struct Paths<'a> {
    pub model: &'a CaoWei,
    pub stops: Vec<Stop>,
    /// Empty if the rest of the bond's life is in closed form.
    pub later: Vec<GaussianStep<1>>,
    pub engine: Engine,
    /// Today's value of the numeraire.
    pub numeraire: f64,
    basis: Option<f64>,
}

/// The state of a block.
pub(super) struct Walk {
    /// The log assets, the log stock and the rate.
    pub state: [Block; 3],
    pub alive: u64,
    pub values: Values,
    /// For the paper's control: how far the log assets would be higher had nothing been paid, and which
    /// firms would then be alive.
    pub unpaid: Block,
    pub alive_alone: u64,
}

/// One path at one stop, or a block of them, in units of the numeraire.
struct Position<T = f64> {
    assets: T,
    /// The default-free bond.
    bond: T,
    /// What the option counts for in the barrier.
    basis: T,
}

impl<'a> Paths<'a> {
    pub fn new(model: &'a CaoWei, engine: Engine) -> Result<Self, InputError> {
        let stepped = engine == Engine::Paper || model.covenant.later_checks == LaterChecks::Discrete;
        let later = if stepped { model.later_steps()? } else { Vec::new() };
        let numeraire = model.rates.zero_price(model.horizon());
        Ok(Self { model, stops: model.stops()?, later, engine, numeraire, basis: model.constant_basis()? })
    }

    pub fn block(&self, shocks: &mut Shocks<'_>) -> Values {
        let start = |asset: Firm| [(asset.value() / self.numeraire).ln(); BLOCK];
        let mut walk = Walk {
            state: [start(self.model.firm), start(self.model.option.stock), [0.0; BLOCK]],
            alive: u64::MAX,
            values: [[0.0; BLOCK]; QUANTITIES],
            unpaid: [0.0; BLOCK],
            alive_alone: u64::MAX,
        };
        for stop in &self.stops {
            stop.step.apply(&mut walk.state, shocks);
            if self.engine == Engine::Paper {
                self.check_alone(stop, &mut walk);
            }
            match stop.event {
                Event::Check => self.check(stop, &mut walk),
                Event::Repayment | Event::Expiry => self.pay(stop, &mut walk),
            }
        }
        self.finish(&mut walk, shocks);
        walk.values[BOTH] = std::array::from_fn(|k| walk.values[BOND][k] + walk.values[OPTION][k]);
        walk.values
    }

    /// Every path's default-free option.
    pub fn options(&self, stop: &Stop, [_, stock, rate]: &[Block; 3]) -> Block {
        let &Stop { strike, stock_deviation, .. } = stop;
        let terms = self.model.option.terms;
        let [options] = each_path(
            #[inline(always)]
            |k| [terms.black(exp(stock[k]), terms.strike() * strike.at(rate[k]), stock_deviation)],
        );
        options
    }

    /// Every path's position. The basis is 0 unless it is a constant.
    fn positions(&self, stop: &Stop, [assets, _, rate]: &[Block; 3]) -> Position<Block> {
        let basis = self.basis.unwrap_or(0.0);
        let cash = stop.cash;
        let [assets, basis] = each_path(
            #[inline(always)]
            |k| [exp(assets[k]), basis * cash.at(rate[k])],
        );
        let face = self.model.bond.amount;
        let [bond] = match stop.bond {
            Some(zero) if self.model.bond.due < self.model.horizon() => each_path(
                #[inline(always)]
                |k| [face * zero.at(rate[k])],
            ),
            Some(_) => [[face; BLOCK]],
            None => [[0.0; BLOCK]],
        };
        Position { assets, bond, basis }
    }

    /// One path's position, where the default-free option is worth `option`.
    fn position(&self, all: &Position<Block>, option: f64, path: usize) -> Position {
        let basis = if self.basis.is_some() { all.basis[path] } else { option };
        Position { assets: all.assets[path], bond: all.bond[path], basis }
    }

    /// Dissolves each firm whose assets are at or below `α₁ · bond + α₂ · basis`.
    fn check(&self, stop: &Stop, walk: &mut Walk) {
        let all @ Position { assets, bond, basis } = &self.positions(stop, &walk.state);
        let covenant = self.model.covenant;
        let distances = |counted: &Block| {
            let [distances] = each_path(
                #[inline(always)]
                |k| [assets[k] - covenant.bond_cover * bond[k] - covenant.option_cover * counted[k]],
            );
            distances
        };
        // Under a constant basis, the option is priced only once some path is below that barrier.
        let is_clear = |counted| barrier::discrete(&mut { walk.alive }, &distances(counted)).next().is_none();
        if self.basis.is_some() && is_clear(basis) {
            return;
        }
        let options = self.options(stop, &walk.state);
        let distance = match self.basis {
            Some(_) if covenant.waiver => distances(&std::array::from_fn(|k| lesser(basis[k], options[k]))),
            Some(_) => distances(basis),
            None => distances(&options),
        };
        for path in barrier::discrete(&mut walk.alive, &distance) {
            let at = self.position(all, options[path], path);
            let overshoot = if self.model.sharing.estate == Estate::Barrier { distance[path] } else { 0.0 };
            self.stop_controls(stop, &at, options[path], walk, path);
            let scenario = if stop.bond.is_some() { EARLY } else { LATER };
            walk.dissolve(path, scenario, at.assets - overshoot, self.recoveries(&at, options[path], false));
        }
    }

    /// A claim falls due. It is paid unless that would breach the other's cover.
    fn pay(&self, stop: &Stop, walk: &mut Walk) {
        let CaoWei { covenant, sharing, .. } = self.model;
        let repays = stop.event == Event::Repayment;
        let all = self.positions(stop, &walk.state);
        let options = self.options(stop, &walk.state);
        for path in barrier::members(walk.alive) {
            let option = options[path];
            let mut at = self.position(&all, option, path);
            if !repays && sharing.expiry_claim == ExpiryClaim::Payoff {
                at.basis = option;
            }
            let (claim, due, cover) = if repays {
                let counted = if covenant.waiver { lesser(at.basis, option) } else { at.basis };
                (BOND, at.bond, covenant.option_cover * counted)
            } else {
                (OPTION, option, covenant.bond_cover * at.bond)
            };
            if at.assets - due <= cover {
                let last = stop.bond.is_none();
                self.stop_controls(stop, &at, option, walk, path);
                let scenario = if last { AT_LAST_MATURITY } else { AT_FIRST_MATURITY };
                walk.dissolve(path, scenario, at.assets, self.recoveries(&at, option, last));
                continue;
            }
            if repays {
                walk.values[ASSET_CONTROL][path] = due;
                if self.engine == Engine::Accurate {
                    walk.values[BOND_CONTROL][path] = due;
                }
            } else {
                self.stop_controls(stop, &at, option, walk, path);
            }
            walk.values[claim][path] = due;
            let left = (at.assets - due).ln();
            walk.unpaid[path] += walk.state[ASSETS][path] - left;
            walk.state[ASSETS][path] = left;
        }
    }

    /// The part of the estate that each creditor gets: its share γ, times its weight in the split.
    fn recoveries(&self, at: &Position, option: f64, at_last_maturity: bool) -> ByClaim {
        let CaoWei { covenant, sharing, .. } = self.model;
        let covers =
            ByClaim { bond: covenant.bond_cover * at.bond, option: covenant.option_cover * at.basis };
        let by_barrier = sharing.split == Split::Barrier && covers.bond + covers.option > 0.0;
        let claims = if by_barrier { covers } else { ByClaim { bond: at.bond, option } };
        let weight = if claims.bond > 0.0 { claims.option / (claims.bond + claims.option) } else { 1.0 };
        let shares = sharing.shares(at_last_maturity);
        ByClaim { bond: shares.bond * (1.0 - weight), option: shares.option * weight }
    }

    fn stop_controls(&self, stop: &Stop, at: &Position, option: f64, walk: &mut Walk, path: usize) {
        if self.engine == Engine::Accurate {
            walk.values[OPTION_CONTROL][path] = option;
            walk.values[ASSET_CONTROL][path] += at.assets;
            if stop.bond.is_some() {
                walk.values[BOND_CONTROL][path] =
                    at.bond - black_put(at.assets, at.bond, stop.firm_deviation);
            }
        }
    }
}

impl Walk {
    /// Ends a path in one of Table I's scenarios. Each creditor gets its part of `estate`, and the rest leaks.
    pub fn dissolve(&mut self, path: usize, scenario: usize, estate: f64, parts: ByClaim) {
        self.alive &= !(1 << path);
        self.values[scenario][path] = 1.0;
        self.values[BOND][path] += parts.bond * estate;
        self.values[OPTION][path] += parts.option * estate;
        self.values[LEAKAGE][path] += estate - parts.bond * estate - parts.option * estate;
    }
}
