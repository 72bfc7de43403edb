//! The paper engine for a rate that is not random: the binomial tree of Section 3.1.

use credit_math::{Allowed, InputError};
use credit_rates::ShortRate;
use ndarray::s;
use serde::{Deserialize, Serialize};

use super::ChenGeske;
use super::scheme::{Field, MAX_LOG_VALUE, Scheme, Today};
use super::waterfall::Waterfall;

/// Equal steps, with each date moved to the nearest one, but not onto today.
pub(super) struct Steps {
    pub length: f64,
    ends: Vec<usize>,
}

impl Steps {
    pub fn new(model: &ChenGeske, count: usize) -> Self {
        let length = model.horizon() / count as f64;
        let ends = model.dates.iter().map(|date| ((date.due / length).round() as usize).max(1)).collect();
        Self { length, ends }
    }

    /// The steps that lead up to a date, each named by its start.
    pub fn to(&self, date: usize) -> std::ops::Range<usize> {
        date.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[date]
    }
}

/// Cox, Ross and Rubinstein's tree. Row `k` of step `n` has had `k` falls.
pub(super) struct Tree {
    rates: ShortRate,
    steps: Steps,
    start: f64,
    jump: f64,
    up: f64,
}

impl Tree {
    pub fn new(model: &ChenGeske, count: usize) -> Result<Self, InputError> {
        let rates = model.flattened()?;
        let steps = Steps::new(model, count);
        let jump = model.firm.volatility() * steps.length.sqrt();
        let up = (((rates.short_rate() - model.firm.payout()) * steps.length).exp() - (-jump).exp())
            / (2.0 * jump.sinh());
        if !(0.0..=1.0).contains(&up) || jump * count as f64 > MAX_LOG_VALUE {
            let allowed = "such that the tree's probabilities lie in [0, 1] and its values are finite; use the accurate engine";
            return Err(InputError::new("method.steps", count, allowed));
        }
        Ok(Self { rates, steps, start: model.per_100(model.firm.value()), jump, up })
    }

    fn nodes(&self, step: usize) -> Field {
        Field::from_shape_fn((step + 1, 1), |(falls, _)| {
            self.start * (self.jump * (step as f64 - 2.0 * falls as f64)).exp()
        })
    }

    fn step_back(&self, values: &Field) -> Field {
        let discount = self.rates.zero_price(self.steps.length);
        &values.slice(s![..-1, ..]) * (discount * self.up)
            + &values.slice(s![1.., ..]) * (discount * (1.0 - self.up))
    }
}

impl Scheme for Tree {
    fn rates(&self) -> &ShortRate {
        &self.rates
    }

    fn assets(&self, date: usize) -> Field {
        self.nodes(self.steps.to(date).end)
    }

    /// The first interval stops a step short of today, which leaves two nodes for a slope.
    fn back(&self, date: usize, values: &Field) -> Field {
        self.steps.to(date).filter(|&step| step > 0).fold(values.clone(), |values, _| self.step_back(&values))
    }

    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field {
        let discount = if discounted { self.rates.zero_price(self.steps.length) } else { 1.0 };
        self.steps.to(date).fold(mass.cloned().unwrap_or_else(|| Field::ones((1, 1))), |mass, step| {
            let mut next = Field::zeros((step + 2, 1));
            next.slice_mut(s![..-1, ..]).scaled_add(discount * self.up, &mass);
            next.slice_mut(s![1.., ..]).scaled_add(discount * (1.0 - self.up), &mass);
            next
        })
    }

    fn today(&self, values: &Field) -> Today {
        let firm_slope = (values[[0, 0]] - values[[1, 0]]) / (2.0 * self.jump.sinh());
        Today { value: self.step_back(values)[[0, 0]], firm_slope, rate_slope: 0.0 }
    }
}

/// One step of the tree, in money, with nodes from the top down.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TreeStep {
    /// The firm's value.
    pub firm: Vec<f64>,
    /// For each distinct date, its debt's value if the firm carries on; 0 once that date is reached.
    pub continuation: Vec<Vec<f64>>,
    /// The same after this step's payment or default is allowed for.
    pub settled: Vec<Vec<f64>>,
}

impl ChenGeske {
    /// Every node of the paper's binomial tree, from today on, as in its Table 2. The rate must be
    /// flat, and no two dates may fall on one step.
    pub fn tree(&self, steps: usize) -> Result<Vec<TreeStep>, InputError> {
        Allowed::at_least(1.0).at_most(200.0).check("method.steps", steps as f64)?;
        let tree = Tree::new(self, steps)?;
        if tree.rates != self.rates || (0..self.dates.len()).any(|date| tree.steps.to(date).is_empty()) {
            let allowed = "under a flat rate, with each date on a step of its own";
            return Err(InputError::new("the tree", "not drawable", allowed));
        }
        let waterfall = Waterfall::new(self, &tree);
        let count = self.dates.len();
        let money = |field: Field| (field * (self.face() / 100.0)).into_iter().collect::<Vec<f64>>();
        let tranche =
            |sums: &[Field], j: usize| if j == 0 { sums[0].clone() } else { &sums[j] - &sums[j - 1] };
        let tranches = |sums: &[Field]| (0..count).map(|j| money(tranche(sums, j))).collect();
        let mut sums = vec![Field::zeros((steps + 1, 1)); count];
        let mut drawn = Vec::new();
        for step in (0..=steps).rev() {
            let assets = tree.nodes(step);
            let continuation = tranches(&sums);
            if let Some(date) = (0..count).find(|&date| tree.steps.to(date).end == step) {
                sums[date..].iter_mut().for_each(|sum| *sum = waterfall.settle(date, &assets, sum).0);
            }
            drawn.push(TreeStep { firm: money(assets), continuation, settled: tranches(&sums) });
            sums.iter_mut().for_each(|sum| *sum = tree.step_back(sum));
        }
        drawn.reverse();
        Ok(drawn)
    }
}
