//! Tells the format from the content, and names the cause where there is none to tell.

use super::description::Entry;
use super::named::{self, Syntax};
use super::{edid, edid_report, hex_dump, modeline, paste, xrandr};
use crate::text;
use anyhow::{Error, Result, anyhow, ensure};

const DEVICE_TREE_BLOB_MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];

/// Every timing in the input: at least one.
pub fn read(input: &[u8]) -> Result<Vec<Entry>> {
    if edid::starts_at(input) {
        return Ok(edid::entries(input));
    }
    ensure!(
        !input.starts_with(&DEVICE_TREE_BLOB_MAGIC),
        "this is a compiled device tree; turn it into source first: \
         dtc -I dtb -O dts FILE | lvds-jig import -"
    );
    let text = paste::unwrapped(&text::decode(input));
    let lower = text.to_ascii_lowercase();
    ensure!(
        !lower.contains("link_clock_mhz"),
        "this is a panel file already; pass it to --panel"
    );
    // A patch can hold a driver and a device tree, so the less likely syntax gets its turn too.
    let likely = Syntax::likely_in(&lower);
    let mut results = Vec::from_iter(likely.iter().map(|syntax| named::entries(&text, *syntax)));
    let has_usable = |result: &Result<Vec<Entry>>| {
        (result.iter().flatten()).any(|entry| entry.description.is_ok())
    };
    let mut readable = results.iter().map_while(|result| result.as_ref().ok());
    let best_explained = readable.position(|entries| !entries.is_empty());
    if let Some(index) = results.iter().position(has_usable).or(best_explained) {
        return results.swap_remove(index);
    }
    // An EDID goes before the timings printed beside it, because it says more.
    let readers = [xrandr::entries, edid_as_text, modeline::entries];
    let mut found = readers.into_iter().map(|read| read(&text));
    if let Some(entries) = found.find(|entries| !entries.is_empty()) {
        return Ok(entries);
    }
    if let Some(unreadable) = results.into_iter().find_map(Result::err) {
        return Err(unreadable);
    }
    // fbset's lines show no sign of their syntax.
    let entries = named::entries(&text, Syntax::Lines)?;
    ensure!(
        !entries.is_empty(),
        no_timing(input, &lower, likely.first())
    );
    Ok(entries)
}

fn edid_as_text(text: &str) -> Vec<Entry> {
    let dumps = hex_dump::find(text);
    // Old releases of edid-decode print the bytes in labelled pieces, which read as a short dump.
    if !dumps.iter().any(hex_dump::Dump::has_base_block) {
        let reported = edid_report::entries(text);
        if !reported.is_empty() {
            return reported;
        }
    }
    dumps.iter().flat_map(hex_dump::Dump::entries).collect()
}

fn no_timing(input: &[u8], lower: &str, syntax: Option<&Syntax>) -> Error {
    let hex_digits = lower.bytes().filter(u8::is_ascii_hexdigit).count();
    let mostly_hex = hex_digits >= 2 * edid::BLOCK_BYTES && hex_digits > lower.len() / 2;
    let binary_blocks = input.len().is_multiple_of(edid::BLOCK_BYTES)
        && (lower.contains('\0') || input.iter().all(|byte| *byte == input[0]));
    if lower.ends_with(paste::GAP) && !binary_blocks {
        anyhow!(
            "this diff shows no timing on its new side, and no `compatible` of a built-in panel; \
             apply it, and import the patched file"
        )
    } else if input.is_empty() || (lower.trim().is_empty() && !binary_blocks) {
        anyhow!(
            "the input is empty; an `edid` file under /sys is empty when nothing is connected or \
             the panel has no EDID, so try the output of `xrandr --verbose`"
        )
    } else if syntax == Some(&Syntax::DeviceTree) {
        anyhow!(
            "this device tree has no panel-timing node, no timing under display-timings and no \
             `compatible` of a built-in panel; import the included file that has one. A panel \
             with only a `compatible` has its timing in its Linux driver, mostly panel-simple.c, \
             so import that"
        )
    } else if syntax == Some(&Syntax::C) {
        anyhow!(
            "this C source has no timing; copy the display_timing, drm_display_mode or \
             fb_videomode too"
        )
    } else if mostly_hex || binary_blocks {
        anyhow!(
            "there is no EDID header (00 ff ff ff ff ff ff 00); if this is an EDID, its start is \
             missing or damaged beyond repair, so read it from the panel again"
        )
    } else if lower.contains(" connected") {
        anyhow!("this xrandr output has no timings; run `xrandr --verbose`")
    } else {
        anyhow!(
            "the format is unknown, or it holds no timing; give an EDID, device tree source, a \
             driver's struct, a FEX file, a U-Boot video mode, fbset's output, Raspberry Pi \
             dtparam lines or an X11 modeline"
        )
    }
}
