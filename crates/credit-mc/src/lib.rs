#![doc = include_str!("../README.md")]

pub mod barrier;
pub mod least_squares;
mod random;
mod sample;
mod shocks;
mod simulation;
mod sobol;
mod steps;
mod ziggurat;

pub use credit_math::simd::vectorised;
pub use credit_math::{Estimate, InputError, lanewise};
pub use random::Stream;
pub use sample::Sample;
pub use shocks::Shocks;
pub use simulation::{Goal, Progress, Simulation};
pub use steps::{GaussianStep, SquareRootStep};

/// The paths that move together: as many as a word has bits, so that a set of them is a `u64`.
pub const BLOCK: usize = 64;

/// One number for each of them.
pub type Block = [f64; BLOCK];

/// A list of blocks that starts on a cache line, used as a slice.
pub type Blocks = credit_math::simd::AlignedVec<Block>;

/// Works out `N` numbers for each path of a block, in vector code.
///
/// For that, `path` must be marked `#[inline(always)]`, call only functions that are, such as those of
/// [`lanewise`], and choose only between numbers that it has already read.
#[inline]
pub fn each_path<const N: usize>(path: impl Fn(usize) -> [f64; N]) -> [Block; N] {
    vectorised(
        #[inline(always)]
        || {
            let mut blocks = [[0.0; BLOCK]; N];
            for k in 0..BLOCK {
                let numbers = path(k);
                for n in 0..N {
                    blocks[n][k] = numbers[n];
                }
            }
            blocks
        },
    )
}
