//! What a paper says in words or in a formula, tested on our numbers.

use credit_io::table::Table;

use super::Exhibit;
use super::layout::Place;
use super::verdict::{Proof, Verdict};

#[derive(Debug, Clone)]
pub(crate) struct Statement {
    pub text: String,
    pub verdict: Verdict,
    /// What our numbers show, where that helps.
    pub evidence: String,
    /// Its cell, if the paper has it in a table.
    pub place: Option<Place>,
}

impl Statement {
    /// `None` if there are none.
    pub fn list<'a>(statements: impl IntoIterator<Item = &'a Self>) -> Option<Table> {
        let mut statements = statements.into_iter().peekable();
        statements.peek()?;
        let mut table = Table::new(["what the paper says", "verdict", "evidence"]);
        for statement in statements {
            table.push([&statement.text, statement.verdict.word(), &statement.evidence]);
        }
        Some(table)
    }
}

impl Exhibit {
    fn record(&mut self, text: &str, verdict: Verdict, evidence: String) {
        self.statements.push(Statement { text: text.into(), verdict, evidence, place: None });
    }

    /// Records whether something that the paper says holds in the stated model.
    pub fn check(&mut self, text: &str, holds: bool) {
        self.check_with(text, holds, String::new());
    }

    /// The same, with what our numbers show.
    pub fn check_with(&mut self, text: &str, holds: bool, evidence: String) {
        self.check_with_cause(text, holds, false, evidence);
    }

    /// The same, for a statement that was also tested with a known fault put in.
    pub fn check_with_cause(&mut self, text: &str, holds: bool, holds_with_fault: bool, evidence: String) {
        let otherwise = if holds_with_fault { Verdict::Explained } else { Verdict::Differs };
        self.record(text, if holds { Verdict::Match } else { otherwise }, evidence);
    }

    /// Tests a formula or a general claim against the stated model. One counterexample makes it an erratum.
    pub fn check_identity(&mut self, text: &str, proof: Proof) {
        self.record(text, if proof.refutes() { Verdict::Erratum } else { Verdict::Match }, proof.text);
    }

    /// Tests the paper against its own printed numbers.
    pub fn check_arithmetic(&mut self, text: &str, proof: Proof) {
        self.record(text, if proof.refutes() { Verdict::Erratum } else { Verdict::Consistent }, proof.text);
    }

    /// Records something that the paper says, and what a test of it needs.
    pub fn unchecked(&mut self, text: &str, needs: &str) {
        self.record(text, Verdict::Unchecked, needs.into());
    }

    /// Puts the statement last recorded in a table's cell.
    pub fn place_last(&mut self, table: &str, row: &str, column: &str) {
        if let Some(statement) = self.statements.last_mut() {
            statement.place = Some(Place::new(table, row, column));
        }
    }
}
