//! Chen (2013): Table 2, the tables of Sections 3.1 to 5.3, Figures 1 to 8, and the appendices.

mod capital_structure;
mod cases;
mod convergence;
mod par_bond;
mod regressions;
mod scenarios;
mod strikes;
mod tree;
mod zero;

use rayon::prelude::*;

use crate::exhibit::Exhibit;
use crate::{Error, Report};

pub(crate) const NAME: &str = "chen-geske";

const NOTE: &str = "A firm owes amounts on a row of dates, and its shareholders fund each one only if the firm is worth it. \
    From Section 4 on the stated rates are Vasicek's, with r = 3%, α = 0.4, θ = 0.026 and γ = 0.06, and ρ = −0.25. The \
    paper's riskless discount factors do not follow from those inputs, and most of its later numbers inherit the gap.";

type Part = fn() -> Result<Vec<Exhibit>, Error>;

pub(crate) fn reproduce() -> Result<Report, Error> {
    let parts: [Part; 7] = [
        strikes::exhibits,
        tree::exhibits,
        capital_structure::exhibits,
        scenarios::exhibits,
        zero::exhibits,
        par_bond::exhibits,
        convergence::exhibits,
    ];
    let mut exhibits = parts.par_iter().map(|part| part()).collect::<Result<Vec<_>, _>>()?.concat();
    exhibits.sort_by_key(|exhibit| exhibit.label == "Section 8.4");
    Ok(Report {
        name: NAME,
        authors: "Chen (2013)",
        title: "On the Geske Compound Option Model When Interest Rates Change Randomly",
        finding: "The binomial tree is exact. The later tables do not follow from their printed inputs, chiefly because \
                  the riskless curve does not.",
        notes: vec![NOTE.to_owned()],
        exhibits,
    })
}
