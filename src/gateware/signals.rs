//! The bundles that pass between blocks.

// `LogicStruct` derives public helpers that cannot be given documentation.
#![allow(missing_docs)]

use crate::patterns::{DeepColour, Tile, Window};
use crate::protocol::NOWHERE;
use rust_hdl::prelude::*;

/// A pixel. In Verilog it is 24 bits, `0xRRGGBB`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Rgb {
    /// Bits 7 to 0.
    pub blue: Bits<8>,
    /// Bits 15 to 8.
    pub green: Bits<8>,
    /// Bits 23 to 16.
    pub red: Bits<8>,
}

impl From<[u8; 3]> for Rgb {
    fn from([red, green, blue]: [u8; 3]) -> Self {
        Self {
            red: red.to_bits(),
            green: green.to_bits(),
            blue: blue.to_bits(),
        }
    }
}

/// The three control bits that travel with each pixel, as their levels on the link.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Controls {
    /// Horizontal sync.
    pub hs: Bit,
    /// Vertical sync.
    pub vs: Bit,
    /// Data enable: high for a visible pixel.
    pub de: Bit,
}

/// What the user has chosen to see.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Picture {
    pub pattern: Bits<5>,
    pub colour: Rgb,
    pub flip_from: Bits<8>,
    pub flip_to: Bits<8>,
    pub jeida: Bit,
    pub three_lanes: Bit,
    pub swap: Bit,
}

/// The rest of what the user has chosen: the window, the cursor and the tile's size.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Drawing {
    /// The window's first column and row, and the first ones beyond it.
    pub left: Bits<13>,
    pub top: Bits<13>,
    pub right: Bits<13>,
    pub bottom: Bits<13>,
    pub ink: Rgb,
    pub paper: Rgb,
    pub cursor_x: Bits<13>,
    pub cursor_y: Bits<13>,
    pub tile_last_column: Bits<3>,
    pub tile_last_row: Bits<3>,
}

impl Drawing {
    pub fn new(window: Window, cursor: Option<[u16; 2]>, tile: &Tile) -> Self {
        let [cursor_x, cursor_y] = cursor.unwrap_or([NOWHERE; 2]).map(|at| at.to_bits());
        Self {
            left: window.x.to_bits(),
            top: window.y.to_bits(),
            right: (window.x + window.width).to_bits(),
            bottom: (window.y + window.height).to_bits(),
            ink: window.ink.into(),
            paper: window.paper.into(),
            cursor_x,
            cursor_y,
            tile_last_column: (tile.width - 1).to_bits(),
            tile_last_row: (tile.height - 1).to_bits(),
        }
    }
}

/// One pixel for the tile, whose index is eight times its row plus its column.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct TileWrite {
    pub strobe: Bit,
    pub index: Bits<6>,
    pub red: Bits<8>,
    pub green: Bits<8>,
    pub blue: Bits<8>,
}

/// A pixel of ten bits a colour: the top eight of each, and the rest in `fine`.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct DeepRgb {
    pub red: Bits<8>,
    pub green: Bits<8>,
    pub blue: Bits<8>,
    /// Red's two lowest bits, then green's, then blue's.
    pub fine: Bits<6>,
}

impl From<DeepColour> for DeepRgb {
    fn from([red, green, blue]: DeepColour) -> Self {
        Self {
            red: (red >> 2).to_bits(),
            green: (green >> 2).to_bits(),
            blue: (blue >> 2).to_bits(),
            fine: ((red & 3) | ((green & 3) << 2) | ((blue & 3) << 4)).to_bits(),
        }
    }
}
