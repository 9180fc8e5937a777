//! The pattern table, turned into figures that the gateware looks up. They hold for any panel.

use super::axis_mask::AxisRule;
use crate::gateware::signals::DeepRgb;
use crate::panel::Mapping;
use crate::patterns::{self, Ink, Pattern, Rule, Shade, Shape};
use rust_hdl::prelude::*;

/// How the painters colour a pixel, once they know which rules hold there.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Brush {
    /// There is ink where the column and row rules hold. These add where just one does, and where
    /// neither does.
    pub ink_on_one: Bit,
    pub ink_on_neither: Bit,
    pub moving: Bit,
    pub ramp: Bit,
    pub steps: Bit,
    pub bars: Bit,
    pub coords: Bit,
    pub tile: Bit,
}

/// How to paint one pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Recipe {
    pub vesa_ink: DeepRgb,
    pub jeida_ink: DeepRgb,
    pub paper: Bits<8>,
    /// These three take the user's colours in place of the above.
    pub solid: Bit,
    pub flip: Bit,
    pub window: Bit,
    pub columns: AxisRule,
    pub rows: AxisRule,
    pub brush: Brush,
}

impl Recipe {
    pub fn new(pattern: &Pattern, ten_bits: bool) -> Self {
        let ink = |mapping| match pattern.ink {
            Ink::Fixed(colour) => patterns::deepen(colour).into(),
            Ink::Lane(lane) => patterns::lane_colour(lane, mapping).into(),
            Ink::Solid | Ink::Flip | Ink::Window => DeepRgb::default(),
        };
        let (columns, rows) = match pattern.shape {
            Shape::Both(columns, rows)
            | Shape::Either(columns, rows)
            | Shape::Alike(columns, rows) => (columns, rows),
            Shape::MovingBar => (Rule::All, Rule::All),
        };
        Self {
            vesa_ink: ink(if ten_bits {
                Mapping::Vesa30
            } else {
                Mapping::Vesa24
            }),
            jeida_ink: ink(if ten_bits {
                Mapping::Jeida30
            } else {
                Mapping::Jeida24
            }),
            paper: pattern.paper.to_bits(),
            solid: pattern.ink == Ink::Solid,
            flip: pattern.ink == Ink::Flip,
            window: pattern.ink == Ink::Window,
            columns: columns.into(),
            rows: rows.into(),
            brush: Brush {
                ink_on_one: matches!(pattern.shape, Shape::Either(..)),
                ink_on_neither: matches!(pattern.shape, Shape::Alike(..)),
                moving: matches!(pattern.shape, Shape::MovingBar),
                ramp: pattern.shade == Shade::Ramp,
                steps: pattern.shade == Shade::Steps,
                bars: pattern.shade == Shade::Bars,
                coords: pattern.shade == Shade::Coords,
                tile: pattern.shade == Shade::Tile,
            },
        }
    }
}
