//! One job for one model: one schema, written as TOML or JSON.

mod caller;
mod payments;
mod schema;
mod tree;

pub use caller::Wanted;
use credit_io::text;
use credit_math::InputError;
use credit_models::registry::{self, Registered};
use credit_models::results::Report;
pub(crate) use payments::KEYS as PAYMENT_KEYS;
pub use payments::{Payment, PaymentSchedule};
pub(crate) use schema::VERSION;
pub use schema::schema;
use serde_json::{Value, json};
pub(crate) use tree::place;

use crate::{CurveSource, Error, Monitor, Source};

const MAX_MEGABYTES: u64 = 4;

/// A job's keys, which its model checks when it is priced.
#[derive(Debug, Clone)]
#[must_use]
pub struct Job {
    pub(crate) keys: Value,
    /// What stands in for the file that `curve.file` names.
    curve: Option<CurveSource>,
}

impl Job {
    /// A job for the model of this name, to be filled in by [`with`](Self::with).
    pub fn new(model: &str) -> Self {
        Self { keys: json!({ "model": model }), curve: None }
    }

    /// Reads TOML or JSON. A `curve.file` in it is named from the job's folder.
    ///
    /// # Errors
    /// If it cannot be read, is neither TOML nor JSON, or is from a newer release.
    pub fn read(source: impl Into<Source>) -> Result<Self, Error> {
        let source = source.into();
        let mut job = Self::from_json(source.read(MAX_MEGABYTES, |name, bytes| {
            let parsed = tree::parse(&text::decode(name, bytes)?);
            parsed.map_err(|problem| credit_io::Error::Content { name: name.to_owned(), problem })
        })?)?;
        if let (Some(Value::String(file)), Some(folder)) =
            (job.keys.pointer_mut("/curve/file"), source.path.parent())
        {
            *file = folder.join(&*file).to_string_lossy().into_owned();
        }
        Ok(job)
    }

    /// The same from text.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::read(Source::bytes("the job", text))
    }

    /// The same from a JSON object, in which a null leaves a key out.
    ///
    /// # Errors
    /// If it is not an object, or is from a newer release.
    pub fn from_json(keys: Value) -> Result<Self, Error> {
        let Value::Object(mut keys) = tree::without_nulls(keys) else {
            return Err(InputError::new("the job", "not a table", "a table of keys").into());
        };
        // Editors put the schema's address in the file.
        keys.shift_remove("$schema");
        keys.shift_remove("version").as_ref().map_or(Ok(()), schema::check_version)?;
        Ok(Self { keys: keys.into(), curve: None })
    }

    /// Sets a key such as `firm.value` or `bond.calls[0].price`, or a whole table from a `Bond`, a `Firm`, a `Method`
    /// or a `ShortRate`, which brings any curve that it fits.
    ///
    /// # Errors
    /// If the value is null or not finite, or the key leads through a single value or past the end of a list.
    pub fn with(mut self, key: &str, value: impl serde::Serialize) -> Result<Self, Error> {
        let value = serde_json::to_value(value).ok().filter(|value| !value.is_null());
        let value =
            value.ok_or(InputError::new(key, "null or not finite", "a number, text, a list or a table"))?;
        let place = place(&mut self.keys, "the key", key)?;
        *place = tree::without_nulls(value);
        match place.as_object_mut().filter(|_| key == "rates").and_then(|rates| rates.shift_remove("curve")) {
            Some(curve) => self.with_curve(CurveSource::Curve(credit_models::keys::read(&curve)?)),
            None => Ok(self),
        }
    }

    /// Gives the job its curve. Any keys of `[curve]` that say how to read a rate or a file still apply.
    ///
    /// # Errors
    /// If a rate is not finite, or `curve` is not a table.
    pub fn with_curve(self, curve: CurveSource) -> Result<Self, Error> {
        let job = match &curve {
            CurveSource::Flat(rate) => return self.with("curve.flat", rate),
            CurveSource::File(source) => self.with("curve.file", source.path.to_string_lossy())?,
            CurveSource::Curve(_) => self.with("curve", json!({ "file": "in memory" }))?,
        };
        Ok(Self { curve: Some(curve), ..job })
    }

    /// Every result of the model that the job names.
    ///
    /// # Errors
    /// Bad input names the key. A missed tolerance is no error, but a warning in the report.
    pub fn price(&self, monitor: &Monitor<'_>) -> Result<Report, Error> {
        self.price_for(&Wanted::All, monitor)
    }

    /// The same, without the further solves for results that are not `wanted`.
    ///
    /// # Errors
    /// As for [`price`](Self::price).
    pub fn price_for(&self, wanted: &Wanted, monitor: &Monitor<'_>) -> Result<Report, Error> {
        let (model, keys) = self.model()?;
        let heard = Default::default();
        let once = monitor.once(&heard);
        let monitor = &monitor.clone().on_note(&once);
        monitor.run(|| model.price(&keys, &caller::JobCaller { curve: self.curve.as_ref(), wanted, monitor }))
    }

    /// What the job's bonds promise to pay, and when. Nothing is priced.
    ///
    /// A floating coupon is put at the forward rate of the job's model. Any other bond needs no model, only `[bond]`.
    ///
    /// # Errors
    /// Bad input names the key.
    pub fn cash_flows(&self, monitor: &Monitor<'_>) -> Result<PaymentSchedule, Error> {
        let flows = credit_models::keys::bond_of(&self.keys)?;
        let bonds = if self.keys.get("model").is_none() && flows.floating().is_none() {
            vec![("bond".to_owned(), flows)]
        } else {
            let (model, keys) = self.model()?;
            model.bonds(
                &keys,
                &caller::JobCaller { curve: self.curve.as_ref(), wanted: &Wanted::Main, monitor },
            )?
        };
        Ok(PaymentSchedule::new(&bonds, monitor)?)
    }

    /// The model that the job names, and its other keys.
    fn model(&self) -> Result<(&'static Registered, Value), Error> {
        let mut keys = self.keys.clone();
        let model = match keys.as_object_mut().and_then(|keys| keys.shift_remove("model")) {
            Some(Value::String(name)) => registry::named(&name)?,
            Some(other) => registry::named(&other.to_string())?,
            None => {
                let allowed = format!("one of {}, given above the first table", registry::names().join(", "));
                return Err(InputError::missing("model", allowed).into());
            }
        };
        Ok((model, keys))
    }
}
