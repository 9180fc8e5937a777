//! The cables from the adapter's connectors to the panel and its backlight.

use crate::mode::Mode;
use crate::panel::{HEADER_2X15, Panel};
use crate::signal::Signal;
use crate::wiring::Remarks;
use crate::wiring::connectors::OtherPins;
use crate::wiring::harness::Harness;
use crate::wiring::values::pin_list;
use crate::wiring::wire::{Circuit, Destination, Wire, driver_name};
use serde::Serialize;

/// Each connector that a cable starts at, and what it is.
pub const CONNECTORS: [(&str, &str); 4] = [
    ("J4", "panel, 2x15 header, 2.0 mm"),
    ("J5", "panel extras, JST PH"),
    ("J6", "backlight signals, JST PH"),
    ("J9", "backlight supply out, JST VH"),
];

/// The pin that J4 lacks, so that a plug with this hole blocked fits only one way.
const KEY_PIN: u32 = 4;

/// One wire, or a bundle that carries one supply or ground.
#[derive(Serialize)]
pub struct Lead {
    pub connector: &'static str,
    pub pins: Vec<u32>,
    pub signal: String,
    /// `panel`, what drives the backlight, or a connector of the adapter itself.
    pub to: &'static str,
    /// Empty where they are unknown.
    pub to_pins: Vec<u32>,
    /// Whether it carries a supply.
    #[serde(skip)]
    pub is_live: bool,
}

impl Lead {
    pub fn far_end(&self) -> String {
        match self.to_pins[..] {
            [] => format!("{} pin unknown", self.to),
            [pin] => format!("{} pin {pin}", self.to),
            _ => format!("{} pins {}", self.to, pin_list(&self.to_pins)),
        }
    }
}

/// Where a control line leaves the adapter.
fn control_pin(wire: &Wire) -> Option<(&'static str, u32)> {
    Some(match wire.signal {
        Signal::Sellvds => ("J5", 1),
        Signal::EdidScl => ("J5", 4),
        Signal::EdidSda => ("J5", 5),
        Signal::Blon => ("J6", 1),
        Signal::Dimming if wire.through == Circuit::DividerAndFilter => ("J6", 3),
        Signal::Dimming => ("J6", 2),
        Signal::InverterErr => ("J6", 4),
        _ => return None,
    })
}

/// In the order of their pins.
pub fn leads(panel: &Panel, harness: &Harness) -> Vec<Lead> {
    let header = HEADER_2X15.connector(2);
    let light = match panel.has_shared_plug() {
        true => "panel",
        false => driver_name(panel),
    };
    let mut leads = Vec::new();
    let mut add = |connector, pins: &[u32], signal: &str, to, to_pins: &[u32], is_live| {
        leads.push(Lead {
            connector,
            pins: pins.to_vec(),
            signal: signal.to_owned(),
            to,
            to_pins: to_pins.to_vec(),
            is_live,
        });
    };
    for wire in &harness.wires {
        let on_header = header.pin(wire.signal).map(|pin| ("J4", pin));
        let Some((connector, pin)) = on_header.or(control_pin(wire)) else {
            continue;
        };
        let (to, to_pin) = match wire.to {
            Destination::Ground => ("J6", Some(5)),
            Destination::Inverter => (light, wire.far_pin()),
            _ => ("panel", wire.far_pin()),
        };
        let signal = wire.signal.to_string();
        add(connector, &[pin], &signal, to, to_pin.as_slice(), false);
    }
    let (plugs, unknown) = (&harness.connectors, OtherPins::default());
    let video = plugs.panel_connector.as_ref().unwrap_or(&unknown);
    let (supply, ground) = (&video.supply_pins, &video.ground_pins);
    add("J4", &header.supply, "panel supply", "panel", supply, true);
    let mut header_grounds = header.ground.clone();
    header_grounds.retain(|pin| *pin != KEY_PIN);
    add("J4", &header_grounds, "ground", "panel", ground, false);
    if harness.count(Circuit::PullUp) > 0 {
        let edid_supply = &video.edid_supply_pins;
        add("J5", &[3], "EDID supply", "panel", edid_supply, true);
    }
    if harness.reaches(Destination::InverterSwitch) {
        let plug = plugs.inverter_connector.as_ref().unwrap_or(&unknown);
        let (supply, ground) = (&plug.supply_pins, &plug.ground_pins);
        add("J9", &[1, 2], "backlight supply", light, supply, true);
        add("J9", &[3, 4], "ground", light, ground, false);
    }
    leads.sort_by_key(|lead| (lead.connector, lead.pins[0]));
    leads
}

/// A stock cable starts at J4, which has only the supply, ground and the pairs.
pub fn warn_of_stock_cables(mode: &Mode, harness: &Harness, remarks: &mut Remarks) {
    let panel = &mode.panel;
    let Some(connector) = &panel.connector else {
        remarks.warn(
            "Do not try a stock cable because its plug fits: cables with the same plug put the \
             supply on different pins. Leave out J5's EDID wires unless the panel's EDID memory \
             has a supply pin of its own.",
        );
        return;
    };
    if let Some((sellvds, pin)) = panel.sellvds.zip(connector.pin(Signal::Sellvds)) {
        let family = |is_vesa| if is_vesa { "VESA" } else { "JEIDA" };
        let sent = mode.mapping.is_vesa();
        let left_open = match sellvds.open_is_vesa {
            Some(is_vesa) if is_vesa == sent => None,
            Some(is_vesa) => Some(format!("expects {}", family(is_vesa))),
            None => Some("may expect either mapping".to_owned()),
        };
        if let Some(left_open) = left_open {
            remarks.warn(format!(
                "A stock cable has no SELLVDS wire. With pin {pin} open the panel {left_open}, \
                 and the jig sends {}: add the wire from J5 pin 1.",
                family(sent)
            ));
        }
    }
    if let Some(light) = panel.backlight.connector.as_ref()
        && panel.has_shared_plug()
    {
        remarks.warn(format!(
            "J4 has no backlight pins, so a stock cable cannot light this panel as it is. Bring \
             its backlight wires to J6 and J9, and check that the backlight's supply reaches only \
             panel pins {}.",
            pin_list(&light.supply)
        ));
    }
    let edid_supply = harness.connectors.panel_connector.iter();
    if edid_supply.flat_map(|pins| &pins.edid_supply_pins).count() > 0 {
        remarks.warn(format!(
            "J4 has no EDID pins, so `identify` needs wires from J5. If a stock cable joins panel \
             pin {} to the panel's supply, part them first, or J5 feeds the panel while it is off.",
            pin_list(&connector.edid_supply)
        ));
    }
}
