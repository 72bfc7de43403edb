//! The two barriers and two distribution rules, which the paper discusses without numbers.

use credit_io::digits::supported;
use credit_io::table::Table;
use credit_math::Estimate;
use credit_models::cao_wei::{Basis, Split, Valuation};

use super::case::{BASE, Case, TEXT};
use crate::Error;
use crate::exhibit::{Exhibit, Proof, known, labelled, sweep};

const PATHS: usize = 1 << 16;

const RULES: [(&str, &str, Basis, Split); 4] = [
    ("initial", "barrier", Basis::AtTheMoney, Split::Barrier),
    ("initial", "market", Basis::AtTheMoney, Split::Market),
    ("market", "barrier", Basis::Market, Split::Barrier),
    ("market", "market", Basis::Market, Split::Market),
];

const CASES: [(&str, Case); 4] = [
    ("base", BASE),
    ("S = 120", Case { spot: 120.0, ..BASE }),
    ("debt ratio 0.8", Case { debt_ratio: 0.8, ..BASE }),
    ("Tc = 5", Case { expiry: 5.0, ..BASE }),
];

pub(super) fn exhibit() -> Result<Exhibit, Error> {
    let by_rule = |case: Case| sweep(RULES, |(.., basis, split)| Case { basis, split, ..case }.value(PATHS));
    let values = sweep(CASES, |(_, case)| by_rule(case))?;
    let header = ["case", "barrier", "split", "bond", "call", "spread (%)", "early default (%)"];
    let mut table = Table::new(header);
    for ((case, _), values) in CASES.iter().zip(&values) {
        for ((barrier, split, ..), value) in RULES.iter().zip(values) {
            let [spread, early] = [known(value.spread), value.scenarios.early].map(|share| share * 100.0);
            let numbers = [value.bond_value, value.option_value, spread, early];
            table.push(labelled(&[case, barrier, split], numbers.map(|number| supported(number, 3))));
        }
    }
    let mut exhibit = TEXT.table("Rules", table);
    // The text's rankings are for an option in the money.
    let mut ranks = |text: &str, expected: usize, score: &dyn Fn(&Valuation) -> Estimate| {
        let scores: Vec<Estimate> = values[1].iter().map(score).collect();
        let best = (0..4).max_by(|&a, &b| scores[a].value.total_cmp(&scores[b].value)).unwrap_or(0);
        let (barrier, split, ..) = RULES[best];
        let evidence = format!("at S = 120 it is the {barrier} barrier with the {split} split");
        exhibit.check_identity(text, Proof::new(evidence, scores[expected], scores[best]));
    };
    let call = |value: &Valuation| value.option_value;
    ranks("The body: the call is safest when both go by market value", 3, &call);
    ranks("The conclusion: it is safest with the market barrier and the barrier split", 2, &call);
    ranks("It is least safe with the initial barrier and the market split", 1, &|value| call(value) * -1.0);
    ranks("The bond is safest when both go by market value", 3, &|value| value.bond_value);
    let better =
        values.iter().flat_map(|case| case.chunks(2)).all(|pair| call(&pair[0]).value > call(&pair[1]).value);
    exhibit.check("The barrier split is always better for the call", better);
    let gap = call(&values[3][0]) - call(&values[3][1]);
    // Two rules are not alike if the choice between them matters more than default itself does.
    let loss = Estimate::exact(CASES[3].1.model()?.riskless_option_value()?) - call(&values[3][0]);
    let evidence = format!(
        "at Tc = 5 the calls are {:.1} apart, and default itself costs only {:.1}",
        gap.value, loss.value
    );
    let text = "Under the initial barrier the two splits are very similar";
    exhibit.check_identity(text, Proof::at_least(evidence, loss, gap));
    Ok(exhibit)
}
