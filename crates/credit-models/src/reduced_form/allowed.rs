//! The ranges of the model's own keys. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const VOLATILITY: Allowed = Allowed::at_least(0.0).below(0.5).as_rate();
pub const MEAN_REVERSION: Allowed = Allowed::at_least(0.0).at_most(100.0);
pub const CORRELATION: Allowed = Allowed::at_least(-1.0).at_most(1.0);
pub const LOSS: Allowed = Allowed::above(0.0).at_most(1.0).as_rate();
pub const LONG_RUN_LEVEL: Allowed = Allowed::at_least(-1.0).at_most(10.0).as_rate();
pub const LEVEL: Allowed = Allowed::above(-0.5).below(1.0).as_rate();
pub const PRICE: Allowed = Allowed::above(0.0).at_most(1e5);
