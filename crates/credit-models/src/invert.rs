//! Finds the input at which a model gives a wanted number, and carries the model's error back to it.

use credit_math::{Estimate, roots};

use crate::Error;

/// A search along one input, for a result that rises with it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Search {
    pub guess: f64,
    /// The first step from the guess.
    pub stride: f64,
    pub limits: [f64; 2],
    pub precision: f64,
    /// The step over which the result's slope is measured.
    pub nudge: f64,
}

impl Search {
    /// Where `gap` is 0; `None` if it has one sign throughout.
    pub fn root(self, gap: impl Fn(f64) -> Result<Estimate, Error>) -> Result<Option<f64>, Error> {
        let mut failure = None;
        let value = |x: f64| {
            gap(x).map(|gap| gap.value).unwrap_or_else(|error| {
                failure = Some(error);
                f64::NAN
            })
        };
        let root = roots::increasing(value, self.guess, self.stride, self.limits, self.precision).ok();
        failure.map_or(Ok(root), Err)
    }

    /// The same with its error, which is huge where `gap` is flat.
    pub fn estimate(self, gap: impl Fn(f64) -> Result<Estimate, Error>) -> Result<Option<Estimate>, Error> {
        let Some(root) = self.root(&gap)? else { return Ok(None) };
        let (here, above) = (gap(root)?, gap(root + self.nudge)?);
        let slope = ((above.value - here.value) / self.nudge).abs();
        Ok(Some(Estimate::new(
            root,
            if slope > 0.0 { (here.error + here.value.abs()) / slope } else { f64::MAX },
        )))
    }
}
