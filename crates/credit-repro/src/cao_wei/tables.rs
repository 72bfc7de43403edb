//! The tables of Exhibits 1, 2, 3, 5 and 6, and what the text says of them.

use credit_models::cao_wei::Valuation;
use credit_models::prelude::*;
use rayon::prelude::*;

use super::case::{Case, rates};
use super::printed::{PANELS, Panel};
use crate::Error;
use crate::comparison::{Comparison, Comparisons, Statement, known};
use crate::exhibit::{Body, Exhibit};
use crate::panel::Curve;

const PATHS: usize = 1 << 17;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    Bond,
    Call,
    Equity,
    Spread,
    Yield,
    SpreadAlone,
    DefaultFree,
    JohnsonStulz,
}

/// One row under both engines: each quantity in its order, by the paper's method and by ours.
struct Solved([(f64, Estimate); 8]);

impl Solved {
    fn new(case: Case) -> Result<Self, Error> {
        let model = case.model()?;
        let read = |value: Valuation| {
            [value.bond_value, value.option_value, value.equity_value, known(value.spread) * 100.0]
        };
        let (paper, ours) = (read(model.value(&Method::new(Engine::Paper))?), read(case.value(PATHS)?));
        let [bond, call, equity, spread] = std::array::from_fn(|k| (paper[k].value, ours[k]));
        let exact = |value: f64| (value, Estimate::exact(value));
        let riskless = exact(-100.0 * rates()?.zero_price(case.maturity).ln() / case.maturity);
        let johnson_stulz = (case.faulty_johnson_stulz()?, Estimate::exact(model.johnson_stulz_value()?));
        Ok(Self([
            bond,
            call,
            equity,
            spread,
            riskless,
            exact(case.spread_alone()?),
            exact(model.riskless_option_value()?),
            johnson_stulz,
        ]))
    }

    fn compare(&self, label: &str, case: Case, quantity: Quantity, printed: &str) -> Comparison {
        let (name, reason) = match quantity {
            Quantity::Bond => ("bond", BEYOND),
            Quantity::Call if case.spot == 90.0 && case.expiry == 1.0 => {
                ("call", "probably a misprint for 8.5012")
            }
            Quantity::Call => ("call", BEYOND),
            Quantity::Equity => ("equity", BEYOND),
            Quantity::Spread => ("spread (%)", BEYOND),
            Quantity::Yield => ("riskless yield (%)", "a closed form"),
            Quantity::SpreadAlone => ("Briys–de Varenne (%)", "a closed form"),
            Quantity::DefaultFree => ("default-free call", "a closed form"),
            Quantity::JohnsonStulz if case.expiry <= 1.0 => {
                ("Johnson–Stulz", "the paper takes the discount factor outside the mean")
            }
            Quantity::JohnsonStulz => ("Johnson–Stulz", "between that fault and the truth; cause unknown"),
        };
        let (replica, model) = self.0[quantity as usize];
        Comparison::new(label, name, printed, replica, model).because(reason)
    }
}

const BEYOND: &str = "just beyond three standard errors; cause unknown";

/// A panel's rows, solved.
struct Column<'a>(&'a Panel, Vec<Solved>);

impl Column<'_> {
    fn curve(&self, quantity: Quantity) -> Curve {
        Curve::new("", 0, self.1.iter().map(|row| row.0[quantity as usize].1))
    }

    fn comparisons(&self) -> Vec<Comparison> {
        let Self(panel, solved) = self;
        let label = |text: &str| {
            if panel.letter.is_empty() { text.to_owned() } else { format!("{}: {text}", panel.letter) }
        };
        let first = (panel.case)(panel.rows[0].0);
        let mut rows: Vec<Comparison> = panel
            .heading
            .iter()
            .map(|&(quantity, printed)| solved[0].compare(&label("heading"), first, quantity, printed))
            .collect();
        for (&(x, printed), solved) in panel.rows.iter().zip(solved) {
            let cell = |(&quantity, printed): (&Quantity, &str)| {
                solved.compare(&label(&format!("{} = {x}", panel.varied)), (panel.case)(x), quantity, printed)
            };
            rows.extend(panel.columns.iter().zip(printed.split(' ')).map(cell));
        }
        rows
    }

    /// The rows in which the call is worth more than `other`.
    fn beats(&self, other: Quantity) -> Vec<f64> {
        let gaps = self.curve(Quantity::Call).gaps(&self.curve(other)).flatten().collect::<Vec<_>>();
        self.0
            .rows
            .iter()
            .zip(gaps)
            .filter(|(_, gap)| gap.value > 2.0 * gap.error)
            .map(|(row, _)| row.0)
            .collect()
    }
}

fn statements(exhibit: usize, panels: &[&Column<'_>]) -> Vec<Statement> {
    use Quantity::{Call, DefaultFree, JohnsonStulz, Spread, SpreadAlone};
    let (curve, said) = (|k: usize, quantity: Quantity| panels[k].curve(quantity), Statement::new);
    let beats = |text: &str, k: usize, other: Quantity, rows: &[f64]| {
        let found = panels[k].beats(other);
        said(text.to_owned(), rows.iter().all(|row| found.contains(row)))
            .because(format!("it is at {} = {found:?}", panels[k].0.varied))
    };
    let claims = |claims: &[(&str, bool)]| {
        claims.iter().map(|&(text, holds)| said(text.to_owned(), holds)).collect::<Vec<_>>()
    };
    match exhibit {
        1 => claims(&[
            ("At the money the spread rises with the maturity", curve(0, Spread).rises()),
            ("Deep in the money it falls", curve(1, Spread).falls()),
            (
                "It is above Briys and de Varenne's",
                (0..2).all(|k| curve(k, Spread).tops(&curve(k, SpreadAlone))),
            ),
            (
                "The call is below Johnson and Stulz's",
                (0..2).all(|k| curve(k, JohnsonStulz).tops(&curve(k, Call))),
            ),
        ]),
        2 => vec![
            said(
                "At a debt ratio of 0.3 the spread is U-shaped".to_owned(),
                curve(0, Spread).only(|k| k < 2).falls() && curve(0, Spread).only(|k| k > 1).rises(),
            ),
            said("At 0.7 it falls".to_owned(), curve(1, Spread).falls()),
            beats("The call is above the default-free one at a debt ratio of 0.9", 2, DefaultFree, &[0.9]),
            beats("It is above Johnson and Stulz's at 0.1 to 0.3", 2, JohnsonStulz, &[0.1, 0.2, 0.3]),
        ],
        3 => claims(&[
            ("More protection lowers the spread", curve(0, Spread).falls()),
            ("It lowers the call too", curve(0, Call).falls()),
        ]),
        5 => claims(&[
            ("The spread rises with the correlation", curve(0, Spread).rises()),
            ("The call falls", curve(0, Call).falls()),
        ]),
        _ => vec![
            beats(
                "Out of the money the call is above Johnson and Stulz's at every maturity",
                0,
                JohnsonStulz,
                &[0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0],
            ),
            beats(
                "And above the default-free one beyond two years",
                0,
                DefaultFree,
                &[2.5, 3.0, 3.5, 4.0, 4.5, 5.0],
            ),
            beats(
                "At the money it is above Johnson and Stulz's beyond three years",
                1,
                JohnsonStulz,
                &[3.5, 4.0, 4.5, 5.0],
            ),
            said("But never above the default-free one".to_owned(), panels[1].beats(DefaultFree).is_empty()),
        ],
    }
}

pub(super) fn all() -> Result<Vec<Exhibit>, Error> {
    let solve = |panel: &'static Panel| {
        Ok(Column(
            panel,
            panel
                .rows
                .par_iter()
                .map(|row| Solved::new((panel.case)(row.0)))
                .collect::<Result<_, Error>>()?,
        ))
    };
    let columns: Vec<Column<'_>> = PANELS.par_iter().map(solve).collect::<Result<_, Error>>()?;
    let headings = [
        (
            1,
            "Exhibit 1",
            "The term structure of spreads",
            "The stock is at 100 in panel A and at 120 in B. The printed bond of 45.9594 implies a spread of 0.84%, not 0.85%.",
        ),
        (2, "Exhibit 2", "The capital structure", "The debt ratio is 0.3 in panel A and 0.7 in B."),
        (
            3,
            "Exhibit 3",
            "The bond's protection",
            "The printed note shuffles the labels of the three correlations.",
        ),
        (
            5,
            "Exhibit 5",
            "The correlation of the firm with the rate",
            "The bond's small misses climb with the correlation.",
        ),
        (
            6,
            "Exhibit 6",
            "Longer options",
            "The stock is at 90 in panel A and at 100 in B. In the printed note, σr = 0.85 stands for α₁.",
        ),
    ];
    let exhibit = |(number, label, title, note): (usize, &'static str, &'static str, &str)| {
        let panels: Vec<&Column<'_>> = columns.iter().filter(|column| column.0.exhibit == number).collect();
        let table = Comparisons {
            replica: "paper's method",
            explained: "",
            rows: panels.iter().flat_map(|panel| panel.comparisons()).collect(),
        };
        Exhibit::new(label, title, Body::Comparisons(table))
            .statements(statements(number, &panels))
            .note(note)
    };
    Ok(headings.map(exhibit).into())
}
