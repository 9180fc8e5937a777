//! The bundles that pass between blocks.

// `LogicStruct` derives public helpers that cannot be given documentation.
#![allow(missing_docs)]

use crate::patterns::{DeepColour, Tile, Window};
use crate::protocol::NOWHERE;
use rust_hdl::prelude::*;

pub use crate::patterns::Rgb;
pub use crate::protocol::reply::{Drawing, Picture};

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

/// A pixel of ten bits a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct DeepRgb {
    pub red: Bits<10>,
    pub green: Bits<10>,
    pub blue: Bits<10>,
}

impl From<DeepColour> for DeepRgb {
    fn from(colour: DeepColour) -> Self {
        let [red, green, blue] = colour.map(ToBits::to_bits);
        Self { red, green, blue }
    }
}
