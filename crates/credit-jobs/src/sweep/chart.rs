//! A sweep's chart.

use credit_io::chart::{Chart, Series};
use credit_math::InputError;

use super::{Point, Sweep};

impl Sweep {
    /// Draws the first key that was named, with any others in its unit, or else the first main result that moves.
    ///
    /// # Errors
    /// If that result has no numbers.
    pub fn chart(&self) -> Result<Chart, InputError> {
        let lead = self.plotted.first().map_or("missing", String::as_str);
        let unit = self.unit(lead).ok_or(InputError::new(
            "--show",
            lead,
            "led by a result that has numbers to plot",
        ))?;
        let drawn: Vec<&str> =
            self.plotted.iter().map(String::as_str).filter(|key| self.unit(key) == Some(unit)).collect();
        let names = drawn.join(", ");
        let (scale, unit_name) = unit.for_people();
        let y_label = match (unit_name, drawn.len()) {
            ("", _) => names.clone(),
            (_, 1) => format!("{names} ({unit_name})"),
            _ => unit_name.to_owned(),
        };
        let along = &self.ranges[0];
        let mut chart = Chart::new(format!("{names} against {}", along.key), &along.key, y_label);
        for curve in self.points.chunks(along.values.len()) {
            for &key in &drawn {
                let name =
                    match self.ranges.get(1).map(|family| format!("{} = {}", family.key, curve[0].inputs[1]))
                    {
                        Some(member) if drawn.len() > 1 => format!("{key}, {member}"),
                        member => member.unwrap_or(key.to_owned()),
                    };
                let height = |point: &Point| point.cell(key).estimate().map_or(f64::NAN, |y| scale * y.value);
                chart = chart
                    .series(Series::line(name, curve.iter().map(|point| (point.inputs[0], height(point)))));
            }
        }
        Ok(chart)
    }
}
