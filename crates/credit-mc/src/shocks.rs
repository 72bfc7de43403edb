//! The standard normal shocks of one block of paths.

use credit_math::simd::vectorised;

use crate::sobol::Bridge;
use crate::{BLOCK, Block, Stream};

/// Hands out one block's shocks, step by step.
///
/// Each path's shocks are independent standard normal numbers, however they are drawn.
#[derive(Debug)]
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
    owed: Block,
}

impl<'a> Shocks<'a> {
    pub(crate) fn new(stream: Stream, width: usize, bridged: Option<(&'a Bridge, Vec<Block>)>) -> Self {
        let (bridge, sums) = bridged.unzip();
        let sums = sums.unwrap_or_default();
        let factors = bridge.map_or(0, |bridge| sums.len() / bridge.knots.len());
        Self {
            stream,
            width,
            bridge,
            sums,
            cursors: vec![Cursor { step: 0, knot: 0, owed: [0.0; BLOCK] }; factors],
        }
    }

    /// The next shock of a factor. Past the simulation's factors and steps, shocks are not bridged.
    pub fn draw(&mut self, factor: usize, shock: &mut Block) {
        self.stream.normals(&mut shock[..self.width]);
        let (width, sums) = (self.width.min(BLOCK), &self.sums);
        let bridged = self
            .bridge
            .zip(self.cursors.get_mut(factor))
            .filter(|(bridge, cursor)| Some(&cursor.step) < bridge.knots.last());
        vectorised(
            #[inline(always)]
            || {
                if let Some((bridge, Cursor { step, knot, owed })) = bridged {
                    if *step == bridge.knots[*knot] {
                        let at = factor * bridge.knots.len() + *knot;
                        (0..BLOCK).for_each(|k| owed[k] = sums[at + 1][k] - sums[at][k]);
                        *knot += 1;
                    }
                    // Given the sum of the shocks that are left, each has an equal share of it as its mean.
                    let share = 1.0 / (bridge.knots[*knot] - *step) as f64;
                    let deviation = (1.0 - share).sqrt();
                    for k in 0..width {
                        shock[k] = share * owed[k] + deviation * shock[k];
                        owed[k] -= shock[k];
                    }
                    *step += 1;
                }
                if width < BLOCK {
                    (0..BLOCK / 2).for_each(|k| shock[BLOCK / 2 + k] = -shock[k]);
                }
            },
        );
    }
}
