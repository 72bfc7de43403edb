//! The coupons that one reset decides, valued on a date at or before it.
//!
//! An index depends on the short rate's factor `z` at the reset, which is Gaussian under the measure of the risky zero
//! that is due with a coupon. So the coupon is worth
//!
//! ```text
//! principal · fraction · Z(now, paid) · E[min(max(index(z) + margin, floor), cap)]
//! ```
//!
//! For a term or an overnight index, `1 + index·τ` is lognormal and that is Black's formula. A par yield takes a
//! quadrature. Nothing later depends on where the index was set, so the lattice needs no further state.

use credit_instruments::{FloatingCoupon, Growth, Reset, SAME_TIME};
use credit_lattice::gauss_hermite::{Kink, Mesh};
use credit_math::special::{normal_cdf, normal_pdf};
use credit_math::{quadrature, roots};

use super::discount::{DiscountedPayment, Discounter};
use super::factors::{FactorBasis, RateAtReset};
use super::market::Outlook;

/// A par yield's quadrature reaches this many standard deviations each way, on panels of this many.
const REACH: f64 = 7.5;
const PANEL: f64 = 5.0;

/// A riskless zero that gives the index. Its price at the reset is `exp(log_price − loading·z)`.
#[derive(Debug, Clone, Copy)]
struct IndexZero {
    maturity: f64,
    log_price: f64,
    loading: f64,
}

impl IndexZero {
    fn price(&self, factor: f64) -> f64 {
        (self.log_price - self.loading * factor).exp()
    }
}

#[derive(Debug, Clone, Copy)]
struct Coupon {
    terms: FloatingCoupon,
    /// The value of its principal times its fraction.
    weight: DiscountedPayment,
    /// What its measure adds to the mean of `z`.
    drift: f64,
}

/// One reset's coupons, as one date sees them.
#[derive(Debug, Clone)]
pub(super) struct FloatingPayment {
    reset: Reset,
    rate: RateAtReset,
    zeros: Vec<IndexZero>,
    coupons: Vec<Coupon>,
    /// An overnight rate goes on moving through its period. This is the variance of its integral there, and that
    /// integral's covariance with the spread's.
    variance_within: f64,
    covariance_within: f64,
}

impl FloatingPayment {
    pub fn new(reset: &Reset, discounter: &Discounter<'_>) -> Self {
        let factors = discounter.dynamics.factors;
        let basis = &discounter.basis;
        let time = if reset.time - basis.time > SAME_TIME { reset.time } else { basis.time };
        let at_reset = discounter.dynamics.on(FactorBasis::at_centre(time));
        let zero = |maturity: f64| IndexZero {
            maturity,
            log_price: at_reset.discount(maturity, 1.0, false).log_value.constant,
            loading: factors.rate_loading(maturity - time),
        };
        let coupon = |&terms: &FloatingCoupon| Coupon {
            terms,
            weight: discounter.discount(terms.paid, terms.weight, true),
            drift: factors.rate_drift(time - basis.time, terms.paid - time),
        };
        let compounding = reset.growth().filter(|growth| growth.is_overnight);
        let within = compounding.map_or(0.0, |growth| growth.end - time);
        Self {
            reset: reset.clone(),
            rate: factors.rate_at(basis, time),
            zeros: reset.maturities().map(zero).collect(),
            coupons: reset.coupons.iter().map(coupon).collect(),
            variance_within: 2.0 * factors.rate_convexity(within),
            covariance_within: factors.integrals_covariance(within),
        }
    }

    /// The work of valuing it on a node, in zeros. An exponential of its own takes as long as about ten of those.
    pub fn work(&self) -> usize {
        (if self.is_set() { 2 } else { 10 }) * (self.zeros.len() + self.coupons.len())
    }

    /// Whether the index is known on each node.
    fn is_set(&self) -> bool {
        self.rate.deviation == 0.0 && self.variance_within == 0.0
    }

    /// The finite ones of the floor and the cap, each with the sign of the index's excess over it where it binds.
    fn bounds(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        [(self.reset.floor, -1.0), (self.reset.cap, 1.0)].into_iter().filter(|bound| bound.0.is_finite())
    }

    /// The stretch of `x` over which a floor or a cap bends the value, which a mesh must resolve; `None` if there is no
    /// bend, or if it is one of the [kinks](Self::kinks). A sharp one that is not resolved leaves an error of the coupons'
    /// weight times the spacing squared, which sets how far that is worth going.
    pub fn bend(&self) -> Option<f64> {
        self.bounds().next().filter(|_| !self.is_set())?;
        let weight: f64 = self.coupons.iter().map(|coupon| coupon.terms.weight).sum();
        let within = self.variance_within.sqrt() / self.zeros[0].loading;
        let blur = self.rate.deviation.hypot(within) / self.rate.mean.along_x().abs();
        Some(blur.max(weight.sqrt().recip()))
    }

    /// Adds the coupons' value to the `values` on each node.
    pub fn add(&self, mesh: &Mesh, values: &mut [f64], outlook: Outlook<'_>) {
        let zeros = self.zeros_in(outlook);
        let known = self.is_set().then(|| self.indices(mesh, &zeros));
        for coupon in &self.coupons {
            let means = || mesh.linear(self.rate.mean.with_constant(coupon.drift));
            let terms = &coupon.terms;
            let rates: Vec<f64> = match (&known, self.reset.growth()) {
                (Some(indices), _) => indices.iter().map(|&index| self.reset.rate(terms, index)).collect(),
                (None, Some(growth)) => {
                    means().map(|mean| self.mean_of_growth(terms, growth, zeros[0], mean)).collect()
                }
                (None, None) => means().map(|mean| self.mean_by_quadrature(terms, &zeros, mean)).collect(),
            };
            for ((value, weight), rate) in values.iter_mut().zip(coupon.weights(mesh, outlook)).zip(rates) {
                *value += weight * rate;
            }
        }
    }

    /// The kinks that [`add`](Self::add) leaves where the index is set on the mesh's own date.
    pub fn kinks(&self, mesh: &Mesh, outlook: Outlook<'_>) -> Vec<Kink> {
        if !self.is_set() || self.bounds().next().is_none() {
            return Vec::new();
        }
        let indices = self.indices(mesh, &self.zeros_in(outlook));
        let mut kinks = Vec::new();
        for alike in self.coupons.chunk_by(|a, b| a.terms.margin == b.terms.margin) {
            let mut annuity = vec![0.0; mesh.nodes()];
            alike.iter().for_each(|coupon| coupon.weight.add(mesh, &mut annuity, 1.0, outlook));
            for (bound, side) in self.bounds() {
                let strike = bound - alike[0].terms.margin;
                let excess =
                    indices.iter().zip(&annuity).map(|(index, weight)| side * (index - strike) * weight);
                kinks.push(Kink::new(-side, excess.collect()));
            }
        }
        kinks
    }

    fn zeros_in(&self, outlook: Outlook<'_>) -> Vec<IndexZero> {
        let moved = |zero: &IndexZero| IndexZero {
            log_price: outlook.after_rise(zero.log_price, [self.reset.time, zero.maturity]),
            ..*zero
        };
        self.zeros.iter().map(moved).collect()
    }

    /// The index on each node of a mesh at the reset.
    fn indices(&self, mesh: &Mesh, zeros: &[IndexZero]) -> Vec<f64> {
        let prices = |zero: &IndexZero| {
            let mut prices = vec![0.0; mesh.nodes()];
            mesh.add_exponential(
                &mut prices,
                self.rate.mean.times(-zero.loading).with_constant(zero.log_price),
            );
            prices
        };
        let prices: Vec<Vec<f64>> = zeros.iter().map(prices).collect();
        (0..mesh.nodes()).map(|node| self.reset.index(prices.iter().map(|zero| zero[node]))).collect()
    }

    /// The expected rate of a term or an overnight coupon, where `z` has this `mean`. With `G` the growth and `B` the
    /// zero's loading, `ln E[G] = −ln P(mean) + ½·B²·Var z − the covariance within the period`.
    fn mean_of_growth(&self, coupon: &FloatingCoupon, growth: Growth, zero: IndexZero, mean: f64) -> f64 {
        let variance_before = (zero.loading * self.rate.deviation).powi(2);
        let log_growth =
            zero.loading * mean - zero.log_price + 0.5 * variance_before - self.covariance_within;
        let forward = growth.so_far * log_growth.exp();
        let deviation = (variance_before + self.variance_within).sqrt();
        let option = |(bound, side): (f64, f64)| {
            let strike = 1.0 + (bound - coupon.margin) * growth.fraction;
            -side * black(forward, strike, deviation, side)
        };
        (forward - 1.0 + self.bounds().map(option).sum::<f64>()) / growth.fraction + coupon.margin
    }

    /// The same for any index, which rises with `z`. The range is cut where the floor and the cap begin.
    fn mean_by_quadrature(&self, coupon: &FloatingCoupon, zeros: &[IndexZero], mean: f64) -> f64 {
        let index = |score: f64| {
            self.reset.index(zeros.iter().map(|zero| zero.price(mean + score * self.rate.deviation)))
        };
        let cut =
            |(bound, _)| roots::brent(|score| index(score) + coupon.margin - bound, -REACH, REACH, 1e-9).ok();
        let mut start = -REACH;
        let piece = |end: f64| {
            let weighted = |score: f64| normal_pdf(score) * self.reset.rate(coupon, index(score));
            quadrature::integrate(weighted, std::mem::replace(&mut start, end), end, PANEL)
        };
        self.bounds().filter_map(cut).chain([REACH]).map(piece).sum()
    }
}

impl Coupon {
    fn weights(&self, mesh: &Mesh, outlook: Outlook<'_>) -> Vec<f64> {
        let mut weights = vec![0.0; mesh.nodes()];
        self.weight.add(mesh, &mut weights, 1.0, outlook);
        weights
    }
}

/// `E[(side·(X − strike))⁺]` for a lognormal `X` with this `forward` and the standard `deviation` of its log (Black, 1976).
fn black(forward: f64, strike: f64, deviation: f64, side: f64) -> f64 {
    if strike <= 0.0 {
        return (side * (forward - strike)).max(0.0);
    }
    let upper = (forward / strike).ln() / deviation + 0.5 * deviation;
    side * (forward * normal_cdf(side * upper) - strike * normal_cdf(side * (upper - deviation)))
}
