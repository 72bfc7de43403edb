//! The one parser of a bond, as jobs and stored forms use it.

use credit_instruments::keys::{BondKeys, BusinessDayName, CalendarName, CallDatesName};
use credit_instruments::{Bond, Calendar, Call, Frequency, Put, date};
use serde_json::{Value, from_value, json};

fn bond() -> Bond {
    let bond = Bond::maturing(date(2034, 1, 15).unwrap()).coupon(0.055).frequency(Frequency::PerYear(4));
    let bond = bond.call(Call::starting(2.0, 101.0).make_whole(0.002)).put(Put::on(4.0, 99.0));
    bond.calendar(Calendar::UsBond).build().unwrap()
}

#[test]
fn a_bond_reads_the_same_as_people_write_it_and_as_it_is_stored() {
    let written = json!({
        "name": "A note", "maturity": "2034/1/15", "coupon": "5.5%", "frequency": "quarterly", "calendar": "US bond",
        "calls": [{ "from": 2, "price": 101, "make_whole": "20bp" }], "puts": [{ "on": "4", "price": 99 }],
    });
    let stored = json!(bond());
    let mut basic_date = stored.clone();
    basic_date["maturity"] = "20340115".into();
    for form in [written, stored, basic_date] {
        assert_eq!(from_value::<Bond>(form.clone()).unwrap(), bond());
        assert_eq!(from_value::<BondKeys>(form).unwrap().build(), Ok(bond()));
    }
}

/// Compact formats store a bond's terms in order, without their names.
#[test]
fn a_stored_bond_opens_without_its_names() {
    let text = serde_json::to_string(&bond()).unwrap();
    let Value::Object(stored) = json!(bond()) else { panic!("a bond is stored as a table") };
    let mut terms = Vec::from_iter(stored);
    terms.sort_by_key(|(key, _)| text.find(&format!("\"{key}\":")));
    assert_eq!(from_value::<Bond>(terms.into_iter().map(|term| term.1).collect()).unwrap(), bond());
}

#[test]
fn only_a_job_must_state_its_coupon() {
    let zero = json!({ "maturity": 5 });
    assert_eq!(from_value::<Bond>(zero.clone()).unwrap(), Bond::maturing(5.0).build().unwrap());
    assert_eq!(from_value::<BondKeys>(zero).unwrap().build().unwrap_err().field(), "bond.coupon");
}

#[test]
fn a_number_is_never_a_date() {
    assert!(from_value::<Bond>(json!({ "maturity": 20340115 })).is_err());
    assert!(from_value::<Bond>(json!({ "maturity": "2034-01-15", "issue_date": 20240115 })).is_err());
}

#[test]
fn each_choice_is_stored_under_the_name_that_reads_it() {
    CalendarName::NAMES.iter().for_each(|(name, value)| assert_eq!(json!(value), *name));
    BusinessDayName::NAMES.iter().for_each(|(name, value)| assert_eq!(json!(value), *name));
    CallDatesName::NAMES.iter().for_each(|(name, value)| assert_eq!(json!(value), *name));
}
