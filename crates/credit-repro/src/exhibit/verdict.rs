//! The verdicts, and the evidence that each one takes.

use credit_math::Estimate;

/// A gap this small beside the numbers compared is floating-point noise.
const NOISE: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Match,
    Explained,
    Erratum,
    Differs,
    Unchecked,
    Consistent,
}

impl Verdict {
    pub const ALL: [Self; 6] =
        [Self::Match, Self::Explained, Self::Erratum, Self::Differs, Self::Unchecked, Self::Consistent];

    pub fn word(self) -> &'static str {
        match self {
            Self::Match => "match",
            Self::Explained => "explained",
            Self::Erratum => "erratum",
            Self::Differs => "differs",
            Self::Unchecked => "unchecked",
            Self::Consistent => "consistent",
        }
    }

    /// What stands for it in a table's cell, so that colour is never the only sign.
    pub fn mark(self) -> char {
        match self {
            Self::Match => '=',
            Self::Explained => '~',
            Self::Erratum => '!',
            Self::Differs => '?',
            Self::Unchecked => '°',
            Self::Consistent => '≡',
        }
    }

    /// Its rule, for the reader of the report.
    pub fn rule(self) -> &'static str {
        match self {
            Self::Match => {
                "The stated model rounds to the printed number, or bears out the statement. A number that the \
                 authors simulated may be within three standard errors of their simulation."
            }
            Self::Explained => {
                "It does not, but the cause named was computed, and gives every printed digit."
            }
            Self::Erratum => {
                "A computed check shows it to be wrong: it contradicts the paper's own numbers, its own closed \
                 form or its own model."
            }
            Self::Differs => {
                "It is not the stated model's, and the cause is unknown. What was tried is said."
            }
            Self::Unchecked => {
                "It rests on data that is not public and that this run was not given. Simulated data checks nothing."
            }
            Self::Consistent => "It follows from the paper's other printed numbers. That tests no model.",
        }
    }

    /// Whether the paper and the stated model disagree.
    pub fn is_gap(self) -> bool {
        matches!(self, Self::Explained | Self::Erratum | Self::Differs)
    }
}

/// A number as the paper has it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Printed {
    pub value: f64,
    /// Its decimal places; negative if the paper gives it as about so many tens.
    pub decimals: i32,
    /// Three standard errors of the authors' own simulation, if it came from one.
    pub sampling_error: Option<f64>,
}

impl Printed {
    /// Any sampling error follows a `±`. If the text is not a number, the page's test finds the NaN.
    pub fn new(text: &str) -> Self {
        let number = |text: &str| text.parse().unwrap_or(f64::NAN);
        let (digits, error) = text.split_once('±').map_or((text, None), |(a, b)| (a, Some(b)));
        let decimals = digits.split_once('.').map_or(0, |(_, places)| places.len() as i32);
        Self { value: number(digits), decimals, sampling_error: error.map(number) }
    }

    pub fn half_unit(self) -> f64 {
        0.5 * 10f64.powi(-self.decimals)
    }

    /// Whether `computed` rounds to it. Our own error counts only up to half a unit, so that a rough
    /// answer cannot agree by being rough.
    pub fn is_given_by(self, computed: Estimate) -> bool {
        let slack = self.half_unit() * (1.0 + NOISE) + computed.error.min(self.half_unit());
        (computed.value - self.value).abs() <= slack
    }
}

/// A printed number, with its rounding as its error.
pub(crate) fn rounded(text: &str) -> Estimate {
    let printed = Printed::new(text);
    Estimate::new(printed.value, printed.half_unit())
}

/// Two numbers that would be equal if the paper were right. Each one's error includes the paper's rounding.
#[derive(Debug, Clone)]
pub(crate) struct Proof {
    pub text: String,
    gap: Estimate,
}

impl Proof {
    pub fn new(text: impl Into<String>, found: Estimate, required: Estimate) -> Self {
        Self { text: text.into(), gap: found - required }
    }

    /// For a claim that `found` is at least `bound`. Only a shortfall can refute it.
    pub fn at_least(text: impl Into<String>, found: Estimate, bound: Estimate) -> Self {
        Self { text: text.into(), gap: (found - bound).clamp(f64::NEG_INFINITY, 0.0) }
    }

    /// Whether they are further apart than their errors allow.
    pub fn refutes(&self) -> bool {
        self.gap.value.abs() > self.gap.error + NOISE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rough_answer_does_not_agree_by_being_rough() {
        let given = |value, error| Printed::new("1.00").is_given_by(Estimate::new(value, error));
        assert!(given(1.0049, 0.0) && given(1.006, 0.002));
        assert!(!given(1.0051, 0.0) && !given(1.02, 0.5));
    }

    #[test]
    fn a_gap_within_the_rounding_proves_nothing() {
        let refutes =
            |found: f64| Proof::new("", rounded("2.0") + rounded("1.0"), Estimate::exact(found)).refutes();
        let short = |found| Proof::at_least("", rounded(found), Estimate::exact(2.0)).refutes();
        assert!(short("1.9") && !short("2.0") && !short("9.0"));
        assert!(!refutes(3.09) && refutes(3.11) && !refutes(f64::NAN));
    }
}
