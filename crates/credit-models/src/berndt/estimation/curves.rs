//! Each date's log price as a Chebyshev polynomial in the short spread, and its inverse.

use credit_math::chebyshev::Chebyshev;

use crate::invert::Search;

/// A price with a spread duration below this, in years, says nothing of the spread.
const LEAST_DURATION: f64 = 1e-3;

/// A polynomial for each date.
#[derive(Clone)]
pub(super) struct Curves(pub Vec<Chebyshev>);

/// What prices imply on each date.
pub(super) struct Implied {
    pub spreads: Vec<f64>,
    /// The log of the Jacobian: how fast the dirty price falls with the spread.
    pub log_slopes: Vec<f64>,
}

impl Curves {
    /// The weighted sum of curves on the same brackets.
    pub fn blend(terms: &[(f64, &Self)]) -> Self {
        let date = |k: usize| Chebyshev::blend(terms.iter().map(|(weight, curves)| (*weight, &curves.0[k])));
        Self((0..terms.first().map_or(0, |(_, curves)| curves.0.len())).filter_map(date).collect())
    }

    /// The error is the first date whose price is outside its bracket, or on a flat part.
    pub fn invert(&self, log_prices: &[f64]) -> Result<Implied, usize> {
        let date = |(index, (curve, &log)): (usize, (&Chebyshev, &f64))| {
            let limits @ [low, high] = curve.interval();
            let stride = (high - low) / 8.0;
            let search = Search { guess: low.midpoint(high), stride, limits, precision: 1e-12 };
            let spread = search.root(|spread| Ok::<_, usize>(log - curve.at(spread)[0]))?.ok_or(index)?;
            let slope = -curve.at(spread)[1];
            if slope > LEAST_DURATION { Ok((spread, log + slope.ln())) } else { Err(index) }
        };
        let (spreads, log_slopes) =
            self.0.iter().zip(log_prices).enumerate().map(date).collect::<Result<_, _>>()?;
        Ok(Implied { spreads, log_slopes })
    }
}
