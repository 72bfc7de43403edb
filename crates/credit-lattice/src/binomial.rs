//! A recombining binomial lattice in two independent factors, after Nelson and Ramaswamy (1990).
//!
//! After `n` steps, node `[i, j]` lies `2i − n` and `2j − n` jumps from the start. A factor with a
//! strong drift may skip nodes. Only the nodes that the process can reach with more than a
//! negligible probability are visited, so the work grows with the square of the steps, not the cube.

use std::ops::RangeInclusive;

use credit_math::InputError;
use rayon::prelude::*;

/// A node less likely than this is not followed further, since it would change a value only by rounding.
const NEGLIGIBLE: f64 = 1e-15;

/// The most nodes that one step may hold, and the most for each step of the lattice's depth. An
/// ordinary lattice needs under 200 for each; one that needs more is being torn apart by its drift.
const MAX_NODES: usize = 4_000_000;
const MAX_NODES_PER_STEP: usize = 1000;

/// Rows are shared out among threads in groups of at least this many nodes, which outweigh the cost of a task.
const NODES_PER_TASK: usize = 4096;

/// A node's indices in the two factors.
pub type Node = [i64; 2];

/// One factor's move: to index `+ skip + 1` with probability `up`, and otherwise to `+ skip`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Branch {
    skip: i64,
    up: f64,
}

impl Branch {
    /// The move with an explicit skip and probability.
    pub fn new(skip: i64, up: f64) -> Self {
        Self { skip, up }
    }

    /// The move whose mean is `drift`, measured in jumps.
    #[inline]
    pub fn with_drift(drift: f64) -> Self {
        let place = 0.5 + 0.5 * drift;
        if (0.0..=1.0).contains(&place) {
            return Self { skip: 0, up: place };
        }
        let skip = place.floor();
        Self { skip: skip as i64, up: place - skip }
    }

    /// Both changes in the index, with their probabilities.
    pub fn outcomes(self) -> [(i64, f64); 2] {
        [(self.skip, 1.0 - self.up), (self.skip + 1, self.up)]
    }
}

/// How the two factors move.
pub trait Process: Sync {
    /// What a node needs to know of itself to be valued.
    type State;

    /// The state at a node, and each factor's move from it.
    fn at(&self, step: usize, node: Node) -> (Self::State, [Branch; 2]);
}

/// The rectangle of nodes that one step visits.
#[derive(Debug, Clone, Copy)]
struct Region {
    first: Node,
    last: Node,
}

impl Region {
    const EMPTY: Self = Self { first: [i64::MAX; 2], last: [i64::MIN; 2] };

    fn range(self, factor: usize) -> RangeInclusive<i64> {
        self.first[factor]..=self.last[factor]
    }

    fn size(self, factor: usize) -> usize {
        self.last[factor].abs_diff(self.first[factor]).saturating_add(1) as usize
    }

    fn count(self) -> usize {
        self.size(0).saturating_mul(self.size(1))
    }

    /// The place of the nearest node that is inside.
    #[inline]
    fn index(self, node: Node) -> usize {
        let offset = |k: usize| (node[k].min(self.last[k]) - self.first[k]).max(0) as usize;
        offset(0) * self.size(1) + offset(1)
    }

    fn nodes(self) -> impl Iterator<Item = Node> {
        self.range(0).flat_map(move |i| self.range(1).map(move |j| [i, j]))
    }
}

/// The four nodes that follow `node`, with their probabilities.
#[inline]
fn children(node: Node, [first, second]: [Branch; 2]) -> [(Node, f64); 4] {
    let ([a, b], [c, d]) = (first.outcomes(), second.outcomes());
    [(a, c), (a, d), (b, c), (b, d)].map(|((i, p), (j, q))| ([node[0] + i, node[1] + j], p * q))
}

/// A process on Nelson and Ramaswamy's (1990) recombining lattice, of a given depth.
#[derive(Debug)]
pub struct Lattice<P> {
    process: P,
    regions: Vec<Region>,
}

/// The values of `N` claims today and one step later.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Root<const N: usize> {
    /// Today's values.
    pub values: [f64; N],
    /// The four nodes of the first step: each one's probability and values.
    pub next: [(f64, [f64; N]); 4],
}

impl<const N: usize> Root<N> {
    /// The covariance, over the first step, of two functions of the claims' values.
    pub fn covariance(&self, a: impl Fn(&[f64; N]) -> f64, b: impl Fn(&[f64; N]) -> f64) -> f64 {
        let mean =
            |f: &dyn Fn(&[f64; N]) -> f64| self.next.iter().map(|(p, values)| p * f(values)).sum::<f64>();
        let (mean_a, mean_b) = (mean(&a), mean(&b));
        mean(&|values| (a(values) - mean_a) * (b(values) - mean_b))
    }

    /// The coefficients of the regression of `target` on two instruments over the first step.
    /// They are not finite if the instruments do not move apart.
    pub fn regression(
        &self,
        target: impl Fn(&[f64; N]) -> f64,
        a: impl Fn(&[f64; N]) -> f64,
        b: impl Fn(&[f64; N]) -> f64,
    ) -> [f64; 2] {
        let aa = self.covariance(&a, &a);
        let ab = self.covariance(&a, &b);
        let bb = self.covariance(&b, &b);
        let (at, bt) = (self.covariance(&a, &target), self.covariance(&b, &target));
        let determinant = aa * bb - ab * ab;
        [(at * bb - bt * ab) / determinant, (bt * aa - at * ab) / determinant]
    }
}

impl<P: Process> Lattice<P> {
    /// Finds the nodes that `process` can reach in `steps` steps. Fails if they would not fit in memory.
    pub fn new(process: P, steps: usize) -> Result<Self, InputError> {
        if steps == 0 {
            return Err(InputError::new("method.steps", steps, "at least 1"));
        }
        let most = MAX_NODES.min(MAX_NODES_PER_STEP * steps.max(100));
        let mut regions = vec![Region { first: [0; 2], last: [0; 2] }];
        let mut mass = vec![1.0];
        let mut moves = Vec::new();
        for step in 0..steps {
            let likely = regions[step].nodes().zip(&mass).filter(|(_, mass)| **mass > NEGLIGIBLE);
            moves.clear();
            moves.extend(likely.map(|(node, &mass)| (node, process.at(step, node).1, mass)));
            let mut next = Region::EMPTY;
            for (node, branches, _) in &moves {
                for k in 0..2 {
                    let below = node[k].saturating_add(branches[k].skip);
                    next.first[k] = next.first[k].min(below);
                    next.last[k] = next.last[k].max(below.saturating_add(1));
                }
            }
            if next.count() > most {
                let allowed = format!(
                    "such that a step has at most {most} nodes; here the lattice spreads too wide, so use the accurate engine"
                );
                return Err(InputError::new("method.steps", steps, allowed));
            }
            mass = vec![0.0; next.count()];
            for &(node, branches, here) in &moves {
                for (child, probability) in children(node, branches) {
                    mass[next.index(child)] += here * probability;
                }
            }
            regions.push(next);
        }
        Ok(Self { process, regions })
    }

    /// Rolls `N` claims back together. `value` gets the step, the node's state and the claims'
    /// expected values one step on, undiscounted. At the last step those are 0.
    pub fn roll_back<const N: usize>(
        &self,
        value: impl Fn(usize, &P::State, [f64; N]) -> [f64; N] + Sync,
    ) -> Root<N> {
        let last = self.regions.len() - 1;
        let mut current: Vec<[f64; N]> = Vec::new();
        let mut later = Vec::new();
        for (step, region) in self.regions.iter().enumerate().rev() {
            std::mem::swap(&mut current, &mut later);
            current.resize(region.count(), [0.0; N]);
            let rows =
                current.par_chunks_mut(region.size(1)).with_min_len(NODES_PER_TASK.div_ceil(region.size(1)));
            rows.enumerate().for_each(|(row, cells)| {
                for (cell, j) in cells.iter_mut().zip(region.range(1)) {
                    let node = [region.first[0] + row as i64, j];
                    let (state, branches) = self.process.at(step, node);
                    let mut expected = [0.0; N];
                    if step < last {
                        for (child, probability) in children(node, branches) {
                            let values = later[self.regions[step + 1].index(child)];
                            (0..N).for_each(|k| expected[k] += probability * values[k]);
                        }
                    }
                    *cell = value(step, &state, expected);
                }
            });
        }
        let next = children([0; 2], self.process.at(0, [0; 2]).1);
        let next = next.map(|(child, probability)| (probability, later[self.regions[1].index(child)]));
        Root { values: current[0], next }
    }
}
