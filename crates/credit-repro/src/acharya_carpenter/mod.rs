//! Acharya and Carpenter (2000): Tables 1 and 2, Figures 1 to 6, and the numbers in the text.

mod as_run;
mod case;
mod figures;
mod statements;
mod tables;

use crate::{Error, Report};

pub(crate) const NAME: &str = "acharya-carpenter";

const NOTES: [&str; 3] = [
    "Two five-year bonds with continuous coupons run through the paper. The high-grade one pays 6.25% and its firm \
     is worth 100/0.70; the junk one pays 10.25% and its firm is worth 100/0.85. Each comes in four kinds: the \
     riskless host, callable at par (C), defaultable (D), and both (CD). Rates are CIR, from 5%, with a mean \
     reversion of 0.5, a long-run rate of 6.8% and a volatility of 0.10. The firm's volatility is 20%. The paper \
     rounds the firm values to 143 and 118; its bond and equity values add up to the ones used here.",
    "The printed tables do not come from this model. No lattice is needed to see it: the host has a closed form, \
     which gives 100.869 where Table 1 has 99.81. Appendix 2's lattice, coded as written, agrees with the model.",
    "The faulty lattice is an inference; the authors' code was not available. It is Appendix 2's lattice with the \
     jumps in X too long by √(2(1+ρ)) and those in Y by √(2(1−ρ)), which doubles both variances at ρ = 0. It has \
     175 steps, pays each step's coupon in advance, and hands over the firm less that coupon on default. It exists \
     only to explain the print, and cannot be chosen as an engine.",
];

pub(crate) fn reproduce() -> Result<Report, Error> {
    let (tables, figures) = rayon::join(tables::all, figures::all);
    let (mut exhibits, figures) = (tables?, figures?);
    exhibits.splice(2..2, figures);
    Ok(Report {
        name: NAME,
        authors: "Acharya and Carpenter (2000)",
        title: "Corporate Bonds: Valuation, Hedging, and Optimal Call and Default Policies",
        finding: "The theory holds, but the printed tables are not the stated model. Nearly all of them follow from \
                  a lattice whose jumps are too long.",
        notes: NOTES.map(str::to_owned).into(),
        exhibits,
    })
}
