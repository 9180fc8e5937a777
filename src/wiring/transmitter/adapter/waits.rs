//! The time that the adapter's switches take, which every command must allow for.

use super::{BACKLIGHT_INPUT, BOARD, PANEL_INPUT, SupplyInput};
use crate::mode::Mode;
use crate::output::Output;
use crate::panel::Load;
use lvds_jig_bsp::board::Board;

/// On the board and output that the adapter fits: lengthens each wait that the panel file leaves
/// to its default, and adds a warning for each that it sets too short.
pub fn allow_for_adapter(mut mode: Mode, board: &Board) -> Mode {
    if !fits(&mode, board) {
        return mode;
    }
    for (input, load) in loads(&mode) {
        if mode.panel.power.is_default(load.wait) {
            mode.lengthen_wait(load.wait, input.needed_ms(&load));
        }
    }
    for warning in early_signals(&mode, board) {
        mode.warn(warning);
    }
    mode
}

/// A warning for each wait that can end before the adapter's switch has risen.
pub fn early_signals(mode: &Mode, board: &Board) -> Vec<String> {
    let fed = if mode.panel.backlight.is_switched() {
        2
    } else {
        1
    };
    let loads = loads(mode).into_iter().take(fed);
    loads
        .filter(|(input, load)| fits(mode, board) && input.faults(load).is_empty())
        .filter_map(|(input, load)| input.early_signal(&load))
        .collect()
}

fn fits(mode: &Mode, board: &Board) -> bool {
    mode.output == Output::Transmitter && board.name == BOARD
}

fn loads(mode: &Mode) -> [(SupplyInput, Load); 2] {
    [
        (PANEL_INPUT, Load::of_panel(&mode.panel, mode.lock_time)),
        (BACKLIGHT_INPUT, Load::of_backlight(&mode.panel)),
    ]
}

impl SupplyInput {
    fn needed_ms(self, load: &Load) -> f64 {
        self.risen_ms + load.lock_ms
    }

    fn early_signal(self, load: &Load) -> Option<String> {
        let (needed_ms, place) = (self.needed_ms(load), load.wait.place());
        let remedy = match load.wait_ms.max {
            most_ms if most_ms < needed_ms => format!(
                "That needs a wait of {needed_ms} ms, and {place} allows at most {most_ms} ms: use \
                 a faster switch of your own."
            ),
            _ => format!("In the panel file, set {place} to at least {needed_ms}."),
        };
        (load.wait_ms.typ < needed_ms).then(|| {
            format!(
                "The adapter's {} supply can take {} ms to come up, and signals would come \
                 sooner. {remedy}",
                self.load, self.risen_ms
            )
        })
    }
}
