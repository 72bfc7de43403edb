//! The standard normal shocks of one block of paths.

use credit_math::simd::vectorised;

use crate::sobol::Bridge;
use crate::{BLOCK, Block, Stream};

/// Hands out one block's shocks, step by step.
///
/// Each path's shocks are independent standard normal numbers, however they are drawn.
#[derive(Debug, Clone)]
pub struct Shocks<'a> {
    stream: Stream,
    /// The paths that are drawn. Any others mirror them.
    width: usize,
    bridge: Option<&'a Bridge>,
    /// The sums that the bridge set at its knots.
    sums: Vec<Block>,
    cursors: Vec<Cursor>,
}

/// How far one factor has come.
#[derive(Debug, Clone)]
struct Cursor {
    step: usize,
    /// The next knot, and what the shocks up to it must still add up to.
    knot: usize,
    remaining: Block,
}

impl<'a> Shocks<'a> {
    pub(crate) fn new(stream: Stream, width: usize, bridged: Option<(&'a Bridge, Vec<Block>)>) -> Self {
        let (bridge, sums) = bridged.unzip();
        let sums = sums.unwrap_or_default();
        let factors = bridge.map_or(0, |bridge| sums.len() / bridge.knots.len());
        let cursors = vec![Cursor { step: 0, knot: 0, remaining: [0.0; BLOCK] }; factors];
        Self { stream, width, bridge, sums, cursors }
    }

    /// The next shock of a factor. Past the simulation's factors and steps, shocks are not bridged.
    pub fn draw(&mut self, factor: usize, shock: &mut Block) {
        self.stream.normals(&mut shock[..self.width]);
        if let Some((bridge, Cursor { step, knot, remaining })) =
            self.bridge.zip(self.cursors.get_mut(factor))
            && Some(&*step) < bridge.knots.last()
        {
            if *step == bridge.knots[*knot] {
                let at = factor * bridge.knots.len() + *knot;
                *remaining = std::array::from_fn(|k| self.sums[at + 1][k] - self.sums[at][k]);
                *knot += 1;
            }
            let share = 1.0 / (bridge.knots[*knot] - *step) as f64;
            *step += 1;
            let halves = shock.as_chunks_mut().0.iter_mut().zip(remaining.as_chunks_mut().0);
            for (shock, remaining) in halves.take(self.width / HALF) {
                vectorised(
                    #[inline(always)]
                    || condition(shock, remaining, share),
                );
            }
        }
        if self.width < BLOCK {
            (0..HALF).for_each(|k| shock[HALF + k] = -shock[k]);
        }
    }
}

const HALF: usize = BLOCK / 2;

/// Given what the shocks that are left must add up to, each has an equal `share` of that as its mean, and
/// the variance `1 − share`: a Brownian bridge.
#[inline(always)]
fn condition(shock: &mut [f64; HALF], remaining: &mut [f64; HALF], share: f64) {
    let deviation = (1.0 - share).sqrt();
    for k in 0..HALF {
        shock[k] = share * remaining[k] + deviation * shock[k];
        remaining[k] -= shock[k];
    }
}
