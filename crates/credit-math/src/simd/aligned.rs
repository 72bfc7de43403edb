//! A list that starts on a cache line.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

/// The numbers in a cache line, which is also the widest register.
const LINE: usize = 8;

/// A list of `f64`, or of arrays of them, used as a slice. Unlike in a `Vec`, no vector in it straddles two cache
/// lines, which would make each write about twice as slow.
///
/// ```
/// let mut blocks: credit_math::simd::AlignedVec<_> = [[1.0; 64]].into_iter().collect();
/// blocks.resize(9, 2.0);
/// assert_eq!((blocks.len(), blocks[0][63], blocks[8][0]), (9, 1.0, 2.0));
/// assert_eq!(blocks.clone().as_ptr().addr() % 64, 0);
/// ```
#[derive(Debug)]
pub struct AlignedVec<T> {
    numbers: Vec<f64>,
    /// Where the first item starts. The last ends with `numbers`.
    start: usize,
    items: PhantomData<T>,
}

impl<T: Pod> AlignedVec<T> {
    const WIDTH: usize = size_of::<T>() / size_of::<f64>();

    /// `count` items of zeros.
    pub fn zeros(count: usize) -> Self {
        Self::aligning(vec![0.0; count * Self::WIDTH + LINE], count)
    }

    /// The first `count` items from the first cache line of `numbers`, which must have a line to spare.
    fn aligning(mut numbers: Vec<f64>, count: usize) -> Self {
        let start = numbers.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        numbers.resize(start + count * Self::WIDTH, 0.0);
        Self { numbers, start, items: PhantomData }
    }

    /// Sets the number of items. Any new one is filled with `value`.
    #[inline]
    pub fn resize(&mut self, count: usize, value: f64) {
        if self.start + count * Self::WIDTH > self.numbers.capacity() {
            self.reserve(count.max(2 * self.len()));
        }
        self.numbers.resize(self.start + count * Self::WIDTH, value);
    }

    /// Adds an item at the end.
    pub fn push(&mut self, item: T) {
        let place = self.len();
        self.resize(place + 1, 0.0);
        self[place] = item;
    }

    fn reserve(&mut self, count: usize) {
        let mut larger = Self::aligning(Vec::with_capacity(count * Self::WIDTH + LINE), 0);
        larger.numbers.extend_from_slice(&self.numbers[self.start..]);
        *self = larger;
    }
}

impl<T> Default for AlignedVec<T> {
    fn default() -> Self {
        Self { numbers: Vec::new(), start: 0, items: PhantomData }
    }
}

impl<T: Pod> Deref for AlignedVec<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.numbers[self.start..])
    }
}

impl<T: Pod> DerefMut for AlignedVec<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.numbers[self.start..])
    }
}

impl<T: Pod> FromIterator<T> for AlignedVec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(source: I) -> Self {
        let source = source.into_iter();
        let mut list = Self::default();
        list.reserve(source.size_hint().0);
        source.for_each(|item| list.push(item));
        list
    }
}

impl<T: Pod> Clone for AlignedVec<T> {
    fn clone(&self) -> Self {
        self.iter().copied().collect()
    }
}
