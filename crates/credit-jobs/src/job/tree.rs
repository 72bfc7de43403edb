//! Parses TOML or JSON into one tree, losing nothing silently.

use std::fmt;

use credit_math::InputError;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// A job that starts with a brace is JSON, and any other is TOML.
pub fn parse(text: &str) -> Result<Value, String> {
    if text.trim().is_empty() {
        return Err("is empty; `credit example acharya-carpenter` prints a job to start from".to_owned());
    }
    // Text pasted from a page often has no-break spaces, and no value has a use for one.
    let text = &text.replace(['\u{a0}', '\u{202f}'], " ");
    // JSON has no comments, but a job that opens with one was meant as JSON and gets JSON's message.
    if text.trim_start().starts_with(['{', '/']) {
        let parsed = serde_json::from_str::<Strict>(text);
        return parsed.map(|tree| tree.0).map_err(|error| format!("is not valid JSON: {error}"));
    }
    let hint = |error: &toml::de::Error| {
        let line = error.span().and_then(|span| text.get(span.start..)?.lines().next()).unwrap_or("");
        let value = line.split('#').next().unwrap_or("").trim_end();
        if value.ends_with('%') || value.ends_with("bp") {
            "\nA rate with a unit needs quotes, as in \"5%\"."
        } else {
            ""
        }
    };
    match text.parse::<toml::Table>() {
        Ok(table) => Ok(from_toml(table.into())),
        Err(error) => Err(format!("is not valid TOML: {}{}", error.to_string().trim_end(), hint(&error))),
    }
}

/// Dates, NaN and infinity, which JSON lacks, become text, so the key's own check sees them.
fn from_toml(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) if number.is_finite() => number.into(),
        toml::Value::Float(number) => number.to_string().into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => items.into_iter().map(from_toml).collect(),
        toml::Value::Table(table) => table.into_iter().map(|(key, value)| (key, from_toml(value))).collect(),
    }
}

/// A null in a table is a key left out.
pub fn without_nulls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_nulls).collect(),
        Value::Object(keys) => keys
            .into_iter()
            .filter(|key| !key.1.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        single => single,
    }
}

/// The place of a `key` such as `bond.calls[0].price`. A table on the way is made if the job has none.
pub fn place<'a>(job: &'a mut Value, field: &str, key: &str) -> Result<&'a mut Value, InputError> {
    let wrong = |allowed: &str| InputError::new(field, key, allowed);
    key.split(['.', '[', ']']).filter(|part| !part.is_empty()).try_fold(job, |place, part| match place {
        Value::Null | Value::Object(_) => Ok(&mut place[part]),
        Value::Array(items) => {
            let item = part.parse().ok().and_then(|index: usize| items.get_mut(index));
            item.ok_or(wrong("an entry that the job's list has, counted from [0]"))
        }
        _ => Err(wrong("a key of a table, but it leads through a single value")),
    })
}

/// JSON in which a repeated key is an error.
struct Strict(Value);

impl<'de> Deserialize<'de> for Strict {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(StrictVisitor).map(Self)
    }
}

struct StrictVisitor;

macro_rules! scalars {
    ($($method:ident: $kind:ty),*) => {
        $(fn $method<E>(self, value: $kind) -> Result<Value, E> {
            Ok(value.into())
        })*
    };
}

impl<'de> Visitor<'de> for StrictVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element::<Strict>().transpose()).map(|item| Ok(item?.0)).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut map = Map::new();
        while let Some((key, Strict(value))) = entries.next_entry::<String, Strict>()? {
            if map.insert(key.clone(), value).is_some() {
                return Err(A::Error::custom(format!("the key {key:?} is given twice")));
            }
        }
        Ok(map.into())
    }
}
