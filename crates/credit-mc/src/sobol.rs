//! Scrambled Sobol points, turned into the coarse shape of Brownian paths.

use std::collections::VecDeque;

use credit_math::lanewise::normal_quantile;
use credit_math::simd::vectorised;
use rand::Rng;
use sobol_burley::parts::{owen_scramble_rev, sobol_rev};

use crate::random::seeder;
use crate::{BLOCK, Block};

/// The most stretches that a path is cut into.
const KNOTS: usize = 16;

/// The most points in one scramble.
pub(crate) const MAX_POINTS: usize = 1 << 16;

/// Brownian bridges over steps of unit variance.
#[derive(Debug, Clone)]
pub(crate) struct Bridge {
    /// The step at each knot, from 0.
    pub knots: Vec<usize>,
    /// Each knot after the last, in the order filled, between the two that are known.
    order: Vec<[usize; 3]>,
    /// For each dimension, the first block's points. Any other block is those with one word added.
    first_block: Vec<[u32; BLOCK]>,
    factors: usize,
}

impl Bridge {
    pub fn new(factors: usize, steps: usize) -> Self {
        let count = KNOTS.min(steps).min(sobol_burley::NUM_DIMENSIONS as usize / factors);
        let (mut order, mut spans) = (Vec::new(), VecDeque::from([[0, count]]));
        while let Some([left, right]) = spans.pop_front() {
            let middle = left.midpoint(right);
            if middle > left {
                order.push([left, middle, right]);
                spans.extend([[left, middle], [middle, right]]);
            }
        }
        let points = |dimension: usize| {
            std::array::from_fn(|k| sobol_rev((k as u32).reverse_bits(), dimension as u32))
        };
        Self {
            knots: (0..=count).map(|k| k * steps / count).collect(),
            order,
            first_block: (0..factors * count).map(points).collect(),
            factors,
        }
    }

    /// The sum of the shocks up to each knot, knot by knot for each factor in turn, for `width` points from `first`.
    pub fn sums(&self, (seed, scramble): (u64, u64), first: usize, width: usize) -> Vec<Block> {
        let (count, mut seeder) = (self.knots.len(), seeder(!seed, scramble));
        let mut sums = vec![[0.0; BLOCK]; self.factors * count];
        // The first dimensions, which are the most even, go to the coarsest features of every factor.
        for (rank, [left, middle, right]) in
            [[0, count - 1, count - 1]].into_iter().chain(self.order.iter().copied()).enumerate()
        {
            let [before, after] =
                [self.knots[middle] - self.knots[left], self.knots[right] - self.knots[middle]]
                    .map(|steps| steps as f64);
            let (weight, deviation) = if rank == 0 {
                (0.0, before.sqrt())
            } else {
                (before / (before + after), (before * after / (before + after)).sqrt())
            };
            for (factor, sums) in sums.chunks_mut(count).enumerate() {
                let dimension = rank * self.factors + factor;
                let (offset, word) =
                    (sobol_rev((first as u32).reverse_bits(), dimension as u32), seeder.next_u64());
                let (from, to, points, filled) =
                    (sums[left], sums[right], &self.first_block[dimension], &mut sums[middle]);
                vectorised(
                    #[inline(always)]
                    || {
                        for k in 0..width.min(BLOCK) {
                            // The shift after Owen's scramble makes each point exactly uniform.
                            let bits = owen_scramble_rev(points[k] ^ offset, word as u32).reverse_bits()
                                ^ (word >> 32) as u32;
                            let normal = normal_quantile((f64::from(bits) + 0.5) / (1u64 << 32) as f64);
                            filled[k] = from[k] + weight * (to[k] - from[k]) + deviation * normal;
                        }
                    },
                );
            }
        }
        sums
    }
}
