#![doc = include_str!("../README.md")]

pub mod chart;
pub mod digits;
mod error;
pub mod files;
pub mod history;
pub mod html;
pub mod table;
pub mod text;

pub use error::Error;
