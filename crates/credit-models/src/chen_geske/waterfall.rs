//! The random-strike recursion, on any scheme that can carry values from one date to the one before.
//!
//! The debts up to `j` are together the whole debt of a firm that owes only those. On a date with `K` due,
//!
//! ```text
//! Sⱼ = min(V, K + Sⱼ*)
//! ```
//!
//! where `Sⱼ*` is the value if the firm carries on. A tranche is `Sⱼ − Sⱼ₋₁`, so the claims add up to the
//! firm and seniority holds by construction.

use ndarray::{Array2, azip};
use rayon::prelude::*;

use super::ChenGeske;
use super::convertible::{Conversion, Convertible, ShareTiming};
use super::scheme::{Field, Scheme, Today};

/// The lowest recovery per unit of face among no debts at all.
const MAX_RECOVERY: f64 = 1e6;

/// How much to work out.
#[derive(Debug, Clone, Copy)]
pub(super) enum Request<'a> {
    /// The whole debt, in one sweep.
    Total,
    Tranches,
    /// The tranches, and what happens on each date.
    Everything,
    /// The tranches, and the right to convert a bond that matures on the date of this index.
    Convertible(&'a Convertible, usize),
}

/// What a solve yields. Money is per 100 of face, and whatever was not requested is empty or 0.
#[derive(Debug, Clone, Default)]
pub(super) struct WaterfallOutputs<T = f64> {
    /// The whole debt.
    pub debt: Today<T>,
    /// Each date's debt.
    pub tranches: Vec<T>,
    pub dates: Vec<DateOutputs<T>>,
    /// Each date's default barrier, where the scheme finds one.
    pub barriers: Vec<Option<T>>,
    /// The right to convert later, in money.
    pub conversion_right: T,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct DateOutputs<T> {
    /// The risk-neutral probabilities of surviving the date, and of default on it.
    pub survival: T,
    pub default: T,
    /// The same under the date's forward measure.
    pub forward_survival: T,
    pub forward_default: T,
    /// The value of the assets handed over then.
    pub recovery: T,
    /// The value of the lowest recovery per unit of face then, over the riskless discount factor.
    pub cheapest: T,
}

/// Reads one number from any solve of the same request.
pub(super) type Reader<'a> = &'a dyn Fn(&WaterfallOutputs) -> f64;

impl WaterfallOutputs {
    /// Replaces each number by what `convert` makes of it, given a way to read the same number from other solves.
    /// The barriers are left out, since a coarse solve may lack them.
    pub fn map<T>(&self, convert: impl Fn(Reader<'_>) -> T) -> WaterfallOutputs<T> {
        let date = |k: usize| DateOutputs {
            survival: convert(&|solve| solve.dates[k].survival),
            default: convert(&|solve| solve.dates[k].default),
            forward_survival: convert(&|solve| solve.dates[k].forward_survival),
            forward_default: convert(&|solve| solve.dates[k].forward_default),
            recovery: convert(&|solve| solve.dates[k].recovery),
            cheapest: convert(&|solve| solve.dates[k].cheapest),
        };
        WaterfallOutputs {
            debt: Today {
                value: convert(&|solve| solve.debt.value),
                firm_slope: convert(&|solve| solve.debt.firm_slope),
                rate_slope: convert(&|solve| solve.debt.rate_slope),
            },
            tranches: (0..self.tranches.len()).map(|k| convert(&|solve| solve.tranches[k])).collect(),
            dates: (0..self.dates.len()).map(date).collect(),
            barriers: Vec::new(),
            conversion_right: convert(&|solve| solve.conversion_right),
        }
    }
}

/// One date of the backward sweep.
struct Settlement<'a> {
    date: usize,
    assets: &'a Field,
    /// The continuation values `S*` of the debts up to the last, the last but one, and so on to this date's.
    sums: &'a [Field],
    /// The share of each node at which the whole firm defaults.
    defaulted: Array2<f32>,
}

/// What the forward sweep needs of a date: the share of each node that defaults, and the lowest recovery on that share.
struct Defaults {
    shares: Array2<f32>,
    cheapest: Array2<f32>,
}

pub(super) struct Waterfall<'a> {
    model: &'a ChenGeske,
    scheme: &'a dyn Scheme,
    /// For each date, what money then is multiplied by to move it to the scheme's rates.
    scales: Vec<f64>,
    /// The amounts in the scheme's terms.
    amounts: Vec<f64>,
}

impl<'a> Waterfall<'a> {
    pub fn new(model: &'a ChenGeske, scheme: &'a dyn Scheme) -> Self {
        let scale = |due: f64| model.rates.zero_price(due) / scheme.rates().zero_price(due);
        let scales: Vec<f64> = model.dates.iter().map(|date| scale(date.due)).collect();
        let amounts = (0..scales.len()).map(|k| model.per_100(model.dates[k].amount) * scales[k]).collect();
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

    pub fn solve(&self, request: Request<'_>) -> WaterfallOutputs {
        match request {
            Request::Total => self.total(),
            Request::Tranches => self.tranches(|_| {}),
            Request::Everything => self.everything(),
            Request::Convertible(terms, last) => self.convertible(terms, last),
        }
    }

    /// Settles a sum of debts at `date`, and carries it to the date before.
    fn step_back(&self, date: usize, assets: &Field, continuation: &Field) -> Field {
        self.scheme.back(date, &self.settle(date, assets, continuation).0)
    }

    fn total(&self) -> WaterfallOutputs {
        let mut sum = Field::zeros(self.scheme.assets(self.amounts.len() - 1).dim());
        for date in (0..self.amounts.len()).rev() {
            sum = self.step_back(date, &self.scheme.assets(date), &sum);
        }
        WaterfallOutputs { debt: self.scheme.today(&sum), ..Default::default() }
    }

    /// Rolls back every sum of debts, and shows each date to `visit`, the last first.
    fn tranches(&self, mut visit: impl FnMut(Settlement<'_>)) -> WaterfallOutputs {
        let scheme = self.scheme;
        // With equal debts on even dates, the shorter schedules are the longest one, seen later.
        let repeats = scheme.is_even()
            && self.amounts.iter().all(|amount| (amount / self.amounts[0] - 1.0).abs() < 1e-12);
        let mut sums: Vec<Field> = Vec::new();
        for date in (0..self.amounts.len()).rev() {
            let assets = scheme.assets(date);
            sums.push(Field::zeros(assets.dim()));
            let (whole, defaulted) = self.settle(date, &assets, &sums[0]);
            visit(Settlement { date, assets: &assets, sums: &sums, defaulted });
            if repeats {
                sums.pop();
                sums.insert(0, scheme.back(date, &whole));
            } else {
                sums.par_iter_mut().enumerate().for_each(|(k, sum)| match k {
                    0 => *sum = scheme.back(date, &whole),
                    _ => *sum = self.step_back(date, &assets, sum),
                });
            }
        }
        let totals: Vec<f64> =
            [0.0].into_iter().chain(sums.iter().rev().map(|sum| scheme.today(sum).value)).collect();
        let tranches = totals.array_windows().map(|[senior, with]| with - senior).collect();
        WaterfallOutputs { debt: scheme.today(&sums[0]), tranches, ..Default::default() }
    }

    /// The backward sweep finds where the firm defaults, and the forward sweep how likely that is.
    fn everything(&self) -> WaterfallOutputs {
        let mut barriers = Vec::new();
        let mut defaults = Vec::new();
        let outputs = self.tranches(|at| {
            let due = self.amounts[at.date];
            let barrier =
                self.scheme.crossing(at.date, &(at.assets - &at.sums[0] - due)).filter(|_| due > 0.0);
            barriers.insert(0, barrier.map(|level| level / self.scales[at.date]));
            defaults.insert(0, Defaults { cheapest: self.cheapest(&at), shares: at.defaulted });
        });
        WaterfallOutputs { dates: self.sweep_forward(&defaults), barriers, ..outputs }
    }

    /// The right to convert grows with the assets, so it is carried as `bounded + multiple · V`, whose
    /// second part needs no scheme. It dies in default.
    fn convertible(&self, terms: &Convertible, last: usize) -> WaterfallOutputs {
        let model = self.model;
        let mut bounded = Field::zeros(self.scheme.assets(last).dim());
        let mut multiple = 0.0;
        let outputs = self.tranches(|at| {
            if at.date > last {
                return;
            }
            let mut right = &bounded + at.assets * multiple;
            if at.date == last || terms.rule == Conversion::AnyDate {
                right += &self.scheme.positive_part(&(self.conversion_gain(terms, last, &at) - &right)).0;
                multiple = f64::max(multiple, terms.equity_share * model.face() / 100.0);
            }
            let surviving = right * at.defaulted.mapv(|share| 1.0 - f64::from(share));
            bounded = self.scheme.back(at.date, &(surviving - at.assets * multiple));
            multiple *= (-model.firm.payout() * model.interval(at.date)).exp();
        });
        let conversion_right =
            self.scheme.today(&bounded).value + multiple * model.per_100(model.firm.value());
        WaterfallOutputs { conversion_right, ..outputs }
    }

    /// The lowest value per unit of face, among the debts still outstanding, times the share of each node that defaults.
    ///
    /// With `J` what is left for the last debt and `L` the lowest of the others, each per unit, it is `J⁺ − (J − L)⁺`.
    /// Both kinks can lie close to the barrier, so each is placed between the nodes apart from it. Where a firm that
    /// survives has `g > 0`,
    ///
    /// ```text
    /// g⁺ · 1(default) = g⁺ − g · 1(survival)
    /// ```
    ///
    /// That is always so for `J`. For `J − L` it is so if the last debt is not the cheapest in a firm that carries on,
    /// as with negative rates; and otherwise `J < L` in every default.
    fn cheapest(&self, &Settlement { date, assets, sums, ref defaulted }: &Settlement<'_>) -> Array2<f32> {
        let outstanding = (date..).zip(sums.iter().rev()).filter(|&(due, _)| self.amounts[due] > 0.0);
        let mut outstanding: Vec<(usize, &Field)> = outstanding.collect();
        let Some((last, whole)) = outstanding.pop().filter(|_| self.amounts[date] > 0.0) else {
            return Array2::zeros(assets.dim());
        };
        let face = |due: usize| self.amounts[due] / self.scales[due] * self.scales[date];
        let mut lowest = Field::from_elem(assets.dim(), MAX_RECOVERY);
        let mut senior = Field::zeros(assets.dim());
        for (due, sum) in outstanding {
            let face = face(due);
            azip!((lowest in &mut lowest, senior in &mut senior, sum in sum, &assets in assets) {
                let owed = self.amounts[date] + sum;
                *lowest = lowest.min((assets.min(owed) - *senior).max(0.0) / face);
                *senior = owed;
            });
        }
        let in_default = |gain: &Field| {
            let (mut placed, _) = self.scheme.positive_part(gain);
            azip!((placed in &mut placed, gain in gain, &share in defaulted) {
                *placed -= gain * (1.0 - f64::from(share));
            });
            placed
        };
        let left = (assets - &senior) / face(last);
        let mut cheapest = in_default(&left);
        let carrying_on = (whole + self.amounts[date] - &senior) / face(last);
        if carrying_on.iter().zip(&lowest).any(|(own, lowest)| own > lowest) {
            let excess = in_default(&(left - &lowest));
            azip!((cheapest in &mut cheapest, own in &carrying_on, lowest in &lowest, excess in &excess) {
                *cheapest -= if own > lowest { *excess } else { 0.0 };
            });
        }
        cheapest.mapv(|recovery| recovery as f32)
    }

    /// The shares less the bond, in a firm that survives the date. Its money is scaled like the amounts.
    fn conversion_gain(&self, terms: &Convertible, last: usize, at: &Settlement<'_>) -> Field {
        let &Settlement { date, assets, sums, .. } = at;
        let payments = self.model.bond_payments(terms.face, terms.coupon, last);
        let sum = |through: usize| &sums[self.amounts.len() - 1 - through];
        let mut bond = Field::zeros(assets.dim());
        for due in (date + 1..=last).filter(|&due| payments[due] > 0.0) {
            bond.scaled_add(payments[due] * self.scales[due] / self.amounts[due], &(sum(due) - sum(due - 1)));
        }
        let share = terms.equity_share * self.model.face() / 100.0;
        let after = (assets - &sums[0]) * share - bond;
        // Converting after a payment keeps its coupon and escapes the call on the shareholders.
        match terms.timing {
            _ if date < last => after,
            ShareTiming::AfterPayment => after - terms.face * self.scales[date],
            ShareTiming::BeforePayment => {
                after - share * self.amounts[date] - payments[date] * self.scales[date]
            }
        }
    }

    /// Carries the surviving firms' probabilities and state prices from date to date.
    fn sweep_forward(&self, defaults: &[Defaults]) -> Vec<DateOutputs<f64>> {
        let mut probabilities = None;
        let mut state_prices = None;
        let mut survival = 1.0;
        let mut dates = Vec::new();
        for (date, Defaults { shares, cheapest }) in defaults.iter().enumerate() {
            // It keeps what survives, and returns what defaults.
            let carry = |surviving: &mut Option<Field>, discounted: bool| {
                let mass = self.scheme.forward(date, surviving.as_ref(), discounted);
                let defaulted = &mass * &shares.mapv(f64::from);
                *surviving = Some(mass - &defaulted);
                defaulted
            };
            let (default_probabilities, default_prices) =
                rayon::join(|| carry(&mut probabilities, false), || carry(&mut state_prices, true));
            let zero = self.scheme.rates().zero_price(self.model.dates[date].due);
            let all_prices =
                state_prices.iter().fold(default_prices.clone(), |sum, surviving| sum + surviving);
            survival -= default_probabilities.sum();
            dates.push(DateOutputs {
                survival,
                default: default_probabilities.sum(),
                forward_survival: state_prices.as_ref().map_or(0.0, |prices| prices.sum()) / zero,
                forward_default: default_prices.sum() / zero,
                recovery: (&default_prices * &self.scheme.assets(date)).sum(),
                cheapest: (all_prices * &cheapest.mapv(f64::from)).sum() / zero,
            });
        }
        dates
    }
}
