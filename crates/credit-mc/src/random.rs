//! Sixteen xoshiro256++ generators that step together.
//!
//! `rand_xoshiro` and `rand_distr` give one number a call, which cannot become vector code. So the recurrence and the
//! ziggurat are written out here, and a test holds a lane to the library's generator.

use credit_math::simd::vectorised;
use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::ziggurat::{ZIGGURAT, Ziggurat, uniform};

/// Two of the widest registers, so that one is worked on while the other waits.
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
    /// For the few normal numbers that take more than one word.
    spare: SplitMix64,
}

/// A generator for seeding, a different one for every pair.
pub(crate) fn seeder(seed: u64, stream: u64) -> SplitMix64 {
    let scatter = |word: u64| SplitMix64::seed_from_u64(word).next_u64();
    SplitMix64::seed_from_u64(scatter(scatter(seed) ^ stream))
}

impl Stream {
    /// The stream with this number.
    pub fn new(seed: u64, stream: u64) -> Self {
        let mut seeder = seeder(seed, stream);
        let mut state = [[0; LANES]; 4];
        state.as_flattened_mut().fill_with(|| seeder.next_u64());
        Self { state, spare: seeder }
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
            chunk.iter_mut().zip(self.words()).for_each(|(out, word)| *out = uniform(word));
        }
    }

    /// Fills `out` with standard normal numbers, by Marsaglia and Tsang's (2000) ziggurat.
    pub fn normals(&mut self, out: &mut [f64]) {
        let ziggurat = &*ZIGGURAT;
        vectorised(
            #[inline(always)]
            || {
                let (whole, rest) = out.as_chunks_mut();
                for chunk in whole {
                    self.fill(ziggurat, chunk);
                }
                if !rest.is_empty() {
                    let mut last = [0.0; LANES];
                    self.fill(ziggurat, &mut last);
                    rest.copy_from_slice(&last[..rest.len()]);
                }
            },
        );
    }

    #[inline(always)]
    fn fill(&mut self, ziggurat: &Ziggurat, out: &mut [f64; LANES]) {
        let words = self.words();
        let mut inside = true;
        for k in 0..LANES {
            let (x, covered) = ziggurat.point(words[k]);
            (out[k], inside) = (x, inside & covered);
        }
        if !inside {
            for (out, word) in out.iter_mut().zip(words).filter(|(_, word)| !ziggurat.point(*word).1) {
                *out = ziggurat.normal(word, &mut self.spare);
            }
        }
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
    fn the_tails_have_their_weight_on_both_sides_of_the_lowest_layer() {
        let (mut stream, mut normals) = (Stream::new(2, 0), vec![0.0; 1 << 16]);
        let (edges, mut counts) = ([0.05, 1.0, 2.0, 3.0, 3.7, 4.1, 4.5], [0.0; 7]);
        for _ in 0..1024 {
            stream.normals(&mut normals);
            for (count, edge) in counts.iter_mut().zip(edges) {
                *count += normals.iter().filter(|z| z.abs() > edge).count() as f64;
            }
        }
        for (count, probability) in counts.into_iter().zip(edges.map(|edge| 2.0 * normal_cdf(-edge))) {
            let expected = probability * f64::from(1 << 26);
            let deviation = (expected * (1.0 - probability)).sqrt();
            assert!((count - expected).abs() < 4.0 * deviation, "{count} {expected}");
        }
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
