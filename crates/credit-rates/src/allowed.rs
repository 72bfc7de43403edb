//! The ranges of the rates' parameters and of a curve's quotes. The checks and the job schema both read them here.

use credit_math::Allowed;

pub const RATE: Allowed = Allowed::above(-1.0).below(1.0).as_rate();
pub const CIR_RATE: Allowed = Allowed::at_least(0.0).below(1.0).as_rate();
pub const MEAN_REVERSION: Allowed = Allowed::at_least(0.0).at_most(100.0);
pub const GAUSSIAN_VOLATILITY: Allowed = Allowed::at_least(0.0).below(0.5).as_rate();
pub const CIR_VOLATILITY: Allowed = Allowed::at_least(0.0).at_most(1.0).as_rate();

/// The most points in a curve, and the longest maturity in years.
pub const MAX_POINTS: usize = 100_000;
pub const MAX_YEARS: f64 = 1000.0;

/// The most par yields. Each one reprices all its coupons.
pub const MAX_PAR_YIELDS: usize = 2000;

pub const MATURITY: Allowed = Allowed::at_least(1e-6).at_most(MAX_YEARS);
pub const PAR_COUPONS_PER_YEAR: Allowed = Allowed::at_least(1.0).at_most(12.0);
pub const DISCOUNT: Allowed = Allowed::above(0.0);

pub const AFFINE_SPEED: Allowed = Allowed::at_least(0.0).at_most(20.0);
pub const AFFINE_LOADING: Allowed = Allowed::at_least(-0.1).at_most(0.1);
pub const AFFINE_LEVEL: Allowed = Allowed::at_least(0.0).at_most(1e6);
pub const AFFINE_VOLATILITY: Allowed = Allowed::at_least(0.0).at_most(0.1).as_rate();
pub const AFFINE_RISK_PRICE: Allowed = Allowed::at_least(-100.0).at_most(100.0);
pub const SWAP_TENOR: Allowed = Allowed::at_least(0.01).at_most(50.0);
