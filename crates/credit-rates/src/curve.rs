//! Today's discount factors, from the ways that markets quote them.

use credit_math::{Allowed, InputError};
use serde::{Deserialize, Serialize};

use crate::allowed::{self, MAX_PAR_YIELDS, MAX_POINTS, MAX_YEARS, RATE};

/// Times closer than this, in years, differ only by rounding.
pub(crate) const SAME_TIME: f64 = 1e-9;

/// How often a rate compounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Compounding {
    /// 1 grows to `exp(rate·t)`.
    #[default]
    Continuous,
    /// This many times a year.
    PerYear(u32),
}

impl Compounding {
    /// The continuously compounded rate that is the same as `rate`.
    pub fn to_continuous(self, rate: f64) -> f64 {
        match self {
            Self::PerYear(count @ 1..) => f64::from(count) * (rate / f64::from(count)).ln_1p(),
            _ => rate,
        }
    }

    /// The inverse.
    pub fn from_continuous(self, rate: f64) -> f64 {
        match self {
            Self::PerYear(count @ 1..) => f64::from(count) * (rate / f64::from(count)).exp_m1(),
            _ => rate,
        }
    }

    /// The continuously compounded spread that is the same as `spread` over the continuously compounded rate `base`.
    pub fn spread_to_continuous(self, spread: f64, base: f64) -> f64 {
        match self {
            Self::Continuous => spread,
            _ => self.to_continuous(self.from_continuous(base) + spread) - base,
        }
    }

    /// The inverse.
    pub fn spread_from_continuous(self, spread: f64, base: f64) -> f64 {
        match self {
            Self::Continuous => spread,
            _ => self.from_continuous(base + spread) - self.from_continuous(base),
        }
    }
}

/// Discount factors by maturity. The forward rate is constant between them, and beyond the last.
///
/// ```
/// // A two-year bond with a coupon of 4% is worth par.
/// let curve = credit_rates::Curve::from_par_yields(&[(0.5, 0.05), (2.0, 0.04)], 2)?;
/// let coupons: f64 = [0.5, 1.0, 1.5, 2.0].map(|time| 0.02 * curve.discount(time)).iter().sum();
/// assert!((coupons + curve.discount(2.0) - 1.0).abs() < 1e-14);
/// # Ok::<(), credit_rates::InputError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StoredCurve", into = "StoredCurve")]
pub struct Curve {
    /// The first is today's.
    pub(crate) knots: Vec<Knot>,
    /// The par yields that it was built on, if it was. A desk quotes its spreads over them.
    pub(crate) quotes: Option<ParQuotes>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ParQuotes {
    /// The bonds' coupons in a year.
    pub per_year: u32,
    /// Each maturity in years with its yield, in order.
    pub points: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Knot {
    pub time: f64,
    pub log_discount: f64,
}

pub(crate) const TODAY: Knot = Knot { time: 0.0, log_discount: 0.0 };

/// The logs come back to the bit, which the factors would not.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCurve {
    log_discounts: Vec<(f64, f64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    par_yields: Option<ParQuotes>,
}

impl From<Curve> for StoredCurve {
    fn from(curve: Curve) -> Self {
        let log_discounts = curve.knots[1..].iter().map(|knot| (knot.time, knot.log_discount)).collect();
        Self { log_discounts, par_yields: curve.quotes }
    }
}

impl TryFrom<StoredCurve> for Curve {
    type Error = InputError;

    fn try_from(StoredCurve { log_discounts, par_yields }: StoredCurve) -> Result<Self, InputError> {
        // Rolling a curve can bring a maturity closer than one that can be quoted.
        let mut before = 0.0;
        for (index, &(time, log)) in log_discounts.iter().enumerate() {
            let field = format!("curve.log_discounts[{index}]");
            before = Allowed::above(before).at_most(MAX_YEARS).check(&format!("{field}[0]"), time)?;
            Allowed::FINITE.check(&format!("{field}[1]"), log)?;
        }
        let lengths = Allowed::at_least(1.0).at_most(MAX_POINTS as f64);
        lengths.check("the length of curve.log_discounts", log_discounts.len() as f64)?;
        let checked = |ParQuotes { per_year, points }| {
            allowed::PAR_COUPONS_PER_YEAR.check("curve.par_yields.per_year", per_year.into())?;
            Ok(ParQuotes { per_year, points: sorted("par_yields", &points, ("rate", RATE), MAX_PAR_YIELDS)? })
        };
        let quotes = par_yields.map(checked).transpose()?;
        Ok(Self { quotes, ..Self::through("log_discounts", log_discounts.into_iter())? })
    }
}

/// The points of `curve.LIST` in order of maturity, each within its limits.
pub(crate) fn sorted(
    list: &str,
    points: &[(f64, f64)],
    (key, allowed): (&str, Allowed),
    most: usize,
) -> Result<Vec<(f64, f64)>, InputError> {
    if !(1..=most).contains(&points.len()) {
        let length = format!("{} long", points.len());
        return Err(InputError::new(format!("curve.{list}"), length, format!("1 to {most} long")));
    }
    for (index, &(time, value)) in points.iter().enumerate() {
        allowed::MATURITY.check(&format!("curve.{list}[{index}].maturity"), time)?;
        allowed.check(&format!("curve.{list}[{index}].{key}"), value)?;
    }
    let mut points = points.to_vec();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some([twice, _]) = points.array_windows().find(|[a, b]| b.0 - a.0 < SAME_TIME) else {
        return Ok(points);
    };
    let found = format!("given twice at {} years", twice.0);
    Err(InputError::new(format!("curve.{list}"), found, "given once for each maturity"))
}

impl Curve {
    /// One continuously compounded rate for every maturity.
    pub fn flat(rate: f64) -> Result<Self, InputError> {
        let year = Knot { time: 1.0, log_discount: -RATE.check("curve.flat", rate)? };
        Ok(Self { knots: vec![TODAY, year], quotes: None })
    }

    /// From pairs of a maturity in years and the price of 1 then, in any order.
    pub fn from_discounts(points: &[(f64, f64)]) -> Result<Self, InputError> {
        let later: Vec<(f64, f64)> = points.iter().copied().filter(|&point| point != (0.0, 1.0)).collect();
        let points = sorted("discounts", &later, ("factor", allowed::DISCOUNT), MAX_POINTS)?;
        Self::through("discounts", points.into_iter().map(|(time, factor)| (time, factor.ln())))
    }

    /// From pairs of a maturity in years and its zero rate, in any order.
    pub fn from_zero_rates(points: &[(f64, f64)], compounding: Compounding) -> Result<Self, InputError> {
        let points = sorted("zero_rates", points, ("rate", RATE), MAX_POINTS)?;
        let knot = |(time, rate): (f64, f64)| (time, -time * compounding.to_continuous(rate));
        Self::through("zero_rates", points.into_iter().map(knot))
    }

    /// From pairs of a maturity and the log of its discount factor.
    fn through(list: &str, later: impl Iterator<Item = (f64, f64)>) -> Result<Self, InputError> {
        let later = later.map(|(time, log_discount)| Knot { time, log_discount });
        let knots: Vec<Knot> = [TODAY].into_iter().chain(later).collect();
        let too_steep = |[a, b]: &&[Knot; 2]| (a.log_discount - b.log_discount).abs() >= b.time - a.time;
        if let Some(pair) = knots.array_windows().find(too_steep) {
            let [a, b] = pair.map(|knot| format!("{} at {}", knot.log_discount.exp(), knot.time));
            let found = format!("such that 1 is worth {a} and {b}");
            let hint = if list == "discounts" { "; factors are prices of 1" } else { "" };
            let allowed = format!("such that forward rates are within ±100%{hint}");
            return Err(InputError::new(format!("curve.{list}"), found, allowed));
        }
        Ok(Self { knots, quotes: None })
    }

    /// The curve that its forward rates give for `years` from now, such as a settlement date. Any par yields are
    /// still quoted for the same terms.
    pub fn rolled(&self, years: f64) -> Result<Self, InputError> {
        let years = Allowed::at_least(0.0).at_most(MAX_YEARS).check("the years to roll the curve", years)?;
        if years == 0.0 {
            return Ok(self.clone());
        }
        let mut times: Vec<f64> = self.maturities().filter(|&time| time > years + SAME_TIME).collect();
        times.extend(times.is_empty().then_some(years + 1.0));
        let origin = self.log_discount(years);
        let later = times.into_iter().map(|time| (time - years, self.log_discount(time) - origin));
        Ok(Self { quotes: self.quotes.clone(), ..Self::through("discounts", later)? })
    }

    /// The curve with every continuously compounded zero rate higher by `rise`.
    pub(crate) fn shifted(&self, rise: f64) -> Result<Self, InputError> {
        let later = self.knots[1..].iter().map(|knot| (knot.time, knot.log_discount - rise * knot.time));
        Self::through("log_discounts", later)
    }

    /// The maturities, in years, that it was built on.
    pub fn maturities(&self) -> impl Iterator<Item = f64> {
        self.knots[1..].iter().map(|knot| knot.time)
    }

    /// The price of 1 at `time`, in years.
    pub fn discount(&self, time: f64) -> f64 {
        self.log_discount(time).exp()
    }

    /// The instantaneous forward rate just after `time`, as a decimal.
    pub fn forward(&self, time: f64) -> f64 {
        self.segment(time).1
    }

    pub(crate) fn log_discount(&self, time: f64) -> f64 {
        let (start, forward) = self.segment(time);
        start.log_discount - forward * (time - start.time)
    }

    /// The knot that starts the segment of `time`, and the segment's forward rate.
    fn segment(&self, time: f64) -> (Knot, f64) {
        let end = self.knots.partition_point(|knot| knot.time <= time).clamp(1, self.knots.len() - 1);
        let [a, b] = [self.knots[end - 1], self.knots[end]];
        (a, (a.log_discount - b.log_discount) / (b.time - a.time))
    }
}
