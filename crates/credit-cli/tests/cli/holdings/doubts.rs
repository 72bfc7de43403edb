//! Rows and columns that would give a wrong number if they were passed over in silence.

use super::{Run, run, run_with};

const NONE: f64 = f64::NAN;

/// A book of one bond at 99, repeated with each of these `cells` in the further `columns`.
fn book(flags: &str, columns: &str, cells: &[&str]) -> Run {
    let rows: String = cells.iter().map(|cells| format!("A,5,2030-06-15,99,{cells}\n")).collect();
    run(&format!("- {flags}"), &format!("id,coupon,maturity,price,{columns}\n{rows}"))
}

/// The places of the rows whose notes have these `words`.
fn noted(found: &Run, words: &str) -> Vec<usize> {
    let notes = found.texts("notes").into_iter().enumerate();
    notes.filter(|(_, note)| note.contains(words)).map(|(place, _)| place).collect()
}

#[test]
fn a_total_that_adds_up_other_rows_is_priced_and_doubted() {
    let rows = [("A", 10), ("B", 20), ("Energy Total", 30), ("Total Capital", 7), ("C", 5), ("Subtotal", 12)];
    let rows: String = rows.map(|(name, par)| format!("{name},5,6,99,{par}\n")).concat();
    for size in ["par", "market value"] {
        let found =
            run("-", &format!("name,coupon,maturity,price,{size}\n{rows}Total (4 bonds),5,6,99,42\n"));
        found.has("price", &[99.0; 7], 0.0).says("warning: in 3 rows");
        assert_eq!(noted(&found, "about the sum"), [2, 5, 6]);
    }
}

#[test]
fn a_price_from_a_market_value_in_another_currency_is_doubted() {
    for (columns, rate, doubted) in [
        ("Market Value (USD),Rating", "1", &[0][..]),
        ("Market Value,FX Rate", "1.035", &[0]),
        ("Base Market Value,FX Rate", "1.035", &[0]),
        ("Base Market Value,Rating", "1", &[0, 1]),
        ("Local Market Value,FX Rate", "1.035", &[]),
    ] {
        let file =
            format!("coupon,maturity,par,currency,{columns}\n5,6,100,EUR,99,{rate}\n5,6,100,USD,99,1\n");
        assert_eq!(
            noted(run("-", &file).has("price", &[99.0; 2], 1e-9), "exchange rate"),
            doubted,
            "{columns}"
        );
    }
}

#[test]
fn a_side_is_obeyed_and_a_market_value_is_checked() {
    let cells = ["100,Long,99", "100,Short,-99", "-100,Short,99", "100,,-99", "100,Long,99000"];
    let found = book("", "par,side,market value", &cells);
    found.has("face", &[100.0, -100.0, -100.0, 100.0, 100.0], 0.0);
    assert_eq!([noted(&found, "opposite signs"), noted(&found, "far from")], [[3], [4]]);
    run("-", "coupon,maturity,par,Long/Short,market value\n5,6,100,Short,-99\n").has("price", &[99.0], 1e-9);
}

#[test]
fn a_spread_beside_every_entry_of_a_schedule_leaves_its_calls_standing() {
    let with = |entries: &str| {
        let calls = format!("id,call date,call price,make whole,call type\n{entries}");
        run_with("bond.csv --call-dates coupon", "", &[("--calls", &calls)])
    };
    let plain = with("A,2027-06-15,104,,\nA,2029-06-15,100,,\n").number(0, "oas");
    with("A,2027-06-15,104,25,\nA,2029-06-15,100,25,\n").has("oas", &[plain], 1e-4).says("the call stands");
    with("A,2027-06-15,104,0,\nA,2029-06-15,100,0,\n").has("oas", &[plain], 0.0).says("means no clause");
    let at_par = with("A,2029-06-15,100,,\n").number(0, "oas");
    with("A,2029-06-15,100,25,\n").has("oas", &[at_par], 1e-4);
    let straight = run("bond.csv", "").number(0, "oas");
    with("A,2029-06-15,100,25,Make Whole\n").has("oas", &[straight], 1e-4);
    with("A,2025-01-15,100,25,\n").has("oas", &[straight], 1e-4).says("runs to maturity");
}

#[test]
fn a_bond_that_does_not_pay_plain_cash_is_refused_with_advice_that_works() {
    for (columns, bad, good) in [
        ("Default Status,Default Date", "In Default,2024-06-15", "Not in default,"),
        ("Default Date", "2024-06-15", "2025-06-15"),
        ("Status", "Defaulted", "Current"),
        ("PIK,Coupon Type", "Y,PAY-IN-KIND", "N,FIXED"),
        ("PIK", "Y", "N"),
        ("Inflation Linked", "Y", "N"),
        ("Structure", "Amortizing", "Conventional"),
        ("Original Face,Current Face", "100,80", "100,100"),
    ] {
        let found = book("", columns, &[bad, good]);
        found.has("price", &[NONE, 99.0], 0.0);
        let advice =
            found.texts("status")[0].rsplit("; ").next().unwrap().split(" prices it").next().unwrap();
        book(advice, columns, &[bad, good]).has("price", &[99.0; 2], 0.0);
    }
}

#[test]
fn terms_that_are_not_priced_get_a_warning() {
    let cells = ["Y,2025-01-20,102,100,Bullet,Clean", "N,,,105,Callable,Clean", "N,,,100,Bullet,Dirty"];
    let found = book("", "CALLED,CALLED_DT,CALLED_PX,REDEMP_VAL,Structure,Price Type", &cells);
    let words = ["marked as called", "redemption value", "marked as callable", "price type"];
    assert_eq!(words.map(|words| noted(&found, words)), [[0], [1], [1], [2]]);
    book("", "Call Date,Call Date 2", &["2027-06-15,2029-06-15"]).says("warning: the column \"Call Date 2\"");
}

#[test]
fn a_discrete_call_is_bermudan() {
    let spread = |column: &str, cell: &str| {
        book("", &format!("call date,{column}"), &[&format!("2027-06-15,{cell}")]).number(0, "oas")
    };
    assert_eq!(spread("CALL_DISCRETE", "Y"), spread("call type", "Bermudan"));
    assert!(spread("CALL_DISCRETE", "N") < spread("CALL_DISCRETE", "Y"));
}

#[test]
fn interest_runs_from_the_accrual_date_or_else_from_issue() {
    let cells = ["2024-12-21,2024-12-16", "2024-12-21,"];
    let days = |count: f64| 5.0 * count / 360.0;
    for columns in ["ISSUE_DT,INT_ACC_DT", "Issue Date,Dated Date"] {
        book("", columns, &cells).has("accrued", &[days(15.0), days(10.0)], 1e-9);
    }
    book("--column issue_date=ISSUE_DT", "ISSUE_DT,INT_ACC_DT", &cells).has(
        "accrued",
        &[days(10.0); 2],
        1e-9,
    );
}

#[test]
fn a_bare_price_that_differs_from_the_markets_is_doubted() {
    for name in ["Market Price", "Current Price", "Mkt Px", "Eval Price"] {
        book("", name, &["95", "99"])
            .says(&format!("in 1 row and may be the cost; --column \"price={name}\""));
        assert!(!book("", name, &["99"]).said.contains("warning"));
    }
    book("--column price=Mkt~Px", "Mkt Px", &["95"]).has("price", &[95.0], 0.0);
}

#[test]
fn a_schedules_rows_with_no_id_are_counted() {
    let calls = "id,date,price\nA,2027-06-15,104\n,2028-06-15,102\n,2029-06-15,100\n";
    run_with("bond.csv", "", &[("--calls", calls)])
        .says("2 rows are left out for a blank id, the first on line 3");
}

#[test]
fn a_column_is_not_advised_for_what_it_cannot_be() {
    let found = run("-", "coupon,maturity,yield,Book Price,SETTLE_DT\n5,6,5.2,101,2025-01-02\n");
    found.says("\"Book Price\"").says("--settlement-days").says("1 row of").says("1 row: 1 priced");
    assert!(!found.said.contains("=Book Price") && !found.said.contains("=SETTLE_DT"), "{}", found.said);
}

#[test]
fn a_schedule_in_the_holdings_workbook_is_on_another_sheet() {
    let sheet = |name: &str, rows: [&str; 2]| {
        let cell = |text: &str| format!("<Cell><Data ss:Type=\"String\">{text}</Data></Cell>");
        let rows = rows.map(|row| format!("<Row>{}</Row>", row.split(',').map(cell).collect::<String>()));
        format!("<Worksheet ss:Name=\"{name}\"><Table>{}</Table></Worksheet>", rows.concat())
    };
    let space = "urn:schemas-microsoft-com:office:spreadsheet";
    let holdings = sheet("Holdings", ["id,coupon,maturity,price,call date", "A,8,2032-06-15,105,2031-06-15"]);
    let calls = sheet("Calls", ["id,call date,call price", "A,2027-06-15,100"]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("book.xml");
    let text = format!(
        "<?xml version=\"1.0\"?><Workbook xmlns=\"{space}\" xmlns:ss=\"{space}\">{holdings}{calls}</Workbook>"
    );
    std::fs::write(&path, text).unwrap();
    let found = run(&format!("{0} --calls {0}", path.display()), "");
    assert_eq!(found.says("the sheet \"Calls\"").texts("worst_date"), ["2027-06-15"]);
}
