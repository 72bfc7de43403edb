//! What was printed beside what is computed. The verdict follows from the numbers, and cannot be set.

use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_math::Estimate;

use super::layout::Place;
use super::verdict::{Printed, Proof, Verdict};

/// A number that the model always has in the paper's cases. If not, the page's test finds the NaN.
pub(crate) fn known(estimate: Option<Estimate>) -> Estimate {
    estimate.unwrap_or(Estimate::exact(f64::NAN))
}

/// What our number was computed from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ground {
    /// The stated model, at the stated inputs.
    Model,
    /// The paper's other printed numbers.
    Arithmetic,
    /// Something in place of the paper's data. The text says what is missing.
    StandIn(&'static str),
}

/// What the authors may have done, and the number that it gives.
#[derive(Debug, Clone)]
struct Cause {
    text: &'static str,
    value: f64,
}

/// One printed number.
#[derive(Debug, Clone)]
pub(crate) struct Comparison {
    pub case: String,
    pub quantity: &'static str,
    pub printed: Printed,
    /// What a second method or reading gives. It decides nothing unless it is named as a cause.
    pub replica: f64,
    pub model: Estimate,
    /// Its cell, if the paper has it in a table.
    pub place: Option<Place>,
    ground: Ground,
    causes: Vec<Cause>,
    proofs: Vec<Proof>,
    tried: Option<String>,
}

impl Comparison {
    /// `printed` is the number as the paper has it, so that its decimal places are known.
    pub fn new(case: &str, quantity: &'static str, printed: &str, replica: f64, model: Estimate) -> Self {
        Self {
            case: case.into(),
            quantity,
            printed: Printed::new(printed),
            replica,
            model,
            place: None,
            ground: Ground::Model,
            causes: Vec::new(),
            proofs: Vec::new(),
            tried: None,
        }
    }

    /// For a number that has no error, and no second method.
    pub fn exact(case: &str, quantity: &'static str, printed: &str, value: f64) -> Self {
        Self::new(case, quantity, printed, value, Estimate::exact(value))
    }

    /// For a number worked out from the paper's other printed numbers.
    pub fn arithmetic(case: &str, quantity: &'static str, printed: &str, value: Estimate) -> Self {
        Self { ground: Ground::Arithmetic, ..Self::new(case, quantity, printed, value.value, value) }
    }

    /// Marks our number as made without the paper's data.
    pub fn lacking(self, needs: &'static str) -> Self {
        Self { ground: Ground::StandIn(needs), ..self }
    }

    /// For a figure that the paper itself gives as approximate, such as "about 60".
    pub fn about_tens(self) -> Self {
        Self { printed: Printed { decimals: -1, ..self.printed }, ..self }
    }

    pub fn at(self, table: &str, row: &str, column: &str) -> Self {
        Self { place: Some(Place::new(table, row, column)), ..self }
    }

    /// Offers a cause. It explains the printed number only if `value` rounds to it.
    pub fn cause(mut self, text: &'static str, value: f64) -> Self {
        self.causes.push(Cause { text, value });
        self
    }

    /// Offers the replica as a cause.
    pub fn replica_as_cause(self, text: &'static str) -> Self {
        let value = self.replica;
        self.cause(text, value)
    }

    /// Offers a proof that the printed number is wrong. It counts only if its numbers do disagree.
    pub fn proof(mut self, proof: Proof) -> Self {
        self.proofs.push(proof);
        self
    }

    /// For a number that the paper says is a formula's, where ours is that formula at the stated inputs.
    pub fn closed_form(self) -> Self {
        let text = format!("its formula, at the stated inputs, gives {}", self.computed());
        let proof = self.against_print(text);
        self.proof(proof)
    }

    fn against_print(&self, text: String) -> Proof {
        Proof::new(text, self.model, Estimate::new(self.printed.value, self.printed.half_unit()))
    }

    /// What else was tried, to be said if the cause stays unknown.
    pub fn tried(self, tried: impl Into<String>) -> Self {
        Self { tried: Some(tried.into()), ..self }
    }

    fn explanation(&self) -> Option<&Cause> {
        self.causes.iter().find(|cause| self.printed.is_given_by(Estimate::exact(cause.value)))
    }

    fn refutation(&self) -> Option<&Proof> {
        self.proofs.iter().find(|proof| proof.refutes())
    }

    pub fn verdict(&self) -> Verdict {
        let agrees = match self.printed.sampling_error {
            Some(error) => (self.model.value - self.printed.value).abs() <= error,
            // The error of arithmetic is the paper's own rounding, so all of it counts.
            None if self.ground == Ground::Arithmetic => !self.against_print(String::new()).refutes(),
            None => self.printed.is_given_by(self.model),
        };
        match self.ground {
            Ground::StandIn(_) => Verdict::Unchecked,
            Ground::Arithmetic if agrees => Verdict::Consistent,
            Ground::Arithmetic => Verdict::Erratum,
            Ground::Model if agrees => Verdict::Match,
            Ground::Model if self.explanation().is_some() => Verdict::Explained,
            Ground::Model if self.refutation().is_some() => Verdict::Erratum,
            Ground::Model => Verdict::Differs,
        }
    }

    fn decimals(&self) -> usize {
        self.printed.decimals.max(0) as usize
    }

    /// Our number, to one place more than was printed if its error allows.
    pub fn computed(&self) -> String {
        // Beside the paper's own sampling or rounding, the first doubtful digit is worth seeing.
        let is_papers = self.printed.sampling_error.is_some() || self.ground == Ground::Arithmetic;
        let scale = if is_papers { 0.1 } else { 1.0 };
        supported(Estimate::new(self.model.value, scale * self.model.error), self.decimals() + 1)
    }

    pub fn reason(&self) -> String {
        let gives = |cause: &Cause| fixed(cause.value, self.decimals() + 1);
        let miss = |cause: &&Cause| (cause.value - self.printed.value).abs();
        let nearest = self.causes.iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
        let nearest = nearest.map(|cause| format!("nearest is {}, from {}", gives(cause), cause.text));
        let parts = match (self.verdict(), self.ground) {
            (_, Ground::StandIn(needs)) => vec![Some(needs.to_owned())],
            (Verdict::Explained, _) => {
                vec![self.explanation().map(|cause| format!("{} from {}", gives(cause), cause.text))]
            }
            (Verdict::Erratum, Ground::Arithmetic) => {
                vec![Some(format!("the paper's own numbers give {}", self.computed()))]
            }
            (Verdict::Erratum, _) => vec![self.refutation().map(|proof| proof.text.clone()), nearest],
            (Verdict::Differs, _) => vec![nearest, self.tried.clone()],
            _ => Vec::new(),
        };
        Vec::from_iter(parts.into_iter().flatten()).join("; ")
    }
}

/// Printed numbers that share their columns.
#[derive(Debug, Clone)]
pub(crate) struct Comparisons {
    /// The heading of the second method's column, if there is one.
    pub replica: Option<&'static str>,
    /// The heading of our own.
    pub model: &'static str,
    pub rows: Vec<Comparison>,
}

impl Comparisons {
    /// The stated model, beside a second method with this name.
    pub fn beside(replica: &'static str, rows: Vec<Comparison>) -> Self {
        Self { replica: Some(replica), model: "stated model", rows }
    }

    /// Our numbers alone, under this heading.
    pub fn of(model: &'static str, rows: Vec<Comparison>) -> Self {
        Self { replica: None, model, rows }
    }

    fn header(&self) -> impl Iterator<Item = &'static str> {
        ["case", "quantity", "printed"].into_iter().chain(self.replica).chain([self.model])
    }

    /// The rows that `keep` wants, for people; `None` if it wants none.
    pub fn list(&self, keep: impl Fn(&Comparison) -> bool) -> Option<Table> {
        let mut table = Table::new(self.header().chain(["verdict", "reason"]));
        for row in self.rows.iter().filter(|row| keep(row)) {
            let error = row.printed.sampling_error.map(|error| format!(" ± {error}")).unwrap_or_default();
            let printed = fixed(row.printed.value, row.decimals()) + &error;
            let mut cells = vec![row.case.clone(), row.quantity.to_owned(), printed];
            cells.extend(self.replica.map(|_| fixed(row.replica, row.decimals() + 1)));
            cells.extend([row.computed(), row.verdict().word().to_owned(), row.reason()]);
            table.push(cells);
        }
        self.rows.iter().any(keep).then_some(table)
    }

    /// Every row with all its digits, for a CSV file.
    pub fn data(&self) -> Table {
        let mut table = Table::new(self.header().chain(["error", "verdict", "reason", "cause gives"]));
        for row in &self.rows {
            let printed = fixed(row.printed.value, row.decimals());
            let mut cells = vec![row.case.clone(), row.quantity.to_owned(), printed];
            cells.extend(self.replica.map(|_| row.replica.to_string()));
            cells.extend([row.model.value, row.model.error].map(|x| x.to_string()));
            cells.extend([row.verdict().word().to_owned(), row.reason()]);
            let cause = row.explanation().filter(|_| row.verdict() == Verdict::Explained);
            cells.extend(cause.map(|cause| cause.value.to_string()));
            table.push(cells);
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(value: f64) -> Comparison {
        Comparison::exact("", "", "1.00", value)
    }

    #[test]
    fn a_cause_explains_only_if_it_gives_every_printed_digit() {
        assert_eq!(row(2.0).cause("", 1.0049).verdict(), Verdict::Explained);
        assert_eq!(row(2.0).cause("", 1.0051).verdict(), Verdict::Differs);
        assert_eq!(row(2.0).cause("", 9.0).cause("the second", 1.0).reason(), "1.000 from the second");
        assert_eq!(Comparison::new("", "", "1.00", 1.0, Estimate::exact(2.0)).verdict(), Verdict::Differs);
    }

    #[test]
    fn an_erratum_needs_a_proof_that_holds() {
        let proof = |found| Proof::new("", Estimate::new(found, 0.1), Estimate::exact(0.0));
        assert_eq!(row(2.0).proof(proof(0.2)).verdict(), Verdict::Erratum);
        assert_eq!(row(2.0).proof(proof(0.05)).verdict(), Verdict::Differs);
        assert_eq!(row(1.0).proof(proof(0.2)).verdict(), Verdict::Match);
    }

    #[test]
    fn neither_a_stand_in_nor_arithmetic_can_match() {
        let arithmetic = |value| Comparison::arithmetic("", "", "1.00", Estimate::exact(value)).verdict();
        assert_eq!([arithmetic(1.0), arithmetic(1.1)], [Verdict::Consistent, Verdict::Erratum]);
        assert_eq!([1.0, 2.0].map(|value| row(value).lacking("").verdict()), [Verdict::Unchecked; 2]);
    }
}
