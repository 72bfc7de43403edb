//! Curves from par yields, and par yields from curves.

use credit_instruments::{Bond, Date, DateOrYears, DayCount, Frequency};
use credit_math::{InputError, roots};

use crate::allowed::{MATURITY, MAX_PAR_YIELDS, PAR_COUPONS_PER_YEAR, RATE};
use crate::curve::{Knot, ParQuotes, SAME_TIME, TODAY, sorted};
use crate::{Compounding, Curve, ShortRate};

/// Where no quotes say otherwise, a government bond pays this many coupons a year.
const USUAL_COUPONS: u32 = 2;

/// The coupon at which a riskless bond is worth par.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ParYield {
    /// The rate per year, as a decimal.
    pub rate: f64,
    /// The bond's coupons in a year.
    pub per_year: u32,
}

impl ParYield {
    /// That of a bond with two coupons a year.
    pub fn semiannual(rate: f64) -> Self {
        Self { rate, per_year: USUAL_COUPONS }
    }

    /// The rate that comes to the same under another `compounding`.
    pub fn restated(self, compounding: Compounding) -> f64 {
        let own = Compounding::PerYear(self.per_year);
        if compounding == own { self.rate } else { compounding.from_continuous(own.to_continuous(self.rate)) }
    }
}

/// A par bond's coupons, per unit of its rate.
struct Coupons {
    /// When each is paid and the years of interest that it pays, latest first.
    payments: Vec<(f64, f64)>,
    /// The years of interest that have accrued.
    accrued: f64,
}

impl Coupons {
    /// Those of a new bond. They count back from `maturity`, and a short first one is paid for its share of a period.
    fn in_years(maturity: f64, per_year: u32) -> Self {
        let period = f64::from(per_year).recip();
        let times = (0..).map(|k| maturity - period * f64::from(k)).take_while(|&time| time > SAME_TIME);
        Self { payments: times.map(|time| (time, time.min(period))).collect(), accrued: 0.0 }
    }

    /// Those of a government bond that matures on a date. It is `None` for a bill, which has less than a period left,
    /// and for terms that no bond can have.
    fn dated(today: Date, maturity: Date, per_year: u32) -> Option<Self> {
        // At a coupon of 1%, the interest per 100 is the years that it is for.
        let bond = Bond::maturing(maturity).coupon(0.01).frequency(Frequency::PerYear(per_year));
        let flows = bond.day_count(DayCount::ActualActualIcma).build().ok()?.resolve(Some(today)).ok()?;
        let payments =
            Vec::from_iter(flows.periods().iter().rev().map(|period| (period.end, period.fraction)));
        let accrued = flows.accrued();
        (payments.len() > 1 || accrued == 0.0).then_some(Self { payments, accrued })
    }
}

impl Curve {
    /// From pairs of a maturity in years and the coupon at which a new bond is worth par, in any order.
    ///
    /// Its `per_year` coupons count back from maturity, and a short first one is paid for its share of
    /// a period. So a maturity of one period or less has simple interest, as a Treasury bill does.
    pub fn from_par_yields(points: &[(f64, f64)], per_year: u32) -> Result<Self, InputError> {
        Self::bootstrap(points, per_year, |maturity| Coupons::in_years(maturity, per_year))
    }

    /// The same where a maturity may be a date. Its bond then pays on the calendar's dates and accrues on Act/Act ICMA,
    /// as a Treasury does, and its clean price is par. With less than a period left it is still a bill, on Act/365F.
    ///
    /// ```
    /// use credit_instruments::{Bond, DayCount, date};
    ///
    /// let (today, maturity) = (date(2025, 3, 17)?, date(2054, 11, 15)?);
    /// let curve = credit_rates::Curve::from_dated_par_yields(today, &[(maturity.into(), 0.045)], 2)?;
    /// let bond = Bond::maturing(maturity).coupon(0.045).day_count(DayCount::ActualActualIcma);
    /// let flows = bond.build()?.resolve(Some(today))?;
    /// let dirty: f64 = flows.payments().map(|(time, amount)| amount * curve.discount(time)).sum();
    /// assert!((dirty - flows.accrued() - 100.0).abs() < 1e-10);
    /// # Ok::<(), credit_rates::InputError>(())
    /// ```
    pub fn from_dated_par_yields(
        today: Date,
        points: &[(DateOrYears, f64)],
        per_year: u32,
    ) -> Result<Self, InputError> {
        let mut timed = Vec::new();
        for (index, &(maturity, rate)) in points.iter().enumerate() {
            timed.push((maturity.time(&format!("curve.par_yields[{index}].maturity"), Some(today))?, rate));
        }
        Self::bootstrap(&timed, per_year, |years| {
            let dated = match timed.iter().position(|point| point.0 == years).map(|index| points[index].0) {
                Some(DateOrYears::Date(maturity)) => Coupons::dated(today, maturity, per_year),
                _ => None,
            };
            dated.unwrap_or_else(|| Coupons::in_years(years, per_year))
        })
    }

    /// Adds a segment for each par bond in turn, given the `coupons` of the one that matures in so many years.
    fn bootstrap(
        points: &[(f64, f64)],
        per_year: u32,
        coupons: impl Fn(f64) -> Coupons,
    ) -> Result<Self, InputError> {
        PAR_COUPONS_PER_YEAR.check("curve.compounding", per_year.into())?;
        let points = sorted("par_yields", points, ("rate", RATE), MAX_PAR_YIELDS)?;
        let mut curve = Self { knots: vec![TODAY], quotes: None };
        for &(maturity, rate) in &points {
            let Knot { time: start, log_discount: log_start } = curve.knots[curve.knots.len() - 1];
            let Coupons { payments, accrued } = coupons(maturity);
            let (later, earlier) = payments.split_at(payments.partition_point(|payment| payment.0 > start));
            let known: f64 = earlier.iter().map(|&(time, years)| rate * years * curve.discount(time)).sum();
            // The new segment's forward rate solves 1 + accrued interest = Σ coupon·discount + discount(maturity).
            let below_par = |forward: f64| {
                let discount = |time: f64| (log_start - forward * (time - start)).exp();
                let rest: f64 = later.iter().map(|&(time, years)| rate * years * discount(time)).sum();
                1.0 + rate * accrued - known - rest - discount(maturity)
            };
            let forward = roots::increasing(below_par, rate, 0.01, [-0.999, 0.999], 1e-16).map_err(|_| {
                let allowed = "near enough to the shorter yields for a forward rate within ±100%";
                InputError::new("curve.par_yields", format!("{rate} at {maturity} years"), allowed)
            })?;
            curve.knots.push(Knot { time: maturity, log_discount: log_start - forward * (maturity - start) });
        }
        Ok(Self { quotes: Some(ParQuotes { per_year, points }), ..curve })
    }
}

impl ShortRate {
    /// The government's yield for a maturity of `years`; `None` unless that is above 0 and at most 1,000.
    ///
    /// If the model was fitted to par yields, it is on the straight line between those quotes, and beyond them it is the
    /// nearest. Otherwise it is the coupon at which a new semiannual bond of that maturity is worth par.
    pub fn government_yield(&self, years: f64) -> Option<ParYield> {
        MATURITY.check("the maturity", years).ok()?;
        let unmoved = self.fit.as_ref().filter(|fit| fit.start == self.start);
        if let Some(ParQuotes { per_year, points }) = unmoved.and_then(|fit| fit.curve.quotes.as_ref()) {
            let after = points.partition_point(|point| point.0 < years);
            let (start, first) = points[after.saturating_sub(1)];
            let (end, last) = points[after.min(points.len() - 1)];
            let share = if end > start { (years - start) / (end - start) } else { 0.0 };
            return Some(ParYield { rate: first + share * (last - first), per_year: *per_year });
        }
        // 1 = rate · Σ fraction·P(t) + P(maturity)
        let payments = Coupons::in_years(years, USUAL_COUPONS).payments;
        let annuity: f64 = payments.iter().map(|&(time, fraction)| fraction * self.zero_price(time)).sum();
        let rate = -self.log_zero_price(years).exp_m1() / annuity;
        rate.is_finite().then_some(ParYield::semiannual(rate))
    }
}
