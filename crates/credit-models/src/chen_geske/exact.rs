//! The accurate engine's usual scheme: one exact Gaussian step from each date to the next.

use credit_lattice::gaussian::{Mesh, SignChange, StepMoments, Transition, positive_part};
use credit_math::InputError;
use credit_math::interpolate::Window;
use credit_math::special::{affine_b, affine_b_integral, affine_b_square_integral};
use credit_rates::{RateKind, ShortRate};
use ndarray::Array2;

use super::scheme::{Field, MAX_LOG_VALUE, Scheme, Today};
use super::{ChenGeske, LEAST_VOLATILITY};

/// How many standard deviations the mesh reaches.
const REACH: f64 = 5.5;

/// The short rate needs fewer nodes to a deviation than the firm, in which the kink lies.
const RATE_DENSITY: f64 = 0.55;

/// The most that the log firm value's deviation counts for, since `eˣ` itself must be resolved.
const WIDEST: f64 = 0.6;

/// The nodes beyond the reach at each end, which interpolation needs.
const MARGIN: f64 = 4.0;

/// How far one factor's mesh goes from today, and how fine it must be.
#[derive(Debug, Clone, Copy, Default)]
struct Extent {
    below: f64,
    above: f64,
    /// The least standard deviation of a step, which the nodes must resolve.
    scale: f64,
}

/// One factor's even nodes: their gap, and how many lie on either side of today's.
struct Nodes {
    gap: f64,
    below: f64,
    above: f64,
}

impl Extent {
    /// `density` is the nodes to a deviation. A factor that never moves has one node.
    fn nodes(self, density: f64) -> Nodes {
        let gap = self.scale / density;
        let count =
            |reach: f64| if self.below + self.above == 0.0 { 0.0 } else { (reach / gap).ceil() + MARGIN };
        Nodes { gap, below: count(self.below), above: count(self.above) }
    }
}

impl Nodes {
    fn count(&self) -> f64 {
        self.below + self.above + 1.0
    }

    fn around(&self, today: f64) -> Vec<f64> {
        let node = |n: isize| if n == 0 { today } else { today + self.gap * n as f64 };
        (-self.below as isize..=self.above as isize).map(node).collect()
    }
}

/// The nodes of a mesh, and the multiplications in one sweep. Both are infinite or NaN if a factor has no
/// randomness of its own.
pub(super) struct Cost {
    pub nodes: f64,
    pub work: f64,
}

/// What meshes of every density share.
pub(super) struct MeshSpec<'a> {
    model: &'a ChenGeske,
    rates: ShortRate,
    /// The distinct lengths of the intervals, and each date's place among them.
    lengths: Vec<f64>,
    intervals: Vec<usize>,
    log_firm: Extent,
    rate: Extent,
}

/// The reach of the log firm value under `rates`. With `barriers`, it holds them even if the firm will not reach them.
fn firm_extent(model: &ChenGeske, rates: &ShortRate, barriers: bool) -> Result<Extent, InputError> {
    let firm = &model.firm;
    let mut extent = Extent { scale: WIDEST, ..Extent::default() };
    for date in &model.dates {
        let variance = firm.log_variance(rates, date.due)?;
        let paid_out = firm.payout() * date.due;
        let neutral_mean =
            rates.mean_integral(date.due) - paid_out - 0.5 * firm.volatility().powi(2) * date.due;
        let forward_mean = -rates.zero_price(date.due).ln() - paid_out - 0.5 * variance;
        let width = REACH * variance.sqrt();
        extent.below = extent.below.max(width - neutral_mean.min(forward_mean));
        extent.above = extent.above.max(width + neutral_mean.max(forward_mean));
        if barriers && date.amount > 0.0 {
            // A barrier lies between the date's amount and all the debt.
            let width = REACH * firm.log_variance(rates, model.horizon() - date.due)?.sqrt().min(WIDEST);
            let shift = (model.rates.zero_price(date.due) / rates.zero_price(date.due)).ln();
            extent.below = extent.below.max(width - (date.amount / firm.value()).ln() - shift);
            extent.above = extent.above.max(width + (model.face() / firm.value()).ln() + shift);
        }
    }
    Ok(extent)
}

/// The reach of the short rate. Discounting weights low rates more, so it goes further below.
fn rate_extent(rates: &ShortRate, horizon: f64) -> Extent {
    let travel = rates.mean(horizon) - rates.short_rate();
    let measure_drift = 0.5 * (rates.volatility() * affine_b(rates.mean_reversion(), horizon)).powi(2);
    let width = REACH * rates.variance(horizon).sqrt();
    let reach = |drift: f64| if rates.volatility() > 0.0 { drift + width } else { 0.0 };
    let below = reach(measure_drift + (-travel).max(0.0));
    Extent { below, above: reach(travel.max(0.0)), scale: f64::MAX }
}

impl<'a> MeshSpec<'a> {
    pub fn new(model: &'a ChenGeske, barriers: bool) -> Result<Self, InputError> {
        let given = &model.rates;
        let horizon = model.horizon();
        // A rate that travels far needs fewer nodes once its trend is taken out. But that makes equal debts unequal.
        let stays_near =
            (given.mean(horizon) - given.short_rate()).abs() < 3.0 * given.variance(horizon).sqrt();
        let rates = match given.kind() {
            _ if given.volatility() < LEAST_VOLATILITY => model.flattened()?,
            RateKind::Vasicek if stays_near => given.clone(),
            _ => model.trendless()?,
        };
        let mut lengths: Vec<f64> = Vec::new();
        let place = |date: usize| {
            let length = model.interval(date);
            lengths.iter().position(|known| (known - length).abs() < 1e-12).unwrap_or_else(|| {
                lengths.push(length);
                lengths.len() - 1
            })
        };
        let intervals = (0..model.dates.len()).map(place).collect();
        let log_firm = firm_extent(model, &rates, barriers)?;
        let mut spec =
            Self { model, lengths, intervals, log_firm, rate: rate_extent(&rates, horizon), rates };
        for date in 0..model.dates.len() {
            // A barrier moves with the rate no more than the longest debt does.
            let slope = affine_b(spec.rates.mean_reversion(), horizon - model.dates[date].due);
            let length = spec.lengths[spec.intervals[date]];
            let [firm_scale, rate_scale] = spec.moments(length, true).scales(slope);
            spec.log_firm.scale = spec.log_firm.scale.min(firm_scale);
            spec.rate.scale = spec.rate.scale.min(rate_scale);
        }
        Ok(spec)
    }

    /// One interval's step, under its own forward measure if `discounted`. With `B = (1 − e^(−κh))/κ`,
    ///
    /// ```text
    /// r' = e^(−κh) r + κθB + noise        x' = x + B r + θ(h − B) − (payout + σ²/2) h + noise
    /// ```
    ///
    /// The forward measure lowers each mean by its covariance with the rate's integral. `x'` is then
    /// regressed on `r'`, which leaves two independent noises.
    fn moments(&self, length: f64, discounted: bool) -> StepMoments {
        let Self { rates, model: ChenGeske { firm, .. }, .. } = self;
        let speed = rates.mean_reversion();
        let level = rates.long_run_rate();
        let gamma = rates.volatility();
        let loading = affine_b(speed, length);
        let persistence = (-speed * length).exp();
        let cross = firm.rate_correlation() * firm.volatility() * gamma;
        // The covariances of the rate's integral with the rate and with the log firm value.
        let with_rate = 0.5 * (gamma * loading).powi(2);
        let with_firm = gamma * gamma * affine_b_square_integral(speed, length)
            + cross * affine_b_integral(speed, length);
        let covariance = with_rate + cross * loading;
        let firm_variance =
            firm.volatility().powi(2) * length + with_firm + cross * affine_b_integral(speed, length);
        let slope = if gamma > 0.0 { covariance / rates.variance(length) } else { 0.0 };
        let residual_deviation = (firm_variance - slope * covariance).max(0.0).sqrt();
        let weight = f64::from(discounted);
        let rate_mean = level * speed * loading - weight * with_rate;
        let firm_mean = level * (length - loading)
            - (firm.payout() + 0.5 * firm.volatility().powi(2)) * length
            - weight * with_firm;
        StepMoments::default()
            .x([firm_mean - slope * rate_mean, loading - slope * persistence, slope], residual_deviation)
            .y([rate_mean, persistence], rates.variance(length).sqrt())
            .discount([weight * rates.zero(0.0, length).log_price(0.0), -weight * loading])
    }

    pub fn cost(&self, density: f64) -> Cost {
        let columns = self.log_firm.nodes(density);
        let rows = self.rate.nodes(RATE_DENSITY * density);
        // A node's sums span 17 deviations of the firm and 12 of the rate, and the rest costs about 20 terms.
        let terms = |&interval: &usize| {
            let length = self.lengths[interval];
            let in_rate = (12.0 * self.rates.variance(length).sqrt() / rows.gap).min(rows.count());
            20.0 + 17.0 * self.moments(length, true).scales(0.0)[0] / columns.gap + in_rate
        };
        let nodes = columns.count() * rows.count();
        let work = nodes * self.intervals.iter().map(terms).sum::<f64>();
        Cost { nodes, work: if self.log_firm.above > MAX_LOG_VALUE { f64::INFINITY } else { work } }
    }

    pub fn steps(&self, density: f64) -> Steps<'_> {
        let columns = self.log_firm.nodes(density);
        let rows = self.rate.nodes(RATE_DENSITY * density);
        let origin = [columns.below as usize, rows.below as usize];
        let x = columns.around(self.model.per_100(self.model.firm.value()).ln());
        let y = rows.around(self.rates.short_rate());
        let mesh = Mesh::new(columns.gap, x.len(), y.clone());
        let backward =
            self.lengths.iter().map(|&length| Transition::new(&mesh, &self.moments(length, true))).collect();
        let levels: Vec<f64> = x.iter().map(|x| x.exp()).collect();
        let assets = Field::from_shape_vec(mesh.shape(), levels.repeat(y.len())).unwrap_or_default();
        Steps { spec: self, mesh, x, y, origin, backward, assets }
    }
}

pub(super) struct Steps<'a> {
    spec: &'a MeshSpec<'a>,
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
        &self.spec.rates
    }

    fn assets(&self, _: usize) -> Field {
        self.assets.clone()
    }

    fn back(&self, date: usize, values: &Field) -> Field {
        self.backward[self.spec.intervals[date]].back(values)
    }

    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field {
        let spike = || Field::from_shape_fn(self.mesh.shape(), |(j, i)| f64::from([i, j] == self.origin));
        let mass = mass.cloned().unwrap_or_else(spike);
        let interval = self.spec.intervals[date];
        if discounted {
            return self.backward[interval].forward(&mass);
        }
        Transition::new(&self.mesh, &self.spec.moments(self.spec.lengths[interval], false)).forward(&mass)
    }

    fn today(&self, values: &Field) -> Today {
        let [i, j] = self.origin;
        let firm_slope = Window::around(&self.x, self.x[i], 5).slope(|i| values[[j, i]]);
        let rate_slope = Window::around(&self.y, self.y[j], 5).slope(|j| values[[j, i]]);
        Today { value: values[[j, i]], firm_slope, rate_slope }
    }

    fn positive_part(&self, excess: &Field) -> (Field, Array2<f32>) {
        positive_part(excess)
    }

    fn crossing(&self, date: usize, excess: &Field) -> Option<f64> {
        let across = Window::around(&self.y, self.spec.rates.mean(self.spec.model.dates[date].due), 6);
        let line: Vec<f64> = (0..self.x.len()).map(|i| across.value(|j| excess[[j, i]])).collect();
        SignChange::along(&line).next().map(|cut| (self.x[0] + cut.place() * (self.x[1] - self.x[0])).exp())
    }

    fn is_even(&self) -> bool {
        self.spec.lengths.len() == 1
    }
}
