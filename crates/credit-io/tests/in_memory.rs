//! Rows of text cells go through the same readers as files.

use credit_io::curve::{Kind, Quotes};
use credit_io::history::History;
use credit_io::records::{Field, Records};
use credit_io::table::Table;
use credit_io::{Conventions, Date};

fn bytes<const N: usize>(header: [&str; N], rows: &[[&str; N]]) -> Vec<u8> {
    let mut table = Table::new(header);
    rows.iter().for_each(|&row| table.push(row));
    table.to_csv().into_bytes()
}

#[test]
fn records_keep_text_that_had_to_be_quoted_or_guarded() {
    let names = ["=cmd()", "Smith, \"Jones\"; a|b\tc", "-x", "@home", "two\nlines", "Société"];
    let fields = [Field::new("id", &["id"]), Field::new("price", &["price"]).required()];
    let table = bytes(["id", "price"], &names.map(|name| [name, "-1,234.5"]));
    let records = Records::parse("frame", &table, &fields, Conventions::default()).unwrap();
    assert_eq!(records.rows().map(|row| row.raw("id")).collect::<Vec<_>>(), names);
    assert!(records.rows().all(|row| row.number("price") == Ok(Some(-1234.5))));
}

#[test]
fn a_history_and_a_curve_are_read_and_a_bad_cell_is_named() {
    let table =
        bytes(["date", "6 Mo", "2 Yr"], &[["2024-12-31", "4.24", "4.25"], ["2024-12-30", "-", "4.2"]]);
    let history = History::parse("frame", &table, Conventions::default()).unwrap();
    assert_eq!(history.column("6 Mo").unwrap().unwrap().values, [None, Some(4.24)]);
    let day = Some(Date::constant(2024, 12, 31));
    let quotes = Quotes::parse("frame", &table, day, None, Conventions::default()).unwrap();
    assert_eq!((quotes.kind, quotes.points), (Kind::ParYields, vec![(0.5, 0.0424), (2.0, 0.0425)]));

    let table = bytes(["maturity", "zero rate"], &[["1", "4.1"], ["2", "oops"]]);
    let refusal = Quotes::parse("frame", &table, None, None, Conventions::default()).unwrap_err();
    assert!(refusal.to_string().starts_with("frame: line 3: zero rate is \"oops\""), "{refusal}");
}
