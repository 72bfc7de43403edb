//! Terms as people write them: the one parser of a bond, and the kinds of value that any job key can hold.
//!
//! A job's `[bond]` table and `serde` on [`Bond`](crate::Bond) are both read here.

mod bond;
mod choices;
mod floating;
mod schedules;
#[doc(hidden)]
pub mod schema;
mod stored;
mod values;

pub use bond::{BondKeys, BusinessDayName, CalendarName, CallDatesName};
pub use choices::{choose, closest, deserialize_choice, unused};
pub use floating::IndexName;
pub use values::{Count, Day, Maturity, Number, Payments, Rate, When, day, frequency, rate};
