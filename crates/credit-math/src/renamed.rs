//! Earlier names, which programs may still use.

use crate::Estimate;

#[doc(hidden)]
impl Estimate {
    pub fn beside(value: f64, better: Self) -> Self {
        Self::with_error_against(value, better)
    }

    pub fn within(self, lower: f64, upper: f64) -> Self {
        self.clamp(lower, upper)
    }
}

pub(crate) mod in_special {
    pub use crate::special::{
        affine_b as decay, affine_b_integral as decay_integral,
        affine_b_product_integral as decay_product_integral,
        affine_b_square_integral as decay_square_integral,
    };
}
