//! The `[curve]` table.

use credit_models::prelude::*;
use serde::Deserialize;

use super::values::{Day, Number, Rate, When};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct CurveKeys {
    flat: Option<Rate>,
    discounts: Option<Vec<DiscountKeys>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { maturity = 5, factor = 0.82 }")]
struct DiscountKeys {
    maturity: When,
    factor: Number,
}

impl CurveKeys {
    pub fn build(&self, valuation: Option<Day>) -> Result<Curve, InputError> {
        match (self.flat, &self.discounts) {
            (Some(Rate(rate)), None) => Curve::flat(rate),
            (None, Some(points)) => {
                let point = |(index, point): (usize, &DiscountKeys)| {
                    let field = format!("curve.discounts[{index}].maturity");
                    Ok((point.maturity.0.time(&field, valuation.map(|day| day.0))?, point.factor.0))
                };
                Curve::from_discounts(
                    &points.iter().enumerate().map(point).collect::<Result<Vec<_>, InputError>>()?,
                )
            }
            _ => Err(InputError::new("curve", "given both or neither of flat and discounts", "given one")),
        }
    }
}
