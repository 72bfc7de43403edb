//! Terms that vendors write as words, in their many spellings.

use credit_instruments::keys::{self, BusinessDayName, CalendarName, choose};
use credit_instruments::{BusinessDay, Calendar, DayCount, Frequency, Index};
use credit_io::curve::tenor;
use credit_io::loose;

/// Whether a name or a cell has one of these [loose] words in it.
pub fn mentions(text: &str, words: &[&str]) -> bool {
    let text = loose(text);
    words.iter().any(|word| text.contains(word))
}

/// Whether it has one of them as a whole word.
pub fn has_word(text: &str, words: &[&str]) -> bool {
    text.split(|c: char| !c.is_alphanumeric())
        .any(|own| words.iter().any(|word| own.eq_ignore_ascii_case(word)))
}

pub fn yes_or_no(text: &str) -> Option<bool> {
    match loose(text).as_str() {
        "y" | "yes" | "true" => Some(true),
        "n" | "no" | "false" => Some(false),
        _ => None,
    }
}

/// The years in a length of time such as `18M` or `5 years`.
pub fn span(text: &str) -> Option<f64> {
    tenor(text).filter(|_| text.starts_with(|c: char| c.is_ascii_digit()))
}

/// The frequency whose period is this many years.
pub fn every(years: f64) -> Option<Frequency> {
    [1, 2, 3, 4, 6, 12]
        .into_iter()
        .find(|&count| (years * f64::from(count) - 1.0).abs() < 0.01)
        .map(Frequency::PerYear)
}

pub fn frequency(text: &str) -> Option<Frequency> {
    let spelt = || {
        Some(Frequency::PerYear(match loose(text).as_str() {
            "a" | "an" | "ann" | "annl" | "y" | "pa" | "1x" => 1,
            "s" | "sa" | "semiann" | "semiannl" | "halfyearly" | "twiceayear" | "2x" => 2,
            "q" | "qtr" | "qtly" | "qtrly" | "quarter" | "4x" => 4,
            "m" | "mth" | "mthly" | "month" | "12x" => 12,
            _ => return every(span(text)?),
        }))
    };
    keys::frequency(text).or_else(spelt)
}

/// Bloomberg's `ISMA-30/360` is 30E/360, and its `GERMAN:30/360` is 30E/360 ISDA. ISDA's own 30/360 is the US one.
pub fn day_count(text: &str) -> Option<DayCount> {
    const QUALIFIERS: [&str; 17] = [
        "noneom",
        "eom",
        "isma",
        "icma",
        "isda",
        "german",
        "eurobond",
        "european",
        "bond",
        "basis",
        "fixed",
        "nasd",
        "sia",
        "muni",
        "usa",
        "us",
        "historical",
    ];
    let spelt = || {
        let whole = loose(text).replace("actual", "act");
        let has = |words: &[&str]| words.iter().any(|word| whole.contains(word));
        let is_european = has(&["isma", "icma", "euro"]);
        Some(match QUALIFIERS.iter().fold(whole.clone(), |rest, word| rest.replace(word, "")).as_str() {
            "30360" | "30e360" if has(&["german"]) => DayCount::ThirtyE360Isda,
            "30e360" if has(&["isda"]) => DayCount::ThirtyE360Isda,
            "30e360" => DayCount::ThirtyE360,
            "30360" | "" if is_european && has(&["360", "eurobond"]) => DayCount::ThirtyE360,
            "30360" | "30u360" | "360360" => DayCount::Thirty360,
            "" if has(&["bondbasis"]) => DayCount::Thirty360,
            "act360" | "a360" => DayCount::Actual360,
            "act365" | "a365" if has(&["isda"]) => DayCount::ActualActualIsda,
            "act365" | "act365f" | "a365" | "a365f" => DayCount::Actual365Fixed,
            "actact" | "aa" if has(&["isda", "historical"]) => DayCount::ActualActualIsda,
            "actact" | "aa" => DayCount::ActualActualIcma,
            _ => return None,
        })
    };
    text.parse().ok().or_else(spelt)
}

pub fn calendar(text: &str) -> Option<Calendar> {
    Some(match loose(text).as_str() {
        "us" | "usd" | "usa" | "sifma" | "usgs" | "unitedstates" => Calendar::UsBond,
        "ny" | "nyc" | "usny" | "fed" | "federalreserve" => Calendar::NewYork,
        "gb" | "gbp" | "gblo" | "ln" | "lon" | "london" | "unitedkingdom" => Calendar::Uk,
        "te" | "tgt" | "eur" | "euta" | "t2" | "target2" => Calendar::Target,
        _ => return choose("", text, CalendarName::NAMES).ok(),
    })
}

pub fn business_day(text: &str) -> Option<BusinessDay> {
    Some(match loose(text).replace("modified", "mod").as_str() {
        "u" | "unadj" | "noadjustment" => BusinessDay::Unadjusted,
        "f" | "foll" | "follow" => BusinessDay::Following,
        "mf" | "modfoll" | "modfollow" | "modfollowing" => BusinessDay::ModifiedFollowing,
        "p" | "prec" | "previous" => BusinessDay::Preceding,
        "mp" | "modprec" | "modpreceding" => BusinessDay::ModifiedPreceding,
        _ => return choose("", text, BusinessDayName::NAMES).ok(),
    })
}

/// An index by its market name or its ticker, with the years of any tenor in that.
pub fn index(text: &str) -> Option<(Index, Option<f64>)> {
    const PAR_YIELDS: [&str; 11] =
        ["paryield", "cmt", "h15t", "treasury", "gilt", "gukg", "swap", "cms", "eusa", "ussw", "bund"];
    const TERM_RATES: [&str; 9] = ["term", "tsfr", "ibor", "bbsw", "cdor", "bkbm", "us00", "eur0", "bp00"];
    const OVERNIGHT_RATES: [&str; 10] =
        ["overnight", "sofr", "sonia", "sonio", "estr", "ester", "saron", "tona", "corra", "fedfunds"];
    // In Bloomberg's H15T5Y, 15 is the number of the Federal Reserve's release.
    let lower = text.to_lowercase().replace('€', "e");
    let rest = lower.replace("h15t", "");
    let digits = rest.find(|c: char| c.is_ascii_digit()).map_or("", |start| &rest[start..]);
    let (count, unit) = digits.split_at(digits.find(|c: char| !c.is_ascii_digit()).unwrap_or(digits.len()));
    let count = count.parse::<f64>().ok().filter(|count| *count > 0.0);
    let years = match unit.trim_start_matches([' ', '-']).chars().next() {
        Some('m') => count.map(|months| months / 12.0),
        Some('y') => count,
        _ => None,
    };
    if mentions(&lower, &PAR_YIELDS) || has_word(&lower, &["ust"]) {
        Some((Index::ParYield, years.or(count)))
    } else if mentions(&lower, &TERM_RATES) {
        Some((Index::Term, years))
    } else if mentions(&lower, &OVERNIGHT_RATES) {
        let is_term = years.is_some() && !mentions(&lower, &["compound", "average"]);
        Some(if is_term { (Index::Term, years) } else { (Index::Overnight, None) })
    } else {
        None
    }
}

/// What a coupon type says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CouponKind {
    Unstated,
    Fixed,
    Zero,
    Stepped,
    Floating,
    /// Fixed, and then floating or reset.
    Switching,
    /// Either of the last two.
    Variable,
    /// In kind, in default or tied to prices, none of which a model here takes.
    Unpriceable,
    Unknown,
}

impl CouponKind {
    pub fn of(text: &str) -> Self {
        let has = |parts: &[&str], words: &[&str]| mentions(text, parts) || has_word(text, words);
        let is_fixed = has(&["fix"], &["fxd"]);
        let floats = has(&["float", "frn"], &["flt", "fltr", "fltg"]);
        let varies = has(&["variable", "adjustable", "index"], &["var", "vrn"]);
        let others = ["inkind", "toggle", "default", "inflation", "linked", "linker", "inverse", "tofix"];
        if has(&others, &["pik", "flat", "cpi"]) && !mentions(text, &["fixedtofix", "fixtofix"]) {
            Self::Unpriceable
        } else if (is_fixed && (floats || varies)) || has(&["reset", "hybrid", "tofix"], &["ftf", "f2f"]) {
            Self::Switching
        } else if floats {
            Self::Floating
        } else if varies {
            Self::Variable
        } else if has(&["step", "multicoupon"], &[]) {
            Self::Stepped
        } else if has(&["zero", "discount"], &["zcb", "zc"]) {
            Self::Zero
        } else if is_fixed || has(&["vanilla", "straight", "bullet"], &[]) {
            Self::Fixed
        } else {
            Self::Unknown
        }
    }

    pub fn floats(self) -> bool {
        matches!(self, Self::Floating | Self::Switching | Self::Variable)
    }
}

/// What a call type says of the days on which a call can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exercise {
    /// On its own date alone.
    European,
    /// On that and on each coupon date after it.
    Bermudan,
    /// Whenever the index is set.
    AtResets,
}

impl Exercise {
    pub fn of(text: &str) -> Option<Self> {
        if mentions(text, &["europ", "onetime", "once", "single"]) || has_word(text, &["euro", "e"]) {
            Some(Self::European)
        } else if mentions(text, &["reset"]) {
            Some(Self::AtResets)
        } else {
            let is_bermudan = mentions(text, &["berm", "discrete", "coupon"]) || has_word(text, &["b"]);
            is_bermudan.then_some(Self::Bermudan)
        }
    }
}

/// Whether a cell for a call's date says that there is none.
pub fn is_no_call(text: &str) -> bool {
    ["nc", "ncl", "no", "nocall", "noncall", "noncallable", "notcallable", "bullet"]
        .contains(&loose(text).as_str())
}

/// Whether a call type is one that is understood.
pub fn is_call_type(text: &str) -> bool {
    let any_day = ["americ", "continu", "any", "daily", "par", "call", "schedule", "regular", "standard"];
    Exercise::of(text).is_some() || is_make_whole(text) || mentions(text, &any_day) || has_word(text, &["a"])
}

/// Whether a call type names a make-whole clause.
pub fn is_make_whole(call_type: &str) -> bool {
    mentions(call_type, &["makewhole", "mwc"]) || has_word(call_type, &["mw"])
}

/// Whether it names that and no other call.
pub fn is_make_whole_alone(call_type: &str) -> bool {
    let others =
        ["par", "then", "and", "until", "schedule", "american", "european", "bermudan", "regular", "fixed"];
    let is_list =
        call_type.contains(['/', '&', ',', ';', '+']) && !call_type.contains(|c: char| c.is_ascii_digit());
    is_make_whole(call_type) && !has_word(call_type, &others) && !is_list
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn day_counts_are_read_as_vendors_write_them() {
        for (expected, texts) in [
            (
                "30/360",
                &["30/360 (Bond Basis)", "ISDA 30/360", "US MUNI: 30/360", "30/360 NON-EOM", "Bond basis"][..],
            ),
            ("30E/360", &["ISMA-30/360", "30/360 ICMA", "Eurobond Basis", "ISMA-30/360 NONEOM"]),
            ("30E/360 ISDA", &["GERMAN:30/360", "30E/360 (ISDA)"]),
            ("Act/360", &["A/360", "ACT_360"]),
            ("Act/365F", &["A365F", "Actual/365 (Fixed)"]),
            ("Act/Act ICMA", &["ISMA ACT/ACT", "ACT/ACT (Bond)", "A/A"]),
            ("Act/Act ISDA", &["ISDA ACT/ACT", "Act/365 ISDA"]),
        ] {
            texts.iter().for_each(|text| assert_eq!(day_count(text), expected.parse().ok(), "{text}"));
        }
        for text in ["BUS/252", "NL/365", "ACT/365L", "30/365", "ISMA", ""] {
            assert_eq!(day_count(text), None, "{text}");
        }
    }

    #[test]
    fn an_index_is_known_by_its_name_or_its_ticker() {
        for (text, kind, years) in [
            ("SOFRRATE", Index::Overnight, None),
            ("€STR", Index::Overnight, None),
            ("Compounded SONIA", Index::Overnight, None),
            ("TSFR3M", Index::Term, Some(0.25)),
            ("3M Term SOFR", Index::Term, Some(0.25)),
            ("EUR006M", Index::Term, Some(0.5)),
            ("US0003M", Index::Term, Some(0.25)),
            ("H15T5Y", Index::ParYield, Some(5.0)),
            ("5-year mid-swap", Index::ParYield, Some(5.0)),
            ("EUSA10", Index::ParYield, Some(10.0)),
            ("par-yield", Index::ParYield, None),
        ] {
            assert_eq!(index(text), Some((kind, years)), "{text}");
        }
        assert_eq!(index("US Corporate High Yield"), None);
    }

    #[test]
    fn no_coupon_that_changes_is_taken_for_a_fixed_one() {
        use CouponKind::*;
        for (kind, texts) in [
            (Fixed, &["FIXED", "Fixed Rate", "Plain Vanilla Fixed Coupon"][..]),
            (Floating, &["FLT", "FRN", "Floating Rate"]),
            (Switching, &["Fixed-to-Float", "FIX-FLT", "Fixed then variable", "Fixed Reset", "FTF"]),
            (Variable, &["VAR", "VARIABLE"]),
            (Stepped, &["STEP CPN", "Fixed step-up"]),
            (
                Unpriceable,
                &["PAY-IN-KIND", "PIK Toggle", "DEFAULTED", "FLAT TRADING", "Index Linked", "Float to fixed"],
            ),
        ] {
            texts.iter().for_each(|text| assert_eq!(CouponKind::of(text), kind, "{text}"));
        }
    }
}
