//! From whatever describes a panel to a commented panel file.
//!
//! `paste` unwraps the text, a reader lists what it holds, `pick` chooses one entry, `draft` fills the gaps and
//! records each guess, and `writer` prints the result.
//!
//! No parser crate copes. For EDID, `libdisplay-info` needs a system library, and `piaf` 0.6
//! rejects a bad extension checksum and does not read the SPWG descriptor. For device tree source,
//! `device_tree_source` and `devicetree-tool` had their last releases in 2017 and 2023.

mod description;
mod detect;
mod draft;
mod edid;
mod edid_report;
mod hex_dump;
mod memory;
mod modeline;
mod named;
mod paste;
mod pick;
#[cfg(test)]
pub mod tests;
mod writer;
mod xrandr;

pub use memory::*;

use crate::panel::{Mapping, Panel};
use anyhow::{Context, Result};

/// What the user knows better than the input.
#[derive(Default)]
pub struct Choices {
    pub links: Option<u32>,
    pub mapping: Option<Mapping>,
    pub name: Option<String>,
    /// A number or a name from the list of entries.
    pub pick: Option<String>,
}

#[derive(Debug)]
pub struct Imported {
    pub file_text: String,
    /// What `file_text` reads as. Its `source.assumed` lists the guesses.
    pub panel: Panel,
    /// What else the input holds, where it holds more than one timing.
    pub alternatives: Option<String>,
}

pub fn import(input: &[u8], choices: &Choices) -> Result<Imported> {
    let (description, alternatives) = pick::one(detect::read(input)?, choices.pick.as_deref())?;
    let file_text = writer::panel_file(&draft::Draft::new(description, choices)?);
    let panel = Panel::parse(&file_text)
        .context("these figures make no valid panel file; check them against the data sheet")?;
    Ok(Imported {
        file_text,
        panel,
        alternatives,
    })
}

/// Text from the input as one short line, fit for a message, a comment or a panel's name.
fn one_line(text: &str) -> String {
    let invisible = |c: char| c.is_control() || matches!(c, '\u{feff}' | '\u{200b}');
    // A name can be megabytes long, and is shown once for each timing under it.
    let start: String = text.chars().take(1000).collect();
    let words = start
        .split(|c: char| c.is_whitespace() || invisible(c))
        .filter(|word| !word.is_empty());
    let spaced = words.flat_map(|word| word.chars().chain([' ']));
    spaced.take(80).collect::<String>().trim_end().to_owned()
}
