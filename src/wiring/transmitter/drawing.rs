//! The transmitter output's page: each chip as it lies on the board, with what every pin joins.

use super::budget::Budget;
use super::chip::PIN_NAMES;
use super::report::chip_rows;
use super::{Chips, LINKS, RULES, Transmitter};
use crate::signal::Link;
use crate::wiring::Wiring;
use crate::wiring::svg::canvas::{BODY, BOLD, Canvas, DANGER, Font, Point};
use crate::wiring::svg::{self, MARGIN, RIGHT, heading};
use crate::wiring::wire::{Circuit, Destination, Wire};

const PINS_A_SIDE: usize = PIN_NAMES.len() / 2;
const PITCH: i32 = 14;
const BODY_WIDTH: i32 = 150;
const CHIP_HEIGHT: i32 = PITCH * (PINS_A_SIDE as i32 + 1);
/// The room for a pin's label, on each side.
const LABEL_WIDTH: i32 = 140;
const LEAD: i32 = 20;

pub fn draw(canvas: &mut Canvas, top: i32, transmitter: &Transmitter, wiring: &Wiring) -> i32 {
    let chips = &transmitter.chips;
    let title = format!("The chips, from above: {}", chips.parts.join(" or "));
    let top = heading(canvas, top, &title);
    for (link, x) in LINKS[..chips.names.len()].iter().zip([MARGIN, RIGHT - 40]) {
        chip(canvas, (x + LABEL_WIDTH, top + 22), *link, chips, wiring);
    }
    // The lists of other pins take the second chip's place, or else a row of their own.
    let below = top + CHIP_HEIGHT + 46;
    let bottom = if chips.names.len() == 1 {
        let y = svg::plugs(canvas, (RIGHT, top + 14), wiring);
        svg::board_pins(canvas, (RIGHT, y + 4), wiring).max(below)
    } else {
        let left = svg::plugs(canvas, (MARGIN, below), wiring);
        svg::board_pins(canvas, (RIGHT, below), wiring).max(left)
    };
    let has_parts = |wire: &&Wire| wire.chip.is_none() || wire.through != Circuit::Direct;
    let lines: Vec<&Wire> = wiring.harness.wires.iter().filter(has_parts).collect();
    let top = svg::controls(canvas, bottom - 22, &lines, wiring);
    let notes = [
        chip_rows(chips)[..2].to_vec(),
        svg::harness_notes(wiring, &RULES),
        timing_notes(&transmitter.timing),
    ];
    svg::notes(canvas, top, notes.concat(), wiring)
}

pub fn timing_notes(budget: &Budget) -> Vec<[String; 2]> {
    let first_try = budget.things_to_try.first().map_or("", String::as_str);
    let mut notes = vec![["Timing".into(), format!("{} {first_try}", budget.verdict)]];
    let names = std::iter::once("Not bounded").chain(std::iter::repeat(""));
    let unbounded = names.zip(&budget.unbounded);
    notes.extend(unbounded.map(|(name, text)| [name.into(), text.clone()]));
    notes
}

fn chip(
    canvas: &mut Canvas,
    (x, top): Point,
    (link, name): (Link, &str),
    chips: &Chips,
    wiring: &Wiring,
) {
    let title = format!("{name}, {link} link");
    canvas.text((x + BODY_WIDTH / 2, top - 6), BOLD.centred(), &title);
    canvas.rectangle((x, top), (BODY_WIDTH, CHIP_HEIGHT));
    canvas.dot((x + 56, top + PITCH));
    for (index, pin_name) in PIN_NAMES.into_iter().enumerate() {
        let pin = index as u32 + 1;
        // Pins run down the left side and up the right.
        let (row, edge, outward) = match index < PINS_A_SIDE {
            true => (index, x, -1),
            false => (PIN_NAMES.len() - 1 - index, x + BODY_WIDTH, 1),
        };
        let y = top + PITCH * (row as i32 + 1);
        let toward = |font: Font, way: i32| if way < 0 { font.ending() } else { font };
        let (font, label) = joins(name, pin, chips, wiring);
        canvas.line(&[(edge, y), (edge + outward * LEAD, y)]);
        let number = BODY.sized(9).centred();
        canvas.text((edge + outward * LEAD / 2, y - 2), number, &pin.to_string());
        let inside = toward(BODY.sized(11), -outward);
        canvas.text((edge - outward * 4, y + 4), inside, pin_name);
        let outside = toward(font.sized(11), outward);
        canvas.text((edge + outward * (LEAD + 4), y + 4), outside, &label);
    }
}

/// What one pin of one chip is joined to.
fn joins(name: &str, pin: u32, chips: &Chips, wiring: &Wiring) -> (Font, String) {
    let is_here = |wire: &&Wire| {
        let mut at = wire.chip.iter();
        at.any(|at| at.chip_pin == pin && at.chips.contains(&name))
    };
    match wiring.harness.wires.iter().find(is_here) {
        Some(wire) if wire.to == Destination::Chip => {
            let label = format!("board {} (ball {})", wire.board_pin(), wire.ball());
            (BODY, label)
        }
        Some(wire) => (BOLD, wire.far_end.clone()),
        None if chips.supply_pins.contains(&pin) => {
            (BOLD.coloured(DANGER), "3.3 V, decoupled".into())
        }
        None if pin == chips.strap_high_pin => (BOLD.coloured(DANGER), "3.3 V".into()),
        None if chips.open_pins.contains(&pin) => (BODY, "open".into()),
        None => (BODY, "ground".into()),
    }
}
