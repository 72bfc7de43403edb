//! The forms that `serde` reads and writes.

use credit_math::InputError;
use serde::{Deserialize, Deserializer, Serialize};

use crate::call::ScheduleEntry;
use crate::{
    Bond, BondBuilder, BusinessDay, Calendar, Call, CallDates, Date, DayCount, Floating, Frequency, Moment,
    Put,
};

#[derive(Deserialize)]
#[serde(remote = "Bond", rename = "Bond", deny_unknown_fields)]
struct Unchecked {
    maturity: Moment,
    #[serde(default = "hundred")]
    face: f64,
    #[serde(default)]
    coupon: f64,
    floating: Option<Floating>,
    #[serde(default = "half_yearly")]
    frequency: Frequency,
    #[serde(default)]
    day_count: DayCount,
    issue_date: Option<Date>,
    first_coupon_date: Option<Date>,
    #[serde(default = "yes")]
    end_of_month: bool,
    #[serde(default)]
    calls: Vec<Call>,
    #[serde(default)]
    call_dates: CallDates,
    #[serde(default)]
    notice_days: u32,
    #[serde(default)]
    puts: Vec<Put>,
    #[serde(default)]
    settlement_days: u32,
    #[serde(default)]
    calendar: Calendar,
    #[serde(default)]
    business_day: BusinessDay,
    #[serde(default)]
    adjusted_accrual: bool,
}

fn hundred() -> f64 {
    100.0
}

fn half_yearly() -> Frequency {
    Frequency::PerYear(2)
}

fn yes() -> bool {
    true
}

impl<'de> Deserialize<'de> for Bond {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        BondBuilder(Unchecked::deserialize(deserializer)?).build().map_err(serde::de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "the coupons per year, or \"continuous\"")]
pub(crate) enum Times {
    PerYear(u32),
    Named(String),
}

impl From<Frequency> for Times {
    fn from(frequency: Frequency) -> Self {
        match frequency {
            Frequency::PerYear(count) => Self::PerYear(count),
            Frequency::Continuous => Self::Named("continuous".to_owned()),
        }
    }
}

impl TryFrom<Times> for Frequency {
    type Error = InputError;

    fn try_from(times: Times) -> Result<Self, InputError> {
        match times {
            Times::PerYear(count) => Ok(Self::PerYear(count)),
            Times::Named(name) if name == "continuous" => Ok(Self::Continuous),
            Times::Named(name) => {
                Err(InputError::new("bond.frequency", format!("{name:?}"), "a number, or \"continuous\""))
            }
        }
    }
}

impl From<DayCount> for String {
    fn from(day_count: DayCount) -> Self {
        day_count.to_string()
    }
}

impl TryFrom<String> for DayCount {
    type Error = InputError;

    fn try_from(name: String) -> Result<Self, InputError> {
        name.parse()
    }
}

/// A call or a put.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Entry {
    from: Option<Moment>,
    on: Option<Moment>,
    price: f64,
    make_whole: Option<f64>,
}

impl Entry {
    fn of(ScheduleEntry { moment, price, stays_open, make_whole }: ScheduleEntry) -> Self {
        Self { from: stays_open.then_some(moment), on: (!stays_open).then_some(moment), price, make_whole }
    }

    fn right(self, field: &str) -> Result<ScheduleEntry, InputError> {
        let refuse =
            || InputError::new(field, "given both or neither of `from` and `on`", "given one of them");
        let moment = self.from.xor(self.on).ok_or_else(refuse)?;
        Ok(ScheduleEntry {
            moment,
            price: self.price,
            stays_open: self.from.is_some(),
            make_whole: self.make_whole,
        })
    }
}

impl From<Call> for Entry {
    fn from(call: Call) -> Self {
        Self::of(call.0)
    }
}

impl From<Put> for Entry {
    fn from(put: Put) -> Self {
        Self::of(put.0)
    }
}

impl TryFrom<Entry> for Call {
    type Error = InputError;

    fn try_from(entry: Entry) -> Result<Self, InputError> {
        entry.right("a call").map(Self)
    }
}

impl TryFrom<Entry> for Put {
    type Error = InputError;

    fn try_from(entry: Entry) -> Result<Self, InputError> {
        match entry.make_whole {
            Some(spread) => Err(InputError::new("a put's make_whole", spread, "left out")),
            None => entry.right("a put").map(Self),
        }
    }
}
