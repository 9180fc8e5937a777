//! The table in block RAM. It holds all that depends on the panel or the options, apart from the
//! PLL's dividers, so that one routed design serves every panel.

mod contents;
mod figures;
mod loaded;
mod reader;
#[cfg(test)]
mod tests;

pub use figures::{ControlFigures, Raster, Sweep};
pub use loaded::Loaded;
pub use reader::{Load, TableReader};

use crate::protocol::{CHECKSUM, Fields, reply::AsBuilt};
use figures::Packed;
use lvds_jig_bsp::image::{RamTile, RamWords};
use std::time::Duration;

/// Fixed, so that the table can be found in any of the jig's bitstreams.
pub const TABLE_TILE: RamTile = RamTile { x: 25, y: 9 };

/// A wait for each of the sequencer's states, in their order.
pub type Waits = [Duration; 11];

/// The first word of each part. The 128 words before them hold the fixed bytes of a reply, at
/// their places in it: bytes 0 to 127 in their low halves, and the rest in their high halves.
#[derive(Clone, Copy)]
enum Section {
    Control = 0x80,
    Raster = 0x90,
    Sweep = 0xa0,
    Columns = 0xb0,
    Rows = 0xc0,
    /// Microseconds by state: the low 16 bits, and the high 8.
    LowWaits = 0xd0,
    HighWaits = 0xe0,
    /// [`MARK`], and in the last word the checksum.
    Seal = 0xf0,
}

const SECTION_WORDS: usize = 16;
/// Tells this layout from any other that might lie in the same block RAM.
const MARK: [u16; 2] = [u16::from_be_bytes(*b"LJ"), 1];

/// Its checksum is always right, except in a [`Table::blank`] one.
#[derive(Clone, Debug, PartialEq)]
pub struct Table(RamWords);

impl Table {
    /// It fails its checksum, so a design that has not been given a panel powers nothing.
    pub fn blank() -> Self {
        Self([0; 256])
    }

    /// `None` unless these words are a table, and a whole one.
    pub fn from_words(words: RamWords) -> Option<Self> {
        Some(Self(words).sealed()).filter(|table| table.0 == words)
    }

    pub fn words(&self) -> &RamWords {
        &self.0
    }

    pub fn as_built(&self) -> AsBuilt {
        let half = |half| {
            self.0[..128]
                .iter()
                .map(move |word| word.to_le_bytes()[half])
        };
        AsBuilt::read(&Vec::from_iter(half(0).chain(half(1))))
    }

    pub fn waits(&self) -> Waits {
        std::array::from_fn(|state| {
            let word = |section: Section| u64::from(self.0[section as usize + state]);
            Duration::from_micros(
                ((word(Section::HighWaits) & 0xff) << 16) | word(Section::LowWaits),
            )
        })
    }

    /// Takes waits of up to 16.7 s.
    pub fn with_waits(mut self, waits: Waits) -> Self {
        for (state, wait) in waits.iter().enumerate() {
            self.0[Section::LowWaits as usize + state] = wait.as_micros() as u16;
            self.0[Section::HighWaits as usize + state] = (wait.as_micros() >> 16) as u16;
        }
        self.sealed()
    }

    /// A section is one number, highest word first, whose lowest bits are the first figure.
    fn set<T: Packed>(&mut self, section: Section, figures: impl IntoIterator<Item = T>) {
        let mut bits = Vec::new();
        figures
            .into_iter()
            .for_each(|figure| figure.pack(&mut bits));
        let words = &mut self.0[section as usize..][..SECTION_WORDS];
        for (index, bit) in bits.into_iter().enumerate() {
            words[SECTION_WORDS - 1 - index / 16] |= u16::from(bit) << (index % 16);
        }
    }

    fn sealed(mut self) -> Self {
        self.0[Section::Seal as usize..][..MARK.len()].copy_from_slice(&MARK);
        let bytes: Vec<u8> = self.0[..255]
            .iter()
            .flat_map(|word| word.to_be_bytes())
            .collect();
        self.0[255] = CHECKSUM.checksum(&bytes);
        self
    }

    #[cfg(test)]
    pub fn with_flipped_bit(mut self, bit: usize) -> Self {
        self.0[bit / 16] ^= 1 << (bit % 16);
        self
    }
}
