//! The pins of the panel's plugs that carry no signal of the jig, and what is unknown about them.

use super::Remarks;
use super::values::{capitalised, pin_list};
use super::wire::{Circuit, Destination, PinRow, Wire, driver_name};
use crate::panel::{BacklightKind, Connector, PLUGS, Panel};
use crate::signal::Signal;
use serde::Serialize;

#[derive(Serialize)]
pub struct Connectors {
    pub panel_connector: Option<OtherPins>,
    pub inverter_connector: Option<OtherPins>,
    /// Whether the two are one plug.
    pub shared_plug: bool,
    /// Each plug that the harness reaches.
    #[serde(skip)]
    pub plugs: Vec<PlugList>,
}

#[derive(Default, Serialize)]
pub struct OtherPins {
    pub part: Option<String>,
    pub pinout: Option<&'static str>,
    pub supply_pins: Vec<u32>,
    /// They take the board's 3.3 V, unswitched.
    pub edid_supply_pins: Vec<u32>,
    pub ground_pins: Vec<u32>,
    pub open_pins: Vec<u32>,
}

/// One plug, as the text and the drawing list it.
pub struct PlugList {
    pub name: String,
    pub part: String,
    /// Each use with its pins. Empty where the pin-out is unknown.
    pub rows: Vec<PinRow>,
}

impl Connectors {
    pub fn new(panel: &Panel, wires: &[Wire], remarks: &mut Remarks) -> Self {
        let other_pins = |connector| OtherPins::new(connector, wires);
        let mut connectors = Self {
            panel_connector: panel.connector.as_ref().map(other_pins),
            inverter_connector: panel.backlight.connector.as_ref().map(other_pins),
            shared_plug: panel.has_shared_plug(),
            plugs: Vec::new(),
        };
        let is_lit = wires.iter().any(|wire| wire.to == Destination::Inverter);
        connectors.plugs = connectors.list_plugs(panel, is_lit);
        connectors.warn_of_gaps(panel, wires, remarks);
        caution(panel, remarks);
        connectors
    }

    fn list_plugs(&self, panel: &Panel, is_lit: bool) -> Vec<PlugList> {
        let light = self.inverter_connector.as_ref();
        let light_volts = panel.backlight.supply_volts;
        let mut video_rows = Vec::new();
        if let Some(video) = &self.panel_connector {
            let mut open_pins = video.open_pins.clone();
            video_rows = video.rows("", panel.supply.volts.map(|volts| volts.typ));
            if let Some(light) = light.filter(|_| self.shared_plug) {
                video_rows.extend(light.rows("backlight ", light_volts));
                open_pins.extend(&light.open_pins);
            }
            video_rows.push(open_row(&open_pins));
        }
        let plug = |name: &str, pins: Option<&OtherPins>, rows| PlugList {
            name: capitalised(&format!("{name} connector")),
            part: pins.map_or("pin-out unknown".into(), |pins| {
                pins.part.clone().unwrap_or("part unknown".into())
            }),
            rows,
        };
        let mut plugs = vec![plug("panel", self.panel_connector.as_ref(), video_rows)];
        if is_lit && !self.shared_plug {
            let rows = |pins: &OtherPins| {
                let rows = pins.rows("", light_volts).into_iter();
                rows.chain([open_row(&pins.open_pins)]).collect()
            };
            let rows = light.map(rows).unwrap_or_default();
            plugs.push(plug(driver_name(panel), light, rows));
        }
        plugs
    }

    fn warn_of_gaps(&self, panel: &Panel, wires: &[Wire], remarks: &mut Remarks) {
        let names = PLUGS.map(|plug| plug.name).join(", ");
        let or_a_plug = format!(
            " If they are a common pin-out ({names}), name it as `pinout`, or to `wiring --plug`."
        );
        let plug = panel.connector.as_ref().and_then(|video| video.plug);
        let wrong_plug = plug.map_or_else(String::new, |plug| {
            let name = plug.name;
            format!(" The {name} pin-out has no such pins, so it is probably not this panel's.")
        });
        let video = ("panel", "connector", &self.panel_connector);
        let light = (
            driver_name(panel),
            "backlight.connector",
            &self.inverter_connector,
        );
        // Only the video connector has common pin-outs to give a hint about.
        for (to, (name, table, pins), [if_unknown, if_incomplete]) in [
            (Destination::Panel, video, [&*or_a_plug, &*wrong_plug]),
            (Destination::Inverter, light, ["", ""]),
        ] {
            let wires: Vec<&Wire> = wires.iter().filter(|wire| wire.to == to).collect();
            let (gap, more) = match pins {
                _ if wires.is_empty() => continue,
                None => ("pin-out is".to_owned(), if_unknown),
                Some(pins) => match pins.missing(&wires).join(", ") {
                    none if none.is_empty() => continue,
                    missing => (format!("pins for {missing} are"), if_incomplete),
                },
            };
            remarks.warn(format!(
                "The {name}'s {gap} unknown. Do not guess: copy the data sheet's pins to \
                 [{table}] in the panel file.{more}"
            ));
        }
    }
}

/// What the panel file says that needs a second look.
fn caution(panel: &Panel, remarks: &mut Remarks) {
    let Some(video) = &panel.connector else {
        return;
    };
    if let Some(plug) = video.plug {
        remarks.warn(format!(
            "These are the pins of the common {} pin-out. Compare each with this panel's own data \
             sheet. {}",
            plug.name, plug.caution
        ));
    }
    let light = panel.backlight.connector.as_ref();
    if panel.backlight.kind == BacklightKind::Led && light.is_some_and(|l| l.shared.is_none()) {
        remarks.warn(
            "The backlight's pins are shown on a plug of their own. Add `shared = true` under \
             [backlight.connector] if they are in the video plug, or `shared = false` if not.",
        );
    }
    if panel.sellvds.is_none() && video.pin(Signal::Sellvds).is_some() {
        remarks.warn(
            "SELLVDS is held low, because the panel file does not say which mapping a high \
             selects. Add `high` under [sellvds].",
        );
    }
    if video
        .pin(Signal::EdidScl)
        .or(video.pin(Signal::EdidSda))
        .is_some()
        && video.edid_supply.is_empty()
    {
        remarks.warn(
            "The EDID lines stay unwired, because their pull-ups would feed the unpowered panel. \
             If the memory has a supply pin of its own, add `edid_supply` under [connector].",
        );
    }
}

fn open_row(pins: &[u32]) -> PinRow {
    let pins = match pins {
        [] => "any pin not listed".to_owned(),
        _ => format!("{}, and any pin not listed", pin_list(pins)),
    };
    PinRow::new("Must stay open", pins, false)
}

impl OtherPins {
    fn new(connector: &Connector, wires: &[Wire]) -> Self {
        let is_wired = |signal: Signal, pin| {
            let mut wires = wires.iter().filter(|wire| wire.to != Destination::Ground);
            wires.any(|wire| wire.signal == signal && wire.far_pin() == Some(pin))
        };
        let signals = connector.signals.iter();
        let unused = signals.filter(|(signal, pin)| !is_wired(*signal, *pin));
        let mut open_pins = connector.open.clone();
        open_pins.extend(unused.map(|(_, pin)| pin));
        let mut edid_supply_pins = connector.edid_supply.clone();
        if wires.iter().all(|wire| wire.through != Circuit::PullUp) {
            open_pins.append(&mut edid_supply_pins);
        }
        open_pins.sort_unstable();
        Self {
            part: connector.part.clone(),
            pinout: connector.plug.map(|plug| plug.name),
            supply_pins: connector.supply.clone(),
            edid_supply_pins,
            ground_pins: connector.ground.clone(),
            open_pins,
        }
    }

    fn missing(&self, wires: &[&Wire]) -> Vec<String> {
        let signals = wires.iter().filter(|wire| wire.far_pin().is_none());
        let mut missing = Vec::from_iter(signals.map(|wire| wire.signal.to_string()));
        missing.extend(self.supply_pins.is_empty().then(|| "the supply".into()));
        missing.extend(self.ground_pins.is_empty().then(|| "ground".into()));
        missing
    }

    /// The supplies and the ground. `owner` starts each row's name.
    fn rows(&self, owner: &str, volts: Option<f64>) -> Vec<PinRow> {
        let row = |purpose: &str, pins: &[u32], is_live| {
            let pins = match pins {
                [] => "unknown".to_owned(),
                _ => pin_list(pins),
            };
            PinRow::new(&format!("{owner}{purpose}"), pins, is_live)
        };
        let volts = volts.map_or("voltage unknown".into(), |volts| format!("{volts} V"));
        let mut rows = vec![
            row(&format!("supply, {volts}"), &self.supply_pins, true),
            row("ground", &self.ground_pins, false),
        ];
        if !self.edid_supply_pins.is_empty() {
            rows.push(row("EDID supply, 3.3 V", &self.edid_supply_pins, true));
        }
        rows
    }
}
