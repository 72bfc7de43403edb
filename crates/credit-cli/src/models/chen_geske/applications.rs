//! The optional tables of a Chen–Geske job, each with its results.

use credit_models::chen_geske::{
    Claims, Convention, Conversion, Convertible, Hazard, ShareTiming, Valuation,
};
use credit_models::prelude::*;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Job;
use crate::error::Failure;
use crate::job::values::{Number, Rate, When, choose};
use crate::results::{Cell, Section, Unit, column, line};

fn convention(field: &str, name: Option<&str>) -> Result<Convention, InputError> {
    let names =
        [("exact", Convention::Exact), ("printed", Convention::Printed), ("inferred", Convention::Inferred)];
    choose(field, name.unwrap_or("exact"), &names)
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct CouponBondKeys {
    coupon: Rate,
    maturity: When,
}

impl CouponBondKeys {
    pub(super) fn results(&self, job: &Job, model: &ChenGeske, claims: &Claims) -> Result<Section, Failure> {
        let price = model.coupon_bond_price(
            claims,
            self.coupon.0,
            job.time("coupon_bond.maturity", self.maturity)?,
        )?;
        Ok(Section::Lines("Coupon bond", vec![line("coupon_bond_price", "Price", Some(price), Unit::Per100)]))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct ConvertibleKeys {
    maturity: When,
    /// The share of all the equity that it converts into.
    equity_share: Rate,
    face: Option<Number>,
    coupon: Option<Rate>,
    /// When it can be converted.
    #[schemars(extend("enum" = ["any-date", "maturity", "today"]))]
    conversion: Option<String>,
    /// Whether shares taken at maturity must fund that day's debt.
    #[schemars(extend("enum" = ["before-payment", "after-payment"]))]
    shares: Option<String>,
}

impl ConvertibleKeys {
    /// With the error per 100 of face.
    pub(super) fn results(
        &self,
        job: &Job,
        model: &ChenGeske,
        method: &Method,
    ) -> Result<(Section, f64), Failure> {
        let rules = [
            ("any-date", Conversion::AnyDate),
            ("maturity", Conversion::Maturity),
            ("today", Conversion::Today),
        ];
        let timings =
            [("before-payment", ShareTiming::BeforePayment), ("after-payment", ShareTiming::AfterPayment)];
        let face = self.face.map_or(100.0, |face| face.0);
        let terms =
            Convertible::maturing(job.time("convertible.maturity", self.maturity)?, self.equity_share.0)
                .face(face)
                .coupon(self.coupon.map_or(0.0, |rate| rate.0))
                .rule(choose(
                    "convertible.conversion",
                    self.conversion.as_deref().unwrap_or("any-date"),
                    &rules,
                )?)
                .timing(choose(
                    "convertible.shares",
                    self.shares.as_deref().unwrap_or("before-payment"),
                    &timings,
                )?);
        let value = model.convertible(&terms, method)?;
        let lines = vec![
            line("convertible_value", "Value", Some(value.value), Unit::Money),
            line("convertible_straight_value", "Without conversion", Some(value.straight_value), Unit::Money),
            line("convertible_share_value", "Its shares today", Some(value.share_value), Unit::Money),
        ];
        Ok((Section::Lines("Convertible", lines), 100.0 * value.value.error / face))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct TargetKeys {
    /// The aggregate spread to meet.
    spread: Rate,
    /// The amounts' rise per year, in money.
    slope: Option<Number>,
}

impl TargetKeys {
    pub(super) fn results(
        &self,
        model: &ChenGeske,
        valuation: &Valuation,
        method: &Method,
    ) -> Result<Section, Failure> {
        let amounts =
            model.schedule_for_spread(self.spread.0, self.slope.map_or(0.0, |slope| slope.0), method)?;
        let columns = vec![
            column("target_times", "due", &valuation.dates, |date| Cell::exact(date.debt.due, Unit::Years)),
            column("target_amounts", "amount", &amounts, |&amount| Cell::Number(amount, Unit::Money)),
        ];
        Ok(Section::Columns("The debts that meet the target spread", columns))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct CdsKeys {
    /// What recovery is shared over, in money.
    face: Option<Number>,
    /// How default is discounted.
    #[schemars(extend("enum" = ["exact", "printed", "inferred"]))]
    convention: Option<String>,
}

impl CdsKeys {
    pub(super) fn results(&self, valuation: &Valuation, bond_face: Option<f64>) -> Result<Section, Failure> {
        let face = self.face.map(|face| face.0).or(bond_face);
        let swaps = valuation.swaps(face, convention("cds.convention", self.convention.as_deref())?)?;
        let per_100 = |leg: Estimate| Cell::Number(leg * 100.0, Unit::Per100);
        let columns = vec![
            column("cds_maturities", "tenor", &swaps, |swap| Cell::exact(swap.maturity, Unit::Years)),
            column("cds_default_legs", "", &swaps, |swap| per_100(swap.default_leg)),
            column("cds_protection_legs", "protection", &swaps, |swap| per_100(swap.protection_leg)),
            column("cds_annuities", "annuity", &swaps, |swap| Cell::Number(swap.premium_leg, Unit::Ratio)),
            column("cds_spreads", "par spread", &swaps, |swap| {
                Cell::optional(swap.par_spread, Unit::BasisPoints)
            }),
            column("cds_delivery_options", "delivery option", &swaps, |swap| per_100(swap.delivery_option)),
            column("cds_cheapest_spreads", "spread with it", &swaps, |swap| {
                Cell::optional(swap.cheapest_par_spread, Unit::BasisPoints)
            }),
        ];
        Ok(Section::Columns("Credit default swaps (per 100)", columns))
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct ReducedFormKeys {
    /// Defaults per year.
    hazard: Option<Rate>,
    recovery_rate: Option<Rate>,
    /// What the recovery rate applies to, in money.
    face: Option<Number>,
    /// How default is discounted.
    #[schemars(extend("enum" = ["exact", "printed", "inferred"]))]
    convention: Option<String>,
}

impl ReducedFormKeys {
    pub(super) fn results(
        &self,
        model: &ChenGeske,
        valuation: &Valuation,
        bond_face: Option<f64>,
    ) -> Result<Section, Failure> {
        let face = self.face.map(|face| face.0).or(bond_face);
        let reduced =
            model.hazard_models(face, convention("reduced_form.convention", self.convention.as_deref())?)?;
        let fitted = |read: &dyn Fn(Hazard) -> f64| {
            let inputs = [valuation.claims.debt_value, valuation.recovery_value];
            Estimate::propagate(inputs, |[debt, recovery]| {
                reduced.fit_jarrow_turnbull(debt, recovery).map_or(f64::NAN, read)
            })
        };
        let loss = Estimate::propagate([valuation.claims.debt_value], |[debt]| {
            reduced.fit_duffie_singleton(debt).unwrap_or(f64::NAN)
        });
        let mut lines = vec![
            line("fitted_hazard", "Jarrow–Turnbull fit: hazard", fitted(&|fit| fit.rate), Unit::Percent),
            line("fitted_recovery_rate", "  recovery rate", fitted(&|fit| fit.recovery_rate), Unit::Percent),
            line(
                "fitted_cds_spread",
                "  its swap spread",
                fitted(&|fit| reduced.jarrow_turnbull(fit).par_spread),
                Unit::BasisPoints,
            ),
            line("fitted_loss_rate", "Duffie–Singleton fit: loss rate", loss, Unit::Percent),
        ];
        let hazard = match (self.hazard, self.recovery_rate) {
            (None, None) => return Ok(Section::Lines("Reduced form", lines)),
            (Some(rate), Some(recovery)) => Hazard::new(rate.0, recovery.0)?,
            (None, _) => {
                return Err(InputError::missing("reduced_form.hazard", "given with the recovery rate").into());
            }
            (_, None) => {
                return Err(InputError::missing("reduced_form.recovery_rate", "given with the hazard").into());
            }
        };
        let (priced, exact) = (reduced.jarrow_turnbull(hazard), |value: f64| Some(Estimate::exact(value)));
        lines.extend([
            line(
                "jarrow_turnbull_value",
                "Jarrow–Turnbull debt value",
                exact(priced.debt_value),
                Unit::Money,
            ),
            line(
                "jarrow_turnbull_cds_spread",
                "  its swap spread",
                exact(priced.par_spread),
                Unit::BasisPoints,
            ),
            line(
                "duffie_singleton_value",
                "Duffie–Singleton debt value",
                exact(reduced.duffie_singleton(hazard)),
                Unit::Money,
            ),
        ]);
        Ok(Section::Lines("Reduced form", lines))
    }
}
