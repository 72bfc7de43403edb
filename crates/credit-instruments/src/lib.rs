#![doc = include_str!("../README.md")]

mod bond;
mod call;
mod cash_flows;
mod day_count;
mod floating;
mod resolve;
mod schedule;
mod time;
mod yields;

pub use bond::{Bond, BondBuilder, Frequency};
pub use call::{Call, CallDates};
pub use cash_flows::{CashFlows, Event, Period};
pub use credit_math::InputError;
pub use day_count::DayCount;
pub use floating::Floating;
pub use time::{Date, Moment, date};
pub use yields::Workout;
