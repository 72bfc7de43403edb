//! The ranges of a bond's terms. The checks and the job schema both read them here.

use credit_math::Allowed;

/// The longest time to maturity, in years.
pub const MAX_YEARS: f64 = 200.0;

/// The most entries in any of a bond's schedules.
pub const MAX_ENTRIES: usize = 10_000;

pub const FACE: Allowed = Allowed::at_least(1e-100).at_most(1e100);
pub const COUPON: Allowed = Allowed::at_least(0.0).below(1.0).as_rate();
pub const MATURITY: Allowed = Allowed::at_least(0.0).at_most(MAX_YEARS);
pub const NOTICE_DAYS: Allowed = Allowed::at_least(0.0).at_most(366.0);
pub const SETTLEMENT_DAYS: Allowed = Allowed::at_least(0.0).at_most(30.0);
/// A longer ex-coupon period, in business days, could hold two monthly coupons.
pub const EX_COUPON_DAYS: Allowed = Allowed::at_least(0.0).at_most(15.0);
pub const REDEMPTION_PRICE: Allowed = Allowed::above(2.0).at_most(1000.0);
pub const MAKE_WHOLE: Allowed = Allowed::at_least(0.0).below(0.1).as_rate();
pub const REPAYMENT: Allowed = Allowed::above(0.0).at_most(100.0);
pub const TENOR: Allowed = Allowed::at_least(0.0).at_most(100.0);
pub const RESET_LAG: Allowed = Allowed::at_least(0.0).at_most(10.0);
/// An index, a margin, a floor or a cap.
pub const FLOATING_RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
