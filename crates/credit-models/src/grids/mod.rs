//! The parts of a grid that do not depend on the model: the short rate's axis and the time steps.

mod rate_axis;
mod rate_band;
mod timeline;

pub(crate) use rate_axis::RateAxis;
pub(crate) use rate_band::RateBand;
pub(crate) use timeline::{Interval, Timeline};
