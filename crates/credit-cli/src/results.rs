//! The flags that say where results go.

use std::path::{Path, PathBuf};

use credit_jobs::{Destination, Error, Layout};

use crate::reading::one_of;
use crate::terminal::watched;

#[derive(Debug, clap::Args)]
pub struct Results {
    /// A table for people, or every digit with rates as decimals [default: table, or the extension of --out]
    #[arg(long, value_parser = one_of(Layout::NAMES))]
    format: Option<Layout>,
    /// Write the results to this file; - is standard output
    #[arg(long, value_name = "FILE", default_value = "-")]
    out: PathBuf,
}

impl Results {
    pub fn open(&self) -> Result<Destination, Error> {
        self.open_also(&self.out, Layout::Table)
    }

    /// Another file, which has the `usual` layout unless --format or its extension says otherwise.
    pub fn open_also(&self, path: &Path, usual: Layout) -> Result<Destination, Error> {
        watched(|monitor| Destination::open(path, self.format, usual, monitor))
    }
}
