//! What the model's keys may be: the ranges that it checks, and its rules for the job schema.

use credit_instruments::keys::schema::*;
use credit_math::Allowed;
use credit_rates::RateKind;
use serde_json::json;

use super::LongstaffSchwartz;
use crate::keys::rules::*;

pub const MAX_OTHER_BONDS: usize = 1000;

pub const WRITEDOWN: Allowed = Allowed::at_least(-1.0).at_most(1.0).as_rate();
pub const THRESHOLD: Allowed = Allowed::above(0.0);

pub fn rules() -> Vec<Rule> {
    let share = all([Rule(json!({ "$ref": "#/$defs/Rate" })), within(WRITEDOWN)]);
    // Only the entries that a bond names are read, and there is always one.
    let table =
        Rule(json!({ "type": "object", "not": { "additionalProperties": share.clone().broken().0 } }));
    let writedown = |kinds| is("default.writedown", Fact(json!({ "type": kinds })));
    vec![
        key("other_bonds", length(0, MAX_OTHER_BONDS)),
        bond("other_bonds[]"),
        key("other_bonds[]", taking(LongstaffSchwartz::TERMS)),
        short_rates(RateKind::is_gaussian),
        firm_without_equity(),
        market(),
        method(),
        report(),
        key("default.threshold", within(THRESHOLD)),
        key("default.writedown", any([share, table])),
        writedown(json!("object"))
            .then(all([needs("bond.seniority"), key("other_bonds[]", needs("seniority"))])),
        writedown(json!(["number", "string"])).then(without(&["bond.seniority", "other_bonds[].seniority"])),
    ]
}
