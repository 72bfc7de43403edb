//! Turns the rows of a holdings file, and of a file of calls, into bonds.

use std::collections::{HashMap, HashSet};

use credit_instruments::keys::{choose, frequency};
use credit_io::loose;
use credit_io::records::{Field, Record, Records};
use credit_math::Allowed;
use credit_models::prelude::*;

use super::options::{Holding, Portfolio};
use super::units::{coupon_scale, describe, describe_money, mentions, price_scale};
use crate::{Error, Monitor, Source};

const IDS: &[&str] = &[
    "id",
    "bondid",
    "securityid",
    "identifier",
    "cusip",
    "isin",
    "bond",
    "security",
    "ticker",
    "name",
    "description",
    "issuer",
];
const COUPONS: &[&str] =
    &["coupon", "couponrate", "cpn", "couponpct", "couponpercent", "interestrate", "rate"];
const MATURITIES: &[&str] =
    &["maturity", "maturitydate", "finalmaturity", "matures", "matdate", "mat", "duedate"];
const PRICES: &[&str] =
    &["cleanprice", "price", "marketprice", "lastprice", "midprice", "pxlast", "px", "close"];
const FACES: &[&str] =
    &["face", "facevalue", "faceamount", "parvalue", "paramount", "par", "nominal", "principal", "notional"];
const CALL_DATES: &[&str] = &[
    "calldate",
    "firstcalldate",
    "nextcalldate",
    "firstcall",
    "nextcall",
    "callablefrom",
    "callfrom",
    "parcalldate",
    "calldt",
    "nxtcalldt",
];
const CALL_PRICES: &[&str] = &["callprice", "firstcallprice", "nextcallprice", "callpx", "nxtcallpx"];

const MAKE_WHOLE: &[&str] = &["makewhole", "makewholespread", "makewholebp", "makewholecallspread"];

/// A coupon whose type has one of these is not fixed to maturity.
const NOT_FIXED: [&str; 7] = ["float", "frn", "variable", "step", "index", "linked", "reset"];

/// How far in the past a year of two digits may be: in a maturity, in a call or a put, and in an issue date.
const MATURITY_YEARS_BACK: i16 = 5;
const CALL_YEARS_BACK: i16 = 30;
const ISSUE_YEARS_BACK: i16 = 98;

fn fields() -> Vec<Field> {
    vec![
        Field::new("id", IDS),
        Field::new("coupon", COUPONS).required(),
        Field::new("maturity", MATURITIES).required().dated(),
        Field::new("price", PRICES).required(),
        Field::new("face", FACES),
        Field::new("frequency", &["frequency", "couponfrequency", "cpnfreq", "freq", "paymentsperyear"]),
        Field::new("day_count", &["daycount", "daycountconvention", "daycountbasis"]),
        Field::new("issue_date", &["accrualdate", "dateddate", "issuedate"]).dated(),
        Field::new("call_date", CALL_DATES).dated(),
        Field::new("call_price", CALL_PRICES),
        Field::new("call_type", &["calltype", "callfeature", "optiontype"]),
        Field::new("make_whole", MAKE_WHOLE),
        Field::new("coupon_type", &["coupontype", "cpntyp", "cpntype", "ratetype"]),
        Field::new("currency", &["currency", "ccy", "crncy"]),
        Field::new("put_date", &["putdate", "firstputdate", "nextputdate"]).dated(),
        Field::new("put_price", &["putprice", "firstputprice", "nextputprice"]),
    ]
}

pub struct HoldingsFile<'a> {
    pub records: Records,
    options: &'a Portfolio,
    coupon_scale: f64,
    price_scale: f64,
    /// Each id's entries, or why one of them cannot be read.
    calls: HashMap<String, Result<Vec<Call>, InputError>>,
}

/// The make-whole spread as a decimal. It is in basis points unless it has a percent sign.
fn make_whole(row: Record<'_>) -> Result<Option<f64>, InputError> {
    match loose(row.raw("make_whole")).as_str() {
        "y" | "yes" | "true" => Ok(Some(0.0)),
        "n" | "no" | "false" => Ok(None),
        _ => Ok(row
            .number("make_whole")?
            .map(|spread| spread / if row.raw("make_whole").contains('%') { 1e2 } else { 1e4 })),
    }
}

impl<'a> HoldingsFile<'a> {
    pub fn read(source: &Source, options: &'a Portfolio, monitor: &Monitor<'_>) -> Result<Self, Error> {
        let mut fields = fields();
        let keys: Vec<(&str, usize)> = fields.iter().map(Field::key).zip(0..).collect();
        for (key, name) in &options.columns {
            let place = choose("--column", key, &keys)?;
            fields[place] = fields[place].clone().chosen(name);
        }
        let records =
            source.table_of("--sheet", |input| Records::from_input(input, &fields, options.conventions))?;
        describe(&records, monitor);
        describe_money(&records, monitor);
        let coupon_scale = coupon_scale(&records, options.coupon_unit, monitor)?;
        let price_scale = price_scale(&records, options, monitor)?;
        let mut holdings = Self { records, options, coupon_scale, price_scale, calls: HashMap::new() };
        if let Some(calls) = &options.calls {
            holdings.read_calls(calls, monitor)?;
        } else if holdings.records.column("call_date").is_none() {
            monitor.using("no calls, since there is neither a column of call dates nor --calls");
        } else if holdings.records.column("call_price").is_none() {
            monitor.using("a call price of 100");
        }
        Ok(holdings)
    }

    fn read_calls(&mut self, source: &Source, monitor: &Monitor<'_>) -> Result<(), Error> {
        let allowed = "there to join --calls on; name it with --column id=NAME";
        let id = self.records.column("id").ok_or(InputError::missing("the holdings' id column", allowed))?;
        let fields = |id: Field| {
            let date = Field::new("date", &["calldate", "date", "from", "startdate", "effectivedate"]);
            let price = Field::new("price", &["callprice", "price"]);
            [id.required(), date.required().dated(), price, Field::new("make_whole", MAKE_WHOLE)]
        };
        let records = source.table_of("--calls-sheet", |input| {
            let parse = |id: Field| Records::from_input(input, &fields(id), self.options.conventions);
            parse(Field::new("id", IDS).chosen(id)).or_else(|_| parse(Field::new("id", IDS)))
        })?;
        describe(&records, monitor);
        let mut calls = HashMap::new();
        for row in records.rows() {
            let call = || {
                row.check_width()?;
                let date =
                    self.moment(row, "date", CALL_YEARS_BACK)?.ok_or(InputError::missing("date", "given"))?;
                let call = Call::starting(date, self.strike(row, "price")?);
                Ok::<_, InputError>(make_whole(row)?.map_or(call, |spread| call.make_whole(spread)))
            };
            match (calls.entry(row.raw("id").to_uppercase()).or_insert(Ok(Vec::new())), call()) {
                (Ok(entries), Ok(call)) => entries.push(call),
                (entries, Err(error)) => {
                    let field = format!("{} on line {} of {}", error.field(), row.line(), records.name());
                    *entries = Err(InputError::new(field, error.value(), error.allowed()));
                }
                _ => {}
            }
        }
        let held: HashSet<String> = self.records.rows().map(|row| row.raw("id").to_uppercase()).collect();
        let strays: Vec<&String> = calls.keys().filter(|id| !held.contains(*id)).collect();
        if let Some(first) = strays.iter().min() {
            let name = records.name();
            monitor
                .warn(format!("the holdings lack {} of the ids in {name}, such as {first:?}", strays.len()));
        }
        self.calls = calls;
        Ok(())
    }

    /// A date, or a number of years.
    fn moment(&self, row: Record<'_>, key: &str, years_back: i16) -> Result<Option<DateOrYears>, InputError> {
        let years = || row.number(key).ok().flatten().filter(|years| (0.0..=200.0).contains(years));
        match row.date(key, self.options.date.year() - years_back) {
            Ok(date) => Ok(date.map(DateOrYears::Date)),
            Err(error) => Ok(Some(DateOrYears::Years(years().ok_or(error)?))),
        }
    }

    fn strike(&self, row: Record<'_>, key: &str) -> Result<f64, InputError> {
        Ok(row.number(key)?.map_or(100.0, |price| price * self.price_scale))
    }

    pub fn holding(&self, row: Record<'_>) -> Result<Holding, InputError> {
        row.check_width()?;
        let coupon_type = row.raw("coupon_type");
        if mentions(coupon_type, &NOT_FIXED) {
            let allowed = "fixed; --column coupon_type= prices it as if it were";
            return Err(InputError::new("coupon_type", format!("{coupon_type:?}"), allowed));
        }
        let options = self.options;
        let missing = |key: &str| InputError::missing(key, "given");
        let number =
            |key: &str, allowed: Allowed| allowed.check(key, row.number(key)?.ok_or_else(|| missing(key))?);
        let maturity =
            self.moment(row, "maturity", MATURITY_YEARS_BACK)?.ok_or_else(|| missing("maturity"))?;
        let scale = if row.raw("coupon").contains('%') { 100.0 } else { self.coupon_scale };
        let coupon = number("coupon", Allowed::at_least(0.0).below(scale))? / scale;
        let price = number("price", Allowed::above(0.0))? * self.price_scale;
        let per_year = match row.text("frequency").filter(|&text| text != "0" || coupon != 0.0) {
            Some(text) => frequency(text)
                .ok_or_else(|| InputError::new("frequency", format!("{text:?}"), "the coupons per year"))?,
            None => options.frequency,
        };
        let mut bond = Bond::maturing(maturity)
            .coupon(coupon)
            .frequency(per_year)
            .day_count(row.text("day_count").map_or(Ok(options.day_count), str::parse)?)
            .call_dates(options.call_dates)
            .notice_days(options.notice_days)
            .settlement_days(options.settlement_days)
            .calendar(options.calendar)
            .business_day(options.business_day);
        let issued = row.date("issue_date", options.date.year() - ISSUE_YEARS_BACK)?;
        if let (Some(date), DateOrYears::Date(_)) = (issued, maturity) {
            bond = bond.issue_date(date);
        }
        let face = row.number("face")?;
        Holding::new(row.raw("id"), self.with_options(bond, row)?.build()?, price, face)
    }

    /// A schedule in the file of calls takes the place of the row's own call.
    fn with_options(&self, mut bond: BondBuilder, row: Record<'_>) -> Result<BondBuilder, InputError> {
        if let Some(day) = self.moment(row, "put_date", CALL_YEARS_BACK)? {
            bond = bond.put(Put::on(day, self.strike(row, "put_price")?));
        }
        if let Some(calls) = self.calls.get(&row.raw("id").to_uppercase()) {
            return Ok(calls.clone()?.into_iter().fold(bond, BondBuilder::call));
        }
        let is_make_whole = mentions(row.raw("call_type"), &["makewhole", "mwc"]);
        let start = self.moment(row, "call_date", CALL_YEARS_BACK)?;
        let spread = make_whole(row)?.or(is_make_whole.then_some(0.0));
        let from_today = |spread: f64| Call::starting(self.options.date, 100.0).make_whole(spread);
        let Some(start) = start else {
            return match spread {
                Some(spread) => Ok(bond.call(from_today(spread))),
                None if row.number("call_price")?.is_some_and(|price| price != 0.0) => {
                    Err(InputError::missing("call_date", "given with a call price"))
                }
                None => Ok(bond),
            };
        };
        let call = Call::starting(start, self.strike(row, "call_price")?);
        let is_par_call =
            || self.records.column("call_date").is_some_and(|name| loose(name).starts_with("par"));
        Ok(match spread {
            Some(spread) if !is_par_call() => bond.call(call.make_whole(spread)),
            Some(spread) if start.time("call_date", Some(self.options.date))? > 0.0 => {
                bond.call(from_today(spread)).call(call)
            }
            _ => bond.call(call),
        })
    }
}
