//! What a panel's own EDID memory holds, which may be blank or damaged.

use super::{Choices, Imported, import};
use crate::client::edid::has_right_checksum;
use crate::failure::Failed;
use anyhow::{Context, Result, ensure};

pub fn from_memory(edid: &[u8], choices: &Choices) -> Result<Imported> {
    let blank = "the memory at I2C address 0x50 is blank, so this panel has no EDID; use \
        `lvds-jig panels`, or its data sheet";
    ensure!(
        edid.iter().any(|byte| *byte != edid[0]),
        Failed(blank.into())
    );
    // The importer goes first, because it can mend a header that the checksum vouches for.
    let imported = import(edid, choices);
    let damaged = "the EDID has a bad checksum, and two readings agree, so the fault is in the \
        panel's memory and any figure may be wrong; keep its bytes with --save to look at them, \
        or use `lvds-jig panels` or the data sheet";
    ensure!(
        imported.is_ok() || has_right_checksum(edid),
        Failed(damaged.into())
    );
    imported.context("the panel's EDID")
}
