//! Reads typed keys from a job's tree, with errors for someone who is editing a file.

use credit_instruments::keys::closest;
use credit_math::InputError;

use crate::Error;

/// Reads a table of keys. An error names the key.
pub fn read<T: serde::de::DeserializeOwned>(tree: &serde_json::Value) -> Result<T, Error> {
    serde_path_to_error::deserialize(tree).map_err(|error| {
        let path = error.path().to_string();
        explain(if path == "." { "" } else { &path }, &error.inner().to_string())
    })
}

/// Rewords serde's `message` about the key at `path`.
fn explain(path: &str, message: &str) -> Error {
    let unreadable = |message: String| Error::Unreadable { field: path.to_owned(), message };
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let invalid = message.strip_prefix("invalid").and_then(|rest| rest.split_once(": "));
    match (&quoted[..], invalid.and_then(|(_, rest)| rest.rsplit_once(", expected "))) {
        ([typed, known @ ..], _) if message.starts_with("unknown field") => {
            let hint = closest(typed, known).map_or(".".to_owned(), |key| format!("; did you mean {key}?"));
            unreadable(format!("{path} is not a key{hint} The keys here are {}", known.join(", ")))
        }
        ([key], _) if message.starts_with("missing field") => {
            InputError::missing(format!("{path}.{key}").trim_start_matches('.'), "given").into()
        }
        (_, Some((found, wanted))) => {
            let kinds = ["floating point ", "integer ", "string ", "boolean "];
            let found = match kinds.iter().find_map(|kind| found.strip_prefix(kind)).unwrap_or(found) {
                "map" => "a table",
                "sequence" => "a list",
                value => value.trim_matches('`'),
            };
            InputError::new(path, found, wanted.replace("a sequence", "a list")).into()
        }
        _ => unreadable(format!("{path}: {message}")),
    }
}
