//! Elementary functions with no branches, calls or tables, so that a loop over them becomes vector code.
//!
//! They are written by hand because `std` and `libm` make a call for each number, and vector libraries fuse
//! operations where they can. Nothing is fused here, so every instruction set gives the same bits.
//! Run the loop inside [`vectorised`](crate::simd::vectorised). Arguments must not be NaN.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

use crate::simd::{Kernel, Pack, Simd, dispatch};

/// Adding this leaves a small whole number in the low bits.
const SHIFTER: f64 = 1.5 * (1u64 << 52) as f64;

/// `ln 2` in two parts, the first short enough that its multiples are exact.
const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// `1 / k!`.
pub(crate) const fn taylor<const N: usize>() -> [f64; N] {
    let (mut terms, mut k) = ([1.0; N], 1);
    while k < N {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
}

/// The polynomial with these coefficients, constant first, by Estrin's scheme. Pairing the terms makes the
/// chain of operations that wait for each other as short as the log of their number.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    const { assert!(N <= 32) };
    let mut terms = *coefficients;
    let mut power = x;
    for level in 0..5 {
        for k in 0..N {
            if k % (2 << level) == 0 && k + (1 << level) < N {
                terms[k] += terms[k + (1 << level)] * power;
            }
        }
        power *= power;
    }
    terms[0]
}

/// `[r, s]` such that `eˣ = s·eʳ`, with `r` small and `s` a power of two. Past ±708, `s` would not be a normal number.
#[inline(always)]
fn reduce(x: f64) -> [f64; 2] {
    let x = greater(lesser(x, 708.0), -708.0);
    let shifted = x * LOG2_E + SHIFTER;
    let whole = shifted - SHIFTER;
    [x - whole * LN_2_HIGH - whole * LN_2_LOW, f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)]
}

const EXP_SERIES: [f64; 13] = taylor();

/// `eˣ`, to a few units of the last place. Past ±708 it stays at its value there.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let [rest, scale] = reduce(x);
    polynomial(&EXP_SERIES, rest) * scale
}

/// The same for each of 64 numbers, in vector code. Several registers go through the series together, which is
/// quicker than a loop over [`exp`], in which each operation waits for the one before.
pub fn exp_each(values: &mut [f64; 64]) {
    dispatch(ExpEach(values));
}

struct ExpEach<'a>(&'a mut [f64; 64]);

impl Kernel for ExpEach<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        const TOGETHER: usize = 8;
        let Self(values) = self;
        let mut rests = [0.0; 64];
        for (rest, value) in rests.iter_mut().zip(values.iter_mut()) {
            [*rest, *value] = reduce(*value);
        }
        let lanes = Pack::<S>::LANES;
        let group = TOGETHER * lanes;
        for (rests, scales) in rests.chunks_exact(group).zip(values.chunks_exact_mut(group)) {
            let mut sums = [Pack::splat(simd, EXP_SERIES[12]); TOGETHER];
            for &term in EXP_SERIES[..12].iter().rev() {
                for (k, sum) in sums.iter_mut().enumerate() {
                    *sum = *sum * Pack::load(simd, rests, k * lanes) + term;
                }
            }
            for (k, &sum) in sums.iter().enumerate() {
                (sum * Pack::load(simd, scales, k * lanes)).store(scales, k * lanes);
            }
        }
    }
}

/// The natural log of a positive number that is not subnormal.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // ln m = 2 artanh(q) = Σ 2 q^(2k+1) / (2k + 1), with q = (m − 1)/(m + 1).
    const SERIES: [f64; 10] = {
        let (mut terms, mut k) = ([2.0; 10], 1);
        while k < 10 {
            terms[k] /= (2 * k + 1) as f64;
            k += 1;
        }
        terms
    };
    // The exponent that leaves a mantissa between √½ and √2.
    let exponent = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(exponent << 52).wrapping_add(1f64.to_bits()));
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    (f64::from_bits(SHIFTER.to_bits() | exponent) - (SHIFTER + 1023.0)) * LN_2
        + ratio * polynomial(&SERIES, ratio * ratio)
}

/// `N(−z)·exp(z²/2)` for `z ≥ 0`.
#[inline(always)]
fn scaled_tail(z: f64) -> f64 {
    /// A Chebyshev fit of that times `z + 5`, in powers of `(z − 5)/(z + 5)`. It is good to 3e-15.
    const FIT: [f64; 21] = [
        0.7691930497500623,
        -0.6653825028900782,
        0.4953056159700988,
        -0.3135331566700771,
        0.16502036616545226,
        -0.06911863872972274,
        0.020795066874967627,
        -0.0029933765508693786,
        -0.0007978699838039312,
        0.0005448978749485941,
        -5.9373071427205136e-05,
        -4.9758772175960855e-05,
        1.6673747442752356e-05,
        3.9719263399497806e-06,
        -2.7559947634707997e-06,
        -3.2344746467250987e-07,
        4.1846607649792156e-07,
        2.982604574829779e-08,
        -5.6554729880356734e-08,
        -2.366229872678723e-09,
        4.83134046331849e-09,
    ];
    let inverse = 1.0 / (z + 5.0);
    polynomial(&FIT, (z - 5.0) * inverse) * inverse
}

/// The standard normal distribution function. The lower tail keeps its relative precision.
#[inline(always)]
pub fn normal_cdf(x: f64) -> f64 {
    /// Further out, the density would leave the range of `exp`.
    const CERTAIN: f64 = 37.0;
    let z = lesser(x.abs(), CERTAIN);
    let tail = if z < CERTAIN { scaled_tail(z) * exp(-0.5 * z * z) } else { 0.0 };
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// Its inverse, to 1e-10, for a probability strictly between 0 and 1.
#[inline(always)]
pub fn normal_quantile(probability: f64) -> f64 {
    let tail = lesser(probability, 1.0 - probability);
    // Abramowitz and Stegun's 26.2.23, and then one step of fourth order.
    let t = (-2.0 * ln(tail)).sqrt();
    let z = t - polynomial(&[2.515517, 0.802853, 0.010328], t)
        / polynomial(&[1.0, 1.432788, 0.189269, 0.001308], t);
    let step = (2.0 * PI).sqrt() * (scaled_tail(z) - tail * exp(0.5 * z * z));
    let z = z + step * (1.0 + step * (0.5 * z + step * (1.0 + 2.0 * z * z) / 6.0));
    if probability < 0.5 { -z } else { z }
}

/// The lesser of two numbers. It is one instruction, since it need not care for NaN as `f64::min` does.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The greater of two numbers.
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::special;

    #[test]
    fn each_function_matches_the_standard_library() {
        for x in (-1000..=1000).map(|k| f64::from(k) / 1000.0) {
            assert!((exp(700.0 * x) / (700.0 * x).exp() - 1.0).abs() < 1e-15, "{x}");
            let log = 600.0 * x * x * x;
            assert!((ln(log.exp()) - log).abs() < 1e-15 * (1.0 + log.abs()), "{x}");
            let ratio = normal_cdf(20.0 * x) / special::normal_cdf(20.0 * x);
            assert!((ratio - 1.0).abs() < 1e-14 + 2e-13 * x * x, "{x}");
            let mut each = [700.0 * x; 64];
            exp_each(&mut each);
            assert!((each[31] / (700.0 * x).exp() - 1.0).abs() < 1e-15, "{x}");
            let z = if x < 0.0 { 7.0 * x } else { 4.0 * x };
            assert!((normal_quantile(special::normal_cdf(z)) - z).abs() < 1e-10, "{x}");
        }
        assert_eq!([f64::NEG_INFINITY, f64::INFINITY].map(normal_cdf), [0.0, 1.0]);
        assert_eq!([exp(0.0), ln(1.0)], [1.0, 0.0]);
    }
}
