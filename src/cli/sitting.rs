//! The options of `inspect` and `measure`.

use super::console;
use super::port::PortOptions;
use crate::inspection::{Sitting, store};
use crate::panel::Panel;
use anyhow::{Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct TestOptions {
    /// The panel's serial number [default: ask]
    #[arg(long, value_name = "TEXT", value_parser = not_blank)]
    serial: Option<String>,
    /// Who tests, for the record
    #[arg(long, value_name = "NAME", value_parser = not_blank)]
    operator: Option<String>,
    /// Refuse to power up unless the jig was built for this panel
    #[arg(long, value_name = "NAME|FILE")]
    panel: Option<PathBuf>,
    /// The JSON Lines file to append to
    #[arg(long, value_name = "FILE", default_value = store::USUAL_FILE)]
    pub record: PathBuf,
    #[command(flatten)]
    pub port: PortOptions,
}

pub fn not_blank(text: &str) -> Result<String> {
    ensure!(!text.trim().is_empty(), "it is blank; give some text");
    Ok(text.trim().to_owned())
}

impl TestOptions {
    pub fn sitting(&self) -> Result<Sitting<'_>> {
        Ok(Sitting {
            serial: self.serial.clone(),
            operator: self.operator.clone(),
            panel: self.panel.as_ref().map(Panel::load).transpose()?,
            record_file: &self.record,
            warn: |text| console::warning(text),
        })
    }
}
