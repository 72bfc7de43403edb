//! The names that columns go by: the one table of synonyms, and how a header is matched against it.
//!
//! A header has a name if it has just that name's words, in any order, letter case and punctuation, each written out or
//! abbreviated as is usual. A note in brackets may follow. A header that only has a telling word *resembles* the
//! name: it is not read, and whoever gave the file is told so.
//!
//! ```
//! use credit_io::names::{CALL_DATE, Heading, PRICE};
//!
//! assert!(CALL_DATE.is(&Heading::new("NXT_CALL_DT")));
//! assert!(PRICE.is(&Heading::new("Price, clean (USD)")));
//! assert!(!PRICE.is(&Heading::new("Ask Px")) && PRICE.resembles(&Heading::new("Ask Px")));
//! ```

mod name;
mod table;
mod words;

pub use name::Name;
pub use table::*;
pub use words::Heading;
