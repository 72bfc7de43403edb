//! What was printed beside what is computed, and the verdict on the gap.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_math::Estimate;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The stated model gives the printed number, or bears out the statement.
    Match,
    /// It does not, but the authors' method, with its faults, does.
    Explained,
    /// Neither does.
    Differs,
    /// It rests on data that this run does not have.
    NeedsData,
}

impl Verdict {
    pub const ALL: [Self; 4] = [Self::Match, Self::Explained, Self::Differs, Self::NeedsData];

    pub fn word(self) -> &'static str {
        match self {
            Self::Match => "match",
            Self::Explained => "explained",
            Self::Differs => "differs",
            Self::NeedsData => "unchecked",
        }
    }
}

/// A number that the model always has in the paper's cases. If not, the page's test finds the NaN.
pub(crate) fn known(estimate: Option<Estimate>) -> Estimate {
    estimate.unwrap_or(Estimate::exact(f64::NAN))
}

/// One printed number.
#[derive(Debug, Clone)]
pub(crate) struct Comparison {
    pub case: String,
    pub quantity: &'static str,
    pub printed: f64,
    /// The decimal places that were printed; negative if it was rounded to tens.
    pub decimals: i32,
    /// How far off it may be through the authors' own sampling error, where that is more than its rounding.
    pub allowance: f64,
    /// What the authors' method gives, as far as it can be told.
    pub replica: f64,
    pub model: Estimate,
    /// What to say in place of the table's usual reason.
    pub reason: Option<&'static str>,
}

impl Comparison {
    /// `printed` is the number as the paper has it, so that its decimal places are known, with any
    /// allowance after a `±`.
    pub fn new(case: &str, quantity: &'static str, printed: &str, replica: f64, model: Estimate) -> Self {
        let (printed, allowance) = printed.split_once('±').unwrap_or((printed, "0"));
        let decimals = printed.split_once('.').map_or(0, |(_, places)| places.len() as i32);
        let [printed, allowance] = [printed, allowance].map(|text| text.parse().unwrap_or(f64::NAN));
        Self { case: case.into(), quantity, printed, decimals, allowance, replica, model, reason: None }
    }

    /// For a closed form, where the paper's method and the model are one number.
    pub fn exact(case: &str, quantity: &'static str, printed: &str, value: f64) -> Self {
        Self::new(case, quantity, printed, value, Estimate::exact(value))
    }

    pub fn rounded_to_tens(self) -> Self {
        Self { decimals: -1, ..self }
    }

    /// What to say if it does not match.
    pub fn because(self, reason: &'static str) -> Self {
        Self { reason: Some(reason), ..self }
    }

    fn unit(&self) -> f64 {
        10f64.powi(-self.decimals)
    }

    pub fn replica_agrees(&self) -> bool {
        (self.replica - self.printed).abs() <= self.unit().max(self.allowance)
    }

    pub fn verdict(&self) -> Verdict {
        let simulated = self.allowance > 0.0;
        let rounding = 0.500_000_001 * self.unit() + self.model.error;
        let tolerance = if simulated { self.allowance } else { rounding };
        if (self.model.value - self.printed).abs() <= tolerance {
            Verdict::Match
        } else if self.replica_agrees() && !simulated {
            Verdict::Explained
        } else {
            Verdict::Differs
        }
    }
}

/// Printed numbers that share their columns and their usual reasons.
#[derive(Debug, Clone)]
pub(crate) struct Comparisons {
    /// The heading of the column for the authors' method.
    pub replica: &'static str,
    /// The usual reason for an explained gap.
    pub explained: &'static str,
    pub rows: Vec<Comparison>,
}

impl Comparisons {
    /// With `exact`, the numbers have all their digits and the error has a column, for a CSV file.
    pub fn table(&self, exact: bool) -> Table {
        let error = exact.then_some("error");
        let header = ["case", "quantity", "printed", self.replica, "stated model"];
        let mut table = Table::new(header.into_iter().chain(error).chain(["verdict", "reason"]));
        for row in &self.rows {
            let decimals = row.decimals.max(0) as usize;
            let reason = match (row.verdict(), row.reason) {
                (Verdict::Match, _) if !row.replica_agrees() && row.allowance == 0.0 => {
                    format!("though the {} misses it", self.replica)
                }
                (Verdict::Match, _) => String::new(),
                (_, Some(reason)) => reason.to_owned(),
                (Verdict::Explained, None) => self.explained.to_owned(),
                (_, None) => {
                    let miss = fixed((row.replica - row.printed).abs(), decimals + 1);
                    format!("the {} misses it too, by {miss}", self.replica)
                }
            };
            let mut cells = vec![row.case.clone(), row.quantity.to_owned(), fixed(row.printed, decimals)];
            if exact {
                cells.extend([row.replica, row.model.value, row.model.error].map(|x| x.to_string()));
            } else {
                let mut shown = row.model;
                if row.allowance > 0.0 {
                    cells[2] += &format!(" ± {}", row.allowance);
                    // Beside an allowance, the first doubtful digit is worth seeing.
                    shown.error *= 0.1;
                }
                cells.extend([fixed(row.replica, decimals + 1), supported(shown, decimals + 1)]);
            }
            table.push(cells.into_iter().chain([row.verdict().word().to_owned(), reason]));
        }
        table
    }
}

/// Something that the text says, tested on our numbers.
#[derive(Debug, Clone)]
pub(crate) struct Statement {
    pub text: String,
    pub verdict: Verdict,
    /// What the curves show, where that helps.
    pub evidence: String,
}

impl Statement {
    pub fn table(statements: &[Self]) -> Table {
        let mut table = Table::new(["what the paper says", "verdict", "evidence"]);
        for statement in statements {
            table.push([&statement.text, statement.verdict.word(), &statement.evidence]);
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn verdicts_follow_the_stated_tolerances() {
        let verdict = |replica, value, error| {
            Comparison::new("", "", "1.00", replica, Estimate::new(value, error)).verdict()
        };
        assert_eq!(verdict(9.0, 1.0049, 0.0), Verdict::Match);
        assert_eq!(verdict(9.0, 1.006, 0.002), Verdict::Match);
        assert_eq!(verdict(1.0099, 1.006, 0.0), Verdict::Explained);
        assert_eq!(verdict(1.0101, 1.006, 0.0), Verdict::Differs);
    }
}
