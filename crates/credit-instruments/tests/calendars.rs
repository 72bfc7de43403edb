//! Business days and settlement against QuantLib 1.44.

use credit_instruments::*;

#[test]
fn every_day_from_1960_to_2099_is_treated_as_quantlib_treats_it() {
    // Sums over all days, each weighted by its number: closed or not, its move under each rule, and three days on.
    let references = [
        // With 11 and 12 September 2001 added, when the bond market was closed and QuantLib has it open.
        (Calendar::UsBond, [413990660, 659365607, 593312558, -659376216, -582213321, 5437175552]),
        // These two are from 1982. Before that QuantLib applies some rules that did not yet hold.
        (Calendar::Uk, [392352606, 630608573, 555438581, -630617881, -547778181, 5253192089]),
        (Calendar::NewYork, [399689015, 630930297, 568171125, -630938926, -556225681, 5282373245]),
        (Calendar::Target, [389962747, 604776441, 541767202, -604785278, -523540970, 5323087737]),
        (Calendar::Weekends, [373511955, 560264280, 505118760, -560271585, -504859485, 5229488790]),
    ];
    let rules = [
        BusinessDay::Following,
        BusinessDay::ModifiedFollowing,
        BusinessDay::Preceding,
        BusinessDay::ModifiedPreceding,
    ];
    for (calendar, reference) in references {
        let mut sums = [0i64; 6];
        for (day, number) in
            std::iter::successors(date(1960, 1, 1).ok(), |day| day.tomorrow().ok()).zip(0..51135)
        {
            if matches!(calendar, Calendar::Uk | Calendar::NewYork) && day.year() < 1982 {
                continue;
            }
            let moved = |to: Date| to.duration_since(day).as_hours() / 24;
            let [a, b, c, d] = rules.map(|rule| moved(calendar.adjust(day, rule)));
            let own = [
                i64::from(!calendar.is_business_day(day)),
                a,
                b,
                c,
                d,
                moved(calendar.advance(day, 3).unwrap()),
            ];
            sums.iter_mut().zip(own).for_each(|(sum, own)| *sum += number * own);
        }
        assert_eq!(sums, reference, "{calendar:?}");
    }
}

fn bond() -> BondBuilder {
    let bond = Bond::maturing(date(2030, 6, 15).unwrap()).coupon(0.06);
    bond.calendar(Calendar::UsBond).business_day(BusinessDay::Following)
}

#[test]
fn settlement_and_moved_payments_give_quantlibs_prices() {
    for (adjusted, day_count, accrued, dirty) in [
        (false, DayCount::Thirty360, 0.25 / 3.0, 110.38031807918705),
        (false, DayCount::Actual360, 0.25 / 3.0, 110.83568740168823),
        (true, DayCount::Thirty360, 0.05, 110.37502637364419),
        (true, DayCount::Actual360, 0.05, 110.83039569614539),
    ] {
        let bond = bond().settlement_days(3).day_count(day_count).adjusted_accrual(adjusted).build().unwrap();
        let flows = bond.resolve(date(2024, 6, 14).ok()).unwrap();
        let value: f64 = flows.payments().map(|(time, amount)| amount * (-0.04 * time).exp()).sum();
        assert_eq!(flows.settlement_date(), date(2024, 6, 20).ok());
        assert!((flows.accrued() - accrued).abs() < 1e-12 && (value - dirty).abs() < 1e-10, "{value}");
    }
}

#[test]
fn a_coupon_that_waits_for_monday_is_paid_once_and_accrues_no_further() {
    let on = |day: i8| bond().build().unwrap().resolve(date(2024, 6, day).ok()).unwrap();
    assert_eq!([on(15).accrued(), on(16).accrued()], [3.0, 3.0]);
    assert_eq!(on(16).payments().count(), on(17).payments().count() + 1);
    assert!((on(17).accrued() - 6.0 * 2.0 / 360.0).abs() < 1e-12);
}

#[test]
fn the_yield_to_worst_waits_for_the_notice_and_passes_over_a_make_whole_call() {
    let bond = Bond::maturing(10.0).coupon(0.08);
    let worst =
        |bond: BondBuilder| bond.build().unwrap().resolve(None).unwrap().yield_to_worst(110.0).unwrap().time;
    assert_eq!(worst(bond.clone().call(Call::starting(0.0, 100.0)).notice_days(219)), 0.6);
    assert_eq!(
        worst(bond.call(Call::starting(0.0, 100.0).make_whole(0.002)).call(Call::starting(9.5, 100.0))),
        9.5
    );
}
