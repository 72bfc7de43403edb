//! Curves in their publishers' layouts. The numbers are made up.

use credit_io::curve::{Kind, Quotes, Request, tenor};
use credit_io::{Date, Input};

/// The curve of the last day of 2024, with any `columns` named.
fn read(text: &str, columns: &[(&str, &str)]) -> Result<Quotes, String> {
    let mut request = Request::default();
    request.date = Some(Date::constant(2024, 12, 31));
    request.columns = columns.iter().map(|&(key, name)| (key.to_owned(), name.to_owned())).collect();
    Quotes::from_input(Input::new("file", text.as_bytes()), &request).map_err(|error| error.to_string())
}

/// The file must give 4.25% for two years and 4.6% for ten, and nothing else. Returns its warnings.
#[track_caller]
fn assert_gives(text: &str, columns: &[(&str, &str)], kind: Kind) -> String {
    let mut quotes = read(text, columns).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"));
    quotes.points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rounded: Vec<_> = quotes.points.iter().map(|(years, rate)| format!("{years:.2} {rate:.6}")).collect();
    assert_eq!(
        (quotes.kind, rounded.join(", ")),
        (kind, "2.00 0.042500, 10.00 0.046000".to_owned()),
        "{text}"
    );
    quotes.warnings.join("\n")
}

#[test]
fn names_give_their_tenors() {
    for (months, names) in [
        (1.5, "1.5 Month|1,5 Mo|BC_1_5MONTH|d:BC_1_5MONTH"),
        (
            3.0,
            "3 Mo|3M|DGS3MO|GS3M|RIFLGFCM03_N.B|3-Month Treasury|three-month|USGG3M Index|3 Mo (13 wk)|ZC025YR|M3",
        ),
        (18.0, "18M|1Y6M|1.5Y|YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y6M"),
        (
            120.0,
            "10Y|10 Yrs|DGS10|GS10|DSWP10|10-Year Treasury|US 10Y|SVENY10|SVENPY10|^TNX|Y10|US10YT=RR|USOSFR10 Curncy",
        ),
        (
            120.0,
            "Market Yield on U.S. Treasury Securities at 10-Year Constant Maturity, Quoted on an Investment Basis",
        ),
    ] {
        for name in names.split('|') {
            assert_eq!(tenor(name), Some(months / 12.0), "{name}");
        }
    }
    let others = "BAA10Y|AAA10Y|T10Y2Y|T10Y3M|T5YIE|DFII10|TIPS 10Y|10Y (real)|CDS 5Y|5Y5Y|10Y-2Y|SVENF10|SVEN1F01|IF_10Y|\
        RIFLGFCY10_XII_N.B|1-3 Year|30-Year Mortgage|52 Week High|13 WEEKS BANK DISCOUNT|DTB3|BC_30YEARDISPLAY|BETA0|10|0Y";
    for name in others.split('|') {
        assert_eq!(tenor(name), None, "{name}");
    }
}

#[test]
fn every_layout_of_par_yields_gives_the_same_curve() {
    for text in [
        "Date,2-Year Treasury,10-Year Treasury\n12/31/2024,4.25,4.6",
        "Id,NEW_DATE,BC_2YEAR,BC_10YEAR\n1,2024-12-31T00:00:00,4.25,4.6",
        "Series Description,Yield at 2-year maturity,Yield at 10-year maturity\nUnit:,Percent,Percent\nTime Period,A1,B1\n2024-12-31,4.25,4.6",
        ",USGG2YR Index,USGG10YR Index\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n12/31/2024,4.25,4.6",
        "Price,Close,Close\nTicker,2Y,10Y\nDate,,\n2024-12-31,4.25,4.6",
        "Maturity,2,10\n2024-12-31,4.25,4.6",
        "months:;24;120\n31.12.2024;4,250;4,600",
        "Date,24,120\n2024-12-31,4.25,4.6",
        "2Y,10Y\n4.25,4.6",
        "Month (m/d/y),2,10\n12/31/2024,4.25,4.6",
        "Spot date 2025-01-03\nTerm,Yield\n(months),(%)\n24,4.25\n120,4.6\nAverage,4.4",
        "Name,Yield,Prev.,Time\nU.S. 2Y,4.25,4,16:59:00\nU.S. 10Y,4.6,4,16:59:00",
        "Spot date T+2\nSN,Date,M2,DGS2,DGS10\n1,2024-12-31,21,4.25,4.6",
        "SERIES\nid,label,description\nB.2YR,2 year,2 year\nB.10YR,10 year,10 year\n\ndate,B.2YR,B.10YR\n2024-12-31,4.25,4.6",
        "years,mid_rate\n2,4.25\n10,4.6",
        "Tenor (months),Swap Rate (%)\n24,4.25\n120,4.6\nSource: made up",
        "Tenor,Bid,Ask\n2 Yr,4.24,4.26\n10 Yr,4.59,4.61",
        "Tenor,Type,Rate\n2Y,Swap,4.25\n10Y,Swap,4.6",
        "Tenor,Date,Par\n2Y,2027-01-04,4.25\n10Y,2035-01-03,4.6",
        "series_id,date,value\nDGS2,2024-12-31,4.25\nDGS10,2024-12-31,4.6\nBAA10Y,2024-12-31,1.4\nSP500,2024-12-31,5881",
        "Date,Tenor,Yield\n2024-12-30,2Y,4\n,10Y,4\n2024-12-31,2Y,4.25\n,10Y,4.6",
        "Tenor,2024-12-30,2024-12-31\n2Y,4,4.25\n10Y,4,4.6",
        ",31 Dec 2024\n2 Year,4.25%\n10 Year,4.6%",
        "Exported 2025-01-06\nTenor,Yield\n2Y,4.25\n10Y,4.6\n30Y,N/A",
    ] {
        assert_gives(text, &[], Kind::ParYields);
    }
}

#[test]
fn zero_rates_are_told_by_their_names_or_their_title() {
    let ecb = |kind: &str, years: u8| {
        format!("\"Yield curve, {years}-year maturity - AAA (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.{kind}_{years}Y)\"")
    };
    for text in [
        "Date,Zero 2Y,Zero 10Y\n2024-12-31,4.25,4.6",
        "Nominal spot curve\nMaturity\nyears:,2,10\n#VALUE!\n31 Dec 24,4.25,4.6",
        "Tenor,Rate\n2Y,4.25\n10Y,4.6",
        &format!(
            "DATE,TIME PERIOD,{},{},{}\n2024-12-31,31 Dec 2024,4.25,4.6,5",
            ecb("SR", 2),
            ecb("SR", 10),
            ecb("IF", 10)
        ),
        "DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\nBETA0,2024-12-31,1\nIF_2Y,2024-12-31,5\nPY_2Y,2024-12-31,4\nPY_10Y,2024-12-31,4\nSR_2Y,2024-12-31,4.25\nSR_10Y,2024-12-31,4.6",
    ] {
        assert_gives(text, &[], Kind::ZeroRates);
    }
    let forwards = read("Instantaneous forward curve\nyears:,2,10\n31 Dec 24,4.25,4.6", &[]).unwrap_err();
    assert!(forwards.contains("forward rates"), "{forwards}");
    let low = read("Date,SVENY02,SVENY10\n2024-12-31,0.1,0.9", &[]).unwrap();
    assert_eq!(low.points, [(2.0, 0.001), (10.0, 0.009)]);
    assert_eq!(read("Tenor,Discount\n1Y,96%\n2Y,92%", &[]).unwrap().points, [(1.0, 0.96), (2.0, 0.92)]);
}

#[test]
fn what_is_not_used_is_said_and_can_be_chosen() {
    let two = "Date,US 2Y,US 10Y,DE 2Y,DE 10Y,CDS 5Y,Long\n2024-12-31,4.25,4.6,2,2.4,80,4.6";
    let warnings = assert_gives(two, &[], Kind::ParYields);
    for words in ["\"DE 2Y\", \"DE 10Y\" (another curve", "\"CDS 5Y\" (a spread)", "\"Long\" (no tenor"] {
        assert!(warnings.contains(words), "{warnings}");
    }
    assert_eq!(read(two, &[("series", "DE")]).unwrap().points, [(2.0, 0.02), (10.0, 0.024)]);
    assert_eq!(read(two, &[("10Y", "Long")]).unwrap().columns, ["US 2Y", "Long"]);
    assert_eq!(read(two, &[("10Y", "")]).unwrap().columns, ["US 2Y"]);

    let stacked = "Currency,Tenor,Yield\nEUR,2Y,2\nEUR,10Y,2.4\nUSD,2Y,4.25\nUSD,10Y,4.6";
    assert!(
        read(stacked, &[])
            .unwrap_err()
            .contains("lines 2 and 4 both quote 2Y; pick one curve, as in --curve-column series=\"EUR\"")
    );
    assert_gives(stacked, &[("series", "USD")], Kind::ParYields);

    let old = assert_gives("Last updated 2014-10-16\nTenor,Yield\n2Y,4.25\n10Y,4.6", &[], Kind::ParYields);
    assert!(old.contains("speaks of 2014-10-16"), "{old}");
    assert!(read("Term,Unit,Mid\n24,MO,4.25\n10,,4.6", &[]).unwrap_err().contains("line 3: Unit is"));

    let foreign = "Laufzeit,Geld,Mitte\n24,4,4.25\n120,4,4.6";
    assert!(read(foreign, &[]).unwrap_err().contains("--curve-column maturity="));
    assert_gives(
        foreign,
        &[("maturity", "Laufzeit"), ("zero", "Mitte"), ("unit", "months")],
        Kind::ZeroRates,
    );
    assert!(read(foreign, &[("mid", "Mitte")]).unwrap_err().contains("one of date, maturity"));
}

#[test]
fn a_curve_of_another_day_is_refused_in_every_layout() {
    for text in [
        "Date,2Y,10Y\n2014-10-16,4.25,4.6",
        "Date,Tenor,Yield\n2014-10-16,2Y,4.25\n2014-10-16,10Y,4.6",
        "COB,Tenor,Yield\n10/16/2014,2Y,4.25\n10/16/2014,10Y,4.6",
        "Tenor,16-Oct-2014\n2Y,4.25\n10Y,4.6",
        "As of:,2014-10-16\nTenor,Yield\n2Y,4.25\n10Y,4.6",
        "Swap curve, October 16, 2014\nTenor,Yield\n2Y,4.25\n10Y,4.6",
        "Tenor,Yield (10/16/2014)\n2Y,4.25\n10Y,4.6",
        "Tenor,Yield\n2Y,4.25\n10Y,4.6\nData as of 16.10.2014",
        "As of 2014-10-16, exported later\nTenor,Yield\n2Y,4.25\n10Y,4.6",
        "# 2014-10-16\n2Y,10Y\n4.25,4.6",
    ] {
        let refusal = read(text, &[]).map(|quotes| quotes.points).unwrap_err();
        assert!(refusal.contains("2014-10-16") && refusal.contains("--curve-date"), "{text}: {refusal}");
    }
}
