//! The ranges of the model's own keys. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const SHARE: Allowed = Allowed::at_least(0.0).at_most(1.0).as_rate();
pub const DUE: Allowed = Allowed::above(0.0).at_most(200.0);
pub const AMOUNT: Allowed = Allowed::at_least(0.0);
pub const COUPON: Allowed = Allowed::at_least(0.0).below(1.0).as_rate();
pub const CONVERTIBLE_FACE: Allowed = Allowed::above(0.0).at_most(1e100);
pub const TARGET_SPREAD: Allowed = Allowed::above(0.0).below(1.0).as_rate();
pub const HAZARD: Allowed = Allowed::at_least(0.0).below(1.0).as_rate();
pub const FACE: Allowed = Allowed::above(0.0);
