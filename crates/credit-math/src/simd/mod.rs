//! Vector arithmetic with run-time dispatch.
//!
//! A kernel is written once against [`Pack`] and compiled for each instruction set. [`dispatch`]
//! runs the widest that the processor has. Setting the environment variable `CREDIT_SIMD` to
//! `scalar` or `avx2` caps the choice. Everything that a kernel calls must be `#[inline(always)]`,
//! or it is compiled without the wide instructions.
//!
//! ```
//! use credit_math::simd::{Kernel, Pack, Simd, dispatch};
//!
//! struct Square<'a>(&'a mut [f64; 16]);
//!
//! impl Kernel for Square<'_> {
//!     type Output = ();
//!
//!     #[inline(always)]
//!     fn with_simd<S: Simd>(self, simd: S) {
//!         for at in (0..16).step_by(Pack::<S>::LANES) {
//!             let x = Pack::load(simd, self.0, at);
//!             (x * x).store(self.0, at);
//!         }
//!     }
//! }
//!
//! let mut values = [3.0; 16];
//! dispatch(Square(&mut values));
//! assert_eq!(values, [9.0; 16]);
//! ```

mod aligned;
mod pack;
mod transpose;

use std::sync::LazyLock;

pub use aligned::AlignedVec;
pub use pack::{MAX_LANES, Pack, Packs};
use pulp::Arch;
pub use pulp::{Simd, WithSimd as Kernel};
pub use transpose::transpose;

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub struct InstructionSet {
    name: &'static str,
    arch: Arch,
}

impl InstructionSet {
    /// Every set that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut sets = vec![Self { name: "scalar", arch: Arch::Scalar }];
        #[cfg(target_arch = "x86_64")]
        {
            use pulp::x86::{V3, V4};
            sets.extend(V3::try_new().map(|simd| Self { name: "avx2", arch: Arch::V3(simd) }));
            sets.extend(V4::try_new().map(|simd| Self { name: "avx512", arch: Arch::V4(simd) }));
        }
        #[cfg(not(target_arch = "x86_64"))]
        sets.push(Self { name: "native", arch: Arch::new() });
        sets
    }

    /// The set that [`dispatch`] uses: the one that `CREDIT_SIMD` names, or else the widest.
    pub fn active() -> Self {
        static ACTIVE: LazyLock<InstructionSet> = LazyLock::new(|| {
            let wanted = std::env::var("CREDIT_SIMD").unwrap_or_default();
            let sets = InstructionSet::available();
            sets[sets.iter().position(|set| set.name == wanted).unwrap_or(sets.len() - 1)]
        });
        *ACTIVE
    }

    /// The name that `CREDIT_SIMD` knows this set by.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Runs `kernel` with this set.
    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        self.arch.dispatch(kernel)
    }
}

/// Runs `kernel` with the [active](InstructionSet::active) instruction set.
#[inline]
pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    InstructionSet::active().run(kernel)
}

/// Runs plain loops with that set, for the compiler to vectorise. Mark the closure `#[inline(always)]`.
#[inline]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    dispatch(work)
}
