//! A two-factor finite-difference solver.
//!
//! It steps the equation
//!
//! ```text
//! u_t + ½σₓ² u_xx + μₓ u_x + ½σᵧ² u_yy + μᵧ u_y + ρσₓσᵧ u_xy − r·u + income = 0
//! ```
//!
//! back in time. The coefficients may depend on `y` and on time. The scheme is Modified Craig–Sneyd
//! with θ = ⅓ (in 't Hout and Welfert, 2009). Early exercise carries its Lagrange multiplier from
//! step to step (Ikonen and Toivanen, 2004), which is far more accurate than clipping.

mod adi;
mod axis;
mod backward;
mod contact;
mod field;
mod forward;
mod kernel;
mod kink;
mod operator;
mod spacing;
mod surface;

pub use adi::Step;
pub use axis::{Axis, Edge};
pub use backward::{Backward, Bounds, Exercised};
pub use contact::Contact;
pub use forward::{Forward, Stopped};
pub use kink::positive_part;
pub use operator::Coefficients;
pub use spacing::Spacing;
pub use surface::{Local, Probe, Surface};
