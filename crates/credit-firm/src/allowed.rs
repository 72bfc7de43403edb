//! The ranges of a firm's parameters. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const VALUE: Allowed = Allowed::at_least(1e-100).at_most(1e100);
pub const VOLATILITY: Allowed = Allowed::above(0.0).at_most(MAX_VOLATILITY).as_rate();
pub const RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
pub const CORRELATION: Allowed = Allowed::at_least(-1.0).at_most(1.0);

/// A volatility above this was surely meant in percent.
pub const MAX_VOLATILITY: f64 = 3.0;

pub const COVENANT_THRESHOLD: Allowed = Allowed::above(0.0);
pub const EQUITY_VALUE: Allowed = Allowed::above(0.0);
pub const EQUITY_VOLATILITY: Allowed = Allowed::above(0.0).at_most(5.0).as_rate();
pub const EXPECTED_RETURN: Allowed = Allowed::at_least(-5.0).at_most(5.0).as_rate();
pub const THRESHOLD: Allowed = Allowed::at_least(0.0);
