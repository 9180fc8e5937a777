//! Circuit symbols, and each control line's circuit.

use super::canvas::{BODY, BOLD, Canvas, DANGER, Font, Point};
use crate::signal::Signal;
use crate::wiring::Wiring;
use crate::wiring::supply::SENSE_INPUTS;
use crate::wiring::switch::Switch;
use crate::wiring::values::{capacitance, resistance};
use crate::wiring::wire::{Circuit, Destination, Wire};

pub const CONTROL_HEIGHT: i32 = 92;
pub const LABEL: Font = BODY.sized(12);

/// Which way a part leaves its line.
#[derive(Clone, Copy)]
pub enum Side {
    Above = -1,
    Below = 1,
}

pub fn control(canvas: &mut Canvas, (x, top): Point, wire: &Wire, wiring: &Wiring) {
    let parts = &wiring.parts;
    let y = top + 30;
    canvas.text((x, y - 16), BOLD, &wire.signal.to_string());
    let switch = match wire.to {
        Destination::PanelSwitch => Some(("panel", &parts.panel_switch)),
        Destination::InverterSwitch => parts.inverter_switch.as_ref().map(|s| ("backlight", s)),
        _ => None,
    };
    if let Some((load, switch)) = switch {
        canvas.line(&[(x, y), (x + 280, y)]);
        supply_switch(canvas, (x + 280, y), load, switch);
    } else {
        canvas.line(&[(x, y), (x + 310, y)]);
        canvas.paragraph((x + 316, y + 4), 130, BOLD, &wire.far_end);
    }
    pin_box(canvas, (x, y), 44, wire.board_pin());
    if matches!(wire.through, Circuit::Divider | Circuit::DividerAndFilter) {
        series_resistor(canvas, (x + 95, y), parts.divider_series_ohms);
    }
    let pull_up = |canvas: &mut Canvas, ohms: Option<u32>| {
        let supply = format!("3.3 V, at {}", wiring.harness.supply_pin_near(wire));
        canvas.dot((x + 110, y));
        canvas.line(&[(x + 110, y), (x + 110, y + 50), (x + 124, y + 50)]);
        upright_resistor(canvas, (x + 110, y + 24), ohms.unwrap_or_default());
        canvas.text((x + 128, y + 54), LABEL, &supply);
    };
    match (wire.through, &parts.dimming_filter) {
        (Circuit::PullDown | Circuit::Divider, _) => {
            resistor_to_ground(canvas, (x + 140, y), Side::Below, parts.pull_down_ohms);
        }
        (Circuit::DividerAndFilter, Some(filter)) => {
            resistor_to_ground(canvas, (x + 140, y), Side::Below, parts.pull_down_ohms);
            series_resistor(canvas, (x + 215, y), filter.ohms);
            capacitor_to_ground(canvas, (x + 270, y), filter.nanofarads);
        }
        (Circuit::DiodeAndPullUp, _) => {
            pull_up(canvas, parts.err_pull_up_ohms);
            schottky_diode(canvas, (x + 240, y));
        }
        (Circuit::PullUp, _) => pull_up(canvas, parts.edid_pull_up_ohms),
        (Circuit::Comparator, _) => comparator(canvas, (x + 110, y), wire.signal),
        _ => {}
    }
}

fn comparator(canvas: &mut Canvas, (x, y): Point, signal: Signal) {
    for (_, volts) in SENSE_INPUTS.iter().filter(|(name, _)| *name == signal) {
        canvas.rectangle((x, y - 10), (170, 40));
        canvas.text(
            (x + 85, y + 6),
            LABEL.centred(),
            "comparator, 3.3 V output:",
        );
        let threshold = format!("high above {volts} V");
        canvas.text((x + 85, y + 22), LABEL.centred(), &threshold);
    }
}

/// A connector pin's name in a box that starts at `x` and is centred on `y`.
pub fn pin_box(canvas: &mut Canvas, (x, y): Point, width: i32, name: &str) {
    canvas.rectangle((x, y - 8), (width, 16));
    canvas.text((x + width / 2, y + 5), BOLD.centred(), name);
}

/// The enable enters at the given point, and the supply passes below it.
fn supply_switch(canvas: &mut Canvas, (x, y): Point, load: &str, switch: &Switch) {
    let volts = switch.supply_volts;
    let supply = volts.map_or("? V".into(), |volts| format!("{volts} V"));
    canvas.line(&[(x - 24, y + 30), (x + 94, y + 30)]);
    canvas.rectangle((x, y - 12), (76, 56));
    canvas.text((x + 4, y + 4), LABEL, "enable");
    canvas.text((x + 4, y + 34), LABEL, "in");
    canvas.text((x + 72, y + 34), LABEL.ending(), "out");
    canvas.text((x + 38, y - 17), LABEL.centred(), "high-side switch");
    let font = BOLD.sized(16).coloured(DANGER).ending();
    canvas.text((x - 28, y + 35), font, &supply);
    canvas.text((x + 98, y + 27), BOLD, load);
    canvas.text((x + 98, y + 42), BOLD, "supply pins");
}

fn ohms_label(ohms: u32) -> String {
    resistance(ohms).replace("ohm", "\u{3a9}")
}

pub fn series_resistor(canvas: &mut Canvas, (x, y): Point, ohms: u32) {
    canvas.rectangle((x - 16, y - 6), (32, 12));
    canvas.text((x, y + 20), LABEL.centred(), &ohms_label(ohms));
}

pub fn upright_resistor(canvas: &mut Canvas, (x, y): Point, ohms: u32) {
    canvas.rectangle((x - 6, y - 13), (12, 26));
    canvas.text((x + 11, y + 4), LABEL, &ohms_label(ohms));
}

pub fn resistor_to_ground(canvas: &mut Canvas, (x, y): Point, side: Side, ohms: u32) {
    let away = side as i32;
    canvas.dot((x, y));
    canvas.line(&[(x, y), (x, y + 44 * away)]);
    upright_resistor(canvas, (x, y + 23 * away), ohms);
    ground(canvas, (x, y + 44 * away), side);
}

pub fn capacitor_to_ground(canvas: &mut Canvas, (x, y): Point, nanofarads: f64) {
    canvas.dot((x, y));
    for (plate, lead) in [(y + 20, y), (y + 26, y + 44)] {
        canvas.line(&[(x, lead), (x, plate)]);
        canvas.line(&[(x - 10, plate), (x + 10, plate)]);
    }
    canvas.text(
        (x + 15, y + 28),
        LABEL,
        &capacitance(nanofarads).replace('u', "\u{b5}"),
    );
    ground(canvas, (x, y + 44), Side::Below);
}

fn ground(canvas: &mut Canvas, (x, y): Point, side: Side) {
    for (step, half) in [(0, 9), (4, 6), (8, 2)] {
        let y = y + step * side as i32;
        canvas.line(&[(x - half, y), (x + half, y)]);
    }
}

/// With its anode on the left.
fn schottky_diode(canvas: &mut Canvas, (x, y): Point) {
    canvas.line(&[(x, y), (x - 14, y - 8), (x - 14, y + 8), (x, y)]);
    canvas.line(&[
        (x + 4, y - 5),
        (x + 4, y - 8),
        (x, y - 8),
        (x, y + 8),
        (x - 4, y + 8),
        (x - 4, y + 5),
    ]);
    canvas.text((x - 6, y + 24), LABEL.centred(), "Schottky, band to ERR");
}
