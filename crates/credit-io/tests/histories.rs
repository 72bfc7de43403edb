//! Histories in their publishers' layouts. The numbers are made up.

use credit_io::history::{History, Series};
use credit_io::{Conventions, Date};

fn history(text: &str) -> History {
    History::parse("file", text.as_bytes(), Conventions::default())
        .unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[test]
fn the_names_are_found_among_several_rows() {
    for (head, names) in [
        ("Price,Close,Open\nTicker,SMP,SMP\nDate,,", "Close|Open"),
        ("Price,Close,Open\nTicker,SMP,SMP", "Close|Open"),
        ("Ticker,SMP,SMP\nPrice,Close,Open\nDate,,", "Close|Open"),
        (",Close,Open\n,SMP,SMP\nDate,,", "Close|Open"),
        ("Price,Close,Close\nTicker,SMP,XYZ\nDate,,", "Close SMP|Close XYZ"),
        ("Price,Close,Return\nTicker,SMP,\nDate,,", "Close|Return"),
        ("Name,Value,Debt\nCURRENCY,U$,E", "Value|Debt"),
        (",A.10Y,A.10Y_FLAGS\n,A rate,\nunit,Prozent,\nlast update,2025-01-02 12:36:47,", "A.10Y"),
        ("Security,SMP Equity\nPeriod,D\n\nDate,PX_LAST,PX_OPEN", "PX_LAST|PX_OPEN"),
        ("Description,One,Two\nUnit:,Percent,Percent\nTime Period,A,B", "A|B"),
    ] {
        let history = history(&format!("{head}\n2024-01-31,1,2\n2024-02-29,3,4"));
        assert_eq!(history.series_names().collect::<Vec<_>>().join("|"), names, "{head}");
    }
}

#[test]
fn notes_name_a_series_and_give_its_unit() {
    let files = [history(
        "Description,Short rate,Long rate\nUnit:,Percent,Percent\nTime Period,A,B\n2020-06-30,0.1,0.6",
    )];
    let series = Series::find(&files, "--column", Some("long rate"), &[]).unwrap().in_percent().unwrap();
    assert_eq!((series.name.as_str(), series.largest()), ("B", 0.6));
    let years = history("years:,2.5,25\n2020-06-30,1,2");
    assert_eq!(years.column("25").unwrap().unwrap().values, [Some(2.0)]);
}

/// A price on each of 70 days from a Monday that `keep` takes. It is multiplied by `factor` from the 36th.
fn prices(keep: impl Fn(i64) -> bool, factor: f64) -> Series {
    let row = |day: i64| {
        let date = Date::constant(2024, 7, 1) + jiff::Span::new().days(day);
        format!("{date},{}\n", (20.0 + (day * 7 % 5) as f64 / 10.0) * if day < 35 { 1.0 } else { factor })
    };
    let text = "date,close\n".to_owned() + &(0..70).filter(|&day| keep(day)).map(row).collect::<String>();
    Series::find(&[history(&text)], "close", Some("close"), &[]).unwrap()
}

#[test]
fn a_stray_weekend_leaves_the_clock_on_trading_days() {
    let steps = |series: Series| {
        Vec::from_iter(series.times().array_windows().map(|[a, b]| (365.0 * (b - a) * 10.0).round() / 10.0))
    };
    assert_eq!(steps(prices(|day| day % 7 < 5, 1.0)), [1.4; 49]);
    assert_eq!(steps(prices(|day| day % 7 < 5 || day == 5 || day == 20, 1.0)), [1.4; 51]);
    assert_eq!(steps(prices(|_| true, 1.0)), [1.0; 69]);
}

#[test]
fn only_a_jump_by_a_splits_ratio_is_pointed_out() {
    let warning = |factor: f64| prices(|_| true, factor).split_warning();
    for (factor, split) in [(0.5, "2 for 1"), (2.0 / 3.0, "3 for 2"), (0.1, "10 for 1"), (4.0, "1 for 4")] {
        assert!(
            warning(factor).unwrap().contains(&format!("on 2024-08-05, like a split of {split}")),
            "{split}"
        );
    }
    assert_eq!([1.0, 0.8, 0.58, 1.25].map(warning), [None, None, None, None]);
}
