//! Everything between the board's connector and a panel: wires, parts and margins.
//!
//! The supply, the control lines and their parts are the same on every output. Each output has a
//! folder, which brings the wires and parts that carry video, and their timing budget.

mod board_power;
mod connectors;
mod direct;
mod harness;
mod look_alikes;
mod margins;
mod parts;
pub mod report;
mod supply;
pub mod svg;
mod switch;
#[cfg(test)]
mod tests;
mod transmitter;
mod values;
mod wire;

pub use transmitter::adapter::waits::allow_for_adapter;

use crate::build::boards;
use crate::mode::Mode;
use crate::output::Output;
use crate::panel::Mapping;
use anyhow::Result;
use harness::Harness;
use lvds_jig_bsp::{board::Board, pins::Pinout};
use parts::Parts;
use serde::Serialize;
use supply::{Guard, PanelSupply};
use transmitter::adapter;

/// What `wiring --json` prints. Scripts rely on these keys, and on those of the types inside.
#[derive(Serialize)]
pub struct Wiring {
    supply: PanelSupply,
    supply_guard: Guard,
    panel: String,
    board: String,
    output: Output,
    mapping: Mapping,
    #[serde(skip)]
    title: String,
    #[serde(flatten)]
    harness: Harness,
    parts: Parts,
    #[serde(flatten)]
    stage: Stage,
    /// What to settle before power is applied.
    pub warnings: Vec<String>,
    assumed: Vec<String>,
}

/// What is being wired.
#[derive(Clone, Copy)]
struct Jig<'a> {
    mode: &'a Mode,
    board: &'a Board,
    pinout: &'a Pinout,
    /// Whether `pinout` is a user's own.
    has_own_pins: bool,
}

/// An output's own parts and budget. It lays out the text and the page around the shared sections.
///
/// Its keys join the top level of the JSON, and `timing.closes` is among them.
#[derive(Serialize)]
#[serde(untagged)]
enum Stage {
    Direct(Box<direct::Direct>),
    Transmitter(Box<transmitter::Transmitter>),
    OnAdapter(Box<adapter::OnAdapter>),
}

/// What each step of the design has to tell the user, beside its figures.
#[derive(Default)]
struct Remarks {
    warnings: Vec<String>,
    assumed: Vec<String>,
}

impl Wiring {
    /// For a drawing of a panel file that may not be the right one.
    pub fn doubt_supply(&mut self, reason: &str) {
        self.supply.is_unconfirmed = true;
        self.warnings.insert(0, reason.into());
    }

    /// Without `own_pins`, the jig has the board's pins for the mode's output.
    pub fn design(mode: &Mode, board: &Board, own_pins: Option<&Pinout>) -> Result<Self> {
        let mode = &allow_for_adapter(mode.clone(), board);
        let default_pins = boards::pinout(board, mode.output)?;
        let jig = Jig {
            mode,
            board,
            pinout: own_pins.unwrap_or(&default_pins),
            has_own_pins: own_pins.is_some(),
        };
        let panel = &mode.panel;
        let mut remarks = Remarks::default();
        look_alikes::warn(panel, &mut remarks)?;
        let supply = PanelSupply::new(panel, &mut remarks);
        let (harness, stage) = match mode.output {
            Output::Direct => direct::design(jig, &mut remarks)?,
            Output::Transmitter => transmitter::design(jig, &mut remarks)?,
        };
        remarks
            .warnings
            .extend(adapter::waits::early_signals(mode, board));
        let on_adapter = matches!(stage, Stage::OnAdapter(_)).then_some(adapter::ERR_AND_GROUND);
        harness.warn_of_open_err(on_adapter, &mut remarks);
        let parts = Parts::new(mode, &harness, &mut remarks);
        remarks.assumed.extend_from_slice(&panel.source.assumed);
        Ok(Self {
            supply,
            supply_guard: Guard::new(panel, jig.pinout),
            panel: panel.name.clone(),
            board: board.name.clone(),
            output: mode.output,
            mapping: mode.mapping,
            title: format!(
                "{} on the {}, {} output: {}, {:.0} Mb/s a lane",
                panel.name,
                board.title,
                mode.output,
                mode.mapping,
                mode.lane_mbps()
            ),
            harness,
            parts,
            stage,
            warnings: remarks.warnings,
            assumed: remarks.assumed,
        })
    }
}

impl Remarks {
    fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(text.into());
    }

    fn assume(&mut self, text: impl Into<String>) {
        self.assumed.push(text.into());
    }
}
