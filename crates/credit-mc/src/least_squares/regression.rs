//! A least-squares fit that takes its rows a block at a time, and drops columns that add nothing.

use credit_math::simd::{Kernel, MAX_LANES, Pack, Simd, dispatch};
use ndarray::Array1;
use ndarray_linalg::krylov::{AppendResult, MGS, Orthogonalizer};

use crate::{BLOCK, Block, Blocks};

/// A column is dropped if less than this share of its length is left after the ones before it.
const DEPENDENT: f64 = 1e-8;

/// The triangle of a QR factorisation of all the rows so far. The last column is the response.
#[derive(Debug, Clone)]
pub(super) struct Triangle {
    rows: Vec<Vec<f64>>,
    /// The block of rows that is absorbed next.
    pub columns: Blocks,
    /// Work space for one reflection.
    factors: Vec<f64>,
}

/// The sums are grouped in the same way whatever the width of a register, so that the bits are too.
#[inline(always)]
fn dot<S: Simd>(simd: S, a: &Block, b: &Block) -> f64 {
    let mut sums = [0.0; MAX_LANES];
    for lane in (0..MAX_LANES).step_by(Pack::<S>::LANES) {
        let mut parts = [Pack::splat(simd, 0.0); 2];
        for k in 0..BLOCK / MAX_LANES {
            let product =
                Pack::load(simd, a, k * MAX_LANES + lane) * Pack::load(simd, b, k * MAX_LANES + lane);
            parts[k % 2] = if k < 2 { product } else { parts[k % 2] + product };
        }
        (parts[0] + parts[1]).store(&mut sums, lane);
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

struct Absorb<'a> {
    rows: &'a mut [Vec<f64>],
    factors: &'a mut [f64],
    columns: &'a mut [Block],
}

impl Kernel for Absorb<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (k, row) in self.rows.iter_mut().enumerate() {
            let [own, later @ ..] = &mut self.columns[k..] else { break };
            if later.is_empty() {
                break;
            }
            // A copy can stay in the registers.
            let own = &{ *own };
            let square = dot(simd, own, own);
            // The column is all but zero, and the reflection's scale would overflow.
            if square < 1e-280 {
                continue;
            }
            let length = (row[k] * row[k] + square).sqrt().copysign(row[k]);
            let head = row[k] + length;
            let scale = 1.0 / (length * (row[k] + length));
            // All the products come first, so that they overlap with each other and with the root.
            for (entry, (factor, column)) in row[k + 1..].iter_mut().zip(self.factors.iter_mut().zip(&*later))
            {
                *factor = scale * (head * *entry + dot(simd, own, column));
                *entry -= *factor * head;
            }
            for (&factor, column) in self.factors.iter().zip(later) {
                for at in (0..BLOCK).step_by(Pack::<S>::LANES) {
                    (Pack::load(simd, column, at) - Pack::load(simd, own, at) * factor).store(column, at);
                }
            }
            row[k] = -length;
        }
    }
}

impl Triangle {
    pub fn new(columns: usize) -> Self {
        let rows = vec![vec![0.0; columns]; columns];
        Self { rows, columns: Blocks::zeros(columns), factors: vec![0.0; columns] }
    }

    /// Folds the block of rows in by Householder's reflections `I − 2vvᵀ/vᵀv`, one a column, which use it up.
    pub fn absorb(&mut self) {
        dispatch(Absorb { rows: &mut self.rows, factors: &mut self.factors, columns: &mut self.columns });
    }

    pub fn merged(mut self, other: Self) -> Self {
        for rows in other.rows.chunks(BLOCK) {
            let column = |k: usize| std::array::from_fn(|row| rows.get(row).map_or(0.0, |row| row[k]));
            self.columns = (0..other.rows.len()).map(column).collect();
            self.absorb();
        }
        self
    }

    /// The coefficients, with 0 for each column that is dropped.
    pub fn solve(&self) -> Vec<f64> {
        let count = self.rows.len() - 1;
        let column = |k: usize| self.rows.iter().map(|row| row[k]).collect::<Array1<f64>>();
        let mut basis = MGS::<f64>::new(count + 1, DEPENDENT);
        let mut kept = Vec::new();
        for k in 0..count {
            let length = column(k).dot(&column(k)).sqrt().max(f64::MIN_POSITIVE);
            if let AppendResult::Added(entries) = basis.append(column(k) / length) {
                kept.push((k, entries * length));
            }
        }
        let mut left = basis.coeff(column(count));
        let mut coefficients = vec![0.0; count];
        for (place, (k, entries)) in kept.iter().enumerate().rev() {
            coefficients[*k] = left[place] / entries[place];
            (0..place).for_each(|above| left[above] -= coefficients[*k] * entries[above]);
        }
        coefficients
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nearly_singular_basis_still_gives_the_function() {
        let basis = |x: f64| (0..14).map(move |power| x.powi(power)).chain([0.0, 3.0 - x]);
        let part = |from: f64| {
            let (mut triangle, x): (_, Block) =
                (Triangle::new(17), std::array::from_fn(|k| from + k as f64 / 640.0));
            triangle.columns =
                (0..16).map(|k| x.map(|x| basis(x).nth(k).unwrap())).chain([x.map(f64::exp)]).collect();
            triangle.absorb();
            triangle
        };
        let coefficients = part(0.9).merged(part(1.0)).solve();
        assert!(coefficients[14..] == [0.0; 2] && coefficients[..14].contains(&0.0));
        let fitted: f64 = basis(1.033).zip(coefficients).map(|(x, c)| x * c).sum();
        assert!((fitted - 1.033f64.exp()).abs() < 1e-9);
    }
}
