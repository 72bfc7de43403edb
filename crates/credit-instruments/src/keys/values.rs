//! The kinds of value that a key can hold.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};

use super::schema::text;
use crate::bond::NEVER;
use crate::frequency::FREQUENCIES;
use crate::{Date, DateOrYears, Frequency};

/// Reads a number or a text with the same function of its text. A number is given its sign, so that
/// 20300701 is not taken for a date.
struct Scalar<T> {
    wanted: &'static str,
    read: fn(&str) -> Option<T>,
}

impl<T> Scalar<T> {
    fn parse<E: Error>(self, text: &str, found: Unexpected<'_>) -> Result<T, E> {
        (self.read)(text.trim()).ok_or_else(|| E::invalid_value(found, &self))
    }
}

impl<T> Visitor<'_> for Scalar<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.wanted)
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<T, E> {
        self.parse(&format!("{value:+}"), Unexpected::Signed(value))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<T, E> {
        self.parse(&format!("{value:+}"), Unexpected::Unsigned(value))
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<T, E> {
        self.parse(&format!("{value:+}"), Unexpected::Float(value))
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<T, E> {
        self.parse(value, Unexpected::Str(value))
    }
}

macro_rules! scalar {
    ($name:ident($inner:ty), $wanted:literal, $text:expr, $number:literal, $read:expr) => {
        #[doc = concat!("Holds ", $wanted, ".")]
        #[derive(Debug, Clone, Copy, serde::Serialize)]
        #[serde(transparent)]
        pub struct $name(pub $inner);

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                let kinds = if $number.is_empty() { vec!["string"] } else { vec![$number, "string"] };
                let mut schema = json_schema!({ "description": $wanted, "type": kinds, "pattern": $text });
                if $number == "integer" {
                    schema.insert("minimum".into(), 0.into());
                    schema.insert("maximum".into(), usize::MAX.into());
                }
                schema
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Scalar { wanted: $wanted, read: $read }).map(Self)
            }
        }
    };
}

scalar!(Number(f64), "a finite number, such as 143.5", text::number(), "number", number);
scalar!(
    Rate(f64),
    "a decimal such as 0.05, or text such as \"5%\" or \"150bp\"",
    text::rate(),
    "number",
    rate
);
scalar!(Count(usize), "a whole number, 0 or more", text::count(), "integer", |text| text.parse().ok());
scalar!(Day(Date), "a date written year first, such as 2030-07-01", text::day(), "", |text| day(text)
    .or(text.parse().ok()));
scalar!(
    When(DateOrYears),
    "a number of years, or a date written year first, such as 2030-07-01",
    [text::number(), text::day()].join("|"),
    "number",
    when
);
scalar!(
    Maturity(DateOrYears),
    "a number of years, a date written year first, such as 2030-07-01, or \"perpetual\"",
    [text::number(), text::day(), text::perpetual()].join("|"),
    "number",
    |text| if text.eq_ignore_ascii_case("perpetual") { Some(NEVER) } else { when(text) }
);
scalar!(
    Payments(Frequency),
    "the coupons per year (1, 2, 3, 4, 6 or 12), or \"continuous\"",
    [text::frequency_count("[0-9]+"), text::frequency_words(FREQUENCIES.iter().map(|word| word.0))].join("|"),
    "integer",
    frequency
);

fn number(text: &str) -> Option<f64> {
    text.replace('\u{2212}', "-").parse().ok().filter(|x: &f64| x.is_finite())
}

fn when(text: &str) -> Option<DateOrYears> {
    day(text).or(text.parse().ok()).map(DateOrYears::Date).or(number(text).map(DateOrYears::Years))
}

/// A decimal, or a number with `%` or `bp`.
pub fn rate(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let scaled = |(unit, power): (&str, i32)| {
        let digits = text.strip_suffix(unit)?.trim_end();
        // Moving the decimal point in the text gives the same bits as typing the decimal.
        number(&format!("{digits}e{power}")).or_else(|| Some(number(digits)? * 10f64.powi(power)))
    };
    [("%", -2), ("bp", -4), ("bps", -4)].into_iter().find_map(scaled).or_else(|| number(&text))
}

/// A date written year first. A time of day after it is ignored.
pub fn day(text: &str) -> Option<Date> {
    let date = text.split(['T', ' ']).next()?;
    let parts: Vec<&str> = date.split(['-', '/']).collect();
    let [year, month, day] = parts[..] else { return None };
    let date = crate::date(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?);
    date.ok().filter(|_| year.len() == 4)
}

/// The times a year, as a number or a word such as `semiannual` or `continuous`.
pub fn frequency(text: &str) -> Option<Frequency> {
    let word = text.to_lowercase().replace(['-', ' '], "");
    match FREQUENCIES.iter().find(|known| known.0 == word) {
        Some(known) => Some(known.1),
        None => text.trim().trim_end_matches(".0").parse().ok().map(Frequency::PerYear),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_is_the_same_number_however_it_is_written() {
        for text in ["0.0615", "6.15%", "6.15 %", "615bp", "615 BPS", "+6.15%"] {
            assert_eq!(rate(text), Some(0.0615), "{text}");
        }
        for text in ["", "%", "6,15%", "nan", "inf%", "5 percent"] {
            assert_eq!(rate(text), None, "{text}");
        }
    }

    #[test]
    fn a_frequency_keeps_its_sign() {
        for text in ["2", "+2", " 2.0", "Semi-Annual", "semi annually"] {
            assert_eq!(frequency(text), Some(Frequency::PerYear(2)), "{text}");
        }
        assert_eq!(["-2", "- 2", "2-", "1 2", "1-2", "2.5"].map(frequency), [None; 6]);
    }

    #[test]
    fn only_dates_that_start_with_the_year_are_read() {
        assert_eq!(day("2030/7/1"), day("2030-07-01T00:00:00"));
        assert!(day("2030-07-01").is_some());
        assert_eq!([day("01/07/2030"), day("01/07/30"), day("2030-02-30")], [None; 3]);
    }
}
