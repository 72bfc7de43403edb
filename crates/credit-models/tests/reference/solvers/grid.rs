//! An explicit finite-difference step on an even grid that moves.
//!
//! The rows are a credit factor `x`, and the columns the rate's factor `y`.

/// Even nodes.
#[derive(Debug, Clone, Copy)]
pub struct Axis {
    pub low: f64,
    pub gap: f64,
    pub count: usize,
}

impl Axis {
    /// With no intervals it is one node.
    pub fn new(low: f64, high: f64, intervals: usize) -> Self {
        let gap = if intervals == 0 { 1.0 } else { (high - low) / intervals as f64 };
        Self { low, gap, count: intervals + 1 }
    }

    pub fn node(&self, index: usize) -> f64 {
        self.low + self.gap * index as f64
    }

    /// `exp(constant − loading·node)` at each node.
    pub fn exponentials(&self, constant: f64, loading: f64) -> Vec<f64> {
        let ratio = (-loading * self.gap).exp();
        let mut next = (constant - loading * self.low).exp();
        let term = |_| {
            let term = next;
            next *= ratio;
            term
        };
        (0..self.count).map(term).collect()
    }
}

/// A number at each node, inside a border of ghost nodes.
#[derive(Debug, Clone)]
pub struct Field {
    pub rows: usize,
    pub columns: usize,
    values: Vec<f64>,
}

impl Field {
    pub fn filled(rows: usize, columns: usize, value: f64) -> Self {
        Self { rows, columns, values: vec![value; (rows + 2) * (columns + 2)] }
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[(i + 1) * (self.columns + 2) + 1..][..self.columns]
    }

    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.values[(i + 1) * (self.columns + 2) + 1..][..self.columns]
    }

    /// Continues the values in a straight line. At a CIR rate of 0 it is a parabola, since the equation holds there.
    fn fill_border(&mut self, starts_at_zero: bool) {
        let width = self.columns + 2;
        for row in self.values.chunks_exact_mut(width) {
            row[0] = if starts_at_zero { 3.0 * (row[1] - row[2]) + row[3] } else { 2.0 * row[1] - row[2] };
            row[width - 1] = 2.0 * row[width - 2] - row[width - 3];
        }
        let inward = if self.rows == 1 { 0 } else { width };
        for j in 0..width {
            let first = width + j;
            let last = self.rows * width + j;
            self.values[j] = 2.0 * self.values[first] - self.values[first + inward];
            self.values[last + width] = 2.0 * self.values[last] - self.values[last - inward];
        }
    }

    /// How much the values change across the cell of a node.
    pub fn change_across(&self, i: usize, j: usize) -> f64 {
        let down = self.row((i + 1).min(self.rows - 1))[j] - self.row(i.saturating_sub(1))[j];
        let along = self.row(i)[(j + 1).min(self.columns - 1)] - self.row(i)[j.saturating_sub(1)];
        0.5 * (down * down + along * along).sqrt()
    }
}

/// The moments of one step's move, in cells of the later grid and from the node of the same place in it.
pub struct Step {
    /// The mean move in `x` is the sum of a part for each row and a part for each column.
    pub x_mean_by_row: Vec<f64>,
    pub x_mean_by_column: Vec<f64>,
    pub x_variance: f64,
    /// These are by column.
    pub y_mean: Vec<f64>,
    pub y_variance: Vec<f64>,
    pub covariance: Vec<f64>,
    /// The discount factor is a product, likewise.
    pub discount_by_row: Vec<f64>,
    pub discount_by_column: Vec<f64>,
    pub starts_at_zero: bool,
}

impl Step {
    /// The scheme is stable while this is below 1.
    pub fn load(&self) -> f64 {
        let largest = |list: &[f64]| list.iter().fold(0.0, |most: f64, item| most.max(item.abs()));
        let ends = |list: &[f64]| [list[0], list[list.len() - 1]];
        let corners =
            ends(&self.x_mean_by_row).map(|row| largest(&ends(&self.x_mean_by_column).map(|c| row + c)));
        self.x_variance + largest(&self.y_variance) + largest(&corners) + largest(&self.y_mean)
    }

    /// Sets `earlier` to the mean of `later`. With central differences `δ` and the move `(a, b)`,
    ///
    /// ```text
    /// E[f] = f + E[a]·δx f + E[b]·δy f + ½E[a²]·δxx f + ½E[b²]·δyy f + E[ab]·δx δy f
    /// ```
    pub fn expect(&self, later: &mut Field, earlier: &mut Field) {
        later.fill_border(self.starts_at_zero);
        let n = later.columns;
        let by_column = &self.x_mean_by_column[..n];
        let y_mean = &self.y_mean[..n];
        let y_variance = &self.y_variance[..n];
        let covariance = &self.covariance[..n];
        for i in 0..later.rows {
            let shifted = |row: usize| [0, 1, 2].map(|k| &later.values[row * (n + 2) + k..][..n]);
            let [below_left, below, below_right] = shifted(i);
            let [left, here, right] = shifted(i + 1);
            let [above_left, above, above_right] = shifted(i + 2);
            let by_row = self.x_mean_by_row[i];
            let means = &mut earlier.row_mut(i)[..n];
            for j in 0..n {
                let a = by_row + by_column[j];
                let b = y_mean[j];
                let in_x = a * (above[j] - below[j])
                    + (self.x_variance + a * a) * (above[j] - 2.0 * here[j] + below[j]);
                let in_y =
                    b * (right[j] - left[j]) + (y_variance[j] + b * b) * (right[j] - 2.0 * here[j] + left[j]);
                let twist = above_right[j] - above_left[j] - below_right[j] + below_left[j];
                means[j] = here[j] + 0.5 * (in_x + in_y) + 0.25 * (covariance[j] + a * b) * twist;
            }
        }
    }

    /// Discounts `values` over the step, with half of the `income` paid at each end.
    pub fn discount(&self, values: &mut Field, income: f64) {
        for (i, by_row) in self.discount_by_row.iter().enumerate() {
            for (value, by_column) in values.row_mut(i).iter_mut().zip(&self.discount_by_column) {
                *value = (*value + 0.5 * income) * by_row * by_column + 0.5 * income;
            }
        }
    }
}
