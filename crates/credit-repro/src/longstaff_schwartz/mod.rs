//! Longstaff and Schwartz (1995): Figures 1 to 11, Tables I to III, and the faults of the propositions.

mod case;
mod empirical;
mod errata;
mod figures;
mod printed;
mod sample;

use std::path::Path;

use crate::{Error, Report};

pub(crate) const NAME: &str = "longstaff-schwartz";

const NOTES: [&str; 2] = [
    "The firm defaults when its value falls to a threshold; X is its value over that threshold, and w is the share \
     of each payment lost afterwards. Unless a chart says otherwise X = 2, w = 0.5, r = 4%, σ² = 0.04, ρ = −0.25, \
     α = 0.06, β = 1 and η² = 0.001. Solid lines solve the paper's equation 3. Dashed lines are its Propositions 1 \
     and 2 as printed, with n = 200, which do not.",
    "The paper gives no coupon frequency or yield basis. The 8% bonds here pay, and their yields compound, twice a \
     year. Continuous yields would lower the spreads by about 3%, and annual ones raise them by as much. Where a \
     caption does not list a figure's curves, their values are our choice.",
];

pub(crate) fn reproduce(data: Option<&Path>) -> Result<Report, Error> {
    // A fault in the user's files is found before the long work.
    let own = data.map(|folder| empirical::all(Some(folder))).transpose()?;
    let (model, study) = rayon::join(
        || Ok::<_, Error>([figures::all()?, vec![errata::exhibit()?]].concat()),
        || own.map_or_else(|| empirical::all(None), Ok),
    );
    Ok(Report {
        name: NAME,
        authors: "Longstaff and Schwartz (1995)",
        title: "A Simple Approach to Valuing Risky Fixed and Floating Rate Debt",
        finding: "The figures' shapes hold, but the closed forms do not solve the paper's own equation. The sector \
                  data behind the tables is not public.",
        notes: NOTES.map(str::to_owned).into(),
        exhibits: [model?, study?].concat(),
    })
}
