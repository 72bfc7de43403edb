//! Tables I to III and Figures 9 to 11.

use std::path::Path;

use credit_io::digits::fixed;
use credit_io::loose;
use credit_io::table::Table;
use credit_math::Estimate;
use credit_math::regression::Regression;
use credit_models::longstaff_schwartz::study::Study;

use super::case::TEXT;
use super::sample;
use crate::Error;
use crate::exhibit::{
    Comparison, Comparisons, Curve, Exhibit, Panel, Part, Printed, Proof, known, labelled, rounded,
};
use crate::text::{Row, Section};

/// The text's standard deviation of monthly changes in the 30-year yield, in basis points.
const YIELD_DEVIATION: &str = "36.8";

const OTHER_DATA: &str = "your series may not be the paper's";
const SIMULATED: &str = "simulated";
const NEEDS_YIELDS: &str = "it needs Moody's sector yields for 1977 to 1992";

const RATINGS: [&str; 6] = ["aaa", "aa", "a", "baa", "ba", "b"];
/// In rising order of their equity's correlation with rates.
const SECTORS: [&str; 3] = ["utilities", "industrials", "railroads"];

/// A number, and the decimal places worth showing.
type Shown = (f64, usize);

/// One series and its results.
struct Studied {
    name: String,
    /// Its place in [`RATINGS`].
    rating: Option<usize>,
    sector: String,
    study: Study,
}

impl Studied {
    fn new(name: &str, study: Study) -> Self {
        let (rating, sector) = name.split_once([' ', '_', '-']).unwrap_or((name, ""));
        let rating = loose(rating).replace("bbb", "baa");
        let rating = RATINGS.iter().position(|known| *known == rating.trim_start_matches(['d', 'w']));
        Self { name: name.to_owned(), rating, sector: loose(sector), study }
    }

    fn rated_above(&self, other: &Self) -> bool {
        self.sector == other.sector && self.rating.zip(other.rating).is_some_and(|(a, b)| a < b)
    }

    fn less_correlated(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|one| SECTORS.iter().position(|known| *known == one.sector));
        self.rating == other.rating && own.zip(others).is_some_and(|(a, b)| a < b)
    }

    fn scatter(&self, label: &str, origin: &str) -> Exhibit {
        let mut changes = self.study.changes.clone();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (x, y): (Vec<f64>, Vec<f64>) = changes.into_iter().unzip();
        let [a, b] = [0, 1].map(|k| self.study.absolute.coefficients[k].value);
        let line = Curve::exact("equation 9 at a zero return", 1, x.iter().map(|x| a + b * x));
        let curves = [Curve::exact(origin, 0, y), line.dashed()];
        let title = format!("{} ({origin})", self.name);
        let panel =
            Panel::new(&title, "change in the 30-year yield (%)", "change in the spread (%)", &x, curves);
        TEXT.figure(label, [Panel { scatter: true, ..panel }])
    }
}

struct Sample {
    series: Vec<Studied>,
    /// `simulated` or `your data`.
    origin: &'static str,
    /// Whether it is real data over the paper's months.
    in_window: bool,
}

impl Sample {
    /// Each printed row, followed by ours for the same series; then our other series.
    fn table(&self, printed: &Section, ours: impl Fn(&Study) -> Vec<Shown>) -> Exhibit {
        let mut table = Table::new(["series", "source"].iter().chain(&printed.header[1..]).copied());
        let place = |name: &str| printed.rows.iter().position(|row| loose(row.name) == loose(name));
        for slot in (0..printed.rows.len()).map(Some).chain([None]) {
            if let Some(row) = slot.map(|k| &printed.rows[k]) {
                table.push([row.name, "printed"].into_iter().chain(row.texts()));
            }
            for series in self.series.iter().filter(|series| place(&series.name) == slot) {
                table.push(labelled(
                    &[&series.name, self.origin],
                    ours(&series.study).into_iter().map(|(x, places)| fixed(x, places)),
                ));
            }
        }
        let part = if self.origin == SIMULATED {
            Part::Folded("The printed and the simulated rows in full", table)
        } else {
            Part::Table(table)
        };
        let cells: Vec<Comparison> =
            printed.rows.iter().flat_map(|row| self.cells(printed.label, row, &ours)).collect();
        let lacking = cells.len() < printed.rows.iter().map(|row| row.cells.len()).sum();
        let numbers = Comparisons::of(self.origin, cells);
        let mut exhibit =
            TEXT.exhibit(printed.label, part).with(numbers).laid_out([TEXT.layout(printed.label)]);
        if lacking {
            exhibit.unchecked("The printed rows that your files have no series for", NEEDS_YIELDS);
        }
        exhibit
    }

    /// A printed row beside our series of the same name. Only real data over the paper's months is judged.
    fn cells(&self, label: &str, printed: &Row, ours: impl Fn(&Study) -> Vec<Shown>) -> Vec<Comparison> {
        let series = self.series.iter().find(|series| loose(&series.name) == loose(printed.name));
        let cell = |(&(column, text), (value, places)): (&(&'static str, &str), Shown)| {
            // The simulated panel is itself solved on a grid, so its digits stop where `places` says.
            let error = if self.origin == SIMULATED { 0.5 * 0.1f64.powi(places as i32) } else { 0.0 };
            let row = Comparison::new(printed.name, column, text, value, Estimate::new(value, error));
            if self.in_window { row.tried(OTHER_DATA) } else { row.lacking(NEEDS_YIELDS) }.at(
                label,
                printed.name,
                column,
            )
        };
        printed
            .cells
            .iter()
            .zip(series.map(|series| ours(&series.study)).unwrap_or_default())
            .map(cell)
            .collect()
    }

    /// The statement holds if it does in every case, and there is one. A panel simulated from the model is
    /// built to agree with it, and so checks nothing.
    fn check(&self, table: &mut Exhibit, text: &str, cases: Vec<bool>) {
        if cases.is_empty() {
            return table.unchecked(text, "needs series by sector and rating");
        }
        let holding = cases.iter().filter(|&&holds| holds).count();
        let evidence = format!("{holding} of {} cases, {}", cases.len(), self.origin);
        if self.origin == SIMULATED {
            return table.unchecked(text, &evidence);
        }
        table.check_with(text, holding == cases.len(), evidence);
    }

    /// For each pair of series that `related` orders, whether `number` is lower in the second.
    fn lower(&self, related: fn(&Studied, &Studied) -> bool, number: impl Fn(&Study) -> f64) -> Vec<bool> {
        let pairs = self.series.iter().flat_map(|a| self.series.iter().map(move |b| (a, b)));
        pairs.filter(|(a, b)| related(a, b)).map(|(a, b)| number(&b.study) < number(&a.study)).collect()
    }

    fn summary(&self) -> Exhibit {
        let printed = TEXT.section("Table I");
        let mut table = self.table(&printed, |study| {
            let (spread, ratio) = (&study.spread, &study.relative_spread);
            let mut cells = vec![(spread.mean, 3), (spread.deviation, 3)];
            cells.extend([(ratio.mean, 4), (ratio.deviation, 3), (study.observations as f64, 0)]);
            cells
        });
        let wider = self.lower(Studied::rated_above, |study| -study.spread.mean);
        self.check(&mut table, "A lower rating has a wider spread", wider);
        let mean = |series: &str| printed.row(series).rounded("mean spread (%)");
        let gap = (mean("Aaa Utilities") - mean("Aaa Industrials")) * 100.0;
        check_arithmetic(&mut table, "Aaa utilities exceed Aaa industrials by", "45", gap);
        let months = 12 * (1992 - 1977) + (12 - 4) + 1;
        let [found, required] =
            [f64::from(months), printed.row("Aa Utilities").number("months")].map(Estimate::exact);
        let evidence = format!("it holds {months}; 190 levels need March 1977 too");
        table.check_arithmetic(
            "April 1977 to December 1992 holds 190 months",
            Proof::new(evidence, found, required),
        );
        table
    }

    fn regressions(&self, label: &str, fit: fn(&Study) -> &Regression) -> Exhibit {
        let mut printed = TEXT.section(label);
        printed.header.extend(["NW t(b)", "NW t(c)"]);
        let mut table = self.table(&printed, |study| {
            let fit = fit(study);
            let t = |t: Option<f64>| (t.unwrap_or(f64::INFINITY), 1);
            let [a, b, c] = [0, 1, 2].map(|k| fit.coefficients[k]);
            let mut cells = vec![(a.value, 4), (b.value, 3), (c.value, 3)];
            cells.extend([a, b, c].map(|term| t(term.ordinary.t)));
            cells.extend([(fit.r_squared, 3), (fit.observations as f64, 0)]);
            cells.extend([b, c].map(|term| t(term.newey_west.t)));
            cells
        });
        let [b, c] = [1, 2].map(|k| move |study: &Study| fit(study).coefficients[k].value);
        let mut check = |text, cases| self.check(&mut table, text, cases);
        let studies = || self.series.iter().map(|series| &series.study);
        check("Spreads narrow as rates rise: b < 0", studies().map(|study| b(study) < 0.0).collect());
        check("Spreads narrow as equity rises: c < 0", studies().map(|study| c(study) < 0.0).collect());
        check("b is more negative for a lower rating", self.lower(Studied::rated_above, b));
        check("c is more negative for a lower rating", self.lower(Studied::rated_above, c));
        check("b is more negative for a higher correlation", self.lower(Studied::less_correlated, b));
        table
    }

    fn check_yield_deviation(&self, table: &mut Exhibit) {
        let text = format!("Monthly changes in the 30-year yield deviate by {YIELD_DEVIATION} bp");
        let longest = self.series.iter().map(|series| &series.study).max_by_key(|study| study.changes.len());
        let Some(study) = longest.filter(|_| self.in_window) else {
            return table.unchecked(&text, "needs the GS30 series for 1977 to 1992; use --data");
        };
        // The paper does not say whether it divides by n or by n − 1.
        let sample = 100.0 * study.yield_change.deviation;
        let both = [sample, sample * (1.0 - 1.0 / study.changes.len() as f64).sqrt()];
        let holds = both
            .iter()
            .any(|&deviation| Printed::new(YIELD_DEVIATION).is_given_by(Estimate::exact(deviation)));
        let evidence = format!("{} with divisor n − 1 and {} with n", fixed(both[0], 2), fixed(both[1], 2));
        table.check_with(&text, holds, evidence);
    }
}

fn check_arithmetic(table: &mut Exhibit, what: &str, printed: &str, computed: Estimate) {
    let evidence = format!("the printed table gives {}", fixed(computed.value, 2));
    table.check_arithmetic(&format!("{what} {printed} bp"), Proof::new(evidence, computed, rounded(printed)));
}

fn check_effects(table: &mut Exhibit, printed: &Row) {
    let slopes = TEXT.section("Table II").row(printed.name);
    let product = |a, b| known(Estimate::propagate([a, b], |[a, b]| a * b));
    let by_yield = product(slopes.rounded("b"), rounded(YIELD_DEVIATION)) * -1.0;
    let by_equity = product(slopes.rounded("c"), printed.rounded("deviation of equity")) * -100.0;
    for (factor, effect) in [("the yield", by_yield), ("equity", by_equity)] {
        let what = format!("One deviation of {factor} narrows {} by", printed.name);
        check_arithmetic(table, &what, printed.text(factor), effect);
    }
}

pub(super) fn all(data: Option<&Path>) -> Result<Vec<Exhibit>, Error> {
    let (series, in_window) = data.map_or_else(|| Ok((sample::simulated()?, false)), sample::from_folder)?;
    let sources: Vec<&str> = series.iter().map(|series| series.source.as_str()).collect();
    let (origin, source) = match data {
        Some(_) => ("your data", format!("From your files: {}.", sources.join("; "))),
        None => (SIMULATED, TEXT.section("Simulated panel").paragraphs.concat()),
    };
    let series = series.iter().map(|series| Ok(Studied::new(&series.name, series.study(None)?)));
    let mut sample = Sample { series: series.collect::<Result<_, Error>>()?, origin, in_window };

    let mut summary = sample.summary();
    summary.fill("source", source);
    let mut absolute = sample.regressions("Table II", |study| &study.absolute);
    TEXT.section("Effects of one deviation").rows.iter().for_each(|row| check_effects(&mut absolute, row));
    sample.check_yield_deviation(&mut absolute);
    let tables = [summary, absolute, sample.regressions("Table III", |study| &study.relative)];
    // The paper plots its three Baa series. With fewer, the other series fill in.
    sample.series.sort_by_key(|series| series.rating.is_none_or(|rating| RATINGS[rating] != "baa"));
    let plotted = sample.series.iter().zip(["Figure 9", "Figure 10", "Figure 11"]);
    Ok(tables.into_iter().chain(plotted.map(|(series, label)| series.scatter(label, origin))).collect())
}
