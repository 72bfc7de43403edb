//! Curves, workbooks and histories in their vendors' layouts, through the command.

use serde_json::Value;

use crate::{assert_near, fixture, fixture_path};

struct Run {
    code: Option<i32>,
    result: Value,
    said: String,
}

/// Runs a command among the layouts. A portfolio's result is its first row.
fn run(command: &str, input: &str) -> Run {
    let mut credit = assert_cmd::cargo::cargo_bin_cmd!("credit");
    let words = command.split(' ').map(|word| word.replace('~', " "));
    credit.args(words).args(["--format", "json"]).current_dir(fixture_path("layouts"));
    let output = credit.write_stdin(input).output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    Run { code: output.status.code(), result: result.get(0).cloned().unwrap_or(result), said }
}

impl Run {
    #[track_caller]
    fn says(self, words: &[&str]) -> Self {
        assert!(words.iter().all(|word| self.said.contains(word)), "{words:?}: {}", self.said);
        self
    }

    #[track_caller]
    fn gives(self, key: &str, expected: f64, tolerance: f64) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.said);
        assert_near(&self.result, key, expected, tolerance);
        self
    }

    #[track_caller]
    fn refused(self, words: &[&str]) {
        assert_eq!(self.says(words).code, Some(2));
    }

    #[track_caller]
    fn number(&self, key: &str) -> f64 {
        self.result[key].as_f64().unwrap_or_else(|| panic!("{}", self.said))
    }
}

fn on_curve(curve: &str) -> Run {
    run(&format!("portfolio one-bond.csv --date 2024-12-31 --curve {curve}"), "")
}

/// The spreads were computed apart from this project, from each file's two quotes.
#[test]
fn each_vendors_curve_gives_the_bonds_spread() {
    for (curve, spread, words) in [
        ("curve-fred-with-spread.csv", 0.00792, &["\"DGS2\", \"DGS5\"", "not used: \"BAA10Y\""][..]),
        ("curve-long-two-days.csv", 0.00646, &["of 2024-12-31"]),
        ("curve-h15.csv", 0.00646, &["RIFLGFCY02_N.B"]),
        ("curve-gsw.csv", 0.00639, &["zero rates", "\"SVENF10\" (a forward rate)"]),
        ("curve-gsw.csv --curve-kind par", 0.00646, &["\"SVENPY02\", \"SVENPY10\" (--curve-column)"]),
        ("curve-ecb.csv", 0.02765, &["zero rates", "OBS_VALUE"]),
        ("curve-years-row.csv", 0.00631, &["zero rates"]),
        ("curve-years-row.csv --curve-kind zero", 0.00631, &[]),
        ("curve-bare-years.csv", 0.00646, &["as years"]),
        ("curve-second-sheet.xlsx", 0.00646, &["the sheet"]),
        ("curve-second-sheet.xlsx --sheet 2", 0.00646, &[]),
        ("curve-swaps.csv", 0.00646, &["swap rates as par yields", "\"Daycount\"", "a future"]),
    ] {
        on_curve(curve).gives("oas", spread, 1e-4).says(words);
    }
}

#[test]
fn the_advice_on_a_curve_works() {
    on_curve("curve-long-stale.csv").refused(&["2014-10-16", "--curve-date"]);
    assert_eq!(
        on_curve("curve-long-stale.csv --curve-date 2014-10-16").says(&["4 par yields"]).code,
        Some(0)
    );
    on_curve("curve-second-sheet.xlsx --curve-sheet 1").refused(&["--curve-sheet picks another"]);
    let command = "portfolio one-bond.csv --date 2024-12-31 --curve -";
    let file = "Date,short,long end\n2024-12-31,4.25,4.6\n";
    run(command, file).refused(&["\"short\", \"long end\"", "--curve-column 10Y="]);
    run(&format!("{command} --curve-column 2Y=short --curve-column 10Y=long~end"), file)
        .gives("oas", 0.00646, 1e-4);
}

#[test]
fn european_holdings_are_read_beside_the_treasurys_file() {
    let command = "portfolio - --date 2024-12-31 --curve ../simulated-curve.csv";
    let plain = run(command, "coupon,maturity,price\n4.125,2030-02-01,96.125\n").number("oas");
    let european = "coupon;maturity;price\n4,125;01/02/2030;96,125\n";
    run(&format!("{command} --date-order dmy --decimal-mark comma"), european).gives("oas", plain, 1e-12);
}

#[test]
fn a_job_reads_a_curve_as_a_portfolio_does_and_says_so_once() {
    let job = |keys: &str| {
        let bond = "[bond]\ncoupon = 0.05\nmaturity = 2030-06-15\n[rates]\nkind = \"hull-white\"\nmean_reversion = 0.03\nvolatility = 0.01\n[spread]\nlevel = 0.01\n";
        format!("model = \"reduced-form\"\nvaluation_date = 2024-12-31\n{bond}[curve]\n{keys}\n")
    };
    let price = run("price -", &job("file = \"curve-h15.csv\"")).says(&["(curve.columns)"]).number("price");
    run("price -", &job("file = \"curve-second-sheet.xlsx\"\nsheet = \"2\"")).gives("price", price, 1e-9);
    let named = "file = \"curve-gsw.csv\"\ncolumns.series = \"SVENPY\"";
    run("price -", &job(named)).gives("price", price, 1e-9);
    run("price -", &job("file = \"curve-long-stale.csv\"")).refused(&["2014-10-16", "curve.date"]);
    let sweep = run("sweep - --vary spread.level=0.01:0.02:3", &job("file = \"curve-fred-with-spread.csv\""));
    assert_eq!(sweep.said.matches("BAA10Y").count(), 1, "{}", sweep.said);
}

#[test]
fn workbooks_give_their_holdings() {
    let holdings = |file: &str| run(&format!("portfolio {file} --curve 4.5% --date 2024-12-31"), "");
    holdings("percent-coupon.xlsx").gives("coupon", 0.0435, 1e-12);
    holdings("holdings-xml.xls").gives("price", 99.0, 0.0);
    holdings("holdings-xml.xls --sheet Cash").refused(&["set --sheet to one of \"Holdings\""]);
}

#[test]
fn vendors_histories_are_fitted() {
    let monthly = |file: &str| run(&format!("estimate merton {file} --shares 10 --debt 2000 --rate 4%"), "");
    monthly("shares-three-header-rows.csv").gives("firm_volatility", 0.069357, 1e-4);
    monthly("shares-adjusted.csv").gives("firm_value", 2964.18, 0.05).says(&["not [\"Adj Close\"]"]);
    monthly("shares-adjusted.csv --equity Adj~Close").says(&["is adjusted for dividends"]);
    let daily = |file: &str| run(&format!("estimate merton {file} --shares 60 --debt 1000 --rate 5%"), "");
    let saturday = daily("shares-saturday.csv").gives("firm_volatility", 0.1756, 0.005).says(&["2024-07-06"]);
    assert!(!saturday.said.contains("split"));
    daily("shares-split.csv").says(&["like a split of 2 for 1"]);
    run("estimate rates rates-with-flags-column.csv", "").gives("observations", 60.0, 0.0).gives(
        "volatility",
        0.00595,
        3e-4,
    );
}

/// The monthly closes under another `header`, with the cells that `more` gives for each month's place and close.
fn closes(header: &str, more: impl Fn(usize, f64) -> String) -> String {
    let row = |(month, line): (usize, &str)| {
        let cells: Vec<&str> = line.split(',').collect();
        format!("{},{},{}\n", cells[0], cells[1], more(month, cells[1].parse().unwrap()))
    };
    format!(
        "{header}\n{}",
        fixture("layouts/shares-adjusted.csv").lines().skip(1).enumerate().map(row).collect::<String>()
    )
}

#[test]
fn market_value_is_the_close_times_the_shares_and_never_book_equity() {
    let command = "estimate merton - --debt 2000 --rate 4%";
    let book = |month: usize| 400 + month / 3;
    for name in ["Book Equity", "Total Stockholders Equity", "Equity"] {
        let file = closes(&format!("Date,Close,{name},Shares Outstanding"), |month, _| {
            format!("{},10", book(month))
        });
        run(command, &file)
            .gives("firm_value", 2964.18, 0.05)
            .says(&["\"Close\" times \"Shares Outstanding\""]);
        run(&format!("{command} --shares 10"), &file).gives("firm_value", 2964.18, 0.05);
    }
    let file = closes("Date,Close,Equity,Shares", |_, close| format!("{},10000000", 10.0 * close));
    run(command, &file).gives("firm_value", 2964.18, 0.05).says(&["\"Equity\" as the equity"]);
    run(command, &closes("Date,Close,Equity", |month, _| book(month).to_string()))
        .says(&["may be book equity"]);
    run(command, &closes("Date,Book Equity,Volume", |_, _| "1".into())).refused(&["--equity"]);
    run("estimate merton - --debt 2000 --shares 10", &closes("Date,Close,DGS1", |_, _| "4".into()))
        .says(&["--rate \"DGS1\""]);
}

#[test]
fn an_estimate_finds_each_column_on_its_own_sheet() {
    let sheet = |name: &str, text: &str| {
        let cell = |cell: &str| format!("<Cell><Data Type=\"String\">{cell}</Data></Cell>");
        let row = |line: &str| format!("<Row>{}</Row>", line.split(',').map(cell).collect::<String>());
        format!(
            "<Worksheet Name=\"{name}\"><Table>{}</Table></Worksheet>",
            text.lines().map(row).collect::<String>()
        )
    };
    let sheets = [
        sheet("Trades", "Date,Volume\n2023-01-01,5\n2023-01-02,6"),
        sheet("Accounts", "Date,Total Debt\n2022-12-31,2000\n2023-12-31,2000"),
        sheet("Prices", &fixture("layouts/shares-adjusted.csv")),
    ];
    let book = format!(
        "<Workbook xmlns=\"urn:schemas-microsoft-com:office:spreadsheet\">{}</Workbook>",
        sheets.concat()
    );
    let command = "estimate merton - --shares 10 --rate 4%";
    run(command, &book).gives("firm_value", 2964.18, 0.05).says(&["\"Accounts\"", "\"Prices\""]);
    run(&format!("{command} --sheet Prices"), &book).refused(&["--debt", "--sheet picks another"]);
    run(&format!("{command} --sheet Prices --debt 2000"), &book).gives("firm_value", 2964.18, 0.05);
    run(&format!("{command} --sheet 1 --sheet 2"), &book).refused(&["given 2 times"]);
}

#[test]
fn a_history_of_rates_refused_or_doubted_by_its_dates() {
    let file = |year: &str, ninth: f64| {
        let rate = |day: usize| if day == 9 { ninth } else { 2.0 + (day * 7 % 5) as f64 / 10.0 };
        "Date,Filed,rate\n".to_owned()
            + &(1..=28)
                .map(|day| format!("{day}-Feb-{year},2020-03-{day:02},{}\n", rate(day)))
                .collect::<String>()
    };
    run("estimate rates - --kind cir", &file("24", -0.1))
        .refused(&["rate on 2024-02-09 is -0.1%", "--kind vasicek"]);
    run("estimate rates - --kind cir --date-column Filed", &file("24", -0.1)).refused(&["on 2020-03-09"]);
    run("estimate rates -", &file("49", 2.0)).says(&["28 of its dates in the future, from 2049-02-01"]);
    assert!(!run("estimate rates -", &file("2049", 2.0)).said.contains("future"));
}
