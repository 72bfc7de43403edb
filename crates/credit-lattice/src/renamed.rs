//! The former names of public items, which keep old programs compiling.

pub use crate::Refinement as Ladder;
use crate::{Goal, Refinement};

#[doc(hidden)]
impl Goal {
    pub fn fineness(multiplier: usize) -> Self {
        Self::multiplier(multiplier)
    }
}

#[doc(hidden)]
impl<T> Refinement<T> {
    pub fn climb<E: Send>(
        goal: Goal,
        solve: impl Fn(usize) -> Result<T, E> + Sync,
        error: impl Fn(&Self) -> f64,
    ) -> Result<Self, E>
    where
        T: Send,
    {
        Self::run(goal, solve, error)
    }

    pub fn fineness(&self) -> usize {
        self.multiplier()
    }
}

#[doc(hidden)]
pub mod cube {
    pub use crate::explicit_3d::{Generator, Grid3 as Cube, Motion};
}

#[doc(hidden)]
pub mod grid {
    pub use crate::adi::{FreeBoundary as Contact, *};
}

#[doc(hidden)]
pub mod strip {
    pub use crate::gauss_hermite::{MAX_ROWS, Mesh, StepMoments as Law, Transition};
}

pub(crate) mod in_gaussian {
    pub use crate::gaussian::{SignChange as Cut, StepMoments as Law};
}
