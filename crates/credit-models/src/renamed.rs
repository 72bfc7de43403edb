//! The former names of public items, which keep old programs compiling.

pub use crate::acharya_carpenter::SolutionDomain as Coverage;
pub use crate::cao_wei::RecoverySharing as Distribution;
pub use crate::debt::PromisedPayment as Debt;
pub use crate::longstaff_schwartz::RiskyZeroQuote as Zero;
