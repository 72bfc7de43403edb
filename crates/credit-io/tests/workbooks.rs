//! Workbooks, as xlsx and as Excel 2003's XML.
#![cfg(feature = "xlsx")]

use std::io::{Cursor, Write};

use credit_io::curve::{Kind, Quotes};
use credit_io::records::{Field, Records};
use credit_io::{Conventions, Date, DecimalMark, Error, Input};

/// A workbook of named sheets, whose rows are lines and whose cells have bars between them.
///
/// A cell is a number, with `@1` for the format `0.00%` and `@2` for `0.00"%"`; XML, if it starts with `<`; or text,
/// after any apostrophe. A sheet whose name starts with a point is hidden.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| {
        let (value, style) = text.split_once('@').unwrap_or((text, "0"));
        match value.parse::<f64>() {
            Ok(_) => format!(r#"<c s="{style}"><v>{value}</v></c>"#),
            Err(_) if text.starts_with('<') => text.to_owned(),
            Err(_) => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, text.trim_start_matches('\'')),
        }
    };
    let row = |line: &str| format!("<row>{}</row>", line.split('|').map(cell).collect::<String>());
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |path: &str, text: String| {
        archive.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut tabs, mut links) = (String::new(), String::new());
    for (k, (name, rows)) in sheets.iter().enumerate() {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        tabs += &format!(r#"<sheet name="{name}" state="{state}" sheetId="{k}" r:id="r{k}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{k}" Type="{kinds}/worksheet" Target="worksheets/sheet{k}.xml"/>"#
        );
        let rows: String = rows.lines().map(row).collect();
        add(
            &format!("xl/worksheets/sheet{k}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    let main = format!(r#"<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", format!("<Relationships>{main}</Relationships>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    let calculation = r#"<calcPr fullCalcOnLoad="1"/>"#;
    add(
        "xl/workbook.xml",
        format!(r#"<workbook xmlns:r="{kinds}"><sheets>{tabs}</sheets>{calculation}</workbook>"#),
    );
    let formats = r#"<numFmts><numFmt numFmtId="164" formatCode="0.00&quot;%&quot;"/></numFmts>"#;
    let styles = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="164"/></cellXfs>"#;
    add("xl/styles.xml", format!("<styleSheet>{formats}{styles}</styleSheet>"));
    archive.finish().unwrap().into_inner()
}

fn read(bytes: &[u8], sheet: Option<&str>, conventions: Conventions) -> Result<Records, Error> {
    let fields = [Field::new("id", &["id"]).required(), Field::new("price", &["price"]).required()];
    Records::from_input(Input::new("book", bytes).sheet("--sheet", sheet), &fields, conventions)
}

/// Each price as it is shown, and as it is read.
fn prices(bytes: &[u8], sheet: Option<&str>) -> Vec<String> {
    let records = read(bytes, sheet, Conventions::default()).unwrap();
    let both = |row: credit_io::records::Record<'_>| match row.number("price") {
        Ok(number) => format!("{} {number:?}", row.raw("price")),
        Err(refusal) => refusal.to_string(),
    };
    records.rows().map(both).collect()
}

#[test]
fn the_sheet_with_the_columns_is_found_and_any_can_be_named() {
    let book = xlsx(&[
        ("About", "Fund|Sample\nid|7\nAs of|2024-12-31"),
        (".old", "id|price\nA|1"),
        ("Bonds", "id|price\nA|2"),
        ("More bonds", "id|price\nA|3"),
    ]);
    let sheet = read(&book, None, Conventions::default()).unwrap().sheet().unwrap().clone();
    assert_eq!((&*sheet.name, sheet.rivals), ("Bonds", vec!["More bonds".to_owned()]));
    for (name, price) in [(".old", "1 Some(1.0)"), ("more BONDS", "3 Some(3.0)"), ("3", "2 Some(2.0)")] {
        assert_eq!(prices(&book, Some(name)), [price]);
    }
    let refusal =
        |bytes: &[u8], name| read(bytes, Some(name), Conventions::default()).unwrap_err().to_string();
    assert!(refusal(&book, "Loans").contains(r#"set --sheet to one of "About", ".old", "Bonds""#));
    assert!(refusal(&book, "About").contains(r#"That is the sheet "About"; --sheet picks another"#));
    assert!(refusal(b"id,price\nA,1\n", "Bonds").contains("is text, so it has no sheet"));
}

#[test]
fn a_curve_comes_from_the_sheet_of_its_day_and_never_from_forwards_or_bonds() {
    let book = xlsx(&[
        ("Bonds", "Coupon|Maturity|Yield\n5|2030-06-15|5.5\n4|2031-06-15|5.6"),
        ("2024-12-30", "Tenor|Yield\n2Y|4.1\n10Y|4.5"),
        ("2. fwd curve", "years:|2|10\n2024-12-31|5|5.5"),
        ("3. spot, short end", "years:|1|2\n2024-12-31|4|4.25"),
        ("4. spot curve", "years:|0.5|10\n2024-12-31|0.0425@1|0.046@1"),
    ]);
    let on = |day: i8, kind| {
        Quotes::parse("book", &book, Some(Date::constant(2024, 12, day)), kind, Conventions::default())
            .unwrap()
    };
    assert_eq!(on(30, None).points, [(2.0, 0.041), (10.0, 0.045)]);
    for kind in [None, Some(Kind::ZeroRates)] {
        assert_eq!(
            (on(31, kind).kind, on(31, kind).points),
            (Kind::ZeroRates, vec![(0.5, 0.0425), (10.0, 0.046)])
        );
    }
}

#[test]
fn a_percent_format_makes_a_percentage() {
    let book = xlsx(&[("S", "id|price\nA|0.0435@1\nB|4.35@2\nC|0.07@1\nD|4.35")]);
    assert_eq!(
        prices(&book, None),
        ["4.35% Some(4.35)", "4.35% Some(4.35)", "7% Some(7.0)", "4.35 Some(4.35)"]
    );
}

#[test]
fn a_number_cell_neither_takes_nor_gives_a_decimal_mark() {
    let book = xlsx(&[("S", "id|price\nA|101.125\nB|99,5\nC|98.25\nD|97.25\nE|101,125")]);
    let expected = [
        "101.125 Some(101.125)",
        "99,5 Some(99.5)",
        "98.25 Some(98.25)",
        "97.25 Some(97.25)",
        "101,125 Some(101.125)",
    ];
    assert_eq!(prices(&book, None), expected);

    let book = xlsx(&[("S", "id|price\nA|101.125\nB|98.25\nC|101,125")]);
    assert!(prices(&book, None)[2].contains("--decimal-mark"));
    let mut conventions = Conventions::default();
    conventions.decimal_mark = Some(DecimalMark::Comma);
    let records = read(&book, None, conventions).unwrap();
    let numbers: Vec<_> = records.rows().map(|row| row.number("price").unwrap().unwrap()).collect();
    assert_eq!(numbers, [101.125, 98.25, 101.125]);
}

#[test]
fn a_formula_without_a_result_is_no_blank() {
    let with = |cells: &str| prices(&xlsx(&[("S", &format!("id|price\n{cells}"))]), None);
    for cell in ["<c><f>1+1</f></c>", "<c><f>1+1</f><v/></c>", "<c><f>1+1</f><v>0</v></c>"] {
        assert!(with(&format!("A|{cell}"))[0].contains("has no stored result"), "{cell}");
    }
    let calculated =
        "A|<c><f>1+1</f><v>2</v></c>\nB|<c><f>1-1</f><v>0</v></c>\nC|<c t=\"str\"><f>T(1)</f><v></v></c>";
    assert_eq!(with(calculated), ["2 Some(2.0)", "0 Some(0.0)", " None"]);
}

const XML: &str = r#"<?xml version="1.0"?>
<ss:Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<ss:Styles><ss:Style ss:ID="p"><ss:NumberFormat ss:Format="Percent"/></ss:Style></ss:Styles>
<ss:Worksheet ss:Name="Disclaimers"><ss:Table>
<ss:Row><ss:Cell ss:HRef="?a=1&b=2"><ss:Data ss:Type="String">Made up</ss:Data></ss:Cell></ss:Row>
</ss:Table></ss:Worksheet>
<ss:Worksheet ss:Name="Holdings"><ss:Table>
<ss:Row ss:Index="3"><ss:Cell ss:MergeAcross="1"><ss:Data ss:Type="String">id</ss:Data></ss:Cell>
  <ss:Cell><ss:Data ss:Type="String">price</ss:Data></ss:Cell></ss:Row>
<ss:Row><ss:Cell><ss:Data ss:Type="String">S&P &amp; Soci&#233;t&#xe9;</ss:Data></ss:Cell>
  <ss:Cell ss:Index="3" ss:StyleID="p"><ss:Data ss:Type="Number">0.995</ss:Data>
  <ss:Comment><ss:Data>1</ss:Data></ss:Comment></ss:Cell></ss:Row>
<ss:Row><ss:Cell><ss:Data ss:Type="String">B</ss:Data></ss:Cell><ss:Cell/>
  <ss:Cell><ss:Data ss:Type="Number">--</ss:Data></ss:Cell></ss:Row>
<ss:Row><ss:Cell><ss:Data ss:Type="String">C</ss:Data></ss:Cell><ss:Cell/><ss:Cell ss:Formula="=1+1"/></ss:Row>
</ss:Table></ss:Worksheet>
</ss:Workbook>"#;

#[test]
fn excels_xml_is_read_as_vendors_write_it() {
    let bytes = format!("\u{feff}\u{feff}{XML}").into_bytes();
    let records = read(&bytes, None, Conventions::default()).unwrap();
    let first = records.rows().next().unwrap();
    assert_eq!((first.line(), first.raw("id")), (4, "S&P & Société"));
    let found = prices(&bytes, None);
    assert_eq!(found[..2], ["99.5% Some(99.5)", "-- None"]);
    assert!(found[2].contains("has no stored result"));
}

#[test]
fn other_markup_is_refused_with_the_way_to_convert_it() {
    for text in [
        &XML[..XML.len() - 60],
        "<html><table><tr><td>id</td></tr></table></html>",
        "<?xml version=\"1.0\"?><feed/>",
    ] {
        let refusal = read(text.as_bytes(), None, Conventions::default()).unwrap_err().to_string();
        assert!(refusal.contains("save it as xlsx"), "{refusal}");
    }
}
