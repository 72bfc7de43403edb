//! What the JSON Schema of jobs is written with, beyond the keys' types.
//!
//! The schema must never refuse a job that is priced. So a [`Rule`] passes whatever it cannot judge, and a [`Fact`]
//! holds only where it is certain.

mod bond;
mod numbers;
mod rule;
mod terms;
pub(super) mod text;

pub use bond::{bond, date};
pub use numbers::{frequencies, ranges, with_unit, within, years_within};
pub use rule::{
    Fact, Rule, all, any, empty, exactly_one, has, is, key, lacks, length, named, needs, one_of, without,
};
pub use terms::taking;
pub use text::{names, names_pattern};
