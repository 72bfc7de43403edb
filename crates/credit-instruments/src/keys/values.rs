//! The kinds of value that a key can hold.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};

use crate::bond::NEVER;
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
                json_schema!({ "description": $wanted, "type": kinds, "pattern": $text })
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Scalar { wanted: $wanted, read: $read }).map(Self)
            }
        }
    };
}

/// What the schema allows as text.
const NUMBER: &str = r"^\s*[-+−]?[0-9.]+([eE][-+]?[0-9]+)?\s*$";
const RATE: &str = r"^\s*[-+−]?[0-9.]+([eE][-+]?[0-9]+)?\s*(%|[bB][pP][sS]?)?\s*$";
const DAY: &str = r"^\s*[0-9]{4}[-/][0-9]{1,2}[-/][0-9]{1,2}";
const FREQUENCY: &str = "^(continuous|annual|semiannual|quarterly|monthly|[0-9]+)$";

scalar!(Number(f64), "a finite number, such as 143.5", NUMBER, "number", number);
scalar!(Rate(f64), "a decimal such as 0.05, or text such as \"5%\" or \"150bp\"", RATE, "number", rate);
scalar!(Count(usize), "a whole number, 0 or more", NUMBER, "integer", |text| text.parse().ok());
scalar!(Day(Date), "a date written year first, such as 2030-07-01", DAY, "", |text| day(text)
    .or(text.parse().ok()));
scalar!(
    When(DateOrYears),
    "a number of years, or a date written year first, such as 2030-07-01",
    format!("{NUMBER}|{DAY}"),
    "number",
    when
);
scalar!(
    Maturity(DateOrYears),
    "a number of years, a date written year first, such as 2030-07-01, or \"perpetual\"",
    format!("{NUMBER}|{DAY}|^perpetual$"),
    "number",
    |text| if text.eq_ignore_ascii_case("perpetual") { Some(NEVER) } else { when(text) }
);
scalar!(
    Payments(Frequency),
    "the coupons per year (1, 2, 3, 4, 6 or 12), or \"continuous\"",
    FREQUENCY,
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
    Some(match text.to_lowercase().replace(['-', ' '], "").trim_end_matches(".0") {
        "continuous" => Frequency::Continuous,
        "annual" | "annually" | "yearly" => Frequency::PerYear(1),
        "semiannual" | "semiannually" | "semi" => Frequency::PerYear(2),
        "quarterly" => Frequency::PerYear(4),
        "monthly" => Frequency::PerYear(12),
        count => Frequency::PerYear(count.parse().ok()?),
    })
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
    fn only_dates_that_start_with_the_year_are_read() {
        assert_eq!(day("2030/7/1"), day("2030-07-01T00:00:00"));
        assert!(day("2030-07-01").is_some());
        assert_eq!([day("01/07/2030"), day("01/07/30"), day("2030-02-30")], [None; 3]);
    }
}
