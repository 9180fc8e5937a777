//! The transmitter output: parallel RGB into one 28:4 chip for each link.

pub mod adapter;
mod budget;
mod chip;
pub mod drawing;
pub mod report;
#[cfg(test)]
mod tests;

use super::harness::Harness;
use super::supply::SENSE_INPUTS;
use super::values::Span;
use super::wire::{ChipPin, Circuit, Destination, Wire};
use super::{Jig, Remarks, Stage};
use crate::panel::{Figure, InputLevels};
use crate::signal::{Link, Pair, Signal};
use adapter::OnAdapter;
use anyhow::Result;
use budget::Budget;
use serde::Serialize;

/// Each link, and its chip's name on a drawing.
const LINKS: [(Link, &str); 2] = [(Link::Odd, "U1"), (Link::Even, "U2")];
/// The signals that go to both chips, and the pin that each goes to.
const COMMON_INPUTS: [(Signal, &str); 4] = [
    (Signal::TxHs, "D24"),
    (Signal::TxVs, "D25"),
    (Signal::TxDe, "D26"),
    (Signal::TxClock, "CLKIN"),
];
/// It carries the one slot that no mapping uses.
const SPARE_INPUT: &str = "D23";

const RULES: [&str; 2] = [
    "The chips need a circuit board with an unbroken ground plane, right at the Cu's connector. \
     Loose wires will not carry their inputs. Put a resistor in series at the start of each, or \
     it may ring beyond their limits. Simulation of the adapter board's traces gave 130 ohm, and \
     75 ohm for a line that feeds two chips.",
    "Run 100 ohm pairs of one length from the chips to the panel, which has the termination.",
];

#[derive(Serialize)]
pub struct Transmitter {
    chips: Chips,
    timing: Budget,
}

/// What each chip needs beside its signals.
#[derive(Serialize)]
pub struct Chips {
    names: Vec<&'static str>,
    /// Either one fits.
    parts: [&'static str; 2],
    supply_volts: Span,
    supply_ma_each: f64,
    supply_pins: Vec<u32>,
    ground_pins: Vec<u32>,
    /// At each supply pin.
    decoupling_nf: [f64; 2],
    /// Tied to 3.3 V, so that the chip samples on the rising edge.
    strap_high_pin: u32,
    /// Tied to ground.
    strap_low_pin: u32,
    /// The outputs of a lane that the mapping does not use.
    open_pins: Vec<u32>,
    differential_mv: Span,
    common_mode_mv: Span,
}

pub(super) fn design(jig: Jig, remarks: &mut Remarks) -> Result<(Harness, Stage)> {
    let harness = Harness::new(jig, wires(jig), remarks);
    check_levels(&jig.mode.panel.input, remarks);
    if let Some(on_adapter) = OnAdapter::new(jig, &harness, remarks) {
        return Ok((harness, Stage::OnAdapter(Box::new(on_adapter))));
    }
    let stage = Transmitter {
        chips: Chips::new(jig),
        timing: Budget::new(jig.mode, None, remarks),
    };
    Ok((harness, Stage::Transmitter(Box::new(stage))))
}

fn links(jig: Jig) -> &'static [(Link, &'static str)] {
    &LINKS[..jig.mode.panel.links as usize]
}

fn wires(jig: Jig) -> Vec<Wire> {
    let mut wires = Vec::new();
    for link @ (name, _) in links(jig) {
        for bit in 0..28 {
            let pin_name = format!("D{bit}");
            let is_common = COMMON_INPUTS.iter().any(|(_, pin)| *pin == pin_name);
            if !is_common && pin_name != SPARE_INPUT {
                let signal = Signal::ChipInput(*name, bit);
                wires.push(input(jig, signal, Circuit::Direct, &[*link], &pin_name));
            }
        }
    }
    for (signal, pin_name) in COMMON_INPUTS {
        wires.push(input(jig, signal, Circuit::Direct, links(jig), pin_name));
    }
    for link @ (name, chip) in links(jig) {
        let enable = Signal::ChipEnable(*name);
        wires.push(input(jig, enable, Circuit::PullDown, &[*link], "SHTDN"));
        for (lane, pins, _) in chip::PAIRS {
            let pair = Pair(*name, lane);
            let legs = pair.legs().into_iter().zip(["M", "P"]);
            wires.extend(legs.filter(|_| jig.uses(pair)).map(|(leg, end)| Wire {
                chip: Some(ChipPin::new(vec![chip], &format!("{pins}{end}"))),
                ..jig.wire(leg, Circuit::Direct, Destination::Panel)
            }));
        }
    }
    let sense = |(signal, _)| jig.wire(signal, Circuit::Comparator, Destination::PanelSupply);
    let sense = SENSE_INPUTS.into_iter().map(sense);
    wires.extend(sense.filter(|wire| wire.board.is_some()));
    wires
}

/// A wire from the board to one pin of these links' chips.
fn input(
    jig: Jig,
    signal: Signal,
    through: Circuit,
    links: &[(Link, &'static str)],
    pin_name: &str,
) -> Wire {
    let mut pin = ChipPin::new(links.iter().map(|(_, chip)| *chip).collect(), pin_name);
    if let Some((lane, connector)) = chip::pair_of(pin_name).zip(jig.mode.panel.connector.as_ref())
    {
        let pairs = links.iter().map(|(link, _)| Pair(*link, lane));
        let legs = pairs.filter(|pair| jig.uses(*pair)).flat_map(Pair::legs);
        pin.reaches_panel_pins = legs.filter_map(|leg| connector.pin(leg)).collect();
    }
    Wire {
        far_end: pin.to_string(),
        chip: Some(pin),
        ..jig.wire(signal, through, Destination::Chip)
    }
}

/// The chip's levels are fixed, so a panel that asks for others can only be warned of.
fn check_levels(input: &InputLevels, remarks: &mut Remarks) {
    let swing = input.differential_mv.map(|mv| match mv.is_lone() {
        true => Span {
            min: mv.typ,
            max: f64::INFINITY,
        },
        false => mv.into(),
    });
    let to_mv = |volts: Figure| Span::from(volts.map(|volts| volts * 1e3));
    let common_mode = input.common_mode_volts.map(to_mv);
    for (name, made, taken) in [
        ("swing", chip::SWING_MV, swing),
        ("common mode", chip::COMMON_MODE_MV, common_mode),
    ] {
        let Some(taken) = taken else {
            remarks.assume(format!("the panel takes a {name} of {made} mV"));
            continue;
        };
        let given = match taken {
            _ if taken.contains(made.min) && taken.contains(made.max) => continue,
            Span { min, max } if min == max && made.contains(min) => continue,
            Span { min, max } if min == max => format!("a typical {min:.0} mV and no range"),
            Span { min, max } if max.is_infinite() => format!("at least {min:.0} mV"),
            _ => format!("{taken} mV"),
        };
        remarks.warn(format!(
            "The chips' {name} is {made} mV, and the panel file gives {given}, so nothing shows \
             that the panel takes it. The direct output can set its levels."
        ));
    }
}

impl ChipPin {
    fn new(chips: Vec<&'static str>, name: &str) -> Self {
        Self {
            chips,
            chip_pin: chip::pin(name),
            chip_pin_name: name.to_owned(),
            reaches_panel_pins: Vec::new(),
        }
    }
}

impl std::fmt::Display for ChipPin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let chips = self.chips.join(" and ");
        write!(f, "{chips} pin {} ({})", self.chip_pin, self.chip_pin_name)
    }
}

impl Chips {
    fn new(jig: Jig) -> Self {
        let unused = chip::PAIRS.into_iter();
        let unused = unused.filter(|(lane, ..)| !jig.uses(Pair(Link::Odd, *lane)));
        let open = unused.flat_map(|(_, pins, _)| chip::pins(|name| name.starts_with(pins)));
        Self {
            names: links(jig).iter().map(|(_, chip)| *chip).collect(),
            parts: chip::CHIPS.map(|chip| chip.name),
            supply_volts: chip::SUPPLY_VOLTS,
            supply_ma_each: chip::SUPPLY_MA,
            supply_pins: chip::pins(|name| name.ends_with("VCC")),
            ground_pins: chip::pins(|name| name == "GND"),
            decoupling_nf: chip::DECOUPLING_NF,
            strap_high_pin: chip::pin("CLKSEL"),
            strap_low_pin: chip::pin(SPARE_INPUT),
            open_pins: open.collect(),
            differential_mv: chip::SWING_MV,
            common_mode_mv: chip::COMMON_MODE_MV,
        }
    }
}
