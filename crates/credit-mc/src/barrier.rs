//! Checks of a block against a barrier. A distance is positive on the safe side.

use credit_math::lanewise::{exp, greater};
use credit_math::simd::vectorised;

use crate::{BLOCK, Block};

/// A check on one date. Each path of `alive`, a set of bits, whose `distance` is 0 or less is taken
/// out of the set and returned.
///
/// ```
/// let (mut alive, mut distance) = (u64::MAX, [1.0; credit_mc::BLOCK]);
/// distance[3] = -0.1;
/// assert!(credit_mc::barrier::discrete(&mut alive, &distance).eq([3]));
/// assert_eq!(credit_mc::barrier::discrete(&mut alive, &distance).count(), 0);
/// ```
pub fn discrete(alive: &mut u64, distance: &Block) -> impl Iterator<Item = usize> + use<> {
    let below = vectorised(
        #[inline(always)]
        || {
            let mut below = 0;
            for (k, &distance) in distance.iter().enumerate() {
                below |= u64::from(distance <= 0.0) << k;
            }
            below
        },
    );
    let stopped = *alive & below;
    *alive ^= stopped;
    members(stopped)
}

/// The paths in a set of bits.
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let path = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(path)
    })
}

/// A check over a whole step, for a distance that is Brownian with this `variance` over it. Each
/// path's probability of `survival` is multiplied by the probability that its bridge stayed clear,
/// `1 − exp(−2·before·after / variance)`.
pub fn continuous(survival: &mut Block, [before, after]: [&Block; 2], variance: f64) {
    let scale = -2.0 / variance.max(1e-300);
    vectorised(
        #[inline(always)]
        || {
            for k in 0..BLOCK {
                survival[k] *= 1.0 - exp(scale * (greater(before[k], 0.0) * greater(after[k], 0.0)));
            }
        },
    );
}
