//! `serde` on the terms themselves, which reads them as a job does.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::bond::BondKeys;
use super::floating::FloatingKeys;
use super::schedules::CallKeys;
use super::schema::text;
use super::values::Payments;
use crate::{Bond, Call, DayCount, Floating, Frequency, InputError, Put};

/// Reads a term as its keys, and builds it from them.
macro_rules! read_as {
    ($term:ty, $keys:ty, $build:expr) => {
        impl<'de> Deserialize<'de> for $term {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let build: fn($keys) -> Result<Self, InputError> = $build;
                build(<$keys>::deserialize(deserializer)?).map_err(Error::custom)
            }
        }
    };
}

read_as!(Bond, BondKeys, |keys| keys.with_defaults());
read_as!(Call, CallKeys, |keys| keys.call("a call"));
read_as!(Put, CallKeys, |keys| keys.put("a put"));
read_as!(Floating, FloatingKeys, |keys| keys.build());
read_as!(Frequency, Payments, |payments| Ok(payments.0));

impl Serialize for Call {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CallKeys::of(self.0).serialize(serializer)
    }
}

impl Serialize for Put {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        CallKeys::of(self.0).serialize(serializer)
    }
}

impl Serialize for Frequency {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::PerYear(count) => serializer.serialize_u32(count),
            Self::Continuous => serializer.serialize_str("continuous"),
        }
    }
}

impl JsonSchema for DayCount {
    fn schema_name() -> Cow<'static, str> {
        "DayCount".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        text::day_counts().try_into().unwrap_or_default()
    }
}

impl From<DayCount> for String {
    fn from(day_count: DayCount) -> Self {
        day_count.to_string()
    }
}

impl TryFrom<String> for DayCount {
    type Error = InputError;

    fn try_from(name: String) -> Result<Self, InputError> {
        name.parse()
    }
}
