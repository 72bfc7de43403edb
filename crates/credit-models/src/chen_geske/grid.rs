//! The accurate engine's other scheme: the shared grid, for dates too close or factors too correlated for exact steps.

use std::sync::Mutex;

use credit_lattice::adi::{
    Axis, Backward, Bounds, Coefficients, Edge, Forward, FreeBoundary, Spacing, Step, positive_part,
};
use credit_math::InputError;
use credit_math::interpolate::Window;
use credit_rates::ShortRate;
use ndarray::Array2;

use super::ChenGeske;
use super::scheme::{Field, Scheme, Today};
use crate::grids::RateBand;

/// The grid's size at a multiplier of 1. The kink lies in the firm's value, so the rate needs fewer nodes.
const FIRM_INTERVALS: usize = 12;
const RATE_NODES: usize = 4;

/// How many standard deviations the grid reaches, and the most in the log firm value below and above.
const REACH: f64 = 4.0;
const MAX_FALL: f64 = 16.0;
const MAX_RISE: f64 = 30.0;

/// The most nodes in all the surfaces that a solve keeps, one for each date and its work spaces: about 130 MB.
const MAX_KEPT_NODES: usize = 8_000_000;
const WORK_SPACES: usize = 16;

/// The distribution starts as a spike, which this many implicit parts of the first step smooth out (Rannacher).
const DAMPED_PARTS: u8 = 4;

/// What grids of every multiplier share.
pub(super) struct GridSpec<'a> {
    model: &'a ChenGeske,
    rates: ShortRate,
    band: RateBand,
    spacing: Spacing,
    start: [f64; 2],
}

impl<'a> GridSpec<'a> {
    pub fn new(model: &'a ChenGeske) -> Result<Self, InputError> {
        let rates = model.unshifted()?;
        let firm = &model.firm;
        let horizon = model.horizon();
        let band = RateBand::new(&rates, [rates.short_rate(); 2], horizon);
        let today = model.per_100(firm.value()).ln();
        let debt = model.per_100(model.riskless_value()).ln();
        let amounts = model.dates.iter().map(|date| date.amount).filter(|&amount| amount > 0.0);
        let smallest = model.per_100(amounts.fold(f64::MAX, f64::min)).ln();
        let own = firm.volatility() * horizon.sqrt();
        let deviation = firm.log_variance(&rates, horizon)?.sqrt().max(own).max(1e-4);
        let fall = (firm.payout() - band.likely[0]).max(0.0) * horizon + 0.5 * own * own;
        let reach = REACH * deviation + fall;
        // The grid holds today's firm and every date's barrier, and its nodes gather at the firm and at the debt.
        let lower = (today.min(debt) - reach.min(MAX_FALL)).min((smallest - 0.5).max(debt - 10.0));
        let upper = today.max(debt).max(100f64.ln()) + reach.min(MAX_RISE);
        let near = (firm.volatility() * model.dates[0].due.sqrt()).clamp(0.1 * deviation.min(1.0), 0.5);
        let spacing =
            Spacing::new(lower, upper).cluster(today, near).cluster(debt, (0.7 * deviation).min(0.8));
        Ok(Self { model, start: [today, rates.short_rate()], rates, band, spacing })
    }

    /// An interval's steps at a multiplier of 1. A kink needs a few however soon the next one comes.
    fn interval_steps(&self, date: usize) -> usize {
        let share = self.model.interval(date) / self.model.horizon();
        (3.0 * share.sqrt() - 1e-6).ceil().max(1.0) as usize * if self.band.still { 2 } else { 1 }
    }

    /// The time steps at a multiplier of 1.
    pub fn steps(&self) -> usize {
        (0..self.model.dates.len()).map(|date| self.interval_steps(date)).sum()
    }

    fn nodes(&self, multiplier: usize) -> [usize; 2] {
        if self.band.still {
            [3 * FIRM_INTERVALS * multiplier, 8]
        } else {
            [FIRM_INTERVALS * multiplier, RATE_NODES * multiplier]
        }
    }

    /// The greatest multiplier at which `sweeps` whole sweeps need at most `work` node updates, and fit in memory.
    pub fn finest_within(&self, sweeps: usize, work: f64) -> usize {
        let fits = |&multiplier: &usize| {
            let nodes = self.nodes(multiplier).iter().product::<usize>();
            nodes * (self.model.dates.len() + WORK_SPACES) <= MAX_KEPT_NODES
                && (nodes * self.steps() * multiplier * sweeps) as f64 <= work
        };
        (2..10).flat_map(|power| [2 << power, 3 << power]).take_while(fits).last().unwrap_or(6)
    }

    pub fn grid(&self, multiplier: usize) -> Result<Grid<'_>, InputError> {
        let [firm_intervals, rate_nodes] = self.nodes(multiplier);
        let firm = &self.model.firm;
        let nodes = self.spacing.nodes(firm_intervals);
        let stabilised = |axis: Axis| axis.stabilised(self.band.drift(firm.payout()), firm.volatility());
        let x = stabilised(Axis::logarithmic(nodes.clone(), Edge::Proportional, Edge::Flat)?);
        let closed_x = stabilised(Axis::logarithmic(nodes.clone(), Edge::Flat, Edge::Flat)?);
        let y = self.band.axis(rate_nodes)?;
        let levels: Vec<f64> = nodes.iter().map(|x| x.exp()).collect();
        let assets = Field::from_shape_fn((nodes.len(), rate_nodes), |(i, _)| levels[i]);
        Ok(Grid { spec: self, multiplier, x, closed_x, y, assets, solvers: Mutex::default() })
    }
}

pub(super) struct Grid<'a> {
    spec: &'a GridSpec<'a>,
    multiplier: usize,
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
        let count = self.spec.interval_steps(date) * self.multiplier;
        let mean = self.spec.model.interval(date) / count as f64;
        (0..count).map(move |k| mean * (0.3 + 1.4 * (k as f64 + 0.5) / count as f64))
    }

    /// `dV/V = (r − payout) dt + σ dW` and `dr = κ(θ − r) dt + γ dZ`.
    fn coefficients(&self, discounted: bool) -> impl Fn(f64) -> Coefficients {
        let rates = &self.spec.rates;
        let firm = &self.spec.model.firm;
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
        &self.spec.rates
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
        let mut solver = Forward::new(self.closed_x.clone(), self.y.clone(), self.spec.start);
        mass.into_iter().for_each(|mass| solver.restart(mass.view()));
        for (k, length) in self.lengths(date).enumerate() {
            let parts = if mass.is_none() && k == 0 { DAMPED_PARTS } else { 1 };
            for _ in 0..parts {
                let step = Step::new(length / f64::from(parts)).damped(parts > 1);
                solver.step(step, self.coefficients(discounted), None);
            }
        }
        solver.values()
    }

    fn today(&self, values: &Field) -> Today {
        let down = Window::around(self.x.nodes(), self.spec.start[0], 5);
        let across = Window::around(self.y.nodes(), self.spec.start[1], 5);
        let row = |i: usize| across.value(|j| values[[i, j]]);
        let rate_slope = down.value(|i| across.slope(|j| values[[i, j]]));
        Today { value: down.value(row), firm_slope: down.slope(row), rate_slope }
    }

    fn positive_part(&self, excess: &Field) -> (Field, Array2<f32>) {
        positive_part(excess.view())
    }

    fn crossing(&self, date: usize, excess: &Field) -> Option<f64> {
        let across = Window::around(self.y.nodes(), self.spec.rates.mean(self.spec.model.dates[date].due), 5);
        let line = self.x.nodes().iter().enumerate().map(|(i, &x)| (x, across.value(|j| excess[[i, j]])));
        if let FreeBoundary::Until(x) = FreeBoundary::along(line, false) { Some(x.exp()) } else { None }
    }

    fn is_even(&self) -> bool {
        let dates = &self.spec.model.dates;
        dates.iter().enumerate().all(|(k, date)| (date.due / dates[0].due - (k + 1) as f64).abs() < 1e-10)
    }
}
