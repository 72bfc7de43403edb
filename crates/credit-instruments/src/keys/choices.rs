//! Keys that take one of a list of names, and keys that must be left out.

use credit_math::InputError;
use serde::de::{Deserialize, Deserializer, Error, Unexpected};

/// Defines a value that is written as one of some names. The parser, the JSON Schema and any flag read that one
/// list, which is the type's `NAMES`. The first name is the default. It needs `serde` and `schemars`.
#[macro_export]
macro_rules! choices {
    ($visible:vis $name:ident($inner:ty): $($text:literal => $value:expr),+ $(,)?) => {
        #[doc = concat!("One of these names:", $(" `", $text, "`",)+ ".")]
        #[derive(Debug, Clone, Copy)]
        $visible struct $name(pub $inner);

        impl $name {
            /// Each name, with what it stands for.
            pub const NAMES: &[(&str, $inner)] = &[$(($text, $value)),+];
        }

        impl Default for $name {
            fn default() -> Self {
                Self(Self::NAMES[0].1)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::keys::deserialize_choice(deserializer, Self::NAMES).map(Self)
            }
        }

        impl schemars::JsonSchema for $name {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                $crate::keys::schema::names(&[$($text),+]).try_into().unwrap_or_default()
            }
        }
    };
}

#[doc(hidden)]
pub fn deserialize_choice<'de, D: Deserializer<'de>, T: Copy>(
    deserializer: D,
    choices: &[(&str, T)],
) -> Result<T, D::Error> {
    let text = String::deserialize(deserializer)?;
    choose("", &text, choices).map_err(|error| Error::invalid_value(Unexpected::Str(&text), &error.allowed()))
}

/// The choice that `text` names, in any letter case. `field` names it in the error.
pub fn choose<T: Copy>(field: &str, text: &str, choices: &[(&str, T)]) -> Result<T, InputError> {
    let key = text.trim().to_lowercase().replace(['_', ' ', '–'], "-");
    choices.iter().find(|choice| choice.0.replace('_', "-") == key).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let hint = closest(text, &names).map(|name| format!("; did you mean {name}?")).unwrap_or_default();
        InputError::new(field, format!("{text:?}"), format!("one of {}{hint}", names.join(", ")))
    })
}

/// The known word that `typed` is most likely a slip for.
pub fn closest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let typed = typed.trim().to_lowercase();
    let likeness = |word: &str| {
        let part = typed.len() > 2 && (word.contains(&typed) || typed.contains(word));
        strsim::normalized_damerau_levenshtein(&typed, word) + if part { 0.5 } else { 0.0 }
    };
    let best = known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    best.filter(|word| likeness(word) >= 0.6)
}

/// Refuses a key that the other keys leave without a meaning. `because` completes "… must be left out".
pub fn unused<T>(field: &str, value: &Option<T>, because: &str) -> Result<(), InputError> {
    match value {
        Some(_) => Err(InputError::new(field, "given", format!("left out {because}"))),
        None => Ok(()),
    }
}
