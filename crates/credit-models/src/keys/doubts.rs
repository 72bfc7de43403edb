//! What a job may say, but is more likely a slip.

use credit_instruments::CallDates;
use credit_instruments::keys::{CallDatesName, Count, Rate};
use credit_rates::RateKind;
use serde::Deserialize;
use serde_json::Value;

use super::sections::RateKindName;

/// Markets price a short rate's volatility at 0.5% to 2%, and quote Black's, of its logarithm, at 15% to 50%. Papers
/// stress Vasicek's model further than anyone fits Hull and White's.
const DOUBTED_FOR_HULL_WHITE: f64 = 0.05;
const DOUBTED_FOR_VASICEK: f64 = 0.15;

/// The warning about a short rate's `volatility`, if it looks like one of the rate's logarithm. `field` names it.
pub fn doubt_volatility(field: &str, kind: RateKind, volatility: f64) -> Option<String> {
    let doubted = match kind {
        RateKind::HullWhite => DOUBTED_FOR_HULL_WHITE,
        RateKind::Vasicek => DOUBTED_FOR_VASICEK,
        _ => return None,
    };
    (volatility >= doubted).then(|| {
        format!(
            "{field} is {volatility}, or {:.0} bp a year, but under {kind} it is in the rate's own units and usually 0.005 to \
             0.02; multiply a lognormal (Black) volatility by the rate",
            1e4 * volatility
        )
    })
}

/// The warnings about the `keys` of a job that has been priced.
pub(crate) fn doubts(keys: &Value) -> Vec<String> {
    let kind = RateKindName::deserialize(&keys["rates"]["kind"]).ok();
    let volatility = kind.zip(Rate::deserialize(&keys["rates"]["volatility"]).ok());
    let of_rates = volatility.and_then(|(kind, rate)| doubt_volatility("rates.volatility", kind.0, rate.0));
    let others = keys["other_bonds"].as_array().into_iter().flatten().enumerate();
    let of_others = others.flat_map(|(index, bond)| unused_terms(&format!("other_bonds[{index}]"), bond));
    of_rates.into_iter().chain(unused_terms("bond", &keys["bond"])).chain(of_others).collect()
}

/// A term of calls on a bond that lists none suggests that they were left out.
fn unused_terms(table: &str, bond: &Value) -> Vec<String> {
    let lacks = |list: &str| bond[list].as_array().is_none_or(Vec::is_empty);
    let has_notice = Count::deserialize(&bond["notice_days"]).is_ok_and(|days| days.0 > 0);
    let has_dates =
        CallDatesName::deserialize(&bond["call_dates"]).is_ok_and(|dates| dates.0 != CallDates::Any);
    let unused = [
        (has_notice && lacks("calls"), "notice_days", "calls"),
        (has_dates && lacks("calls") && lacks("puts"), "call_dates", "calls or puts"),
    ];
    let warning = |(_, key, lists)| format!("{table}.{key} is not used, since the bond has no {lists}");
    unused.into_iter().filter(|term| term.0).map(warning).collect()
}
