//! The direct output's page.

use super::network::{Network, Resistors, TERMINATION_OHMS};
use super::report::network_rows;
use super::{Direct, RULES};
use crate::wiring::Wiring;
use crate::wiring::svg::canvas::{BODY, BOLD, Canvas, Point};
use crate::wiring::svg::schematic::{
    self, LABEL, Side, resistor_to_ground, series_resistor, upright_resistor,
};
use crate::wiring::svg::{self, MARGIN, RIGHT, RIGHT_WIDTH, heading};
use crate::wiring::values::RESISTOR_TOLERANCE;
use crate::wiring::wire::{Circuit, Wire};

const PAIR_HEIGHT: i32 = 190;

pub fn draw(canvas: &mut Canvas, top: i32, direct: &Direct, wiring: &Wiring) -> i32 {
    let top = pairs(canvas, top, wiring);
    let top = network(canvas, top, &direct.network, wiring);
    let wires = wiring.harness.wires.iter();
    let lines: Vec<&Wire> = wires.filter(|w| w.through != Circuit::Network).collect();
    let top = svg::controls(canvas, top, &lines, wiring);
    let timing = &direct.timing;
    let first_try = timing.things_to_try.first().map_or("", String::as_str);
    let mut notes = svg::harness_notes(wiring, &RULES);
    notes.push(["Timing".into(), format!("{} {first_try}", timing.verdict)]);
    notes.push(["Not counted".into(), timing.unbounded.join(" ")]);
    svg::notes(canvas, top, notes, wiring)
}

fn pairs(canvas: &mut Canvas, top: i32, wiring: &Wiring) -> i32 {
    let top = heading(canvas, top, "Pairs and connectors");
    canvas.text((MARGIN, top + 12), BODY, "Board pin (not FPGA ball)");
    canvas.text((MARGIN + 470, top + 12), BODY.ending(), "Panel pin");
    let legs: Vec<&Wire> = wiring.harness.through(Circuit::Network).collect();
    let mut y = top + 27;
    for pair in legs.chunks(2) {
        for (leg, y) in pair.iter().zip([y, y + 16]) {
            canvas.line(&[(MARGIN, y), (MARGIN + 400, y)]);
            schematic::pin_box(canvas, (MARGIN, y), 44, leg.board_pin());
            canvas.text(
                (MARGIN + 270, y - 3),
                BODY.sized(12),
                &leg.signal.to_string(),
            );
            let pin = leg.panel_pin.map_or("unknown".into(), |n| n.to_string());
            schematic::pin_box(canvas, (MARGIN + 400, y), 70, &pin);
        }
        canvas.rectangle((MARGIN + 100, y - 6), (90, 28));
        canvas.text((MARGIN + 145, y + 12), BODY.centred(), "network");
        y += 35;
    }
    let right = svg::plugs(canvas, (RIGHT, top + 14), wiring);
    y.max(svg::board_pins(canvas, (RIGHT, right + 4), wiring)) - 12
}

fn network(canvas: &mut Canvas, top: i32, network: &Network, wiring: &Wiring) -> i32 {
    let title = format!(
        "The network: build {}, of {} % resistors",
        wiring.harness.count(Circuit::Network) / 2,
        RESISTOR_TOLERANCE * 100.0
    );
    let top = heading(canvas, top, &title);
    pair(canvas, (MARGIN, top), network.resistors);
    let mut y = top + 24;
    for (index, row) in network_rows(network).iter().enumerate() {
        let font = if index == 0 { BOLD } else { BODY }.sized(12);
        for (cell, x) in row.iter().zip([0, 126, 164, 228, 320]) {
            canvas.text((RIGHT + x, y), font, cell);
        }
        y += 19;
    }
    for compromise in &network.compromises {
        y = canvas.paragraph((RIGHT, y + 4), RIGHT_WIDTH, BOLD, compromise);
    }
    y.max(top + PAIR_HEIGHT) - 10
}

fn pair(canvas: &mut Canvas, (x, top): Point, resistors: Resistors) {
    let (upper, lower) = (top + 62, top + 122);
    for (y, side, leg) in [(upper, Side::Above, "_p"), (lower, Side::Below, "_n")] {
        canvas.line(&[(x + 60, y), (x + 440, y)]);
        canvas.rectangle((x, y - 10), (70, 20));
        canvas.text((x + 35, y + 4), LABEL.centred(), &format!("board {leg}"));
        series_resistor(canvas, (x + 115, y), resistors.series_ohms);
        resistor_to_ground(canvas, (x + 175, y), side, resistors.to_ground_ohms);
        canvas.dot((x + 215, y));
    }
    for (at, ohms) in [(215, resistors.across_ohms), (440, TERMINATION_OHMS as u32)] {
        canvas.line(&[(x + at, upper), (x + at, lower)]);
        upright_resistor(canvas, (x + at, (upper + lower) / 2), ohms);
    }
    canvas.text((x + 340, upper + 34), LABEL.centred(), "twisted pair");
    for y in (upper - 28..lower + 28).step_by(10) {
        canvas.line(&[(x + 405, y), (x + 405, y + 5)]);
    }
    canvas.text((x + 412, upper - 18), LABEL, "inside the panel");
    canvas.text((x + 412, lower + 24), LABEL, "(do not add)");
    canvas.text((x + 392, upper - 6), BOLD.centred(), "+");
    canvas.text((x + 392, lower + 15), BOLD.centred(), "\u{2212}");
}
