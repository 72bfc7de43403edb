//! What a model's `job.rs` is written with.

pub(crate) use credit_instruments::keys::schema::Rule;
pub(crate) use credit_instruments::keys::{BondKeys, Count, Day, Number, Payments, Rate, When, unused};
pub(crate) use credit_instruments::{Term, choices};
pub(crate) use schemars::JsonSchema;
pub(crate) use serde::Deserialize;

pub(crate) use crate::keys::{
    CurveKeys, FirmKeys, MarketKeys, MethodKeys, RatesKeys, ReportKeys, Unknown, at_price, or_zero,
};
pub(crate) use crate::prelude::*;
pub(crate) use crate::results::shared::*;
pub(crate) use crate::results::{Cell, Effort, GRID_REMEDY, Key, Report};
pub(crate) use crate::{Caller, Error, Model, result_keys};
