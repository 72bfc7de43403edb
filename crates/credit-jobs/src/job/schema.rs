//! The format of job files: its version, and its JSON Schema, made from the types that read it and the models' rules.

use credit_instruments::keys::Count;
use credit_instruments::keys::schema::{self as rules, Rule, names, names_pattern};
use credit_math::{Allowed, InputError};
use credit_models::registry::{self, MODELS, Registered};
use schemars::SchemaGenerator;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::source::{CURVE_KINDS, DATE_ORDERS, DECIMAL_MARKS, YIELD_UNITS};

/// The newest format of job files, and of the fits that are saved as jobs.
pub const VERSION: usize = 1;

const DEFINITIONS: &str = "#/$defs/";

pub fn check_version(given: &Value) -> Result<(), InputError> {
    let release = env!("CARGO_PKG_VERSION");
    let allowed = match Count::deserialize(given).map(|count| count.0) {
        Ok(1..=VERSION) => return Ok(()),
        Ok(2..) => {
            format!("at most {VERSION} for credit {release}; the file is from a newer release, so upgrade")
        }
        _ => format!("the file's format, {VERSION}, or left out"),
    };
    Err(InputError::new("version", given, allowed))
}

/// The JSON Schema of every model's jobs. It refuses no job that can be priced.
pub fn schema() -> Value {
    let mut generator = SchemaGenerator::default();
    let count = generator.subschema_for::<Option<Count>>();
    let keys: Vec<Value> = MODELS.iter().map(|model| (model.schema)(&mut generator).to_value()).collect();
    let mut definitions = generator.take_definitions(true);
    name_curve_words(&mut definitions["CurveKeys"]["properties"]);
    let mut branches: Value =
        MODELS.iter().zip(keys).map(|(model, keys)| branch(model, keys, &definitions)).collect();
    for (name, table) in definitions.iter_mut().filter(|(_, own)| own.get("properties").is_some()) {
        allow_list(name, table);
        allow_nulls(table);
    }
    let versions = rules::within(Allowed::at_least(1.0).at_most(VERSION as f64));
    let mut version =
        json!({ "description": "The file's format; 1 if left out", "allOf": [count, versions.0] });
    share_titled(&mut version, &mut definitions);
    share_titled(&mut branches, &mut definitions);
    let mut model = names(&registry::names());
    model["description"] = "The model that prices the job".into();
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A job for credit price",
        "type": "object",
        "properties": { "$schema": { "description": "Ignored" }, "version": version, "model": model },
        "required": ["model"],
        "allOf": branches,
        "$defs": definitions,
    })
}

/// The models know no file formats, so the words for reading a curve file are added here.
fn name_curve_words(curve: &mut Value) {
    fn words<T>(choices: &[(&str, T)]) -> Value {
        names(&Vec::from_iter(choices.iter().map(|choice| choice.0)))["anyOf"].take()
    }
    curve["kind"]["anyOf"] = words(CURVE_KINDS);
    curve["yield_unit"]["anyOf"] = words(YIELD_UNITS);
    curve["date_order"]["anyOf"] = words(DATE_ORDERS);
    curve["decimal_mark"]["anyOf"] = words(DECIMAL_MARKS);
    curve["columns"]["additionalProperties"]["type"] = json!(["string", "null"]);
}

/// The `keys` and the rules of the jobs that name this model.
fn branch(model: &Registered, mut keys: Value, definitions: &Map<String, Value>) -> Value {
    let undated = rules::lacks("valuation_date").then(no_dates(&keys, definitions).unwrap_or(rules::all([])));
    keys["allOf"] = model.rules().into_iter().chain([undated]).map(|rule| rule.0).collect();
    allow_nulls(&mut keys);
    ["$schema", "version", "model"].into_iter().for_each(|key| keys["properties"][key] = true.into());
    let name = json!({ "type": "string", "anyOf": [{ "const": model.name }, { "pattern": names_pattern(&[model.name]) }] });
    json!({ "if": { "properties": { "model": name }, "required": ["model"] }, "then": keys })
}

/// The rule that every time in a value of this `schema` is in years, if it holds any.
fn no_dates(schema: &Value, definitions: &Map<String, Value>) -> Option<Rule> {
    let inner = |schema: &Value| no_dates(schema, definitions);
    if let Some(name) = schema["$ref"].as_str().and_then(|address| address.strip_prefix(DEFINITIONS)) {
        return match name {
            "When" | "Maturity" => Some(rules::date().refused()),
            _ => Some(inner(&definitions[name])?.titled(&format!("{name} without dates"))),
        };
    }
    if let Some(keys) = schema["properties"].as_object() {
        let keys = Map::from_iter(keys.iter().filter_map(|(key, own)| Some((key.clone(), inner(own)?.0))));
        return (!keys.is_empty()).then(|| Rule(json!({ "properties": keys })));
    }
    match schema.get("items") {
        Some(items) => Some(Rule(json!({ "items": inner(items)?.0 }))),
        None => schema["anyOf"].as_array()?.iter().find_map(inner),
    }
}

fn is_required(table: &Value, key: &str) -> bool {
    table["required"].as_array().is_some_and(|required| required.contains(&key.into()))
}

fn takes_null(schema: &Value) -> bool {
    let is_listed = schema["type"].as_array().is_some_and(|types| types.contains(&"null".into()));
    is_listed || schema["anyOf"].as_array().is_some_and(|ways| ways.iter().any(|way| way["type"] == "null"))
}

/// A null leaves a key out, so any key but a required one may have it, and so may a word that is no key.
fn allow_nulls(table: &mut Value) {
    let keys = table["properties"].as_object().into_iter().flatten();
    let strict = keys.filter(|(key, own)| !takes_null(own) && !is_required(table, key));
    for key in Vec::from_iter(strict.map(|(key, _)| key.clone())) {
        let own = &mut table["properties"][key];
        let description = own.as_object_mut().and_then(|own| own.shift_remove("description"));
        *own = json!({ "anyOf": [own.take(), { "type": "null" }] });
        description.into_iter().for_each(|text| own["description"] = text);
    }
    table["additionalProperties"] = json!({ "description": "Not a key", "type": "null" });
}

/// A table is also read from the list of its values, as in `debts = [[2, 40]]`. Those at the end that have a
/// `serde` default may be left off.
fn allow_list(name: &str, table: &mut Value) {
    let keys = Vec::from_iter(table["properties"].as_object().into_iter().flatten());
    let is_listed = |(key, own): &(&String, &Value)| {
        is_required(table, key) || (takes_null(own) && own.get("default").is_none())
    };
    let least = keys.iter().rposition(is_listed).map_or(0, |last| last + 1);
    let address =
        |(key, _): &(&String, &Value)| json!({ "$ref": format!("{DEFINITIONS}{name}/properties/{key}") });
    let values = Vec::from_iter(keys.iter().map(address));
    table["type"] = json!(["object", "array"]);
    table["minItems"] = table.get("minItems").cloned().unwrap_or(least.into());
    table["maxItems"] = values.len().into();
    table["prefixItems"] = values.into();
}

/// Moves each rule that has a title into the `definitions`, so that it is written once.
fn share_titled(schema: &mut Value, definitions: &mut Map<String, Value>) {
    match schema {
        Value::Array(items) => items.iter_mut().for_each(|item| share_titled(item, definitions)),
        Value::Object(words) => words.values_mut().for_each(|word| share_titled(word, definitions)),
        _ => {}
    }
    if let Some(name) = schema["title"].as_str().map(|title| title.replace(' ', "_")) {
        let address = json!({ "$ref": format!("{DEFINITIONS}{name}") });
        let rule = std::mem::replace(schema, address);
        let first = definitions.entry(name).or_insert_with(|| rule.clone());
        debug_assert_eq!(*first, rule, "two rules have one title");
    }
}
