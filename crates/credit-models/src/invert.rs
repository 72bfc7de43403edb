//! The one search for an input that a price implies, and the error that the price passes on to it.

use credit_math::{Estimate, roots};

/// A search along one input, for a gap between the model's number and the wanted one that rises with it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Search {
    pub guess: f64,
    /// The first step from the guess.
    pub stride: f64,
    pub limits: [f64; 2],
    pub precision: f64,
}

impl Search {
    /// Where `gap` is 0; `None` if it has one sign throughout.
    pub fn root<E>(self, gap: impl Fn(f64) -> Result<f64, E>) -> Result<Option<f64>, E> {
        let mut failure = None;
        let value = |x: f64| {
            gap(x).unwrap_or_else(|error| {
                failure = Some(error);
                f64::NAN
            })
        };
        let root = roots::increasing(value, self.guess, self.stride, self.limits, self.precision).ok();
        failure.map_or(Ok(root), Err)
    }

    /// The same with its error. The gap's slope is measured over a step of `bump`.
    pub fn estimate<E>(
        self,
        bump: f64,
        gap: impl Fn(f64) -> Result<Estimate, E>,
    ) -> Result<Option<Estimate>, E> {
        let Some(root) = self.root(|x| Ok(gap(x)?.value))? else { return Ok(None) };
        let left = gap(root)?;
        Ok(Some(with_error(root, left, (gap(root + bump)?.value - left.value) / bump)))
    }
}

/// An implied input with its error, `(|gap| + the gap's error) / |slope|`. That is huge where the gap is flat.
pub(crate) fn with_error(input: f64, gap: Estimate, slope: f64) -> Estimate {
    Estimate::new(input, if slope.abs() > 0.0 { (gap.error + gap.value.abs()) / slope } else { f64::MAX })
}
