//! A Bermudan put with a strike of 40 at a rate of 6%, as in Longstaff and Schwartz (2001).

use credit_math::lanewise::exp;
use credit_math::simd::vectorised;
use credit_mc::least_squares::{Reversible, Stopping, View};
use credit_mc::{BLOCK, Block, Shocks};

pub struct Put {
    pub spot: f64,
    pub volatility: f64,
    /// 50 to a year.
    pub dates: usize,
}

impl Stopping<1> for Put {
    fn dates(&self) -> usize {
        self.dates
    }

    fn start(&self) -> [f64; 1] {
        [self.spot]
    }

    fn advance(&self, _: usize, [spot]: &mut [Block; 1], shocks: &mut Shocks<'_>) {
        let (deviation, mut normals) = (self.volatility * 0.02f64.sqrt(), [0.0; BLOCK]);
        shocks.draw(0, &mut normals);
        vectorised(
            #[inline(always)]
            || {
                for k in 0..BLOCK {
                    spot[k] *= exp(0.06 * 0.02 + deviation * (normals[k] - 0.5 * deviation));
                }
            },
        );
    }

    fn observe(&self, date: usize, [spot]: &[Block; 1], view: &mut View) {
        view.discount = [(-0.06 * 0.02 * (date + 1) as f64).exp(); BLOCK];
        view.basis.resize(5, 1.0);
        vectorised(
            #[inline(always)]
            || {
                for k in 0..BLOCK {
                    view.payoff[k] = 40.0 - spot[k];
                }
                for power in 1..5 {
                    let lower = view.basis[power - 1];
                    for k in 0..BLOCK {
                        view.basis[power][k] = lower[k] * (spot[k] * 0.025);
                    }
                }
            },
        );
    }
}

impl Reversible<1> for Put {
    fn retreat(&self, date: usize, [spot]: &mut [Block; 1], shocks: &mut Shocks<'_>) {
        let (steps, mut normals) = ((date + 1) as f64, [0.0; BLOCK]);
        let (drift, share) = (0.06 - 0.5 * self.volatility.powi(2), steps / (steps + 1.0));
        let (mean, variance) =
            if date + 1 == self.dates { (0.02 * drift * steps, steps) } else { (0.0, share) };
        shocks.draw(0, &mut normals);
        for (spot, normal) in spot.iter_mut().zip(normals) {
            let noise = self.volatility * (0.02 * variance).sqrt() * normal;
            *spot = self.spot * (*spot / self.spot).powf(share) * (mean + noise).exp();
        }
    }
}
