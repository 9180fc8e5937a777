//! Which board pin goes to which pin of the panel and of its backlight.

use super::board_power::{BoardPower, nearest};
use super::connectors::Connectors;
use super::wire::{BoardPin, Circuit, Destination, Wire, driver_name};
use super::{Jig, Remarks};
use crate::panel::Connector;
use crate::signal::{EDID_LINES, Lane, Link, Pair, Signal};
use serde::Serialize;

#[derive(Serialize)]
pub struct Harness {
    pub wires: Vec<Wire>,
    /// Signals on the board's connector that this panel has no use for.
    pub unwired: Vec<Unwired>,
    #[serde(flatten)]
    pub connectors: Connectors,
    pub board_power: BoardPower,
}

#[derive(Serialize)]
pub struct Unwired {
    signal: Signal,
    #[serde(flatten)]
    at: BoardPin,
}

impl Harness {
    /// Adds the lines that every output has to an output's own wires.
    pub fn new(jig: Jig, mut wires: Vec<Wire>, remarks: &mut Remarks) -> Self {
        let mut unwired = Vec::new();
        for signal in jig.pinout.signals().filter_map(Signal::named) {
            let is_wired = wires.iter().any(|wire| wire.signal == signal);
            let Some(at) = jig.board_pin(signal).filter(|_| !is_wired) else {
                continue;
            };
            match route(signal, jig) {
                Some((through, to)) => wires.push(jig.wire(signal, through, to)),
                None => unwired.push(Unwired { signal, at }),
            }
        }
        let wired_pins: Vec<&str> = wires.iter().map(Wire::board_pin).collect();
        Self {
            connectors: Connectors::new(&jig.mode.panel, &wires, remarks),
            board_power: BoardPower::beside(&wired_pins, jig.board),
            wires,
            unwired,
        }
    }

    pub fn reaches(&self, to: Destination) -> bool {
        self.wires.iter().any(|wire| wire.to == to)
    }

    pub fn count(&self, through: Circuit) -> usize {
        self.through(through).count()
    }

    pub fn through(&self, circuit: Circuit) -> impl Iterator<Item = &Wire> {
        let wires = self.wires.iter();
        wires.filter(move |wire| wire.through == circuit)
    }

    /// The board's 3.3 V pin that is nearest to a wire.
    pub fn supply_pin_near(&self, wire: &Wire) -> &str {
        nearest(&self.board_power.supply_3v3_pins, wire.board_pin())
    }

    /// A watched ERR that is left open reads as a fault. `on_adapter` names the pins to join there.
    pub fn warn_of_open_err(&self, on_adapter: Option<&str>, remarks: &mut Remarks) {
        let is_in_doubt =
            |wire: &&Wire| wire.signal == Signal::InverterErr && wire.far_pin().is_none();
        let Some(wire) = self.wires.iter().find(is_in_doubt) else {
            return;
        };
        let pin = wire.board_pin();
        let own = format!(
            "board pin {pin} to {}",
            nearest(&self.board_power.ground_pins, pin)
        );
        let lead = match wire.to {
            Destination::Ground => "This backlight has no ERR pin, so",
            _ => "If the backlight has no ERR pin,",
        };
        remarks.warn(format!(
            "An open ERR reads as a fault, and shuts the panel down. {lead} ground it: join {}. Or \
             set `watch_err = false` under [backlight].",
            on_adapter.unwrap_or(&own)
        ));
    }

    pub fn unwired_sentence(&self) -> Option<String> {
        let pins: Vec<&str> = self.unwired.iter().map(|pin| &*pin.at.board_pin).collect();
        (!pins.is_empty()).then(|| format!("Leave these board pins unwired: {}.", pins.join(", ")))
    }
}

/// How a signal that carries no video is wired, or None where it stays unwired.
fn route(signal: Signal, jig: Jig) -> Option<(Circuit, Destination)> {
    use {Circuit::*, Destination::*};
    let (panel, backlight) = (&jig.mode.panel, &jig.mode.panel.backlight);
    let has_sellvds =
        panel.sellvds.is_some() || pin_of(&panel.connector, Signal::Sellvds).is_some();
    let lit = backlight.is_switched();
    let may_have_err = match backlight.connector {
        Some(_) => pin_of(&backlight.connector, Signal::InverterErr).is_some(),
        None => lit,
    };
    let by_default = jig.board.pinout.ball(signal);
    let is_moved = by_default.is_some_and(|ball| jig.board.connector_pin(ball).is_none());
    match signal {
        Signal::PanelEnable => Some((PullDown, PanelSwitch)),
        Signal::Sellvds => has_sellvds.then_some((Divider, Panel)),
        Signal::InverterEnable => lit.then_some((PullDown, InverterSwitch)),
        Signal::Dimming if backlight.analog_dimming => lit.then_some((DividerAndFilter, Inverter)),
        Signal::Blon | Signal::Dimming => lit.then_some((Divider, Inverter)),
        Signal::InverterErr if !backlight.watch_err => None,
        Signal::InverterErr if may_have_err => Some((DiodeAndPullUp, Inverter)),
        Signal::InverterErr => Some((Direct, Ground)),
        Signal::EdidScl | Signal::EdidSda => jig.may_read_edid().then_some((PullUp, Panel)),
        _ => is_moved.then_some((Direct, OwnPart)),
    }
}

fn pin_of(connector: &Option<Connector>, signal: Signal) -> Option<u32> {
    connector.as_ref()?.pin(signal)
}

impl Jig<'_> {
    /// Whether the mode sends on a pair.
    pub fn uses(self, Pair(link, lane): Pair) -> bool {
        let has_link = self.mode.panel.links == 2 || link == Link::Odd;
        has_link && !matches!(lane, Lane::Data(n) if n >= self.mode.mapping.data_lanes())
    }

    /// A memory without a supply pin of its own would let the pull-ups feed the unpowered panel.
    fn may_read_edid(self) -> bool {
        let has_pins = |connector: &Connector| {
            let has_lines = EDID_LINES.iter().all(|line| connector.pin(*line).is_some());
            has_lines && !connector.edid_supply.is_empty()
        };
        EDID_LINES
            .iter()
            .all(|line| self.board_pin(*line).is_some())
            && self.mode.panel.connector.as_ref().is_none_or(has_pins)
    }

    /// None for a signal that stays on the board, or that the pin file lacks.
    pub fn board_pin(self, signal: Signal) -> Option<BoardPin> {
        let ball = self.pinout.ball(signal)?;
        Some(BoardPin {
            board_pin: self.board.connector_pin(ball)?.to_owned(),
            ball: ball.to_owned(),
        })
    }

    pub fn wire(self, signal: Signal, through: Circuit, to: Destination) -> Wire {
        let panel = &self.mode.panel;
        let board = self.board_pin(signal);
        let inverter_pin = pin_of(&panel.backlight.connector, signal);
        let in_video_plug = inverter_pin.filter(|_| panel.has_shared_plug());
        let panel_pin = pin_of(&panel.connector, signal).or(in_video_plug);
        let number = panel_pin.or(inverter_pin);
        let number = number.map_or("unknown".into(), |pin| pin.to_string());
        let far_end = match to {
            Destination::Inverter if !panel.has_shared_plug() => {
                format!("{} pin {number}", driver_name(panel))
            }
            Destination::Panel | Destination::Inverter => format!("panel pin {number}"),
            Destination::PanelSwitch => "panel switch's enable".into(),
            Destination::InverterSwitch => "backlight switch's enable".into(),
            Destination::Chip => "the chip".into(),
            Destination::PanelSupply => "panel supply, before its switch".into(),
            Destination::Ground => {
                let from = board.as_ref().map_or("", |pin| &pin.board_pin);
                format!("ground, at {}", nearest(&self.board.ground_pins, from))
            }
            Destination::OwnPart => "your own 3.3 V part".into(),
        };
        Wire {
            signal,
            board,
            chip: None,
            through,
            to,
            panel_pin,
            inverter_pin,
            far_end,
        }
    }
}
