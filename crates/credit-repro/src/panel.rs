//! One chart of a figure, as data.

use credit_io::chart::{Chart, Series};
use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_math::Estimate;

/// The most rows that a panel has in a snapshot.
const SNAPSHOT_ROWS: usize = 11;

/// Values along a panel's horizontal axis; `None` where there is none.
#[derive(Debug, Clone)]
pub(crate) struct Curve {
    pub name: String,
    pub values: Vec<Option<Estimate>>,
    pub colour: usize,
    pub dashed: bool,
}

impl Curve {
    /// A solid curve with a value at every point.
    pub fn new(name: impl Into<String>, colour: usize, values: impl IntoIterator<Item = Estimate>) -> Self {
        Self { name: name.into(), values: values.into_iter().map(Some).collect(), colour, dashed: false }
    }

    /// The same for numbers that have no error.
    pub fn exact(name: impl Into<String>, colour: usize, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, colour, values.into_iter().map(Estimate::exact))
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// The place of its highest point.
    pub fn peak(&self) -> usize {
        let height = |k: &usize| self.values[*k].map_or(f64::MIN, |y| y.value);
        (0..self.values.len()).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0)
    }

    /// The change from each point to the next.
    fn changes(&self) -> impl Iterator<Item = Estimate> {
        self.values.windows(2).filter_map(|pair| Some(pair[1]? - pair[0]?))
    }

    /// Whether it never falls by more than its error, and somewhere rises by more.
    pub fn rises(&self) -> bool {
        one_signed(self.changes())
    }

    pub fn falls(&self) -> bool {
        one_signed(self.changes().map(|change| change * -1.0))
    }

    /// This curve less `other`, where both exist.
    pub fn gaps(&self, other: &Self) -> impl Iterator<Item = Option<Estimate>> {
        self.values.iter().zip(&other.values).map(|(&own, &other)| Some(own? - other?))
    }

    /// Whether it is never below `other` by more than their errors, and somewhere above by more.
    pub fn tops(&self, other: &Self) -> bool {
        one_signed(self.gaps(other).flatten())
    }

    /// The same curve with the points that `keep` does not want left out.
    pub fn only(&self, keep: impl Fn(usize) -> bool) -> Self {
        let values = self.values.iter().enumerate().map(|(k, value)| value.filter(|_| keep(k))).collect();
        Self { values, ..self.clone() }
    }
}

pub(crate) fn clearly_positive(gap: Estimate) -> bool {
    gap.value > gap.error + 1e-9
}

fn one_signed(gaps: impl Iterator<Item = Estimate>) -> bool {
    let gaps: Vec<Estimate> = gaps.collect();
    gaps.iter().any(|&gap| clearly_positive(gap)) && !gaps.iter().any(|&gap| clearly_positive(gap * -1.0))
}

#[derive(Debug, Clone)]
pub(crate) struct Panel {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub x: Vec<f64>,
    pub curves: Vec<Curve>,
    /// The most decimal places worth showing.
    pub decimals: usize,
    /// Points above this are left off the chart.
    pub ceiling: Option<f64>,
    /// Whether the points are observations, to be drawn as dots.
    pub scatter: bool,
    /// Whether they are counts, to be drawn as bars.
    pub bars: bool,
    /// A named point to mark.
    pub bullet: Option<(&'static str, (f64, f64))>,
}

impl Panel {
    pub fn new(
        title: impl Into<String>,
        x_label: &'static str,
        y_label: &'static str,
        x: Vec<f64>,
        curves: Vec<Curve>,
    ) -> Self {
        Self {
            title: title.into(),
            x_label,
            y_label,
            x,
            curves,
            decimals: 2,
            ceiling: None,
            scatter: false,
            bars: false,
            bullet: None,
        }
    }

    /// Curves that each have horizontal places of their own.
    pub fn of_paths(
        title: impl Into<String>,
        [x_label, y_label]: [&'static str; 2],
        paths: Vec<(Vec<f64>, Curve)>,
    ) -> Self {
        let x: Vec<f64> = paths.iter().flat_map(|path| path.0.clone()).collect();
        let mut start = 0;
        let placed = |(own, mut curve): (Vec<f64>, Curve)| {
            curve.values.splice(0..0, vec![None; start]);
            curve.values.resize(x.len(), None);
            start += own.len();
            curve
        };
        let curves = paths.into_iter().map(placed).collect();
        Self::new(title, x_label, y_label, x, curves)
    }

    pub fn decimals(self, decimals: usize) -> Self {
        Self { decimals, ..self }
    }

    pub fn chart(&self) -> Chart {
        let mut chart =
            Chart::new(&self.title, self.x_label, self.y_label).ceiling(self.ceiling.unwrap_or(f64::MAX));
        for curve in &self.curves {
            let points = self.x.iter().zip(&curve.values).map(|(&x, y)| (x, y.map_or(f64::NAN, |y| y.value)));
            let series = if self.scatter && !curve.dashed {
                Series::dots(&curve.name, points)
            } else if self.bars && !curve.dashed {
                Series::bars(&curve.name, points)
            } else if curve.dashed {
                Series::dashed(&curve.name, points)
            } else {
                Series::line(&curve.name, points)
            };
            chart = chart.series(series.colour(curve.colour));
        }
        match self.bullet {
            Some((name, point)) => chart.series(Series::dots(name, [point]).colour(3)),
            None => chart,
        }
    }

    /// Evenly spread rows, both ends included, with the digits that the errors support.
    pub fn snapshot(&self) -> String {
        let mut table =
            Table::new([self.x_label].into_iter().chain(self.curves.iter().map(|curve| curve.name.as_str())));
        let rows = SNAPSHOT_ROWS.min(self.x.len());
        for k in (0..rows).map(|row| row * (self.x.len() - 1) / (rows - 1).max(1)) {
            let cell =
                |curve: &Curve| curve.values[k].map_or("-".to_owned(), |y| supported(y, self.decimals));
            table.push([fixed(self.x[k], 2)].into_iter().chain(self.curves.iter().map(cell)));
        }
        format!("{}: {}\n{}", self.title, self.y_label, table.to_text())
    }

    /// Every point of every panel, one to a row.
    pub fn table(panels: &[Self]) -> Table {
        let mut table = Table::new(["panel", "series", "x_label", "x", "y_label", "y", "error"]);
        for (panel, curve) in
            panels.iter().flat_map(|panel| panel.curves.iter().map(move |curve| (panel, curve)))
        {
            for (x, y) in panel.x.iter().zip(&curve.values) {
                let [value, error] =
                    y.map(|y| [y.value.to_string(), y.error.to_string()]).unwrap_or_default();
                table.push([
                    &panel.title,
                    &curve.name,
                    panel.x_label,
                    &x.to_string(),
                    panel.y_label,
                    &value,
                    &error,
                ]);
            }
        }
        table
    }
}

/// `count` evenly spaced numbers, both ends included.
pub(crate) fn span(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..count).map(|k| from + (to - from) * k as f64 / (count - 1) as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_needs_more_than_noise_and_survives_no_more_than_noise() {
        let curve = |values: &[f64]| {
            let values = values.iter().map(|&value| Some(Estimate::new(value, 0.1))).collect();
            Curve { name: String::new(), values, colour: 0, dashed: false }
        };
        assert!(curve(&[0.0, 1.0, 0.9, 2.0]).rises());
        assert!(!curve(&[0.0, 1.0, 0.5, 2.0]).rises());
        assert!(!curve(&[0.0, 0.1, 0.2]).rises());
        assert!(curve(&[2.0, 1.0]).falls() && curve(&[2.0, 1.0]).tops(&curve(&[1.0, 1.0])));
    }
}
