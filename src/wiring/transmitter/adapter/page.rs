//! The adapter as text and as a drawing.

use super::cables::CONNECTORS;
use super::{OnAdapter, Supply};
use crate::text::table;
use crate::wiring::Wiring;
use crate::wiring::report::{self, entries, heading, list, paragraph};
use crate::wiring::svg::canvas::{BODY, BOLD, Canvas, Point};
use crate::wiring::svg::{self, MARGIN, RIGHT, schematic};
use crate::wiring::transmitter::drawing::timing_notes;
use crate::wiring::transmitter::report::{timing, wire_tables};
use crate::wiring::values::{capitalised, pin_list};

const NEVER_MADE: &str = "The adapter board in hardware/adapter has every part that this needs. \
    It has never been made: measure the first one as docs/guide/adapter.md says, before you \
    connect a panel.";

const RULES: [&str; 2] = [
    "Whatever a cable is sold as, check each wire against this table with a meter, and check that \
     the panel's open pins reach nothing. Adapter pins that are not listed stay open.",
    "Turned round on J4, a cable puts the supply on signal pins. J4 has no pin 4, so block \
     that hole in the plug as a key. On a stock cable it is a spare ground.",
];

/// What to plug into the adapter, beside the cables.
fn inputs(board: &OnAdapter) -> Vec<[String; 2]> {
    let under = "Under the adapter. They plug onto the Cu V2, which keeps its USB cable.";
    let mut rows = vec![["J1, J2, J3".into(), under.into()]];
    let supplies = board.adapter.supplies.iter();
    rows.extend(supplies.map(|supply| [supply.input.connector.into(), supply.describe()]));
    if board.adapter.supplies.len() == 1 {
        rows.push([
            "J8, J9".into(),
            "Nothing: this panel has no backlight.".into(),
        ]);
    }
    rows
}

impl Supply {
    fn describe(&self) -> String {
        let (load, ground_pin) = (self.input.load, self.input.ground_pin);
        if !self.fits {
            return format!("Nothing: the {load} is beyond this input's ratings.");
        }
        let Some(volts) = self.load_volts else {
            return format!("Nothing, until you know the {load}'s voltage.");
        };
        let amps = self.load_amps;
        let amps = amps.map_or(String::new(), |amps| format!(", at least {amps} A"));
        let unguarded = match self.input.is_guarded {
            true => "",
            false => " Nothing checks this voltage.",
        };
        format!(
            "{} supply: {volts} V{amps}. Pin 1 is positive, and pin {ground_pin} is \
             ground.{unguarded}",
            capitalised(load)
        )
    }
}

fn rules(wiring: &Wiring) -> Vec<&str> {
    [&RULES[..], &wiring.parts.handling].concat()
}

pub fn blocks(board: &OnAdapter, wiring: &Wiring) -> Vec<String> {
    let mut rows = vec![["Adapter", "Signal", "To"].map(String::from)];
    rows.extend(board.adapter.cables.iter().map(|lead| {
        let noun = if lead.pins.len() == 1 { "pin" } else { "pins" };
        let from = format!("{} {noun} {}", lead.connector, pin_list(&lead.pins));
        [from, lead.signal.clone(), lead.far_end()]
    }));
    let reference = "The rest is on the adapter already, and is listed for finding faults.";
    [
        vec![
            heading("What to plug where"),
            paragraph(NEVER_MADE),
            entries("", &inputs(board)),
            heading("Cables"),
            table(&rows),
        ],
        report::plugs(wiring),
        vec![list("- ", &rules(wiring))],
        timing(&board.transmitter.timing),
        vec![reference.to_owned()],
        wire_tables(wiring),
    ]
    .concat()
}

pub fn draw(canvas: &mut Canvas, top: i32, board: &OnAdapter, wiring: &Wiring) -> i32 {
    let mut y = svg::heading(canvas, top, "What to plug into the adapter board") + 16;
    for [name, text] in inputs(board) {
        canvas.text((MARGIN, y), BOLD.sized(15), &name);
        y = canvas.paragraph((MARGIN + 114, y), svg::WIDTH - 114, BODY.sized(15), &text) + 3;
    }
    let top = svg::heading(canvas, y - 14, "Cables") + 16;
    let [panel, others @ ..] = CONNECTORS;
    let left = connector(canvas, (MARGIN, top), panel, board);
    let mut right = top;
    for other in others {
        right = connector(canvas, (RIGHT, right), other, board);
    }
    let bottom = svg::plugs(canvas, (RIGHT, right), wiring).max(left);
    let mut notes = vec![
        ["The board".into(), NEVER_MADE.into()],
        ["Cables".into(), rules(wiring).join(" ")],
    ];
    notes.extend(timing_notes(&board.transmitter.timing));
    svg::notes(canvas, bottom - 24, notes, wiring)
}

/// One connector's leads, from its title's baseline to the next. Nothing if it has none.
fn connector(
    canvas: &mut Canvas,
    (x, top): Point,
    (name, purpose): (&str, &str),
    board: &OnAdapter,
) -> i32 {
    let leads = board.adapter.cables.iter();
    let mut y = top;
    for lead in leads.filter(|lead| lead.connector == name) {
        y += 22;
        let font = svg::pin_font(lead.is_live);
        let pins = pin_list(&lead.pins);
        let width = (8 * pins.len() as i32).max(40);
        canvas.line(&[(x, y), (x + 230, y)]);
        schematic::pin_box(canvas, (x, y), width, &pins);
        canvas.text((x + 224, y - 3), font.sized(12).ending(), &lead.signal);
        let room = if x < RIGHT { 280 } else { 190 };
        y = canvas.paragraph((x + 236, y + 4), room, font, &lead.far_end()) - 20;
    }
    if y == top {
        return top;
    }
    canvas.text((x, top), BOLD.sized(15), &format!("{name}: {purpose}"));
    y + 36
}
