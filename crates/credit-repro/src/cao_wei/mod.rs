//! Cao and Wei (2001): Exhibits 1 to 6, and the four combinations of rules that the paper leaves out.

mod case;
mod plots;
mod printed;
mod rules;
mod tables;

use crate::{Error, Report};

pub(crate) const NAME: &str = "cao-wei";

const NOTES: [&str; 2] = [
    "A firm worth 100 owes a zero due at Tb and has written a call that expires at Tc. Unless a row says otherwise S = K = 100, \
     r = b = 10%, a = 0.2, the volatilities of the rate, the firm and the stock are 0.02, 0.2 and 0.25, the correlations of the \
     stock with the rate and the firm are −0.4 and 0.3, that of the firm with the rate is −0.25, α₁ = 0.85, γ₁ = 0.9, \
     α₂ = γ₂ = 1, Tc = 0.5, Tb = 5, and the riskless bond is worth 50. The barrier holds the value of an at-the-money call.",
    "The paper simulates 10,000 pairs of paths, so its four decimals overstate its accuracy. A simulated number matches if it is \
     within the ± shown, which is three standard errors of that method. Rows seem to share their random numbers, so their misses \
     are not independent. The barrier is checked daily until Tc and continuously afterwards, which fits the tables best.",
];

pub(crate) fn reproduce() -> Result<Report, Error> {
    let (tables, (plots, rules)) = rayon::join(tables::all, || rayon::join(plots::all, rules::exhibit));
    let mut exhibits = [tables?, plots?, vec![rules?]].concat();
    exhibits.sort_by_key(|exhibit| exhibit.label);
    Ok(Report {
        name: NAME,
        authors: "Cao and Wei (2001)",
        title: "Vulnerable Options, Risky Corporate Bond, and Credit Spread",
        finding: "The simulated numbers reproduce within their sampling error. Every Johnson–Stulz value is too low.",
        notes: NOTES.map(str::to_owned).into(),
        exhibits,
    })
}
