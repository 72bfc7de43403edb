#![doc = include_str!("../README.md")]

mod allowed;
mod assumptions;
mod bond;
mod calendar;
mod call;
mod cash_flows;
pub mod contract;
mod day_count;
mod event;
mod floating;
mod frequency;
pub mod keys;
mod make_whole;
mod period;
mod perpetual;
mod projection;
mod renamed;
mod reset;
mod resolve;
mod rights;
mod schedule;
mod sinking_fund;
mod steps;
mod street;
mod terms;
mod time;
mod yields;

pub use bond::{Bond, BondBuilder};
pub use calendar::{BusinessDay, Calendar};
pub use call::{Call, CallDates, Put};
pub use cash_flows::CashFlows;
pub use credit_math::InputError;
pub use day_count::DayCount;
pub use event::{Event, MakeWhole};
pub use floating::{Floating, Index};
pub use frequency::Frequency;
pub use period::Period;
pub use perpetual::Tail;
#[doc(hidden)]
pub use renamed::*;
pub use reset::{FloatingCoupon, Growth, Reset};
pub use street::StreetYield;
pub use terms::Term;
pub use time::{Date, DateOrYears, SAME_TIME, date};
pub use yields::Workout;
