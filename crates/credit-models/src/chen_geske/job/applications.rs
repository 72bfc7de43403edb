//! The optional tables of a Chen–Geske job, each with its results.

use super::keys::*;
use crate::budget::{self, SOLVES_IN_A_SEARCH};
use crate::chen_geske::{Convention, Conversion, Convertible, Hazard, ShareTiming, Valuation};
use crate::job::*;

choices!(ConventionName(Convention):
    "exact" => Convention::Exact, "printed" => Convention::Printed, "inferred" => Convention::Inferred);
choices!(ConversionName(Conversion):
    "any-date" => Conversion::AnyDate, "maturity" => Conversion::Maturity, "today" => Conversion::Today);
choices!(TimingName(ShareTiming):
    "before-payment" => ShareTiming::BeforePayment, "after-payment" => ShareTiming::AfterPayment);

/// The priced firm, which each table builds on.
pub struct Issuer<'a> {
    pub model: &'a ChenGeske,
    pub value: &'a Valuation,
    pub method: &'a Method,
    pub today: Option<Date>,
    /// The principal of its `[bond]`, if it has one, that is outstanding until each date.
    pub principals: Option<Vec<f64>>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct CouponBondKeys {
    coupon: Rate,
    maturity: When,
}

impl CouponBondKeys {
    pub fn report(&self, report: &mut Report, issuer: &Issuer<'_>) -> Result<(), Error> {
        let maturity = self.maturity.0.time("coupon_bond.maturity", issuer.today)?;
        let price = issuer.model.coupon_bond_price(&issuer.value.claims, self.coupon.0, maturity)?;
        report.section("Coupon bond");
        report.put(COUPON_BOND_PRICE, price);
        Ok(())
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
    conversion: Option<ConversionName>,
    /// Whether shares taken at maturity must fund that day's debt.
    shares: Option<TimingName>,
}

impl ConvertibleKeys {
    /// Returns the error per 100 of face.
    pub fn report(&self, report: &mut Report, issuer: &Issuer<'_>) -> Result<f64, Error> {
        let face = self.face.map_or(100.0, |face| face.0);
        let maturity = self.maturity.0.time("convertible.maturity", issuer.today)?;
        let terms = Convertible::maturing(maturity, self.equity_share.0)
            .face(face)
            .coupon(or_zero(self.coupon))
            .rule(self.conversion.unwrap_or_default().0)
            .timing(self.shares.unwrap_or_default().0);
        let value = issuer.model.convertible(&terms, issuer.method)?;
        report.section("Convertible");
        report.put(CONVERTIBLE_VALUE, value.value);
        report.put(CONVERTIBLE_STRAIGHT_VALUE, value.straight_value);
        report.put(CONVERTIBLE_SHARE_VALUE, value.share_value);
        Ok(100.0 * value.value.error / face)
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
    pub fn report(&self, report: &mut Report, issuer: &Issuer<'_>) -> Result<(), Error> {
        let slope = self.slope.map_or(0.0, |slope| slope.0);
        let method = budget::shared(issuer.method, SOLVES_IN_A_SEARCH);
        let amounts = issuer.model.schedule_for_spread(self.spread.0, slope, &method)?;
        report.section("The debts that meet the target spread");
        report.list(TARGET_TIMES, &issuer.value.dates, |date| date.debt.due);
        report.list(TARGET_AMOUNTS, &amounts, Estimate::clone);
        Ok(())
    }
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a table of keys")]
pub struct CdsKeys {
    /// What recovery is shared over, in money.
    face: Option<Number>,
    /// How default is discounted.
    convention: Option<ConventionName>,
}

impl CdsKeys {
    pub fn report(&self, report: &mut Report, issuer: &Issuer<'_>) -> Result<(), Error> {
        let convention = self.convention.unwrap_or_default().0;
        let swaps = match self.face {
            Some(Number(face)) => issuer.value.swaps(Some(face), convention)?,
            None => issuer.value.swaps_over(issuer.principals.as_deref(), convention),
        };
        report.section("Credit default swaps (per 100)");
        report.list(CDS_MATURITIES, &swaps, |swap| swap.maturity);
        report.list(CDS_DEFAULT_LEGS.unlabelled(), &swaps, |swap| swap.default_leg * 100.0);
        report.list(CDS_PROTECTION_LEGS, &swaps, |swap| swap.protection_leg * 100.0);
        report.list(CDS_ANNUITIES, &swaps, |swap| swap.premium_leg);
        report.list(CDS_SPREADS, &swaps, |swap| swap.par_spread);
        report.list(CDS_DELIVERY_OPTIONS, &swaps, |swap| swap.delivery_option * 100.0);
        report.list(CDS_CHEAPEST_SPREADS, &swaps, |swap| swap.cheapest_par_spread);
        Ok(())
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
    convention: Option<ConventionName>,
}

impl ReducedFormKeys {
    pub fn report(&self, report: &mut Report, issuer: &Issuer<'_>) -> Result<(), Error> {
        let Issuer { model, value, .. } = issuer;
        let convention = self.convention.unwrap_or_default().0;
        let reduced = match self.face {
            Some(Number(face)) => model.hazard_models(Some(face), convention)?,
            None => model.hazard_models_over(issuer.principals.clone(), convention),
        };
        let fitted = |read: &dyn Fn(Hazard) -> f64| {
            Estimate::propagate([value.claims.debt_value, value.recovery_value], |[debt, recovery]| {
                reduced.fit_jarrow_turnbull(debt, recovery).map_or(f64::NAN, read)
            })
        };
        let loss_rate = |[debt]: [f64; 1]| reduced.fit_duffie_singleton(debt).unwrap_or(f64::NAN);
        report.section("Reduced form");
        report.put(FITTED_HAZARD, fitted(&|fit| fit.rate));
        report.put(FITTED_RECOVERY_RATE, fitted(&|fit| fit.recovery_rate));
        report.put(FITTED_CDS_SPREAD, fitted(&|fit| reduced.jarrow_turnbull(fit).par_spread));
        report.put(FITTED_LOSS_RATE, Estimate::propagate([value.claims.debt_value], loss_rate));
        let hazard = match (self.hazard, self.recovery_rate) {
            (None, None) => return Ok(()),
            (Some(rate), Some(recovery)) => Hazard::new(rate.0, recovery.0),
            (None, _) => Err(InputError::missing("reduced_form.hazard", "given with the recovery rate")),
            (_, None) => Err(InputError::missing("reduced_form.recovery_rate", "given with the hazard")),
        }?;
        let priced = reduced.jarrow_turnbull(hazard);
        report.put(JARROW_TURNBULL_VALUE, priced.debt_value);
        report.put(JARROW_TURNBULL_CDS_SPREAD, priced.par_spread);
        report.put(DUFFIE_SINGLETON_VALUE, reduced.duffie_singleton(hazard));
        Ok(())
    }
}
