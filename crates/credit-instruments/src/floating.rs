//! A coupon that follows a rate.

use credit_math::InputError;
use serde::{Deserialize, Serialize};

use crate::{DateOrYears, DayCount, Frequency, Period, SAME_TIME, allowed};

/// The market rate that a coupon follows. One curve projects it and discounts it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Index {
    /// The short rate, compounded over the period and so known at its end, as SOFR and SONIA are.
    Overnight,
    /// The simple rate for the period, set at its start, as Euribor is.
    Term,
    /// The par yield of a government bond of some [tenor](Floating::with_tenor), set once in that many years.
    ParYield,
}

/// A coupon of an index plus a margin, times the period's length.
///
/// ```
/// use credit_instruments::{Bond, Call, DayCount, Floating, Frequency, Index, date};
///
/// // A bank's bond: fixed until it can be called, and then SOFR plus 125 basis points.
/// let switch = date(2031, 4, 22)?;
/// let sofr = Floating::on(Index::Overnight, 0.0125).starting(switch);
/// let sofr = sofr.with_frequency(Frequency::PerYear(4)).with_day_count(DayCount::Actual360);
/// let bond = Bond::maturing(date(2032, 4, 22)?).coupon(0.0258).floating(sofr).call(Call::on(switch, 100.0));
/// let flows = bond.build()?.resolve(Some(date(2025, 12, 18)?))?;
/// assert_eq!(flows.resets().len(), 4);
///
/// // Yields are of the payments that a curve projects.
/// let projected = flows.at_forwards(|years| (-0.04 * years).exp());
/// assert!(projected.yield_to_maturity(91.5)? > projected.yield_to_worst(91.5)?.rate);
/// # Ok::<(), credit_instruments::InputError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[must_use]
pub struct Floating {
    pub(crate) margin: f64,
    pub(crate) tenor: f64,
    pub(crate) reset_lag: Option<f64>,
    pub(crate) fixing: Option<f64>,
    pub(crate) index: Option<Index>,
    pub(crate) from: Option<DateOrYears>,
    pub(crate) frequency: Option<Frequency>,
    pub(crate) day_count: Option<DayCount>,
    pub(crate) floor: Option<f64>,
    pub(crate) cap: Option<f64>,
}

impl Floating {
    /// A market `index` plus `margin`, a decimal that may be negative.
    pub fn on(index: Index, margin: f64) -> Self {
        Self { index: Some(index), ..Self::plus(margin) }
    }

    /// The model's own short rate plus `margin`, as Longstaff and Schwartz (1995) have it. Until told otherwise the
    /// rate is observed at the start of each period.
    pub fn plus(margin: f64) -> Self {
        Self {
            margin,
            tenor: 0.0,
            reset_lag: None,
            fixing: None,
            index: None,
            from: None,
            frequency: None,
            day_count: None,
            floor: None,
            cap: None,
        }
    }

    /// The years of a par yield. With no market index, it makes the rate the continuously compounded yield of a
    /// riskless zero of this many years.
    pub fn with_tenor(self, tenor: f64) -> Self {
        Self { tenor, ..self }
    }

    /// With no market index, observes the rate this many years before each payment; 0 is on the payment date.
    pub fn with_reset_lag(self, years: f64) -> Self {
        Self { reset_lag: Some(years), ..self }
    }

    /// The index, without the margin, for coupons that were set before the valuation date. For an overnight index
    /// it is the simple rate from the period's start to settlement.
    pub fn with_fixing(self, fixing: f64) -> Self {
        Self { fixing: Some(fixing), ..self }
    }

    /// Makes the bond pay its fixed coupon until `switch`, on dates that count back from then.
    pub fn starting(self, switch: impl Into<DateOrYears>) -> Self {
        Self { from: Some(switch.into()), ..self }
    }

    /// How often the floating coupons are paid, if not as the bond's other terms say.
    pub fn with_frequency(self, frequency: Frequency) -> Self {
        Self { frequency: Some(frequency), ..self }
    }

    /// How they accrue, if not as the bond's other terms say.
    pub fn with_day_count(self, day_count: DayCount) -> Self {
        Self { day_count: Some(day_count), ..self }
    }

    /// The least that the index plus the margin can be. An index that is floored at zero has a floor of the margin.
    pub fn with_floor(self, floor: f64) -> Self {
        Self { floor: Some(floor), ..self }
    }

    /// The most that the index plus the margin can be.
    pub fn with_cap(self, cap: f64) -> Self {
        Self { cap: Some(cap), ..self }
    }

    /// The margin over the index, as a decimal, before any step.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The index's tenor in years; 0 for the short rate.
    pub fn tenor(&self) -> f64 {
        self.tenor
    }

    /// The index for coupons that are already set, if it was given.
    pub fn fixing(&self) -> Option<f64> {
        self.fixing
    }

    /// When the coupon of `period` is set, in years, if there is no market index; negative if that is past.
    pub fn reset(&self, period: &Period) -> f64 {
        let time = self.reset_lag.map_or(period.start, |lag| period.end - lag);
        if time.abs() <= SAME_TIME { 0.0 } else { time }
    }

    /// The floating coupons in a year, on a bond of this `frequency`.
    pub(crate) fn per_year(&self, frequency: Frequency) -> u32 {
        self.frequency.unwrap_or(frequency).count().unwrap_or(1)
    }

    /// `frequency` is the bond's.
    pub(crate) fn check(&self, frequency: Frequency) -> Result<(), InputError> {
        let rates = [
            ("margin", Some(self.margin)),
            ("fixing", self.fixing),
            ("floor", self.floor),
            ("cap", self.cap),
        ];
        for (key, rate) in rates {
            allowed::FLOATING_RATE.check(&format!("bond.floating.{key}"), rate.unwrap_or(0.0))?;
        }
        allowed::TENOR.check("bond.floating.tenor", self.tenor)?;
        allowed::RESET_LAG.check("bond.floating.reset_lag", self.reset_lag.unwrap_or(0.0))?;
        let Some(index) = self.index else { return self.check_without_index() };
        if let Some(lag) = self.reset_lag {
            return Err(InputError::new("bond.floating.reset_lag", lag, "left out when there is an index"));
        }
        if let Some(own) = self.frequency.filter(|own| own.count().is_none() || !own.divides_the_year()) {
            return Err(own.refusal("bond.floating.frequency", "1, 2, 3, 4, 6 or 12"));
        }
        if let Some((floor, cap)) = self.floor.zip(self.cap).filter(|(floor, cap)| cap < floor) {
            return Err(InputError::new("bond.floating.cap", cap, format!("at least the floor, {floor}")));
        }
        self.check_tenor(index, f64::from(self.per_year(frequency)))
    }

    fn check_without_index(&self) -> Result<(), InputError> {
        let given = [
            ("from", self.from.is_some()),
            ("frequency", self.frequency.is_some()),
            ("day_count", self.day_count.is_some()),
            ("floor", self.floor.is_some()),
            ("cap", self.cap.is_some()),
        ];
        match given.into_iter().find(|&(_, is_given)| is_given) {
            Some((key, _)) => Err(Self::missing_index(&format!("with bond.floating.{key}"))),
            None => Ok(()),
        }
    }

    /// The refusal of a floating coupon that names no index. `when` completes "it must be given …".
    pub(crate) fn missing_index(when: &str) -> InputError {
        InputError::missing("bond.floating.index", format!("given {when}: overnight, term or par-yield"))
    }

    fn check_tenor(&self, index: Index, per_year: f64) -> Result<(), InputError> {
        let field = "bond.floating.tenor";
        let is_whole = |count: f64| count >= 1.0 && count.fract() == 0.0;
        let allowed = match index {
            Index::ParYield if self.tenor == 0.0 => {
                return Err(InputError::missing(field, "given for a par yield, in years"));
            }
            Index::ParYield if is_whole(self.tenor * per_year) && is_whole(2.0 * self.tenor) => return Ok(()),
            Index::ParYield => "a whole number of half years, and of the coupon's periods",
            _ if self.tenor == 0.0 => return Ok(()),
            // A month may be written as 0.083.
            Index::Term if (self.tenor * per_year - 1.0).abs() < 0.01 => return Ok(()),
            Index::Term => "the length of a coupon's period, which bond.floating.frequency sets",
            Index::Overnight => "left out of an overnight index",
        };
        Err(InputError::new(field, self.tenor, allowed))
    }
}
