//! The test patterns. One row of [`PATTERNS`] makes both the gateware and the software rendering.

use crate::mode::Mode;
use crate::panel::Mapping;
use crate::suggest;
use anyhow::{Result, anyhow};

/// Red, green, blue.
pub type Colour = [u8; 3];

const WHITE: Colour = [255; 3];
/// The `solid` pattern's colour, and the `flip` pattern's levels, until the user sets others.
pub const START_COLOUR: Colour = [128; 3];
pub const START_FLIP: [u8; 2] = [32, 224];
/// These two are powers of two, as the gateware takes them from counter bits.
pub const FLIP_FRAMES: u32 = 16;
pub const BAR_PIXELS: u32 = 16;

/// A place along the width or the height of a panel.
#[derive(Clone, Copy)]
pub struct Place {
    pub at: u32,
    pub length: u32,
    pub links: u32,
}

/// Picks columns or rows. It is cheap in gateware if it repeats every 32, or changes seldom.
pub type Rule = fn(Place) -> bool;

/// Where the ink goes.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Where the column rule and the row rule both hold.
    Both(Rule, Rule),
    Either(Rule, Rule),
    /// Where they agree.
    Alike(Rule, Rule),
    /// A band that moves by its own width each frame.
    MovingBar,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Ink {
    Fixed(Colour),
    /// The user's colour.
    Solid,
    /// The user's two greys, in turn.
    Flip,
    /// Just the colour bits that this lane carries.
    Lane(u8),
}

/// Which bits of the ink each pixel keeps.
#[derive(Clone, Copy, PartialEq)]
pub enum Shade {
    Flat,
    Ramp,
    Bars,
    Coords,
}

#[derive(Clone, Copy)]
pub struct Pattern {
    pub name: &'static str,
    /// What an operator should look for.
    pub reveals: &'static str,
    pub shape: Shape,
    pub ink: Ink,
    pub shade: Shade,
    /// The grey where there is no ink.
    pub paper: u8,
}

const fn fill(name: &'static str, ink: Ink, shade: Shade, reveals: &'static str) -> Pattern {
    Pattern {
        name,
        reveals,
        shape: Shape::Both(all, all),
        ink,
        shade,
        paper: 0,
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
    let shape = Shape::Alike(
        |x| x.at % x.links == 0,
        |y| y.at < y.length.div_ceil(y.links),
    );
    let reveals = "Only this lane carries colour: a black or sparkling field is a fault on its \
        pair. On two links, the top half is the odd link and the bottom half the even link.";
    Pattern {
        shape,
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
    figure("v-stripes", Shape::Both(even, all), 0,
        "One-pixel columns, the first white. A flat field or sparkle is a link or clock fault."),
    figure("h-stripes", Shape::Both(all, even), 0,
        "One-pixel rows, the first white. Look for flicker, and for dead or doubled rows."),
    figure("checker", Shape::Alike(squares, squares), 0,
        "16-pixel squares. Combed edges mean that the odd and even links are swapped."),
    figure("grid", Shape::Either(grid_lines, grid_lines), 0,
        "Lines 32 pixels apart and a one-pixel border. A missing side means a shifted picture."),
    figure("crosstalk", Shape::Both(middle_half, middle_half), 128,
        "A white window on grey. Shadows above, below or beside it are crosstalk."),
    figure("uniformity", Shape::Both(meter_points, meter_points), 128,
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
];

fn all(_: Place) -> bool {
    true
}

fn even(place: Place) -> bool {
    place.at.is_multiple_of(2)
}

fn squares(place: Place) -> bool {
    place.at % 32 < 16
}

fn grid_lines(place: Place) -> bool {
    place.at.is_multiple_of(32) || place.at + 1 == place.length
}

fn middle_half(Place { at, length, .. }: Place) -> bool {
    (length / 4..length - length / 4).contains(&at)
}

fn meter_points(Place { at, length, .. }: Place) -> bool {
    [1, 5, 9]
        .iter()
        .any(|tenths| at.abs_diff(length * tenths / 10) <= length / 32)
}

/// The columns of `bars` that have red, green and blue.
pub const BAR_RULES: [Rule; 3] = [
    |x| (x.at * 8 / x.length) & 2 == 0,
    |x| (x.at * 8 / x.length) & 4 == 0,
    |x| (x.at * 8 / x.length) & 1 == 0,
];

/// The colour that sets every data bit of one lane, and no other.
pub fn lane_colour(lane: u8, mapping: Mapping) -> Colour {
    let vesa: [Colour; 4] = [[0x3f, 0x01, 0], [0, 0x3e, 0x03], [0, 0, 0x3c], [0xc0; 3]];
    let turn = if mapping == Mapping::Vesa24 { 0 } else { 2 };
    vesa[usize::from(lane)].map(|byte| byte.rotate_left(turn))
}

/// A pattern's number, from its name.
pub fn named(name: &str) -> Result<u8> {
    let names: Vec<&str> = PATTERNS.iter().map(|pattern| pattern.name).collect();
    let wanted = name.trim().to_lowercase().replace("gray", "grey");
    let found = names.iter().position(|name| *name == wanted);
    found
        .map(|number| number as u8)
        .ok_or_else(|| anyhow!("unknown pattern; {}", suggest::remedy(name, &names)))
}

/// The choices that a pattern's pixels depend on, besides the mode.
#[derive(Clone, Copy)]
pub struct Scene {
    pub pattern: u8,
    pub colour: Colour,
    pub flip: [u8; 2],
}

impl Scene {
    pub fn at_start(pattern: u8) -> Self {
        Self {
            pattern,
            colour: START_COLOUR,
            flip: START_FLIP,
        }
    }

    /// The software rendering of one pixel, as the link carries it. Frames count from the start
    /// of video.
    pub fn pixel(&self, mode: &Mode, frame: u32, x: u32, y: u32) -> Colour {
        let pattern = &PATTERNS[usize::from(self.pattern)];
        let panel = &mode.panel;
        let column = Place {
            at: x,
            length: panel.width,
            links: panel.links,
        };
        let row = Place {
            at: y,
            length: panel.height,
            links: panel.links,
        };
        let inked = match pattern.shape {
            Shape::Both(columns, rows) => columns(column) && rows(row),
            Shape::Either(columns, rows) => columns(column) || rows(row),
            Shape::Alike(columns, rows) => columns(column) == rows(row),
            Shape::MovingBar => x / BAR_PIXELS == frame % panel.width.div_ceil(BAR_PIXELS),
        };
        let ink = match pattern.ink {
            Ink::Fixed(colour) => colour,
            Ink::Solid => self.colour,
            Ink::Flip => [self.flip[(frame / FLIP_FRAMES % 2) as usize]; 3],
            Ink::Lane(lane) => lane_colour(lane, mode.mapping),
        };
        let shade = match pattern.shade {
            Shade::Flat => WHITE,
            Shade::Ramp => [(x * 256 / panel.width) as u8; 3],
            Shade::Bars => BAR_RULES.map(|rule| if rule(column) { 255 } else { 0 }),
            Shade::Coords => [x as u8, y as u8, ((x / 8) ^ (y / 8)) as u8],
        };
        let sent_bits = if mode.mapping == Mapping::Jeida18 {
            0xfc
        } else {
            0xff
        };
        [0, 1, 2].map(|c| {
            sent_bits
                & if inked {
                    ink[c] & shade[c]
                } else {
                    pattern.paper
                }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Panel, Timing};

    #[test]
    fn released_patterns_keep_their_numbers() {
        let released = "bars black white red green blue cyan magenta yellow solid grey-ramp \
            red-ramp green-ramp blue-ramp v-stripes h-stripes checker grid crosstalk uniformity \
            flip moving-bar lane-0 lane-1 lane-2 lane-3 coords";
        for (name, number) in released.split(' ').zip(0..) {
            assert_eq!(named(name).unwrap(), number);
        }
        assert!(PATTERNS.len() <= 32);
        assert!(
            named("bras")
                .unwrap_err()
                .to_string()
                .contains("did you mean `bars`")
        );
    }

    #[test]
    fn the_gallery_is_current() {
        let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
        let page = std::fs::read_to_string(docs.join("patterns.md")).unwrap();
        let panel = Panel::load(docs.join("gallery/panel.toml")).unwrap();
        let mode = Mode::solve(&panel, Timing::Rated, None).unwrap();
        for (Pattern { name, reveals, .. }, number) in PATTERNS.iter().zip(0..) {
            let stale = format!("{name}: run docs/gallery/make.sh");
            let png = std::fs::read(docs.join(format!("gallery/{name}.png"))).expect(&stale);
            let mut reader = png::Decoder::new(std::io::Cursor::new(png))
                .read_info()
                .unwrap();
            let mut shown = vec![0; reader.output_buffer_size().unwrap()];
            reader.next_frame(&mut shown).unwrap();
            let rendered = (0..panel.width * panel.height).flat_map(|at| {
                Scene::at_start(number).pixel(&mode, 2, at % panel.width, at / panel.width)
            });
            assert!(rendered.eq(shown) && page.contains(reveals), "{stale}");
        }
    }

    #[test]
    fn landmarks_are_where_the_descriptions_put_them() {
        let mode = Mode::solve(&Panel::load("G260J1-L05").unwrap(), Timing::Rated, None).unwrap();
        let at = |name, frame, x, y| {
            let [red, green, blue] =
                Scene::at_start(named(name).unwrap()).pixel(&mode, frame, x, y);
            u32::from_be_bytes([0, red, green, blue])
        };
        let bars = [
            0xffffff, 0xffff00, 0x00ffff, 0x00ff00, 0xff00ff, 0xff0000, 0x0000ff, 0,
        ];
        assert_eq!(
            [0, 240, 480, 959, 960, 1200, 1679, 1680].map(|x| at("bars", 0, x, 5)),
            bars
        );
        assert_eq!(at("coords", 0, 300, 1000), 0x2c_e8_58);
        assert_eq!(
            [0, 960, 1919].map(|x| at("red-ramp", 0, x, 0)),
            [0, 0x800000, 0xff0000]
        );
        assert_eq!(
            [(1919, 7), (7, 1199), (1918, 7)].map(|(x, y)| at("grid", 0, x, y) & 1),
            [1, 1, 0]
        );
        assert_eq!(
            [479, 480].map(|x| at("crosstalk", 0, x, 600)),
            [0x808080, 0xffffff]
        );
        assert_eq!(
            [192, 500].map(|x| at("uniformity", 0, x, 1080)),
            [0xffffff, 0x808080]
        );
        assert_eq!(
            [15, 16, 32].map(|frame| at("flip", frame, 0, 0)),
            [0x202020, 0xe0e0e0, 0x202020]
        );
        assert_eq!(
            [1, 2, 122].map(|frame| at("moving-bar", frame, 32, 0) & 1),
            [0, 1, 1]
        );
        assert_eq!(
            [(0, 0), (1, 0), (1, 600)].map(|(x, y)| at("lane-3", 0, x, y)),
            [0xc0c0c0, 0, 0xc0c0c0]
        );
    }
}
