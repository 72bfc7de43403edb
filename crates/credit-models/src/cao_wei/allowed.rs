//! The ranges of the model's own keys. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const SHARE: Allowed = Allowed::at_least(0.0).at_most(1.0).as_rate();
pub const OPTION_COVER: Allowed = SHARE.at_most(10.0);
pub const MONEY: Allowed = Allowed::at_least(0.0);
pub const MATURITY: Allowed = Allowed::above(0.0).at_most(200.0);
pub const CHECKS_PER_YEAR: Allowed = Allowed::at_least(1.0).at_most(10_000.0);
