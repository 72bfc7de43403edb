//! A stack of lattices that is fine enough, and the errors of what is read from it.

use credit_lattice::high_order_estimate;
use credit_math::{Allowed, Estimate, InputError, roots};

use super::ReducedForm;
use super::factors::Factors;
use super::lattice::{Fineness, Lattice, Market};
use super::rights::has_window;
use super::spread::LEVELS;
use crate::{Engine, Error, Method};

/// The finest that refining goes to.
const FINEST: Fineness = Fineness { mesh: 6, dates: 32 };

/// The share of a price that the meshes' ends can miss.
const EDGES: f64 = 2e-8;

/// Three meshes on the same dates, and for a window the finest of them again on two and four times the dates.
#[derive(Debug, Clone)]
pub(super) struct Stack {
    pub fineness: Fineness,
    pub lattices: Vec<Lattice>,
}

/// Beside a term in `1/n`, a price's error on `n` dates has one in this power of it, and a probability's this.
const PRICE_ORDER: f64 = 1.5;
const CHANCE_ORDER: f64 = 0.5;

/// The limit of readings on `n`, `2n` and `4n` dates, and its error.
fn limit([coarse, middle, fine]: [f64; 3], n: usize, order: f64) -> Estimate {
    let (rival, better) = (2.0 * middle - coarse, 2.0 * fine - middle);
    let value = better + (better - rival) / (order.exp2() - 1.0);
    Estimate::new(value, (value - better).abs() + (0.1 / n as f64).max(0.03) * (value - fine).abs())
}

impl Stack {
    pub fn new(model: &ReducedForm, rate_volatility: f64, fineness: Fineness) -> Result<Self, InputError> {
        let (Fineness { mesh, dates }, flows) = (fineness, &model.flows);
        let count = if has_window(flows) {
            5
        } else {
            1 + 2 * usize::from(flows.is_callable() || flows.is_putable())
        };
        let rungs = [(mesh, 1), (mesh - 1, 1), (mesh - 2, 1), (mesh, 2), (mesh, 4)];
        let lattice = |&(mesh, factor): &(usize, usize)| {
            Lattice::new(
                model,
                Factors::new(model, rate_volatility),
                Fineness { mesh, dates: factor * dates },
            )
        };
        Ok(Self { fineness, lattices: rungs[..count].iter().map(lattice).collect::<Result<_, _>>()? })
    }

    /// What `read` takes from the lattice at each index, without the work for an error.
    pub fn value(&self, read: impl Fn(usize) -> f64) -> f64 {
        if self.lattices.len() == 5 {
            limit([0, 3, 4].map(read), self.fineness.dates, PRICE_ORDER).value
        } else {
            read(0)
        }
    }

    /// The value, and its errors from the meshes and from the dates.
    fn parts(&self, order: f64, read: impl Fn(usize) -> f64) -> [f64; 3] {
        let base = read(0);
        if self.lattices.len() == 1 {
            return [base, 0.0, 0.0];
        }
        let meshes = high_order_estimate([read(2), read(1), base], EDGES * base.abs());
        let dates = if self.lattices.len() == 5 {
            limit([base, read(3), read(4)], self.fineness.dates, order)
        } else {
            Estimate::exact(base)
        };
        [dates.value, meshes.error, dates.error]
    }

    /// The same for the `prices`. If doubling the dates does not shrink the change, the issuer is close to calling
    /// today and the first step is still too long to show it, so much more is to come.
    fn price_parts(&self, prices: &[f64]) -> [f64; 3] {
        let [value, meshes, dates] = self.parts(PRICE_ORDER, |k| prices[k]);
        let unsettled = match *prices {
            [coarse, _, _, middle, fine] if (middle - fine).abs() > 0.75 * (coarse - middle).abs() => {
                (middle - fine).abs()
            }
            _ => 0.0,
        };
        [value, meshes, dates + 15.0 * unsettled]
    }

    pub fn estimate(&self, read: impl Fn(usize) -> f64) -> Estimate {
        let [value, meshes, dates] = self.parts(PRICE_ORDER, read);
        Estimate::new(value, meshes + dates)
    }

    pub fn chance(&self, read: impl Fn(usize) -> f64) -> Estimate {
        let [value, meshes, dates] = self.parts(CHANCE_ORDER, read);
        Estimate::new(value, meshes + dates).within(0.0, 1.0)
    }

    /// The dirty price on each lattice.
    pub fn prices(&self, spread: f64, rise: &dyn Fn(f64) -> f64) -> Vec<f64> {
        self.lattices.iter().map(|lattice| lattice.price(Market { spread, rise })).collect()
    }
}

/// A solved model. Each result costs only the repricings that it needs.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(super) model: ReducedForm,
    pub(super) stack: Stack,
    /// The dirty price on each lattice.
    pub(super) prices: Vec<f64>,
    pub(super) oas: Estimate,
    pub(super) tolerance: f64,
}

impl ReducedForm {
    /// Refines until the price meets the tolerance. `steps` fixes the least number of decisions in the windows instead.
    pub fn solve(&self, method: &Method) -> Result<Solution, Error> {
        self.refine(method, |_, _| {
            let [least, most] = self.levels();
            Allowed::at_least(least).at_most(most).check("spread.level", self.spread.level)
        })
    }

    /// The same at the spread level that gives the bond this `clean` price per 100: its option-adjusted spread.
    pub fn solve_at_price(&self, clean: f64, method: &Method) -> Result<Solution, Error> {
        let dirty = Allowed::above(0.0).at_most(1e5).check("market.price", clean)? + self.flows.accrued();
        let search = |stack: &Stack, known: Option<f64>| {
            let price =
                |spread: f64| stack.value(|k| stack.lattices[k].price(Market { spread, rise: &|_| 0.0 }));
            let (guess, stride) =
                known.map_or_else(|| (self.z_spread(clean).unwrap_or(0.0), 0.004), |known| (known, 2e-5));
            let root =
                roots::increasing(|spread| dirty / price(spread) - 1.0, guess, stride, self.levels(), 1e-10);
            root.map_err(|_| self.out_of_reach(clean, self.levels().map(price)))
        };
        let mut solution = self.refine(method, search)?;
        let slope = solution.stack.value(|k| {
            let moved = Market { spread: solution.oas.value + 1e-4, rise: &|_| 0.0 };
            (solution.prices[k] - solution.stack.lattices[k].price(moved)) / 1e-4
        });
        let price = solution.price();
        let error = (price.error + (price.value - clean).abs()) / slope.abs();
        if error.is_nan() || error > 0.05 {
            let allowed = "clear of today's call or put price, which a wide range of spreads all give; or set bond.notice_days";
            return Err(InputError::new("market.price", clean, allowed).into());
        }
        solution.oas = Estimate::new(solution.oas.value, error);
        Ok(solution)
    }

    /// The spreads at which no discount factor leaves the range of a number.
    pub(super) fn levels(&self) -> [f64; 2] {
        LEVELS.map(|level| level.signum() * level.abs().min(200.0 / self.flows.maturity()))
    }

    fn out_of_reach(&self, clean: f64, dirty: [f64; 2]) -> InputError {
        let ([most, least], [low, high]) = (dirty.map(|price| price - self.flows.accrued()), self.levels());
        let allowed = match self.flows.events()[0].call_price {
            Some(price) if clean >= price && self.flows.notice() == 0.0 => {
                format!("below {most:.4}, since the bond can be called at once; or set bond.notice_days")
            }
            _ if clean >= most => format!("below {most:.4}, its price at a spread of {:.0}%", 100.0 * low),
            _ => format!("above {least:.4}, its price at a spread of {:.0}%", 100.0 * high),
        };
        InputError::new("market.price", clean, allowed)
    }

    /// `level` gives the spread on each stack, and is told the one before.
    fn refine(
        &self,
        method: &Method,
        level: impl Fn(&Stack, Option<f64>) -> Result<f64, InputError>,
    ) -> Result<Solution, Error> {
        if method.engine == Engine::Paper {
            let allowed = "accurate, since this model follows no single paper";
            return Err(InputError::new("method.engine", "paper", allowed).into());
        }
        let (tolerance, fixed) = (method.tolerance(), method.steps_up_to(20_000)?);
        let build = |fineness: Fineness| Stack::new(self, self.rates.volatility(), fineness);
        let mut stack = build(Fineness { mesh: if fixed.is_some() { 4 } else { 2 }, dates: 1 })?;
        let mut known = None;
        loop {
            let spread = level(&stack, known)?;
            let prices = stack.prices(spread, &|_| 0.0);
            let [price, meshes, dates] = stack.price_parts(&prices);
            if !(price + meshes + dates).is_finite() || price <= 0.0 {
                let allowed = "nearer to 0 for this maturity, since the price leaves the range of a number";
                return Err(InputError::new("spread.level", spread, allowed).into());
            }
            let mut next = stack.fineness;
            if let Some(steps) = fixed {
                let has = stack.lattices.get(4).map_or(steps, Lattice::steps).max(1);
                next.dates *= if known.is_none() { steps.div_ceil(has) } else { 1 };
            } else if meshes + dates > tolerance {
                next.mesh += usize::from(meshes > 0.3 * tolerance && next.mesh < FINEST.mesh);
                next.dates <<= usize::from(dates > 0.7 * tolerance && next.dates < FINEST.dates);
            }
            let grows = (next.mesh, next.dates) != (stack.fineness.mesh, stack.fineness.dates);
            let finer = grows.then(|| build(next));
            if let (Some(steps), Some(Err(_))) = (fixed, &finer) {
                return Err(InputError::new(
                    "method.steps",
                    steps,
                    "fewer, or the lattice is too large; set method.tolerance instead",
                )
                .into());
            }
            match finer.and_then(Result::ok) {
                Some(finer) => (stack, known) = (finer, Some(spread)),
                None => {
                    let model =
                        Self { spread: super::Spread { level: spread, ..self.spread }, ..self.clone() };
                    return Ok(Solution { model, stack, prices, oas: Estimate::exact(spread), tolerance });
                }
            }
        }
    }
}

impl Solution {
    /// The clean price per 100 of face.
    pub fn price(&self) -> Estimate {
        self.clean(&self.prices)
    }

    pub(super) fn clean(&self, prices: &[f64]) -> Estimate {
        let (flows, today) = (&self.model.flows, self.model.flows.events()[0]);
        let at_once = flows.notice() == 0.0 && today.make_whole.is_none();
        // Extrapolation can carry a price past what acting today would pay.
        let (floor, ceiling) = (today.put_price.unwrap_or(f64::MIN), today.call_price.filter(|_| at_once));
        let [dirty, meshes, dates] = self.stack.price_parts(prices);
        Estimate::new(dirty - flows.accrued(), meshes + dates)
            .within(floor, ceiling.unwrap_or(f64::MAX).max(floor))
    }

    /// Today's spread level, given or implied, as a continuously compounded decimal.
    pub fn oas(&self) -> Estimate {
        self.oas
    }

    /// The solution at another spread level, on the same lattices.
    pub fn at_spread(&self, level: f64) -> Result<Self, InputError> {
        let [least, most] = self.model.levels();
        let model = self
            .model
            .with_spread_level(Allowed::at_least(least).at_most(most).check("spread.level", level)?)?;
        Ok(Self {
            model,
            prices: self.stack.prices(level, &|_| 0.0),
            oas: Estimate::exact(level),
            ..self.clone()
        })
    }

    /// The dates of decision on the finest lattice; 0 for a bond with no options, which has a closed form.
    pub fn steps(&self) -> usize {
        self.stack.lattices.iter().map(Lattice::steps).max().unwrap_or(0)
    }

    /// Whether the price is within the tolerance.
    pub fn tolerance_met(&self) -> bool {
        self.price().error <= self.tolerance
    }

    /// The clean price per 100 after an instant rise in every zero rate, and in the spread level. Both are decimals.
    pub fn scenario(&self, rates: f64, spread: f64) -> Result<Estimate, InputError> {
        let shift = Allowed::at_least(-0.25).at_most(0.25).as_rate();
        let (rates, spread) =
            (shift.check("the rate shift", rates)?, shift.check("the spread shift", spread)?);
        Ok(self.clean(&self.stack.prices(self.oas.value + spread, &|_| rates)))
    }
}
