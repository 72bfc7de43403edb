//! Rules between keys, as JSON Schema.
//!
//! A key is named by its dotted path, in which `calls[]` is each entry of a list. A null is a key left out. A table
//! can also be written as the list of its values, of which no rule speaks.

use serde_json::{Value, json};

use super::text::names_pattern;

/// What a job must meet. It passes where the schema cannot tell.
#[derive(Debug, Clone)]
#[must_use]
pub struct Rule(pub Value);

/// What may be so of a job. It fails where the schema cannot tell.
#[derive(Debug, Clone)]
#[must_use]
pub struct Fact(pub Value);

/// Wraps `inner` once for each part of `path`, from the last to the first.
fn nested(path: &str, inner: Value, wrap: impl Fn(&str, Value) -> Value) -> Value {
    path.rsplit('.').filter(|part| !part.is_empty()).fold(inner, |inner, part| wrap(part, inner))
}

/// The key at `path` meets `rule`, if it is there. The rule must let a null pass.
pub fn key(path: &str, rule: Rule) -> Rule {
    Rule(nested(path, rule.0, |part, inner| match part.strip_suffix("[]") {
        Some(list) => json!({ "properties": { list: { "items": inner } } }),
        None => json!({ "properties": { part: inner } }),
    }))
}

/// The key must be given.
pub fn needs(path: &str) -> Rule {
    Rule(nested(path, json!({}), |part, mut inner| {
        inner["not"] = json!({ "type": "null" });
        json!({ "required": [part], "properties": { part: inner } })
    }))
}

/// These keys must be left out.
pub fn without(paths: &[&str]) -> Rule {
    all(paths.iter().map(|path| key(path, Rule(json!({ "type": "null" })))))
}

/// One of these keys must be given, and no other.
pub fn exactly_one(paths: &[&str]) -> Rule {
    let excludes = (1..paths.len()).map(|later| has(paths[later - 1]).then(without(&paths[later..])));
    all(excludes.chain([any(paths.iter().map(|path| needs(path)))]))
}

/// A value that is one of these names, in any of their spellings.
pub fn one_of(names: &[&str]) -> Rule {
    Rule(json!({ "description": format!("Here: {}", names.join(", ")), "pattern": names_pattern(names) }))
}

/// A list of from `least` to `most` entries.
pub fn length(least: usize, most: usize) -> Rule {
    Rule(json!({ "minItems": least, "maxItems": most }))
}

/// A list with no entries.
pub fn empty() -> Rule {
    Rule(json!({ "maxItems": 0 }))
}

/// Every one of the rules.
pub fn all(rules: impl IntoIterator<Item = Rule>) -> Rule {
    let mut rules: Vec<Value> = rules.into_iter().map(|rule| rule.0).collect();
    Rule(match rules.len() {
        0 => json!({}),
        1 => rules.remove(0),
        _ => json!({ "allOf": rules }),
    })
}

/// At least one of the rules.
pub fn any(rules: impl IntoIterator<Item = Rule>) -> Rule {
    Rule(json!({ "anyOf": Value::from_iter(rules.into_iter().map(|rule| rule.0)) }))
}

/// The key is there, and `fact` is so of it.
pub fn is(path: &str, fact: Fact) -> Fact {
    Fact(nested(
        path,
        fact.0,
        |part, inner| json!({ "type": "object", "required": [part], "properties": { part: inner } }),
    ))
}

/// The key is given.
pub fn has(path: &str) -> Fact {
    is(path, Fact(json!({ "not": { "type": "null" } })))
}

/// The key is left out.
pub fn lacks(path: &str) -> Fact {
    Fact(nested(
        path,
        json!({ "type": "null" }),
        |part, inner| json!({ "type": ["object", "null"], "properties": { part: inner } }),
    ))
}

/// The key is one of these names.
pub fn named(path: &str, names: &[&str]) -> Fact {
    is(path, Fact(json!({ "type": "string", "pattern": names_pattern(names) })))
}

impl Rule {
    /// The fact that a job breaks the rule.
    pub fn broken(self) -> Fact {
        Fact(json!({ "not": self.0 }))
    }

    /// The same rule, which the schema then writes once, under this title.
    pub fn titled(self, title: &str) -> Self {
        let mut titled = json!({ "title": title });
        self.0.as_object().into_iter().flatten().for_each(|(word, value)| titled[word] = value.clone());
        Self(titled)
    }
}

impl Fact {
    /// The `rule` applies where this is so.
    pub fn then(self, rule: Rule) -> Rule {
        Rule(json!({ "if": self.0, "then": rule.0 }))
    }

    /// The rule that this is not so.
    pub fn refused(self) -> Rule {
        Rule(json!({ "not": self.0 }))
    }

    /// Both are so.
    pub fn and(self, other: Self) -> Self {
        Self(json!({ "allOf": [self.0, other.0] }))
    }

    /// Either is so.
    pub fn or(self, other: Self) -> Self {
        Self(json!({ "anyOf": [self.0, other.0] }))
    }
}
