//! What a name such as `3 Mo`, `10-Year Treasury` or `SVENY02` says of a series.

use crate::cells::shown;

/// What a curve's numbers are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The coupons of bonds that are worth par.
    ParYields,
    /// The yields of zeros.
    ZeroRates,
    /// The prices of 1.
    Discounts,
}

/// What a name says that its numbers are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Unstated,
    Stated(Kind),
    /// They have a rating, so they are a spread or a risky yield unless a whole curve has the same.
    Rated,
    /// They are no part of a riskless curve.
    Other(&'static str),
}

const PAR: Meaning = Meaning::Stated(Kind::ParYields);
const ZERO: Meaning = Meaning::Stated(Kind::ZeroRates);
pub(super) const SPREAD: Meaning = Meaning::Other("a spread");
pub(super) const FORWARD: Meaning = Meaning::Other("a forward rate");
pub(super) const REAL: Meaning = Meaning::Other("a real yield or an inflation rate");
const BILL: Meaning = Meaning::Other("a bill's rate of discount");
pub(super) const RISKY: Meaning = Meaning::Other("a risky yield");

/// The words that tell a series' meaning. The first entry with one of a name's words decides.
const SIGNS: [(&str, Meaning); 11] = [
    ("spread spreads sprd spd oas cds asw minus less premium", SPREAD),
    ("forward forwards fwd fwds fra instantaneous future futures fut", FORWARD),
    ("real tips inflation indexed breakeven bei linker cpi xii", REAL),
    ("corporate corp mortgage muni municipal commercial hqmcb dcpf dcpn ig hy", RISKY),
    (
        "chg change vol volatility volume high low return ret ma sma coupons dv duration",
        Meaning::Other("no yield"),
    ),
    ("bank secondary", BILL),
    ("zero zeros spot zc", ZERO),
    ("df factor factors", Meaning::Stated(Kind::Discounts)),
    ("par swap swaps", PAR),
    ("baa bbb ba bb ccc", RISKY),
    ("aaa aa", Meaning::Rated),
];

/// Words that do not tell one curve in a file from another.
const NEUTRAL: &str = "treasury treasuries tsy ust us u s usgg cmt bc dgs gs wgs t bill bills note notes bond bonds \
    government govt gov benchmark yield yields yld rate rates constant maturity market on at of in the securities \
    index nominal percent pct par zero spot curve mid";

/// Vendors' codes that end in a number: the letters before it, the number's units in a year, and their meaning.
const CODES: [(&str, f64, Meaning); 24] = [
    // FRED.
    ("dgs gs", 1.0, PAR),
    ("dswp wswp mswp", 1.0, PAR),
    ("dfii wfii fii", 1.0, REAL),
    ("dtb", 12.0, BILL),
    ("threefy acmy", 1.0, ZERO),
    ("threeff", 1.0, FORWARD),
    ("threefytp threefftp acmtp", 1.0, SPREAD),
    // The Federal Reserve's H.15.
    ("riflgfcy", 1.0, PAR),
    ("riflgfcm", 12.0, PAR),
    ("rifldiy", 1.0, PAR),
    ("rifsgfsy", 1.0, BILL),
    ("rifsgfsm", 12.0, BILL),
    ("rifsgfsw", WEEKS, BILL),
    // Gürkaynak, Sack and Wright.
    ("sveny", 1.0, ZERO),
    ("svenpy", 1.0, PAR),
    ("svenf", 1.0, FORWARD),
    ("tipsy tipspy tipsf", 1.0, REAL),
    ("bkeven bkevenpy bkevenf", 1.0, REAL),
    // Bloomberg.
    ("ussw uswap usosfr usso", 1.0, PAR),
    ("eusa eeswe bpsw bpsws", 1.0, PAR),
    ("gt gdbr gukg", 1.0, PAR),
    // A unit before its number, or a swap's years.
    ("y yr year swap", 1.0, Meaning::Unstated),
    ("m mo month", 12.0, Meaning::Unstated),
    ("w wk week", WEEKS, Meaning::Unstated),
];

/// Names without a number: money markets' shortest terms, Yahoo's indices and the Bank of England's database.
const NAMED: [(&str, f64, Meaning); 14] = [
    ("on overnight", 1.0 / 365.0, Meaning::Unstated),
    ("tn", 2.0 / 365.0, Meaning::Unstated),
    ("sn", 3.0 / 365.0, Meaning::Unstated),
    ("sw", 7.0 / 365.0, Meaning::Unstated),
    ("irx", 0.25, BILL),
    ("fvx", 5.0, PAR),
    ("tnx", 10.0, PAR),
    ("tyx", 30.0, PAR),
    ("iudsnpy", 5.0, PAR),
    ("iudmnpy", 10.0, PAR),
    ("iudlnpy", 20.0, PAR),
    ("iudsnzc", 5.0, ZERO),
    ("iudmnzc", 10.0, ZERO),
    ("iudlnzc", 20.0, ZERO),
];

const WEEKS: f64 = 365.0 / 7.0;

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|own| own == word)
}

/// How many of a unit such as `mo` or `years` there are in a year.
pub(super) fn per_year(word: &str) -> Option<f64> {
    match word.trim_end_matches('s') {
        "d" | "dy" | "day" => Some(365.0),
        "w" | "wk" | "week" => Some(WEEKS),
        "m" | "mo" | "mth" | "month" | "monat" | "monate" | "moi" => Some(12.0),
        "y" | "yr" | "year" | "yt" | "jahr" | "jahre" | "an" => Some(1.0),
        _ => None,
    }
}

/// The runs of letters and the numbers in `text`, in lower case. `1,5` and the Treasury's `1_5` are 1.5.
pub(super) fn tokens(text: &str) -> Vec<String> {
    let characters: Vec<char> = shown(text).chars().take(400).flat_map(char::to_lowercase).collect();
    let is_digit =
        |place: Option<usize>| place.and_then(|k| characters.get(k)).is_some_and(char::is_ascii_digit);
    let mut spaced = String::new();
    for (k, &character) in characters.iter().enumerate() {
        let is_inside = is_digit(k.checked_sub(1)) && is_digit(Some(k + 1));
        let is_point = match character {
            '.' => is_inside || (k == 0 && is_digit(Some(1))),
            ',' => is_inside,
            '_' => is_inside && !is_digit(k.checked_sub(2)),
            _ => false,
        };
        if is_point {
            spaced.push('.');
        } else if character.is_alphanumeric() {
            if spaced
                .ends_with(|last: char| last != '.' && last.is_ascii_digit() != character.is_ascii_digit())
            {
                spaced.push(' ');
            }
            spaced.push(character);
        } else {
            spaced.push(' ');
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn number(token: &str) -> Option<f64> {
    let words = [
        ("one", 1),
        ("two", 2),
        ("three", 3),
        ("five", 5),
        ("six", 6),
        ("seven", 7),
        ("ten", 10),
        ("twenty", 20),
        ("thirty", 30),
    ];
    let spelt = || words.iter().find(|word| word.0 == token).map(|word| f64::from(word.1));
    token.parse().ok().filter(|_| !token.starts_with(char::is_alphabetic)).or_else(spelt)
}

/// What the words of a name or a title say that its numbers are.
pub(super) fn meaning(words: &[String]) -> Meaning {
    let has = |list: &str| words.iter().any(|word| is_among(word, list));
    // A central bank is no bank's discount.
    let is_sign = |sign: &&(&str, Meaning)| has(sign.0) && (sign.1 != BILL || has("discount secondary"));
    SIGNS.iter().find(is_sign).map_or(Meaning::Unstated, |sign| sign.1)
}

/// A number and its unit among a name's tokens.
struct Term {
    start: usize,
    end: usize,
    years: f64,
}

/// Every number that has a unit after it. Years that run on into months, as in `1Y6M`, are one term.
fn terms(tokens: &[String]) -> Vec<Term> {
    let mut terms: Vec<Term> = Vec::new();
    for (start, [count, unit]) in tokens.array_windows().enumerate() {
        let Some((count, per_year)) = number(count).zip(self::per_year(unit)) else { continue };
        let follows_years =
            |last: &Term| last.end == start && self::per_year(&tokens[start - 1]) == Some(1.0);
        match terms.last_mut().filter(|last| follows_years(last) && per_year == 12.0 && count < 12.0) {
            Some(last) => (last.end, last.years) = (start + 2, last.years + count / per_year),
            None => terms.push(Term { start, end: start + 2, years: count / per_year }),
        }
    }
    terms
}

/// A series that has a maturity.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Label {
    pub years: f64,
    pub meaning: Meaning,
    /// The words that tell its curve from the others in a file, such as `swap` or `germany`.
    pub family: String,
    /// Whether the name is a tenor after a few letters at most.
    pub is_short: bool,
    /// Whether it is a vendor's code, whose numbers are in percent.
    pub is_code: bool,
}

impl Label {
    /// A maturity of which nothing more is said.
    pub fn bare(years: f64) -> Self {
        Self { years, meaning: Meaning::Unstated, family: String::new(), is_short: true, is_code: false }
    }

    pub fn of(name: &str) -> Option<Self> {
        let all = tokens(name);
        let label =
            Self::of_ecb(&all).or_else(|| Self::of_words(name, &all)).or_else(|| Self::of_code(&all))?;
        (label.years > 0.0 && label.years.is_finite()).then_some(label)
    }

    fn new(years: f64, meaning: Meaning, tokens: &[String]) -> Self {
        let tells =
            |word: &&str| number(word).is_none() && per_year(word).is_none() && !is_among(word, NEUTRAL);
        let family = tokens.iter().map(String::as_str).filter(tells).collect::<Vec<_>>().join(" ");
        Self { years, meaning, family, is_short: false, is_code: false }
    }

    /// A key such as `YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y`, or its end.
    fn of_ecb(tokens: &[String]) -> Option<Self> {
        let term = terms(tokens).pop().filter(|term| term.end == tokens.len())?;
        let meaning = match tokens[term.start.checked_sub(1)?].as_str() {
            "sr" => ZERO,
            "py" => PAR,
            "if" => FORWARD,
            "srs" | "pys" | "ifs" => SPREAD,
            _ => return None,
        };
        Some(Self { is_code: true, ..Self::new(term.years, meaning, tokens) })
    }

    /// A name with a tenor in it. A note in brackets may hold any numbers.
    fn of_words(name: &str, all: &[String]) -> Option<Self> {
        let main = tokens(name.split(['(', '[']).next()?);
        let own = if terms(&main).is_empty() { all } else { &main };
        let found = terms(own);
        let term = found.first()?;
        let before = own[..term.start].concat();
        let has_number_before =
            term.start > 0 && number(&own[term.start - 1]).is_some_and(|count| count < 100.0);
        // `T10Y3M` and `10Y-3M` are differences, where `1Y6M` is a sum.
        let is_difference =
            term.end - term.start > 2 && (before == "t" || name.to_lowercase().contains("y-"));
        let meaning = match meaning(all) {
            _ if found.iter().any(|other| other.years != term.years || other.start == term.end)
                || is_difference =>
            {
                Meaning::Other("a spread or a forward rate between two maturities")
            }
            _ if has_number_before => Meaning::Other("a range of maturities"),
            meaning => meaning,
        };
        let is_code = is_among(&before, "dgs gs wgs bc usgg");
        // The Bank of Canada's `ZC025YR` counts hundredths of a year.
        let is_canadian = before == "zc" && own[term.start].len() >= 3 && own[term.start + 1] == "yr";
        let years = if is_canadian { term.years / 100.0 } else { term.years };
        let is_short = before.len() <= 4 && term.end == own.len();
        Some(Self { is_short, is_code, ..Self::new(years, meaning, all) })
    }

    fn of_code(tokens: &[String]) -> Option<Self> {
        let whole = tokens.concat();
        if let Some(&(_, years, meaning)) = NAMED.iter().find(|named| is_among(&whole, named.0)) {
            return Some(Self {
                meaning,
                is_short: false,
                is_code: meaning != Meaning::Unstated,
                ..Self::bare(years)
            });
        }
        if whole.starts_with("sven1f") {
            return Some(Self::new(number(tokens.last()?)?, FORWARD, tokens));
        }
        tokens.array_windows().enumerate().find_map(|(place, [letters, count])| {
            let &(_, per_year, own) = CODES.iter().find(|code| is_among(letters, code.0))?;
            let count = number(count).filter(|&count| count <= 100.0 * per_year)?;
            // `USSW1F` is a year and six months, which the number alone does not give.
            if tokens.get(place + 2).is_some_and(|next| next.len() == 1 && next != "n") {
                return None;
            }
            let meaning = Some(meaning(tokens)).filter(|&said| said != Meaning::Unstated).unwrap_or(own);
            let is_short = tokens.len() == 2 && is_among(letters, "dgs gs");
            let mut label = Self {
                is_short,
                is_code: own != Meaning::Unstated,
                ..Self::new(count / per_year, meaning, tokens)
            };
            label.family = label.family.replace("riflgfcm", "riflgfcy");
            // `M2` beside `DGS2` is money, and not two months.
            if own == Meaning::Unstated {
                label.family.push('#');
            }
            Some(label)
        })
    }

    /// Whether it may be a point of a riskless curve, whatever else its file holds.
    pub fn is_riskless(&self) -> bool {
        matches!(self.meaning, Meaning::Unstated | Meaning::Stated(_))
    }
}
