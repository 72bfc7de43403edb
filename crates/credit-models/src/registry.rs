//! The models that a job can name.

use credit_instruments::keys::choose;
use credit_instruments::keys::schema::{self, Rule};
use credit_instruments::{CashFlows, InputError, Term};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::Value;

use crate::results::{Key, Report, shared};
use crate::{Caller, Error, Model, keys};

/// Every model, in the order of the manual.
pub const MODELS: &[Registered] = &[
    register::<crate::acharya_carpenter::AcharyaCarpenter>(),
    register::<crate::longstaff_schwartz::LongstaffSchwartz>(),
    register::<crate::chen_geske::ChenGeske>(),
    register::<crate::cao_wei::CaoWei>(),
    register::<crate::berndt::Berndt>(),
    register::<crate::reduced_form::ReducedForm>(),
    register::<crate::closed_form::job::Merton>(),
    register::<crate::closed_form::job::BlackCox>(),
];

/// How often a job may be solved again because the error of an implied input makes it miss a tolerance.
const MAX_TIGHTENINGS: usize = 2;

/// A [`Model`] as a value.
#[derive(Debug, Clone, Copy)]
pub struct Registered {
    /// [`Model::NAME`].
    pub name: &'static str,
    /// [`Model::TITLE`].
    pub title: &'static str,
    /// [`Model::PAGE`].
    pub page: &'static str,
    /// [`Model::EXAMPLE`].
    pub example: &'static str,
    /// [`Model::BOND_TERMS`].
    pub terms: &'static [Term],
    /// [`Model::RESULTS`].
    pub results: &'static [Key],
    /// The JSON Schema of [`Model::Keys`].
    pub schema: fn(&mut SchemaGenerator) -> Schema,
    rules: fn() -> Vec<Rule>,
    report: fn(&Value, &dyn Caller) -> Result<Report, Error>,
    bonds: fn(&Value, &dyn Caller) -> Result<Bonds, Error>,
}

/// Each of a job's bonds, with its name.
type Bonds = Vec<(String, CashFlows)>;

fn bonds<M: Model>(keys: &Value, caller: &dyn Caller) -> Result<Bonds, Error> {
    let bonds = M::bonds(keys::read(keys)?, keys::bond_of(keys)?, caller)?;
    bonds.iter().try_for_each(|(_, flows)| flows.require_only(M::BOND_TERMS))?;
    Ok(bonds)
}

const fn register<M: Model>() -> Registered {
    Registered {
        name: M::NAME,
        title: M::TITLE,
        page: M::PAGE,
        example: M::EXAMPLE,
        terms: M::BOND_TERMS,
        results: M::RESULTS,
        schema: M::Keys::json_schema,
        rules: M::RULES,
        report: |keys, caller| M::report(keys::read(keys)?, caller),
        bonds: bonds::<M>,
    }
}

/// Their names.
pub fn names() -> Vec<&'static str> {
    MODELS.iter().map(|model| model.name).collect()
}

/// The model of this name, in any letter case.
pub fn named(name: &str) -> Result<&'static Registered, InputError> {
    choose("model", name, &MODELS.iter().map(|model| (model.name, model)).collect::<Vec<_>>())
}

impl Registered {
    /// [`Model::bonds`] of a job's `keys`, which are without `model` and `version`. Nothing is priced.
    pub fn bonds(&self, keys: &Value, caller: &dyn Caller) -> Result<Bonds, Error> {
        (self.bonds)(keys, caller).map_err(|error| explained(error, keys))
    }

    /// What its keys must meet beyond their types: [`Model::RULES`], and those of a `[bond]` with its terms.
    pub fn rules(&self) -> Vec<Rule> {
        [schema::bond("bond"), schema::key("bond", schema::taking(self.terms))]
            .into_iter()
            .chain((self.rules)())
            .collect()
    }

    /// Prices a job's `keys`, which are without `model` and `version`.
    pub fn price(&self, keys: &Value, caller: &dyn Caller) -> Result<Report, Error> {
        let mut own = (self.report)(keys, caller).map_err(|error| explained(error, keys))?;
        // An implied input's error adds to the engine's own, so the engine may have to do better than it was asked.
        for _ in 0..MAX_TIGHTENINGS {
            let Some(tolerance) = own.tolerance_for_implied() else { break };
            let mut tighter = keys.clone();
            match &mut tighter["method"] {
                // A table may be the list of its values, of which the tolerance is the second.
                Value::Array(values) => values[1] = tolerance.into(),
                method => method["tolerance"] = tolerance.into(),
            }
            own.take_results((self.report)(&tighter, caller)?);
        }
        own.check_accuracy();
        let mut report = Report::new(format!("{}: {}", self.title, own.title));
        report.put(shared::MODEL, self.name);
        report.sections.extend(own.sections);
        report.warnings = [keys::doubts(keys), own.warnings].concat();
        Ok(report)
    }
}

/// A model's `error` in the words of the job with these `keys`, which may have given a yield for the price.
fn explained(error: Error, keys: &Value) -> Error {
    let Error::Input(error) = error else { return error };
    match keys::read::<keys::MarketKeys>(&keys["market"]) {
        Ok(market) => with_other_models(market.in_own_words(error)).into(),
        Err(_) => with_other_models(error).into(),
    }
}

/// Adds to the refusal of a term the models that do take it.
fn with_other_models(error: InputError) -> InputError {
    let refuses = |term: &&Term| {
        error.field().ends_with(term.key().trim_start_matches("bond"))
            && error.allowed().ends_with(term.description())
    };
    let Some(term) = Term::ALL.iter().find(refuses) else { return error };
    let others: Vec<&str> =
        MODELS.iter().filter(|model| model.terms.contains(term)).map(|model| model.name).collect();
    let advice = if others.len() == 1 { "use" } else { "use one of" };
    InputError::new(
        error.field(),
        error.value(),
        format!("{}; {advice} {}", error.allowed(), others.join(", ")),
    )
}
