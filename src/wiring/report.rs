//! The design as text, and the sections of it that every output has.

use super::wire::{Circuit, PinRow, Wire};
use super::{Stage, Wiring, direct, transmitter};
use crate::text::table;

const COLUMNS: usize = 96;

pub(super) const UNTRIED: &str = "Every figure is calculated. None was measured on hardware.";

pub fn text(wiring: &Wiring) -> String {
    let rule = "#".repeat(COLUMNS);
    let (headline, limits) = (wiring.supply.headline(), wiring.supply.limits());
    let guard = paragraph(&wiring.supply_guard.text);
    let mut blocks = vec![
        format!("{headline}\n{rule}\n{limits}\n{guard}\n{rule}"),
        list("WARNING: ", &wiring.warnings),
        wiring.title.clone(),
    ];
    blocks.extend(match &wiring.stage {
        Stage::Direct(stage) => direct::report::blocks(stage, wiring),
        Stage::Transmitter(stage) => transmitter::report::blocks(stage, wiring),
        Stage::OnAdapter(stage) => transmitter::adapter::page::blocks(stage, wiring),
    });
    blocks.extend([
        heading("Assumed"),
        list("- ", &wiring.assumed),
        UNTRIED.to_owned(),
    ]);
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n")
}

pub(super) fn heading(text: &str) -> String {
    format!("{text}\n{}", "-".repeat(text.len()))
}

fn hanging(lead: &str, text: &str) -> String {
    let indent = " ".repeat(lead.len());
    let options = textwrap::Options::new(COLUMNS)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .initial_indent(lead)
        .subsequent_indent(&indent);
    textwrap::fill(text, options)
}

pub(super) fn paragraph(text: &str) -> String {
    hanging("", text)
}

pub(super) fn list(lead: &str, items: &[impl AsRef<str>]) -> String {
    let items = items.iter().map(|item| hanging(lead, item.as_ref()));
    items.collect::<Vec<_>>().join("\n")
}

/// A list under a line of its own, or nothing if it is empty.
pub(super) fn titled_list(title: &str, items: &[String]) -> String {
    match items {
        [] => String::new(),
        _ => format!("{title}:\n{}", list("- ", items)),
    }
}

/// Names in one column, and their texts wrapped in a second.
pub(super) fn entries(indent: &str, rows: &[[String; 2]]) -> String {
    let width = rows.iter().map(|[name, _]| name.len()).max().unwrap_or(0);
    let entry = |[name, text]: &[String; 2]| hanging(&format!("{indent}{name:width$}  "), text);
    rows.iter().map(entry).collect::<Vec<_>>().join("\n")
}

/// A ball's name looks like a board pin's, so it shows only where there is use for it.
pub(super) fn wire_table<'a>(wires: impl Iterator<Item = &'a Wire>, with_balls: bool) -> String {
    let mut rows = vec![["Signal", "Board pin", "Ball", "Through", "To"].map(String::from)];
    rows.extend(wires.map(|wire| {
        let signal = wire.signal.to_string();
        let (pin, through) = (wire.board_pin(), wire.through.into());
        [&signal, pin, wire.ball(), through, &wire.far_end].map(String::from)
    }));
    if with_balls {
        return table(&rows);
    }
    let rows = rows.into_iter().map(|[a, b, _, c, d]| [a, b, c, d]);
    table(&rows.collect::<Vec<_>>())
}

fn pin_rows(rows: &[PinRow]) -> String {
    let cells = |row: &PinRow| [row.purpose.clone(), row.pins.clone()];
    entries("  ", &Vec::from_iter(rows.iter().map(cells)))
}

/// The panel's pins that carry no signal.
pub(super) fn plugs(wiring: &Wiring) -> Vec<String> {
    let plugs = wiring.harness.connectors.plugs.iter();
    let blocks = plugs.map(|p| format!("{}: {}\n{}", p.name, p.part, pin_rows(&p.rows)));
    blocks.map(|block| block.trim_end().to_owned()).collect()
}

/// What follows the tables of a harness that the user makes.
pub(super) fn other_pins_and_rules(wiring: &Wiring, own_rules: &[&str]) -> Vec<String> {
    let harness = &wiring.harness;
    let board_power = pin_rows(&harness.board_power.rows());
    let mut blocks = vec![
        paragraph(&harness.unwired_sentence().unwrap_or_default()),
        format!("The board's other pins:\n{board_power}"),
    ];
    blocks.extend(plugs(wiring));
    blocks.push(list("- ", &rules(wiring, own_rules)));
    blocks
}

/// What holds for every harness that the user makes, with an output's own rules.
pub(super) fn rules<'a>(wiring: &Wiring, own: &[&'a str]) -> Vec<&'a str> {
    let first = [
        "Join the grounds of the panel, the backlight and their supplies at the supplies, and run \
         ground wires beside the pairs to the board's ground pins. Switch only the positive side.",
        "Feed the panel and the backlight from fused or current-limited supplies, never from the \
         board.",
    ];
    [&first, own, &wiring.parts.handling].concat()
}

pub(super) fn parts(wiring: &Wiring) -> Vec<String> {
    let mut rows = wiring.parts.switches();
    for (name, circuit) in [
        ("Pull-down", Circuit::PullDown),
        ("Divider", Circuit::Divider),
        ("Filter", Circuit::DividerAndFilter),
        ("Diode, pull-up", Circuit::DiodeAndPullUp),
        ("Pull-up", Circuit::PullUp),
        ("Comparator", Circuit::Comparator),
    ] {
        let wires = wiring.harness.through(circuit);
        let signals = Vec::from_iter(wires.map(|wire| wire.signal.to_string()));
        if let Some(parts) = wiring.parts.describe(circuit, &wiring.harness) {
            rows.push([name.into(), format!("On {}: {parts}", signals.join(", "))]);
        }
    }
    vec![heading("Other parts"), entries("", &rows)]
}
