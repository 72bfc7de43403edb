//! Calls, in a row and in a schedule.

use super::{run, run_with};

/// The spread of an 8% bond at 105, with these further columns.
fn spread(flags: &str, columns: &str, cells: &str) -> f64 {
    run(&format!("- {flags}"), &format!("coupon,maturity,price{columns}\n8,2032-06-15,105{cells}\n"))
        .number(0, "oas")
}

#[test]
fn a_make_whole_clause_runs_until_the_call_date_and_the_call_stands() {
    let found = run("make-whole-then-call.csv", "");
    found.has("oas", &[0.01944; 3], 1e-4).says("in 2 rows").says("the call stands");
    assert!(found.number(0, "make_whole_price") > 104.0 && found.rows[2]["make_whole_price"].is_null());

    let columns = ",call date,call price,make whole,call type";
    let with = |cells: &str| spread("--call-dates coupon", columns, cells);
    let (straight, callable) = (with(",,,,"), with(",2027-06-15,104,,"));
    assert!((with(",2027-06-15,104,50,Make Whole") - straight).abs() < 1e-5);
    assert!((with(",2027-06-15,104,50,Make-whole then par") - callable).abs() < 1e-5);
    assert_eq!(with(",2023-06-15,106,50,"), with(",2023-06-15,106,,"));
    let par_call = spread("--call-dates coupon", ",call date", ",2030-06-15");
    let both =
        spread("--call-dates coupon", ",call date,make whole,par call date", ",2022-06-15,50,2030-06-15");
    assert!((both - par_call).abs() < 1e-5);
}

#[test]
fn a_call_type_limits_the_days() {
    let with = |kind: &str| spread("", ",call date,call type", &format!(",2027-06-15,{kind}"));
    assert!(with("American") < with("Bermudan") && with("Bermudan") < with("European"));
    assert_eq!(with("Bermudan"), spread("--call-dates coupon", ",call date", ",2027-06-15"));
    run("-", "coupon,maturity,price,call date,call type\n8,9,99,5,Canary\n")
        .says("call type is not a known one");
    let calls = [("--calls", "id,date,price,type\nA,2027-06-15,100,European\n")];
    run_with("bond.csv", "", &calls).has("oas", &[with("European")], 0.0);
}

#[test]
fn on_coupon_dates_a_call_inside_the_last_period_is_kept() {
    let found =
        run("- --call-dates coupon", "coupon,maturity,price,call date\n8,2032-06-15,105,2032-03-15\n");
    assert_eq!(found.texts("worst_date"), ["2032-03-15"]);
    found.has("oas", &[spread("", ",call date,call type", ",2032-03-15,European")], 1e-12);
}

#[test]
fn a_call_that_opens_before_a_switch_goes_on_at_resets() {
    let file = |call: &str| {
        format!(
            "coupon,maturity,price,index,margin,switch date,call date\n7,2034-06-15,104,SOFR,300,2029-06-15,{call}\n"
        )
    };
    let (early, late) = (run("-", &file("2029-03-15")), run("-", &file("2029-06-15")));
    assert_eq!([early.texts("worst_date"), late.texts("worst_date")], [["2029-03-15"], ["2029-06-15"]]);
    assert!(early.number(0, "oas") < late.number(0, "oas"));
    late.says("days when the index is set");
    run("- --call-dates reset", &file("2029-06-15")).has("oas", &[late.number(0, "oas")], 0.0);
}

#[test]
fn a_spreadsheets_empty_date_is_no_call() {
    run("call-date-zero.csv", "").has("oas", &[0.0226; 3], 1e-4);
    for blank in ["0", "1/0/1900", "12/30/1899", "1899-12-30 00:00:00", "0000-00-00"] {
        assert_eq!(
            spread("", ",call date,call price", &format!(",{blank},100")),
            spread("", "", ""),
            "{blank}"
        );
    }
    assert_eq!(spread("", ",call date", ",NC"), spread("", "", ""));
    let in_years = run("-", "coupon,maturity,price,call date,call price\n5,10,95,0,100\n");
    assert!(in_years.number(0, "option_price") > 0.5);
}

#[test]
fn a_schedule_is_never_put_at_par_for_want_of_a_name() {
    run("bond.csv --calls calls-px.csv", "").has("oas", &[0.01767], 1e-4);
    let schedule = [("--calls", "ID,Call Date,Kurs\nA,2027-06-15,104\nA,2028-06-15,102\nA,2029-06-15,100\n")];
    run_with("bond.csv", "", &schedule).refuses("--calls-column \"price=Kurs\"");
    run_with("bond.csv --calls-column price=Kurs", "", &schedule).has("oas", &[0.01767], 1e-4);
    let at_par = spread("", ",call date", ",2027-06-15");
    run_with("bond.csv --calls-column price=", "", &schedule).has("oas", &[at_par], 1e-5);
    let dates_alone = run_with("bond.csv", "", &[("--calls", "ID,Call Date\nA,2027-06-15\n")]);
    dates_alone.has("oas", &[at_par], 0.0).says("every call is at 100");
    run_with("bond.csv", "", &[("--calls", "ID,Termin\nA,2027-06-15\n")]).refuses("--calls-column date=NAME");
}
