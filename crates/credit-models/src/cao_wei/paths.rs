//! One block of paths up to the option's expiry: the checks, and Table I's payoffs.

use credit_firm::compound::European;
use credit_math::InputError;
use credit_math::lanewise::{exp, lesser};
use credit_mc::{BLOCK, Block, GaussianStep, Shocks, barrier, each_path};

use super::calendar::{Event, Stop};
use super::{CaoWei, Estate, ExpiryClaim, LaterChecks, Split};
use crate::Engine;

/// The quantities that a path yields, as indices.
pub(super) const BOND: usize = 0;
pub(super) const OPTION: usize = 1;
pub(super) const BOTH: usize = 2;
pub(super) const LEAKAGE: usize = 3;
/// Default before the first maturity, on it, before the last, and on that.
pub(super) const SCENARIOS: [usize; 4] = [4, 5, 6, 7];
/// The accurate engine's controls, each a martingale stopped with the path: the default-free option,
/// the assets with what was paid from them, and Merton's bond.
pub(super) const CONTROLS: [usize; 3] = [8, 9, 10];

pub(super) type Values = [Block; 11];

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

/// One path at one stop, in units of the numeraire.
struct Position {
    assets: f64,
    /// The default-free claims, and what the option counts for in the barrier.
    bond: f64,
    option: f64,
    basis: f64,
}

impl<'a> Paths<'a> {
    pub fn new(model: &'a CaoWei, engine: Engine) -> Result<Self, InputError> {
        let stepped = engine == Engine::Paper || model.covenant.later_checks == LaterChecks::Discrete;
        let later = if stepped { model.later_steps()? } else { Vec::new() };
        let numeraire = model.rates.zero_price(model.horizon());
        Ok(Self { model, stops: model.stops()?, later, engine, numeraire, basis: model.constant_basis()? })
    }

    pub fn block(&self, shocks: &mut Shocks<'_>) -> Values {
        let starts = [self.model.firm.value(), self.model.option.stock.value()]
            .map(|value| (value / self.numeraire).ln());
        let state = [starts[0], starts[1], 0.0].map(|start| [start; BLOCK]);
        let mut walk = Walk {
            state,
            alive: u64::MAX,
            values: [[0.0; BLOCK]; 11],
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
        let (terms, strike, deviation) = (self.model.option.terms, stop.strike, stop.stock_deviation);
        let [options] = each_path(
            #[inline(always)]
            |k| [terms.black(exp(stock[k]), terms.strike() * strike.at(rate[k]), deviation)],
        );
        options
    }

    /// Every path's assets, default-free bond, and constant basis.
    fn amounts(&self, stop: &Stop, [assets, _, rate]: &[Block; 3]) -> [Block; 3] {
        let (basis, cash) = (self.basis.unwrap_or(0.0), stop.cash);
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
        [assets, bond, basis]
    }

    fn position(&self, [assets, bond, basis]: &[Block; 3], options: &Block, path: usize) -> Position {
        let basis = if self.basis.is_some() { basis[path] } else { options[path] };
        Position { assets: assets[path], bond: bond[path], option: options[path], basis }
    }

    /// The option's part of the barrier.
    fn option_barrier(&self, at: &Position) -> f64 {
        self.model.covenant.option_cover
            * if self.model.covenant.waiver { lesser(at.basis, at.option) } else { at.basis }
    }

    fn check(&self, stop: &Stop, walk: &mut Walk) {
        let (amounts @ [assets, bond, basis], covenant) =
            (&self.amounts(stop, &walk.state), self.model.covenant);
        let distances = |counted: &Block| {
            let [distances] = each_path(
                #[inline(always)]
                |k| [assets[k] - covenant.bond_cover * bond[k] - covenant.option_cover * counted[k]],
            );
            distances
        };
        // Under a constant basis, the option is priced only once some path is below that barrier.
        if self.basis.is_some() && barrier::discrete(&mut { walk.alive }, &distances(basis)).next().is_none()
        {
            return;
        }
        let options = self.options(stop, &walk.state);
        let distance = match self.basis {
            Some(_) if covenant.waiver => distances(&std::array::from_fn(|k| lesser(basis[k], options[k]))),
            Some(_) => distances(basis),
            None => distances(&options),
        };
        for path in barrier::discrete(&mut walk.alive, &distance) {
            let at = self.position(amounts, &options, path);
            let estate = if self.model.distribution.estate == Estate::Barrier {
                at.assets - distance[path]
            } else {
                at.assets
            };
            self.stop_controls(stop, &at, &mut walk.values, path);
            self.dissolve(&at, estate, self.shares(), &mut walk.values, path);
            walk.values[SCENARIOS[if stop.bond.is_some() { 0 } else { 2 }]][path] = 1.0;
        }
    }

    fn shares(&self) -> [f64; 2] {
        [self.model.distribution.bond_share, self.model.distribution.option_share]
    }

    /// A claim falls due. It is paid unless that would breach the other's cover.
    fn pay(&self, stop: &Stop, walk: &mut Walk) {
        let (covenant, repays) = (&self.model.covenant, stop.event == Event::Repayment);
        let (amounts, options) = (self.amounts(stop, &walk.state), self.options(stop, &walk.state));
        for path in barrier::members(walk.alive) {
            let Position { assets, bond, option, basis } = self.position(&amounts, &options, path);
            let keeps_basis = repays || self.model.distribution.expiry_claim == ExpiryClaim::Basis;
            let at = Position { assets, bond, option, basis: if keeps_basis { basis } else { option } };
            let (claim, due, cover) = if repays {
                (BOND, bond, self.option_barrier(&at))
            } else {
                (OPTION, option, covenant.bond_cover * bond)
            };
            if assets - due <= cover {
                self.stop_controls(stop, &at, &mut walk.values, path);
                let last = stop.bond.is_none();
                self.dissolve(
                    &at,
                    assets,
                    if last { self.model.distribution.final_shares() } else { self.shares() },
                    &mut walk.values,
                    path,
                );
                walk.values[SCENARIOS[if last { 3 } else { 1 }]][path] = 1.0;
                walk.alive &= !(1 << path);
                continue;
            }
            if repays {
                walk.values[CONTROLS[1]][path] = due;
                if self.engine == Engine::Accurate {
                    walk.values[CONTROLS[2]][path] = due;
                }
            } else {
                self.stop_controls(stop, &at, &mut walk.values, path);
            }
            walk.values[claim][path] = due;
            let left = (assets - due).ln();
            walk.unpaid[path] += walk.state[0][path] - left;
            walk.state[0][path] = left;
        }
    }

    fn dissolve(&self, at: &Position, estate: f64, shares: [f64; 2], values: &mut Values, path: usize) {
        let covenant = &self.model.covenant;
        let covers = [covenant.bond_cover * at.bond, covenant.option_cover * at.basis];
        let by_barrier = self.model.distribution.split == Split::Barrier && covers[0] + covers[1] > 0.0;
        let [bond, option] = if by_barrier { covers } else { [at.bond, at.option] };
        let weight = if bond > 0.0 { option / (bond + option) } else { 1.0 };
        let paid = [shares[0] * (1.0 - weight) * estate, shares[1] * weight * estate];
        values[BOND][path] += paid[0];
        values[OPTION][path] += paid[1];
        values[LEAKAGE][path] += estate - paid[0] - paid[1];
    }

    fn stop_controls(&self, stop: &Stop, at: &Position, values: &mut Values, path: usize) {
        if self.engine == Engine::Accurate {
            values[CONTROLS[0]][path] = at.option;
            values[CONTROLS[1]][path] += at.assets;
            if stop.bond.is_some() {
                values[CONTROLS[2]][path] =
                    at.bond - European::put(0.0, 0.0).black(at.assets, at.bond, stop.firm_deviation);
            }
        }
    }
}
