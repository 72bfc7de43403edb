//! Values on the grid, laid out for vector instructions.

use credit_math::simd::{AlignedVec, MAX_LANES};

/// A number for each place of a [`Layout`].
pub(super) type Field = AlignedVec<f64>;

/// The rows that are worked on together: two vectors of them.
pub(super) const BAND: usize = 2 * MAX_LANES;

/// Where each node lives in a [`Field`].
///
/// A row holds one `x` and every `y`. Rows and their number are padded to whole vectors, and zeros
/// surround them, so a stencil can reach past any edge without a test.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    pub rows: usize,
    pub columns: usize,
    pub stride: usize,
}

impl Layout {
    pub fn new(rows: usize, columns: usize) -> Self {
        // Rows a large power of two apart would all compete for the same few cache lines.
        let stride = columns.next_multiple_of(MAX_LANES);
        Self { rows, columns, stride: stride + if stride.is_multiple_of(128) { MAX_LANES } else { 0 } }
    }

    /// The index of the first node of `row`.
    #[inline(always)]
    pub fn start(self, row: usize) -> usize {
        MAX_LANES + (row + 1) * self.stride
    }

    /// The indices of the nodes of `row`.
    pub fn row(self, row: usize) -> std::ops::Range<usize> {
        self.start(row)..self.start(row) + self.columns
    }

    pub fn zeros(self) -> Field {
        Field::zeros(self.start(self.rows.next_multiple_of(BAND) + 1) + MAX_LANES)
    }

    /// Each node's row, column and index.
    pub fn nodes(self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.rows).flat_map(move |i| (0..self.columns).map(move |j| (i, j, self.start(i) + j)))
    }
}
