//! Scrambled Sobol points, turned into the coarse shape of Brownian paths.

use std::collections::VecDeque;

use credit_math::lanewise::normal_quantile;
use credit_math::simd::vectorised;
use rand::Rng;
use sobol_burley::parts::{owen_scramble_rev, sobol_rev};

use crate::random::seeder;
use crate::{BLOCK, Block};

/// The most stretches that a path is cut into. Finer ones hold little of the variance, and use poorer dimensions.
const KNOTS: usize = 16;

/// The most points in one scramble, which is all that `sobol_burley` has.
pub(crate) const MAX_POINTS: usize = 1 << 16;

/// How one knot's sum is drawn, given two that are known: `W = Wₗ + weight·(Wᵣ − Wₗ) + deviation·Z`.
#[derive(Debug, Clone, Copy)]
struct Fill {
    left: usize,
    knot: usize,
    right: usize,
    weight: f64,
    deviation: f64,
}

/// Brownian bridges over steps of unit variance.
#[derive(Debug, Clone)]
pub(crate) struct Bridge {
    /// The step at each knot, from 0.
    pub knots: Vec<usize>,
    /// The last knot, and then the others by bisection.
    order: Vec<Fill>,
    /// For each dimension, the first block's points. Any other block is those with one word added.
    first_block: Vec<[u32; BLOCK]>,
    factors: usize,
}

impl Bridge {
    pub fn new(factors: usize, steps: usize) -> Self {
        let count = KNOTS.min(steps).min(sobol_burley::NUM_DIMENSIONS as usize / factors);
        let knots: Vec<usize> = (0..=count).map(|k| k * steps / count).collect();
        let last = Fill { left: 0, knot: count, right: count, weight: 0.0, deviation: (steps as f64).sqrt() };
        let mut order = vec![last];
        let mut spans = VecDeque::from([[0, count]]);
        while let Some([left, right]) = spans.pop_front() {
            let knot = left.midpoint(right);
            if knot > left {
                let [before, after] =
                    [knots[knot] - knots[left], knots[right] - knots[knot]].map(|n| n as f64);
                let deviation = (before * after / (before + after)).sqrt();
                order.push(Fill { left, knot, right, weight: before / (before + after), deviation });
                spans.extend([[left, knot], [knot, right]]);
            }
        }
        let points =
            |dimension| std::array::from_fn(|k| sobol_rev((k as u32).reverse_bits(), dimension as u32));
        Self { knots, order, first_block: (0..factors * count).map(points).collect(), factors }
    }

    /// The sum of the shocks up to each knot, knot by knot for each factor in turn, for `width` points from `first`.
    pub fn sums(&self, seed: u64, scramble: u64, first: usize, width: usize) -> Vec<Block> {
        let count = self.knots.len();
        let mut seeder = seeder(!seed, scramble);
        let mut sums = vec![[0.0; BLOCK]; self.factors * count];
        // The first dimensions, which are the most even, go to the coarsest features of every factor.
        for (rank, &Fill { left, knot, right, weight, deviation }) in self.order.iter().enumerate() {
            for (factor, sums) in sums.chunks_mut(count).enumerate() {
                let dimension = rank * self.factors + factor;
                let offset = sobol_rev((first as u32).reverse_bits(), dimension as u32);
                let word = seeder.next_u64();
                let points = &self.first_block[dimension];
                let (from, to) = (sums[left], sums[right]);
                let filled = &mut sums[knot];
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
