//! Street yields, their durations and the make-whole price, against QuantLib and against sums done by hand.

use credit_instruments::{
    Bond, BondBuilder, Call, CallDates, CashFlows, Date, DayCount, Floating, Frequency, Index,
};

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

fn bond(coupon: f64, maturity: &str) -> BondBuilder {
    Bond::maturing(day(maturity)).coupon(coupon)
}

fn on(bond: BondBuilder, valuation: &str) -> CashFlows {
    bond.build().unwrap().resolve(Some(day(valuation))).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// QuantLib 1.44's `bondYield` and its simple and modified `duration`. They compound, but for the two bonds with one
/// payment left.
#[test]
fn yields_and_durations_are_quantlibs_for_every_kind_of_schedule() {
    let today = "2025-01-10";
    let icma = |bond: BondBuilder| bond.day_count(DayCount::ActualActualIcma);
    let annual = icma(bond(0.02, "2031-07-04")).frequency(Frequency::PerYear(1));
    let long_first =
        bond(0.05, "2030-09-15").issue_date(day("2024-11-20")).first_coupon_date(day("2025-09-15"));
    let short_last = bond(0.0425, "2027-06-20").last_coupon_date(day("2027-04-15"));
    let long_last = bond(0.0425, "2025-06-20").last_coupon_date(day("2024-10-15"));
    let step = bond(0.04, "2029-03-15").coupon_step(day("2026-03-15"), 0.06);
    let sinking =
        bond(0.07, "2029-03-15").repayment(day("2026-03-15"), 30.0).repayment(day("2027-03-15"), 30.0);
    let ex_coupon = icma(bond(0.045, "2032-03-07")).ex_coupon_days(7);
    for (bond, today, price, [rate, macaulay, modified]) in [
        (bond(0.0625, "2035-03-15"), today, 97.5, [0.065893560716, 7.4944454043, 7.2554032277]),
        (annual, today, 103.25, [0.014698816601, 6.0890572010, 6.0008517812]),
        (bond(0.0, "2035-03-15"), today, 60.0, [0.050811315652, 10.1805555556, 9.9283200535]),
        (long_first, today, 99.0, [0.051975138948, 4.9853858429, 4.8591093998]),
        (short_last, today, 100.09, [0.042104740102, 2.3246034763, 2.2766740908]),
        (long_last, "2024-11-12", 99.5, [0.050849044627, 0.6055555556, 0.5874663382]),
        (icma(bond(0.08, "2025-03-15")), today, 95.0, [0.371788838249, 0.1767955801, 0.1658914328]),
        (step, today, 101.0, [0.051214201366, 3.7861947083, 3.6916619491]),
        (sinking, today, 102.0, [0.061597505052, 2.4053154905, 2.3334481969]),
        (ex_coupon, "2025-03-03", 98.0, [0.048399032376, 6.0815284951, 5.9378357429]),
    ] {
        let flows = on(bond, today);
        let street = flows.street_yield(price).unwrap();
        assert_near(street.rate, rate, 1e-11);
        assert_near(street.macaulay_duration, macaulay, 1e-9);
        assert_near(street.modified_duration, modified, 1e-9);
        assert_near(flows.price_at_street_yield(rate).unwrap(), price, 1e-8);
        assert_eq!(flows.street_yield_to_worst(price).unwrap(), street);
    }
}

/// QuantLib's figures for a bond that is repaid at 102 on the call's date.
#[test]
fn the_worst_is_a_call_above_its_price_and_maturity_below() {
    let flows = on(bond(0.0625, "2035-03-15").call(Call::on(day("2027-03-15"), 102.0)), "2025-01-10");
    let worst = flows.street_yield_to_worst(108.0).unwrap();
    assert_eq!((worst.date, worst.price, worst.is_simple), (Some(day("2027-03-15")), 102.0, false));
    assert_near(worst.rate, 0.033063896203, 1e-11);
    assert_near(worst.modified_duration, 2.0084190574, 1e-9);
    assert_eq!(flows.street_yield_to_call(108.0).unwrap(), Some(worst));
    assert_eq!(flows.street_yield_to_worst(97.5).unwrap().date, Some(day("2035-03-15")));
}

#[test]
fn a_call_is_simple_interest_unless_a_coupon_comes_before_it() {
    let callable = || bond(0.072, "2035-03-15").call(Call::starting(day("2020-03-15"), 100.0));
    // An open call is tried in 30 days, when 145 days of interest at 0.02 are owed. Today 116 are.
    let worst = on(callable(), "2025-01-11").street_yield_to_worst(112.0).unwrap();
    assert_eq!((worst.date, worst.is_simple), (Some(day("2025-02-10")), true));
    assert_near(worst.rate, (102.9 / 114.32 - 1.0) * 360.0 / 29.0, 1e-12);
    assert!(worst.rate < -1.0);

    // The coupon is 10 days away, and the notice ends 19 days after it.
    let worst = on(callable().notice_days(30), "2025-03-05").street_yield_to_worst(101.0).unwrap();
    assert_eq!((worst.date, worst.is_simple), (Some(day("2025-04-04")), false));
    let discount = |days: f64| (1.0 + worst.rate / 2.0).powf(-days / 180.0);
    assert_near(3.6 * discount(10.0) + 100.38 * discount(29.0), 104.4, 1e-10);
}

#[test]
fn a_perpetual_yields_its_coupon_over_its_price() {
    let flows = on(Bond::perpetual().coupon(0.06).issue_date(day("2020-03-15")), "2025-03-15");
    let street = flows.street_yield(80.0).unwrap();
    assert_eq!((street.time, street.date, street.average_life), (None, None, None));
    assert_near(street.rate, 0.075, 1e-12);
    assert_near(street.modified_duration, 1.0 / 0.075, 1e-9);
    // At so low a yield, most of the value is in the tail.
    assert_near(flows.price_at_street_yield(0.002).unwrap(), 3000.0, 1e-7);
    assert_eq!(flows.price_at_street_yield(0.0).unwrap_err().allowed(), "above 0 for a perpetual");
}

#[test]
fn a_price_comes_back_from_its_yield_to_worst_on_any_day() {
    let calls = |bond: BondBuilder| {
        bond.call(Call::starting(day("2025-03-15"), 103.0)).call(Call::starting(day("2026-03-15"), 100.0))
    };
    let floats = Floating::on(Index::Term, 0.02).starting(day("2026-09-15"));
    let bonds = [
        calls(bond(0.07, "2026-09-15")),
        calls(bond(0.07, "2030-03-15")).notice_days(45).ex_coupon_days(7),
        calls(bond(0.07, "2030-03-15")).repayment(day("2025-09-15"), 40.0),
        calls(bond(0.07, "2030-03-15")).frequency(Frequency::Continuous),
        calls(Bond::perpetual().coupon(0.07).issue_date(day("2020-03-15"))).call_dates(CallDates::Coupon),
        bond(0.05, "2030-09-15").floating(floats).call(Call::on(day("2026-09-15"), 100.0)),
    ];
    for bond in bonds.map(|bond| bond.build().unwrap()) {
        for today in day("2025-01-01").series(jiff::Span::new().days(11)).take(56) {
            let flows = bond.resolve(Some(today)).unwrap().at_forwards(|time| (-0.04 * time).exp());
            for price in [20.0, 99.0, 101.5, 120.0] {
                let worst = flows.street_yield_to_worst(price).unwrap();
                assert!(worst.rate <= flows.street_yield(price).unwrap().rate);
                assert_near(flows.price_at_street_yield_to_worst(worst.rate).unwrap(), price, 1e-8);
            }
        }
    }
}

#[test]
fn a_yield_that_no_price_has_is_refused() {
    let (long, short) =
        (on(bond(0.05, "2030-03-15"), "2025-03-15"), on(bond(0.05, "2025-06-15"), "2025-03-15"));
    for (flows, rate) in [(&long, -2.0), (&long, -3.0), (&short, -4.0), (&short, f64::NAN)] {
        assert_eq!(flows.price_at_street_yield(rate).unwrap_err().field(), "yield");
    }
    let floater = on(Bond::maturing(5.0).floating(Floating::on(Index::Term, 0.01)), "2025-03-15");
    assert_eq!(floater.price_at_street_yield(0.05).unwrap_err().field(), "bond.floating");
}

#[test]
fn the_make_whole_price_discounts_to_the_par_call_at_one_rate() {
    let clause = |bond: BondBuilder| bond.call(Call::starting(day("2020-06-15"), 100.0).make_whole(0.003));
    let with_par_call = || clause(bond(0.06, "2027-06-15")).call(Call::starting(day("2027-03-15"), 100.0));
    let price = |bond: BondBuilder, today: &str, rate: f64| on(bond, today).make_whole_price(|_| Some(rate));
    // Four coupons from 135 days on, and then the principal with 90 days of interest. 45 days have accrued.
    let discount = |days: f64| 1.02f64.powf(-days / 180.0);
    let coupons: f64 = [135.0, 315.0, 495.0, 675.0].map(|days| 3.0 * discount(days)).iter().sum();
    let expected = coupons + 101.5 * discount(765.0) - 0.75;
    assert_near(price(with_par_call(), "2025-01-30", 0.037).unwrap(), expected, 1e-11);
    assert_near(
        price(with_par_call().call_dates(CallDates::Coupon), "2025-01-30", 0.037).unwrap(),
        expected,
        1e-11,
    );
    // The government's yield is asked for at the par call.
    let asked =
        on(with_par_call(), "2025-01-30").make_whole_price(|years| (years == 774.0 / 365.0).then_some(0.037));
    assert!(asked.is_some());

    assert_eq!(price(with_par_call(), "2025-01-30", 0.08), Some(100.0));
    assert_eq!(price(with_par_call(), "2027-03-15", 0.037), None);
    assert_eq!(price(with_par_call(), "2020-06-14", 0.037), None);
    assert_eq!(on(with_par_call(), "2025-01-30").straight().make_whole_price(|_| Some(0.037)), None);

    // Whatever the bond's own day count, the discounting is on 30/360.
    let actual = clause(bond(0.073, "2025-06-15")).day_count(DayCount::Actual365Fixed);
    assert_near(price(actual, "2025-01-30", 0.037).unwrap(), 103.64 * discount(135.0) - 0.92, 1e-11);
    let sinking = clause(bond(0.06, "2025-12-15")).repayment(day("2025-06-15"), 40.0);
    let expected = 43.0 * discount(135.0) + 61.8 * discount(315.0) - 0.75;
    assert_near(price(sinking, "2025-01-30", 0.037).unwrap(), expected, 1e-11);
}
