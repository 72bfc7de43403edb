//! Two sides doing the same work, and the table of them.

use credit_io::table::Table;

use super::measure::{duration, figure};

#[derive(Debug, Clone, Copy)]
pub struct Side {
    pub seconds: f64,
    /// Against a converged value.
    pub error: Option<f64>,
}

impl Side {
    /// From the seconds and the result.
    pub fn new((seconds, value): (f64, f64), truth: f64) -> Self {
        Self { seconds, error: Some((value - truth).abs()) }
    }

    pub fn timed(seconds: f64) -> Self {
        Self { seconds, error: None }
    }
}

#[derive(Debug, Clone)]
pub struct Race {
    work: String,
    baseline: String,
    sides: [Side; 2],
    ratio: f64,
    target: Option<f64>,
}

impl Race {
    /// Our side is the first.
    pub fn new(work: &str, baseline: &str, sides: [Side; 2], target: impl Into<Option<f64>>) -> Self {
        eprintln!("timed: {work}");
        let ratio = sides[1].seconds / sides[0].seconds;
        Self { work: work.into(), baseline: baseline.into(), sides, ratio, target: target.into() }
    }

    /// Makes the ratio that of the variance times the time.
    pub fn at_equal_variance(self) -> Self {
        let errors = self.sides[1].error.zip(self.sides[0].error);
        Self { ratio: self.ratio * errors.map_or(1.0, |(theirs, ours)| (theirs / ours).powi(2)), ..self }
    }
}

pub fn table(races: &[Race]) -> Table {
    let mut table =
        Table::new(["work", "time", "error", "baseline", "its time", "its error", "ratio", "target", ""]);
    for Race { work, baseline, sides, ratio, target } in races {
        let [time, its_time] = sides.map(|side| duration(side.seconds));
        let [error, its_error] = sides.map(|side| side.error.map_or(String::new(), |e| format!("{e:.1e}")));
        let verdict = target.map_or("", |target| if *ratio >= target { "met" } else { "MISSED" });
        let target = target.map(|target| target.to_string()).unwrap_or_default();
        table.push([work, &time, &error, baseline, &its_time, &its_error, &figure(*ratio), &target, verdict]);
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missed_target_is_named_and_variance_counts_squared() {
        let race =
            || Race::new("work", "peer", [Side::new((1.0, 0.1), 0.0), Side::new((4.0, 0.3), 0.0)], 30.0);
        let text = table(&[race(), race().at_equal_variance()]).to_csv();
        assert!(text.contains(",4.00,30,MISSED\n") && text.contains(",36.0,30,met\n"), "{text}");
    }
}
