//! The accurate engine's other scheme: the shared grid, for dates too close or factors too correlated for exact steps.

use std::sync::Mutex;

use credit_lattice::grid::{
    Axis, Backward, Bounds, Coefficients, Contact, Edge, Forward, Spacing, Step, positive_part,
};
use credit_math::InputError;
use credit_math::interpolate::Window;
use credit_rates::ShortRate;
use ndarray::Array2;

use super::ChenGeske;
use super::waterfall::{Field, Scheme};
use crate::grids::RateBand;

/// The grid's size at a fineness of 1.
const FIRM_INTERVALS: usize = 12;
const RATE_NODES: usize = 4;

/// What grids of every fineness share.
pub(super) struct Plan<'a> {
    model: &'a ChenGeske,
    rates: ShortRate,
    band: RateBand,
    spacing: Spacing,
    start: [f64; 2],
}

impl<'a> Plan<'a> {
    pub fn new(model: &'a ChenGeske) -> Result<Self, InputError> {
        let (rates, firm, horizon) = (model.unshifted(false)?, &model.firm, model.horizon());
        let band = RateBand::new(&rates, [rates.short_rate(); 2], horizon);
        let per_100 = |money: f64| (100.0 * money / model.face()).ln();
        let today = per_100(firm.value());
        let debt =
            per_100(model.dates.iter().map(|date| date.amount * model.rates.zero_price(date.due)).sum());
        let smallest = per_100(
            model
                .dates
                .iter()
                .map(|date| date.amount)
                .filter(|&amount| amount > 0.0)
                .fold(f64::MAX, f64::min),
        );
        let own = firm.volatility() * horizon.sqrt();
        let deviation = firm.log_variance(&rates, horizon)?.sqrt().max(own).max(1e-4);
        let fall = (firm.payout() - band.likely[0]).max(0.0) * horizon + 0.5 * own * own;
        let lower =
            (today.min(debt) - (4.0 * deviation + fall).min(16.0)).min((smallest - 0.5).max(debt - 10.0));
        let upper = today.max(debt).max(100f64.ln()) + (4.0 * deviation + fall).min(30.0);
        let near = (firm.volatility() * model.dates[0].due.sqrt()).clamp(0.1 * deviation.min(1.0), 0.5);
        let spacing =
            Spacing::new(lower, upper).cluster(today, near).cluster(debt, (0.7 * deviation).min(0.8));
        Ok(Self { model, start: [today, rates.short_rate()], rates, band, spacing })
    }

    /// An interval's steps at a fineness of 1. A kink needs a few however soon the next one comes.
    fn interval_steps(&self, date: usize) -> usize {
        let share = (self.model.dates[date].due - self.model.before(date)) / self.model.horizon();
        (3.0 * share.sqrt() - 1e-6).ceil().max(1.0) as usize * if self.band.still { 2 } else { 1 }
    }

    /// The time steps at a fineness of 1.
    pub fn steps(&self) -> usize {
        (0..self.model.dates.len()).map(|date| self.interval_steps(date)).sum()
    }

    fn nodes(&self, fineness: usize) -> [usize; 2] {
        if self.band.still {
            [3 * FIRM_INTERVALS * fineness, 8]
        } else {
            [FIRM_INTERVALS * fineness, RATE_NODES * fineness]
        }
    }

    /// The greatest fineness at which `sweeps` whole sweeps need at most `work` node updates, and the
    /// surfaces kept for every date fit in about 130 MB.
    pub fn finest_within(&self, sweeps: usize, work: f64) -> usize {
        let fits = |&fineness: &usize| {
            let nodes = self.nodes(fineness).iter().product::<usize>();
            nodes * (self.model.dates.len() + 16) <= 8_000_000
                && (nodes * self.steps() * fineness * sweeps) as f64 <= work
        };
        (2..10).flat_map(|power| [2 << power, 3 << power]).take_while(fits).last().unwrap_or(6)
    }

    pub fn grid(&self, fineness: usize) -> Result<Grid<'_>, InputError> {
        let ([firm_intervals, rate_nodes], firm) = (self.nodes(fineness), &self.model.firm);
        let nodes = self.spacing.nodes(firm_intervals);
        let axis = |lower: Edge| {
            Ok::<_, InputError>(
                Axis::logarithmic(nodes.clone(), lower, Edge::Flat)?
                    .stabilised(self.band.drift(firm.payout()), firm.volatility()),
            )
        };
        let (x, closed_x, y) = (axis(Edge::Proportional)?, axis(Edge::Flat)?, self.band.axis(rate_nodes)?);
        let levels: Vec<f64> = nodes.iter().map(|x| x.exp()).collect();
        let assets = Field::from_shape_fn((nodes.len(), rate_nodes), |(i, _)| levels[i]);
        Ok(Grid { plan: self, fineness, x, closed_x, y, assets, solvers: Mutex::default() })
    }
}

pub(super) struct Grid<'a> {
    plan: &'a Plan<'a>,
    fineness: usize,
    x: Axis,
    /// The same nodes with ends that lose no probability.
    closed_x: Axis,
    y: Axis,
    assets: Field,
    /// Work spaces that are not in use.
    solvers: Mutex<Vec<Backward>>,
}

impl Grid<'_> {
    /// An interval's step lengths, shortest first, since a kink or a jump comes first in either direction.
    fn lengths(&self, date: usize) -> impl Iterator<Item = f64> {
        let (model, count) = (self.plan.model, self.plan.interval_steps(date) * self.fineness);
        let mean = (model.dates[date].due - model.before(date)) / count as f64;
        (0..count).map(move |k| mean * (0.3 + 1.4 * (k as f64 + 0.5) / count as f64))
    }

    fn coefficients(&self, discounted: bool) -> impl Fn(f64) -> Coefficients {
        let (rates, firm) = (&self.plan.rates, &self.plan.model.firm);
        move |rate| {
            Coefficients::default()
                .x(rate - firm.payout(), firm.volatility())
                .y(rates.drift(rate), rates.volatility())
                .correlation(firm.rate_correlation())
                .discount(if discounted { rate } else { 0.0 })
        }
    }
}

impl Scheme for Grid<'_> {
    fn rates(&self) -> &ShortRate {
        &self.plan.rates
    }

    fn assets(&self, _: usize) -> Field {
        self.assets.clone()
    }

    fn back(&self, date: usize, values: &Field) -> Field {
        let spare = self.solvers.lock().ok().and_then(|mut solvers| solvers.pop());
        let mut solver = spare.unwrap_or_else(|| Backward::new(self.x.clone(), self.y.clone(), |_, _| 0.0));
        solver.restart(values.view());
        self.lengths(date)
            .for_each(|length| solver.step(Step::new(length), self.coefficients(true), Bounds::default()));
        let values = solver.values();
        if let Ok(mut solvers) = self.solvers.lock() {
            solvers.push(solver);
        }
        values
    }

    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field {
        let mut solver = Forward::new(self.closed_x.clone(), self.y.clone(), self.plan.start);
        mass.into_iter().for_each(|mass| solver.restart(mass.view()));
        for (k, length) in self.lengths(date).enumerate() {
            // The distribution starts as a spike, which short implicit steps smooth out.
            let parts = if mass.is_none() && k == 0 { 4 } else { 1 };
            for _ in 0..parts {
                solver.step(
                    Step::new(length / f64::from(parts)).damped(parts > 1),
                    self.coefficients(discounted),
                    None,
                );
            }
        }
        solver.values()
    }

    fn today(&self, values: &Field) -> [f64; 3] {
        let [down, across] =
            [(&self.x, 0), (&self.y, 1)].map(|(axis, k)| Window::around(axis.nodes(), self.plan.start[k], 5));
        let row = |i: usize| across.value(|j| values[[i, j]]);
        [down.value(row), down.slope(row), down.value(|i| across.slope(|j| values[[i, j]]))]
    }

    fn positive_part(&self, excess: &Field) -> (Field, Array2<f32>) {
        positive_part(excess.view())
    }

    fn crossing(&self, date: usize, excess: &Field) -> Option<f64> {
        let across = Window::around(self.y.nodes(), self.plan.rates.mean(self.plan.model.dates[date].due), 5);
        let line = self.x.nodes().iter().enumerate().map(|(i, &x)| (x, across.value(|j| excess[[i, j]])));
        if let Contact::Until(x) = Contact::along(line, false) { Some(x.exp()) } else { None }
    }

    fn is_even(&self) -> bool {
        let dates = &self.plan.model.dates;
        dates.iter().enumerate().all(|(k, date)| (date.due / dates[0].due - (k + 1) as f64).abs() < 1e-10)
    }
}
