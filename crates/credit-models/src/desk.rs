//! The numbers that a desk checks against its screen. They follow from a price and a curve, with no model of default.

use credit_instruments::{CashFlows, Date, Frequency, StreetYield};
use credit_math::Estimate;
use credit_rates::{AffineRates, Compounding, ParYield, ShortRate};

/// A bond's street yields, their durations and its spread over the government, each with the error that the price's own
/// gives it. One that has no meaning at this price is `None`. Rates are decimals.
///
/// ```
/// use credit_models::prelude::*;
///
/// let flows = Bond::maturing(6.0).coupon(0.055).build()?.resolve(None)?;
/// let curve = Curve::from_par_yields(&[(5.0, 0.04), (7.0, 0.042)], 2)?;
/// let rates = ShortRate::hull_white(curve).mean_reversion(0.03).volatility(0.01).build()?;
///
/// let desk = DeskNumbers::new(&flows, Estimate::exact(100.0), &rates);
/// assert!((desk.g_spread.unwrap().value - (0.055 - 0.041)).abs() < 1e-12);
/// # Ok::<(), InputError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct DeskNumbers {
    /// The [street yield](StreetYield) to maturity.
    pub street_yield: Option<Estimate>,
    /// The lowest street yield over maturity and the calls that are not make-whole.
    pub street_yield_to_worst: Option<Estimate>,
    /// The day on which that redemption is paid, if it has one.
    pub worst_date: Option<Date>,
    /// The same in years; `None` for a perpetual that is not called.
    pub worst_time: Option<Estimate>,
    /// The [government's yield](ShortRate::government_yield) at the average life to that redemption, compounded as the
    /// bond's yield is.
    pub government_yield: Option<Estimate>,
    /// The street yield to worst less that.
    pub g_spread: Option<Estimate>,
    /// The dirty price's relative fall per unit rise in the street yield to maturity.
    pub modified_duration: Option<Estimate>,
    /// The payments' mean time, weighted by their values at that yield.
    pub macaulay_duration: Option<Estimate>,
    /// The modified duration to the worst redemption, at its yield.
    pub modified_duration_to_worst: Option<Estimate>,
    /// The clean price of a [make-whole call](CashFlows::make_whole_price) at settlement.
    pub make_whole_price: Option<f64>,
}

/// A model of rates, as the source of the government's yields.
pub(crate) trait Government {
    fn par_yield(&self, years: f64) -> Option<ParYield>;
}

impl Government for ShortRate {
    fn par_yield(&self, years: f64) -> Option<ParYield> {
        self.government_yield(years)
    }
}

impl Government for AffineRates {
    fn par_yield(&self, years: f64) -> Option<ParYield> {
        self.swap_rate(years).ok().map(ParYield::semiannual)
    }
}

/// What follows from one price.
struct Quoted {
    to_maturity: Option<StreetYield>,
    to_worst: Option<StreetYield>,
    government_yield: Option<f64>,
}

impl Quoted {
    fn at(flows: &CashFlows, clean: f64, government: &dyn Government) -> Self {
        let to_maturity = flows.street_yield(clean).ok();
        let to_worst =
            if flows.is_callable() { flows.street_yield_to_worst(clean).ok() } else { to_maturity };
        let benchmark = |worst: StreetYield| {
            // A perpetual is set against the far end of the curve.
            let par = government.par_yield(worst.average_life.unwrap_or(flows.maturity()))?;
            Some(match flows.frequency() {
                // So short a government yield is simple interest too.
                _ if worst.is_simple => par.rate,
                Frequency::PerYear(count) => par.restated(Compounding::PerYear(count)),
                _ => par.restated(Compounding::Continuous),
            })
        };
        Self { to_maturity, to_worst, government_yield: to_worst.and_then(benchmark) }
    }
}

impl DeskNumbers {
    /// Those of a `clean` price per 100. A floater's `flows` must be [projected](CashFlows::at_forwards), and `rates`
    /// count from the bond's settlement.
    pub fn new(flows: &CashFlows, clean: Estimate, rates: &ShortRate) -> Self {
        Self::against(flows, clean, rates)
    }

    pub(crate) fn against(flows: &CashFlows, clean: Estimate, government: &dyn Government) -> Self {
        let at = |shift: f64| Quoted::at(flows, clean.value + shift, government);
        let own = at(0.0);
        let ends = if clean.error > 0.0 { vec![at(-clean.error), at(clean.error)] } else { Vec::new() };
        // As `Estimate::propagate` does, but with the yields solved once for all the results.
        let carried = |read: fn(&Quoted) -> Option<f64>| {
            let value = read(&own)?;
            let error =
                ends.iter().try_fold(0.0, |error: f64, end| Some(error.max((read(end)? - value).abs())))?;
            (value + error).is_finite().then(|| Estimate::new(value, error))
        };
        let semiannual = |years| Some(government.par_yield(years)?.restated(Compounding::PerYear(2)));
        Self {
            street_yield: carried(|at| Some(at.to_maturity?.rate)),
            street_yield_to_worst: carried(|at| Some(at.to_worst?.rate)),
            worst_date: own.to_worst.and_then(|worst| worst.date),
            worst_time: carried(|at| at.to_worst?.time),
            government_yield: carried(|at| at.government_yield),
            g_spread: carried(|at| Some(at.to_worst?.rate - at.government_yield?)),
            modified_duration: carried(|at| Some(at.to_maturity?.modified_duration)),
            macaulay_duration: carried(|at| Some(at.to_maturity?.macaulay_duration)),
            modified_duration_to_worst: carried(|at| Some(at.to_worst?.modified_duration)),
            make_whole_price: flows.make_whole_price(semiannual),
        }
    }
}
