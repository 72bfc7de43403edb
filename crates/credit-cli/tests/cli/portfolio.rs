//! `credit portfolio`.

use serde_json::Value;

use crate::{assert_near, assert_refused, credit, edited, priced, printed};

const FLAGS: [&str; 6] = ["portfolio", "-", "--curve", "3.5%", "--date", "2024-03-15"];
const CLEAN: &str = "id,coupon,maturity,price,face,call date,call price\n\
    Société,5.5,2034-01-15,100.515625,1234500,2027-01-15,100\nB,4.25,2046-02-01,92.75,1000,,\n";

fn rows(flags: &[&str], file: impl Into<Vec<u8>>) -> Vec<Value> {
    serde_json::from_str(&printed(&[&FLAGS[..], &["--format", "json"], flags].concat(), file)).unwrap()
}

fn without_lines(mut rows: Vec<Value>) -> Vec<Value> {
    rows.iter_mut().for_each(|row| row["line"] = Value::Null);
    rows
}

#[test]
fn a_row_is_the_job_with_the_same_terms() {
    let flags =
        ["--call-dates", "coupon", "--mean-reversion", "0.05", "--key-rates", "--rate-shifts", "-100bp"];
    let row = &rows(&flags, edited(CLEAN, "100.515625", "100.78"))[0];
    let job = printed(&["example", "reduced-form"], "");
    let own = priced(job.clone());
    for key in [
        "oas",
        "duration",
        "convexity",
        "yield_to_worst",
        "z_spread",
        "option_price",
        "call_probability",
        "default_probability",
    ] {
        assert_near(row, key, own[key].as_f64().unwrap(), 1e-5 * own[key].as_f64().unwrap().abs());
    }
    assert_near(row, "duration_5y", own["key_rate_durations"][5].as_f64().unwrap(), 1e-6);
    let lower = edited(&edited(&job, "3.5%", "2.5%"), "[market]\nprice = 100.78", "");
    let lower = priced(edited(&lower, "# level = \"100bp\"", &format!("level = {}", own["oas"])));
    assert_near(row, "rates_down_100bp_price", lower["price"].as_f64().unwrap(), 1e-6);
}

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    let messy = "Holdings; as of today\r\n\r\nCUSIP ;Coupon (%);MATURITY_DATE;Clean Price;Par Value;First Call Date;Call Price\r\n\
        Société;5,5%;15.01.2034;100-16+;1.234.500,00;15.01.27;100\r\n;;;;;;\r\nB;4,25;01.02.2046;92,75;1.000,00;-;N/A\r\n\r\nTotal;;;;1.235.500,00\r\nSource: us\r\n";
    let american = "Name\tCpn\tMaturity\tPrice\tFace\tCall Date\nSociété\t0.055\t01/15/2034\t$100.515625\t\"1,234,500\"\t46402\nB\t0.0425\tFeb 01, 2046\t92-24\t1000\n";
    let wide: Vec<u8> = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    let workbook = std::fs::read(crate::fixture_path("two-bonds.xlsx")).unwrap();
    let expected = without_lines(rows(&[], CLEAN));
    assert_eq!(expected[1]["status"], "ok");
    for file in [messy.into(), american.into(), wide, legacy, workbook] {
        assert_eq!(without_lines(rows(&[], file)), expected);
    }
}

#[test]
fn a_bad_row_keeps_its_place_and_says_why() {
    let bad = [
        ("late,5,2020-01-15,100", "maturity is 2020-01-15"),
        ("word,five,2030-01-15,100", "coupon is \"five\""),
        ("called,9,2040-01-15,130,1,2020-01-15,100", "--notice-days"),
        ("slip,5,2030-01-15,1,000,1,2,3", "longer than the header"),
        ("half,5,2030-06,100", "a date such as"),
        ("free,5,2030-01-15,0", "price is 0"),
        ("cut", "maturity is missing"),
    ];
    let file = bad.iter().fold(CLEAN.to_owned(), |file, row| file + row.0 + "\n");
    let found = rows(&[], file.clone());
    assert_eq!(found[..2], rows(&[], CLEAN));
    assert_eq!(found.len(), 2 + bad.len());
    for (row, (line, words)) in found[2..].iter().zip(bad) {
        assert!(
            row["status"].as_str().unwrap().contains(words)
                && row["oas"].is_null()
                && line.starts_with(row["id"].as_str().unwrap()),
            "{row}"
        );
    }
    assert!(printed(&FLAGS, file).contains("9 rows: 2 priced, 7 not priced"));
    assert_eq!(credit(&FLAGS, "coupon,maturity,price\n5,2020-01-15,100").status.code(), Some(2));
}

#[test]
fn what_the_file_leaves_open_names_its_flag() {
    let file = "coupon %,maturity,price\n0.125,01/02/2030,85\n";
    assert_refused(&FLAGS, file, &["--date-order"]);
    assert_refused(&[&FLAGS[..], &["--date-order", "dmy"]].concat(), file, &["--coupon-unit"]);
    assert_eq!(rows(&["--date-order", "dmy", "--coupon-unit", "percent"], file)[0]["maturity"], "2030-02-01");
    assert_refused(&FLAGS, edited(CLEAN, ",price", ",bid"), &["--column price=NAME", "bid"]);
    assert_eq!(rows(&["--column", "price=bid"], edited(CLEAN, ",price", ",bid")), rows(&[], CLEAN));
    assert_refused(&FLAGS, "coupon,maturity,price\n5,2030-01-15,0.98", &["--per"]);
    assert_refused(&FLAGS, edited(CLEAN, "Société", "\"open"), &["line 2", "quote"]);
}

#[test]
fn schedules_totals_and_files_come_out_whole_and_inert() {
    let folder = tempfile::tempdir().unwrap();
    let [calls, out, totals] =
        ["calls.csv", "out.csv", "totals.csv"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&calls, "id,call date,call price\nb,2036-02-01,100\nB,2030-02-01,102\n").unwrap();
    let file = edited(CLEAN, "Société", "=cmd()");
    printed(
        &[&FLAGS[..], &["--format", "csv", "--calls", &calls, "--out", &out, "--totals", &totals]].concat(),
        file.clone(),
    );
    assert!(std::fs::read_to_string(out).unwrap().contains("\n2,'=cmd(),"));

    let found = rows(&["--calls", &calls], file);
    assert!(found[1]["option_price"].as_f64().unwrap() > 1.0);
    let sum: f64 = found.iter().map(|row| row["dv01"].as_f64().unwrap()).sum();
    let totals = std::fs::read_to_string(totals).unwrap();
    let total =
        totals.lines().find_map(|line| line.strip_prefix("dv01,")?.split(',').next()?.parse::<f64>().ok());
    assert!((total.unwrap() / sum - 1.0).abs() < 1e-12);
}

#[test]
fn a_make_whole_clause_is_never_priced_as_a_plain_call() {
    let duration = |columns: &str, cells: &str| {
        let file = format!("coupon,maturity,price{columns}\n5.4,2034-08-15,104{cells}\n");
        rows(&["--call-dates", "coupon"], file)[0]["duration"].as_f64().unwrap()
    };
    let (straight, plain) = (duration("", ""), duration(",call date", ",2029-08-15"));
    assert!(plain < straight - 1.0);
    for (columns, cells, expected) in [
        (",call date,make whole", ",2023-08-15,20", straight),
        (",call date,call type", ",2029-08-15,Make-Whole", straight),
        (",make whole", ",Y", straight),
        (",call date,make whole", ",2029-08-15,No", plain),
        (",par call date,make whole", ",2029-08-15,0.2%", plain),
    ] {
        assert!((duration(columns, cells) - expected).abs() < 0.01, "{columns} {cells}");
    }
}

#[test]
fn what_a_header_or_a_column_says_against_the_defaults_is_heeded() {
    assert_refused(&FLAGS, edited(CLEAN, ",price,", ",Price (dirty),"), &["--dirty"]);
    let file = "coupon,maturity,price,coupon type,currency\n5,9,99,Fixed,USD\n5,9,99,Fixed-to-Float,EUR\n5,9,0.99,,USD\n";
    assert!(rows(&[], file)[1]["status"].as_str().unwrap().contains("coupon_type"));
    let said = String::from_utf8(credit(&FLAGS, file).stderr).unwrap();
    assert!(said.contains("USD and in EUR") && said.contains("above 50% in 1 of"), "{said}");

    let holdings = crate::fixture_path("made-up-holdings.csv");
    let with =
        |curve: &str| printed(&["portfolio", &holdings, "--curve", "-", "--date", "2024-12-31"], curve);
    let years = with("maturity,zero rate\n1,3\n10,5\n");
    assert_eq!(with("Maturity (months),zero rate\n12,3\n120,5\n"), years);
    assert_eq!(with("Tenor [in days],zero rate\n365,3\n3650,5\n"), years);
}
