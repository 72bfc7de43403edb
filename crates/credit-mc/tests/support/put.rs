//! A Bermudan put with a strike of 40 at a rate of 6%, as in Longstaff and Schwartz (2001).

use credit_math::lanewise::exp;
use credit_math::simd::vectorised;
use credit_mc::least_squares::{Stopping, View};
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
        view.basis.resize(5, [1.0; BLOCK]);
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
