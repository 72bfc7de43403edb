//! Figures 1 and 2: the equity at the first of two dates, with a fixed strike and with a random one.

use credit_firm::geske_johnson::Debts;
use credit_firm::merton;
use credit_models::prelude::*;

use crate::Error;
use crate::comparison::Statement;
use crate::exhibit::{Body, Exhibit};
use crate::panel::{Curve, Panel, span};

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let (rates, firm, values) =
        (ShortRate::flat(0.03)?, Firm::worth(100.0).volatility(0.5).build()?, span(1.0, 151.0, 151));
    let today = Debts::new(&firm, &rates, &[(1.0, 40.0), (2.0, 40.0)])?;
    let barrier = today.implied_strikes[1][0];
    let (mut call, mut debt) = (Vec::new(), Vec::new());
    for &value in &values {
        let firm = firm.with_value(value)?;
        call.push(European::call(40.0, 1.0).value(&firm, &rates)?);
        debt.push(merton::Debt::new(&firm, &rates, 40.0, 1.0)?.value());
    }
    let fixed: Vec<f64> = call.iter().map(|call| (call - 40.0).max(0.0)).collect();
    let random: Vec<f64> =
        values.iter().zip(&debt).map(|(value, debt)| (value - 40.0 - debt).max(0.0)).collect();
    let same = fixed.iter().zip(&random).all(|(fixed, random)| (fixed - random).abs() < 1e-10);
    let panel = |title: &str, bullet: f64, curves: Vec<Curve>| {
        let panel = Panel::new(title, "firm value at the first date", "value", values.clone(), curves);
        Body::Panels(vec![Panel { bullet: Some(("implied strike", (barrier, bullet))), ..panel }])
    };
    let first = vec![
        Curve::exact("E1*", 0, call),
        Curve::exact("E1", 1, fixed).dashed(),
        Curve::exact("K1", 2, vec![40.0; 151]).dashed(),
    ];
    let second = vec![
        Curve::exact("V1", 4, values.clone()),
        Curve::exact("V12*", 0, debt.iter().map(|debt| debt + 40.0)),
        Curve::exact("D12*", 2, debt),
        Curve::exact("E1", 1, random).dashed(),
    ];
    let middle = European::call(barrier, 1.0).value(&firm, &rates)?;
    let evidence = format!("that call is worth {middle:.2}, and the equity {:.2}", today.equity_value);
    let claim = Statement::new(
        "Equation 7: the equity is a call on the firm at the implied strike",
        (middle - today.equity_value).abs() < 0.005,
    );
    Ok(vec![
        Exhibit::new("Figure 1", "A constant strike", panel("The equity is paid for above the implied strike", 40.0, first))
            .note("The paper gives no inputs. These are Table 2's with two debts: 40 after one year and after two, σ = 0.5 and r = 3%.")
            .statements([claim.because(evidence)]),
        Exhibit::new("Figure 2", "A random strike", panel("The same equity, as the firm less a random strike", barrier, second))
            .statements([Statement::new("The two strikes give the same equity", same)]),
    ])
}
