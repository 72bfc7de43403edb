//! A result's key, with its meaning, unit and label.

use std::borrow::Cow;

/// What a result measures. Programs always get decimals; tables and charts for people scale them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A price per 100 of face.
    Per100,
    /// The job's or the file's unit of money.
    Money,
    /// A decimal that people read in percent.
    Percent,
    /// A decimal that people read in basis points.
    BasisPoints,
    /// A time or a duration.
    Years,
    /// Any other number.
    Ratio,
    /// A count, a flag, a date or a word.
    Plain,
}

impl Unit {
    /// For people: the factor to scale by, and the name to put after the number.
    pub fn for_people(self) -> (f64, &'static str) {
        match self {
            Self::Per100 => (1.0, "per 100"),
            Self::Money => (1.0, "money"),
            Self::Percent => (100.0, "%"),
            Self::BasisPoints => (1e4, "bp"),
            Self::Years => (1.0, "years"),
            Self::Ratio | Self::Plain => (1.0, ""),
        }
    }

    /// Its name for programs.
    pub fn name(self) -> &'static str {
        match self {
            Self::Percent | Self::BasisPoints => "decimal",
            Self::Ratio => "ratio",
            other => other.for_people().1,
        }
    }
}

/// A row of a table that [`result_keys!`](crate::result_keys) defines. Every result is reported under one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// What programs see. In a table, a part in angle brackets makes it a family of keys.
    pub name: Cow<'static, str>,
    /// Its unit.
    pub unit: Unit,
    /// What people see. A report leaves it empty to keep a result for programs.
    pub label: &'static str,
    /// Its definition.
    pub meaning: &'static str,
}

impl Key {
    #[doc(hidden)]
    pub const fn define(name: &'static [u8], unit: Unit, label: &'static str, meaning: &'static str) -> Self {
        let Ok(name) = str::from_utf8(name) else { panic!("a key's name is text") };
        Self { name: Cow::Borrowed(name), unit, label, meaning }
    }

    /// The same key, under a label that suits its place in a report.
    pub fn labelled(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    /// The same key, for programs alone.
    pub fn unlabelled(self) -> Self {
        self.labelled("")
    }

    /// The same key, for programs alone unless `is_shown`.
    pub fn shown_if(self, is_shown: bool) -> Self {
        if is_shown { self } else { self.unlabelled() }
    }

    /// The member of a family that has `part` in place of the first angle brackets.
    pub fn member(&self, part: impl std::fmt::Display) -> Self {
        let (start, rest) = self.name.split_once('<').unwrap_or_default();
        let (_, end) = rest.split_once('>').unwrap_or_default();
        Self { name: format!("{start}{part}{end}").into(), ..self.clone() }
    }

    /// The member of a family that is named after another key, whose unit and label it takes.
    pub fn of(&self, other: Self) -> Self {
        Self { unit: other.unit, label: other.label, ..self.member(&other.name) }
    }
}

#[doc(hidden)]
pub const fn lowercase<const N: usize>(name: &str) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.copy_from_slice(name.as_bytes());
    bytes.make_ascii_lowercase();
    bytes
}

/// Defines a table of result keys, and a constant for each. A row is `NAME: Unit, "label", "meaning";`, and the key
/// is that name in lower case. A family spells its key out, as in `NAME = "duration_<years>y": …`.
#[macro_export]
macro_rules! result_keys {
    ($visible:vis $table:ident: $($key:ident $(= $family:literal)?: $unit:ident, $label:literal, $meaning:literal;)*) => {
        $(
            #[doc = $meaning]
            $visible const $key: $crate::results::Key = {
                const NAME: [u8; stringify!($key).len()] = $crate::results::lowercase(stringify!($key));
                let name: &[u8] = [$($family.as_bytes(),)? &NAME][0];
                $crate::results::Key::define(name, $crate::results::Unit::$unit, $label, $meaning)
            };
        )*
        /// Every key of this table.
        $visible const $table: &[$crate::results::Key] = &[$($key),*];
    };
}
