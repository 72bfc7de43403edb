//! One chart of a figure, as data.

use credit_io::chart::{Chart, Series};
use credit_io::digits::{fixed, supported};
use credit_io::table::Table;
use credit_math::Estimate;

use super::comparison::known;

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
    /// A solid curve, of estimates or of optional ones.
    pub fn new(name: &str, colour: usize, values: impl IntoIterator<Item: Into<Option<Estimate>>>) -> Self {
        let values = values.into_iter().map(Into::into).collect();
        Self { name: name.into(), values, colour, dashed: false }
    }

    /// The same for numbers that have no error.
    pub fn exact(name: &str, colour: usize, values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(name, colour, values.into_iter().map(Estimate::exact))
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    pub fn at(&self, place: usize) -> Estimate {
        known(self.values[place])
    }

    /// The place of its highest point.
    pub fn peak(&self) -> usize {
        let height = |k: &usize| self.values[*k].map_or(f64::MIN, |y| y.value);
        (0..self.values.len()).max_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or(0)
    }

    /// The change from each point to the next.
    pub fn changes(&self) -> impl Iterator<Item = Estimate> {
        self.values.windows(2).filter_map(|pair| Some(pair[1]? - pair[0]?))
    }

    /// Whether it never falls by more than its error, and somewhere rises by more.
    pub fn rises(&self) -> bool {
        one_signed(self.changes())
    }

    pub fn falls(&self) -> bool {
        one_signed(self.changes().map(|change| change * -1.0))
    }

    /// Whether it clearly rises somewhere, and clearly falls somewhere else.
    pub fn turns(&self) -> bool {
        [1.0, -1.0].iter().all(|&sign| self.changes().any(|change| clearly_positive(change * sign)))
    }

    /// Whether its peak is clearly above both of its ends.
    pub fn is_humped(&self) -> bool {
        [0, self.values.len() - 1].iter().all(|&end| clearly_positive(self.at(self.peak()) - self.at(end)))
    }

    /// Every so many of its points, for where neighbours differ by less than their errors.
    pub fn thinned(&self, stride: usize) -> Self {
        Self { values: self.values.iter().copied().step_by(stride).collect(), ..self.clone() }
    }

    /// This curve less `other`, where both exist.
    pub fn less(&self, other: &Self) -> Self {
        let gaps = self.values.iter().zip(&other.values).map(|(&own, &other)| Some(own? - other?));
        Self { values: gaps.collect(), ..self.clone() }
    }

    /// The values that exist.
    pub fn points(&self) -> impl Iterator<Item = Estimate> {
        self.values.iter().flatten().copied()
    }

    /// Whether it is never below `other` by more than their errors, and somewhere above by more.
    pub fn tops(&self, other: &Self) -> bool {
        one_signed(self.less(other).points())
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

/// Whether some gap is clearly positive, and none clearly negative.
pub(crate) fn one_signed(gaps: impl Iterator<Item = Estimate>) -> bool {
    let gaps: Vec<Estimate> = gaps.collect();
    gaps.iter().any(|&gap| clearly_positive(gap)) && !gaps.iter().any(|&gap| clearly_positive(gap * -1.0))
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Panel {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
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
    pub fn new(title: &str, x_label: &str, y_label: &str, x: &[f64], curves: impl Into<Vec<Curve>>) -> Self {
        let [title, x_label, y_label] = [title, x_label, y_label].map(str::to_owned);
        Self { title, x_label, y_label, x: x.into(), curves: curves.into(), decimals: 2, ..Self::default() }
    }

    /// Curves that each have horizontal places of their own. Unless those are the same, they go end to end.
    pub fn of_paths(title: &str, x_label: &str, y_label: &str, paths: Vec<(Vec<f64>, Curve)>) -> Self {
        let (mut places, mut curves): (Vec<Vec<f64>>, Vec<Curve>) = paths.into_iter().unzip();
        if places.iter().all(|own| *own == places[0]) {
            places.truncate(1);
        } else {
            for (k, curve) in curves.iter_mut().enumerate() {
                curve.values.splice(0..0, vec![None; places[..k].concat().len()]);
                curve.values.resize(places.concat().len(), None);
            }
        }
        Self::new(title, x_label, y_label, &places.concat(), curves)
    }

    pub fn decimals(self, decimals: usize) -> Self {
        Self { decimals, ..self }
    }

    pub fn chart(&self) -> Chart {
        let mut chart =
            Chart::new(&self.title, &self.x_label, &self.y_label).ceiling(self.ceiling.unwrap_or(f64::MAX));
        for curve in &self.curves {
            let points = self.x.iter().zip(&curve.values).map(|(&x, y)| (x, y.map_or(f64::NAN, |y| y.value)));
            let series = match curve.dashed {
                true => Series::dashed(&curve.name, points),
                false if self.scatter => Series::dots(&curve.name, points),
                false if self.bars => Series::bars(&curve.name, points),
                false => Series::line(&curve.name, points),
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
        let names = self.curves.iter().map(|curve| &curve.name);
        let mut table = Table::new([&self.x_label].into_iter().chain(names));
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
        for Self { title, x_label, y_label, x, curves, .. } in panels {
            for curve in curves {
                for (x, y) in x.iter().zip(&curve.values) {
                    let [y, error] = y.map(|y| [y.value, y.error].map(|n| n.to_string())).unwrap_or_default();
                    table.push([title, &curve.name, x_label, &x.to_string(), y_label, &y, &error]);
                }
            }
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_needs_more_than_noise_and_survives_no_more_than_noise() {
        let curve = |values: &[f64]| Curve::new("", 0, values.iter().map(|&value| Estimate::new(value, 0.1)));
        assert!(curve(&[0.0, 1.0, 0.9, 2.0]).rises());
        assert!(!curve(&[0.0, 1.0, 0.5, 2.0]).rises());
        assert!(!curve(&[0.0, 0.1, 0.2]).rises());
        assert!(curve(&[0.0, 1.0, 0.5]).turns() && !curve(&[0.0, 1.0, 0.9]).turns());
        assert!(curve(&[0.0, 1.0, 0.5]).is_humped() && !curve(&[1.0, 0.0, 0.5]).is_humped());
        assert!(curve(&[2.0, 1.0]).falls() && curve(&[2.0, 1.0]).tops(&curve(&[1.0, 1.0])));
    }
}
