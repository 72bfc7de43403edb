//! One claim's solution at one time on one grid, with the choices that each side has then.

use credit_instruments::contract::{Limits, Opportunity, Right, Timing};
use credit_lattice::adi::{FreeBoundary, Surface};
use ndarray::Array2;

use super::Exercise;
use super::bracket::Bracket;
use super::nearby::{NearbyBoundary, TOUCHING};
use super::problem::Problem;
use super::redemption::Redemptions;
use crate::ex_coupon::left_for_buyer;

/// What the issuer and the holder can do at one time, after any payment that is due then.
#[derive(Debug, Clone)]
pub(super) struct Choices {
    pub redemptions: Redemptions,
    /// The short rate at `y = 0`.
    pub origin: f64,
    /// Whether default is the issuer's choice, so that the claim is never worth more than the firm.
    limited_by_firm: bool,
    /// Whether a put gets no more than the firm.
    put_is_limited: bool,
    /// The payment that defaulting now would save; `None` if the issuer never defaults at this time.
    pub default_saves: Option<f64>,
    /// Whether it may also default just afterwards.
    default_stays_open: bool,
    pub barrier: Option<f64>,
    /// The value of a coupon that is still to be paid to the seller.
    owed_to_seller: f64,
}

impl Choices {
    pub fn at(problem: &Problem, time: f64) -> Self {
        let mut opportunities = problem.contract.opportunities_at(time);
        opportunities.retain(|opportunity| !opportunity.precedes_payment());
        let sellers = problem.model.sellers_coupon();
        let stop = problem.contract.stop_at(time).filter(|stop| problem.defaults_at(stop));
        let payment = stop.map(|stop| stop.payment + sellers.due_at(time));
        let any_time = problem.defaults_at_any_time();
        Self {
            redemptions: problem.redemptions(&opportunities),
            origin: problem.rate_axis.origin(time),
            limited_by_firm: problem.is_limited_by_firm(),
            put_is_limited: problem.defaults_on_principal(),
            default_saves: payment.or(any_time.then_some(0.0)),
            default_stays_open: any_time && payment.is_none(),
            barrier: problem.barrier(time),
            owed_to_seller: sellers.value_after(time, &problem.model.rates),
        }
    }

    /// Whether a threshold has already forced default on a firm worth `assets`.
    pub fn is_past_barrier(&self, assets: f64) -> bool {
        self.barrier.is_some_and(|level| assets <= level)
    }

    /// What the holder gets if a firm worth `assets` is handed over.
    fn recovery(&self, assets: f64) -> f64 {
        left_for_buyer(assets, self.owed_to_seller)
    }

    fn call(&self, y: f64) -> Option<f64> {
        self.redemptions.at(self.origin + y).ceiling
    }

    /// Whether `exercise` can also be taken just afterwards, so that the value meets what it pays at a tangent.
    pub fn stays_open(&self, exercise: Exercise) -> bool {
        match exercise {
            Exercise::Call => self.redemptions.has(Right::Call, Opportunity::stays_open),
            Exercise::Put => self.redemptions.has(Right::Put, Opportunity::stays_open),
            Exercise::Default => self.default_stays_open,
        }
    }

    /// The issuer's cheapest way to end the claim, and its cost.
    pub fn cheapest(&self, assets: f64, y: f64) -> Option<(Exercise, f64)> {
        let recovery = self.recovery(assets);
        match self.call(y) {
            Some(amount) if amount <= recovery || !self.limited_by_firm => Some((Exercise::Call, amount)),
            _ => self.limited_by_firm.then_some((Exercise::Default, recovery)),
        }
    }

    /// What putting the bond leads to, and what the holder gets.
    fn put(&self, assets: f64, y: f64) -> Option<(Exercise, f64)> {
        let amount = self.redemptions.at(self.origin + y).floor?;
        let recovery = self.recovery(assets);
        Some(if self.put_is_limited && recovery < amount {
            (Exercise::Default, recovery)
        } else {
            (Exercise::Put, amount)
        })
    }

    /// The range that the claim's value lies in.
    pub fn limits(&self, assets: f64, y: f64) -> Limits<f64> {
        Limits {
            floor: self.put(assets, y).map(|way| way.1),
            ceiling: self.cheapest(assets, y).map(|way| way.1),
        }
    }
}

/// The claim's dirty price at one point of one grid.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub price: f64,
    /// The derivative in the log of the firm's value.
    pub firm_slope: f64,
    pub rate_slope: f64,
    /// Whether the price is on a limit, and so exact.
    pub is_on_limit: bool,
    /// What is done at once. A claim can be worth the whole firm while the issuer still waits.
    pub exercise: Option<Exercise>,
    /// An exercise boundary whose place on the grid is in doubt.
    pub nearby: Option<NearbyBoundary>,
}

impl Reading {
    fn exercised(exercise: Exercise, price: f64, assets: f64) -> Self {
        let firm_slope = if exercise == Exercise::Default && price > 0.0 { assets } else { 0.0 };
        Self { price, firm_slope, rate_slope: 0.0, is_on_limit: true, exercise: Some(exercise), nearby: None }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Slice<'a> {
    pub surface: &'a Surface,
    pub choices: &'a Choices,
}

impl Slice<'_> {
    /// The reading at the grid's point for today's state.
    pub fn read_today(&self, problem: &Problem) -> Reading {
        let model = &problem.model;
        self.read(model.per_100(model.firm.value()), problem.today()[1])
    }

    /// Interpolants ring beside a free boundary, so in an exercise region the reading is set exactly.
    pub fn read(&self, assets: f64, y: f64) -> Reading {
        let choices = self.choices;
        if choices.is_past_barrier(assets) {
            return Reading::exercised(Exercise::Default, choices.recovery(assets), assets);
        }
        let local = self.surface.at(assets.ln(), y);
        let mut reading = Reading {
            price: local.value,
            firm_slope: local.x_slope,
            rate_slope: local.y_slope,
            is_on_limit: false,
            exercise: None,
            nearby: None,
        };
        let mut nearby: Option<NearbyBoundary> = None;
        // The holder comes last, since a put prevails.
        for (right, way) in [(Right::Call, choices.cheapest(assets, y)), (Right::Put, choices.put(assets, y))]
        {
            let Some((exercise, amount)) = way else { continue };
            let sign = if right == Right::Call { 1.0 } else { -1.0 };
            let slack = |i: usize, j: usize| {
                let (assets, y) = (self.surface.x()[i].exp(), self.surface.y()[j]);
                let limit = match (right, exercise) {
                    (Right::Put, _) => choices.put(assets, y).map(|way| way.1),
                    (_, Exercise::Call) => choices.call(y),
                    _ => Some(choices.recovery(assets)),
                };
                sign * (limit.unwrap_or(amount) - self.surface.values()[[i, j]])
            };
            let stays_open = choices.stays_open(if right == Right::Put { Exercise::Put } else { exercise });
            if stays_open && let Some(found) = NearbyBoundary::find(self.surface, [assets.ln(), y], slack) {
                nearby = nearby.filter(|other| other.size() > found.size()).or(Some(found));
            }
            if self.is_surrounded([assets.ln(), y], slack) || sign * (amount - reading.price) <= TOUCHING {
                reading = Reading::exercised(exercise, amount, assets);
                match (right, exercise) {
                    (Right::Call, Exercise::Call) => {
                        reading.rate_slope = choices.redemptions.call_slope(choices.origin + y)
                    }
                    (Right::Call, _) if !stays_open => reading.exercise = None,
                    _ => {}
                }
            }
        }
        Reading { nearby, ..reading }
    }

    /// Whether every corner of a point's cell is on a limit, given each node's `slack` from it.
    fn is_surrounded(&self, [x, y]: [f64; 2], slack: impl Fn(usize, usize) -> f64) -> bool {
        let rows = Bracket::new(self.surface.x(), x);
        let columns = Bracket::new(self.surface.y(), y);
        (rows.lower..=rows.upper).all(|i| (columns.lower..=columns.upper).all(|j| slack(i, j) < TOUCHING))
    }

    /// What the side that could take `exercise` gains at a node by not taking it; `None` if it cannot.
    fn slack(&self, exercise: Exercise, i: usize, j: usize) -> Option<f64> {
        let value = self.surface.values()[[i, j]];
        let limits = self.choices.redemptions.at(self.choices.origin + self.surface.y()[j]);
        Some(match exercise {
            Exercise::Call => limits.ceiling? - value,
            Exercise::Put => value - limits.floor?,
            Exercise::Default => {
                self.choices.recovery(self.surface.x()[i].exp())
                    - self.choices.default_saves?
                    - limits.apply(value)
            }
        })
    }

    /// Where `exercise` ends along `nodes`, each a position with its indices. They start where it is likeliest.
    fn boundary(&self, exercise: Exercise, nodes: impl Iterator<Item = (f64, usize, usize)>) -> FreeBoundary {
        let line: Option<Vec<(f64, f64)>> =
            nodes.map(|(at, i, j)| Some((at, self.slack(exercise, i, j)?))).collect();
        let Some(line) = line else { return FreeBoundary::Nowhere };
        // A make-whole call can be worth using only in a band, of which this is the far edge.
        let in_band = exercise == Exercise::Call && self.choices.redemptions.fixed.is_none();
        let first = line.iter().position(|node| in_band && node.1 < TOUCHING).unwrap_or(0);
        FreeBoundary::along(line.into_iter().skip(first), self.choices.stays_open(exercise))
    }

    /// Along column `j`, the `x` up to which the issuer defaults, or down to which it calls.
    pub fn firm_boundary(&self, exercise: Exercise, j: usize) -> FreeBoundary {
        let nodes = self.surface.x().iter().enumerate().map(|(i, &x)| (x, i, j));
        if exercise == Exercise::Call {
            self.boundary(exercise, nodes.rev())
        } else {
            self.boundary(exercise, nodes)
        }
    }

    /// Along row `i`, the `y` up to which the issuer takes `exercise`, or down to which the holder puts.
    pub fn rate_boundary(&self, exercise: Exercise, i: usize) -> FreeBoundary {
        let nodes = self.surface.y().iter().enumerate().map(|(j, &y)| (y, i, j));
        if exercise == Exercise::Put {
            self.boundary(exercise, nodes.rev())
        } else {
            self.boundary(exercise, nodes)
        }
    }

    /// For each window that opens or gets better now, the share of each cell that lies in its exercise region.
    pub fn opening_shares(&self) -> impl Iterator<Item = (Exercise, Array2<f32>)> {
        let opens =
            |right: Right| self.choices.redemptions.has(right, |own| own.timing == Timing::WindowOpens);
        let opening = [(Right::Call, Exercise::Call), (Right::Put, Exercise::Put)];
        opening
            .into_iter()
            .filter(move |way| opens(way.0))
            .map(|(_, exercise)| (exercise, self.shares(exercise)))
    }

    fn shares(&self, exercise: Exercise) -> Array2<f32> {
        let y = self.surface.y();
        let mut shares = Array2::zeros(self.surface.values().dim());
        for (i, mut row) in shares.rows_mut().into_iter().enumerate() {
            // A firm that cannot pay a put defaults on it, which the step that follows counts.
            let is_short = |j: usize| {
                self.choices.put(self.surface.x()[i].exp(), y[j]).is_some_and(|way| way.0 != exercise)
            };
            let is_taken = |j: usize| self.slack(exercise, i, j).is_some_and(|slack| slack < TOUCHING);
            let edge = self.rate_boundary(exercise, i);
            let first = (0..y.len()).position(is_taken).unwrap_or(0);
            for (j, share) in row.iter_mut().enumerate() {
                let [low, high] =
                    [j.saturating_sub(1), (j + 1).min(y.len() - 1)].map(|k| 0.5 * (y[j] + y[k]));
                let below = |edge: f64| ((edge - low) / (high - low)).clamp(0.0, 1.0) as f32;
                *share = match (exercise, edge) {
                    (Exercise::Put, _) if is_short(j) => 0.0,
                    (Exercise::Put, FreeBoundary::Until(edge)) => 1.0 - below(edge),
                    (Exercise::Call, FreeBoundary::Until(edge)) if j >= first => below(edge),
                    (_, FreeBoundary::Nowhere) if exercise == Exercise::Call => 0.0,
                    _ => f32::from(is_taken(j)),
                };
            }
        }
        shares
    }
}
