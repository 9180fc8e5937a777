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

#[cfg(unix)]
/// For a simulated memory. Binary is taken as it is, so that a damaged EDID can be tried too.
pub fn memory_contents(path: &std::path::Path) -> Result<Vec<u8>> {
    let bytes = crate::text::read_file_bytes(path)?;
    let is_binary = !bytes.is_empty() && bytes.len().is_multiple_of(128) && !bytes.is_ascii();
    let dumps = super::hex_dump::find(&crate::text::decode(&bytes));
    let dumped = dumps
        .into_iter()
        .find(|dump| dump.has_base_block())
        .map(|dump| dump.bytes);
    dumped.or(is_binary.then_some(bytes)).with_context(|| {
        format!(
            "{} holds no EDID; give its 128-byte blocks in binary, or as a hex dump",
            path.display()
        )
    })
}
