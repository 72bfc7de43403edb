//! A two-factor finite-difference solver, by alternating-direction implicit (ADI) steps.
//!
//! It steps the equation
//!
//! ```text
//! u_t + ½σₓ² u_xx + μₓ u_x + ½σᵧ² u_yy + μᵧ u_y + ρσₓσᵧ u_xy − r·u + income = 0
//! ```
//!
//! back in time. The coefficients may depend on `y` and on time. The scheme is Modified Craig–Sneyd
//! with θ = ⅓ (in 't Hout and Welfert, 2009). Early exercise carries its Lagrange multiplier from
//! step to step (Ikonen and Toivanen, 2004), which is far more accurate than clipping. [`Step`] gives the stages.

mod axis;
mod backward;
mod craig_sneyd;
mod forward;
mod free_boundary;
mod kernel;
mod kink;
mod layout;
mod moving_barrier;
mod operator;
mod spacing;
mod surface;

pub(crate) use axis::transposed;
pub use axis::{Axis, Edge};
pub use backward::{Backward, Bounds, Exercised};
pub use craig_sneyd::Step;
pub use forward::{Forward, Stopped};
pub use free_boundary::FreeBoundary;
pub use kink::positive_part;
pub use operator::Coefficients;
pub use spacing::Spacing;
pub use surface::{Local, Probe, Surface};
