//! Sums over part of a row to eighth order, where the part ends between two nodes.

use std::array::from_fn;
use std::sync::LazyLock;

use ndarray::Array2;

/// The nodes of the polynomial that is integrated over the cut cell, and so the order of the sums.
const WIDTH: usize = 8;
/// From the secant's root, this many of Newton's steps reach rounding.
const NEWTON_STEPS: usize = 4;

/// The nodes of the stencil that come before the cell with the cut.
const BEFORE: usize = WIDTH / 2 - 1;

/// The coefficients, constant first, of the Lagrange polynomial that is 1 at `own` and 0 at the other `nodes`.
pub(crate) fn lagrange(nodes: &[f64], own: f64) -> Vec<f64> {
    nodes.iter().filter(|&&other| other != own).fold(vec![1.0], |so_far, &other| {
        let at = |power: usize| so_far.get(power).copied().unwrap_or(0.0);
        let times_factor = |power: usize| (at(power.wrapping_sub(1)) - other * at(power)) / (own - other);
        (0..=so_far.len()).map(times_factor).collect()
    })
}

/// Those polynomials on the nodes −3 to 4.
static BASIS: LazyLock<[[f64; WIDTH]; WIDTH]> = LazyLock::new(|| {
    let nodes: [f64; WIDTH] = from_fn(|k| k as f64 - BEFORE as f64);
    nodes.map(|own| lagrange(&nodes, own)).map(|coefficients| from_fn(|power| coefficients[power]))
});

/// For each power of the way into the cell, constant first, its coefficient in each node's correction at a rising cut.
static CORRECTIONS: LazyLock<[[f64; WIDTH]; WIDTH + 1]> = LazyLock::new(|| {
    let area = |k: usize, power: usize| BASIS[k][power] / (power + 1) as f64;
    let whole_cells =
        |k: usize| (0..=k).flat_map(|m| (0..WIDTH).map(move |power| area(m, power))).sum::<f64>();
    from_fn(|power| {
        from_fn(|k| if power == 0 { whole_cells(k) - f64::from(k > BEFORE) } else { -area(k, power - 1) })
    })
});

/// A place where a smooth row of values changes sign.
#[derive(Debug, Clone, Copy)]
pub struct SignChange {
    /// The node before it, and the way from there to the next.
    node: usize,
    fraction: f64,
    rising: bool,
}

impl SignChange {
    /// Each change of sign in `row` that is at least four nodes from its ends.
    pub fn along(row: &[f64]) -> impl Iterator<Item = Self> {
        let crossed = |(_, near): &(usize, &[f64; WIDTH])| (near[BEFORE] > 0.0) != (near[BEFORE + 1] > 0.0);
        row.array_windows().enumerate().filter(crossed).map(|(start, near)| {
            let mut polynomial = [0.0; WIDTH];
            for (value, basis) in near.iter().zip(&*BASIS) {
                polynomial = from_fn(|power| polynomial[power] + value * basis[power]);
            }
            let mut fraction = near[BEFORE] / (near[BEFORE] - near[BEFORE + 1]);
            for _ in 0..NEWTON_STEPS {
                let horner = |(value, slope), c| (value * fraction + c, slope * fraction + value);
                let (value, slope): (f64, f64) = polynomial.iter().rfold((0.0, 0.0), horner);
                // Where the values are rounding noise, Newton's step can leave the cell.
                let next = fraction - value / slope;
                fraction = if (0.0..=1.0).contains(&next) { next } else { fraction };
            }
            Self { node: start + BEFORE, fraction, rising: near[BEFORE + 1] > 0.0 }
        })
    }

    /// Its place, in nodes from the row's start.
    pub fn place(self) -> f64 {
        self.node as f64 + self.fraction
    }

    /// The nodes beside it, and what each must add to weights that are 1 where the row is positive.
    pub(crate) fn corrections(self) -> impl Iterator<Item = (usize, f64)> {
        let rising =
            CORRECTIONS.iter().rfold([0.0; WIDTH], |sum, row| from_fn(|k| sum[k] * self.fraction + row[k]));
        (self.node - BEFORE..).zip(if self.rising { rising } else { rising.map(|correction| -correction) })
    }
}

/// The positive part of `excess`, and each node's weight in a sum over where it is positive.
///
/// Near a cut the weights overshoot 0 and 1, so the results are right in a sum and not node by node.
pub fn positive_part(excess: &Array2<f64>) -> (Array2<f64>, Array2<f32>) {
    let excess = excess.as_standard_layout();
    let (mut parts, mut shares) = (excess.mapv(|d| d.max(0.0)), excess.mapv(|d| f32::from(d > 0.0)));
    for (j, row) in excess.as_slice().unwrap_or_default().chunks(excess.ncols().max(1)).enumerate() {
        for (i, correction) in SignChange::along(row).flat_map(SignChange::corrections) {
            parts[[j, i]] += correction * row[i];
            shares[[j, i]] += correction as f32;
        }
    }
    (parts, shares)
}

#[cfg(test)]
mod tests {
    use credit_math::special::{normal_cdf, normal_pdf};

    use super::*;

    #[test]
    fn a_tail_of_the_normal_density_is_summed_wherever_it_is_cut() {
        let x = |i: usize| 0.25 * (i as f64 - 32.0);
        for (cut, sign) in [(0.0, 1.0), (0.1, 1.0), (-0.93, -1.0), (1.249, -1.0)] {
            let excess = Array2::from_shape_fn((1, 65), |(_, i)| sign * (x(i).exp() - f64::exp(cut)));
            let (_, shares) = positive_part(&excess);
            let tail: f64 = (0..65).map(|i| 0.25 * f64::from(shares[[0, i]]) * normal_pdf(x(i))).sum();
            assert!((tail - normal_cdf(-sign * cut)).abs() < 2e-7, "{cut}");
        }
    }
}
