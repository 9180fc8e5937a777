//! The small picture that the `tile` pattern repeats: a named one, or the user's own PNG.

use super::Colour;
use crate::{suggest, text};
use anyhow::{Context, Result, bail, ensure};
use png::{ColorType, Decoder, Transformations};
use std::io::Cursor;
use std::path::Path;

/// The most pixels along each side.
pub const TILE_SIDE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tile {
    pub width: usize,
    pub height: usize,
    /// By row, then column.
    pub pixels: [[Colour; TILE_SIDE]; TILE_SIDE],
}

pub struct NamedTile {
    pub name: &'static str,
    pub reveals: &'static str,
    /// A row a word and a subpixel a character, red first. `#` is lit.
    subpixels: &'static str,
    level: u8,
}

/// A panel alternates its drive polarity in one of these schemes. Lighting only the subpixels of
/// one polarity makes a wrong VCOM flicker, most of all at half grey.
#[rustfmt::skip]
pub const NAMED_TILES: [NamedTile; 8] = [
    NamedTile { name: "flicker-dot", subpixels: "#.#.#. .#.#.#", level: 128,
        reveals: "Flickers with a wrong VCOM on a panel with dot inversion." },
    NamedTile { name: "flicker-2-dot", subpixels: "#.#.#. #.#.#. .#.#.# .#.#.#", level: 128,
        reveals: "The same for two-line dot inversion." },
    NamedTile { name: "flicker-column", subpixels: "#.#.#.", level: 128,
        reveals: "The same for column inversion." },
    NamedTile { name: "flicker-row", subpixels: "### ...", level: 128,
        reveals: "The same for row inversion." },
    NamedTile { name: "subpixel-stripes", subpixels: "#.#.#.", level: 255,
        reveals: "Every other subpixel column: the heaviest load on most column drivers." },
    NamedTile { name: "red-stripes", subpixels: "#.....", level: 255,
        reveals: "Single red subpixels, in every other column. A short to a neighbour tints them." },
    NamedTile { name: "green-stripes", subpixels: ".#....", level: 255,
        reveals: "The same for green." },
    NamedTile { name: "blue-stripes", subpixels: "..#...", level: 255,
        reveals: "The same for blue." },
];

impl NamedTile {
    fn tile(&self) -> Tile {
        let rows: Vec<&[u8]> = self.subpixels.split(' ').map(str::as_bytes).collect();
        Tile::drawn(rows[0].len() / 3, rows.len(), |x, y| {
            [0, 1, 2].map(|c| {
                if rows[y][3 * x + c] == b'#' {
                    self.level
                } else {
                    0
                }
            })
        })
    }
}

impl Tile {
    /// What a jig holds until it is sent another.
    pub fn at_start() -> Self {
        NAMED_TILES[0].tile()
    }

    pub fn drawn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> Colour,
    ) -> Self {
        let mut pixels = [[[0; 3]; TILE_SIDE]; TILE_SIDE];
        for (y, row) in pixels.iter_mut().enumerate().take(height) {
            for (x, place) in row.iter_mut().enumerate().take(width) {
                *place = pixel(x, y);
            }
        }
        Self {
            width,
            height,
            pixels,
        }
    }

    /// A named tile, in any letter case, or else the PNG at that path.
    pub fn load(name_or_path: &Path) -> Result<Self> {
        let name = name_or_path.to_string_lossy();
        let named = NAMED_TILES
            .iter()
            .find(|tile| tile.name.eq_ignore_ascii_case(name.trim()));
        if let Some(named) = named {
            return Ok(named.tile());
        }
        if !name.contains(['/', '\\', '.']) && !name_or_path.exists() {
            let remedy = suggest::remedy(&name, &NAMED_TILES.map(|tile| tile.name));
            bail!("unknown tile; {remedy}, or the path of a PNG");
        }
        Self::from_png(&text::read_file_bytes(name_or_path)?).with_context(|| name.into_owned())
    }

    fn from_png(bytes: &[u8]) -> Result<Self> {
        const UNREADABLE: &str = "it is no PNG, or a damaged one; save it again as PNG";
        let mut decoder = Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().context(UNREADABLE)?;
        let (width, height) = reader.info().size();
        let (width, height) = (width as usize, height as usize);
        ensure!(
            width.max(height) <= TILE_SIDE,
            "it is {width}x{height}, and a tile has at most {TILE_SIDE}x{TILE_SIDE} pixels; crop it \
             to one repeat"
        );
        let mut samples = vec![0; reader.output_buffer_size().context(UNREADABLE)?];
        let frame = reader.next_frame(&mut samples).context(UNREADABLE)?;
        let channels = frame.color_type.samples();
        // What is transparent shows the dark panel behind it.
        let over_black = |level: u8, alpha: u8| (u16::from(level) * u16::from(alpha) / 255) as u8;
        Ok(Self::drawn(
            frame.width as usize,
            frame.height as usize,
            |x, y| {
                let at = &samples[y * frame.line_size + x * channels..];
                match frame.color_type {
                    ColorType::Grayscale => [at[0]; 3],
                    ColorType::GrayscaleAlpha => [over_black(at[0], at[1]); 3],
                    ColorType::Rgba => [0, 1, 2].map(|c| over_black(at[c], at[3])),
                    ColorType::Rgb | ColorType::Indexed => [at[0], at[1], at[2]],
                }
            },
        ))
    }

    pub fn pixel(&self, x: u32, y: u32) -> Colour {
        self.pixels[y as usize % self.height][x as usize % self.width]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use png::BitDepth;

    fn png(width: u32, colour: ColorType, depth: BitDepth, samples: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, 1);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if colour == ColorType::Indexed {
            encoder.set_palette(&[0, 0, 0, 1, 2, 3][..]);
        }
        encoder
            .write_header()
            .unwrap()
            .write_image_data(samples)
            .unwrap();
        bytes
    }

    #[test]
    fn reads_every_kind_of_png() {
        use {BitDepth::*, ColorType::*};
        for (colour, depth, samples, second) in [
            (Rgb, Eight, &[0, 0, 0, 1, 2, 3][..], [1, 2, 3]),
            (
                Rgb,
                Sixteen,
                &[0, 0, 0, 0, 0, 0, 1, 9, 2, 9, 3, 9],
                [1, 2, 3],
            ),
            (Rgba, Eight, &[9, 9, 9, 0, 255, 10, 0, 51], [51, 2, 0]),
            (Grayscale, One, &[0b0100_0000], [255; 3]),
            (GrayscaleAlpha, Eight, &[9, 0, 7, 255], [7; 3]),
            (Indexed, Two, &[0b0001_0000], [1, 2, 3]),
        ] {
            let tile = Tile::from_png(&png(2, colour, depth, samples)).unwrap();
            assert_eq!(
                [tile.pixel(2, 5), tile.pixel(3, 5)],
                [[0; 3], second],
                "{colour:?}"
            );
        }
    }

    #[test]
    fn says_what_is_wrong_with_a_bad_one() {
        let wide = png(9, ColorType::Grayscale, BitDepth::Eight, &[0; 9]);
        assert!(
            Tile::from_png(&wide)
                .unwrap_err()
                .to_string()
                .contains("it is 9x1")
        );
        let good = png(8, ColorType::Grayscale, BitDepth::Eight, &[0; 8]);
        for length in 0..good.len() - 20 {
            assert!(
                Tile::from_png(&good[..length])
                    .unwrap_err()
                    .to_string()
                    .contains("damaged")
            );
        }
        let unknown = Tile::load("flicker-dots".as_ref()).unwrap_err();
        assert!(unknown.to_string().contains("did you mean `flicker-dot`"));
    }

    #[test]
    fn the_flicker_tiles_light_one_polarity() {
        for (name, polarity) in [
            (
                "flicker-dot",
                (|column, row| column + row) as fn(u32, u32) -> u32,
            ),
            ("flicker-2-dot", |column, row| column + row / 2),
            ("flicker-column", |column, _| column),
            ("flicker-row", |_, row| row),
        ] {
            let tile = Tile::load(name.as_ref()).unwrap();
            for (column, row) in (0..24).flat_map(|column| (0..8).map(move |row| (column, row))) {
                let level = tile.pixel(column / 3, row)[column as usize % 3];
                assert_eq!(
                    level,
                    [128, 0][polarity(column, row) as usize % 2],
                    "{name}"
                );
            }
        }
    }
}
