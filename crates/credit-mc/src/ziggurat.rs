//! The normal density under a stack of layers of equal area. A point in a layer is nearly always under the
//! density, and is then a normal number for the price of one multiplication.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use credit_math::lanewise::{exp, ln};
use credit_math::roots;
use credit_math::special::normal_cdf;
use rand::Rng;

/// A word's low bits choose the layer, and its top 52 the point.
const LAYERS: usize = 1024;

pub(crate) struct Ziggurat {
    /// Each layer's half-width, from the bottom, and then 0. The lowest stands for the tails too.
    widths: [f64; LAYERS + 1],
    /// Each width again, with its last 16 bits given over to the share of it that the layer above covers, rounded
    /// down. Fetching from a table is the slowest part of a vector draw, and this halves it.
    packed: [f64; LAYERS],
}

pub(crate) static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    // The tail must start where the layers then just reach the top of the density.
    let start = roots::brent(|start| stack(start).1, 3.9, 4.2, 1e-14).unwrap_or(f64::NAN);
    let (widths, _) = stack(start);
    let covered = |k: usize| (65_536.0 * widths[k + 1] / widths[k]) as u64;
    let packed = std::array::from_fn(|k| f64::from_bits(widths[k].to_bits() & !0xffff | covered(k)));
    Ziggurat { widths, packed }
});

fn density(x: f64) -> f64 {
    exp(-0.5 * x * x)
}

/// The widths for a tail from `start`, and how far the last layer ends above the density's top.
fn stack(start: f64) -> ([f64; LAYERS + 1], f64) {
    let area = start * density(start) + TAU.sqrt() * normal_cdf(-start);
    let (mut widths, mut height) = ([0.0; LAYERS + 1], density(start));
    widths[0] = area / height;
    for width in &mut widths[1..LAYERS] {
        *width = (-2.0 * ln(height)).max(1e-4).sqrt();
        height += area / *width;
    }
    (widths, height - 1.0)
}

/// A word's top 52 bits as a number above 0 and up to 1.
#[inline(always)]
pub(crate) fn uniform(word: u64) -> f64 {
    2.0 - f64::from_bits(word >> 12 | 1f64.to_bits())
}

/// A normal number above `start`, by Marsaglia's (1964) method.
fn tail(start: f64, spare: &mut impl Rng) -> f64 {
    loop {
        let [excess, height] = [start, 1.0].map(|rate| -ln(uniform(spare.next_u64())) / rate);
        if 2.0 * height > excess * excess {
            return start + excess;
        }
    }
}

impl Ziggurat {
    /// The word's point, and whether the layer above surely covers it, which makes it a normal number.
    #[inline(always)]
    pub fn point(&self, word: u64) -> (f64, bool) {
        let width = self.packed[word as usize % LAYERS];
        let share = f64::from_bits(word >> 12 | 2f64.to_bits()) - 3.0;
        (share * width, share.abs() + 1.0 < f64::from_bits(width.to_bits() << 48 >> 12 | 1f64.to_bits()))
    }

    /// The normal number for any word.
    #[cold]
    pub fn normal(&self, mut word: u64, spare: &mut impl Rng) -> f64 {
        loop {
            let layer = word as usize % LAYERS;
            let x = self.point(word).0;
            let [outer, inner] = [self.widths[layer], self.widths[layer + 1]];
            if x.abs() < inner {
                return x;
            } else if layer == 0 {
                return tail(inner, spare).copysign(x);
            }
            let height = density(outer) + uniform(spare.next_u64()) * (density(inner) - density(outer));
            if height < density(x) {
                return x;
            }
            word = spare.next_u64();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layer_has_the_same_area() {
        let widths = &ZIGGURAT.widths;
        let area = widths[0] * density(widths[1]);
        for &[outer, inner] in widths[1..].array_windows() {
            assert!((outer * (density(inner) - density(outer)) / area - 1.0).abs() < 1e-8);
        }
    }
}
