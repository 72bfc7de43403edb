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
    pub fn new(
        case: impl Into<String>,
        quantity: &'static str,
        printed: &str,
        replica: f64,
        model: Estimate,
    ) -> Self {
        let (printed, allowance) = printed
            .split_once('±')
            .map_or((printed, 0.0), |(printed, allowance)| (printed, allowance.parse().unwrap_or(0.0)));
        let decimals = printed.split_once('.').map_or(0, |(_, places)| places.len() as i32);
        Self {
            case: case.into(),
            quantity,
            printed: printed.parse().unwrap_or(f64::NAN),
            decimals,
            allowance,
            replica,
            model,
            reason: None,
        }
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
        if (self.model.value - self.printed).abs()
            <= if simulated { self.allowance } else { 0.500_000_001 * self.unit() + self.model.error }
        {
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
            let (verdict, decimals) = (row.verdict(), row.decimals.max(0) as usize);
            let reason = match (verdict, row.reason) {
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
            // Beside an allowance, the first doubtful digit is worth seeing.
            let shown =
                Estimate::new(row.model.value, row.model.error * if row.allowance > 0.0 { 0.1 } else { 1.0 });
            let allowance =
                if row.allowance > 0.0 && !exact { format!(" ± {}", row.allowance) } else { String::new() };
            let mut cells =
                vec![row.case.clone(), row.quantity.to_owned(), fixed(row.printed, decimals) + &allowance];
            if exact {
                cells.extend([row.replica, row.model.value, row.model.error].map(|x| x.to_string()));
            } else {
                cells.extend([fixed(row.replica, decimals + 1), supported(shown, decimals + 1)]);
            }
            table.push(cells.into_iter().chain([verdict.word().to_owned(), reason]));
        }
        table
    }
}

/// Something that the text says, tested on our numbers.
#[derive(Debug, Clone)]
pub(crate) struct Statement {
    pub text: String,
    /// `None` if it cannot be tested without data.
    pub holds: Option<bool>,
    /// What the curves show, where that helps.
    pub evidence: String,
}

impl Statement {
    pub fn new(text: impl Into<String>, holds: bool) -> Self {
        Self { text: text.into(), holds: Some(holds), evidence: String::new() }
    }

    pub fn unchecked(text: &str, needs: &str) -> Self {
        Self { text: text.to_owned(), holds: None, evidence: needs.to_owned() }
    }

    pub fn because(self, evidence: String) -> Self {
        Self { evidence, ..self }
    }

    pub fn verdict(&self) -> Verdict {
        self.holds.map_or(Verdict::NeedsData, |holds| if holds { Verdict::Match } else { Verdict::Differs })
    }

    pub fn table(statements: &[Self]) -> Table {
        let mut table = Table::new(["what the paper says", "verdict", "evidence"]);
        for statement in statements {
            table.push([&statement.text, statement.verdict().word(), &statement.evidence]);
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
            let model = Estimate::new(value, error);
            Comparison {
                case: String::new(),
                quantity: "",
                printed: 1.0,
                decimals: 2,
                allowance: 0.0,
                replica,
                model,
                reason: None,
            }
            .verdict()
        };
        assert_eq!(verdict(9.0, 1.0049, 0.0), Verdict::Match);
        assert_eq!(verdict(9.0, 1.006, 0.002), Verdict::Match);
        assert_eq!(verdict(1.0099, 1.006, 0.0), Verdict::Explained);
        assert_eq!(verdict(1.0101, 1.006, 0.0), Verdict::Differs);
    }
}
