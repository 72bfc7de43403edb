//! What a model must supply to be run as a job, and what it may ask of whoever runs it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use credit_instruments::keys::schema::Rule;
use credit_instruments::{CashFlows, Term};
use credit_rates::Curve;

use crate::keys::CurveFile;
use crate::results::{Key, Report};
use crate::{Error, Progress};

/// A model, as jobs see it. Its folder's `job.rs` implements this, and the [registry](crate::registry) lists it.
pub trait Model {
    /// What a job gives as `model`.
    const NAME: &str;
    /// Its name for people.
    const TITLE: &str;
    /// Its page in the manual, without `.md`.
    const PAGE: &str = Self::NAME;
    /// A commented job to start from.
    const EXAMPLE: &str;
    /// The terms that its bond may have. A model with no bond has none.
    const BOND_TERMS: &[Term];
    /// The result keys that it alone gives. The rest are in the [shared table](crate::results::shared).
    const RESULTS: &[Key];
    /// What its keys must meet, for the job schema, beyond their types and what any `[bond]` must.
    const RULES: fn() -> Vec<Rule>;
    /// Its job's keys, bar `model` and `version`.
    type Keys: serde::de::DeserializeOwned + schemars::JsonSchema;

    /// Prices a job. The report's title says how, and the registry puts the model's own before it.
    fn report(job: Self::Keys, caller: &dyn Caller) -> Result<Report, Error>;

    /// The job's bonds, each with its name, and with any floating coupons at the model's forward rates. `flows` are those
    /// of `[bond]`. Only a model that takes floating coupons or further bonds need say.
    fn bonds(
        _job: Self::Keys,
        flows: CashFlows,
        _caller: &dyn Caller,
    ) -> Result<Vec<(String, CashFlows)>, Error> {
        Ok(vec![("bond".to_owned(), flows)])
    }
}

/// Whoever runs a job. A model reads no file and prints nothing, so those go through here.
pub trait Caller: Sync {
    /// The curve that a `[curve]` table names as its `file`.
    fn curve(&self, file: &CurveFile<'_>) -> Result<Curve, Error>;

    /// Whether a result that takes further solves is wanted. One that is not is left absent.
    fn wants(&self, key: &str) -> bool;

    /// Called as a simulation goes on.
    fn progress(&self, progress: Progress);

    /// A flag that the caller sets to stop a simulation.
    fn cancel_flag(&self) -> Arc<AtomicBool>;
}
