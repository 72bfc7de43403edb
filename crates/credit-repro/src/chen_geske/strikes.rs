//! Figures 1 and 2: the equity at the first of two dates, with a fixed strike and with a random one.

use credit_firm::geske_johnson::Debts;
use credit_firm::merton::MertonDebt;
use credit_models::prelude::*;

use super::cases::TEXT;
use crate::Error;
use crate::exhibit::{Curve, Exhibit, Panel, Proof, span, sweep};

pub(super) fn exhibits() -> Result<Vec<Exhibit>, Error> {
    let rates = ShortRate::flat(0.03)?;
    let firm = Firm::worth(100.0).volatility(0.5).build()?;
    let today = Debts::new(&firm, &rates, &[(1.0, 40.0), (2.0, 40.0)])?;
    let strike = today.implied_strikes[1][0];
    let values = span(1.0, 151.0, 151);
    let figure = |label: &str, title: &str, height: f64, curves: &[Curve]| {
        let panel = Panel::new(title, "firm value at the first date", "value", &values, curves);
        TEXT.figure(label, [Panel { bullet: Some(("implied strike", (strike, height))), ..panel }])
    };

    let call = sweep(&values, |&v| Ok(European::call(40.0, 1.0).value(&firm.with_value(v)?, &rates)?))?;
    let fixed = Curve::exact("E1", 1, call.iter().map(|call| (call - 40.0).max(0.0))).dashed();
    let curves = [Curve::exact("E1*", 0, call), fixed.clone(), Curve::exact("K1", 2, [40.0; 151]).dashed()];
    let mut one = figure("Figure 1", "The equity is paid for above the implied strike", 40.0, &curves);
    let (call, equity) = (European::call(strike, 1.0).value(&firm, &rates)?, today.equity_value);
    let text = "Equation 7: the equity is a call on the firm at the implied strike";
    let evidence = format!("that call is worth {call:.2}, and the equity {equity:.2}");
    one.check_identity(text, Proof::new(evidence, Estimate::exact(call), Estimate::exact(equity)));

    let debt = sweep(&values, |&v| Ok(MertonDebt::new(&firm.with_value(v)?, &rates, 40.0, 1.0)?.value()))?;
    let random = Curve::exact("E1", 1, values.iter().zip(&debt).map(|(v, debt)| (v - 40.0 - debt).max(0.0)));
    let same = fixed.less(&random).points().all(|gap| gap.value.abs() < 1e-10);
    let owed = Curve::exact("V12*", 0, debt.iter().map(|debt| debt + 40.0));
    let curves =
        [Curve::exact("V1", 4, values.clone()), owed, Curve::exact("D12*", 2, debt), random.dashed()];
    let mut two = figure("Figure 2", "The same equity, as the firm less a random strike", strike, &curves);
    two.check("The two strikes give the same equity", same);
    Ok(vec![one, two])
}
