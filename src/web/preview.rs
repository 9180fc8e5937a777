//! Pictures drawn in software from the jig's settings. They show what was asked for, not what was
//! sent.

use crate::patterns::{Canvas, Colour, PatternId, Scene, Window};
use crate::protocol::Status;
use anyhow::{Context, Result};

/// A thumbnail is the pattern on a panel of this size.
const THUMBNAIL: [u16; 2] = [160, 96];
/// A pattern of single pixels would blur to grey, so its thumbnail is enlarged this much.
const ZOOM: u16 = 8;
/// Late enough for the moving bar to have left the edge.
const FRAME: u32 = 2;

pub fn whole(status: &Status) -> Result<Vec<u8>> {
    let scene = status
        .scene()
        .context("this release does not know the jig's pattern")?;
    let size = [status.built_for.width, status.built_for.height];
    encode(size, |x, y| colour_at(&scene, canvas(status, size), x, y))
}

pub fn thumbnail(status: &Status, pattern: PatternId) -> Result<Vec<u8>> {
    let built = &status.built_for;
    let scaled = |at: u16, from: u16, to: u16| {
        (u32::from(at) * u32::from(to) / u32::from(from.max(1))) as u16
    };
    let across = |at| scaled(at, built.width, THUMBNAIL[0]);
    let down = |at| scaled(at, built.height, THUMBNAIL[1]);
    let scene = Scene {
        colour: status.colour,
        flip: status.flip,
        window: status.window.map(|window| Window {
            x: across(window.x),
            y: down(window.y),
            width: across(window.width).max(1),
            height: down(window.height).max(1),
            ..window
        }),
        ..Scene::at_start(pattern)
    };
    let whole = canvas(status, THUMBNAIL);
    let square =
        |at: u16| [(0, 0), (1, 0), (0, 1)].map(|(x, y)| colour_at(&scene, whole, at + x, at + y));
    let corner = square(0);
    let is_fine = corner != [corner[0]; 3] && corner == square(2);
    let zoom = if is_fine { ZOOM } else { 1 };
    let shown = canvas(status, THUMBNAIL.map(|length| length / zoom));
    encode(THUMBNAIL, |x, y| {
        colour_at(&scene, shown, x / zoom, y / zoom)
    })
}

fn canvas(status: &Status, [width, height]: [u16; 2]) -> Canvas {
    Canvas {
        width: width.into(),
        height: height.into(),
        links: status.built_for.links.into(),
        mapping: status.mapping,
    }
}

fn colour_at(scene: &Scene, canvas: Canvas, x: u16, y: u16) -> Colour {
    let extra_bits = if canvas.mapping.has_ten_bits() { 2 } else { 0 };
    let levels = scene.pixel(canvas, FRAME, x.into(), y.into());
    levels.map(|level| (level >> extra_bits) as u8)
}

fn encode([width, height]: [u16; 2], colour_at: impl Fn(u16, u16) -> Colour) -> Result<Vec<u8>> {
    let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let pixels: Vec<Colour> = places.map(|(x, y)| colour_at(x, y)).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width.into(), height.into());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
