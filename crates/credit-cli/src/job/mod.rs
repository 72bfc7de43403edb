//! The job file: one schema, written as TOML or JSON.

pub mod affine;
pub mod bond;
pub mod curve;
pub mod firm;
pub mod schema;
pub mod sections;
mod tree;
pub mod values;

use std::path::Path;

use credit_io::{files, text};
use credit_math::InputError;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::error::Failure;
use values::Count;

const MAX_MEGABYTES: u64 = 4;
/// The newest format of job files, and of the fits that are saved as jobs.
pub const VERSION: u64 = 1;

/// Reads a job into a tree of keys, before any model has looked at it.
pub fn read(path: &Path) -> Result<Value, Failure> {
    let name = files::display_name(path);
    let text = text::decode(&name, &files::read(path, MAX_MEGABYTES)?)?;
    let mut tree = tree::parse(&text).map_err(|problem| Failure::Input(format!("{name}: {problem}")))?;
    // Editors put the schema's address in the file.
    let version = tree.as_object_mut().and_then(|keys| {
        keys.shift_remove("$schema");
        keys.shift_remove("version")
    });
    check_version(version.as_ref())?;
    // A curve's file is named from the job's folder.
    if let (Some(Value::String(file)), Some(folder)) = (tree.pointer_mut("/curve/file"), path.parent()) {
        *file = folder.join(&*file).to_string_lossy().into_owned();
    }
    Ok(tree)
}

fn check_version(given: Option<&Value>) -> Result<(), InputError> {
    let Some(given) = given else { return Ok(()) };
    let allowed = match Count::deserialize(given).map(|count| count.0 as u64) {
        Ok(1..=VERSION) => return Ok(()),
        Ok(2..) => format!(
            "at most {VERSION} for credit {}; the file is from a newer release, so upgrade",
            env!("CARGO_PKG_VERSION")
        ),
        _ => format!("the file's format, {VERSION}, or left out"),
    };
    Err(InputError::new("version", given, allowed))
}

/// Reads a model's keys from the tree. An error names the key.
pub fn typed<T: DeserializeOwned>(tree: &Value) -> Result<T, Failure> {
    serde_path_to_error::deserialize(tree).map_err(|error| {
        let path = error.path().to_string();
        Failure::Input(explain(if path == "." { "" } else { &path }, &error.inner().to_string()))
    })
}

/// Rewords serde's message for someone who is editing a file.
fn explain(path: &str, message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match quoted[..] {
        [typed, ref known @ ..] if message.starts_with("unknown field") => {
            let hint =
                closest(typed, known).map(|key| format!("; did you mean {key}?")).unwrap_or(".".to_owned());
            format!("{path} is not a key{hint} The keys here are {}", known.join(", "))
        }
        [key] if message.starts_with("missing field") => {
            format!("{path}{}{key} is missing, but must be given", if path.is_empty() { "" } else { "." })
        }
        _ => match message.split_once(": ").and_then(|(_, rest)| rest.rsplit_once(", expected ")) {
            Some((found, wanted)) if message.starts_with("invalid") => {
                let found = found.replace('`', "").replace("floating point ", "").replace("integer ", "");
                let found = found.replace("string ", "").replace("boolean ", "");
                let found = match found.as_str() {
                    "map" => "a table",
                    "sequence" => "a list",
                    other => other,
                };
                format!("{path} is {found}, but must be {}", wanted.replace("a sequence", "a list"))
            }
            _ => format!("{path}: {message}"),
        },
    }
}

/// The known word that `typed` is most likely a slip for.
pub fn closest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let typed = typed.trim().to_lowercase();
    let likeness = |word: &str| {
        let part = typed.len() > 2 && (word.contains(&typed) || typed.contains(word));
        strsim::normalized_damerau_levenshtein(&typed, word) + if part { 0.5 } else { 0.0 }
    };
    known
        .iter()
        .copied()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|word| likeness(word) >= 0.6)
}
