//! The patterns against the parser, on values that are written as text.

use credit_jobs::models::instruments::DayCount;
use credit_jobs::models::instruments::keys::schema::within;
use credit_jobs::models::instruments::keys::{
    CalendarName, Count, Day, Maturity, Number, Payments, Rate, When,
};
use credit_math::Allowed;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::validator;

/// Each of `seeds`, and the same with a character or two put in, left out or changed.
fn misspelt(seeds: &[&str]) -> Vec<String> {
    let letters = Vec::from_iter("0012359..+-−eE%bpS /_()kK\u{212a}\u{85}–٣".chars());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut texts = Vec::from_iter(seeds.iter().flat_map(|seed| [seed.to_string(), seed.to_uppercase()]));
    for seed in seeds.iter().cycle().take(4000) {
        let mut text = Vec::from_iter(seed.chars());
        for _ in 0..random.random_range(1..=2) {
            let start = random.random_range(0..=text.len());
            let end = (start + random.random_range(0..=1)).min(text.len());
            let letter = letters.get(random.random_range(0..letters.len() + 5));
            text.splice(start..end, letter.copied());
        }
        texts.push(text.into_iter().collect());
    }
    texts
}

/// The schema of `T` takes every text that the parser does, and any others only where `is_left` to the parser.
fn assert_agree<T: JsonSchema + DeserializeOwned>(seeds: &[&str], is_left: impl Fn(&str) -> bool) {
    let schema = validator(schemars::schema_for!(T).as_value());
    let differs = |text: &String| match (schema.is_valid(&json!(text)), T::deserialize(json!(text)).is_ok()) {
        (true, false) => !is_left(text),
        (is_valid, is_read) => is_valid != is_read,
    };
    assert_eq!(Vec::from_iter(misspelt(seeds).into_iter().filter(differs)), [""; 0], "{}", T::schema_name());
}

#[test]
fn each_kind_of_value_is_spelt_as_the_parser_spells_it() {
    let overflows = |text: &str| text.split_once(['e', 'E']).is_some_and(|parts| parts.1.len() > 2);
    assert_agree::<Number>(&["143.5", "-.5", "5.", "1e-3", "inf", "nan"], overflows);
    assert_agree::<Rate>(&["0.05", "6.15%", "−25bp", "1.5e2 bps"], overflows);
    assert_agree::<Count>(&["30", "+5", "0"], |_| false);

    // A time of day is not checked, nor is a sign on the year.
    let dates =
        ["2030-07-01", "2024/2/29", "1900-02-29", "2000-02-29", "2030-04-31", "20301231", "+002030-07-01"];
    let is_odd =
        |text: &str| text.trim().starts_with(['+', '-']) || text.trim().contains(['T', ' ', '\u{85}']);
    assert_agree::<Day>(&[&dates[..], &["2030-07-01T10:00:00"]].concat(), is_odd);
    assert_agree::<When>(&[&dates[..], &["2.5"]].concat(), |text| is_odd(text) || overflows(text));
    assert_agree::<Maturity>(&["perpetual", "10", "2030-07-01"], |text| is_odd(text) || overflows(text));

    assert_agree::<Payments>(&["2", "12.0", "semi-annually", "continuous", "quarterly"], |_| false);
    assert_agree::<CalendarName>(&["us-bond", "target", "uk", "new york"], |_| false);
    let day_counts = ["30/360 US", "30e/360 (isda)", "Actual/365 Fixed", "act/act-icma", "actual/actual"];
    assert_agree::<DayCount>(&day_counts, |text| text.to_lowercase().contains("ual"));
}

#[test]
fn a_range_holds_a_number_in_any_unit() {
    let ranges = [
        Allowed::above(-1.0).below(1.0),
        Allowed::at_least(0.0).below(0.1),
        Allowed::at_least(0.0).at_most(0.0),
        Allowed::above(2.0).at_most(1000.0),
        Allowed::at_least(-0.5).at_most(366.0),
        Allowed::at_least(0.01).at_most(86_400.0),
        Allowed::at_least(1e-100).at_most(1e100),
        Allowed::at_least(1e-6),
        Allowed::above(-20.95).below(-0.0309),
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for allowed in ranges {
        let schema = validator(&within(allowed).0);
        let ends = allowed.to_string();
        let ends = ends.split(' ').filter_map(|word| word.parse::<f64>().ok()).filter(|end| end.abs() < 1e6);
        let mut numbers =
            Vec::from_iter(ends.flat_map(|end| [end - 1e-7, end, end + 1e-7, end * 10.0, -end]));
        numbers.extend(
            (0..500).map(|_| random.random_range(-2.0..2.0) * 10f64.powi(random.random_range(-3..6))),
        );
        for (number, (unit, power)) in
            numbers.into_iter().flat_map(|x| [("", 0), ("%", 2), (" bp", 4)].map(|u| (x, u)))
        {
            let scaled = number * 10f64.powi(power);
            let most = 8 - power as usize;
            for text in [
                format!("{scaled:.0}"),
                format!("{scaled:+.1}"),
                format!("{scaled:.most$}"),
                format!("{scaled:06.3}"),
            ] {
                let text = Value::from(text + unit);
                let Rate(read) = serde_json::from_value(text.clone()).unwrap();
                assert_eq!(
                    schema.is_valid(&text),
                    allowed.check("", read).is_ok(),
                    "{text} against {allowed}"
                );
            }
        }
    }
}

#[test]
fn text_that_rounds_to_an_end_of_a_range_is_not_refused() {
    let schema = validator(&within(Allowed::at_least(0.0).at_most(1.0)).0);
    for text in ["1.00000000000000000001", "100.0000000000000000001%", "-1e-999", "0.01e2"] {
        let Rate(read) = serde_json::from_value(json!(text)).unwrap();
        assert!((0.0..=1.0).contains(&read) && schema.is_valid(&json!(text)), "{text}");
    }
}
