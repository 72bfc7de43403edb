//! Tables I to III and Figures 9 to 11.

use std::path::Path;

use credit_io::digits::fixed;
use credit_io::loose;
use credit_io::table::Table;
use credit_math::regression::Regression;
use credit_models::longstaff_schwartz::study::Study;

use super::case::TEXT;
use super::sample;
use crate::Error;
use crate::exhibit::{Curve, Exhibit, Panel, labelled};
use crate::text::{Row, Section};

/// The text's standard deviation of monthly changes in the 30-year yield, in basis points.
const YIELD_DEVIATION: f64 = 36.8;

const RATINGS: [&str; 6] = ["aaa", "aa", "a", "baa", "ba", "b"];
/// In rising order of their equity's correlation with rates.
const SECTORS: [&str; 3] = ["utilities", "industrials", "railroads"];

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
    fn table(&self, printed: &Section, ours: impl Fn(&Study) -> Vec<String>) -> Exhibit {
        let mut table = Table::new(["series", "source"].iter().chain(&printed.header[1..]).copied());
        let place = |name: &str| printed.rows.iter().position(|row| loose(row.name) == loose(name));
        for slot in (0..printed.rows.len()).map(Some).chain([None]) {
            if let Some(row) = slot.map(|k| &printed.rows[k]) {
                table.push([row.name, "printed"].into_iter().chain(row.texts()));
            }
            for series in self.series.iter().filter(|series| place(&series.name) == slot) {
                table.push(labelled(&[&series.name, self.origin], ours(&series.study)));
            }
        }
        TEXT.table(printed.label, table)
    }

    /// The statement holds if it does in every case, and there is one.
    fn check(&self, table: &mut Exhibit, text: &str, cases: Vec<bool>) {
        if cases.is_empty() {
            return table.unchecked(text, "needs series by sector and rating");
        }
        let holding = cases.iter().filter(|&&holds| holds).count();
        let evidence = format!("{holding} of {} cases, {}", cases.len(), self.origin);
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
            let mut cells = vec![fixed(spread.mean, 3), fixed(spread.deviation, 3)];
            cells.extend([fixed(ratio.mean, 4), fixed(ratio.deviation, 3), study.observations.to_string()]);
            cells
        });
        let wider = self.lower(Studied::rated_above, |study| -study.spread.mean);
        self.check(&mut table, "A lower rating has a wider spread", wider);
        let mean = |series: &str| printed.row(series).number("mean spread (%)");
        let gap = 100.0 * (mean("Aaa Utilities") - mean("Aaa Industrials"));
        check_arithmetic(&mut table, "Aaa utilities exceed Aaa industrials by", 45.0, 0, gap);
        let months = 12 * (1992 - 1977) + (12 - 4) + 1;
        let holds = f64::from(months) == printed.row("Aa Utilities").number("months");
        let evidence = format!("it holds {months}; 190 levels need March 1977 too");
        table.check_with("April 1977 to December 1992 holds 190 months", holds, evidence);
        table
    }

    fn regressions(&self, label: &str, fit: fn(&Study) -> &Regression) -> Exhibit {
        let mut printed = TEXT.section(label);
        printed.header.extend(["NW t(b)", "NW t(c)"]);
        let mut table = self.table(&printed, |study| {
            let fit = fit(study);
            let t = |t: Option<f64>| fixed(t.unwrap_or(f64::INFINITY), 1);
            let [a, b, c] = [0, 1, 2].map(|k| fit.coefficients[k]);
            let mut cells = vec![fixed(a.value, 4), fixed(b.value, 3), fixed(c.value, 3)];
            cells.extend([a, b, c].map(|term| t(term.ordinary.t)));
            cells.extend([fixed(fit.r_squared, 3), fit.observations.to_string()]);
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
        let holds = both.iter().any(|deviation| (deviation - YIELD_DEVIATION).abs() <= 0.05);
        let evidence = format!("{} with divisor n − 1 and {} with n", fixed(both[0], 2), fixed(both[1], 2));
        table.check_with(&text, holds, evidence);
    }
}

/// Holds if arithmetic on a printed table gives the text's number to half a unit of its last digit.
fn check_arithmetic(table: &mut Exhibit, what: &str, printed: f64, decimals: usize, computed: f64) {
    let holds = (computed - printed).abs() <= 0.5 * 10f64.powi(-(decimals as i32));
    let evidence = format!("the printed table gives {}", fixed(computed, decimals + 1));
    table.check_with(&format!("{what} {printed} bp"), holds, evidence);
}

fn check_effects(table: &mut Exhibit, printed: &Row) {
    let slopes = TEXT.section("Table II").row(printed.name);
    let by_yield = -slopes.number("b") * YIELD_DEVIATION;
    let by_equity = -100.0 * slopes.number("c") * printed.number("deviation of equity");
    for (factor, effect) in [("the yield", by_yield), ("equity", by_equity)] {
        let what = format!("One deviation of {factor} narrows {} by", printed.name);
        check_arithmetic(table, &what, printed.number(factor), 1, effect);
    }
}

pub(super) fn all(data: Option<&Path>) -> Result<Vec<Exhibit>, Error> {
    let (series, in_window) = data.map_or_else(|| Ok((sample::simulated()?, false)), sample::from_folder)?;
    let sources: Vec<&str> = series.iter().map(|series| series.source.as_str()).collect();
    let (origin, source) = match data {
        Some(_) => ("your data", format!("From your files: {}.", sources.join("; "))),
        None => ("simulated", TEXT.section("Simulated panel").paragraphs.concat()),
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
