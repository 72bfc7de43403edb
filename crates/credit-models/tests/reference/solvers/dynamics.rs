//! The two factors, and the grid that follows them.
//!
//! At each time the grid spans a fixed number of standard deviations from the starting state. So it closes in on that
//! state, and is finest where an exercise boundary beside it matters most. Under a right that is always open
//! it also sways by a cell, so that no boundary rests on a node and the error falls evenly enough to extrapolate.

use super::grid::{Axis, Step};
use super::rates::{Factor, LEAST_SPEED, Rates};

/// The standard deviations on each side.
pub const REACH: f64 = 5.0;

/// CIR's long right tail needs this many times its variance over its mean more.
const CIR_TAIL: f64 = 6.0;

/// The deviation that a rate which is not random is given, so that the grid has a slope in it.
const LEAST_DEVIATION: f64 = 1e-6;

/// While the factors' variance grows by a factor of e, an axis sways this share of the square of its intervals times.
/// That is once in about twelve steps.
const SWAY_RATE: f64 = 1.0 / 800.0;

/// The firm defaults when it falls to `level`, which is lower by `exp(−growth·τ)` with `τ` years left.
#[derive(Debug, Clone, Copy)]
pub struct Barrier {
    pub level: f64,
    pub growth: f64,
    /// Whether the holders then get the firm, or nothing.
    pub hands_over: bool,
}

/// `dV/V = (r − payout) dt + volatility·dW`.
#[derive(Debug, Clone, Copy)]
pub struct Firm {
    pub value: f64,
    pub volatility: f64,
    pub payout: f64,
    pub barrier: Option<Barrier>,
    /// When it is handed over if it is worth less than its debt.
    pub defaults_on_payments: bool,
    pub defaults_at_any_time: bool,
}

/// What `x` is: a Gaussian spread, or the log of the firm's value.
#[derive(Debug, Clone, Copy)]
pub enum Credit {
    Spread(Factor),
    Firm(Firm),
}

impl Credit {
    pub const NONE: Self =
        Self::Spread(Factor { is_cir: false, start: 0.0, speed: LEAST_SPEED, level: 0.0, volatility: 0.0 });
}

#[derive(Debug, Clone)]
pub struct Dynamics {
    pub rates: Rates,
    pub credit: Credit,
    pub correlation: f64,
    /// The starting time, and the rate's factor then.
    pub start: f64,
    pub start_factor: f64,
    pub maturity: f64,
    /// At the start the grid is as wide as the factors spread in this many years.
    pub head_start: f64,
    /// The intervals in `x` and in `y`. Both are even, so that the starting state is a node.
    pub intervals: [usize; 2],
}

/// The grid at one time.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub time: f64,
    pub x: Axis,
    pub y: Axis,
    /// Whether the first row lies on the firm's barrier.
    pub on_barrier: bool,
    shift_integral: f64,
}

impl Dynamics {
    /// How far an axis stands from its mean, as a share of its reach: a zigzag of half a cell to each side, from 0.
    fn sway(&self, axis: usize, time: f64) -> f64 {
        let intervals = self.intervals[axis] as f64;
        let years = (time - self.start).max(0.0);
        let growth = (years / self.head_start).ln_1p() + self.rates.factor.speed * years;
        let cycles = SWAY_RATE * intervals * intervals * growth;
        (1.0 - 4.0 * ((cycles + 0.25).fract() - 0.5).abs()) / intervals.max(1.0)
    }

    pub fn frame(&self, time: f64, sways: bool) -> Frame {
        let [x_sway, y_sway] =
            [0, 1].map(|axis| if sways && self.intervals[axis] > 2 { self.sway(axis, time) } else { 0.0 });
        let years = (time - self.start).max(0.0);
        let shift_integral = self.rates.shift_integral(time);
        let (x, on_barrier) = match self.credit {
            Credit::Spread(spread) => {
                let mean = spread.mean(spread.start, years);
                let reach = REACH * spread.variance(0.0, years + self.head_start).sqrt();
                let centre = mean + x_sway * reach;
                (Axis::new(centre - reach, centre + reach, self.intervals[0]), false)
            }
            Credit::Firm(firm) => self.firm_axis(&firm, time, shift_integral, x_sway),
        };
        Frame { time, x, y: self.rate_axis(time, y_sway), on_barrier, shift_integral }
    }

    fn rate_axis(&self, time: f64, sway: f64) -> Axis {
        let factor = &self.rates.factor;
        let years = (time - self.start).max(0.0);
        let mean = factor.mean(self.start_factor, years);
        let variance = factor.variance(self.start_factor, years);
        let mut first = (factor.diffusion(self.start_factor) * self.head_start.sqrt()).max(LEAST_DEVIATION);
        if factor.is_cir {
            first = first.min(self.start_factor / REACH);
        }
        let reach = REACH * (variance + first * first).sqrt();
        let centre = mean + sway * reach;
        if factor.is_cir {
            let high = centre + reach + CIR_TAIL * variance / mean;
            return Axis::new((centre - reach).max(0.0), high, self.intervals[1]);
        }
        // Discounting weights low rates more, by their covariance with the rate's integral.
        let tilt = variance * factor.span(self.maturity - time)
            + 0.5 * (factor.volatility * factor.span(years)).powi(2);
        Axis::new(centre - reach - tilt, centre + reach, self.intervals[1])
    }

    fn firm_axis(&self, firm: &Firm, time: f64, shift_integral: f64, sway: f64) -> (Axis, bool) {
        let factor = &self.rates.factor;
        let years = (time - self.start).max(0.0);
        let floor = |time: f64| {
            firm.barrier
                .map_or(f64::MIN, |barrier| barrier.level.ln() - barrier.growth * (self.maturity - time))
        };
        let growth = factor.mean_integral(self.start_factor, years) + shift_integral
            - self.rates.shift_integral(self.start)
            - (firm.payout + 0.5 * firm.volatility.powi(2)) * years;
        let mean = firm.value.ln() + growth;
        let first =
            (firm.volatility * self.head_start.sqrt()).min((firm.value.ln() - floor(self.start)) / REACH);
        // About the deviation of the rate's integral.
        let from_rates =
            factor.diffusion(self.start_factor.max(factor.level)) * factor.span(years) * (0.5 * years).sqrt();
        let reach = REACH * ((firm.volatility.powi(2) * years + first * first).sqrt() + from_rates);
        let centre = mean + sway * reach;
        let low = (centre - reach).max(floor(time));
        (Axis::new(low, centre.max(low) + reach, self.intervals[0]), low == floor(time))
    }

    /// The step from each node of the `earlier` grid to the `later` one.
    pub fn step(&self, earlier: &Frame, later: &Frame) -> Step {
        let factor = &self.rates.factor;
        let years = later.time - earlier.time;
        let shift = later.shift_integral - earlier.shift_integral;
        let by_row = |of: &dyn Fn(usize) -> f64| Vec::from_iter((0..earlier.x.count).map(of));
        // Each of these is linear in the node.
        let by_column = |of: &dyn Fn(usize) -> f64| {
            let last = earlier.y.count - 1;
            let first = of(0);
            let slope = (of(last) - first) / last as f64;
            Vec::from_iter((0..=last as u32).map(|j| first + slope * f64::from(j)))
        };
        let y_variance = by_column(&|j| factor.variance(earlier.y.node(j), years) / later.y.gap.powi(2));
        let span = factor.span(years);
        let rate_integral = factor.level * (years - span) + shift;
        let mut step = Step {
            x_mean_by_row: vec![0.0; earlier.x.count],
            x_mean_by_column: vec![0.0; earlier.y.count],
            x_variance: 0.0,
            y_mean: by_column(&|j| (factor.mean(earlier.y.node(j), years) - later.y.node(j)) / later.y.gap),
            y_variance,
            covariance: vec![0.0; earlier.y.count],
            discount_by_row: vec![1.0; earlier.x.count],
            discount_by_column: earlier.y.exponentials(-rate_integral, span),
            starts_at_zero: factor.is_cir && later.y.low == 0.0,
        };
        match self.credit {
            Credit::Spread(spread) => {
                let span = spread.span(years);
                let mean = |x: f64| x + spread.speed * (spread.level - x) * span;
                step.x_mean_by_row = by_row(&|i| (mean(earlier.x.node(i)) - later.x.node(i)) / later.x.gap);
                step.x_variance = spread.variance(0.0, years) / later.x.gap.powi(2);
                step.discount_by_row = earlier.x.exponentials(-spread.level * (years - span), span);
            }
            Credit::Firm(firm) => {
                let drift = rate_integral - (firm.payout + 0.5 * firm.volatility.powi(2)) * years;
                step.x_mean_by_row = by_row(&|i| (earlier.x.node(i) + drift - later.x.node(i)) / later.x.gap);
                step.x_mean_by_column = by_column(&|j| earlier.y.node(j) * span / later.x.gap);
                step.x_variance = firm.volatility.powi(2) * years / later.x.gap.powi(2);
            }
        }
        if step.x_variance > 0.0 {
            let covariance =
                |y_variance: &f64| self.correlation * (step.x_variance * y_variance.max(0.0)).sqrt();
            step.covariance = step.y_variance.iter().map(covariance).collect();
        }
        step
    }
}
