//! One wire of a harness: its ends, and the parts between them.

use super::values::capitalised;
use crate::panel::{BacklightKind, Panel};
use crate::signal::Signal;
use serde::Serialize;
use strum::IntoStaticStr;

#[derive(Serialize)]
pub struct BoardPin {
    pub board_pin: String,
    pub ball: String,
}

/// A pin of one transmitter chip, or the same pin of both.
#[derive(Serialize)]
pub struct ChipPin {
    pub chips: Vec<&'static str>,
    pub chip_pin: u32,
    pub chip_pin_name: String,
    /// The pins of the pairs that bring this input's bit to the panel.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reaches_panel_pins: Vec<u32>,
}

#[derive(Serialize)]
pub struct Wire {
    pub signal: Signal,
    /// None for a wire that starts at a chip.
    #[serde(flatten)]
    pub board: Option<BoardPin>,
    #[serde(flatten)]
    pub chip: Option<ChipPin>,
    pub through: Circuit,
    pub to: Destination,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub panel_pin: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inverter_pin: Option<u32>,
    /// Where it ends, in words.
    #[serde(skip)]
    pub far_end: String,
}

/// The parts between a board pin and its destination.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "kebab-case")]
pub enum Circuit {
    Network,
    PullDown,
    PullUp,
    Divider,
    #[strum(to_string = "divider, filter")]
    DividerAndFilter,
    #[strum(to_string = "diode, pull-up")]
    DiodeAndPullUp,
    Comparator,
    #[strum(to_string = "plain wire")]
    Direct,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Destination {
    Panel,
    PanelSwitch,
    /// Also an LED driver.
    Inverter,
    InverterSwitch,
    Chip,
    /// The panel's supply, before its switch.
    PanelSupply,
    Ground,
    /// A button, LED, UART line or clock that a pin file moved to the connector.
    OwnPart,
}

/// Pins with one use that carry no signal, as the text and the drawing list them.
pub struct PinRow {
    pub purpose: String,
    pub pins: String,
    /// Whether a wrong wire here can destroy something.
    pub is_live: bool,
}

impl PinRow {
    pub fn new(purpose: &str, pins: String, is_live: bool) -> Self {
        Self {
            purpose: capitalised(purpose),
            pins,
            is_live,
        }
    }
}

/// What drives the backlight, as the text calls it.
pub fn driver_name(panel: &Panel) -> &'static str {
    match panel.backlight.kind {
        BacklightKind::Led => "LED driver",
        BacklightKind::Unknown => "backlight driver",
        _ => "inverter",
    }
}

impl Wire {
    /// Empty for a wire that starts at a chip.
    pub fn board_pin(&self) -> &str {
        self.board.as_ref().map_or("", |pin| &pin.board_pin)
    }

    pub fn ball(&self) -> &str {
        self.board.as_ref().map_or("", |pin| &pin.ball)
    }

    pub fn far_pin(&self) -> Option<u32> {
        self.panel_pin.or(self.inverter_pin)
    }
}
