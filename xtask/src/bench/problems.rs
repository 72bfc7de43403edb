//! Our side of the work that the peers do too. The scripts in `xtask/peers` have the same terms.

use credit_lattice::adi::{Axis, Backward, Bounds, Coefficients, Edge, Spacing, Step};
use credit_mc::lanewise::exp_each;
use credit_mc::least_squares::{Regress, Reversible, Rule, Stopping, View};
use credit_mc::{BLOCK, Block, Goal, Shocks, Simulation, vectorised};
use credit_models::prelude::*;

use super::Outcome;

/// The 5.5% bond of 2034, callable at par on its coupon dates from 2027, at a spread of 1% under Hull–White.
pub fn callable() -> Outcome<ReducedForm> {
    let bond =
        Bond::maturing(date(2034, 1, 15)?).coupon(0.055).call(Call::starting(date(2027, 1, 15)?, 100.0));
    let flows = bond.call_dates(CallDates::Coupon).build()?.resolve(Some(date(2024, 3, 15)?))?;
    let rates = ShortRate::hull_white(Curve::flat(0.035)?).mean_reversion(0.05).volatility(0.01).build()?;
    Ok(ReducedForm::new(flows, rates, Spread::constant(0.01))?)
}

/// The nodes in the spot and in the variance, and the steps.
pub const HESTON_GRID: [usize; 3] = [128, 32, 128];

/// Clarke and Parrott's (1999) American put under Heston's model, at the money.
///
/// With `graded`, every step has another length, so that nothing can be kept from one to the next.
pub fn heston_put([spots, variances, steps]: [usize; 3], graded: bool) -> Outcome<f64> {
    let (strike, expiry, rate, variance) = (10f64, 0.25, 0.1, 0.0625);
    let nodes =
        Spacing::new(strike.ln() - 1.5, strike.ln() + 1.5).cluster(strike.ln(), 0.15).nodes(spots - 1);
    let payoff: Vec<f64> = nodes.iter().map(|x| (strike - x.exp()).max(0.0)).collect();
    let x = Axis::logarithmic(nodes, Edge::Flat, Edge::Flat)?;
    let levels = Spacing::new(0.0, 1.5).cluster(variance, 0.1).nodes(variances - 1);
    let y = Axis::linear(levels, Edge::Linear, Edge::Linear)?;
    let mut put = Backward::new(x, y, |i, _| payoff[i]);
    let market = |v: f64| {
        let factors = Coefficients::default().x(rate, v.sqrt()).y(5.0 * (0.16 - v), 0.9 * v.sqrt());
        factors.correlation(0.1).discount(rate)
    };
    for k in 0..steps {
        let share = if graded { 0.5 + (k as f64 + 0.5) / steps as f64 } else { 1.0 };
        put.step(Step::new(share * expiry / steps as f64), market, Bounds::default().floor(&payoff));
    }
    Ok(put.read(&put.probe([strike.ln(), variance])).value)
}

/// Longstaff and Schwartz's (2001) first put: a spot of 36, a strike of 40, 6%, 20%, and 50 dates in a year.
///
/// Its state is the Brownian motion and the spot.
struct BermudanPut {
    discounts: [f64; Self::DATES],
}

impl BermudanPut {
    const DATES: usize = 50;
    const STEP: f64 = 1.0 / Self::DATES as f64;

    /// Keeps a `share` of the motion, adds noise with the variance of `steps` steps, and sets the spot on `date`.
    fn draw(date: usize, [share, steps]: [f64; 2], [motion, spot]: &mut [Block; 2], shocks: &mut Shocks<'_>) {
        let mean = 36f64.ln() + 0.04 * Self::STEP * (date + 1) as f64;
        let deviation = (steps * Self::STEP).sqrt();
        shocks.draw(0, spot);
        vectorised(
            #[inline(always)]
            || {
                for k in 0..BLOCK {
                    motion[k] = share * motion[k] + deviation * spot[k];
                    spot[k] = mean + 0.2 * motion[k];
                }
            },
        );
        exp_each(spot);
    }
}

impl Reversible<2> for BermudanPut {
    fn retreat(&self, date: usize, state: &mut [Block; 2], shocks: &mut Shocks<'_>) {
        let (steps, share) = ((date + 1) as f64, (date + 1) as f64 / (date + 2) as f64);
        Self::draw(date, if date + 1 == Self::DATES { [0.0, steps] } else { [share, share] }, state, shocks);
    }
}

impl Stopping<2> for BermudanPut {
    fn dates(&self) -> usize {
        Self::DATES
    }

    fn start(&self) -> [f64; 2] {
        [0.0, 36.0]
    }

    fn advance(&self, date: usize, state: &mut [Block; 2], shocks: &mut Shocks<'_>) {
        Self::draw(date, [1.0; 2], state, shocks);
    }

    fn observe(&self, date: usize, [_, spot]: &[Block; 2], view: &mut View) {
        view.basis.resize(4, 1.0);
        let Some([_, first, second, third]) = view.basis.first_chunk_mut() else { return };
        let discount = self.discounts[date];
        vectorised(
            #[inline(always)]
            || {
                view.discount.fill(discount);
                fill(spot, &mut view.payoff, first, second, third);
            },
        );
    }
}

/// Arguments cannot overlap, so here the compiler is free to use vectors.
#[inline(always)]
fn fill(x: &Block, payoff: &mut Block, first: &mut Block, second: &mut Block, third: &mut Block) {
    for k in 0..BLOCK {
        (payoff[k], first[k], second[k], third[k]) = (40.0 - x[k], x[k], x[k] * x[k], x[k] * x[k] * x[k]);
    }
}

/// That put on a cubic, with 100,000 independent paths to fit and as many to price.
pub fn least_squares_put() -> Outcome<Estimate> {
    let simulation = Simulation::new(1, BermudanPut::DATES).seed(1);
    let discounts = std::array::from_fn(|k| (-0.06 * BermudanPut::STEP * (k + 1) as f64).exp());
    let put = BermudanPut { discounts };
    let rule = Rule::fit_backward(&put, &simulation, 100_000, Regress::InTheMoney)?;
    Ok(rule.value(&simulation, Goal::paths(100_000))?.value)
}

/// The same put on a fine grid.
pub fn bermudan_put() -> Outcome<f64> {
    let nodes = Spacing::new(2.0, 5.5).cluster(40f64.ln(), 0.2).nodes(2000);
    let payoff: Vec<f64> = nodes.iter().map(|x| (40.0 - x.exp()).max(0.0)).collect();
    // The grid lets an issuer cap a value, so the holder's claim is rolled back with its sign turned.
    let mut short =
        Backward::new(Axis::logarithmic(nodes, Edge::Flat, Edge::Flat)?, Axis::point(0.0), |_, _| 0.0);
    let market = |_| Coefficients::default().x(0.06, 0.2).discount(0.06);
    for _ in 0..BermudanPut::DATES {
        short.cap(|i, _| -payoff[i]);
        for _ in 0..40 {
            short.step(Step::new(BermudanPut::STEP / 40.0), market, Bounds::default());
        }
    }
    Ok(-short.surface().at(36f64.ln(), 0.0).value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_problem_has_its_known_value() {
        // Ikonen and Toivanen's (2004) value, a separate solver's, and a fine tree's.
        for graded in [false, true] {
            assert!((heston_put(HESTON_GRID, graded).unwrap() - 0.5200).abs() < 1e-3);
        }
        assert!((bermudan_put().unwrap() - 4.47781).abs() < 1e-4);
        let price = callable().unwrap().solve(&Method::default()).unwrap().price();
        assert!((price.value - 100.7817).abs() < 0.003);
    }
}
