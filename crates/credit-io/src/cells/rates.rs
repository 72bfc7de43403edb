//! The unit that a file gives its rates, and the rates that seem to be in another.

use super::marks::shown;

/// A unit that a header or a line of notes states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stated {
    Percent,
    BasisPoints,
}

/// Rates that are all below this may be decimals, whatever their header says.
pub(crate) const LIKE_DECIMALS: f64 = 0.2;

pub(crate) const SMALL_PERCENTS: &str = "its numbers are taken as percent, as it says, though they are as small as decimals; --yield-unit settles that";

fn words(text: &str) -> Vec<String> {
    let spaced = shown(text).to_lowercase().replace('%', " percent ").replace(['(', '['], " in ");
    spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The unit in a column's name, as in `Yield (bp)`. Neither `Rate + 25 bp` nor `BP yield` has one.
pub(crate) fn unit_in_name(name: &str) -> Option<Stated> {
    let unit = |[before, word]: &[String; 2]| match word.as_str() {
        _ if before.chars().all(|c| c.is_ascii_digit()) => None,
        "percent" | "pct" => Some(Stated::Percent),
        "bp" | "bps" => Some(Stated::BasisPoints),
        "point" | "points" if before == "basis" => Some(Stated::BasisPoints),
        _ => None,
    };
    let units: Vec<Stated> = words(name).array_windows().filter_map(unit).collect();
    units.first().copied().filter(|first| units.iter().all(|own| own == first))
}

/// The unit in a line that says nothing else, as `Unit: basis points` does.
pub(crate) fn unit_in_note(line: &str) -> Option<Stated> {
    const WORDS: &str =
        "unit units all values yields rates are in percent pct bp bps basis point points per year annum";
    let says_no_more = words(line).iter().all(|word| WORDS.split(' ').any(|own| own == word));
    unit_in_name(&format!("in {line}")).filter(|_| says_no_more)
}

/// Whether two rates have one sign, and the larger is less than `ratio` times the smaller.
fn agree(a: f64, b: f64, ratio: f64) -> bool {
    a * b > 0.0 && a.abs().max(b.abs()) < ratio * a.abs().min(b.abs())
}

/// Whether a rate is a tenth or ten times of two others that agree within `ratio`, or 3 points beyond them.
fn is_astray(rate: f64, a: f64, b: f64, ratio: f64) -> bool {
    let (least, most) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
    let is_too_small = least > 0.5 && rate.abs() < 0.1 * least;
    let is_too_large = rate.abs() > 1.0 && rate.abs() > 10.0 * most;
    let beyond = (rate - a.max(b)).max(a.min(b) - rate);
    (agree(a, b, ratio) && (is_too_small || is_too_large)) || beyond > 3.0 + 2.0 * (a - b).abs()
}

/// The places, in a run of rates in percent, of those far from their neighbours and of those that start another unit.
pub(crate) fn out_of_line(rates: &[f64]) -> Vec<usize> {
    let is_alone = |k: usize| match k {
        _ if rates.len() < 3 => false,
        // A curve may be steep at an end.
        0 => is_astray(rates[0], rates[1], rates[2], 1.25),
        _ if k + 1 == rates.len() => is_astray(rates[k], rates[k - 1], rates[k - 2], 1.25),
        _ => is_astray(rates[k], rates[k - 1], rates[k + 1], 2.0),
    };
    let starts_unit = |k: usize| match k.checked_sub(2).and_then(|start| rates.get(start..k + 2)) {
        Some(&[a, b, c, d]) => {
            agree(a, b, 1.5) && agree(c, d, 1.5) && !agree(b.abs(), c.abs(), 30.0) && (b - c).abs() > 0.5
        }
        _ => false,
    };
    (0..rates.len()).filter(|&k| is_alone(k) || starts_unit(k)).collect()
}

/// A warning of the rates at these `places`, each of which `describe` puts in words.
pub(crate) fn slip_warning(places: &[usize], describe: impl Fn(usize) -> String) -> Option<String> {
    const SHOWN: usize = 4;
    let mut list: Vec<String> = places.iter().take(SHOWN).map(|&place| describe(place)).collect();
    list.extend((places.len() > SHOWN).then(|| format!("{} more", places.len() - SHOWN)));
    let remedy = "if the unit changes there, or 0 stands for no quote, mend the cells or leave them blank";
    (!list.is_empty()).then(|| {
        format!("far out of line with its neighbours, and used as it is: {}; {remedy}", list.join(", "))
    })
}
