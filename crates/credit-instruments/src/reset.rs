//! The days on which a floating coupon's index is set, and the coupons that each decides.

use credit_math::InputError;

use crate::{Floating, Index, Period, SAME_TIME};

/// One setting of an index that is not yet known. Times are years from today.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reset {
    /// When it is set. An overnight rate starts to compound then, or is compounding already if that is 0.
    pub time: f64,
    /// The least that the index plus the margin can be; minus infinity if there is no floor.
    pub floor: f64,
    /// The most; infinity if there is no cap.
    pub cap: f64,
    /// The coupons that it decides, in order.
    pub coupons: Vec<FloatingCoupon>,
    formula: Formula,
}

/// A coupon of `weight` times the index plus the margin, within the floor and the cap.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FloatingCoupon {
    /// When it is paid.
    pub paid: f64,
    /// The principal, per 100, times the day-count fraction.
    pub weight: f64,
    /// Over the index.
    pub margin: f64,
    pub(crate) period: usize,
}

/// An index of `(so_far · G − 1) / fraction`, where `G` is what 1 grows to from the reset to the payment.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Growth {
    /// When the growth ends and the coupon is paid.
    pub end: f64,
    /// The day-count years over which the rate is quoted.
    pub fraction: f64,
    /// What 1 has grown to before today.
    pub so_far: f64,
    /// Whether `G` is `exp ∫r`, known at the end. Otherwise it is one over the zero's price at the reset.
    pub is_overnight: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Formula {
    Growth(Growth),
    /// The coupon at which a bond with `count` coupons, `per_year` to a year, is worth par.
    ParYield {
        count: u32,
        per_year: f64,
    },
}

impl Reset {
    /// The terms of an overnight or a term index; `None` for any other.
    pub fn growth(&self) -> Option<Growth> {
        if let Formula::Growth(growth) = self.formula { Some(growth) } else { None }
    }

    /// The maturities of the riskless zeros that give the index, in order.
    pub fn maturities(&self) -> impl Iterator<Item = f64> + use<> {
        let (time, formula) = (self.time, self.formula);
        let count = if let Formula::ParYield { count, .. } = formula { count } else { 1 };
        (1..=count).map(move |k| match formula {
            Formula::Growth(growth) => growth.end,
            Formula::ParYield { per_year, .. } => time + f64::from(k) / per_year,
        })
    }

    /// The index, given the prices of those `zeros` at the reset. For an overnight index that is its forward.
    pub fn index(&self, zeros: impl Iterator<Item = f64>) -> f64 {
        let (sum, last) = zeros.fold((0.0, 1.0), |(sum, _), zero| (sum + zero, zero));
        match self.formula {
            Formula::Growth(growth) => (growth.so_far / last - 1.0) / growth.fraction,
            Formula::ParYield { per_year, .. } => per_year * (1.0 - last) / sum,
        }
    }

    /// The yearly rate of one of its coupons at this `index`.
    pub fn rate(&self, coupon: &FloatingCoupon, index: f64) -> f64 {
        (index + coupon.margin).clamp(self.floor, self.cap)
    }

    /// When its last coupon is paid. Until then the bond's value depends on where the index was set.
    pub(crate) fn last_paid(&self) -> f64 {
        self.coupons.last().map_or(self.time, |coupon| coupon.paid)
    }
}

impl Floating {
    /// The resets that are still to come, for coupons that are paid `per_year`. The `periods` that a fixing has
    /// decided get their rates, and the others are marked as unknown.
    pub(crate) fn resets(&self, periods: &mut [Period], per_year: u32) -> Result<Vec<Reset>, InputError> {
        let first = periods.partition_point(|period| period.margin.is_none());
        let is_fixed =
            |period: &Period| self.index.is_none() && self.fixing.is_some() && self.reset(period) <= 0.0;
        periods[first..].iter_mut().for_each(|period| period.is_known = is_fixed(period));
        let Some(index) = self.index else { return Ok(Vec::new()) };
        self.mark_resets(&mut periods[first..], per_year);
        let mut resets = Vec::new();
        let mut place = first;
        for group in periods[first..].chunk_by_mut(|_, next| !next.starts_with_reset) {
            let reset = self.reset_of(index, group, place, per_year);
            place += group.len();
            let is_past = group[0].start < -SAME_TIME || !group[0].starts_with_reset;
            match self.fixing {
                None if is_past => return Err(missing_fixing(index)),
                Some(fixing) if index != Index::Overnight && (is_past || reset.time == 0.0) => {
                    for (period, coupon) in group.iter_mut().zip(&reset.coupons) {
                        period.rate = reset.rate(coupon, fixing);
                        period.is_known = true;
                    }
                    continue;
                }
                Some(fixing) if reset.time == 0.0 => {
                    group[0].rate_so_far = Some(reset.rate(&reset.coupons[0], fixing))
                }
                _ => {}
            }
            resets.push(reset);
        }
        Ok(resets)
    }

    /// A par yield is set in the first period of each stretch of its tenor, and any other index in every period.
    fn mark_resets(&self, periods: &mut [Period], per_year: u32) {
        let stretch = |months: f64| (months / (12.0 * self.tenor) + SAME_TIME).floor();
        let mut before =
            periods.first().map(|first| first.observed.months_floating - f64::from(12 / per_year));
        for period in periods {
            let months = period.observed.months_floating;
            period.starts_with_reset =
                self.index != Some(Index::ParYield) || before.map(stretch) != Some(stretch(months));
            before = Some(months);
        }
    }

    /// The reset that decides `periods`, the first of which is at this `place` among the bond's.
    fn reset_of(&self, index: Index, periods: &[Period], place: usize, per_year: u32) -> Reset {
        let first = &periods[0];
        let is_overnight = index == Index::Overnight;
        let formula = if index == Index::ParYield {
            // The government bond pays twice a year, or once where this bond does.
            let per_year = f64::from(per_year.min(2));
            Formula::ParYield { count: (self.tenor * per_year) as u32, per_year }
        } else {
            let earned =
                self.fixing.filter(|_| is_overnight).map_or(0.0, |fixing| fixing * first.observed.elapsed);
            Formula::Growth(Growth {
                end: first.end,
                fraction: first.observed.fraction,
                so_far: 1.0 + earned,
                is_overnight,
            })
        };
        let coupon = |(period, place): (&Period, usize)| FloatingCoupon {
            paid: period.end,
            weight: period.coupon_at(1.0),
            margin: period.margin.unwrap_or(0.0),
            period: place,
        };
        Reset {
            time: first.start.max(0.0),
            floor: self.floor.unwrap_or(f64::NEG_INFINITY),
            cap: self.cap.unwrap_or(f64::INFINITY),
            coupons: periods.iter().zip(place..).map(coupon).collect(),
            formula,
        }
    }
}

fn missing_fixing(index: Index) -> InputError {
    let meaning = match index {
        Index::Overnight => "the index so far in this period",
        Index::Term | Index::ParYield => "the index as it was last set",
    };
    InputError::missing(
        "bond.floating.fixing",
        format!("given between resets: {meaning}, without the margin"),
    )
}
