//! The ranges of the model's own keys. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const MAX_OTHER_BONDS: usize = 1000;

pub const WRITEDOWN: Allowed = Allowed::at_least(-1.0).at_most(1.0).as_rate();
pub const THRESHOLD: Allowed = Allowed::above(0.0);
