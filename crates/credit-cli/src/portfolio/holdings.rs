//! Turns the rows of a holdings file, and of a file of calls, into bonds.

use std::collections::{HashMap, HashSet};

use credit_instruments::{BondBuilder, Moment};
use credit_io::loose;
use credit_io::records::{Field, Record, Records};
use credit_math::Allowed;
use credit_models::prelude::*;

use super::Arguments;
use super::units::{coupon_scale, describe, describe_money, mentions, price_scale};
use crate::error::Failure;
use crate::job::values::{choose, frequency};
use crate::tell;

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

/// A year of two digits may be this far in the past: in a maturity or a call, and in an issue date.
const YEARS_BACK: [i16; 3] = [5, 30, 98];

fn fields() -> Vec<Field> {
    vec![
        Field::new("id", IDS),
        Field::new(
            "coupon",
            &["coupon", "couponrate", "cpn", "couponpct", "couponpercent", "interestrate", "rate"],
        )
        .required(),
        Field::new(
            "maturity",
            &["maturity", "maturitydate", "finalmaturity", "matures", "matdate", "mat", "duedate"],
        )
        .required()
        .dated(),
        Field::new(
            "price",
            &["cleanprice", "price", "marketprice", "lastprice", "midprice", "pxlast", "px", "close"],
        )
        .required(),
        Field::new(
            "face",
            &[
                "face",
                "facevalue",
                "faceamount",
                "parvalue",
                "paramount",
                "par",
                "nominal",
                "principal",
                "notional",
            ],
        ),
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

/// One row, understood.
pub struct Holding {
    pub bond: Bond,
    /// Per 100 of face.
    pub price: f64,
    /// The face held, negative for a short position.
    pub face: Option<f64>,
}

pub struct Holdings<'a> {
    pub records: Records,
    arguments: &'a Arguments,
    /// What a coupon of 1 is written as, and what turns a price into one per 100.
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

impl<'a> Holdings<'a> {
    pub fn read(arguments: &'a Arguments) -> Result<Self, Failure> {
        let mut fields = fields();
        let keys: Vec<(&str, usize)> = fields.iter().map(Field::key).zip(0..).collect();
        for text in &arguments.column {
            let (key, name) = text
                .split_once('=')
                .ok_or_else(|| InputError::new("--column", text, "a key and a name, as in price=Bid"))?;
            let place = choose("--column", key, &keys)?;
            fields[place] = fields[place].clone().chosen(name);
        }
        let records = Records::read(&arguments.file, &fields, arguments.reading.conventions())?;
        describe(&records);
        describe_money(&records);
        let (coupon_scale, price_scale) =
            (coupon_scale(&records, arguments.coupon_unit)?, price_scale(&records, arguments)?);
        let mut holdings = Self { records, arguments, coupon_scale, price_scale, calls: HashMap::new() };
        match (&arguments.calls, holdings.records.column("call_date")) {
            (Some(path), _) => holdings.read_calls(path)?,
            (None, None) => {
                tell("using", "no calls, since there is neither a column of call dates nor --calls")
            }
            (None, Some(_)) if holdings.records.column("call_price").is_none() => {
                tell("using", "a call price of 100")
            }
            (None, Some(_)) => {}
        }
        Ok(holdings)
    }

    fn read_calls(&mut self, path: &std::path::Path) -> Result<(), Failure> {
        let Some(id) = self.records.column("id") else {
            return Err(InputError::missing(
                "the holdings' id column",
                "there to join --calls on; name it with --column id=NAME",
            )
            .into());
        };
        let read = |id: Field| {
            let date = Field::new("date", &["calldate", "date", "from", "startdate", "effectivedate"])
                .required()
                .dated();
            let fields = [
                id.required(),
                date,
                Field::new("price", &["callprice", "price"]),
                Field::new("make_whole", MAKE_WHOLE),
            ];
            Records::read(path, &fields, self.arguments.reading.conventions())
        };
        let records = read(Field::new("id", IDS).chosen(id)).or_else(|_| read(Field::new("id", IDS)))?;
        describe(&records);
        let mut calls = HashMap::new();
        for row in records.rows() {
            let call = || {
                row.check_width()?;
                let date = self
                    .moment(row, "date", YEARS_BACK[1])?
                    .ok_or_else(|| InputError::missing("date", "given"))?;
                let call = Call::from(date, self.strike(row, "price")?);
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
        let mut strays: Vec<&String> = calls.keys().filter(|id| !held.contains(*id)).collect();
        strays.sort();
        if let Some(first) = strays.first() {
            tell(
                "warning",
                &format!(
                    "the holdings lack {} of the ids in {}, such as {first:?}",
                    strays.len(),
                    records.name()
                ),
            );
        }
        self.calls = calls;
        Ok(())
    }

    pub fn has_faces(&self) -> bool {
        self.records.column("face").is_some()
    }

    /// A date, or a number of years.
    fn moment(&self, row: Record<'_>, key: &str, years_back: i16) -> Result<Option<Moment>, InputError> {
        match row.date(key, self.arguments.date.year() - years_back) {
            Ok(date) => Ok(date.map(Moment::Date)),
            Err(error) => row
                .number(key)
                .ok()
                .flatten()
                .filter(|years| (0.0..=200.0).contains(years))
                .map(|years| Some(years.into()))
                .ok_or(error),
        }
    }

    fn strike(&self, row: Record<'_>, key: &str) -> Result<f64, InputError> {
        Ok(row.number(key)?.map_or(100.0, |price| price * self.price_scale))
    }

    pub fn holding(&self, row: Record<'_>) -> Result<Holding, Failure> {
        row.check_width()?;
        if mentions(row.raw("coupon_type"), &NOT_FIXED) {
            let allowed = "fixed; --column coupon_type= prices it as if it were";
            return Err(
                InputError::new("coupon_type", format!("{:?}", row.raw("coupon_type")), allowed).into()
            );
        }
        let (terms, missing) = (&self.arguments.terms, |key: &str| InputError::missing(key, "given"));
        let maturity = self.moment(row, "maturity", YEARS_BACK[0])?.ok_or_else(|| missing("maturity"))?;
        let scale = if row.raw("coupon").contains('%') { 100.0 } else { self.coupon_scale };
        let coupon = Allowed::at_least(0.0)
            .below(scale)
            .check("coupon", row.number("coupon")?.ok_or_else(|| missing("coupon"))?)?
            / scale;
        let price = Allowed::above(0.0)
            .check("price", row.number("price")?.ok_or_else(|| missing("price"))?)?
            * self.price_scale;
        let per_year = match row.text("frequency") {
            Some("0") if coupon == 0.0 => terms.frequency.0,
            Some(text) => frequency(text)
                .ok_or_else(|| InputError::new("frequency", format!("{text:?}"), "the coupons per year"))?,
            None => terms.frequency.0,
        };
        let mut bond = Bond::maturing(maturity)
            .coupon(coupon)
            .frequency(per_year)
            .day_count(row.text("day_count").map_or(Ok(terms.day_count), str::parse)?)
            .call_dates(terms.call_dates)
            .notice_days(terms.notice_days)
            .settlement_days(terms.settlement_days)
            .calendar(terms.calendar)
            .business_day(terms.business_day);
        if let (Some(date), Moment::Date(_)) =
            (row.date("issue_date", self.arguments.date.year() - YEARS_BACK[2])?, maturity)
        {
            bond = bond.issue_date(date);
        }
        let face = row
            .number("face")?
            .map(|face| Allowed::at_least(-1e18).at_most(1e18).check("face", face))
            .transpose()?;
        Ok(Holding { bond: self.with_options(bond, row)?.build()?, price, face })
    }

    /// A schedule in the file of calls takes the place of the row's own call.
    fn with_options(&self, mut bond: BondBuilder, row: Record<'_>) -> Result<BondBuilder, InputError> {
        if let Some(day) = self.moment(row, "put_date", YEARS_BACK[1])? {
            bond = bond.put(Put::on(day, self.strike(row, "put_price")?));
        }
        if let Some(calls) = self.calls.get(&row.raw("id").to_uppercase()) {
            return Ok(calls.clone()?.into_iter().fold(bond, BondBuilder::call));
        }
        let is_make_whole = mentions(row.raw("call_type"), &["makewhole", "mwc"]);
        let (start, spread) = (
            self.moment(row, "call_date", YEARS_BACK[1])?,
            make_whole(row)?.or(is_make_whole.then_some(0.0)),
        );
        let from_today = |spread: f64| Call::from(self.arguments.date, 100.0).make_whole(spread);
        let Some(start) = start else {
            return match spread {
                Some(spread) => Ok(bond.call(from_today(spread))),
                None if row.number("call_price")?.is_some_and(|price| price != 0.0) => {
                    Err(InputError::missing("call_date", "given with a call price"))
                }
                None => Ok(bond),
            };
        };
        let call = Call::from(start, self.strike(row, "call_price")?);
        let is_par_call =
            || self.records.column("call_date").is_some_and(|name| loose(name).starts_with("par"));
        Ok(match spread {
            Some(spread) if !is_par_call() => bond.call(call.make_whole(spread)),
            Some(spread) if start.time("call_date", Some(self.arguments.date))? > 0.0 => {
                bond.call(from_today(spread)).call(call)
            }
            _ => bond.call(call),
        })
    }
}
