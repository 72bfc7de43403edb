//! `--vary KEY=FROM:TO:COUNT`, and setting that key in a job.

use std::str::FromStr;

use credit_math::InputError;
use serde_json::Value;

use crate::job::values::rate;

#[derive(Debug, Clone)]
pub struct Range {
    pub key: String,
    pub values: Vec<f64>,
}

pub const MAX_POINTS: usize = 10_000;

impl FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = "write KEY=FROM:TO:COUNT, such as bond.maturity=1:30:30";
        let (key, range) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty()).ok_or(form)?;
        let [from, to, count] = range.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err(form.to_owned());
        };
        let end = |text: &str| {
            rate(text).ok_or_else(|| format!("{text:?} must be a number, or a rate such as 5% or 150bp"))
        };
        let (from, to) = (end(from)?, end(to)?);
        let least = if from == to { 1 } else { 2 };
        let count = count.parse().ok().filter(|count| (least..=MAX_POINTS).contains(count));
        let count: usize =
            count.ok_or_else(|| format!("COUNT must be a whole number from {least} to {MAX_POINTS}"))?;
        // Rounding on the scale of the ends turns 0.30000000000000004 back into 0.3, and 1e-17 into 0.
        let decimals = (12.0 - from.abs().max(to.abs()).log10()).clamp(0.0, 300.0) as usize;
        let value = |k: usize| {
            let share = k as f64 / (count - 1).max(1) as f64;
            let value = from * (1.0 - share) + to * share;
            if k == 0 || k + 1 == count {
                value
            } else {
                format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
            }
        };
        Ok(Self { key: key.trim().to_owned(), values: (0..count).map(value).collect() })
    }
}

impl Range {
    /// Sets the key, such as `bond.calls[0].price`. A table on the way is made if the job has none.
    pub fn set(&self, job: &mut Value, number: f64) -> Result<(), InputError> {
        let wrong = |allowed: &str| InputError::new("--vary", &self.key, allowed);
        let mut place = job;
        for part in self.key.split(['.', '[', ']']).filter(|part| !part.is_empty()) {
            if place.is_null() {
                *place = Value::Object(serde_json::Map::new());
            }
            place = match place {
                Value::Object(table) => table.entry(part).or_insert(Value::Null),
                Value::Array(items) => {
                    let item = part.parse().ok().and_then(|index: usize| items.get_mut(index));
                    item.ok_or_else(|| wrong("an entry that the job's list has, counted from [0]"))?
                }
                _ => return Err(wrong("a key of a table, but it leads through a single value")),
            };
        }
        if place.is_object() || place.is_array() {
            return Err(wrong("a single number, not a table or a list"));
        }
        *place = number.into();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_the_numbers_that_a_person_would_type() {
        let values = |text: &str| text.parse::<Range>().unwrap().values;
        assert_eq!(values("a=-0.3:0.3:7"), [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]);
        assert_eq!(values("a=5%:100bp:3"), [0.05, 0.03, 0.01]);
        for bad in ["a", "=1:2:3", "a=1:2", "a=1:2:1", "a=1:x:3", "a=1:2:99999", "a=nan:2:3"] {
            assert!(bad.parse::<Range>().is_err(), "{bad}");
        }
    }
}
