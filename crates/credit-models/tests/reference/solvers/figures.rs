//! Results by key on one grid, and their extrapolation from three.

use credit_models::instruments::Term;
use credit_models::instruments::keys::BondKeys;
use credit_models::keys::read;
use credit_models::prelude::{CashFlows, Estimate};
use serde_json::Value;

use super::rates::Rates;

/// The share of the extrapolation that is counted as error, since rival extrapolations can agree by chance.
const DOUBTFUL_SHARE: f64 = 0.1;

/// From one pair of grids to the next, a change shrinks to 0.35 of itself at second order and to 0.5 at first. Outside
/// this range the extrapolation is not trusted at all.
const EVEN_RATIOS: std::ops::Range<f64> = 0.15..0.75;

/// The densities of the three grids. Each is the base of every count of intervals, which are multiples of it.
pub const DENSITIES: [usize; 3] = [4, 6, 8];

/// A result's key, and its place if that is a list.
pub type Name = (&'static str, usize);

/// Which results to work out.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Those that one solve gives, which are all that imply an input.
    Quotes,
    All,
}

/// The results on one grid, each with the power of the cell at which its error falls.
#[derive(Debug, Clone)]
pub struct Figures {
    list: Vec<(Name, f64, i32)>,
    /// The order of those that are added next.
    pub order: i32,
    /// Whether somebody ends the bond today.
    pub ends_today: bool,
}

impl Figures {
    pub fn new() -> Self {
        Self { list: Vec::new(), order: 2, ends_today: false }
    }

    pub fn put(&mut self, key: &'static str, value: f64) {
        self.put_at(key, 0, value);
    }

    pub fn put_at(&mut self, key: &'static str, place: usize, value: f64) {
        self.list.push(((key, place), value, self.order));
    }

    pub fn remove(&mut self, keys: &[&str]) {
        self.list.retain(|figure| !keys.contains(&figure.0.0));
    }

    pub fn get(&self, key: &str) -> Option<f64> {
        self.list.iter().find(|figure| figure.0.0 == key).map(|figure| figure.1)
    }

    pub fn order_of(&self, key: &str) -> Option<i32> {
        self.list.iter().find(|figure| figure.0.0 == key).map(|figure| figure.2)
    }

    /// The prices and yields that follow from a bond's `dirty` price and that of its `riskless` payments.
    pub fn quote(&mut self, flows: &CashFlows, dirty: f64, riskless: f64) {
        let yield_at = |dirty: f64| flows.yield_to_maturity(dirty - flows.accrued()).unwrap_or(f64::NAN);
        let clean = dirty - flows.accrued();
        self.put("price", clean);
        self.put("riskless_price", riskless - flows.accrued());
        self.put("yield", yield_at(dirty));
        self.put("yield_spread", yield_at(dirty) - yield_at(riskless));
        self.put("yield_to_worst", flows.yield_to_worst(clean).map_or(f64::NAN, |worst| worst.rate));
        self.put("yield_to_call", flows.yield_to_call(clean).ok().flatten().unwrap_or(f64::NAN));
    }
}

/// What three grids can miss alike: beyond their edges, in a difference's rounding, and in where a kink falls in its
/// cell. The sizes come from the gaps to Merton's and Black and Cox's formulas.
fn unseen(key: &str, value: f64) -> f64 {
    match key {
        _ if key.ends_with("price") => 5e-7 * value.abs(),
        _ if key.contains("probabilit") => 1e-6 + 1.5e-4 * (value * (1.0 - value)).abs().sqrt(),
        "effective_duration" => 1e-6 + 1e-4 * value.abs(),
        _ => 1e-6 + 1e-5 * value.abs(),
    }
}

/// Richardson's extrapolation from the coarsest grid and the finest. The error is twice its largest gap to the extrapolations
/// from the other two pairs, plus a share of the correction. A result that some grid lacks is left out.
pub fn extrapolate(grids: &[Figures; 3]) -> Vec<(Name, Estimate)> {
    let one = |&(name, _, order): &(Name, f64, i32)| {
        let on = |grid: usize| grids[grid].list.iter().find(|figure| figure.0 == name).map(|figure| figure.1);
        let values = [on(0)?, on(1)?, on(2)?];
        let limit = |coarse: usize, fine: usize| {
            let ratio = (DENSITIES[fine] as f64 / DENSITIES[coarse] as f64).powi(order);
            values[fine] + (values[fine] - values[coarse]) / (ratio - 1.0)
        };
        let best = limit(0, 2);
        let rivals = (best - limit(0, 1)).abs().max((best - limit(1, 2)).abs());
        let mut error = 2.0 * rivals + DOUBTFUL_SHARE * (best - values[2]).abs();
        if !EVEN_RATIOS.contains(&((values[2] - values[1]) / (values[1] - values[0]))) {
            error = error.max((best - values[2]).abs() + (values[2] - values[1]).abs());
        }
        error += unseen(name.0, best);
        values.iter().all(|value| value.is_finite()).then_some((name, Estimate::new(best, error)))
    };
    grids[2].list.iter().filter_map(one).collect()
}

/// The job's bond. Its dates and amounts are the only thing that the solvers share with the engines.
pub fn cash_flows(job: &Value) -> Option<CashFlows> {
    let today = job.get("valuation_date").map(|day| read(day).unwrap());
    let flows = read::<BondKeys>(job.get("bond")?).unwrap().resolve(today).unwrap();
    (!flows.has(Term::FloatingCoupon) && job["bond"].get("settlement_days").is_none()).then_some(flows)
}

/// A value today, and its derivative in the short rate.
#[derive(Clone, Copy)]
pub struct Riskless {
    pub value: f64,
    pub rate_slope: f64,
}

impl Riskless {
    pub fn of(payments: impl IntoIterator<Item = (f64, f64)>, rates: &Rates) -> Self {
        let mut sum = Self { value: 0.0, rate_slope: 0.0 };
        for (time, amount) in payments {
            let zero = rates.zero(0.0, time);
            let value = amount * zero.price(rates.factor.start);
            sum.value += value;
            sum.rate_slope -= zero.loading * value;
        }
        sum
    }
}

/// Where an increasing function is 0, by bisection.
pub fn root(mut low: f64, mut high: f64, halvings: usize, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..halvings {
        let middle = low.midpoint(high);
        if function(middle) > 0.0 { high = middle } else { low = middle }
    }
    low.midpoint(high)
}
