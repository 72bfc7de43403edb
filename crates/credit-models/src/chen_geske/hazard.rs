//! Section 5: the models of Jarrow and Turnbull (1995) and of Duffie and Singleton (1999), with a
//! constant hazard, on the firm's dates.

use credit_math::InputError;
use serde::{Deserialize, Serialize};

use super::{ChenGeske, Convention, allowed};
use crate::invert::Search;

/// A constant rate of default, and what is recovered.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedHazard")]
#[non_exhaustive]
pub struct Hazard {
    /// The defaults per year.
    pub rate: f64,
    /// The share recovered: of the face for Jarrow–Turnbull, and of the market value for Duffie–Singleton.
    pub recovery_rate: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct UncheckedHazard {
    rate: f64,
    recovery_rate: f64,
}

impl TryFrom<UncheckedHazard> for Hazard {
    type Error = InputError;

    fn try_from(given: UncheckedHazard) -> Result<Self, InputError> {
        Self::new(given.rate, given.recovery_rate)
    }
}

impl Hazard {
    /// Both as decimals.
    pub fn new(rate: f64, recovery_rate: f64) -> Result<Self, InputError> {
        Ok(Self {
            rate: allowed::HAZARD.check("reduced_form.hazard", rate)?,
            recovery_rate: allowed::SHARE.check("reduced_form.recovery_rate", recovery_rate)?,
        })
    }
}

/// The firm's whole debt under Jarrow–Turnbull.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HazardValue {
    /// The debt, in money.
    pub debt_value: f64,
    /// The part of that which is recovery.
    pub recovery_value: f64,
    /// The par spread of a swap to the last date.
    pub par_spread: f64,
}

/// The firm's payments as one bond, in the reduced-form models.
#[derive(Debug, Clone)]
pub struct HazardModels<'a> {
    model: &'a ChenGeske,
    /// For each date, what a recovery rate applies to.
    faces: Option<Vec<f64>>,
    convention: Convention,
}

impl ChenGeske {
    /// A recovery rate applies to `face`, in money, or without it to all that is still promised at default.
    pub fn hazard_models(
        &self,
        face: Option<f64>,
        convention: Convention,
    ) -> Result<HazardModels<'_>, InputError> {
        face.map(|face| allowed::FACE.check("reduced_form.face", face)).transpose()?;
        Ok(self.hazard_models_over(face.map(|face| vec![face; self.dates.len()]), convention))
    }

    /// The same with a face for each date.
    pub(super) fn hazard_models_over(
        &self,
        faces: Option<Vec<f64>>,
        convention: Convention,
    ) -> HazardModels<'_> {
        HazardModels { model: self, faces, convention }
    }
}

impl HazardModels<'_> {
    /// The probability of surviving to `time` at this hazard `rate`.
    pub fn survival(&self, rate: f64, time: f64) -> f64 {
        (-time * if self.convention == Convention::Inferred { rate.ln_1p() } else { rate }).exp()
    }

    /// The promised payments, each weighted by survival to the power `loss`.
    fn payments(&self, rate: f64, loss: f64) -> f64 {
        let ChenGeske { dates, rates, .. } = self.model;
        let surviving = |due: f64| self.survival(rate, due).powf(loss);
        dates.iter().map(|date| date.amount * rates.zero_price(date.due) * surviving(date.due)).sum()
    }

    /// Equation 29: a share of the face is recovered on the date after default.
    pub fn jarrow_turnbull(&self, hazard: Hazard) -> HazardValue {
        let ChenGeske { dates, rates, .. } = self.model;
        let [mut default_leg, mut claim, mut premium_leg] = [0.0; 3];
        for (k, date) in dates.iter().enumerate() {
            let start = self.model.before(k);
            let alive = self.survival(hazard.rate, date.due);
            let paid_at = if self.convention == Convention::Inferred { start } else { date.due };
            let default = rates.zero_price(paid_at) * (self.survival(hazard.rate, start) - alive);
            default_leg += default;
            let promised = || dates[k..].iter().map(|date| date.amount).sum();
            claim += default * self.faces.as_ref().map_or_else(promised, |faces| faces[k]);
            premium_leg += (date.due - start) * rates.zero_price(date.due) * alive;
        }
        let recovery_value = hazard.recovery_rate * claim;
        let par_spread = (1.0 - hazard.recovery_rate) * default_leg / premium_leg;
        let debt_value = self.payments(hazard.rate, 1.0) + recovery_value;
        HazardValue { debt_value, recovery_value, par_spread }
    }

    /// Equation 30: a share of the market value is recovered. The result is in money.
    pub fn duffie_singleton(&self, hazard: Hazard) -> f64 {
        self.payments(hazard.rate, 1.0 - hazard.recovery_rate)
    }

    /// The hazard at which the payments alone are worth `value`.
    fn hazard_for(&self, value: f64) -> Option<f64> {
        let gap = |rate: f64| value - self.payments(rate, 1.0);
        if gap(0.0) >= 0.0 {
            return Some(0.0);
        }
        let search = Search { guess: 0.0, stride: 0.05, limits: [0.0, 1e4], precision: 1e-14 };
        let Ok(rate) = search.root(|rate| Ok::<_, std::convert::Infallible>(gap(rate)));
        rate.filter(|_| value > 0.0)
    }

    /// The hazard and recovery rate that give both the debt's value and its recovery value, in money.
    /// `None` if no default is priced in, so that the recovery rate is open, or if nothing else is.
    pub fn fit_jarrow_turnbull(&self, debt_value: f64, recovery_value: f64) -> Option<Hazard> {
        let rate = self.hazard_for(debt_value - recovery_value)?;
        let recovery_rate =
            recovery_value / self.jarrow_turnbull(Hazard { rate, recovery_rate: 1.0 }).recovery_value;
        recovery_rate.is_finite().then_some(Hazard { rate, recovery_rate })
    }

    /// The loss rate, the hazard times the share lost, that gives the debt's value. A price cannot tell
    /// Duffie–Singleton's two parameters apart, so this is the hazard at a recovery of 0.
    pub fn fit_duffie_singleton(&self, debt_value: f64) -> Option<f64> {
        self.hazard_for(debt_value)
    }
}
