//! The random-strike recursion, on any scheme that can carry values from one date to the one before.
//!
//! The debts up to `j` are together the whole debt of a firm that owes only those:
//! `S = min(V, K + S*)`, where `S*` is the value if the firm carries on. A tranche is the difference of
//! two such sums, so the claims add up to the firm and seniority holds by construction.

use credit_rates::ShortRate;
use ndarray::{Array2, Zip};
use rayon::prelude::*;

use super::ChenGeske;
use super::applications::{Conversion, Convertible, ShareTiming};

pub(super) type Field = Array2<f64>;

/// A numerical method between dates. Money is per 100 of the total face.
pub(super) trait Scheme: Sync {
    /// The rates that it solves under.
    fn rates(&self) -> &ShortRate;

    /// The firm's value at each node of a date.
    fn assets(&self, date: usize) -> Field;

    /// The discounted expectation, at the date before or today, of values at `date`.
    fn back(&self, date: usize, values: &Field) -> Field;

    /// The transpose of that: it carries probability, or with `discounted` state prices, to `date`.
    /// At the first date there is no mass yet, and it starts from today's state.
    fn forward(&self, date: usize, mass: Option<&Field>, discounted: bool) -> Field;

    /// Today's value, and its derivatives in the log of the firm's value and in the short rate.
    fn today(&self, values: &Field) -> [f64; 3];

    /// The positive part of `excess`, and the share of each node at which it is positive.
    fn positive_part(&self, excess: &Field) -> (Field, Array2<f32>) {
        (excess.mapv(|d| d.max(0.0)), excess.mapv(|d| f32::from(d > 0.0)))
    }

    /// The firm value at which `excess` changes sign, at the expected short rate.
    fn crossing(&self, _date: usize, _excess: &Field) -> Option<f64> {
        None
    }

    /// Whether every interval is carried in the same way.
    fn is_even(&self) -> bool {
        false
    }
}

/// How much to work out.
#[derive(Debug, Clone, Copy)]
pub(super) enum Request<'a> {
    /// The whole debt, in one sweep.
    Total,
    Tranches,
    /// The tranches, and what happens on each date.
    Everything,
    Convertible(&'a Convertible, usize),
}

/// The lists that a solve yields, each in money per 100 of face or a probability.
#[derive(Debug, Clone, Copy)]
pub(super) enum Part {
    /// The whole debt and its two slopes.
    Total,
    /// The rest have one entry for each date.
    Tranche,
    /// The risk-neutral probability of surviving.
    Survival,
    /// That of default on the date.
    Default,
    /// The value of 1 paid on survival, over the riskless discount factor.
    ForwardSurvival,
    /// The value of 1 paid on a default at that date, over the riskless discount factor.
    ForwardDefault,
    /// The value of the assets handed over then.
    Recovery,
    /// The value of the lowest recovery per unit of face then, over the riskless discount factor.
    Cheapest,
    /// The default barrier; NaN if the scheme does not find one.
    Barrier,
    /// One entry: the value of the right to convert later, in money.
    Option,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Parts<T>(pub [Vec<T>; 10]);

impl<T> std::ops::Index<Part> for Parts<T> {
    type Output = Vec<T>;

    fn index(&self, part: Part) -> &Vec<T> {
        &self.0[part as usize]
    }
}

impl<T> std::ops::IndexMut<Part> for Parts<T> {
    fn index_mut(&mut self, part: Part) -> &mut Vec<T> {
        &mut self.0[part as usize]
    }
}

/// What the forward sweep needs of a date: the share of each node that defaults, and the lowest recovery there.
struct Defaults {
    shares: Array2<f32>,
    cheapest: Array2<f32>,
}

pub(super) struct Waterfall<'a, S> {
    model: &'a ChenGeske,
    scheme: &'a S,
    /// For each date, what money then is multiplied by to move it to the scheme's rates.
    scales: Vec<f64>,
    /// The amounts in the scheme's terms.
    amounts: Vec<f64>,
}

impl<'a, S: Scheme> Waterfall<'a, S> {
    pub fn new(model: &'a ChenGeske, scheme: &'a S) -> Self {
        let scales: Vec<f64> = model
            .dates
            .iter()
            .map(|date| model.rates.zero_price(date.due) / scheme.rates().zero_price(date.due))
            .collect();
        let amounts = model
            .dates
            .iter()
            .zip(&scales)
            .map(|(date, scale)| 100.0 * date.amount / model.face() * scale)
            .collect();
        Self { model, scheme, scales, amounts }
    }

    /// What a sum of debts gets at `date`, given its value if the firm carries on; and where it defaults.
    pub fn settle(&self, date: usize, assets: &Field, continuation: &Field) -> (Field, Array2<f32>) {
        // With nothing due there is no default, though rounding could suggest one.
        if self.amounts[date] == 0.0 {
            return (continuation.clone(), Array2::zeros(assets.dim()));
        }
        let owed = continuation + self.amounts[date];
        let (short, shares) = self.scheme.positive_part(&(&owed - assets));
        (owed - short, shares)
    }

    pub fn solve(&self, request: Request<'_>) -> Parts<f64> {
        let (scheme, count) = (self.scheme, self.amounts.len());
        let level = scheme.is_even()
            && self.amounts.iter().all(|amount| (amount / self.amounts[0] - 1.0).abs() < 1e-12);
        let mut parts = Parts::default();
        let mut defaults = Vec::new();
        // The right to convert, less the multiple of the assets that keeps it bounded; and that multiple.
        let mut option: Option<(Field, f64)> = None;
        // The continuation values of the debts up to the last, the last but one, and so on.
        let mut sums: Vec<Field> = Vec::new();
        for date in (0..count).rev() {
            let assets = scheme.assets(date);
            if sums.is_empty() || !matches!(request, Request::Total) {
                sums.push(Field::zeros(assets.dim()));
            }
            let (whole, shares) = self.settle(date, &assets, &sums[0]);
            if let Request::Everything = request {
                let barrier = scheme
                    .crossing(date, &(&assets - &sums[0] - self.amounts[date]))
                    .filter(|_| self.amounts[date] > 0.0);
                parts[Part::Barrier].insert(0, barrier.map_or(f64::NAN, |level| level / self.scales[date]));
                defaults.push(Defaults { cheapest: self.cheapest(date, &assets, &sums), shares });
            } else if let Request::Convertible(terms, last) = request
                && date <= last
            {
                let (rest, multiple) = option.unwrap_or_else(|| (Field::zeros(assets.dim()), 0.0));
                let (right, multiple) = if date == last || terms.rule == Conversion::AnyDate {
                    let right =
                        self.conversion((terms, last), date, &assets, &sums, rest + &assets * multiple);
                    (right, multiple.max(terms.equity_share * self.model.face() / 100.0))
                } else {
                    (rest + &assets * multiple, multiple)
                };
                let rest = right * shares.mapv(|share| 1.0 - f64::from(share)) - &assets * multiple;
                let paid_out =
                    self.model.firm.payout() * (self.model.dates[date].due - self.model.before(date));
                option = Some((scheme.back(date, &rest), multiple * (-paid_out).exp()));
            }
            if level && !matches!(request, Request::Total) {
                // Equal debts on even dates: the shorter schedules are the longest one, seen later.
                sums.pop();
                sums.insert(0, scheme.back(date, &whole));
            } else {
                let carry = |(k, sum): (usize, &mut Field)| {
                    *sum = if k == 0 {
                        scheme.back(date, &whole)
                    } else {
                        scheme.back(date, &self.settle(date, &assets, sum).0)
                    };
                };
                sums.par_iter_mut().enumerate().for_each(carry);
            }
        }
        parts[Part::Total] = scheme.today(&sums[0]).into();
        if !matches!(request, Request::Total) {
            let totals: Vec<f64> =
                [0.0].into_iter().chain(sums.iter().rev().map(|sum| scheme.today(sum)[0])).collect();
            parts[Part::Tranche] = totals.array_windows().map(|[senior, with]| with - senior).collect();
        }
        let assets = 100.0 * self.model.firm.value() / self.model.face();
        parts[Part::Option].extend(option.map(|(rest, multiple)| scheme.today(&rest)[0] + multiple * assets));
        defaults.reverse();
        self.sweep_forward(&defaults, &mut parts);
        parts
    }

    /// The lowest value per unit of face, among the debts still outstanding, at each node.
    fn cheapest(&self, date: usize, assets: &Field, sums: &[Field]) -> Array2<f32> {
        let (mut lowest, mut senior) = (Field::from_elem(assets.dim(), f64::MAX), Field::zeros(assets.dim()));
        let last = self.amounts.iter().rposition(|&amount| amount > 0.0);
        for (later, sum) in
            sums.iter().rev().enumerate().filter(|(later, _)| self.amounts[date + later] > 0.0)
        {
            // The last debt takes all that is left even past the barrier, so that there is no kink on it.
            let room = if last == Some(date + later) { f64::MAX } else { self.amounts[date] };
            let face = self.amounts[date + later] / self.scales[date + later] * self.scales[date];
            Zip::from(&mut lowest).and(&mut senior).and(sum).and(assets).for_each(
                |lowest, senior, sum, &assets| {
                    let with = assets.min(room + sum);
                    (*lowest, *senior) = (lowest.min((with - *senior).max(0.0) / face), with);
                },
            );
        }
        lowest.mapv(|lowest| lowest.min(1e6) as f32)
    }

    /// Adds the choice at `date` to the `right` to convert later, in a firm that survives the date. Its
    /// money is scaled like the amounts.
    fn conversion(
        &self,
        (terms, last): (&Convertible, usize),
        date: usize,
        assets: &Field,
        sums: &[Field],
        mut right: Field,
    ) -> Field {
        let payments = self.model.bond_payments(terms.face, terms.coupon, last);
        let sum = |through: usize| &sums[self.amounts.len() - 1 - through];
        let mut bond = Field::zeros(assets.dim());
        for due in (date + 1..=last).filter(|&due| payments[due] > 0.0) {
            bond.scaled_add(payments[due] * self.scales[due] / self.amounts[due], &(sum(due) - sum(due - 1)));
        }
        let share = terms.equity_share * self.model.face() / 100.0;
        let after = (assets - &sums[0]) * share - bond;
        // Converting after a payment keeps its coupon and escapes the call on the shareholders.
        let gain = match terms.timing {
            _ if date < last => after,
            ShareTiming::AfterPayment => after - terms.face * self.scales[date],
            ShareTiming::BeforePayment => {
                after - share * self.amounts[date] - payments[date] * self.scales[date]
            }
        };
        right += &self.scheme.positive_part(&(gain - &right)).0;
        right
    }

    fn sweep_forward(&self, defaults: &[Defaults], parts: &mut Parts<f64>) {
        let (mut chance, mut price, mut alive) = (None, None, 1.0);
        for (date, Defaults { shares, cheapest }) in defaults.iter().enumerate() {
            let carried = |mass: &Option<Field>, discounted: bool| {
                let mass = self.scheme.forward(date, mass.as_ref(), discounted);
                let stopped = &mass * &shares.mapv(f64::from);
                (mass - &stopped, stopped)
            };
            let ((left, lost), (paid, stopped)) =
                rayon::join(|| carried(&chance, false), || carried(&price, true));
            let zero = self.scheme.rates().zero_price(self.model.dates[date].due);
            alive -= lost.sum();
            parts[Part::Survival].push(alive);
            parts[Part::Default].push(lost.sum());
            parts[Part::ForwardSurvival].push(paid.sum() / zero);
            parts[Part::ForwardDefault].push(stopped.sum() / zero);
            parts[Part::Recovery].push((&stopped * &self.scheme.assets(date)).sum());
            parts[Part::Cheapest].push((&stopped * &cheapest.mapv(f64::from)).sum() / zero);
            (chance, price) = (Some(left), Some(paid));
        }
    }
}
