//! The pictures that take several requests: the window, the cursor and the tile.

use super::Client;
use crate::patterns::{PatternId, Tile, Window};
use crate::protocol::{Request, Status};
use anyhow::{Result, ensure};

impl Client {
    pub fn show_window(&mut self, window: Window) -> Result<Status> {
        let built = self.ask(Request::Status)?.built_for;
        let Window {
            x,
            y,
            width,
            height,
            ..
        } = window;
        let fits =
            |start: u16, size: u16, side: u16| size > 0 && start < side && size <= side - start;
        ensure!(
            fits(x, width, built.width) && fits(y, height, built.height),
            "a window of {width}x{height} at {x}, {y} is empty, or does not fit the panel's {}x{} \
             pixels; X and Y count from 0",
            built.width,
            built.height
        );
        let show = Request::Pattern(PatternId::WINDOW);
        self.ask_each(Request::window(window), show)
    }

    /// `None` takes the cursor away.
    pub fn move_cursor(&mut self, to: Option<[u16; 2]>) -> Result<Status> {
        if let Some([x, y]) = to {
            let built = self.ask(Request::Status)?.built_for;
            ensure!(
                x < built.width && y < built.height,
                "{x}, {y} is outside the panel; X is 0 to {}, and Y 0 to {}",
                built.width.saturating_sub(1),
                built.height.saturating_sub(1)
            );
        }
        let [column, row] = Request::cursor(to);
        self.ask_each([column], row)
    }

    pub fn show_tile(&mut self, tile: &Tile) -> Result<Status> {
        self.ask_each(Request::tile(tile), Request::Pattern(PatternId::TILE))
    }

    fn ask_each(
        &mut self,
        first: impl IntoIterator<Item = Request>,
        last: Request,
    ) -> Result<Status> {
        for request in first {
            self.ask(request)?;
        }
        self.ask(last)
    }
}
