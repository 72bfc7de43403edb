//! Options on options against quadrature, parity and each other.

use credit_firm::Firm;
use credit_firm::compound::European;
use credit_firm::geske_johnson::Debts;
use credit_rates::ShortRate;

const KINDS: [fn(f64, f64) -> European; 2] = [European::call, European::put];

/// The inputs of QuantLib's test suite: both strikes, the spot, the yield, the rate, both expiries and
/// the volatility. The values are a call on a call and on a put, then a put on each, by quadrature in Python.
#[rustfmt::skip]
const CASES: [([f64; 8], [f64; 4]); 5] = [
    ([50.0, 520.0, 500.0, 0.03, 0.08, 0.25, 0.5, 0.35], [17.5945254098, 18.7128835904, 21.1963503944, 15.2601700173]),
    ([0.05, 1.14, 1.2, 0.0, 0.01, 0.5, 2.0, 0.11], [0.0728517241, 0.0073784009, 0.0020813605, 0.0191815497]),
    ([10.0, 122.0, 120.0, 0.06, 0.02, 0.1, 0.7, 0.22], [0.4418686548, 2.6112240619, 4.1615849310, 1.0914136067]),
    ([0.4, 8.2, 8.0, 0.05, 0.0, 2.0, 3.0, 0.08], [0.0099003810, 0.9825877499, 0.3584843181, 0.0168354984]),
    ([0.02, 1.6, 1.6, 0.013, 0.022, 0.45, 0.5, 0.17], [0.0679809946, 0.0605411773, 0.0081463894, 0.0078438529]),
];

#[test]
fn all_four_kinds_match_quadrature() {
    for ([outer, inner, spot, payout, rate, first, second, volatility], values) in CASES {
        let firm = Firm::worth(spot).volatility(volatility).payout(payout).build().unwrap();
        for (k, expected) in values.into_iter().enumerate() {
            let value = KINDS[k / 2](outer, first).value_on(
                KINDS[k % 2](inner, second),
                &firm,
                &ShortRate::flat(rate).unwrap(),
            );
            assert!((value.unwrap() - expected).abs() < 1e-8, "{spot} {k}");
        }
    }
}

#[test]
fn parity_holds_with_or_without_a_critical_value() {
    let (firm, rates) =
        (Firm::worth(100.0).volatility(0.3).payout(0.02).build().unwrap(), ShortRate::flat(0.05).unwrap());
    // The inner put can never be worth 95, and every option is worth more than 0.
    for (strike, inner) in
        [0.0, 5.0, 95.0].into_iter().flat_map(|strike| KINDS.map(|kind| (strike, kind(90.0, 2.0))))
    {
        let [call, put] = KINDS.map(|kind| kind(strike, 0.5).value_on(inner, &firm, &rates).unwrap());
        assert!(
            (call - put - inner.value(&firm, &rates).unwrap() + strike * rates.zero_price(0.5)).abs() < 1e-11
        );
        assert!(call >= 0.0 && put >= 0.0 && (strike > 0.0 || put == 0.0));
    }
    assert_eq!(European::call(95.0, 0.5).value_on(European::put(90.0, 2.0), &firm, &rates), Ok(0.0));
}

#[test]
fn the_equity_behind_two_debts_is_a_call_on_a_call() {
    let (firm, rates) = (Firm::worth(100.0).volatility(0.5).build().unwrap(), ShortRate::flat(0.03).unwrap());
    let equity = Debts::new(&firm, &rates, &[(1.0, 40.0), (2.0, 40.0)]).unwrap().equity_value;
    assert!(
        (equity - European::call(40.0, 1.0).value_on(European::call(40.0, 2.0), &firm, &rates).unwrap())
            .abs()
            < 1e-9
    );
}
