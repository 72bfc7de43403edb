//! Berndt (2004): Tables 1 to 4, Figures 1 to 13, and the numbers in the text.

mod figures;
mod sample;
mod tables;
mod text;

use std::path::Path;

use crate::{Error, Report};

pub(crate) const NAME: &str = "berndt";

const NOTE: &str = "A bond's payments are discounted at a two-factor swap curve plus a short spread s = α + βr·r + u, and the issuer \
    calls on the coupon date that makes the bond cheapest. The paper's rates are in percent, and its variance factor is a pure number \
    near 100. Its Monte Carlo columns point to 78 four-weekly prices, not 309 weekly ones, so that is inferred and used here.";

pub(crate) fn reproduce(data: Option<&Path>) -> Result<Report, Error> {
    let sample = sample::Sample::new(data)?;
    let (tables, (figures, text)) =
        rayon::join(|| tables::all(&sample), || rayon::join(|| figures::all(&sample), || text::all(&sample)));
    Ok(Report {
        name: NAME,
        authors: "Berndt (2004)",
        title: "Estimating the Term Structure of Yield Spreads from Callable Corporate Bond Price Data",
        finding: "Occidental's prices are not public. What follows from the printed estimates holds, but for the spread of \
                  one mean reversion and a gap in default probabilities.",
        notes: vec![NOTE.to_owned(), sample.source.clone()],
        exhibits: [tables?, figures?, text?].concat(),
    })
}
