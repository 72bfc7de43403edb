//! Sixteen xoshiro256++ generators that step together.

use credit_math::lanewise::{cos_sin, ln};
use credit_math::simd::vectorised;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

const LANES: usize = 16;

/// Random numbers that depend only on a seed and on a stream's number.
///
/// Giving each block of paths its own stream is what makes a result independent of the threads.
///
/// ```
/// let mut normals = [0.0; 1000];
/// credit_mc::Stream::new(7, 0).normals(&mut normals);
/// assert!(normals.iter().sum::<f64>().abs() < 100.0);
/// ```
#[derive(Debug, Clone)]
pub struct Stream {
    state: [[u64; LANES]; 4],
}

/// A generator for seeding, a different one for every pair.
pub(crate) fn seeder(seed: u64, stream: u64) -> SplitMix64 {
    let scatter = |word: u64| SplitMix64::seed_from_u64(word).next_u64();
    SplitMix64::seed_from_u64(scatter(scatter(seed) ^ stream))
}

/// The top 52 bits as a number from 1 up to 2.
#[inline(always)]
fn one_to_two(word: u64) -> f64 {
    f64::from_bits(word >> 12 | 1f64.to_bits())
}

impl Stream {
    /// The stream with this number.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut seeder = seeder(seed, stream);
        Self { state: [(); 4].map(|()| [(); LANES].map(|()| seeder.next_u64())) }
    }

    /// Blackman and Vigna's recurrence, in each lane.
    #[inline(always)]
    fn words(&mut self) -> [u64; LANES] {
        let ([a, b, c, d], mut words) = (&mut self.state, [0; LANES]);
        for k in 0..LANES {
            words[k] = a[k].wrapping_add(d[k]).rotate_left(23).wrapping_add(a[k]);
            let (mixed_c, mixed_d) = (c[k] ^ a[k], d[k] ^ b[k]);
            (a[k], b[k], c[k], d[k]) =
                (a[k] ^ mixed_d, b[k] ^ mixed_c, mixed_c ^ (b[k] << 17), mixed_d.rotate_left(45));
        }
        words
    }

    /// Fills `out` with numbers uniform above 0 and up to 1.
    pub fn uniforms(&mut self, out: &mut [f64]) {
        for chunk in out.chunks_mut(LANES) {
            chunk.iter_mut().zip(self.words()).for_each(|(out, word)| *out = 2.0 - one_to_two(word));
        }
    }

    /// Fills `out` with standard normal numbers, by Box and Muller's method.
    pub fn normals(&mut self, out: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                let (whole, rest) = out.as_chunks_mut();
                for chunk in whole {
                    *chunk = self.normal_pairs();
                }
                if !rest.is_empty() {
                    rest.copy_from_slice(&self.normal_pairs()[..rest.len()]);
                }
            },
        );
    }

    #[inline(always)]
    fn normal_pairs(&mut self) -> [f64; 2 * LANES] {
        let (radii, angles, mut out) = (self.words(), self.words(), [0.0; 2 * LANES]);
        for k in 0..LANES {
            let radius = (-2.0 * ln(2.0 - one_to_two(radii[k]))).sqrt();
            // The angle covers half the circle, and a spare bit picks the half.
            let [cosine, sine] = cos_sin(2.0 * one_to_two(angles[k]) - 3.0);
            out[k] = f64::from_bits((radius * cosine).to_bits() ^ (angles[k] << 63));
            out[k + LANES] = radius * sine;
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use credit_math::special::normal_cdf;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn each_lane_is_the_reference_generator() {
        let mut stream = Stream::new(3, 4);
        let bytes: Vec<u8> = stream.state.iter().flat_map(|word| word[5].to_le_bytes()).collect();
        let mut reference = Xoshiro256PlusPlus::from_seed(bytes.try_into().unwrap());
        assert!((0..100).all(|_| stream.words()[5] == reference.next_u64()));
    }

    #[test]
    fn normals_and_uniforms_pass_kolmogorovs_test() {
        let (mut normals, mut uniforms) = (vec![0.0; 200_003], vec![0.0; 200_003]);
        Stream::new(1, 0).normals(&mut normals);
        Stream::new(1, 1).uniforms(&mut uniforms);
        let paired: f64 =
            normals.iter().zip(&normals[LANES..]).map(|(a, b)| (a * a - 1.0) * (b * b - 1.0) + a * b).sum();
        assert!(paired.abs() < 4.0 * (5.0 * 200_000f64).sqrt());
        for mut draws in [normals.into_iter().map(normal_cdf).collect(), uniforms] {
            draws.sort_by(f64::total_cmp);
            let gap =
                draws.iter().enumerate().map(|(k, u)| (u - k as f64 / 200_003.0).abs()).fold(0.0, f64::max);
            assert!(gap * 200_003f64.sqrt() < 1.63);
        }
    }
}
