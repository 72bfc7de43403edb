//! A decision on values that already have kinks, such as those of a coupon's floor.
//!
//! The result is made of smooth pieces. Each join is corrected from the two pieces that meet there, so sums stay right
//! to eighth order however close an old kink comes to the decision's.

use super::{Mesh, add_at_nodes};

/// What values hold, node by node, beside a smooth part: `factor` times the positive part of `excess`.
#[derive(Debug, Clone)]
pub struct Kink {
    factor: f64,
    excess: Vec<f64>,
}

impl Kink {
    /// `excess` is smooth, and has a value for each node.
    pub fn new(factor: f64, excess: Vec<f64>) -> Self {
        Self { factor, excess }
    }
}

/// A list's value at a `place` between two nodes.
fn between(values: &[f64], place: f64) -> f64 {
    let node = place as usize;
    values[node] + place.fract() * (values[node + 1] - values[node])
}

/// Whether each kink's excess is positive, which names a smooth piece. `read` gives its value at some place.
fn piece(kinks: &[Kink], read: impl Fn(&[f64]) -> f64) -> impl Iterator<Item = bool> {
    kinks.iter().map(move |kink| read(&kink.excess) > 0.0)
}

/// A `gain` that moves against the values by `factor`, as it would be if one smooth `piece` of them went on everywhere.
fn on_piece(gain: &[f64], factor: f64, kinks: &[Kink], piece: impl IntoIterator<Item = bool>) -> Vec<f64> {
    let mut smooth = gain.to_vec();
    for (kink, is_positive) in kinks.iter().zip(piece) {
        for (gain, &excess) in smooth.iter_mut().zip(&kink.excess) {
            *gain -= factor * kink.factor * (f64::from(is_positive) * excess - excess.max(0.0));
        }
    }
    smooth
}

impl Mesh {
    /// [`add_positive_part`](Self::add_positive_part) for values with these `kinks`. The `gain` is their excess over a
    /// ceiling, with a `factor` of −1, or their shortfall from a floor, with 1.
    pub fn add_gain(
        &self,
        values: &mut [f64],
        (factor, gain): (f64, &[f64]),
        kinks: &[Kink],
        mut shares: Option<&mut [f64]>,
    ) {
        if kinks.is_empty() {
            return self.add_positive_part(values, factor, gain, shares);
        }
        add_at_nodes(values, factor, gain, shares.as_deref_mut());
        let mut pieces: Vec<Vec<bool>> = Vec::new();
        for node in 0..gain.len() {
            let here = || piece(kinks, move |excess| excess[node]);
            if !pieces.iter().any(|known| here().eq(known.iter().copied())) {
                pieces.push(here().collect());
            }
        }
        for own in pieces {
            let smooth = on_piece(gain, factor, kinks, own.iter().copied());
            let is_own = |place: f64| piece(kinks, |excess| between(excess, place)).eq(own.iter().copied());
            self.correct(values, factor, &smooth, shares.as_deref_mut(), is_own);
        }
    }

    /// Corrects the `kinks` themselves, bar any that lies where one of those `gains` is positive and so has removed it.
    pub fn correct_kinks(&self, values: &mut [f64], kinks: &[Kink], gains: &[(f64, &[f64])]) {
        for kink in kinks {
            let smooth =
                |&(factor, gain): &(f64, &[f64])| on_piece(gain, factor, std::slice::from_ref(kink), [false]);
            let gains: Vec<Vec<f64>> = gains.iter().map(smooth).collect();
            let remains = |place: f64| gains.iter().all(|gain| between(gain, place) <= 0.0);
            self.correct(values, kink.factor, &kink.excess, None, remains);
        }
    }
}

#[cfg(test)]
mod tests {
    use credit_math::special::{normal_cdf, normal_pdf};

    use super::*;

    /// `E[min(x + 2·(x − kink)⁺, ceiling)]` for a standard normal `x`, as the kink passes through the ceiling.
    #[test]
    fn a_kink_beside_a_ceiling_costs_no_accuracy() {
        let mesh = Mesh::new([-8.0, 8.0], 0.25, 1);
        let call = |strike: f64| normal_pdf(strike) - strike * normal_cdf(-strike);
        let ceiling = 0.4;
        for kink in [-1.0, 0.0, 0.27, 0.39, 0.41, 0.6, 2.0] {
            let kinks = [Kink::new(2.0, mesh.x().map(|x| x - kink).collect())];
            let mut values: Vec<f64> = mesh.x().map(|x| x + 2.0 * (x - kink).max(0.0)).collect();
            let gain: Vec<f64> = values.iter().map(|value| value - ceiling).collect();
            mesh.add_gain(&mut values, (-1.0, &gain), &kinks, None);
            mesh.correct_kinks(&mut values, &kinks, &[(-1.0, &gain)]);
            let sum: f64 = mesh.x().zip(values).map(|(x, value)| 0.25 * value * normal_pdf(x)).sum();
            let exact = match kink < ceiling {
                true => 2.0 * call(kink) - 3.0 * call((ceiling + 2.0 * kink) / 3.0),
                false => -call(ceiling),
            };
            assert!((sum - exact).abs() < 1e-6, "{kink}: {sum} against {exact}");
        }
    }
}
