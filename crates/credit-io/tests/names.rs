//! Headers as vendors write them, against the table of synonyms.

use credit_io::Conventions;
use credit_io::names::{self, Heading, Name};
use credit_io::records::{Field, Records};

#[test]
fn a_name_is_its_words_in_any_order_case_and_abbreviation() {
    let cases: [(&Name, &[&str]); 5] = [
        (
            &names::CALL_DATE,
            &["NXT_CALL_DT", "nxtcalldt", "NextCallDate", "Date of first call", "1st Call Dt"],
        ),
        (&names::CALL_PRICE, &["Call Px", "NXT_CALL_PX", "Price, call (%)"]),
        (&names::PRICE, &["PX_MID", "mid_clean", "Mkt Px", "Price (% of par)", "Price [local currency]"]),
        (&names::FACE, &["face_notional", "Par Amt", "NOTIONAL"]),
        (&names::ISSUE_DATE, &["acc_first", "INT_ACC_DT", "Iss. Dt."]),
    ];
    for (name, headers) in cases {
        assert!(headers.iter().all(|header| name.is(&Heading::new(header))), "{headers:?}");
    }
}

#[test]
fn a_word_more_makes_it_something_else() {
    for header in ["Purchase Price", "Price (cost)", "Call Price", "Price Date", "Issue Px"] {
        let heading = Heading::new(header);
        assert!(!names::PRICE.is(&heading) && names::PRICE.resembles(&heading), "{header}");
    }
    assert!(!names::PUT_DATE.resembles(&Heading::new("Input file")));
}

fn read(text: &str) -> Result<Records, credit_io::Error> {
    let fields = [
        Field::named("coupon", &names::COUPON).required(),
        Field::named("maturity", &names::MATURITY).required().dated(),
        Field::named("price", &names::PRICE).required().flag("--its-column"),
        Field::named("call_date", &names::CALL_DATE).dated(),
        Field::named("call_price", &names::CALL_PRICE),
    ];
    Records::parse("bonds", text.as_bytes(), &fields, Conventions::default())
}

#[test]
fn columns_that_look_relevant_and_hold_something_are_listed() {
    let text = "Cpn,Mty,Px,Ask Px,Call Sched,Call Premium,Yield to Call,Rating\n5,9,99,100,x,-,5,A\n";
    let records = read(text).unwrap();
    let unused: Vec<_> = records.unused().iter().map(|unused| (unused.name.as_str(), unused.key)).collect();
    assert_eq!(unused, [("Ask Px", "price"), ("Call Sched", "call_date")]);
}

#[test]
fn the_one_column_that_mentions_a_field_is_a_guess_unless_it_says_otherwise() {
    assert!(read("coupon,maturity,Vendor Price\n5,9,99\n").unwrap().is_guess("price"));
    let refusal = read("coupon,maturity,Purchase Price\n5,9,99\n").unwrap_err().to_string();
    assert!(refusal.contains("--its-column price=NAME"), "{refusal}");
}

#[test]
fn a_last_row_with_every_term_is_kept_whatever_its_name() {
    let rows = |last: &str| {
        read(&format!("id,coupon,maturity,price\nA,5,2030-01-15,99\n{last}\n")).unwrap().rows().len()
    };
    assert_eq!(rows("Total,3.5,2031-06-15,97"), 2);
    assert_eq!(rows("Total,,,99"), 1);
    assert_eq!(rows("Average,5,5.04,99"), 1);
}
