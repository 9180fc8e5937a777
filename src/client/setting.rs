//! What `ctl`, the page and a measurement can change, each checked against the jig as it was built.

use super::{Client, check_fault};
use crate::panel::Mapping;
use crate::patterns::{Colour, PatternId, Tile, Window};
use crate::protocol::{Identity, Request, Status};
use anyhow::{Context, Result, ensure};
use serde::Deserialize;

/// A colour, two greys, a window and a tile also bring up the pattern that shows them.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Setting {
    Pattern(PatternId),
    Colour(Colour),
    /// In per cent.
    Brightness(u8),
    Mapping(Mapping),
    Swap(bool),
    Flip([u8; 2]),
    Window(Window),
    /// `None` takes it away.
    Cursor(Option<[u16; 2]>),
    #[serde(skip)]
    Tile(Tile),
}

impl Client {
    pub fn status(&mut self) -> Result<Status> {
        self.ask(Request::Status)
    }

    pub fn set(&mut self, setting: Setting) -> Result<Status> {
        let shown =
            |requests: &[Request], pattern| [requests, &[Request::Pattern(pattern)]].concat();
        let requests = match setting {
            Setting::Pattern(pattern) => shown(&[], pattern),
            Setting::Colour(colour) => shown(&[Request::Colour(colour)], PatternId::SOLID),
            Setting::Flip(greys) => shown(&[Request::Flip(greys)], PatternId::FLIP),
            Setting::Tile(tile) => shown(&Request::tile(&tile), PatternId::TILE),
            Setting::Brightness(percent) => vec![Request::BrightnessPercent(percent)],
            Setting::Swap(on) => vec![Request::Swap(on)],
            Setting::Window(window) => {
                check_window(window, &self.status()?.built_for)?;
                shown(&Request::window(window), PatternId::WINDOW)
            }
            Setting::Mapping(mapping) => {
                check_mapping(mapping, self.status()?.built_for.mapping)?;
                vec![Request::Mapping(mapping)]
            }
            Setting::Cursor(to) => {
                if let Some(at) = to {
                    check_cursor(at, &self.status()?.built_for)?;
                }
                Request::cursor(to).to_vec()
            }
        };
        let replies = requests.into_iter().map(|request| self.ask(request));
        let mut replies = replies.collect::<Result<Vec<_>>>()?;
        Ok(replies.pop().expect("each setting has a request"))
    }

    pub fn clear_fault(&mut self) -> Result<Status> {
        let status = self.ask(Request::ClearFault)?;
        check_fault(&status).context("the fault came straight back")?;
        Ok(status)
    }
}

/// Both depths share their numbers, so the jig would take the one for the other.
fn check_mapping(mapping: Mapping, built: Mapping) -> Result<()> {
    ensure!(
        mapping.has_ten_bits() == built.has_ten_bits(),
        "this jig was built for {built}, and has no {mapping}; run `lvds-jig flash` with --mapping \
         {mapping}"
    );
    Ok(())
}

fn check_window(window: Window, built: &Identity) -> Result<()> {
    let (x, y, width, height) = (window.x, window.y, window.width, window.height);
    let fits = |start: u16, size: u16, side: u16| size > 0 && start < side && size <= side - start;
    ensure!(
        fits(x, width, built.width) && fits(y, height, built.height),
        "a window of {width}x{height} at {x}, {y} is empty, or does not fit the panel's {}x{} \
         pixels; X and Y count from 0",
        built.width,
        built.height
    );
    Ok(())
}

fn check_cursor([x, y]: [u16; 2], built: &Identity) -> Result<()> {
    ensure!(
        x < built.width && y < built.height,
        "{x}, {y} is outside the panel; X is 0 to {}, and Y 0 to {}",
        built.width.saturating_sub(1),
        built.height.saturating_sub(1)
    );
    Ok(())
}
