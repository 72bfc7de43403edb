//! Tables I to III and Figures 9 to 11.

use std::path::Path;

use credit_io::digits::fixed;
use credit_io::loose;
use credit_io::table::Table;
use credit_math::Estimate;
use credit_math::regression::Regression;
use credit_models::longstaff_schwartz::study::Study;

use super::printed::{self, ABSOLUTE, RELATIVE, SUMMARY, YIELD_DEVIATION};
use super::sample;
use crate::Error;
use crate::comparison::Statement;
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel};

struct Sample {
    /// Each series' name and results.
    studies: Vec<(String, Study)>,
    simulated: bool,
    /// Whether it is real data over the paper's months.
    in_window: bool,
}

type Fit = fn(&Study) -> &Regression;

/// A series' rating, as a rank from 0 for Aaa, and its sector.
fn grade(name: &str) -> (Option<usize>, String) {
    let (rating, sector) = name.split_once([' ', '_', '-']).unwrap_or((name, ""));
    let rating = loose(rating).replace("bbb", "baa");
    (
        ["aaa", "aa", "a", "baa", "ba", "b"]
            .iter()
            .position(|known| *known == rating.trim_start_matches(['d', 'w'])),
        loose(sector),
    )
}

impl Sample {
    fn origin(&self) -> &'static str {
        if self.simulated { "simulated" } else { "your data" }
    }

    /// Each printed row, followed by ours for the same series; then our other series.
    fn table(
        &self,
        header: &[&str],
        printed: impl Fn(usize) -> Vec<String>,
        ours: impl Fn(&Study) -> Vec<String>,
    ) -> Table {
        let mut table = Table::new(["series", "source"].iter().chain(header).copied());
        let mut push = |name: &str, source: &str, cells: Vec<String>| {
            table.push([name.to_owned(), source.to_owned()].into_iter().chain(cells))
        };
        let place = |name: &str| SUMMARY.iter().position(|row| loose(row.0) == loose(name));
        for slot in (0..SUMMARY.len()).map(Some).chain([None]) {
            slot.into_iter().for_each(|row| push(SUMMARY[row].0, "printed", printed(row)));
            for (name, study) in self.studies.iter().filter(|(name, _)| place(name) == slot) {
                push(name, self.origin(), ours(study));
            }
        }
        table
    }

    fn summary(&self) -> Table {
        let cells = |numbers: [f64; 4], months: usize| {
            numbers
                .into_iter()
                .zip([3, 3, 4, 3])
                .map(|(x, places)| fixed(x, places))
                .chain([months.to_string()])
                .collect()
        };
        self.table(
            &["mean spread (%)", "deviation", "mean ratio", "deviation of ratio", "months"],
            |row| cells(SUMMARY[row].1, SUMMARY[row].2),
            |s| {
                cells(
                    [s.spread.mean, s.spread.deviation, s.relative_spread.mean, s.relative_spread.deviation],
                    s.observations,
                )
            },
        )
    }

    fn regressions(&self, printed: &[[f64; 7]; 11], fit: Fit) -> Table {
        let cells = |numbers: [f64; 7], places: [usize; 7], count: usize| -> Vec<String> {
            numbers
                .into_iter()
                .zip(places)
                .map(|(x, places)| fixed(x, places))
                .chain([count.to_string()])
                .collect()
        };
        let ours = |study: &Study| {
            let (fit, t) = (fit(study), |t: Option<f64>| t.unwrap_or(f64::INFINITY));
            let [a, b, c] = [0, 1, 2].map(|k| fit.coefficients[k]);
            let numbers =
                [a.value, b.value, c.value, t(a.ordinary.t), t(b.ordinary.t), t(c.ordinary.t), fit.r_squared];
            let robust = [b, c].map(|slope| fixed(t(slope.newey_west.t), 1));
            [cells(numbers, [4, 3, 3, 1, 1, 1, 3], fit.observations), robust.into()].concat()
        };
        let header = ["a", "b", "c", "t(a)", "t(b)", "t(c)", "R²", "N", "NW t(b)", "NW t(c)"];
        self.table(&header, |row| cells(printed[row], [5, 5, 5, 2, 2, 2, 3], SUMMARY[row].2 - 1), ours)
    }

    /// Holds if `test` does in every case, and there is one.
    fn statement(&self, text: &str, cases: impl Iterator<Item = bool>) -> Statement {
        let cases: Vec<bool> = cases.collect();
        let holding = cases.iter().filter(|&&holds| holds).count();
        if cases.is_empty() {
            return Statement::unchecked(text, "needs series by sector and rating");
        }
        Statement::new(text, holding == cases.len()).because(format!(
            "{holding} of {} cases, {}",
            cases.len(),
            self.origin()
        ))
    }

    /// For each pair of series that `related` orders, whether `number` is lower in the second.
    fn lower(
        &self,
        related: impl Fn(&str, &str) -> bool,
        number: impl Fn(&Study) -> f64,
    ) -> impl Iterator<Item = bool> {
        let pairs =
            self.studies.iter().flat_map(|first| self.studies.iter().map(move |second| (first, second)));
        pairs
            .filter(move |(first, second)| related(&first.0, &second.0))
            .map(move |(first, second)| number(&second.1) < number(&first.1))
    }

    fn predictions(&self, fit: Fit) -> Vec<Statement> {
        let slope = move |k: usize| move |study: &Study| fit(study).coefficients[k].value;
        let negative = |k: usize| self.studies.iter().map(move |(_, study)| slope(k)(study) < 0.0);
        let less_opposed = |first: &str, second: &str| {
            let ((rating, sector), (other_rating, other)) = (grade(first), grade(second));
            let order = |sector: &str| {
                ["utilities", "industrials", "railroads"].iter().position(|known| *known == sector)
            };
            rating == other_rating && order(&sector).zip(order(&other)).is_some_and(|(a, b)| a < b)
        };
        vec![
            self.statement("Spreads narrow as rates rise: b < 0", negative(1)),
            self.statement("Spreads narrow as equity rises: c < 0", negative(2)),
            self.statement("b is more negative for a lower rating", self.lower(rated_above, slope(1))),
            self.statement("c is more negative for a lower rating", self.lower(rated_above, slope(2))),
            self.statement("b is more negative for a higher correlation", self.lower(less_opposed, slope(1))),
        ]
    }

    fn yield_deviation(&self) -> Statement {
        let text = format!("Monthly changes in the 30-year yield deviate by {YIELD_DEVIATION} bp");
        let longest = self.studies.iter().map(|(_, study)| study).max_by_key(|study| study.changes.len());
        let Some(study) = longest.filter(|_| self.in_window) else {
            return Statement::unchecked(&text, "needs the GS30 series for 1977 to 1992; use --data");
        };
        // The paper does not say whether it divides by n or by n − 1.
        let (count, sample) = (study.changes.len() as f64, 100.0 * study.yield_change.deviation);
        let both = [sample, sample * (1.0 - 1.0 / count).sqrt()];
        Statement::new(text, both.iter().any(|deviation| (deviation - YIELD_DEVIATION).abs() <= 0.05))
            .because(format!("{} with divisor n − 1 and {} with n", fixed(both[0], 2), fixed(both[1], 2)))
    }

    fn scatter(&self, label: &'static str, (name, study): &(String, Study)) -> Exhibit {
        let mut changes = study.changes.clone();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (x, y): (Vec<f64>, Vec<f64>) = changes.into_iter().unzip();
        let [a, b] = [0, 1].map(|k| study.absolute.coefficients[k].value);
        let curve = |name: &str, values: Vec<f64>, dashed: bool| Curve {
            name: name.to_owned(),
            values: values.into_iter().map(|y| Some(Estimate::exact(y))).collect(),
            colour: usize::from(dashed),
            dashed,
        };
        let curves = vec![
            curve(self.origin(), y, false),
            curve("equation 9 at a zero return", x.iter().map(|x| a + b * x).collect(), true),
        ];
        let title = format!("{name} ({})", self.origin());
        let panel =
            Panel::new(title, "change in the 30-year yield (%)", "change in the spread (%)", x, curves);
        Exhibit::new(
            label,
            "Changes in spreads against changes in rates",
            Body::Panels(vec![Panel { scatter: true, ..panel }]),
        )
    }
}

/// Whether two series are of one sector, and the first has the better rating.
fn rated_above(first: &str, second: &str) -> bool {
    let ((rating, sector), (other_rating, other)) = (grade(first), grade(second));
    sector == other && rating.zip(other_rating).is_some_and(|(a, b)| a < b)
}

pub(super) fn all(data: Option<&Path>) -> Result<Vec<Exhibit>, Error> {
    let (series, in_window) = data.map_or_else(|| Ok((sample::simulated()?, false)), sample::from_folder)?;
    let studies = series
        .iter()
        .map(|series| Ok((series.name.clone(), series.study(None)?)))
        .collect::<Result<_, Error>>()?;
    let sample = Sample { studies, simulated: data.is_none(), in_window };
    let sources: Vec<&str> = series.iter().map(|series| series.source.as_str()).collect();
    let design = if sample.simulated {
        sample::DESIGN.to_owned()
    } else {
        format!("From your files: {}.", sources.join("; "))
    };

    let widening = sample.statement(
        "A lower rating has a wider spread",
        sample.lower(rated_above, |study| -study.spread.mean),
    );
    let mut exhibits = vec![
        Exhibit::new("Table I", "Credit spreads by sector and rating", Body::Table(sample.summary()))
            .note(design)
            .statements([widening].into_iter().chain(printed::summary_checks())),
        Exhibit::new("Table II", "Changes in spreads on changes in rates and on equity returns", Body::Table(sample.regressions(&ABSOLUTE, |s| &s.absolute)))
            .note("Equation 9. The t statistics are ordinary, as in the paper; NW marks Newey–West ones.")
            .statements([sample.predictions(|s| &s.absolute), printed::regression_checks(), vec![sample.yield_deviation()]].concat()),
        Exhibit::new("Table III", "The same for relative spreads", Body::Table(sample.regressions(&RELATIVE, |s| &s.relative)))
            .note("Equation 12. Its regressor is the relative change in the yield, though the paper's caption says the change.")
            .statements(sample.predictions(|s| &s.relative)),
    ];
    // The paper plots its three Baa series. With fewer, the other series fill in.
    let mut plotted: Vec<&(String, Study)> = sample.studies.iter().collect();
    plotted.sort_by_key(|(name, _)| grade(name).0 != Some(3));
    exhibits.extend(
        ["Figure 9", "Figure 10", "Figure 11"]
            .into_iter()
            .zip(plotted)
            .map(|(label, study)| sample.scatter(label, study)),
    );
    Ok(exhibits)
}
