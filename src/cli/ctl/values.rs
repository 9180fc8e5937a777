//! Values as people type them.

use crate::patterns::{Colour, Window};
use anyhow::{Context, Result, bail};

#[derive(clap::Args)]
pub struct WindowValues {
    /// Its first column, from 0
    x: u16,
    /// Its first row, from 0
    y: u16,
    /// Its width in pixels
    w: u16,
    /// Its height in pixels
    h: u16,
    /// Its colour: six hex digits, or red, green and blue from 0 to 255
    #[arg(long, value_name = "COLOUR", num_args = 1..=3, default_value = "ffffff")]
    ink: Vec<String>,
    /// The background's colour
    #[arg(long, value_name = "COLOUR", num_args = 1..=3, default_value = "000000")]
    paper: Vec<String>,
}

impl WindowValues {
    pub fn window(&self) -> Result<Window> {
        Ok(Window {
            x: self.x,
            y: self.y,
            width: self.w,
            height: self.h,
            ink: colour(&self.ink)?,
            paper: colour(&self.paper)?,
        })
    }
}

pub fn percent(text: &str) -> Result<u8> {
    let number = text.trim_end_matches('%').parse().ok();
    number
        .filter(|percent| *percent <= 100)
        .context("give a whole number from the panel's least duty to 100")
}

pub fn colour(words: &[String]) -> Result<Colour> {
    let text = words.join(" ");
    let hex = text.trim_start_matches('#').trim_start_matches("0x");
    if hex.len() == 6 && hex.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        let [_, red, green, blue] = u32::from_str_radix(hex, 16)?.to_be_bytes();
        return Ok([red, green, blue]);
    }
    let parts = text.split([',', ' ']).filter(|part| !part.is_empty());
    let levels: Option<Vec<u8>> = parts.map(|part| part.parse::<u8>().ok()).collect();
    levels.and_then(|levels| levels.try_into().ok()).with_context(|| {
        format!("{text:?} is not a colour; give six hex digits such as ff8000, or three numbers from 0 to 255")
    })
}

/// `None` for `off`.
pub fn place(words: &[String]) -> Result<Option<[u16; 2]>> {
    let text = words.join(" ");
    let numbers: Option<Vec<u16>> = text
        .split([',', ' '])
        .filter(|part| !part.is_empty())
        .map(|part| part.parse::<u16>().ok())
        .collect();
    match numbers.as_deref() {
        Some(&[x, y]) => Ok(Some([x, y])),
        _ if text.eq_ignore_ascii_case("off") => Ok(None),
        _ => bail!("{text:?} is no place; give a column and a row, counted from 0, or `off`"),
    }
}
