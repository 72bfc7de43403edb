//! Line, scatter and bar charts as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::Error;
use crate::digits::fixed;
use crate::text::on_one_line;

/// The size in CSS pixels, before the legend.
const WIDTH: i32 = 480;
const HEIGHT: i32 = 310;
const LEGEND_LINE: i32 = 18;

/// Plotters rounds to whole pixels, so the chart is drawn this many times larger and scaled down.
const SCALE: i32 = 10;

/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(70, 70, 70),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const INK: RGBColor = RGBColor(40, 44, 52);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mark {
    Solid,
    Dashed,
    Dots,
    Bars,
}

impl Mark {
    fn is_line(self) -> bool {
        matches!(self, Self::Solid | Self::Dashed)
    }
}

/// A date as a number of years, for an axis.
pub fn year(date: jiff::civil::Date) -> f64 {
    f64::from(date.year()) + f64::from(date.day_of_year() - 1) / f64::from(date.days_in_year())
}

/// One named set of points. A point that is not finite leaves a gap.
#[derive(Debug, Clone)]
#[must_use]
pub struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    mark: Mark,
    colour: Option<usize>,
}

impl Series {
    /// Points joined by a line.
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: on_one_line(&name.into()),
            points: points.into_iter().collect(),
            mark: Mark::Solid,
            colour: None,
        }
    }

    /// Points joined by a dashed line.
    pub fn dashed(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { mark: Mark::Dashed, ..Self::line(name, points) }
    }

    /// Points on their own.
    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { mark: Mark::Dots, ..Self::line(name, points) }
    }

    /// Bars up from 0, for a histogram.
    pub fn bars(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { mark: Mark::Bars, ..Self::line(name, points) }
    }

    /// Fixes the place in the palette, so that related series share a colour. The default is the series' own place.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }
}

/// A chart with a title, labelled axes and a legend below.
#[derive(Debug, Clone)]
#[must_use]
pub struct Chart {
    title: String,
    x_label: String,
    y_label: String,
    ceiling: f64,
    series: Vec<Series>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

type Drawn = Result<(), Box<dyn std::error::Error>>;

fn font(size: f64) -> TextStyle<'static> {
    // The SVG back end divides sizes by 1.24.
    ("sans-serif", size * 1.24 * f64::from(SCALE)).into_font().color(&INK)
}

impl Chart {
    /// An empty chart. The axis labels should give their units.
    pub fn new(title: impl Into<String>, x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        let [title, x_label, y_label] =
            [title.into(), x_label.into(), y_label.into()].map(|text| on_one_line(&text));
        Self { title, x_label, y_label, ceiling: f64::MAX, series: Vec::new() }
    }

    /// Adds a series.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// Leaves out points above `ceiling`, for a curve that runs off to infinity.
    pub fn ceiling(self, ceiling: f64) -> Self {
        Self { ceiling, ..self }
    }

    /// The chart as a standalone SVG element that scales with its container.
    pub fn to_svg(&self) -> Result<String, Error> {
        let legend = self.legend_places();
        let height = HEIGHT + LEGEND_LINE * legend.last().map_or(0, |place| place.1 + 1) + 6;
        let size = ((WIDTH * SCALE) as u32, (height * SCALE) as u32);
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, size).into_drawing_area(), &legend)
            .map_err(|error| Error::Chart(error.to_string()))?;
        let label = crate::html::escape(&self.title);
        let opening = format!("width=\"{WIDTH}\" height=\"{height}\" role=\"img\" aria-label=\"{label}\"");
        Ok(svg.replacen(&format!("width=\"{}\" height=\"{}\"", size.0, size.1), &opening, 1))
    }

    fn shows(&self, &(x, y): &(f64, f64)) -> bool {
        x.abs() < 1e150 && y.abs() < 1e150 && y <= self.ceiling
    }

    fn range(&self, coordinate: fn(&(f64, f64)) -> f64, margin: f64) -> Range<f64> {
        let values =
            || self.series.iter().flat_map(|series| &series.points).filter(|p| self.shows(p)).map(coordinate);
        let low = values().reduce(f64::min).unwrap_or(0.0);
        let high = values().reduce(f64::max).unwrap_or(1.0);
        let flat = high - low <= 1e-5 * high.abs().max(1e-30);
        let pad = if flat { 0.05 * high.abs().max(1.0) } else { margin * (high - low) };
        low - pad..high + pad
    }

    /// Each legend entry's distance from the left, and its line.
    fn legend_places(&self) -> Vec<(i32, i32)> {
        let (mut left, mut line) = (16, 0);
        let place = |series: &Series| {
            let width = 40 + 13 * series.name.chars().count() as i32 / 2;
            if left > 16 && left + width > WIDTH {
                (left, line) = (16, line + 1);
            }
            left += width;
            (left - width, line)
        };
        self.series.iter().map(place).collect()
    }

    fn draw(&self, area: &Area<'_>, legend: &[(i32, i32)]) -> Drawn {
        area.fill(&WHITE)?;
        let centred = font(13.5).pos(Pos::new(HPos::Center, VPos::Center));
        area.draw_text(&self.title, &centred, (WIDTH * SCALE / 2, 14 * SCALE))?;
        let scattered = self.series.iter().any(|series| !series.mark.is_line() && series.points.len() > 1);
        let (x, y) = (self.range(|p| p.0, if scattered { 0.04 } else { 0.0 }), self.range(|p| p.1, 0.05));
        let plot = area.split_vertically(HEIGHT * SCALE).0;
        let mut chart = ChartBuilder::on(&plot)
            .margin_top(30 * SCALE)
            .margin_right(18 * SCALE)
            .margin_left(6 * SCALE)
            .margin_bottom(4 * SCALE)
            .x_label_area_size(36 * SCALE)
            .y_label_area_size(56 * SCALE)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(9)
            .y_labels(8)
            .x_label_formatter(&|&value| tick(value, &x))
            .y_label_formatter(&|&value| tick(value, &y))
            .bold_line_style(RGBColor(228, 231, 235).stroke_width(SCALE as u32))
            .axis_style(RGBColor(130, 136, 146).stroke_width(SCALE as u32))
            .set_all_tick_mark_size(3 * SCALE)
            .label_style(font(11.0))
            .axis_desc_style(font(11.5))
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .draw()?;

        for (index, (series, &(left, line))) in self.series.iter().zip(legend).enumerate() {
            let colour = COLOURS[series.colour.unwrap_or(index) % COLOURS.len()];
            for run in series.points.split(|point| !self.shows(point)) {
                if series.mark == Mark::Bars {
                    let half = 0.42 * (x.end - x.start) / (run.len() as f64 + 0.5);
                    for &(x, top) in run {
                        let corners = [(x - half, top), (x + half, y.start.max(0.0))]
                            .map(|corner| chart.backend_coord(&corner));
                        area.draw(&Rectangle::new(corners, colour.mix(0.6).filled()))?;
                    }
                    continue;
                }
                let points = run.iter().map(|point| chart.backend_coord(point)).collect();
                trace(area, points, series.mark, colour)?;
            }
            let at = |offset: i32| ((left + offset) * SCALE, (HEIGHT + LEGEND_LINE * line + 10) * SCALE);
            let sample = if series.mark.is_line() { vec![at(0), at(22)] } else { vec![at(11)] };
            trace(area, sample, series.mark, colour)?;
            area.draw_text(&series.name, &font(11.0).pos(Pos::new(HPos::Left, VPos::Center)), at(27))?;
        }
        Ok(area.present()?)
    }
}

fn trace(area: &Area<'_>, points: Vec<(i32, i32)>, mark: Mark, colour: RGBColor) -> Drawn {
    let stroke = colour.stroke_width(18 * SCALE as u32 / 10);
    match mark {
        Mark::Solid if points.len() > 1 => area.draw(&PathElement::new(points, stroke))?,
        Mark::Dashed if points.len() > 1 => {
            area.draw(&plotters::element::DashedPathElement::new(points, 6 * SCALE, 4 * SCALE, stroke))?;
        }
        _ => {
            let (radius, opacity) = if points.len() > 20 { (2 * SCALE, 0.6) } else { (3 * SCALE, 1.0) };
            for point in points {
                area.draw(&Circle::new(point, radius, colour.mix(opacity).filled()))?;
            }
        }
    }
    Ok(())
}

/// A tick label with as few digits as its axis needs.
fn tick(value: f64, axis: &Range<f64>) -> String {
    let decimals = (2.0 - (axis.end - axis.start).log10()).clamp(0.0, 12.0) as usize;
    let text = fixed(value, decimals);
    if text.len() > 8 && value != 0.0 && (axis.end - axis.start) > 0.1 * value.abs() {
        format!("{value:.1e}")
    } else if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_escaped_and_a_missing_point_breaks_the_line() {
        let points = [(0.0, 1.0), (1.0, 2.0), (2.0, f64::NAN), (3.0, 1.0), (4.0, 0.0)];
        let svg = Chart::new("<a>", "x", "y").series(Series::line("<script>", points)).to_svg().unwrap();
        assert!(!svg.contains("<script>") && !svg.contains("<a>") && !svg.contains("NaN"));
        // Two runs, and the sample in the legend.
        assert_eq!(svg.matches("stroke=\"#0072B2\"").count(), 3);
    }

    #[test]
    fn no_control_character_reaches_the_picture() {
        let text = "a\u{1b}[31m\0\u{8}\u{9b}\u{202e}\u{ffff}b";
        let svg = Chart::new(text, text, text).series(Series::dots(text, [(0.0, 1.0)])).to_svg().unwrap();
        assert!(svg.chars().all(|letter| letter == '\n' || (' '..='~').contains(&letter)), "{svg}");
        assert_eq!(svg.matches("a [31m     b").count(), 5);
    }

    #[test]
    fn empty_and_constant_series_still_draw() {
        for points in [vec![], vec![(1.0, 0.0)], vec![(1.0, 5.0), (2.0, 5.0)], vec![(1e300, f64::INFINITY)]] {
            let svg = Chart::new("title", "x", "y").series(Series::line("s", points)).to_svg().unwrap();
            assert!(svg.starts_with("<svg width=\"480\""));
        }
    }
}
