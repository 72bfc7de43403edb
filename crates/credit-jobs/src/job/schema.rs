//! The format of job files: its version, and its JSON Schema, made from the types that read it.

use credit_instruments::keys::Count;
use credit_math::InputError;
use credit_models::registry::{self, MODELS, Registered};
use schemars::SchemaGenerator;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::source::{CURVE_KINDS, DATE_ORDERS, DECIMAL_MARKS, YIELD_UNITS};

/// The newest format of job files, and of the fits that are saved as jobs.
pub const VERSION: usize = 1;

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

/// The JSON Schema of every model's jobs.
pub fn schema() -> Value {
    let mut generator = SchemaGenerator::default();
    let branch = |model: &Registered| {
        let mut keys = (model.schema)(&mut generator).to_value();
        ["$schema", "version", "model"].into_iter().for_each(|key| keys["properties"][key] = true.into());
        json!({ "if": { "properties": { "model": { "const": model.name } }, "required": ["model"] }, "then": keys })
    };
    let mut schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A job for credit price",
        "type": "object",
        "properties": {
            "$schema": { "type": "string" },
            "version": { "description": "The file's format; 1 if left out", "type": "integer", "minimum": 1, "maximum": VERSION },
            "model": { "description": "The model that prices the job", "enum": registry::names() },
        },
        "required": ["model"],
        "allOf": MODELS.iter().map(branch).collect::<Value>(),
        "$defs": generator.take_definitions(true),
    });
    // The models know no file formats, so the words for reading a curve file are added here.
    let curve = &mut schema["$defs"]["CurveKeys"]["properties"];
    curve["kind"]["enum"] = names_or_null(CURVE_KINDS);
    curve["yield_unit"]["enum"] = names_or_null(YIELD_UNITS);
    curve["date_order"]["enum"] = names_or_null(DATE_ORDERS);
    curve["decimal_mark"]["enum"] = names_or_null(DECIMAL_MARKS);
    schema
}

fn names_or_null<T>(choices: &[(&str, T)]) -> Value {
    choices.iter().map(|choice| Some(choice.0)).chain([None]).collect()
}
