//! The `[bond]` table.

use credit_models::prelude::*;
use serde::Deserialize;

use super::values::{Day, Number, Payments, Rate, When, choose, unused};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct BondKeys {
    face: Option<Number>,
    coupon: Option<Rate>,
    floating: Option<FloatingKeys>,
    frequency: Option<Payments>,
    maturity: When,
    day_count: Option<String>,
    issue_date: Option<Day>,
    first_coupon_date: Option<Day>,
    end_of_month: Option<bool>,
    #[serde(default)]
    calls: Vec<CallKeys>,
    call_dates: Option<String>,
    /// A label for the results.
    pub name: Option<String>,
    pub seniority: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { from = 2, price = 100 }")]
struct CallKeys {
    from: Option<When>,
    on: Option<When>,
    price: Number,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { margin = 0.01 }")]
struct FloatingKeys {
    margin: Option<Rate>,
    tenor: Option<Number>,
    reset_lag: Option<Number>,
    fixing: Option<Rate>,
}

impl FloatingKeys {
    fn build(&self) -> Floating {
        let floating = Floating::plus(self.margin.map_or(0.0, |rate| rate.0))
            .with_tenor(self.tenor.map_or(0.0, |years| years.0));
        let floating = self.reset_lag.map_or(floating, |years| floating.with_reset_lag(years.0));
        self.fixing.map_or(floating, |rate| floating.with_fixing(rate.0))
    }
}

impl BondKeys {
    /// The cash flows, for a model in which the bond is the firm's only debt.
    pub fn resolve_sole(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        unused("bond.seniority", &self.seniority, "since the bond is the firm's only debt in this model")?;
        self.resolve(valuation)
    }

    pub fn resolve(&self, valuation: Option<Day>) -> Result<CashFlows, InputError> {
        self.build()?.resolve(valuation.map(|day| day.0))
    }

    pub fn build(&self) -> Result<Bond, InputError> {
        let mut bond = Bond::maturing(self.maturity.0).coupon(self.coupon.map_or(0.0, |rate| rate.0));
        match &self.floating {
            Some(floating) => bond = bond.floating(floating.build()),
            None if self.coupon.is_none() => {
                return Err(InputError::missing("bond.coupon", "given; it is 0 for a zero"));
            }
            None => {}
        }
        if let Some(Number(face)) = self.face {
            bond = bond.face(face);
        }
        if let Some(Payments(frequency)) = self.frequency {
            bond = bond.frequency(frequency);
        }
        if let Some(name) = &self.day_count {
            bond = bond.day_count(name.parse()?);
        }
        if let Some(Day(date)) = self.issue_date {
            bond = bond.issue_date(date);
        }
        if let Some(Day(date)) = self.first_coupon_date {
            bond = bond.first_coupon_date(date);
        }
        if let Some(end_of_month) = self.end_of_month {
            bond = bond.end_of_month(end_of_month);
        }
        if let Some(name) = &self.call_dates {
            bond = bond.call_dates(choose(
                "bond.call_dates",
                name,
                &[("any", CallDates::Any), ("coupon", CallDates::Coupon)],
            )?);
        }
        for (index, call) in self.calls.iter().enumerate() {
            bond = bond.call(match (call.from, call.on) {
                (Some(When(start)), None) => Call::from(start, call.price.0),
                (None, Some(When(day))) => Call::on(day, call.price.0),
                (from, _) => {
                    let found =
                        if from.is_some() { "both `from` and `on`" } else { "neither `from` nor `on`" };
                    return Err(InputError::new(
                        format!("bond.calls[{index}]"),
                        format!("given {found}"),
                        "given one of them",
                    ));
                }
            });
        }
        bond.build()
    }
}
