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
    daily("shares-split.csv").says(&["times 60\" jumps", "like a split of 2 for 1"]);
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
    run("estimate rates -", &file("49", 2.0))
        .says(&["28 of its dates in the future, from 2049-02-01", "come first"]);
    assert!(!run("estimate rates -", &file("2049", 2.0)).said.contains("future"));
}

/// A curve on standard input, with `|` between its lines.
fn on_text(curve: &str, flags: &str) -> Run {
    let command = format!("portfolio one-bond.csv --date 2024-12-31 --curve - {flags}");
    run(command.trim_end(), &curve.replace('|', "\n"))
}

#[test]
fn a_quote_out_of_line_is_pointed_out() {
    for (rates, is_doubted) in [
        ("4.2,4.3,0.044,4.5,4.6", true),
        ("4.2,4.3,0,4.5,4.6", true),
        ("4.2,4.3,4.4,4.5,0.046", true),
        ("4.2,4.3,0.044,0.045,0.046", true),
        ("0.02,0.3,0.9,1.6,2.4", false),
        ("-0.6,-0.3,0,0.3,0.7", false),
        ("3.4,5,5.1,4.2,3.6", false),
    ] {
        let said = on_text(&format!("Date,1Y,2Y,3Y,5Y,10Y|2024-12-31,{rates}"), "--curve-kind zero").said;
        assert_eq!(said.contains("out of line"), is_doubted, "{rates}: {said}");
    }
}

#[test]
fn a_curves_own_words_do_what_the_flags_would() {
    for (head, flags) in [
        ("Tenor,Zero rate (annually compounded)", "--curve-kind zero --compounding 1"),
        ("Zero curve; annual compounding|Tenor,Rate", "--curve-kind zero --compounding 1"),
        ("Tenor,Spot (semi-annual)", "--curve-kind zero --compounding 2"),
        ("Tenor,Spot (annual)", "--curve-kind zero"),
        ("Treasury constant maturity|Tenor,Rate", "--curve-kind par"),
    ] {
        let spread = on_text("Tenor,Mid|2Y,4.25|10Y,4.6", flags).number("oas");
        on_text(&format!("{head}|2Y,4.25|10Y,4.6"), "").gives("oas", spread, 1e-12);
    }
    let twice = on_text("Tenor,Zero|2Y,4.25|10Y,4.6", "--compounding 2").number("oas");
    on_text("Tenor,Zero (compounded annually)|2Y,4.25|10Y,4.6", "--compounding 2").gives("oas", twice, 1e-12);
    let low = on_text("Tenor,Yield|2Y,0.25%|10Y,0.6%", "").number("oas");
    for curve in [
        "Tenor,Yield (bp)|2Y,25|10Y,60",
        "Tenor,Yield|,bps|2Y,25|10Y,60",
        "Unit:,Basis points|Date,2Y,10Y|2024-12-31,25,60",
        "Tenor,Yield (%)|2Y,0.25|10Y,0.6",
        "Curve,Tenor,Rate|UST Par,2Y,0.25%|UST Par,10Y,0.6%",
        "Tenor,Type,Rate|2Y,Swap,0.25%|7Y,Basis,0.1%|10Y,Swap,0.6%",
    ] {
        on_text(curve, "").gives("oas", low, 1e-12);
    }
}

#[test]
fn what_is_in_doubt_about_a_curve_is_said() {
    for (curve, words) in [
        ("Swaps (annual 30/360)|Tenor,Mid|2Y,4.25|10Y,4.6", "only if --compounding is 1"),
        ("Tenor,Yield (%)|2Y,0.0425|10Y,0.046", "as small as decimals"),
        ("Tenor,Yield,Last Update|2Y,4.25,2024-06-28|10Y,4.6,2024-06-28", "\"Last Update\" has 2024-06-28"),
        ("Date,1Y,2Y,10Y|2024-12-30,4,4,4|2024-12-31,4.2,4.25,.", "extrapolated past 2.00 years"),
        ("BBB corporate curve|Tenor,Par|2Y,4.25|10Y,4.6", "risky yields"),
        ("Tenor,Zero Rate,Discount|2Y,4.25,0.92|10Y,4.6,0.63", "--curve-column zero="),
    ] {
        assert_eq!(on_text(curve, "").says(&[words]).code, Some(0));
    }
    let quotes =
        credit_io::curve::Quotes::parse("real-yields.csv", b"2Y,10Y\n2,2.2", None, None, Default::default());
    assert!(quotes.unwrap().warnings.concat().contains("its name speaks of real yields"));
}

#[test]
fn maturities_and_quotes_without_the_usual_names_are_found_or_listed() {
    let spread = |curve: &str| on_text(curve, "").number("oas");
    assert_eq!(spread("Date,6M,2,10|2024-12-31,4,4.25,4.6"), spread("Date,6M,2Y,10Y|2024-12-31,4,4.25,4.6"));
    let [dated, named] =
        ["Date", "Maturity"].map(|name| spread(&format!("{name},DF|2026-12-31,0.92|2034-12-31,0.63")));
    assert_eq!(dated, named);
    let two = "Tenor,EUR,USD|2Y,2,4.25|10Y,2.4,4.6";
    on_text(two, "").refused(&["\"EUR\", \"USD\"", "--curve-column par="]);
    on_text(two, "--curve-column par=USD").gives("oas", 0.00646, 1e-4);
}

#[test]
fn the_debt_the_shares_and_the_splits_are_checked() {
    let command = "estimate merton - --rate 4%";
    let ratio = closes("Date,Close,Debt/Equity,Total Liabilities", |_, _| "40,2000".into());
    run(&format!("{command} --shares 10"), &ratio).gives("firm_value", 2964.18, 0.05);
    run(command, &closes("Date,Market Cap,Long Term Debt,Current Liabilities", |_, _| "60,40".into()))
        .says(&["not [\"Current Liabilities\"]"]);
    let billions = closes("Date,Market Cap,Debt", |_, _| "0.1".into());
    run(command, &billions).refused(&["to 1000 if"]);
    assert_eq!(run(&format!("{command} --debt-scale 1000"), &billions).code, Some(0));
    run(&format!("{command} --shares 10 --debt 2000"), &billions).says(&["multiplied by --shares"]);
    let split = |before: f64| {
        let file = closes("Date,Open,Close,Stock Splits", |month, close| match month {
            ..6 => format!("{},0", before * close),
            6 => format!("{close},1.5"),
            _ => format!("{close},0"),
        });
        run(&format!("{command} --shares 10 --debt 2000"), &file).said.contains("has a split of 1.5")
    };
    assert_eq!([1.5, 1.0].map(split), [true, false]);
}

#[test]
fn a_history_of_rates_has_its_unit_read_and_its_slips_pointed_out() {
    let fitted = |head: &str, scale: fn(usize) -> f64| {
        let row = |day: usize| {
            format!("2024-02-{day:02},{}\n", scale(day) * (2.0 + (day as f64 / 2.0).sin() / 10.0))
        };
        run("estimate rates -", &format!("{head}\n{}", (1..=28).map(row).collect::<String>()))
    };
    let plain = fitted("Date,Rate", |_| 1.0);
    assert!(!plain.said.contains("out of line"));
    for head in ["Date,Rate (bp)", "Unit:,Basis points\nDate,Rate"] {
        fitted(head, |_| 100.0).gives("short_rate", plain.number("short_rate"), 1e-12);
    }
    fitted("Date,Rate", |day| if day == 9 { 0.0 } else { 1.0 }).says(&["out of line", "on 2024-02-09"]);
    fitted("Date,Rate", |day| if day < 20 { 1.0 } else { 0.01 }).says(&["out of line", "on 2024-02-20"]);
}
