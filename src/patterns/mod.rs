//! The test patterns. One row of [`PATTERNS`] makes both the gateware and the software rendering.

mod id;
mod rgb;
mod rule;
mod scene;
#[cfg(test)]
mod tests;
mod tile;

pub use id::PatternId;
pub use rgb::Rgb;
pub use rule::{Rule, Side};
pub use scene::{Canvas, Scene, Window};
pub use tile::{NAMED_TILES, TILE_SIDE, Tile};

use crate::panel::Mapping;

/// Red, green, blue.
pub type Colour = [u8; 3];
/// The same with ten bits a colour.
pub type DeepColour = [u16; 3];

const WHITE: Colour = [255; 3];
/// The `solid` pattern's colour, and the `flip` pattern's levels, until the user sets others.
pub const START_COLOUR: Colour = [128; 3];
pub const START_FLIP: [u8; 2] = [32, 224];
/// These two are powers of two, as the gateware takes them from counter bits.
pub const FLIP_FRAMES: u32 = 16;
pub const BAR_PIXELS: u32 = 16;

/// Where the ink goes.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Where the column rule and the row rule both hold.
    Both(Rule, Rule),
    Either(Rule, Rule),
    /// Where they agree.
    Alike(Rule, Rule),
    /// A band that moves by its own width each frame.
    MovingBar,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Fixed(Colour),
    /// The user's colour.
    Solid,
    /// The user's two greys, in turn.
    Flip,
    /// Just the colour bits that this lane carries.
    Lane(u8),
    /// The window's own ink, on its own paper.
    Window,
}

/// Which bits of the ink each pixel keeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shade {
    Flat,
    Ramp,
    Steps,
    Bars,
    Coords,
    Tile,
}

#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub name: &'static str,
    /// What an operator should look for.
    pub reveals: &'static str,
    pub shape: Shape,
    pub ink: Ink,
    pub shade: Shade,
    /// The grey where there is no ink.
    pub paper: u8,
    /// Only a jig with a fifth lane has it.
    pub needs_ten_bits: bool,
}

impl Pattern {
    pub fn is_on_jig(&self, has_ten_bits: bool) -> bool {
        has_ten_bits || !self.needs_ten_bits
    }

    pub fn moves(&self) -> bool {
        matches!(self.shape, Shape::MovingBar) || self.ink == Ink::Flip
    }
}

const fn fill(name: &'static str, ink: Ink, shade: Shade, reveals: &'static str) -> Pattern {
    Pattern {
        name,
        reveals,
        shape: Shape::Both(Rule::All, Rule::All),
        ink,
        shade,
        paper: 0,
        needs_ten_bits: false,
    }
}

const fn flat(name: &'static str, colour: Colour, reveals: &'static str) -> Pattern {
    fill(name, Ink::Fixed(colour), Shade::Flat, reveals)
}

const fn ramp(name: &'static str, colour: Colour, reveals: &'static str) -> Pattern {
    fill(name, Ink::Fixed(colour), Shade::Ramp, reveals)
}

const fn figure(name: &'static str, shape: Shape, paper: u8, reveals: &'static str) -> Pattern {
    Pattern {
        shape,
        paper,
        ..flat(name, WHITE, reveals)
    }
}

/// On two links, the top half uses the odd link alone and the bottom half the even link.
const fn lane(name: &'static str, lane: u8) -> Pattern {
    let shape = Shape::Alike(Rule::OddLink, Rule::TopShare);
    let reveals = "Only this lane carries colour: a black or sparkling field is a fault on its \
        pair. On two links, the top half is the odd link and the bottom half the even link.";
    Pattern {
        shape,
        needs_ten_bits: lane == 4,
        ..fill(name, Ink::Lane(lane), Shade::Flat, reveals)
    }
}

/// A pattern's index is its number in the UART protocol, so new ones go at the end. At most 32.
#[rustfmt::skip]
pub const PATTERNS: &[Pattern] = &[
    fill("bars", Ink::Fixed(WHITE), Shade::Bars,
        "White, yellow, cyan, green, magenta, red, blue, black, with clean edges. A wrong or \
        missing colour is a swapped or dead lane."),
    flat("black", [0, 0, 0], "Bright dots, light leaking at the edges, and clouding."),
    flat("white", WHITE, "Dark dots, dust, stains and dim lamps."),
    flat("red", [255, 0, 0], "Dead red subpixels, and lit green or blue ones."),
    flat("green", [0, 255, 0], "Dead green subpixels, and lit red or blue ones."),
    flat("blue", [0, 0, 255], "Dead blue subpixels, and lit red or green ones."),
    flat("cyan", [0, 255, 255], "Red subpixels that stay lit show as white dots."),
    flat("magenta", [255, 0, 255], "Green subpixels that stay lit show as white dots."),
    flat("yellow", [255, 255, 0], "Blue subpixels that stay lit show as white dots."),
    fill("solid", Ink::Solid, Shade::Flat,
        "Any one colour, mid grey at first: blotches, faint lines and burnt-in images."),
    ramp("grey-ramp", WHITE,
        "A smooth rise from black to white. Repeated steps or false colours mean the wrong \
        mapping, or a lost bit."),
    ramp("red-ramp", [255, 0, 0], "A smooth rise. Bands mean a stuck or swapped red bit."),
    ramp("green-ramp", [0, 255, 0], "A smooth rise. Bands mean a stuck or swapped green bit."),
    ramp("blue-ramp", [0, 0, 255], "A smooth rise. Bands mean a stuck or swapped blue bit."),
    figure("v-stripes", Shape::Both(Rule::Even, Rule::All), 0,
        "One-pixel columns, the first white. A flat field or sparkle is a link or clock fault."),
    figure("h-stripes", Shape::Both(Rule::All, Rule::Even), 0,
        "One-pixel rows, the first white. Look for flicker, and for dead or doubled rows."),
    figure("checker", Shape::Alike(Rule::Squares, Rule::Squares), 0,
        "16-pixel squares. Combed edges mean that the odd and even links are swapped."),
    figure("grid", Shape::Either(Rule::GridLines, Rule::GridLines), 0,
        "Lines 32 pixels apart and a one-pixel border. A missing side means a shifted picture."),
    figure("crosstalk", Shape::Both(Rule::MiddleHalf, Rule::MiddleHalf), 128,
        "A white window on grey. Shadows above, below or beside it are crosstalk."),
    figure("uniformity", Shape::Both(Rule::MeterPoints, Rule::MeterPoints), 128,
        "Nine white patches at 10, 50 and 90 % of the panel, for a light meter."),
    fill("flip", Ink::Flip, Shade::Flat,
        "Two greys in turn, 16 frames each: response time, for a photodiode."),
    figure("moving-bar", Shape::MovingBar, 0,
        "A bar that moves 16 pixels a frame. Look for smear, tearing and stalls."),
    lane("lane-0", 0),
    lane("lane-1", 1),
    lane("lane-2", 2),
    lane("lane-3", 3),
    fill("coords", Ink::Fixed(WHITE), Shade::Coords,
        "Each pixel's colour is its position. It moves every bit, and shows any swap, slip or \
        shift."),
    fill("grey-steps", Ink::Fixed(WHITE), Shade::Steps,
        "Sixteen even steps from black to white. Each should be flat, neutral, and distinct from \
        its neighbours."),
    Pattern { shape: Shape::Both(Rule::Window, Rule::Window), ..fill("window", Ink::Window, Shade::Flat,
        "Any rectangle in any two colours, set by `ctl window`. At first it is black on grey, for \
        a crosstalk test.") },
    fill("tile", Ink::Fixed(WHITE), Shade::Tile,
        "A small tile, repeated, set by `ctl tile`. At first it is `flicker-dot`, which flickers \
        if VCOM is wrong."),
    lane("lane-4", 4),
];

/// Repeats each colour's two highest bits below it, so that 255 becomes 1023.
pub fn deepen(colour: Colour) -> DeepColour {
    colour.map(|level| (u16::from(level) << 2) | u16::from(level >> 6))
}

/// The colour that sets every data bit of one lane, and no other.
pub fn lane_colour(lane: u8, mapping: Mapping) -> DeepColour {
    let vesa: [Colour; 4] = [[0x3f, 0x01, 0], [0, 0x3e, 0x03], [0, 0, 0x3c], [0xc0; 3]];
    let Some(levels) = vesa.get(usize::from(lane)) else {
        return [if mapping.is_vesa() { 0x300 } else { 0x003 }; 3];
    };
    // Lanes 0 to 3 carry a colour's top eight bits, except in vesa-30.
    levels.map(|level| match mapping {
        Mapping::Vesa30 => level.into(),
        Mapping::Vesa24 => u16::from(level) << 2,
        _ => u16::from(level.rotate_left(2)) << 2,
    })
}
