//! The transmitter output as text.

use super::budget::Budget;
use super::{Chips, RULES, Transmitter};
use crate::text::table;
use crate::wiring::Wiring;
use crate::wiring::report::{self, entries, heading, paragraph, titled_list};
use crate::wiring::values::{capacitance, pin_list};
use crate::wiring::wire::{Destination, Wire};

pub fn blocks(transmitter: &Transmitter, wiring: &Wiring) -> Vec<String> {
    let chips = &transmitter.chips;
    let title = format!(
        "{}: {}",
        chips.names.join(" and "),
        chips.parts.join(" or ")
    );
    [
        wire_tables(wiring),
        report::other_pins_and_rules(wiring, &RULES),
        vec![heading(&title), entries("", &chip_rows(chips))],
        report::parts(wiring),
        timing(&transmitter.timing),
    ]
    .concat()
}

pub fn wire_tables(wiring: &Wiring) -> Vec<String> {
    let header = [
        "Signal",
        "Board pin",
        "Ball",
        "Chip pin",
        "Reaches panel pins",
    ];
    let mut inputs = vec![header.map(String::from)];
    let mut pairs = vec![["Signal", "Chip pin", "To"].map(String::from)];
    let mut controls: Vec<&Wire> = Vec::new();
    for wire in &wiring.harness.wires {
        let signal = wire.signal.to_string();
        match &wire.chip {
            None => controls.push(wire),
            Some(pin) if wire.to == Destination::Chip => {
                let panel_pins = pin_list(&pin.reaches_panel_pins);
                let (board_pin, chip_pin) = (wire.board_pin(), &wire.far_end);
                let row = [&signal, board_pin, wire.ball(), chip_pin, &panel_pins];
                inputs.push(row.map(String::from));
            }
            Some(pin) => pairs.push([signal, pin.to_string(), wire.far_end.clone()]),
        }
    }
    vec![
        heading("From the board to the chips"),
        table(&inputs),
        heading("From the chips to the panel"),
        table(&pairs),
        heading("Control lines"),
        report::wire_table(controls.into_iter(), true),
    ]
}

pub fn chip_rows(chips: &Chips) -> Vec<[String; 2]> {
    let volts = chips.supply_volts;
    let supply = format!(
        "Pins {} to the board's 3.3 V ({} to {} V, up to about {} mA a chip). Feed them all from \
         one rail: with IOVCC off, TI's chip drives the panel even when it is shut down.",
        pin_list(&chips.supply_pins),
        volts.min,
        volts.max,
        chips.supply_ma_each
    );
    let decoupling = format!(
        "{}, ceramic, from each of those pins to ground, as near to it as they fit.",
        chips.decoupling_nf.map(capacitance).join(" and ")
    );
    let straps = format!(
        "Pin {} (CLKSEL) to 3.3 V, for the rising edge. Pin {} (D23) to ground.",
        chips.strap_high_pin, chips.strap_low_pin
    );
    let ground = format!("Pins {}.", pin_list(&chips.ground_pins));
    let mut rows = vec![
        ["Chip supply".into(), supply],
        ["Decoupling".into(), decoupling],
        ["Chip ground".into(), ground],
        ["Straps".into(), straps],
    ];
    if !chips.open_pins.is_empty() {
        let open = format!("Pins {} stay open.", pin_list(&chips.open_pins));
        rows.push(["Unused lane".into(), open]);
    }
    rows
}

pub fn timing(budget: &Budget) -> Vec<String> {
    vec![
        heading(&format!(
            "Timing budget: a link clock of {:.0} ps, a bit of {:.0} ps",
            budget.link_period_ps, budget.bit_ps
        )),
        budget.fpga_to_chip.table("FPGA to chip, ps"),
        format!(
            "The clock is high for {} % of its period, and the chips take {} %.",
            budget.clock_high_percent, budget.clock_high_limits_percent
        ),
        budget.chip_to_panel.table("Chip to panel, ps"),
        paragraph(&budget.verdict),
        titled_list("What to try", &budget.things_to_try),
        titled_list("No data sheet bounds these", &budget.unbounded),
    ]
}
