//! Which board pin goes to which pin of the panel and of its inverter.

use super::Remarks;
use super::values::pin_list;
use crate::mode::Mode;
use crate::panel::{BacklightKind, Connector, PAIRS, Panel};
use lvds_jig_bsp::{board::Board, pins::Pinout};
use serde::Serialize;

#[derive(Serialize)]
pub struct Harness {
    pub wires: Vec<Wire>,
    /// Signals on the board's connector that this panel has no use for.
    pub unwired: Vec<BoardPin>,
    pub panel_connector: Option<OtherPins>,
    pub inverter_connector: Option<OtherPins>,
}

#[derive(Serialize)]
pub struct BoardPin {
    pub signal: String,
    pub board_pin: String,
    pub ball: String,
}

#[derive(Serialize)]
pub struct Wire {
    #[serde(flatten)]
    pub from: BoardPin,
    pub through: Circuit,
    pub to: Destination,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub panel_pin: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inverter_pin: Option<u32>,
}

/// The parts between a board pin and its destination.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Circuit {
    Network,
    PullDown,
    Divider,
    DividerAndFilter,
    DiodeAndPullUp,
    Direct,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Destination {
    Panel,
    PanelSwitch,
    Inverter,
    InverterSwitch,
    Ground,
    /// A button, LED, UART line or clock that a pin file moved to the connector.
    OwnPart,
}

/// The pins of a connector that carry no signal of the jig.
#[derive(Serialize)]
pub struct OtherPins {
    pub part: Option<String>,
    pub supply_pins: Vec<u32>,
    pub ground_pins: Vec<u32>,
    pub open_pins: Vec<u32>,
}

impl Harness {
    pub fn new(mode: &Mode, board: &Board, pinout: &Pinout, remarks: &mut Remarks) -> Self {
        let panel = &mode.panel;
        let (lvds, inverter) = (&panel.connector, &panel.backlight.connector);
        let (mut wires, mut unwired) = (Vec::new(), Vec::new());
        for from in pinout
            .signals()
            .filter_map(|signal| BoardPin::find(signal, board, pinout))
        {
            match route(&from.signal, mode) {
                Some((through, to)) => wires.push(Wire {
                    panel_pin: pin_of(lvds, &from.signal),
                    inverter_pin: pin_of(inverter, &from.signal),
                    from,
                    through,
                    to,
                }),
                None => unwired.push(from),
            }
        }
        let other_pins = |connector| OtherPins::new(connector, &unwired);
        let harness = Self {
            panel_connector: lvds.as_ref().map(other_pins),
            inverter_connector: inverter.as_ref().map(other_pins),
            wires,
            unwired,
        };
        harness.warn_of_gaps(panel, remarks);
        harness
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

    pub fn unwired_sentence(&self) -> Option<String> {
        let pins: Vec<&str> = self.unwired.iter().map(|pin| &*pin.board_pin).collect();
        (!pins.is_empty()).then(|| format!("Leave these board pins unwired: {}.", pins.join(", ")))
    }

    fn warn_of_gaps(&self, panel: &Panel, remarks: &mut Remarks) {
        for (to, name, table, connector) in [
            (
                Destination::Panel,
                "panel",
                "connector",
                &self.panel_connector,
            ),
            (
                Destination::Inverter,
                "inverter",
                "backlight.connector",
                &self.inverter_connector,
            ),
        ] {
            let gap = match connector {
                _ if !self.reaches(to) => continue,
                None => format!("The {name}'s pin-out is unknown"),
                Some(pins) => match self.missing(to, pins).join(", ") {
                    none if none.is_empty() => continue,
                    missing => format!("The {name}'s pins for {missing} are unknown"),
                },
            };
            remarks.warn(format!(
                "{gap}. Do not guess: copy the data sheet's pins to [{table}] in the panel file."
            ));
        }
        if panel.sellvds.is_none() && pin_of(&panel.connector, "sellvds").is_some() {
            remarks.warn(
                "SELLVDS is held low, because the panel file does not say which mapping a high \
                 selects. Add `high` under [sellvds].",
            );
        }
    }

    fn missing(&self, to: Destination, pins: &OtherPins) -> Vec<&str> {
        let wires = self.wires.iter().filter(|wire| wire.to == to);
        let signals = wires.filter(|wire| wire.far_pin().is_none());
        let mut missing: Vec<&str> = signals.map(|wire| &*wire.from.signal).collect();
        missing.extend(pins.supply_pins.is_empty().then_some("the supply"));
        missing.extend(pins.ground_pins.is_empty().then_some("ground"));
        missing
    }
}

/// How a signal is wired for this mode, or None where it stays unwired.
fn route(signal: &str, mode: &Mode) -> Option<(Circuit, Destination)> {
    use {Circuit::*, Destination::*};
    let (panel, backlight) = (&mode.panel, &mode.panel.backlight);
    if let Some(pair) = PAIRS.iter().find(|pair| signal.starts_with(**pair)) {
        let has_link = panel.links == 2 || pair.starts_with("odd");
        let has_lane = mode.mapping.data_lanes() >= 4 || !pair.ends_with("lane3");
        return (has_link && has_lane).then_some((Network, Panel));
    }
    let has_sellvds = panel.sellvds.is_some() || pin_of(&panel.connector, "sellvds").is_some();
    let lit = backlight.kind != BacklightKind::None || backlight.connector.is_some();
    let may_have_err = match backlight.connector {
        Some(_) => pin_of(&backlight.connector, "inverter_err").is_some(),
        None => lit,
    };
    match signal {
        "panel_enable" => Some((PullDown, PanelSwitch)),
        "sellvds" => has_sellvds.then_some((Divider, Panel)),
        "inverter_enable" => lit.then_some((PullDown, InverterSwitch)),
        "dimming" if backlight.analog_dimming => lit.then_some((DividerAndFilter, Inverter)),
        "blon" | "dimming" => lit.then_some((Divider, Inverter)),
        "inverter_err" if !backlight.watch_err => None,
        "inverter_err" if may_have_err => Some((DiodeAndPullUp, Inverter)),
        "inverter_err" => Some((Direct, Ground)),
        _ => Some((Direct, OwnPart)),
    }
}

fn pin_of(connector: &Option<Connector>, signal: &str) -> Option<u32> {
    let mut signals = connector.iter().flat_map(|connector| &connector.signals);
    signals.find_map(|(name, pin)| (name == signal).then_some(*pin))
}

impl BoardPin {
    /// None for a signal that stays on the board.
    fn find(signal: &str, board: &Board, pinout: &Pinout) -> Option<Self> {
        let ball = pinout.ball(signal)?;
        Some(Self {
            signal: signal.to_owned(),
            board_pin: board.connector_pin(ball)?.to_owned(),
            ball: ball.to_owned(),
        })
    }
}

impl Wire {
    pub fn far_pin(&self) -> Option<u32> {
        self.panel_pin.or(self.inverter_pin)
    }

    pub fn far_end(&self) -> String {
        let pin = self.far_pin().map_or("unknown".into(), |n| n.to_string());
        match self.to {
            Destination::Panel => format!("panel pin {pin}"),
            Destination::Inverter => format!("inverter pin {pin}"),
            Destination::PanelSwitch => "panel switch's enable".into(),
            Destination::InverterSwitch => "inverter switch's enable".into(),
            Destination::Ground => "any ground pin".into(),
            Destination::OwnPart => "your own 3.3 V part".into(),
        }
    }
}

impl Circuit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Network => "network",
            Self::PullDown => "pull-down",
            Self::Divider => "divider",
            Self::DividerAndFilter => "divider, filter",
            Self::DiodeAndPullUp => "diode, pull-up",
            Self::Direct => "plain wire",
        }
    }
}

impl OtherPins {
    fn new(connector: &Connector, unwired: &[BoardPin]) -> Self {
        let unused = connector
            .signals
            .iter()
            .filter(|(signal, _)| unwired.iter().any(|pin| pin.signal == *signal));
        let mut open_pins = connector.open.clone();
        open_pins.extend(unused.map(|(_, pin)| pin));
        open_pins.sort_unstable();
        Self {
            part: connector.part.clone(),
            supply_pins: connector.supply.clone(),
            ground_pins: connector.ground.clone(),
            open_pins,
        }
    }

    /// Each use of the pins, with its pins. `volts` is the supply that they take.
    pub fn rows(&self, volts: Option<f64>) -> [[String; 2]; 3] {
        let known = |pins: &[u32]| match pins {
            [] => "unknown".to_owned(),
            _ => pin_list(pins),
        };
        let supply = volts.map_or("Supply, voltage unknown".into(), |volts| {
            format!("Supply, {volts} V")
        });
        let open = match &self.open_pins[..] {
            [] => "any pin not listed".to_owned(),
            pins => format!("{}, and any pin not listed", pin_list(pins)),
        };
        [
            [supply, known(&self.supply_pins)],
            ["Ground".into(), known(&self.ground_pins)],
            ["Must stay open".into(), open],
        ]
    }
}
