//! Asking for pictures, and comparing each frame with the software rendering.

use super::Session;
use crate::patterns::{PatternId, Scene, Window};
use crate::protocol::Request;
use anyhow::Result;
use lvds_jig_sim::panel::Check;
use lvds_jig_sim::{Engine, Time};

impl<E: Engine> Session<'_, E> {
    /// Sets a window or a tile of its own just before that pattern's turn, while it does not show.
    pub(super) fn prepare_drawing(&mut self, pattern: PatternId) -> Result<()> {
        let requests = if pattern == PatternId::WINDOW {
            let panel = &self.design.mode.panel;
            // Odd edges fall between the two pixels of a link clock.
            let window = Window {
                x: (panel.width as u16 / 8) | 1,
                y: panel.height as u16 / 8,
                width: (panel.width as u16 / 2) & !1,
                height: panel.height as u16 / 3,
                ink: [0xa5, 0x3c, 0x0f],
                paper: [0x5a, 0xc3, 0xf0],
            };
            self.scene.window = Some(window);
            Request::window(window).to_vec()
        } else if pattern == PatternId::TILE {
            let tile = &mut self.scene.tile;
            (tile.width, tile.height) = (5, 3);
            let levels = tile.pixels.as_flattened_mut().as_flattened_mut();
            for (level, count) in levels.iter_mut().zip(0..=u8::MAX) {
                *level = count.wrapping_mul(37);
            }
            Request::tile(tile)
        } else {
            Vec::new()
        };
        requests
            .into_iter()
            .try_for_each(|request| self.send(request))
    }

    /// Its column and its row come by a request each.
    pub(super) fn show_cursor(&mut self, due_in: Time) -> Result<()> {
        let panel = &self.design.mode.panel;
        let [x, y] = [panel.width, panel.height].map(|length| length as u16 / 2);
        let steps = [[x, u16::MAX], [x, y]].into_iter();
        for (at, request) in steps.zip(Request::cursor(Some([x, y]))) {
            let next = Scene {
                cursor: Some(at),
                ..self.scene
            };
            self.show(next, request, "the cursor", due_in)?;
        }
        Ok(())
    }

    /// Asks for a picture, and waits for a whole frame of it.
    pub(super) fn show(
        &mut self,
        next: Scene,
        request: Request,
        what: &str,
        due_in: Time,
    ) -> Result<()> {
        if self.has_failed() {
            return Ok(());
        }
        self.next_scene = Some(next);
        self.send(request)?;
        self.wait_for(what, due_in, |s| s.next_scene.is_none())
    }

    pub(super) fn compare_frames(&mut self) {
        // Nobody reads the replies, and they must not pile up.
        self.simulator.received();
        while let Some(frame) = self.simulator.panel.take_frame() {
            let canvas = self.design.mode.canvas();
            let compare =
                |scene: &Scene| frame.difference(|x, y| scene.pixel(canvas, frame.number, x, y));
            let mut difference = compare(&self.scene);
            if let Some(next) = self.next_scene.filter(|_| frame.number > 0) {
                let from_next = compare(&next);
                if from_next.is_none() {
                    (self.scene, self.next_scene) = (next, None);
                }
                // A frame that is neither pattern is most likely the new one, gone wrong.
                difference = difference.and(from_next);
            }
            let is_kept = frame.number == self.script.frame && self.kept_frame.is_none()
                || difference.is_some();
            if is_kept
                && !self
                    .simulator
                    .panel
                    .report
                    .violations()
                    .any(|found| found.check == Check::Picture)
            {
                self.kept_frame = Some(frame);
            }
            self.simulator.panel.report.picture(difference);
            self.frames_compared += 1;
        }
    }
}
