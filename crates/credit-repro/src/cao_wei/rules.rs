//! The two barriers and two distribution rules, which the paper discusses without numbers.

use credit_io::digits::supported;
use credit_io::table::Table;
use credit_models::cao_wei::{Basis, Split, Valuation};
use rayon::prelude::*;

use super::case::{BASE, Case};
use crate::Error;
use crate::comparison::{Statement, known};
use crate::exhibit::{Body, Exhibit};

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
    let value = |k: usize| Case { rules: (RULES[k % 4].2, RULES[k % 4].3), ..CASES[k / 4].1 }.value(1 << 16);
    let values: Vec<Valuation> = (0..16).into_par_iter().map(value).collect::<Result<_, _>>()?;
    let mut table =
        Table::new(["case", "barrier", "split", "bond", "call", "spread (%)", "early default (%)"]);
    for (k, value) in values.iter().enumerate() {
        let numbers = [
            value.bond_value,
            value.option_value,
            known(value.spread) * 100.0,
            value.scenarios.early * 100.0,
        ];
        table.push(
            [CASES[k / 4].0, RULES[k % 4].0, RULES[k % 4].1]
                .map(str::to_owned)
                .into_iter()
                .chain(numbers.map(|number| supported(number, 3))),
        );
    }
    // The text's rankings are for an option in the money.
    let ranks = |text: &str, expected: usize, score: fn(&Valuation) -> f64| {
        let best =
            (0..4).max_by(|&a, &b| score(&values[4 + a]).total_cmp(&score(&values[4 + b]))).unwrap_or(0);
        Statement::new(text, best == expected).because(format!(
            "at S = 120 it is the {} barrier with the {} split",
            RULES[best].0, RULES[best].1
        ))
    };
    let gap = values[12].option_value.value - values[13].option_value.value;
    let statements = [
        ranks("The body: the call is safest when both go by market value", 3, |value| {
            value.option_value.value
        }),
        ranks("The conclusion: it is safest with the market barrier and the barrier split", 2, |value| {
            value.option_value.value
        }),
        ranks("It is least safe with the initial barrier and the market split", 1, |value| {
            -value.option_value.value
        }),
        ranks("The bond is safest when both go by market value", 3, |value| value.bond_value.value),
        Statement::new(
            "The barrier split is always better for the call",
            values.chunks(2).all(|pair| pair[0].option_value.value > pair[1].option_value.value),
        ),
        Statement::new("Under the initial barrier the two splits are very similar", gap < 0.5)
            .because(format!("at Tc = 5 the calls are {gap:.1} apart")),
    ];
    Ok(Exhibit::new("Rules", "The four combinations of barrier and split", Body::Table(table)).statements(statements).note(
        "The paper describes this comparison but prints none of it. The initial barrier with the market split has its proviso: \
         the firm is dissolved only if it is also below the barrier at market value. Probabilities are under the bond's forward measure.",
    ))
}
