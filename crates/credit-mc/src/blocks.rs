//! A list of blocks that starts on a cache line.

use std::ops::{Deref, DerefMut};

use crate::{BLOCK, Block};

/// The numbers in a cache line, which is also the widest register.
const LINE: usize = 8;

/// A list of blocks, used as a slice. Unlike in a `Vec`, no vector in it straddles two cache lines, which would
/// make each write about twice as slow.
///
/// ```
/// let mut blocks: credit_mc::Blocks = [[1.0; credit_mc::BLOCK]].into_iter().collect();
/// blocks.resize(9, 2.0);
/// assert_eq!((blocks.len(), blocks[0][63], blocks[8][0]), (9, 1.0, 2.0));
/// assert_eq!(blocks.clone().as_ptr().addr() % 64, 0);
/// ```
#[derive(Debug, Default)]
pub struct Blocks {
    numbers: Vec<f64>,
    /// Where the first block starts. The last ends with `numbers`.
    start: usize,
}

impl Blocks {
    /// Sets the number of blocks. Any new one has `value` on every path.
    #[inline]
    pub fn resize(&mut self, count: usize, value: f64) {
        if self.start + count * BLOCK > self.numbers.capacity() {
            self.reserve(count.max(2 * self.len()));
        }
        self.numbers.resize(self.start + count * BLOCK, value);
    }

    /// Adds a block at the end.
    pub fn push(&mut self, block: Block) {
        let place = self.len();
        self.resize(place + 1, 0.0);
        self[place] = block;
    }

    fn reserve(&mut self, count: usize) {
        let mut numbers: Vec<f64> = Vec::with_capacity(count * BLOCK + LINE);
        let start = numbers.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        numbers.resize(start, 0.0);
        numbers.extend_from_slice(self.as_flattened());
        *self = Self { numbers, start };
    }
}

impl Deref for Blocks {
    type Target = [Block];

    #[inline(always)]
    fn deref(&self) -> &[Block] {
        self.numbers[self.start..].as_chunks().0
    }
}

impl DerefMut for Blocks {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Block] {
        self.numbers[self.start..].as_chunks_mut().0
    }
}

impl FromIterator<Block> for Blocks {
    fn from_iter<I: IntoIterator<Item = Block>>(source: I) -> Self {
        let (source, mut blocks) = (source.into_iter(), Self::default());
        blocks.reserve(source.size_hint().0);
        source.for_each(|block| blocks.push(block));
        blocks
    }
}

impl Clone for Blocks {
    fn clone(&self) -> Self {
        self.iter().copied().collect()
    }
}

/// The same for a value of its own.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub T);
