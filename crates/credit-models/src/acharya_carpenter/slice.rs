//! One claim's solution at one time on one grid, with the choices that the issuer has then.

use credit_lattice::grid::{Contact, Surface};

use super::problem::Problem;
use super::valuation::Exercise;

/// A gap to the constraint below this, per 100, is rounding.
const TOUCHING: f64 = 1e-9;

/// What the issuer can do at one time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Choices {
    /// The amount that a call pays.
    pub call: Option<f64>,
    /// Whether the call stays open afterwards, so that the value meets it at a tangent.
    pub call_stays_open: bool,
    /// Whether default is the issuer's choice, so that the claim is never worth more than the firm.
    pub limited_by_firm: bool,
    /// The coupon that defaulting now would save; `None` if the issuer never defaults at this time.
    pub default_saves: Option<f64>,
    /// Whether the value meets the firm's at a tangent.
    pub default_stays_open: bool,
}

impl Choices {
    pub fn at(problem: &Problem, limited_by_firm: bool, time: f64) -> Self {
        let flows = &problem.flows;
        let index = flows.event_index(time);
        let event = flows.events()[index];
        let on_payment = problem.defaults_at(index) && (time - event.time).abs() < 1e-8;
        let any_time = problem.defaults_at_any_time();
        Self {
            call: flows.call_amount(time),
            call_stays_open: flows.window_amount(index, time).is_some(),
            limited_by_firm,
            default_saves: if on_payment { Some(event.coupon) } else { any_time.then_some(0.0) },
            default_stays_open: any_time && !on_payment,
        }
    }

    /// Whether the value meets what `exercise` pays at a tangent.
    pub fn stays_open(&self, exercise: Exercise) -> bool {
        if exercise == Exercise::Call { self.call_stays_open } else { self.default_stays_open }
    }

    /// The cheapest way to end the claim after any coupon, and its cost.
    pub fn cheapest(&self, assets: f64) -> Option<(Exercise, f64)> {
        match self.call {
            Some(amount) if amount <= assets || !self.limited_by_firm => Some((Exercise::Call, amount)),
            _ => self.limited_by_firm.then_some((Exercise::Default, assets)),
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
    pub exercise: Option<Exercise>,
    /// The error beside an exercise boundary that comparing grids can miss.
    pub doubt: f64,
}

impl Reading {
    pub fn exercised(exercise: Exercise, price: f64) -> Self {
        let firm_slope = if exercise == Exercise::Default { price } else { 0.0 };
        Self { price, firm_slope, rate_slope: 0.0, exercise: Some(exercise), doubt: 0.0 }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Slice<'a> {
    pub surface: &'a Surface,
    pub choices: Choices,
}

/// The nodes on either side of `at`, or the one that it lies on, with the weight of the upper.
pub(super) fn bracket(nodes: &[f64], at: f64) -> (usize, usize, f64) {
    if nodes.len() == 1 {
        return (0, 0, 0.0);
    }
    let upper = nodes.partition_point(|&node| node < at).clamp(1, nodes.len() - 1);
    match (at - nodes[upper - 1]) / (nodes[upper] - nodes[upper - 1]) {
        share if share < 1e-6 => (upper - 1, upper - 1, 0.0),
        share if share > 1.0 - 1e-6 => (upper, upper, 0.0),
        share => (upper - 1, upper, share),
    }
}

impl Slice<'_> {
    /// Interpolants ring beside a free boundary, so in the exercise region the reading is set exactly.
    pub fn read(&self, assets: f64, y: f64) -> Reading {
        let x = assets.ln();
        let local = self.surface.at(x, y);
        let alive = Reading {
            price: local.value,
            firm_slope: local.x_slope,
            rate_slope: local.y_slope,
            exercise: None,
            doubt: 0.0,
        };
        let Some((exercise, amount)) = self.choices.cheapest(assets) else { return alive };
        let (xs, ys, values) = (self.surface.x(), self.surface.y(), self.surface.values());
        let slack = |i: usize, j: usize| if exercise == Exercise::Call { amount } else { xs[i].exp() } - values[[i, j]];
        let ((i0, i1, _), (j0, j1, _)) = (bracket(xs, x), bracket(ys, y));
        let surrounded = [i0, i1].iter().all(|&i| slack(i, j0).max(slack(i, j1)) < TOUCHING);
        let tangent = self.choices.stays_open(exercise);
        // A grid puts the boundary on a node, which shifts the values beside it by up to an eighth
        // of their second difference, and coarser grids can share the shift.
        let shift = |three: [f64; 3]| {
            let touches = three.iter().any(|&slack| slack < TOUCHING);
            if tangent && touches { (three[0] - 2.0 * three[1] + three[2]).abs() / 16.0 } else { 0.0 }
        };
        let around = |k: usize, count: usize| [k.saturating_sub(1), k, (k + 1).min(count - 1)];
        let at_corner = |(i, j): (usize, usize)| {
            shift(around(i, xs.len()).map(|i| slack(i, j)))
                .max(shift(around(j, ys.len()).map(|j| slack(i, j))))
        };
        let doubt = [(i0, j0), (i0, j1), (i1, j0), (i1, j1)].into_iter().map(at_corner).fold(0.0, f64::max);
        let exercised = surrounded || local.value >= amount - TOUCHING;
        Reading { doubt, ..if exercised { Reading::exercised(exercise, amount) } else { alive } }
    }

    /// What the shareholders gain by not defaulting at a node.
    fn default_slack(&self, saved: f64, i: usize, j: usize) -> f64 {
        let kept = self.surface.values()[[i, j]].min(self.choices.call.unwrap_or(f64::INFINITY));
        self.surface.x()[i].exp() - saved - kept
    }

    /// Along column `j`, the `x` up to which the issuer chooses to default.
    pub fn default_until(&self, j: usize) -> Contact {
        let Some(saved) = self.choices.default_saves else { return Contact::Nowhere };
        let line = self.surface.x().iter().enumerate().map(|(i, &x)| (x, self.default_slack(saved, i, j)));
        Contact::along(line, self.choices.default_stays_open)
    }

    /// Along column `j`, the `x` down to which the issuer calls.
    pub fn call_down_to(&self, j: usize) -> Contact {
        let Some(amount) = self.choices.call else { return Contact::Nowhere };
        let values = self.surface.values();
        let line = self.surface.x().iter().enumerate().rev().map(|(i, &x)| (x, amount - values[[i, j]]));
        Contact::along(line, self.choices.call_stays_open)
    }

    /// Along row `i`, the `y` up to which the issuer takes `exercise`.
    pub fn exercise_until(&self, exercise: Exercise, i: usize) -> Contact {
        let (ys, values) = (self.surface.y().iter().copied().enumerate(), self.surface.values());
        match (exercise, self.choices.call, self.choices.default_saves) {
            (Exercise::Call, Some(amount), _) => {
                Contact::along(ys.map(|(j, y)| (y, amount - values[[i, j]])), self.choices.call_stays_open)
            }
            (Exercise::Default, _, Some(saved)) => Contact::along(
                ys.map(|(j, y)| (y, self.default_slack(saved, i, j))),
                self.choices.default_stays_open,
            ),
            _ => Contact::Nowhere,
        }
    }
}
