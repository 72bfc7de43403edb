//! One vector register of `f64`, with ordinary operators.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

/// The most lanes that any instruction set has. Pad arrays to a multiple of it.
pub const MAX_LANES: usize = 8;

/// As many `f64` as one register of the instruction set `S` holds.
#[derive(Debug, Clone, Copy)]
pub struct Pack<S: Simd> {
    pub(super) simd: S,
    pub(super) lanes: S::f64s,
}

impl<S: Simd> Pack<S> {
    /// The number of lanes.
    pub const LANES: usize = S::F64_LANES;

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, lanes: simd.splat_f64s(value) }
    }

    /// The lanes that start at `values[at]`. Like indexing, it panics past the end.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64], at: usize) -> Self {
        let bytes = bytemuck::cast_slice(&values[at..at + Self::LANES]);
        Self { simd, lanes: bytemuck::pod_read_unaligned(bytes) }
    }

    /// Writes the lanes from `values[at]` on. Like indexing, it panics past the end.
    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        values[at..at + Self::LANES].copy_from_slice(bytemuck::cast_slice(&[self.lanes]));
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        self.with(self.simd.mul_add_e_f64s(self.lanes, factor.lanes, term.lanes))
    }

    /// The lesser value in each lane.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.simd.min_f64s(self.lanes, other.lanes))
    }

    /// The greater value in each lane.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(self.simd.max_f64s(self.lanes, other.lanes))
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.lanes)
    }

    #[inline(always)]
    pub(super) fn with(self, lanes: S::f64s) -> Self {
        Self { simd: self.simd, lanes }
    }
}

/// A row of numbers as whole registers. A loop up to their count needs no bounds checks.
#[derive(Debug)]
pub struct Packs<'a, S: Simd> {
    simd: S,
    registers: &'a mut [S::f64s],
}

impl<'a, S: Simd> Packs<'a, S> {
    /// The first `count` registers of `values`. Like indexing, it panics past the end.
    #[inline(always)]
    pub fn new(simd: S, values: &'a mut [f64], count: usize) -> Self {
        Self { simd, registers: &mut S::as_mut_simd_f64s(values).0[..count] }
    }

    /// The register at `index`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Pack<S> {
        Pack { simd: self.simd, lanes: self.registers[index] }
    }

    /// Replaces the register at `index`.
    #[inline(always)]
    pub fn set(&mut self, index: usize, pack: Pack<S>) {
        self.registers[index] = pack.lanes;
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$instruction(self.lanes, other.lanes))
            }
        }

        impl<S: Simd> $name<f64> for Pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::splat(self.simd, other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);
