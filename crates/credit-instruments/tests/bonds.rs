//! Accrual, coupons and yields against QuantLib and against sums done by hand.

use credit_instruments::{Bond, BondBuilder, Call, CallDates, CashFlows, Date, DayCount, Frequency};

fn day(text: &str) -> Date {
    text.parse().unwrap()
}

fn on(bond: BondBuilder, valuation: &str) -> CashFlows {
    bond.build().unwrap().resolve(Some(day(valuation))).unwrap()
}

fn undated(bond: BondBuilder) -> CashFlows {
    bond.build().unwrap().resolve(None).unwrap()
}

/// A 6% bond at a clean price of 97.5, from QuantLib's `FixedRateBond` with unadjusted dates. The
/// columns: day count, frequency, issue, first coupon, maturity, valuation; then accrued interest,
/// the next coupon, the yield and the modified duration.
const QUANTLIB: &str = "\
30/360,2,1989-07-01,,1999-07-01,1994-03-17,1.2666666667,3.0000000000,0.065644444921,4.3980833085
30/360,2,2024-03-07,,2034-01-15,2024-05-31,1.4000000000,2.1333333333,0.063509246279,7.0854093885
30/360,2,2023-11-20,2024-07-15,2034-01-15,2024-03-15,1.9166666667,3.9166666667,0.063415307462,7.1688333958
30/360,2,2020-03-31,,2030-03-31,2024-12-31,1.5000000000,3.0000000000,0.065679340009,4.3602870670
30E/360,1,2021-06-15,,2031-06-15,2024-10-31,2.2500000000,6.0000000000,0.064674908742,5.1904412393
30E/360,1,2024-01-31,,2031-06-15,2024-02-29,0.4833333333,2.2500000000,0.064454733646,5.6961432013
Act/360,4,2022-02-10,,2029-02-10,2024-03-15,0.5666666667,1.5000000000,0.065914976045,4.2382273706
Act/360,12,2023-01-31,,2026-01-31,2024-03-15,0.2500000000,0.5166666667,0.074083060738,1.7907224649
Act/365F,2,2022-08-31,,2032-02-29,2024-03-15,0.2465753425,3.0246575342,0.064049788515,6.2093918322
Act/365F,2,2023-12-01,2024-09-20,2030-09-20,2024-04-02,2.0219178082,4.8328767123,0.064680371514,5.1760021984
Act/Act ICMA,2,2020-02-29,,2030-02-28,2024-07-04,2.0543478261,3.0000000000,0.065334350609,4.6190839102
Act/Act ICMA,2,2024-04-10,,2044-08-15,2024-06-03,0.8901098901,2.0934065934,0.062190477497,11.3948570853
Act/Act ICMA,2,2023-12-05,2024-08-15,2044-08-15,2024-01-10,0.5869565217,4.1739130435,0.062140931644,11.5537897905
Act/Act ICMA,1,2023-09-05,2025-02-15,2034-02-15,2024-11-10,7.0892881204,8.6794520548,0.063536269008,6.4536154866
";

#[test]
fn every_day_count_and_odd_first_coupon_matches_quantlib() {
    for line in QUANTLIB.lines() {
        let cells: Vec<&str> = line.split(',').collect();
        let mut bond = Bond::maturing(day(cells[4]))
            .coupon(0.06)
            .day_count(cells[0].parse().unwrap())
            .frequency(Frequency::PerYear(cells[1].parse().unwrap()))
            .issue_date(day(cells[2]));
        if !cells[3].is_empty() {
            bond = bond.first_coupon_date(day(cells[3]));
        }
        let flows = on(bond, cells[5]);
        let ours = [
            flows.accrued(),
            flows.payments().next().unwrap().1,
            flows.yield_to_maturity(97.5).unwrap(),
            flows.modified_duration(97.5).unwrap(),
        ];
        for (ours, theirs) in ours.iter().zip(&cells[6..]) {
            assert!((ours - theirs.parse::<f64>().unwrap()).abs() < 1e-9, "{line}: {ours} against {theirs}");
        }
    }
}

#[test]
fn month_end_bonds_pay_equal_coupons_at_month_ends() {
    let bond = Bond::maturing(day("2026-02-28")).coupon(0.06);
    let dates = |flows: &CashFlows| -> Vec<String> {
        flows.periods().iter().map(|period| period.date.unwrap().to_string()).collect()
    };
    let flows = on(bond.clone(), "2024-03-15");
    assert_eq!(dates(&flows), ["2024-08-31", "2025-02-28", "2025-08-31", "2026-02-28"]);
    assert_eq!(flows.payments().map(|payment| payment.1).collect::<Vec<_>>(), [3.0, 3.0, 3.0, 103.0]);
    // The 29th of February counts as the 30th, so 15 days have accrued.
    assert!((flows.accrued() - 0.25).abs() < 1e-12);
    assert_eq!(dates(&on(bond.end_of_month(false), "2024-03-15"))[0], "2024-08-28");
}

#[test]
fn on_every_day_of_a_leap_year_accrual_is_bounded_and_yields_round_trip() {
    let names = ["30/360", "30E/360", "Act/360", "Act/365F", "Act/Act ICMA"];
    for (name, maturity) in
        names.iter().flat_map(|n| ["2027-08-31", "2027-08-30", "2027-05-15"].map(|m| (n, m)))
    {
        let count: DayCount = name.parse().unwrap();
        assert_eq!(count.to_string(), *name);
        let bond = Bond::maturing(day(maturity)).coupon(0.06).day_count(count).build().unwrap();
        for today in day("2024-01-01").series(jiff::Span::new().days(1)).take(366) {
            let flows = bond.resolve(Some(today)).unwrap();
            assert!((0.0..3.07).contains(&flows.accrued()), "{name} {maturity} {today}");
            let rate = flows.yield_to_maturity(101.0).unwrap();
            assert!((flows.price_at_yield(rate).unwrap() - 101.0).abs() < 1e-10);
        }
    }
}

#[test]
fn a_maturity_in_years_counts_coupons_back_and_accrues() {
    let flows = undated(Bond::maturing(3.1).coupon(0.08).frequency(Frequency::PerYear(4)));
    assert!((flows.accrued() - 1.2).abs() < 1e-12);
    assert_eq!(flows.payments().count(), 13);
    assert_eq!(undated(Bond::maturing(0.1 + 0.2 + 3.7).coupon(0.08)).accrued(), 0.0);
}

#[test]
fn yields_have_their_closed_forms() {
    let zero = undated(Bond::maturing(10.0));
    assert!((zero.yield_to_maturity(50.0).unwrap() - 2.0 * (2f64.powf(0.05) - 1.0)).abs() < 1e-14);
    assert!((zero.yield_to_maturity(110.0).unwrap() - 2.0 * (1.1f64.powf(-0.05) - 1.0)).abs() < 1e-14);
    let stream = undated(Bond::maturing(5.0).coupon(0.1).frequency(Frequency::Continuous));
    assert!((stream.yield_to_maturity(100.0).unwrap() - 0.1).abs() < 1e-14);
    assert!((stream.modified_duration(100.0).unwrap() - (1.0 - (-0.5f64).exp()) / 0.1).abs() < 1e-12);
    assert!(stream.yield_to_maturity(0.01).unwrap() > 999.0);
    assert!(stream.yield_to_maturity(-1.0).is_err());
}

fn step_down() -> BondBuilder {
    let calls = [Call::starting(4.0, 100.0), Call::starting(2.0, 104.0), Call::starting(3.0, 102.0)];
    calls.into_iter().fold(Bond::maturing(8.0).coupon(0.08), BondBuilder::call)
}

#[test]
fn calls_follow_the_lock_out_and_the_steps_and_pay_accrued() {
    let flows = undated(step_down());
    let amounts = [1.99, 2.0, 2.25, 3.0, 7.75, 8.0].map(|time| flows.call_amount(time));
    assert_eq!(amounts, [None, Some(104.0), Some(106.0), Some(102.0), Some(102.0), None]);
    let bermudan = undated(step_down().call_dates(CallDates::Coupon));
    assert_eq!([2.25, 2.5].map(|time| bermudan.call_amount(time)), [None, Some(104.0)]);
    assert!(!flows.straight().is_callable());
}

#[test]
fn a_single_day_call_ends_the_window_before_it() {
    let flows = undated(Bond::maturing(5.0).call(Call::starting(-1.0, 101.0)).call(Call::on(2.2, 100.0)));
    assert_eq!(
        [0.0, 2.1, 2.2, 2.3].map(|t| flows.call_amount(t)),
        [Some(101.0), Some(101.0), Some(100.0), None]
    );
}

#[test]
fn a_dated_call_between_coupons_accrues_by_the_day_count() {
    let bond = Bond::maturing(day("2026-05-15")).coupon(0.1).call(Call::on(day("2020-11-10"), 103.0));
    let amount = on(bond, "2020-11-03").call_amount(7.0 / 365.0).unwrap();
    assert!((amount - (103.0 + 10.0 * 175.0 / 360.0)).abs() < 1e-12);
}

#[test]
fn the_worst_yield_is_that_of_the_bond_cut_short() {
    let flows = undated(step_down());
    let worst = flows.yield_to_worst(106.0).unwrap();
    let cut_short = undated(Bond::maturing(4.0).coupon(0.08)).yield_to_maturity(106.0).unwrap();
    assert_eq!((worst.time, worst.price), (4.0, 100.0));
    assert!((worst.rate - cut_short).abs() < 1e-13);
    assert_eq!(flows.yield_to_worst(115.0).unwrap().time, 2.0);
    assert_eq!(flows.yield_to_worst(95.0).unwrap().time, 8.0);
    let open = undated(Bond::maturing(8.0).coupon(0.08).call(Call::starting(0.0, 100.0)));
    assert_eq!(open.yield_to_worst(101.0).unwrap().time, 30.0 / 365.0);
}

#[test]
fn bad_terms_are_named() {
    let dated = || Bond::maturing(day("2030-01-15"));
    let today = Some(day("2024-03-15"));
    let cases = [
        (Bond::maturing(5.0).coupon(6.25), None, "bond.coupon"),
        (Bond::maturing(-1.0), None, "bond.maturity"),
        (Bond::maturing(5.0).face(0.0), None, "bond.face"),
        (Bond::maturing(5.0).frequency(Frequency::PerYear(5)), None, "bond.frequency"),
        (Bond::maturing(5.0).call(Call::starting(1.0, 1.02)), None, "bond.calls[0].price"),
        (Bond::maturing(5.0).call(Call::on(6.0, 100.0)), None, "bond.calls[0].on"),
        (Bond::maturing(5.0).call(Call::on(f64::NAN, 100.0)), None, "bond.calls[0].on"),
        (step_down().call(Call::starting(3.0, 101.0)), None, "bond.calls[3].from"),
        (dated(), None, "valuation_date"),
        (dated(), Some(day("2030-01-16")), "bond.maturity"),
        (dated().issue_date(day("2025-04-01")), today, "valuation_date"),
        (dated().first_coupon_date(day("2024-07-15")), today, "bond.issue_date"),
        (
            dated().issue_date(day("2024-01-01")).first_coupon_date(day("2030-07-16")),
            today,
            "bond.first_coupon_date",
        ),
    ];
    for (bond, valuation, field) in cases {
        assert_eq!(bond.build().and_then(|bond| bond.resolve(valuation)).unwrap_err().field(), field);
    }
}
