//! Takes `max(d, 0)` on a grid without leaving an error that depends on where the kink falls.

use ndarray::{Array2, ArrayView2};

/// The positive part of `excess` at each node, and the share of each cell in which it is positive.
///
/// Taken at the nodes, a kink would make the error jump about with its place between them. So a cell
/// that the kink crosses gets the average over the cell. If the excess is `d` at the node and changes by `rise` across
/// the cell, it is positive on the share `s = ½ + d/rise`, and the average is `½·rise·s²`.
pub fn positive_part(excess: ArrayView2<'_, f64>) -> (Array2<f64>, Array2<f32>) {
    let (rows, columns) = excess.dim();
    let (mut parts, mut shares) = (excess.mapv(|d| d.max(0.0)), excess.mapv(|d| f32::from(d > 0.0)));
    let excess = excess.as_standard_layout();
    let excess = excess.as_slice().unwrap_or_default();
    let line = |i: usize| &excess[i * columns..][..columns];
    let has_negative: Vec<bool> = (0..rows).map(|i| line(i).iter().any(|&d| d < 0.0)).collect();
    let has_positive: Vec<bool> = (0..rows).map(|i| line(i).iter().any(|&d| d > 0.0)).collect();
    for i in 0..rows {
        let [before, after] = if i > 0 && i + 1 < rows { [i - 1, i + 1] } else { [i, i] };
        if !(has_negative[before..=after].contains(&true) && has_positive[before..=after].contains(&true)) {
            continue;
        }
        let row = line(i);
        let below = line(before);
        let above = line(after);
        for (j, &here) in row.iter().enumerate() {
            let across = |before: f64, after: f64| {
                let crossed = before.min(after).min(here) < 0.0 && before.max(after).max(here) > 0.0;
                if crossed { 0.5 * (after - before).abs() } else { 0.0 }
            };
            let along_y = if j > 0 && j + 1 < columns { across(row[j - 1], row[j + 1]) } else { 0.0 };
            let rise = across(below[j], above[j]).max(along_y);
            if here.abs() < 0.5 * rise {
                let share = 0.5 + here / rise;
                (parts[[i, j]], shares[[i, j]]) = (0.5 * rise * share * share, share as f32);
            }
        }
    }
    (parts, shares)
}
