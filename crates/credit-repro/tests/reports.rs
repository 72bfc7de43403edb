//! The snapshots, the page, and the exhibits against independent figures.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use credit_repro::Report;

static REPORTS: LazyLock<Vec<Report>> = LazyLock::new(|| credit_repro::reproduce(None, None).unwrap());

/// The rows of an exhibit's CSV file.
fn rows(name: &str) -> Vec<csv::StringRecord> {
    let (_, text) = REPORTS.iter().flat_map(Report::csv_files).find(|file| file.0 == name).unwrap();
    csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn snapshots() {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        for (name, text) in REPORTS.iter().flat_map(Report::snapshots) {
            insta::assert_snapshot!(name, text);
        }
    });
}

fn page() -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::read_to_string(credit_repro::write_report(folder.path(), &REPORTS).unwrap()).unwrap()
}

#[test]
fn every_verdict_folded_under_a_table_is_in_one_of_its_cells() {
    let (page, mut cells) = (page(), 0);
    for exhibit in page.split("<h3 id=").skip(1) {
        let folded = exhibit.split("verdicts and reasons</summary>").nth(1).unwrap_or_default();
        let folded = folded.split("</details>").next().unwrap();
        for word in ["match", "explained", "erratum", "differs", "unchecked", "consistent"] {
            let marked = exhibit.matches(&format!("<td class=\"{word}\" title=")).count();
            let listed = folded.matches(&format!("<td class=\"{word}\">")).count();
            assert_eq!(marked, listed, "{word} in {}", exhibit.lines().next().unwrap());
            cells += marked;
        }
    }
    assert!(cells > 1000, "{cells}");
}

#[test]
fn every_gap_has_a_reason_and_every_cause_gives_the_printed_digits() {
    let mut explained = 0;
    for (name, text) in REPORTS.iter().flat_map(Report::csv_files) {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        if reader.headers().unwrap().iter().next_back() != Some("cause gives") {
            continue;
        }
        for row in reader.records().map(Result::unwrap) {
            let (printed, verdict) = (&row[2], &row[6]);
            assert_eq!(row[7].is_empty(), ["match", "consistent"].contains(&verdict), "{name}: {row:?}");
            if verdict == "explained" {
                let places = printed.split_once('.').map_or(0, |parts| parts.1.len());
                assert_eq!(format!("{:.places$}", number(&row[8])), printed, "{name}: {row:?}");
                explained += 1;
            }
        }
    }
    assert!(explained > 100, "{explained}");
}

#[test]
fn simulated_data_checks_nothing() {
    let snapshots: Vec<_> = REPORTS.iter().flat_map(Report::snapshots).collect();
    let empirical = ["longstaff-schwartz-table-", "berndt-figure-", "berndt-section-6-2"];
    let empirical: Vec<_> =
        snapshots.iter().filter(|(name, _)| empirical.iter().any(|start| name.starts_with(start))).collect();
    assert_eq!(empirical.len(), 17);
    for (name, text) in empirical {
        assert!(!text.contains(" match"), "{name}");
    }
}

#[test]
fn chens_one_factor_tree_agrees_with_a_separate_one_and_gives_all_of_section_4() {
    assert!(rows("chen-geske-section-4").iter().map(|row| row[6].to_owned()).eq(["explained"; 22]));
    // From a tree in Python: the exhibit, the case, the quantity and the value.
    let expected = [
        ("section-4", "stated", "equity", 55.54809),
        ("section-5-1", "σ = 0.6", "debt", 6.0323),
        ("section-5-1", "σ = 0.6", "recovery", 2.1198),
        ("section-5-3", "σ = 0.6, V = 255", "annuity", 7.1037),
    ];
    for (exhibit, case, quantity, value) in expected {
        let rows = rows(&format!("chen-geske-{exhibit}"));
        let row = rows.iter().find(|row| (&row[0], &row[1]) == (case, quantity)).unwrap();
        assert!((number(&row[8]) - value).abs() < 1e-4, "{row:?} against {value}");
    }
}

#[test]
fn chens_table_1_gives_geske_and_johnsons_values() {
    let rows = rows("chen-geske-table-1");
    assert!((rows.iter().map(|row| number(&row[1])).sum::<f64>() - 100.0).abs() < 1e-8);
    assert!(rows.iter().all(|row| (number(&row[1]) - number(&row[2])).abs() < 1e-6), "{rows:?}");
}

#[test]
fn the_page_needs_no_other_file_and_its_links_lead_somewhere() {
    let folder = tempfile::tempdir().unwrap();
    let page = std::fs::read_to_string(credit_repro::write_report(folder.path(), &REPORTS).unwrap()).unwrap();
    assert!(!page.contains("src=") && !page.contains("<link") && !page.contains("NaN"));
    let links: Vec<&str> =
        page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(links.len() > 2 * REPORTS.len());
    for link in links {
        match link.strip_prefix('#') {
            Some(id) => assert!(page.contains(&format!("id=\"{id}\"")), "{link}"),
            None => assert!(folder.path().join(link).is_file(), "{link}"),
        }
    }
}

/// Each paper's folder of source, and its `paper.md`.
fn texts() -> impl Iterator<Item = (PathBuf, String)> {
    credit_repro::Paper::all().into_iter().map(|paper| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(paper.name().replace('-', "_"));
        let text = std::fs::read_to_string(folder.join("paper.md")).unwrap();
        (folder, text)
    })
}

#[test]
fn every_printed_table_is_a_rectangle_of_numbers() {
    for (folder, text) in texts() {
        let tables: Vec<&str> = text.split("\n\n").filter(|block| block.starts_with('|')).collect();
        assert!(!tables.is_empty(), "{folder:?}");
        for table in tables {
            let rows: Vec<Vec<&str>> =
                table.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
            assert!(rows.len() > 2 && rows.iter().all(|row| row.len() == rows[0].len()), "{table}");
            // Chen's Table 1 alone has formulas.
            if rows[0][1] == "takes the rest" {
                continue;
            }
            for &cell in rows[2..].iter().flat_map(|row| &row[2..]) {
                let is_number = cell.split('±').all(|part| part.parse::<f64>().is_ok());
                let is_date = cell.parse::<credit_io::Date>().is_ok();
                assert!(is_number || is_date || ["", "Called", "none"].contains(&cell), "{cell} in {table}");
            }
        }
    }
}

#[test]
fn every_section_of_a_papers_text_is_used() {
    for ((folder, text), report) in texts().zip(&*REPORTS) {
        let headings: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("## ")).collect();
        let snapshots = report.snapshots();
        let made: Vec<&str> = snapshots.iter().map(|(_, text)| text.lines().next().unwrap()).collect();
        assert_eq!(headings, made);

        let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let files = files.filter(|path| path.extension().is_some_and(|end| end == "rs"));
        let code: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
        for heading in text.lines().filter_map(|line| line.strip_prefix("### ")) {
            let label = heading.split(": ").next().unwrap();
            assert!(code.contains(&format!("\"{label}\"")), "nothing reads {label}");
        }
        for name in text.split('{').skip(1).map(|rest| rest.split_once('}').unwrap().0) {
            assert!(code.contains(&format!(".fill(\"{name}\"")), "nothing fills {name}");
        }
    }
}

/// Acharya and Carpenter's Table 1 in the stated model, from a separate finite-difference solver in
/// Python: one line for each bond, in the order of the exhibit.
#[rustfmt::skip]
const TABLE_1: [&[f64]; 8] = [
    &[100.8686, 6.0487, 4.2980],
    &[2.1049, 98.7637, 6.5399, 49.12, 3.0147, 0.6868, 0.6868],
    &[2.0042, 98.8644, 43.9927, 6.5161, 46.74, 3.8568, 0.0982, 3.0266, 0.9320, 0.8795, 0.9437, 0.0569, 0.0729],
    &[3.2528, 97.6158, 45.2413, 6.8127, 76.40, 3.2963, 0.0746, 2.9968, 0.9490, 0.7422, 0.7820, 0.0428, 0.0537],
    &[118.2137, 6.0305, 4.0174],
    &[18.2137, 100.0000],
    &[8.5522, 109.6614, 7.9856, 7.9105, 187.99, 2.4089, 0.3821, 9.4851, 0.6438, 0.5562, 0.8640, 0.5172, 0.5532],
    &[18.2137, 100.0000, 17.6471, 10.2500, 421.95, 0.0000, 0.0000, 6.6667, 1.0000, 0.0000, 0.0000, 0.0000, 0.0000],
];

/// Their Table 2 from the same solver.
#[rustfmt::skip]
const TABLE_2: [[f64; 4]; 9] = [
    [46.74, 76.40, 187.99, 421.95],
    [1.24, 42.76, 175.55, 421.95],
    [0.14, 49.15, 5.84, 100.0000],
    [158.42, 170.72, 422.97, 488.67],
    [130.59, 145.20, 318.68, 422.77],
    [41.91, 41.91, 174.03, 397.63],
    [32.32, 71.77, 161.45, 421.99],
    [46.74, 76.40, 187.99, 421.95],
    [60.54, 79.17, 212.37, 421.95],
];

#[test]
fn acharya_carpenter_agrees_with_a_separate_solver() {
    for (name, expected) in [("table-1", TABLE_1.concat()), ("table-2", TABLE_2.concat())] {
        let rows = rows(&format!("acharya-carpenter-{name}"));
        assert_eq!(rows.len(), expected.len());
        for (row, expected) in rows.iter().zip(expected) {
            let tolerance = if &row[1] == "spread (bp)" { 0.2 } else { 0.005 };
            assert!((number(&row[4]) - expected).abs() <= tolerance, "{row:?} against {expected}");
        }
    }
}

#[test]
fn the_faulty_lattice_gives_all_but_one_cell_of_table_1() {
    let agrees = |row: &&csv::StringRecord| {
        let unit = if &row[1] == "spread (bp)" { 1.0 } else { 0.01 };
        (number(&row[2]) - number(&row[3])).abs() <= unit
    };
    assert!(rows("acharya-carpenter-table-1").iter().filter(agrees).count() >= 66);
}

#[test]
fn longstaff_schwartz_s_faults_agree_with_a_separate_solver() {
    // From a Chebyshev collocation solver and a literal coding of the recursion, in Python.
    let expected = [
        [64.521, 59.836, 86.568, 1718.950, 133.909],
        [65.154, 60.467, 87.327, 1726.639, 134.761],
        [61.182, 52.134, 96.116, 1705.286, 149.726],
        [62.516, 55.368, 90.485, 1728.915, 126.815],
        [64.629, 60.228, 86.014, 1726.960, 128.109],
        [64.851, 61.259, 84.290, 1837.182, 84.600],
        [61.499, 53.459, 93.848, 1823.161, 98.577],
        [63.338, 58.255, 85.303, 1858.669, 75.690],
    ];
    let rows = rows("longstaff-schwartz-propositions");
    assert_eq!(rows.len(), expected.len());
    for (row, expected) in rows.iter().zip(expected) {
        for (cell, expected) in row.iter().skip(1).zip(expected) {
            let unit = 10f64.powi(-(cell.split_once('.').map_or(0, |parts| parts.1.len()) as i32));
            assert!(
                unit <= 0.1 && (number(cell) - expected).abs() <= unit + 0.005,
                "{row:?} against {expected}"
            );
        }
    }
}

#[test]
fn the_simulated_panel_is_labelled_and_has_the_predicted_signs() {
    for table in ["ii", "iii"] {
        let rows = rows(&format!("longstaff-schwartz-table-{table}"));
        let simulated: Vec<_> = rows.iter().filter(|row| &row[1] == "simulated").collect();
        assert_eq!(simulated.len(), 11);
        assert!(
            simulated.iter().all(|row| number(&row[6]) < -2.0 && number(&row[7]) < -2.0),
            "{simulated:?}"
        );
    }
}

#[test]
fn chens_tree_is_printed_to_one_unit_of_the_last_digit() {
    let rows = rows("chen-geske-table-2");
    assert_eq!(rows.len(), 124);
    for row in rows {
        let unit = if &row[1] == "A, firm" { 0.01 } else { 1e-4 };
        assert!((number(&row[2]) - number(&row[4])).abs() <= unit, "{row:?}");
    }
}

#[test]
fn chens_later_tables_agree_with_a_separate_solver() {
    // From Fourier steps in Python: the exhibit, the case, the quantity and the value.
    let expected = [
        ("section-4", "stated", "equity", 70.566491),
        ("section-4", "stated", "aggregate spread (%)", 2.9530021),
        ("section-4", "stated, year 10", "risky factor", 0.5216146),
        ("section-4-2", "1%, slope 1", "all debts (%)", 86.101622),
        ("section-4-2", "10%, slope -1", "first debt (%)", 13.189712),
        ("section-5-1", "σ = 0.4", "recovery", 3.7806131),
        ("section-5-1", "σ = 1.6", "debt", 0.0010622794),
        ("section-5-3", "σ = 1, V = 9091", "swap spread (bp)", 480.81511),
        ("section-5-3", "σ = 0.6, V = 255", "annuity", 7.0410983),
    ];
    for (exhibit, case, quantity, value) in expected {
        let rows = rows(&format!("chen-geske-{exhibit}"));
        let row = rows.iter().find(|row| (&row[0], &row[1]) == (case, quantity)).unwrap();
        assert!((number(&row[4]) - value).abs() <= number(&row[5]) + 1e-5 * value, "{row:?} against {value}");
    }
}

#[test]
fn nearly_all_of_cao_and_weis_cells_match_and_the_rest_have_a_reason() {
    let cells = [1, 2, 3, 5, 6].map(|exhibit| rows(&format!("cao-wei-exhibit-{exhibit}"))).concat();
    let misses: Vec<_> = cells.iter().filter(|row| &row[6] != "match").collect();
    assert!(cells.len() == 557 && cells.len() - misses.len() >= 510, "{} of {}", misses.len(), cells.len());
    assert!(misses.iter().all(|row| !row[7].is_empty()));
    // The fault comes near each short option's printed Johnson–Stulz value.
    let is_long = |case: &str| case.split_once("Tc = ").is_some_and(|(_, years)| number(years) > 1.0);
    let short: Vec<_> = misses.iter().filter(|row| &row[1] == "Johnson–Stulz" && !is_long(&row[0])).collect();
    assert!(short.len() == 22 && short.iter().all(|row| (number(&row[2]) - number(&row[3])).abs() < 7e-4));
}
