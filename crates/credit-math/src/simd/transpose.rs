//! Transposes a square block of registers.

use pulp::Simd;

use super::{MAX_LANES, Pack};

/// Swaps rows and lanes among the first [`Pack::LANES`] entries of `block`.
#[inline(always)]
pub fn transpose<S: Simd>(block: &mut [Pack<S>; MAX_LANES]) {
    #[cfg(target_arch = "x86_64")]
    {
        let simd: &dyn std::any::Any = &{ block[0].simd };
        if let Some(&simd) = simd.downcast_ref() {
            return x86::eight(simd, block);
        }
        if let Some(&simd) = simd.downcast_ref() {
            return x86::four(simd, block);
        }
    }
    let source = *block;
    for (row, pack) in block.iter_mut().enumerate().take(Pack::<S>::LANES) {
        let lanes: &mut [f64] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut pack.lanes));
        for (lane, from) in lanes.iter_mut().zip(&source) {
            *lane = bytemuck::cast_slice(std::slice::from_ref(&from.lanes))[row];
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::cast;
    use pulp::x86::{V3, V4};

    use super::{MAX_LANES, Pack, Simd};

    /// Replaces rows `a` and `b` by two shuffles of the pair.
    macro_rules! exchange {
        ($block:ident, $pairs:expr, $set:expr, $low:ident $(::<$l:literal>)?, $high:ident $(::<$h:literal>)?) => {
            for (a, b) in $pairs {
                let (first, second) = (cast($block[a].lanes), cast($block[b].lanes));
                $block[a].lanes = cast($set.$low$(::<$l>)?(first, second));
                $block[b].lanes = cast($set.$high$(::<$h>)?(first, second));
            }
        };
    }

    #[inline(always)]
    #[rustfmt::skip]
    pub(super) fn four<S: Simd>(simd: V3, block: &mut [Pack<S>; MAX_LANES]) {
        exchange!(block, [(0, 1), (2, 3)], simd.avx, _mm256_unpacklo_pd, _mm256_unpackhi_pd);
        exchange!(block, [(0, 2), (1, 3)], simd.avx,
            _mm256_permute2f128_pd::<0x20>, _mm256_permute2f128_pd::<0x31>);
    }

    #[inline(always)]
    #[rustfmt::skip]
    pub(super) fn eight<S: Simd>(simd: V4, block: &mut [Pack<S>; MAX_LANES]) {
        exchange!(block, [(0, 1), (2, 3), (4, 5), (6, 7)], simd.avx512f,
            _mm512_unpacklo_pd, _mm512_unpackhi_pd);
        exchange!(block, [(0, 2), (1, 3), (4, 6), (5, 7)], simd.avx512f,
            _mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>);
        exchange!(block, [(0, 4), (1, 5), (2, 6), (3, 7)], simd.avx512f,
            _mm512_shuffle_f64x2::<0x88>, _mm512_shuffle_f64x2::<0xdd>);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{InstructionSet, Kernel};

    struct Check;

    impl Kernel for Check {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            let mut matrix: Vec<f64> = (0..64).map(f64::from).collect();
            let mut block = std::array::from_fn(|row| Pack::load(simd, &matrix, 8 * row));
            transpose(&mut block);
            for (row, pack) in block.iter().enumerate().take(Pack::<S>::LANES) {
                pack.store(&mut matrix, 8 * row);
                for lane in 0..Pack::<S>::LANES {
                    assert_eq!(matrix[8 * row + lane], (8 * lane + row) as f64);
                }
            }
        }
    }

    #[test]
    fn every_instruction_set_transposes() {
        for set in InstructionSet::available() {
            set.run(Check);
        }
    }
}
