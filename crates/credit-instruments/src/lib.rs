#![doc = include_str!("../README.md")]

mod bond;
mod calendar;
mod call;
mod cash_flows;
pub mod contract;
mod day_count;
mod floating;
pub mod keys;
mod renamed;
mod resolve;
mod schedule;
mod terms;
mod time;
mod yields;

pub use bond::{Bond, BondBuilder, Frequency};
pub use calendar::{BusinessDay, Calendar};
pub use call::{Call, CallDates, Put};
pub use cash_flows::{CashFlows, Event, MakeWhole, Period};
pub use credit_math::InputError;
pub use day_count::DayCount;
pub use floating::Floating;
#[doc(hidden)]
pub use renamed::*;
pub use terms::Term;
pub use time::{Date, DateOrYears, SAME_TIME, date};
pub use yields::Workout;
