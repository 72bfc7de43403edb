//! The ranges of the model's own keys. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
pub const SPEED: Allowed = Allowed::at_least(0.0).at_most(1000.0);
pub const VOLATILITY: Allowed = Allowed::at_least(0.0).below(0.5).as_rate();
pub const RATE_LOADING: Allowed = Allowed::at_least(-10.0).at_most(10.0);
pub const VARIANCE_LOADING: Allowed = Allowed::at_least(-0.1).at_most(0.1);
pub const RISK_PRICE: Allowed = Allowed::at_least(-100.0).at_most(100.0);
pub const LOSS: Allowed = Allowed::at_least(0.01).at_most(1.0).as_rate();
