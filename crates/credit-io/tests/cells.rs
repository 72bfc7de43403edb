//! The ways in which vendors spell a cell.

use credit_io::records::{Field, Records};
use credit_io::{Conventions, Date, DateOrder, DecimalMark, Spread};

fn table(text: &str, conventions: Conventions) -> Records {
    let fields =
        [Field::new("id", &["id"]).required(), Field::new("x", &["x"]), Field::new("day", &["day"]).dated()];
    Records::parse("file", text.as_bytes(), &fields, conventions).unwrap()
}

fn one(cell: &str) -> Records {
    table(&format!("id\tx\nA\t{cell}\n"), Conventions::default())
}

#[test]
fn fractions_and_vendors_marks_are_read_and_lookalikes_refused() {
    let number = |cell: &str| one(cell).rows().next().unwrap().number("x");
    for (cell, value) in [
        ("4 3/8", 4.375),
        ("4-3/8", 4.375),
        ("4⅜", 4.375),
        ("4 ⅜%", 4.375),
        ("0 1/8", 0.125),
        ("1/2", 0.5),
        ("96 11/16", 96.6875),
        ("-1 1/4", -1.25),
        ("99-16 1/4", 99.0 + 16.25 / 32.0),
    ] {
        assert_eq!(number(cell), Ok(Some(value)), "{cell}");
    }
    for cell in [
        "#N/A Field Not Applicable",
        "#N/A N/A",
        "#N/A Invalid Security",
        "N.A.",
        "--",
        ".",
        "ND",
        "NC",
        "<NA>",
    ] {
        assert_eq!(number(cell), Ok(None), "{cell}");
    }
    for cell in ["30/360", "4 9/8", "4 1/3", "01/16", "4 3/0", "--1/2", "25bp", "T+25", "#VALUE!", "#REF!"] {
        assert!(number(cell).is_err(), "{cell}");
    }
}

#[test]
fn a_spread_keeps_the_unit_that_its_cell_gives() {
    let spread = |cell: &str| one(cell).rows().next().unwrap().spread("x");
    for cell in [
        "12.5bp",
        "12.5 BPS",
        "T+12.5",
        "T + 12,5bp",
        "MW T+12.5",
        "Make-whole +12.5",
        "+12.5 bp",
        "B+12 1/2",
    ] {
        assert_eq!(spread(cell), Ok(Some(Spread::BasisPoints(12.5))), "{cell}");
    }
    assert_eq!(spread("T+0.25%"), Ok(Some(Spread::Percent(0.25))));
    assert_eq!(spread("0.25%"), Ok(Some(Spread::Percent(0.25))));
    assert_eq!(spread("+25"), Ok(Some(Spread::Bare(25.0))));
    assert_eq!(spread("#N/A N/A"), Ok(None));
    for cell in ["T+", "bp", "yes", "T+25%bp", "par+1"] {
        assert!(spread(cell).is_err(), "{cell}");
    }
}

#[test]
fn a_convention_settles_only_what_the_file_leaves_open() {
    let mut european = Conventions::default();
    european.date_order = Some(DateOrder::DayFirst);
    european.decimal_mark = Some(DecimalMark::Comma);
    let first = |text: &str| {
        let records = table(text, european);
        let row = records.rows().next().unwrap();
        (row.number("x").unwrap().unwrap(), row.date("day", 2000).unwrap().unwrap())
    };
    assert_eq!(first("id;x;day\nA;1.250;01/02/2030\n"), (1250.0, Date::constant(2030, 2, 1)));
    assert_eq!(first("id;x;day\nA;1.250;01/02/2030\nB;4.4;12/31/2030\n"), (1.25, Date::constant(2030, 1, 2)));
    assert_eq!(first("id;x;day\nA;1;31DEC2030\n"), (1.0, Date::constant(2030, 12, 31)));
}
