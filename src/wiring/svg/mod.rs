//! The design as one printable page.
//!
//! Each section draws from a top edge and returns its bottom edge.

pub(super) mod canvas;
pub(super) mod schematic;

use super::transmitter::adapter;
use super::wire::{Circuit, PinRow, Wire};
use super::{Stage, Wiring, direct, report, transmitter};
use canvas::{BODY, BOLD, Canvas, DANGER, Font, PAGE_WIDTH, Point};

pub(super) const MARGIN: i32 = 40;
pub(super) const WIDTH: i32 = PAGE_WIDTH - 2 * MARGIN;
/// Where the right-hand column starts.
pub(super) const RIGHT: i32 = 560;
pub(super) const RIGHT_WIDTH: i32 = PAGE_WIDTH - MARGIN - RIGHT;

pub fn draw(wiring: &Wiring) -> String {
    let mut canvas = Canvas::default();
    let top = banner(&mut canvas, MARGIN, wiring);
    let bottom = match &wiring.stage {
        Stage::Direct(stage) => direct::drawing::draw(&mut canvas, top, stage, wiring),
        Stage::Transmitter(stage) => transmitter::drawing::draw(&mut canvas, top, stage, wiring),
        Stage::OnAdapter(stage) => adapter::page::draw(&mut canvas, top, stage, wiring),
    };
    let title = format!("{}. {}", wiring.supply.headline(), wiring.title);
    canvas.finish(&title, bottom + MARGIN)
}

pub(super) fn heading(canvas: &mut Canvas, top: i32, text: &str) -> i32 {
    canvas.text((MARGIN, top + 24), BOLD.sized(15), text);
    canvas.line(&[(MARGIN, top + 30), (MARGIN + WIDTH, top + 30)]);
    top + 34
}

fn banner(canvas: &mut Canvas, top: i32, wiring: &Wiring) -> i32 {
    let (middle, supply) = (PAGE_WIDTH / 2, &wiring.supply);
    let headline = BOLD.sized(44).coloured(DANGER).centred();
    canvas.text((middle, top + 48), headline, &supply.headline());
    canvas.text((middle, top + 70), BOLD.centred(), &supply.limits());
    let guard = &wiring.supply_guard.text;
    let mut y = canvas.paragraph((MARGIN + 14, top + 92), WIDTH - 24, BODY, guard);
    for warning in &wiring.warnings {
        canvas.text((MARGIN + 14, y), BOLD.coloured(DANGER), "WARNING");
        y = canvas.paragraph((MARGIN + 90, y), WIDTH - 100, BODY, warning);
    }
    canvas.danger_frame((MARGIN, top), (WIDTH, y - top - 2));
    canvas.paragraph((MARGIN, y + 26), WIDTH, BOLD.sized(18), &wiring.title) - 18
}

pub(super) fn pin_font(is_live: bool) -> Font {
    if is_live { BOLD.coloured(DANGER) } else { BODY }
}

/// A list of pins in one column, under its name. Returns the next baseline.
pub(super) fn pin_rows(canvas: &mut Canvas, (x, y): Point, name: &str, rows: &[PinRow]) -> i32 {
    let mut y = canvas.paragraph((x, y), RIGHT_WIDTH, BOLD, name);
    for row in rows {
        let font = pin_font(row.is_live);
        let left = canvas.paragraph((x, y), 150, font, &row.purpose);
        let right = canvas.paragraph((x + 150, y), RIGHT_WIDTH - 150, BODY, &row.pins);
        y = left.max(right) + 1;
    }
    y + 10
}

/// The panel's pins that carry no signal, in one column. Returns the next baseline.
pub(super) fn plugs(canvas: &mut Canvas, (x, mut y): Point, wiring: &Wiring) -> i32 {
    for plug in &wiring.harness.connectors.plugs {
        y = canvas.paragraph((x, y), RIGHT_WIDTH, BOLD.sized(15), &plug.name);
        y = pin_rows(canvas, (x, y), &plug.part, &plug.rows);
    }
    y
}

/// The board's pins that carry no signal, in one column. Returns the next baseline.
pub(super) fn board_pins(canvas: &mut Canvas, (x, y): Point, wiring: &Wiring) -> i32 {
    let harness = &wiring.harness;
    canvas.text((x, y), BOLD.sized(15), "The board's other pins");
    let y = pin_rows(canvas, (x, y + 2), "", &harness.board_power.rows());
    let unwired = harness.unwired_sentence();
    unwired.map_or(y, |text| {
        canvas.paragraph((x, y - 8), RIGHT_WIDTH, BODY, &text)
    })
}

pub(super) fn controls(canvas: &mut Canvas, top: i32, lines: &[&Wire], wiring: &Wiring) -> i32 {
    let mut y = heading(canvas, top, "Supplies and control lines");
    for row in lines.chunks(2) {
        for (wire, x) in row.iter().zip([MARGIN, PAGE_WIDTH / 2 + 10]) {
            schematic::control(canvas, (x, y), wire, wiring);
        }
        y += schematic::CONTROL_HEIGHT;
    }
    y - 10
}

/// The notes on a harness that the user makes.
pub(super) fn harness_notes(wiring: &Wiring, own_rules: &[&str]) -> Vec<[String; 2]> {
    let mut notes = wiring.parts.switches();
    if wiring.parts.err_pull_up_ohms.is_some() {
        let text = "Never wire ERR straight to the board: it can be 5 V. With no ERR to watch, \
                    tie the board pin to ground.";
        notes.push(["ERR".into(), text.into()]);
    }
    let edid = wiring.parts.describe(Circuit::PullUp, &wiring.harness);
    notes.extend(edid.map(|text| ["EDID".into(), text]));
    notes.push(["Harness".into(), report::rules(wiring, own_rules).join(" ")]);
    notes
}

/// Ends the page. Each note is a name and a text.
pub(super) fn notes(
    canvas: &mut Canvas,
    top: i32,
    mut notes: Vec<[String; 2]>,
    wiring: &Wiring,
) -> i32 {
    notes.extend([
        ["Assumed".into(), format!("{}.", wiring.assumed.join("; "))],
        ["Basis".into(), report::UNTRIED.into()],
    ]);
    let mut y = heading(canvas, top, "Notes") + 12;
    for [name, text] in notes {
        canvas.text((MARGIN, y), BOLD.sized(12), &name);
        y = canvas.paragraph((MARGIN + 126, y), WIDTH - 126, BODY.sized(12), &text) + 2;
    }
    y
}
