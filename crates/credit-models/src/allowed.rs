//! The ranges of the keys that models share. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const MAX_REPORT_DATES: usize = 400;

pub const TOLERANCE: Allowed = Allowed::above(0.0);
/// Of steps or of paths.
pub const COUNT: Allowed = Allowed::at_least(1.0);
/// Up to a day.
pub const BUDGET: Allowed = Allowed::above(0.0).at_most(86_400.0);
pub const SHARE_PRICE: Allowed = Allowed::above(0.0);
pub const SHARES: Allowed = Allowed::above(0.0).at_most(1e100);
