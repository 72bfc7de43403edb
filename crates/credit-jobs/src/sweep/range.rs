//! The values that a key takes in a sweep.

use std::str::FromStr;

use credit_instruments::keys::rate;
use credit_math::InputError;
use serde_json::Value;

const MAX_POINTS: usize = 10_000;

/// A numeric key of a job, such as `bond.calls[0].price`, and its values. As text it is `KEY=FROM:TO:COUNT`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The key.
    pub key: String,
    /// Its values.
    pub values: Vec<f64>,
}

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
    /// Any values of a key.
    pub fn new(key: &str, values: impl Into<Vec<f64>>) -> Self {
        Self { key: key.to_owned(), values: values.into() }
    }

    pub(super) fn set(&self, job: &mut Value, number: f64) -> Result<(), InputError> {
        let place = crate::job::place(job, "--vary", &self.key)?;
        if place.is_object() || place.is_array() {
            return Err(InputError::new("--vary", &self.key, "a single number, not a table or a list"));
        }
        *place = credit_math::Allowed::FINITE.check(&self.key, number)?.into();
        Ok(())
    }
}

/// Each point's value in each range. There is at least one point.
pub(super) fn grid(ranges: &[Range]) -> Result<Vec<Vec<f64>>, InputError> {
    let fits = |count: usize| (1..=MAX_POINTS).contains(&count);
    match ranges {
        [only] if fits(only.values.len()) => Ok(only.values.iter().map(|&value| vec![value]).collect()),
        [only] => Err(InputError::new(
            &only.key,
            format!("{} values", only.values.len()),
            format!("1 to {MAX_POINTS}"),
        )),
        [along, family] if along.key != family.key && fits(along.values.len() * family.values.len()) => {
            let curve = |&member: &f64| along.values.iter().map(move |&value| vec![value, member]);
            Ok(family.values.iter().flat_map(curve).collect())
        }
        _ => {
            let allowed =
                format!("given once, or twice with different keys and at most {MAX_POINTS} points in all");
            Err(InputError::new("--vary", format!("given {} times", ranges.len()), allowed))
        }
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
