//! The software rendering, against which the gateware is checked.

use super::rule::{Side, middle_half};
use super::{
    BAR_PIXELS, Colour, DeepColour, FLIP_FRAMES, Ink, PatternId, START_COLOUR, START_FLIP, Shade,
    Shape, Tile, deepen, lane_colour,
};
use crate::panel::Mapping;
use serde::{Deserialize, Serialize};

/// A rectangle of ink on paper, in pixels from 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub x: u16,
    pub y: u16,
    pub width: u16,
    pub height: u16,
    pub ink: Colour,
    pub paper: Colour,
}

impl Window {
    /// The crosstalk test of the V260B1-L07's data sheet: black on grey, over the middle half.
    pub fn at_start(panel_width: u32, panel_height: u32) -> Self {
        let (columns, rows) = (middle_half(panel_width), middle_half(panel_height));
        Self {
            x: columns.start as u16,
            y: rows.start as u16,
            width: columns.len() as u16,
            height: rows.len() as u16,
            ink: [0; 3],
            paper: [128; 3],
        }
    }
}

/// What a picture depends on of a panel and its mode.
#[derive(Clone, Copy)]
pub struct Canvas {
    pub width: u32,
    pub height: u32,
    pub links: u32,
    pub mapping: Mapping,
}

/// The choices that a pattern's pixels depend on, besides the canvas.
#[derive(Clone, Copy)]
pub struct Scene {
    pub pattern: PatternId,
    pub colour: Colour,
    pub flip: [u8; 2],
    /// `None` is the window that a jig starts with.
    pub window: Option<Window>,
    /// The crosshair's column and row.
    pub cursor: Option<[u16; 2]>,
    pub tile: Tile,
}

impl Scene {
    pub fn at_start(pattern: PatternId) -> Self {
        Self {
            pattern,
            colour: START_COLOUR,
            flip: START_FLIP,
            window: None,
            cursor: None,
            tile: Tile::at_start(),
        }
    }

    /// One pixel as the link carries it: up to 255 a colour, or 1023 with ten bits. Frames count
    /// from the start of video.
    pub fn pixel(&self, canvas: Canvas, frame: u32, x: u32, y: u32) -> [u16; 3] {
        let on_cursor = self
            .cursor
            .is_some_and(|[column, row]| x == u32::from(column) || y == u32::from(row));
        self.painted(canvas, frame, x, y).map(|level| {
            // The far end of each colour, which no background can hide.
            let level = match (on_cursor, level >= 512) {
                (false, _) => level,
                (true, true) => 0,
                (true, false) => 1023,
            };
            match canvas.mapping {
                Mapping::Jeida18 => level >> 4 << 2,
                Mapping::Vesa24 | Mapping::Jeida24 => level >> 2,
                Mapping::Vesa30 | Mapping::Jeida30 => level,
            }
        })
    }

    fn painted(&self, canvas: Canvas, frame: u32, x: u32, y: u32) -> DeepColour {
        let pattern = &*self.pattern;
        let window = self
            .window
            .unwrap_or_else(|| Window::at_start(canvas.width, canvas.height));
        let side = |length, start: u16, size: u16| Side {
            length,
            links: canvas.links,
            window: start.into()..u32::from(start) + u32::from(size),
        };
        let across = side(canvas.width, window.x, window.width);
        let down = side(canvas.height, window.y, window.height);
        let inked = match pattern.shape {
            Shape::Both(columns, rows) => columns.holds(x, &across) && rows.holds(y, &down),
            Shape::Either(columns, rows) => columns.holds(x, &across) || rows.holds(y, &down),
            Shape::Alike(columns, rows) => columns.holds(x, &across) == rows.holds(y, &down),
            Shape::MovingBar => x / BAR_PIXELS == frame % canvas.width.div_ceil(BAR_PIXELS),
        };
        if !inked {
            let is_window = pattern.ink == Ink::Window;
            return deepen(if is_window {
                window.paper
            } else {
                [pattern.paper; 3]
            });
        }
        let ink = match pattern.ink {
            Ink::Fixed(colour) => deepen(colour),
            Ink::Solid => deepen(self.colour),
            Ink::Flip => deepen([self.flip[(frame / FLIP_FRAMES % 2) as usize]; 3]),
            Ink::Lane(lane) => lane_colour(lane, canvas.mapping),
            Ink::Window => deepen(window.ink),
        };
        let deep = |top: u32, fine: u32| (((top % 256) << 2) | (fine % 4)) as u16;
        let shade = match pattern.shade {
            Shade::Flat => [1023; 3],
            Shade::Ramp => [(x * 1024 / canvas.width) as u16; 3],
            Shade::Steps => deepen([(x * 16 / canvas.width * 17) as u8; 3]),
            Shade::Bars => [2, 4, 1].map(|bit| {
                if (x * 8 / canvas.width) & bit == 0 {
                    1023
                } else {
                    0
                }
            }),
            Shade::Coords => [
                deep(x, x / 256),
                deep(y, y / 256),
                deep((x / 8) ^ (y / 8), x + y),
            ],
            Shade::Tile => deepen(self.tile.pixel(x, y)),
        };
        [0, 1, 2].map(|c| ink[c] & shade[c])
    }
}
