//! The JSON Schema of job files, made from the types that read them.

use schemars::{Schema, SchemaGenerator};
use serde_json::{Value, json};

use super::VERSION;

/// `models` gives each model's name with the schema of its own keys.
pub fn whole(models: impl FnOnce(&mut SchemaGenerator) -> Vec<(&'static str, Schema)>) -> Value {
    let mut generator = SchemaGenerator::default();
    let models = models(&mut generator);
    let names: Vec<&str> = models.iter().map(|model| model.0).collect();
    let common = json!({
        "$schema": { "type": "string" },
        "version": { "description": "The file's format; 1 if left out", "type": "integer", "minimum": 1, "maximum": VERSION },
        "model": { "description": "The model that prices the job", "enum": names },
    });
    let branch = |(name, keys): (&str, Schema)| {
        let mut keys = keys.to_value();
        ["$schema", "version", "model"].into_iter().for_each(|key| keys["properties"][key] = true.into());
        json!({ "if": { "properties": { "model": { "const": name } }, "required": ["model"] }, "then": keys })
    };
    let mut schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A job for credit price",
        "type": "object",
        "properties": common,
        "required": ["model"],
        "allOf": models.into_iter().map(branch).collect::<Value>(),
        "$defs": generator.take_definitions(true),
    });
    allow_null_choices(&mut schema);
    schema
}

/// A null leaves a key out, so an optional choice must list it.
fn allow_null_choices(schema: &mut Value) {
    let optional = schema["type"].as_array().is_some_and(|kinds| kinds.contains(&"null".into()));
    if let Some(Value::Array(choices)) = schema.get_mut("enum").filter(|_| optional) {
        choices.push(Value::Null);
    }
    match schema {
        Value::Object(keys) => keys.values_mut().for_each(allow_null_choices),
        Value::Array(items) => items.iter_mut().for_each(allow_null_choices),
        _ => {}
    }
}
