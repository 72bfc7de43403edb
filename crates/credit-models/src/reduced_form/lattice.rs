//! One discretisation: a mesh on each date of decision, and the steps between them.
//!
//! Nothing in it depends on the curve's level or the spread's, so one serves every repricing.

use credit_instruments::CashFlows;
use credit_lattice::strip::{Law, Mesh, Transition};
use credit_math::InputError;
use credit_math::lanewise::greater;
use credit_math::quadrature;

use super::ReducedForm;
use super::factors::{Factors, Frame};
use super::rights::{self, Right, SAME_TIME};

/// How many standard deviations a mesh reaches each way.
const REACH: f64 = 5.5;

/// The most nodes on all the dates together, and the most zeros valued on them: about 200 MB.
const MAX_NODES: usize = 4_000_000;
const MAX_ZEROS: usize = 1_000_000;

/// How fine a lattice is.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fineness {
    /// The rung of the meshes, from 0.
    pub mesh: usize,
    /// The decisions in half a year of a window.
    pub dates: usize,
}

/// The market that a lattice is rolled back in.
#[derive(Clone, Copy)]
pub(super) struct Market<'a> {
    /// Today's spread.
    pub spread: f64,
    /// The rise in the riskless zero rate, by maturity.
    pub rise: &'a dyn Fn(f64) -> f64,
}

/// A payment's value on one date's mesh.
#[derive(Debug, Clone, Copy)]
struct Zero {
    time: f64,
    /// The log of the value at a spread of 0 is `a + b·x + c·y`.
    exponent: [f64; 3],
    /// Its fall per unit of today's spread.
    exposure: f64,
}

/// What a right pays, with the coupons up to then.
#[derive(Debug, Clone)]
struct Payoff {
    right: Right,
    /// What is paid at once, and later.
    now: f64,
    later: Vec<Zero>,
    /// What the holder gets instead where it is more: the make-whole amount, or a put within the notice.
    floors: Vec<Vec<Zero>>,
}

#[derive(Debug, Clone)]
struct Date {
    frame: Frame,
    mesh: Mesh,
    call: Option<Payoff>,
    put: Option<Payoff>,
    /// The payments before the next date, or to maturity from the last.
    payments: Vec<Zero>,
    onward: Option<Onward>,
}

/// The way to the next date.
#[derive(Debug, Clone)]
struct Onward {
    step: Transition,
    /// The coupon due there.
    coupon: f64,
    /// The discount factor, split into a number that depends on the market and one for each node.
    discount: Zero,
    shape: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(super) struct Lattice {
    factors: Factors,
    dates: Vec<Date>,
}

/// Turns payments into zeros on one date's mesh.
struct Pricer<'a> {
    model: &'a ReducedForm,
    factors: &'a Factors,
    frame: &'a Frame,
    /// The log discount factor to that date.
    origin: [f64; 3],
}

/// The coupons after `from` and up to `to`, and the principal if `to` is past maturity.
fn payments(flows: &CashFlows, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    let events = &flows.events()[flows.events().partition_point(|event| event.time <= from + SAME_TIME)..];
    let coupons = events
        .iter()
        .take_while(move |event| event.time <= to + SAME_TIME)
        .map(|event| (event.time, event.coupon));
    let (rate, end) = (flows.continuous_coupon(), to.min(flows.maturity()));
    let stream = (rate > 0.0 && end > from).then(|| quadrature::points(from, end, 0.5)).into_iter().flatten();
    let principal = to.is_infinite().then(|| (flows.maturity(), 100.0));
    coupons
        .chain(stream.map(move |(time, weight)| (time, rate * weight)))
        .chain(principal)
        .filter(|paid| paid.1 > 0.0)
}

impl<'a> Pricer<'a> {
    fn new(model: &'a ReducedForm, factors: &'a Factors, frame: &'a Frame) -> Self {
        let pricer = Self { model, factors, frame, origin: [0.0; 3] };
        Self { origin: pricer.at_means(frame.time), ..pricer }
    }

    /// The integrals from the date to `time` of the mean rate and of the two parts of the mean spread.
    fn at_means(&self, time: f64) -> [f64; 3] {
        let [fixed, exposure] = self.model.spread.mean_integral(time);
        let rate = self.factors.rate_convexity(time) - self.model.rates.log_zero_price(time);
        [rate - self.origin[0], fixed - self.origin[1], exposure - self.origin[2]]
    }

    fn zero(&self, (time, amount): (f64, f64), risky: bool) -> Zero {
        let ([rate, fixed, exposure], [a, b, c]) =
            (self.at_means(time), self.factors.zero(self.frame, time, risky));
        let weight = f64::from(risky);
        Zero { time, exponent: [amount.ln() + a - rate - weight * fixed, b, c], exposure: weight * exposure }
    }

    fn payments(&self, to: f64) -> Vec<Zero> {
        payments(&self.model.flows, self.frame.time, to).map(|paid| self.zero(paid, true)).collect()
    }

    /// `puts` are all the holder's rights, in order.
    fn payoff(&self, right: Right, puts: &[Right]) -> Payoff {
        let (flows, at_once) = (&self.model.flows, right.paid <= self.frame.time + SAME_TIME);
        let (mut later, mut floors) = (self.payments(right.paid), Vec::new());
        if let Some(clause) = right.make_whole {
            let end = flows.events()[clause.until];
            let remaining =
                payments(flows, right.paid, end.time).chain([(end.time, clause.price + end.accrued)]);
            let discounted =
                |(time, amount): (f64, f64)| (time, amount * (clause.spread * (right.paid - time)).exp());
            let whole = remaining.map(|paid| self.zero(discounted(paid), false));
            floors.push(whole.chain(later.iter().copied()).collect());
        }
        // A notice does not take a put away. So short a wait is close to riskless, so the holder chooses now.
        let [from, to] = [right.decided + SAME_TIME, right.paid + SAME_TIME]
            .map(|time| puts.partition_point(|put| put.paid <= time));
        let open = &puts[from..to];
        let dearest = open.iter().max_by(|a, b| a.amount.total_cmp(&b.amount));
        for put in open.first().into_iter().chain(dearest).chain(open.last()) {
            floors.push([self.payments(put.paid), vec![self.zero((put.paid, put.amount), true)]].concat());
        }
        later.extend((!at_once).then(|| self.zero((right.paid, right.amount), true)));
        Payoff { right, now: if at_once { right.amount } else { 0.0 }, later, floors }
    }
}

/// A mesh for each frame that resolves the steps into and out of it.
fn meshes(frames: &[(Frame, f64)], laws: &[Law], rows: usize, density: f64) -> Vec<Mesh> {
    let mut meshes = vec![Mesh::point()];
    for (k, (law, (_, pull))) in laws.iter().zip(&frames[1..]).enumerate() {
        let onward = laws.get(k + 1).map_or(1.0, |next| next.deviation() / next.persistence().abs());
        let needed = law.deviation().min(onward) / density;
        let inherited = law.persistence() * meshes[k].spacing();
        let spacing = if (0.65 * needed..1.05 * needed).contains(&inherited) { inherited } else { needed };
        meshes.push(Mesh::new([pull.min(0.0) - REACH, pull.max(0.0) + REACH], spacing, rows));
    }
    meshes
}

impl Lattice {
    pub fn new(model: &ReducedForm, factors: Factors, fineness: Fineness) -> Result<Self, InputError> {
        let (flows, curve) = (&model.flows, model.rates.curve());
        let jumps = curve.map(|curve| rights::jumps(curve, flows.maturity())).unwrap_or_default();
        let rights = rights::all(flows, fineness.dates, &jumps);
        let mut groups: Vec<&[Right]> = rights.chunk_by(|a, b| b.decided - a.decided <= SAME_TIME).collect();
        if rights.first().is_none_or(|first| first.decided > SAME_TIME) {
            groups.insert(0, &[]);
        }
        let later = groups[1..].iter().map(|group| factors.frame(group[0].decided, flows.maturity()));
        let frames: Vec<(Frame, f64)> = [(Frame::default(), 0.0)].into_iter().chain(later).collect();
        let laws: Vec<Law> =
            frames.array_windows().map(|[from, to]| factors.law(&from.0, &to.0, true)).collect();
        let rows = if factors.has_random_spread() { 3 + 2 * fineness.mesh } else { 1 };
        let meshes = meshes(&frames, &laws, rows, 1.1 * 1.3f64.powi(fineness.mesh as i32));
        let clauses = rights.iter().filter(|right| right.make_whole.is_some()).count();
        let zeros = clauses * payments(flows, 0.0, f64::INFINITY).count() / 2;
        if meshes.iter().map(Mesh::nodes).sum::<usize>() > MAX_NODES || zeros > MAX_ZEROS {
            let found = format!("such that there are {} dates to decide on", groups.len());
            return Err(InputError::new("bond.calls", found, "fewer, or further apart"));
        }
        let puts: Vec<Right> = rights.iter().filter(|right| !right.is_call).copied().collect();
        let date = |(k, mesh): (usize, &Mesh)| {
            let (frame, next) = (frames[k].0, frames.get(k + 1).map(|next| next.0.time));
            let pricer = Pricer::new(model, &factors, &frame);
            let payoff = |call: bool| {
                groups[k].iter().find(|right| right.is_call == call).map(|&right| pricer.payoff(right, &puts))
            };
            let onward = next.map(|next| {
                let (discount, mut shape) = (pricer.zero((next, 1.0), true), vec![0.0; mesh.nodes()]);
                mesh.add_exponential(&mut shape, [0.0, discount.exponent[1], discount.exponent[2]]);
                let due = flows.events()[flows.event_index(next)];
                let coupon = if (due.time - next).abs() <= SAME_TIME { due.coupon } else { 0.0 };
                Onward { step: Transition::new(mesh, &meshes[k + 1], &laws[k]), coupon, discount, shape }
            });
            let payments = match next {
                // A right on the day of maturity leaves only the principal.
                None if frame.time >= flows.maturity() - SAME_TIME => {
                    vec![pricer.zero((frame.time, 100.0), true)]
                }
                _ => pricer.payments(next.map_or(f64::INFINITY, |next| next - 2.0 * SAME_TIME)),
            };
            Date { frame, mesh: mesh.clone(), call: payoff(true), put: payoff(false), payments, onward }
        };
        Ok(Self { factors, dates: meshes.iter().enumerate().map(date).collect() })
    }

    /// The number of dates after today.
    pub fn steps(&self) -> usize {
        self.dates.len() - 1
    }

    /// The dirty price per 100.
    pub fn price(&self, market: Market<'_>) -> f64 {
        self.roll_back(market, None)
    }

    /// `policy` gets each date's shares of call and put, latest first.
    fn roll_back(&self, market: Market<'_>, mut policy: Option<&mut Vec<[Vec<f64>; 2]>>) -> f64 {
        let mut values = Vec::new();
        for date in self.dates.iter().rev() {
            values = date.continuation(&values, market);
            let mut shares = policy.is_some().then(|| [vec![0.0; values.len()], vec![0.0; values.len()]]);
            date.decide(&mut values, market, shares.as_mut());
            policy.iter_mut().for_each(|policy| policy.extend(shares.take()));
        }
        values[0]
    }

    /// Each right with the risk-neutral probability that it is used, were there no default.
    pub fn exercises(&self, market: Market<'_>) -> Vec<(Right, f64)> {
        let (mut policy, mut mass, mut used) = (Vec::new(), vec![1.0], Vec::new());
        self.roll_back(market, Some(&mut policy));
        for (k, (date, shares)) in self.dates.iter().zip(policy.iter().rev()).enumerate() {
            if let Some(before) = k.checked_sub(1).map(|k| &self.dates[k]) {
                let law = self.factors.law(&before.frame, &date.frame, false);
                mass = Transition::new(&before.mesh, &date.mesh, &law).forward(&mass);
            }
            for (payoff, shares) in [&date.call, &date.put].into_iter().zip(shares) {
                let chance = mass.iter().zip(shares).map(|(mass, share)| mass * share).sum();
                used.extend(payoff.as_ref().map(|payoff| (payoff.right, chance)));
            }
            mass.iter_mut().enumerate().for_each(|(i, mass)| *mass *= 1.0 - shares[0][i] - shares[1][i]);
        }
        used
    }
}

impl Date {
    fn exponent(&self, zero: &Zero, market: Market<'_>) -> [f64; 3] {
        let ([a, b, c], now) = (zero.exponent, self.frame.time);
        [
            a - market.spread * zero.exposure - zero.time * (market.rise)(zero.time)
                + now * (market.rise)(now),
            b,
            c,
        ]
    }

    fn add(&self, values: &mut [f64], zeros: &[Zero], market: Market<'_>) {
        zeros.iter().for_each(|zero| self.mesh.add_exponential(values, self.exponent(zero, market)));
    }

    /// The bond's value if nobody acts now, from its values on the next date.
    fn continuation(&self, next: &[f64], market: Market<'_>) -> Vec<f64> {
        let mut values = self.onward.as_ref().map_or_else(
            || vec![0.0; self.mesh.nodes()],
            |Onward { step, coupon, discount, shape }| {
                let (mut values, scale) = (step.back(next), self.exponent(discount, market)[0].exp());
                values
                    .iter_mut()
                    .zip(shape)
                    .for_each(|(value, shape)| *value = (*value + coupon) * scale * shape);
                values
            },
        );
        self.add(&mut values, &self.payments, market);
        values
    }

    fn paid(&self, payoff: &Payoff, market: Market<'_>) -> Vec<f64> {
        let mut amounts = vec![payoff.now; self.mesh.nodes()];
        self.add(&mut amounts, &payoff.later, market);
        for zeros in &payoff.floors {
            let mut floor = vec![0.0; amounts.len()];
            self.add(&mut floor, zeros, market);
            amounts.iter_mut().zip(floor).for_each(|(amount, floor)| *amount = greater(*amount, floor));
        }
        amounts
    }

    /// The issuer calls where that is cheaper, and the holder may put instead.
    fn decide(&self, values: &mut [f64], market: Market<'_>, shares: Option<&mut [Vec<f64>; 2]>) {
        let (called, put) = shares.map(|[called, put]| (&mut called[..], &mut put[..])).unzip();
        let floor = self.put.as_ref().map(|put| self.paid(put, market));
        let shortfall: Option<Vec<f64>> = floor
            .as_ref()
            .map(|floor| floor.iter().zip(&*values).map(|(floor, value)| floor - value).collect());
        if let Some(call) = &self.call {
            let mut ceiling = self.paid(call, market);
            ceiling
                .iter_mut()
                .zip(floor.iter().flatten())
                .for_each(|(ceiling, &floor)| *ceiling = greater(*ceiling, floor));
            self.mesh.cap(values, |k| ceiling[k], called);
        }
        if let Some(shortfall) = shortfall {
            self.mesh.add_positive_part(values, 1.0, &shortfall, put);
        }
    }
}
