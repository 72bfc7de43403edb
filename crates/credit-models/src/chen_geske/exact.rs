//! The accurate engine's usual scheme: one exact Gaussian step from each date to the next.

use credit_lattice::gaussian::{Cut, Law, Mesh, Transition, positive_part};
use credit_math::InputError;
use credit_math::interpolate::Window;
use credit_math::special::{decay, decay_integral, decay_square_integral};
use credit_rates::{RateKind, ShortRate};
use ndarray::Array2;

use super::waterfall::{Field, Scheme};
use super::{ChenGeske, LEAST_VOLATILITY};

/// How many standard deviations the mesh reaches.
const REACH: f64 = 5.5;

/// The short rate needs fewer nodes to a deviation than the firm, in which the kink lies.
const RATE_DENSITY: f64 = 0.55;

/// The most that the log firm value's deviation counts for, since `eˣ` itself must be resolved.
const WIDEST: f64 = 0.6;

/// What meshes of every density share.
pub(super) struct Plan<'a> {
    model: &'a ChenGeske,
    rates: ShortRate,
    /// The distinct lengths of the intervals, and each date's place among them.
    lengths: Vec<f64>,
    intervals: Vec<usize>,
    /// For the log firm value and the rate: the deviation to resolve, and the reach below and above today.
    scales: [f64; 2],
    reach: [[f64; 2]; 2],
}

impl<'a> Plan<'a> {
    /// With `barriers`, the mesh reaches them even if the firm will not.
    pub fn new(model: &'a ChenGeske, barriers: bool) -> Result<Self, InputError> {
        let (given, firm, horizon) = (&model.rates, &model.firm, model.horizon());
        let spread = given.variance(horizon).sqrt();
        // A rate that travels far needs fewer nodes once its trend is taken out. But that makes equal debts unequal.
        let rates = match given.kind() {
            _ if given.volatility() < LEAST_VOLATILITY => model.unshifted(true)?,
            RateKind::Vasicek if (given.mean(horizon) - given.short_rate()).abs() < 3.0 * spread => {
                given.clone()
            }
            _ => model.trendless()?,
        };
        let mut lengths: Vec<f64> = Vec::new();
        let place = |date: usize| {
            let length = model.dates[date].due - model.before(date);
            lengths.iter().position(|known| (known - length).abs() < 1e-12).unwrap_or_else(|| {
                lengths.push(length);
                lengths.len() - 1
            })
        };
        let intervals = (0..model.dates.len()).map(place).collect();

        let (speed, shock) = (rates.mean_reversion(), rates.volatility());
        let (travel, pull) =
            (rates.mean(horizon) - rates.short_rate(), 0.5 * (shock * decay(speed, horizon)).powi(2));
        let rate_reach = [pull + (-travel).max(0.0), travel.max(0.0)]
            .map(|part| if shock > 0.0 { part + REACH * spread } else { 0.0 });
        let mut firm_reach = [0.0f64; 2];
        for date in &model.dates {
            let variance = firm.log_variance(&rates, date.due)?;
            let growth = rates.mean_integral(date.due) - firm.payout() * date.due;
            // The mean under the risk-neutral measure, and under the date's forward measure.
            let means = [
                growth - 0.5 * firm.volatility().powi(2) * date.due,
                -rates.zero_price(date.due).ln() - firm.payout() * date.due - 0.5 * variance,
            ];
            let width = REACH * variance.sqrt();
            firm_reach = [
                firm_reach[0].max(width - means[0].min(means[1])),
                firm_reach[1].max(width + means[0].max(means[1])),
            ];
            if barriers && date.amount > 0.0 {
                let left = REACH * firm.log_variance(&rates, horizon - date.due)?.sqrt().min(WIDEST);
                let [least, most] = [date.amount, model.face()].map(|money| (money / firm.value()).ln());
                let shift = (given.zero_price(date.due) / rates.zero_price(date.due)).ln();
                firm_reach =
                    [firm_reach[0].max(left - least - shift), firm_reach[1].max(left + most + shift)];
            }
        }
        let mut plan = Self {
            model,
            rates,
            lengths,
            intervals,
            scales: [WIDEST, f64::MAX],
            reach: [firm_reach, rate_reach],
        };
        for date in 0..model.dates.len() {
            // A barrier moves with the rate no more than the longest debt does.
            let slope = decay(speed, horizon - model.dates[date].due);
            let scales = plan.law(plan.lengths[plan.intervals[date]], true).scales(slope);
            plan.scales = [0, 1].map(|k| plan.scales[k].min(scales[k]));
        }
        Ok(plan)
    }

    /// The law of one interval, under its own forward measure if `discounted`.
    fn law(&self, length: f64, discounted: bool) -> Law {
        let (rates, firm) = (&self.rates, &self.model.firm);
        let (speed, level, shock) = (rates.mean_reversion(), rates.long_run_rate(), rates.volatility());
        let (span, cross) = (decay(speed, length), firm.rate_correlation() * firm.volatility() * shock);
        // The covariances of the rate's integral with the rate and with the log firm value.
        let with_rate = 0.5 * (shock * span).powi(2);
        let with_firm =
            shock * shock * decay_square_integral(speed, length) + cross * decay_integral(speed, length);
        let (rate_variance, covariance) = (rates.variance(length), with_rate + cross * span);
        let firm_variance =
            firm.volatility().powi(2) * length + with_firm + cross * decay_integral(speed, length);
        let tilt = if shock > 0.0 { covariance / rate_variance } else { 0.0 };
        let [weight, kept] = [f64::from(discounted), (-speed * length).exp()];
        let rate_mean = level * speed * span - weight * with_rate;
        let firm_mean = level * (length - span)
            - (firm.payout() + 0.5 * firm.volatility().powi(2)) * length
            - weight * with_firm;
        Law::default()
            .x(
                [firm_mean - tilt * rate_mean, span - tilt * kept, tilt],
                (firm_variance - tilt * covariance).max(0.0).sqrt(),
            )
            .y([rate_mean, kept], rate_variance.sqrt())
            .discount([weight * rates.zero(0.0, length).log_price(0.0), -weight * span])
    }

    /// Each factor's gap between nodes, and its nodes below and above today.
    fn counts(&self, density: f64) -> [(f64, [f64; 2]); 2] {
        let gaps = [self.scales[0] / density, self.scales[1] / (RATE_DENSITY * density)];
        [0, 1].map(|k| {
            (
                gaps[k],
                self.reach[k]
                    .map(|reach| if reach == 0.0 && k == 1 { 0.0 } else { (reach / gaps[k]).ceil() + 4.0 }),
            )
        })
    }

    /// The nodes at `density` nodes to a deviation, and the multiplications in one sweep. Both are
    /// infinite or NaN if a factor has no randomness of its own.
    pub fn size(&self, density: f64) -> [f64; 2] {
        let [(firm_gap, columns), (rate_gap, rows)] = self.counts(density);
        let [columns, rows] = [columns, rows].map(|[below, above]| below + above + 1.0);
        let taps = |&interval: &usize| {
            let length = self.lengths[interval];
            let mixed = (12.0 * self.rates.variance(length).sqrt() / rate_gap).min(rows);
            20.0 + 17.0 * self.law(length, true).scales(0.0)[0] / firm_gap + mixed
        };
        let overflows = self.reach[0][1] > 600.0;
        [
            columns * rows,
            if overflows {
                f64::INFINITY
            } else {
                columns * rows * self.intervals.iter().map(taps).sum::<f64>()
            },
        ]
    }

    pub fn steps(&self, density: f64) -> Steps<'_> {
        let starts = [(100.0 * self.model.firm.value() / self.model.face()).ln(), self.rates.short_rate()];
        let counts = self.counts(density);
        let origin = counts.map(|(_, [below, _])| below as usize);
        let [x, y]: [Vec<f64>; 2] = [0, 1].map(|k| {
            let (gap, [below, above]) = counts[k];
            (-below as isize..=above as isize)
                .map(|n| if n == 0 { starts[k] } else { starts[k] + gap * n as f64 })
                .collect()
        });
        let mesh = Mesh::new(counts[0].0, x.len(), y.clone());
        let backward =
            self.lengths.iter().map(|&length| Transition::new(&mesh, &self.law(length, true))).collect();
        let levels: Vec<f64> = x.iter().map(|x| x.exp()).collect();
        let assets = Field::from_shape_vec(mesh.shape(), levels.repeat(y.len())).unwrap_or_default();
        Steps { plan: self, mesh, x, y, origin, backward, assets }
    }
}

pub(super) struct Steps<'a> {
    plan: &'a Plan<'a>,
    mesh: Mesh,
    x: Vec<f64>,
    y: Vec<f64>,
    /// Today's place in each.
    origin: [usize; 2],
    backward: Vec<Transition>,
    assets: Field,
}

impl Scheme for Steps<'_> {
    fn rates(&self) -> &ShortRate {
        &self.plan.rates
    }

    fn assets(&self, _: usize) -> Field {
        self.assets.clone()
    }

    fn back(&self, date: usize, values: &Field) -> Field {
        self.backward[self.plan.intervals[date]].back(values)
    }

    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field {
        let spike = || Field::from_shape_fn(self.mesh.shape(), |(j, i)| f64::from([i, j] == self.origin));
        let (mass, interval) = (mass.cloned().unwrap_or_else(spike), self.plan.intervals[date]);
        if discounted {
            return self.backward[interval].forward(&mass);
        }
        Transition::new(&self.mesh, &self.plan.law(self.plan.lengths[interval], false)).forward(&mass)
    }

    fn today(&self, values: &Field) -> [f64; 3] {
        let [i, j] = self.origin;
        let by_firm = Window::around(&self.x, self.x[i], 5).slope(|i| values[[j, i]]);
        [values[[j, i]], by_firm, Window::around(&self.y, self.y[j], 5).slope(|j| values[[j, i]])]
    }

    fn positive_part(&self, excess: &Field) -> (Field, Array2<f32>) {
        positive_part(excess)
    }

    fn crossing(&self, date: usize, excess: &Field) -> Option<f64> {
        let across = Window::around(&self.y, self.plan.rates.mean(self.plan.model.dates[date].due), 6);
        let line: Vec<f64> = (0..self.x.len()).map(|i| across.value(|j| excess[[j, i]])).collect();
        Cut::along(&line).next().map(|cut| (self.x[0] + cut.place() * (self.x[1] - self.x[0])).exp())
    }

    fn is_even(&self) -> bool {
        self.plan.lengths.len() == 1
    }
}
