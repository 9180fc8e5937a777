//! An iCE40 HX8K bitstream whose block RAM contents and PLL dividers can be read and changed,
//! with no outside tool. The layout is the one that IceStorm documents and `icepack` writes.

mod stream;
#[cfg(test)]
mod tests;

use crate::pll::PllSettings;
use anyhow::{Context, Result, bail, ensure};
use std::array;
use stream::Layout;

/// A block RAM, by the lower of its two tiles: `x` is 8 or 25, and `y` is odd, from 1 to 31.
/// nextpnr calls it `X8/Y1/ram`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RamTile {
    pub x: u8,
    pub y: u8,
}

/// Word `n` is bits `16 * (n % 16)` and up of `SB_RAM40_4K`'s `INIT_<n / 16>`.
pub type RamWords = [u16; 256];

#[derive(Clone)]
pub struct Image {
    bytes: Vec<u8>,
    layout: Layout,
}

/// One of the chip's two PLLs, by the edge whose I/O tiles hold its bits.
#[derive(Clone, Copy)]
enum PllSite {
    Bottom,
    Top,
}

/// A PLL bit as IceStorm's chip database names it: its tile's column, and n of `PLLCONFIG_n`.
type PllBit = (usize, usize);

// Each field's least significant bit comes first.
const PLL_TYPE: &[PllBit] = &[(16, 5), (18, 1), (18, 3)];
const DIVR: &[PllBit] = &[(14, 1), (14, 2), (14, 3), (14, 4)];
#[rustfmt::skip]
const DIVF: &[PllBit] = &[(14, 5), (14, 6), (14, 7), (14, 8), (14, 9), (15, 1), (15, 2)];
const DIVQ: &[PllBit] = &[(15, 3), (15, 4), (15, 5)];
const FILTER_RANGE: &[PllBit] = &[(15, 6), (15, 7), (15, 8)];

impl Image {
    /// Fails unless the file is whole, is for the HX8K, and passes its CRC.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Ok(Self {
            layout: Layout::read(bytes)?,
            bytes: bytes.to_owned(),
        })
    }

    /// The file, with a CRC that covers every change.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        self.layout.write_crcs(&mut bytes);
        bytes
    }

    pub fn ram(&self, tile: RamTile) -> Result<RamWords> {
        let offsets = self.word_offsets(tile)?;
        Ok(array::from_fn(|word| {
            u16::from_be_bytes([self.bytes[offsets[word]], self.bytes[offsets[word] + 1]])
        }))
    }

    pub fn set_ram(&mut self, tile: RamTile, words: &RamWords) -> Result<()> {
        for (at, word) in self.word_offsets(tile)?.into_iter().zip(words) {
            self.bytes[at..at + 2].copy_from_slice(&word.to_be_bytes());
        }
        Ok(())
    }

    /// The settings of the one PLL in use, unchecked.
    pub fn pll(&self) -> Result<PllSettings> {
        let site = self.pll_site()?;
        Ok(PllSettings {
            divr: self.pll_field(site, DIVR),
            divf: self.pll_field(site, DIVF),
            divq: self.pll_field(site, DIVQ),
            filter_range: self.pll_field(site, FILTER_RANGE),
        })
    }

    /// Takes any settings that fit their fields, whether or not a PLL would lock with them.
    pub fn set_pll(&mut self, pll: PllSettings) -> Result<()> {
        let site = self.pll_site()?;
        let fields = [
            (DIVR, pll.divr),
            (DIVF, pll.divf),
            (DIVQ, pll.divq),
            (FILTER_RANGE, pll.filter_range),
        ];
        ensure!(
            fields.iter().all(|(bits, value)| value >> bits.len() == 0),
            "the PLL has no room for {pll:?}"
        );
        for (bits, value) in fields {
            for (place, bit) in bits.iter().enumerate() {
                let (at, mask) = self.pll_bit(site, *bit);
                self.bytes[at] &= !mask;
                self.bytes[at] |= mask * (value >> place & 1);
            }
        }
        Ok(())
    }

    /// Each row of a RAM bank holds one word of each of its quadrant's eight blocks.
    fn word_offsets(&self, RamTile { x, y }: RamTile) -> Result<Vec<usize>> {
        ensure!(
            matches!(x, 8 | 25) && y % 2 == 1 && y < 32,
            "the HX8K has no block RAM at tile ({x}, {y})"
        );
        let rows = &self.layout.ram_rows[bank(x > 16, y > 16)];
        let block = usize::from(y % 16 / 2);
        let offsets = rows.iter().map(|row| Some((*row)? + 2 * block));
        offsets
            .collect::<Option<_>>()
            .context("it leaves its block RAM without contents")
    }

    fn pll_site(&self) -> Result<PllSite> {
        match [PllSite::Bottom, PllSite::Top].map(|site| self.pll_field(site, PLL_TYPE) != 0) {
            [true, false] => Ok(PllSite::Bottom),
            [false, true] => Ok(PllSite::Top),
            [false, false] => bail!("it has no PLL"),
            [true, true] => bail!("it has two PLLs"),
        }
    }

    fn pll_field(&self, site: PllSite, bits: &[PllBit]) -> u8 {
        bits.iter().rev().fold(0, |value, bit| {
            let (at, mask) = self.pll_bit(site, *bit);
            value << 1 | u8::from(self.bytes[at] & mask != 0)
        })
    }

    /// Its byte's offset in the file, and its mask.
    fn pll_bit(&self, site: PllSite, (tile_x, number): PllBit) -> (usize, u8) {
        const TILE_BITS: usize = 54;
        /// The I/O column, seven logic columns and the RAM column come before the ninth.
        const OUTER_BITS: usize = 18 + 42 + 7 * TILE_BITS;
        // PLLCONFIG_1 to 9 take two neighbouring columns of their tile, in these rows of the bank.
        const ROWS: [usize; 9] = [15, 15, 13, 12, 12, 10, 11, 11, 9];
        const COLUMNS: [usize; 9] = [26, 27, 27, 26, 27, 27, 26, 27, 27];
        let (row, inside) = (ROWS[number - 1], COLUMNS[number - 1]);
        // A bank counts from its own corner of the chip, so the right ones are mirrored.
        let is_right = tile_x > 16;
        let (from_edge, inside) = if is_right {
            (33 - tile_x, TILE_BITS - 1 - inside)
        } else {
            (tile_x, inside)
        };
        let column = OUTER_BITS + (from_edge - 9) * TILE_BITS + inside;
        let rows = &self.layout.logic_rows[bank(is_right, matches!(site, PllSite::Top))];
        (rows[row] + column / 8, 0x80 >> (column % 8))
    }
}

/// Each quadrant of the chip has one bank of logic bits and one of RAM contents.
fn bank(is_right: bool, is_top: bool) -> usize {
    2 * usize::from(is_right) + usize::from(is_top)
}
